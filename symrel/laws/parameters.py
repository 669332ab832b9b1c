"""A law as a value: its named parameters, how they are read and checked, and when two laws are equal."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Condition, Range, require
from symrel.algebra.names import t
from symrel.algebra.notation import Notation, shown
from symrel.algebra.record import Record
from symrel.errors import ModelError
from symrel.syntax.law_text import LawCall
from symrel.syntax.values import ValueReader


@dataclass(frozen=True)
class Parameter:
    """One parameter of a law.

    Args:
        range: The values that it may take.
        role: What a message calls it.
        headings: The words, besides its keyword, that head its column in a table.
        may_vary: Whether it may be a function of time.
        default: The value that it has if it is left out. Without one it must be given.
        everyday: Whether its headings are words, such as "low", that a table may use for other things. They
            are then read only in a table that names the law.
    """

    range: Range
    role: str
    headings: tuple[str, ...] = ()
    may_vary: bool = False
    default: Expr | None = None
    everyday: bool = False


class Parameterised:
    """An immutable value with named parameters, which are validated where it is built.

    A subclass lists its `parameters`. Each becomes a keyword of its constructor, and an attribute.
    """

    name: ClassVar[str] = ""
    parameters: ClassVar[Mapping[str, Parameter]] = {}
    parts: tuple[Any, ...] = ()
    notation: Notation

    def __init_subclass__(cls) -> None:
        # A default is an attribute of the class, so that a law pickled without that parameter has it too.
        for name, parameter in vars(cls).get("parameters", {}).items():
            if parameter.default is not None:
                setattr(cls, name, parameter.default)
        # help() and editors show the keywords, although one constructor serves all the laws.
        if "parameters" in vars(cls) and "__init__" not in vars(cls):
            argument = inspect.Parameter
            keywords = [argument(name, argument.KEYWORD_ONLY, default=None) for name in cls.parameters]
            ends = argument("positional", argument.VAR_POSITIONAL), argument("others", argument.VAR_KEYWORD)
            cls.__signature__ = inspect.Signature([ends[0], *keywords, ends[1]])  # type: ignore[attr-defined]

    def __init__(self, /, *positional: object, **given: object) -> None:
        given = {name: x for name, x in given.items() if x is not None or name not in self.parameters}
        if positional or set(given) not in map(set, self.keyword_sets()):
            keywords = ", ".join(f"{name}=..." for name in self.keyword_sets()[0])
            extra = "".join(f", not {name!r}" for name in given if name not in self.parameters)
            kind = type(self).__name__
            raise ModelError(f"{kind} takes its parameters as keywords: write {kind}({keywords}){extra}")
        reader = ValueReader()
        values = {
            name: reader.read(given[name], x.role) for name, x in self.parameters.items() if name in given
        }
        self._set(**values, notation=reader.notation)

    @classmethod
    def keyword_sets(cls) -> list[tuple[str, ...]]:
        """Each set of keywords that gives the law, with the usual one first."""
        needed = tuple(name for name, parameter in cls.parameters.items() if parameter.default is None)
        return [needed] if len(needed) == len(cls.parameters) else [needed, tuple(cls.parameters)]

    @classmethod
    def from_text(cls, call: LawCall) -> Any:
        """The law that a call in law text stands for."""
        return cls(*call.positional, **call.keywords)

    def _set(self, **attributes: object) -> None:
        vars(self).update(attributes)
        may_vary = any(parameter.may_vary for parameter in self.parameters.values())
        for condition in self._own_conditions():
            if not may_vary and t in condition.expr.free_symbols:
                raise ModelError(
                    f"{condition.role} cannot depend on t, which is time; use Survival for such a law"
                )
            condition.check()

    def _values(self) -> dict[str, Expr]:
        """The values that define it. One that is at its default is left out."""
        values = ((name, getattr(self, name), x.default) for name, x in self.parameters.items())
        return {name: value for name, value, default in values if default is None or value != default}

    def _own_conditions(self) -> Iterator[Condition]:
        for name, value in self._values().items():
            if parameter := self.parameters.get(name):
                yield Condition(value, parameter.range, parameter.role)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """What is assumed of the values that are not numbers."""
        if not self.parts and all(value.is_Rational for value in self._values().values()):
            return ()  # They were checked where the law was built, and a large model has many such laws.
        return require([*self._own_conditions(), *(c for part in self.parts for c in part.conditions)])

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of the symbols in its values, t among them if a value is written in t."""
        own = frozenset(s.name for condition in self.conditions for s in condition.expr.free_symbols)
        return own.union(*(part.names for part in self.parts))

    @cached_property
    def record(self) -> Record:
        return Record(self.name, tuple(self._values().items()), tuple(part.record for part in self.parts))

    def substituted(self, values: Mapping[Expr, Expr]) -> Self:
        if not any(sympy.Symbol(name) in values for name in self.names):
            return self
        changed = copy.copy(self)
        parts = tuple(part.substituted(values) for part in self.parts)
        changed._set(**self._substituted_values(values), parts=parts)
        return changed

    def in_notation(self, notation: Notation) -> Self:
        """The same law, for values that the user typed in this notation."""
        changed = copy.copy(self)
        changed._set(notation=notation)
        return changed

    def _substituted_values(self, values: Mapping[Expr, Expr]) -> dict[str, Any]:
        return {name: safe.substitute(value, values) for name, value in self._values().items()}

    @cached_property
    def _hash(self) -> int:
        return hash(self.record)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Parameterised) and self.record == other.record)

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves out what was cached, since its values may change and its hash will."""
        cached = (name for name in vars(self) if isinstance(getattr(type(self), name, None), cached_property))
        return {name: vars(self)[name] for name in vars(self).keys() - cached}

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} cannot be changed; make a new one")

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={shown(value)}" for name, value in self._values().items())
        return f"{type(self).__name__}({values})"

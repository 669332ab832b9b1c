"""A question about a system: which quantity is asked for, and with which arguments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t
from symrel.algebra.notation import Notation
from symrel.errors import ModelError
from symrel.model.system import System, as_system
from symrel.syntax.values import ValueReader


@dataclass(frozen=True)
class Query:
    """`quantity` names what is asked; docs/quantities.md defines each.

    `components` are those it is about, `values` its own arguments (increments, a level, the order of a
    moment), and `count` a whole number (the order of a gain, the n of the doubling rule). `time` is None
    for a quantity that is no function of time.
    """

    quantity: str
    subject: System | None
    components: tuple[str, ...] = ()
    values: tuple[Expr, ...] = ()
    count: int | None = None
    time: Expr | None = None
    notation: Notation = field(default_factory=Notation)

    @classmethod
    def about(
        cls,
        quantity: str,
        system: object,
        *,
        over_time: bool = True,
        reader: ValueReader | None = None,
        **rest: Any,
    ) -> Query:
        """The query for a quantity of a system.

        Args:
            quantity: Its name.
            system: What the user gave as the system.
            over_time: Whether it is a function of t where the system has lifetimes. A moment is not.
            reader: The reader of its own arguments, which knows their notation.
            rest: The fields `components`, `values` and `count`.
        """
        subject = as_system(system)
        notation = subject.notation | reader.notation if reader else subject.notation
        varies = subject.timed or any(t in value.free_symbols for value in rest.get("values", ()))
        return cls(quantity, subject, time=t if over_time and varies else None, notation=notation, **rest)

    @property
    def system(self) -> System:
        assert self.subject is not None, f"{self.quantity} is not about a system"
        return self.subject

    @cached_property
    def names(self) -> frozenset[str]:
        """Every parameter of the question, whether the answer depends on it or not."""
        own = [*self.values, *([] if self.time is None else [self.time])]
        names = frozenset(symbol.name for value in own for symbol in value.free_symbols)
        return names | self.subject.names if self.subject else names

    def substituted(self, values: Mapping[Expr, Expr], notation: Notation | None = None) -> Query:
        if any(t in value.free_symbols for symbol, value in values.items() if symbol != t):
            raise ModelError(
                "a parameter cannot be replaced by a function of t; give the component that law instead"
            )
        return replace(
            self,
            subject=self.subject and self.subject.substituted(values),
            values=tuple(safe.substitute(value, values) for value in self.values),
            time=None if self.time is None else safe.substitute(self.time, values),
            notation=notation or self.notation,
        )

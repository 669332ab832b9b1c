"""A question about a system: which quantity is asked for, and with which arguments."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.indexing import INDEX, is_name_for_a_part, symbols_for_part, varies
from symrel.algebra.names import t
from symrel.algebra.notation import Notation
from symrel.errors import ModelError, listing
from symrel.model import copies
from symrel.model.identical import Identical
from symrel.model.system import LARGEST_WRITTEN_OUT, System, as_system
from symrel.syntax.values import ValueReader


@dataclass(frozen=True)
class Query:
    """`quantity` names what is asked; docs/quantities.md defines each.

    `components` are those it is about, `values` its own arguments (increments, a level, the order of a
    moment), and `count` a whole number (the order of a gain, the n of the doubling rule). `time` is None
    for a quantity that is no function of time. In a sub-model a component stands for many units: `every_unit`
    says that all of them are meant, as in a gain. Otherwise each mention of it means one more of them.
    `steady` asks for the long run, in place of a function of time.
    """

    quantity: str
    subject: System | None
    components: tuple[str, ...] = ()
    values: tuple[Expr, ...] = ()
    count: int | None = None
    time: Expr | None = None
    notation: Notation = field(default_factory=Notation)
    every_unit: bool = False
    steady: bool = False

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
            rest: The fields `components`, `values`, `count`, `every_unit` and `steady`.
        """
        subject = as_system(system)
        notation = subject.notation | reader.notation if reader else subject.notation
        timed = subject.timed or any(t in value.free_symbols for value in rest.get("values", ()))
        timed |= bool(subject.dynamic_gates)  # Such a tree is asked about at a time, whatever its laws.
        if not isinstance(steady := rest.get("steady", False), bool):
            raise ModelError(f"steady must be True or False, not {steady!r}")
        over_time = over_time and not steady
        query = cls(quantity, subject, time=t if over_time and timed else None, notation=notation, **rest)
        return query._settled()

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

    @cached_property
    def varying_names(self) -> frozenset[str]:
        """The parameters that have a value for each of the unlike parts of `indexed`."""
        if not (self.subject and self.subject.unlike_parts):
            return frozenset()
        increments = self.values if self.every_unit else ()
        own = (symbol.name for value in increments for symbol in value.free_symbols)
        return self.subject.varying_names.union(filter(varies, own))

    @property
    def number_of_parts(self) -> Expr:
        """The n of `indexed`, for a query that has `varying_names`."""
        return self.system.submodels[0].n

    def require_one_size(self, user: str) -> None:
        """Refuse any number of unlike parts, on behalf of something that takes no lists."""
        if self.varying_names:
            size = min(symbol.name for symbol in self.number_of_parts.free_symbols)
            raise ModelError(
                f"{user} cannot take a list for {listing(sorted(self.varying_names))}; "
                f"substitute {size} first, as in subs({size}=3), which gives each part a parameter of its own"
            )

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
        )._settled()

    def _settled(self) -> Query:
        """The same question, with plain gates in place of the sub-models that have a small, known size."""
        if not (self.subject and self.subject.submodel):
            return self
        if not (parts := self.system.unlike_parts):
            return self._with_named_units()
        if parts.n.is_Integer:
            return self._with_numbered_parts()._settled()
        if not self.varying_names:
            return replace(self, subject=self.system.with_innermost(Identical(parts.n, parts.k)))._settled()
        self._check_varying_names()
        return self

    def _with_numbered_parts(self) -> Query:
        numbered = self.system.with_numbered_parts()
        if not self.components:
            return replace(self, subject=numbered)
        numbers = range(1, len(numbered.components) + 1)
        of_each = (symbols_for_part(self.varying_names, number) for number in numbers)
        values = tuple(safe.substitute(value, symbols) for symbols in of_each for value in self.values)
        return replace(self, subject=numbered, components=numbered.components, values=values)

    def _with_named_units(self) -> Query:
        named = self.system.written_out(LARGEST_WRITTEN_OUT)
        if named.submodel or not self.components:
            return replace(self, subject=named)
        units = copies.written_out(self.system.structure).units
        if self.every_unit:
            pairs = zip(self.components, self.values, strict=False)
            values = tuple(value for name, value in pairs for _ in units[name])
            chosen = tuple(unit for name in self.components for unit in units[name])
            return replace(self, subject=named, components=chosen, values=values)
        mentions = Counter(self.components)
        if any(count > len(units[name]) for name, count in mentions.items()):
            raise ModelError(f"there are fewer than the {len(self.components)} units that are asked about")
        chosen = tuple(unit for name, count in mentions.items() for unit in units[name][:count])
        return replace(self, subject=named, components=chosen)

    def _check_varying_names(self) -> None:
        """Refuse what a sum or a product over i would give another meaning."""
        if INDEX.name in self.names:
            raise ModelError("i numbers the parts of indexed(), and so cannot be a parameter")
        for name in sorted(self.names):
            if is_name_for_a_part(name, self.varying_names):
                raise ModelError(f"{name} names the value of one part of indexed(), and so cannot be shared")
        shared = [condition.expr for condition in self.system.own_conditions()]
        shared += [*([] if self.every_unit else self.values), *([] if self.time is None else [self.time])]
        if names := sorted(
            symbol.name for expr in shared for symbol in expr.free_symbols if varies(symbol.name)
        ):
            raise ModelError(f"{names[0]} belongs to the whole system, so its name cannot end in _i")
        if self.system.in_lockstep:
            raise ModelError(
                "at a correlation of 1 the weakest or the strongest part decides, which no formula for any n "
                "names; give indexed() a number for n"
            )

"""A question about a system: all that the derivation and the verifier have in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t
from symrel.algebra.notation import Notation
from symrel.errors import ModelError
from symrel.model.system import System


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

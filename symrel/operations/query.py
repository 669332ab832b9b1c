"""What an operation is asked: its operands, and its arguments."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import fresh_letter
from symrel.algebra.notation import Notation
from symrel.derivation import Derivation
from symrel.model.query import Query
from symrel.quantity import Quantity
from symrel.settings import Limits, limits
from symrel.time_limit import SECONDS


@dataclass(frozen=True)
class Operand:
    """A formula inside another. Two are equal if they answer the same query."""

    query: Query
    derivation: Derivation = field(compare=False)

    @classmethod
    def of(cls, derivation: Derivation) -> Operand:
        return cls(derivation.query, derivation)

    @property
    def quantity(self) -> Quantity:
        return self.derivation.quantity

    def __reduce__(self) -> tuple[Any, ...]:
        return _derive_again, (type(self.quantity), self.query, self.derivation.limits)

    def substituted(self, values: Mapping[Expr, Expr], notation: Notation | None) -> Operand:
        own = {symbol: value for symbol, value in values.items() if symbol.name in self.query.names}
        return Operand.of(self.derivation.asked_of(self.query.substituted(own, notation))) if own else self


def _derive_again(kind: type[Quantity], query: Query, bounds: Limits) -> Operand:
    with limits(**vars(bounds)):
        return Operand.of(Derivation(kind(query)))


def names_in(expressions: Iterable[Expr]) -> frozenset[str]:
    return frozenset(symbol.name for expr in expressions for symbol in expr.free_symbols)


@dataclass(frozen=True)
class OperationQuery(Query):
    """A query about formulas, and about no system.

    Attributes:
        variables: The parameters of the operands that the operation is about, such as the t of d/dt.
        places: The value of each variable in the result: itself, until `subs` gives it one. It is empty where
            the result no longer holds the variables, as in a limit.
        side: 1 or -1 if a point is approached from above or below only.
        seconds: The time that the symbolic work may take.
    """

    operands: tuple[Operand, ...] = ()
    variables: tuple[Expr, ...] = ()
    places: tuple[Expr, ...] = ()
    side: int | None = None
    seconds: float = field(default=SECONDS, compare=False)

    @cached_property
    def inner_names(self) -> frozenset[str]:
        """The parameters while the operation is carried out, before the variables get their places."""
        own = frozenset(x.name for value in self.values for x in value.free_symbols if not x.is_Dummy)
        return own.union(*(operand.query.names for operand in self.operands))

    @cached_property
    def names(self) -> frozenset[str]:
        return self.inner_names - names_in(self.variables) | names_in(self.places)

    @cached_property
    def varying_names(self) -> frozenset[str]:
        return frozenset().union(*(operand.query.varying_names for operand in self.operands))

    @property
    def number_of_parts(self) -> Expr:
        return next(x.query.number_of_parts for x in self.operands if x.query.varying_names)

    def substituted(self, values: Mapping[Expr, Expr], notation: Notation | None = None) -> OperationQuery:
        """The operands get the values, so that special ones are derived afresh; the variables, last."""
        inner = {symbol: value for symbol, value in values.items() if symbol not in self.variables}
        brought = names_in(value for symbol, value in inner.items() if symbol.name in self.inner_names)
        taken = {*self.inner_names, *self.names, *names_in(values.values())}
        for variable in self.variables:
            if variable.name in brought:  # In d/db, putting 2*b for a must not make a vary with b.
                inner[variable] = sympy.Symbol(fresh_letter("uvwxyz", taken))
                taken.add(inner[variable].name)
        return replace(
            self,
            operands=tuple(operand.substituted(inner, notation) for operand in self.operands),
            values=tuple(safe.substitute(value, inner) for value in self.values),
            variables=tuple(inner.get(variable, variable) for variable in self.variables),
            places=tuple(safe.substitute(place, values) for place in self.places),
            notation=notation or self.notation,
        )

"""Moments of small systems in exact symbols: the definition multiplied out, and integrated term by term."""

from __future__ import annotations

import math
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.laws.exponential import Exponential
from symrel.laws.law import Law
from symrel.laws.mixture import Mixture
from symrel.laws.weibull import Weibull
from symrel.model.query import Query
from symrel.verify.oracle import OutOfReach, SymbolicOracle
from symrel.verify.states import ExactStructure, Number

_MOST_COMPONENTS, _MOST_TERMS = 6, 100


class TermwiseOracle(SymbolicOracle):
    """Each Weibull life of the one shape b stands as a symbol for exp(-c t^b)."""

    def __init__(self, query: Query, structure: ExactStructure) -> None:
        super().__init__(query, structure)
        self.exact = structure
        self.factors: dict[tuple[Expr, Expr], Expr] = {}  # by c and b
        groups = (len(list(law.leaves())) + 1 for law in self.system.all_laws.values())
        if len(self.system.components) > _MOST_COMPONENTS or math.prod(groups) > _MOST_TERMS:
            raise OutOfReach("too many terms")

    def keep(self, value: Number) -> Number:
        return value

    def survival(self, law: Law, time: Expr) -> Expr:
        if isinstance(law, Exponential):
            key = law.rate, sympy.S.One
        elif isinstance(law, Weibull):
            key = safe.power(safe.hold(law.scale), -safe.hold(law.shape)), safe.hold(law.shape)
        elif isinstance(law, Mixture) or not law.timed:
            return super().survival(law, time)
        else:
            raise OutOfReach("this law is checked in numbers")
        return self.factors.setdefault(key, sympy.Dummy())

    def moment(self, order: Expr) -> Expr:
        works = self.mean(self.h, sympy.S.Zero)
        if len(shapes := {shape for _, shape in self.factors}) != 1:
            raise OutOfReach("the shapes differ")
        power, total = order / shapes.pop(), sympy.S.Zero
        for counts, coefficient in sympy.Poly(works, *self.factors.values(), domain=sympy.EXRAW).terms():
            intensity = sum(count * c for count, (c, _) in zip(counts, self.factors, strict=True))
            if intensity == 0:
                raise OutOfReach("the system may last for ever")
            total += coefficient * safe.power(safe.hold(intensity), -power)
        return total * safe.apply(sympy.gamma, [1 + power])

    def of_the_life(self, time: Number) -> Expr:
        one = sympy.S.One
        if self.query.quantity == "variance":
            return self.moment(2 * one) - self.moment(one) ** 2
        if self.query.quantity == "selection_gain":
            at_random = replace(self.query, subject=replace(self.system, lots=()))
            return self.moment(one) / TermwiseOracle(at_random, self.exact).moment(one)
        return self.moment(self.query.values[0] if self.query.values else one)

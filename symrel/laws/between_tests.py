"""A component with a constant failure rate, from one test in the system to the next."""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.pair import Pair
from symrel.algebra.record import Record
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import pair_from_logarithm
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay, SurvivalTerm


class BetweenTests(Law):
    """Failures at a constant rate. Each share of the rate has gone unseen for some time when t is 0."""

    has_life = False
    rate: Expr
    exposures: tuple[tuple[Expr, Expr], ...]

    def __init__(self, rate: Expr, exposures: Sequence[tuple[Expr, Expr]]) -> None:
        self._set(rate=rate, exposures=tuple(exposures))

    @property
    def _hazard_so_far(self) -> Expr:
        return sympy.Add(*(rate * age for rate, age in self.exposures))

    @property
    def record(self) -> Record:
        return Record("between_tests", (("rate", self.rate), ("hazard", self._hazard_so_far)))

    def survival(self, time: Expr) -> Expr:
        return safe.apply(sympy.exp, [-self._hazard_so_far - self.rate * time])

    def terms(self) -> list[SurvivalTerm]:
        at_start = safe.apply(sympy.exp, [-self._hazard_so_far])
        return [SurvivalTerm((at_start,), 0, None if self.rate == 0 else Decay(1 / self.rate))]

    def constant_rate(self) -> Expr:
        return self.rate

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        builder = translate.builder
        hazard = builder.total(translate(rate) * translate(age) for rate, age in self.exposures)
        hazard += translate(self.rate) * time
        if builder.for_spreadsheet:  # A cell has no expm1, and this is far shorter than its stand-in.
            return Pair((-hazard).apply("exp"), builder.call("gammainc", 1, hazard))
        return pair_from_logarithm(-hazard)

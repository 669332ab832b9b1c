"""The Gompertz law, as it is defined: the hazard is rate*exp(growth*t)."""

import numpy as np
import sympy
from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.algebra import safe
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, exp

_FARTHEST = 1e6  # Past so many times 1/growth nothing survives, whatever the rate.


class Gompertz(LawDefinition):
    kind = "gompertz"

    def _cumulative_hazard(self, time: Real) -> Real:
        growth = self.value("growth")
        return self.value("rate") * mp.expm1(min(growth * time, _FARTHEST)) / growth

    def survival(self, time: Real) -> Real:
        return exp(-self._cumulative_hazard(time))

    def failure(self, time: Real) -> Real:
        return -mp.expm1(-min(self._cumulative_hazard(time), 1e30))

    def density(self, time: Real) -> Real:
        return (self.value("rate") + self.value("growth") * self._cumulative_hazard(time)) * self.survival(
            time
        )

    def formula(self, time: Expr) -> Expr:
        rate, growth = self.record["rate"], self.record["growth"]
        return sympy.exp(rate * (1 - safe.apply(sympy.exp, [growth * time])) / growth)

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        """A life ends when its cumulative hazard reaches a standard exponential variable."""
        rate, growth = float(self.value("rate")), float(self.value("growth"))
        return np.log1p(growth / rate * random.standard_exponential(size)) / growth

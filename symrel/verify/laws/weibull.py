"""The Weibull law, as it is defined."""

import sympy
from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.algebra import safe
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, exp


class Weibull(LawDefinition):
    kind = "weibull"

    def _cumulative_hazard(self, time: Real) -> Real:
        return (time / self.value("scale")) ** self.value("shape")

    def survival(self, time: Real) -> Real:
        return exp(-self._cumulative_hazard(time))

    def failure(self, time: Real) -> Real:
        return -mp.expm1(-min(self._cumulative_hazard(time), 1e30))

    def density(self, time: Real) -> Real:
        return self.value("shape") / time * self._cumulative_hazard(time) * self.survival(time)

    def formula(self, time: Expr) -> Expr:
        return sympy.exp(-safe.power(time / safe.hold(self.record["scale"]), safe.hold(self.record["shape"])))

    def intensity_and_shape(self) -> tuple[Expr, Expr]:
        scale, shape = safe.hold(self.record["scale"]), safe.hold(self.record["shape"])
        return safe.power(scale, -shape), shape

    def stage_rates(self) -> list[Real] | None:
        return [1 / self.value("scale")] if self.record["shape"] == 1 else None

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        return float(self.value("scale")) * random.weibull(float(self.value("shape")), size)

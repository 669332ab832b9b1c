"""The Weibull law, as it is defined."""

from dataclasses import replace

import sympy
from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.algebra import safe
from symrel.verify.laws.definition import Array, LawDefinition, law_of
from symrel.verify.numerics import Real, exp, real


class Weibull(LawDefinition):
    kind = "weibull"

    @property
    def _location(self) -> Expr:
        return dict(self.record.values).get("location", sympy.S.Zero)

    def _age(self, time: Real) -> Real:
        return max(time - real(self._location), mp.zero) if self._location != 0 else time

    def _cumulative_hazard(self, time: Real) -> Real:
        return (self._age(time) / self.value("scale")) ** self.value("shape")

    def survival(self, time: Real) -> Real:
        return exp(-self._cumulative_hazard(time))

    def failure(self, time: Real) -> Real:
        return -mp.expm1(-min(self._cumulative_hazard(time), 1e30))

    def density(self, time: Real) -> Real:
        if not (age := self._age(time)):
            return mp.zero
        return self.value("shape") / age * self._cumulative_hazard(time) * self.survival(time)

    def formula(self, time: Expr) -> Expr:
        age = time if self._location == 0 else safe.apply(sympy.Max, [sympy.S.Zero, time - self._location])
        return sympy.exp(-safe.power(age / safe.hold(self.record["scale"]), safe.hold(self.record["shape"])))

    def intensity_and_shape(self) -> tuple[Expr, Expr] | None:
        scale, shape = safe.hold(self.record["scale"]), safe.hold(self.record["shape"])
        return (safe.power(scale, -shape), shape) if self._location == 0 else None

    def stages(self) -> list[Expr] | None:
        return [1 / self.record["scale"]] if self.record["shape"] == 1 and self._location == 0 else None

    def corners(self) -> list[Real]:
        return [real(self._location)] if self._location != 0 else []

    def split_off_delay(self) -> tuple[Expr, LawDefinition]:
        values = tuple(item for item in self.record.values if item[0] != "location")
        return self._location, law_of(replace(self.record, values=values))

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        lives = float(self.value("scale")) * random.weibull(float(self.value("shape")), size)
        return float(real(self._location)) + lives

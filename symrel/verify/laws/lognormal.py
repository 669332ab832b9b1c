"""The lognormal law, as it is defined."""

from mpmath import mp
from numpy.random import Generator

from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, normal


class Lognormal(LawDefinition):
    kind = "lognormal"

    def survival(self, time: Real) -> Real:
        return normal((self.value("mu") - mp.log(time)) / self.value("sigma"))

    def failure(self, time: Real) -> Real:
        return normal((mp.log(time) - self.value("mu")) / self.value("sigma"))

    def density(self, time: Real) -> Real:
        sigma = self.value("sigma")
        return mp.npdf((mp.log(time) - self.value("mu")) / sigma) / (sigma * time)

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        return random.lognormal(float(self.value("mu")), float(self.value("sigma")), size)

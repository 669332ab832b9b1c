"""The uniform law, as it is defined."""

from mpmath import mp
from numpy.random import Generator

from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real


class Uniform(LawDefinition):
    kind = "uniform"

    def _share_between(self, start: Real, end: Real) -> Real:
        low, high = self.value("low"), self.value("high")
        return max(min(end, high) - max(start, low), mp.zero) / (high - low)

    def survival(self, time: Real) -> Real:
        return self._share_between(time, mp.inf)

    def failure(self, time: Real) -> Real:
        return self._share_between(mp.zero, time)

    def density(self, time: Real) -> Real:
        low, high = self.value("low"), self.value("high")
        return 1 / (high - low) if low <= time < high else mp.zero

    def corners(self) -> list[Real]:
        return [time for time in (self.value("low"), self.value("high")) if time]

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        return random.uniform(float(self.value("low")), float(self.value("high")), size)

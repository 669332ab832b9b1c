"""The Lomax law, as it is defined."""

from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.algebra import safe
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real


class Lomax(LawDefinition):
    kind = "lomax"

    def survival(self, time: Real) -> Real:
        return (self.value("scale") / (self.value("scale") + time)) ** self.value("shape")

    def failure(self, time: Real) -> Real:
        return -mp.expm1(-self.value("shape") * mp.log1p(time / self.value("scale")))

    def density(self, time: Real) -> Real:
        return self.value("shape") / (self.value("scale") + time) * self.survival(time)

    def formula(self, time: Expr) -> Expr:
        return safe.power(1 + time / self.record["scale"], -safe.hold(self.record["shape"]))

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        """NumPy's "pareto" is the Lomax law of scale 1."""
        return float(self.value("scale")) * random.pareto(float(self.value("shape")), size)

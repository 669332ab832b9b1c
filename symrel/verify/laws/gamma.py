"""The gamma law, as it is defined."""

from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, exp

_MOST_STAGES = 1_000
_FARTHEST = 1e12  # This many scales out, the survival function is taken as 0.


class Gamma(LawDefinition):
    """mpmath is quick only for the smaller of the two tails, so the other is taken from that one."""

    kind = "gamma"

    def survival(self, time: Real) -> Real:
        x, shape = time / self.value("scale"), self.value("shape")
        if x < shape:
            return 1 - self.failure(time)
        return mp.gammainc(shape, x, regularized=True) if x < _FARTHEST else mp.zero

    def failure(self, time: Real) -> Real:
        x, shape = time / self.value("scale"), self.value("shape")
        return mp.gammainc(shape, 0, x, regularized=True) if x < shape else 1 - self.survival(time)

    def density(self, time: Real) -> Real:
        x, shape = time / self.value("scale"), self.value("shape")
        return x ** (shape - 1) * exp(-x) / mp.gamma(shape) / self.value("scale")

    def stages(self) -> list[Expr] | None:
        shape = self.record["shape"]
        return [1 / self.record["scale"]] * int(shape) if shape.is_Integer and shape <= _MOST_STAGES else None

    def mean_formula(self) -> Expr:
        return self.record["shape"] * self.record["scale"]

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        return random.gamma(float(self.value("shape")), float(self.value("scale")), size)

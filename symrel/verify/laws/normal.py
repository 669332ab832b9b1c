"""The truncated normal law, as it is defined: a normal variable, given that it is positive."""

from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.algebra.special import Phi
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, exp, normal


class Normal(LawDefinition):
    kind = "normal"

    def _above(self, time: Real) -> Real:
        return normal((self.value("mean") - time) / self.value("sd"))

    def survival(self, time: Real) -> Real:
        return self._above(time) / self._above(mp.zero)

    def failure(self, time: Real) -> Real:
        """The subtraction gets as many more digits as a short time, or a mean far above it, can cost."""
        mean, sd = self.value("mean"), self.value("sd")
        if not time:
            return mp.zero
        with mp.extraprec(max(0, min(-mp.mag(time / sd), 4000))):
            if time > mean:
                return 1 - self.survival(time)
            return (normal((time - mean) / sd) - normal(-mean / sd)) / self._above(mp.zero)

    def density(self, time: Real) -> Real:
        x, sd = (time - self.value("mean")) / self.value("sd"), self.value("sd")
        return exp(-x * x / 2) / (sd * mp.sqrt(2 * mp.pi) * self._above(mp.zero))

    def formula(self, time: Expr) -> Expr:
        mean, sd = self.record["mean"], self.record["sd"]
        return Phi((mean - time) / sd) / Phi(mean / sd)

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        """Negative lives are drawn again, unless most would be."""
        mean, sd = float(self.value("mean")), float(self.value("sd"))
        if mean < -sd:
            return super().draw(random, size, seen_at)
        lives = random.normal(mean, sd, size)
        while (negative := lives <= 0).any():
            lives[negative] = random.normal(mean, sd, negative.sum())
        return lives

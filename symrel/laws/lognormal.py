"""The lognormal law."""

import math
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import POSITIVE, REAL
from symrel.algebra.pair import Pair
from symrel.algebra.special import Held, Phi, Probit
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail, normal_quantile
from symrel.kernel.translator import Translator, normal_below
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter

_FAR_TAIL = 30  # This many standard deviations out, Phi is close to underflow.


class Lognormal(Law):
    """A life whose logarithm is normal: R(t) = Phi((mu - log(t))/sigma).

    Args:
        mu: The mean of the life's logarithm.
        sigma: The standard deviation of the life's logarithm.

    >>> sr.reliability(sr.series("a").given(sr.Lognormal(mu="mu", sigma="sigma")))
    Phi((mu - log(t))/sigma)
    """

    name = "lognormal"
    parameters: ClassVar = {
        "mu": Parameter(REAL, "mu of a lognormal law", ("μ",)),
        "sigma": Parameter(POSITIVE, "sigma of a lognormal law", ("σ",)),
    }
    mu: Expr
    sigma: Expr

    def survival(self, time: Expr) -> Expr:
        return sympy.S.One if time == 0 else Phi((self.mu - sympy.log(time)) / safe.hold(self.sigma))

    def density(self, time: Expr) -> Expr:
        if time == 0:
            return sympy.S.Zero
        exponent = -((sympy.log(time) - self.mu) ** 2) / (2 * self.sigma**2)
        return safe.apply(sympy.exp, [exponent]) / (self.sigma * time * sympy.sqrt(Held(2 * sympy.pi)))

    def moment(self, order: Expr) -> Expr:
        return safe.apply(sympy.exp, [order * self.mu + order**2 * self.sigma**2 / 2])

    def quantile(self, level: Expr) -> Expr:
        return sympy.exp(self.mu - self.sigma * Probit(level))

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue:
        return (translate(self.mu) - translate(self.sigma) * normal_quantile(level)).apply("exp")

    def tail_index(self) -> Expr:
        return sympy.oo

    def sharpness(self, translate: Translator) -> KernelValue:
        return 1 / translate(self.sigma)

    def _standardised(self, time: KernelValue, translate: Translator) -> KernelValue:
        """A spreadsheet has no logarithm of 0, so a huge negative number stands in for it."""
        logarithm = translate.builder.choose(0, time, time.apply("log"), -1e100)
        return (logarithm - translate(self.mu)) / translate(self.sigma)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        u = self._standardised(time, translate)
        return Pair(normal_below(-u), normal_below(u))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        """Far out, both are scaled by exp(-u^2/2), and the normal hazard is Laplace's continued fraction.

        See Abramowitz and Stegun, "Handbook of Mathematical Functions", 26.2.14.
        """
        builder, u, root = translate.builder, self._standardised(time, translate), math.sqrt(2 * math.pi)
        hazard = u
        for n in range(10, 0, -1):
            hazard = u + n / hazard
        depth = builder.choose(_FAR_TAIL, u, u * u / 2, 0)
        survival = builder.choose(_FAR_TAIL, u, 1 / (root * hazard), normal_below(-u))
        height = builder.choose(_FAR_TAIL, u, 1, (-u * u / 2).apply("exp"))
        density = height / (root * translate(self.sigma) * builder.call("max", time, 1e-290))
        return Tail(Scaled(survival, depth), Scaled(density, depth))

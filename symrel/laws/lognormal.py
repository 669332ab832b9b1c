"""The lognormal law."""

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
from symrel.laws.normal import normal_tail
from symrel.laws.parameters import Parameter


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
        survival, height = normal_tail(self._standardised(time, translate))
        width = translate(self.sigma) * translate.builder.call("max", time, 1e-290)
        return Tail(survival, Scaled(height.mantissa / width, height.depth))

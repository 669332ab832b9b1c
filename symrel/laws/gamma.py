"""The gamma law. With a whole shape it is Erlang's: a sum of that many exponential stages."""

import math
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import POSITIVE
from symrel.algebra.pair import Pair
from symrel.algebra.rewriting import common_factors
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import HUGE, Translator
from symrel.laws.law import MOST_STAGES, Law
from symrel.laws.parameters import Parameter
from symrel.laws.terms import Decay, SurvivalTerm, over_scale

_LARGEST_SHAPE = 1e4  # Past this, x^shape / Gamma(shape) loses its digits in logarithms.
_FAR_TAIL = 1e-200


class Gamma(Law):
    """A gamma life: R(t) = Gamma(shape, t/scale)/Gamma(shape), with the mean shape*scale.

    Args:
        shape: If whole, the number of exponential stages in the life.
        scale: The mean of one stage.

    >>> sr.mttf(sr.series("a", "b").given(sr.Gamma(shape=2, scale="theta")))
    5*theta/4
    """

    name = "gamma"
    parameters: ClassVar = {
        "shape": Parameter(POSITIVE, "the shape of a gamma law"),
        "scale": Parameter(POSITIVE, "the scale of a gamma law"),
    }
    shape: Expr
    scale: Expr

    @property
    def decay(self) -> Decay | None:
        return Decay(self.scale) if self.shape == 1 else None

    def shape_and_scale_as_gamma(self) -> tuple[Expr, Expr]:
        return self.shape, self.scale

    def terms(self) -> list[SurvivalTerm] | None:
        """The Poisson probabilities that 0, 1, ... shape - 1 stages have ended."""
        if not (self.shape.is_Integer and self.shape <= MOST_STAGES):
            return None
        fronts = ((1 / self.scale) ** i / math.factorial(i) for i in range(self.shape))
        return [SurvivalTerm((front,), i, Decay(self.scale)) for i, front in enumerate(fronts)]

    def survival(self, time: Expr) -> Expr:
        if terms := self.terms():
            return common_factors(sympy.Add(*(term.at(time) for term in terms)))
        shape = safe.hold(self.shape)
        return sympy.uppergamma(shape, time / self.scale) / sympy.gamma(shape)

    def density(self, time: Expr) -> Expr:
        if terms := self.terms():
            return terms[-1].at(time) / self.scale
        x, normaliser = time / self.scale, self.scale * sympy.gamma(safe.hold(self.shape))
        return safe.power(x, safe.hold(self.shape - 1)) * sympy.exp(-x) / normaliser

    def moment(self, order: Expr) -> Expr:
        if order.is_Integer and order <= 20:
            return self.scale**order * sympy.Mul(*(self.shape + i for i in range(order)))
        above, below = (safe.apply(sympy.gamma, [x]) for x in (self.shape + order, self.shape))
        return safe.power(self.scale, order) * above / below

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def tail_index(self) -> Expr:
        return sympy.oo

    def sharpness(self, translate: Translator) -> KernelValue:
        return translate(self.shape).apply("sqrt")

    def _checked_shape(self, translate: Translator) -> KernelValue:
        shape = translate(self.shape)
        return translate.builder.choose(_LARGEST_SHAPE, shape, math.nan, shape)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        if self.decay:
            return self.decay.pair(time, translate)
        builder, shape = translate.builder, self._checked_shape(translate)
        x = over_scale(time, self.scale, translate)
        fails = builder.call("gammainc", shape, x)
        if not (self.shape.is_Integer and self.shape <= 8):
            return Pair(builder.call("gammaincc", shape, x), fails)
        # A short Poisson sum, in Horner's form, needs no special function, so spreadsheets can take it.
        bounded, total = builder.call("min", x, 1e4), builder.number(1)
        for i in range(int(self.shape) - 1, 0, -1):
            total = 1 + bounded / i * total
        return Pair(Scaled(total, x).plain(), fails)

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        """Far out, both are scaled by the density, and their ratio is Legendre's continued fraction.

        See the NIST Digital Library of Mathematical Functions, section 8.9.
        """
        if self.decay:
            return self.decay.tail(time, translate)
        builder, shape = translate.builder, self._checked_shape(translate)
        x = over_scale(time, self.scale, translate)
        log_density = (shape - 1) * builder.call("max", x.apply("log"), -HUGE) - x - shape.apply("lgamma")
        fraction = builder.number(0)
        for n in range(10, 0, -1):
            fraction = n * (shape - n) / (x + (2 * n + 1) - shape + fraction)
        works = self.pair(time, translate).works
        depth = builder.choose(works, _FAR_TAIL, -log_density, 0)
        survival = builder.choose(works, _FAR_TAIL, x / (x + 1 - shape + fraction), works)
        density = builder.choose(works, _FAR_TAIL, 1, log_density.apply("exp"))
        return Tail(Scaled(survival, depth), Scaled(over_scale(density, self.scale, translate), depth))

"""The log-logistic law (Meeker and Escobar, "Statistical Methods for Reliability Data", section 4.11)."""

from collections.abc import Mapping
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import POSITIVE
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.terms import as_exponent


class LogLogistic(Law):
    """A life whose logarithm is logistic: R(t) = 1/(1 + (t/scale)^shape).

    Args:
        scale: The median life.
        shape: Above 1 the hazard rises and then falls. Only the moments of a lower order are finite.

    >>> sr.reliability(sr.series("x").given(sr.LogLogistic(scale="a", shape="b")))
    1/(1 + (t/a)^b)
    """

    name = "loglogistic"
    parameters: ClassVar = {
        "scale": Parameter(POSITIVE, "the scale of a log-logistic law"),
        "shape": Parameter(POSITIVE, "the shape of a log-logistic law"),
    }
    scale: Expr
    shape: Expr

    def _relative_time(self, time: Expr, power: Expr) -> Expr:
        return safe.power(time / safe.hold(self.scale), as_exponent(power))

    def survival(self, time: Expr) -> Expr:
        return sympy.S.One if time == 0 else 1 / (1 + self._relative_time(time, self.shape))

    def density(self, time: Expr) -> Expr:
        return self.shape / self.scale * self._relative_time(time, self.shape - 1) * self.survival(time) ** 2

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def tail_index(self) -> Expr:
        return self.shape

    def moment(self, order: Expr) -> Expr:
        return self._moment_of_copies(sympy.S.One, order)

    def moment_in_series(self, members: Mapping[Law, Expr], order: Expr) -> Expr | None:
        return self._moment_of_copies(members[self], order) if len(members) == 1 else None

    def _moment_of_copies(self, count: Expr, order: Expr) -> Expr:
        """That of `count` components in series. The integral is Euler's beta function."""
        ratio = order / self.shape
        first, second, below = (safe.apply(sympy.gamma, [x]) for x in (1 + ratio, count - ratio, count))
        return safe.power(self.scale, order) * first * second / below

    def quantile(self, level: Expr) -> Expr:
        return self.scale * safe.power((1 - level) / level, 1 / as_exponent(self.shape))

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue:
        odds: KernelValue = level.fails / level.works
        return translate(self.scale) * odds ** (1 / translate(self.shape))

    def sharpness(self, translate: Translator) -> KernelValue:
        return translate(self.shape)

    def _lesser_odds(self, time: KernelValue, translate: Translator) -> KernelValue:
        """The odds of failure before the median, and of survival after it. Neither can overflow."""
        builder, scale = translate.builder, translate(self.scale)
        return (builder.call("min", time, scale) / builder.call("max", time, scale)) ** translate(self.shape)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        builder, scale, odds = translate.builder, translate(self.scale), self._lesser_odds(time, translate)
        larger, smaller = 1 / (1 + odds), odds / (1 + odds)
        return Pair(
            builder.choose(time, scale, larger, smaller), builder.choose(time, scale, smaller, larger)
        )

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        """Past the median, both are scaled by (scale/t)^shape."""
        builder, scale, shape = translate.builder, translate(self.scale), translate(self.shape)
        early, late = builder.call("min", time, scale), builder.call("max", time, scale)
        larger = 1 / (1 + self._lesser_odds(time, translate))
        # A spreadsheet has no value for 0^0.
        rise = builder.choose(0, abs(shape - 1), (early / scale) ** (shape - 1), 1)
        depth = shape * (late / scale).apply("log")
        return Tail(Scaled(larger, depth), Scaled(shape / late * rise * larger * larger, depth))

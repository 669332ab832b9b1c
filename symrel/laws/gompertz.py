"""The Gompertz law of mortality. In series with an exponential life it is the Gompertz-Makeham law."""

from collections.abc import Mapping
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import POSITIVE
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail, log_works, pair_from_logarithm
from symrel.kernel.translator import HUGE, Translator
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.series import exponential_integral, sort_members

_LARGEST_GROWTH = 700  # exp of more than this would overflow.


class Gompertz(Law):
    """A life whose hazard is rate*exp(growth*t): R(t) = exp(-rate*(exp(growth*t) - 1)/growth).

    Args:
        rate: The hazard of a new component.
        growth: The hazard is multiplied by e in each 1/growth units of time.

    >>> sr.hazard(sr.series("x", "y").given(sr.Gompertz(rate="a", growth="b")))
    2*a*exp(b*t)
    """

    name = "gompertz"
    parameters: ClassVar = {
        "rate": Parameter(POSITIVE, "the rate of a Gompertz law"),
        "growth": Parameter(POSITIVE, "the growth of a Gompertz law", ("growth rate",), everyday=True),
    }
    rate: Expr
    growth: Expr

    def _rise(self, time: Expr) -> Expr:
        return safe.apply(sympy.exp, [self.growth * time])

    def survival(self, time: Expr) -> Expr:
        return sympy.exp(-self.rate / self.growth * (self._rise(time) - 1))

    def density(self, time: Expr) -> Expr:
        return self.rate * self._rise(time) * self.survival(time)

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def tail_index(self) -> Expr:
        return sympy.oo

    def moment(self, order: Expr) -> Expr | None:
        return self.moment_in_series({self: sympy.S.One}, order)

    def moment_in_series(self, members: Mapping[Law, Expr], order: Expr) -> Expr | None:
        """With one growth the rates add up. In u = exp(growth*t) - 1 the mean is an exponential integral."""
        if order != 1 or (found := sort_members(members, Gompertz)) is None:
            return None
        alike, constant_rate = found
        if any(law.growth != self.growth for law in alike):
            return None
        rate = sympy.Add(*(count * law.rate for law, count in alike.items()))
        return exponential_integral(1 + constant_rate / self.growth, rate / self.growth) / self.growth

    def quantile(self, level: Expr) -> Expr:
        return sympy.log(1 - self.growth * sympy.log(level) / self.rate) / self.growth

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue:
        growth = translate(self.growth)
        return (-log_works(level) * growth / translate(self.rate)).apply("log1p") / growth

    def sharpness(self, translate: Translator) -> KernelValue:
        """The lives spread over 1/growth, around the time log(1 + growth/rate)/growth."""
        return 1 + (translate(self.growth) / translate(self.rate)).apply("log1p")

    def _cumulative_hazard(self, time: KernelValue, translate: Translator) -> KernelValue:
        builder, growth = translate.builder, translate(self.growth)
        rise = builder.call("min", growth * time, _LARGEST_GROWTH).apply("expm1")
        ratio = translate(self.rate) / growth
        return builder.choose(growth * time, _LARGEST_GROWTH, builder.call("min", ratio * rise, HUGE), HUGE)

    def added_hazard(self, age: KernelValue, further: KernelValue, translate: Translator) -> KernelValue:
        """Age only multiplies the hazard."""
        return (translate(self.growth) * age).apply("exp") * self._cumulative_hazard(further, translate)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return pair_from_logarithm(-self._cumulative_hazard(time, translate))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        builder, depth = translate.builder, self._cumulative_hazard(time, translate)
        hazard = translate(self.rate) * (translate(self.growth) * time).apply("exp")
        return Tail(Scaled(builder.number(1), depth), Scaled(builder.call("min", hazard, HUGE), depth))

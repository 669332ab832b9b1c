"""The Lomax law, or Pareto's of the second kind: an exponential life whose rate has a gamma law."""

from collections.abc import Mapping
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import POSITIVE
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail, log_works, pair_from_logarithm
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.series import exponential_integral, sort_members
from symrel.laws.terms import as_exponent

_HIGHEST_PRODUCT = 12  # A moment of a higher order is written with gamma functions.


class Lomax(Law):
    """A life whose hazard falls as shape/(scale + t): R(t) = (1 + t/scale)^-shape.

    Args:
        scale: The age at which the hazard has halved.
        shape: The power by which R(t) falls. Only the moments of a lower order are finite.

    >>> sr.mttf(sr.series("x", "y").given(sr.Lomax(scale="a", shape=3)))
    a/5
    """

    name = "lomax"
    parameters: ClassVar = {
        "scale": Parameter(POSITIVE, "the scale of a Lomax law"),
        "shape": Parameter(POSITIVE, "the shape of a Lomax law"),
    }
    scale: Expr
    shape: Expr

    def _falling(self, time: Expr, power: Expr) -> Expr:
        exponent = as_exponent(power) if power.is_Rational else power
        return safe.power(1 + time / self.scale, -exponent)

    def survival(self, time: Expr) -> Expr:
        return self._falling(time, self.shape)

    def density(self, time: Expr) -> Expr:
        return self.shape / self.scale * self._falling(time, self.shape + 1)

    def hazard_at(self, time: Expr) -> Expr:
        return self.shape / (self.scale + time)

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def tail_index(self) -> Expr:
        return self.shape

    def moment(self, order: Expr) -> Expr:
        return _moment(self.scale, self.shape, order)

    def moment_in_series(self, members: Mapping[Law, Expr], order: Expr) -> Expr | None:
        """With one scale the shapes add up. A constant hazard beside them gives an exponential integral."""
        if (found := sort_members(members, Lomax)) is None:
            return None
        alike, rate = found
        if any(law.scale != self.scale for law in alike):
            return None
        shape = sympy.Add(*(count * law.shape for law, count in alike.items()))
        if rate == 0:
            return _moment(self.scale, shape, order)
        return self.scale * exponential_integral(shape, rate * self.scale) if order == 1 else None

    def quantile(self, level: Expr) -> Expr:
        return self.scale * (safe.power(level, -1 / as_exponent(self.shape)) - 1)

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue:
        return translate(self.scale) * (-log_works(level) / translate(self.shape)).apply("expm1")

    def sharpness(self, translate: Translator) -> KernelValue:
        return translate.builder.number(1)

    def _cumulative_hazard(self, time: KernelValue, translate: Translator) -> KernelValue:
        return translate(self.shape) * (time / translate(self.scale)).apply("log1p")

    def added_hazard(self, age: KernelValue, further: KernelValue, translate: Translator) -> KernelValue:
        return translate(self.shape) * (further / (translate(self.scale) + age)).apply("log1p")

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return pair_from_logarithm(-self._cumulative_hazard(time, translate))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        depth = self._cumulative_hazard(time, translate)
        hazard = translate(self.shape) / (translate(self.scale) + time)
        return Tail(Scaled(translate.builder.number(1), depth), Scaled(hazard, depth))


def _moment(scale: Expr, shape: Expr, order: Expr) -> Expr:
    """The integral is Euler's beta function."""
    if order.is_Integer and order <= _HIGHEST_PRODUCT:
        return sympy.Mul(scale**order, sympy.factorial(order), *(1 / (shape - i - 1) for i in range(order)))
    first, second, below = (safe.apply(sympy.gamma, [x]) for x in (1 + order, shape - order, shape))
    return safe.power(scale, order) * first * second / below

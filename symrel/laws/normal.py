"""The normal law, truncated at 0 so that no life is negative."""

import math
from collections.abc import Mapping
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
from symrel.laws.series import sort_members

_FAR_TAIL = 30  # This many standard deviations out, Phi is close to underflow.
_FARTHEST = 1e150  # The square of more than this would overflow.
_SHORT = 0.03  # Over a stretch that changes the density by less, a difference of two Phi would cancel.
_HIGHEST_ORDER = 12
_ROOT_OF_TWO_PI = sympy.sqrt(Held(2 * sympy.pi))


class Normal(Law):
    """A normal life that is cut off at 0: R(t) = Phi((mean - t)/sd)/Phi(mean/sd).

    Args:
        mean: The mean before the cut. The mean life is larger, though by less than sd/200,000 from 5 sd up.
        sd: The standard deviation before the cut.

    >>> sr.reliability(sr.series("x").given(sr.Normal(mean="m", sd="s")))
    Phi((m - t)/s)/Phi(m/s)
    """

    name = "normal"
    parameters: ClassVar = {
        "mean": Parameter(REAL, "the mean of a normal law", ("mu", "μ"), everyday=True),
        "sd": Parameter(
            POSITIVE,
            "the standard deviation of a normal law",
            ("standard deviation", "std", "stdev", "std dev", "sigma", "σ"),
            everyday=True,
        ),
    }
    mean: Expr
    sd: Expr

    def assumptions(self) -> list[str]:
        return ["A normal life is truncated at 0; its mean and sd are those before the truncation."]

    @property
    def _kept(self) -> Expr:
        """The share of the whole normal law that lies above 0."""
        return Phi(self.mean / self.sd)

    def survival(self, time: Expr) -> Expr:
        return sympy.S.One if time == 0 else Phi((self.mean - time) / safe.hold(self.sd)) / self._kept

    def density(self, time: Expr) -> Expr:
        height = safe.apply(sympy.exp, [-((time - self.mean) ** 2) / (2 * self.sd**2)])
        return height / (self.sd * _ROOT_OF_TWO_PI * self._kept)

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def tail_index(self) -> Expr:
        return sympy.oo

    @property
    def _gain(self) -> Expr:
        """What the truncation adds to the mean."""
        return self.sd**2 * self.density(sympy.S.Zero)

    def moment(self, order: Expr) -> Expr | None:
        """By parts, M(k + 1) = mean M(k) + k sd^2 M(k - 1). Each M is kept as a + b times the gain."""
        if not (order.is_Integer and order <= _HIGHEST_ORDER):
            return None
        rows = [(sympy.S.One, sympy.S.Zero), (self.mean, sympy.S.One)]
        for k in range(1, order):
            a, b = (self.mean * x + k * self.sd**2 * y for x, y in zip(rows[k], rows[k - 1], strict=True))
            rows.append((sympy.expand_mul(a), sympy.expand_mul(b)))
        return rows[order][0] + rows[order][1] * self._gain

    def moment_in_series(self, members: Mapping[Law, Expr], order: Expr) -> Expr | None:
        """The mean of two closes, by parts, if their means are equal. Else it needs the bivariate law."""
        found = sort_members(members, Normal)
        if order != 1 or sympy.Add(*members.values()) != 2 or not found or found[1] != 0:
            return super().moment_in_series(members, order)
        first, second = (law for law, count in found[0].items() for _ in range(count))
        if first.mean != second.mean:
            return None
        spread = sympy.sqrt(2) * self.sd if first == second else sympy.sqrt(first.sd**2 + second.sd**2)
        overlap = Phi(self.mean * spread / (first.sd * second.sd)) / (first._kept * second._kept)
        return self.mean + first._gain + second._gain - spread * overlap / sympy.sqrt(2 * sympy.pi)

    def quantile(self, level: Expr) -> Expr:
        return self.mean - self.sd * Probit(level * self._kept)

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue | None:
        """The formula cancels for a short life, so a root is better wherever one can be sought."""
        if not translate.builder.for_spreadsheet:
            return None
        mean, sd = translate(self.mean), translate(self.sd)
        kept, cut = normal_below(mean / sd), normal_below(-mean / sd)
        x = normal_quantile(Pair(level.works * kept, cut + level.fails * kept))
        return translate.builder.may_cancel(mean - sd * x, abs(mean) + sd * (1 + abs(x)))

    def sharpness(self, translate: Translator) -> KernelValue:
        return 1 + translate.builder.call("max", translate(self.mean) / translate(self.sd), 0)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        builder, mean, sd = translate.builder, translate(self.mean), translate(self.sd)
        start, now, step = -mean / sd, (time - mean) / sd, time / sd
        works = self.tail(time, translate).survival.plain()
        by_difference = (normal_below(now) - normal_below(start)) / normal_below(-start)
        # Soon after the start, the density is integrated by its Taylor series about the midpoint.
        x, h = (start + step / 2) ** 2, step * step
        series = 1 + h * ((x - 1) / 24 + h * (x * x - 6 * x + 3) / 1920)
        early = time * self.tail(time / 2, translate).density.plain() * series
        later = builder.choose(now, 0, by_difference, 1 - works)
        return Pair(works, builder.choose(step * (1 + abs(start)), _SHORT, early, later))

    def added_hazard(self, age: KernelValue, further: KernelValue, translate: Translator) -> KernelValue:
        builder, sd = translate.builder, translate(self.sd)
        start, step = (age - translate(self.mean)) / sd, further / sd
        now, later = (normal_tail(builder.call("min", x, _FARTHEST)).survival for x in (start, start + step))
        deeper = builder.choose(_FAR_TAIL, start, step * (start + step / 2), later.depth)
        return deeper + (now.mantissa / later.mantissa).apply("log")

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        builder, mean, sd = translate.builder, translate(self.mean), translate(self.sd)
        start, now = -mean / sd, builder.call("min", (time - mean) / sd, _FARTHEST)
        kept, (survival, density) = normal_tail(start).survival, normal_tail(now)
        # Where both are scaled, the difference of their depths is taken without a subtraction.
        depth = builder.choose(_FAR_TAIL, start, time / sd * (start + now) / 2, survival.depth)
        # All that is small goes into the depth, so that a product of many such lives does not underflow.
        depth -= (survival.mantissa / kept.mantissa).apply("log")
        hazard = density.mantissa / (survival.mantissa * sd)
        return Tail(Scaled(builder.number(1), depth), Scaled(hazard, depth))


def normal_tail(u: KernelValue) -> Tail:
    """The standard normal law. Far out it is scaled by exp(-u^2/2), and its hazard is a continued fraction.

    See Abramowitz and Stegun, "Handbook of Mathematical Functions", 26.2.14.
    """
    builder, root, hazard = u.builder, math.sqrt(2 * math.pi), u
    for n in range(10, 0, -1):
        hazard = u + n / hazard
    depth = builder.choose(_FAR_TAIL, u, u * u / 2, 0)
    survival = builder.choose(_FAR_TAIL, u, 1 / (root * hazard), normal_below(-u))
    height = builder.choose(_FAR_TAIL, u, 1, (-u * u / 2).apply("exp"))
    return Tail(Scaled(survival, depth), Scaled(height / root, depth))

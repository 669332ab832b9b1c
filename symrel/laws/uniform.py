"""The uniform law: every time of failure between two bounds is as likely as any other."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, Condition
from symrel.algebra.pair import Pair
from symrel.algebra.rewriting import least
from symrel.algebra.special import IfPositive
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.delay import delayed_moment
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.series import sort_members

_HIGHEST_PRODUCT = 12  # A moment of a higher order is written with gamma functions.
_MOST_UNLIKE_IN_SYMBOLS, _MOST_UNLIKE_IN_NUMBERS = 4, 40


class Uniform(Law):
    """A life that ends between two times: R(t) = (high - t)/(high - low) there.

    Args:
        low: The time before which nothing fails. It may be 0.
        high: The time by which everything has failed.

    >>> sr.mttf(sr.parallel("x", "y", "z").given(sr.Uniform(low=0, high="b")))
    3*b/4
    """

    name = "uniform"
    parameters: ClassVar = {
        "low": Parameter(NON_NEGATIVE, "the low end of a uniform law", ("min", "lower"), everyday=True),
        "high": Parameter(POSITIVE, "the high end of a uniform law", ("max", "upper"), everyday=True),
    }
    low: Expr
    high: Expr

    @property
    def width(self) -> Expr:
        return self.high - self.low

    def _own_conditions(self) -> Iterator[Condition]:
        yield from super()._own_conditions()
        yield Condition(self.width, POSITIVE, "high - low of a uniform law")

    def survival(self, time: Expr) -> Expr:
        if time == 0:
            return sympy.S.One
        left = (self.high - time) / self.width if self.low != 0 else 1 - time / self.high
        if self.low != 0:
            left = safe.apply(sympy.Min, [sympy.S.One, left])
        return safe.apply(sympy.Max, [sympy.S.Zero, left])

    def density(self, time: Expr) -> Expr:
        until_the_end = IfPositive(self.high - time, 1 / self.width, 0)
        return until_the_end if self.low == 0 else IfPositive(self.low - time, 0, until_the_end)

    def hazard_at(self, time: Expr) -> Expr:
        """It is infinite once every life has ended."""
        in_use = 1 / safe.apply(sympy.Max, [sympy.S.Zero, self.high - time])
        in_use = sympy.oo if in_use is sympy.zoo else in_use
        return in_use if self.low == 0 else IfPositive(self.low - time, 0, in_use)

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def tail_index(self) -> Expr:
        return sympy.oo

    @property
    def delay(self) -> Expr:
        return self.low

    def without_delay(self) -> Law:
        return Uniform(low=0, high=self.width)

    def corners(self) -> tuple[Expr, ...]:
        return (self.high,) if self.low == 0 else (self.low, self.high)

    def moment(self, order: Expr) -> Expr | None:
        if (found := self.moment_in_series({self: sympy.S.One}, order)) is not None:
            return found
        return (safe.power(self.high, order + 1) - safe.power(self.low, order + 1)) / (order + 1) / self.width

    def moment_in_series(self, members: Mapping[Law, Expr], order: Expr) -> Expr | None:
        if len(members) == 1:
            return delayed_moment(self.low, order, lambda k: _least_of(members[self], self.width, k))
        found = sort_members(members, Uniform)
        return _moment_of_unlike(found[0], order) if found and found[1] == 0 else None

    def moment_of_vote(self, n: Expr, k: Expr, order: Expr) -> Expr | None:
        """The system ends at failure number n - k + 1, an order statistic with a beta law."""

        def from_low(power: Expr) -> Expr:
            return sympy.Mul(self.width**power, *((n - k + i) / (n + i) for i in range(1, power + 1)))

        is_low_and_whole = order.is_Integer and order <= _HIGHEST_PRODUCT
        return delayed_moment(self.low, order, from_low) if is_low_and_whole else None

    def quantile(self, level: Expr) -> Expr:
        return self.low + self.width * (1 - level)

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue:
        time: KernelValue = translate(self.low) + translate(self.width) * level.fails
        return time

    def sharpness(self, translate: Translator) -> KernelValue:
        """An integral is cut at both ends, and the density is flat between them."""
        return translate.builder.number(1)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        builder, low, high = translate.builder, translate(self.low), translate(self.high)

        def share(length: KernelValue) -> KernelValue:
            return builder.call("max", length / (high - low), 0)

        works, fails = share(high - time), share(time - low)
        return Pair(builder.choose(low, time, works, 1), builder.choose(time, high, fails, 1))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        builder, low, high = translate.builder, translate(self.low), translate(self.high)
        density = builder.choose(time, low, 0, builder.choose(time, high, 1 / (high - low), 0))
        return Tail(Scaled.of(self.pair(time, translate).works), Scaled.of(density))


def _least_of(count: Expr, width: Expr, order: Expr) -> Expr:
    """The moment of the least of `count` lives between 0 and `width`, which has a beta law."""
    if order.is_Integer and order <= _HIGHEST_PRODUCT:
        return sympy.Mul(width**order, *(i / (count + i) for i in range(1, order + 1)))
    if count.is_Integer and count <= _HIGHEST_PRODUCT:
        return sympy.Mul(safe.power(width, order), *(i / (order + i) for i in range(1, count + 1)))
    first, second, below = (safe.apply(sympy.gamma, [1 + x]) for x in (order, count, order + count))
    return safe.power(width, order) * first * second / below


def _moment_of_unlike(members: Mapping[Uniform, Expr], order: Expr) -> Expr | None:
    """R(t) is a polynomial between two corners, so it is enough to know the order of the corners."""
    in_numbers = all(law.low.is_Rational and law.high.is_Rational for law in members)
    size, most = (
        sympy.Add(*members.values()),
        _MOST_UNLIKE_IN_NUMBERS if in_numbers else _MOST_UNLIKE_IN_SYMBOLS,
    )
    if not (size.is_Integer and size <= most and (in_numbers or all(law.low == 0 for law in members))):
        return None
    end = least(law.high for law in members)
    starts = sorted({law.low for law in members if law.low == 0 or law.low < end})
    total = safe.power(starts[0], order) if starts[0] != 0 else sympy.S.Zero
    for start, stop in pairwise([*starts, end]):
        ageing = [law for law, count in members.items() for _ in range(count) if law.low <= start]
        for power, coefficient in enumerate(_coefficients(ageing)):
            at_start = safe.power(start, order + power) if start != 0 else 0
            total += coefficient * order / (order + power) * (safe.power(stop, order + power) - at_start)
    return total


def _coefficients(laws: list[Uniform]) -> list[Expr]:
    """Those of 1, t, t^2 and so on in the product of (high - t)/width."""
    found = [sympy.S.One]
    for law in laws:
        shifted = zip([*found, 0], [0, *found], strict=True)
        found = [sympy.expand_mul((a * law.high - b) / law.width, deep=False) for a, b in shifted]
    return found

"""k of n like copies in floating point. Powers are taken by logarithms, so that any n keeps its digits."""

import math
from collections.abc import Sequence

from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import log_works, pair_from_logarithm
from symrel.kernel.translator import Translator, integral_between
from symrel.model.submodel import Response
from symrel.model.vote_formulas import powers_of_series

_LOG_OF_ZERO = -800  # Its exp is 0, and unlike minus infinity it can be multiplied by a count of 0.
_UNDERFLOW = 1e-300
_NEGLIGIBLE = 1e-20
Lift = KernelValue | int  # The logarithm of a factor that must be applied before the product can underflow.


class VoteFloats(Response[KernelValue]):
    def __init__(self, n: Expr, k: Expr, translate: Translator) -> None:
        self.builder, self.n, self.k = translate.builder, translate(n), translate(k)
        self.in_series, self.in_parallel = k == n, k == 1

    def _logs(self, part: Pair) -> Pair:
        """The logarithms of the two probabilities."""
        return Pair(*(self.builder.call("max", log_works(x), _LOG_OF_ZERO) for x in (part, part.swapped())))

    def _exactly(self, working: KernelValue, count: KernelValue, part: Pair, lift: Lift = 0) -> KernelValue:
        """The probability that just so many work, of `count`, times exp(lift)."""
        up, down = self._logs(part)
        return _exp(_log_ways(count, working) + working * up + (count - working) * down + lift)

    def _rounded(self, value: KernelValue, size: KernelValue) -> KernelValue:
        """The logarithms of the factorials cancel, and leave their rounding in every term."""
        return self.builder.may_cancel(value, size * (self.n + 1).apply("lgamma") / 4)

    def pair(self, part: Pair) -> Pair:
        if self.in_series:
            return pair_from_logarithm(self.n * self._logs(part).works)
        if self.in_parallel:
            return pair_from_logarithm(self.n * self._logs(part).fails).swapped()
        return self._at_least(self.k, self.n, part)

    def _at_least(self, k: KernelValue, count: KernelValue, part: Pair) -> Pair:
        sums = (
            self.builder.loop("series", lambda j: self._exactly(j, count, part), *ends)
            for ends in ((k, count), (0, k - 1))
        )
        return Pair(*(self._rounded(total, total) for total in sums))

    def slope(self, part: Pair, rate: KernelValue) -> KernelValue:
        return self.n * self.derivative(part, 1) * rate

    def hazard(self, part: Pair, of_part: KernelValue) -> KernelValue:
        """Of the systems that work, those with just k working copies fail at k times the part's hazard."""
        n, k, builder = self.n, self.k, self.builder
        if self.in_series:
            return n * of_part
        if self.in_parallel:
            share = self.slope(part, part.works) / builder.call("max", self.pair(part).works, _UNDERFLOW)
            return builder.choose(n * part.works, _NEGLIGIBLE, 1, share) * of_part
        up, down = self._logs(part)

        def relative_to_k(j: KernelValue) -> KernelValue:
            return _exp(_log_ways(n, j) - _log_ways(n, k) + (j - k) * (up - down))

        share = 1 / builder.loop("series", relative_to_k, k, n)
        return k * self._rounded(share, share) * of_part

    def change(self, before: Pair, after: Pair, increment: KernelValue) -> KernelValue:
        """It is taken upwards from the worse of the two, so that nothing is subtracted."""
        builder, length = self.builder, abs(increment)
        works = [
            builder.choose(increment, 0, a.works, b.works) for a, b in ((after, before), (before, after))
        ]
        fails = [
            builder.choose(increment, 0, a.fails, b.fails) for a, b in ((after, before), (before, after))
        ]
        # A probability that an increment has brought to 0 may be just below it, by rounding.
        worse = Pair(builder.call("max", works[0], 0), fails[0])
        better = Pair(works[1], builder.call("max", fails[1], 0))
        if self.in_series or self.in_parallel:
            rise = self._rise_of_power(better if self.in_series else worse.swapped(), length)
        else:
            rise = self._area_under_slope(worse, better, length)
        return builder.choose(increment, 0, -rise, rise)

    def _rise_of_power(self, top: Pair, length: KernelValue) -> KernelValue:
        """x^n - (x - length)^n, where x is the first of the pair."""
        builder = self.builder
        share = builder.call("min", length / builder.call("max", top.works, _UNDERFLOW), 1)
        fall = builder.choose(share, 1, (-share).apply("log1p"), _LOG_OF_ZERO)
        return _exp(self.n * self._logs(top).works) * -(self.n * fall).apply("expm1")

    def _area_under_slope(self, worse: Pair, better: Pair, length: KernelValue) -> KernelValue:
        def critical(done: KernelValue, left: KernelValue) -> KernelValue:
            return self._exactly(self.k - 1, self.n - 1, Pair(worse.works + done, better.fails + left))

        # The slope is a peak about 1/sqrt(n) wide, which the first panels must not miss.
        area = self.n * integral_between(self.builder, critical, length, 16 + length * self.n.apply("sqrt"))
        return self._rounded(area, area)

    def term(self, part: Pair, terms: Sequence[KernelValue], order: int) -> KernelValue:
        if len(terms) == 1:
            # The count of the sets may be huge and the power tiny, so they are multiplied factor by factor.
            factor = math.prod((self.n - i) * terms[0] / (i + 1) for i in range(order))
            return self._derivative_times(part, order, factor)
        values, sizes = [], []
        magnitudes = dict(powers_of_series([abs(term) for term in terms], order))
        for copies, power in powers_of_series(terms, order):
            sets = math.prod((self.n - i) / (i + 1) for i in range(copies))
            coefficient = self._derivative_times(part, copies, sets)
            values.append(coefficient * power)
            sizes.append(abs(coefficient) * magnitudes[copies])
        return self.builder.may_cancel(self.builder.total(values), self.builder.total(sizes))

    def _derivative_times(self, part: Pair, copies: int, factor: KernelValue | int) -> KernelValue:
        """A large factor joins the exponent, since it may make up for a derivative that underflows."""
        size = self.builder.call("max", abs(factor), 1)
        return self.derivative(part, copies, size.apply("log")) * (factor / size)

    def derivative(self, part: Pair, copies: int, lift: Lift = 0) -> KernelValue:
        builder = self.builder
        others = self.n - 1 if copies == 1 else builder.call("max", self.n - copies, 0)
        if self.in_series:
            return _exp(others * self._logs(part).works + lift)
        if self.in_parallel:
            return builder.number((-1) ** (copies - 1)) * _exp(others * self._logs(part).fails + lift)
        if copies == 1:
            critical = self._exactly(self.k - 1, others, part, lift)
            return self._rounded(critical, critical)
        terms = []
        for step in range(copies):
            working = self.k - copies + step
            possible = builder.call("min", builder.call("max", working, 0), others)
            chance = builder.choose(
                0, abs(working - possible), 0, self._exactly(possible, others, part, lift)
            )
            terms.append((-1) ** step * math.comb(copies - 1, step) * chance)
        size = builder.total(map(abs, terms))
        return self._rounded(builder.may_cancel(builder.total(terms), size), size)

    def pair_with(self, part: Pair, own: Pair) -> Pair:
        others = self.n - 1
        if self.in_series:
            return _in_series(own, pair_from_logarithm(others * self._logs(part).works))
        if self.in_parallel:
            return _in_series(own.swapped(), pair_from_logarithm(others * self._logs(part).fails)).swapped()
        cases = zip(
            self._at_least(self.k - 1, others, part), self._at_least(self.k, others, part), strict=True
        )
        return Pair(*(own.works * if_working + own.fails * if_failed for if_working, if_failed in cases))


def _exp(logarithm: KernelValue) -> KernelValue:
    return logarithm.apply("exp")


def _in_series(first: Pair, second: Pair) -> Pair:
    return Pair(first.works * second.works, first.fails + first.works * second.fails)


def _log_ways(count: KernelValue, chosen: KernelValue) -> KernelValue:
    """The logarithm of the binomial coefficient."""
    return (count + 1).apply("lgamma") - (chosen + 1).apply("lgamma") - (count - chosen + 1).apply("lgamma")

"""A life that is a sum of exponential stages of unequal rates: the hypoexponential law.

The formula comes from the partial fractions of its Laplace transform, and divides by the differences of the
rates. The numbers come from divided differences of exp, which hold for close and equal rates too (McCurdy,
Ng and Parlett, "Accurate Computation of Divided Differences of the Exponential Function", 1984).
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

import sympy
from sympy import Expr

from symrel.algebra.conditions import NON_ZERO, Condition
from symrel.algebra.evaluate import number
from symrel.algebra.identity import prove_equal
from symrel.algebra.pair import Pair
from symrel.algebra.program import Program
from symrel.algebra.rewriting import common_factors
from symrel.kernel.builder import KernelValue
from symrel.kernel.pieces import ascending
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay, SurvivalTerm

_WIDEST_SERIES = 8  # The largest gap (difference of rates times time) that a Taylor series bridges.
_SAFE_ORDER = 5  # A divided difference up to this order cancels by a factor of 1,000 at most.
_SETTLED = 1e13  # This many mean stages on, the hazard has reached its limit and all else is 0.
_NO_TRACE = 745  # exp(-745) is the smallest double.


def one_spelling(rates: Sequence[Expr]) -> list[Expr]:
    """The rates, with those that are equal, such as r*(1 + s) and r + r*s, written alike."""
    spelled: list[Expr] = []
    for rate in rates:
        spelled.append(next((seen for seen in dict.fromkeys(spelled) if _equal(seen, rate)), rate))
    return spelled


def _equal(a: Expr, b: Expr) -> bool:
    if a == b or (a.is_Atom and b.is_Atom):
        return bool(a == b)
    if not (a - b).free_symbols:
        return bool(number(a - b) == 0)
    return prove_equal(Program((), a), Program((), b), ())


class Stages(Law):
    """Exponential stages with these rates, one after another. Only a cold standby makes one."""

    rates: tuple[Expr, ...]

    def __init__(self, rates: Iterable[Expr]) -> None:
        self._set(rates=tuple(rates))

    def _values(self) -> dict[str, Expr]:
        return {f"rate_{number}": rate for number, rate in enumerate(self.rates, 1)}

    def form_conditions(self) -> Iterable[Condition]:
        pairs = itertools.combinations(dict.fromkeys(self.rates), 2)
        return [Condition(b - a, NON_ZERO, "the difference of two standby rates") for a, b in pairs]

    def _density_terms(self) -> list[tuple[Expr, int, Expr]]:
        """Each (c, power, rate) stands for the term c * t^power * exp(-rate*t).

        The transform is the product of rate/(s + rate). About each pole it is expanded as a power series.
        """
        counts, found = Counter(self.rates), []
        for rate, count in counts.items():
            series = [rate**count] + [sympy.S.Zero] * (count - 1)
            for other, times in counts.items():
                if other == rate:
                    continue
                factor = [
                    (-1) ** n * math.comb(times + n - 1, n) * other**times / (other - rate) ** (times + n)
                    for n in range(count)
                ]
                series = [sympy.Add(*(series[i] * factor[n - i] for i in range(n + 1))) for n in range(count)]
            found += [(series[-1 - power] / math.factorial(power), power, rate) for power in range(count)]
        return found

    def density(self, time: Expr) -> Expr:
        terms = (c * time**power * sympy.exp(-rate * time) for c, power, rate in self._density_terms())
        return common_factors(sympy.Add(*terms))

    def terms(self) -> list[SurvivalTerm]:
        """The terms of the density, each integrated from t to infinity."""
        fronts: dict[tuple[int, Expr], Expr] = {}
        for c, power, rate in self._density_terms():
            for i in range(power + 1):
                added = c * math.perm(power, power - i) / rate ** (power + 1 - i)
                fronts[i, rate] = fronts.get((i, rate), 0) + added
        return [SurvivalTerm((c,), i, Decay(1 / rate), signed=True) for (i, rate), c in fronts.items()]

    def survival(self, time: Expr) -> Expr:
        return common_factors(sympy.Add(*(term.at(time) for term in self.terms())))

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def sharpness(self, translate: Translator) -> KernelValue:
        return translate.builder.number(len(self.rates))

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        """The life has ended once it is in a last stage of rate 0."""
        rates = [translate.builder.number(0), *ascending(list(map(translate, self.rates)))]
        return Pair(self.tail(time, translate).survival.plain(), _passages(rates, time)[-1])

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        """The order of the stages does not change their sum, so the slowest is taken first."""
        builder, rates = translate.builder, ascending(list(map(translate, self.rates)))
        slowest = rates[0]
        passages = _passages(rates, builder.call("min", time, _SETTLED / slowest))
        survival = passages[0]
        for rate, passage in zip(rates[1:], passages[1:], strict=True):
            survival += builder.choose(0, rate, slowest / rate, 0) * passage
        return Tail(Scaled(survival, slowest * time), Scaled(slowest * passages[-1], slowest * time))


def _passages(rates: Sequence[KernelValue], time: KernelValue) -> list[KernelValue]:
    """For each j, the probability of being in stage 0 at `time`, after passing through stages 1 to j.

    The rates ascend. Each result is divided by exp(-rates[0]*time), so that it does not underflow.
    Entry i of `column` is the same for the stages i to j. Where their rates are far apart it follows from
    two shorter runs; where they are close that would cancel, and a series of positive terms is summed.
    """
    builder, widest = time.builder, min(len(rates), _WIDEST_SERIES)
    length = next(m for m in itertools.count(widest) if widest**m / math.factorial(m) < 1e-17)
    found, previous = [], dict[int, KernelValue]()
    for j, fastest in enumerate(rates):
        column, front = {j: builder.number(1)}, builder.number(1)
        # sums[m] is the sum of all products of m gaps, each taken from a stage to the fastest.
        sums = [builder.number(1)] + [builder.number(0)] * length
        for i in range(j - 1, -1, -1):
            gap, step = (fastest - rates[i]) * time, (rates[i + 1] - rates[i]) * time
            front *= rates[i + 1] * time
            for m in range(1, len(sums)):
                sums[m] += gap * sums[m - 1]
            series = builder.total(x * Fraction(1, math.factorial(j - i + m)) for m, x in enumerate(sums))
            longer = fastest * previous[i]
            shorter = builder.choose(step, _NO_TRACE, rates[i + 1] * (-step).apply("exp") * column[i + 1], 0)
            difference = longer - shorter
            if j - i > _SAFE_ORDER:
                difference = builder.may_cancel(difference, longer + shorter)
            close = front * (-gap).apply("exp") * series
            column[i] = builder.choose(gap, widest, close, difference / (fastest - rates[i]))
        found.append(column[0])
        previous = column
    return found

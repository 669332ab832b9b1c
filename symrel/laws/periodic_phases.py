"""What a test, and the time between two tests, do to a component that is repaired once it is found failed.

Its three states are: working, failed unseen, and under repair. This is the multi-phase Markov model of the
Open-PSA Model Exchange Format, in the stochastic layer, with the reading that SCRAM gives it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.evaluate import number
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import pair_from_logarithm
from symrel.kernel.translator import Translator
from symrel.laws.recurrence import State, after


def _decayed(rate: Expr, time: Expr) -> Expr:
    return safe.apply(sympy.exp, [-rate * time])


@dataclass(frozen=True)
class Phases:
    """The numbers of `PeriodicTest`, under the same names."""

    rate: Expr
    repair_rate: Expr
    rate_in_test: Expr
    duration: Expr
    harm: Expr
    available: Expr
    detection: Expr
    bad_restart: Expr

    def _back_at_work(self, time: Expr) -> Expr:
        """The chance that one under repair has been restarted well, and has not failed since."""
        rate, repair = self.rate, self.repair_rate
        if number(rate - repair) == 0:
            return (1 - self.bad_restart) * repair * time * _decayed(rate, time)
        return (
            (1 - self.bad_restart)
            * repair
            / (repair - rate)
            * (_decayed(rate, time) - _decayed(repair, time))
        )

    def _from_repair(self, time: Expr) -> State:
        """A component under repair is not tested."""
        works, waits = self._back_at_work(time), _decayed(self.repair_rate, time)
        return works, 1 - works - waits, waits

    def _passes_test(self, time: Expr) -> Expr:
        return (1 - self.harm) * _decayed(self.rate_in_test, time)

    def test(self) -> tuple[State, ...]:
        """The matrix of a whole test. The repair of what it finds starts at its end."""
        passes, found = self._passes_test(self.duration), self.detection
        return (
            (passes, (1 - passes) * (1 - found), (1 - passes) * found),
            (sympy.S.Zero, 1 - found, found),
            self._from_repair(self.duration),
        )

    def cycle(self, interval: Expr) -> tuple[State, ...]:
        """The matrix from the start of one test to that of the next."""
        time, zero = interval - self.duration, sympy.S.Zero
        works = _decayed(self.rate, time)
        service = (works, 1 - works, zero), (zero, sympy.S.One, zero), self._from_repair(time)
        return tuple(after(row, service) for row in self.test())

    def works(self, state: State, age: Expr, in_test: bool) -> Expr:
        """The availability at a time since the start of a test, given the state at that start."""
        if in_test:
            return state[0] * self.available * self._passes_test(age) + state[2] * self._back_at_work(age)
        (works, _, waits), time = after(state, self.test()), age - self.duration
        return works * _decayed(self.rate, time) + waits * self._back_at_work(time)

    def pair(
        self, state: Sequence[KernelValue], time: KernelValue, in_test: bool, translate: Translator
    ) -> Pair:
        """The same in numbers, for a time since the start of the test or, if it is over, since its end."""
        builder = translate.builder
        if in_test:
            own = pair_from_logarithm(-translate(self.rate_in_test) * time)
            own = _unless(self.harm if self.available == 1 else sympy.S.One, own, translate)
        else:
            rows = [list(map(translate, row)) for row in self.test()]
            state = [
                builder.total(x * row[to] for x, row in zip(state, rows, strict=True)) for to in range(3)
            ]
            own = pair_from_logarithm(-translate(self.rate) * time)
        mended = _unless(self.bad_restart, self._mended(time, translate), translate)
        working, unseen, waiting = state
        return Pair(
            working * own.works + waiting * mended.works,
            working * own.fails + unseen + waiting * mended.fails,
        )

    def _mended(self, time: KernelValue, translate: Translator) -> Pair:
        """The chance that the repair is over and no failure has followed it, and its complement."""
        rate, repair = translate(self.rate), translate(self.repair_rate)
        difference = number(self.repair_rate - self.rate)
        gap = translate(self.repair_rate - self.rate) * (1 if difference > 0 else -1)
        within = time if difference == 0 else -(-gap * time).apply("expm1") / gap
        works = repair * within * (-(rate if difference > 0 else repair) * time).apply("exp")
        if number(self.repair_rate - 2 * self.rate) <= 0:  # It then stays below 1/2.
            return Pair(works, 1 - works)
        # This difference cancels only early on, where the chance of still being under repair outweighs it.
        failed_again = (rate * (-repair * time).apply("expm1") - repair * (-rate * time).apply("expm1")) / gap
        return Pair(works, (-repair * time).apply("exp") + failed_again)


def _unless(risk: Expr, pair: Pair, translate: Translator) -> Pair:
    """The pair of a component that must first escape a risk."""
    escapes = translate.complement(risk)
    return Pair(escapes * pair.works, translate(risk) + escapes * pair.fails)

"""Open-PSA's periodic test, as it is defined: a Markov chain whose rates change with the phase.

The states are: working, failed unseen, under repair, and under test while working or failed. The passing of
time is one matrix, and each change of phase is another.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from mpmath import mp
from sympy import Expr, S

from symrel.algebra.record import Record
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.laws.tested import Rhythm, since_test
from symrel.verify.numerics import Real, exp, real, snapped

Matrix = Any
WORKING, UNSEEN, IN_REPAIR, TESTED_WORKING, TESTED_FAILED = STATES = range(5)
_DEFAULTS = {"available": S.One, "detection": S.One}
_SQUARINGS_TO_THE_LIMIT = 200


class PeriodicTest(LawDefinition):
    kind = "periodic_test"

    def given(self, name: str) -> Expr:
        return dict(self.record.values).get(name, _DEFAULTS.get(name, S.Zero))

    @property
    def _is_mended_at_once(self) -> bool:
        return "repair_rate" not in dict(self.record.values)

    def rhythms(self) -> list[Rhythm]:
        first = self.given("offset")
        return [(self.given("interval"), start) for start in (first, first + self.given("duration"))]

    def survival(self, time: Real) -> Real:
        first, period = real(self.given("offset")), self.value("interval")
        cycles = snapped((time - first) / period + 1) - 1
        if self._is_mended_at_once or cycles <= 0:
            return exp(-self.value("rate") * since_test(time, self.rhythms()[0], for_ever=False))
        phases, works = _phases_of(self.record, mp.prec), exp(-self.value("rate") * first)
        at_first = mp.matrix([[works, 1 - works, 0, 0, 0]])
        return self._works(at_first * phases.cycle ** int(cycles), mp.frac(cycles))

    def settled(self, time: Real) -> Real:
        if self._is_mended_at_once:
            return exp(-self.value("rate") * since_test(time, self.rhythms()[0], for_ever=True))
        cycles = (time - real(self.given("offset"))) / self.value("interval")
        return self._works(_phases_of(self.record, mp.prec).limit, mp.frac(cycles))

    def _works(self, at_test: Matrix, share: Real) -> Real:
        """At a share of the interval after the start of a test. A test holds at both its ends."""
        phases, age, duration = (
            _phases_of(self.record, mp.prec),
            share * self.value("interval"),
            real(self.given("duration")),
        )
        if duration and snapped(age / duration) <= 1:
            state = at_test * phases.start * phases.over(age)
            return state[WORKING] + real(self.given("available")) * state[TESTED_WORKING]
        return (at_test * phases.test * phases.over(age - duration))[WORKING]


class _Phases:
    """The matrices of one law at one precision. A row is the state before, and a column the state after."""

    def __init__(self, law: PeriodicTest) -> None:
        self._law = law
        harm, found = real(law.given("harm")), real(law.given("detection"))
        self.start = _matrix(
            {(WORKING, TESTED_WORKING): 1 - harm, (WORKING, TESTED_FAILED): harm, (UNSEEN, TESTED_FAILED): 1}
        )
        end = _matrix(
            {
                (TESTED_WORKING, WORKING): 1,
                (TESTED_FAILED, IN_REPAIR): found,
                (TESTED_FAILED, UNSEEN): 1 - found,
            }
        )
        duration = real(law.given("duration"))
        self.test = self.start * self.over(duration) * end
        self.cycle = self.test * self.over(law.value("interval") - duration)
        self.limit = _limit(self.cycle)

    def over(self, time: Real) -> Matrix:
        """A repair ends at some moment, and a life lasts for the rest: an integral that Kummer's M gives."""
        rate, in_test, repair, bad = (
            real(self._law.given(name)) for name in ("rate", "rate_in_test", "repair_rate", "bad_restart")
        )
        back = (1 - bad) * repair * time * exp(-rate * time) * mp.hyp1f1(1, 2, (rate - repair) * time)
        moves = {
            (WORKING, UNSEEN): -mp.expm1(-rate * time),
            (IN_REPAIR, WORKING): back,
            (IN_REPAIR, UNSEEN): -mp.expm1(-repair * time) - back,
            (TESTED_WORKING, TESTED_FAILED): -mp.expm1(-in_test * time),
        }
        return _matrix(moves)


@lru_cache(maxsize=64)
def _phases_of(record: Record, bits: int) -> _Phases:
    return _Phases(PeriodicTest(record))


def _matrix(moves: Mapping[tuple[int, int], Real]) -> Matrix:
    """What does not move stays."""
    matrix = mp.eye(len(STATES))
    for (before, after), value in moves.items():
        matrix[before, after] += value
        matrix[before, before] -= value
    return matrix


def _limit(step: Matrix) -> Matrix:
    """The state of a new component after very many steps. Rounding must not change the sum of a row."""
    for _ in range(_SQUARINGS_TO_THE_LIMIT):
        before, rows = step, (step * step).tolist()
        step = mp.matrix([[x / mp.fsum(row) for x in row] for row in rows])
        if all(abs(x - y) <= 1e3 * mp.eps * abs(x) for x, y in zip(step, before, strict=True)):
            break
    return step[WORKING, :]

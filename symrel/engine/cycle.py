"""The cycle after which all the tests of a system repeat, cut into pieces in which no test falls.

The intervals are rational multiples of one time. One of them may also be a whole symbol n times such a
multiple. The cycle then consists of rounds, which differ only in the time since the last of those rare tests.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr

from symrel.algebra.conditions import COUNT, NON_NEGATIVE, Condition
from symrel.algebra.notation import shown
from symrel.errors import ModelError, TooLargeError, listing
from symrel.laws.schedule import Clock, Schedule
from symrel.settings import current_limits

_TERMS_PER_PIECE = 40


@dataclass(frozen=True)
class Piece:
    """A stretch of time from one test to the next.

    Attributes:
        length: How long it lasts.
        ages: What each clock shows at its start.
        rounds: If it comes in many rounds: the index that the ages hold, and its first and last value.
    """

    length: Expr
    ages: Mapping[Clock, Expr]
    rounds: tuple[Expr, Expr, Expr] | None = None


@dataclass(frozen=True)
class Cycle:
    """Its length, its pieces, and the conditions under which the tests fall in that order."""

    length: Expr
    pieces: tuple[Piece, ...]
    conditions: tuple[Condition, ...]


def cycle_of(clocks: Iterable[Clock], index: Expr) -> Cycle:
    """The cycle of one or more clocks. `index` is a free symbol, to count the rounds with."""
    clocks = tuple(dict.fromkeys(clocks))
    timetable = _Timetable(list(dict.fromkeys(x for clock in clocks for x in clock.schedules)))
    pieces = tuple(_pieces(timetable, clocks, index))
    return Cycle(timetable.round * timetable.rounds, pieces, tuple(timetable.conditions))


def _fraction(number: Expr) -> Fraction:
    return Fraction(number.p, number.q)


def _require_few(pieces: int) -> None:
    if pieces > (most := max(current_limits().terms // _TERMS_PER_PIECE, 1)):
        raise TooLargeError(
            f"the tests repeat only after more than {most:,} of them; round the intervals to multiples of "
            f"one another, such as 730 and 8760, or raise sr.limits(terms=...), which allows one per "
            f"{_TERMS_PER_PIECE} terms"
        )


class _Timetable:
    """Where in one round the tests of each schedule fall.

    Attributes:
        round: The time after which the frequent tests repeat.
        rare: The schedules that come only once in a symbolic number of `rounds`, and then in the first.
        unit: The time that places are counted in. It is the round, or else a symbolic offset.
    """

    def __init__(self, schedules: Sequence[Schedule]) -> None:
        self.conditions: list[Condition] = []
        base, multiples = _common_measure([x.interval for x in schedules])
        self.rare = [x for x in schedules if not multiples[x.interval].is_Rational]
        frequent = [multiples[x.interval] for x in schedules if x not in self.rare]
        self.round = base * sympy.Rational(
            math.lcm(*(x.p for x in frequent)), math.gcd(*(x.q for x in frequent))
        )
        self.rounds = self._count_rounds()
        self.unit, offsets = self._offsets(schedules)
        origin = min(offsets[x] for x in (self.rare if self.rare and self.unit == self.round else schedules))
        self._places = {x: self._places_of(x, offsets[x] - origin) for x in schedules}
        if self.unit != self.round:
            slack = self.round - self.time_of(max(offsets.values()) - origin)
            self.conditions.append(
                Condition(slack, NON_NEGATIVE, "the interval less the offset of the tests")
            )

    def _count_rounds(self) -> Expr:
        if not self.rare:
            return sympy.S.One
        rounds = self.rare[0].interval / self.round
        factor, count = rounds.as_coeff_Mul()
        if not factor.is_Integer or len({x.interval for x in self.rare}) > 1:
            given, unit = listing(dict.fromkeys(shown(x.interval) for x in self.rare)), shown(self.round)
            raise ModelError(
                f"tests at the intervals {given} must share one symbolic count, and come at a whole multiple "
                f'of {unit}, after which the others repeat; write "n*{unit}", or give the count a number'
            )
        self.conditions.append(Condition(count, COUNT, "the number of tests from one overhaul to the next"))
        return rounds

    def _offsets(self, schedules: Sequence[Schedule]) -> tuple[Expr, dict[Schedule, Fraction]]:
        """A unit, and each offset in it. In the long run only their differences count."""
        shifts = {x: sympy.cancel((x.offset - schedules[0].offset) / self.round) for x in schedules}
        if all(shift.is_Rational for shift in shifts.values()):
            return self.round, {x: _fraction(shift) for x, shift in shifts.items()}
        unit = next(x.offset for x in schedules if x.offset != 0)
        one_interval = all(x.interval == self.round or x in self.rare for x in schedules)
        if not one_interval or not all((x.offset / unit).is_Rational for x in schedules):
            raise ModelError(
                "the order of the tests cannot be told from the offsets "
                f"{listing(dict.fromkeys(shown(x.offset) for x in schedules))}; write them as parts of an "
                'interval, such as "T/2", or, if all have one interval, as 0 and multiples of one symbol'
            )
        return unit, {x: _fraction(x.offset / unit) for x in schedules}

    def _places_of(self, schedule: Schedule, first: Fraction) -> frozenset[Fraction]:
        if self.unit != self.round:
            return frozenset([first])
        if schedule in self.rare:
            if first >= 1:
                raise ModelError(
                    f"the tests at the interval {shown(schedule.interval)} must lie less than "
                    f"{shown(self.round)} apart from one another, unless their count is a number"
                )
            return frozenset([first])
        step = _fraction(sympy.cancel(schedule.interval / self.round))
        _require_few(step.denominator)
        return frozenset(first % step + k * step for k in range(step.denominator))

    def time_of(self, place: Fraction) -> Expr:
        return self.unit * sympy.Rational(place.numerator, place.denominator)

    def is_rare(self, clock: Clock) -> bool:
        return all(x in self.rare for x in clock.schedules)

    def places(self, clock: Clock) -> frozenset[Fraction]:
        """Where the clock is set back: in each round, or for a rare one in the first."""
        every = frozenset().union(*(self._places[x] for x in clock.schedules))
        frequent = frozenset().union(*(self._places[x] for x in clock.schedules if x not in self.rare))
        if frequent and frequent != every:
            raise ModelError(
                f"a common cause is found by tests at the interval {shown(self.rare[0].interval)} and by "
                "more frequent ones at other times; give the count in that interval a number"
            )
        return every


def _common_measure(intervals: Sequence[Expr]) -> tuple[Expr, dict[Expr, Expr]]:
    """One of the intervals, and each as a multiple of it: a fraction, or a fraction of one symbol."""
    distinct = list(dict.fromkeys(intervals))
    for base in distinct:
        multiples = {x: sympy.cancel(x / base) for x in distinct}
        if all(x.is_Rational or x.as_coeff_Mul()[1].is_Symbol for x in multiples.values()):
            return base, multiples
    raise ModelError(
        f"tests at the intervals {listing(map(shown, distinct))} have no single cycle; give numbers, or "
        'write them as multiples of one symbol, such as "T", "2*T", "T/2" and, for a whole n, "n*T"'
    )


def _pieces(timetable: _Timetable, clocks: Sequence[Clock], index: Expr) -> Iterator[Piece]:
    places = {clock: timetable.places(clock) for clock in clocks}
    marks = sorted(frozenset().union(*places.values()))
    _require_few(len(marks))
    rare = [clock for clock in clocks if timetable.is_rare(clock)]
    final = {clock: timetable.time_of(max(places[clock])) for clock in clocks}
    # At the start of the cycle, the last test of each clock lies in the round, or the cycle, before.
    last = {x: final[x] - timetable.round * (timetable.rounds if x in rare else 1) for x in clocks}
    times = [*map(timetable.time_of, marks), timetable.round]
    for mark, start, end in zip(marks, times, times[1:], strict=False):
        last |= {clock: start for clock in clocks if mark in places[clock]}
        ages = {clock: start - last[clock] for clock in clocks}
        if timetable.rounds == 1:
            yield Piece(end - start, ages)
            continue
        is_early = any(mark < max(places[clock]) for clock in rare)
        if is_early:  # A rare test is still to come, so the first round is unlike the others.
            yield Piece(end - start, ages)
        later = ages | {clock: index * timetable.round + start - final[clock] for clock in rare}
        yield Piece(end - start, later, (index, sympy.Integer(is_early), timetable.rounds - 1))

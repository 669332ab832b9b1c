"""The periodic-test event of the Open-PSA Model Exchange Format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from itertools import combinations
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, PROBABILITY, Condition, Range
from symrel.algebra.evaluate import number
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step
from symrel.algebra.record import Record
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import pair_from_logarithm
from symrel.kernel.translator import Translator
from symrel.laws.exponential import Exponential
from symrel.laws.law import Law
from symrel.laws.long_run import Settled
from symrel.laws.parameters import Parameter
from symrel.laws.periodic_phases import Phases
from symrel.laws.recurrence import Recurrence, held
from symrel.laws.schedule import Clock, Schedule
from symrel.laws.tested import Tested

_ZERO, _ONE = sympy.S.Zero, sympy.S.One
_OF_A_LONG_TEST = {
    "rate_in_test": Parameter(NON_NEGATIVE, "the failure rate during a test", default=_ZERO),
    "harm": Parameter(PROBABILITY, "the probability that a test causes a failure", default=_ZERO),
    "duration": Parameter(NON_NEGATIVE, "the duration of a test", default=_ZERO),
    "available": Parameter(Range("be 0 or 1", 0, 1, whole=True), "the availability in a test", default=_ONE),
    "detection": Parameter(PROBABILITY, "the probability that a test finds a failure", default=_ONE),
    "bad_restart": Parameter(PROBABILITY, "the probability of a bad restart", default=_ZERO),
}


class PeriodicTest(Law):
    """The availability of a tested component, as a probability that depends on t. All its values are numbers.

    Args:
        rate: Its failure rate in service.
        interval: The time from the start of one test to that of the next.
        offset: The time of the first test.
        repair_rate: The rate of the repair that follows a test. Without it, the repair takes no time, and
            none of the arguments below can be given.
        rate_in_test: Its failure rate during a test.
        harm: The probability that the start of a test fails it.
        duration: That of a test.
        available: 1 if it can serve during a test, and otherwise 0.
        detection: The probability that a test finds a failure. Each test has that chance afresh.
        bad_restart: The probability that a repair leaves it failed, unseen.
    """

    name = "periodic_test"
    parameters: ClassVar = {
        "rate": Parameter(POSITIVE, "the failure rate"),
        "interval": Parameter(POSITIVE, "the time between tests"),
        "offset": Parameter(NON_NEGATIVE, "the time of the first test", default=_ZERO),
        "repair_rate": Parameter(NON_NEGATIVE, "the repair rate"),
        **_OF_A_LONG_TEST,
    }
    tabular = False  # Only Open-PSA files and law text give it.
    has_life = False  # It is mended, so `survival` is its availability, and may rise.
    rate: Expr
    interval: Expr
    offset: Expr
    repair_rate: Expr | None = None
    duration: Expr
    detection: Expr

    @classmethod
    def keyword_sets(cls) -> list[tuple[str, ...]]:
        optional = "offset", *_OF_A_LONG_TEST
        chosen = (more for size in range(len(optional) + 1) for more in combinations(optional, size))
        at_once = [("rate", "interval"), ("rate", "interval", "offset")]
        return [*(("rate", "interval", "repair_rate", *more) for more in chosen), *at_once]

    def _set(self, **attributes: object) -> None:
        super()._set(**attributes)
        if any(value.free_symbols for value in self._values().values()):
            raise ModelError("a periodic_test takes only numbers; Tested takes symbols too")
        Condition(
            self.interval - self.duration, NON_NEGATIVE, "the time between tests less their duration"
        ).check()

    def _values(self) -> dict[str, Expr]:
        return {name: value for name, value in super()._values().items() if value is not None}

    @cached_property
    def _availability(self) -> Law:
        if self.repair_rate is None:
            return Tested(rate=self.rate, interval=self.interval, offset=self.offset).over_time()
        return _RepairedAfterTests(self)

    def survival(self, time: Expr) -> Expr:
        return self._availability.survival(time)

    def written_pair(self, time: Expr, define: Define) -> Pair:
        return self._availability.written_pair(time, define)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return self._availability.pair(time, translate)

    def steps(self) -> Iterable[Step]:
        return self._availability.steps()

    @property
    def smooth(self) -> bool:
        return False

    def long_run(self) -> Law:
        if self.repair_rate is None:
            return Tested(rate=self.rate, interval=self.interval, offset=self.offset).long_run()
        if self.repair_rate == 0 or self.detection == 0:
            return Settled(Exponential(rate=self.rate))
        return _InLongRun(self)


class _RepairedAfterTests(Law):
    """A recurrence gives the state at the start of the last test, and the phase since then does the rest."""

    has_life = False
    law: PeriodicTest
    phases: Phases
    starts: Schedule
    ends: Schedule

    def __init__(self, law: PeriodicTest) -> None:
        phases = Phases(**{field.name: getattr(law, field.name) for field in fields(Phases)})
        starts, ends = (Schedule(law.interval, law.offset + delay) for delay in (0, law.duration))
        self._set(parts=(law,), law=law, phases=phases, starts=starts, ends=ends)

    @cached_property
    def _recurrence(self) -> Recurrence:
        works = safe.apply(sympy.exp, [-self.law.rate * self.law.offset])
        return Recurrence((works, 1 - works, _ZERO), self.phases.cycle(self.law.interval))

    @property
    def smooth(self) -> bool:
        return False

    def _cycles(self, time: Expr) -> Expr:
        """The whole cycles since the first test. As in SCRAM, a later test is on from its first instant."""
        if self.law.duration == 0:
            return self.starts.count(time) - 1
        return -sympy.ceiling((self.law.offset - time) / self.law.interval)

    def _works(self, state: tuple[Expr, ...], time: Expr) -> Expr:
        cycles = self._cycles(time)
        age = time - self.law.offset - self.law.interval * cycles
        in_service = self.phases.works(state, age, in_test=False)
        if self.law.duration == 0:
            return in_service
        return IfPositive(
            self.ends.count(time) - cycles, in_service, self.phases.works(state, age, in_test=True)
        )

    def survival(self, time: Expr) -> Expr:
        return self.written_pair(time, held).works

    def written_pair(self, time: Expr, define: Define) -> Pair:
        untested = safe.apply(sympy.exp, [-self.law.rate * time])
        if (begun := self.starts.count(time)).is_Integer and begun <= 0:
            return Pair.from_works(untested)
        state = self._recurrence.at(self._cycles(time), define)
        return Pair.from_works(IfPositive(begun, self._works(state, time), untested))

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        builder, lasts = translate.builder, self.law.duration != 0
        count = self.starts.count_in_floats(time, translate, at_once=lasts)
        state = self._recurrence.in_floats(count - 1)

        def in_phase(schedule: Schedule, in_test: bool) -> Pair:
            since = builder.call("max", schedule.age_in_floats(time, count, translate), 0)
            return self.phases.pair(state, since, in_test, translate)

        def unless_below(a: KernelValue, b: KernelValue | int, if_below: Pair, otherwise: Pair) -> Pair:
            # A count with no value makes the comparison false, and the other case then has no value either.
            return Pair(*(builder.choose(a, b, x, y) for x, y in zip(if_below, otherwise, strict=True)))

        pair = in_phase(self.ends, in_test=False)
        if lasts:
            pair = unless_below(
                self.ends.count_in_floats(time, translate), count, in_phase(self.starts, True), pair
            )
        untested = pair_from_logarithm(-translate(self.law.rate) * time)
        return unless_below(self.starts.count_in_floats(time, translate), 1, untested, pair)

    def steps(self) -> Iterator[Step]:
        yield Step(
            "A periodically tested component works, has failed unseen, or is under repair. From the start of "
            "one test to that of the next, these chances are multiplied by one matrix. Its powers give the "
            "state at the last test, and the exponential laws of failure and repair lead on from there."
        )


class _InLongRun(_RepairedAfterTests):
    """The same, with the state at each test at its limit."""

    @property
    def record(self) -> Record:
        return Record("cycle", parts=(self.law.record,))

    def written_pair(self, time: Expr, define: Define) -> Pair:
        return Pair.from_works(self._works(self._recurrence.limit(define), time))

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return Law.pair(self, time, translate)

    def clocks(self) -> tuple[Clock, ...]:
        return Clock((self.starts,)), Clock((self.ends,))

    def between_tests(self, ages: Mapping[Clock, Expr]) -> Law:
        return _InOnePhase(self.phases, self._recurrence, ages[Clock((self.starts,))], self.record)


class _InOnePhase(Law):
    """The availability in the long run, from an age since the start of a test until the phase may change."""

    has_life = False
    phases: Phases
    recurrence: Recurrence
    age: Expr
    in_test: bool

    def __init__(self, phases: Phases, recurrence: Recurrence, age: Expr, of: Record) -> None:
        in_test = phases.duration != 0 and bool(number(phases.duration - age) > 0)
        record = Record("phase", (("age", age),), (of,))
        self._set(phases=phases, recurrence=recurrence, age=age, in_test=in_test, record=record)

    def survival(self, time: Expr) -> Expr:
        return self.written_pair(time, held).works

    def written_pair(self, time: Expr, define: Define) -> Pair:
        return Pair.from_works(
            self.phases.works(self.recurrence.limit(define), self.age + time, self.in_test)
        )

    def terms(self) -> None:
        return None

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        state = [translate.builder.number(x) for x in self.recurrence.limit_in_floats]
        start = self.age if self.in_test else self.age - self.phases.duration
        return self.phases.pair(state, translate(start) + time, self.in_test, translate)

"""The times of a component's tests, and the time since the last of them."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra.special import IfPositive
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator, ceiling


@dataclass(frozen=True)
class Schedule:
    """Tests at the `offset`, and then after each `interval`. A test at the time 0 finds nothing."""

    interval: Expr
    offset: Expr = sympy.S.Zero

    def includes(self, other: "Schedule") -> bool:
        """Whether each test of the other is plainly one of its own."""
        steps = (other.interval / self.interval, (other.offset - self.offset) / self.interval)
        return all(x.is_Integer and x >= 0 for x in steps)

    def count(self, time: Expr) -> Expr:
        """The number of tests before a time, where that is positive. One at that very time is not counted."""
        return sympy.ceiling((time - self.offset) / self.interval)

    def last_in_long_run(self, time: Expr) -> Expr:
        """The time of the last test, had the tests been going on for ever."""
        return self.offset + self.interval * (self.count(time) - 1)

    def last(self, time: Expr) -> Expr:
        """The time of the last test. Before the first it is 0 or less."""
        share = self.offset / self.interval
        if share.is_Rational and share <= 1:
            return self.last_in_long_run(time)
        return IfPositive(self.count(time), self.last_in_long_run(time), 0)

    def count_in_floats(self, time: KernelValue, translate: Translator, at_once: bool = False) -> KernelValue:
        """`count`; with `at_once`, a test is counted from its own instant on."""
        interval, offset = translate(self.interval), translate(self.offset)
        cycles, size = (time - offset) / interval, (time + offset) / interval
        return 1 - ceiling(-cycles, size) if at_once else ceiling(cycles, size)

    def age_in_floats(self, time: KernelValue, count: KernelValue, translate: Translator) -> KernelValue:
        """The time since the test of this number. It is as exact as `time` is, in absolute terms."""
        return time - translate(self.offset) - translate(self.interval) * (count - 1)


@dataclass(frozen=True)
class Clock:
    """The time since the last test of any of some schedules."""

    schedules: tuple[Schedule, ...]

    @classmethod
    def of(cls, schedules: Iterable[Schedule]) -> "Clock":
        """The clock of those schedules that add a test to the others."""
        distinct = list(dict.fromkeys(schedules))
        return cls(tuple(x for x in distinct if not any(y != x and y.includes(x) for y in distinct)))

    def age(self, time: Expr) -> Expr:
        """It runs from 0 until the first test. At a test's own instant it has not yet been set back."""
        return time - _latest([sympy.S.Zero, *(x.last(time) for x in self.schedules)])

    def age_in_long_run(self, time: Expr) -> Expr:
        return time - _latest([x.last_in_long_run(time) for x in self.schedules])

    def age_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        builder, ages = translate.builder, []
        for schedule in self.schedules:
            count = schedule.count_in_floats(time, translate)
            ages.append(builder.choose(count, 1, time, schedule.age_in_floats(time, count, translate)))
        return builder.extreme("min", ages)


def _latest(times: list[Expr]) -> Expr:
    """SymPy is left to compare only numbers; it would take long to find that it cannot order the others."""
    numbers = [max(known)] if (known := [x for x in times if x.is_Rational]) else []
    return sympy.Max(*numbers, *(x for x in times if not x.is_Rational), evaluate=False)

"""A component whose failures stay hidden until a proof test finds them.

See M. Rausand, "Reliability of Safety-Critical Systems", 2014, on proof tests and their coverage.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, PROBABILITY, Condition
from symrel.algebra.notation import shown
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.algebra.record import Record
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import pair_from_logarithm
from symrel.kernel.translator import Translator
from symrel.laws.between_tests import BetweenTests
from symrel.laws.exponential import Exponential
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.schedule import Clock, Schedule


class Tested(Law):
    """Hidden failures at a constant rate, which are found and mended at once at each proof test.

    Args:
        rate: Failures per unit of time.
        interval: The time from one test to the next.
        offset: The time of the first test; 0 means at the interval. It shifts the overhauls too.
        coverage: The share of the rate that a test finds.
        overhaul: The time from one overhaul, which finds every failure, to the next. It is needed unless the
            coverage is 1.

    >>> channel = sr.Tested(rate="lambda", interval="T")
    >>> sr.pfd(sr.series("valve").given(channel))
    1 - (1 - exp(-T*lambda))/(T*lambda)
    """

    name = "tested"
    parameters: ClassVar = {
        "rate": Parameter(NON_NEGATIVE, "the rate of a tested component", ("failure rate", "lambda", "λ")),
        "interval": Parameter(
            POSITIVE, "the interval of the tests", ("test interval", "proof test interval"), everyday=True
        ),
        "offset": Parameter(NON_NEGATIVE, "the offset of the tests", default=sympy.S.Zero, everyday=True),
        "coverage": Parameter(PROBABILITY, "the coverage of a test", default=sympy.S.One, everyday=True),
        "overhaul": Parameter(POSITIVE, "the interval of the overhauls", everyday=True),
    }
    has_states = True
    rate: Expr
    interval: Expr
    offset: Expr
    coverage: Expr
    overhaul: Expr | None = None
    parts: tuple[Tested, ...] = ()  # A common cause is also found by the tests of these other members.

    @classmethod
    def keyword_sets(cls) -> list[tuple[str, ...]]:
        optional = "offset", "coverage", "overhaul"
        return [("rate", "interval", *more) for size in range(4) for more in combinations(optional, size)]

    def _set(self, **attributes: object) -> None:
        super()._set(**attributes)
        if self.coverage != 1 and self.overhaul is None:
            raise ModelError(
                f"with a coverage of {shown(self.coverage)} some failures are found only at an overhaul; "
                'give its interval, as in overhaul="10*T"'
            )

    def _values(self) -> dict[str, Expr]:
        return {name: value for name, value in super()._values().items() if value is not None}

    def _own_conditions(self) -> Iterator[Condition]:
        """That T/2 is not negative goes without saying, once the interval T is positive."""
        for condition in super()._own_conditions():
            multiple = condition.expr / self.interval
            is_implied = multiple.is_Rational and multiple > 0 and multiple != 1
            if not (is_implied and condition.expr.free_symbols and condition.range != PROBABILITY):
                yield condition

    @property
    def restored(self) -> bool:
        return True

    def survival(self, time: Expr) -> Expr:
        return self.first_life().survival(time)

    def first_life(self) -> Law:
        return Exponential(rate=self.rate)

    def over_time(self) -> Law:
        return SawTooth(self)

    def long_run(self) -> Law:
        return _InLongRun(self)

    def shares(self) -> list[tuple[Expr, Clock]]:
        """The rate of the failures that a test finds, and of the others, each with its clock."""
        members = self, *self.parts
        tests = [Schedule(x.interval, x.offset) for x in members]
        overhauls = [Schedule(x.overhaul, x.offset) for x in members if x.overhaul is not None]
        found = [(self.coverage, [*tests, *overhauls]), (1 - self.coverage, overhauls)]
        return [(share * self.rate, Clock.of(schedules)) for share, schedules in found if share != 0]

    def share_of_hazard(self, share: Expr, struck: Sequence[Law]) -> Law:
        others = [law for law in dict.fromkeys(struck) if isinstance(law, Tested) and law != self]
        if unlike := [law.coverage for law in others if law.coverage != self.coverage]:
            raise ModelError(
                f"the members of a common cause must have one coverage, not {shown(self.coverage)} and "
                f"{shown(unlike[0])}: nothing says which of their shared failures each test would find"
            )
        event = copy.copy(self)
        event._set(rate=share * self.rate, parts=tuple(others))
        return event

    def form_conditions(self) -> Iterable[Condition]:
        """A mean over time divides by no less than a member's whole rate, so a share of it may be 0."""
        return [Condition(self.rate, POSITIVE, self.parameters["rate"].role)] if self.rate.is_Symbol else []

    def __repr__(self) -> str:
        return " or at the tests of ".join([super().__repr__(), *map(repr, self.parts)])


class SawTooth(Law):
    """The availability of a tested component. It falls between the tests, and jumps back at each."""

    has_life = False
    tested: Tested

    def __init__(self, tested: Tested) -> None:
        self._set(parts=(tested,), tested=tested)

    def survival(self, time: Expr) -> Expr:
        hazard = sympy.Add(*(rate * self._age(clock, time) for rate, clock in self.tested.shares()))
        return safe.apply(sympy.exp, [-hazard])

    def _age(self, clock: Clock, time: Expr) -> Expr:
        return clock.age(time)

    @property
    def smooth(self) -> bool:
        return False

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        hazards = (translate(rate) * x.age_in_floats(time, translate) for rate, x in self.tested.shares())
        return pair_from_logarithm(-translate.builder.total(hazards))

    def steps(self) -> Iterator[Step]:
        yield Step(
            "A tested component works if it has not failed since the last test that would have found the "
            "failure. Each share of its rate thus counts for the time since such a test."
        )


class _InLongRun(SawTooth):
    """The same once the first tests are long past."""

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """It adds none to those of the model. A common cause's rate would only repeat them as a product."""
        return ()

    @property
    def names(self) -> frozenset[str]:
        return self.tested.names

    @property
    def record(self) -> Record:
        return Record("cycle", parts=(self.tested.record,))

    def _age(self, clock: Clock, time: Expr) -> Expr:
        return clock.age_in_long_run(time)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return Law.pair(self, time, translate)

    def clocks(self) -> tuple[Clock, ...]:
        return tuple(clock for _, clock in self.tested.shares())

    def between_tests(self, ages: Mapping[Clock, Expr]) -> Law:
        return BetweenTests(self.tested.rate, [(rate, ages[clock]) for rate, clock in self.tested.shares()])

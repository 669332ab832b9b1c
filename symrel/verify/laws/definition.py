"""The base of the verifier's laws. A definition must give `survival`; the rest have defaults."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from mpmath import mp
from numpy.random import Generator
from numpy.typing import NDArray
from sympy import Expr, S, gamma

from symrel.algebra import safe
from symrel.algebra.record import Record
from symrel.verify import numerics
from symrel.verify.chains.chain import DOWN, UP, Chain
from symrel.verify.numerics import Real
from symrel.verify.problem import OutOfReach
from symrel.verify.registry import definition_of

Array = NDArray[Any]
DEAD_FROM_THE_START = -1.0  # This is the life that a simulation deals to a component that never worked.
_MOST_SUMMED_STAGES = 12


class LongRun(NamedTuple):
    """The share of all time that a component works, and its failures per unit of time."""

    availability: Real
    frequency: Real


class LawDefinition(ABC):
    """A law as a textbook defines it. Times and values are numbers of mpmath unless they are `Expr`.

    Attributes:
        kind: The `name` of the law that it defines. A law that the verifier makes of others has none.

    Args:
        record: Its values.
        parts: The laws inside it, where they are not those of the record.
    """

    kind: ClassVar[str]

    def __init__(self, record: Record, parts: Sequence[LawDefinition] = ()) -> None:
        self.record, self.parts = record, tuple(parts or map(law_of, record.parts))

    def value(self, parameter: str) -> Real:
        return numerics.real(self.record[parameter])

    @abstractmethod
    def survival(self, time: Real) -> Real:
        """The probability that the component works at a time, whether or not it was down before."""

    def failure(self, time: Real) -> Real:
        """The probability that it has failed. A form without the subtraction spares digits, and so time."""
        return 1 - self.survival(time)

    def density(self, time: Real) -> Real:
        """The density at a time above 0. A closed form is quicker than this slope."""
        if self.survival(time) < 0.5:
            return -numerics.slope(self.survival, time)
        return numerics.slope(self.failure, time)

    def near(self, time: Real) -> LawDefinition:
        """A law with the same survival and density at this time, and with fewer integrals if it can."""
        return self

    def formula(self, time: Expr) -> Expr:
        """`survival` in symbols. With it a verdict can be a proof."""
        raise OutOfReach("this law is checked in numbers")

    def intensity_and_shape(self) -> tuple[Expr, Expr] | None:
        """The c and b for which it is exp(-c t^b), if it is that. Moments can then be proved too."""
        return None

    def stages(self) -> list[Expr] | None:
        """The rates of the exponential stages that the life is the sum of, if it is such a sum."""
        return None

    def stage_rates(self) -> list[Real] | None:
        """The same in numbers, if they are few and each stage ends."""
        rates = [numerics.real(rate) for rate in self.stages() or ()]
        return rates if rates and all(rates) and len(rates) <= _MOST_SUMMED_STAGES else None

    def chain(self) -> Chain | None:
        """The phases of the component by itself, if it goes through them at constant rates."""
        if not self.timed:
            return Chain({0: self.formula(S.Zero), 1: 1 - self.formula(S.Zero)}, [{}, {}], [UP, DOWN])
        return Chain.of_stages(stages) if (stages := self.stages()) else None

    @property
    def repair(self) -> LawDefinition | None:
        """The law of the time that a crew spends on it; None if it takes no crew."""
        return None

    @property
    def restored(self) -> bool:
        """Whether it can work again after a failure, so that `survival` is not that of its first life."""
        return any(part.restored for part in self.parts)

    def first_life(self) -> LawDefinition:
        """The law of the time to its first failure."""
        if self.restored:
            raise OutOfReach("this law has no definition of its first failure")
        return self

    def mean(self) -> Real:
        """The mean of a life."""
        try:
            return numerics.real(self.mean_formula())
        except OutOfReach:
            return self._area

    @cached_property
    def _area(self) -> Real:
        if self.integrals:
            raise OutOfReach("the mean of this law is one integral inside another")
        with mp.workdps(numerics.DIGITS + 8):
            if not numerics.falls_faster_than_power(self.survival, 1):
                return mp.inf
            return numerics.over_time(self.survival, [*self.landmarks, *self.corners()])

    def mean_formula(self) -> Expr:
        """`mean` in symbols. The integral of exp(-c t^b) is gamma(1 + 1/b) c^(-1/b)."""
        if (stages := self.stages()) and 0 not in stages:
            return sum(1 / rate for rate in stages)
        if (form := self.intensity_and_shape()) is None or form[0] == 0:
            raise OutOfReach("the mean of this law is checked in numbers")
        intensity, shape = form
        return safe.apply(gamma, [1 + 1 / shape]) * safe.power(intensity, -1 / shape)

    def long_run(self) -> LongRun:
        """What is not restored fails once at most, and ends at the limit of its survival function."""
        if self.restored:
            raise OutOfReach("this law has no definition of its long run")
        return LongRun(numerics.limit_of(self.survival), mp.zero)

    def long_run_formula(self) -> LongRun:
        """`long_run` in symbols, for rates that are positive unless they are written as 0."""
        if not self.timed:
            return LongRun(self.formula(S.Zero), S.Zero)
        if self.restored or not (rates := self.stages() or self.intensity_and_shape()):
            raise OutOfReach("the long run of this law is checked in numbers")
        return LongRun(S.One if 0 in rates else S.Zero, S.Zero)

    def settled(self, time: Real) -> Real:
        """`survival` once the start is forgotten. It varies with the time only for a periodic law."""
        return self.long_run().availability

    def rhythms(self) -> list[tuple[Expr, Expr]]:
        """For each series of moments at which `settled` jumps or bends: its period, and its first moment."""
        return [rhythm for part in self.parts for rhythm in part.rhythms()]

    def common_event(self, share: Expr, struck: Sequence[LawDefinition]) -> LawDefinition | None:
        """The event that takes a share of the hazard, and fails these members of a group.

        It is asked of the first of them. None means that the event is a life with that share of this hazard.
        """
        return None

    def groups(self) -> list[tuple[Expr, LawDefinition]]:
        """The share and the law of each group of a mixed lot."""
        return []

    @property
    def timed(self) -> bool:
        return any(part.timed for part in self.parts) if self.parts else True

    @property
    def integrals(self) -> int:
        """How many integrals lie inside one another in `survival`."""
        return max((part.integrals for part in self.parts), default=0)

    def has_light_tail(self, order: float) -> bool:
        """Whether its density falls off fast enough for the lives that end to have a moment of this order."""
        if self.parts:
            return all(part.has_light_tail(order) for part in self.parts)
        return numerics.falls_faster_than_power(self.density, order + 1)

    def split_off_delay(self) -> tuple[Expr, LawDefinition]:
        """A time in which nothing fails, and the life after it. An integral of the density starts there."""
        return S.Zero, self

    def corners(self) -> list[Real]:
        """The times above 0 at which the survival function bends."""
        return [time for part in self.parts for time in part.corners()]

    @cached_property
    def landmarks(self) -> list[Real]:
        """Times that an integral must not pass over: the median of each simple law in it."""
        if self.parts:
            return [time for part in self.parts for time in part.landmarks]
        return [numerics.falling_to(self.survival, self.survival(mp.zero) / 2, 45)] if self.timed else []

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        """Random lives, by default from a table of the survival function.

        Args:
            random: The source of random numbers.
            size: How many to draw.
            seen_at: If given, all that matters is which lives are longer than this time.
        """
        chance = random.random(size)
        if seen_at is not None or not self.timed:
            works = float(self.survival(mp.mpf(seen_at or 0)))
            return np.where(chance < works, np.inf, DEAD_FROM_THE_START)
        times, survivals = self._table
        lives: Array = np.interp(-chance, -survivals, times, left=0, right=np.inf)
        return np.where(chance < float(self.survival(mp.zero)), lives, DEAD_FROM_THE_START)

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Its times crowd around the median, so that a narrow law is drawn as well as a wide one."""
        median = float(self.landmarks[0])
        times = (median if 0 < median < np.inf else 1) * np.exp(np.sinh(np.arange(-5.3, 5.3, 0.002)))
        return times, np.array([float(self.survival(mp.mpf(time))) for time in times])


@lru_cache(maxsize=4096)
def law_of(record: Record) -> LawDefinition:
    law: LawDefinition = definition_of(record.kind, "symrel.verify.laws", LawDefinition)(record)
    return law

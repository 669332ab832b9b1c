"""The base of the verifier's laws. A definition must give `survival`; the rest have defaults."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np
from mpmath import mp
from numpy.random import Generator
from numpy.typing import NDArray
from sympy import Expr, S

from symrel.algebra.record import Record
from symrel.verify import numerics
from symrel.verify.numerics import Real
from symrel.verify.problem import OutOfReach
from symrel.verify.registry import definition_of

Array = NDArray[Any]
DEAD_FROM_THE_START = -1.0  # This is the life that a simulation deals to a component that never worked.


class LawDefinition(ABC):
    """A law as a textbook defines it. Times and values are numbers of mpmath unless they are `Expr`.

    Attributes:
        kind: The `name` of the law that it defines.
    """

    kind: ClassVar[str]

    def __init__(self, record: Record) -> None:
        self.record, self.parts = record, tuple(map(law_of, record.parts))

    def value(self, parameter: str) -> Real:
        return numerics.real(self.record[parameter])

    @abstractmethod
    def survival(self, time: Real) -> Real:
        """The probability that the component works at a time."""

    def failure(self, time: Real) -> Real:
        """The probability that it has failed. A form without the subtraction spares digits, and so time."""
        return 1 - self.survival(time)

    def density(self, time: Real) -> Real:
        """The density at a time above 0. A closed form is quicker than this slope."""
        if self.survival(time) < 0.5:
            return -numerics.slope(self.survival, time)
        return numerics.slope(self.failure, time)

    def formula(self, time: Expr) -> Expr:
        """`survival` in symbols. With it a verdict can be a proof."""
        raise OutOfReach("this law is checked in numbers")

    def intensity_and_shape(self) -> tuple[Expr, Expr] | None:
        """The c and b for which it is exp(-c t^b), if it is that. Moments can then be proved too."""
        return None

    def stage_rates(self) -> list[Real] | None:
        """The rates of the exponential stages that the life is the sum of, if it is such a sum."""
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

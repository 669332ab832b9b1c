"""The probabilities that a repaired system works, and that it is down: at t, or in the long run."""

from collections.abc import Iterator

from symrel.algebra.program import Step
from symrel.engine.reduction import View
from symrel.formula import Formula
from symrel.model.system import System
from symrel.quantities.reliability import Reliability


class Availability(Reliability):
    """It is the structure's own function of the availabilities of independent components."""

    name = "availability"
    title = "Availability"
    letter, works = "A", True
    view = View.OVER_TIME


class Unavailability(Availability):
    name = "unavailability"
    title = "Unavailability"
    letter, works = "U", False

    def own_steps(self) -> Iterator[Step]:
        yield Step("The unavailability is what the availability leaves.", "U = 1 - A", "U = 1 - A")


def availability(system: System, *, steady: bool = False) -> Formula:
    """The probability that the system works at the time `t`, whether or not it was down before.

    Args:
        system: Any system. Without repair or tests, this is its reliability.
        steady: Whether to give the limit for a long time, which is the share of the time that it works.

    >>> unit = sr.Repairable(sr.Exponential(rate="lambda"), repair=sr.Exponential(rate="mu"))
    >>> sr.availability(sr.parallel("a", "b").given(unit), steady=True)
    mu*(2*lambda + mu)/(lambda + mu)^2
    """
    return Formula(Availability.of(system, steady=steady))


def unavailability(system: System, *, steady: bool = False) -> Formula:
    """The probability that the system is down at the time `t`, with its digits however small it is.

    Args:
        system: Any system.
        steady: Whether to give the limit for a long time.

    >>> unit = sr.Repairable(sr.Exponential(rate=1e-9), repair=sr.Exponential(rate=1))
    >>> print(f"{float(sr.unavailability(sr.parallel('a', 'b').given(unit), steady=True)):.8e}")
    9.99999998e-19
    """
    return Formula(Unavailability.of(system, steady=steady))

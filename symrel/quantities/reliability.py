"""The probabilities that a system works, and that it has failed."""

from collections.abc import Iterator

from symrel.algebra.program import Step
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.system_quantity import SystemQuantity


class Reliability(SystemQuantity):
    name = "reliability"
    title = "Reliability"
    letter, works = "R", True
    defined_in_lockstep = True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.label = self.lhs = f"{self.letter}(t)" if "t" in query.names else self.letter

    def definition(self, domain: Domain[V], time: Time) -> V:
        return domain.probability(self.system, time, works=self.works)

    def complement(self, translate: Translator) -> KernelValue:
        return FloatDomain(translate).probability(self.system, translate(self.time), works=not self.works)


class Unreliability(Reliability):
    name = "unreliability"
    title = "Unreliability"
    letter, works = "Q", False

    def own_steps(self) -> Iterator[Step]:
        yield Step("The unreliability is what the reliability leaves.", "Q = 1 - R", "Q = 1 - R")


def reliability(system: System) -> Formula:
    """The probability that the system works; with lifetimes, at the time `t`.

    Args:
        system: Any system. A component without a law has the reliability p_<name>.

    >>> sr.reliability(sr.parallel("a", "b").given(sr.Exponential(rate="r")))
    2*exp(-r*t) - exp(-2*r*t)
    """
    return Formula(Reliability.of(system))


def unreliability(system: System) -> Formula:
    """The probability that the system has failed, with its digits however small it is.

    Args:
        system: Any system.

    >>> float(sr.unreliability(sr.parallel("a", "b", "c").given(sr.FailsWith(1e-9))))
    1e-27
    """
    return Formula(Unreliability.of(system))

"""How often a repaired system fails in the long run, and the mean times that follow from that.

A component's failure is the system's whenever the system turns on that component, so the frequency is the
sum of the components' frequencies times their Birnbaum importances. See Barlow and Proschan, "Statistical
Theory of Reliability and Life Testing", on the availability of coherent systems.
"""

from collections.abc import Iterator
from typing import ClassVar

import sympy

from symrel.algebra.program import Step
from symrel.domains.domain import Domain, IndependentComponents, Time, V
from symrel.engine.fold import Fold
from symrel.errors import ModelError
from symrel.formula import Formula
from symrel.laws.long_run import LongRun
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.requirements import require_coherent
from symrel.quantities.system_quantity import SystemQuantity


class FailureFrequency(SystemQuantity):
    name = "failure_frequency"
    title = "The failure frequency"
    label, lhs = "w", r"\omega"
    requires = (require_coherent,)

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        if not any(
            leaf.has_states or not leaf.has_life
            for x in self.model.distinct_laws
            for leaf in (x, *x.leaves())
        ):
            raise ModelError(
                f"{self.in_words} is that of a repaired system, and nothing here is repaired; give a law "
                "such as Repairable(life, repair=...), or ask for mttf()"
            )

    def _law_of(self, name: str) -> LongRun:
        law = self.system.all_laws[name]
        assert isinstance(law, LongRun), "a quantity of the long run has refused the tested components"
        return law

    def definition(self, domain: Domain[V], time: Time) -> V:
        pair = IndependentComponents(domain, self.system.all_laws, time).pair
        of_laws = {law: domain.frequency_of(law) for law in dict.fromkeys(map(self._law_of, self.relevant))}
        frequencies = {name: of_laws[self._law_of(name)] for name in self.relevant}
        of_core = Fold(domain, self.tree, pair).term(frequencies, order=1, signed=False)
        return domain.nesting(self.system, pair).slope(of_core)

    def own_steps(self) -> Iterator[Step]:
        yield Step(
            "The system fails when a component fails on which it turns. Each w_i is the long-run frequency "
            "of a component's failures, or of a chain's steps from an up state to a down state.",
            "w = sum over i of w_i * dh/dp_i",
            r"\omega = \sum_i \omega_i\,\frac{\partial h}{\partial p_i}",
        )


class Mtbf(FailureFrequency):
    """A mean time is a share of all time, over the frequency.

    Attributes:
        share: That share, in text and in LaTeX.
        works: Whether the time is up time or down time; None for both.
    """

    name = "mtbf"
    title = "The mean time between failures"
    label, lhs = "MTBF", r"\mathrm{MTBF}"
    share: ClassVar[str] = "1"
    works: ClassVar[bool | None] = None

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        for name in self.relevant:
            if self._law_of(name).settles_by_chance:
                reasons = " ".join(self._law_of(name).assumptions()) or "It works for ever, or never again."
                raise ModelError(
                    f"{self.in_words} has no single meaning, since chance decides how {name!r} ends up: "
                    f"{reasons} The availability and the failure frequency are means over those cases"
                )
        if self._stops_failing():
            raise ModelError(
                f"{self.in_words} is not defined: in the long run the system stays up or stays down for good"
            )

    def _stops_failing(self) -> bool:
        """The system is coherent, so it is enough to try it with all that still changes up, and then down."""
        fixed = {name: self._law_of(name).final_outcome for name in self.relevant}
        if None not in fixed.values():
            return True
        if set(fixed.values()) == {None}:
            return False
        outcomes = set()
        for others in (0, 1):
            states = {name: others if works is None else int(works) for name, works in fixed.items()}
            outcomes.add(
                self.symbols().probability(self.system.symbolic().given(0).given(states), sympy.S.Zero)
            )
        return len(outcomes) == 1

    def definition(self, domain: Domain[V], time: Time) -> V:
        share = domain.number(1) if self.works is None else domain.probability(self.system, time, self.works)
        return domain.ratio(share, super().definition(domain, time))

    def own_steps(self) -> Iterator[Step]:
        yield from super().own_steps()
        yield Step(
            f"{self.title} is its share of all time, over the number of failures in that time.",
            f"{self.label} = {self.share}/w",
            rf"{self.lhs} = \frac{{{self.share}}}{{\omega}}",
        )


class MeanUpTime(Mtbf):
    name = "mean_up_time"
    title = "The mean up time"
    label, lhs = "MUT", r"\mathrm{MUT}"
    share, works = "A", True


class MeanDownTime(Mtbf):
    name = "mean_down_time"
    title = "The mean down time"
    label, lhs = "MDT", r"\mathrm{MDT}"
    share, works = "U", False


def failure_frequency(system: System) -> Formula:
    """The system's failures per unit of time, in the long run.

    Args:
        system: A coherent system with repair.

    >>> unit = sr.Repairable(sr.Exponential(rate="lambda"), repair=sr.Exponential(rate="mu"))
    >>> sr.failure_frequency(sr.parallel("a", "b").given(unit))
    2*lambda^2*mu/(lambda + mu)^2
    """
    return Formula(FailureFrequency.of(system, steady=True))


def mean_up_time(system: System) -> Formula:
    """The mean time from the end of one outage to the next, in the long run. The MTTF starts with all new.

    Args:
        system: A coherent system with repair.

    >>> unit = sr.Repairable(sr.Exponential(rate="lambda"), repair=sr.Exponential(rate="mu"))
    >>> sr.mean_up_time(sr.parallel("a", "b").given(unit))
    (2*lambda + mu)/(2*lambda^2)
    """
    return Formula(MeanUpTime.of(system, steady=True))


def mean_down_time(system: System) -> Formula:
    """The mean length of an outage, in the long run.

    Args:
        system: A coherent system with repair.

    >>> unit = sr.Repairable(sr.Exponential(rate="lambda"), repair=sr.Exponential(rate="mu"))
    >>> sr.mean_down_time(sr.parallel("a", "b").given(unit))
    1/(2*mu)
    """
    return Formula(MeanDownTime.of(system, steady=True))


def mtbf(system: System) -> Formula:
    """The long-run mean time from one system failure to the next: the mean up and down times together.

    Args:
        system: A coherent system with repair.

    >>> unit = sr.Repairable(sr.Exponential(mean="m"), repair=sr.Exponential(mean="r"))
    >>> sr.mtbf(sr.series("a").given(unit))
    m + r
    """
    return Formula(Mtbf.of(system, steady=True))

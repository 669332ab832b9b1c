"""Ivanov's gain from selective assembly: the ratio of two mean lives."""

from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition
from symrel.algebra.program import Step
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.errors import ModelError
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.model.query import Query
from symrel.model.selective_assembly import SelectiveAssembly
from symrel.model.system import System, as_system
from symrel.quantities.moments import MeanLife
from symrel.quantities.requirements import require_lifetimes
from symrel.quantities.system_quantity import SystemQuantity


class SelectionGain(SystemQuantity):
    name = "selection_gain"
    title = "The gain from selective assembly"
    label, lhs = "psi", r"\psi"
    requires = (require_lifetimes,)
    varies_with_time = False
    defined_in_lockstep = True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.selective = MeanLife(query)
        self.random = MeanLife(replace(query, subject=self.system.without(SelectiveAssembly)))
        if self.random.may_never_fail or self.random.tail_margin == 0:
            raise ModelError(
                "the gain from selective assembly is a ratio of mean lives, and these are infinite"
            )

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        yield Condition(self.random.tail_margin, POSITIVE, "for finite mean lives, the tail index less 1")

    def nested_integrals(self) -> int:
        """Each mean life counts its own."""
        return 0

    def require_written_form(self) -> None:
        self.random.require_written_form()

    def notes(self) -> Iterator[str]:
        return self.selective.notes()

    def definition(self, domain: Domain[V], time: Time) -> V:
        return domain.ratio(self.selective.definition(domain, time), self.random.definition(domain, time))

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        (front_above, above), (front_below, below) = (
            self.selective.factors(symbols),
            self.random.factors(symbols),
        )
        return sympy.Mul(front_above / front_below, above, 1 / below)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        return self.selective.stable_form(floats, time) / self.random.stable_form(floats, time)

    def own_steps(self) -> Iterator[Step]:
        integral = "Its integral over all time is the mean life."
        at_random, selectively = self.random.reliability_step().rhs, self.selective.reliability_step().rhs
        yield Step("The reliability when assembled at random.", "R(t)", "R(t)", at_random)
        yield Step(integral, "T", "T", self.random.program())
        lives = self.random, self.selective
        yield from dict.fromkeys(step for life in lives for step in life.steps_for_unequal_shapes())
        yield Step("The reliability when assembled selectively.", "R~(t)", r"\tilde{R}(t)", selectively)
        yield Step(integral, "T~", r"\tilde{T}", self.selective.program())
        yield Step("The gain is the ratio of the two.", "psi = T~/T", r"\psi = \tilde{T}/T")


def selection_gain(system: System) -> Formula:
    """Ivanov's psi: the mean life when assembled selectively, over that when assembled at random.

    Args:
        system: A system whose components come from mixed lots, with or without `selective()`.

    >>> lot = sr.Mixture([sr.Weibull(scale=1, shape=2), sr.Weibull(scale=0.2, shape=2)], weights=[0.2])
    >>> round(float(sr.selection_gain(sr.series("x", "y").given(lot))), 6)
    1.402131
    """
    subject = as_system(system)
    if subject.without(SelectiveAssembly).dependences == subject.dependences:
        subject = subject.selective()
    return Formula(SelectionGain.of(subject))

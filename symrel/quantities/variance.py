"""The variance of the time to failure."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.conditions import Condition
from symrel.algebra.program import Step
from symrel.algebra.rewriting import common_factors
from symrel.calculus.tidying import tidied_fraction
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.pieces import integral_in_pieces
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.area import AreaUnderReliability
from symrel.quantities.corners import corners_in_floats, integral_over_life, split_off_delay
from symrel.quantities.moments import MeanLife, Moment

_TWO = sympy.Integer(2)
_LARGEST_WIDE_SHAPE = 4  # A Weibull life of a larger shape is so narrow that M and T^2 nearly cancel.


class Variance(AreaUnderReliability):
    name = "variance"
    title = "The variance of the time to failure"
    label, lhs = "variance", r"\sigma^2"
    varies_with_time = False
    order = _TWO

    @cached_property
    def _delay_and_life(self) -> tuple[Expr, Query]:
        """A delay that all the lives share moves the mean and leaves the variance as it is."""
        delay, system = split_off_delay(self.system)
        return delay, self.query if delay == 0 else replace(self.query, subject=system)

    @property
    def delay(self) -> Expr:
        return self._delay_and_life[0]

    @cached_property
    def mean(self) -> Moment:
        return MeanLife(self._delay_and_life[1])

    @cached_property
    def square(self) -> Moment:
        return Moment(replace(self._delay_and_life[1], values=(_TWO,)))

    def form_conditions(self) -> Iterator[Condition]:
        return (
            self.square.form_conditions()
            if self.model.has_states and self.delay == 0
            else super().form_conditions()
        )

    def nested_integrals(self) -> int:
        return self.square.nested_integrals()

    def require_written_form(self) -> None:
        self.mean.require_written_form()

    def definition(self, domain: Domain[V], time: Time) -> V:
        mean = self.mean.definition(domain, time)
        return domain.total(
            [self.square.definition(domain, time), domain.product([domain.number(-1), mean, mean])]
        )

    def printed_if_finite(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        mean = self.mean.printed_if_finite(symbols, time)
        # SymPy multiplies out (b - a)/2, whose square would then not merge with the (b - a)^2 beside it.
        number, rest = mean.primitive() if self.delay != 0 else (1, mean)
        difference = common_factors(self.square.printed_if_finite(symbols, time) - number**2 * rest**2)
        return tidied_fraction(difference) if self.model.has_states else difference

    def stable_if_finite(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        return floats.builder.finite(self._in_floats(floats, time))

    def _in_floats(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        builder, mean, system = floats.builder, self.mean.in_floats(floats, time), self.mean.system
        shapes = [leaf.decay.shape for law in system.distinct_laws for leaf in law.leaves() if leaf.decay]
        wide = all(shape.is_Rational and shape <= _LARGEST_WIDE_SHAPE for shape in shapes)
        squares = self.square.terms_in_floats(floats.translate, most_cancellation=100 if wide else 1)
        if squares is not None:
            return builder.may_cancel(
                builder.total(squares) - mean * mean, 3 * builder.total(map(abs, squares))
            )

        # The mean square distance from the mean is taken on either side of it, where no term is negative.
        def failed_early(x: KernelValue, gap: KernelValue) -> KernelValue:
            return gap * floats.probability(system, x, works=False)

        before = integral_in_pieces(failed_early, mean, corners_in_floats(system, floats))
        after = integral_over_life(
            system, floats, lambda gap: floats.probability(system, mean + gap), _TWO, mean
        )
        return 2 * (before + after)

    def own_steps(self) -> Iterator[Step]:
        yield self.reliability_step()
        if self.delay != 0:
            yield Step(
                "A delay that all the lives share leaves the variance as it is, so T and M leave it out."
            )
        moments = self.mean, self.square
        yield from dict.fromkeys(step for moment in moments for step in moment.steps_for_unequal_shapes())
        yield Step(
            "The mean life, integrated term by term where that is possible.", "T", "T", self.mean.program()
        )
        yield Step("The second moment, the integral of 2 t R(t).", "M", "M", self.square.program())
        yield Step("The variance is their difference.", "variance = M - T^2", r"\sigma^2 = M - T^2")


def variance(system: System) -> Formula:
    """The variance of the time to failure.

    Args:
        system: A coherent system with lifetimes.

    >>> sr.variance(sr.parallel("a", "b").given(sr.Exponential(rate="r")))
    5/(4*r^2)
    """
    return Formula(Variance.of(system))

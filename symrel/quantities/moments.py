"""The mean time to failure and the higher moments: the integral of k t^(k-1) R(t)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition
from symrel.algebra.program import Step
from symrel.algebra.wright import SpecialFunction
from symrel.calculus.tidying import length, tidied_fraction
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.integration_rules import closed_moment, moment_of_term
from symrel.domains.named_terms import moment_over_names
from symrel.domains.sums_of_terms import Expansion, expand
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.reduction import View
from symrel.engine.whole_chain import life_with_moments
from symrel.errors import TooLargeError
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.chain_life import LifeWithMoments
from symrel.laws.delay import binomial_weights
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.area import MOST_CANCELLATION, AreaUnderReliability
from symrel.quantities.corners import integral_over_life, split_off_delay
from symrel.quantities.explanation import steps_of_states
from symrel.quantities.integration_steps import one_shape_step, unequal_shape_steps
from symrel.quantities.law_moments import (
    moment_by_laws,
    moment_of_sole_law,
    steps_by_laws,
    terms_by_laws_in_floats,
)
from symrel.settings import current_limits
from symrel.syntax.values import ValueReader

_ORDER = "the order of a moment"
_HIGHEST_ORDER_BY_EQUATIONS = 20
_MOST_TERMS_IN_FLOATS = 300
_LONGEST_SPELLED_OUT = 100
_MOST_IRRATIONAL_TERMS = 400  # A plain number with more terms than this is clearer as an integral.


class Moment(AreaUnderReliability):
    name = "moment"
    title = "A moment of the time to failure"
    varies_with_time = False

    def __init__(self, query: Query) -> None:
        self.order = query.values[0] if query.values else sympy.S.One
        self.label = self.lhs = "T" if self.order == 1 else "M"
        super().__init__(query)

    @property
    def view_asked(self) -> View:
        return View.MEAN_LIFE if self.order == 1 else View.FIRST_FAILURE

    @cached_property
    def of_sole_law(self) -> Expr | None:
        return None if self._chain_life else moment_of_sole_law(self.system, self.order)

    @cached_property
    def _chain_life(self) -> LifeWithMoments | None:
        """The system's life as one chain, whose equations give the moment without an integral."""
        if not (self.order.is_Integer and self.order <= _HIGHEST_ORDER_BY_EQUATIONS):
            return None
        return self.system.recall(("life", current_limits()), lambda: life_with_moments(self.system))

    def form_conditions(self) -> Iterator[Condition]:
        """The equations of a chain hold whether or not its roots coincide."""
        if not self._chain_life:
            yield from super().form_conditions()
            return
        yield from (condition for law in self.model.distinct_laws for condition in law.form_conditions())
        yield from self.conditions_of_connection([self._chain_life])

    def nested_integrals(self) -> int:
        return super().nested_integrals() if self.of_sole_law is None else 0

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        yield Condition(self.order, POSITIVE, _ORDER)

    def definition(self, domain: Domain[V], time: Time) -> V:
        area = domain.integral(lambda x: domain.probability(self.system, x), power=self.order)
        return domain.product([domain.value(self.order), area])

    @cached_property
    def _after_delay(self) -> tuple[Expr, list[tuple[Expr, "Moment"]]] | None:
        """A delay that all lives share, to the order; and the binomial terms in the life that follows it."""
        delay, system = split_off_delay(self.system)
        if delay == 0 or (weights := binomial_weights(delay, self.order)) is None:
            return None
        queries = (
            (weight, replace(self.query, subject=system, values=(k,))) for k, weight in weights.items()
        )
        return delay**self.order, [(weight, Moment(query)) for weight, query in queries]

    def _closed_form(self, symbols: SymbolicDomain) -> tuple[Expr, Expr] | None:
        if self._chain_life:
            return sympy.S.One, self._chain_life.written_moment(int(self.order), symbols.define)
        if self._after_delay:
            first, others = self._after_delay
            return sympy.S.One, sympy.Add(first, *(w * sympy.Mul(*x.factors(symbols)) for w, x in others))
        if self.system.submodel and (by_laws := moment_by_laws(self.system, self.order, symbols)) is not None:
            return sympy.S.One, by_laws
        if submodel := self.system.submodel:
            if not self.system.independent_in_each_scenario:
                return None
            return submodel.moment(self.order, self.system.scenarios(), symbols.variable)
        expansion = self.decaying_terms(current_limits().terms)
        if not expansion or expansion.signed or len(expansion.shapes) > 1:
            by_laws = moment_by_laws(self.system, self.order, symbols)
            if by_laws is not None:
                return sympy.S.One, by_laws
        if not expansion:
            return None
        irrational = not self.query.names and expansion.shapes != {1}
        if irrational and len(expansion.terms) > _MOST_IRRATIONAL_TERMS:
            return None
        if self.model.dynamic_gates and _is_long(expansion):
            return sympy.S.One, moment_over_names(expansion, self.order, symbols.define)
        return closed_moment(expansion, self.order)

    def factors(self, symbols: SymbolicDomain) -> tuple[Expr, Expr]:
        """The finite moment as a common factor and the rest, so that a ratio of two can cancel the first."""
        return self._closed_form(symbols) or (sympy.S.One, self.definition(symbols, self.time))

    def printed_if_finite(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        moment = sympy.Mul(*self.factors(symbols))
        return tidied_fraction(moment) if self.model.has_states and not self._chain_life else moment

    def require_written_form(self) -> None:
        if not self.names() or self._chain_life or self.may_never_fail:
            return
        most = current_limits().terms
        try:
            expand(self.system, most)
        except TooLargeError:
            raise TooLargeError(
                f"the closed form has more than {most:,} terms; give the parameters numbers with subs, use "
                "lambdify or code, or raise the limit with sr.limits(terms=...) or --max-terms"
            ) from None

    def terms_in_floats(self, translate: Translator, most_cancellation: float) -> list[KernelValue] | None:
        """The terms of the closed form, if adding them is safe in floating point."""
        if self._chain_life:
            return [self._chain_life.moment_in_floats(int(self.order), translate)]
        expansion = self.decaying_terms(_MOST_TERMS_IN_FLOATS)
        safe_to_add = expansion and expansion.cancellation <= most_cancellation
        if expansion and safe_to_add and all(len(term.shapes) == 1 for term in expansion.terms):
            return [moment_of_term(term, translate(self.order), translate) for term in expansion.terms]
        return terms_by_laws_in_floats(self.system, self.order, translate, most_cancellation)

    def stable_if_finite(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        return floats.builder.finite(self.in_floats(floats, time))

    def in_floats(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        if self._after_delay:
            first, others = self._after_delay
            return floats.value(first) + floats.total(
                floats.value(w) * x.in_floats(floats, time) for w, x in others
            )
        if (terms := self.terms_in_floats(floats.translate, MOST_CANCELLATION)) is not None:
            return floats.builder.total(terms)
        closed = self._closed_form(self.symbols()) if self.system.submodel else None
        # A sum with binomial coefficients may alternate, and then loses its digits as n grows.
        if closed and not closed[1].has(sympy.binomial, sympy.expint, sympy.gamma):
            return floats.value(closed[0]) * floats.value(closed[1])
        area = integral_over_life(
            self.system, floats, lambda x: floats.probability(self.system, x), self.order
        )
        return floats.value(self.order) * area

    def steps(self) -> Iterator[Step]:
        if not self._chain_life:
            yield from super().steps()
            return
        yield from steps_of_states(self.model, self.view_asked)
        yield from self._chain_life.moment_steps(int(self.order), self.query.names)

    def own_steps(self) -> Iterator[Step]:
        yield self.reliability_step()
        if self.order == 1:
            yield Step(
                "The mean life is the area under R(t).",
                "T = integral of R(t) over t > 0",
                r"T = \int_0^\infty R(t)\,\mathrm{d}t",
            )
        else:
            yield Step(
                "The moment of order k.",
                "M = integral of k*t^(k - 1)*R(t) over t > 0",
                r"M = \int_0^\infty k\,t^{k-1} R(t)\,\mathrm{d}t",
            )
        own_steps = list(steps_by_laws(self.system, self.order, self.symbols()))
        yield from own_steps
        if not own_steps and self.of_sole_law is None and not self.program().has(sympy.Integral, sympy.oo):
            expansion = self.decaying_terms(current_limits().terms)
            if not (expansion and expansion.terms) or any(len(x.shapes) == 1 for x in expansion.terms):
                yield one_shape_step(self.order)
        yield from self.steps_for_unequal_shapes()

    def steps_for_unequal_shapes(self) -> Iterator[Step]:
        """The rules that closed the terms of several shapes, with the definitions of their functions."""
        expansion = None if self._chain_life else self.decaying_terms(current_limits().terms)
        if expansion and len(expansion.shapes) > 1 and self.program().has(SpecialFunction, sympy.erfc):
            yield from unequal_shape_steps(expansion, self.order)


def _is_long(expansion: Expansion) -> bool:
    """Whether it is of exponentials, whose coefficients would fill the page if each term spelled them out."""
    lengths = (length(factor) for term in expansion.terms for factor, _ in term.factors)
    return expansion.shapes == {1} and sum(lengths) > _LONGEST_SPELLED_OUT


class MeanLife(Moment):
    name = "mttf"
    title = "The mean time to failure"


def mttf(system: System) -> Formula:
    """The mean time to failure: a closed form where a rule gives one, and otherwise an explicit integral.

    Args:
        system: A coherent system with lifetimes.

    >>> sr.mttf(sr.series("x", "y").given(sr.Weibull(scale="a", shape="b")))
    2^(-1/b)*a*gamma(1 + 1/b)
    """
    return Formula(MeanLife.of(system))


def moment(system: System, order: object) -> Formula:
    """The mean of T^order, where T is the time to failure.

    Args:
        system: A coherent system with lifetimes.
        order: Any positive number, or a symbol.

    >>> sr.moment(sr.series("x").given(sr.Exponential(rate="r")), 2)
    2/r^2
    """
    reader = ValueReader()
    value = reader.read_constant(order, _ORDER)
    Condition(value, POSITIVE, _ORDER).check()
    return Formula(Moment.of(system, reader=reader, values=(value,)))

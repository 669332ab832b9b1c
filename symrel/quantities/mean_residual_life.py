"""The mean life that is left to a system that still works at the time t.

It is the area under R beyond t, over R(t); see Rausand and Høyland, "System Reliability Theory", under mean
residual life. The area under each term is Gradshteyn and Ryzhik, "Table of Integrals", 3.381.9.
"""

from collections.abc import Iterator
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t
from symrel.algebra.program import Step
from symrel.algebra.rewriting import common_factors, quotient
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.scaled import ScaledDomain
from symrel.domains.sums_of_terms import ExpandedTerm, Expansion, intensity
from symrel.domains.symbols import SymbolicDomain
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator, split_exponential
from symrel.laws.terms import Decay
from symrel.model.system import System
from symrel.quantities.area import MOST_CANCELLATION, AreaUnderReliability
from symrel.quantities.corners import integral_over_life

_MOST_TERMS = 300  # A longer sum is clearer as an integral.


class MeanResidualLife(AreaUnderReliability):
    name = "mean_residual_life"
    title = "The mean residual life"
    label = lhs = "m(t)"

    def definition(self, domain: Domain[V], time: Time) -> V:
        area = domain.integral(lambda further: domain.probability(self.system, time + further))
        return domain.ratio(area, domain.probability(self.system, time))

    @cached_property
    def _expansion(self) -> Expansion | None:
        """R(t) term by term, if each term has one shape and so a known area."""
        expansion = self.decaying_terms(_MOST_TERMS)
        if expansion and expansion.terms and all(len(term.shapes) == 1 for term in expansion.terms):
            return expansion
        return None

    @cached_property
    def _decay_of_submodel(self) -> Decay | None:
        """Any number of Weibull lives of one shape in series are one Weibull life."""
        submodel = self.system.submodel
        if not submodel or self.system.causes_of_dependence:
            return None
        return submodel.decay(self.system.all_laws)

    def printed_if_finite(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        if decay := self._decay_of_submodel:
            return _life_left(decay, symbols.probability(self.system, time))
        if self._expansion is None:
            return self.definition(symbols, time)
        terms = self._expansion.terms
        area = sympy.Add(*(part for term in terms for part in _area_beyond(term, time)))
        return quotient(
            common_factors(area), common_factors(sympy.Add(*(_term_at(term, time) for term in terms)))
        )

    def stable_if_finite(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        expansion, at_time = self._expansion, floats.translate.where(t, time)
        if expansion and expansion.cancellation <= MOST_CANCELLATION and expansion.shapes == {1}:
            return _from_exponentials(expansion, at_time)
        if decay := self._decay_of_submodel:
            return _life_left_in_floats(decay, floats, time)
        if not ScaledDomain.suits(self.system):
            return self.definition(floats, time)
        scaled = ScaledDomain(floats.translate)
        now = scaled.probability(self.system, time)

        def share_left(further: KernelValue) -> KernelValue:
            return scaled.ratio(scaled.probability(self.system, time + further), now).plain()

        life = integral_over_life(self.system, floats, share_left, start=time)
        # Each ratio takes the difference of two depths, and so has their rounding.
        return floats.builder.may_cancel(life, life * now.depth)

    def own_steps(self) -> Iterator[Step]:
        yield self.reliability_step()
        yield Step(
            "The mean residual life is the area under R beyond t, among the systems that still work at t.",
            "m(t) = (integral of R(t + x) over x > 0)/R(t)",
            r"m(t) = \frac{1}{R(t)} \int_0^\infty R(t + x)\,\mathrm{d}x",
        )


def _life_left(decay: Decay, works: Expr) -> Expr:
    """`works` is the reliability now, which is one exponential, or 1 at the start."""
    if decay.shape == 1 or works == 1:
        return decay.moment(sympy.S.One)
    depth = -works.args[0] if isinstance(works, sympy.exp) else -sympy.log(works)
    return decay.scale / decay.exponent * sympy.uppergamma(safe.hold(1 / decay.shape), depth) / works


def _life_left_in_floats(decay: Decay, floats: FloatDomain, time: KernelValue) -> KernelValue:
    """R(t + x)/R(t) is taken by the difference of its two exponents, which does not underflow."""
    scale, shape = floats.value(decay.scale), floats.value(decay.shape)
    if decay.shape == 1:
        return scale

    def survives(x: KernelValue) -> KernelValue:
        share = -(-shape * (x / time).apply("log1p")).apply("expm1")
        return (-(((time + x) / scale) ** shape) * share).apply("exp")

    return floats.integral(survives)


def _exponent(term: ExpandedTerm, time: Expr) -> Expr:
    """The c t^b of a term's factor exp(-c t^b)."""
    (first, count), *others = term.decays
    if others or first.shape == 1:
        return intensity(term.decays) * safe.power(time, first.exponent)
    return count * safe.power(time / safe.hold(first.scale), first.exponent)


def _term_at(term: ExpandedTerm, time: Expr) -> Expr:
    return sympy.Mul(*term.front(), time**term.power, safe.apply(sympy.exp, [-_exponent(term, time)]))


def _area_beyond(term: ExpandedTerm, time: Expr) -> list[Expr]:
    """The integral of a term from `time` on, as terms of a sum."""
    shape, c, n = term.decays[0][0].exponent, intensity(term.decays), term.power
    if shape == 1:
        # Integrating by parts lowers the power of t, one step at a time.
        front = sympy.Mul(*term.front(), safe.apply(sympy.exp, [-_exponent(term, time)]))
        return [front * sympy.ff(n, k) * time ** (n - k) / c ** (k + 1) for k in range(n + 1)]
    order = sympy.Integer(n + 1) / shape
    tail = sympy.uppergamma(safe.hold(order), _exponent(term, time))
    (first, count), *others = term.decays
    root = (
        safe.power(c, -order) if others else first.scale ** (n + 1) * safe.power(sympy.Integer(count), -order)
    )
    return [sympy.Mul(*term.front(), root, tail, 1 / shape)]


def _from_exponentials(expansion: Expansion, translate: Translator) -> KernelValue:
    """Both sums are scaled to the term that lasts longest, so that neither underflows."""
    terms = [_term_at(term, t) for term in expansion.terms]
    areas = [part for term in expansion.terms for part in _area_beyond(term, t)]
    depth = translate.builder.extreme("min", (translate(split_exponential(term)[1]) for term in terms))
    return translate.builder.ratio(
        translate.exponential_sum(areas, depth), translate.exponential_sum(terms, depth)
    )


def mean_residual_life(system: System) -> Formula:
    """The mean of the life that is left, for a system that still works at the time `t`.

    Args:
        system: A coherent system with lifetimes.

    >>> sr.mean_residual_life(sr.series("a", "b").given(sr.Exponential(rate="r")))
    1/(2*r)
    """
    return Formula(MeanResidualLife.of(system))

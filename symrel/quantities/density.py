"""The density of a system's time to failure, and its hazard.

The density is the sum, over the components, of each one's density times its Birnbaum importance; see Barlow
and Proschan, "Importance of System Components and Fault Tree Events".
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.program import Step
from symrel.algebra.rewriting import common_factors
from symrel.domains.domain import Domain, IndependentComponents, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.fold import Fold
from symrel.engine.polynomials import Polynomial
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.model.system import System
from symrel.quantities.requirements import require_lifetimes
from symrel.quantities.system_quantity import SystemQuantity

_MOST_WRITTEN_TERMS = 12  # With more lifetimes than this, the terms share their parts as definitions.


class Density(SystemQuantity):
    name = "density"
    title = "The density of the time to failure"
    label = lhs = "f(t)"
    requires = (require_lifetimes,)
    needs_far_tail = True

    def definition(self, domain: Domain[V], time: Time) -> V:
        return domain.mean(self.system, time, lambda components: self._chain_rule(domain, components))

    def _chain_rule(self, domain: Domain[V], components: IndependentComponents) -> V:
        densities = components.densities(self.tree.components)
        of_core = Fold(domain, self.tree, components.pair).term(densities, order=1, signed=False)
        return domain.nesting(self.system, components.pair).slope(of_core)

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        def given(components: IndependentComponents) -> Expr:
            return symbols.nesting(self.system, components.pair).slope(
                self._term_by_term(symbols, components)
            )

        return symbols.mean(self.system, time, given)

    def _term_by_term(self, symbols: SymbolicDomain, components: IndependentComponents) -> Expr:
        densities = components.densities(self.tree.components)
        if len(distinct := set(densities.values())) == 1:
            slope = symbols.of_like_components(self.tree, components.pair, self._sum_of_importances)
            if slope is not None:
                return distinct.pop() * _lowest_power_out(slope)
        fold = Fold(symbols, self.tree, components.pair)
        if len(densities) > _MOST_WRITTEN_TERMS:
            return fold.term(densities, order=1, signed=False)
        return common_factors(symbols.total(f * fold.derivative([name]) for name, f in densities.items()))

    def _sum_of_importances(self, fold: Fold[Polynomial], _: Polynomial) -> Polynomial:
        """The slope in the one reliability p. The fold's variable may be 1 - p, which turns the sign."""
        reliability = fold.pairs[self.tree.components[0]].works
        return fold.outcome(True).derivative(0) * reliability.derivative(0)

    def own_steps(self) -> Iterator[Step]:
        yield Step(
            "By the chain rule, each component's density counts as much as the system "
            "depends on that component.",
            "f(t) = -dR/dt = sum over i of f_i(t) * dh/dp_i",
            r"f(t) = -\frac{\mathrm{d}R}{\mathrm{d}t} = \sum_i f_i(t)\,\frac{\partial h}{\partial p_i}",
        )


class Hazard(Density):
    name = "hazard"
    title = "The hazard"
    label, lhs = "lambda(t)", r"\lambda(t)"

    def definition(self, domain: Domain[V], time: Time) -> V:
        return domain.ratio(super().definition(domain, time), domain.probability(self.system, time))

    @cached_property
    def _of_core(self) -> "Hazard | None":
        """The hazard of one copy of the core, where that of the sub-models around it follows from it."""
        if self.system.submodel and not self.system.causes_of_dependence:
            return Hazard(replace(self.query, subject=self.system.core))
        return None

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        if not self._of_core:
            return super().stable_form(floats, time)
        nesting = floats.nesting(self.system, IndependentComponents(floats, self.system.all_laws, time).pair)
        return nesting.hazard(self._of_core.stable_form(floats, time))

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        if self._of_core:
            pair = IndependentComponents(symbols, self.system.all_laws, time).pair
            return symbols.nesting(self.system, pair).hazard(self._of_core.printed_form(symbols, time))
        in_series = self.tree.top.kind == "series" and len(self.tree.modules) == 1
        if in_series and not self.system.causes_of_dependence:
            # The hazards of independent components in series add up.
            components = IndependentComponents(symbols, self.system.all_laws, time)
            densities = components.densities(self.tree.components)
            own = {name: self.system.all_laws[name].hazard_at(time) for name in densities}
            return symbols.total(
                f / components.pair(name).works if own[name] is None else own[name]
                for name, f in densities.items()
            )
        works = _lowest_power_out(symbols.probability(self.system, time))
        return super().printed_form(symbols, time) / works

    def own_steps(self) -> Iterator[Step]:
        yield from super().own_steps()
        yield Step(
            "The hazard is the density among the survivors.",
            "lambda(t) = f(t)/R(t)",
            r"\lambda(t) = \frac{f(t)}{R(t)}",
        )


def _lowest_power_out(polynomial: Expr) -> Expr:
    """A polynomial in one exponential, with the lowest power in front, where a ratio can cancel it."""
    powers = [term.as_coeff_Mul()[1] for term in sympy.Add.make_args(polynomial)]
    if len(powers) == 1 or not all(isinstance(power, sympy.exp) for power in powers):
        return polynomial
    exponents = [power.args[0].as_coeff_Mul() for power in powers]
    if len({rest for _, rest in exponents}) > 1:
        return polynomial
    lowest = sympy.exp(max(size for size, _ in exponents) * exponents[0][1])
    content, rest = sympy.Add(*(term / lowest for term in polynomial.args)).primitive()
    return sympy.Mul(content, lowest, rest)


def density(system: System) -> Formula:
    """The density of the system's time to failure, -dR/dt.

    Args:
        system: A coherent system with lifetimes.

    >>> sr.density(sr.series("a", "b").given(sr.Exponential(rate="r")))
    2*r*exp(-2*r*t)
    """
    return Formula(Density.of(system))


def hazard(system: System) -> Formula:
    """The failure rate among the systems that still work, f(t)/R(t).

    Args:
        system: A coherent system with lifetimes.

    >>> sr.hazard(sr.series("x").given(sr.Weibull(scale="a", shape="b")))
    b*(t/a)^(b - 1)/a
    """
    return Formula(Hazard.of(system))

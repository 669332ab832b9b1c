"""The probability that a component's failure is the one that fails the system.

See Barlow and Proschan, "Importance of System Components and Fault Tree Events". Their lives are continuous.
Here a component may also be dead from the start; those that are count as failing at t = 0, in random order.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.domains.domain import Domain, IndependentComponents, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.polynomial_forms import as_rational, like_polynomial
from symrel.domains.sums_of_terms import expand, intensity
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.fold import Fold
from symrel.engine.polynomials import Polynomials, monomials
from symrel.errors import ModelError, TooLargeError
from symrel.kernel.builder import KernelValue
from symrel.kernel.pieces import MOST_CUTS, integral_over_time_in_pieces
from symrel.laws.law import Law
from symrel.model.query import Query
from symrel.quantities.component_measure import Caption, ComponentMeasure
from symrel.quantities.corners import corners_in_floats
from symrel.quantities.requirements import require_independent, require_lifetimes, require_like_units
from symrel.settings import current_limits

_START = sympy.S.Zero


class BarlowProschan(ComponentMeasure):
    name = "barlow_proschan"
    caption = Caption(
        "Barlow-Proschan importance",
        "BP",
        "integral of f_i(t) * dh/dp_i over t > 0",
        r"\int_0^\infty f_i(t)\,\frac{\partial h}{\partial p_i}\,\mathrm{d}t",
    )
    requires = (require_independent, require_lifetimes, require_like_units)
    varies_with_time = False
    integrals = 1

    def __init__(self, query: Query) -> None:
        if query.steady or any(law.restored for law in query.system.distinct_laws):
            raise ModelError(
                f"{self.caption.title} is the chance of causing the one failure of a system that is not "
                "repaired; with repair or in the long run, ask for birnbaum or criticality"
            )
        super().__init__(query)

    @property
    def law(self) -> Law:
        return self.system.all_laws[self.component]

    @property
    def _may_be_dead_at_the_start(self) -> bool:
        return bool(self.law.survival(_START) != 1)

    def names(self) -> frozenset[str]:
        return super().names() if self._of_structure is None else self.names_of(())

    def definition(self, domain: Domain[V], time: Time) -> V:
        later = domain.integral(lambda x: self._rate_of_fatal_failures(domain, x))
        if not self._may_be_dead_at_the_start:
            return later
        return domain.total([self._at_the_start(domain), later])

    def _rate_of_fatal_failures(self, domain: Domain[V], time: Time) -> V:
        if not self.law.timed:
            return domain.number(0)
        return domain.product([domain.density_of(self.law, time), self._critical(domain, time)])

    def _critical(self, domain: Domain[V], time: Time) -> V:
        components = IndependentComponents(domain, self.system.all_laws, time)
        return domain.derivative_of_system(self.system, components.pair, [self.component])

    def _at_the_start(self, domain: Domain[V]) -> V:
        """Each dead component draws a uniform place in the order. Before u lie a share u of them."""
        start = IndependentComponents(domain, self.system.all_laws, domain.number(0))

        def critical(x: Time) -> V:
            # The place is u = 1/(1 + x), so that x runs over all positive numbers, as a time does.
            u = 1 / (1 + x)

            def pair(name: str) -> Pair:
                works, fails = start.pair(name)
                return (
                    Pair(works + x * u * fails, u * fails)
                    if fails != domain.number(0)
                    else Pair(works, fails)
                )

            of_core = Fold(domain, self.tree, pair).derivative([self.component])
            return domain.product([u * u, of_core, *domain.nesting(self.system, pair).derivatives()])

        return domain.product([start.pair(self.component).fails, domain.integral(critical)])

    @cached_property
    def _of_structure(self) -> Expr | None:
        """With one law for all, the integral over time is one over that law's reliability, from 0 to 1."""
        if submodel := self.system.submodel:  # Like units are equally likely to be the last straw.
            units_alone = isinstance(self.system.core.structure, str)
            return 1 / submodel.size if units_alone and self.law.surely_fails else None
        # A mixture or a standby keeps its integral, since programs call its function with those parameters.
        if len(self.system.distinct_laws) > 1 or self.law.parts or not self.law.surely_fails:
            return None
        slope = like_polynomial(self.tree, lambda fold, _: fold.derivative([self.component]))
        if slope is None:
            return None
        return sympy.Add(*(as_rational(c) / (power + 1) for (power, _), c in monomials(slope)))

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        if self._of_structure is not None:
            return self._of_structure
        if self.system.submodel:
            return self.definition(symbols, time)
        later = self._closed_integral()
        if later is None:
            later = symbols.integral(lambda x: self._rate_of_fatal_failures(symbols, x))
        if not self._may_be_dead_at_the_start:
            return later
        try:
            return self._closed_at_the_start() + later
        except TooLargeError:
            return self._at_the_start(symbols) + later

    def _closed_integral(self) -> Expr | None:
        """Among Weibull lives of one shape, each term gives the component's share of their intensity."""
        if not (own := self.law.decay):
            return None
        try:
            most_terms = current_limits().terms // 10
            slope = expand(self.system, most_terms, lambda fold: fold.derivative([self.component]))
        except TooLargeError:
            return None
        if not slope or not slope.shapes <= {own.shape} or any(term.power for term in slope.terms):
            return None
        shares = (
            sympy.Mul(*x.front(), own.intensity, 1 / intensity([(own, 1), *x.decays])) for x in slope.terms
        )
        return sympy.Add(*shares)

    def _closed_at_the_start(self) -> Expr:
        """The slope is a polynomial in u times each risk at the start, and u^n integrates to 1/(n + 1)."""
        dead = {name: 1 - self.system.all_laws[name].survival(_START) for name in self.tree.components}
        risks = list(dict.fromkeys(risk for risk in dead.values() if risk != 0))
        algebra = Polynomials(max(len(risks), 1), current_limits().terms // 10)
        variable = {sympy.S.Zero: algebra.number(0), **dict(zip(risks, algebra.variables, strict=False))}
        pairs = {name: Pair.from_works(1 - variable[risk]) for name, risk in dead.items()}
        slope = Fold(algebra, self.tree, pairs.__getitem__).derivative([self.component])
        terms = (
            as_rational(c) * sympy.Mul(*map(sympy.Pow, risks, powers)) / (sum(powers) + 1)
            for powers, c in monomials(slope)
        )
        return (1 - self.law.survival(_START)) * sympy.Add(*terms)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        if self._of_structure is not None:
            return floats.value(self._of_structure)
        builder = floats.builder
        total = self._at_the_start(floats) if self._may_be_dead_at_the_start else builder.number(0)
        if not self.law.timed:
            return total
        # A narrow density needs more panels than the definition takes, or the first ones could miss it.
        sharpest = builder.extreme(
            "max", (law.sharpness(floats.translate) for law in self.system.distinct_laws)
        )
        units = floats.value(self.system.submodel.size) if self.system.submodel else len(self.relevant)
        panels = 32 + 2 * sharpest * builder.call("sqrt", units)
        return total + self._later_in_floats(floats, panels)

    def _later_in_floats(self, floats: FloatDomain, panels: KernelValue) -> KernelValue:
        """The integral is cut at the corners, or it could miss a density that is 0 but for a short time.

        It runs over the time since the law's delay, at which the density may have a pole.
        """
        delay, life = (
            floats.value(self.law.delay),
            self.law if self.law.delay == 0 else self.law.without_delay(),
        )
        cuts = corners_in_floats(self.system, floats)
        if not 0 < len(cuts) <= MOST_CUTS:
            cuts = list(map(floats.value, self.law.corners()))
        if len(cuts) > MOST_CUTS:
            return floats.builder.number(math.nan)

        def rate(x: KernelValue) -> KernelValue:
            return floats.product([floats.density_of(life, x), self._critical(floats, delay + x)])

        return integral_over_time_in_pieces(rate, floats.number(1), [cut - delay for cut in cuts], panels)

    def own_steps(self) -> Iterator[Step]:
        yield from super().own_steps()
        if self._may_be_dead_at_the_start:
            yield Step(
                "To this comes the chance that it is dead from the start and fails the system at t = 0, "
                "where the components that are dead then are taken in random order."
            )

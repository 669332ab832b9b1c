"""The base of the quantities that are an area under R(t), and so may be infinite."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import POSITIVE
from symrel.algebra.special import IfPositive
from symrel.domains.domain import Domain, V
from symrel.domains.floats import FloatDomain
from symrel.domains.sums_of_terms import Expansion, expand
from symrel.domains.symbols import SymbolicDomain
from symrel.domains.tail_index import tail_margin
from symrel.errors import TooLargeError
from symrel.kernel.builder import KernelValue
from symrel.model.query import Query
from symrel.quantities.requirements import require_lifetimes
from symrel.quantities.system_quantity import SystemQuantity

MOST_CANCELLATION = 3_000  # Terms are added in floats while their sizes exceed their sum by no more.


class AreaUnderReliability(SystemQuantity):
    """A subclass sees only to a finite area. This class adds the cases of an infinite one.

    Those are a system that may never fail, and a tail that is too heavy.

    Attributes:
        order: That of the highest moment of the life that the quantity takes.
    """

    order: Expr = sympy.S.One
    requires = (require_lifetimes,)
    integrals = 1
    defined_in_lockstep = True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        # An infinite area names no rate, but holds only while a state that never fails can be reached.
        self.rests_on_cancelled_parameters |= self.model.has_states and self.may_never_fail

    @abstractmethod
    def printed_if_finite(self, symbols: SymbolicDomain, time: Expr) -> Expr: ...

    def stable_if_finite(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        return floats.builder.finite(super().stable_form(floats, time))

    def decaying_terms(self, most_terms: int) -> Expansion | None:
        """R(t) term by term, less the chance of never failing; None if it has no such terms, or too many."""
        try:
            expansion = expand(self.system, most_terms)
        except TooLargeError:
            return None
        return expansion.decaying() if expansion else None

    def _chance_of_lasting(self, domain: Domain[V]) -> V:
        """The probability of never failing. Only whether it is 0 counts, which no dependence changes."""
        zero = domain.number(0)
        nothing_lasts = all(domain.pair_of(law, sympy.oo).works == zero for law in self.system.distinct_laws)
        if nothing_lasts and self.relevant:
            return zero
        # A chance such as exp(-a/b) is never 0, though it can underflow. One half stands in for it.
        lasting = {name: sympy.S.Half for name, law in self.system.laws.items() if law.surely_may_last}
        system = replace(self.system, dependences=())
        return domain.probability(system.given(lasting) if lasting else system, sympy.oo)

    @cached_property
    def may_never_fail(self) -> bool:
        return bool(self._chance_of_lasting(self.symbols()) != 0)

    @cached_property
    def tail_margin(self) -> Expr:
        return tail_margin(self.system, self.order)

    def _surely_lasts(self, chance: Expr) -> bool:
        """Whether the chance of never failing is above 0 wherever the written formula holds."""
        if not chance.free_symbols or not self.model.has_states:
            return bool(chance != 0 and not chance.free_symbols)
        positive = (
            x.expr for law in self.model.distinct_laws for x in law.form_conditions() if x.range == POSITIVE
        )
        return bool(chance.xreplace({x: sympy.Dummy(positive=True) for x in positive}).is_positive)

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        chance = self._chance_of_lasting(symbols)
        if self.tail_margin == 0 or self._surely_lasts(chance):
            return sympy.oo
        if_it_fails = IfPositive(self.tail_margin, self.printed_if_finite(symbols, time), sympy.oo)
        if chance.is_Symbol and chance.name in self.query.names:
            if_it_fails = safe.substitute(if_it_fails, {chance: sympy.S.Zero})
        return IfPositive(chance, sympy.oo, if_it_fails)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        builder = floats.builder
        # A spreadsheet has no infinity. There a rate of 0 ends in an error where the area is infinite.
        if builder.for_spreadsheet and not self.may_never_fail:
            return self._stable_if_it_fails(floats, time)
        chance = self._chance_of_lasting(floats)
        if chance.constant is not None and self.may_never_fail and not self.names():
            return builder.number(math.inf)
        return builder.choose(0, chance, math.inf, self._stable_if_it_fails(floats, time))

    def _stable_if_it_fails(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        if self.tail_margin == 0:
            return floats.builder.number(math.inf)
        # This is 1 or 0, or NaN where rounding hides the sign. The product passes that NaN on.
        is_light = floats.value(IfPositive(self.tail_margin, 1, 0))
        return floats.builder.choose(is_light, 0.5, math.inf, is_light * self.stable_if_finite(floats, time))

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self.may_never_fail:
            link = "where" if self._chance_of_lasting(self.symbols()).free_symbols else "because"
            cause = "components that never fail can keep the system working"
            yield f"It is infinite {link} {'the top may never fail' if self.model.dynamic_gates else cause}."
        if self.tail_margin == 0 and not self.may_never_fail:
            yield "It is infinite because the reliability falls too slowly, as a low power of t."
        for law in self.system.distinct_laws:
            yield from law.assumptions_as_a_life()

"""The base of the quantities that are an area under R(t), and so infinite if the system may never fail."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.special import IfPositive
from symrel.domains.domain import Domain, V
from symrel.domains.floats import FloatDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.kernel.builder import KernelValue
from symrel.quantities.requirements import require_lifetimes
from symrel.quantities.system_quantity import SystemQuantity


class AreaUnderReliability(SystemQuantity):
    """A subclass sees only to a system that surely fails. This class adds the infinite case.

    A heavy tail makes the area infinite too. A law's own moment says so; an integral is refused as divergent.
    """

    requires = (require_lifetimes,)
    integrals = 1
    defined_in_lockstep = True

    @abstractmethod
    def printed_if_finite(self, symbols: SymbolicDomain, time: Expr) -> Expr: ...

    def stable_if_finite(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        return floats.builder.finite(super().stable_form(floats, time))

    def _chance_of_lasting(self, domain: Domain[V]) -> V:
        """The probability of never failing. Only whether it is 0 counts, which no dependence changes."""
        nothing_lasts = all(law.survival_at_infinity() == 0 for law in self.system.distinct_laws)
        if nothing_lasts and self.relevant:
            return domain.number(0)
        return domain.probability(replace(self.system, dependences=()), sympy.oo)

    @cached_property
    def may_be_infinite(self) -> bool:
        return bool(self._chance_of_lasting(self.symbols()) != 0)

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        if not self.may_be_infinite:
            return self.printed_if_finite(symbols, time)
        chance = self._chance_of_lasting(symbols)
        if not chance.free_symbols:
            return sympy.oo
        finite = self.printed_if_finite(symbols, time)
        if chance.is_Symbol and chance.name in self.query.names:
            finite = safe.substitute(finite, {chance: sympy.S.Zero})
        return IfPositive(chance, sympy.oo, finite)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        builder = floats.builder
        # A spreadsheet has no infinity. There a rate of 0 ends in an error where the area is infinite.
        if builder.for_spreadsheet and not self.may_be_infinite:
            return self.stable_if_finite(floats, time)
        chance = self._chance_of_lasting(floats)
        if chance.constant is not None and self.may_be_infinite and not self.names():
            return builder.number(math.inf)
        return builder.choose(0, chance, math.inf, self.stable_if_finite(floats, time))

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self.may_be_infinite:
            link = "where" if self._chance_of_lasting(self.symbols()).free_symbols else "because"
            yield f"It is infinite {link} components that never fail can keep the system working."
        for law in self.system.distinct_laws:
            yield from law.assumptions_as_a_life()

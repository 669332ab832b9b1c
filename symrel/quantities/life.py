"""The time at which reliability has fallen to a given level."""

import math
from collections.abc import Iterator
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import LEVEL, Condition
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.algebra.special import IfPositive
from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.symbols import SymbolicDomain
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.model.system import System
from symrel.quantities.inversion import Inversion, inversion_of
from symrel.quantities.requirements import require_lifetimes
from symrel.quantities.system_quantity import SystemQuantity
from symrel.syntax.values import ValueReader

_LEVEL = "the level of reliability"


class Life(SystemQuantity):
    """It is 0 if R(0) is already down to the level, and infinite if R(t) never gets there."""

    name = "life"
    title = "The life at a given reliability"
    label = lhs = "t_R"
    requires = (require_lifetimes,)
    varies_with_time = False
    defined_in_lockstep = True

    @property
    def level(self) -> Expr:
        return self.query.values[0]

    @cached_property
    def inversion(self) -> Inversion | None:
        return inversion_of(self.system)

    @property
    def _only_approaches_its_limit(self) -> bool:
        """Without a corner, a curve that falls at all stays above its limit for ever."""
        return all(law.smooth for law in self.system.distinct_laws)

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        yield Condition(self.level, LEVEL, _LEVEL)

    def definition(self, domain: Domain[V], time: Time) -> V:
        return domain.root(self.system, self.level)

    def printed_form(self, symbols: SymbolicDomain, time: Expr) -> Expr:
        if self.inversion:
            return self.inversion.formula(safe.hold(self.level))
        root, at_the_end = self.definition(symbols, time), symbols.probability(self.system, sympy.oo)
        if at_the_end == 0 or not self._only_approaches_its_limit:
            return root
        # No search can tell a level that is only approached from one that is reached very late.
        at_the_start = symbols.probability(self.system, sympy.S.Zero)
        life = IfPositive(self.level - at_the_end, root, sympy.oo)
        return life if at_the_start == 1 else IfPositive(at_the_start - self.level, life, 0)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        builder, translate = floats.builder, floats.translate
        level = Pair(translate(self.level), translate.complement(self.level))
        life = self.inversion.in_floats(level, translate) if self.inversion else None
        if life is not None:
            return life
        life = self.definition(floats, time)
        if not floats.probability(self.system, sympy.oo).is_exactly(0):
            left_at_the_end = floats.excess(self.system, sympy.oo, self.level)
            if self._only_approaches_its_limit:
                life = builder.choose(left_at_the_end, 0, life, math.inf)
            else:
                life = builder.choose(0, left_at_the_end, math.inf, life)
        start = builder.number(0)
        if not floats.probability(self.system, start, works=False).is_exactly(0):
            life = builder.choose(0, floats.excess(self.system, start, self.level), life, 0)
        return life

    def own_steps(self) -> Iterator[Step]:
        yield self.reliability_step()
        if self.inversion:
            how = "It can be solved for t in closed form."
        else:
            how = "It has no closed form, and is found as a root."
        yield Step(f"The life is the first time at which R(t) is down to the level. {how}")


def life(system: System, reliability: object = 0.9) -> Formula:
    """The time at which the reliability has fallen to a level.

    Args:
        system: A coherent system with lifetimes.
        reliability: The level, a number or a formula strictly between 0 and 1. 0.9 gives the B10 life.

    >>> sr.life(sr.series("x").given(sr.Weibull(scale="a", shape="b")), reliability="R")
    a*(-log(R))^(1/b)
    """
    reader = ValueReader()
    level = reader.read_constant(reliability, _LEVEL)
    return Formula(Life.of(system, reader=reader, values=(level,)))

"""Cold standby: units that are used one after another, so that the life is the sum of theirs."""

from collections.abc import Iterable
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.conditions import Condition
from symrel.algebra.pair import Pair
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Tail
from symrel.kernel.translator import Translator
from symrel.laws.convolution import Convolution
from symrel.laws.delay import Delayed
from symrel.laws.gamma import Gamma
from symrel.laws.law import MOST_STAGES, Law
from symrel.laws.mixture import Mixture
from symrel.laws.registry import read_parts
from symrel.laws.stages import Stages, one_spelling
from symrel.laws.terms import SurvivalTerm
from symrel.syntax.law_text import LawCall


class ColdStandby(Law):
    """The units as the user gave them. The mathematics is that of `_sum`, the simplest law of their sum."""

    name = "cold_standby"
    tabular = False

    def __init__(self, laws: Iterable[object]) -> None:
        parts, notation = read_parts(laws, "ColdStandby")
        units: list[Law] = []
        for part in parts:
            units += part.parts if isinstance(part, ColdStandby) else [part]
        self._set(parts=tuple(units), notation=notation)

    @classmethod
    def from_text(cls, call: LawCall) -> Law:
        if call.keywords:
            raise ModelError("cold_standby takes only laws, as in cold_standby(law, law)")
        return cold_standby(*call.positional)

    @cached_property
    def _sum(self) -> Law:
        return _sum_of(self.parts)

    def survival(self, time: Expr) -> Expr:
        return self._sum.survival(time)

    def density(self, time: Expr) -> Expr:
        return self._sum.density(time)

    def terms(self) -> list[SurvivalTerm] | None:
        return self._sum.terms()

    def stage_rates(self) -> tuple[Expr, ...] | None:
        of_units = [rates for unit in self.parts if (rates := unit.stage_rates()) is not None]
        return sum(of_units, ()) if len(of_units) == len(self.parts) else None

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return self._sum.pair(time, translate)

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        return self._sum.tail(time, translate)

    def moment(self, order: Expr) -> Expr | None:
        """Unless the sum has a moment of its own, it follows from those of the units, one by one."""
        if (own := self._sum.moment(order)) is not None:
            return own
        first, *spares = self.parts
        return Convolution(first, ColdStandby(spares) if spares[1:] else spares[0]).moment(order)

    def survival_at_infinity(self) -> Expr:
        return 1 - sympy.Mul(*(1 - unit.survival_at_infinity() for unit in self.parts))

    @property
    def delay(self) -> Expr:
        return sympy.Add(*(unit.delay for unit in self.parts))

    def without_delay(self) -> Law:
        return ColdStandby(unit.without_delay() for unit in self.parts)

    def corners(self) -> tuple[Expr, ...]:
        return self._sum.corners()

    @property
    def integral_depth(self) -> int:
        return self._sum.integral_depth

    def form_conditions(self) -> Iterable[Condition]:
        return [*super().form_conditions(), *self._sum.form_conditions()]

    def __repr__(self) -> str:
        return f"cold_standby({', '.join(map(repr, self.parts))})"


def _sum_of(units: tuple[Law, ...]) -> Law:
    for unit in units:
        if len(units) == 1 or unit.survival_at_infinity() == 1:
            return unit
    # Delays are taken out of the integral, where a density that is infinite at one would lose its digits.
    if (delay := sympy.Add(*(unit.delay for unit in units))) != 0:
        return Delayed(_sum_of(tuple(unit.without_delay() for unit in units)), delay)
    for place, unit in enumerate(units):
        if any(group.delay != 0 for _, group in unit.groups):
            sums = [_sum_of((*units[:place], group, *units[place + 1 :])) for group in unit.parts]
            return Mixture(sums, [share for share, _ in unit.groups])
    gammas = [found for unit in units if (found := unit.shape_and_scale_as_gamma())]
    if len(gammas) == len(units):
        shapes, rates = [shape for shape, _ in gammas], one_spelling([1 / scale for _, scale in gammas])
        if len(set(rates)) == 1:
            return Gamma(shape=sum(shapes), scale=gammas[0][1])
        if all(shape.is_Integer for shape in shapes) and sum(shapes) <= MOST_STAGES:
            return Stages([rate for shape, rate in zip(shapes, rates, strict=True) for _ in range(shape)])
    return Convolution(units[0], _sum_of(units[1:]))


def cold_standby(*laws: object) -> Law:
    """The law of units that are used one after another, with a perfect switch and no ageing in store.

    Args:
        laws: The lifetime law of each unit, in the order of use.

    >>> spare = sr.cold_standby(sr.Exponential(rate="a"), sr.Exponential(rate="a"))
    >>> sr.mttf(sr.series("pump").given(spare))
    2/a
    """
    law = ColdStandby(laws)
    for leaf in law.leaves():
        if not (leaf.timed and leaf.has_life):
            raise ModelError(f"each unit in cold standby needs a lifetime law, which {leaf!r} is not")
    return law if len(law.parts) > 1 else law.parts[0]

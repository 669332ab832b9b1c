"""The domain of scaled floats, for ratios such as the hazard far out in the tail, where R(t) underflows."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce

import sympy
from sympy import Expr

from symrel.algebra.circuit import Circuit
from symrel.algebra.pair import Pair
from symrel.domains.domain import Domain, Time
from symrel.domains.floats import FloatDomain
from symrel.engine.modules import tree_of
from symrel.kernel.tails import Scaled
from symrel.kernel.translator import HUGE, Translator
from symrel.laws.law import Law
from symrel.model.dependence import Dependence, Shift
from symrel.model.submodel import Response, Submodel
from symrel.model.system import System

_MOST_NODES = 600  # The scaled arithmetic writes out each node of a diagram, so large ones stay plain floats.


class ScaledDomain(Domain[Scaled]):
    """Sums and products keep a scale. Integrals, roots and extremes are taken of plain floats."""

    def __init__(self, translate: Translator) -> None:
        self.floats = FloatDomain(translate)

    @staticmethod
    def suits(system: System) -> bool:
        if system.submodel or not system.independent_in_each_scenario:
            return False
        modules = tree_of(system).modules
        return sum(len(module.diagram) for module in modules if module.kind == "general") <= _MOST_NODES

    def number(self, value: int) -> Scaled:
        return Scaled.of(self.floats.number(value))

    def value(self, expr: Expr) -> Scaled:
        return Scaled.of(self.floats.value(expr))

    def product(self, values: Iterable[Scaled]) -> Scaled:
        """It runs from the last factor back, as a diagram is summed, so that equal depths round alike."""
        return reduce(lambda rest, value: value * rest, reversed(list(values)), self.number(1))

    def ratio(self, above: Scaled, below: Scaled) -> Scaled:
        """Depths are cut off at HUGE, where they no longer tell which part lasts longest; that gives NaN."""
        builder = self.floats.builder
        value = builder.ratio(above.mantissa, below.mantissa) * (below.depth - above.depth).apply("exp")
        return Scaled.of(builder.choose(below.depth, HUGE, value, math.nan))

    def extreme(self, values: Sequence[Scaled], largest: bool) -> Scaled:
        return Scaled.of(self.floats.extreme([value.plain() for value in values], largest))

    def integral(self, f: Callable[[Time], Scaled], power: Expr = sympy.S.One) -> Scaled:
        return Scaled.of(self.floats.integral(lambda time: f(time).plain(), power))

    def root(self, system: System, level: Expr) -> Scaled:
        return Scaled.of(self.floats.root(system, level))

    def pair_of(self, law: Law, time: Time) -> Pair:
        survival = law.tail(time, self.floats.translate).survival
        return Pair(survival, Scaled.of(self.floats.pair_of(law, time).fails))

    def density_of(self, law: Law, time: Time) -> Scaled:
        return law.tail(time, self.floats.translate).density

    def response_of(self, submodel: Submodel) -> Response[Scaled]:
        raise TypeError("a system with a sub-model does not suit scaled floats")

    def mean_over(
        self, dependence: Dependence, units: Expr, compute: Callable[[Shift | None], Scaled]
    ) -> Scaled:
        if dependence.integrals:
            raise TypeError(f"a system under {dependence.cause} does not suit scaled floats")
        return compute(None)

    def sweep(self, circuit: Circuit, weights: Sequence[Scaled], signed: bool = False) -> Scaled:
        return circuit.fold(weights, self.number, lambda a, x, b, y: a * x + b * y)

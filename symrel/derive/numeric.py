"""The numeric domains: kernel code that adds only positive numbers wherever the quantity allows."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.circuit import Circuit
from symrel.algebra.names import t
from symrel.algebra.pair import Pair
from symrel.derive.domain import Domain, Shift
from symrel.derive.written import Compute, like_polynomial
from symrel.engine.diagram import Diagram
from symrel.engine.gradient import gradient
from symrel.engine.modules import Module, ModuleTree
from symrel.engine.polynomials import state_counts
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled
from symrel.kernel.translator import Translator, normal_below
from symrel.laws.law import Law
from symrel.model.structure import Identical

_LONGEST_CHAIN = 6
_SHARED_GRADIENT = 500  # nodes


class Numeric(Domain):
    def __init__(self, translate: Translator) -> None:
        self.translate, self.k = translate, translate.builder

    def number(self, value: int) -> Any:
        return self.k.number(value)

    def value(self, expr: Expr, time: Any = None) -> Any:
        return self.translate(expr) if time is None else self.translate.where(t, time)(expr)

    def product(self, values: Iterable[Any]) -> Any:
        powers = (
            value if count == 1 else value * value if count == 2 else value**count
            for value, count in Counter(values).items()
        )
        return super().product(powers)

    def extreme(self, values: Sequence[KernelValue], largest: bool) -> KernelValue:
        return self.k.extreme("max" if largest else "min", values)

    def life(self, law: Law, time: Any) -> Pair:
        return law.pair(time, self.translate)

    def density(self, law: Law, time: Any) -> Any:
        return law.tail(time, self.translate)[1].plain()

    def logarithm(self, pair: Pair) -> KernelValue:
        """log p, with its digits on both sides of one half."""
        return self.k.choose(pair.fails, 0.5, (-pair.fails).apply("log1p"), pair.works.apply("log"))

    def not_all(self, module: Module, inputs: Sequence[Pair]) -> Any:
        if len(inputs) <= _LONGEST_CHAIN:
            return super().not_all(module, inputs)
        risks = Counter(pair.fails if module.kind == "series" else pair.works for pair in inputs)
        logs = (count * (-self.k.call("min", risk, 1)).apply("log1p") for risk, count in risks.items())
        return -self.k.total(logs).apply("expm1")

    def sweep(self, circuit: Circuit, weights: Sequence[Any], signed: bool = False) -> Any:
        value = self.k.sweep(circuit, weights)
        if not signed and (min(circuit.leaves) >= 0 or max(circuit.leaves) <= 0):
            return value
        sizes = (
            replace(circuit, leaves=tuple(map(abs, circuit.leaves)), results={})
            if min(circuit.leaves) < 0
            else circuit
        )
        return self.k.may_cancel(value, self.k.sweep(sizes, list(map(abs, weights)) if signed else weights))

    def slope(self, diagram: Diagram, levels: Sequence[int], inputs: Sequence[Pair]) -> Any:
        constants = [value.constant for pair in inputs for value in pair]
        if len(levels) == 1 and len(diagram) > _SHARED_GRADIENT and None not in constants:
            weights = tuple(map(float, constants))
            if diagram.memo.get("gradient", ((),))[0] != weights:
                diagram.memo["gradient"] = weights, gradient(diagram, weights)
            if (found := diagram.memo["gradient"][1][levels[0]]) is not None:
                return self.k.number(found)
        return super().slope(diagram, levels, inputs)

    def like(
        self, tree: ModuleTree, component: Callable[[str], Pair], compute: Compute
    ) -> KernelValue | None:
        """A signed quantity, if all components are alike.

        Terms that cancel between different components are then cancelled in integers.
        """
        pairs = set(map(component, tree.components))
        polynomial = like_polynomial(tree, compute) if len(pairs) == 1 and tree.size <= 2_000 else None
        if polynomial is None:
            return None
        pair, degree = pairs.pop(), max(int(polynomial.degrees()[0]), 0)
        counts = state_counts(polynomial, [degree])
        terms = [
            count * pair.works**up * pair.fails ** (degree - up)
            for (up,), count in sorted(counts.items())
            if count
        ]
        mixed = min(counts.values(), default=0) < 0 < max(counts.values(), default=0)
        return (
            self.k.may_cancel(self.k.total(terms), self.k.total(map(abs, terms)))
            if mixed
            else self.k.total(terms)
        )

    def under_load(
        self, correlation: Expr, size: Expr, compute: Callable[[Shift], KernelValue]
    ) -> KernelValue:
        k = self.k
        common, own = (
            self.translate(correlation).apply("sqrt"),
            self.translate.complement(correlation).apply("sqrt"),
        )

        def integrand(z: KernelValue) -> KernelValue:
            def shift(pair: Pair) -> tuple[Pair, KernelValue]:
                margin = k.choose(pair.works, 0.5, pair.works.apply("ndtri"), -pair.fails.apply("ndtri"))
                left = (margin - common * z) / own
                factor = k.choose(
                    abs(margin), 40, ((margin * margin - left * left) / 2).apply("exp") / own, 0
                )
                return Pair(normal_below(left), normal_below(-left)), factor

            return compute(shift) * ((-z * z / 2).apply("exp") / math.sqrt(2 * math.pi))

        # The stronger the correlation, the narrower the features that the first panels must not miss.
        return k.loop(
            "integrate",
            integrand,
            -39,
            39,
            12 + common / own * self.translate(sympy.S(size)).apply("sqrt") / 2,
        )

    def family(self, family: Identical, unit: Pair, works: bool) -> KernelValue:
        k, n, needed = self.k, self.translate(family.n), self.translate(family.k)
        up, down = (k.call("max", self.logarithm(side), -800) for side in (unit, unit.swapped()))
        if family.k in (family.n, 1):
            exponent = n * (up if family.k == family.n else down)
            return exponent.apply("exp") if works == (family.k == family.n) else -exponent.apply("expm1")
        ways = (n + 1).apply("lgamma")

        def term(j: KernelValue) -> KernelValue:
            return (
                ways - (j + 1).apply("lgamma") - (n - j + 1).apply("lgamma") + j * up + (n - j) * down
            ).apply("exp")

        total = k.loop("series", term, *((needed, n) if works else (0, needed - 1)))
        return k.may_cancel(total, total * ways / 4)  # the logarithms of the factorials cancel


class Deep(Numeric):
    """The numeric domain over `Scaled` values, for densities and hazards far out in the tail."""

    def number(self, value: int) -> Scaled:
        return Scaled.of(self.k.number(value))

    def value(self, expr: Expr, time: Any = None) -> Scaled:
        return Scaled.of(super().value(expr, time))

    def product(self, values: Iterable[Scaled]) -> Scaled:
        # From the last factor back, as a diagram is summed: equal depths must round alike.
        return reduce(lambda rest, value: value * rest, reversed(list(values)), self.number(1))

    def life(self, law: Law, time: Any) -> Pair:
        return Pair(law.tail(time, self.translate)[0], Scaled.of(super().life(law, time).fails))

    def density(self, law: Law, time: Any) -> Scaled:
        return law.tail(time, self.translate)[1]

    def not_all(self, module: Module, inputs: Sequence[Pair]) -> Any:
        return Domain.not_all(self, module, inputs)

    def sweep(self, circuit: Circuit, weights: Sequence[Scaled], signed: bool = False) -> Scaled:
        return circuit.fold(weights, self.number, lambda a, x, b, y: a * x + b * y)

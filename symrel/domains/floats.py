"""The domain of floats: kernel code that adds only positive numbers wherever the quantity allows."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.circuit import Circuit
from symrel.algebra.pair import Pair
from symrel.domains.domain import Domain, Time
from symrel.domains.polynomial_forms import OfFold, like_polynomial
from symrel.engine.diagram import Diagram
from symrel.engine.gradient import gradient
from symrel.engine.modules import Module, ModuleTree
from symrel.engine.polynomials import state_counts
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator, integral_over_time
from symrel.laws.law import Law
from symrel.laws.long_run import LongRun
from symrel.model.dependence import Dependence, Shift
from symrel.model.submodel import Response, Submodel
from symrel.model.system import System

_LONGEST_CHAIN = 6  # A gate with more inputs than this is summed in logarithms.
_SHARED_GRADIENT = 500  # A diagram with more nodes than this gets all its slopes from one pass.
_LARGEST_POLYNOMIAL = 2_000
_LOG_TIMES = (-690, 230)  # A root is sought between these logarithms of time.


class FloatDomain(Domain[KernelValue]):
    def __init__(self, translate: Translator) -> None:
        self.translate, self.builder = translate, translate.builder

    def number(self, value: int) -> KernelValue:
        return self.builder.number(value)

    def value(self, expr: Expr) -> KernelValue:
        return self.translate(expr)

    def product(self, values: Iterable[KernelValue]) -> KernelValue:
        counts = Counter(values).items()
        return super().product(x if n == 1 else x * x if n == 2 else x**n for x, n in counts)

    def ratio(self, above: KernelValue, below: KernelValue) -> KernelValue:
        return self.builder.ratio(above, below)

    def extreme(self, values: Sequence[KernelValue], largest: bool) -> KernelValue:
        return self.builder.extreme("max" if largest else "min", values)

    def integral(self, f: Callable[[Time], KernelValue], power: Expr = sympy.S.One) -> KernelValue:
        return integral_over_time(self.builder, f, self.translate(power))

    def excess(self, system: System, time: Time, level: Expr) -> KernelValue:
        """R(time) - level. Near 1 it is taken between the two complements, which have the digits."""
        works, fails = self.probability(system, time, True), self.probability(system, time, False)
        wanted, allowed = self.translate(level), self.translate.complement(level)
        return self.builder.choose(wanted, 0.5, works - wanted, allowed - fails)

    def root(self, system: System, level: Expr) -> KernelValue:
        found = self.builder.loop("root", lambda x: self.excess(system, x.apply("exp"), level), *_LOG_TIMES)
        return found.apply("exp")

    def pair_of(self, law: Law, time: Time) -> Pair:
        if time is sympy.oo:
            return Pair.from_works(self.translate(law.survival_at_infinity()))
        return law.pair(time, self.translate)

    def density_of(self, law: Law, time: Time) -> KernelValue:
        return law.tail(time, self.translate).density.plain()

    def frequency_of(self, law: LongRun) -> KernelValue:
        return law.frequency(self.translate)

    def response_of(self, submodel: Submodel) -> Response[KernelValue]:
        return submodel.in_floats(self.translate)

    def mean_over(
        self, dependence: Dependence, units: Expr, compute: Callable[[Shift | None], KernelValue]
    ) -> KernelValue:
        return dependence.mean_in_floats(compute, self.translate, units)

    def not_all(self, module: Module, inputs: Sequence[Pair]) -> KernelValue:
        if len(inputs) <= _LONGEST_CHAIN:
            return super().not_all(module, inputs)
        risks = Counter(pair.fails if module.kind == "series" else pair.works for pair in inputs)
        logs = (count * (-self.builder.call("min", risk, 1)).apply("log1p") for risk, count in risks.items())
        return -self.builder.total(logs).apply("expm1")

    def sweep(self, circuit: Circuit, weights: Sequence[KernelValue], signed: bool = False) -> KernelValue:
        """Where signs differ, a second sweep over the sizes of the terms tells how much has cancelled."""
        value = self.builder.sweep(circuit, weights)
        if not signed and (min(circuit.leaves) >= 0 or max(circuit.leaves) <= 0):
            return value
        if min(circuit.leaves) < 0:
            circuit = replace(circuit, leaves=tuple(map(abs, circuit.leaves)), results={})
        sizes = list(map(abs, weights)) if signed else weights
        return self.builder.may_cancel(value, self.builder.sweep(circuit, sizes))

    def slope(self, diagram: Diagram, levels: Sequence[int], inputs: Sequence[Pair]) -> KernelValue:
        constants = [value.constant for pair in inputs for value in pair]
        if len(levels) == 1 and len(diagram) > _SHARED_GRADIENT and None not in constants:
            weights = tuple(map(float, constants))
            known_weights, slopes = diagram.memo.get("gradient", (None, None))
            if known_weights != weights:
                slopes = gradient(diagram, weights)
                diagram.memo["gradient"] = weights, slopes
            if slopes[levels[0]] is not None:
                return self.builder.number(slopes[levels[0]])
        return super().slope(diagram, levels, inputs)

    def of_like_components(
        self, tree: ModuleTree, component: Callable[[str], Pair], compute: OfFold
    ) -> KernelValue | None:
        """A sum over how many components work. Terms that cancel between components do so in integers."""
        pairs = set(map(component, tree.components))
        if len(pairs) != 1 or tree.size > _LARGEST_POLYNOMIAL:
            return None
        if (polynomial := like_polynomial(tree, compute)) is None:
            return None
        (works, fails), degree = pairs.pop(), max(int(polynomial.degrees()[0]), 0)
        counts = {up: count for (up,), count in sorted(state_counts(polynomial, [degree]).items()) if count}
        terms = [count * works**up * fails ** (degree - up) for up, count in counts.items()]
        total = self.builder.total(terms)
        if min(counts.values(), default=0) < 0 < max(counts.values(), default=0):
            return self.builder.may_cancel(total, self.builder.total(map(abs, terms)))
        return total

"""The operations that a quantity is written in. One definition gives both its formula and its numbers."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import sympy
from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.domains.nesting import Layer, Nesting
from symrel.engine.fold import Algebra, Fold
from symrel.engine.modules import ModuleInput, ModuleTree, tree_of
from symrel.laws.law import Law
from symrel.laws.long_run import LongRun
from symrel.model.dependence import Dependence, Shift
from symrel.model.submodel import Response, Submodel
from symrel.model.system import System

V = TypeVar("V")
# A time is an expression among symbols, and a kernel value among floats. `sympy.oo` serves in both.
Time = Any


class Domain(Algebra[V]):
    """An algebra over values of type V that also knows laws, dependence and integrals."""

    @abstractmethod
    def value(self, expr: Expr) -> V:
        """An expression in the parameters."""

    @abstractmethod
    def pair_of(self, law: Law, time: Time) -> Pair: ...

    @abstractmethod
    def density_of(self, law: Law, time: Time) -> V: ...

    def frequency_of(self, law: LongRun) -> V:
        raise NotImplementedError("only symbols and floats know the long run")

    @abstractmethod
    def response_of(self, submodel: Submodel) -> Response[V]: ...

    @abstractmethod
    def mean_over(self, dependence: Dependence, units: Expr, compute: Callable[[Shift | None], V]) -> V: ...

    @abstractmethod
    def extreme(self, values: Sequence[V], largest: bool) -> V: ...

    @abstractmethod
    def ratio(self, above: V, below: V) -> V: ...

    @abstractmethod
    def integral(self, f: Callable[[Time], V], power: Expr = sympy.S.One) -> V:
        """The integral of f(x) * x^(power - 1) over all times x > 0."""

    @abstractmethod
    def root(self, system: System, level: Expr) -> V:
        """The first time at which the system's reliability is down to a level."""

    def either(self, printed: Pair, stable: Pair) -> Pair:
        """Of two forms of one pair, the one that suits this domain."""
        return stable

    def prefers_polynomial(self, cancels: bool) -> bool:
        """Whether to try `of_like_components`. In numbers it pays only where terms would cancel."""
        return cancels

    def of_like_components(
        self, tree: ModuleTree, component: Callable[[str], Pair], compute: Any
    ) -> V | None:
        """`compute` by way of an exact polynomial, where all the components are alike and that is better."""
        return None

    def outcome_of(self, tree: ModuleTree, component: Callable[[str], Pair], works: bool) -> V:
        """The reliability, or else the unreliability, of a structure over independent components."""
        return Fold(self, tree, component).outcome(works)

    def derivative_of(self, tree: ModuleTree, component: Callable[[str], Pair], names: Sequence[str]) -> V:
        """The mixed partial derivative of that reliability in those of the named components."""
        if not tree.series_parallel and self.prefers_polynomial(cancels=len(names) > 1 or not tree.coherent):
            polynomial = self.of_like_components(tree, component, lambda fold, _: fold.derivative(names))
            if polynomial is not None:
                return polynomial
        return Fold(self, tree, component).derivative(names)

    def pair_of_core(self, system: System, component: Callable[[str], Pair]) -> Pair:
        """The pair of one copy of the ordinary structure inside a system's sub-models."""
        core = system.core
        if isinstance(core.structure, str):
            return component(core.structure)
        return self.shortened(Pair(*(self.outcome_of(tree_of(core), component, x) for x in (True, False))))

    def shortened(self, pair: Pair) -> Pair:
        """A pair that will be used many times."""
        return pair

    def nesting(self, system: System, component: Callable[[str], Pair]) -> Nesting[V]:
        """The sub-models of a system of independent components, each with the pair of its part."""
        layers: list[Layer[V]] = []
        for submodel in system.submodels:
            if layers:
                part = self.shortened(layers[-1].response.pair(layers[-1].part))
            else:
                part = self.pair_of_core(system, component)
            layers.append(Layer(self.response_of(submodel), part))
        return Nesting(layers)

    def derivative_of_system(
        self, system: System, component: Callable[[str], Pair], names: Sequence[str]
    ) -> V:
        """`derivative_of` for components that lie in one copy of a system's core."""
        of_core = self.derivative_of(tree_of(system.core), component, names)
        if not system.submodel:
            return of_core
        return self.product([of_core, *self.nesting(system, component).derivatives()])

    def mean(self, system: System, time: Time, compute: Callable[[IndependentComponents], V]) -> V:
        """The mean of `compute` over every hidden variable that the components share."""
        units = system.submodel.size if system.submodel else sympy.Integer(len(system.components))

        def given(laws: Mapping[str, Law], left: Sequence[Dependence], shifts: tuple[Shift, ...]) -> V:
            if not left:
                return compute(IndependentComponents(self, laws, time, shifts))
            return self.mean_over(
                left[0], units, lambda shift: given(laws, left[1:], (*shifts, shift) if shift else shifts)
            )

        return self.total(
            self.product([*map(self.value, scenario.shares), given(scenario.laws, system.dependences, ())])
            for scenario in system.scenarios()
        )

    def probability(self, system: System, time: Time, works: bool = True) -> V:
        """The system's reliability, or else its unreliability."""

        def compute(components: IndependentComponents) -> V:
            if system.in_lockstep:  # Like copies then work and fail together, as one.
                return self._outcome_in_lockstep(tree_of(system.core), components.pair, works)
            if system.submodel:
                response, part = self.nesting(system, components.pair).layers[-1]
                return response.pair(part).chance(works)  # type: ignore[no-any-return]
            return self.outcome_of(tree_of(system), components.pair, works)

        return self.mean(system, time, compute)

    def _outcome_in_lockstep(self, tree: ModuleTree, component: Callable[[str], Pair], works: bool) -> V:
        """The components fail in a fixed order, so min stands in for a product, and max for a sum."""
        one = self.number(1)
        values: dict[ModuleInput, V] = {name: component(name).chance(works) for name in tree.components}

        def cell(a: V, x: V, b: V, y: V) -> V:
            paths = [self.extreme([a, x], largest=False), self.extreme([b, y], largest=False)]
            return self.extreme(paths, largest=True)

        for module in tree.modules:
            inputs = [values[part] for part in module.parts]
            if module.kind == "general":
                weights = [weight for value in inputs for weight in ((value, one) if works else (one, value))]
                values[module] = module.diagram.circuit(not works).fold(weights, self.number, cell)
            else:
                values[module] = self.extreme(inputs, largest=works == (module.kind == "parallel"))
        return values[tree.top]


class IndependentComponents:
    """The components at one time, once every hidden variable is known. Each law is worked out once."""

    def __init__(
        self, domain: Domain[Any], laws: Mapping[str, Law], time: Time, shifts: Sequence[Shift] = ()
    ) -> None:
        self._domain, self._laws, self._time, self._shifts = domain, laws, time, shifts
        self._shifted: dict[Law, tuple[Pair, list[Any]]] = {}

    def _pair_and_factors(self, law: Law) -> tuple[Pair, list[Any]]:
        if law not in self._shifted:
            pair, factors = self._domain.pair_of(law, self._time), []
            for shift in self._shifts:
                pair, factor = shift(pair)
                factors.append(factor)
            self._shifted[law] = pair, factors
        return self._shifted[law]

    def pair(self, name: str) -> Pair:
        return self._pair_and_factors(self._laws[name])[0]

    def densities(self, names: Iterable[str]) -> dict[str, Any]:
        """The densities of those of the named components that have a lifetime."""
        timed = {name: self._laws[name] for name in names if self._laws[name].timed}
        found = {}
        for law in dict.fromkeys(timed.values()):
            found[law] = self._domain.density_of(law, self._time)
            for factor in self._pair_and_factors(law)[1] if self._shifts else ():
                found[law] *= factor
        return {name: found[law] for name, law in timed.items()}

"""Dependence is conditioning: every quantity is an average over groups and loads of an independent system."""

from __future__ import annotations

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.engine.fold import Algebra, Fold, Number
from symrel.engine.modules import ModuleInput, ModuleTree, tree_of
from symrel.errors import TooLargeError
from symrel.laws.law import Law
from symrel.laws.mixture import Mixture
from symrel.model.structure import Identical
from symrel.model.system import System

_MOST_SCENARIOS = 4096
# Given a load: a component's pair, and the factor by which its density changes.
Shift = Callable[[Pair], tuple[Pair, Number]]


class Domain(Algebra):
    """An algebra that also knows the laws. Times are in the domain's own terms."""

    @abstractmethod
    def value(self, expr: Expr, time: Any = None) -> Number: ...

    @abstractmethod
    def life(self, law: Law, time: Any) -> Pair: ...

    @abstractmethod
    def density(self, law: Law, time: Any) -> Number: ...

    @abstractmethod
    def under_load(self, correlation: Expr, size: Expr, compute: Callable[[Shift], Number]) -> Number:
        """The mean of `compute` over the common load, for a system of `size` components."""

    @abstractmethod
    def family(self, family: Identical, unit: Pair, works: bool) -> Number: ...

    @abstractmethod
    def extreme(self, values: Sequence[Number], largest: bool) -> Number: ...

    def system(self, tree: ModuleTree, component: Callable[[str], Pair], works: bool) -> Number:
        return Fold(self, tree, component).outcome(works)


class Parts:
    """The components once the groups and the load are known, which leaves them independent."""

    def __init__(
        self, domain: Domain, laws: Mapping[str, Law], time: Any, shift: Shift | None = None
    ) -> None:
        self.domain, self.laws, self.time, self.shift = domain, laws, time, shift
        self._known: dict[Law, tuple[Pair, Number]] = {}
        self._densities: dict[Law, Number] = {}

    def _shifted(self, name: str) -> tuple[Pair, Number]:
        law = self.laws[name]
        if law not in self._known:
            pair = self.domain.life(law, self.time)
            self._known[law] = self.shift(pair) if self.shift else (pair, None)
        return self._known[law]

    def pair(self, name: str) -> Pair:
        return self._shifted(name)[0]

    def densities(self, names: Sequence[str]) -> dict[str, Number]:
        """The densities of those components that have a lifetime."""
        timed = [name for name in names if self.laws[name].timed]
        for name in timed:
            if (law := self.laws[name]) not in self._densities:
                density = self.domain.density(law, self.time)
                self._densities[law] = density * self._shifted(name)[1] if self.shift else density
        return {name: self._densities[self.laws[name]] for name in timed}


def scenarios(system: System) -> Iterator[tuple[tuple[Expr, ...], Mapping[str, Law]]]:
    """Each choice of a group for every lot: the shares of those groups, and the laws that then hold."""
    mixtures = [law for lot in system.lots if isinstance(law := system.laws[lot[0]], Mixture)]
    if math.prod(len(mixture.parts) for mixture in mixtures) > _MOST_SCENARIOS:
        raise TooLargeError(
            f"the groups of the lots combine in more than {_MOST_SCENARIOS:,} ways; use fewer lots"
        )
    for choice in itertools.product(*(zip(m.weights, m.parts, strict=True) for m in mixtures)):
        chosen = {name: law for lot, (_, law) in zip(system.lots, choice, strict=True) for name in lot}
        yield (
            tuple(share for share, _ in choice),
            {**system.all_laws, **chosen} if chosen else system.all_laws,
        )


def expectation(domain: Domain, system: System, time: Any, compute: Callable[[Parts], Number]) -> Number:
    """The mean of `compute` over the groups and the load."""

    def given(laws: Mapping[str, Law]) -> Number:
        if system.load in (None, 0, 1):
            return compute(Parts(domain, laws, time))
        size = system.family.n if system.family else len(laws)
        return domain.under_load(system.load, size, lambda shift: compute(Parts(domain, laws, time, shift)))

    terms = (domain.product([*map(domain.value, shares), given(laws)]) for shares, laws in scenarios(system))
    return domain.total(terms)


def probability(domain: Domain, system: System, time: Any, works: bool) -> Number:
    """The system's reliability, or its unreliability."""

    def compute(parts: Parts) -> Number:
        if system.family:
            unit = parts.pair("unit")
            return unit[not works] if system.load == 1 else domain.family(system.family, unit, works)
        if system.load == 1:
            return _in_lockstep(domain, tree_of(system), parts, works)
        return domain.system(tree_of(system), parts.pair, works)

    return expectation(domain, system, time, compute)


def _in_lockstep(domain: Domain, tree: ModuleTree, parts: Parts, works: bool) -> Number:
    """With correlation 1 the components fail in a fixed order, so a path is as good as its worst part."""
    one = domain.number(1)
    values: dict[ModuleInput, Number] = {name: parts.pair(name)[not works] for name in tree.components}

    def cell(a: Number, x: Number, b: Number, y: Number) -> Number:
        return domain.extreme([domain.extreme([a, x], False), domain.extreme([b, y], False)], True)

    for module in tree.modules:
        inputs = [values[part] for part in module.parts]
        if module.kind == "general":
            weights = [weight for value in inputs for weight in ((value, one) if works else (one, value))]
            values[module] = module.diagram.circuit(not works).fold(weights, domain.number, cell)
        else:
            values[module] = domain.extreme(inputs, largest=works == (module.kind == "parallel"))
    return values[tree.top]

"""The few probabilities about one component from which every importance measure is made."""

import math
from typing import Any, Protocol

from symrel.algebra.pair import Pair
from symrel.domains.domain import Domain, IndependentComponents, Time
from symrel.domains.snapshot import Snapshot
from symrel.engine.fold import Fold
from symrel.engine.gradient import SMALLEST
from symrel.engine.minimal_sets import rest_of_a_cut
from symrel.engine.modules import Module, tree_of
from symrel.model.system import System

_MOST_CANCELLATION = 4  # A snapshot's slopes are good to 2e-11, which leaves room for no more.


class Risks(Protocol):
    def own(self) -> Any:
        """The probability that the component has failed."""

    def slope(self) -> Any:
        """dh/dp_i, the probability that the system's state turns on the component's."""

    def of_system(self) -> Any:
        """Q, the probability that the system has failed."""

    def if_failed(self) -> Any:
        """Q, given that the component has failed."""

    def if_working(self) -> Any:
        """Q, given that the component works."""

    def of_its_cuts(self) -> Any:
        """The probability that some minimal cut with the component in it has failed."""


class FoldedRisks(Risks):
    """Each is a fold of its own, in any domain."""

    def __init__(self, domain: Domain[Any], system: System, name: str, time: Time) -> None:
        self._domain, self._tree, self._name = domain, tree_of(system.core), name
        self._pair = IndependentComponents(domain, system.all_laws, time).pair
        self._system, self._nesting = system, domain.nesting(system, self._pair)

    def own(self) -> Any:
        return self._pair(self._name).fails

    def slope(self) -> Any:
        return self._domain.derivative_of_system(self._system, self._pair, [self._name])

    def of_system(self) -> Any:
        if self._nesting.layers:
            response, part = self._nesting.layers[-1]
            return response.pair(part).fails
        return self._domain.outcome_of(self._tree, self._pair, works=False)

    def if_failed(self) -> Any:
        return self._given(Pair(works=self._domain.number(0), fails=self._domain.number(1)))

    def if_working(self) -> Any:
        return self._given(Pair(works=self._domain.number(1), fails=self._domain.number(0)))

    def _given(self, own: Pair) -> Any:
        def pair(name: str) -> Pair:
            return own if name == self._name else self._pair(name)

        if self._nesting.layers:
            return self._nesting.pair_with(self._domain.pair_of_core(self._system, pair)).fails
        return self._domain.outcome_of(self._tree, pair, works=False)

    def of_its_cuts(self) -> Any:
        """Modules are independent, so the rest of a cut fails in each module above the component."""
        if self._name not in self._tree.places:
            return self._domain.number(0)
        fold = Fold(self._domain, self._tree, self._pair)
        rests = (self._rest_of_a_cut(fold, module, level) for module, level in self._tree.path(self._name))
        failed = Pair(works=self._domain.number(0), fails=self._domain.number(1))
        return self._domain.product([self.own(), *rests, *self._nesting.rests_of_a_cut(failed)])

    def _rest_of_a_cut(self, fold: Fold[Any], module: Module, level: int) -> Any:
        inputs = fold.inputs(module)
        if module.kind == "general":
            return self._domain.expected(rest_of_a_cut(self._tree, module, level), inputs)
        # Under an odd number of negations a module harms the system by working, and series and parallel swap.
        harms_by_failing = (self._tree.polarity or {}).get(module) == 1
        if harms_by_failing != (module.kind == "parallel"):
            return self._domain.number(1)
        others = (pair for index, pair in enumerate(inputs) if index != level)
        return self._domain.product(pair.chance(works=not harms_by_failing) for pair in others)


class SnapshotRisks(Risks):
    """Plain floats from one pass over a coherent system. NaN stands for one that has lost digits."""

    def __init__(self, snapshot: Snapshot, name: str) -> None:
        self._snapshot, self._name = snapshot, name

    def own(self) -> float:
        return float(self._snapshot.pairs[self._name].fails)

    def slope(self) -> float:
        return trusted(self._snapshot.slopes[self._name])

    def of_system(self) -> float:
        return trusted(self._snapshot.risk)

    def if_failed(self) -> float:
        return self.of_system() + float(self._snapshot.pairs[self._name].works) * self.slope()

    def if_working(self) -> float:
        risk = self.of_system() - self.own() * self.slope()
        return risk if risk * _MOST_CANCELLATION > self.of_system() else math.nan

    def of_its_cuts(self) -> float:
        return math.nan


def trusted(value: float) -> float:
    """NaN for a value so small that it may have underflowed."""
    return value if value > SMALLEST else math.nan

"""From a quantity of a system's core to that of the whole, through each sub-model around the core."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from symrel.algebra.pair import Pair
from symrel.model.submodel import Response

V = TypeVar("V")


class Layer(NamedTuple, Generic[V]):
    """One sub-model, and the pair of each copy of its part."""

    response: Response[V]
    part: Pair


@dataclass(frozen=True)
class Nesting(Generic[V]):
    """The sub-models from the inside out. Each method takes what holds for the core, by the chain rule.

    An ordinary system is its own core, and has no layers.
    """

    layers: Sequence[Layer[V]]

    def slope(self, of_core: V) -> V:
        """How fast the reliability changes where that of every copy of the core changes at this rate."""
        for response, part in self.layers:
            of_core = response.slope(part, of_core)
        return of_core

    def hazard(self, of_core: V) -> V:
        for response, part in self.layers:
            of_core = response.hazard(part, of_core)
        return of_core

    def change(self, of_core: V, after: Nesting[V]) -> V:
        """The gain where every copy of the core gains this much, which leads to `after`."""
        for (response, part), improved in zip(self.layers, after.layers, strict=True):
            of_core = response.change(part, improved.part, of_core)
        return of_core

    def term(self, of_core: Sequence[V], order: int) -> V:
        """One order of that gain, from the orders 1, 2, ... of the core's. There must be a layer."""
        *inner, outer = self.layers
        for response, part in inner:
            of_core = [response.term(part, of_core, lower) for lower in range(1, order + 1)]
        return outer.response.term(outer.part, of_core, order)

    def derivatives(self, copies: int = 1) -> list[V]:
        """The factors that lead from a derivative in one copy of the core, or in so many, to the whole."""
        return [response.derivative(part, copies) for response, part in self.layers]

    def pair_with(self, own: Pair) -> Pair:
        """The pair of the whole where one copy of the core has the pair `own`."""
        for response, part in self.layers:
            own = response.pair_with(part, own)
        return own

    def rests_of_a_cut(self, failed: Pair) -> list[V]:
        """For each sub-model, the chance that enough other copies have failed for one failure to fail it."""
        return [response.pair_with(part, failed).fails for response, part in self.layers]

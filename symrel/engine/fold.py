"""Reliability, derivatives and gains of a tree of modules, over any kind of value.

The same recursions give a SymPy expression, an exact polynomial or stable floating-point code.

A diagram's probability is Shannon's decomposition, p * high + q * low, taken from the leaves up: Rauzy, "New
Algorithms for Fault Trees Analysis", Reliability Engineering and System Safety 40(3), 1993. A module then
counts as one component of the module above it.
"""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Generic, TypeVar

from symrel.algebra.circuit import Circuit
from symrel.algebra.pair import Pair
from symrel.engine.diagram import Diagram
from symrel.engine.differences import differentiate, increment_circuit
from symrel.engine.modules import Module, ModuleInput, ModuleTree

V = TypeVar("V")
_MOST_CELLS_REMEMBERED = 100_000


class Algebra(ABC, Generic[V]):
    """Sums and products of values of type V, and with them the probabilities of one module."""

    @abstractmethod
    def number(self, value: int) -> V: ...

    @abstractmethod
    def sweep(self, circuit: Circuit, weights: Sequence[V], signed: bool = False) -> V:
        """The value of a circuit. `signed` warns that weights may be negative."""

    def product(self, values: Iterable[V]) -> V:
        return reduce(operator.mul, values, self.number(1))

    def total(self, values: Iterable[V]) -> V:
        return reduce(operator.add, values, self.number(0))

    def expected(self, diagram: Diagram, inputs: Sequence[Pair], complement: bool = False) -> V:
        """The expected value of a diagram, or of 1 minus it."""
        return self.sweep(diagram.circuit(complement), [value for pair in inputs for value in pair])

    def not_all(self, module: Module, inputs: Sequence[Pair]) -> V:
        """The probability that a series module fails, or that a parallel one works."""
        return self.expected(module.diagram, inputs, complement=module.kind == "series")

    def outcome(self, module: Module, inputs: Sequence[Pair], works: bool) -> V:
        if module.kind == "general":
            return self.expected(module.diagram, inputs, complement=not works)
        if works == (module.kind == "series"):
            return self.product(pair.chance(works) for pair in inputs)
        return self.not_all(module, inputs)

    def pair(self, module: Module, inputs: Sequence[Pair]) -> Pair:
        return Pair(self.outcome(module, inputs, True), self.outcome(module, inputs, False))

    def slope(self, diagram: Diagram, levels: Sequence[int], inputs: Sequence[Pair]) -> V:
        """The mixed partial derivative of a diagram's expected value."""
        return self.expected(reduce(differentiate, levels, diagram), inputs)


class Fold(Generic[V]):
    """A tree with a pair of probabilities at each component."""

    def __init__(self, algebra: Algebra[V], tree: ModuleTree, component: Callable[[str], Pair]) -> None:
        self.algebra, self.tree = algebra, tree
        self.pairs: dict[ModuleInput, Pair] = {name: component(name) for name in tree.components}
        for module in tree.modules[:-1]:
            self.pairs[module] = algebra.pair(module, self.inputs(module))

    def inputs(self, module: Module) -> list[Pair]:
        return [self.pairs[part] for part in module.parts]

    def outcome(self, works: bool) -> V:
        """The system's reliability, or its unreliability."""
        return self.algebra.outcome(self.tree.top, self.inputs(self.tree.top), works)

    def derivative(self, names: Sequence[str]) -> V:
        """A mixed partial derivative: by the chain rule, one factor for each module above the components."""
        touched = _touched(self.tree, names)
        if touched is None:
            return self.algebra.number(0)
        return self.algebra.product(self._slope(module, levels) for module, levels in touched.items())

    def _slope(self, module: Module, levels: set[int]) -> V:
        inputs = self.inputs(module)
        if module.kind == "general":
            return self.algebra.slope(module.diagram, sorted(levels), inputs)
        others = [pair for level, pair in enumerate(inputs) if level not in levels]
        if module.kind == "series":
            return self.algebra.product(pair.works for pair in others)
        sign = self.algebra.number((-1) ** (len(levels) - 1))
        return self.algebra.product([sign, *(pair.fails for pair in others)])

    def change(self, increments: Mapping[str, V], after: Fold[V], signed: bool) -> V:
        """The whole change in reliability when the components gain these increments, which gives `after`."""
        return self._expand(increments, 1, after, signed)

    def term(self, increments: Mapping[str, V], order: int, signed: bool) -> V:
        """The part of that change which is of one order in the increments."""
        if order > len(increments):
            return self.algebra.number(0)
        return self._expand(increments, order, self, signed or order > 1)

    def _expand(self, increments: Mapping[str, V], order: int, after: Fold[V], signed: bool) -> V:
        """Each module passes up the terms of its own change, by order. The top needs only one of them."""
        zero = self.algebra.number(0)
        changes: dict[ModuleInput, list[V]] = {name: [value] for name, value in increments.items()}
        for module in self.tree.modules:
            inner = [changes.get(part, []) for part in module.parts]
            highest = min(order, sum(map(len, inner)))
            wanted = [j for j in range(1, highest + 1) if j == order or module is not self.tree.top]
            changes[module] = []
            for j in wanted:
                weights = [self.algebra.number(1)]
                for part, terms in zip(module.parts, inner, strict=True):
                    weights += [*self.pairs[part], *after.pairs[part], *(terms + [zero] * j)[:j]]
                circuit = _increment_circuit(module.diagram, j, tuple(min(j, len(terms)) for terms in inner))
                changes[module].append(self.algebra.sweep(circuit, weights, signed))
        return changes[self.tree.top][0] if changes[self.tree.top] else zero


def _increment_circuit(diagram: Diagram, order: int, degrees: tuple[int, ...]) -> Circuit:
    make = partial(increment_circuit, diagram, order, degrees)
    return diagram.remember(("increment", order, degrees), make, lambda x: len(x) < _MOST_CELLS_REMEMBERED)


def _touched(tree: ModuleTree, names: Sequence[str]) -> dict[Module, set[int]] | None:
    """The levels of each module that lie above the components; None if the derivative is plainly zero."""
    if len(set(names)) < len(names) or not all(name in tree.places for name in names):
        return None
    touched: dict[Module, set[int]] = {}
    for name in names:
        for module, level in tree.path(name):
            touched.setdefault(module, set()).add(level)
    return touched


def derivative_vanishes(tree: ModuleTree, names: Sequence[str]) -> bool:
    """Whether a mixed partial derivative is zero whatever the reliabilities."""
    touched = _touched(tree, names)
    return touched is None or any(
        len(levels) > 1 and reduce(differentiate, sorted(levels), module.diagram).constant == 0
        for module, levels in touched.items()
        if module.kind == "general"
    )

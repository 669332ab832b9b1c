"""A dynamic fault tree as the verifier reads it: its rules, and what waits for which spare gate."""

from __future__ import annotations

from functools import cached_property

import networkx as nx
from sympy import Expr, S

from symrel.model.dynamic_gates import Dormant, Order, Rule, Spare
from symrel.model.structure import Node, all_of, bottom_up, components_of, constant, key_of, rewritten

Key = str | int


class Tree:
    """`top` is the structure with a constant in place of each rule, since a rule never fails.

    Attributes:
        homes: For each node in a spare module, the input of a spare gate that it is woken with.
    """

    def __init__(self, structure: Node) -> None:
        self.rules: list[Rule] = []

        def change(_: Node, node: Node) -> Node:
            if not isinstance(node, Rule):
                return node
            self.rules.append(node)
            return constant(works=True)

        self.top = rewritten(structure, change)
        self.nodes = bottom_up(all_of([self.top, *self.rules]))[:-1]
        self.spare_gates = [node for node in self.nodes if isinstance(node, Spare)]
        self.homes = self._homes()

    def _homes(self) -> dict[Key, Key]:
        graph = nx.Graph()
        graph.add_nodes_from(map(key_of, self.nodes))
        for node in self.nodes:
            if not isinstance(node, str | Spare | Rule):
                graph.add_edges_from((id(node), key_of(part)) for part in node.inputs)
        units = {key_of(unit) for gate in self.spare_gates for unit in gate.inputs}
        modules = (module for module in nx.connected_components(graph) if key_of(self.top) not in module)
        return {key: unit for module in modules for unit in module & units for key in module}

    @cached_property
    def _places(self) -> dict[Key, tuple[Spare, int]]:
        """For each input of a spare gate, a gate that has it and its position there, the lowest of all."""
        every = [(gate, place) for gate in self.spare_gates for place in range(len(gate.inputs))]
        return {key_of(x.inputs[place]): (x, place) for x, place in sorted(every, key=lambda x: -x[1])}

    @cached_property
    def _stated(self) -> dict[str, Expr]:
        return {name: x.value for x in self.rules if isinstance(x, Dormant) for name in components_of(x)}

    def dormancy(self, name: str) -> Expr:
        """That of a rule, or else of the nearest gate above that holds the component as a spare."""
        if name in self._stated:
            return self._stated[name]
        key: Key = name
        for _ in range(len(self.spare_gates) + 1):
            if key not in self.homes:
                return S.One
            gate, place = self._places[self.homes[key]]
            if place:
                return gate.value
            key = id(gate)
        return S.Zero  # The module holds its own gate.

    def in_turn(self, names: list[str]) -> list[str]:
        """The order in which events that are due at once fail. Where the user gave none, any must do."""
        ordered = [str(name) for rule in self.rules if isinstance(rule, Order) for name in rule.inputs]
        wanted = set(names)
        return [name for name in dict.fromkeys([*ordered, *reversed(names)]) if name in wanted]

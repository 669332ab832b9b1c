"""Which states of some components differ only by an exchange of like parts.

Two parts can be exchanged if they feed the same gates, and are alike all the way down to their components.
Counting them in place of listing them turns 2^n states into n + 1.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from symrel.model.structure import Gate, Node, Standby, bottom_up, key_of


class Symmetry:
    """The families of like parts in a structure.

    Args:
        root: The structure.
        kinds: For each component, in the order of their numbers, what must be equal for two to be alike.
        ageless: The components that have only one working state. Only such spares can be taken in any order.

    Attributes:
        twin: For each component, the number of the first that it can be exchanged with by itself.
    """

    def __init__(self, root: Node, kinds: Mapping[str, Hashable], ageless: frozenset[str]) -> None:
        self._number = {name: number for number, name in enumerate(kinds)}
        self._ageless = ageless
        self.twin = list(range(len(kinds)))
        # Each sorting is of blocks of values, and adds one value: the marks of the components come first.
        self._sortings: list[list[list[int]]] = []
        self._shapes: dict[str | int, int] = {}
        self._blocks: dict[str | int, list[int]] = {}
        nodes = bottom_up(root)
        self._users: dict[str | int, list[Node]] = {key_of(node): [] for node in nodes}
        for node in nodes:
            for part in () if isinstance(node, str) else node.inputs:
                self._users[key_of(part)].append(node)
        self._find_trees(nodes, kinds)
        self._kept = self._outermost(nodes)

    def _find_trees(self, nodes: Sequence[Node], kinds: Mapping[str, Hashable]) -> None:
        """Give a shape and a block of values to each node that shares nothing below it."""
        shapes: dict[Hashable, int] = {}
        for node in nodes:
            shape: Hashable
            if isinstance(node, str):
                shape, block = kinds[node], [self._number[node]]
            elif isinstance(node, Gate) and all(map(self._is_private, node.inputs)):
                parts = list(node.inputs)
                if self._takes_any_order(node):
                    parts.sort(key=lambda part: self._shapes[key_of(part)])
                own = (node.dormancy, node.switch) if isinstance(node, Standby) else ()
                shape = (node.low, node.high, own, *(self._shapes[key_of(part)] for part in parts))
                families = (
                    _grouped(parts, self._shapes) if self._takes_any_order(node) else [[x] for x in parts]
                )
                block = [value for family in families for value in self._values_of(family)]
            else:
                continue
            self._shapes[key_of(node)] = shapes.setdefault((isinstance(node, str), shape), len(shapes))
            self._blocks[key_of(node)] = block

    def _is_private(self, node: Node) -> bool:
        return key_of(node) in self._shapes and len(self._users[key_of(node)]) == 1

    def _takes_any_order(self, node: Node) -> bool:
        """Whether nothing changes if two of its inputs that are alike change places."""
        if not isinstance(node, Standby):
            return isinstance(node, Gate)
        if not all(isinstance(part, str) and part in self._ageless for part in node.inputs):
            return False
        return len({self._role(part) for part in node.inputs}) == 1

    def _role(self, node: Node) -> Hashable:
        return self._shapes[key_of(node)], tuple(map(id, self._users[key_of(node)]))

    def _outermost(self, nodes: Sequence[Node]) -> list[int]:
        """The values of the trees that lie in no larger tree."""
        trees, roles = [], {}
        orderless = {id(node) for node in nodes if self._takes_any_order(node)}
        for node in nodes:
            users = self._users[key_of(node)]
            if key_of(node) in self._shapes and not any(id(user) in self._shapes for user in users):
                trees.append(node)
                free = all(id(user) in orderless for user in users)
                roles[key_of(node)] = self._role(node) if free else key_of(node)
        return [value for family in _grouped(trees, roles) for value in self._values_of(family)]

    def _values_of(self, family: Sequence[Node]) -> list[int]:
        blocks = [self._blocks[key_of(node)] for node in family]
        if len(family) == 1:
            return blocks[0]
        for node in family:
            if isinstance(node, str):
                self.twin[self._number[node]] = blocks[0][0]
        self._sortings.append(blocks)
        return [len(self.twin) + len(self._sortings) - 1]

    @property
    def is_trivial(self) -> bool:
        return not self._sortings

    def key(self, marks: Sequence[Any]) -> Hashable:
        """A value that is equal for states that differ by exchanges. Each component has one mark."""
        values = list(marks)
        for blocks in self._sortings:
            if len(blocks[0]) == 1:
                values.append(tuple(sorted([values[block[0]] for block in blocks])))
            else:
                values.append(tuple(sorted([[values[i] for i in block] for block in blocks])))
                values[-1] = tuple(map(tuple, values[-1]))
        return tuple([values[i] for i in self._kept])


def _grouped(nodes: Sequence[Node], kinds: Mapping[str | int, Hashable]) -> list[list[Node]]:
    groups: dict[Hashable, list[Node]] = {}
    for node in nodes:
        groups.setdefault(kinds[key_of(node)], []).append(node)
    return list(groups.values())

"""The smallest parts of a structure that hold some tied components, and can be taken as one component each.

Such a region shares nothing with the rest, and reaches it through one value. It is a whole node, or some of
the inputs of a gate that is in series or in parallel.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from symrel.model.structure import (
    Gate,
    Node,
    Standby,
    at_least,
    bottom_up,
    components_of,
    is_series,
    key_of,
    rewritten,
)

Key = str | int


class Region(NamedTuple):
    """`inputs` are those of `node` that it takes; None if it takes the whole node."""

    node: Node
    inputs: tuple[Node, ...] | None

    @property
    def structure(self) -> Node:
        return self.node if self.inputs is None else _like(self.node, self.inputs)


def _is_plain(node: Node) -> bool:
    """Whether it is in series or in parallel, so that any of its inputs can be bracketed together."""
    if not isinstance(node, Gate) or isinstance(node, Standby):
        return False
    return node.monotone and node.low in (1, len(node.inputs))


def _like(gate: Node, inputs: Sequence[Node]) -> Gate:
    return at_least(len(inputs) if is_series(gate) else 1, inputs)


def regions_around(root: Node, ties: Sequence[Sequence[Node]]) -> list[Region]:
    """Regions with no component in two. Each tie, a set of nodes that must go together, lies in one."""
    finder, regions = _Finder(root, ties), dict[frozenset[str], Region]()
    taken: set[str] = set()
    for tie in ties:
        if not all(taken.issuperset(components_of(node)) for node in tie):
            region = finder.around(tie)
            names = frozenset(components_of(region.structure))
            if not taken.isdisjoint(names):
                regions = {inner: x for inner, x in regions.items() if not inner <= names}
            regions[names] = region
            taken |= names
    return list(regions.values())


class _Finder:
    def __init__(self, root: Node, ties: Sequence[Sequence[Node]]) -> None:
        nodes = bottom_up(root)
        self._rank = {key_of(node): rank for rank, node in enumerate(nodes)}
        self._users: dict[Key, list[Node]] = {key: [] for key in self._rank}
        for node in nodes:
            for part in () if isinstance(node, str) else node.inputs:
                self._users[key_of(part)].append(node)
        self._ties: dict[str, list[Sequence[Node]]] = {}
        for tie in ties:
            for name in {name for node in tie for name in components_of(node)}:
                self._ties.setdefault(name, []).append(tie)

    def around(self, tie: Sequence[Node]) -> Region:
        """A region grows until it holds every user of its nodes, and every tie that it touches."""
        wanted = {key_of(node): node for node in tie}
        while True:
            region = self._lowest_above(wanted)
            parts = region.inputs or (() if isinstance(region.node, str) else region.node.inputs)
            inside = {key_of(node): node for node in bottom_up(at_least(0, parts))[:-1]}
            needed = [user for key in inside for user in self._users[key] if user is not region.node]
            ties = {id(x): x for key in inside for x in self._ties.get(key, ())}  # type: ignore[arg-type]
            needed += [node for x in ties.values() for node in x]
            held = inside.keys() | ({key_of(region.node)} if region.inputs is None else set())
            missing = {key_of(node): node for node in needed if key_of(node) not in held}
            if region.inputs is not None:  # An input that was left out may also lie under one that was taken.
                left_out = inside.keys() - set(map(key_of, region.inputs))
                missing |= {
                    key: inside[key] for key in left_out if any(x is region.node for x in self._users[key])
                }
            if not missing:
                return region
            wanted |= missing

    def _lowest_above(self, wanted: Mapping[Key, Node]) -> Region:
        above = dict(wanted)
        for node in (waiting := list(wanted.values())):
            for user in self._users[key_of(node)]:
                if id(user) not in above:
                    above[id(user)] = user
                    waiting.append(user)
        # Each node has one bit for each of the wanted nodes that lie under it.
        holds = dict.fromkeys(above, 0) | {key: 1 << bit for bit, key in enumerate(wanted)}
        for key in sorted(above, key=self._rank.__getitem__):
            if holds[key] == (1 << len(wanted)) - 1:
                break
            for user in self._users[key]:
                holds[id(user)] |= holds[key]
        node = above[key]
        if key in wanted or not _is_plain(node):
            return Region(node, None)
        inputs = tuple(part for part in node.inputs if key_of(part) in above)  # type: ignore[union-attr]
        return Region(node, None if len(inputs) == len(node.inputs) else inputs)  # type: ignore[union-attr]


def with_regions_replaced(root: Node, regions: Mapping[str, Region]) -> Node:
    """The structure with a component of that name in place of each region."""
    at_node: dict[Key, dict[str, Region]] = {}
    for name, region in regions.items():
        at_node.setdefault(key_of(region.node), {})[name] = region

    def change(old: Node, new: Node) -> Node:
        if not (own := at_node.get(key_of(old))):
            return new
        if whole := [name for name, region in own.items() if region.inputs is None]:
            return whole[0]
        assert isinstance(old, Gate) and isinstance(new, Gate)
        taken = {key_of(part) for region in own.values() for part in region.inputs or ()}
        others = [part for part, was in zip(new.inputs, old.inputs, strict=True) if key_of(was) not in taken]
        return _like(old, [*own, *others])

    return rewritten(root, change)

"""Structures, as the user defined them. Every walk is iterative, so depth costs no stack."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, TypeAlias


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """Works when the number of working inputs is from `low` to `high`.

    Series, parallel, voting, negation (0 to 0) and both constants are cases of this one.
    """

    low: int
    high: int
    inputs: tuple[Node, ...]

    @property
    def monotone(self) -> bool:
        return self.high >= len(self.inputs)


@dataclass(frozen=True)
class Link:
    start: int
    end: int
    component: str | None  # None for a link that does not fail
    two_way: bool = False  # true for a link of a directed network that has no direction itself


@dataclass(frozen=True, repr=False)
class Network:
    """Works when the terminals are connected; if directed, from the first to the second."""

    labels: tuple[str, ...]
    failing_nodes: frozenset[int]  # each is the component named by its label
    links: tuple[Link, ...]
    terminals: tuple[int, ...]
    directed: bool

    @property
    def inputs(self) -> tuple[str, ...]:
        links = (link.component for link in self.links if link.component is not None)
        return (*links, *(self.labels[node] for node in sorted(self.failing_nodes)))


class BlackBox:
    """A node over the components in `inputs` that the diagram takes as one, called `name`. See `Submodel`."""

    name: str
    inputs: tuple[str, ...]


Node: TypeAlias = "str | Gate | Network | BlackBox"
Family = SimpleNamespace  # Pickles of the first release hold the n and k of `identical` under this name.


def at_least(k: int, inputs: Iterable[Node]) -> Gate:
    parts = tuple(inputs)
    return Gate(k, len(parts), parts)


def all_of(inputs: Iterable[Node]) -> Gate:
    parts = tuple(inputs)
    return at_least(len(parts), parts)


def negation(node: Node) -> Gate:
    return Gate(0, 0, (node,))


def constant(works: bool) -> Gate:
    return Gate(0 if works else 1, 0, ())


def key_of(node: Node) -> str | int:
    """Components are known by name, everything else by identity."""
    return node if isinstance(node, str) else id(node)


def bottom_up(root: Node) -> list[Node]:
    """Every node once, after its inputs; components come in the order of their first appearance."""
    order: list[Node] = []
    seen: set[str | int] = set()
    stack: list[tuple[Node, bool]] = [(root, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            order.append(node)
        elif isinstance(node, str):
            if node not in seen:
                seen.add(node)
                order.append(node)
        elif id(node) not in seen:
            seen.add(id(node))
            stack.append((node, True))
            stack.extend((part, False) for part in reversed(node.inputs))
    return order


def flatten(root: Node) -> tuple[Any, ...]:
    """The structure as a flat value, for comparing and pickling. A gate is (low, high, positions)."""
    position: dict[str | int, int] = {}
    rows: dict[Any, int] = {}
    for node in bottom_up(root):
        row: Any = node
        if isinstance(node, Gate):
            row = (node.low, node.high, tuple(position[key_of(part)] for part in node.inputs))
        position[key_of(node)] = rows.setdefault(row, len(rows))
    return tuple(rows)


def unflatten(rows: tuple[Any, ...]) -> Node:
    nodes: list[Node] = []
    for row in rows:
        nodes.append(Gate(row[0], row[1], tuple(nodes[i] for i in row[2])) if isinstance(row, tuple) else row)
    return nodes[-1]

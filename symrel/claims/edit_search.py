"""Which one, two or three changes bring an arithmetic tree to a wanted value.

Each leaf has a value and some alternatives. Values reachable by one change pass up the tree, and values
needed pass down it, by inverting each operation. They meet by sorting, so that among N changes the pairs cost
about N log N and the triples N², not N³.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

Array = Any
TOLERANCE = 1e-9
_CHUNK = 500_000
_MOST_MATCHES = 2_000  # at one node; more means that the value there hardly matters


class Options(NamedTuple):
    """Values, each with the number of the change that leads to it."""

    values: Array
    changes: Array


def _options(*parts: tuple[Array, Array]) -> Options:
    values, changes = (np.concatenate(column) for column in zip(*parts, strict=True))
    keep = np.isfinite(values)
    return Options(values[keep], changes[keep])


@dataclass
class Node:
    value: Array
    options: Options
    operator: str = ""
    parts: tuple[Node, ...] = ()
    tag: object = None

    def forward(self, left: Array, right: Array) -> Array:
        return _FORWARD[self.operator](left, right)

    def left_for(self, wanted: Array, right: Array) -> Array:
        if self.operator != "^":
            return _FORWARD[{"+": "-", "*": "/", "/": "*"}[self.operator]](wanted, right)
        sign = np.where(right % 2 == 0, -1.0 if self.parts[0].value < 0 else 1.0, np.sign(wanted))
        return sign * np.abs(wanted) ** (1 / right)

    def right_for(self, wanted: Array, left: Array) -> Array:
        if self.operator == "^":
            return np.log(np.abs(wanted)) / np.log(np.abs(left))
        return left / wanted if self.operator == "/" else self.left_for(wanted, left)


_FORWARD = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def leaf(value: float, values: Sequence[float] = (), first: int = 0, tag: object = None) -> Node:
    """`values` are the alternatives, numbered from `first`."""
    others = np.array(values, dtype=float)
    differs = ~(np.abs(others - value) <= 1e-13 * abs(value))
    return Node(np.float64(value), _options((others[differs], first + np.flatnonzero(differs))), tag=tag)


def combined(operator: str, nodes: Sequence[Node]) -> Node:
    if len(nodes) == 1:
        return nodes[0]
    left, right = combined(operator, nodes[: len(nodes) // 2]), combined(operator, nodes[len(nodes) // 2 :])
    function = _FORWARD[operator]
    options = _options(
        (function(left.options.values, right.value), left.options.changes),
        (function(left.value, right.options.values), right.options.changes),
    )
    return Node(function(left.value, right.value), options, operator, (left, right))


def _needs(root: Node, wanted: float, after_one: bool) -> Iterator[tuple[Node, Array, Options]]:
    """Each node with the value it must take, and those it must take after one change outside it."""
    stack = [(root, np.float64(wanted), leaf(0).options)]
    while stack:
        node, need, needs = stack.pop()
        yield node, need, needs
        for solve, part, other in zip(
            (node.left_for, node.right_for), node.parts, node.parts[::-1], strict=False
        ):
            outside = needs
            if after_one and part.parts:
                outside = _options(
                    (solve(needs.values, other.value), needs.changes),
                    (solve(need, other.options.values), other.options.changes),
                )
            stack.append((part, solve(need, other.value), outside))


def needed_at_leaves(root: Node, wanted: float) -> Iterator[tuple[object, float]]:
    """For each leaf with a tag, the value that would do alone."""
    return ((node.tag, float(need)) for node, need, _ in _needs(root, wanted, False) if node.tag is not None)


def _sorted(options: Options) -> Options:
    order = np.argsort(options.values, kind="stable")
    return Options(options.values[order], options.changes[order])


def _matches(needed: Array, table: Options) -> Iterator[tuple[int, int]]:
    """The position of each needed value that the sorted table has, with the change that gives it."""
    if not len(table.values):
        return
    slack = TOLERANCE * np.abs(needed) + 1e-300
    low = np.searchsorted(table.values, needed - slack)
    hit = np.flatnonzero(np.abs(table.values[np.minimum(low, len(table.values) - 1)] - needed) < slack)
    hit = hit[:_MOST_MATCHES]
    high = np.searchsorted(table.values, needed[hit] + slack[hit], side="right")
    for position, start, end in zip(hit.tolist(), low[hit].tolist(), high.tolist(), strict=True):
        yield from ((position, change) for change in table.changes[start : min(end, start + 20)].tolist())


def singles(root: Node, wanted: float) -> Iterator[tuple[int, ...]]:
    close = np.abs(root.options.values - wanted) <= TOLERANCE * (abs(wanted) or 1)
    return ((change,) for change in root.options.changes[close].tolist())


def pairs(root: Node, wanted: float) -> Iterator[tuple[int, ...]]:
    for node, need, _ in _needs(root, wanted, False):
        if node.parts:
            left, right = (part.options for part in node.parts)
            for position, change in _matches(node.right_for(need, left.values), _sorted(right)):
                yield int(left.changes[position]), change


def triples(root: Node, wanted: float, spend: Callable[[int], None]) -> Iterator[tuple[int, ...]]:
    """Any three leaves have a node with one of them on each side and one outside it."""
    for node, _, needs in _needs(root, wanted, True):
        if node.parts:
            left, right = (part.options for part in node.parts)
            ways = [(left, right, node.forward, needs), (needs, left, node.right_for, right)]
            ways.append((needs, right, node.left_for, left))
            first, second, function, third = max(ways, key=lambda way: len(way[3].values))
            width = len(second.values)
            table, rows = _sorted(third), max(1, _CHUNK // max(1, width))
            for start in range(0, len(first.values) if width else 0, rows):
                needed = function(first.values[start : start + rows, None], second.values[None, :]).ravel()
                spend(len(needed))
                for position, change in _matches(needed, table):
                    yield (
                        int(first.changes[start + position // width]),
                        int(second.changes[position % width]),
                        change,
                    )

"""Which one, two or three changes bring an arithmetic tree to a wanted value.

Each leaf has a value and some alternatives. The values that one change can reach pass up the tree. The values
that are needed pass down it, by inverting each operation [1]. The two meet in the middle by sorting [2], so
that among N changes the pairs cost about N log N and the triples about N², not N³.

[1] T. P. Pawlak, B. Wieloch and K. Krawiec, "Semantic backpropagation for designing search operators in
    genetic programming", IEEE Transactions on Evolutionary Computation 19 (2015), 326-340.
[2] E. Horowitz and S. Sahni, "Computing partitions with applications to the knapsack problem", Journal of
    the ACM 21 (1974), 277-292.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

Array = Any
Spend = Callable[[int], None]
"""It is told of the steps of work as they are done, and may stop the work by raising."""
NEGLIGIBLE, _TOLERANCE = 1e-13, 1e-9
"""A relative change below the first is only rounding. Two values match if they are within the second."""
_MOST_MATCHES, _MOST_TIES = 2_000, 20
"""More matches than these, at one node or for one value, mean that the value there hardly matters."""
_VALUES_AT_ONCE, _VALUES_PER_STEP = 500_000, 40
"""How many values NumPy is given in one array, and how many it handles in the time of one step of Python."""
_OPERATIONS = {"+": np.add, "*": np.multiply, "/": np.divide, "^": np.power}
_INVERSES = {"+": np.subtract, "*": np.divide, "/": np.multiply}


class Options(NamedTuple):
    """Values, each with the number of the change that leads to it."""

    values: Array
    changes: Array


def _options(*parts: tuple[Array, Array]) -> Options:
    """Several lists of options as one, without the values that are not finite."""
    values, changes = (np.concatenate(column) for column in zip(*parts, strict=True))
    finite = np.isfinite(values)
    return Options(values[finite], changes[finite])


@dataclass
class ValueNode:
    """A leaf, or an operator on two parts. `options` are its values after any one change inside it."""

    value: Array
    options: Options
    operator: str = ""
    parts: tuple["ValueNode", ...] = ()
    tag: object = None

    def left_for(self, wanted: Array, right: Array) -> Array:
        """The left operand that gives the wanted value. Under an even power it keeps its present sign."""
        if self.operator != "^":
            return _INVERSES[self.operator](wanted, right)
        sign = np.where(right % 2 == 0, -1.0 if self.parts[0].value < 0 else 1.0, np.sign(wanted))
        return sign * np.abs(wanted) ** (1 / right)

    def right_for(self, wanted: Array, left: Array) -> Array:
        """The right operand that gives the wanted value."""
        if self.operator == "^":
            return np.log(np.abs(wanted)) / np.log(np.abs(left))
        return left / wanted if self.operator == "/" else self.left_for(wanted, left)


def leaf(value: float, alternatives: Sequence[float] = (), first: int = 0, tag: object = None) -> ValueNode:
    """The changes that give the `alternatives` are numbered from `first`. `tag` is for the caller's use."""
    others = np.array(alternatives, dtype=float)
    differs = ~(np.abs(others - value) <= NEGLIGIBLE * abs(value))
    return ValueNode(np.float64(value), _options((others[differs], first + np.flatnonzero(differs))), tag=tag)


def combined(operator: str, nodes: Sequence[ValueNode]) -> ValueNode:
    """The nodes joined by an operator, as a balanced tree."""
    if len(nodes) == 1:
        return nodes[0]
    left, right = combined(operator, nodes[: len(nodes) // 2]), combined(operator, nodes[len(nodes) // 2 :])
    operation = _OPERATIONS[operator]
    on_the_left = operation(left.options.values, right.value), left.options.changes
    on_the_right = operation(left.value, right.options.values), right.options.changes
    options = _options(on_the_left, on_the_right)
    return ValueNode(operation(left.value, right.value), options, operator, (left, right))


def needed_values(
    root: ValueNode, wanted: float, with_outside: bool = False
) -> Iterator[tuple[ValueNode, Array, Options]]:
    """Each node, the value that it must take, and if asked those it must take after one change outside it."""
    stack = [(root, np.float64(wanted), leaf(0).options)]
    while stack:
        node, needed, outside = stack.pop()
        yield node, needed, outside
        solvers = node.left_for, node.right_for
        for solve, part, sibling in zip(solvers, node.parts, reversed(node.parts), strict=False):
            options = outside
            if with_outside and part.parts:
                further_out = solve(outside.values, sibling.value), outside.changes
                in_sibling = solve(needed, sibling.options.values), sibling.options.changes
                options = _options(further_out, in_sibling)
            stack.append((part, solve(needed, sibling.value), options))


def _sorted(options: Options) -> Options:
    order = np.argsort(options.values, kind="stable")
    return Options(options.values[order], options.changes[order])


def _matches(needed: Array, table: Options) -> Iterator[tuple[int, int]]:
    """The position of each needed value that the sorted table has, with the change that gives it."""
    if not len(table.values):
        return
    slack = _TOLERANCE * np.abs(needed) + 1e-300
    starts = np.searchsorted(table.values, needed - slack)
    hits = np.flatnonzero(np.abs(table.values.take(starts, mode="clip") - needed) < slack)[:_MOST_MATCHES]
    ends = np.searchsorted(table.values, needed[hits] + slack[hits], side="right")
    for position, start, end in zip(hits.tolist(), starts[hits].tolist(), ends.tolist(), strict=True):
        yield from ((position, change) for change in table.changes[start:end][:_MOST_TIES].tolist())


def solutions(root: ValueNode, wanted: float, count: int, spend: Spend) -> Iterator[tuple[int, ...]]:
    """The sets of `count` changes that give the wanted value.

    Any two leaves have a node with one of them on each side. Any three have one with the third outside it.
    """
    if count == 1:
        close = np.abs(root.options.values - wanted) <= _TOLERANCE * (abs(wanted) or 1)
        yield from ((change,) for change in root.options.changes[close].tolist())
        return
    for node, needed, outside in needed_values(root, wanted, with_outside=count == 3):
        if node.parts and count == 3:
            yield from _triples(node, outside, spend)
        elif node.parts:
            left, right = (part.options for part in node.parts)
            for position, change in _matches(node.right_for(needed, left.values), _sorted(right)):
                yield left.changes[position], change


def _triples(node: ValueNode, outside: Options, spend: Spend) -> Iterator[tuple[int, ...]]:
    """Of the three lists of options, each pair from the two shorter ones is looked up in the longest."""
    left, right = (part.options for part in node.parts)
    ways: list[tuple[Options, Options, Callable[[Array, Array], Array], Options]] = [
        (left, right, _OPERATIONS[node.operator], outside),
        (outside, left, node.right_for, right),
        (outside, right, node.left_for, left),
    ]
    first, second, third_for, third = max(ways, key=lambda way: len(way[-1].values))
    if not (width := len(second.values)):
        return
    table, rows = _sorted(third), max(1, _VALUES_AT_ONCE // width)
    for start in range(0, len(first.values), rows):
        needed = third_for(first.values[start : start + rows, None], second.values[None, :]).ravel()
        spend(len(needed) // _VALUES_PER_STEP)
        for position, change in _matches(needed, table):
            yield first.changes[start + position // width], second.changes[position % width], change

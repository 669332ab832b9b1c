"""The structure as it was defined, evaluated state by state. No decision diagram of the engine is involved.

A set of states is an integer with one bit for each, so one operation on integers handles them all.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from operator import and_, or_
from typing import Any

from symrel.model.structure import Gate, Network, Node, bottom_up, key_of

MOST_ENUMERATED = 20
_MOST_CELLS = 30_000
Number = Any
Chances = Mapping[str, Number]  # The reliability of each component.
Keep = Callable[[Number], Number]  # In symbols this gives an intermediate result a name.


def working(nodes: Sequence[Node], states: Mapping[str, int], every: int) -> int:
    """The states in which the last node works, given those in which each component does."""
    found: dict[str | int, int] = {}
    for node in nodes:
        if isinstance(node, str):
            value = states[node]
        elif isinstance(node, Gate):
            inputs = [found[key_of(part)] for part in node.inputs]
            value = at_least_of(node.low, inputs, every) & ~at_least_of(node.high + 1, inputs, every)
        elif isinstance(node, Network):
            value = connected(node, states, every)
        else:
            raise TypeError(f"a {type(node).__name__} has no states to enumerate")
        found[key_of(node)] = value
    return value


def at_least_of(k: int, inputs: list[int], every: int) -> int:
    if k <= 0 or k > len(inputs):
        return every if k <= 0 else 0
    if k in (1, len(inputs)):
        return reduce(or_ if k == 1 else and_, inputs)
    if 2 * k > len(inputs) + 1:
        return every ^ at_least_of(len(inputs) - k + 1, [every ^ value for value in inputs], every)
    reached = [every] + [0] * k
    for value in inputs:
        reached[1:] = [more | (fewer & value) for fewer, more in zip(reached, reached[1:], strict=False)]  # noqa: RUF007
    return reached[k]


def connected(network: Network, states: Mapping[str, int], every: int) -> int:
    up = [
        states[label] if node in network.failing_nodes else every for node, label in enumerate(network.labels)
    ]
    arcs: list[list[tuple[int, int]]] = [[] for _ in up]
    for link in network.links:
        usable = (every if link.component is None else states[link.component]) & up[link.start] & up[link.end]
        arcs[link.start].append((link.end, usable))
        if link.two_way or not network.directed:
            arcs[link.end].append((link.start, usable))
    reached = [0] * len(up)
    reached[network.terminals[0]] = every
    changed = [network.terminals[0]]
    while changed:
        wave, changed = dict.fromkeys(changed), []
        for node in wave:
            for other, usable in arcs[node]:
                if (more := reached[other] | (reached[node] & usable)) != reached[other]:
                    reached[other] = more
                    changed.append(other)
    return reduce(and_, (reached[node] for node in network.terminals))


@cache
def _column(position: int, count: int) -> int:
    """Of all 2^count states, those whose number has this bit set."""
    bits, length = ((1 << (1 << position)) - 1) << (1 << position), 2 << position
    while length < 1 << count:
        bits, length = bits | bits << length, 2 * length
    return bits


class TruthTable:
    """The outcome of every state of some components."""

    def __init__(self, names: Sequence[str], bits: int) -> None:
        self.names, self.bits = names, bits
        # Equal halves of the table are summed once: each cell is (component, upper half, lower half).
        self.cells: list[tuple[str, int, int]] = []
        self._seen: dict[tuple[int, int], int] = {}
        self.root = self._halve(bits, len(names))

    @classmethod
    def of(cls, root: Node, fixed: Mapping[str, bool] | None = None) -> TruthTable:
        nodes, fixed = bottom_up(root), fixed or {}
        names = [node for node in nodes if isinstance(node, str) and node not in fixed]
        every = (1 << (1 << len(names))) - 1
        states = {name: _column(i, len(names)) for i, name in enumerate(names)}
        states |= {name: every if works else 0 for name, works in fixed.items()}
        return cls(names, working(nodes, states, every))

    def _halve(self, bits: int, count: int) -> int:
        """The place of a table over `count` components among the sums: 0 and 1, then one for each cell."""
        if bits == 0 or bits.bit_count() == 1 << count:
            return int(bits != 0)
        if (bits, count) not in self._seen:
            half = 1 << (count - 1)
            upper, lower = (
                self._halve(bits >> half, count - 1),
                self._halve(bits & ((1 << half) - 1), count - 1),
            )
            if upper != lower:
                self.cells.append((self.names[count - 1], upper, lower))
            self._seen[bits, count] = len(self.cells) + 1 if upper != lower else upper
        return self._seen[bits, count]

    def probability(self, p: Chances, keep: Keep) -> Number:
        sums: list[Number] = [0, 1]
        q = {name: 1 - p[name] for name in self.names}
        for name, upper, lower in self.cells:
            sums.append(keep(p[name] * sums[upper] + q[name] * sums[lower]))
        return sums[self.root]

    def minimal(self, cuts: bool) -> int:
        """The states in which just a minimal cut has failed, or just a minimal path works."""
        count = len(self.names)
        found = (1 << (1 << count)) - 1 & ~self.bits if cuts else self.bits
        for index in range(count):  # Changing any one member of the set must change the outcome.
            column, stride = _column(index, count), 1 << index
            found &= column | self.bits >> stride if cuts else ~(column & self.bits << stride)
        return found

    def cut_fails(self, name: str) -> TruthTable:
        """The states in which some minimal cut with this component has failed."""
        count = len(self.names)
        cuts = self.minimal(cuts=True) & ~_column(self.names.index(name), count)
        for index in range(count):  # Any further failure leaves that cut failed.
            cuts |= (cuts & _column(index, count)) >> (1 << index)
        return TruthTable(self.names, cuts)


class ExactStructure:
    """The probability that a structure works, from truth tables and from counting over independent inputs.

    Args:
        plan: The parts from the bottom up. A gate whose inputs share no component needs no table.
    """

    def __init__(self, plan: Sequence[tuple[Node, TruthTable | None]]) -> None:
        self.plan = plan
        self.cost = sum(len(table.cells) if table else _counting_cost(node) for node, table in plan)

    @classmethod
    def of(cls, root: Node) -> ExactStructure | None:
        """None if some part that shares components is too large to enumerate."""
        support: dict[str | int, int] = {}
        for index, node in enumerate(bottom_up(root)):
            parts = [1 << index] if isinstance(node, str) else [support[key_of(part)] for part in node.inputs]
            support[key_of(node)] = reduce(or_, parts, 0)
        plan: list[tuple[Node, TruthTable | None]] = []
        waiting = [root]
        for node in waiting:
            size = support[key_of(node)].bit_count()
            apart = isinstance(node, Gate) and size == sum(
                support[key_of(x)].bit_count() for x in node.inputs
            )
            if isinstance(node, Gate) and apart and (size > 12 or node is not root):
                waiting += [part for part in node.inputs if not isinstance(part, str)]
                plan.append((node, None))
            elif size <= MOST_ENUMERATED:
                plan.append((node, TruthTable.of(node)))
            else:
                return None
        found = cls(plan[::-1])
        return found if found.cost <= _MOST_CELLS else None

    @property
    def enumerated(self) -> bool:
        return len(self.plan) == 1 and self.plan[0][1] is not None

    @property
    def size(self) -> int:
        """The number of components in its truth tables."""
        return sum(len(table.names) for _, table in self.plan if table)

    def probability(self, p: Chances, keep: Keep) -> Number:
        found: dict[int, Number] = {}
        for node, table in self.plan:
            if table:
                found[id(node)] = table.probability(p, keep)
            elif isinstance(node, Gate):
                inputs = [p[part] if isinstance(part, str) else found[id(part)] for part in node.inputs]
                found[id(node)] = keep(
                    chance_of_at_least(node.low, inputs, keep)
                    - chance_of_at_least(node.high + 1, inputs, keep)
                )
        return found[id(self.plan[-1][0])]


def _counting_cost(node: Node) -> int:
    assert isinstance(node, Gate)
    return len(node.inputs) * max(1, min(node.low, len(node.inputs) - node.low + 1))


def chance_of_at_least(k: int, chances: list[Number], keep: Keep) -> Number:
    """The probability that at least k of some independent events happen."""
    if k <= 0 or k >= len(chances):
        return math.prod(chances) if k == len(chances) else int(k <= 0)
    if 2 * k > len(chances) + 1:
        return 1 - chance_of_at_least(len(chances) - k + 1, [1 - chance for chance in chances], keep)
    reached: list[Number] = [1] + [0] * k
    for chance in chances:
        reached[1:] = [keep(chance * reached[j] + (1 - chance) * reached[j + 1]) for j in range(k)]
    return reached[k]

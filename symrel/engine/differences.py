"""Differences of cofactors, taken exactly on the diagram.

Subtracting two probabilities loses their digits when both are near 1. Subtracting the functions first
leaves only the states in which they differ, whose probabilities are then added.

The subtraction is Bryant's "apply" on diagrams with integer leaves (the sources are in diagram.py), done for
a whole level at a time. The first difference in a variable gives its Birnbaum importance.
"""

import heapq

import numpy as np

from symrel.algebra.circuit import Circuit
from symrel.engine.diagram import Assembler, Diagram, Ids, packed, too_many_nodes, unpacked
from symrel.settings import current_limits

_LEAF_LEVEL = 2**31 - 1
_MOST_NODES_REMEMBERED = 10_000
_CELLS_PER_NODE = 4  # This many cells of a circuit count as one node against the limit.
_ONE = 0  # The first weight of a circuit of increments is the number 1.


def differentiate(diagram: Diagram, level: int) -> Diagram:
    """f(1) - f(0) in the variable at one level."""

    def make() -> Diagram:
        root = np.array([diagram.root], np.int64)
        return _subtract(diagram, root, root, level)[0]

    return diagram.remember(("derivative", level), make, lambda _: len(diagram) < _MOST_NODES_REMEMBERED)


def _subtract(diagram: Diagram, left: Ids, right: Ids, split: int = -1) -> tuple[Diagram, Ids]:
    """A diagram that holds left - right for many pairs of nodes, and the node of each. Its root is the first.

    At the level `split`, left goes high and right goes low. The pairs are followed down from the top, and
    each waits at the first level at which one of its nodes decides.
    """
    count = len(diagram.leaves)
    level = np.concatenate([np.full(count, _LEAF_LEVEL), diagram.level])
    high, low = (np.concatenate([np.arange(count), side]) for side in (diagram.high, diagram.low))
    waiting: dict[int, list[Ids]] = {_LEAF_LEVEL: [np.zeros(1, np.int64)]}
    agenda = [_LEAF_LEVEL]

    def enqueue(u: Ids, v: Ids) -> Ids:
        top = np.minimum(level[u], level[v])
        equal = (u == v) & (top > split)
        pairs = np.where(equal, 0, packed(u, v))  # The pair 0 is the first leaf minus itself.
        top[equal] = _LEAF_LEVEL
        order = np.argsort(top, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(top[order])) + 1):
            if len(part):
                if (at := int(top[part[0]])) not in waiting:
                    heapq.heappush(agenda, at)
                waiting.setdefault(at, []).append(pairs[part])
        return pairs

    roots = enqueue(left, right)
    layers, size = [], 0
    while (at := heapq.heappop(agenda)) != _LEAF_LEVEL:
        pairs = np.unique(np.concatenate(waiting.pop(at)))
        if (size := size + len(pairs)) > current_limits().nodes:
            raise too_many_nodes("the derivative of this structure")
        (u_high, u_low), (v_high, v_low) = (
            [np.where(level[node] == at, side[node], node) for side in (high, low)]
            for node in unpacked(pairs)
        )
        if at == split:
            u_low, v_high = u_high, v_low
        layers.append((at, pairs, enqueue(np.concatenate([u_high, u_low]), np.concatenate([v_high, v_low]))))
    return _assemble(diagram, layers[::-1], np.unique(np.concatenate(waiting[_LEAF_LEVEL])), roots)


def _assemble(
    diagram: Diagram, layers: list[tuple[int, Ids, Ids]], leaf_pairs: Ids, roots: Ids
) -> tuple[Diagram, Ids]:
    """The way back up. A layer is a level, its pairs, and their high children followed by their low ones."""
    values = [diagram.leaves[u] - diagram.leaves[v] for u, v in zip(*unpacked(leaf_pairs), strict=True)]
    assembler = Assembler(list(dict.fromkeys(values)))
    pairs = np.sort(np.concatenate([leaf_pairs, *(own for _, own, _ in layers)]))
    ids = np.empty(len(pairs), np.int64)
    ids[np.searchsorted(pairs, leaf_pairs)] = [assembler.leaves.index(value) for value in values]
    for level, own, children in layers:
        found = ids[np.searchsorted(pairs, children)]
        ids[np.searchsorted(pairs, own)] = assembler.add(level, found[: len(own)], found[len(own) :])
    nodes = ids[np.searchsorted(pairs, roots)]
    return assembler.finish(int(nodes[0]) if len(nodes) else 0), nodes


def _branch_difference(diagram: Diagram) -> tuple[Diagram, Ids]:
    """A diagram that holds high - low for every node, and where it holds each."""
    high, low = diagram.high.astype(np.int64), diagram.low.astype(np.int64)
    return diagram.remember("branches", lambda: _subtract(diagram, high, low))


def increment_circuit(diagram: Diagram, order: int, degrees: tuple[int, ...]) -> Circuit:
    """The terms of one order in the change of a Boolean diagram's expected value.

    The variable at level i changes by d_1 + d_2 + ..., where d_m is of order m and `degrees[i]` is the last
    order present. The weights are 1, then for each level (p, q, p', q', d_1 .. d_order). With p' = p and
    q' = q the result is the term of the given order. With order 1 and p' = p + d_1, it is the whole change.

    A node's value is p * high + q * low. So its term of order j is p' and q' times those of its children,
    plus each d_m times the term of order j - m of high - low, which is a node of the next difference.
    """
    differences, branch_nodes = [diagram], []
    for _ in range(order):
        difference, nodes = _branch_difference(differences[-1])
        differences.append(difference)
        branch_nodes.append(nodes)
    if sum(map(len, differences)) * (order + 1) ** 2 > _CELLS_PER_NODE * current_limits().nodes:
        raise too_many_nodes(f"the gain of order {order}")
    leaves = tuple(dict.fromkeys([0, *(value for each in differences for value in each.leaves)]))
    cells = _Cells(len(leaves))
    # terms[i, j] maps each node of the i-th difference to the cell with its term of order j.
    terms: dict[tuple[int, int], Ids] = {}
    for i, difference in reversed(list(enumerate(differences))):
        for j in range(order - i + 1):
            term = terms[i, j] = np.zeros(len(difference.leaves) + len(difference), np.int64)
            at_leaves, at_nodes = np.split(term, [len(difference.leaves)])
            at_leaves[:] = 0 if j else [leaves.index(value) for value in difference.leaves]
            for level, span in difference.spans:
                p, q, p_after, q_after, *d = range(1 + level * (4 + order), 1 + (level + 1) * (4 + order))
                up, down = (p_after, q_after) if j else (p, q)
                ids = cells.add(up, term[difference.high[span]], down, term[difference.low[span]])
                for m in range(1, min(j, degrees[level]) + 1):
                    ids = cells.add(_ONE, ids, d[m - 1], terms[i + 1, j - m][branch_nodes[i][span]])
                at_nodes[span] = ids
    return cells.circuit(leaves, int(terms[0, order][diagram.root]))


class _Cells:
    """The cells of a circuit under construction. Cell 0 is zero."""

    def __init__(self, leaves: int) -> None:
        self.count = leaves
        self.layers: list[tuple[int, int, Ids, Ids]] = []

    def add(self, a: int, first: Ids, b: int, second: Ids) -> Ids:
        """The cells with weight a times `first` plus weight b times `second`. None is made without need."""
        needed = (second != 0) if a == _ONE else (first != 0) | (second != 0)
        ids = first.copy()
        if size := int(needed.sum()):
            ids[needed] = np.arange(self.count, self.count + size)
            self.layers.append((a, b, first[needed], second[needed]))
            self.count += size
        return ids

    def circuit(self, leaves: tuple[int, ...], result: int) -> Circuit:
        """The circuit of the cells that the result needs."""
        live = np.zeros(self.count, bool)
        live[: len(leaves)] = live[result] = True
        kept, stop = [], self.count
        for a, b, first, second in reversed(self.layers):
            mask = live[stop - len(first) : stop]
            stop -= len(first)
            if mask.any():
                kept.append((a, b, first[mask], second[mask]))
                live[first[mask]] = live[second[mask]] = True
        kept.reverse()
        number = (np.cumsum(live) - 1).astype(np.int32)
        none = np.zeros(0, np.int64)
        return Circuit(
            leaves if kept else (leaves[result],),
            np.array([(len(first), a, b) for a, b, first, _ in kept], np.int32).reshape(-1, 3),
            number[np.concatenate([none, *(first for _, _, first, _ in kept)])],
            number[np.concatenate([none, *(second for _, _, _, second in kept)])],
        )

"""Differences of cofactors, taken exactly on the diagram.

Subtracting two probabilities loses their digits when both are near 1. Subtracting the functions first
leaves only the states in which they differ, whose probabilities are then added.
"""

from __future__ import annotations

import heapq

import numpy as np

from symrel.algebra.circuit import Circuit
from symrel.engine.diagram import BOTTOM, Assembler, Diagram, Ids, too_many_nodes
from symrel.settings import current_limits

_LOW_HALF = 0xFFFFFFFF


def differentiate(diagram: Diagram, level: int) -> Diagram:
    """f(1) - f(0) in the variable at one level."""
    if ("derivative", level) in diagram.memo:
        known: Diagram = diagram.memo["derivative", level]
        return known
    root = np.array([diagram.root], np.int64)
    assembler, roots = _subtract(diagram, root, root, level)
    result = assembler.finish(int(roots[0]))
    if len(diagram) < 10_000:
        diagram.memo["derivative", level] = result
    return result


def _subtract(diagram: Diagram, left: Ids, right: Ids, split: int = -1) -> tuple[Assembler, Ids]:
    """left - right for many pairs of nodes. At the level `split`, left goes high and right goes low."""
    count = len(diagram.leaves)
    level = np.concatenate([np.full(count, BOTTOM), diagram.level])
    high, low = (np.concatenate([np.arange(count), side]) for side in (diagram.high, diagram.low))
    waiting: dict[int, list[Ids]] = {BOTTOM: [np.zeros(1, np.int64)]}
    agenda = [BOTTOM]

    def visit(u: Ids, v: Ids) -> Ids:
        top = np.minimum(level[u], level[v])
        equal = (u == v) & (top > split)
        keys = np.where(equal, 0, u << 32 | v)  # the key 0 is the first leaf minus itself
        top[equal] = BOTTOM
        order = np.argsort(top, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(top[order])) + 1):
            if len(part):
                if (at := int(top[part[0]])) not in waiting:
                    heapq.heappush(agenda, at)
                waiting.setdefault(at, []).append(keys[part])
        return keys

    roots = visit(left, right)
    layers: list[tuple[int, Ids, Ids]] = []
    size = 0
    while (at := heapq.heappop(agenda)) != BOTTOM:
        keys = np.unique(np.concatenate(waiting.pop(at)))
        if (size := size + len(keys)) > current_limits().nodes:
            raise too_many_nodes("the derivative of this structure")
        (u1, u0), (v1, v0) = (
            [np.where(level[node] == at, side[node], node) for side in (high, low)]
            for node in (keys >> 32, keys & _LOW_HALF)
        )
        sides = ((u1, u1), (v0, v0)) if at == split else ((u1, u0), (v1, v0))
        layers.append((at, keys, visit(*map(np.concatenate, sides))))
    return _reduce(diagram, layers[::-1], np.unique(np.concatenate(waiting[BOTTOM])), roots)


def _reduce(
    diagram: Diagram, layers: list[tuple[int, Ids, Ids]], ends: Ids, roots: Ids
) -> tuple[Assembler, Ids]:
    values = [diagram.leaves[key >> 32] - diagram.leaves[key & _LOW_HALF] for key in ends.tolist()]
    leaves = {value: index for index, value in enumerate(dict.fromkeys(values))}  # 0 comes first
    assembler = Assembler(list(leaves))
    keys = np.sort(np.concatenate([ends, *(keys for _, keys, _ in layers)]))
    ids = np.empty(len(keys), np.int64)
    ids[np.searchsorted(keys, ends)] = [leaves[value] for value in values]
    for level, own, children in layers:
        found = ids[np.searchsorted(keys, children)]
        ids[np.searchsorted(keys, own)] = assembler.add(level, found[: len(own)], found[len(own) :])
    return assembler, ids[np.searchsorted(keys, roots)]


def _branch_difference(diagram: Diagram) -> tuple[Diagram, Ids]:
    """A diagram that holds high - low for every node, and where it holds each."""
    if "branches" not in diagram.memo:
        assembler, roots = _subtract(diagram, diagram.high.astype(np.int64), diagram.low.astype(np.int64))
        diagram.memo["branches"] = assembler.finish(0), roots
    found: tuple[Diagram, Ids] = diagram.memo["branches"]
    return found


def increment_circuit(diagram: Diagram, order: int, degrees: tuple[int, ...]) -> Circuit:
    """The terms of one order in the change of a Boolean diagram's expected value.

    The variable at level i changes by d_1 + d_2 + ..., where d_m is of order m and `degrees[i]` is the last
    order present. The weights are 1, then for each level (p, q, p', q', d_1 .. d_order). With p' = p and
    q' = q the result is the term of the given order. With order 1 and p' = p + d_1, it is the whole change.
    """
    tower, links = [diagram], []
    for _ in range(order):
        below, roots = _branch_difference(tower[-1])
        tower.append(below)
        links.append(roots)
    if sum(len(floor) * (order + 1) ** 2 for floor in tower) > 4 * current_limits().nodes:
        raise too_many_nodes(f"the gain of order {order}")
    leaves = {
        value: index for index, value in enumerate(dict.fromkeys([0, *(x for d in tower for x in d.leaves)]))
    }
    cells = _Cells(len(leaves))
    # tables[i][j] maps each node of the i-th difference to the cell with its term of order j.
    tables: list[list[Ids]] = [[] for _ in tower]
    for i, floor in reversed(list(enumerate(tower))):
        first = len(floor.leaves)
        for j in range(order - i + 1):
            table = np.zeros(first + len(floor), np.int64)
            table[:first] = [0 if j else leaves[value] for value in floor.leaves]
            for level, span in floor.spans:
                base = 1 + level * (4 + order)
                p = base + (2 if j else 0)
                ids = cells.add(p, table[floor.high[span]], p + 1, table[floor.low[span]])
                for m in range(1, min(j, degrees[level]) + 1):
                    ids = cells.add(0, ids, base + 3 + m, tables[i + 1][j - m][links[i][span]])
                table[first + span.start : first + span.stop] = ids
            tables[i].append(table)
    return cells.circuit(tuple(leaves), int(tables[0][order][diagram.root]))


class _Cells:
    """The cells of a circuit under construction. Cell 0 is zero."""

    def __init__(self, leaves: int) -> None:
        self.count = leaves
        self.layers: list[tuple[int, int, Ids, Ids]] = []

    def add(self, a: int, first: Ids, b: int, second: Ids) -> Ids:
        needed = (second != 0) if a == 0 else (first != 0) | (second != 0)  # the weight 0 is the number 1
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

"""The Numba backend: decision diagrams in compiled vector loops that run without the interpreter lock."""

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np

from symrel.algebra.circuit import Circuit

_LANES = 64


@numba.njit(nogil=True, fastmath={"contract"})  # type: ignore[untyped-decorator]
def _blocks(
    leaves: Any, layers: Any, first: Any, second: Any, target: Any, weights: Any, result: Any
) -> None:
    cells = np.empty((target.max() + 1, _LANES))
    for leaf in range(len(leaves)):
        cells[leaf] = leaves[leaf]
    wa, wb = np.zeros(_LANES), np.zeros(_LANES)
    for start in range(0, len(result), _LANES):
        size = min(_LANES, len(result) - start)
        node = 0
        for count, a, b in layers:
            for lane in range(size):
                wa[lane], wb[lane] = weights[a, start + lane], weights[b, start + lane]
            for _ in range(count):
                x, y, out = cells[first[node]], cells[second[node]], cells[target[node]]
                for lane in range(size):
                    out[lane] = wa[lane] * x[lane] + wb[lane] * y[lane]
                node += 1
        result[start : start + size] = cells[target[-1], :size]


@numba.njit(nogil=True)  # type: ignore[untyped-decorator]
def _slots(leaves: int, first: Any, second: Any) -> Any:
    """A slot for each cell, used again after the cell's last reader, so that the live cells fit the cache."""
    last = np.zeros(leaves + len(first), np.int64)
    for node in range(len(first)):
        last[first[node]] = last[second[node]] = node
    slots = np.arange(leaves + len(first)).astype(np.uint32)
    free, spare, used = np.empty(len(first), np.uint32), 0, leaves
    for node in range(len(first)):
        if spare:
            spare -= 1
            slots[leaves + node] = free[spare]
        else:
            slots[leaves + node] = used
            used += 1
        for cell in (first[node], second[node]):
            if cell >= leaves and last[cell] == node:
                last[cell], free[spare] = -1, slots[cell]
                spare += 1
    return slots


def sweep(circuit: Circuit, *weights: Any) -> Any:
    shape = np.broadcast_shapes(*{np.shape(weight) for weight in weights})
    distinct = {id(weight): weight for weight in weights}
    table = np.empty((len(distinct), *shape))
    for row, weight in enumerate(distinct.values()):
        table[row] = weight
    rows = {key: row for row, key in enumerate(distinct)}
    layers = circuit.layers.copy()
    layers[:, 1:] = np.array([rows[id(weight)] for weight in weights])[layers[:, 1:]]
    leaves = np.array(circuit.leaves, float)
    slots = _slots(len(leaves), circuit.first, circuit.second)
    result = np.empty(math.prod(shape))
    wiring = slots[circuit.first], slots[circuit.second], slots[len(leaves) :]
    _blocks(leaves, layers, *wiring, table.reshape(len(table), -1), result)
    return result.reshape(shape)

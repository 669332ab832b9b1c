"""The Numba backend: decision diagrams in compiled vector loops that run without the interpreter lock."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba.extending import intrinsic

from symrel.algebra.circuit import Circuit
from symrel.kernel import fast_math, instructions
from symrel.kernel.fast_math import compiled

_LANES = 16  # few enough that the live cells fit the first cache, and the weights the registers
_WIRING: WeakKeyDictionary[Circuit, tuple[Any, Any, Any]] = WeakKeyDictionary()


@intrinsic  # type: ignore[untyped-decorator]
def _cell(_: Any, cells: Any, out: Any, x: Any, y: Any, weights: Any, a: Any, b: Any) -> Any:
    """cells[out] = weights[a] * cells[x] + weights[b] * cells[y], on whole rows as vectors.

    As a loop it runs at half the speed, since the compiler cannot rule out that the rows overlap.
    """

    def generate(context: Any, code: Any, signature: Any, args: Any) -> None:
        def row(array: int, index: int) -> Any:
            data = context.make_array(signature.args[array])(context, code, args[array]).data
            rows = code.bitcast(data, ir.VectorType(ir.DoubleType(), _LANES).as_pointer())
            return code.gep(rows, [args[index]])

        def product(cell: int, weight: int) -> Any:
            factors = (code.load(place, align=8) for place in (row(0, cell), row(4, weight)))
            return code.fmul(*factors, flags=["contract"])

        code.store(code.fadd(product(2, 5), product(3, 6), flags=["contract"]), row(0, 1), align=8)

    return numba.void(cells, out, x, y, weights, a, b), generate


@compiled
def _rows(count: int) -> Any:
    """Rows of lanes, each on the boundary of a cache line."""
    store = np.zeros((count + 1) * _LANES)
    return store[-np.int64(store.ctypes.data // 8) % 8 :]


@compiled
def _blocks(leaves: Any, layers: Any, first: Any, second: Any, target: Any, table: Any, result: Any) -> None:
    cells, weights = _rows(np.int64(target.max()) + 1), _rows(len(table))
    for i in range(len(leaves) * _LANES):
        cells[i] = leaves[i // _LANES]
    for start in range(0, len(result), _LANES):
        size, node = min(_LANES, len(result) - start), np.uint64(0)
        for row in range(len(table)):
            for i in range(size):
                weights[np.uint64(row * _LANES + i)] = table[row, np.uint64(start + i)]
        for layer in range(len(layers)):
            count, a, b = layers[layer, 0], layers[layer, 1], layers[layer, 2]
            for _ in range(count):
                _cell(cells, target[node], first[node], second[node], weights, a, b)
                node += np.uint64(1)
        for i in range(size):
            result[start + i] = cells[np.int64(target[-1]) * _LANES + i]


@compiled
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
    if circuit not in _WIRING:
        slots = _slots(len(leaves), circuit.first, circuit.second)
        _WIRING[circuit] = slots[circuit.first], slots[circuit.second], slots[len(leaves) :]
    result = np.empty(math.prod(shape))
    _blocks(leaves, layers, *_WIRING[circuit], table.reshape(len(table), len(result)), result)
    return result.reshape(shape)


_OWN: dict[str, Callable[..., Any]] = {
    "sweep": sweep,
    "exp": fast_math.exp,
    "expm1": fast_math.expm1,
    "pow": fast_math.power,
}


def operation(op: str) -> Callable[..., Any]:
    return _OWN.get(op) or instructions.operation(op)

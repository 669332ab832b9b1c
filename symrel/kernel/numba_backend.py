"""The Numba backend: decision diagrams in compiled vector loops that run without the interpreter lock."""

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from symrel.algebra.circuit import Circuit
from symrel.kernel import fast_math, sweeps
from symrel.kernel.fast_math import compiled

# This many points go through the diagram together. More leave the cache, and fewer are not made into vectors.
_POINTS = 32
_WIRING: WeakKeyDictionary[Circuit, tuple[Any, Any, Any]] = WeakKeyDictionary()
_slots = compiled(sweeps.slots)


@compiled
def _sweep(leaves: Any, layers: Any, first: Any, second: Any, target: Any, table: Any) -> Any:
    """`table` has a row for each weight. Indices are unsigned, so Numba need not test for negative ones."""
    result = np.empty(table.shape[1])
    cells, weights = np.empty((np.int64(target.max()) + 1, _POINTS)), np.zeros((len(table), _POINTS))
    cells[: len(leaves)] = leaves.reshape(-1, 1)
    for start in range(0, len(result), _POINTS):
        size, node = min(_POINTS, len(result) - start), np.uint64(0)
        for row in range(len(table)):
            for i in range(size):
                weights[row, i] = table[row, np.uint64(start + i)]
        for count, a, b in layers:
            for _ in range(count):
                out, x, y = target[node], first[node], second[node]
                for i in range(_POINTS):
                    cells[out, i] = weights[a, i] * cells[x, i] + weights[b, i] * cells[y, i]
                node += np.uint64(1)
        result[start : start + size] = cells[target[-1], :size]
    return result


def sweep(circuit: Circuit, *weights: Any) -> Any:
    """The value of a circuit. Like components share one array of weights, which is copied only once."""
    shape = np.broadcast_shapes(*{np.shape(weight) for weight in weights})
    distinct = {id(weight): weight for weight in weights}
    table = np.empty((len(distinct), *shape))
    for row, weight in enumerate(distinct.values()):
        table[row] = weight
    rows = {key: row for row, key in enumerate(distinct)}
    layers = circuit.layers.astype(np.uint32)
    layers[:, 1:] = np.array([rows[id(weight)] for weight in weights])[layers[:, 1:]]
    leaves = np.array(circuit.leaves, float)
    if circuit not in _WIRING:
        slots = _slots(len(leaves), circuit.first, circuit.second, False)
        _WIRING[circuit] = slots[circuit.first], slots[circuit.second], slots[len(leaves) :]
    values = _sweep(leaves, layers, *_WIRING[circuit], table.reshape(len(table), math.prod(shape)))
    return values.reshape(shape)


OPERATIONS = {"sweep": sweep, "exp": fast_math.exp, "expm1": fast_math.expm1, "pow": fast_math.power}

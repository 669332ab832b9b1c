"""Decision diagrams on NumPy arrays: layer by layer for a few points, node by node for many.

Node by node, each product is formed once and its array stays in the cache, which halves the time.
"""

import math
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from symrel.algebra.circuit import Circuit
from symrel.kernel import runtime

_MANY_POINTS = 1500  # From here on, the arithmetic outweighs the cost of a call.
_MOST_POINTS = 8192
_MOST_NODES = 200_000
_MOST_NUMBERS = 2**24


class _Plan(NamedTuple):
    """Steps (function, x, y, out) on slots: first the leaves, then the weights, then `spare` arrays."""

    steps: list[tuple[Any, int, int, int]]
    spare: int
    result: int


_PLANS: WeakKeyDictionary[Circuit, _Plan] = WeakKeyDictionary()


def sweep(circuit: Circuit, *weights: Any) -> Any:
    """The value of a circuit, for weights that are floats or arrays."""
    shape = np.broadcast_shapes(*{np.shape(weight) for weight in weights})
    if math.prod(shape) >= _MANY_POINTS and len(circuit) <= _MOST_NODES:
        if circuit not in _PLANS:
            _PLANS[circuit] = _plan(circuit, len(weights))
        if _PLANS[circuit].spare * _MANY_POINTS <= _MOST_NUMBERS:
            return _run(_PLANS[circuit], circuit.leaves, weights, shape)
    return runtime.sweep(circuit.leaves, circuit.layers.tolist(), circuit.first, circuit.second, *weights)


def slots(given: int, first: Any, second: Any, in_place: bool) -> Any:
    """Where to keep each value. A step takes the slot that fell free last, which is still in the cache.

    The Numba backend compiles this function, so it keeps to arrays and plain loops.

    Args:
        given: How many values there are before the first step. They keep their slots.
        first: For each step, the number of one value that it reads.
        second: The same for the other.
        in_place: Whether a step may write over what it reads. That is faster in NumPy, and slower in Numba.
    """
    last_reader = np.zeros(given + len(first), np.int64)
    for step in range(len(first)):
        last_reader[first[step]] = last_reader[second[step]] = step
    slot = np.arange(given + len(first)).astype(np.uint32)
    free = list(slot[given:][::-1])
    for step in range(len(first)):
        newest = len(free) - 1
        for value in (first[step], second[step]):
            if value >= given and last_reader[value] == step:
                last_reader[value] = -1
                free.append(slot[value])
        slot[given + step] = free.pop(-1 if in_place else newest)
    return slot


def _plan(circuit: Circuit, weights: int) -> _Plan:
    leaves, given = circuit.leaves, len(circuit.leaves) + weights
    numbers: dict[tuple[Any, int, int], int] = {}

    def step(function: Any, x: int, y: int) -> int:
        return numbers.setdefault((function, x, y), given + len(numbers))

    def cell(a: int, x: int, b: int, y: int) -> int:
        nonzero = [(w, child) for w, child in ((a, x), (b, y)) if child >= len(leaves) or leaves[child]]
        terms = [step(np.multiply, child, w) for w, child in nonzero] or [x]
        return step(np.add, *terms) if len(terms) == 2 else terms[0]

    result = circuit.fold(range(len(leaves), given), leaves.index, cell)
    slot = slots(given, [x for _, x, _ in numbers], [y for _, _, y in numbers], in_place=True).tolist()
    steps = [(function, slot[x], slot[y], slot[out]) for (function, x, y), out in numbers.items()]
    return _Plan(steps, max(slot) + 1 - given, slot[result])


def _run(plan: _Plan, leaves: tuple[int, ...], weights: tuple[Any, ...], shape: tuple[int, ...]) -> Any:
    rows = [np.broadcast_to(weight, shape).ravel() if np.ndim(weight) else weight for weight in weights]
    result = np.empty(math.prod(shape))
    block = min(len(result), _MOST_POINTS, _MOST_NUMBERS // (plan.spare + 1))
    spare = np.empty((plan.spare, block))
    for start in range(0, len(result), block):
        part = slice(start, start + block)
        values = [*map(float, leaves), *(row[part] if np.ndim(row) else row for row in rows)]
        values += list(spare[:, : len(result[part])])
        for function, x, y, out in plan.steps:
            function(values[x], values[y], values[out])
        result[part] = values[plan.result]
    return result.reshape(shape)

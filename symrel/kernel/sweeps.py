"""Decision diagrams on NumPy arrays: layer by layer for a few points, node by node for many."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from symrel.algebra.circuit import Circuit
from symrel.kernel import runtime

_MANY_POINTS = 1500  # from here on, the arithmetic outweighs the cost of a call
_BLOCK = 8192
_LARGEST_PLANNED = 200_000  # nodes
_MOST_NUMBERS = 2**24


class _Plan(NamedTuple):
    """Steps (function, x, y, out) on registers: first the leaves, then the weights, then `spare` arrays."""

    steps: list[tuple[Any, int, int, int]]
    spare: int
    result: int


_PLANS: WeakKeyDictionary[Circuit, _Plan] = WeakKeyDictionary()


def sweep(circuit: Circuit, *weights: Any) -> Any:
    shape = np.broadcast_shapes(*{np.shape(weight) for weight in weights})
    if math.prod(shape) >= _MANY_POINTS and len(circuit) <= _LARGEST_PLANNED:
        if circuit not in _PLANS:
            _PLANS[circuit] = _allocated(*_operations(circuit, len(weights)))
        if _PLANS[circuit].spare * _MANY_POINTS <= _MOST_NUMBERS:
            return _run(_PLANS[circuit], circuit.leaves, weights, shape)
    return runtime.sweep(circuit.leaves, circuit.layers.tolist(), circuit.first, circuit.second, *weights)


def _operations(circuit: Circuit, weights: int) -> tuple[list[tuple[Any, int, int]], int, int]:
    """Products and sums of earlier values, each once; how many values are given; and which is the result."""
    leaves = circuit.leaves
    given = len(leaves) + weights
    found: dict[tuple[Any, int, int], int] = {}

    def cell(a: int, x: int, b: int, y: int) -> int:
        terms = [
            found.setdefault((np.multiply, child, weight), given + len(found))
            for weight, child in ((a, x), (b, y))
            if child >= len(leaves) or leaves[child]
        ] or [x]
        return (
            terms[0]
            if len(terms) == 1
            else found.setdefault((np.add, terms[0], terms[1]), given + len(found))
        )

    result = circuit.fold(range(len(leaves), given), leaves.index, cell)
    return list(found), given, result


def _allocated(operations: list[tuple[Any, int, int]], given: int, result: int) -> _Plan:
    """A value takes the array that fell free last, which is still in the cache."""
    readers = Counter([result, *(value for _, x, y in operations for value in (x, y))])
    register, steps, used = list(range(given)), [], given
    free: list[int] = []
    for function, x, y in operations:
        for value in (x, y):
            readers[value] -= 1
            if value >= given and not readers[value]:
                free.append(register[value])
        register.append(free.pop() if free else used)
        used = max(used, register[-1] + 1)
        steps.append((function, register[x], register[y], register[-1]))
    return _Plan(steps, used - given, register[result])


def _run(plan: _Plan, leaves: tuple[int, ...], weights: tuple[Any, ...], shape: tuple[int, ...]) -> Any:
    rows = [np.broadcast_to(weight, shape).ravel() if np.ndim(weight) else weight for weight in weights]
    result = np.empty(math.prod(shape))
    block = min(len(result), _BLOCK, _MOST_NUMBERS // (plan.spare + 1))
    spare = np.empty((plan.spare, block))
    for start in range(0, len(result), block):
        part = slice(start, start + block)
        registers = [*map(float, leaves), *(row[part] if np.ndim(row) else row for row in rows)]
        registers += list(spare[:, : len(result[part])])
        for function, x, y, out in plan.steps:
            function(registers[x], registers[y], registers[out])
        result[part] = registers[plan.result]
    return result.reshape(shape)

"""Markov chains on NumPy arrays: whole matrices while they are small, and sparse ones beyond.

The sparse methods are those of kernel/runtime.py in another order, and subtract as little.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from symrel.algebra.chain_values import Wiring
from symrel.errors import TooLargeError
from symrel.kernel import runtime
from symrel.progress import track

_LARGEST_SMALL = 150  # states
_DENSE_FROM = 0.05  # With this share of its entries filled, a matrix is quicker as a whole.
_BLOCK = 256
_LARGEST_DENSE = 12_000  # Its matrix takes a gigabyte.
_LARGEST_SQUARED = 3_000
_LEAST_RATE = 1e-280  # A smaller total rate may have lost terms to underflow.
_MOST_JUMPS, _MOST_WORK = 1e6, 3e10
_COST_OF_A_JUMP = 10_000  # in multiplications, besides those of its matrix
_DENSE_SPEED = 20  # A product of whole matrices does so many multiplications in the time of a sparse one.


class _Matrices(NamedTuple):
    """A chain at one point: the rates between its states and out of them, its start and its rewards."""

    rates: Any
    out: Any
    start: Any
    rewards: Any


class _Stage(NamedTuple):
    """Some states that are taken out together.

    Attributes:
        times: From each of them, the time spent in each before one of the others is reached.
        onward: From each of them, the chance that each of the others is reached first.
        inward: The rates from the others into them.
    """

    taken: Any
    others: Any
    times: Any
    onward: Any
    inward: Any


def chain_total(wiring: Wiring, *weights: Any) -> Any:
    if wiring.size <= _LARGEST_SMALL:
        return runtime.chain_total(wiring.table, *weights)
    return _point_by_point(lambda *point: _total(_matrices(wiring, point), wiring.order), weights)


def chain_at(wiring: Wiring, time: Any, *weights: Any) -> Any:
    if wiring.size <= _LARGEST_SMALL:
        return runtime.chain_at(wiring.table, time, *weights)
    return _point_by_point(lambda x, *point: _at_time(wiring, x, point), (time, *weights))


def _point_by_point(compute: Callable[..., float], arguments: tuple[Any, ...]) -> Any:
    shape = np.broadcast_shapes(*{np.shape(x) for x in arguments})
    points = np.array([np.broadcast_to(x, shape) for x in arguments]).reshape(len(arguments), -1).T
    values = [compute(*x) if np.isfinite(x).all() else math.nan for x in track(list(points), "Solving")]
    return np.reshape(values, shape)


def _matrices(wiring: Wiring, point: tuple[float, ...]) -> _Matrices:
    size, (rows, columns, weights) = wiring.table[0], np.reshape(wiring.table[3:], (-1, 3)).T
    whole = scipy.sparse.csr_array((np.array(point)[weights], (rows, columns)), shape=(size, size))
    rewards, out = whole[2:, :2].toarray().T
    return _Matrices(whole[2:, 2:], out, whole[:1, 2:].toarray()[0], rewards)


def _total(chain: _Matrices, rounds: int) -> float:
    stages, totals = _stages(chain.rates, chain.out), chain.rewards
    for _ in range(rounds):
        of_visits = []
        for stage in stages:
            of_visits.append(stage.times @ totals[stage.taken])
            totals = totals[stage.others] + stage.inward @ of_visits[-1]
        for stage, of_visit in zip(reversed(stages), reversed(of_visits), strict=True):
            later, totals = totals, np.empty(len(totals) + len(of_visit))
            totals[stage.others], totals[stage.taken] = later, of_visit + stage.onward @ later
    total = float(chain.start @ totals)
    return total if total < math.inf else math.nan


def _stages(rates: Any, out: Any) -> list[_Stage]:
    stages = []
    while len(out) > _BLOCK and rates.nnz < _DENSE_FROM * len(out) ** 2:
        chosen = _unconnected_states(rates)
        taken, others = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        total = rates[taken].sum(axis=1) + out[taken]
        times = scipy.sparse.diags_array(1 / np.where(total > _LEAST_RATE, total, np.nan))
        stage = _Stage(taken, others, times, times @ rates[taken][:, others], rates[others][:, taken])
        rates = rates[others][:, others] + stage.inward @ stage.onward
        rates = (scipy.sparse.triu(rates, 1) + scipy.sparse.tril(rates, -1)).tocsr()
        out = out[others] + stage.inward @ (times @ out[taken])
        stages.append(stage)
    if len(out) > _LARGEST_DENSE:
        raise TooLargeError(
            f"{len(out):,} states of this chain are all tied to one another, and {_LARGEST_DENSE:,} can be "
            "solved"
        )
    return stages + _dense_stages(rates.toarray(), out)


def _unconnected_states(rates: Any) -> Any:
    """A mask of states with few neighbours, of which no two are neighbours."""
    neighbours = (rates + rates.T).tocsr()
    counts = np.diff(neighbours.indptr)
    chosen, free = np.zeros(len(counts), bool), counts <= np.median(counts)
    for state in np.argsort(counts, kind="stable").tolist():
        if free[state]:
            chosen[state] = True
            free[neighbours.indices[neighbours.indptr[state] : neighbours.indptr[state + 1]]] = False
    return chosen


def _dense_stages(rates: Any, out: Any) -> list[_Stage]:
    """Block by block, from the end. Each stage keeps its own border of the one matrix."""
    stages = []
    while len(out):
        others, taken = slice(max(len(out) - _BLOCK, 0)), slice(max(len(out) - _BLOCK, 0), len(out))
        times = _times_within(rates[taken, taken], rates[taken, others].sum(axis=1) + out[taken])
        rates[taken, others] = times @ rates[taken, others]
        stages.append(_Stage(taken, others, times, rates[taken, others], rates[others, taken]))
        for row in range(0, others.stop, 4 * _BLOCK):  # The whole product would double the memory.
            rows = slice(row, min(row + 4 * _BLOCK, others.stop))
            rates[rows, others] += rates[rows, taken] @ rates[taken, others]
        out = out[others] + rates[others, taken] @ (times @ out[taken])
    return stages


def _times_within(rates: Any, out: Any) -> Any:
    """From each state of a block, the time spent in each until the block is left."""
    size = len(out)
    matrix = np.hstack([np.eye(size), out[:, None], rates])
    for k in reversed(range(size)):
        column = size + 1 + k
        total = matrix[k, size:column].sum()
        matrix[k, :column] /= total if total > _LEAST_RATE else np.nan
        matrix[:k, :column] += matrix[:k, column, None] * matrix[k, :column]
    for k in range(size):
        matrix[k, :size] += matrix[k, size + 1 : size + 1 + k] @ matrix[:k, :size]
    return matrix[:, :size]


def _at_time(wiring: Wiring, time: float, point: tuple[float, ...]) -> float:
    """By jumps at one common rate (Jensen's uniformisation), unless squaring the whole matrix is quicker."""
    chain = _matrices(wiring, point)
    leaving = chain.rates.sum(axis=1) + chain.out
    jumps = float(leaving.max() * time)
    if jumps == 0:
        return float(chain.start @ chain.rewards)
    work = jumps * (chain.rates.nnz + _COST_OF_A_JUMP)
    work_of_squaring = (20 + math.log2(1 + jumps)) * wiring.size**3 / _DENSE_SPEED
    if wiring.size <= _LARGEST_SQUARED and (jumps > _MOST_JUMPS or work > work_of_squaring):
        return float(runtime.chain_at(wiring.table, time, *point))
    if jumps > _MOST_JUMPS or work > _MOST_WORK:
        raise TooLargeError(
            f"a chain of {wiring.size:,} states cannot be followed to t = {time:g}, which is {jumps:.2g} "
            "times its shortest stay; its MTTF and its long run have no such limit"
        )
    step = ((chain.rates + scipy.sparse.diags_array(leaving.max() - leaving)) / leaving.max()).T.tocsr()
    chances, total = chain.start, 0.0
    for weight in _poisson(jumps).tolist():
        total += weight * float(chances @ chain.rewards)
        chances = step @ chances
    return total


def _poisson(mean: float) -> Any:
    """The probabilities of 0, 1, 2, ... until they underflow. They are built outward from the largest."""
    mode, last = int(mean), int(mean + 40 * math.sqrt(mean) + 400)
    above, below = np.cumprod(mean / np.arange(mode + 1, last)), np.cumprod(np.arange(mode, 0, -1) / mean)
    weights = np.concatenate([below[::-1], [1], above])
    return weights / weights.sum()

"""The loops that numeric functions need.

Exported NumPy code carries these functions as source text, docstrings and comments too. So they use NumPy
alone, each stands by itself, and any edit here changes derivations/generated/formulas.py.

`integrate` holds the rule of 33 points on each panel against that of 17, which uses every other one of them,
and halves the panels on which the two differ. The rule is from C. W. Clenshaw and A. R. Curtis, "A method for
numerical integration on an automatic computer", 1960; its weights are as in J. Waldvogel, "Fast construction
of the Fejér and Clenshaw-Curtis quadrature rules", 2006.
"""

from typing import Any

import numpy as np


def sweep(leaves: Any, layers: Any, first: Any, second: Any, *weights: Any) -> Any:
    """Evaluate a decision diagram, layer by layer, on blocks of points."""
    shape = np.broadcast_shapes(*{np.shape(weight) for weight in weights})
    rows = [np.broadcast_to(weight, shape).ravel() if np.ndim(weight) else weight for weight in weights]
    result = np.empty(int(np.prod(shape)))
    block = max(1, min(len(result), 256, 2**23 // (len(first) + 1)))
    store = np.empty((len(leaves) + len(first)) * block)
    for start in range(0, len(result), block):
        part = [row[start : start + block] if np.ndim(row) else row for row in rows] if shape else rows
        size = min(block, len(result) - start)
        cells = store[: len(store) // block * size].reshape(-1, size)
        cells[: len(leaves)] = np.reshape(leaves, (-1, 1))
        done = 0
        for count, a, b in layers:
            x = cells.take(first[done : done + count], axis=0)
            y = cells.take(second[done : done + count], axis=0)
            x *= part[a]
            y *= part[b]
            np.add(x, y, out=cells[len(leaves) + done : len(leaves) + done + count])
            done += count
        result[start : start + size] = cells[-1]
    return result.reshape(shape)


def integrate(f: Any, low: Any, high: Any, panels: Any, *values: Any) -> Any:
    """Adaptive Clenshaw-Curtis quadrature of f(x, *values), which must vanish at both ends; else NaN."""

    def rule(n: int) -> Any:
        k, j = np.arange(n + 1), np.arange(1, n // 2 + 1)[:, None]
        waves = np.where(2 * j == n, 1, 2) * np.cos(2 * np.pi * j * k / n) / (4 * j * j - 1)
        return (1 - waves.sum(axis=0)) * np.where(k % n == 0, 1, 2) / n

    nodes, fine, coarse = np.cos(np.pi * np.arange(33) / 32), rule(32), rule(16)
    arrays = np.broadcast_arrays(low, high, panels, *values)
    low, high, panels, *rows = (np.ravel(array) for array in arrays)

    def sample(x: Any, owner: Any) -> Any:
        parts = (slice(start, start + 256) for start in range(0, len(x), 256))
        found = [f(x[part], *(row[owner[part], None] for row in rows)) + 0 * x[part] for part in parts]
        return np.concatenate(found)

    result = np.empty(len(low))
    for start in range(0, len(low), 256):
        points = np.arange(start, min(start + 256, len(low)))
        count = int(np.ceil(np.clip(np.nan_to_num(panels[points]).max(), 1, 2000)))
        owner = np.repeat(points, count)
        half = (high[owner] - low[owner]) / count / 2
        middle = low[owner] + half * (2 * np.tile(np.arange(count), len(points)) + 1)
        total = np.where(panels[points] <= 2000, 0.0, np.nan)
        while len(owner):
            y = sample(middle[:, None] + half[:, None] * nodes, owner) * half[:, None]
            best = (y * fine).sum(axis=1)
            size = abs(total + np.bincount(owner - start, best, len(points)))
            again = abs(best - (y[:, ::2] * coarse).sum(axis=1)) > 1e-12 * size[owner - start] + 1e-320
            hopeless = again & ((half < 1e-13) | (np.bincount(owner - start, again)[owner - start] > 2000))
            best[hopeless], again[hopeless] = np.nan, False
            total += np.bincount(owner[~again] - start, best[~again], len(points))
            owner, half = np.repeat(owner[again], 2), np.repeat(half[again], 2) / 2
            middle = np.repeat(middle[again], 2) + half * np.tile([-1, 1], len(half) // 2)
        ends = abs(sample(np.stack([low[points], high[points]], axis=1), points)).sum(axis=1)
        result[points] = np.where(ends <= 1e-12 * abs(total) + 1e-320, total, np.nan)
    return result.reshape(arrays[0].shape)


def root(f: Any, low: Any, high: Any, *values: Any) -> Any:
    """Where the falling f(x, *values) crosses zero, by bisection; NaN if it does not."""
    found = (f(low, *values) > 0) & (f(high, *values) <= 0)
    for _ in range(64):
        middle = (low + high) / 2
        y = f(middle, *values)
        found = found & (y == y)
        low, high = np.where(y > 0, middle, low), np.where(y > 0, high, middle)
    # On a plateau rounding decides where the sign changes, so f must be seen to fall at every small step.
    near = [f(high + 3e-12 * step, *values) for step in range(-3, 4)]
    for step in range(6):
        found = found & (near[step] > near[step + 1])
    return np.where(found, high, np.nan)


def series(f: Any, first: Any, last: Any, *values: Any) -> Any:
    """The sum of f(j, *values) for j from first to last; NaN past a million terms."""
    count = np.where(last - first < 1e6, last - first + 1, np.nan)
    total = 0 * count + np.zeros(np.broadcast_shapes(*(np.shape(value) for value in values)))
    block = int(max(1, min(2**16 // max(total.size, 1), 4096)))
    for start in range(0, int(np.nan_to_num(count).max(initial=0)), block):
        j = np.arange(start, start + block).reshape((-1,) + (1,) * total.ndim)
        total = total + np.where(j < count, f(np.minimum(first + j, last), *values), 0).sum(axis=0)
    return total


def chain_total(table: Any, *weights: Any) -> Any:
    """The mean total reward of a Markov chain, by the elimination of Grassmann, Taksar and Heyman.

    The table has the size of a matrix, the number of rounds, the number of its entries, and then the row, the
    column and the weight of each. Row 0 is the start, column 0 the reward, column 1 the way out, and the rest
    are the rates between the states. The totals of one round are the rewards of the next.
    """
    (size, rounds), cells = table[:2], np.reshape(table[3:], (-1, 3))
    arrays = np.broadcast_arrays(*weights)
    values, result = np.reshape(arrays, (len(weights), -1)), np.empty(arrays[0].size)
    block = max(1, 2**21 // size**2)
    for start in range(0, len(result), block):
        given = np.zeros((size, size, len(result[start : start + block])))
        np.add.at(given, (cells[:, 0], cells[:, 1]), values[cells[:, 2], start : start + block])
        for _ in range(rounds):
            matrix = given.copy()
            for k in range(size - 1, 1, -1):
                total = matrix[k, 1:k].sum(axis=0)
                matrix[k, :k] /= np.where(total > 1e-280, total, np.nan)
                rows = np.flatnonzero(matrix[:k, k].any(axis=1))
                matrix[rows, :k] += matrix[rows, k, None] * matrix[k, :k]
            for k in range(2, size):
                given[k, 0] = matrix[k, 0] + (matrix[k, 2:k] * given[2:k, 0]).sum(axis=0)
        result[start : start + block] = matrix[0, 0]
    return np.where(result < np.inf, result, np.nan).reshape(arrays[0].shape)


def chain_at(table: Any, time: Any, *weights: Any) -> Any:
    """The mean reward of a Markov chain at a time. The table is that of chain_total.

    A short step is summed as a series of positive terms, and then squared again and again. The rows are
    brought back to the sum 1 each time, so that even the smallest probability keeps its digits.
    """
    size, cells = table[0], np.reshape(table[3:], (-1, 3))
    arrays = np.broadcast_arrays(*weights, time)
    values, result = np.reshape(arrays, (len(arrays), -1)).T, np.empty(arrays[0].size)
    block, identity = max(1, 2**21 // size**2), np.eye(size - 1)
    for start in range(0, len(result), block):
        part = values[start : start + block]
        matrix, points = np.zeros((len(part), size, size)), np.arange(len(part))[:, None]
        np.add.at(matrix, (points, cells[:, 0], cells[:, 1]), part[:, cells[:, 2]])
        jumps = matrix[:, 1:, 1:] * part[:, -1, None, None]
        leaving = jumps.sum(axis=2, keepdims=True)
        most = leaving.max(axis=1, keepdims=True)
        squarings = np.ceil(np.log2(8 * np.where(most < 1e300, np.maximum(most, size), 1)))
        step, chances = (jumps + (most - leaving) * identity) / 2**squarings, identity
        for k in range(12, 0, -1):
            chances = identity + step @ chances / k
        for done in range(int(squarings.max())):
            chances /= chances.sum(axis=2, keepdims=True)
            chances = np.where(done < squarings, chances @ chances, chances)
        rewards = matrix[:, :1, 1:] @ chances @ matrix[:, 1:, :1]
        result[start : start + block] = np.where(most < 1e300, rewards, np.nan).ravel()
    return result.reshape(arrays[0].shape)

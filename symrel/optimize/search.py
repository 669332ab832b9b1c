"""The best set of duplicates within a budget, by branch and bound (Land and Doig, 1960)."""

import math
from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

Choices = NDArray[np.bool_]  # There is one row for each set of components.
Array = NDArray[np.float64]
_BATCH = 8192  # This many sets are evaluated at a time.
_ROUNDING = 1e-13


class Search:
    """Depth first, on batches of sets. A set is extended only by components that come later in `rank`.

    Duplicating j multiplies the probability of any state by at most p'/p = 1 + q_j. So what a component adds
    to a larger set is at most what it adds now, times those factors: that bounds all that a set can become.

    Args:
        objective: The value of each of some sets, which is to be made largest.
        growth: The factor p'/p of each component.
        costs: The cost of each component, as a whole number.
        budget: The most that a set may cost.
    """

    def __init__(
        self, objective: Callable[[Choices], Array], growth: Array, costs: NDArray[Any], budget: int
    ) -> None:
        self.objective, self.growth, self.costs, self.budget = objective, growth, costs, budget
        self.best: Choices = np.zeros(len(costs), bool)
        self.value = float(objective(self.best[None])[0])

    def run(self, deadline: float) -> bool:
        """Whether the search came to its end."""
        size = len(self.costs)
        alone = self.objective(np.eye(size, dtype=bool)) - self.value
        self.rank = np.argsort(
            np.argsort(-alone / np.maximum(self.costs.astype(float), 1e-300), kind="stable")
        )
        stack = [(self.best[None], np.array([self.value]), np.array([math.inf]))]
        self._greedy()
        while stack:
            if monotonic() > deadline:
                return False
            sets, values, bounds = stack.pop()
            if (promising := bounds > self.value + _ROUNDING * abs(self.value)).any():
                sets, values, bounds = self._extend(sets[promising], values[promising])
                order, step = np.argsort(bounds), max(1, _BATCH // size)
                stack += [
                    (sets[part], values[part], bounds[part])
                    for part in np.split(order, range(step, len(order), step))
                ]
        return True

    def _offer(self, sets: Choices, values: Array) -> None:
        if len(values) and values.max() > self.value:
            self.best, self.value = sets[values.argmax()], float(values.max())

    def _greedy(self) -> None:
        while (fits := ~self.best & (self.costs <= self.budget - self.costs[self.best].sum())).any():
            sets, before = (self.best | np.eye(len(fits), dtype=bool))[fits], self.value
            self._offer(sets, self.objective(sets))
            if self.value == before:
                return

    def _extend(self, sets: Choices, values: Array) -> tuple[Choices, Array, Array]:
        """Every set with one more component, its value, and a bound on the values of its own extensions."""
        left = self.budget - sets @ self.costs
        allowed = (self.rank > np.where(sets, self.rank, -1).max(axis=1)[:, None]) & (
            self.costs <= left[:, None]
        )
        parent, added = np.nonzero(allowed)
        children = sets[parent]
        children[np.arange(len(added)), added] = True
        found = self.objective(children) if len(added) else np.zeros(0)
        self._offer(children, found)
        adds = np.zeros(sets.shape)
        adds[parent, added] = found - values[parent] + _ROUNDING * abs(values[parent]) / 100
        rest = left[parent] - self.costs[added]
        later = allowed[parent] & (self.rank > self.rank[added][:, None]) & (self.costs <= rest[:, None])
        room = np.minimum(
            np.searchsorted(np.cumsum(np.sort(self.costs)), rest, side="right"), later.sum(axis=1)
        )
        top = -np.sort(-np.where(later, adds[parent], 0), axis=1)
        factors = np.cumprod(np.concatenate([[1.0], np.sort(self.growth)[::-1][:-1]]))
        bounds = found + self.growth[added] * (
            top * factors * (np.arange(sets.shape[1]) < room[:, None])
        ).sum(axis=1)
        alive = (room > 0) & (bounds > self.value)
        if alive.any():  # Nor can a set beat what all of the remaining components would give.
            bounds[alive] = np.minimum(bounds[alive], self.objective((children | later)[alive]))
        return children[alive], found[alive], bounds[alive]

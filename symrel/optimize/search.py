"""The best set of duplicates within a budget, by branch and bound.

Source: Land and Doig, "An Automatic Method of Solving Discrete Programming Problems", Econometrica 28, 1960.
"""

import math
from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import NDArray

Choices = NDArray[np.bool_]  # There is one row for each set of components.
Array = NDArray[np.float64]
_BATCH = 8192  # This many sets are evaluated at a time.
_ROUNDING = 1e-13  # A set must be better by this share of the value to count as better.
_GAIN_MARGIN = 1e-15  # A gain is taken to be larger by this share, so that rounding cannot break a bound.
_NEXT_TO_NOTHING = 1e-300


class BranchAndBound:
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
        """Whether the search came to its end. The components are ranked by gain for each unit of cost."""
        gains = self.objective(np.eye(len(self.costs), dtype=bool)) - self.value
        returns = gains / np.maximum(self.costs.astype(float), _NEXT_TO_NOTHING)
        self.rank = np.argsort(np.argsort(-returns, kind="stable"))
        stack = [(self.best[None], np.array([self.value]), np.array([math.inf]))]
        self._greedy()
        while stack:
            if monotonic() > deadline:
                return False
            sets, values, bounds = stack.pop()
            if (promising := bounds > self.value + _ROUNDING * abs(self.value)).any():
                sets, values, bounds = self._extend(sets[promising], values[promising])
                order, step = np.argsort(bounds), max(1, _BATCH // len(self.costs))
                for batch in np.split(order, range(step, len(order), step)):
                    stack.append((sets[batch], values[batch], bounds[batch]))
        return True

    def _offer(self, sets: Choices, values: Array) -> None:
        if len(values) and values.max() > self.value:
            self.best, self.value = sets[values.argmax()], float(values.max())

    def _greedy(self) -> None:
        """Add the best component while one fits. A good first set lets the bounds cut off more."""
        while (fits := ~self.best & (self.costs <= self.budget - self.costs[self.best].sum())).any():
            sets, before = (self.best | np.eye(len(fits), dtype=bool))[fits], self.value
            self._offer(sets, self.objective(sets))
            if self.value == before:
                return

    def _extend(self, sets: Choices, values: Array) -> tuple[Choices, Array, Array]:
        """Every set with one more component, its value, and a bound on the values of its own extensions."""
        left, last_rank = self.budget - sets @ self.costs, np.where(sets, self.rank, -1).max(axis=1)
        allowed = self._may_follow(last_rank, left)
        parent, added = np.nonzero(allowed)
        children = sets[parent]
        children[np.arange(len(added)), added] = True
        found = self.objective(children) if len(added) else np.zeros(0)
        self._offer(children, found)
        gains = np.zeros(sets.shape)
        gains[parent, added] = found - values[parent] + _GAIN_MARGIN * abs(values[parent])
        rest = left[parent] - self.costs[added]
        later = self._may_follow(self.rank[added], rest)
        most_that_fit = np.searchsorted(np.cumsum(np.sort(self.costs)), rest, side="right")
        count = np.minimum(most_that_fit, later.sum(axis=1))
        bounds = found + self.growth[added] * self._most_gained(np.where(later, gains[parent], 0), count)
        alive = (count > 0) & (bounds > self.value)
        if alive.any():  # Nor can a set beat what all of the remaining components would give.
            bounds[alive] = np.minimum(bounds[alive], self.objective((children | later)[alive]))
        return children[alive], found[alive], bounds[alive]

    def _may_follow(self, last_rank: NDArray[Any], left: NDArray[Any]) -> Choices:
        """For each set, the components that come after its last one and fit in the budget that is left."""
        return (self.rank > last_rank[:, None]) & (self.costs <= left[:, None])

    def _most_gained(self, gains: Array, count: NDArray[Any]) -> Any:
        """For each row, its `count` largest gains, each grown by the largest factors of those before it."""
        factors = np.cumprod(np.concatenate([[1.0], np.sort(self.growth)[::-1][:-1]]))
        taken = np.arange(len(factors)) < count[:, None]
        return np.where(taken, -np.sort(-gains, axis=1) * factors, 0).sum(axis=1)

"""A linear recursion over a decision diagram, held as arrays."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

V = TypeVar("V")
Indices = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Circuit:
    """Cells that each hold `w[a] * cell[first] + w[b] * cell[second]`; the last is the result.

    The first cells hold the integers in `leaves`. Each row of `layers` is (count, a, b): that many
    further cells, which share their two weights and read earlier layers only. `results` remembers the latest
    value in floats, by its weights, since a ranking asks for the same value once for each component.
    """

    leaves: tuple[int, ...]
    layers: Indices
    first: Indices
    second: Indices
    results: dict[tuple[float, ...], float] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.first)

    def fold(self, weights: Sequence[V], number: Callable[[int], V], cell: Callable[[V, V, V, V], V]) -> V:
        """Evaluate over any kind of value; `cell(a, x, b, y)` gives `a*x + b*y`."""
        cells = [number(leaf) for leaf in self.leaves]
        for count, a, b in self.layers.tolist():
            done = len(cells) - len(self.leaves)
            layer = slice(done, done + count)
            pairs = zip(self.first[layer].tolist(), self.second[layer].tolist(), strict=True)
            cells += [cell(weights[a], cells[x], weights[b], cells[y]) for x, y in pairs]
        return cells[-1]

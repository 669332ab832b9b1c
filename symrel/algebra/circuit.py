"""A linear recursion over a decision diagram, held as arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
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
    further cells, which share their two weights and read earlier layers only.
    """

    leaves: tuple[int, ...]
    layers: Indices
    first: Indices
    second: Indices
    results: dict[tuple[float, ...], float] = field(
        default_factory=dict, repr=False
    )  # the latest, by weights

    def __len__(self) -> int:
        return len(self.first)

    def spans(self) -> Iterator[tuple[slice, int, int]]:
        """Each layer as its part of `first` and `second`, with its two weights."""
        start = 0
        for count, a, b in self.layers.tolist():
            yield slice(start, start + count), a, b
            start += count

    def fold(self, weights: Sequence[V], number: Callable[[int], V], cell: Callable[[V, V, V, V], V]) -> V:
        """Evaluate over any kind of value; `cell(a, x, b, y)` gives `a*x + b*y`."""
        cells = [number(leaf) for leaf in self.leaves]
        for span, a, b in self.spans():
            pairs = zip(self.first[span].tolist(), self.second[span].tolist(), strict=True)
            cells += [cell(weights[a], cells[x], weights[b], cells[y]) for x, y in pairs]
        return cells[-1]

"""Reduced ordered decision diagrams as arrays, with integers at the leaves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symrel.algebra.circuit import Circuit
from symrel.errors import TooLargeError
from symrel.settings import current_limits

Ids = NDArray[np.int64]
BOTTOM = 2**31 - 1  # the level of a leaf


@dataclass(frozen=True, eq=False)
class Diagram:
    """Nodes are numbered from the leaves up, level by level; a Boolean diagram has the leaves (0, 1).

    `level`, `high` and `low` describe the inner nodes, whose numbers start after the leaves.
    """

    leaves: tuple[int, ...]
    level: NDArray[np.int32]
    high: NDArray[np.int32]
    low: NDArray[np.int32]
    root: int
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.level)

    @property
    def constant(self) -> int | None:
        return self.leaves[self.root] if self.root < len(self.leaves) else None

    @cached_property
    def spans(self) -> list[tuple[int, slice]]:
        """Each level, from the bottom up, with its part of the arrays."""
        if not len(self):
            return []
        edges = [0, *(np.flatnonzero(np.diff(self.level)) + 1).tolist(), len(self)]
        return [(int(self.level[start]), slice(start, stop)) for start, stop in pairwise(edges)]

    @cached_property
    def support(self) -> list[int]:
        return [level for level, _ in reversed(self.spans)]

    def circuit(self, complement: bool = False) -> Circuit:
        """Its expected value, over the weights (p_0, q_0, p_1, q_1, ...); or that of 1 minus it."""
        if complement not in self.memo:
            leaves = self.leaves if self.constant is None else (self.constant,)
            layers = [(span.stop - span.start, 2 * level, 2 * level + 1) for level, span in self.spans]
            self.memo[complement] = Circuit(
                tuple(1 - leaf if complement else leaf for leaf in leaves),
                np.array(layers, np.int32).reshape(-1, 3),
                self.high,
                self.low,
            )
        circuit: Circuit = self.memo[complement]
        return circuit

    def compacted(self) -> Diagram:
        """The same diagram with the levels in its support numbered 0, 1, 2, ..."""
        level = np.searchsorted(self.support, self.level).astype(np.int32)
        return Diagram(self.leaves, level, self.high, self.low, self.root)


def too_many_nodes(what: str) -> TooLargeError:
    return TooLargeError(
        f"{what} needs more than {current_limits().nodes:,} nodes; "
        "split the model into independent parts, or "
        "raise the limit with sr.limits(nodes=...) or --max-nodes (allow 100 bytes of memory a node)"
    )


class Assembler:
    """Builds a reduced diagram from the bottom level up."""

    def __init__(self, leaves: Sequence[int] = (0, 1)) -> None:
        self.leaves = tuple(leaves)
        self.count = len(leaves)
        self.layers: list[tuple[int, Ids, Ids]] = []

    def add(self, level: int, high: Ids, low: Ids) -> Ids:
        """The numbers of the nodes with these children; equal nodes merge and idle ones vanish."""
        ids = high.copy()
        deciding = high != low
        keys, inverse = np.unique(high[deciding] << 32 | low[deciding], return_inverse=True)
        ids[deciding] = self.count + inverse
        self.append(level, keys >> 32, keys & 0xFFFFFFFF)
        return ids

    def append(self, level: int, high: Ids, low: Ids) -> None:
        """Add nodes that are known to be distinct."""
        self.layers.append((level, high, low))
        self.count += len(high)

    def finish(self, root: int) -> Diagram:
        empty = np.zeros(0, np.int32)
        level = np.repeat(
            [level for level, _, _ in self.layers], [len(high) for _, high, _ in self.layers] or 0
        )
        high = np.concatenate([empty, *(high for _, high, _ in self.layers)], dtype=np.int32)
        low = np.concatenate([empty, *(low for _, _, low in self.layers)], dtype=np.int32)
        return Diagram(self.leaves, level.astype(np.int32), high, low, root)


def threshold(k: int, n: int) -> Diagram:
    """At least k of n, for k from 1 to n."""
    if k * (n - k + 1) > current_limits().nodes:
        raise too_many_nodes(f"{k}-of-{n}")
    return _small_threshold(k, n) if n <= 8 else _threshold(k, n)


def _threshold(k: int, n: int) -> Diagram:
    # A node is a pair: the successes still needed (1..k) and the failures still allowed (0..n-k).
    needed, allowed = (grid.ravel() for grid in np.indices((k, n - k + 1), np.int32))
    order = np.argsort(needed + allowed, kind="stable")
    ids = np.empty((k + 1, n - k + 2), np.int32)
    ids[0, :], ids[:, 0] = 1, 0
    needed, allowed = needed[order] + 1, allowed[order] + 1
    ids[needed, allowed] = np.arange(2, len(order) + 2)
    level = n + 1 - needed - allowed
    return Diagram((0, 1), level, ids[needed - 1, allowed], ids[needed, allowed - 1], len(order) + 1)


_small_threshold = lru_cache(maxsize=None)(_threshold)


def oriented(diagram: Diagram, flipped: Iterable[int], complement: bool) -> Diagram:
    """A Boolean diagram with the variables at some levels negated, and perhaps its value too."""
    swap = np.isin(diagram.level, list(flipped))
    high, low = np.where(swap, diagram.low, diagram.high), np.where(swap, diagram.high, diagram.low)
    root = diagram.root
    if complement:
        high, low = (np.where(side < 2, 1 - side, side) for side in (high, low))
        root = 1 - root if root < 2 else root
    return Diagram((0, 1), diagram.level, high, low, root)

"""Reduced ordered decision diagrams as arrays, with integers at the leaves.

Each inner node asks whether one variable works, and leads to its `high` child if so and to its `low` child if
not. Level 0 is at the top.

Sources: Bryant, "Graph-Based Algorithms for Boolean Function Manipulation", IEEE Transactions on Computers
35(8), 1986. For leaves other than 0 and 1, Bahar et al., "Algebraic Decision Diagrams and Their
Applications", Formal Methods in System Design 10, 1997.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from symrel.algebra.circuit import Circuit
from symrel.errors import TooLargeError
from symrel.settings import current_limits

Ids = NDArray[np.int64]
T = TypeVar("T")
_MOST_INPUTS_SHARED = 8  # Gates of up to this many inputs are so common that they share their diagrams.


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
        """The levels that have a node, and so the variables that matter."""
        return [level for level, _ in reversed(self.spans)]

    def rows(self) -> Iterator[tuple[int, int, int]]:
        """The level, the high child and the low child of each inner node."""
        return zip(self.level.tolist(), self.high.tolist(), self.low.tolist(), strict=True)

    def remember(self, key: object, make: Callable[[], T], keep: Callable[[T], bool] = lambda _: True) -> T:
        """What `make` gives. It is computed only once, unless `keep` finds it too large to hold on to."""
        found: T = self.memo[key] if key in self.memo else make()
        if keep(found):
            self.memo[key] = found
        return found

    def circuit(self, complement: bool = False) -> Circuit:
        """Its expected value, over the weights (p_0, q_0, p_1, q_1, ...); or that of 1 minus it."""
        return self.remember(("circuit", complement), lambda: self._circuit(complement))

    def _circuit(self, complement: bool) -> Circuit:
        values = self.leaves if self.constant is None else (self.constant,)
        leaves = tuple(1 - value for value in values) if complement else values
        layers = [(span.stop - span.start, 2 * level, 2 * level + 1) for level, span in self.spans]
        return Circuit(leaves, np.array(layers, np.int32).reshape(-1, 3), self.high, self.low)

    def compacted(self) -> Diagram:
        """The same diagram with the levels in its support numbered 0, 1, 2, ..."""
        level = np.searchsorted(self.support, self.level).astype(np.int32)
        return Diagram(self.leaves, level, self.high, self.low, self.root)


def too_many_nodes(what: str) -> TooLargeError:
    return TooLargeError(
        f"{what} needs more than {current_limits().nodes:,} nodes; split the model into independent parts, "
        "or raise the limit with sr.limits(nodes=...) or --max-nodes (allow 100 bytes of memory a node)"
    )


def packed(first: Ids, second: Ids) -> Ids:
    """Each pair of node numbers as one integer, which NumPy sorts far quicker than a pair."""
    return first << 32 | second


def unpacked(pairs: Ids) -> tuple[Ids, Ids]:
    return pairs >> 32, pairs & 0xFFFFFFFF


class Assembler:
    """Builds a reduced diagram from the bottom level up, as Bryant's "reduce" does."""

    def __init__(self, leaves: Sequence[int] = (0, 1)) -> None:
        self.leaves, self.count = tuple(leaves), len(leaves)
        self.levels, self.children = [0], [np.zeros(0, np.int64)]  # An empty layer serves a constant.

    def add(self, level: int, high: Ids, low: Ids) -> Ids:
        """The numbers of the nodes with these children. Twins merge, and a node with one child vanishes."""
        ids = high.copy()
        deciding = high != low
        children, inverse = np.unique(packed(high[deciding], low[deciding]), return_inverse=True)
        ids[deciding] = self.count + inverse
        self.levels.append(level)
        self.children.append(children)
        self.count += len(children)
        return ids

    def finish(self, root: int) -> Diagram:
        level = np.repeat(np.array(self.levels, np.int32), [len(layer) for layer in self.children])
        high, low = (side.astype(np.int32) for side in unpacked(np.concatenate(self.children)))
        return Diagram(self.leaves, level, high, low, root)


def threshold(k: int, n: int) -> Diagram:
    """At least k of n, for k from 1 to n.

    A node is a pair: the successes still needed, and the failures that would still bring the system down. It
    is the counting recursion of Barlow and Heidtmann, "Computing k-out-of-n System Reliability", IEEE
    Transactions on Reliability 33(4), 1984.
    """
    if k * (n - k + 1) > current_limits().nodes:
        raise too_many_nodes(f"{k}-of-{n}")
    return _shared_threshold(k, n) if n <= _MOST_INPUTS_SHARED else _threshold(k, n)


def _threshold(k: int, n: int) -> Diagram:
    successes, failures = (grid.ravel() + 1 for grid in np.indices((k, n - k + 1), np.int32))
    order = np.argsort(successes + failures, kind="stable")
    successes, failures = successes[order], failures[order]
    ids = np.empty((k + 1, n - k + 2), np.int32)
    ids[0, :], ids[:, 0] = 1, 0
    ids[successes, failures] = np.arange(2, len(order) + 2)
    high, low = ids[successes - 1, failures], ids[successes, failures - 1]
    return Diagram((0, 1), n + 1 - successes - failures, high, low, len(order) + 1)


_shared_threshold = cache(_threshold)

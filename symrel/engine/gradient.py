"""All first derivatives of a diagram's expected value, from one backward pass.

The derivative at a level is the sum, over its nodes, of the chance to reach the node times the gap between
its two branches. That derivative is the Birnbaum importance; see Dutuit and Rauzy, "Efficient Algorithms to
Assess Component and Gate Importance in Fault Tree Analysis", Reliability Engineering and System Safety 72(2),
2001. Taking all at once is reverse-mode differentiation.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from symrel.engine.diagram import Diagram

Array = NDArray[Any]
_TOLERANCE = 2e-11
_MOST_CANCELLATION = 1e3
_BALL_BITS, _BITS_WANTED = 320, 45
SMALLEST = 1e-280  # Below this, some terms may have underflowed.


def gradient(diagram: Diagram, weights: Sequence[float]) -> list[float | None]:
    """The derivative in each level's reliability, given (p_0, q_0, p_1, ...).

    A gap is a difference, so it is taken in ever wider arithmetic until rounding cannot show. A derivative is
    None where even that is not enough.
    """
    starts = [span.start for _, span in diagram.spans]
    reach, wide = _reach(diagram, weights, float), _consistent(weights, np.longdouble)
    noise = np.finfo(np.longdouble).eps * np.sqrt(len(starts)) / _TOLERANCE
    for gaps, sizes in _better_gaps(diagram, wide):
        terms = np.multiply(reach, gaps)
        slopes = np.add.reduceat(terms, starts)[::-1]
        cancelled = np.add.reduceat(np.abs(terms, out=terms), starts)[::-1] > _MOST_CANCELLATION * abs(slopes)
        bounds = np.add.reduceat(np.multiply(reach, sizes, out=terms), starts)[::-1]
        if np.all((abs(slopes) >= np.maximum(noise * bounds, SMALLEST)) & ~cancelled):
            return list(slopes.tolist())
    with ctx.workprec(_BALL_BITS):
        exact = _consistent(weights, arb)
        terms = _reach(diagram, exact, object) * _gaps(diagram, exact, (0, 1), object)[0]
        found = np.add.reduceat(terms, starts)[::-1]
        return [float(x) if x.is_zero() or x.rel_accuracy_bits() > _BITS_WANTED else None for x in found]


def _better_gaps(diagram: Diagram, weights: list[Any]) -> Iterator[tuple[Array, Array]]:
    """The chances of failing and of working have the same gaps; the smaller numbers give more digits."""
    gaps, sizes = _gaps(diagram, weights, (1, 0), float)
    yield np.negative(gaps, out=gaps), sizes
    new_gaps, new_sizes = _gaps(diagram, weights, (0, 1), float)
    yield np.where(new_sizes < sizes, new_gaps, gaps), np.minimum(new_sizes, sizes)


def _consistent(weights: Sequence[float], number: Any) -> list[Any]:
    """The larger of each pair again as 1 minus the smaller, now in the wider arithmetic."""
    pairs = zip(weights[::2], weights[1::2], strict=True)
    wide = ((number(p), 1 - number(p)) if p < q else (1 - number(q), number(q)) for p, q in pairs)
    return [weight for pair in wide for weight in pair]


def _gaps(diagram: Diagram, weights: list[Any], leaves: tuple[int, int], kind: Any) -> tuple[Array, Array]:
    """At each node the difference between its branches, and their sum."""
    values = np.empty(len(diagram) + 2, np.asarray(weights[:1]).dtype)
    values[:2] = leaves
    gaps, sizes = np.empty((2, len(diagram)), kind)
    for level, span in diagram.spans:
        high, low = values.take(diagram.high[span]), values.take(diagram.low[span])
        gaps[span], sizes[span] = high - low, high + low
        values[span.start + 2 : span.stop + 2] = high * weights[2 * level] + low * weights[2 * level + 1]
    return gaps, sizes


def _reach(diagram: Diagram, weights: Sequence[Any], kind: Any) -> Array:
    """For each inner node, the chance that the way down from the root passes through it."""
    reach = np.zeros(len(diagram) + 2, kind)
    reach[diagram.root] = type(weights[0])(1)
    for level, span in reversed(diagram.spans):
        here = reach[span.start + 2 : span.stop + 2]
        np.add.at(reach, diagram.high[span], here * weights[2 * level])
        np.add.at(reach, diagram.low[span], here * weights[2 * level + 1])
    return reach[2:]

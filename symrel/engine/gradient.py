"""All first derivatives of a diagram's expected value, from one backward pass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from symrel.engine.diagram import Diagram

_TOLERANCE = 2e-11


def gradient(diagram: Diagram, weights: Sequence[float]) -> list[float | None]:
    """The derivative in each level's reliability, given (p_0, q_0, p_1, ...).

    A derivative is a difference, so the pass is repeated in wider arithmetic when rounding could show. It is
    None where even that is not enough.
    """
    slopes, sizes = _backward(diagram, _consistent(weights, np.longdouble), np.longdouble)
    noise = np.finfo(np.longdouble).eps * np.sqrt(len(slopes))
    if all(noise * size <= _TOLERANCE * abs(slope) for slope, size in zip(slopes, sizes, strict=True)):
        return [float(slope) for slope in slopes]
    with ctx.workprec(320):
        slopes, _ = _backward(diagram, _consistent(weights, arb), object)
        return [
            float(slope) if slope.is_zero() or slope.rel_accuracy_bits() > 45 else None for slope in slopes
        ]


def _consistent(weights: Sequence[float], number: Any) -> list[Any]:
    """The larger of each pair again as 1 minus the smaller, now in the wider arithmetic."""
    pairs = zip(weights[::2], weights[1::2], strict=True)
    return [
        x for p, q in pairs for x in ((number(p), 1 - number(p)) if p < q else (1 - number(q), number(q)))
    ]


def _values(diagram: Diagram, weights: list[Any], leaves: tuple[int, int], kind: Any) -> NDArray[Any]:
    values = np.empty(len(diagram) + 2, kind)
    values[:2] = leaves
    for level, span in diagram.spans:
        high, low = values[diagram.high[span]], values[diagram.low[span]]
        values[span.start + 2 : span.stop + 2] = high * weights[2 * level] + low * weights[2 * level + 1]
    return values


def _backward(diagram: Diagram, weights: list[Any], kind: Any) -> tuple[list[Any], list[Any]]:
    """Each derivative, and the size of the terms whose difference it is."""
    works = _values(diagram, weights, (0, 1), kind)
    fails = None if kind is object else _values(diagram, weights, (1, 0), kind)
    reach = np.zeros(len(diagram) + 2, kind)
    reach[diagram.root] = weights[0] * 0 + 1
    slopes, sizes = [], []
    for level, span in reversed(diagram.spans):
        here, high, low = reach[span.start + 2 : span.stop + 2], diagram.high[span], diagram.low[span]
        gap = works[high] - works[low]
        if fails is not None:  # of the two equal differences, take the one between the smaller numbers
            by_works, by_fails = works[high] + works[low], fails[high] + fails[low]
            gap = np.where(by_works < by_fails, gap, fails[low] - fails[high])
            sizes.append((here * np.minimum(by_works, by_fails)).sum())
        slopes.append((here * gap).sum())
        np.add.at(reach, high, here * weights[2 * level])
        np.add.at(reach, low, here * weights[2 * level + 1])
    return slopes, sizes

"""Where floating point makes no error at all: a polynomial at short binary fractions, such as p = 0.5.

Exported code has no exact arithmetic to fall back on. It may return a zero that came from cancellation
only where this shows the zero to be true.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from symrel.kernel.builder import KernelValue

_BITS = 52
_FINEST = 20


class _Bound(NamedTuple):
    """With inputs that are multiples of 2^-m up to 1 in size, a multiple of 2^-(m * degree + places)."""

    degree: int
    places: int
    size: float


def inexactness(value: KernelValue) -> KernelValue | None:
    """A number that is zero only at points where `value` is computed without rounding; None if at none."""
    bounds: dict[KernelValue, _Bound] = {}
    stack = [value]
    while stack:
        if waiting := [arg for arg in stack[-1].args if arg not in bounds]:
            stack += waiting
            continue
        top = stack.pop()
        if (bound := _bound(top, [bounds[arg] for arg in top.args])) is None or bound.size > 2.0**_BITS:
            return None
        bounds[top] = bound
    spare = min((_BITS - b.places - math.log2(b.size + 1)) / max(b.degree, 1) for b in bounds.values())
    if spare < 0:
        return None
    k, grid = value.builder, 2 ** min(int(spare), _FINEST)
    inputs = [part for part in bounds if part.op == "input"]
    return k.total(k.choose(1, abs(x), 1, x * grid - (x * grid).apply("floor")) for x in inputs)


def _bound(value: KernelValue, args: list[_Bound]) -> _Bound | None:
    if value.op == "input":
        return _Bound(1, 0, 1)
    if isinstance(value.constant, Fraction):
        bottom = value.constant.denominator
        short = bottom.bit_count() == 1 and abs(value.constant) < 2**_BITS
        return _Bound(0, bottom.bit_length() - 1, float(abs(value.constant))) if short else None
    if value.op == "neg":
        return args[0]
    if value.op not in ("add", "sub", "mul", "pow"):
        return None
    a, b = args
    if value.op == "mul":
        return _Bound(a.degree + b.degree, a.places + b.places, a.size * b.size)
    if value.op != "pow":
        return _Bound(max(a.degree, b.degree), max(a.places, b.places), a.size + b.size)
    power = value.args[1].constant
    if power is None or power not in range(16):
        return None
    return _Bound(a.degree * int(power), a.places * int(power), a.size ** int(power))

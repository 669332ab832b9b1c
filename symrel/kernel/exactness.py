"""Where floating point makes no error at all: a polynomial at short binary fractions, such as p = 0.5.

Exported code has no exact arithmetic to fall back on. It may return a zero that came from cancellation
only where this shows the zero to be true.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from symrel.kernel.graph import Node, in_order

_BITS = 52  # A double has this many after its leading one.
_MOST_PLACES = 20
_HIGHEST_POWER = 15


class _Bound(NamedTuple):
    """What is known of a value when every input lies in [-1, 1] and has m binary places.

    It has at most m * degree + places binary places, and its absolute value is at most `size`.
    """

    degree: int
    places: int
    size: float


def exact_grid(value: Node) -> tuple[int, list[int]] | None:
    """(n, positions): the value is not rounded where the inputs at those positions are multiples of 1/n.

    They must also lie in [-1, 1]. The answer is None if there is no such n.
    """
    bounds: dict[Node, _Bound] = {}
    for part in in_order(value, lambda node: node.args[::-1]):
        bound = _bound(part, [bounds[arg] for arg in part.args])
        if bound is None or bound.size > 2.0**_BITS:
            return None
        bounds[part] = bound
    places = min((_BITS - b.places - math.log2(b.size + 1)) / max(b.degree, 1) for b in bounds.values())
    if places < 0:
        return None
    return 2 ** min(int(places), _MOST_PLACES), [part.data for part in bounds if part.op == "input"]


def _bound(value: Node, args: list[_Bound]) -> _Bound | None:
    """The bound of a value from those of its arguments; None if it may be rounded at any point."""
    if value.op == "input":
        return _Bound(1, 0, 1)
    if isinstance(value.constant, Fraction):
        denominator, size = value.constant.denominator, abs(value.constant)
        is_binary = denominator.bit_count() == 1 and size < 2**_BITS
        return _Bound(0, denominator.bit_length() - 1, float(size)) if is_binary else None
    if value.op == "neg":
        return args[0]
    if value.op in ("add", "sub"):
        a, b = args
        return _Bound(max(a.degree, b.degree), max(a.places, b.places), a.size + b.size)
    if value.op == "mul":
        a, b = args
        return _Bound(a.degree + b.degree, a.places + b.places, a.size * b.size)
    if value.op == "pow" and value.args[1].constant in range(_HIGHEST_POWER + 1):
        base, power = args[0], int(value.args[1].constant)
        return _Bound(base.degree * power, base.places * power, base.size**power)
    return None

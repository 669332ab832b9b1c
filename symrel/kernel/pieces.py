"""Integrals that are cut at the corners of their integrand.

A rule of quadrature estimates its error from the smoothness of the integrand, so a corner can deceive it.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import integral_between, integral_over_time

MOST_CUTS = 12  # Each piece repeats the integrand's code. More corners are left for the quadrature to find.


def ascending(values: Sequence[KernelValue]) -> list[KernelValue]:
    """The values sorted by insertion, with min and max in place of branches."""
    builder, ordered = values[0].builder, list(values)
    for end in range(1, len(ordered)):
        for i in range(end, 0, -1):
            ordered[i - 1 : i + 1] = [builder.call(op, ordered[i - 1], ordered[i]) for op in ("min", "max")]
    return ordered


def integral_in_pieces(
    f: Callable[[KernelValue, KernelValue], KernelValue],
    length: KernelValue,
    cuts: Sequence[KernelValue],
    panels: KernelValue | int = 16,
) -> KernelValue:
    """The integral of f(x, length - x) from 0 to `length`. The cuts may lie anywhere, and in any order."""
    builder = length.builder
    if not 0 < len(cuts) <= MOST_CUTS:
        return integral_between(builder, f, length, panels)

    def inside(start: KernelValue, stop: KernelValue, x: KernelValue, rest: KernelValue) -> KernelValue:
        return f(start + x, (length - stop) + rest)

    inner = ascending([builder.call("min", builder.call("max", cut, 0), length) for cut in cuts])
    total = builder.number(0)
    for start, stop in pairwise([builder.number(0), *inner, length]):
        piece = integral_between(builder, partial(inside, start, stop), stop - start, panels)
        total += builder.choose(start, stop, piece, 0)
    return total


def integral_over_time_in_pieces(
    f: Callable[[KernelValue], KernelValue],
    power: KernelValue,
    cuts: Sequence[KernelValue],
    panels: KernelValue | int = 16,
) -> KernelValue:
    """The integral of f(t) t^(power - 1) over t > 0. The cuts may lie anywhere, and in any order."""
    builder = power.builder
    if not 0 < len(cuts) <= MOST_CUTS:
        return integral_over_time(builder, f, power, panels)
    *earlier, last = ascending([builder.call("max", cut, 0) for cut in cuts])
    early = integral_in_pieces(lambda x, _: f(x) * x ** (power - 1), last, earlier, panels)

    def beyond(x: KernelValue) -> KernelValue:
        # Where f has underflowed, a high power of t may overflow.
        value = f(last + x)
        return builder.choose(0, abs(value), value * (last + x) ** (power - 1), value)

    late = integral_over_time(builder, beyond, builder.number(1), panels)
    return builder.choose(0, last, early, 0) + late

"""Integrals in ball arithmetic, to any number of digits."""

from __future__ import annotations

import heapq
from collections.abc import Callable

from flint import arb

from symrel.errors import ModelError

Function = Callable[[arb], arb]
_HALVINGS = 9
_MOST_PANELS = 2_000
_REACH = 4_000  # in the logarithm of time
_NOTHING = arb(2) ** -100_000


def integrate(f: Function, low: arb, high: arb, digits: int) -> arb:
    """The integral of f. The radius covers rounding; the error of the rule is estimated, not proved."""
    if not low.is_finite():
        if high.is_finite():
            return integrate(lambda x: f(-x), -high, arb.pos_inf(), digits)
        return _whole_line(f, digits, 0.5, 80)
    if not high.is_finite():
        return _whole_line(lambda s: f(low + s.exp()) * s.exp(), digits, 2, 40)
    if (high - low).is_zero():
        return arb(0)

    def inside(s: arb) -> arb:
        near, far = 1 / (1 + s.exp()), 1 / (1 + (-s).exp())
        x = low + (high - low) * far if s < 0 else high - (high - low) * near
        return f(x) * (high - low) * near * far

    return _whole_line(inside, digits, 3, 8)


def _whole_line(f: Function, digits: int, step: float, count: int) -> arb:
    """Find where the mass lies, spread the points from there, and halve the step until it settles."""
    tolerance = arb(10) ** -(digits + 2)
    scan = {k * step: abs(f(arb(k * step))) for k in range(-count, count + 1)}
    if not all(value.is_finite() for value in scan.values()):
        return arb.nan()
    centre = max(scan, key=lambda s: scan[s].mid())
    if all(value.is_zero() for value in scan.values()):
        return arb(0)
    if all(value < _NOTHING for value in scan.values()):
        return arb(0, _NOTHING)
    if not scan[centre] > 0:  # lost in rounding: a bound is all there is, and in a tail all that is needed
        return arb(0, step * sum(value.abs_upper() for value in scan.values()))

    def mapped(x: arb) -> arb:
        return f(centre + x.sinh()) * x.cosh()

    floor = scan[centre].mid() * tolerance / 1000
    mass = [s - centre for s, value in scan.items() if value.mid() > floor]
    low, high = -_edge(mapped, -1, -min(mass), floor), _edge(mapped, 1, max(mass), floor)
    h = arb(1) / 2
    total = h * sum(mapped(h * k) for k in range(2 * low, 2 * high + 1))
    for level in range(2, 2 + _HALVINGS):
        h /= 2
        before = total
        total = total / 2 + h * sum(mapped(h * k) for k in range(low * 2**level + 1, high * 2**level, 2))
        if not total.is_finite() or (level > 3 and total.rad() > tolerance * abs(total.mid())):
            return total + arb(0, abs(total - before).upper())
        # On a smooth integrand each halving doubles the digits; three quarters leaves a margin.
        if level > 2 and abs((total - before).mid()) <= tolerance ** (arb(3) / 4) * abs(total.mid()):
            return total
    return _bisected(mapped, low, high, tolerance * abs(total.mid()), digits)


def _edge(f: Function, side: int, beyond: float, floor: arb) -> int:
    """How far out, past all the mass that was seen, the integrand has died away."""
    x = 1
    # Rounding noise is no tail: its radius reaches the sum, which then asks for more precision.
    while arb(x).sinh() <= beyond or f(arb(side * x)).abs_lower() > floor:
        x += 1
        if arb(x).sinh() > 3 * _REACH:
            raise ModelError("the integral does not converge: the tail of the law is too heavy")
    return x


def _bisected(f: Function, low: int, high: int, tolerance: arb, digits: int) -> arb:
    """For kinks and steep steps: keep halving the panel with the largest error."""
    size = 2 * (8 + digits // 4)
    nodes = [(arb(k) / size).cos_pi() for k in range(size + 1)]
    fine, coarse = _clenshaw_curtis(size), _clenshaw_curtis(size // 2)

    def panel(a: arb, b: arb) -> tuple[float, float, arb, arb, arb]:
        values = [f((a + b) / 2 + (b - a) / 2 * x) * (b - a) / 2 for x in nodes]
        best = arb(sum(w * v for w, v in zip(fine, values, strict=True)))
        rough = sum(w * v for w, v in zip(coarse, values[::2], strict=True))
        return -float(abs((best - rough).mid()) / tolerance), float(a), a, b, best

    panels = [panel(arb(k) / 2, arb(k + 1) / 2) for k in range(2 * low, 2 * high)]
    heapq.heapify(panels)
    while panels[0][0] < -1:
        if len(panels) > _MOST_PANELS:
            raise ModelError(f"the integral does not settle to {digits} digits")
        _, _, a, b, _ = heapq.heappop(panels)
        heapq.heappush(panels, panel(a, (a + b) / 2))
        heapq.heappush(panels, panel((a + b) / 2, b))
    return sum(value for *_, value in panels)


def _clenshaw_curtis(n: int) -> list[arb]:
    def weight(k: int) -> arb:
        waves = (
            (1 if 2 * j == n else 2) * (arb(2 * j * k) / n).cos_pi() / (4 * j * j - 1)
            for j in range(1, n // 2 + 1)
        )
        return (1 - sum(waves)) * (1 if k in (0, n) else 2) / n

    return [weight(k) for k in range(n + 1)]

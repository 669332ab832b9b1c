"""The verifier's own numerics, in mpmath: expressions, slopes, integrals and roots.

Nothing here is shared with algebra/quadrature.py, so that a fault in either shows as a disagreement. There
are three integrals: `over_time`, `convolution`, and `integrate`, which serves the other two. Each controls
its relative error, and raises an error when it cannot.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra.special import Held, IfPositive, Phi, Probit
from symrel.algebra.wright import MeijerG, ParabolicCylinder, ScaledCylinder, Wright, WrightSlope
from symrel.errors import TooLargeError

Real = Any
Curve = Callable[[Real], Real]
Heights = dict[Real, Real]  # the size of an integrand at each place where it was sampled
DIGITS = 32  # of a smooth integral; the last sum is far better than the one that it is compared with
_TOLERANCE = 1e-28  # of the whole integral
_NEGLIGIBLE = 1e-34  # of the highest sample
_NARROWEST = 1e-30  # the least width of a peak
_REACH = 30_000  # in the logarithm of time
_LEAST_EXPONENT = mp.mpf(-1e30)
_FAR_OUT = 1e8  # Far past this argument, some functions of mpmath overflow or take minutes.
_LEVELS = 6  # of ever finer sums, before a panel is halved
_MOST_PANELS = 400
_T = sympy.Symbol("t")


def probit(p: Real) -> Real:
    """The normal quantile, by Newton's method on the logarithm of the nearer tail."""
    if p > 0.5:
        return -probit(1 - p)
    if p <= 0:
        return -mp.inf
    x = -mp.sqrt(-2 * mp.log(2 * p))
    for _ in range(40):
        tail = normal(x)
        x -= (step := mp.log(tail / p) * tail / mp.npdf(x))
        if abs(step) <= mp.sqrt(mp.eps) * 1e-3:
            break
    return x


def normal(x: Real) -> Real:
    return mp.ncdf(x) if abs(x) < _FAR_OUT else mp.mpf(x > 0)


def exp(x: Real) -> Real:
    return mp.exp(x) if x > _LEAST_EXPONENT else mp.zero


def snapped(x: Real) -> Real:
    """A whole number that rounding has moved, as in 0.3/0.1, put back. Its side of a jump matters."""
    whole = mp.nint(x)
    return whole if abs(x - whole) <= 1e6 * mp.eps * abs(whole) else x


def _power(base: Real, exponent: Real) -> Real:
    """mpmath takes a huge exponent for a whole number, and squares its way up to it for minutes."""
    if base > 0 and abs(exponent) > _FAR_OUT:
        with mp.extradps(40):
            return exp(exponent * mp.log(base))
    return mp.inf if base == 0 and exponent < 0 else base**exponent


def _wright_slope(order: Real, nu: Real, *others: Real) -> Real:
    powers = list(zip(others[: len(others) // 2], others[len(others) // 2 :], strict=True))

    def integrand(u: Real) -> Real:
        return u ** (nu - 1) * mp.log(u) ** order * exp(mp.fsum(z * _power(u, rho) for rho, z in powers) - u)

    return over_time(integrand)


def _meijer_g(nu: Real, p: Real, q: Real, z: Real) -> Real:
    upper, lower = [1 - (nu + j) / p for j in range(int(p))], [j / q for j in range(int(q))]
    return mp.meijerg([upper, []], [lower, []], z)


_FUNCTIONS: dict[Any, Callable[..., Real]] = {
    sympy.Add: lambda *xs: mp.fsum(xs),
    sympy.Mul: lambda *xs: mp.fprod(xs),
    sympy.Pow: _power,
    sympy.exp: exp,
    sympy.erfc: lambda x: mp.erfc(x) if abs(x) < _FAR_OUT else 1 - mp.sign(x),
    sympy.Abs: abs,
    sympy.Min: min,
    sympy.Max: max,
    sympy.uppergamma: mp.gammainc,
    sympy.lowergamma: lambda s, x: mp.gammainc(s, 0, x),
    sympy.Heaviside: lambda x, at_zero: at_zero if x == 0 else mp.mpf(x > 0),
    IfPositive: lambda test, if_positive, otherwise: if_positive if test > 0 else otherwise,
    sympy.ceiling: lambda x: mp.ceil(snapped(x)),
    Phi: normal,
    Probit: probit,
    Wright: lambda *args: _wright_slope(0, *args),
    WrightSlope: _wright_slope,
    ParabolicCylinder: mp.pcfd,
    ScaledCylinder: lambda order, z: mp.exp(z**2 / 4) * mp.pcfd(order, z),
    MeijerG: _meijer_g,
}


def real(expr: Expr, time: Real = None) -> Real:
    """The value of an expression that holds no symbol but t."""
    if expr.is_Rational:
        return _fraction(expr.p, expr.q, mp.prec)
    if expr == _T:
        return time
    if isinstance(expr, Held):
        return real(expr.args[0])
    if expr.func in _FUNCTIONS or (expr.is_Function and hasattr(mp, expr.func.__name__)):
        function = _FUNCTIONS.get(expr.func) or getattr(mp, expr.func.__name__)
        return function(*(real(arg, time) for arg in expr.args))
    return mp.mpf(_constant(expr.xreplace({_T: sympy.Float(time, mp.dps)}) if expr.has(_T) else expr, mp.dps))


@lru_cache(maxsize=256)
def _fraction(above: int, below: int, bits: int) -> Real:
    """An integrand asks for the same parameters at every point. `bits` keeps the precisions apart."""
    return mp.mpf(above) / below


@lru_cache(maxsize=256)
def _constant(expr: Expr, digits: int) -> Expr:
    return expr.evalf(digits)


def slope(f: Curve, x: Real) -> Real:
    """A one-sided difference, with a step as small as the working precision and three times the digits."""
    step = (x or mp.eps**3) * mp.eps
    with mp.workdps(mp.dps * (3 if x else 9)):
        return (f(x + step) - f(x)) / step


def over_time(f: Curve, landmarks: Iterable[Real] = ()) -> Real:
    """The integral of f(t) over t > 0. The landmarks are times; see `integrate`."""

    def in_log_time(s: Real) -> Real:
        time = mp.exp(s)
        return f(time) * time

    return integrate(in_log_time, 5, 12, [mp.log(time) for time in landmarks if 0 < time < mp.inf])


def convolution(
    f: Curve, g: Curve, time: Real, landmarks_of_f: Iterable[Real] = (), landmarks_of_g: Iterable[Real] = ()
) -> Real:
    """The integral of f(x) g(time - x) over 0 < x < time.

    The variable is the logarithm of x / (time - x), so neither argument loses digits near its end.

    Args:
        f: In a cold standby, the density of the first unit.
        g: The reliability, unreliability or density of the units that follow it.
        time: The upper limit, which is finite.
        landmarks_of_f: Ages at which f jumps, bends or has a narrow peak; see `integrate`.
        landmarks_of_g: The same for g.
    """
    if not time:
        return mp.zero

    def in_log_odds(s: Real) -> Real:
        odds = mp.exp(s)
        after = time / (1 + odds)
        before = after * odds
        return f(before) * g(after) * before * after / time

    places = [mp.log(x / (time - x)) for x in landmarks_of_f if 0 < x < time]
    places += [mp.log((time - x) / x) for x in landmarks_of_g if 0 < x < time]
    return integrate(in_log_odds, 4, 8, places)


def integrate(f: Curve, step: float, count: int, landmarks: Iterable[Real] = ()) -> Real:
    """The integral over the whole line, with an error below 1e-28 of the integral of |f|.

    Where f loses its digits in rounding, it is called again at a higher precision.

    Args:
        f: The integrand.
        step: The spacing of the first samples.
        count: How many of them lie on each side of 0. More follow while the tails matter.
        landmarks: Where f jumps or bends, and one place on each narrow peak that a wider one could hide.
            The median of each group of a mixture will do. Each costs some 200 values of f.

    Raises:
        TooLargeError: The integral does not settle.
    """
    landmarks = list(landmarks)
    places = [*(mp.mpf(k * step) for k in range(-count, count + 1)), *landmarks]
    for factor in (1, 3, 9):
        with mp.workdps(factor * max(mp.dps, DIGITS + 8)):
            heights = {place: abs(f(place)) for place in places}
            _follow_tails(f, heights, step)
            peaks = _climb_peaks(f, heights)
            with mp.extradps(20):
                finer = {place: abs(f(place)) for place in heights}
            rounding = max(abs(finer[place] - heights[place]) for place in heights)
            if rounding <= _TOLERANCE / 100 * max(heights.values()):
                return _sum_of_panels(f, heights, [*peaks, *landmarks])
    if max(finer.values()) < 1e-10 * rounding:  # Every precision gave nothing but its own rounding.
        return mp.zero
    raise TooLargeError("an integral of the definition is lost in rounding")


def _follow_tails(f: Curve, heights: Heights, step: float) -> None:
    """Add samples beyond both ends, until f falls and is negligible there."""
    for place, stride in ((min(heights), -step), (max(heights), step)):
        while abs(stride) < _REACH:
            before, place, stride = heights[place], place + stride, 2 * stride
            heights[place] = abs(f(place))
            if heights[place] <= before and heights[place] < _NEGLIGIBLE * max(heights.values()):
                break
        if heights[place] > _NEGLIGIBLE * max(heights.values()):
            raise TooLargeError("an integral of the definition converges too slowly, or not at all")


def _climb_peaks(f: Curve, heights: Heights) -> list[Real]:
    """Add samples around each one that stands above its neighbours, until they are nearly as high."""
    places, peaks = sorted(heights), []
    for left, top, right in zip(places, places[1:], places[2:], strict=False):
        if not heights[left] < heights[top] >= heights[right]:
            continue
        while 10 * min(heights[left], heights[right]) < heights[top] and right - left > _NARROWEST:
            probe = (top + max(left, right, key=lambda side: abs(side - top))) / 2
            heights[probe] = abs(f(probe))
            four = sorted([left, top, right, probe])
            left, top, right = four[:3] if heights[four[1]] >= heights[four[2]] else four[1:]
        peaks.append(top)
    return peaks


def _sum_of_panels(f: Curve, heights: Heights, cuts: list[Real]) -> Real:
    """Cut the stretch that holds the mass into panels, and halve those that do not settle."""
    gaps = list(pairwise(sorted(heights)))
    least_area = mp.fsum((b - a) * min(heights[a], heights[b]) for a, b in gaps)
    heavy = [(a, b) for a, b in gaps if (b - a) * max(heights[a], heights[b]) > _NEGLIGIBLE * least_area]
    if not heavy:
        return mp.zero
    # A panel that runs far into a steep fall takes many more points.
    low = _end_of_mass(f, heavy[0][1], heavy[0][0], _NEGLIGIBLE * least_area)
    high = _end_of_mass(f, heavy[-1][0], heavy[-1][1], _NEGLIGIBLE * least_area)
    panels = list(pairwise(sorted({low, high, *(cut for cut in cuts if low < cut < high)})))
    total = mp.zero
    for _ in range(len(panels) + _MOST_PANELS):
        a, b = panels.pop()
        if (value := _tanh_sinh(f, a, b, _TOLERANCE * least_area)) is None:
            panels += [(a, (a + b) / 2), ((a + b) / 2, b)]
        else:
            total += value
        if not panels:
            return total
    raise TooLargeError("an integral of the definition does not settle")


def _end_of_mass(f: Curve, inside: Real, outside: Real, negligible: Real) -> Real:
    """A place where f has become negligible, nearer to `inside` than `outside` is if there is one."""
    for _ in range(4):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if abs(f(middle)) > negligible else (inside, middle)
    return outside


def _tanh_sinh(f: Curve, a: Real, b: Real, allowed: Real) -> Real | None:
    """The integral over one panel, or None if its error does not come below `allowed`.

    The points crowd towards both ends (Takahasi and Mori, "Double exponential formulas for numerical
    integration", 1974). mpmath's own rule is of no use here, since it controls only the absolute error.
    """
    width, nearest = b - a, 16 * mp.eps * max(abs(a), abs(b))
    total = change = mp.zero
    for level in range(_LEVELS):
        nodes = [(width * gap, weight) for gap, weight in _nodes(level, mp.prec) if width * gap > nearest]
        terms = [width * weight * (f(a + gap) + f(b - gap)) for gap, weight in nodes]
        before, total = total, total / 2 + mp.fsum(terms)
        earlier_change, change = change, abs(total - before)
        # Each level about doubles the right digits. Once that shows, the next change is less in proportion.
        if level > 1 and (change <= allowed or change**2 <= allowed * earlier_change):
            return total
    return None


@lru_cache(maxsize=64)
def _nodes(level: int, bits: int) -> list[tuple[Real, Real]]:
    """The points that a level adds to a panel of width 1: each one's distance from an end, and its weight."""
    step, nodes = mp.mpf(2) ** -(level + 1), []
    for k in range(1 if level else 0, int(mp.asinh(bits / 4) / step) + 1, 2 if level else 1):
        gap = 1 / (1 + mp.exp(mp.pi * mp.sinh(k * step)))
        weight = step * mp.pi * mp.cosh(k * step) * gap * (1 - gap)
        nodes.append((gap, weight if k else weight / 2))  # The middle is reached from both ends.
    return nodes


def falls_faster_than_power(f: Curve, order: Real) -> bool:
    """Whether t^order f(t) still falls at times past any life."""
    late, later = (time**order * f(time) for time in (mp.mpf(10) ** 3000, mp.mpf(10) ** 6000))
    return bool(later == 0 or later < late * (1 - mp.mpf(10) ** -20))


def limit_of(f: Curve) -> Real:
    """The value at which a curve ends. One that still falls at times past any life ends at 0."""
    late, later = (f(mp.mpf(10) ** power) for power in (3000, 6000))
    if abs(later - late) <= _NEGLIGIBLE * later:
        return later
    if later < _NEGLIGIBLE * late:
        return mp.zero
    raise TooLargeError("a probability of the definition does not settle in the long run")


def is_zero(expr: Expr) -> bool:
    """Whether it is the number 0, however that is written."""
    return bool(expr == 0 or not (expr.is_Rational or expr.free_symbols or real(expr)))


def falling_to(f: Curve, level: Real, steps: int) -> Real:
    """The first time at which a falling curve is down to a level."""
    low, high = mp.mpf(-2000), mp.mpf(2000)
    if f(mp.exp(low)) <= level or f(mp.exp(high)) > level:
        return mp.zero if f(mp.exp(low)) <= level else mp.inf
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if f(mp.exp(middle)) > level else (low, middle)
    return mp.exp(high)

"""The verifier's own numerics, in mpmath: expressions, slopes, integrals and roots."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra.special import Held, Phi, Probit
from symrel.errors import ModelError

Real = Any
Curve = Callable[[Real], Real]
DIGITS = 32  # of every integral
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
    return mp.ncdf(x) if abs(x) < 1e8 else mp.mpf(x > 0)


def exp(x: Real) -> Real:
    return mp.exp(x) if x > -1e30 else mp.zero


_FUNCTIONS: dict[Any, Callable[..., Real]] = {
    sympy.Add: lambda *xs: mp.fsum(xs),
    sympy.Mul: lambda *xs: mp.fprod(xs),
    sympy.Pow: lambda x, y: mp.inf if x == 0 and y < 0 else x**y,
    sympy.exp: exp,
    sympy.Abs: abs,
    sympy.Min: min,
    sympy.Max: max,
    sympy.uppergamma: mp.gammainc,
    sympy.lowergamma: lambda s, x: mp.gammainc(s, 0, x),
    sympy.Heaviside: lambda x, at_zero: at_zero if x == 0 else mp.mpf(x > 0),
    Held: lambda x: x,
    Phi: normal,
    Probit: probit,
}


def real(expr: Expr, time: Real = None) -> Real:
    """The value of an expression that holds no symbol but t."""
    if expr.is_Rational:
        return mp.mpf(expr.p) / expr.q
    if expr == _T:
        return time
    if expr.func in _FUNCTIONS or (expr.is_Function and hasattr(mp, expr.func.__name__)):
        function = _FUNCTIONS.get(expr.func) or getattr(mp, expr.func.__name__)
        return function(*(real(arg, time) for arg in expr.args))
    return mp.mpf(_constant(expr.xreplace({_T: sympy.Float(time, mp.dps)}) if expr.has(_T) else expr, mp.dps))


@lru_cache(maxsize=256)
def _constant(expr: Expr, digits: int) -> Expr:
    return expr.evalf(digits)


def slope(f: Curve, x: Real) -> Real:
    """A one-sided difference, with a step as small as the working precision and three times the digits."""
    step = (x or mp.eps**3) * mp.eps
    with mp.workdps(mp.dps * (3 if x else 9)):
        return (f(x + step) - f(x)) / step


def integrate(f: Curve, step: float, count: int) -> Real:
    """The integral over the whole line. A scan of `count` steps each way finds mass that quad can miss."""
    precision = mp.dps
    scan = {k * step: abs(f(mp.mpf(k * step))) for k in range(-count, count + 1)}
    centre = max(scan, key=scan.__getitem__)
    if not scan[centre]:
        return mp.zero

    def scaled(x: Real) -> Real:
        with mp.workdps(precision):
            return f(centre + mp.sinh(x)) * mp.cosh(x) / scan[centre]

    negligible = mp.mpf(10) ** -DIGITS
    mass = [s - centre for s, value in scan.items() if value > negligible * scan[centre]]
    offset = mp.mpf(precision) / 997  # a second try, at another precision, has other panels
    edges = [offset]
    for side, beyond in ((1, max(mass)), (-1, -min(mass))):
        x = offset
        while side * mp.sinh(x) <= beyond or abs(scaled(x)) > negligible:
            edges.append(x := x + side)
            if abs(x) > 11:
                raise ModelError("the integral does not converge: the tail of the law is too heavy")
    edges.sort()
    with mp.workdps(DIGITS):
        total = mp.fsum(_panel(scaled, a, b, 60) for a, b in zip(edges, edges[1:], strict=False))  # noqa: RUF007
    return total * scan[centre]


def _panel(f: Curve, a: Real, b: Real, depth: int) -> Real:
    value, error = mp.quad(f, [a, b], method="gauss-legendre", error=True, maxdegree=5)
    if error <= mp.mpf(10) ** (1 - DIGITS) or not depth:
        return value
    return _panel(f, a, (a + b) / 2, depth - 1) + _panel(f, (a + b) / 2, b, depth - 1)


def over_time(f: Curve) -> Real:
    """The integral of f(t) over t > 0."""
    return integrate(lambda s: f(mp.exp(s)) * mp.exp(s), 2.5, 24)


def falling_to(f: Curve, level: Real, steps: int) -> Real:
    """The first time at which a falling curve is down to a level."""
    low, high = mp.mpf(-2000), mp.mpf(2000)
    if f(mp.exp(low)) <= level or f(mp.exp(high)) > level:
        return mp.zero if f(mp.exp(low)) <= level else mp.inf
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (middle, high) if f(mp.exp(middle)) > level else (low, middle)
    return mp.exp(high)

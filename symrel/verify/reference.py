"""Reference numerics in mpmath: expressions, the laws as they are defined, and integrals."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra.special import Held, Phi, Probit
from symrel.errors import ModelError
from symrel.model import laws
from symrel.model.laws import Law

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


def _exp(x: Real) -> Real:
    return mp.exp(x) if x > -1e30 else mp.zero


_FUNCTIONS: dict[Any, Callable[..., Real]] = {
    sympy.Add: lambda *xs: mp.fsum(xs),
    sympy.Mul: lambda *xs: mp.fprod(xs),
    sympy.Pow: lambda x, y: mp.inf if x == 0 and y < 0 else x**y,
    sympy.exp: _exp,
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


def survival(law: Law, time: Real) -> Real:
    """The probability that a component works at a time."""
    if isinstance(law, laws.Survival):
        return real(law.reliability, time)
    if isinstance(law, laws.FailsWith):
        return 1 - real(law.probability, time)
    if isinstance(law, laws.Exponential):
        return _exp(-real(law.rate) * time)
    if isinstance(law, laws.Weibull):
        return _exp(-((time / real(law.scale)) ** real(law.shape)))
    if isinstance(law, laws.Gamma):
        x, shape = time / real(law.scale), real(law.shape)
        if x < shape:
            return 1 - mp.gammainc(shape, 0, x, regularized=True)
        return mp.gammainc(shape, x, regularized=True) if x < 1e12 else mp.zero
    if isinstance(law, laws.Lognormal):
        return normal((real(law.mu) - mp.log(time)) / real(law.sigma))
    if isinstance(law, laws.Mixture):
        return mp.fsum(real(w) * survival(part, time) for w, part in zip(law.weights, law.parts, strict=True))
    if isinstance(law, laws.Repairable):  # relaxing from the first availability to the steady one
        total = real(law.rate) + real(law.repair_rate)
        steady = real(law.repair_rate) / total
        return steady + (1 - real(law.on_demand) - steady) * _exp(-total * time)
    return _standby(law.parts, time)


def density(law: Law, time: Real) -> Real:
    return -slope(lambda x: survival(law, x), time)


def slope(f: Curve, x: Real) -> Real:
    """A one-sided difference, with a step as small as the working precision and three times the digits."""
    step = (x or mp.eps**3) * mp.eps
    with mp.workdps(mp.dps * (3 if x else 9)):
        return (f(x + step) - f(x)) / step


def exponential_rates(units: tuple[Law, ...]) -> list[Real] | None:
    """The rates of the stages, if every unit's life is a sum of exponential ones."""
    rates: list[Real] = []
    for unit in units:
        if isinstance(unit, laws.Exponential):
            rates.append(real(unit.rate))
        elif isinstance(unit, laws.Gamma | laws.Weibull) and unit.shape in range(
            1, 13 if isinstance(unit, laws.Gamma) else 2
        ):
            rates += [1 / real(unit.scale)] * int(unit.shape)
        else:
            return None
    return rates


def _standby(units: tuple[Law, ...], time: Real) -> Real:
    if len(units) == 1:
        return survival(units[0], time)
    if rates := exponential_rates(units):
        nudge = +mp.eps  # the formula for distinct rates serves for equal ones, once they differ unseen
        with mp.workdps(mp.dps * (len(rates) + 1)):
            rates = [rate * (1 + index * nudge) for index, rate in enumerate(rates)]
            return mp.fsum(
                _exp(-a * time) * mp.fprod(b / (b - a) for b in rates if b is not a) for a in rates
            )
    first, rest = units[0], units[1:]

    def handover(s: Real) -> Real:  # the first unit fails at time / (1 + e^-s)
        before, after = time / (1 + mp.exp(-s)), time / (1 + mp.exp(s))
        return density(first, before) * _standby(rest, after) * before * after / time

    at_once = 1 - survival(first, mp.zero)
    return (
        survival(first, time)
        + (at_once and at_once * _standby(rest, time))
        + (time and integrate(handover, 3, 5))
    )


def integrals_in(law: Law) -> int:
    """How many integrals lie inside one another in `survival`."""
    inner = max(map(integrals_in, law.parts), default=0)
    return inner + (
        len(law.parts) - 1 if isinstance(law, laws.ColdStandby) and not exponential_rates(law.parts) else 0
    )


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

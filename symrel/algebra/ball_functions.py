"""The mathematical functions in ball arithmetic."""

from collections.abc import Callable
from functools import reduce

import sympy
from flint import arb, ctx

from symrel.algebra.special import Held, Phi, Probit

MOST_BITS_IN_TAILS = 4_000


def _probit(p: arb) -> arb:
    if p.is_zero() or (p - 1).is_zero():
        return arb.neg_inf() if p.is_zero() else arb.pos_inf()
    sign, edge = (-1, 2 * p) if p < 0.5 else (1, 2 - 2 * p)
    if edge.contains(0):  # as good as certain: keep the bound nearer to zero, which is all that Phi needs
        return sign * _at_least((arb(2).sqrt() * edge.upper().erfcinv()).lower())
    return sign * arb(2).sqrt() * edge.erfcinv()


def _at_least(bound: arb) -> arb:
    return bound.union(bound * (1 + arb(2) ** -20)) if bound > 10 else arb.nan()


def _phi(x: arb) -> arb:
    if x.is_finite() or x.is_nan():
        return (-x / arb(2).sqrt()).erfc() / 2
    return arb(1) if x > 0 else arb(0) if x < 0 else arb.nan()


def _binomial(n: arb, k: arb) -> arb:
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _bounded(incomplete_gamma: Callable[[arb, arb], arb], x: arb, s: arb) -> arb:
    """Far out in the tail FLINT takes minutes over many thousands of bits, which nothing needs."""
    with ctx.workprec(min(ctx.prec, MOST_BITS_IN_TAILS) if x > 100 else ctx.prec):
        return incomplete_gamma(x, s)


def _log(x: arb) -> arb:
    return arb.neg_inf() if x.is_zero() else x.log()


def _step(x: arb, at_zero: arb | None = None) -> arb:
    return arb(1) if x > 0 else arb(0) if x < 0 else arb(0.5) if x.is_zero() else arb(0.5, 0.5)


BALL_FUNCTIONS: dict[type, Callable[..., arb]] = {
    sympy.log: _log,
    sympy.Abs: abs,
    sympy.sign: arb.sgn,
    sympy.Heaviside: _step,
    sympy.factorial: lambda n: (n + 1).gamma(),
    sympy.binomial: _binomial,
    sympy.uppergamma: lambda s, x: _bounded(arb.gamma_upper, x, s) if not x.is_zero() else s.gamma(),
    sympy.lowergamma: lambda s, x: _bounded(arb.gamma_lower, x, s),
    sympy.Min: lambda *xs: reduce(arb.min, xs),
    sympy.Max: lambda *xs: reduce(arb.max, xs),
    Held: lambda x: x,
    Phi: _phi,
    Probit: _probit,
    **{
        getattr(sympy, name): getattr(arb, name)
        for name in "exp gamma erf erfc erfinv sin cos tan asin acos atan sinh cosh tanh".split()  # noqa: SIM905
    },
}

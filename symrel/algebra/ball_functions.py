"""The mathematical functions that FLINT's ball arithmetic lacks, or lacks at the ends of their range.

A ball (`arb`) is a midpoint with a bound on its error. A comparison of balls is true only if it is certain.
"""

from collections.abc import Callable

from flint import arb, ctx

_MOST_BITS_IN_TAILS = 4_000
_FAR_IN_TAIL = 1_000


def probit(p: arb) -> arb:
    """The normal quantile. If p may be 0 or 1, it keeps the bound nearer to zero, all that Phi needs."""
    if p.is_zero():
        return arb.neg_inf()
    if (p - 1).is_zero():
        return arb.pos_inf()
    sign, both_tails = (-1, 2 * p) if p < 0.5 else (1, 2 - 2 * p)
    if not both_tails.contains(0):
        return sign * arb(2).sqrt() * both_tails.erfcinv()
    bound = (arb(2).sqrt() * both_tails.upper().erfcinv()).lower()
    return sign * bound.union(bound * (1 + arb(2) ** -20)) if bound > 10 else arb.nan()


def phi(x: arb) -> arb:
    if x.is_finite() or x.is_nan():
        return (-x / arb(2).sqrt()).erfc() / 2
    return step(x) if x > 0 or x < 0 else arb.nan()


def erfc(x: arb) -> arb:
    """Far out, FLINT overrates what the radius of x does, and leaves no digit. See DLMF 7.11.5."""
    if not (x > _FAR_IN_TAIL and x.is_finite()):
        return x.erfc()
    half = arb(1) / 2
    return (-x * x).exp() * (x * x).hypgeom_u(half, half) / arb.pi().sqrt()


def binomial(n: arb, k: arb) -> arb:
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def upper_gamma(shape: arb, x: arb) -> arb:
    return shape.gamma() if x.is_zero() else _in_bounded_time(arb.gamma_upper, shape, x)


def lower_gamma(shape: arb, x: arb) -> arb:
    return _in_bounded_time(arb.gamma_lower, shape, x)


def expint(index: arb, x: arb) -> arb:
    return _in_bounded_time(arb.expint, index, x)


def _in_bounded_time(incomplete_gamma: Callable[[arb, arb], arb], shape: arb, x: arb) -> arb:
    """Far out in the tail FLINT takes minutes over many thousands of bits, which nothing needs."""
    with ctx.workprec(min(ctx.prec, _MOST_BITS_IN_TAILS) if x > 100 else ctx.prec):
        return incomplete_gamma(x, shape)


def log(x: arb) -> arb:
    return arb.neg_inf() if x.is_zero() else x.log()


def step(x: arb, at_zero: arb | None = None) -> arb:
    """Heaviside's step. Where the sign of x is in doubt, it is the ball that reaches from 0 to 1."""
    if x > 0:
        return arb(1)
    if x < 0:
        return arb(0)
    return arb(0.5) if x.is_zero() else arb(0.5, 0.5)

"""Wright's function and its two special cases in ball arithmetic. They are defined in wright.py."""

import math
from collections.abc import Sequence

from flint import arb, ctx

from symrel.algebra import quadrature

_TERMS_PER_BIT = 2  # A longer series costs more than the integral.
_BITS_PER_LOST_BIT = 4


def wright(nu: arb, *others: arb) -> arb:
    """Wright's function of nu, each rho and then each z. It is NaN where the integral may diverge."""
    return wright_slope(arb(0), nu, *others)


def wright_slope(n: arb, nu: arb, *others: arb) -> arb:
    """Its derivative of order n in nu."""
    count, order = len(others) // 2, n.unique_fmpz()
    powers = list(zip(others[:count], others[count:], strict=True))
    if order is None or not all(x.is_finite() for x in (nu, *others)):
        return arb.nan()
    if not (nu > 0 and all(rho > 0 and (z <= 0 or rho < 1) for rho, z in powers)):
        return arb.nan()
    alternates = order == 0 and count == 1 and others[1] <= 0
    by_series = _by_either_series(nu, others[0], -others[1]) if alternates else None
    return _by_integral(int(order), nu, powers) if by_series is None else by_series


def _by_either_series(nu: arb, rho: arb, x: arb) -> arb | None:
    """The value at z = -x. For a large x, the variable x u^rho makes the two powers change places."""
    if not x > 1:
        return _by_series(nu, rho, x)
    exchanged = _by_series(nu / rho, 1 / rho, x ** (-1 / rho))
    return _by_series(nu, rho, x) if exchanged is None else exchanged * x ** (-nu / rho) / rho


def _by_series(nu: arb, rho: arb, x: arb) -> arb | None:
    """The sum of gamma(nu + rho j) (-x)^j/j!; None if it is too long, or cancels too much.

    The error of a Taylor polynomial of exp(-y) is at most its next term, for every y >= 0. So the first term
    that is left out bounds the error of the sum, even where rho > 1 and the series diverges.
    """
    first = largest = total = nu.gamma()
    power, negligible = arb(1), arb((1, -ctx.prec))
    most_cancellation = arb((1, ctx.prec // _BITS_PER_LOST_BIT))
    for j in range(1, _TERMS_PER_BIT * ctx.prec):
        power *= -x / j
        term = power * (nu + rho * j).gamma()
        size = term.abs_upper()
        if size <= negligible * largest:
            return total + arb(0, size) if largest < most_cancellation * total else None
        if not size < most_cancellation * first:
            return None
        total, largest = total + term, largest.max(size)
    return None


def _by_integral(order: int, nu: arb, powers: Sequence[tuple[arb, arb]]) -> arb:
    """With its factor log(u)^order, over v, where log u = peak + (1 + v - exp(-v))/rho for the largest rho.

    The integrand then peaks near v = 0 however large a z is, and dies away double exponentially on both
    sides, which suits the trapezoidal rule.
    """
    powers = [(arb(1), arb(-1)), *powers]
    peak = min(((nu / (-z * rho)).log() / rho).mid() for rho, z in powers if z < 0)
    steepest = max(rho.mid() for rho, _ in powers)
    scaled = [(rho / steepest, z * (rho * peak).exp()) for rho, z in powers]
    growth = nu / steepest

    def integrand(v: arb) -> arb:
        bend = (-v).exp()
        s = 1 + v - bend
        exponent = growth * s
        for rho, z in scaled:
            exponent += z * (rho * s).exp()
        value = exponent.exp() * (1 + bend)
        return value * math.prod([peak + s / steepest] * order) if order else value

    area = quadrature.integrate(integrand, arb.neg_inf(), arb.pos_inf(), [], [])
    return area * (nu * peak).exp() / steepest


def parabolic_cylinder(order: arb, z: arb) -> arb:
    return (-z * z / 4).exp() * scaled_cylinder(order, z)


def scaled_cylinder(order: arb, z: arb) -> arb:
    """exp(z^2/4) D(z) by confluent hypergeometric functions: DLMF 12.7.14 for z > 0, or else 12.4.1."""
    half_square, half = z * z / 2, arb(1) / 2
    front = arb(2) ** (order / 2)
    if z > 0:
        return front * half_square.hypgeom_u(-order / 2, half)
    even = half_square.hypgeom_1f1(-order / 2, half) * (half - order / 2).rgamma()
    odd = half_square.hypgeom_1f1(half - order / 2, 3 * half) * (-order / 2).rgamma()
    return front * arb.pi().sqrt() * (even - arb(2).sqrt() * z * odd)


def meijer_g(nu: arb, p: arb, q: arb, z: arb) -> arb:
    x = z if z.is_zero() else q * (z / p**p) ** (1 / q)
    return wright(nu, p / q, -x) * (2 * arb.pi()) ** ((p + q) / 2 - 1) * (p / q).sqrt() / p**nu

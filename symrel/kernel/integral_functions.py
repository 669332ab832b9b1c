"""The functions of algebra/wright.py as kernel code. No language has them, so each is its integral.

The integrand of Wright's function is positive, so nothing cancels, as it would in the alternating series.
"""

import math
from collections.abc import Callable

from symrel.kernel.builder import KernelValue

_LARGEST_LOG = 700
_REACH = 12  # The logarithm of the variable is followed to sinh(12), about 80,000, on each side of the peak.
_SMALLEST = 1e-290


def wright(nu: KernelValue, *others: KernelValue) -> KernelValue:
    return wright_slope(nu.builder.number(0), nu, *others)


def wright_slope(order: KernelValue, nu: KernelValue, *others: KernelValue) -> KernelValue:
    """The integral is taken in s = log u, outward from about the place where its integrand peaks."""
    builder, count = nu.builder, len(others) // 2
    powers = list(zip(others[:count], others[count:], strict=True))
    latest = nu.apply("log")
    peaks = [builder.choose(z, 0, (nu / (abs(z) * rho)).apply("log") / rho, latest) for rho, z in powers]
    peak = builder.extreme("min", [latest, *peaks])

    def integrand(x: KernelValue) -> KernelValue:
        s = builder.call("min", peak + x.apply("sinh"), _LARGEST_LOG)
        rest = builder.total(z * builder.call("min", rho * s, _LARGEST_LOG).apply("exp") for rho, z in powers)
        return (nu * s - s.apply("exp") + rest).apply("exp") * x.apply("cosh") * s**order

    return _in_range(builder.loop("integrate", integrand, -_REACH, _REACH, 16))


def scaled_cylinder(order: KernelValue, z: KernelValue) -> KernelValue:
    """It is NaN unless the order is negative."""
    m = -order
    front = ((m / 2 - 1) * math.log(2) - abs(m).apply("lgamma")).apply("exp")
    return _in_range(_in_range(front) * wright(m / 2, m.builder.number(0.5), -math.sqrt(2) * z))


def parabolic_cylinder(order: KernelValue, z: KernelValue) -> KernelValue:
    return _in_range(_in_range((-z * z / 4).apply("exp")) * scaled_cylinder(order, z))


def meijer_g(nu: KernelValue, p: KernelValue, q: KernelValue, z: KernelValue) -> KernelValue:
    front = nu.builder.number(2 * math.pi) ** ((p + q) / 2 - 1) * (p / q).apply("sqrt") / p**nu
    return _in_range(front * wright(nu, p / q, -q * (z / p**p) ** (1 / q)))


def exponential_integral(index: KernelValue, x: KernelValue) -> KernelValue:
    """E_index(x) is exp(-x) times the integral of exp(-x u)/(1 + u)^index, which is taken in log u."""
    builder, peak = x.builder, -(x + abs(index)).apply("log")

    def integrand(y: KernelValue) -> KernelValue:
        s = builder.call("min", peak + y.apply("sinh"), _LARGEST_LOG)
        u = s.apply("exp")
        return (s - x * u - index * u.apply("log1p")).apply("exp") * y.apply("cosh")

    return _in_range((-x).apply("exp") * builder.loop("integrate", integrand, -_REACH, _REACH, 16))


def _in_range(value: KernelValue) -> KernelValue:
    """NaN in place of an underflow or an overflow, which a factor beside the function may make up for."""
    return value.builder.choose(_SMALLEST, abs(value), value.builder.finite(value), math.nan)


BY_INTEGRAL: dict[str, Callable[..., KernelValue]] = {
    "expint": exponential_integral,
    "wright": wright,
    "wright_slope": wright_slope,
    "pcfd": parabolic_cylinder,
    "scaled_pcfd": scaled_cylinder,
    "meijerg": meijer_g,
}
"""For the `op` of a row of the table of functions, what stands in place of an instruction."""

"""exp, expm1 and powers in plain arithmetic, which Numba turns into vector instructions.

The C library's functions take one number at a time, and would cost more than the decision diagram.
"""

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # a small multiple of the first is exact
_SHIFT = 1.5 * 2.0**52  # adding it rounds to a whole number, which then sits in the low bits
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_EXP = tuple(1 / math.factorial(n) for n in range(13, 1, -1))
_LOG = tuple(2 / n for n in range(21, 1, -2))
_OPTIONS = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}


def compiled(function: Any) -> Any:
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # there is no folder that Numba may keep the machine code in
        return numba.njit(**_OPTIONS)(function)


@compiled
def _polynomial(coefficients: Any, x: float) -> float:
    """Horner's rule on the odd and the even powers apart, which the processor can overlap."""
    odd, even = coefficients[0], coefficients[1]
    for i in range(2, len(coefficients), 2):
        odd, even = odd * (x * x) + coefficients[i], even * (x * x) + coefficients[i + 1]
    return float(odd * x + even)


@compiled
def _split(x: float) -> tuple[float, float]:
    """exp(x) = scale * (1 + rest), for |x| up to 708."""
    shifted = x * 1.4426950408889634 + _SHIFT
    whole = shifted - _SHIFT
    r = x - whole * _LN2_HIGH - whole * _LN2_LOW
    series = _polynomial(_EXP, r)
    bits: Any = np.float64(shifted).view(np.int64)
    return float(np.int64((bits + 1023) << 52).view(np.float64)), r + r * r * series


@compiled
def _exp(x: float) -> float:
    scale, rest = _split(x)
    return float(scale + scale * rest)


@compiled
def _log(x: float) -> float:
    """For a positive normal number."""
    bits: Any = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    f = float(np.int64(bits - (exponent << 52)).view(np.float64)) - 1
    s = f / (2 + f)
    series = _polynomial(_LOG, s * s)
    whole = float(np.int32(exponent))
    return float(whole * _LN2_HIGH + (f - s * (f - s * s * series) + whole * _LN2_LOW))


@compiled
def _all_within(xs: Any, low: float, high: float) -> bool:
    outside = 0
    for i in range(len(xs)):
        outside += not low <= xs[i] <= high
    return outside == 0


# Each loop below runs over all points without a branch, and then mends the few that are out of its range.


@compiled
def _exps(xs: Any, out: Any) -> None:
    for i in range(len(xs)):
        out[i] = _exp(xs[i])
    for i in range(0 if _all_within(xs, -700.0, 700.0) else len(xs)):
        if not abs(xs[i]) <= 700:
            out[i] = math.exp(xs[i])


@compiled
def _expm1s(xs: Any, out: Any) -> None:
    for i in range(len(xs)):
        scale, rest = _split(xs[i])
        out[i] = (scale - 1) + scale * rest
    for i in range(0 if _all_within(xs, -700.0, 700.0) else len(xs)):
        if not abs(xs[i]) <= 700:
            out[i] = math.expm1(xs[i])


@compiled
def _powers(xs: Any, out: Any, exponent: float) -> None:
    for i in range(len(xs)):
        out[i] = exponent * _log(xs[i])
    for i in range(len(xs)):
        out[i] = _exp(out[i])
    reach = math.exp(700 / max(abs(exponent), 1.0))
    for i in range(0 if _all_within(xs, 1 / reach, reach) else len(xs)):
        if not 1 / reach <= xs[i] <= reach:
            out[i] = np.power(xs[i], exponent)


def _applied(loop: Any, x: Any, *more: float) -> Any:
    out = np.empty(x.shape)
    loop(np.array(x, order="C", copy=None if x.flags.writeable else True).ravel(), out.ravel(), *more)
    return out


def exp(x: Any) -> Any:
    return _applied(_exps, x) if np.ndim(x) else np.exp(x)


def expm1(x: Any) -> Any:
    return _applied(_expm1s, x) if np.ndim(x) else np.expm1(x)


def power(x: Any, exponent: Any) -> Any:
    """Good to 2e-13 at worst. Whole powers are terms of sums that may cancel, so NumPy takes those."""
    if np.ndim(x) and not np.ndim(exponent) and exponent % 1 > 0:
        return _applied(_powers, x, float(exponent))
    return np.power(x, exponent)

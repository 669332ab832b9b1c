"""exp, expm1 and powers in plain arithmetic, which Numba turns into vector instructions.

The C library's functions take one number at a time, and on many processors so do NumPy's. They then cost more
than the decision diagram does. These make whole jobs about twice as fast, and are kept for as long as
a real job gains 1.5 times. `python -m benchmarks functions` measures it; docs/exports.md has the table.

Each function takes a power of two out of its argument, and sums a Taylor series for what is left, as in
W. J. Cody and W. Waite, "Software Manual for the Elementary Functions", 1980. A double is read and built
through its bits: 52 of fraction, and above them the exponent plus 1023. There is no call of the C library and
no early return, since either would keep the compiler from using vectors.
"""

import math
from functools import partial
from typing import Any

import numba
import numpy as np

_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # A small multiple of the first is exact.
_ROUNDER = 1.5 * 2.0**52  # Adding it rounds to a whole number, which then sits in the low bits.
_ROOT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))
_REACH = 750.0  # Beyond this, exp is 0 or infinite.
_NEAR_OVERFLOW = 700.0
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, 1, -1))
_LOG_SERIES = tuple(2 / n for n in range(21, 1, -2))


def compiled(function: Any, on_each_element: bool = False) -> Any:
    """The function as machine code that runs without the interpreter lock."""
    if on_each_element:
        compiler = partial(numba.vectorize, ["float64(float64)"], fastmath={"contract"})
    else:
        compiler = partial(numba.njit, nogil=True, error_model="numpy", fastmath={"contract"})
    try:
        return compiler(cache=True)(function)
    except RuntimeError:  # There is no folder that Numba may keep the machine code in.
        return compiler()(function)


@compiled
def _polynomial(coefficients: Any, x: float) -> Any:
    """Horner's rule on the odd and the even powers apart, which the processor can overlap."""
    odd, even = coefficients[0], coefficients[1]
    for i in range(2, len(coefficients), 2):
        odd, even = odd * (x * x) + coefficients[i], even * (x * x) + coefficients[i + 1]
    return odd * x + even


@compiled
def _power_of_two(n: int) -> Any:
    """Only the lowest 12 bits of n count."""
    return np.int64((n + 1023) << 52).view(np.float64)


@compiled
def _split(x: float) -> Any:
    """(a, b, rest) with exp(x) = a * b * (1 + rest). One power of two alone could leave the doubles."""
    x = min(max(x, -_REACH), _REACH)
    rounded = np.float64(x * (1 / math.log(2)) + _ROUNDER)
    whole, n = rounded - _ROUNDER, rounded.view(np.int64)
    r = x - whole * _LN2_HIGH - whole * _LN2_LOW
    return _power_of_two(n >> 1), _power_of_two(n - (n >> 1)), r + r * r * _polynomial(_EXP_SERIES, r)


def _exp(x: float) -> Any:
    a, b, rest = _split(x)
    return (a + a * rest) * b


def _expm1(x: float) -> Any:
    a, b, rest = _split(x)
    return (a + a * rest) * b if x > _NEAR_OVERFLOW else (a * b - 1) + a * b * rest


def _log(x: float) -> Any:
    """With x = 2^whole * (1 + f) and s = f/(2 + f), log(1 + f) is 2 atanh(s), whose series is summed."""
    lift = 64 if x < 1e-300 else 0  # A subnormal number has no exponent to read.
    bits = np.float64(x * 2.0**64 if lift else x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    f = np.int64(bits - (exponent << 52)).view(np.float64) - 1
    s, whole = f / (2 + f), float(np.int32(exponent - lift))
    value = whole * _LN2_HIGH + (f - s * (f - s * s * _polynomial(_LOG_SERIES, s * s)) + whole * _LN2_LOW)
    at_an_end = -math.inf if x == 0 else math.inf if abs(x) == math.inf else math.nan
    return value if 0 < x < math.inf else at_an_end


exp, expm1, log = (compiled(function, on_each_element=True) for function in (_exp, _expm1, _log))


def power(x: Any, exponent: Any) -> Any:
    """Good to 2e-13 at worst. Whole powers are terms of sums that may cancel, so NumPy takes those."""
    if np.ndim(x) and not np.ndim(exponent) and exponent % 1 > 0:
        return exp(exponent * log(x))
    return np.power(x, exponent)

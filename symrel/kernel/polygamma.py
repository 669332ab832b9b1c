"""The derivatives of log Γ as kernel code, since C and spreadsheets lack them."""

import math
from fractions import Fraction

import sympy

from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue

_SHIFT, _BERNOULLI_TERMS = 12, 9
_HIGHEST_ORDER = 40


def polygamma(given_order: KernelValue, x: KernelValue) -> KernelValue:
    """For x > 0, by the recurrence DLMF 5.15.5 and then the asymptotic series DLMF 5.11.2 and 5.15.9."""
    if given_order.constant not in range(_HIGHEST_ORDER + 1):
        raise ModelError(
            f"numeric code needs the order of polygamma as a whole number up to {_HIGHEST_ORDER}"
        )
    order = int(given_order.constant or 0)
    builder, shift = x.builder, _SHIFT + 2 * order
    far, factorial = x + shift, math.factorial
    first = -far.apply("log") if order == 0 else factorial(order - 1) / far**order
    terms = [factorial(order) / (x + j) ** (order + 1) for j in range(shift)]
    terms.append(factorial(order) / (2 * far ** (order + 1)))
    for k in range(2, 2 * _BERNOULLI_TERMS, 2):
        number = sympy.bernoulli(k) * factorial(k + order - 1) / factorial(k)
        terms.append(builder.number(Fraction(number.p, number.q)) / far ** (k + order))
    rest = builder.total(terms)
    total = builder.may_cancel(first + rest, abs(first) + rest) if order == 0 else first + rest
    return builder.choose(0, x, (-1) ** (order + 1) * total, math.nan)

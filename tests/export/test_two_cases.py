"""A formula in two cases, one of which may be infinite, as a kernel."""

import math

import numpy as np
import pytest
import sympy

from symrel.algebra.special import IfPositive
from symrel.kernel.builder import Builder
from symrel.kernel.translator import Translator

p, q, r = sympy.symbols("p q r")


def kernel_of(expr, **options):
    builder = Builder(**options)
    builder.never_negative = frozenset([p, q, r])
    return builder.kernel(lambda k: Translator(k, {p: k.input(0), q: k.input(1), r: k.input(2)})(expr))


@pytest.mark.parametrize(
    ("test", "otherwise", "point", "expected"),
    [
        (p, 1 / r, (0.5, 0, 4), math.inf),
        (p, 1 / r, (0, 0, 4), 0.25),
        (p - q, 1 / r, (0.25, 0.5, 4), 0.25),
        (p * q**2 + p * sympy.exp(-r), 1 / r, (1e-200, 1e-200, 1e4), math.inf),  # The test underflows.
        (p, 1 / r - q * r, (0.5, 1, 0.5), math.inf),  # The other case is computed twice, as it may cancel.
        (p, 1 / r - q * r, (0, 1, 0.5), 1.5),
        (sympy.log(p - q), r, (0.25, 0.5, 4), math.nan),
        (p * q - r, r, (0.1, 0.1, 0.01), math.nan),  # Rounding alone makes the test positive.
    ],
)
def test_the_case_that_applies_is_chosen(test, otherwise, point, expected):
    with np.errstate(all="ignore"):
        found = kernel_of(IfPositive(test, sympy.oo, otherwise)).run(*map(np.float64, point))
    np.testing.assert_equal(found, expected)


def test_the_complement_of_a_certain_case_is_exactly_zero():
    assert list(kernel_of(1 - IfPositive(r, 0, 1)).run(0, 0, np.array([0.0, 2.0]))) == [0, 1]

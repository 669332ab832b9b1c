"""Formulas in two cases, and values of zero and infinity, in kernels and in exported code."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from export.assorted import one
from export.cases import Case
from export.runners import RUNNERS

import symrel as sr
from symrel.algebra.special import IfPositive
from symrel.export.code import printer_for
from symrel.kernel.builder import Builder
from symrel.kernel.routine import Routine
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


def printed(expr):
    """Stands in for a formula of p, q and r that is this expression."""

    def code(language, name="f"):
        printer = printer_for(language)
        kernel = kernel_of(expr, for_export=True, for_spreadsheet=printer.SPREADSHEET)
        return printer(Routine("A test", ("p", "q", "r"), kernel, ()), name).source()

    return SimpleNamespace(code=code, parameters=("p", "q", "r"))


NOISE = p * q - r  # At (0.1, 0.1, 0.01) it is 1.7e-18, which is all rounding.
EXTREMES = [  # Each expression, with its value at some points.
    (IfPositive(p, sympy.oo, 1 / r), {(0.5, 0, 4): math.inf, (0, 0, 4): 0.25, (0, 0, 0): math.inf}),
    (IfPositive(p, sympy.oo, 1 / r - q * r), {(0.5, 1, 0.5): math.inf, (0, 1, 0.5): 1.5}),
    (IfPositive(p, -sympy.oo, q * r - r**2), {(0.5, 1, 0.5): -math.inf, (0, 1, 0.5): 0.25}),
    (IfPositive(p - q, IfPositive(p - r, 1 - q * r, sympy.oo), 0), {(1, 2, 0): 0, (1, 0, 2): math.inf}),
    (1 / r - p * q, {(0.5, 1, 0): math.inf, (0.5, 1, 0.25): 3.5}),
    (sympy.log(r) + p * q, {(0.5, 1, 0): -math.inf, (0.5, 1, 1): 0.5}),
    ((p * q - 1) / sympy.sqrt(r), {(0.5, 1, 0): -math.inf, (0.5, 1, 4): -0.25}),
    (NOISE**2 / (p - q), {(0.1, 0.1, 0.01): math.nan, (1, 1, 3): math.inf}),
    (1 / NOISE, {(0.1, 0.3, 0.1 * 0.3): math.nan}),
]


@pytest.mark.parametrize("language", ["numpy", "c", "octave", "excel"])
def test_exported_code_gives_zero_and_a_true_infinity(language, tmp_path):
    cases = [Case(str(expr), printed(expr), list(at), list(at.values())) for expr, at in EXTREMES]
    for case, found in zip(cases, RUNNERS[language](cases, tmp_path), strict=True):
        wanted = case.values
        if language == "excel":  # A cell cannot hold infinity, and shows an error.
            wanted = [math.nan if math.isinf(value) else value for value in wanted]
        np.testing.assert_equal(found, wanted, case.title)


@pytest.mark.parametrize("target", ["lambdify", "numba", "numpy", "c", "octave"])
def test_a_density_with_terms_that_may_cancel_is_infinite_at_the_start(target, tmp_path):
    """The first term has the slope -w/(2 sqrt(t)) there."""
    law = sr.Survival("w*exp(-sqrt(t)) + 2*(1 - w)*exp(-t) - (1 - w)*exp(-2*t)")
    case = Case("density", sr.density(one(law)), [[0, 0.5]], [math.inf])
    assert RUNNERS[target]([case], tmp_path) == [case.values]

"""Wright's function and its special cases, against mpmath's quadrature and its own special functions."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy
from sympy import Rational

import symrel as sr
from symrel.algebra.evaluate import UndefinedError, number
from symrel.algebra.wright import MeijerG, ParabolicCylinder, ScaledCylinder, Wright, WrightSlope
from symrel.kernel.builder import Builder
from symrel.kernel.translator import Translator
from symrel.verify.numerics import real

x = sympy.Symbol("x")
THIRD, HALF = Rational(1, 3), Rational(1, 2)


def in_kernel(expr, value):
    kernel = Builder().kernel(lambda builder: Translator(builder, {x: builder.input(0)})(expr))
    with np.errstate(all="ignore"):
        return float(kernel.run(np.float64(value)))


@pytest.mark.parametrize("z", [0, -THIRD, -1, -3, -(10**60)])
def test_equal_shapes_give_a_power(z):
    assert abs(number(Wright(THIRD, 1, z), 60) / (sympy.gamma(THIRD) * (1 - z) ** -THIRD) - 1).n(70) < 1e-59


@pytest.mark.parametrize(
    "call",
    [
        Wright(Rational(1, 10), Rational(3, 100), -x),
        Wright(Rational(10, 3), Rational(100, 3), -x),
        Wright(20, Rational(99, 100), -x),
        Wright(THIRD, THIRD, 3, -x, -2),
        WrightSlope(1, Rational(1, 10), THIRD, -x),
        ScaledCylinder(-Rational(10, 3), x),
    ],
)
@pytest.mark.parametrize("value", [Rational(1, 10**6), Rational(9, 10), 40, 10**6])
def test_balls_and_kernels_agree_with_the_verifier(call, value):
    with mp.workdps(40):
        true = real(call.subs(x, value))
        assert abs(mp.mpf(number(call.subs(x, value))) / true - 1) < 1e-27
    assert in_kernel(call, value) == pytest.approx(float(true), rel=1e-12, abs=0)


def test_a_positive_argument():
    assert float(Wright(1, HALF, 2)) == pytest.approx(1 + math.sqrt(math.pi) * math.e * math.erfc(-1))
    assert float(ParabolicCylinder(-THIRD, -2)) == pytest.approx(float(mp.pcfd(-1 / 3, -2)))


def test_an_integral_that_diverges_has_no_value():
    with pytest.raises(UndefinedError):
        number(Wright(1, 2, 1))
    assert math.isnan(in_kernel(Wright(1, 2, x), 1))
    assert not Wright(1, 2, 1).evalf().is_Number


def test_an_underflow_is_not_passed_off_as_zero():
    product = sympy.exp(x**2 / 4) * ParabolicCylinder(-20, x)
    assert math.isnan(in_kernel(product, 53)) and math.isnan(sympy.lambdify(x, product)(53.0))


@pytest.mark.parametrize(
    "call",
    [
        Wright(x, THIRD, -2),
        Wright(THIRD, x, -2),
        Wright(THIRD, 3, -x),
        Wright(THIRD, HALF, x, -2, -x),
        WrightSlope(1, x, x, -x),
        ParabolicCylinder(-THIRD, x),
        ScaledCylinder(-x, 2 * x),
        MeijerG(THIRD, 2, 3, x),
        MeijerG(x, 2, 3, 2),
    ],
)
def test_derivatives(call):
    place, step = Rational(7, 10), Rational(1, 10**10)
    true = float((number(call.subs(x, place + step)) - number(call.subs(x, place - step))) / (2 * step))
    assert float(call.diff(x).subs(x, place).evalf()) == pytest.approx(true, rel=1e-12)


def test_meijers_function_is_sympys():
    call = MeijerG(Rational(2, 5), 3, 5, Rational(3, 2))
    for theirs in (call.rewrite(sympy.meijerg), sympy.sympify(str(call))):
        assert theirs.func is sympy.meijerg and abs(theirs.evalf(30) / call.evalf(30) - 1) < 1e-28
    assert in_kernel(call.func(*call.args[:3], x), 1.5) == pytest.approx(float(theirs), rel=1e-13)


MEAN = sr.mttf(
    sr.series("x", "y").given({"x": sr.Weibull(scale=1, shape=1), "y": sr.Weibull(scale="a", shape=3)})
)


def test_another_notation_for_the_same_integral_holds():
    assert sr.check(r"\frac{a}{3} \, {}_{1}\Psi_{0}(1/3, 1/3; -a)", MEAN)


def test_a_slip_beside_meijers_function_is_found():
    verdict = sr.check(str(MEAN).replace("6*pi", "2*pi"), MEAN)
    assert not verdict
    assert sr.check(verdict.repairs[0].text, MEAN) and sr.check(verdict.repairs[0].latex, MEAN)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ("meijerg([2/3], [], [0, 1/2, 2/3], [], a)", "only Meijer function"),
        ("meijerg(a)", "only Meijer function"),
        (r"G^{2,1}_{1,3}\left(a \middle| \begin{matrix} 1 \\ 0, 1, 2 \end{matrix}\right)", "only Meijer"),
        (r"G^{3,1}_{1,3}\left(a \middle| \begin{matrix} 1, 0 \\ 1, 2 \end{matrix}\right)", "row 1"),
        ("wright(1, a)", "as many z"),
    ],
)
def test_what_cannot_be_read_is_refused(claim, message):
    with pytest.raises(sr.ParseError, match=message):
        sr.check(claim, MEAN)

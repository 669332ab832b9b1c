"""The high-precision values that evalf and the verifier trust, against integrals with known answers."""

import pytest
import sympy
from sympy import Abs, Heaviside, Integral, Min, Rational, exp, gamma, log, oo, pi, sin, sqrt

import symrel as sr
from symrel.algebra.evaluate import UndefinedError, evaluate
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive, Phi

x, y = sympy.symbols("x y")
TEN = sympy.Integer(10)
HALF = Rational(1, 2)


def weibull_density(scale, shape):
    return shape / scale * (x / scale) ** (shape - 1) * exp(-((x / scale) ** shape))


def over_time(integrand):
    return Integral(integrand, (x, 0, oo))


KNOWN = {
    "a tiny scale": (over_time(exp(-((x * TEN**40) ** 2))), sqrt(pi) / 2 / TEN**40),
    "a huge scale": (over_time(exp(-((x / TEN**40) ** 2))), sqrt(pi) / 2 * TEN**40),
    "a steep fall": (over_time(exp(-(x**400))), gamma(1 + Rational(1, 400))),
    "a slow fall": (over_time(exp(-(x ** Rational(1, 20)))), sympy.factorial(20)),
    "two far peaks": (over_time(weibull_density(TEN**-12, 30) + weibull_density(TEN**12, 30)), 2),
    "a needle on a flank": (
        over_time(exp(-x) + weibull_density(Rational(7, 3), 5000) / 1000),
        Rational(1001, 1000),
    ),
    "a narrow gamma density": (over_time(x**3000 * exp(-x)), sympy.factorial(3000)),
    "a heavy tail": (over_time((1 + x) ** Rational(-11, 10)), 10),
    "a very heavy tail": (over_time((1 + x) ** Rational(-10_001, 10_000)), 10_000),
    "a pole at the start": (Integral(x ** Rational(-9, 10), (x, 0, 1)), 10),
    "poles at both ends": (Integral(1 / sqrt(x) / sqrt(1 - x), (x, 0, 1)), pi),
    "a logarithm": (Integral(log(x), (x, 0, 1)), -1),
    "a kink": (Integral(Abs(x - Rational(1, 3)), (x, 0, 1)), Rational(5, 18)),
    "a jump": (over_time(exp(-x) * Heaviside(x - 2)), exp(-2)),
    "a floor": (over_time(Min(HALF, exp(-x))), (1 + log(2)) / 2),
    "a far normal density": (Integral(exp(-((x - 10**6) ** 2) / 2), (x, -oo, oo)), sqrt(2 * pi)),
    "a sharp normal step": (Integral(exp(-(x**2) / 2) * Phi(10**6 * x), (x, -oo, oo)), sqrt(2 * pi) / 2),
    "waves": (over_time(exp(-x) * sin(x)), HALF),
    "a cancellation": (over_time(exp(-x) + exp(-2 * x) / TEN**60) - 1, HALF / TEN**60),
    "an integral of integrals": (Integral(exp(-y), (y, 0, x), (x, 0, 1)), exp(-1)),
}


def value(expr, digits, **options):
    return evaluate(Program((), expr), {}, digits, **options)


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("digits", [6, 30])
def test_an_integral_has_every_digit_asked_for(name, digits):
    integral, right = KNOWN[name]
    assert abs(Rational(value(integral, digits)) / right - 1).evalf(50) < TEN**-digits


@pytest.mark.parametrize("integral", [over_time(1 / (1 + x)), Integral(1 / x, (x, 0, 1))])
def test_an_integral_that_diverges_gives_no_number(integral):
    with pytest.raises(sr.ModelError, match="or not at all"):
        value(integral, 15)


@pytest.mark.long
def test_digits_that_are_out_of_reach_are_not_made_up():
    lost = over_time(exp(-x) + exp(-2 * x) / TEN**2000) - 1
    with pytest.raises(sr.TooLargeError, match="out of reach"):
        value(lost, 15, strict=True)


def test_only_the_case_that_applies_needs_a_value():
    diverges = over_time(1 / (1 + x))
    assert float(evaluate(Program((), IfPositive(y, diverges, 2)), {"y": sympy.S.Zero}, 15)) == 2
    with pytest.raises(UndefinedError):
        evaluate(Program((), sqrt(y)), {"y": -HALF}, 15)


def standby(*laws):
    return sr.series("x").given(sr.cold_standby(*laws))


def test_a_standby_pair_far_in_its_lower_tail():
    # For small t each law is t^10, and their convolution is t^20 10!^2 / 20!, to one part in 1e30.
    formula = sr.unreliability(standby(*[sr.Weibull(scale=1, shape=10)] * 2)).subs(t=1e-3)
    assert abs(formula.evalf(25) * TEN**60 * sympy.binomial(20, 10) - 1) < 1e-24
    assert formula.verify()


def test_a_standby_pair_of_very_unlike_scales():
    # The first unit adds one part in 1e24 to the life of the second.
    units = sr.Weibull(scale=1e-12, shape=2), sr.Weibull(scale=1e12, shape=2)
    formula = sr.reliability(standby(*units)).subs(t=1e12)
    assert abs(formula.evalf(22) * exp(1).evalf(30) - 1) < 1e-21
    assert formula.verify()


@pytest.mark.long
def test_a_mean_life_under_a_strong_common_load():
    # The load leaves each life its own law, and the longer and the shorter of two lives add up to both.
    law = sr.Weibull(scale=1000, shape=10)
    means = [sr.mttf(pair("a", "b").given(law).common_load(0.99)) for pair in (sr.series, sr.parallel)]
    assert float(sum(mean.evalf(8) for mean in means)) == pytest.approx(2000 * gamma(1.1), rel=1e-7)


@pytest.mark.parametrize("expr", [x / y, x * log(y), 1 / x - 1 / y, y / sin(y)])
def test_what_has_no_value_is_not_taken_for_zero(expr):
    with pytest.raises(UndefinedError):
        evaluate(Program((), expr), {"x": sympy.S.Zero, "y": sympy.S.Zero}, 5)

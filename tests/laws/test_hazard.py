"""A law given by its hazard. The integrals that the tests expect are taken by hand."""

import math

import pytest
from scipy import integrate

import symrel as sr

STAIRS = "13 - " + " - ".join(f"Heaviside(t - {i}/4)" for i in range(1, 13))


def single(hazard):
    return sr.series("x").given(sr.Hazard(hazard))


@pytest.mark.parametrize(
    ("hazard", "until_three"),
    [
        ("1/sqrt(t)", 2 * 3**0.5),
        ("(t - 1)^2", 3),
        ("2^t", 7 / math.log(2)),
        ("1 + sin(t)", 4 - math.cos(3)),
        ("cos(t)^2", 1.5 + math.sin(6) / 4),
        ("3/(1 + t) - 1/(2 + t)", 3 * math.log(4) - math.log(2.5)),
        ("2*Heaviside(1 - t)", 2),
        ("1 + 1000*Heaviside(t - 1)*Heaviside(1.001 - t)", 4),
        ("3*(1 - Heaviside(t - 1)) + (Heaviside(t - 1) - Heaviside(t - 2))/2 + 2*Heaviside(t - 2)", 5.5),
        (STAIRS, 22.5),
        ("Heaviside(t - 1)/sqrt(t - 1)", 2 * 2**0.5),
        ("Heaviside(t + 1)", 3),
        ("1 + sign(t - 1)", 4),
        ("abs(t - 1)", 2.5),
        ("max(1, t)", 5),
        ("min(2, max(1, t))", 4.5),
        ("1/max(1, t)", 1 + math.log(3)),
        ("max(0, 1 - t) + 0.5 + max(0, 2*t - 4)^2", 2 + 4 / 3),
    ],
)
def test_it_is_integrated_by_rule(hazard, until_three):
    formula = sr.reliability(single(hazard))
    assert "Integral" not in str(formula)
    values = [formula(3), float(formula.subs(t=3).evalf(15))]
    assert values == pytest.approx([math.exp(-until_three)] * 2, rel=1e-12, abs=0)


@pytest.mark.parametrize(("start", "end", "inside"), [(1, 2, 1), (1, 5, 2), (4, 5, 0), (2, 1, 0)])
def test_a_window_holds_for_any_order_of_its_ends(start, end, inside):
    formula = sr.reliability(single("Heaviside(t - a)*Heaviside(b - t)"))
    assert formula(t=3, a=start, b=end) == pytest.approx(math.exp(-inside))


def test_at_a_jump_the_hazard_is_the_one_that_follows():
    formula = sr.hazard(single("1 + 2*(1 - Heaviside(t - 1)) + 5*Heaviside(t - 2)"))
    assert list(formula([0, 1, 2])) == pytest.approx([3, 1, 6])
    assert formula.subs(t=2).verify().holds


def test_what_a_step_turns_off_needs_no_value():
    formula = sr.hazard(single("1 + Heaviside(t - 1)*sqrt(t - 1)"))
    assert [formula(0.5), formula(5), float(formula.subs(t=0.5).evalf(15))] == pytest.approx([1, 3, 1])
    assert formula.verify().holds


def test_a_pole_at_the_start_is_infinite():
    assert sr.hazard(single("1/sqrt(t)"))(0) == math.inf
    with pytest.warns(RuntimeWarning):  # It is 0 times infinity, whose limit is 4.
        assert math.isnan(sr.density(sr.parallel("x", "y").given(sr.Hazard("1/sqrt(t)")))(0))


def test_a_hazard_without_a_rule_stays_an_integral():
    system = single("2*t/(1 + t^2)")  # Its reliability is 1/(1 + t^2).
    assert "Integral" in str(sr.reliability(system))
    assert sr.unreliability(system)(1e-9) == pytest.approx(1e-18, rel=1e-10, abs=0)
    assert float(sr.mttf(system)) == pytest.approx(math.pi / 2, rel=1e-10)
    assert float(sr.life(system, reliability=0.1)) == pytest.approx(3, rel=1e-10)


def test_a_steep_pole_at_zero_keeps_its_weight():
    cumulative = integrate.quad(lambda s: math.exp(-s), 0, 1e-100, weight="alg", wvar=(-0.9, 0))[0]
    found = sr.unreliability(single("exp(-t)/t^0.9"))(1e-100)
    assert found == pytest.approx(-math.expm1(-cumulative), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("hazard", "lasting"),
    [
        ("0", 1),
        ("exp(-t)", math.exp(-1)),
        ("1 - Heaviside(t - 2)", math.exp(-2)),
        ("max(0, 1 - t)", math.exp(-0.5)),
        ("1/(1 + t^2)", math.exp(-math.pi / 2)),
    ],
)
def test_with_a_finite_integral_some_never_fail(hazard, lasting):
    system = single(hazard)
    assert sr.reliability(system)(1e14) == pytest.approx(lasting)
    assert float(sr.mttf(system)) == float(sr.life(system, reliability=0.1)) == math.inf


def test_coefficients_of_zero():
    mean = sr.mttf(single("a + b*t"))(a=[2, 0, 0], b=[0, 1, 0])
    assert list(mean) == pytest.approx([0.5, (math.pi / 2) ** 0.5, math.inf])


@pytest.mark.parametrize(
    ("hazard", "message"),
    [
        ("t - 1", "must not be negative"),
        ("1 - 1e-20*t", "must not be negative"),
        ("(t - 1)^2 - 1e-30", "must not be negative"),
        ("sin(t)", "must not be negative"),
        ("1 - 2*Heaviside(t - 5)*Heaviside(5.1 - t)", "must not be negative"),
        ("a - b*t", "late in life"),
        ("1/t", "finite integral"),
        ("exp(-t)/t", "finite integral"),
        ("1/(t + t^2)", "finite integral"),
        ("1/(1 - t)^2", "becomes infinite"),
        ("1/(t^2 - 2*t + 1)", "becomes infinite"),
        ("1/abs(t - 1)", "becomes infinite"),
        ("1/(b - t)", "becomes infinite"),
        ("a/(1 - b*t)", "becomes infinite"),
    ],
)
def test_what_is_no_hazard_is_refused(hazard, message):
    with pytest.raises(sr.ModelError, match=message):
        sr.Hazard(hazard)


@pytest.mark.parametrize(
    "hazard", ["1 - b*t + t^2", "1 + b*sin(t)", "1 - b*exp(-t)", "1 - b/(1 + t)", "1 - b*Heaviside(t - 9)"]
)
def test_a_numeric_function_refuses_values_that_make_it_negative(hazard):
    function = sr.reliability(single(hazard)).lambdify()
    assert 0 < function(t=7, b=0.5) < 1
    with pytest.raises(sr.ModelError, match="must not be negative"):
        function(t=7, b=5)

"""verify and check accept the formulas of each law, and refute wrong ones."""

import pytest
from laws.textbook import LIVES
from verify.test_corruption import coefficient, corrupted, exponent, sign, with_function

import symrel as sr

QUANTITIES = {
    "reliability": sr.reliability,
    "conditional_reliability": lambda system: sr.conditional_reliability(system, "tau"),
    "hazard": sr.hazard,
    "life": sr.life,
    "mttf": sr.mttf,
}


def tried(name, quantity):
    is_quick = name in ("gompertz", "uniform") and "reliability" in quantity
    return pytest.param(name, quantity, marks=() if is_quick else pytest.mark.long)


@pytest.mark.parametrize(("name", "quantity"), [tried(name, x) for name in LIVES for x in QUANTITIES])
def test_the_result_holds_and_a_corruption_is_refuted(name, quantity):
    formula = QUANTITIES[quantity](sr.parallel("x", "y").given(LIVES[name].text))
    assert formula.verify().holds
    for fault in (coefficient, sign, exponent):
        assert not corrupted(formula, fault).verify().holds, fault.__name__
    assert not with_function(formula, lambda value: value * 0.999).verify().holds


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("lomax", "(a/(a + t))^b", ["(a/t)^b", "(1 + t/a)^(-b - 1)"]),
        ("gompertz", "exp(a/b*(1 - exp(b*t)))", ["exp(a*(1 - exp(b*t)))"]),
        ("normal", "(1 - Phi((t - m)/s))/Phi(m/s)", ["Phi((m - t)/s)"]),
        ("mean", "exp(-t/m)", ["exp(-m*t)"]),
        ("line", "exp(-t*(a + b*t/2))", ["exp(-a*t - b*t^2)"]),
        # Each of the wrong claims from here on is right on one side of a corner.
        (
            "uniform",
            "1 - min(1, max(0, (t - a)/(b - a)))",
            ["(b - t)/(b - a)", "max(0, (b - t)/(b - a))", "min(1, (b - t)/(b - a))"],
        ),
        ("location", "exp(-(max(t - c, 0)/a)^b)", ["exp(-(abs(t - c)/a)^b)", "1"]),
        ("step", "exp(-a*t - (b - a)*max(0, t - c))", ["exp(-a*t)", "exp(-a*c - b*(t - c))"]),
        ("ramp", "exp(-a*t)*exp(-b*max(t - c, 0)^2/2)", ["exp(-a*t)", "exp(-a*t - b*(t - c)^2/2)"]),
    ],
)
def test_a_claim_is_checked(name, right, wrong):
    formula = sr.reliability(sr.series("x").given(LIVES[name].text))
    assert sr.check(right, formula).holds
    assert sr.check(formula.latex(), formula).holds
    assert [claim for claim in wrong if sr.check(claim, formula, time_limit=0.05).holds] == []


def test_no_point_is_taken_on_a_pole_of_the_density():
    early, late = (
        sr.Weibull(scale=0.39, shape=0.5, location=1.6),
        sr.Weibull(scale=0.52, shape=2, location=2.7),
    )
    assert sr.hazard(sr.parallel("x", "y").given({"x": early, "y": late})).verify().holds

"""Components that never fail or are dead from the start, and rates that meet. The values are by hand."""

import math

import numpy as np
import pytest
import sympy
from quantities.values import assert_value, exported

import symrel as sr


def exponential(rate):
    return sr.Exponential(rate=rate)


def system(text, **laws):
    return sr.parse(text).given(laws)


def test_a_failure_at_the_start_counts_in_barlow_proschan():
    table = sr.importance(system("a & b", a=0.9, b=exponential(1)), "barlow_proschan")
    assert_value(table["a"], {}, 0.1)
    assert_value(table["b"], {}, 0.9)


def test_components_dead_from_the_start_share_the_blame():
    # Both are dead with the chance q_a q_b, and each is then the first half of the time.
    table = sr.importance(system("a & b & c", a="p_a", b="p_b", c=exponential("r")), "barlow_proschan")
    assert_value(table["a"], {"p_a": 0.8, "p_b": 0.5, "r": 3}, 0.2 * 0.5 + 0.2 * 0.5 / 2)
    assert table["a"].verify()


@pytest.mark.parametrize("text", ["a & (b | c)", "a | b & c", "a & b | b & c | a & c"])
def test_the_blame_sums_to_one_where_the_system_surely_fails(text):
    duds = sr.Mixture([0, sr.Weibull(scale=2, shape=3)], weights=[0.3])
    table = sr.importance(system(text, a=duds, b=duds, c=exponential(1)), "barlow_proschan")
    assert sum(map(float, table.values())) == pytest.approx(1, rel=1e-10)
    assert sum(formula.evalf(20) for formula in table.values()) == pytest.approx(1, rel=1e-15)
    assert table["a"].verify()


@pytest.mark.parametrize(("p", "expected"), [(0, 0.25), (1e-30, math.inf), (1, math.inf)])
def test_a_mean_life_beside_a_fixed_probability_is_infinite_unless_that_is_zero(p, expected):
    formula = sr.mttf(system("a | b", a="p", b=exponential("r")))
    assert_value(formula, {"p": p, "r": 4}, expected)
    assert exported(formula)(p=p, r=4) == expected
    assert float(formula.expr.subs({"p": p, "r": 4})) == expected
    assert formula.verify()


@pytest.mark.parametrize(
    ("text", "p", "expected"),
    [
        ("a & b", 0.4, 0),
        ("a & b", 0.5, 0),
        ("a & b", 0.8, math.log(1.6)),
        ("a | b", 0.6, math.inf),
        ("a | b", 0.5, math.inf),
        ("a | b", 0.2, -math.log(0.375)),
    ],
)
def test_a_life_may_be_zero_or_infinite(text, p, expected):
    formula = sr.life(system(text, a="p", b=exponential(1)), 0.5)
    assert_value(formula, {"p": p}, expected)
    assert exported(formula)(p) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_level_that_is_reached_and_then_kept_is_no_infinite_life():
    assert_value(sr.life(system("a", a="max(1/2, 1 - t/4)"), 0.5), {}, 2)


def test_a_system_that_never_works_has_no_hazard():
    with pytest.raises(sr.ModelError, match="no value"):
        float(sr.hazard(system("a & (b | c)", a=0, b=exponential(1), c=exponential(2))).subs(t=1))


def test_a_rate_of_zero_never_fails():
    assert_value(sr.mttf(system("a & b", a=exponential(0), b=exponential(1))), {}, 1)
    assert_value(sr.mttf(system("a | b", a=exponential(0), b=exponential(1))), {}, math.inf)


@pytest.mark.parametrize(
    ("quantity", "text", "at_zero"),
    [
        (sr.reliability, "a & b", math.exp(-2)),
        (sr.unreliability, "a | b", 0),
        (sr.density, "a & b", math.exp(-2)),
        (sr.hazard, "a & b", 1),
        (sr.hazard, "a | b", 0),
        (sr.mttf, "a & b", 1),
        (sr.mttf, "a | b", math.inf),
        (sr.variance, "a & b", 1),
        (sr.variance, "a | b", math.inf),
        (sr.life, "a & b", -math.log(0.9)),
        (sr.life, "a | b", math.inf),
        (sr.life, "a", math.inf),
        (lambda s: sr.importance(s, "barlow_proschan")["b"], "a & b", 1),
        (lambda s: sr.importance(s, "barlow_proschan")["b"], "a | b", 0),
    ],
)
def test_a_sweep_may_start_from_a_rate_of_zero(quantity, text, at_zero):
    structure = sr.parse(text)
    formula = quantity(structure.given(exponential(1)).given({"a": exponential("r")}))
    formula = formula.subs(t=2) if "t" in formula.parameters else formula
    assert_value(formula, {"r": 0}, at_zero)
    swept = formula.lambdify()(np.array([0, 0.5]))
    assert swept == pytest.approx([at_zero, float(formula.subs(r=0.5))], rel=1e-10, abs=0)


def test_like_components_of_the_rate_zero_take_no_blame():
    formula = sr.importance(sr.series("a", "b").given(exponential("r")), "barlow_proschan")["a"]
    assert_value(formula.subs(r=0), {}, 0)


def test_rates_that_are_spelled_differently_are_equal():
    spare = sr.cold_standby(exponential("r*(1+s)"), exponential("r+r*s"))
    formula = sr.reliability(system("a", a=spare))
    assert formula.expr.subs({"t": 1, "r": 1, "s": 1}) == 3 * sympy.exp(-2)
    assert_value(formula, {"t": 1, "r": 1, "s": 1}, 3 * math.exp(-2))


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        (sr.reliability, 3 * math.exp(-2)),
        (sr.unreliability, 1 - 3 * math.exp(-2)),
        (sr.density, 4 * math.exp(-2)),
        (sr.hazard, 4 / 3),
    ],
)
@pytest.mark.parametrize("gap", [0, 1e-13])
def test_a_standby_at_equal_rates_gives_the_limit(quantity, expected, gap):
    formula = quantity(system("x", x=sr.cold_standby(exponential("a"), exponential("b"))))
    assert_value(formula, {"t": 1, "a": 2, "b": 2 + gap}, expected)


def test_the_mean_life_of_a_standby_at_equal_rates_gives_the_limit():
    spare = sr.cold_standby(exponential("a"), exponential("b"))
    # Two Erlang lives in series: the integral of (1 + t)^2 exp(-2t).
    assert_value(sr.mttf(system("x & y", x=spare, y=spare)), {"a": 1, "b": 1}, 1.25)


def test_like_units_of_a_symbolic_rate_have_no_case_that_cannot_hold():
    lot = sr.Mixture([exponential("r"), exponential("s")], weights=["w"])
    assert str(sr.mttf(sr.identical("n").given(exponential("r")))) == "1/(n*r)"
    assert "oo" not in str(sr.life(sr.identical("n", "k").given(exponential("r"))))
    # Selectively the mean life is 1/4. At random it is (1/3 + 3/4 + 3/5 + 1/6)/8.
    assert_value(sr.selection_gain(sr.identical("n").given(lot)), {"n": 3, "r": 1, "s": 2, "w": 0.5}, 40 / 37)


@pytest.mark.parametrize("level", [0.3, 0.7])
def test_a_level_that_is_only_approached_is_read_as_it_was_typed(level):
    assert_value(sr.life(system("a | b", a="w", b=exponential(1)), level), {"w": level}, math.inf)


def test_a_unit_in_standby_that_is_far_too_brief_for_the_integral_is_not_lost():
    units = sr.Weibull(scale=1e-100, shape=2), sr.Weibull(scale=1e100, shape=2)
    assert_value(sr.reliability(system("a", a=sr.cold_standby(*units))), {"t": 1e100}, math.exp(-1))


@pytest.mark.parametrize(
    ("survival", "mean"),
    [("uppergamma(2.5, t)/gamma(2.5)", 2.5), ("erfc(t)", math.pi**-0.5), ("0.9^t", -1 / math.log(0.9))],
)
def test_a_formula_that_vanishes_far_out_has_its_mean_life(survival, mean):
    assert_value(sr.mttf(system("a", a=survival)), {}, mean)


def test_the_blame_among_like_mixtures_keeps_its_parameters():
    lot = sr.Mixture([exponential("r"), exponential("s")], weights=["w"])
    blame = sr.importance(sr.k_of_n(2, "a", "b", "c").given(lot), "barlow_proschan")["a"]
    assert blame.lambdify()(1, 2, 0.5) == pytest.approx(1 / 3)

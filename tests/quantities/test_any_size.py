"""Formulas for any number of parts, held against systems that are built by hand, and against SciPy."""

import math
import pickle

import mpmath
import numpy as np
import pytest
import sympy
from scipy import integrate, stats

import symrel as sr
from symrel.quantities.importance import MEASURE_NAMES
from symrel.verify.verifier import verify

WEIBULL = sr.Weibull(scale=2, shape=1.5)
RATES = sr.Exponential(rate="lambda_i")
VOTE = sr.identical("n", k="k")
STRINGS = sr.identical("m", k=1, of=sr.identical("n"))
LINE = sr.indexed("n").given(RATES)
BANK = sr.indexed("n", k=1).given(RATES)
BRIDGE = "a{0} & d{0} | b{0} & e{0} | a{0} & c{0} & e{0} | b{0} & c{0} & d{0}"


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


# Each is a system of any size, its sizes, the same system by hand, and one component's name in each.
SHAPES = {
    "vote": (VOTE, {"n": 5, "k": 3}, "k_of_n(3, u[1..5])", "unit", "u_1"),
    "strings": (STRINGS, {"m": 2, "n": 3}, "u & v & w | x & y & z", "unit", "u"),
    "bridges": (
        sr.identical("n", k=2, of=sr.parse(BRIDGE.format(""))),
        {"n": 3},
        f"k_of_n(2, {', '.join(map(BRIDGE.format, '123'))})",
        "c",
        "c1",
    ),
    "three levels": (
        sr.identical("l", of=sr.identical("m", k="k", of=sr.identical("n", k=1))),
        {"l": 2, "m": 3, "k": 2, "n": 2},
        "k_of_n(2, a | b, c | d, e | f) & k_of_n(2, g | h, i | j, k | l)",
        "unit",
        "a",
    ),
}
QUANTITIES = {
    "density": lambda s, _: sr.density(s),
    "hazard": lambda s, _: sr.hazard(s),
    "life": lambda s, _: sr.life(s),
    "quality gain": lambda s, _: sr.quality_gain(s, -0.05),
    "quality gain of order 3": lambda s, _: sr.quality_gain(s, 0.05, order=3),
    "redundancy gain": lambda s, _: sr.redundancy_gain(s),
    "redundancy gain of order 2": lambda s, _: sr.redundancy_gain(s, order=2),
    "variance": lambda s, _: sr.variance(s),
    "mean residual life": lambda s, _: sr.mean_residual_life(s),
    **{m: lambda s, name, m=m: sr.importance(s, m)[name] for m in MEASURE_NAMES},
}


@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.parametrize(
    "shape", ["vote", "strings", *(pytest.param(x, marks=pytest.mark.long) for x in list(SHAPES)[2:])]
)
def test_a_quantity_is_that_of_the_system_built_by_hand(shape, quantity):
    system, sizes, text, name, name_by_hand = SHAPES[shape]
    formula = QUANTITIES[quantity](system.given(WEIBULL), name)
    by_hand = QUANTITIES[quantity](sr.parse(text).given(WEIBULL), name_by_hand)
    time = {"t": 1} if "t" in by_hand.parameters else {}
    expected = float(by_hand.subs(time))
    values = {key: value for key, value in (sizes | time).items() if key in formula.parameters}
    assert formula.lambdify()(**values) == close(expected)
    assert formula._exact(values) == close(expected)
    assert float(formula.subs(sizes | time)) == close(expected)


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize(("k", "p"), [(1, 0.7), (2, 0), (3, 0.7), (5, 1)])
def test_a_mixed_derivative_is_in_different_units(order, k, p):
    names = sr.units("u", 5)
    expected = float(sr.derivative(sr.k_of_n(k, *names).given(p), *names[:order]))
    formula = sr.derivative(VOTE.given("p"), *["unit"] * order)
    assert formula.lambdify()(n=5, k=k, p=p) == pytest.approx(expected)
    assert float(formula.subs(n=5, k=k, p=p)) == pytest.approx(expected)


@pytest.mark.parametrize("system", [sr.identical("n"), sr.identical("n", k=1), sr.identical("n", k=3)])
@pytest.mark.parametrize("gain", [lambda s: sr.quality_gain(s, "d"), sr.redundancy_gain])
def test_the_sum_over_the_orders_in_the_steps_is_the_gain(system, gain):
    formula = gain(system.given("p"))
    assert sr.check(formula.steps[-2].rhs.result, formula, time_limit=0)


@pytest.mark.parametrize(("n", "k"), [(10**9, 10**9), (10**9, 1), (3000, 2990)])
def test_a_tiny_gain_keeps_its_digits(n, k):
    p, step = {1: 1e-9, n: 1 - 2**-30}.get(k, 0.997), 1e-18
    system = sr.identical("n", k={1: 1, n: "n"}.get(k, k))
    gain = sr.quality_gain(system.given("p"), "d").lambdify()(n=n, p=p, d=step)
    assert gain == pytest.approx(step * stats.beta.pdf(p, k, n - k + 1), rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("system", "sizes", "units"), [(VOTE, {"n": 9, "k": 4}, 4), (STRINGS, {"m": 5, "n": 7}, 7)]
)
def test_far_out_the_hazard_is_that_of_one_minimal_path(system, sizes, units):
    exported = {}
    exec(sr.hazard(system.given(sr.Exponential(rate=2))).code(), exported)  # noqa: S102
    assert exported["hazard"](t=1e6, **sizes) == close(2 * units)


@pytest.mark.parametrize("time", [0, 0.3, 50])
def test_the_life_left_to_a_weibull_series(time):
    with mpmath.workdps(30):
        depth = 40 * mpmath.mpf(time / 2) ** 1.5
        expected = 2 * 40 ** (-1 / 1.5) / 1.5 * mpmath.exp(depth) * mpmath.gammainc(1 / 1.5, depth)
    formula = sr.mean_residual_life(sr.identical("n").given(WEIBULL))
    assert formula.lambdify()(n=40, t=time) == close(float(expected))
    assert formula._exact({"n": 40, "t": time}) == close(float(expected))


def test_units_without_a_law_still_share_their_reliability_once_n_is_known():
    assert str(sr.reliability(sr.identical("n")).subs(n=3)) == "p_unit^3"


def test_unlike_parts_against_numpy():
    rates, time = np.array([0.5, 1, 2.5]), 0.8
    fails = 1 - np.exp(-rates * time)
    area = integrate.quad(lambda x: 1 - np.prod(1 - np.exp(-rates * x)), 0, np.inf, epsrel=1e-12)[0]
    for formula, values, expected in [
        (sr.reliability(LINE), {"t": time}, math.exp(-4 * time)),
        (sr.hazard(LINE), {"t": time}, 4),
        (sr.unreliability(BANK), {"t": time}, fails.prod()),
        (sr.redundancy_gain(BANK), {"t": time}, fails.prod() - fails.prod() ** 2),
        (sr.mttf(BANK), {}, area),
        (sr.mttf(sr.identical("m", k=1, of=LINE)), {"m": 2}, 1.5 / 4),
    ]:
        assert formula.lambdify()(lambda_i=rates, **values) == close(expected)
        assert float(formula.subs(lambda_i=list(rates), **values)) == close(expected)
        assert float(formula.subs(n=3).subs(lambda_i=rates, **values)) == close(expected)


def test_the_density_of_unlike_parts_has_a_value_where_one_cannot_have_failed():
    density = sr.density(sr.indexed("n", k=1).given(sr.Uniform(low="c_i", high=4)))
    start = sympy.IndexedBase("c")
    written = density.expr.subs("n", 2).doit()
    assert written.subs({"t": 1, start[1]: 0, start[2]: 2}) == 0
    assert written.subs({"t": 3, start[1]: 0, start[2]: 2}) == sympy.Rational(1, 8) + sympy.Rational(3, 8)


def test_the_expression_of_unlike_parts_is_right_in_sympy():
    rate = sympy.IndexedBase("lambda")
    assert sr.mttf(LINE).expr.subs("n", 2).doit() == 1 / (rate[1] + rate[2])


def test_the_ways_to_give_the_values_of_parts():
    formula = sr.mttf(LINE)
    assert float(formula.subs(n=2, lambda_1=1, lambda_2=3)) == 0.25
    assert str(formula.subs(lambda_i="r")) == "1/(n*r)"
    function = pickle.loads(pickle.dumps(formula.lambdify()))
    assert function(2, n=4) == 0.125
    assert function([1, np.array([1, 3])]) == close([0.5, 0.25])
    assert formula.subs(n=2).lambdify()(lambda_i=[1, 3]) == 0.25
    assert sr.check_value("0.25", formula, {"lambda_i": [1, 3]})
    assert str(sr.quality_gain(sr.indexed(2).given(0), "d_i")) == "d_1*d_2"
    assert sr.series(sr.indexed(2).given(RATES), "x").names == {"lambda_1", "lambda_2", "p_x"}


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: sr.indexed("n", k=2), "sum over subsets"),
        (lambda: sr.importance(LINE), "which of the unlike parts"),
        (lambda: sr.quality_gain(LINE, order=2), "which of the unlike parts"),
        (lambda: sr.signature(VOTE), "one by one"),
        (lambda: sr.derivatives(VOTE), "max_order"),
        (lambda: sr.derivative(STRINGS, "unit", "unit"), "one copy or in several"),
        (lambda: sr.derivative(VOTE, "unit", "unit").subs(n=1, k=1), "fewer than the 2 units"),
        (lambda: sr.identical("n", of=sr.parse("a | b").common_load(0.5)), "whole system"),
        (lambda: sr.series(sr.indexed(2), "x"), "its law before"),
        (lambda: sr.mttf(LINE).code("excel"), "excel code .* substitute n first"),
        (lambda: sr.mttf(LINE).subs(n=2, lambda_i=[1, 2, 3]), "2 parts, not 3"),
        (lambda: sr.mttf(LINE).subs(n=2).subs(lambda_i=[1]), "2 parts, not 1"),
        (lambda: sr.mttf(LINE).lambdify()(2), "one number for n"),
        (lambda: sr.reliability(sr.indexed("n").given("p_i^i")), "i numbers the parts"),
        (lambda: sr.reliability(sr.indexed("n").given("p_i*p_1")), "cannot be shared"),
        (lambda: sr.life(LINE, "R_i"), "whole system"),
        (lambda: sr.reliability(LINE.common_load(1)), "weakest"),
        (lambda: sr.indexed(2).given(sr.Mixture(["p_i", "q"], weights=[0.5])).selective(), "one lot"),
        (lambda: sr.mttf(BANK.given(sr.LogLogistic(scale=1, shape="b_i"))).expr, "heaviest"),
        (lambda: sr.parse("indexed(n, of=a)"), r"write indexed\(n\)"),
        (lambda: sr.parse("identical(n, n=m)"), r"write identical\(n\)"),
    ],
)
def test_what_has_no_formula_is_refused_with_the_reason(attempt, reason):
    with pytest.raises(sr.SymrelError, match=reason):
        attempt()


def test_nested_systems_as_text_and_as_pickles():
    system = sr.identical("m", k=1, of=sr.identical("n", of=sr.parse("a | b & c")))
    assert sr.parse("identical(m, k=1, of=identical(n, of=a | b & c))") == system
    assert sr.parse(repr(system).removeprefix("System: ")) == system
    assert pickle.loads(pickle.dumps(system)) == system != sr.identical("m", k=1, of=sr.identical("n"))
    assert sr.parse("indexed(n, k=1)") == sr.indexed("n", k=1) != sr.identical("n", k=1)


VERIFIED = {
    "hazard": lambda: sr.hazard(STRINGS.given(WEIBULL)),
    "gain": lambda: sr.quality_gain(VOTE.given("p"), "d", order=2),
    "cuts": lambda: sr.importance(sr.identical("m", k="k", of=sr.parse("a | b")), "fussell_vesely")["a"],
    "one of a million": lambda: sr.importance(sr.identical(10**6, 10**6 - 2).given(0.999999))["unit"],
    "unlike parts": lambda: sr.reliability(BANK),
    "unlike gains": lambda: sr.quality_gain(sr.identical("m", k=1, of=sr.indexed("n"))),
}


@pytest.mark.parametrize("name", VERIFIED)
def test_verification_is_at_concrete_sizes_and_catches_a_wrong_formula(name, monkeypatch):
    formula = VERIFIED[name]()
    verdict = formula.verify()
    assert verdict.holds and verdict.method == "numeric" and "concrete size" in verdict.detail
    program = formula._program
    wrong = type(program)(program.definitions, program.result * sympy.Rational(1001, 1000))
    monkeypatch.setattr(type(formula._derivation), "program", wrong)
    assert not verify(formula._derivation)


def test_a_claim_about_unlike_parts_must_tell_them_apart():
    formula = sr.reliability(sr.indexed("n", k=1))
    assert sr.check(r"1 - \prod_{j=1}^n q_j", formula, where={"q_i": "1 - p_i"})
    assert sr.check(formula.expr, formula) and sr.check(formula.latex(), formula)
    assert "only in a sum or a product" in sr.check("1 - (1 - p_i)^n", formula, time_limit=0).detail
    assert not sr.check(r"1 - \prod_{i=1}^3 (1 - p_i)", formula, time_limit=0)


def test_a_power_of_an_exponential_is_printed_as_one():
    power = sr.reliability(sr.series("x").given("exp(-(t/a)^b)^j"))
    assert (str(power), power.latex()) == ("exp(-j*(t/a)^b)", "e^{-j (t/a)^{b}}")
    assert r"e^{-j \lambda t}" in sr.reliability(VOTE.given(sr.Exponential(rate="lambda"))).latex()

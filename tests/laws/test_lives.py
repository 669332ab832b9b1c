"""Lomax, Gompertz, uniform, normal, delayed and hazard laws against SciPy and textbooks."""

import math

import mpmath as mp
import pytest
import sympy
from laws.textbook import LIVES, Couple
from scipy import stats

import symrel as sr
from symrel.algebra.evaluate import evaluate

EARLY, MIDDLE, LATE = 1e-9, 1.7, 19.5
each_life = pytest.mark.parametrize("name", LIVES)
each_joint = pytest.mark.parametrize("joint", "&|")


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def single(law):
    return sr.series("x").given(law)


def systems(name, joint):
    """The textbook's pair, and symrel's in symbols and in numbers."""
    life, structure = LIVES[name], sr.parse(f"x {joint} y")
    return Couple(life, joint, life), structure.given(life.text), structure.given(life.in_numbers)


@each_life
@each_joint
def test_functions_of_time_in_both_tails(name, joint):
    pair, in_symbols, in_numbers = systems(name, joint)
    wanted = {
        sr.reliability: pair.works,
        sr.unreliability: pair.fails,
        sr.density: pair.density,
        sr.hazard: pair.hazard,
    }
    times = [EARLY, MIDDLE, LATE]
    for quantity, textbook in wanted.items():
        values = [textbook(time) for time in times]
        assert list(quantity(in_symbols)(t=times, **pair.first.values)) == close(values)
        assert [float(quantity(in_numbers).subs(t=time).evalf(15)) for time in times] == close(values)


@each_life
@each_joint
def test_mttf_variance_and_life(name, joint):
    pair, in_symbols, in_numbers = systems(name, joint)
    mean, values = pair.moment(1), pair.first.values
    assert [sr.mttf(in_symbols)(**values), float(sr.mttf(in_numbers).evalf(12))] == close([mean] * 2)
    assert sr.variance(in_symbols)(**values) == close(pair.moment(2) - mean**2)
    levels = [1 - 2**-30, 0.5, 1e-6]
    assert list(sr.life(in_symbols, reliability="R")(R=levels, **values)) == close(
        list(map(pair.life, levels))
    )


@pytest.mark.long
@pytest.mark.parametrize(("first", "second"), list(zip(LIVES, [*list(LIVES)[3:], *LIVES], strict=False)))
@each_joint
def test_unlike_laws_together(first, second, joint):
    pair = Couple(LIVES[first], joint, LIVES[second])
    system = sr.parse(f"x {joint} y").given({"x": pair.first.in_numbers, "y": pair.second.in_numbers})
    mean = pair.moment(1)
    assert [float(sr.mttf(system)), float(sr.mttf(system).evalf(12))] == close([mean] * 2)
    assert float(sr.variance(system)) == close(pair.moment(2) - mean**2)
    assert float(sr.life(system, reliability=0.9)) == close(pair.life(0.9))
    assert sr.hazard(system)(MIDDLE) == close(pair.hazard(MIDDLE))


@pytest.mark.parametrize(
    ("structure", "law", "mean"),
    [
        ("x & y", "lomax(scale=a, shape=3)", "a/5"),
        ("x | y", "lomax(scale=a, shape=3)", "4*a/5"),
        ("x & y", "gompertz(rate=a, growth=b)", "exp(2*a/b)*expint(1, 2*a/b)/b"),
        ("x", "hazard(c + a*exp(b*t))", "exp(a/b)*expint(1 + c/b, a/b)/b"),
        ("x & y", "uniform(low=a, high=b)", "a + (b - a)/3"),
        ("identical(n, 1)", "uniform(low=0, high=b)", "n*b/(n + 1)"),
        ("identical(n, k)", "uniform(low=0, high=b)", "(n - k + 1)*b/(n + 1)"),
        ("x", "normal(mean=0, sd=s)", "s*sqrt(2/pi)"),
        ("x | y", "normal(mean=0, sd=s)", "2*s/sqrt(pi)"),
        ("identical(n)", "weibull(scale=a, shape=b, location=c)", "c + a*gamma(1 + 1/b)/n^(1/b)"),
        ("k_of_n(2, x, y, z)", "exponential(mean=m)", "5*m/6"),
        ("x", "hazard(b*t)", "sqrt(pi/(2*b))"),
        ("x", "hazard(a + b*t)", "sqrt(pi/(2*b))*exp(a^2/(2*b))*erfc(a/sqrt(2*b))"),
    ],
)
def test_the_mttf_is_closed_where_a_textbook_closes_it(structure, law, mean):
    formula = sr.mttf(sr.parse(structure).given(law))
    assert "Integral" not in str(formula)
    assert sr.check(mean, formula).holds


@pytest.mark.parametrize(
    ("structure", "shape", "mean", "variance"),
    [
        ("x", 1, math.inf, math.inf),
        ("x", 2, 1, math.inf),
        ("x & y", 1, 1, math.inf),
        ("x & y", 1.5, 0.5, 0.75),
    ],
)
def test_a_heavy_tail_has_infinite_moments(structure, shape, mean, variance):
    system = sr.parse(structure).given(sr.Lomax(scale=1, shape="b"))
    for quantity, wanted in ((sr.mttf, mean), (sr.variance, variance)):
        assert [quantity(system)(shape), float(quantity(system).subs(b=shape))] == close([wanted] * 2)


@pytest.mark.parametrize("ratio", [1e-30, 1e-6, 1e3, 1e12])
def test_a_gompertz_mean_where_its_factors_overflow(ratio):
    formula = sr.mttf(single(sr.Gompertz(rate="a", growth=1)))
    assert formula(ratio) == close(float(mp.exp(ratio) * mp.e1(ratio)))


@pytest.mark.parametrize("mean", [-50, -3, 0, 8, 1e4])
def test_a_normal_life_is_truncated_and_says_so(mean):
    system = single(sr.Normal(mean="m", sd=1))
    with mp.workdps(40):
        gain = mp.npdf(mean) / mp.ncdf(mean)
        wanted = float(mean + gain), float(1 - gain * (mean + gain))
    assert (sr.mttf(system)(mean), sr.variance(system)(mean)) == close(wanted)
    assert "truncated at 0" in str(sr.mttf(system).conditions)


def test_a_normal_hazard_where_the_reliability_underflows():
    assert sr.hazard(single(sr.Normal(mean=1, sd=1)))(101) == close(float(mp.npdf(100) / mp.ncdf(-100)))


def test_a_location_of_zero_and_a_mean_give_the_usual_laws():
    assert sr.Weibull(scale=2, shape=3, location=0) == sr.Weibull(scale=2, shape=3)
    assert sr.Exponential(mean=4) == sr.Exponential(rate=0.25)


@pytest.mark.parametrize(
    ("law", "share"),
    [
        ("uniform(low=1000, high=1000.001)", -math.expm1(-1e-6) * 1e6 / math.e),
        ("hazard(100*Heaviside(t - 1000))", 1 / (1 + 1e-5) / math.e),
        ("weibull(scale=0.001, shape=1, location=1000)", 1 / (1 + 1e-6) / math.e),
        (
            "weibull(scale=1000, shape=0.5, location=1000)",
            math.pi**0.5 / 2 * math.exp(-0.75) * math.erfc(0.5),
        ),
    ],
)
def test_a_brief_density_is_not_missed_as_the_cause_of_failure(law, share):
    """The share is the Laplace transform of the density, at the other part's rate."""
    shares = sr.importance(
        sr.series("x", "y").given({"x": law, "y": "exponential(mean=1000)"}), "barlow_proschan"
    )
    assert [float(shares["x"]), float(shares["y"])] == close([share, 1 - share])


def test_a_short_life_is_not_missed_under_a_sum_of_any_size():
    """The third of four uniform lives has the beta law (3, 2), whose moment of order 3/2 is 16/33."""
    formula = sr.moment(sr.identical("n", k="k").given(sr.Uniform(low=0, high="b")), 1.5)
    point = {"n": sympy.Integer(4), "k": sympy.Integer(2), "b": sympy.Rational(1, 100)}
    assert float(evaluate(formula._program, point, 12)) == close(16 / 33 / 1000)


def test_unequal_locations():
    lives = [stats.weibull_min(1, loc=loc) for loc in (1, 3)]
    assert float(sr.mttf(sr.series("x", "y").given(dict(zip("xy", lives, strict=True))))) == close(
        2 - math.exp(-2) / 2
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lomax(scale=0, shape=1)", "scale of a Lomax law must be positive"),
        ("lomax(1, 2)", "keyword"),
        ("gompertz(rate=1, growth=-1)", "growth of a Gompertz law must be positive"),
        ("uniform(low=2, high=2)", "high - low"),
        ("uniform(low=-1, high=2)", "low end"),
        ("normal(mean=1, sd=0)", "standard deviation"),
        ("normal(mu=1, sigma=1)", "mean"),
        ("weibull(scale=1, shape=1, location=-1)", "location"),
        ("weibull(scale=1, shape=1, location=t)", "cannot depend on t"),
        ("exponential(mean=0)", "mean of an exponential law must be positive"),
        ("exponential(mean=1, rate=1)", "not both"),
        ("exponential(2)", "easily confused"),
        ("hazard(1, 2)", "one formula"),
    ],
)
def test_bad_parameters_are_refused(text, message):
    with pytest.raises(sr.SymrelError, match=message):
        single(text)


def test_a_numeric_function_checks_the_order_of_a_uniform_laws_ends():
    with pytest.raises(sr.ModelError, match="must be positive"):
        sr.mttf(single(sr.Uniform(low="a", high="b")))(a=2, b=1)

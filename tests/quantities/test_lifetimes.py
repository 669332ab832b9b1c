"""Laws and the quantities of a life, against SciPy's distributions and known values."""

import math

import pytest
import sympy
from brute import BRIDGE
from scipy import integrate, optimize, stats

import symrel as sr

ONE = sr.series("x")


def weibull(scale, shape):
    return sr.Weibull(scale=scale, shape=shape)


def rate(value):
    return sr.Exponential(rate=value)


def pair(first, second, join=sr.series):
    return join("x", "y").given({"x": first, "y": second})


@pytest.mark.parametrize("shape", [1.5, "3/2", sympy.Rational(3, 2)])
def test_a_decimal_shape_is_the_fraction(shape):
    assert float(sr.mttf(ONE.given(weibull(1000, shape)))) == pytest.approx(902.745292951, abs=1e-9)


def test_shapes_one_and_two_give_erfc():
    mean = sr.mttf(pair(weibull(1, 1), weibull(1, 2)))
    assert mean.expr.has(sympy.erfc)
    assert [float(mean), float(mean.expr)] == pytest.approx([0.545641360765] * 2, abs=1e-12)


def test_other_shapes_give_wrights_function():
    mean = sr.mttf(pair(weibull(1, 1.5), weibull(1, 2.7)))
    assert str(mean) == "wright(1/2.7, 1.5/2.7, -1)/2.7"
    assert [float(mean), float(mean.evalf(20))] == pytest.approx([0.618723793636] * 2, abs=1e-12)


def test_a_large_scale_is_verified():
    mean = sr.mttf(ONE.given(weibull(1e9, 2)))
    assert float(mean) == pytest.approx(886226925.453, abs=1e-3)
    assert mean.verify().holds


def test_plain_symbols_give_the_plain_closed_form():
    a, b = sympy.symbols("a b")
    assert sr.mttf(ONE.given(weibull(a, b))).expr == a * sympy.gamma(1 + 1 / b)


def test_a_fixed_reliability_beside_a_life():
    assert sr.mttf(pair(0.9, rate(0.01))).expr == 90
    assert float(sr.mttf(pair(0.9, rate(0.01), sr.parallel))) == math.inf


LAWS = [
    (rate(0.5), stats.expon(scale=2)),
    (weibull(2, 1.7), stats.weibull_min(1.7, scale=2)),
    (sr.Gamma(shape=3, scale=0.7), stats.gamma(3, scale=0.7)),
    (sr.Gamma(shape=2.5, scale=0.7), stats.gamma(2.5, scale=0.7)),
    (sr.Lognormal(mu=0.3, sigma=0.6), stats.lognorm(0.6, scale=math.exp(0.3))),
    (sr.Survival("1/(1 + t)^4"), stats.lomax(4)),
    (sr.cold_standby(rate(2), rate(2), rate(2)), stats.gamma(3, scale=0.5)),
    (sr.cold_standby(rate(1), rate(2)), stats.exponweib(2, 1)),  # the later of two lives of rate 1
]


@pytest.mark.parametrize(("law", "known"), LAWS, ids=lambda x: str(x)[:12] if "scipy" not in str(x) else "")
def test_two_of_three_under_each_law(law, known):
    system = sr.k_of_n(2, "a", "b", "c").given(law)

    def works(time):
        return 3 * known.sf(time) ** 2 - 2 * known.sf(time) ** 3

    falling = 6 * known.pdf(1.3) * known.sf(1.3) * known.cdf(1.3)
    mean, square = (
        integrate.quad(lambda x, k=k: k * x ** (k - 1) * works(x), 0, math.inf)[0] for k in (1, 2)
    )
    for formula, expected in [
        (sr.reliability(system).subs(t=1.3), works(1.3)),
        (sr.density(system).subs(t=1.3), falling),
        (sr.hazard(system).subs(t=1.3), falling / works(1.3)),
        (sr.mttf(system), mean),
        (sr.moment(system, 2), square),
        (sr.variance(system), square - mean**2),
        (sr.life(system, reliability=0.9), optimize.brentq(lambda x: works(x) - 0.9, 1e-6, 9, xtol=1e-14)),
    ]:
        assert [float(formula), float(formula.evalf(12))] == pytest.approx([expected] * 2, rel=1e-7)


def test_closed_forms():
    a, b, r, s = sympy.symbols("a b r s")
    for formula, expected in [
        (sr.mttf(ONE.given(sr.cold_standby(rate(r), rate(s)))), 1 / r + 1 / s),
        (sr.mttf(sr.series("x", "y").given(sr.Gamma(shape=2, scale=a))), 5 * a / 4),
        (sr.life(ONE.given(weibull(a, b)), reliability=r), a * (-sympy.log(r)) ** (1 / b)),
        (sr.mttf(BRIDGE.given(rate(r))), 49 / (60 * r)),
    ]:
        assert not formula.expr.has(sympy.Integral)
        assert sympy.simplify(formula.expr - expected) == 0


def test_cold_standby_of_any_laws_adds_their_means():
    law = sr.cold_standby(weibull(2, 2), sr.Lognormal(mu=0, sigma=0.5))
    assert float(sr.mttf(ONE.given(law))) == pytest.approx(math.sqrt(math.pi) + math.exp(0.125))


def test_barlow_proschan_in_series_is_the_share_of_the_rate():
    table = sr.importance(pair(rate(1), rate(3)), "barlow_proschan")
    assert {name: float(f) for name, f in table.items()} == pytest.approx({"x": 0.25, "y": 0.75})


def test_two_lots_draw_their_groups_apart():
    first, second = (sr.Mixture([0.9, 0.5], weights=[share]) for share in (0.2, 0.7))
    system = sr.series(*"abcd").given({"a": first, "b": first, "c": second, "d": second}).selective()
    expected = (0.2 * 0.81 + 0.8 * 0.25) * (0.7 * 0.81 + 0.3 * 0.25)
    assert float(sr.reliability(system)) == pytest.approx(expected)


def test_a_duplicate_shares_the_group():
    system = ONE.given(sr.Mixture([0.9, 0.5], weights=[0.2])).selective()
    assert float(sr.redundancy_gain(system)) == pytest.approx(0.2 * 0.09 + 0.8 * 0.25)


def test_a_common_load_on_any_structure():
    both = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf(stats.norm.ppf([0.9, 0.7]))
    system = pair(0.9, 0.7, sr.parallel).common_load(0.6)
    assert float(sr.reliability(system)) == pytest.approx(0.9 + 0.7 - both, abs=1e-7)


def test_ten_in_series_with_five_groups():
    lot = sr.Mixture([weibull(f"a_{i}", "b") for i in range(5)], weights=[f"w_{i}" for i in range(4)])
    mean = sr.mttf(sr.series(*sr.units("x", 10)).given(lot))
    values = {f"a_{i}": i + 1 for i in range(5)} | {f"w_{i}": 0.2 for i in range(4)} | {"b": 2}
    expected = integrate.quad(
        lambda x: (sum(math.exp(-((x / a) ** 2)) for a in range(1, 6)) / 5) ** 10, 0, 30
    )
    assert float(mean.expr.xreplace({sympy.Symbol(k): v for k, v in values.items()})) == pytest.approx(
        expected[0]
    )


@pytest.mark.parametrize(("n", "k"), [(1, 1), (5, 5), (5, 1), (7, 3), (400, 390)])
def test_formulas_for_any_n(n, k):
    family = sr.identical("n", k="k")
    for formula, values, expected in [
        (sr.reliability(family.given("p")), {"p": 0.97}, stats.binom.sf(k - 1, n, 0.97)),
        (sr.mttf(family.given(rate("r"))), {"r": 2}, sum(1 / (2 * j) for j in range(k, n + 1))),
    ]:
        assert float(formula.subs(n=n, k=k, **values)) == pytest.approx(expected)
        assert formula.lambdify()(n=n, k=k, **values) == pytest.approx(expected)
        assert float(formula.expr.subs({"n": n, "k": k, **values}).doit()) == pytest.approx(expected)


@pytest.mark.parametrize(("scale", "shape"), [(1, 2), (1e-6, 0.3), (1e9, 20)])
def test_the_life_under_a_common_load(scale, shape):
    def both_failed(q):  # Plackett's identity for two normal margins
        z = stats.norm.ppf(q)
        rise = integrate.quad(lambda r: math.exp(-z * z / (1 + r)) / math.sqrt(1 - r * r), 0, 0.5)[0]
        return q * q + rise / (2 * math.pi)

    q = optimize.brentq(lambda q: both_failed(q) - 0.1, 0.01, 0.9, xtol=1e-14)
    life = sr.life(sr.parallel("x", "y").given(weibull(scale, shape)).common_load(0.5))
    expected = stats.weibull_min(shape, scale=scale).ppf(q)
    assert [float(life), float(life.evalf(10))] == pytest.approx([expected] * 2, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("system", "level", "expected"),
    [
        (ONE.given(sr.Survival("max(0, 1 - t/2)")), 0.5, 1),
        (ONE.given(sr.Survival("max(0.5, 1 - t/2)")), 0.5, 1),
        (ONE.given(sr.Survival("max(0.5, 1 - t/2)")), 0.4, math.inf),
        (sr.parallel("x", "y").given({"x": 0.9, "y": weibull(1, 2)}), 0.8, math.inf),
        (sr.series("x", "y").given({"x": 0.8, "y": weibull(1, 2)}), 0.9, 0),
    ],
)
def test_a_life_at_the_edges(system, level, expected):
    life = sr.life(system, level)
    assert [float(life), float(life.evalf(10))] == pytest.approx([expected] * 2)


def test_a_survival_function_with_a_corner():
    assert float(sr.mttf(ONE.given(sr.Survival("max(0, 1 - t/2)")))) == pytest.approx(1)


def test_a_value_is_rounded_once():
    """0.6593695... lies so near a tie that rounding it in binary first can give 0.659369."""
    load = stats.norm.ppf(0.87)
    exact = integrate.quad(
        lambda z: stats.norm.pdf(z) * stats.norm.cdf((load - 0.95**0.5 * z) / 0.05**0.5) ** 1000, -9, 3
    )
    value = sr.reliability(sr.identical(1000).given(0.87).common_load(0.95)).evalf(6)
    assert str(value) == f"{exact[0]:.6f}"


def test_the_mean_life_under_a_common_load_to_many_digits():
    """In the tail the written integrand, 1 - (1 - x)(1 - y), is lost in rounding."""
    system = pair(rate(1), rate(1), sr.parallel).common_load(0.3)

    def later(z):  # the density of the larger of two correlated normal margins
        return 2 * stats.norm.pdf(z) * stats.norm.cdf(z * math.sqrt(0.7 / 1.3))

    expected = integrate.quad(lambda z: -stats.norm.logsf(z) * later(z), -12, 12)[0]
    assert float(sr.mttf(system).evalf(9)) == pytest.approx(expected, rel=1e-8)


def test_a_parameter_that_cancelled_stays_out_after_subs():
    system = pair(sr.Survival("(1 + t)^-6"), weibull("a", 2), sr.parallel)
    for formula in sr.importance(system, "criticality").values():
        assert formula.parameters == ("t",)
        assert float(formula.subs(t=0.3)) == pytest.approx(1)


def test_the_density_of_like_parts_that_are_given_by_their_failure():
    """Two in parallel have failed with the probability (t/4)^2, whose slope at t = 1 is 1/8."""
    pair = sr.parallel("a", "b").given(sr.FailsWith("min(1, t/4)"))
    assert float(sr.density(pair).subs(t=1).evalf()) == pytest.approx(1 / 8)
    assert float(sr.hazard(pair).subs(t=1).evalf()) == pytest.approx(2 / 15)

"""The chance of a further time, given survival to an age."""

import math

import mpmath as mp
import pytest
from laws.textbook import LIVES, Couple
from verify.test_corruption import coefficient, corrupted

import symrel as sr

RATE, WEAR = sr.Exponential(rate=1), sr.Weibull(scale=1, shape=2)
ONE, SERIES, PARALLEL = sr.series("x"), sr.series("x", "y"), sr.parallel("x", "y")


@pytest.mark.parametrize("name", LIVES)
@pytest.mark.parametrize("joint", "&|")
def test_it_is_the_ratio_of_two_reliabilities(name, joint):
    life = LIVES[name]
    pair = Couple(life, joint, life)
    formula = sr.conditional_reliability(sr.parse(f"x {joint} y").given(life.text), age="tau")
    for age, time in [(0, 1.3), (0.2, 0.1), (0.2, 3), (15, 0.5), (3, 0)]:
        wanted = pytest.approx(pair.works(age + time) / pair.works(age), rel=1e-10, abs=0)
        assert formula(t=time, tau=age, **life.values) == wanted
    assert float(formula.subs(t=0.5, tau=1, **life.values).evalf(15)) == pytest.approx(
        pair.works(1.5) / pair.works(1), rel=1e-10
    )


def test_a_constant_hazard_has_no_memory():
    assert sr.conditional_reliability(SERIES.given(sr.Exponential(rate="r")), age="tau").expr == (
        sr.reliability(SERIES.given(sr.Exponential(rate="r"))).expr
    )


@pytest.mark.parametrize(
    ("system", "age", "time", "wanted"),
    [
        (PARALLEL.given(RATE), 1e20, 1, math.exp(-1)),
        (PARALLEL.given(WEAR), 1e8, 1e-8, math.exp(-2)),
        (sr.identical(5, k=2).given(RATE), 1000, 1, math.exp(-2)),
        (ONE.given(sr.cold_standby(RATE, RATE)), 2000, 1, 2002 / 2001 / math.e),
        (ONE.given(sr.Gamma(shape=2, scale=1)), 1e17, 1, math.exp(-1)),
        (ONE.given(sr.Gamma(shape=2, scale=1)), 1e12, 1e-5, math.exp(-1e-5)),
        (SERIES.given(sr.Mixture([RATE, WEAR], weights=[0.5])).selective(), 2000, 1, math.exp(-2)),
        (ONE.given(sr.Normal(mean=0, sd=1)), 100, 0.01, float(mp.ncdf(-100.01) / mp.ncdf(-100))),
        (ONE.given(sr.Gompertz(rate=1, growth=1)), 50, 1e-22, math.exp(-math.exp(50) * 1e-22)),
        (ONE.given(sr.Hazard("1 + Heaviside(t - 1)")), 1e17, 1, math.exp(-2)),
        (ONE.given(sr.Hazard("1 + Heaviside(t - 1)")), 1e12, 1e-5, math.exp(-2e-5)),
        # Here the sum of the age and the time is rounded up by as much as the time itself.
        (ONE.given(sr.Hazard("50 + Heaviside(t - 1)")), 1e17, 8.5, math.exp(-51 * 8.5)),
    ],
)
def test_at_an_age_where_the_reliability_underflows(system, age, time, wanted):
    formula = sr.conditional_reliability(system, age)
    assert [formula(time), float(formula.subs(t=time))] == pytest.approx([wanted] * 2, rel=1e-9, abs=0)


def test_a_part_with_a_fixed_probability_is_known_to_work_in_series():
    assert sr.conditional_reliability(SERIES.given({"x": 0.9, "y": WEAR}), 0)(1) == pytest.approx(1 / math.e)


def test_a_redundant_part_may_have_reached_its_end():
    system = PARALLEL.given({"x": sr.Uniform(low=0, high=1), "y": RATE})
    assert sr.conditional_reliability(system, 2)(1) == pytest.approx(1 / math.e)


@pytest.mark.parametrize(
    "system",
    [
        PARALLEL.given(sr.Uniform(low=1, high=2)),
        SERIES.given({"x": 0, "y": WEAR}),
        SERIES.given(sr.Uniform(low=0, high=1)).common_load(0.5),
        sr.identical("n").given(sr.Uniform(low=0, high=1)),
    ],
)
def test_an_age_that_cannot_be_reached_is_refused(system):
    with pytest.raises(sr.ModelError, match="cannot reach the age 2"):
        sr.conditional_reliability(system, 2)


@pytest.mark.parametrize(
    ("law", "age", "message"),
    [(WEAR, -1, "must not be negative"), (WEAR, "2*t", "cannot depend on t"), (0.9, 1, "needs lifetimes")],
)
def test_bad_arguments_are_refused(law, age, message):
    with pytest.raises(sr.ModelError, match=message):
        sr.conditional_reliability(ONE.given(law), age)


@pytest.mark.parametrize("name", ["gompertz", "uniform"])
def test_an_age_in_hours_beside_symbolic_laws_is_verified(name):
    formula = sr.conditional_reliability(PARALLEL.given(LIVES[name].text), 8760)
    assert formula.verify().holds and not corrupted(formula, coefficient).verify().holds


@pytest.mark.long
def test_a_large_system_is_verified():
    system = sr.k_of_n(100, *sr.units("x", 200)).given(WEAR)
    assert sr.conditional_reliability(system, 0.8).subs(t=0.05).verify().holds

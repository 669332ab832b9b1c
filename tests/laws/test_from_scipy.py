"""A frozen distribution of SciPy's is taken only where it is exactly one of symrel's laws."""

import numpy as np
import pytest
from scipy import stats

import symrel as sr

TAKEN = [
    ("chi2", (5,), {"scale": 0.5}),
    ("erlang", (3,), {"scale": 2}),
    ("expon", (), {"scale": np.float64(2.5)}),
    ("expon", (1, 2), {}),
    ("fisk", (4, 0, 3), {}),
    ("gamma", (), {"a": 2.5, "scale": 2}),
    ("gibrat", (), {"scale": 2}),
    ("gompertz", (0.3,), {"scale": 5}),
    ("halfnorm", (), {"scale": np.int64(3)}),
    ("lognorm", (0.5,), {"scale": np.exp(1)}),
    ("lomax", (3.5,), {"scale": 2}),
    ("pareto", (3.5, -2, 2), {}),
    ("rayleigh", (1, 2), {}),
    ("truncnorm", (-10 / 3, np.inf, 10, 3), {}),
    ("uniform", (1, 4), {}),
    ("weibull_min", (2,), {"scale": 1000}),
    ("weibull_min", (), {"c": 0.8, "loc": 5, "scale": 10}),
]


@pytest.mark.parametrize(("name", "positional", "keywords"), TAKEN)
def test_it_gives_scipys_own_numbers(name, positional, keywords):
    frozen = getattr(stats, name)(*positional, **keywords)
    system, times = sr.series("x").given(frozen), frozen.ppf([0.01, 0.5, 0.999])
    assert sr.reliability(system)(times) == pytest.approx(frozen.sf(times), rel=1e-9)
    assert sr.density(system)(times) == pytest.approx(frozen.pdf(times), rel=1e-9)
    assert [float(sr.mttf(system)), float(sr.variance(system))] == pytest.approx(frozen.stats("mv"), rel=1e-7)


def test_it_may_be_a_part_of_another_law():
    lot = sr.Mixture([stats.expon(scale=2), stats.lomax(3)], weights=[0.5])
    spares = sr.cold_standby(stats.expon(scale=2), stats.expon(scale=3))
    assert [float(sr.mttf(sr.series("x").given(law))) for law in (lot, spares)] == pytest.approx([1.25, 5])


@pytest.mark.parametrize(
    ("frozen", "message"),
    [
        (stats.weibull_max(2), "lacks SciPy's weibull_max"),
        (stats.invgauss(2), "lacks SciPy's invgauss"),
        (stats.poisson(3), "lacks SciPy's poisson"),
        (type("Other", (type(stats.expon),), {})(name="expon")(), "lacks SciPy's expon"),
        (stats.expon, "expon is no frozen distribution"),
        (stats.norm(100, 10), r"negative lives.*Normal\(mean=100, sd=10\)"),
        (stats.truncnorm(-1, 2, 1, 1), "truncated at 0 and nowhere else"),
        (stats.truncnorm(-1, np.inf, 1 + 1e-9, 1), "truncated at 0 and nowhere else"),
        (stats.gamma(2, 1), "gamma.*only with loc=0"),
        (stats.lognorm(1, loc=-1), "lognorm.*only with loc=0"),
        (stats.pareto(3), "loc=-scale"),
        (stats.weibull_min(2, loc=-1), "location.*must not be negative"),
        (stats.uniform(-1, 2), "low end"),
        (stats.rayleigh(scale=-1), "scale must be positive"),
        (stats.weibull_min(np.nan), "finite number"),
        (stats.expon(scale=[1, 2]), "not an array"),
    ],
)
def test_any_other_is_refused_by_name(frozen, message):
    with pytest.raises(sr.ModelError, match=message):
        sr.series("x").given(frozen)

"""The mean residual life, against textbook formulas and against SciPy's quadrature."""

import math

import pytest
from export.cases import Case
from export.runners import judged
from scipy import integrate, special, stats

import symrel as sr
from symrel.cli.app import main

E1, E2 = sr.Exponential(rate=1), sr.Exponential(rate=2)
ONE, PAIR = sr.series("x"), sr.parallel("x", "y")
LOT = sr.Mixture([E1, E2], weights=[0.5])


def by_quadrature(survival):
    return lambda t: integrate.quad(survival, t, math.inf, epsabs=0, epsrel=1e-12)[0] / survival(t)


def unlike_pair(t):
    a, b = math.exp(-t), stats.lognorm(0.5).sf(t)
    return a + b - a * b


KNOWN = {
    "exponential": (ONE.given(E2), lambda t: 0.5),
    "parallel": (PAIR.given(E1), lambda t: (2 - math.exp(-t) / 2) / (2 - math.exp(-t))),
    "standby": (ONE.given(sr.cold_standby(E1, E1)), lambda t: (2 + t) / (1 + t)),
    "rayleigh": (
        ONE.given(sr.Weibull(scale=1, shape=2)),
        lambda t: math.sqrt(math.pi) / 2 * special.erfcx(t),
    ),
    "pareto": (ONE.given("1/(1 + t)^3"), lambda t: (1 + t) / 2),
    "unlike laws": (PAIR.given({"x": E1, "y": sr.Lognormal(mu=0, sigma=0.5)}), by_quadrature(unlike_pair)),
    "selective": (
        sr.series("x", "y").given(LOT).selective(),
        lambda t: (1 / 2 + math.exp(-2 * t) / 4) / (1 + math.exp(-2 * t)),
    ),
    "many units": (sr.identical(1000).given(E2), lambda t: 1 / 2000),
    "may never fail": (PAIR.given({"x": 0.5, "y": E1}), lambda t: math.inf),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_values(name):
    system, known = KNOWN[name]
    formula = sr.mean_residual_life(system)
    for time in (0, 0.7, 12):
        fixed = formula.subs(t=time)
        found = [float(fixed), float(fixed.evalf()), formula.lambdify()(time)]
        assert found == pytest.approx([known(time)] * 3, rel=1e-10)
    assert fixed.verify()


@pytest.mark.parametrize("name", ["exponential", "parallel", "standby", "rayleigh", "selective"])
@pytest.mark.parametrize("time", [100, 1e6])
def test_far_out_where_the_reliability_underflows(name, time):
    system, known = KNOWN[name]
    assert sr.mean_residual_life(system).lambdify()(time) == pytest.approx(known(time), rel=1e-10, abs=0)


@pytest.mark.parametrize(
    "laws",
    [
        {"x": sr.Weibull(scale="a", shape="b"), "y": sr.Weibull(scale="c", shape="b")},
        {"x": sr.Gamma(shape=3, scale="a"), "y": sr.Exponential(rate="r")},
        {"x": "p", "y": sr.Exponential(rate="r")},
    ],
)
def test_closed_forms_verify(laws):
    formula = sr.mean_residual_life(PAIR.given(laws))
    assert "Integral" not in str(formula) and formula.verify()


@pytest.mark.parametrize(
    "system", [ONE.given("max(0, 1 - t/4)"), sr.series("x", "y").given({"x": 0, "y": E1})]
)
def test_there_is_none_once_the_system_has_surely_failed(system):
    with pytest.raises(sr.ModelError, match="no value"):
        float(sr.mean_residual_life(system).subs(t=5))


@pytest.mark.parametrize("language", ["numpy", "c", "octave", "excel"])
def test_exported_code_gives_it(language, tmp_path):
    # Excel has no integral, and no upper incomplete gamma function.
    names = ["parallel", "standby", "selective"] + (
        [] if language == "excel" else ["rayleigh", "unlike laws"]
    )
    times, cases = [0.01, 0.7, 12], []
    for name in names:
        system, known = KNOWN[name]
        cases.append(Case(name, sr.mean_residual_life(system), [[x] for x in times], list(map(known, times))))
    assert not judged(language, cases, tmp_path)


def test_it_needs_lifetimes():
    with pytest.raises(sr.ModelError, match="mean residual life needs lifetimes"):
        sr.mean_residual_life(PAIR)


def test_the_command_line_takes_it(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["derive", "a & b", "--each", "exponential(rate=r)", "-q", "mean-residual-life"])
    output = capsys.readouterr()
    assert (stop.value.code, output.out.strip()) == (0, "1/(2*r)") and "holds" in output.err

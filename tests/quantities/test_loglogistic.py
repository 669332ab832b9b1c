"""The log-logistic law, against SciPy's `fisk` and against integrals in closed form."""

import math

import pytest
from export.cases import Case
from export.runners import judged
from scipy import stats

import symrel as sr
from symrel.cli.app import main

LAW = sr.LogLogistic(scale="a", shape="b")
ONE = sr.series("x").given(LAW)


@pytest.mark.parametrize("shape", [0.6, 1, 2.5, 30])
@pytest.mark.parametrize("time", [1e-4, 7, 10, 300])
def test_its_functions_of_time(shape, time):
    known = stats.fisk(shape, scale=10)
    # SciPy takes the survival function from 1, so its far tail comes from the law's symmetry in log t.
    works, density = known.cdf(100 / time), known.pdf(time)
    expected = {
        sr.reliability: works,
        sr.unreliability: known.cdf(time),
        sr.density: density,
        sr.hazard: density / works,
    }
    for quantity, value in expected.items():
        formula = quantity(ONE)
        found = [formula.lambdify()(time, 10, shape), float(formula.subs(t=time, a=10, b=shape).evalf())]
        assert found == pytest.approx([value] * 2, rel=1e-11, abs=0)


def test_its_hazard_where_the_reliability_underflows():
    assert sr.hazard(ONE).lambdify()(1e100, 10, 20) == pytest.approx(20 / 1e100, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("formula", "shape", "expected"),
    [
        (sr.mttf(ONE), 2, 5 * math.pi),
        (sr.mttf(ONE), 1, math.inf),
        (sr.mttf(ONE), 0.7, math.inf),
        (sr.variance(ONE), 3, stats.fisk(3, scale=10).var()),
        (sr.variance(ONE), 1.5, math.inf),
        (sr.variance(ONE), 0.7, math.inf),
        (sr.life(ONE, 0.9), 3, stats.fisk(3, scale=10).ppf(0.1)),
        (sr.mttf(sr.series("x", "y").given(LAW)), 1, 10),
        (sr.mttf(sr.parallel("x", "y").given(LAW)), 2, 7.5 * math.pi),
    ],
)
def test_its_moments_and_lives(formula, shape, expected):
    fixed = formula.subs(a=10, b=shape)
    found = [float(fixed), float(fixed.evalf()), formula.lambdify()(10, shape)]
    assert found == pytest.approx([expected] * 3, rel=1e-10)
    assert fixed.verify()


@pytest.mark.parametrize("quantity", [sr.reliability, sr.hazard, sr.mttf, sr.variance, sr.life])
def test_a_symbolic_system_verifies_although_some_shapes_make_its_moments_infinite(quantity):
    assert quantity(sr.k_of_n(2, "x", "y", "z").given(LAW)).verify().method in ("proof", "numeric")


def test_a_large_system_is_simulated():
    grid = [((i, j), (i + d, j + 1 - d)) for i in range(4) for j in range(4) for d in (0, 1)]
    verdict = sr.mttf(sr.network(grid, [(0, 0), (3, 3)]).given(LAW)).verify()
    assert verdict and verdict.method == "sampled"


@pytest.mark.parametrize("language", ["numpy", "c", "octave", "excel"])
def test_exported_code_gives_it(language, tmp_path):
    known, times = stats.fisk(3, scale=10), [1e-5, 4, 25]
    points = [[time, 10, 3] for time in times]
    cases = [
        Case("unreliability", sr.unreliability(ONE), points, known.cdf(times)),
        Case("hazard", sr.hazard(ONE), points, known.pdf(times) / known.sf(times)),
        Case("mean life", sr.mttf(ONE), [[10, 3]], [known.mean()]),
        Case("life", sr.life(ONE, 0.9), [[10, 3]], [known.ppf(0.1)]),
    ]
    assert not judged(language, cases, tmp_path)


def test_a_table_names_it(tmp_path):
    (tmp_path / "parts.csv").write_text("name,type,scale,shape\na,loglogistic,10,2\nb,Log-Logistic,10,2\n")
    assert set(sr.read_table(tmp_path / "parts.csv").values()) == {sr.LogLogistic(scale=10, shape=2)}


def test_the_command_line_takes_it(capsys):
    with pytest.raises(SystemExit) as stop:
        main(["derive", "a", "--each", "loglogistic(scale=10, shape=2)", "--at", "t=20"])
    output = capsys.readouterr()
    assert (stop.value.code, output.out.split()[-1]) == (0, "0.2") and "holds" in output.err

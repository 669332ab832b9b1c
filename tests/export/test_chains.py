"""Repaired systems keep their digits in every target, however far apart the rates are."""

import mpmath as mp
import pytest
from export.cases import Case
from export.runners import RUNNERS, judged

import symrel as sr

UNIT = sr.Repairable(sr.Exponential(rate="a"), repair=sr.Exponential(rate="b"))
RATES = [(1e-9, 1.0), (1e-5, 0.25), (2.0, 3.0), (1.0, 1e-6)]


def generator(n, last, crews, a, b):
    """That of n like units, counted by the failed ones up to `last`."""
    matrix = mp.zeros(last + 1)
    for j in range(last + 1):
        for target, rate in ((j + 1, (n - j) * mp.mpf(a)), (j - 1, min(j, crews) * mp.mpf(b))):
            if 0 <= target <= last:
                matrix[j, target] = rate
                matrix[j, j] -= rate
    return matrix


def unreliability(n, crews):
    def value(t, a, b):
        matrix = generator(n, n, crews, a, b)
        matrix[n, :] = mp.zeros(1, n + 1)
        return mp.expm(matrix * t)[0, n]

    return value


def moment(n, crews, order):
    def value(a, b):
        return mp.factorial(order) * sum(((-generator(n, n, crews, a, b)[:n, :n]) ** -order)[0, :])

    return value


def long_run(n, crews):
    def value(a, b):
        odds = [
            mp.fprod((n - i) * mp.mpf(a) / (min(i + 1, crews) * b) for i in range(j)) for j in range(n + 1)
        ]
        return odds[-1] / sum(odds)

    return value


def parallel(n, crews):
    return sr.identical(n, 1).given(UNIT).crews(crews)


def cases_of(rows):
    with mp.workdps(150):
        return [
            Case(title, formula, points, [float(value(*x)) for x in points])
            for title, formula, value, points in rows
        ]


@pytest.fixture(scope="module")
def in_one_cell():
    timed = [(t, *rates) for rates in RATES for t in (1e-6, 1.0, 1000.0)] + [(3e17, 1e-9, 1.0)]
    return cases_of(
        [
            ("U of a pair", sr.unavailability(parallel(2, 2), steady=True), long_run(2, 2), RATES),
            ("U with one crew", sr.unavailability(parallel(4, 1), steady=True), long_run(4, 1), RATES),
            ("Q of a pair", sr.unreliability(parallel(2, 2)), unreliability(2, 2), timed),
            ("MTTF with one crew", sr.mttf(parallel(3, 1)), moment(3, 1, 1), RATES),
            ("second moment", sr.moment(parallel(3, 2), 2), moment(3, 2, 2), RATES),
        ]
    )


@pytest.fixture(scope="module")
def with_loops():
    timed = [(t, *rates) for rates in RATES for t in (1e-6, 1000.0)] + [(1e26, 1e-9, 1.0)]
    any_size = sr.mttf(sr.identical("n", 1).given(UNIT).crews(2))
    return cases_of(
        [
            ("Q of three", sr.unreliability(parallel(3, 1)), unreliability(3, 1), timed),
            (
                "U(t)",
                sr.unavailability(parallel(2, 1)),
                lambda t, *x: mp.expm(generator(2, 2, 1, *x) * t)[0, 2],
                timed,
            ),
            ("U of sixty", sr.unavailability(parallel(60, 2), steady=True), long_run(60, 2), [(0.01, 1.0)]),
            ("moment of sixty", sr.moment(parallel(60, 60), 2), moment(60, 60, 2), [(1.0, 0.5)]),
            ("any n", any_size, lambda a, b, n: moment(n, 2, 1)(a, b), [(*x, 5) for x in RATES]),
        ]
    )


def test_the_oracle_gives_the_published_values(in_one_cell):
    values = {case.title: dict(zip(case.points, case.values, strict=True)) for case in in_one_cell}
    assert values["U of a pair"][1e-9, 1] == pytest.approx(9.99999998e-19, rel=1e-11)
    assert values["Q of a pair"][1000, 1e-9, 1] == pytest.approx(1.99799999401e-15, rel=1e-11)
    assert values["MTTF with one crew"][1e-9, 1] == pytest.approx(1.66666667333e26, rel=1e-11)


@pytest.mark.parametrize("target", RUNNERS)
def test_short_formulas(target, in_one_cell, tmp_path):
    assert judged(target, in_one_cell, tmp_path) == []


@pytest.mark.parametrize("target", RUNNERS)
def test_chains_that_take_loops(target, with_loops, tmp_path):
    """A cell may refuse them, but is never wrong."""
    refused = judged(target, with_loops, tmp_path)
    assert refused == [] or target == "excel"

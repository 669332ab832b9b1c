"""The results of operations as exported code, against mpmath."""

from functools import cache

import mpmath as mp
import pytest
from export.cases import Case
from export.runners import judged
from operations.systems import PAIR, PART, RATE, VOTER, WEIBULL

import symrel as sr

R = sr.reliability


def voter(p):
    return 3 * p**2 - 2 * p**3


def mean_of_pair(a, b):
    return a * (2 - 2 ** (-1 / b)) * mp.gamma(1 + 1 / b)


def slope_of_20_of_40(p):
    return 20 * mp.binomial(40, 20) * p**19 * (1 - p) ** 20


def case(title, formula, function, points):
    with mp.workdps(60):
        values = [float(function(*map(mp.mpf, point))) for point in points]
    return Case(title, formula, points, values)


@cache
def cases():
    times, chances = [(1e-9, 1.0), (0.3, 1.0), (40.0, 2.0)], [(1e-3,), (0.5,), (0.9,), (0.999,)]
    return [
        case(
            "difference",
            R(VOTER.given(RATE)) - R(PART.given(RATE)),
            lambda t, r: voter(mp.exp(-r * t)) - mp.exp(-r * t),
            times,
        ),
        case(
            "slope in time",
            R(VOTER.given(RATE)).diff("t"),
            lambda t, r: mp.diff(lambda x: voter(mp.exp(-r * x)), t),
            times,
        ),
        case(
            "long polynomial",
            R(sr.k_of_n(20, *sr.units("x", 40)).given("p")).diff("p"),
            slope_of_20_of_40,
            chances,
        ),
        case(
            "slope in shape",
            sr.mttf(PAIR.given(WEIBULL)).diff("b"),
            lambda a, b: mp.diff(lambda x: mean_of_pair(a, x), b),
            [(1000.0, 0.4), (2.0, 1.0), (5.0, 8.0)],
        ),
        case(
            "series",
            sr.unreliability(VOTER.given(RATE)).series("t", 4),
            lambda t, r: 3 * (r * t) ** 2 - 5 * (r * t) ** 3,
            times,
        ),
        case(
            "root",
            R(VOTER.given("p")).solve("p", equals="c"),
            lambda c: mp.mpf(1) / 2 - mp.sin(mp.asin(1 - 2 * c) / 3),
            chances,
        ),
    ]


@pytest.mark.parametrize("target", ["float", "lambdify", "numpy", "c", "octave"])
def test_every_value_is_right_and_none_is_refused(target, tmp_path):
    assert judged(target, cases(), tmp_path) == []


@pytest.mark.long
def test_a_spreadsheet_refuses_only_the_root(tmp_path):
    assert set(judged("excel", cases(), tmp_path)) == {"root"}

"""Every target is right to 1e-10, or refuses."""

import math

import mpmath as mp
import pytest
from export import assorted, cases
from export.excel_limits import assert_only_named_refusals
from export.runners import RUNNERS, judged

import symrel as sr

WITH_FALLBACK = ("float", "lambdify", "numba")


def assert_accurate(target, found, folder):
    refused = judged(target, found, folder)
    if target == "excel":
        assert_only_named_refusals(found, refused)
    else:
        share = 0 if target in WITH_FALLBACK else 0.01
        assert len(refused) <= share * sum(len(case.points) for case in found), refused


@pytest.fixture(scope="module")
def some():
    found = [case for seed in range(8) for case in cases.at_a_time(seed, 4)]
    return found + cases.over_all_time(1, 1) + cases.over_all_time(4, 1)


@pytest.mark.parametrize("target", RUNNERS)
@pytest.mark.long
def test_random_formulas(target, some, tmp_path):
    assert_accurate(target, some[:: 5 if target == "float" else 1], tmp_path)


@pytest.fixture(scope="module")
def many():
    found = [case for seed in range(8, 90) for case in cases.at_a_time(seed)]
    return found + [case for seed in range(5, 13) for case in cases.over_all_time(seed)]


@pytest.mark.long
@pytest.mark.parametrize("target", RUNNERS)
def test_many_random_formulas(target, many, tmp_path):
    assert_accurate(target, many[:: {"float": 7, "excel": 3}.get(target, 1)], tmp_path)


@pytest.fixture(scope="module")
def edges():
    return assorted.all_cases(26)


@pytest.mark.long
@pytest.mark.parametrize("target", RUNNERS)
def test_every_kind_of_formula_at_the_edges(target, edges, tmp_path):
    refused = judged(target, edges, tmp_path)
    if target == "excel":
        assert_only_named_refusals(edges, refused)
    else:
        assert not refused


def cancelling():
    """Terms that cancel to exactly zero in floating point, although their sum is not zero."""
    double = sr.unreliability(assorted.one(sr.Survival("2*exp(-t) - exp(-2*t)")))
    opposed = sr.quality_gain(sr.series("a", "b").given("p"), {"a": "d", "b": "-d"})
    return [
        cases.Case("a square", double, [[1e-17], [1e-9]], [math.expm1(-t) ** 2 for t in (1e-17, 1e-9)]),
        cases.Case("opposed increments", opposed, [[1e-20, 0.9]], [-1e-40]),
    ]


def out_of_reach():
    """A level at which R(t) all but stands still, and steps that overflow although the result does not."""
    halves = sr.life(assorted.one(assorted.lot(2)), 0.5)
    moment = sr.moment(assorted.one(sr.Gamma(shape="k", scale=1)), 1.5)
    lasting = {"x": sr.Weibull(scale=1e-6, shape=20), "y": sr.Weibull(scale=2e-6, shape=20)}
    # exp(-x) = x / 1e120 for x = t^20, to within 1e-117.
    middle = float(mp.lambertw(1e120).real ** 0.05)
    return [
        cases.Case("a plateau", halves, [[0.5, 1, 1e6, 20]], [middle]),
        cases.Case("an overflow", moment, [[171]], [float(mp.rf(171, 1.5))]),
        cases.Case("late", sr.hazard(sr.parallel("x", "y").given(lasting)), [[1e8]], [1e7 * 5e13**19]),
    ]


def exact_zeros():
    slope = sr.derivative(assorted.VOTER, "a", "b")
    second = sr.quality_gain(assorted.BRIDGE.given("p"), 0.01, order=2)
    start = sr.unreliability(assorted.one(sr.Survival("w*exp(-t) + (1 - w)*exp(-3*t)")))
    return [
        cases.Case("1 - 2p", slope, [[0.5], [0.25]], [0, 0.5]),
        cases.Case("a self-dual system", second, [[0.5]], [0]),
        cases.Case("the start of life", start, [[0, 0.3], [1e-20, 0.3]], [0, 2.4e-20]),
    ]


def gamma_tails():
    """Octave's own incomplete gamma function fails these."""
    points = [[0.15, 17], [1, 17], [1e-9, 1]]
    values = [float(mp.gammainc(k, 0, t, regularized=True)) for t, k in points]
    return [cases.Case("gamma", sr.unreliability(assorted.one(sr.Gamma(shape="k", scale=1))), points, values)]


def nearly_sure():
    """LibreOffice takes 1 - p for zero here, and any language would take 1 - m/(m + r) for noise."""
    p = 1 - 2.0**-50
    down = sr.unreliability(assorted.one("m/(m + r)"))
    return [
        cases.Case("1 - p", sr.unreliability(sr.parallel("a", "b")), [[p, 0.5]], [2.0**-51]),
        cases.Case("an availability", down, [[1, 1e-15], [1, 0]], [1e-15, 0]),
    ]


@pytest.mark.parametrize("target", RUNNERS)
def test_a_false_value_is_refused_and_a_true_one_is_given(target, tmp_path):
    hard = cancelling() + out_of_reach()
    refused = judged(target, hard + exact_zeros() + gamma_tails() + nearly_sure(), tmp_path)
    assert set(refused) <= (set() if target in WITH_FALLBACK else {case.title for case in hard})


def test_rounding_noise_in_the_tail_of_an_integral_is_no_divergence():
    laws = {"a": sr.Survival("0.3*exp(-t) + 0.7*exp(-2*t)"), "b": sr.Weibull(scale=1, shape=0.7)}
    with mp.workdps(30):
        a, b = lambda t: (3 * mp.exp(-t) + 7 * mp.exp(-2 * t)) / 10, lambda t: mp.exp(-(t ** mp.mpf("0.7")))
        wanted = mp.quad(lambda t: a(t) + b(t) - a(t) * b(t), [0, 1, 10, 100, mp.inf])
    found = sr.mttf(sr.parallel("a", "b").given(laws)).evalf(20)
    assert float(found) == pytest.approx(float(wanted), rel=1e-14)

"""Comparisons. Those of redundancy are in Barlow and Proschan, "Statistical Theory of Reliability"."""

import math

import mpmath as mp
import pytest
import sympy
from operations.systems import PAIR, PART, RATE, VOTER, WEIBULL

import symrel as sr

R = sr.reliability


def outcome(first, second):
    found = sr.compare(first, second)
    assert found.difference.verify().holds
    return found.relation, found.method, found.parameter, found.crossings


def test_two_of_three_crosses_one_part_at_a_half():
    assert outcome(R(VOTER.given("p")), R(PART.given("p"))) == ("crosses", "proof", "p", (sympy.S.Half,))


def test_with_exponential_lives_they_cross_at_the_median():
    median = sympy.log(2) / sympy.Symbol("r")
    assert outcome(R(VOTER.given(RATE)), R(PART.given(RATE))) == ("crosses", "proof", "t", (median,))


def test_duplicating_each_part_is_never_worse_than_duplicating_the_chain():
    laws = {"a": "p", "a2": "p", "b": "q", "b2": "q"}
    each, whole = (R(sr.parse(x).given(laws)) for x in ("(a | a2) & (b | b2)", "(a & b) | (a2 & b2)"))
    assert outcome(each, whole) == (">=", "proof", None, ())
    assert outcome(whole, each) == ("<=", "proof", None, ())


def test_that_holds_for_four_unlike_parts_too():
    each, whole = (R(sr.parse(x)) for x in ("(a | c) & (b | d)", "(a & b) | (c & d)"))
    assert outcome(each, whole)[:2] == (">=", "proof")


def test_two_ways_to_write_one_system_are_equal():
    assert outcome(R(VOTER), R(sr.parse("(x & y) | (x & z) | (y & z)")))[:2] == ("=", "proof")


def test_a_crossing_is_found_however_narrow():
    part, low = R(PART.given("p")), sympy.Rational(1, 3)
    high = low + sympy.Rational(1, 10**40)
    assert outcome((part - low) * (part - high), 0) == ("crosses", "proof", "p", (low, high))


def test_touching_is_not_crossing():
    assert outcome(R(PAIR.given("p")) - R(PART.given("p")), 0.25)[:2] == ("<=", "proof")


def test_what_is_not_proved_is_called_sampled():
    relation, method, parameter, (shape,) = outcome(
        sr.mttf(VOTER.given(WEIBULL)), sr.mttf(PART.given(WEIBULL))
    )
    assert (relation, method, parameter) == ("crosses", "sampled", "b")
    wanted = mp.findroot(lambda b: 3 * 2 ** (-1 / b) - 2 * 3 ** (-1 / b) - 1, 3)
    assert float(shape) == pytest.approx(float(wanted), rel=1e-12)


def test_two_things_that_are_no_formulas_are_refused():
    with pytest.raises(sr.ModelError, match="compare takes formulas"):
        sr.compare(VOTER, PART)


@pytest.mark.parametrize(
    ("first", "second", "crossings"),
    [
        (lambda: R(sr.identical("n").given(0.9999)), 0.5, [math.ceil(math.log(0.5) / math.log(0.9999))]),
        (lambda: R(sr.identical("n", k=1).given(0.001)), 0.99, [math.ceil(math.log(0.01) / math.log(0.999))]),
        (
            lambda: sr.mttf(PART.given(sr.Weibull(scale=1, shape="b"))),
            0.999,
            [1 / mp.findroot(lambda x: mp.gamma(1 + x) - 0.999, start) for start in (1, 0.001)],
        ),
    ],
)
def test_sampling_finds_crossings_far_out_and_on_a_flat_curve(first, second, crossings):
    found = sr.compare(first(), second).crossings
    assert list(map(float, found)) == pytest.approx(list(map(float, crossings)), rel=1e-10)


def test_a_crossing_is_found_where_floating_point_underflows():
    """The pair's 2 exp(-r t) meets exp(-t) where (r - 1) t is log 2."""
    part, pair = PART.given(sr.Exponential(rate=1)), PAIR.given(sr.Exponential(rate="1 + sqrt(2)/2000"))
    (crossing,) = sr.compare(R(part), R(pair)).crossings
    assert float(crossing) == pytest.approx(2000 * math.log(2) / math.sqrt(2), rel=1e-10)


def test_a_list_of_crossings_that_may_be_partial_says_so():
    def mean(weight):
        return sr.mttf(PART.given(sr.Mixture([RATE, sr.Exponential(rate=1)], weights=[weight])))

    assert "depends on r, w, and crossings were sought in r only" in sr.compare(mean("w"), mean(0.5)).detail

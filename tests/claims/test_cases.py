"""A formula in cases: a claim must be right in every one. The expected verdicts are worked out by hand."""

import json
from unittest.mock import Mock

import pytest
import sympy
from sympy import oo

import symrel as sr
from symrel.algebra.conditions import LEVEL, NON_NEGATIVE, POSITIVE, PROBABILITY, Condition
from symrel.algebra.identity import prove_equal
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive

p, q, r, s, R, u = SYMBOLS = sympy.symbols("p q r s R u")
RANGES = {p: PROBABILITY, q: PROBABILITY, r: POSITIVE, s: NON_NEGATIVE, R: LEVEL}
CONDITIONS = tuple(Condition(symbol, bounds, symbol.name) for symbol, bounds in RANGES.items())
MODEL = sr.reliability(sr.series(*"abcde").given(dict(zip("abcde", RANGES, strict=True))))
MEAN_LIFE = IfPositive(p, oo, 1 / r)  # of a part that lasts with probability p, beside one of rate r
LIFE = IfPositive(R - p, sympy.log((1 - p) / (R - p)) / r, oo)


def formula(expr, definitions=()):
    """A stand-in for a derived formula, so that any cases can be tried."""
    known = {"_query": MODEL._query, "_notation": MODEL._notation, "_written_conditions": CONDITIONS}
    return Mock(sr.Formula, _program=Program(definitions, expr), **known)


def proved(left, right):
    return prove_equal(Program((), left), Program((), right), CONDITIONS)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (
            IfPositive(p + q - p * q, oo, 1 / r + 1 / s),
            IfPositive(1 - (1 - p) * (1 - q), oo, (r + s) / r / s),
        ),
        (IfPositive(q, IfPositive(p, r * (1 + r), oo), 0), IfPositive(q, IfPositive(p, r + r**2, oo), 0)),
        (p * (1 + IfPositive(s, 0, 1)), p + p * IfPositive(s, 0, 1)),
    ],
)
def test_cases_that_agree_one_by_one_are_proved(left, right):
    assert proved(left, right)
    assert sr.check(formula(left), formula(right)).method == "proof"


@pytest.mark.parametrize(
    ("claim", "right"),
    [
        (oo, MEAN_LIFE),
        (1 / r, MEAN_LIFE),
        (IfPositive(p, oo, 2 / r), MEAN_LIFE),
        (IfPositive(p, 1 / r, oo), MEAN_LIFE),
        (IfPositive(q, oo, 1 / r), MEAN_LIFE),
        (IfPositive(p * q, oo, 1 / r), MEAN_LIFE),
        (MEAN_LIFE + 1, MEAN_LIFE),
        (oo, IfPositive(p + q - p * q, oo, 1 / r)),
        (oo, IfPositive(1 - p * q, oo, 1 / r)),
        (oo, IfPositive(p * (1 - q) + s, oo, 1 / r)),
        (1 / s, IfPositive(s, 1 / s, 0)),
        (sympy.S.Zero, IfPositive(s, 0, oo)),
        (r, IfPositive((r - s) ** 2, r, r**2)),
        (LIFE.args[1], LIFE),
        (IfPositive(R - p, LIFE.args[1], 0), LIFE),
    ],
)
def test_a_claim_that_is_right_in_one_case_only_is_refuted(claim, right):
    assert not proved(claim, right)
    assert not proved(right, claim)
    verdict = sr.check(formula(claim), formula(right), time_limit=0.2)
    assert not verdict
    point = {symbol: verdict.counterexample.get(symbol.name, 1) for symbol in SYMBOLS}
    assert claim.subs(point) != right.subs(point)
    assert repr(verdict) and verdict._repr_html_() and json.dumps(verdict.as_dict())


def test_a_test_inside_a_definition_counts():
    assert not sr.check(oo, formula(IfPositive(u, oo, 1 / r), definitions=((u, p * q),)))


@pytest.mark.parametrize("infinity", ["oo", r"\infty", oo])
def test_infinity_as_a_claim(infinity):
    assert sr.check(infinity, formula(oo)).method == "proof"
    assert sr.check(infinity, formula(MEAN_LIFE)).counterexample["p"] == 0


def test_the_case_in_which_a_claim_is_right_is_named():
    assert sr.check("1/r", formula(MEAN_LIFE)).special_cases == ("p = 0",)


def test_a_case_that_no_point_reaches_is_reported():
    verdict = sr.check("r", formula(IfPositive((r - 77) ** 2, r, 0)))
    assert verdict.method == "numeric"
    assert "a case in which no point was found" in verdict.detail


def test_a_printed_number_is_held_against_the_case_that_applies():
    assert sr.check_value("0.25", formula(MEAN_LIFE), {"p": 0, "r": 4})
    verdict = sr.check_value("0.25", formula(MEAN_LIFE), {"p": 0.5, "r": 4})
    assert (verdict.status, verdict.as_dict()["computed"]) == ("wrong", "oo")

"""The verifier must refute a wrong result of each operation."""

from dataclasses import replace

import pytest
import sympy
from operations.systems import PART, RATE, VOTER, WEIBULL

import symrel as sr
from symrel.discovery import classes_by
from symrel.operations.operation import Operation
from symrel.verify.operations.definition import OperationDefinition

RISK = sr.unreliability(VOTER.given(RATE))
OPERATIONS = {
    "arithmetic": lambda: sr.mttf(VOTER.given(WEIBULL)) / sr.mttf(PART.given(WEIBULL)),
    "diff": lambda: RISK.diff("r"),
    "series": lambda: RISK.series("t", 4),
    "leading": lambda: RISK.leading("r"),
    "limit": lambda: sr.hazard(VOTER.given(RATE)).limit("t", sympy.oo),
    "solve": lambda: sr.reliability(PART.given(RATE)).solve("r", equals=0.9),
}


def with_result(formula, change):
    """The same operation, as if its work had gone wrong."""
    operation = type(formula._quantity)(formula._query)
    operation.outcome = replace(operation.outcome, result=change(operation.outcome.result))
    if hasattr(operation, "finding"):
        operation.finding = operation.finding._replace(result=operation.outcome.result)
    return sr.Formula(operation)


def test_every_operation_has_a_definition_and_a_row_here():
    defined = set(classes_by("kind", "symrel.verify.operations", OperationDefinition))
    assert set(classes_by("name", "symrel.operations", Operation)) == defined == set(OPERATIONS)


@pytest.mark.parametrize("name", OPERATIONS)
@pytest.mark.parametrize("factor", [1, -1, sympy.Rational(1_000_001, 1_000_000)])
def test_only_the_right_result_holds(name, factor):
    assert with_result(OPERATIONS[name](), lambda x: factor * x).verify().holds == (factor == 1)


def test_a_series_that_lacks_its_last_term_is_refuted():
    r, t = sympy.symbols("r t")
    assert not with_result(OPERATIONS["series"](), lambda x: x + 5 * r**3 * t**3).verify().holds


def test_a_claim_is_checked_against_a_result():
    assert sr.check("3 r^2 t^2", OPERATIONS["leading"]()).holds
    assert "3 for 2" in str(sr.check("2 r^2 t^2", OPERATIONS["leading"]()).repairs[0])

"""Checking someone's formula, or a printed number, against a derived formula."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.conditions import Point
from symrel.algebra.names import parameter_order
from symrel.algebra.program import Program
from symrel.claims.checker import Checker
from symrel.claims.judging import Judge
from symrel.claims.printed import Printed, ValueJudge, ValueVerdict
from symrel.claims.vocabulary import Vocabulary
from symrel.errors import ModelError, listing, unknown
from symrel.formula import Formula
from symrel.syntax.values import ValueReader
from symrel.verify.verdict import Verdict


def check(
    claim: object, formula: Formula, *, where: Mapping[Any, object] | None = None, time_limit: float = 20
) -> Verdict:
    r"""Whether a claim equals the formula; if not, a counterexample and the fewest edits that repair it.

    `claim` is LaTeX, plain text, a SymPy expression or another Formula. `where` gives the claim's symbols in
    the formula's parameters. `time_limit` bounds the search for repairs, in seconds; 0 skips it.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> sr.check(r"R = p^3 + 3p^2 q", f, where={"q": "1 - p"})
    holds (proof): the difference reduces to zero
    >>> sr.check(r"p^{3} + 3p^{2}(1 + p)", f)
    refuted (numeric): the claim differs from the formula
      counterexample: at p = 0.5 the claim gives 1.25, and the right value is 0.5
      repair: change the sign before p to - in 1 + p
    """
    _require_formula(formula, "check(claim, formula)")
    if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real) or not time_limit >= 0:
        raise ModelError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
    judge = Judge(formula._program, formula._conditions, formula._query.names)
    checker = Checker(judge, formula._notation, _mapping(where, "where="), float(time_limit))
    if isinstance(claim, str):
        return checker.of_text(claim)
    if isinstance(claim, Formula):
        return checker.of_program(claim._program)
    if isinstance(claim, sympy.Eq):
        claim = claim.rhs
    infinite = isinstance(claim, Expr) and claim is sympy.oo
    return checker.of_program(Program((), claim if infinite else ValueReader().read(claim, "the claim")))


def check_value(
    printed: object, formula: Formula, values: Mapping[Any, object] | None = None
) -> ValueVerdict:
    """Whether a printed number is right to its digits; if wrong, the slips in one input that would give it.

    Give the number as text, so that trailing zeros count. `values` has a number for each parameter.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> sr.check_value("0.97", f, {"p": 0.9})
    right: printed 0.97, computed 0.972
    >>> sr.check_value("0.216", f, {"p": 0.8})
    wrong: printed 0.216, computed 0.896
      repair: p = 0.3 for 0.8 (one digit) gives 0.216
    """
    _require_formula(formula, "check_value(printed, formula, values)")
    number, program = Printed.read(printed), formula._program
    point, typed = _inputs(_mapping(values, "values"), Vocabulary(formula._query.names))
    if missing := parameter_order(program.names - point.keys()):
        raise ModelError(f"values has no number for {listing(missing)}")
    return ValueJudge(number, program, formula._conditions, point).verdict(typed)


def _require_formula(formula: object, usage: str) -> None:
    if not isinstance(formula, Formula):
        raise ModelError(
            f"in {usage}, formula must be a derived Formula such as sr.reliability(system), "
            f"not {type(formula).__name__}"
        )


def _mapping(given: Any, role: str) -> Mapping[object, object]:
    if given is not None and not hasattr(given, "items"):
        raise ModelError(f"{role} must be a mapping of names to values, not {type(given).__name__}")
    return {} if given is None else dict(given.items())


def _inputs(values: Mapping[object, object], vocabulary: Vocabulary) -> tuple[Point, dict[str, str]]:
    """The exact values, and the text of those that were typed."""
    point: Point = {}
    typed = {}
    for key, value in values.items():
        spelling = str(getattr(key, "name", key))
        names = vocabulary.matches(spelling)
        if len(names) != 1:
            raise ModelError(unknown("parameter", spelling, vocabulary.names))
        if names[0] in point:
            raise ModelError(f"the parameter {names[0]!r} is given twice")
        if isinstance(value, str):
            value = typed[names[0]] = re.sub(r"^([-+]?[0-9]+),([0-9]+)$", r"\1.\2", value.strip())
        point[names[0]] = ValueReader().read(value, f"the value of {names[0]}")
        if point[names[0]].free_symbols:
            raise ModelError(f"the value of {names[0]} must be a number, not {value}")
    return point, typed

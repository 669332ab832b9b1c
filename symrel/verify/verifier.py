"""Holding a delivered formula against its definition, as strongly as its size allows."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from mpmath import mp

from symrel.algebra.conditions import Point
from symrel.algebra.identity import prove_equal
from symrel.algebra.record import Record
from symrel.errors import TooLargeError, counted
from symrel.progress import track
from symrel.verify.comparison import DIGITS, NoValue, Refuted, compare_formula, compare_function
from symrel.verify.oracle import NumericOracle, Structure, SymbolicOracle
from symrel.verify.points import edge_points, inner_points
from symrel.verify.problem import Delivered, OutOfReach, Problem
from symrel.verify.quantities.definition import quantity_of
from symrel.verify.sampling import verify_by_sampling
from symrel.verify.states import ExactStructure
from symrel.verify.submodels import submodel_of
from symrel.verify.verdict import Method, Verdict

_COSTLIEST_INTEGRAND = 1_500


def verify(delivered: Delivered) -> Verdict:
    """The verdict of the strongest check within reach. TooLargeError where none that could fail is."""
    method: Method = "numeric"
    try:
        with mp.workdps(40):
            points = list(inner_points(delivered))
            try:
                return _verify_exactly(delivered, points)
            except TooLargeError as error:
                method, obstacle = "sampled", error
            return verify_by_sampling(delivered, points)
    except Refuted as refuted:
        return Verdict(False, method, refuted.detail, refuted.counterexample)
    except OutOfReach as error:
        raise TooLargeError(f"this formula cannot be verified: {obstacle}, and {error}") from None


def _verify_exactly(delivered: Delivered, points: Sequence[Point]) -> Verdict:
    problem, quantity = delivered.problem, quantity_of(delivered.problem.quantity)
    states = _exact_structure(problem)
    oracles = [_oracle(problem.at(point), states) for point in points]
    integrals = quantity.integrals + max(oracle.integrals for oracle in oracles)
    if integrals > 1 or (integrals and states and states.cost > _COSTLIEST_INTEGRAND):
        raise OutOfReach("its integrals are too costly in high precision")
    proved = states is not None and _proved(delivered, states)
    digits, function_seen = DIGITS, False
    for point, oracle in track(list(zip(points, oracles, strict=True)), "Verifying"):
        correct, agreeing = compare_formula(delivered, point, quantity, oracle)
        digits = min(digits, agreeing)
        function_seen |= compare_function(delivered, point, float(correct)) is not None
        # A proof is of the formula alone. The function beside it still needs a point.
        if proved and function_seen:
            break
    for point in edge_points(delivered, points[0]):
        # On an edge the quantity may have no value, or none within reach. The verdict counts no such point.
        with suppress(NoValue, TooLargeError):
            correct, _ = compare_formula(delivered, point, quantity, _oracle(problem.at(point), states))
            compare_function(delivered, point, float(correct))
    detail = _detail(problem, states, points, None if proved else digits)
    if not function_seen:
        detail += "; in floating point it loses its digits there, so functions fall back on the formula"
    return Verdict(True, "proof" if proved else "numeric", detail)


def _exact_structure(problem: Problem) -> ExactStructure | None:
    """None where the problem has no gates to enumerate."""
    if problem.structure is None or isinstance(problem.structure, Record):
        return None
    if (states := ExactStructure.of(problem.structure)) is None:
        raise OutOfReach("the system is too large to enumerate")
    return states


def _oracle(problem: Problem, states: Structure | None) -> NumericOracle:
    return NumericOracle(
        problem, submodel_of(problem.structure) if isinstance(problem.structure, Record) else states
    )


def _proved(delivered: Delivered, states: ExactStructure) -> bool:
    try:
        oracle = SymbolicOracle(delivered.problem, states)
        defined = oracle.program(quantity_of(delivered.problem.quantity).exact(oracle))
    except (OutOfReach, ZeroDivisionError):
        return False
    return prove_equal(delivered.program, defined, delivered.written_conditions)


def _detail(
    problem: Problem, states: ExactStructure | None, points: Sequence[Point], digits: int | None
) -> str:
    """What was checked, in words. There are no `digits` for a proof."""
    where = f"at {len(points)} points" if points[0] else "at the values given"
    if isinstance(problem.structure, Record):
        where = f"for {counted(len(points), 'concrete size')}"
    if states is None:
        return f"it agrees with the definition to {digits} digits {where}"
    summed = (
        f"all {2 ** len(problem.laws):,} states"
        if states.enumerated
        else "the states of each independent part"
    )
    if digits is not None:
        return f"it agrees to {digits} digits with the definition, summed over {summed}, {where}"
    if quantity_of(problem.quantity).integrals:
        summed += " and integrated term by term"
    return f"it is identical to the definition, summed over {summed}"

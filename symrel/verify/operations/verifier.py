"""Holding the result of an operation against its definition, once its operands have been verified."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra.conditions import Point, Sampler, conditions_on
from symrel.algebra.evaluate import UndefinedError
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError, TooLargeError, counted
from symrel.verify.comparison import Refuted, compare_function
from symrel.verify.operations.definition import (
    OperationDefinition,
    OperationProblem,
    agree,
    at,
    operation_of,
    value_of,
)
from symrel.verify.points import inner_points
from symrel.verify.problem import Delivered
from symrel.verify.sizes import program_at
from symrel.verify.verdict import Method, Verdict

_WEAKEST_FIRST: tuple[Method, ...] = ("sampled", "numeric", "proof")
_POINTS, _POINTS_WITH_CASES, _MOST_TRIES = 3, 8, 16
_DIGITS, _LARGEST_SIZE = 36, 100


def verify_operation(
    delivered: Delivered, problem: OperationProblem, of_operands: Iterable[Verdict]
) -> Verdict:
    """The verdict is no stronger than that on any operand. TooLargeError where nothing can be checked."""
    verdicts = []
    for verdict in of_operands:
        if not verdict.holds:
            return verdict
        verdicts.append(verdict)
    definition = operation_of(problem)
    try:
        with mp.workdps(_DIGITS + 10):
            detail = _checked_in_numbers(delivered, definition)
    except Refuted as refuted:
        return Verdict(False, "numeric", refuted.detail, refuted.counterexample)
    weakest, proof = _weakest(verdicts), definition.proof(delivered)
    method = "numeric" if weakest.method == "proof" and not proof else weakest.method
    which = "the formula" if len(verdicts) == 1 else f"the least certain of the {len(verdicts)} formulas"
    return Verdict(True, method, f"{proof or detail}; and for {which} that it comes from, {weakest.detail}")


def verify_at_sizes(
    delivered: Delivered, count: Expr, at_size: Callable[[Point], tuple[Delivered, Verdict]]
) -> Verdict:
    """A result for any number of unlike parts must be, at some sizes, the verified result for that size."""
    names = [symbol.name for symbol in count.free_symbols]
    sampler = Sampler(names, conditions_on(names, delivered.written_conditions))
    candidates = (dict.fromkeys(names, sympy.Integer(size)) for size in range(2, _LARGEST_SIZE))
    verdicts = {}
    for sizes in islice(filter(sampler.allows, candidates), _POINTS):
        derived, verdict = at_size(sizes)
        if not verdict.holds:
            return verdict
        verdicts[str(at(count, sizes))] = verdict
        general = program_at(delivered.program, {sympy.Symbol(name): size for name, size in sizes.items()})
        point = Sampler(derived.names | general.names, derived.written_conditions).point()
        with mp.workdps(_DIGITS):
            claimed, correct = (value_of(program, point, _DIGITS) for program in (general, derived.program))
            if not agree(claimed, correct, _DIGITS // 2):
                refuted = Refuted("formula", sizes | point, claimed, correct)
                return Verdict(False, "numeric", refuted.detail, refuted.counterexample)
    if not verdicts:
        raise TooLargeError(f"this formula cannot be verified: no small size was found for n = {count}")
    weakest = _weakest(verdicts.values())
    detail = f"it was checked for {counted(len(verdicts), 'concrete size')} (n = {', '.join(verdicts)})"
    return Verdict(
        True,
        "numeric" if weakest.method == "proof" else weakest.method,
        f"{detail}; at one of them {weakest.detail}",
    )


def _weakest(verdicts: Iterable[Verdict]) -> Verdict:
    return min(verdicts, key=lambda verdict: _WEAKEST_FIRST.index(verdict.method))


def _checked_in_numbers(delivered: Delivered, definition: OperationDefinition) -> str:
    wanted = _POINTS_WITH_CASES if delivered.program.has(IfPositive, sympy.Min, sympy.Max) else _POINTS
    findings, obstacle = [], "it has no value at any point that was tried"
    for point in _points(delivered, definition):
        try:
            claimed = value_of(delivered.program, point, _DIGITS)
            findings.append(definition.check(point, claimed))
        except UndefinedError:
            continue
        except TooLargeError as error:
            obstacle = str(error)
            continue
        if not mp.isfinite(claimed) or math.isfinite(float(claimed)):
            compare_function(delivered, point, float(claimed))
        if len(findings) == wanted:
            break
    if not findings:
        raise TooLargeError(f"this formula cannot be verified: {obstacle}")
    return findings[0] + (f", at {counted(len(findings), 'point')}" if delivered.names else "")


def _points(delivered: Delivered, definition: OperationDefinition) -> Iterator[Point]:
    """First those at which a formula inside it was verified, since their times are telling; then others."""
    if not delivered.names:
        yield {}
        return
    sampler = Sampler(delivered.names, delivered.written_conditions)
    for own in islice(inner_points(definition.problem.origin), _POINTS):
        with suppress(ModelError):
            yield _suited(sampler, definition, sampler.point(fixed=own))
    for attempt in range(_MOST_TRIES):
        with suppress(ModelError):
            yield _suited(sampler, definition, sampler.point(spread=(3, 30, 3000)[attempt % 3]))


def _suited(sampler: Sampler, definition: OperationDefinition, point: Point) -> Point:
    better = definition.suited(point)
    return better if sampler.allows(better) else point

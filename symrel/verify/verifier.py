"""Holding a delivered formula against its definition, as strongly as its size allows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy
from mpmath import mp

from symrel.algebra.conditions import Point, Sampler
from symrel.algebra.identity import prove_equal
from symrel.algebra.record import Record
from symrel.errors import TooLargeError, counted
from symrel.progress import track
from symrel.verify import numerics
from symrel.verify.comparison import DIGITS, Refuted, compare_formula, compare_function
from symrel.verify.laws.definition import law_of
from symrel.verify.oracle import NumericOracle, Structure, SymbolicOracle
from symrel.verify.problem import Delivered, OutOfReach, Problem
from symrel.verify.quantities.definition import quantity_of
from symrel.verify.sampling import verify_by_sampling
from symrel.verify.states import ExactStructure
from symrel.verify.submodels import submodel_of
from symrel.verify.verdict import Method, Verdict

_LEVELS = (0.9, 0.6, 0.3, 0.8, 0.5)  # The mean reliability of the components at each point.
_POINTS = 3
_LAWS_THAT_SET_THE_TIME = 6
_COSTLIEST_INTEGRAND = 1_500


def verify(delivered: Delivered) -> Verdict:
    """The verdict of the strongest check within reach. TooLargeError where none that could fail is."""
    points = list(_points(delivered))
    method: Method = "numeric"
    try:
        with mp.workdps(40):
            try:
                return _verify_exactly(delivered, points)
            except TooLargeError:
                if delivered.problem.structure is None:
                    raise
            method = "sampled"
            return verify_by_sampling(delivered, points)
    except Refuted as refuted:
        return Verdict(False, method, refuted.detail, refuted.counterexample)
    except OutOfReach as reason:
        raise TooLargeError(f"this formula cannot be verified: {reason}") from None


def _points(delivered: Delivered) -> Iterator[Point]:
    """Seeded points inside the conditions, at times when the components are neither all new nor all dead."""
    problem, sampler = delivered.problem, Sampler(delivered.names, delivered.written_conditions)
    # A sub-model gets more points, since each may be of another size.
    count = len(_LEVELS) if isinstance(problem.structure, Record) else _POINTS
    for level in _LEVELS[: count if delivered.names else 1]:
        point = sampler.point()
        if (
            problem.time == sympy.Symbol("t")
            and 1e-200 < (time := _typical_time(problem.at(point), level)) < 1e200
        ):
            timely = point | {"t": sympy.Rational(f"{float(time):.3g}")}
            point = timely if sampler.allows(timely) else point
        yield point


def _typical_time(problem: Problem, level: float) -> numerics.Real:
    """When the mean reliability of some of the components has fallen to `level`; 0 if none has a life."""
    timed = [law for law in map(law_of, dict.fromkeys(problem.laws.values())) if law.timed]
    laws = [law.parts[0] if law.integrals else law for law in timed[:_LAWS_THAT_SET_THE_TIME]]
    return numerics.falling_to(lambda time: sum(law.survival(time) for law in laws), level * len(laws), 20)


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

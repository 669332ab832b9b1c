"""Holding a delivered formula against its definition, as strongly as its size allows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain

import sympy
from mpmath import mp

from symrel.algebra.conditions import Point
from symrel.algebra.identity import prove_equal
from symrel.algebra.record import Record
from symrel.errors import TooLargeError, counted
from symrel.model.structure import SubmodelRecord
from symrel.progress import track
from symrel.verify.comparison import DIGITS, NoValue, Refuted, compare_formula, compare_function
from symrel.verify.layout import Layout
from symrel.verify.oracle import NumericOracle, SymbolicOracle
from symrel.verify.points import edge_points, inner_points
from symrel.verify.problem import Delivered, OutOfReach, Problem
from symrel.verify.quantities.definition import quantity_of
from symrel.verify.reduction import order_matters, reduced
from symrel.verify.repair_points import ends_of_ranges, stiff_points
from symrel.verify.sampling import verify_by_sampling
from symrel.verify.sizes import at_several_sizes, at_small_sizes, names_in_sizes, unlike_parts, with_few_units
from symrel.verify.states import ExactStructure
from symrel.verify.submodels import levels_of, submodel_of, with_units, without_listing
from symrel.verify.verdict import Method, Verdict

_COSTLIEST_INTEGRAND = 1_500


def verify(delivered: Delivered) -> Verdict:
    """The verdict of the strongest check within reach. TooLargeError where none that could fail is."""
    if parts := unlike_parts(delivered.problem):
        return _verify_at_several_sizes(at_several_sizes(delivered, parts), parts)
    problem = delivered.problem
    if names_in_sizes(problem) and order_matters(problem, layout := Layout.of(problem)):
        crews = max((pool.crews for pool in layout.pools), default=0)
        return _verify_at_several_sizes(at_small_sizes(delivered, crews), levels_of(problem.structure)[0])
    method: Method = "numeric"
    try:
        with mp.workdps(40):
            points = list(inner_points(with_few_units(delivered)))
            try:
                return _verify_exactly(delivered, points)
            except TooLargeError as error:
                method, obstacle = "sampled", error
            return verify_by_sampling(delivered, points)
    except Refuted as refuted:
        return Verdict(False, method, refuted.detail, refuted.counterexample)
    except OutOfReach as error:
        raise TooLargeError(f"this formula cannot be verified: {obstacle}, and {error}") from None


def _verify_at_several_sizes(sizes: Iterable[tuple[Point, Delivered]], parts: SubmodelRecord) -> Verdict:
    """The weakest of the verdicts at each size. Proofs for a few sizes are no proof for all."""
    verdicts, counts = [], dict[str, None]()
    for point, at_size in sizes:
        counts[str(parts.substituted({sympy.Symbol(name): x for name, x in point.items()})["n"])] = None
        verdicts.append(verdict := verify(at_size))
        if example := verdict.counterexample:
            return replace(verdict, counterexample=replace(example, point=point | example.point))
    if not verdicts:
        raise TooLargeError(f"this formula cannot be verified: no small size was found for n = {parts['n']}")
    weakest = max(reversed(verdicts), key=lambda x: ("proof", "numeric", "sampled").index(x.method))
    which = f"{counted(len(verdicts), 'concrete size')} (n = {', '.join(counts)})"
    if weakest.method == "proof":
        return Verdict(True, "numeric", f"it is identical to the definition for {which}")
    return Verdict(True, weakest.method, f"it was checked for {which}; at one of them {weakest.detail}")


def _verify_exactly(delivered: Delivered, points: Sequence[Point]) -> Verdict:
    problem, quantity = delivered.problem, quantity_of(delivered.problem.quantity)
    oracle_of = _Oracles()
    oracles = [oracle_of(problem.at(point)) for point in points]
    states = None if isinstance(problem.structure, Record) else oracle_of.states(oracles[0].layout)
    integrals = quantity.integrals + max(oracle.integrals for oracle in oracles)
    if integrals > 1 or (
        integrals and states and states.cost * oracles[0].layout.joint_outcomes > _COSTLIEST_INTEGRAND
    ):
        raise OutOfReach("its integrals are too costly in high precision")
    proved = states is not None and _proved(delivered, oracle_of)
    digits, function_seen = DIGITS, False
    for point, oracle in track(list(zip(points, oracles, strict=True)), "Verifying"):
        correct, agreeing = compare_formula(delivered, point, quantity, oracle)
        digits = min(digits, agreeing)
        function_seen |= compare_function(delivered, point, correct) is not None
        # A proof is of the formula alone. The function beside it still needs a point.
        if proved and function_seen:
            break
    for point in chain(edge_points(delivered, points[0]), ends_of_ranges(delivered, points[0])):
        _compared_on_edge(delivered, point, oracle_of)
    stiff = [_compared_on_edge(delivered, point, oracle_of) for point in stiff_points(delivered, points[0])]
    detail = _detail(problem, states, oracles[0], points, None if proved else digits)
    if any(stiff):
        detail += "; it also holds where failures are a billion times rarer"
    if not function_seen:
        detail += "; in floating point it loses its digits there, so functions fall back on the formula"
    return Verdict(True, "proof" if proved else "numeric", detail)


def _compared_on_edge(delivered: Delivered, point: Point, oracle_of: _Oracles) -> bool:
    """On an edge the quantity may have no value, or none within reach. That gives False."""
    problem = delivered.problem
    with suppress(NoValue, TooLargeError):
        correct, _ = compare_formula(
            delivered, point, quantity_of(problem.quantity), oracle_of(problem.at(point))
        )
        compare_function(delivered, point, correct)
        return True
    return False


class _Oracles:
    """Makes the oracle for each point. A structure that is the same at all of them is enumerated once."""

    def __init__(self) -> None:
        self._enumerated = cache(ExactStructure.of)

    def __call__(self, problem: Problem) -> NumericOracle:
        if isinstance(problem.structure, Record) and problem.components:
            if counted_copies := without_listing(problem):
                return NumericOracle(*counted_copies)
            problem = with_units(problem)
        layout = reduced(problem)
        if isinstance(layout.structure, Record):
            return NumericOracle(problem, submodel_of(layout.structure), layout)
        return NumericOracle(problem, self.states(layout), layout)

    def states(self, layout: Layout) -> ExactStructure | None:
        """None where the layout has no gates to enumerate."""
        if layout.structure is None or isinstance(layout.structure, Record):
            return None
        if (states := self._enumerated(layout.structure)) is None:
            raise OutOfReach("the system is too large to enumerate")
        return states


def _proved(delivered: Delivered, oracles: _Oracles) -> bool:
    try:
        layout = reduced(delivered.problem)
        oracle = SymbolicOracle(delivered.problem, oracles.states(layout), layout)
        defined = oracle.program(quantity_of(delivered.problem.quantity).exact(oracle))
    except (OutOfReach, ZeroDivisionError):
        return False
    return prove_equal(delivered.program, defined, delivered.written_conditions)


def _detail(
    problem: Problem,
    states: ExactStructure | None,
    oracle: NumericOracle,
    points: Sequence[Point],
    digits: int | None,
) -> str:
    """What was checked, in words. There are no `digits` for a proof."""
    where = f"at {len(points)} points" if points[0] else "at the values given"
    if isinstance(problem.structure, Record):
        sizes = {_sizes_of(problem.at(point)) for point in points}
        where = f"for {counted(len(sizes), 'concrete size')}"
    if states is None:
        return f"it agrees with the definition to {digits} digits {where}"
    how = _how_summed(states, oracle.layout)
    if digits is not None:
        return f"it agrees to {digits} digits with the definition, {how}, {where}"
    if quantity_of(problem.quantity).integrals and not oracle.only_chain:
        how += " and integrated term by term"
    return f"it is identical to the definition, {how}"


def _how_summed(states: ExactStructure, layout: Layout) -> str:
    if not (sizes := layout.chain_sizes):
        which = (
            f"all {2**states.size:,} states" if states.enumerated else "the states of each independent part"
        )
        return f"summed over {which}"
    largest = counted(max(sizes), "state")
    chains = (
        f"a Markov chain of {largest}"
        if len(sizes) == 1
        else f"{len(sizes):,} Markov chains of up to {largest}"
    )
    is_all = len(layout.laws) + len(layout.ties) == len(sizes)
    return f"solved as {chains}" if is_all else f"solved as {chains} and summed over the states of the rest"


def _sizes_of(problem: Problem) -> tuple[object, ...]:
    return tuple(level.values for level in levels_of(problem.structure))

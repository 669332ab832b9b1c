"""The checks for a system that is too large to enumerate: simulations, and exact slices of its states."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence

import numpy as np
import sympy
from sympy import Expr

from symrel.algebra.conditions import Point
from symrel.algebra.evaluate import evaluate
from symrel.algebra.record import Record
from symrel.model.structure import Node, bottom_up
from symrel.progress import track
from symrel.verify.comparison import UNDERFLOW, Refuted, compare_function
from symrel.verify.dependences import dependence_of
from symrel.verify.dynamic.chains import suits_a_chain
from symrel.verify.dynamic.simulation import DynamicLives
from symrel.verify.history_simulations import AtOneTime, InTheLongRun, ToFirstFailure
from symrel.verify.laws.definition import law_of
from symrel.verify.layout import Layout
from symrel.verify.numerics import real
from symrel.verify.oracle import NumericOracle
from symrel.verify.points import has_light_tails
from symrel.verify.problem import Delivered, OutOfReach, Problem
from symrel.verify.quantities.definition import quantity_of
from symrel.verify.reduction import laid_out, order_matters
from symrel.verify.repair_points import ever_rarer_failures
from symrel.verify.simulation import Estimate, Simulation
from symrel.verify.states import TruthTable, working
from symrel.verify.submodels import with_units
from symrel.verify.verdict import Verdict

_SLICES, _SLICE_SIZE = 6, 12
_LARGEST_EVALUATED = 120  # With more components than this, only the floating-point function is checked.
_PAST_THE_TIME = 1.1  # A density counts the failures on both sides of its time.
_TWIN_RISKS = ("0.5", "0.3", "0.7", "0.1", "0.9", "0.03", "0.97", "0.01", "0.002", "0.0002")


def verify_by_sampling(delivered: Delivered, points: Sequence[Point]) -> Verdict:
    if delivered.problem.structure is None:
        raise OutOfReach("there is no system to simulate")
    if not all(has_light_tails(delivered.problem.at(point), factor=1) for point in points[:2]):
        raise OutOfReach("a simulation cannot tell whether a heavy tail leaves a moment finite")
    quantity, facts = quantity_of(delivered.problem.quantity), []
    rarer = list(ever_rarer_failures(delivered, points[0]))
    estimates = _while_telling(delivered, [points[0], *rarer]) if rarer else _at_two(delivered, points)
    telling = [estimate for estimate in estimates if estimate.telling]
    if rarer and len(telling) > 1:
        where = f"at {len(telling)} points with ever rarer failures"
        facts.append(f"{where} it agrees, at worst {_within(max(telling, key=_relative_margin))}")
    elif telling:
        facts.append(f"it agrees {_within(min(telling, key=_relative_margin))}")
    elif _has_a_twin(delivered.problem.at(points[0])) and (twin := _twin(delivered, points[0])):
        facts.append(
            "the events are too rare to simulate, so the same derivation was made with less reliable "
            f"components; that agrees {_within(twin)}"
        )
    if quantity.is_a_probability and _right_on_slices(delivered):
        facts.append(f"it is right on {_SLICES} slices of {2**_SLICE_SIZE:,} states each")
    if not facts:
        raise OutOfReach("a simulation is too coarse to tell")
    return Verdict(True, "sampled", "; ".join(facts))


def _at_two(delivered: Delivered, points: Sequence[Point]) -> list[Estimate]:
    numbered = enumerate(track(points[:2], "Simulating"))
    return [_simulated(delivered, point, seed, with_formula=seed == 0) for seed, point in numbered]


def _while_telling(delivered: Delivered, points: Sequence[Point]) -> list[Estimate]:
    """The estimates at ever rarer failures, until those are too rare to be seen."""
    estimates: list[Estimate] = []
    for seed, point in enumerate(track(points, "Simulating")):
        has_told = any(estimate.telling for estimate in estimates)
        try:
            estimates.append(_simulated(delivered, point, seed, with_formula=True))
        except OutOfReach:
            if not has_told:
                raise
            break
        if has_told and not estimates[-1].telling:
            break
    return estimates


def _has_a_twin(problem: Problem) -> bool:
    """Fixed probabilities know nothing of the order of events, so their derivation would be another."""
    return not (quantity_of(problem.quantity).needs_lifetimes or order_matters(problem, laid_out(problem)))


def _relative_margin(estimate: Estimate) -> float:
    return estimate.margin / abs(estimate.value)


def _within(estimate: Estimate) -> str:
    if estimate.value == math.inf:
        return f"with a simulation of {estimate.draws:,} systems, some of which never fail"
    return f"within {_relative_margin(estimate):.2%} with a simulation of {estimate.draws:,} systems"


def _simulated(delivered: Delivered, point: Point, seed: int, with_formula: bool = False) -> Estimate:
    """The function is held against a simulation, and the formula against both."""
    problem = delivered.problem.at(point)
    quantity = quantity_of(problem.quantity)
    with np.errstate(all="ignore"):
        estimate = quantity.simulated(simulation_of(problem, seed))
    if estimate.margin == math.inf:
        return estimate
    if estimate.value < math.inf and Layout.of(problem).dynamic_gates and delivered.number(point) == math.inf:
        raise OutOfReach("no simulated system became fail-safe, which may only be too rare to be seen")
    number = compare_function(delivered, point, estimate.value, estimate.margin)
    if number is None or (with_formula and len(problem.laws) <= _LARGEST_EVALUATED):
        digits = 4 if _integrals_in(problem) + quantity.integrals > 1 else 11
        written, rounding = float(evaluate(delivered.program, point, digits)), 10.0 ** (2 - digits)
        as_function = number is None or math.isclose(written, number, rel_tol=rounding, abs_tol=UNDERFLOW)
        as_simulated = math.isclose(written, estimate.value, rel_tol=rounding, abs_tol=estimate.margin)
        if not (as_function and as_simulated):
            raise Refuted("formula", point, written, estimate.value)
    return estimate


def simulation_of(problem: Problem, seed: int) -> Simulation:
    problem, quantity = with_units(problem), quantity_of(problem.quantity)
    if not order_matters(problem, layout := laid_out(problem)):
        return Simulation(problem, seed, layout)
    if layout.dynamic_gates:
        return DynamicLives(problem, seed, layout)
    if problem.steady:
        return InTheLongRun(problem, seed, layout)
    if not quantity.to_first_failure:
        return AtOneTime(problem, seed, layout)
    if problem.time is None or quantity.integrals:
        return ToFirstFailure(problem, seed, layout, math.inf)
    latest = float(real(problem.time + (quantity.age(problem) or 0)))
    return ToFirstFailure(problem, seed, layout, _PAST_THE_TIME * latest)


def _integrals_in(problem: Problem) -> int:
    of_laws = max(law_of(law).integrals for law in set(problem.laws.values()))
    if Layout.of(problem).dynamic_gates and not all(suits_a_chain(law_of(x)) for x in problem.laws.values()):
        of_laws += 1
    return of_laws + sum(dependence_of(record).integrals for record in problem.dependences)


def _twin(delivered: Delivered, point: Point) -> Estimate | None:
    """The same question of the same structure, with failures common enough to be seen."""
    for risk in map(sympy.Rational, _TWIN_RISKS):
        # The risks differ a little, so that a formula that mixes up two components is caught.
        risks = {name: risk * (20 - index % 5) / 20 for index, name in enumerate(delivered.problem.laws)}
        if (estimate := _simulated(delivered.with_risks(point, risks, risk / 2), {}, seed=1)).telling:
            return estimate
    return None


def _own_symbols(problem: Problem) -> dict[str, Expr] | None:
    """The symbol that is each component's whole law, if every component has one to itself."""
    fixed = {name: law for name, law in problem.laws.items() if law.kind in ("survival", "fails_with")}
    symbols = {name: law.values[0][1] for name, law in fixed.items()}
    distinct = {symbol for symbol in symbols.values() if symbol.is_Symbol and symbol.name != "t"}
    return symbols if len(distinct) == len(problem.laws) and not problem.dependences else None


def _right_on_slices(delivered: Delivered) -> bool:
    """Fix all but a few components as working or failed, and enumerate those few. False if that cannot be."""
    problem, draw = delivered.problem, random.Random(0)
    symbols, structure = _own_symbols(problem), problem.structure
    if not symbols or structure is None or isinstance(structure, Record) or laid_out(problem).dynamic_gates:
        return False
    for _ in range(_SLICES):
        fixed = _slice_at_the_edge(structure, draw.sample(list(symbols), len(symbols)))
        point = {}
        for name, symbol in symbols.items():
            works = sympy.Integer(fixed[name]) if name in fixed else sympy.Rational(draw.randint(1, 63), 64)
            point[symbol.name] = works if problem.laws[name].kind == "survival" else 1 - works
        oracle = NumericOracle(problem.at(point), TruthTable.of(structure, fixed))
        correct = float(quantity_of(problem.quantity).exact(oracle))
        if compare_function(delivered, point, correct) is None or len(symbols) <= _LARGEST_EVALUATED:
            written = float(evaluate(delivered.program, point, 15))
            if not math.isclose(written, correct, rel_tol=1e-13):
                raise Refuted("formula", point, written, correct)
    return True


def _slice_at_the_edge(structure: Node, order: Sequence[str]) -> dict[str, bool]:
    """The components fail in this order. Those around the first that changes the outcome are left free."""
    # In state j the first j components have failed.
    states = {name: (2 << index) - 1 for index, name in enumerate(order)}
    outcomes = working(bottom_up(structure), states, (2 << len(order)) - 1)
    edge = next((j for j in range(len(order)) if (outcomes >> j ^ outcomes >> (j + 1)) & 1), 0)
    start = max(0, min(edge - _SLICE_SIZE // 2, len(order) - _SLICE_SIZE))
    return {
        name: index > edge for index, name in enumerate(order) if not start <= index < start + _SLICE_SIZE
    }

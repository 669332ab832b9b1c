"""Holding a delivered formula against its definition, as strongly as its size allows."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra.conditions import Condition, Point, Sampler
from symrel.algebra.evaluate import UndefinedError, evaluate
from symrel.algebra.identity import prove_equal
from symrel.algebra.program import Program
from symrel.errors import ModelError, TooLargeError
from symrel.laws.formulas import FailsWith, Survival
from symrel.model.query import Query
from symrel.model.structure import bottom_up
from symrel.progress import track
from symrel.verify import numerics, reference
from symrel.verify.oracle import (
    MOMENTS,
    OVER_TIME,
    NumericOracle,
    OutOfReach,
    SymbolicOracle,
    integrals_needed,
    without_a_system,
)
from symrel.verify.simulation import Estimate, Simulation
from symrel.verify.states import ExactStructure, TruthTable, working
from symrel.verify.termwise import TermwiseOracle
from symrel.verify.verdict import Counterexample, Verdict

_DIGITS = 25
_FEWEST_DIGITS = 12
_POINTS = 3
_SLICES, _SLICE_SIZE = 6, 12
_LARGEST_PROGRAM = 120  # components; past that, sampling checks the numeric function alone


class Delivered(Protocol):
    """What the user gets: the written formula, and the floating-point function beside it."""

    query: Query
    conditions: tuple[Condition, ...]

    @property
    def program(self) -> Program: ...
    def number(self, point: Mapping[str, Expr]) -> float: ...
    def asked_of(self, query: Query) -> Delivered: ...


class _Refuted(Exception):
    def __init__(self, what: str, point: Point, claimed: Any, correct: Any) -> None:
        self.detail = f"the {what} disagrees with the definition"
        self.counterexample = Counterexample(
            point, *(sympy.sympify(x, strict=True) for x in (claimed, correct))
        )


def verify(delivered: Delivered) -> Verdict:
    """TooLargeError where no check that could fail is within reach."""
    points = list(_points(delivered))
    for method, check in (("numeric", _exactly), ("sampled", _by_sampling)):
        try:
            with mp.workdps(40):
                return check(delivered, points)
        except _Refuted as refuted:
            return Verdict(False, method, refuted.detail, refuted.counterexample)  # type: ignore[arg-type]
        except OutOfReach as error:
            reason = error
    raise TooLargeError(f"this formula cannot be verified: {reason}")


def _at(query: Query, point: Point) -> Query:
    return query.substituted({sympy.Symbol(name): value for name, value in point.items()})


def _points(delivered: Delivered) -> Iterator[Point]:
    """Seeded points inside the conditions, at times when the components are neither all new nor all dead."""
    query = delivered.query
    sampler = Sampler(query.names, delivered.conditions)
    family = query.subject and query.system.family
    for level in (0.9, 0.6, 0.3, 0.8, 0.5)[: 5 if family and query.names else _POINTS if query.names else 1]:
        point = sampler.point()
        if query.time == sympy.Symbol("t") and query.system.timed:
            time = _typical_time(_at(query, point), level)
            if 1e-200 < time < 1e200 and sampler.allows(
                better := point | {"t": sympy.Rational(f"{float(time):.3g}")}
            ):
                point = better
        yield point


def _typical_time(query: Query, level: float) -> Any:
    """When the components' mean reliability has fallen to `level`."""
    timed = [law for law in dict.fromkeys(query.system.laws.values()) if law.timed][:6]
    simple = [law.parts[0] if reference.integrals_in(law) else law for law in timed]
    return numerics.falling_to(
        lambda x: sum(reference.survival(law, x) for law in simple), level * len(simple), 20
    )


def _defined(query: Query, structure: ExactStructure | None, hint: Any) -> Any:
    return NumericOracle(query, structure, hint).value() if query.subject else without_a_system(query)


def _exactly(delivered: Delivered, points: Sequence[Point]) -> Verdict:
    query = delivered.query
    if query.subject is None:
        digits = min(_compare(delivered, x, partial(_defined, _at(query, x), None), False) for x in points)
        return Verdict(True, "numeric", f"it agrees with the definition to {digits} digits {_where(points)}")
    shared = None if query.system.family else ExactStructure.of(query.system.structure)
    if not (shared or query.system.family):
        raise OutOfReach("the system is too large to enumerate")
    integrals = max(integrals_needed(_at(query, point)) for point in points)
    if integrals > 1 or (integrals and shared and shared.cost > 1_500):
        raise OutOfReach("its integrals are too costly in high precision")
    proved = shared is not None and _proved(delivered, shared)
    digits = _DIGITS
    for point in track(points[:1] if proved else points, "Verifying"):
        asked = _at(query, point)
        structure = shared or (None if asked.system.family else ExactStructure.of(asked.system.structure))
        digits = min(digits, _compare(delivered, point, partial(_defined, asked, structure), bool(integrals)))
    if query.system.family:
        return Verdict(
            True,
            "numeric",
            f"it agrees with the definition to {digits} digits for {len(points)} concrete "
            f"size{'s' * (len(points) > 1)}",
        )
    how = (
        f"all {2 ** len(query.system.components):,} states"
        if shared and shared.enumerated
        else "the states of each independent part"
    )
    if proved:
        how += " and integrated term by term" * (query.quantity in MOMENTS)
        return Verdict(True, "proof", f"it is identical to the definition, summed over {how}")
    return Verdict(
        True,
        "numeric",
        f"it agrees to {digits} digits with the definition, summed over {how}, {_where(points)}",
    )


def _where(points: Sequence[Point]) -> str:
    return f"at {len(points)} points" if points[0] else "at the values given"


def _proved(delivered: Delivered, structure: ExactStructure) -> bool:
    kind = TermwiseOracle if delivered.query.quantity in MOMENTS else SymbolicOracle
    try:
        defined = kind(delivered.query, structure).program()
    except (OutOfReach, ZeroDivisionError):
        return False
    return prove_equal(delivered.program, defined, delivered.conditions)


def _compare(delivered: Delivered, point: Point, oracle: Callable[[Any], Any], slow: bool) -> int:
    """The digits to which both delivered forms agree with the oracle at a point."""
    try:
        written = evaluate(delivered.program, point, _DIGITS + 4)
    except UndefinedError:
        written = sympy.nan
    claimed = mp.mpf(written) if written.is_finite else mp.mpf(float(written))
    found: list[Any] = []
    # The oracle subtracts freely, so a disagreement counts only once more digits have not cured it.
    for precision in (40, 110, 400) if slow else (50, 400, 3000):
        with mp.workdps(precision):
            try:
                found.append(+mp.mpf(oracle(claimed if mp.isfinite(claimed) else None)))
            except ZeroDivisionError:
                found.append(mp.inf if delivered.query.quantity == "rrw" else mp.nan)
        digits = _agreement(claimed, found[-1])
        if claimed == 0 and len(found) > 1 and abs(found[-1]) < mp.mpf(10) ** (-precision * 0.8):
            return _DIGITS
        if digits >= _DIGITS or (
            slow and len(found) > 1 and found[-1] and _agreement(*found[-2:]) >= _FEWEST_DIGITS
        ):
            break
    if mp.isnan(found[-1]):
        raise ModelError("the quantity has no value at the point, so there is nothing to verify")
    # An oracle that differentiates an integral, or integrates over a kink, has fewer digits of its own.
    own = _agreement(*found[-2:]) if slow and len(found) > 1 else _DIGITS
    rough = slow and delivered.query.quantity in ("density", "hazard")
    if digits < max(_FEWEST_DIGITS, min(15 if rough else _DIGITS, own - 2 if own < _DIGITS else own)):
        raise _Refuted("formula", point, written, found[-1])
    _compare_function(delivered, point, float(found[-1]), 1e-9 * abs(float(found[-1])) + 1e-300)
    return min(digits, _DIGITS)


def _agreement(a: Any, b: Any) -> int:
    if a == b:
        return 99
    return (
        max(0, int(-mp.log10(abs(a - b) / max(abs(a), abs(b))))) if mp.isfinite(a) and mp.isfinite(b) else 0
    )


def _compare_function(delivered: Delivered, point: Point, value: float, margin: float) -> float:
    """NaN is the function's way to hand a point over to the written formula, so it refutes nothing."""
    number = delivered.number(point)
    if math.isfinite(number) and not abs(number - value) <= margin:
        raise _Refuted("numeric function", point, number, value)
    return number


def _by_sampling(delivered: Delivered, points: Sequence[Point]) -> Verdict:
    query = delivered.query
    estimates = [
        _sampled(delivered, point, index) for index, point in enumerate(track(points[:2], "Simulating"))
    ]
    facts = []
    if telling := [estimate for estimate in estimates if estimate.telling]:
        closest = min(estimate.margin / abs(estimate.value) if estimate.margin else 0 for estimate in telling)
        facts.append(f"it agrees within {closest:.2%} with a simulation of {telling[0].draws:,} systems")
    elif query.quantity not in (*OVER_TIME, "life", "density", "hazard") and (
        twin := _twin(delivered, points[0])
    ):
        facts.append(
            "the events are too rare to simulate, "
            "so the same derivation was made with less reliable components; "
            f"that agrees within {twin.margin / abs(twin.value):.2%} with a simulation "
            f"of {twin.draws:,} systems"
        )
    if query.quantity in ("reliability", "unreliability") and (slices := _slices(delivered)):
        facts.append(f"it is right on {slices} slices of {2**_SLICE_SIZE:,} states each")
    if not facts:
        raise OutOfReach("the system is too large to enumerate, and a simulation too coarse to tell")
    return Verdict(True, "sampled", "; ".join(facts))


def _sampled(delivered: Delivered, point: Point, seed: int) -> Estimate:
    asked = _at(delivered.query, point)
    estimate = Simulation(asked, seed).estimate()
    if estimate.margin == math.inf:
        return estimate
    number = _compare_function(delivered, point, estimate.value, estimate.margin)
    if not math.isfinite(number) or (seed == 0 and len(asked.system.components) <= _LARGEST_PROGRAM):
        digits = 4 if integrals_needed(asked) > 1 else 11
        written = float(evaluate(delivered.program, point, digits))
        near = abs(written - number) <= 10.0 ** (2 - digits) * abs(number) + 1e-300 or not math.isfinite(
            number
        )
        if not (
            near
            and (
                written == estimate.value
                or abs(written - estimate.value) <= estimate.margin + 10.0**-digits * abs(written)
            )
        ):
            raise _Refuted("formula", point, written, estimate.value)
    return estimate


def _twin(delivered: Delivered, point: Point) -> Estimate | None:
    """The same question of the same structure, with failures common enough to be seen."""
    asked = _at(delivered.query, point)
    for percent in (50, 30, 70, 10, 90, 3, 97, 1, 0.2, 0.02):
        risk = sympy.Rational(str(percent)) / 100
        names = asked.system.components
        system = asked.system.symbolic().given(
            {name: FailsWith(risk * (20 - i % 5) / 20) for i, name in enumerate(names)}
        )
        query = replace(
            asked,
            subject=replace(system, load=asked.system.load),
            time=None,
            values=(risk / 2,) * len(asked.values),
        )
        if (estimate := _sampled(delivered.asked_of(query), {}, 1)).telling:
            return estimate
    return None


def _slices(delivered: Delivered) -> int:
    """Where each component has a symbol of its own, fix all but a few at 0 or 1, and enumerate those."""
    system = delivered.query.system
    own = {
        name: law
        for name, law in system.all_laws.items()
        if isinstance(law, Survival | FailsWith) and len(law.names) == 1
    }
    symbols = {
        name: law.probability if isinstance(law, FailsWith) else law.reliability for name, law in own.items()
    }
    if system.load is not None or len({x for x in symbols.values() if x.is_Symbol and x.name != "t"}) < len(
        system.components
    ):
        return 0
    draw, nodes, size = random.Random(0), bottom_up(system.structure), len(system.components)
    for _ in range(_SLICES):
        order = draw.sample(system.components, size)
        # State j has the first j components failed; the slice lies where the outcome first changes.
        outcomes = working(nodes, {name: (2 << i) - 1 for i, name in enumerate(order)}, (2 << size) - 1)
        turn = next((j for j in range(size) if (outcomes >> j ^ outcomes >> (j + 1)) & 1), 0)
        free = order[max(0, min(turn - _SLICE_SIZE // 2, size - _SLICE_SIZE)) :][:_SLICE_SIZE]
        fixed = {name: i > turn for i, name in enumerate(order) if name not in free}
        p = {
            name: sympy.Integer(fixed[name]) if name in fixed else sympy.Rational(draw.randint(1, 63), 64)
            for name in order
        }
        works = TruthTable.of(system.structure, fixed).probability(p, lambda value: value)
        exact = float(works if delivered.query.quantity == "reliability" else 1 - works)
        point = {
            symbols[name].name: 1 - x if isinstance(own[name], FailsWith) else x for name, x in p.items()
        }
        _compare_function(delivered, point, exact, 1e-10 * exact)
        if (
            size <= _LARGEST_PROGRAM
            and abs((written := float(evaluate(delivered.program, point, 15))) - exact) > 1e-13 * exact
        ):
            raise _Refuted("formula", point, written, exact)
    return _SLICES

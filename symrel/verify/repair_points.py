"""More points for a system with repair, spares or common causes: rare failures, and the ends of ranges."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra.conditions import Point, Sampler
from symrel.algebra.record import Record
from symrel.verify.laws.definition import law_of
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.layout import Layout
from symrel.verify.points import at_level, has_value, names_in
from symrel.verify.problem import Delivered, Problem

STIFFNESS = sympy.Integer(10) ** 9
# In the long run a queue goes from empty to full within a narrow range of rates.
_RARER, _RARER_IN_THE_LONG_RUN = ([sympy.Integer(x) ** k for k in range(1, n)] for x, n in ((3, 8), (2, 12)))
_LEVEL = 0.9
_MANY_REPAIRS = 1_000
_MOST_ENDS = 8
_T = sympy.Symbol("t")


def stiff_points(delivered: Delivered, inner: Point) -> Iterator[Point]:
    """Failures are far rarer than repairs: within one repair, after many, and when parts begin to fail."""
    problem, sampler = delivered.problem, Sampler(delivered.names, delivered.written_conditions)
    if not (point := _with_rarer_failures(problem, sampler, inner, STIFFNESS)):
        return
    yield point
    if problem.time == _T:
        later = (point | {"t": point["t"] * factor} for factor in (_MANY_REPAIRS, STIFFNESS))
        yield from filter(sampler.allows, later)


def ever_rarer_failures(delivered: Delivered, inner: Point) -> Iterator[Point]:
    """Where failures swamp the repairs, a simulation sees little of the repairs. It must try further."""
    problem, sampler = delivered.problem, Sampler(delivered.names, delivered.written_conditions)
    for factor in _RARER_IN_THE_LONG_RUN if problem.steady else _RARER:
        if point := _with_rarer_failures(problem, sampler, inner, factor):
            yield at_level(problem, sampler, point, _LEVEL) or point


def _with_rarer_failures(problem: Problem, sampler: Sampler, inner: Point, factor: Expr) -> Point | None:
    """The point with lives longer by about a factor, and the same repairs; None if there is no such point."""
    laws, point = list(dict.fromkeys(problem.laws.values())), inner
    if not (mending := [law for law in laws if law.kind in ("repairable", "markov")]):
        return None
    chains = [law for law in map(law_of, mending) if isinstance(law, ChainLaw)]
    kept = {name for law in mending if law.kind == "repairable" for name in names_in(law.parts[1])}
    kept.update(name for law in chains for name in _names_of_rates(law, onwards=False))
    for name in sorted({name for law in chains for name in _names_of_rates(law, onwards=True)} - kept):
        point = point | {name: inner[name] / factor}
    for life in (law.parts[0] if law.kind == "repairable" else law for law in laws if law.kind != "markov"):
        point = _with_longer_life(life, inner, point, factor, kept)
    return point if point != inner and sampler.allows(point) else None


def _names_of_rates(law: ChainLaw, onwards: bool) -> set[str]:
    """The states are numbered from the start, so a failure leads onwards, and a repair leads back."""
    moves = ((state, *move) for state, row in enumerate(law.chain().moves) for move in row.items())
    rates = {rate for state, target, rate in moves if (target > state) == onwards}
    return {symbol.name for rate in rates for symbol in rate.free_symbols}


def _with_longer_life(life: Record, inner: Point, point: Point, factor: Expr, kept: set[str]) -> Point:
    """Each parameter is tried as a rate and as a time, until the mean life has grown by about the factor."""
    if not (form := law_of(life).stages() or law_of(life).intensity_and_shape()):
        return point
    names = sorted({symbol.name for rate in form for symbol in rate.free_symbols} - kept)

    def mean(values: Point) -> float:
        return float(law_of(life.substituted({sympy.Symbol(x): values[x] for x in names_in(life)})).mean())

    wanted = mean(inner) * float(factor)
    moved = (point | {name: inner[name] * factor**power} for name in names for power in (-1, 1))
    return next((x for x in (point, *moved) if mp.almosteq(mean(x), wanted, 1e-6, 0)), point)


def ends_of_ranges(delivered: Delivered, inner: Point) -> Iterator[Point]:
    """A dormancy, a switch, a chance or a common-cause factor of 0 or 1 takes moves out of a chain."""
    layout, sampler = Layout.of(delivered.problem), Sampler(delivered.names, delivered.written_conditions)
    values = [value for standby in layout.standbys for value in (standby.dormancy, standby.switch)]
    values += [gate.value for gate in layout.dynamic_gates]
    values += [event.share for group in layout.groups for event in group.events]
    names = sorted({symbol.name for value in set(values) for symbol in value.free_symbols})
    moved = (inner | {name: end} for name in names for end in (sympy.S.Zero, sympy.S.One))
    # Where the written formula is 0/0, symrel derives another.
    return islice((x for x in moved if sampler.allows(x) and has_value(delivered.program, x)), _MOST_ENDS)

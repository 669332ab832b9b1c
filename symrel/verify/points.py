"""The values of the parameters at which a formula is verified. They are seeded, and chosen to be telling."""

import math
from collections.abc import Iterator
from itertools import chain, islice, product

import sympy

from symrel.algebra.conditions import Point, Sampler
from symrel.algebra.evaluate import evaluate
from symrel.algebra.program import Program
from symrel.algebra.record import Record
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.verify import numerics
from symrel.verify.laws.definition import LawDefinition, law_of
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.problem import Delivered, Problem
from symrel.verify.quantities.definition import quantity_of

_LEVELS = (0.9, 0.6, 0.3, 0.8, 0.5)  # The mean reliability of the components at each point.
_LEVELS_IN_TAILS = (1 - 1e-9, 1e-12)
_LEVELS_TO_FALL_BACK_ON = (0.7, 0.4, 0.85, 0.2, 0.97, 0.05) * 4
_SMALL_SHAPE = sympy.Rational(3, 7)  # As the tail index of a law, it makes the mean infinite.
_POINTS = 3
_CYCLES_PER_LEVEL = 4.4
_MOST_COMPONENTS_IN_TAILS = 12
_LAWS_THAT_SET_THE_TIME = 6
_WIDER_SPREADS = (6, 10, 15, 20, 30, 40)
_MOST_CHOICES_OF_UNITS = 256
_LEAST_SURVIVAL = 1e-3
_BESIDE = sympy.Rational(1, 10**4)
_MOST_MOVED_PAST_CORNERS = 6


def inner_points(delivered: Delivered) -> Iterator[Point]:
    """Points inside the conditions, at times when the components are neither all new nor all dead."""
    problem, sampler = delivered.problem, Sampler(delivered.names, delivered.written_conditions)
    # A sub-model gets more points, since each may be of another size.
    count = len(_LEVELS) if isinstance(problem.structure, Record) else _POINTS
    for level in _LEVELS[: count if delivered.names else 1]:
        points = (_timely_point(problem, sampler, x) for x in (level, *_LEVELS_TO_FALL_BACK_ON))
        first = next(points)
        if problem.time is None or not any(
            law_of(law).corners() for law in set(problem.at(first).laws.values())
        ):
            yield first
        else:
            # Before a life can end, or once it must have, a ratio such as the hazard may be 0/0.
            yield next((x for x in chain([first], points) if has_value(delivered.program, x)), first)


def _timely_point(problem: Problem, sampler: Sampler, level: float) -> Point:
    point = _with_light_tails(problem, sampler)
    if (age := quantity_of(problem.quantity).age(problem)) is not None:
        point = _reaching(problem, sampler, point, age, level)
    return at_level(problem, sampler, point, level) or point


def _reaching(problem: Problem, sampler: Sampler, point: Point, age: sympy.Expr, level: float) -> Point:
    """The point, moved so that the components may live to the age. Otherwise both sides are 0, or 0/0."""
    if age.is_Symbol:
        time = _typical_time(problem.at(point), (1 + level) / 2)
        moved = point | {age.name: sympy.Rational(f"{float(time):.3g}")} if 0 < time < 1e200 else point
        return moved if sampler.allows(moved) else point
    if not (age.is_Rational and age > 0):
        return point
    for law in dict.fromkeys(problem.laws.values()):
        fitting = (x for x in _in_units_of(age, law, point) if sampler.allows(x) and _may_last(law, x, age))
        point = next(fitting, point)
    return point


def names_in(law: Record) -> list[str]:
    own = {symbol.name for _, value in law.values for symbol in value.free_symbols} - {"t"}
    return sorted(own.union(*map(names_in, law.parts)))


def _in_units_of(unit: sympy.Expr, law: Record, point: Point) -> Iterator[Point]:
    """Each way to take the law's parameters as pure numbers, times, rates and slopes of rates."""
    names = [name for name in names_in(law) if name in point]
    for powers in islice(product((0, 1, -1, -2), repeat=len(names)), _MOST_CHOICES_OF_UNITS):
        yield point | {name: point[name] * unit**power for name, power in zip(names, powers, strict=True)}


def _may_last(law: Record, point: Point, age: sympy.Expr) -> bool:
    values = {sympy.Symbol(name): value for name, value in point.items() if name != "t"}
    return bool(
        _setting_the_time(law_of(law.substituted(values))).survival(numerics.real(age)) > _LEAST_SURVIVAL
    )


def has_value(program: Program, point: Point) -> bool:
    try:
        return bool(evaluate(program, point, 3).is_finite)
    except ModelError:
        return False


def at_level(problem: Problem, sampler: Sampler, point: Point, level: float) -> Point | None:
    """The point, at the time when the components' reliability is about `level`; None if there is none."""
    time = _typical_time(problem.at(point), level) if problem.time == sympy.Symbol("t") else 0
    if time and (age := quantity_of(problem.quantity).age(problem.at(point))) is not None:
        time = max(time - numerics.real(age), time / 10)
    if not 1e-200 < time < 1e200:
        return None
    timely = point | {"t": _rounded_off_corners(problem.at(point), time)}
    return timely if sampler.allows(timely) else None


def _rounded_off_corners(problem: Problem, time: numerics.Real) -> sympy.Expr:
    """A round time that is no corner of a law, since a density may have a pole there."""
    rounded = sympy.Rational(f"{float(time):.3g}")
    corners = (corner for law in set(problem.laws.values()) for corner in law_of(law).corners())
    is_corner = any(abs(numerics.real(rounded) - corner) < corner * 1e-12 for corner in corners)
    return (
        rounded * (1 + _BESIDE if time >= numerics.real(rounded) else 1 - _BESIDE) if is_corner else rounded
    )


def has_light_tails(problem: Problem, factor: float) -> bool:
    """Whether every law has a finite moment of `factor` times the order that the quantity takes."""
    order = factor * quantity_of(problem.quantity).highest_moment(problem)
    return not order or all(law_of(law).has_light_tail(order) for law in set(problem.laws.values()))


def _with_light_tails(problem: Problem, sampler: Sampler) -> Point:
    """A point at which a moment is far from infinite, if there is one. An infinite one would tell little."""
    first = sampler.point()
    # A simulation needs the moment of twice the order, and an integral a little more than its own.
    for factor in (2, 1.1):
        for point in chain([first], (sampler.point(spread=spread) for spread in _WIDER_SPREADS)):
            if has_light_tails(problem.at(point), factor):
                return point
    return first


def _typical_time(problem: Problem, level: float) -> numerics.Real:
    """When the mean reliability of some of the components has fallen to `level`; 0 if none has a life."""
    given = [law for law in map(law_of, dict.fromkeys(problem.laws.values())) if law.timed]
    if rhythms := [rhythm for law in given for rhythm in law.rhythms()]:
        # Tests keep the reliability from falling. A lower level then stands for more of their cycles.
        period, first = (max(map(numerics.real, times)) for times in zip(*rhythms, strict=True))
        return -_CYCLES_PER_LEVEL * math.log(level) * period + (first if level < _LEVELS[0] else 0)
    timed = list(map(_setting_the_time, given))
    laws = [law.parts[0] if law.integrals and law.parts else law for law in timed[:_LAWS_THAT_SET_THE_TIME]]
    return numerics.falling_to(lambda time: sum(law.survival(time) for law in laws), level * len(laws), 20)


def _setting_the_time(law: LawDefinition) -> LawDefinition:
    """The first life. For a chain, where that is costly, one as long as a walk to the nearest down state."""
    if not isinstance(law, ChainLaw):
        return law.first_life()
    chain = law.chain()
    state = next((x for x in range(1, len(chain)) if chain.outcomes[x] != chain.outcomes[0]), len(chain) - 1)
    # The states are numbered as they were found, so each is first reached from the lowest that leads to it.
    source = {target: x for x in reversed(range(len(chain))) for target in chain.moves[x]}
    mean = sympy.S.Zero
    while state:
        mean, state = mean + 1 / chain.moves[source[state]][state], source[state]
    return law_of(Record("exponential", (("rate", 1 / mean if mean else sympy.S.One),)))


def edge_points(delivered: Delivered, inner: Point) -> Iterator[Point]:
    """Points where a formula goes wrong most easily, and where no inner point lies."""
    problem, sampler = delivered.problem, Sampler(delivered.names, delivered.written_conditions)
    yield from _between_cases(delivered.program, sampler, inner)
    if len(problem.laws) > _MOST_COMPONENTS_IN_TAILS or delivered.program.has(sympy.Integral):
        return
    # A function loses its digits in the tails.
    yield from filter(None, (at_level(problem, sampler, inner, level) for level in _LEVELS_IN_TAILS))
    yield from _past_corners(problem, sampler, inner)
    # The closed form of a moment often gives a finite number where the moment is infinite.
    lowered = filter(sampler.allows, (inner | {name: _SMALL_SHAPE} for name in inner))
    yield from islice((x for x in lowered if not has_light_tails(problem.at(x), factor=1)), 1)


def _past_corners(problem: Problem, sampler: Sampler, inner: Point) -> Iterator[Point]:
    """With one parameter made small, a life or an age may come to lie on the other side of a corner."""
    at_inner = problem.at(inner).laws
    bent = (law for name, law in problem.laws.items() if law_of(at_inner[name]).corners())
    names = dict.fromkeys(name for law in bent for name in names_in(law) if name in inner)
    for name in islice(names, _MOST_MOVED_PAST_CORNERS):
        if sampler.allows(moved := inner | {name: inner[name] / 100}):
            yield at_level(problem, sampler, moved, 0.5) or moved


def _between_cases(program: Program, sampler: Sampler, inner: Point) -> Iterator[Point]:
    """A formula in cases may have one, such as p = 0, that no random point falls in."""
    tests = (case.args[0] for expr in program.expressions() for case in expr.atoms(IfPositive))
    names = {name for test in tests for name in Program.pruned(program.definitions, test).names}
    for edge in (sympy.S.Zero, sympy.S.One):
        moved = {name: edge for name in names & inner.keys() if sampler.range_of(name).contains(edge)}
        if moved and sampler.allows(inner | moved):
            yield inner | moved

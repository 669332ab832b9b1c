"""The right formula, and the seeded points at which a claim is held against it.

Testing an identity at random points follows J. T. Schwartz, "Fast probabilistic algorithms for verification
of polynomial identities", Journal of the ACM 27 (1980). His bound on the chance of a false agreement holds
for polynomials only. A claim with a min or a max can be right in a whole region, so distant points are tried
as well.
"""

import itertools
import math
import random
from collections.abc import Iterator
from functools import cached_property

import sympy
from sympy import Expr, Integer, Rational

from symrel.algebra.conditions import Point, Sampler
from symrel.algebra.evaluate import CancellationError, evaluate
from symrel.algebra.program import Program
from symrel.errors import ModelError
from symrel.formula import Formula

_TYPICAL_POINTS, _DISTANT_POINTS, _ROUND_POINTS = 4, 10, 8
_DENOMINATOR = 99_991
"""Typical values are fractions over this large prime, so that two of them are hardly ever equal."""
_LEAST_HAZARD, _MOST_HAZARD = 0.05, 6
"""In mid-life, the largest cumulative hazard lies between these."""
_MOST_DECADES, _MOST_MOVED, _MOST_HAZARDS, _MOST_EXPRESSIONS = 30, 12, 8, 50


def value_at(program: Program, point: Point, digits: int) -> Expr:
    """The value to so many digits, or NaN where there is none."""
    try:
        return evaluate(program, point, digits)
    except ModelError:
        return sympy.nan


def cancels_at(program: Program, point: Point, digits: int) -> bool:
    """Whether it has a value that is out of reach, as (1 - Phi(x))/Phi(-x) has for a large x."""
    try:
        evaluate(program, point, digits)
    except ModelError as error:
        return isinstance(error, CancellationError)
    return False


def found_in(program: Program, *kinds: type) -> set[Expr]:
    """The parts of a program that are of these SymPy classes."""
    return {part for expr in program.expressions() for part in expr.atoms(*kinds)}


class Reference:
    """The formula that claims are held against. Every point that it gives is inside the conditions.

    Attributes:
        names: All the parameters of its model. A claim may use one that has cancelled out of the formula.
    """

    def __init__(self, right: Formula) -> None:
        self.formula, self.conditions, self.notation = (
            right._program,
            right._written_conditions,
            right._notation,
        )
        self.names = self.formula.names.union(right._query.names)
        self.sampler = Sampler(self.names, self.conditions)
        exponents = [power.exp for power in found_in(self.formula, sympy.Pow)]
        self._in_exponents = {symbol.name for exponent in exponents for symbol in exponent.free_symbols}
        self._values: dict[tuple[object, ...], Expr] = {}

    def value(self, point: Point, digits: int) -> Expr:
        key = (digits, *point.items())
        if key not in self._values:
            self._values[key] = value_at(self.formula, point, digits)
        return self._values[key]

    @cached_property
    def typical(self) -> list[Point]:
        """Points without coincidences, at which no term is negligible.

        Whole numbers are kept apart, since at k = 1 or k = n a sum from k to n shows too little.
        """
        whole = [name for name in self.sampler.names if self.sampler.range_of(name).whole]
        count = _TYPICAL_POINTS if self.sampler.names else 1
        points = [self.sampler.point(_DENOMINATOR, spread=2) for _ in range(5 * count if whole else count)]

        def spacing(point: Point) -> int:
            values = sorted([0, *(int(point[name]) for name in whole)])
            return sum(min(high - low, 2) for low, high in itertools.pairwise(values))

        return [self._in_mid_life(point) for point in sorted(points, key=spacing, reverse=True)[:count]]

    @cached_property
    def distant(self) -> list[Point]:
        """Points with all the parameters far from typical, or as many of them as the conditions allow."""
        rng, points = random.Random(1), []
        for number in range(_DISTANT_POINTS if self.sampler.names else 0):
            point = self.typical[number % _TYPICAL_POINTS]
            far = {name: self._far(name, value, 1 + number // 3, rng) for name, value in point.items()}
            if self.sampler.allows(far):
                point = far
            else:
                for name in rng.sample(list(far), min(len(far), _MOST_MOVED)):
                    if self.sampler.allows(changed := point | {name: far[name]}):
                        point = changed
            points.append(point)
        return points

    def _far(self, name: str, value: Expr, decades: int, rng: random.Random) -> Expr:
        """A random value up to so many powers of ten away. An exponent, such as a shape, moves less."""
        bounds = self.sampler.range_of(name)
        if bounds.whole:
            return Integer(rng.randint(1, 10 * decades))
        if bounds.high is not None:
            near_zero = value / 10 ** rng.randint(0, decades)
            return rng.choice((near_zero, 1 - near_zero))
        sign = rng.choice((1, -1)) if bounds.low is None else 1
        base, steps = (2, 2) if name in self._in_exponents else (10, decades)
        return sign * value * Rational(base) ** rng.randint(-steps, steps)

    def swept_points(self, claim: Program) -> Iterator[Point]:
        """One parameter at a time over many powers of ten, among them those of the claim's own numbers."""
        sizes = {abs(round(math.log10(abs(n.p)) - math.log10(n.q))) for n in found_in(claim, Rational) if n}
        for decades in dict.fromkeys([2, 6, 1, 4, 9, 12, *(size + 1 for size in sorted(sizes)[-4:])]):
            point = self.typical[decades % len(self.typical)]
            for name, shift in itertools.product(self.sampler.names, (decades, -decades)):
                if self.sampler.allows(moved := point | {name: self._shifted(name, point[name], shift)}):
                    yield moved

    def _shifted(self, name: str, value: Expr, decades: int) -> Expr:
        """The value times 10**decades, or what is like that for a count, a probability or an exponent."""
        bounds = self.sampler.range_of(name)
        if bounds.whole:
            return value + 4 * min(decades, 12) if decades > 0 else Integer(min(-decades, 12))
        if bounds.high is not None:
            return value / 10**-decades if decades < 0 else 1 - value / 10**decades
        if name in self._in_exponents:
            return value * Rational(3, 2) ** max(-8, min(decades, 8))
        return value * Rational(-10 if bounds.low is None else 10) ** decades

    def round_points(self) -> Iterator[Point]:
        """Points that are easy to check by hand, the plainest first.

        If one breaks the conditions, its probabilities and the parameters that share a condition are drawn
        again, in tenths.
        """
        rng, sampler = random.Random(2), self.sampler
        free = [n for n in sampler.names if len(sampler.bearing[n]) < 2 and sampler.range_of(n).high is None]
        for number in range(_ROUND_POINTS if sampler.names else 0):
            point = {name: self._round_value(name, number, rng) for name in sampler.names}
            if not sampler.allows(point):
                try:
                    point = sampler.point(10, fixed={name: point[name] for name in free})
                except ModelError:
                    return
            yield self._in_mid_life(point)

    def _round_value(self, name: str, number: int, rng: random.Random) -> Expr:
        bounds = self.sampler.range_of(name)
        if name == "t":
            return Integer((1, 1, 2, 5)[number % 4])
        if bounds.low is None:
            return Rational(rng.randint(1, 2), 10)
        if bounds.high is None:
            return Integer(rng.randint(1, (3 if bounds.whole else 2) + number // 2))
        return Rational(5 if number == 0 else rng.randint(1, 9), 10)

    def _in_mid_life(self, point: Point) -> Point:
        """With t moved by powers of ten to the scale of the lives, which may be thousands of hours."""
        if "t" not in point or not self._hazards:
            return point
        moved, came_down = point, False
        for _ in range(_MOST_DECADES):
            hazards = [abs(value_at(hazard, moved, digits=3)) for hazard in self._hazards]
            if sympy.nan in hazards:
                break
            too_late, too_early = max(hazards) > _MOST_HAZARD, max(hazards) < _LEAST_HAZARD
            if not too_late and (came_down or not too_early):
                return moved if self.sampler.allows(moved) else point
            moved, came_down = moved | {"t": moved["t"] / 10 if too_late else moved["t"] * 10}, too_late
        return point

    @cached_property
    def _hazards(self) -> list[Program]:
        """A few of the formula's cumulative hazards, such as the r*t of exp(-r*t), up to their sign."""
        kinds = (sympy.exp, sympy.uppergamma, sympy.lowergamma)
        expressions = self.formula.expressions()[:_MOST_EXPRESSIONS]
        calls = sorted({call for expr in expressions for call in expr.atoms(*kinds)}, key=str)
        inside = (Program.pruned(self.formula.definitions, call.args[-1]) for call in calls[:_MOST_HAZARDS])
        return [hazard for hazard in inside if "t" in hazard.names and hazard.names <= {*self.sampler.names}]

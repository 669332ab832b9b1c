"""Seeded points at which to hold a claim against a formula."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import sympy
from sympy import Expr, Rational

from symrel.algebra.conditions import Condition, Point, Sampler
from symrel.algebra.evaluate import evaluate
from symrel.algebra.program import Program
from symrel.errors import ModelError

_TAME, _WIDE, _ROUND = 4, 10, 8
_GRAIN = 99_991  # a prime, and large, so that two parameters are hardly ever equal


def value_at(program: Program, point: Point, digits: int) -> Expr:
    """NaN where there is no value."""
    try:
        return evaluate(program, point, digits)
    except ModelError:
        return sympy.nan


class Points:
    def __init__(self, formula: Program, names: Iterable[str], conditions: Sequence[Condition]) -> None:
        self.formula = formula
        self.sampler = Sampler(names, conditions)

    @cached_property
    def tame(self) -> list[Point]:
        """Points without coincidences, at which no term is negligible."""
        whole = [name for name in self.sampler.names if self.sampler.range_of(name).whole]
        count = _TAME if self.sampler.names else 1
        points = [self.sampler.point(_GRAIN, spread=2) for _ in range(5 * count if whole else count)]

        def apart(point: Point) -> int:
            """At k = 1 or k = n, a sum from k to n shows too little."""
            values = sorted([0, *(int(point[name]) for name in whole)])
            return sum(min(high - low, 2) for low, high in itertools.pairwise(values))

        return [self._timed(point) for point in sorted(points, key=apart, reverse=True)[:count]]

    @cached_property
    def wide(self) -> list[Point]:
        """Points far apart, for a claim that is right in one region only."""
        rng = random.Random(1)
        points = []
        for number in range(_WIDE if self.sampler.names else 0):
            point = self.tame[number % _TAME]
            far = {name: self._far(name, value, rng, 1 + number // 3) for name, value in point.items()}
            if not self.sampler.allows(far):  # then as many of the changes as the conditions allow
                wanted, far = far, point
                for name in rng.sample(list(wanted), min(len(wanted), 12)):
                    if self.sampler.allows(changed := far | {name: wanted[name]}):
                        far = changed
            points.append(far)
        return points

    def _far(self, name: str, value: Expr, rng: random.Random, reach: int) -> Expr:
        bounds = self.sampler.range_of(name)
        if bounds.whole:
            return sympy.Integer(rng.randint(1, 10 * reach))
        if bounds.high is not None:
            near = value / 10 ** rng.randint(0, reach)
            return rng.choice((near, 1 - near))
        sign = rng.choice((1, -1)) if bounds.low is None else 1
        if name in self._exponents:
            return sign * value * Rational(2) ** rng.randint(-2, 2)
        return sign * value * Rational(10) ** rng.randint(-reach, reach)

    def swept(self, claim: Program) -> Iterator[Point]:
        """One parameter at a time over many powers of ten, among them those of the claim's own numbers."""
        numbers = {n for expr in claim.expressions() for n in expr.atoms(Rational) if n}
        sizes = sorted({abs(round(math.log10(abs(n.p)) - math.log10(n.q))) + 1 for n in numbers})
        for reach in dict.fromkeys([2, 6, 1, 4, 9, 12, *sizes[-4:]]):
            for name, power in itertools.product(self.sampler.names, (reach, -reach)):
                point = self.tame[reach % len(self.tame)]
                if self.sampler.allows(moved := point | {name: self._scaled(name, point[name], power)}):
                    yield moved

    def _scaled(self, name: str, value: Expr, power: int) -> Expr:
        bounds = self.sampler.range_of(name)
        if bounds.whole:
            return value + 4 * min(power, 12) if power > 0 else sympy.Integer(min(-power, 12))
        if bounds.high is not None:
            return value / 10**-power if power < 0 else 1 - value / 10**power
        if name in self._exponents:
            return value * Rational(3, 2) ** max(-8, min(power, 8))
        return value * Rational(10) ** power * (-1 if bounds.low is None and power % 2 else 1)

    @cached_property
    def _exponents(self) -> set[str]:
        powers = (power for expr in self.formula.expressions() for power in expr.atoms(sympy.Pow))
        return {symbol.name for power in powers for symbol in power.exp.free_symbols}

    def round(self) -> Iterator[Point]:
        """Points that are easy to check by hand, the plainest first."""
        rng = random.Random(2)
        for number in range(_ROUND if self.sampler.names else 0):
            point = {name: self._plain(name, rng, number) for name in self.sampler.names}
            if not self.sampler.allows(point):
                free = {name for name in point if self.sampler.range_of(name).high is not None}
                kept = {name: x for name, x in point.items() if len(self.sampler.bearing[name]) < 2}
                try:
                    point = self.sampler.point(10, {n: x for n, x in kept.items() if n not in free})
                except ModelError:
                    return
            yield self._timed(point)

    def _plain(self, name: str, rng: random.Random, number: int) -> Expr:
        bounds = self.sampler.range_of(name)
        if name == "t":
            return sympy.Integer((1, 1, 2, 5)[number % 4])
        if bounds.low is not None and bounds.high is None:
            return sympy.Integer(rng.randint(1, 2 + number // 2 + bounds.whole))
        if bounds.low is None:
            return Rational(rng.randint(1, 2), 10)
        return Rational(5 if number == 0 else rng.randint(1, 9), 10)

    def _timed(self, point: Point) -> Point:
        """With t on the scale of the lives, which may be thousands of hours."""
        if "t" not in point or not self._decays:
            return point
        found, before = point, 0
        for _ in range(30):
            try:
                size = max(abs(evaluate(decay, found, 3)) for decay in self._decays)
            except ModelError:
                return point
            step = -1 if size > 6 else 1 if size < 0.05 else 0
            if not step or before < 0 < step:
                return found if self.sampler.allows(found) else point
            found, before = found | {"t": found["t"] * Rational(10) ** step}, step
        return point

    @cached_property
    def _decays(self) -> list[Program]:
        kinds = (sympy.exp, sympy.uppergamma, sympy.lowergamma)
        calls = {call for expr in self.formula.expressions()[:50] for call in expr.atoms(*kinds)}
        inside = (
            Program.pruned(self.formula.definitions, call.args[-1]) for call in sorted(calls, key=str)[:8]
        )
        return [decay for decay in inside if "t" in decay.names and decay.names <= set(self.sampler.names)]

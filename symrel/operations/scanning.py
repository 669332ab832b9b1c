"""The signs of a formula along the whole range of one parameter, in floating point."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Condition, Point, Range
from symrel.algebra.evaluate import number
from symrel.algebra.root import place_between
from symrel.calculus.signs import margins_of
from symrel.derivation import Derivation
from symrel.kernel.builder import Builder

Array = NDArray[np.float64]
# The points are evenly spaced in the logarithm of the distance from an end.
_NEAR, _FAR, _FAR_STEP = 36.0, 230.0, 4.0
_STEP, _STEP_WITH_LOOPS = 0.02, 0.25
_OFFSET = 0.00731  # It keeps the points off round numbers, where a difference is often exactly 0.
_SMALLEST = 1e-290
_SCATTERED_PER_STEP, _SPREADS = 100, (1.0, 3.0, 8.0)
_LARGEST_COUNT, _LARGEST_COUNT_WITH_LOOPS, _LARGEST_SCATTERED_COUNT = 10**12, 100_000, 50
_TOLERANCE_OF_A_SIGN = 0.01


class Interval(NamedTuple):
    """The range of a parameter. Its ends may be infinite, or hold other parameters."""

    low: Expr
    high: Expr

    def at(self, point: Point) -> "Interval":
        values = {sympy.Symbol(name): value for name, value in point.items()}
        return Interval(*(safe.substitute(end, values) for end in self))


def interval_of(variable: Expr, conditions: Iterable[Condition]) -> Interval:
    """The range that those of the conditions that are linear in the variable leave it."""
    lows, highs = {-sympy.oo}, {sympy.oo}
    for margin, _ in (pair for condition in conditions for pair in margins_of(condition)):
        slope = margin.coeff(variable)
        if slope.is_Rational and slope != 0 and not (rest := margin - slope * variable).has(variable):
            (lows if slope > 0 else highs).add(-rest / slope)
    return Interval(sympy.Max(*lows), sympy.Min(*highs))


@dataclass(frozen=True)
class Scan:
    """The values at rising places. Those that have lost their digits, or underflowed, are left out."""

    places: Array
    values: Array

    def brackets(self) -> list[tuple[float, float]]:
        """The neighbouring places between which the sign changes."""
        changes = np.flatnonzero(np.diff(np.sign(self.values)))
        return [(float(self.places[i]), float(self.places[i + 1])) for i in changes]

    def trend(self) -> int | None:
        """1 if it never falls, -1 if it never rises, and None if it does both."""
        steps = [b - a for a, b in pairwise(self.values) if abs(b - a) > 1e-8 * max(abs(a), abs(b))]
        signs = {1 if step > 0 else -1 for step in steps}
        return signs.pop() if len(signs) == 1 else None


class Scanner:
    """Scans one formula. Its kernel is built once.

    Attributes:
        largest_count: How far a whole number is followed. A sum of that many terms must stay quick.
    """

    def __init__(self, derivation: Derivation, names: Sequence[str]) -> None:
        builder = Builder()
        builder.tolerance = _TOLERANCE_OF_A_SIGN
        self._routine = derivation.routine(names, builder)
        has_loops = len(self._routine.kernel.nested()) > 1
        self._step = _STEP_WITH_LOOPS if has_loops else _STEP
        self.largest_count = _LARGEST_COUNT_WITH_LOOPS if has_loops else _LARGEST_COUNT

    def along(self, variable: Expr, interval: Interval, others: Point, whole: bool = False) -> Scan:
        low, high = (None if end.is_infinite else float(number(end)) for end in interval.at(others))
        far = np.arange(_NEAR, _FAR, _FAR_STEP)
        logarithms = np.concatenate([-far[::-1], np.arange(-_NEAR, _NEAR, self._step), far]) + _OFFSET
        with np.errstate(all="ignore"):
            places = place_between(logarithms, low, high, np.exp)
            places = np.unique(np.round(places[places < self.largest_count]) if whole else places)
        columns = {name: np.float64(value) for name, value in others.items()} | {variable.name: places}
        values, good = self._at(columns, places.shape)
        return Scan(places[good], values[good])

    def scattered(self, ranges: Mapping[str, Range]) -> tuple[dict[str, Array], Array]:
        """Seeded points all over the ranges, many of them near an end; and the values there."""
        random, count = np.random.default_rng(0), round(_SCATTERED_PER_STEP / self._step)
        spreads, columns = random.choice(_SPREADS, count), {}
        for name, bounds in ranges.items():
            column = place_between(random.normal(0, spreads), bounds.low, bounds.high, np.exp)
            columns[name] = np.round(np.minimum(column, _LARGEST_SCATTERED_COUNT)) if bounds.whole else column
        values, good = self._at(columns, (count,))
        return {name: column[good] for name, column in columns.items()}, values[good]

    def _at(self, columns: Mapping[str, Any], shape: tuple[int, ...]) -> tuple[Array, NDArray[np.bool_]]:
        """The values, and which of them count."""
        inputs = [columns[name] for name in self._routine.parameters]
        with np.errstate(all="ignore"):
            values = np.broadcast_to(self._routine.kernel.run(*inputs), shape)
            good = np.isfinite(values) & (abs(values) > _SMALLEST)
            for check in self._routine.checks:
                good &= check.passes(check.kernel.run(*inputs))
        return values, good

"""A formula near a point: from which sides the point can be reached, and what is found in each case."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, NON_ZERO, POSITIVE, Condition
from symrel.algebra.special import IfPositive
from symrel.calculus.asymptotics.expanding import Expander
from symrel.calculus.asymptotics.scales import Scales, Undecided
from symrel.calculus.asymptotics.sums import NotReal, ScaleSum, ScaleSums, TooFewTerms
from symrel.calculus.definitions import Definitions
from symrel.calculus.rational import RationalFunctions
from symrel.calculus.signs import Signs, margins_of
from symrel.errors import ModelError, TooLargeError

_DEPTHS = (2, 3, 4, 6, 8, 11, 15, 21, 30, 42, 60, 85, 120)
_DEPTH_FOR_CONDITIONS = 4
_MOST_NESTED_CASES = 4


class Finding(NamedTuple):
    """What is read off an expansion.

    Attributes:
        result: The terms or the limit.
        rest: The order of what was left out, where one order serves for all values of the parameters.
        assumed: What must not be 0 for it to hold.
    """

    result: Expr
    rest: Expr | None = None
    assumed: tuple[Condition, ...] = ()


# It raises TooFewTerms if the expansion is too short to tell. Its last argument is x, in the user's symbols.
Reading = Callable[[ScaleSums, ScaleSum, Expr], Finding]


@dataclass(frozen=True)
class Approach:
    """One variable tends to a point, from above (1) or below (-1); or several fall to 0 together."""

    variables: tuple[Expr, ...]
    point: Expr
    side: int = 1

    @property
    def distance(self) -> Expr:
        """The x that falls to 0. Several variables are each multiplied by an x, which is then put to 1."""
        if len(self.variables) > 1:
            return sympy.S.One
        if self.point.is_infinite:
            return -self.side / self.variables[0]
        return self.side * (self.variables[0] - self.point)

    def expander(self, definitions: Definitions, conditions: Sequence[Condition], depth: int) -> Expander:
        sums = ScaleSums(Scales(Signs(RationalFunctions(), conditions, definitions)), depth)
        field, x = sums.field, sums.scales.x
        if len(self.variables) > 1:
            return Expander(sums, {variable: sums.term(field.of(variable), x) for variable in self.variables})
        if self.point.is_infinite:
            moving = sums.term(field.number(-self.side), sums.scales.raised(x, -1))
        else:
            moving = sums.total([sums.constant(self.point), sums.term(field.number(self.side), x)])
        return Expander(sums, {self.variables[0]: moving})

    def conditions_near(
        self, definitions: Definitions, conditions: Sequence[Condition]
    ) -> list[Condition] | None:
        """What else must hold for the conditions to hold near the point; None if they cannot."""
        expander, added = self.expander(definitions, conditions, _DEPTH_FOR_CONDITIONS), []
        sums = expander.sums
        for condition in (c for c in conditions if c.expr.has(*self.variables)):
            for margin, _ in margins_of(condition):
                try:
                    coefficient, _, _ = sums.factored(expander(margin))
                except (Undecided, TooFewTerms, ModelError):
                    continue  # The formula itself is expanded all the same, and fails if it has no value.
                sign = sums.scales.signs.of(coefficient)
                if sign == -1:
                    return None
                if sign is None:
                    added.append(Condition(sums.field.factored(coefficient), NON_NEGATIVE, condition.role))
                added += sums.scales.signs.unless_zero(coefficient)
        return added

    def read(
        self, expr: Expr, definitions: Definitions, conditions: Sequence[Condition], reading: Reading
    ) -> Finding:
        """The reading of an expansion that is long enough for it, in cases if it needs them."""
        return _Cases(self, definitions, reading).read(expr, conditions, _MOST_NESTED_CASES)


@dataclass(frozen=True)
class _Cases:
    approach: Approach
    definitions: Definitions
    reading: Reading

    def read(self, expr: Expr, conditions: Sequence[Condition], levels_left: int) -> Finding:
        try:
            return self._read_one(expr, conditions)
        except Undecided as undecided:
            test = undecided.expr
        if levels_left == 0 or test.has(*self.approach.variables, *self.definitions.values):
            raise ModelError(
                f"the result depends on the sign of {test}, among others; give parameters numbers with subs"
            )
        above, below = (
            self.read(expr, [*conditions, Condition(sign * test, POSITIVE, "a case")], levels_left - 1)
            for sign in (1, -1)
        )
        assumed = (*above.assumed, *below.assumed)
        values = _solved(test, self.approach)
        at_zero = None if values is None else self._read_where(values, expr, conditions, levels_left - 1)
        if at_zero is None or values is None:
            excluded = Condition(test, NON_ZERO, "a difference that decides the result")
            return Finding(_either(test, above.result, below.result), None, (*assumed, excluded))
        assumed += at_zero.assumed
        for sign, first, second in ((1, above, below), (-1, below, above)):
            if _are_equal(safe.substitute(second.result, values), at_zero.result):
                return Finding(_either(sign * test, first.result, second.result), None, assumed)
        return Finding(
            IfPositive(test, above.result, IfPositive(-test, below.result, at_zero.result)), None, assumed
        )

    def _read_where(
        self, values: dict[Expr, Expr], expr: Expr, conditions: Iterable[Condition], levels_left: int
    ) -> Finding | None:
        """None if the conditions rule these values out."""
        moved = [replace(c, expr=safe.substitute(c.expr, values)) for c in conditions]
        if not all(c.holds({}) for c in moved if not c.expr.free_symbols):
            return None
        symbolic = [condition for condition in moved if condition.expr.free_symbols]
        return self.read(self.definitions.substituted(expr, values), symbolic, levels_left)

    def _read_one(self, expr: Expr, conditions: Sequence[Condition]) -> Finding:
        for depth in _DEPTHS:
            expander = self.approach.expander(self.definitions, conditions, depth)
            try:
                found = self.reading(expander.sums, expander(expr), self.approach.distance)
            except TooFewTerms:
                continue
            return found._replace(assumed=tuple(expander.sums.scales.assumed))
        raise TooLargeError(f"the first {_DEPTHS[-1]} terms of each part were not enough to tell")


def _solved(test: Expr, approach: Approach) -> dict[Expr, Expr] | None:
    """A value of one parameter that makes the test 0, if it is linear in that."""
    for symbol in sorted(test.free_symbols - approach.point.free_symbols, key=str, reverse=True):
        slope = test.coeff(symbol)
        if slope.is_Rational and slope != 0 and not (rest := test - slope * symbol).has(symbol):
            return {symbol: -rest / slope}
    return None


def _are_equal(first: Expr, second: Expr) -> bool:
    if first == second or any(x.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan) for x in (first, second)):
        return bool(first == second)
    field = RationalFunctions()
    return not field.of(first) - field.of(second)


def _either(test: Expr, if_positive: Expr, otherwise: Expr) -> Expr:
    """Two cases; or the smaller or larger of two values, where that is what they come to."""
    if if_positive == otherwise:
        return if_positive
    for extreme, sign in ((sympy.Max, 1), (sympy.Min, -1)):
        if _are_equal(if_positive - otherwise, sign * test):
            return extreme(if_positive, otherwise, evaluate=False)
    return IfPositive(test, if_positive, otherwise)


def read_from_each_side(
    approaches: Iterable[Approach],
    expr: Expr,
    definitions: Definitions,
    conditions: Sequence[Condition],
    reading: Reading,
) -> tuple[Approach, Finding] | None:
    """The one finding of all the sides on which the formula has a value; None if there is no such side."""
    found = []
    for approach in approaches:
        if (added := approach.conditions_near(definitions, conditions)) is None:
            continue
        try:
            finding = approach.read(expr, definitions, [*conditions, *added], reading)
        except NotReal:
            continue
        found.append((approach, finding._replace(assumed=(*added, *finding.assumed))))
    if len(found) == 2 and not _are_equal(found[0][1].result, found[1][1].result):
        raise ModelError('the two sides of the point differ; choose one with side="above" or side="below"')
    return found[0] if found else None

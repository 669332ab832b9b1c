"""Limits, leading terms and series, as they are defined: by how the error falls as the point is approached.

The distance x from the point is squared twice, say from 1e-20 to 1e-80. An error of the form x^a log(x)^k
then shows its a, whatever its k.
"""

from abc import abstractmethod
from contextlib import suppress

import sympy
from mpmath import mp

from symrel.algebra.conditions import Point
from symrel.algebra.evaluate import MAY_PASS_FOR_ZERO, UndefinedError
from symrel.algebra.program import Program
from symrel.errors import TooLargeError
from symrel.verify.comparison import Refuted
from symrel.verify.operations.definition import OperationDefinition, agree, at, value_of
from symrel.verify.problem import OutOfReach
from symrel.verify.states import Number

# The first distances to try. The last serves where the error falls slowly, and the two before it where an
# exponential of an exponential is out of reach.
_DISTANCES = tuple(sympy.Rational(1, n) for n in (10**20, 100, 2, 10**300))
_DIGITS = 40
_NEGLIGIBLE = 1e-30
_FALL = 0.8  # An error that tends to 0 falls at least by this factor each time. That of 1/log(x) halves.
_SLACK_IN_ORDER = 0.02


class NearAPoint(OperationDefinition):
    def check(self, point: Point, claimed: Number) -> str:
        if written := self.problem.before_places if self.problem.places else None:
            placed = value_of(written, self.problem.placed(point), _DIGITS)
            if not agree(claimed, placed, _DIGITS // 2):
                raise Refuted("formula", point, claimed, placed)
        for first in _DISTANCES:
            distances = [first, first**2, first**4]
            with suppress(UndefinedError, TooLargeError):
                if finding := self.finding([self._near(point, x) for x in distances], distances, claimed):
                    return finding
        raise OutOfReach("the formula cannot be followed near enough to the point")

    @abstractmethod
    def finding(self, points: list[Point], distances: list[sympy.Expr], claimed: Number) -> str | None:
        """What holds at these ever nearer points, in words; None if they cannot tell."""

    def _near(self, point: Point, distance: sympy.Expr) -> Point:
        variables, centre = self.problem.variables, at(self.problem.values[0], point)
        side = self.problem.side or 1
        if len(variables) > 1:  # Their ratios are unequal, so that a mix-up of two shows.
            return point | {
                x.name: distance * sympy.Rational(7 + 3 * i, 11 + 4 * i) for i, x in enumerate(variables)
            }
        return point | {
            variables[0].name: -side / distance if centre.is_infinite else centre + side * distance
        }

    def error(self, approximation: Program, point: Point, digits: int) -> tuple[Number, Number, Number]:
        """The true value, the approximation, and how far apart they are. That is 0 if rounding hides it."""
        true, claimed = (
            value_of(program, point, digits) for program in (self.operand.program, approximation)
        )
        if true == 0 and 0 < abs(claimed) < mp.mpf(MAY_PASS_FOR_ZERO):
            raise UndefinedError("the formula's value may have been lost to cancellation")
        with mp.workdps(digits):
            error = abs(true - claimed)
            return true, claimed, error if error > abs(true) * mp.mpf(10) ** (5 - digits) else mp.zero


def _tends_to_zero(errors: list[Number]) -> bool:
    first, second, third = errors
    return bool(third == 0 or (third <= _FALL * second and second <= _FALL * first and third < 0.3))


def _order_of_fall(errors: list[Number], distances: list[sympy.Expr]) -> float:
    first, second, third = (mp.log(error) for error in errors)
    return float((third - 2 * second + first) / -mp.log(distances[0].q))


def _has_settled(values: list[Number], distances: list[sympy.Expr]) -> bool:
    return bool(distances[0] < 1e-10 and agree(values[1], values[2], 6))


class Limit(NearAPoint):
    kind = "limit"

    def finding(self, points: list[Point], distances: list[sympy.Expr], claimed: Number) -> str | None:
        values = [value_of(self.operand.program, point, _DIGITS) for point in points]
        if mp.isinf(claimed):
            inverses = [1 / abs(value) if value * claimed > 0 else mp.inf for value in values]
            if mp.isfinite(inverses[0]) and _tends_to_zero([x / (inverses[0] or 1) for x in inverses]):
                return "the formula grows without bound as the point is approached"
        else:
            unit = abs(claimed) or abs(values[0]) or 1
            errors = [abs(value - claimed) / unit for value in values]
            if (claimed and errors[2] < _NEGLIGIBLE) or _tends_to_zero(errors):
                return "the formula tends to this limit as the point is approached"
        if _has_settled(values, distances) or (distances[0] == _DISTANCES[-1] and not claimed and values[2]):
            raise Refuted("limit", points[2], claimed, values[2])
        return None


class LeadingTerm(NearAPoint):
    kind = "leading"

    def finding(self, points: list[Point], distances: list[sympy.Expr], claimed: Number) -> str | None:
        assert self.problem.before_places is not None
        digits = _DIGITS + 2 * min(len(str(distances[2].q)), 100)
        found = [self.error(self.problem.before_places, point, digits) for point in points]
        errors = [error / abs(true) if true else mp.mpf(bool(error)) for true, _, error in found]
        if not _tends_to_zero(errors):
            if distances[0] < 1e-10 and errors[2] > 0.999 * errors[1]:
                raise Refuted("leading term", points[2], found[2][1], found[2][0])
            return None
        if self.problem.rest is not None and errors[2]:
            sizes = [
                error / (abs(value_of(self.problem.rest, x, 10)) or mp.eps**99 * error)
                for x, (_, _, error) in zip(points, found, strict=True)
                if error
            ]
            if sizes[-1] > 100 * max(sizes[:-1], default=mp.inf) or self.problem.rest.result == 0:
                raise Refuted("order of the error", points[2], found[2][1], found[2][0])
        if not all(errors) or (order := _order_of_fall(errors, distances)) > 1e6:
            return "as a leading term: its relative error vanishes as the point is approached"
        shown = max(round(order, 1), 0)
        return f"as a leading term: its relative error falls to 0, with order {shown:g} in the distance"


class Series(NearAPoint):
    kind = "series"

    def finding(self, points: list[Point], distances: list[sympy.Expr], claimed: Number) -> str | None:
        assert self.problem.before_places is not None
        order = self.problem.count or 0
        if distances[0] < 1e-100:
            return None
        digits = _DIGITS + (abs(order) + 2) * len(str(distances[2].q))
        found = [self.error(self.problem.before_places, point, digits) for point in points]
        errors = [error for _, _, error in found]
        # An error that rounding hides is small enough only if the rounding is.
        hidden = abs(found[2][0]) * mp.mpf(10) ** (10 - digits) < mp.mpf(distances[2].q) ** -order
        if (errors[2] == 0 and hidden) or (
            all(errors) and _order_of_fall(errors, distances) >= order - _SLACK_IN_ORDER
        ):
            return f"as a series: its error falls with order {order} or more as the point is approached"
        if distances[0] < 1e-10 and all(errors):
            raise Refuted("series", points[2], found[2][1], found[2][0])
        return None

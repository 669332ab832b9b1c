"""The solution for a parameter, as it is defined: the formula passes through the target there."""

from contextlib import suppress

import sympy
from mpmath import mp

from symrel.algebra.conditions import Point, Sampler
from symrel.algebra.program import Program
from symrel.errors import SymrelError
from symrel.verify.comparison import Refuted
from symrel.verify.operations.definition import OperationDefinition, agree, as_fraction, value_of
from symrel.verify.problem import OutOfReach
from symrel.verify.states import Number

_DIGITS = 20
_PRECISIONS = (35, 100, 400)


class Solution(OperationDefinition):
    kind = "solve"

    def suited(self, point: Point) -> Point:
        """A target that is a parameter gets a value that the formula takes."""
        target = self.problem.values[0]
        if target.is_Symbol and target.name not in self.operand.names:
            with suppress(SymrelError):
                inner = Sampler(self.operand.names, self.operand.written_conditions).point(fixed=point)
                return point | {
                    target.name: sympy.Rational(mp.nstr(value_of(self.operand.program, inner, 12), 12))
                }
        return point

    def check(self, point: Point, claimed: Number) -> str:
        if not mp.isfinite(claimed):
            raise OutOfReach("the solution is infinite at this point")
        name, solution = self.problem.variables[0].name, as_fraction(claimed)
        self._require_in_range(point, solution)
        target = Program((), self.problem.values[0])
        for digits in _PRECISIONS:
            level = value_of(target, point, digits)
            places = (solution * (1 + sympy.Rational(side, 10**_DIGITS)) for side in (-1, 1))
            below, above = (value_of(self.operand.program, point | {name: x}, digits) for x in places)
            with mp.workdps(digits):
                seen = [x for x in (below, above) if not agree(x, level, digits - 3)]
                gaps = [x - level for x in seen]
            if len(gaps) == 2:
                touches = max(map(abs, gaps)) < abs(level or 1) * mp.mpf(10) ** (5 - 2 * _DIGITS)
                if gaps[0] * gaps[1] > 0 and not touches:
                    raise Refuted("value at the solution", point | {name: solution}, above, level)
                return f"the formula passes through the target within {_DIGITS} digits of the solution"
        if claimed == 0:
            return "the formula equals the target at the solution"
        raise OutOfReach("the formula is too flat at the solution")

    def _require_in_range(self, point: Point, solution: sympy.Expr) -> None:
        _, low, high = self.problem.values
        values = {sympy.Symbol(name): value for name, value in point.items()} | {
            self.problem.variables[0]: solution
        }
        ranges = (c for c in self.operand.written_conditions if not c.range.whole and c.expr.is_Symbol)
        if not low <= solution <= high or (solution != 0 and not all(c.holds(values) for c in ranges)):
            raise Refuted("range of the solution", point, solution.evalf(15), sympy.nan)

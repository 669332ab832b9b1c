"""The derivative of a formula, as it is defined: the limit of a difference quotient."""

import math
from contextlib import suppress

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Point
from symrel.algebra.evaluate import UndefinedError, number
from symrel.algebra.identity import prove_equal
from symrel.algebra.program import Program
from symrel.algebra.special import BY_SYMPY, Held
from symrel.verify.comparison import Refuted
from symrel.verify.operations.definition import OperationDefinition, agree, value_of
from symrel.verify.problem import Delivered, OutOfReach
from symrel.verify.states import Number

_DIGITS = 15
_STEPS = (10, 30, 90)  # Each step is 10 to the minus this, times the value of the variable.
_MOST_DIGITS = 3_000
_LONGEST_PROVED = 400
_SIDES = (0, 1, -1)  # A central difference; and at a corner or an end of the range, one to either side.
_UNSEEN = "1e-450"  # A difference quotient gives up, and is 0, not far below this.
_WITH_CASES = (sympy.Min, sympy.Max, sympy.Abs, sympy.Heaviside, sympy.sign, sympy.ceiling)


class Derivative(OperationDefinition):
    kind = "diff"

    def check(self, point: Point, claimed: Number) -> str:
        correct = None
        for side in _SIDES:
            with suppress(UndefinedError):
                found = self._limit_of_quotients(self.problem.placed(point), side, claimed)
                if found is not None and agree(claimed, found, _DIGITS):
                    return f"the derivative agrees to {_DIGITS} digits with difference quotients"
                correct = found if correct is None else correct
        if correct is None:
            raise OutOfReach("the difference quotients do not settle")
        if correct == 0 and abs(claimed) < mp.mpf(_UNSEEN):
            raise OutOfReach("the slope is too small for a difference to show it")
        raise Refuted("derivative", point, claimed, correct)

    def _limit_of_quotients(self, point: Point, side: int, claimed: Number) -> Number | None:
        found: list[Number] = []
        for places in _STEPS:
            found.append(quotient := self._quotient(point, side, places))
            if (claimed and agree(claimed, quotient, _DIGITS)) or (
                found[1:] and agree(found[-2], quotient, _DIGITS + 2)
            ):
                return quotient
            if claimed == 0 and found[1:] and abs(quotient) < abs(found[-2]) / 10**_DIGITS:
                return mp.zero
        first, second, third = map(abs, found)
        if third < second / 100 and second < first / 2:
            return mp.zero
        return mp.sign(found[-1]) * mp.inf if third > 100 * second and second > 2 * first else None

    def _quotient(self, point: Point, side: int, places: int) -> Number:
        (name,), order = (x.name for x in self.problem.variables), self.problem.count or 1
        size = abs(number(point[name])) or sympy.S.One
        step = sympy.Rational(10) ** (int(mp.log10(mp.mpf(size))) - places)
        offsets = [j + sympy.Rational((side - 1) * order, 2) for j in range(order + 1)]
        points = [point | {name: point[name] + offset * step} for offset in offsets]
        if not all(map(self._is_allowed, points)):
            raise UndefinedError("the step leaves the range")
        digits = order * places + _DIGITS + 12
        while True:
            values = [value_of(self.operand.program, x, digits) for x in points]
            with mp.workdps(digits):
                terms = [(-1) ** (order - j) * math.comb(order, j) * x for j, x in enumerate(values)]
                total, rounding = mp.fsum(terms), max(map(abs, terms)) * mp.mpf(10) ** -digits
            if abs(total) > rounding * 10 ** (_DIGITS + 4):
                return total * mp.mpf(step.q) ** order / mp.mpf(step.p) ** order
            if not mp.isfinite(total):
                raise UndefinedError("the formula is not finite here")
            if digits > min(order * places + 500, _MOST_DIGITS):
                return mp.zero
            digits *= 2

    def _is_allowed(self, point: Point) -> bool:
        values = {sympy.Symbol(name): value for name, value in point.items()}
        return all(condition.holds(values) for condition in self.operand.written_conditions)

    def proof(self, delivered: Delivered) -> str | None:
        """SymPy's own derivative, which shares no code with ours."""
        program, problem = self.operand.program, self.problem
        if program.definitions or not program.fits(_LONGEST_PROVED) or not _is_smooth(program.result):
            return None
        slope = program.result.diff(problem.variables[0], problem.count)
        placed = safe.substitute(slope, dict(zip(problem.variables, problem.places, strict=True)))
        if prove_equal(delivered.program, Program((), placed), delivered.written_conditions):
            return "the derivative is identical to one that was taken independently"
        return None


def _is_smooth(expr: Expr) -> bool:
    calls = expr.atoms(sympy.Function)
    known = all(call.func in BY_SYMPY or isinstance(call, Held) for call in calls)
    return known and not expr.has(*_WITH_CASES, sympy.Integral)

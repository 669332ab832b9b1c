"""The value of a program to any number of digits.

Ball arithmetic (Johansson, "Arb: efficient arbitrary-precision midpoint-radius interval arithmetic", 2017)
carries a bound on the error, so cancellation cannot go unnoticed: the precision is raised until the bound is
small enough. Integrals and roots add their own error to the ball, and grow more accurate with the precision.
"""

import math
from collections.abc import Callable, Mapping

import sympy
from flint import arb, ctx
from sympy import Expr

from symrel.algebra.plan import Implicit, Planner
from symrel.algebra.program import Program
from symrel.algebra.special import Unwritten
from symrel.algebra.survey import SPARE_BITS
from symrel.algebra.wright import SpecialFunction
from symrel.errors import ModelError, TooLargeError

_MOST_BITS = 40_000
_MOST_BITS_IN_LOOPS = 3_000  # for an integral, a root, a special function, or the sweep of a diagram
_MOST_BITS_IN_NESTED_INTEGRALS = 500
_GUARD_BITS = 8
_GUARD_DIGITS = 4
_VANISHING = arb(2) ** -1_500
# Beside a value below this, a 0 from `evaluate` may be a like value that was lost to cancellation.
MAY_PASS_FOR_ZERO = sympy.Float("1e-440")


class UndefinedError(ModelError):
    """The formula has no real value at the point."""


class CancellationError(UndefinedError):
    """The formula has a value at the point, but cancels more digits than can be carried."""


def evaluate(program: Program, point: Mapping[str, Expr], digits: int, *, strict: bool = False) -> Expr:
    """The value as a SymPy Float with `digits` right digits, or 0 or ±oo.

    Args:
        program: The formula.
        point: An exact number for each parameter.
        digits: The significant digits wanted.
        strict: No precision can tell 0 from a very small number, so a value that is only known to lie below
            1e-450 is given as 0. If `strict`, that is an error in a formula with an integral.

    Raises:
        UndefinedError: The formula has no real value.
        TooLargeError: The digits are out of reach.
    """

    def value_of(expr: Expr, digits: int, strict: bool = False) -> Expr:
        depth = planner.depth(expr)
        ball = _narrowed(planner.function(expr), _bits(digits), depth, program)
        return _as_number(ball, digits, depth > 0, strict)

    planner = Planner(program, point, is_positive=lambda test: bool(value_of(test, 1) > 0))
    return value_of(program.result, digits, strict)


def _bits(digits: int) -> int:
    return math.ceil(digits * math.log2(10)) + 4


def _is_settled(ball: arb, wanted: int) -> bool:
    if not ball.is_finite():
        return ball in (arb.pos_inf(), arb.neg_inf())
    return bool(ball.is_zero() or ball.rel_accuracy_bits() >= wanted)


def _narrowed(value: Callable[[], arb], wanted: int, depth: int, program: Program) -> arb:
    """The value at ever higher precision, until it has the bits wanted or the work would be too great."""
    bits = wanted + SPARE_BITS + _GUARD_BITS
    while True:
        with ctx.workprec(bits):
            ball = value()
        if _is_settled(ball, wanted) or bits >= (most := _most_bits(program, depth, wanted)):
            return ball
        # Bits are dear in an integral, so it gets only those that it lacks, if the ball tells how many.
        if depth and not ball.contains(0):
            bits = min(bits + max(wanted - ball.rel_accuracy_bits() + _GUARD_BITS, bits // 4), most)
        else:
            bits = min(bits * (2 if depth else 3), most)


def _most_bits(program: Program, depth: int, wanted: int) -> int:
    if depth > 1:
        return max(_MOST_BITS_IN_NESTED_INTEGRALS, 2 * wanted)
    has_loops = depth or program.has(Unwritten, Implicit, SpecialFunction)
    return max(_MOST_BITS_IN_LOOPS if has_loops else _MOST_BITS, 8 * wanted)


def _as_number(ball: arb, digits: int, has_integral: bool, strict: bool) -> Expr:
    if ball in (arb.pos_inf(), arb.neg_inf()):
        return sympy.oo if ball > 0 else -sympy.oo
    if _is_settled(ball, _bits(digits)):
        return _as_float(ball, digits)
    vanishes = ball.is_finite() and ball.contains(0) and ball.rad() < _VANISHING
    if vanishes and not (strict and has_integral):
        return sympy.S.Zero
    if has_integral and ball.is_finite():
        raise TooLargeError(
            "the digits asked for are out of reach: the integrals show only that the value is "
            f"{ball.str(5)}; use float(), which needs no subtraction"
        )
    kind = CancellationError if ball.is_finite() else UndefinedError
    raise kind("the formula has no value here: it is 0/0, infinite or not real")


def _as_float(value: arb, digits: int) -> Expr:
    if value.is_zero():
        return sympy.S.Zero
    mantissa, exponent = (int(part) for part in value.mid().man_exp())
    return sympy.Float((int(mantissa < 0), abs(mantissa), exponent, abs(mantissa).bit_length()), digits)


def rounded(program: Program, point: Mapping[str, Expr], digits: int) -> Expr:
    """The value rounded once, in decimal; rounding it to binary first can change the last digit shown."""
    value = evaluate(program, point, digits + _GUARD_DIGITS, strict=True)
    if not value.is_Float:
        return value
    negative, mantissa, exponent, _ = value._mpf_
    with ctx.workdps(digits + 2 * _GUARD_DIGITS):
        ball = arb((int(-mantissa if negative else mantissa), int(exponent)))
        return _as_float(arb(ball.str(digits, radius=False)), digits)


def number(expr: Expr, digits: int = 30) -> Expr:
    """The value of an expression without parameters."""
    return expr if expr.is_Rational else evaluate(Program((), expr), {}, digits)

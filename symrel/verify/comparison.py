"""Holding the two delivered forms, the formula and the function, against the definition at one point."""

from __future__ import annotations

import math
from collections.abc import Callable

import sympy
from mpmath import mp

from symrel.algebra.conditions import Point
from symrel.algebra.evaluate import UndefinedError, evaluate
from symrel.errors import ModelError
from symrel.verify.oracle import NumericOracle
from symrel.verify.problem import Delivered, OutOfReach
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.states import Number
from symrel.verify.verdict import Counterexample

DIGITS = 25
_SETTLED = 12  # A definition has a value once two precisions in a row give these digits alike.
# A definition subtracts freely, so a disagreement counts only once more digits have not cured it.
_PRECISIONS = (50, 400, 3000, 3100)
_PRECISIONS_WITH_INTEGRALS = (40, 110, 400, 500)
_PRECISION_FOR_ZERO = 400
_FUNCTION_TOLERANCE = 1e-9
UNDERFLOW = 1e-300
_PAST_FLOATS = (0, math.inf, -math.inf)
_TOO_DEEP = "1e-10000"  # A reliability below this, written as 1 - Q, cannot be told from 0.


class NoValue(ModelError):
    """The definition itself has no value at a point."""


class Refuted(Exception):
    """Ends a verification. `what` is the form that is wrong."""

    def __init__(self, what: str, point: Point, claimed: Number, correct: Number) -> None:
        self.detail = f"the {what} disagrees with the definition"
        values = (sympy.sympify(value, strict=True) for value in (claimed, correct))
        self.counterexample = Counterexample(point, *values)


def compare_formula(
    delivered: Delivered, point: Point, quantity: QuantityDefinition, oracle: NumericOracle
) -> tuple[Number, int]:
    """The value by definition, and the digits to which the written formula agrees with it."""
    try:
        written = evaluate(delivered.program, point, DIGITS + 4)
    except UndefinedError:
        if oracle.structure and oracle.problem.time and 0 < oracle.works(oracle.time) < mp.mpf(_TOO_DEEP):
            raise OutOfReach("the written formula cancels past any precision so far out") from None
        written = sympy.nan
    except ModelError as error:
        raise OutOfReach(str(error)) from None
    claimed = mp.mpf(written) if written.is_finite else mp.mpf(float(written))
    oracle.hint = claimed if mp.isfinite(claimed) else None
    with_integrals = oracle.integrals + quantity.integrals > 0
    wanted = quantity.digits_with_integrals if with_integrals else DIGITS
    precisions = _PRECISIONS_WITH_INTEGRALS if with_integrals else _PRECISIONS
    correct = _defined_value(lambda: quantity.exact(oracle), claimed, wanted, precisions)
    if (digits := _agreement(claimed, correct)) < wanted:
        raise Refuted("formula", point, written, correct)
    return correct, int(min(digits, DIGITS))


def _defined_value(
    define: Callable[[], Number], claimed: Number, wanted: int, precisions: tuple[int, ...]
) -> Number:
    """The definition at rising precision, until it agrees with the claim or has settled on something else."""
    value = mp.nan
    for precision in precisions:
        with mp.workdps(precision):
            try:
                before, value = value, +mp.mpf(define())
            except ZeroDivisionError:
                before, value = value, mp.nan
        rounding = mp.mpf(10) ** (-0.8 * precision)
        # A zero may come of rounding alone, and an infinity of dividing by such a zero.
        decided = _agreement(claimed, value) >= wanted or _agreement(before, value) >= wanted + 2
        if decided and value and mp.isfinite(value):
            return value
        if claimed == 0 and abs(value) < rounding and precision >= _PRECISION_FOR_ZERO:
            return value if _agreement(before, value) >= _SETTLED else mp.zero
        if mp.isinf(value) and claimed == value and mp.isinf(before):
            return value
    if mp.isnan(value):
        raise NoValue("the quantity has no value at the point, so there is nothing to verify")
    too_small_to_see = value == 0 and abs(claimed) < rounding
    if too_small_to_see or _agreement(before, value) < _SETTLED or _agreement(claimed, value) >= _SETTLED:
        raise OutOfReach("the definition does not settle at this point")
    return value


def _agreement(a: Number, b: Number) -> float:
    """The number of leading digits that two values share."""
    if a == b:
        return math.inf
    if not (mp.isfinite(a) and mp.isfinite(b)):
        return 0
    return max(0, int(-mp.log10(abs(a - b) / max(abs(a), abs(b)))))


def compare_function(
    delivered: Delivered, point: Point, exact: Number, margin: float | None = None
) -> float | None:
    """The value of the floating-point function, or None if it leaves this point to the formula."""
    number, correct = delivered.number(point), float(exact)
    # No float holds such a value, so a function that gives none has lost nothing.
    if number is not None and math.isnan(number) and mp.isfinite(exact) and exact and correct in _PAST_FLOATS:
        return None
    if margin is None:
        margin = _FUNCTION_TOLERANCE * abs(correct) + UNDERFLOW if math.isfinite(correct) else 0
    if number is not None and number != correct and not abs(number - correct) <= margin:
        raise Refuted("numeric function", point, number, correct)
    return number

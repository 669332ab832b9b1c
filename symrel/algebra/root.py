"""The value of a parameter at which a formula meets a target: the function, and the search for its value."""

from typing import Any

from flint import arb
from sympy import Expr

from symrel.algebra.evaluate import evaluate
from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.survey import ORIGIN, Function, tolerance
from symrel.algebra.time_at import crossing

_REACH = 1_024


class Root(Implicit):
    """Root(Lambda(x, f), level, low, high): the x between low and high at which f crosses the level.

    Whoever writes it must have seen to it that there is no second crossing. Either end may be infinite.
    """

    nargs = 4

    def _eval_evalf(self, prec: int) -> Expr | None:
        return None if self.free_symbols else evaluate(Program((), self), {}, prec // 3 + 1)

    @staticmethod
    def solve(curve: Function, *arguments: arb) -> arb:
        level, low, high = arguments

        def place(y: arb) -> arb:
            return place_between(
                y, low if low.is_finite() else None, high if high.is_finite() else None, arb.exp
            )

        def excess(y: arb) -> arb:
            return curve(place(y)) - level

        if (bracket := _bracket(excess)) is None:
            return arb.nan()
        (left, at_left), (right, at_right) = bracket
        sign = 1 if at_left > 0 else -1
        ends = (left, sign * at_left), (right, sign * at_right)
        return place(crossing(lambda y: sign * excess(y), *ends, tolerance()))


def place_between(y: Any, low: Any, high: Any, exp: Any) -> Any:
    """A point of an interval, which rises with y and nears each end exponentially. None is no end."""
    if low is None and high is None:
        return exp(y) - exp(-y)
    if high is None:
        return low + exp(y)
    if low is None:
        return high - exp(-y)
    return low + (high - low) / (1 + exp(-y))


def _bracket(excess: Function) -> list[tuple[arb, arb]] | None:
    """Two points with values of opposite sign, sought outward from the middle."""
    signed: dict[bool, tuple[arb, arb]] = {}
    stride = 0
    while stride <= _REACH:
        for y in (ORIGIN - stride, ORIGIN + stride):
            value = excess(y)
            if value > 0 or value < 0:
                signed[bool(value > 0)] = y, value
            if len(signed) == 2:
                return sorted(signed.values(), key=lambda point: float(point[0]))
        stride = 2 * stride or 1
    return None

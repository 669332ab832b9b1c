"""The time at which a falling reliability reaches a level: the function, and the search for its value."""

from flint import arb
from sympy import Expr

from symrel.algebra.evaluate import evaluate
from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.survey import ORIGIN, REACH, Function, tolerance


class TimeAt(Implicit):
    """TimeAt(Lambda(t, R), level): the first time at which the falling R(t) is down to `level`."""

    nargs = 2

    def _eval_evalf(self, prec: int) -> Expr | None:
        return None if self.free_symbols else evaluate(Program((), self), {}, prec // 3 + 1)

    @staticmethod
    def solve(curve: Function, *arguments: arb) -> arb:
        (level,) = arguments
        return first_time(lambda time: curve(time) - level)


def first_time(excess: Function) -> arb:
    """The least t >= 0 at which a falling `excess` is no longer above zero, found in log t."""

    def at(log_time: arb) -> arb:
        return excess(log_time.exp())

    # Work outward from near t = 1: far out in a tail, an integral inside `excess` loses every digit.
    low = high = ORIGIN
    above = below = at(low)
    stride = 1
    while not (above.mid() > 0 and below.mid() <= 0):
        if above.is_nan() or below.is_nan():
            return arb.nan()
        if stride > REACH:
            return arb.pos_inf() if above.mid() > 0 else arb(0)
        if above.mid() > 0:
            low, above, high, below = high, below, high + stride, at(high + stride)
        else:
            low, above, high, below = low - stride, at(low - stride), low, above
        stride *= 2
    if not (above > 0 and below <= 0):
        return arb.nan()
    return crossing(at, (low, above), (high, below), tolerance()).exp()


def crossing(f: Function, start: tuple[arb, arb], end: tuple[arb, arb], tolerance: arb) -> arb:
    """Where f changes sign between two points, each given with its value."""
    (low, above), (high, below) = start, end
    while (width := high - low) > tolerance:
        # Probes on either side of the chord's zero double the digits; the one near the middle is a safeguard.
        chord = low + width * above.mid() / (above.mid() - below.mid())
        margin = (width * width.min(arb(1) / 8)).max(tolerance / 4)
        for probe in (chord - margin, chord + margin, low + width * 127 / 256):
            if not low < (x := probe.mid()) < high:
                continue
            value = f(x)
            if value > 0:
                low, above = x, value
            elif value <= 0:
                high, below = x, value
        if not high - low < width * 3 / 4:  # rounding hides the sign: more precision is needed
            break
    return low.union(high)

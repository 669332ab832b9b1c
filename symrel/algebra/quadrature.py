"""Integrals in ball arithmetic, with a relative error near that of the working precision.

The range is stretched over the whole line, so that a time of 1e-12 is as easy to reach as one of 1, and
surveyed for its mass. The trapezoidal rule is then applied in a variable in which the integrand dies away
double exponentially (Takahasi and Mori, "Double exponential formulas for numerical integration", 1974), and
its step is halved until two sums agree. An integrand with a kink or a steep fall, which that rule handles
badly, is cut into panels.

The radius of the result holds the rounding error, which is a bound, and two estimates: the tails that were
cut off, and the error of the rule. FLINT's own `acb.integral` would prove those, but it needs a finite range,
and an integrand that it can bound on complex balls, which a normal quantile or an inner integral is not.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, pairwise

from flint import acb, arb, arb_mat, ctx

from symrel.algebra.survey import REACH, Function, Survey, tolerance
from symrel.errors import TooLargeError

_MOST_REFINEMENTS = 20_000
_REACH_OF_WHOLE_LINE = 1e300
_FIRST_STEP = 1 / 4
_NARROW = 32  # Points that spread from one place can miss a peak that is this many of its widths away.


def integrate(f: Function, low: arb, high: arb, turns: Sequence[Function], kinks: Sequence[Function]) -> arb:
    """The integral of f. A wide ball or NaN asks for a higher working precision.

    Args:
        f: The integrand.
        low: The lower limit, which may be minus infinity.
        high: The upper limit, which may be infinity.
        turns: Functions that pass through zero where a part of f peaks or falls away; see landmarks.py.
        kinks: Functions that pass through zero where f bends or jumps.

    Raises:
        ModelError: The integral does not converge.
        TooLargeError: The integrand is too rough.
    """
    if (high - low).is_zero():
        return arb(0)

    def moved(g: Function) -> Function:
        return lambda s: g(_point(low, high, s)[0])

    def line(s: arb) -> arb:
        x, slope = _point(low, high, s)
        return f(x) * slope

    in_logarithm = low.is_finite() or high.is_finite()
    reach = REACH if in_logarithm else _REACH_OF_WHOLE_LINE
    survey = Survey(line, [moved(g) for g in turns], [moved(g) for g in kinks], reach)
    if not survey.area > 0:  # The integrand is zero, or has no value.
        return survey.area
    allowed = (tolerance() * survey.area).mid()
    edges = survey.heavy_places(allowed)
    centre, width = survey.main_peak
    # Evenly spaced points suit a normal density on the whole line; long tails in a logarithm do not.
    spread = min(2 * width, arb(2)) if in_logarithm else min(6 * width, arb(8))
    inside = [(place, size) for place, size in survey.landmarks if edges[0] <= place <= edges[-1]]
    total = None
    if all(_NARROW * size > abs(acb(place - centre, spread)) for place, size in inside):
        total = _trapezoid(line, edges[0], edges[-1], centre, spread, allowed)
    return (_in_panels(line, edges, allowed) if total is None else total) + arb(0, survey.tails)


def _point(low: arb, high: arb, s: arb) -> tuple[arb, arb]:
    """For s on the whole line: the x between two limits that it stands for, and dx/ds."""
    if low == arb.neg_inf():
        return (s, arb(1)) if high == arb.pos_inf() else (high - s.exp(), s.exp())
    growth = s.exp()
    if high == arb.pos_inf():
        return low + growth, growth
    to_high = (high - low) / (1 + growth)
    from_low = to_high * growth
    return (low + from_low if s < 0 else high - to_high), from_low / (1 + growth)


def _trapezoid(f: Function, start: arb, end: arb, centre: arb, spread: arb, allowed: arb) -> arb | None:
    """The integral of an f that is negligible at both ends, or None if many points do not settle it.

    The points are centre + spread sinh(v), for evenly spaced v. The step is halved until two sums differ by
    no more than `allowed`, or than their own rounding.
    """

    def term(v: arb) -> arb:
        sinh, cosh = v.sinh_cosh()
        return f(centre + spread * sinh) * spread * cosh

    first, last = (((x - centre) / spread).asinh().mid() for x in (start, end))
    count = math.ceil(float(last - first) / _FIRST_STEP)
    step = ((last - first) / count).mid()
    terms = [term(first + k * step) for k in range(count + 1)]
    while len(terms) < 4 * ctx.prec:
        step /= 2
        middles = [term(first + k * step) for k in range(1, 2 * len(terms) - 1, 2)]
        old, new = step * sum(terms), step * sum(middles)
        change, ends = abs((new - old).mid()), terms[0].abs_upper() + terms[-1].abs_upper()
        if not change > allowed + (old + new).rad() + step * ends:
            return old + new + arb(0, change + ends)
        terms = _interleaved(terms, middles)
        # What is negligible at the ends need not be sampled any finer.
        heavy = [k for k, value in enumerate(terms) if value.abs_upper() > allowed / 100]
        dropped = max(heavy[0] - 1, 0)
        first, terms = first + dropped * step, terms[dropped : heavy[-1] + 2]
    return None


def _in_panels(f: Function, edges: list[arb], allowed: arb) -> arb:
    """The integral from the first edge to the last. A panel gets more points, and then is halved.

    The rule is that of Clenshaw and Curtis, "A method for numerical integration on an automatic computer",
    1960. It samples the edges themselves, so a narrow peak on an edge cannot go unseen.
    """
    total, panels = arb(0), [(a, b, [f(a), f(b)]) for a, b in pairwise(edges)]
    for _ in range(_MOST_REFINEMENTS):
        a, b, known = panels.pop()
        points, weights = _clenshaw_curtis(2 * len(known) - 2, ctx.prec)
        values = _interleaved(known, [f(a + (b - a) * x) for x in points[1::2]])
        area, *coefficients = (arb_mat([values]) * weights * (b - a)).entries()
        error = sum(x.abs_lower() for x in coefficients)
        # A panel narrower than the tolerance holds a jump or a pole that this precision cannot place better.
        if not (error > allowed / 4 + area.rad() and b - a > tolerance()):
            total += area + arb(0, error)
        elif len(values) < 16 or (len(values) < ctx.prec / 2 and error < abs(area) / 100):
            panels.append((a, b, values))
        else:
            middle, at_middle = (a + b) / 2, values[len(values) // 2]
            panels += [(a, middle, [values[0], at_middle]), (middle, b, [at_middle, values[-1]])]
        if not panels:
            return total
    raise TooLargeError("an integral does not settle to the digits asked for; ask for fewer, or use float()")


def _interleaved(values: list[arb], middles: list[arb]) -> list[arb]:
    return [*chain.from_iterable(zip(values, middles, strict=False)), values[-1]]


@lru_cache(maxsize=64)
def _clenshaw_curtis(degree: int, bits: int) -> tuple[list[arb], arb_mat]:
    """The Chebyshev points from 0 to 1, and a row of weights for each. `bits` keeps the precisions apart.

    The first column gives the area; it is a Fourier transform of the integrals of the Chebyshev polynomials.
    The others give the last three Chebyshev coefficients, which show the error.
    """
    transform = acb.dft([1 / arb(1 - 4 * min(k, degree - k) ** 2) for k in range(degree)])
    points, rows = [], []
    for k in range(degree + 1):
        share = arb(1 if k in (0, degree) else 2) / degree
        waves = [(arb(k * (degree - j)) / degree).cos_pi() for j in range(3)]
        rows.append([share * x for x in (transform[k % degree].real / 2, *waves)])
        points.append((arb(k) / (2 * degree)).sin_pi() ** 2)
    return points, arb_mat(rows)

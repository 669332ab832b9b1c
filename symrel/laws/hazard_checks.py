"""What can be told of a hazard from its values: whether it turns negative, and how its integral ends."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import chain

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.evaluate import evaluate, number
from symrel.algebra.names import t
from symrel.algebra.program import Program
from symrel.errors import SymrelError
from symrel.laws.hazard_corners import as_line, corners_of
from symrel.laws.hazard_terms import CONSTANT, Course, is_subtracted

_HIGHEST_DEGREE, _MOST_TERMS = 40, 500
_STEP = sympy.Integer(10) ** 500  # Its powers are times far past any scale that a float can hold.
_BESIDE = sympy.Rational(1, 10**12)


def as_polynomial(hazard: Expr) -> sympy.Poly | None:
    """The hazard as a polynomial in t, if it is one and is quick to multiply out."""
    if not hazard.is_polynomial(t):
        return None
    degree = _degree(hazard)
    has_parameters = hazard.free_symbols > {t}
    if degree > _HIGHEST_DEGREE or (has_parameters and _terms_at_most(hazard) > _MOST_TERMS):
        return None
    return sympy.Poly(hazard, t)


def _degree(expr: Expr) -> int:
    """A bound on the degree of a polynomial in t."""
    if not expr.has(t) or expr == t:
        return int(expr == t)
    if expr.is_Pow:
        return int(expr.exp) * _degree(expr.base)
    degrees = map(_degree, expr.args)
    return max(degrees) if expr.is_Add else sum(degrees)


def _terms_at_most(expr: Expr) -> int:
    """A bound on the number of terms once it is multiplied out."""
    if expr.is_Pow and expr.exp.is_Integer:
        return int(_terms_at_most(expr.base) ** min(abs(int(expr.exp)), _HIGHEST_DEGREE))
    counts = map(_terms_at_most, expr.args)
    return sum(counts) if expr.is_Add else math.prod(counts)


def is_decided_exactly(hazard: Expr) -> bool:
    """Whether `negative_at` proves that there is no such time, where it finds none."""
    polynomial = as_polynomial(hazard)
    return polynomial is not None and all(c.is_Rational for c in polynomial.coeffs())


@lru_cache(maxsize=256)
def negative_at(hazard: Expr) -> Expr | None:
    """A time at which a formula in t alone is negative, if one is found."""
    if is_decided_exactly(hazard):
        times = _between_roots(sympy.Poly(hazard, t))
    else:
        times = [sympy.Rational(f"{1.3**power:.3g}") for power in range(-105, 160)] + _near_corners(hazard)
    for time in times:
        try:
            if _value(hazard, time) < 0:
                return time
        except SymrelError:
            continue
    return None


def margins(hazard: Expr, terms: Mapping[Course, Expr]) -> Iterator[Expr]:
    """Formulas in the parameters alone that are not negative unless the hazard is, at some time.

    A numeric function can check these, but not the hazard at every time.

    Args:
        hazard: A formula with symbolic coefficients.
        terms: The coefficient of each of its courses, if it has no other terms.
    """
    polynomial = as_polynomial(hazard)
    if polynomial is not None and polynomial.degree() == 2 and is_subtracted(polynomial.nth(1)):
        yield 4 * polynomial.nth(0) * polynomial.nth(2) - polynomial.nth(1) ** 2
    varying = [course for course in terms if course != CONSTANT]
    if len(varying) == 1 and (margin := varying[0].least(terms[varying[0]])) is not None:
        yield terms.get(CONSTANT, 0) + margin


def _near_corners(hazard: Expr) -> list[Expr]:
    """A time just before and just after each corner, since a stretch between two may be very short."""
    corners = [sympy.Rational(number(corner.time)) for corner in corners_of(hazard)]
    return [time * (1 + side * _BESIDE) for time in corners if time > 0 for side in (-1, 1)]


@lru_cache(maxsize=256)
def diverges_at_zero(hazard: Expr) -> bool:
    """Whether a formula in t alone rises towards t = 0 as fast as 1/t, so that it has no finite integral."""
    try:
        first, second = (abs(_value(t * hazard, _STEP**-n, 30)) for n in (1, 2))
    except SymrelError:
        return False
    return bool(first.is_finite and second.is_finite and first != 0 and second > first * 0.999)


def has_pole(hazard: Expr) -> bool:
    """Whether a divisor is seen to reach 0 after t = 0."""
    divisors = (x.base for x in hazard.atoms(sympy.Pow) if x.exp.is_negative and x.base.has(t))
    if hazard.free_symbols <= {t}:
        return any(map(_reaches_zero, divisors))
    # Among symbols it cannot be told whether a step keeps the pole out.
    return not hazard.has(sympy.Heaviside) and any(map(_is_line_through_zero, divisors))


def _is_line_through_zero(formula: Expr) -> bool:
    """Whether it is written as b - t is, or as the size of that."""
    line = as_line(formula.args[0] if isinstance(formula, sympy.Abs) else formula)
    return line is not None and is_subtracted(line[0] * line[1])


def _reaches_zero(formula: Expr) -> bool:
    if is_decided_exactly(formula):
        _, simple = sympy.Poly(formula, t).sqf_part().terms_gcd()
        return bool(simple.count_roots(inf=0))
    corners = (corner.time for corner in corners_of(formula) if number(corner.time) > 0)
    if any(safe.substitute(formula, {t: time}) == 0 for time in corners):
        return True
    return negative_at(formula) is not None and negative_at(-formula) is not None


def _value(formula: Expr, time: Expr, digits: int = 5) -> Expr:
    return evaluate(Program((), formula), {"t": time}, digits)


def _between_roots(polynomial: sympy.Poly) -> list[Expr]:
    """A time in each stretch between the polynomial's positive roots, which are isolated exactly."""
    _, simple = polynomial.sqf_part().terms_gcd()  # A root at 0 bounds no stretch.
    width = sympy.S.One
    while True:
        intervals = [ends for ends, _ in simple.intervals(inf=0, eps=width)]
        # A stretch lies between the upper end of one interval and the lower end of the next.
        ends = [sympy.S.Zero, *chain.from_iterable(intervals)]
        gaps = list(zip(ends[::2], [*ends[1::2], 2 * ends[-1] + 2], strict=True))
        if all(low < high for low, high in gaps):
            return [(low + high) / 2 for low, high in gaps]
        width /= 2**20


@lru_cache(maxsize=256)
def late_index(hazard: Expr) -> Expr:
    """The limit of t times a formula in t alone, which is the power by which R(t) falls.

    It is 0 only if the hazard falls so fast that its integral is finite, and infinite if no limit shows.
    """
    try:
        first, second = (_value(t * hazard, _STEP**n, 30) for n in (1, 2))
    except SymrelError:
        return sympy.oo
    if not (first.is_finite and second.is_finite):
        return sympy.oo
    if abs(second) <= abs(first) / 10**6 and abs(first) < 1e-6:
        return sympy.S.Zero
    if abs(second - first) < abs(first) * 1e-20:
        return sympy.Rational(f"{sympy.Float(second, 25)}").limit_denominator(10**12)
    return sympy.oo

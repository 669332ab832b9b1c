"""Reading a hazard as a sum of terms that a rule integrates.

`sympy.integrate` is never called, because it can hang. What no rule fits is left for an explicit integral.
"""

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.evaluate import number
from symrel.algebra.names import t
from symrel.algebra.special import Held
from symrel.laws.hazard_corners import Corner, as_line, corners_of
from symrel.laws.hazard_terms import (
    CONSTANT,
    Course,
    FromOnset,
    Growth,
    Power,
    ShiftedPower,
    UntilEnd,
    Wave,
    is_subtracted,
)

_MOST_TERMS = 60  # A product that would multiply out into more terms is left whole.
_MOST_CORNERS = 40
_MOST_SYMBOLIC_CORNERS = 4  # Their order is unknown, so that each may double the work.


def split_hazard(hazard: Expr) -> tuple[dict[Course, Expr], Expr]:
    """The coefficient of each course that a rule fits, and the sum of the other terms."""
    terms, rest = _term_by_term(hazard)
    # In a*(1 - Heaviside(t - c)) + b*Heaviside(t - c) nothing is subtracted once the whole is cut at c.
    if rest == 0 and _subtractions(terms) and hazard.is_Add:
        in_pieces = _at_a_corner(hazard)
        if in_pieces is not None and _subtractions(in_pieces) < _subtractions(terms):
            return in_pieces, rest
    return terms, rest


def _subtractions(terms: dict[Course, Expr]) -> int:
    return sum(is_subtracted(x) for value in terms.values() for x in sympy.Add.make_args(value))


def _term_by_term(hazard: Expr) -> tuple[dict[Course, Expr], Expr]:
    coefficients: dict[Course, Expr] = {}
    rest, waiting = sympy.S.Zero, list(sympy.ordered(sympy.Add.make_args(hazard)))
    while waiting:
        constant, varying = waiting.pop(0).as_independent(t, as_Add=False)
        if (found := _by_rule(varying)) is not None:
            for course, factor in found.items():
                coefficients[course] = coefficients.get(course, 0) + constant * factor
        elif terms := _multiplied_out(varying):
            waiting += [constant * term for term in terms]
        else:
            rest += constant * varying
    return {course: value for course, value in coefficients.items() if value != 0}, rest


def _by_rule(varying: Expr) -> dict[Course, Expr] | None:
    """A product of functions of time as courses with their coefficients."""
    if found := _recognised(varying):
        factor, course = found
        return {course: factor}
    base, power = varying.as_base_exp()
    if power == 2 and isinstance(base, sympy.sin | sympy.cos):
        sign = 1 if isinstance(base, sympy.cos) else -1
        return _wholly_by_rule(sympy.S.Half + sign * sympy.cos(2 * base.args[0]) / 2)
    return _at_a_corner(varying)


def _wholly_by_rule(hazard: Expr) -> dict[Course, Expr] | None:
    if hazard.has(sympy.zoo, sympy.nan):
        return None
    terms, rest = split_hazard(hazard)
    return terms if rest == 0 else None


def _at_a_corner(varying: Expr) -> dict[Course, Expr] | None:
    """A term with a step, a max, a min or an abs is one formula before its corner, and another after it."""
    corners = corners_of(varying)
    if (corner := _first_cut(corners)) is None:
        return None
    before = safe.substitute(varying, {x.part: x.before for x in corners if _in_order(corner, x)})
    after = safe.substitute(varying, {x.part: x.after for x in corners if _in_order(x, corner)})
    if corner.time.is_number and not is_subtracted(-corner.time):
        return _wholly_by_rule(after)
    early, late = _wholly_by_rule(before), _wholly_by_rule(safe.substitute(after, {t: t + corner.time}))
    if early is None or late is None:
        return None
    ended: dict[Course, Expr] = {UntilEnd(corner.time, course): value for course, value in early.items()}
    return ended | {FromOnset(corner.time, course): value for course, value in late.items()}


def _first_cut(corners: list[Corner]) -> Corner | None:
    """The last corner in time, after which no other is left; None if there are none, or too many."""
    if all(corner.time.is_number for corner in corners):
        return max(corners, key=lambda x: number(x.time)) if 0 < len(corners) <= _MOST_CORNERS else None
    # Cutting where the term ends needs no assumption about the order of symbolic corners.
    return min(corners, key=lambda x: x.after != 0) if len(corners) <= _MOST_SYMBOLIC_CORNERS else None


def _in_order(first: Corner, second: Corner) -> bool:
    """Whether the first is known to come no later."""
    gap = second.time - first.time
    return bool(gap.is_number) and not is_subtracted(gap)


def _multiplied_out(product: Expr) -> list[Expr]:
    """The terms of a product of sums, if a rule fits each of them."""
    terms = [sympy.S.One]
    for factor in sympy.Mul.make_args(product):
        base, power = factor.as_base_exp()
        is_sum = base.is_Add and power.is_Integer and 0 < power < _MOST_TERMS
        for summands in [base.args] * int(power) if is_sum else [[factor]]:
            terms = list(sympy.Add.make_args(sympy.Add(*(a * b for a in terms for b in summands))))
            if len(terms) > _MOST_TERMS:
                return []
    if len(terms) == 1:
        return []
    if product.is_Add or all(split_hazard(term)[1] == 0 for term in terms):
        return terms
    return []


def _recognised(varying: Expr) -> tuple[Expr, Course] | None:
    """The expression as a constant factor and a course."""
    if not varying.has(t):
        return varying, CONSTANT
    if isinstance(varying, sympy.sin | sympy.cos) and (line := as_line(varying.args[0])):
        start, slope = line
        return sympy.S.One, Wave(slope, start + sympy.pi / 2 if isinstance(varying, sympy.cos) else start)
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(varying)]
    if not any(base.has(t) for base, _ in powers):
        return _as_growth(powers)
    if any(power.has(t) for _, power in powers) or len({base for base, _ in powers}) > 1:
        return None
    return _as_power(powers[0][0], sympy.Add(*(_unheld(power) for _, power in powers)))


def _unheld(value: Expr) -> Expr:
    return value.replace(Held, lambda inside: inside)


def _as_growth(powers: list[tuple[Expr, Expr]]) -> tuple[Expr, Course] | None:
    """A product of powers whose bases are constant, such as exp(a + b*t) or c^t."""
    line = as_line(sympy.Add(*(power * sympy.log(base) for base, power in powers)))
    return (safe.apply(sympy.exp, [line[0]]), Growth(line[1])) if line else None


def _as_power(base: Expr, power: Expr) -> tuple[Expr, Course] | None:
    if (line := as_line(base)) is None or any(map(is_subtracted, line)):
        return None
    start, slope = line
    if start == 0:
        return sympy.S.One, Power(1 / slope, power + 1)
    # A whole power is multiplied out, so that a polynomial is a sum of Weibull hazards however it is typed.
    if power.is_Integer and 0 < power <= 2:
        return None
    return sympy.S.One, ShiftedPower(start, slope, power + 1)

"""The times at which a hazard jumps or bends, and what it is on either side of them."""

from typing import NamedTuple

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t
from symrel.algebra.special import IfPositive
from symrel.laws.hazard_terms import is_subtracted


class Corner(NamedTuple):
    """A part of a formula, such as max(0, t - c), with what it equals before and after a time."""

    part: Expr
    time: Expr
    before: Expr
    after: Expr


def corners_of(hazard: Expr) -> list[Corner]:
    """Those that are decided by the sign of a line in t."""
    parts = sympy.ordered(hazard.atoms(sympy.Heaviside, sympy.sign, sympy.Abs, sympy.Max, sympy.Min))
    return [corner for part in parts if (corner := _corner(part))]


def in_cases(hazard: Expr) -> Expr:
    """The hazard with each step as two cases.

    At a jump a hazard has the value that follows, and not the mean of the two. And what a step turns off is
    not worked out, since it may have no value there.
    """
    return sympy.Add(*map(_term_in_cases, sympy.Add.make_args(hazard)))


def _term_in_cases(term: Expr) -> Expr:
    jumps = [x for x in corners_of(term) if isinstance(x.part, sympy.Heaviside | sympy.sign)]
    if not jumps:
        return term
    constant, varying = term.as_independent(t, as_Add=False)
    if varying.is_Add:
        return constant * in_cases(varying)
    part, time, *sides = jumps[0]
    return constant * IfPositive(time - t, *(in_cases(safe.substitute(varying, {part: x})) for x in sides))


def _corner(part: Expr) -> Corner | None:
    test, if_negative, if_positive = _cases(part)
    if (line := as_line(test)) is None or not line[1].is_number:
        return None
    start, slope = line
    time = -start / slope
    # A symbolic time is taken to be positive, which must be how it is written.
    if not time.is_number and (is_subtracted(time) or not is_subtracted(-time)):
        return None
    before, after = (if_positive, if_negative) if is_subtracted(slope) else (if_negative, if_positive)
    return Corner(part, time, before, after)


def _cases(part: Expr) -> tuple[Expr, Expr, Expr]:
    """The expression whose sign decides, and the part's value where that is negative and positive."""
    first, *others = part.args
    if isinstance(part, sympy.Heaviside):
        return first, sympy.S.Zero, sympy.S.One
    if isinstance(part, sympy.sign):
        return first, sympy.S.NegativeOne, sympy.S.One
    if isinstance(part, sympy.Abs):
        return first, -first, first
    other = safe.apply(part.func, others)
    return (first - other, other, first) if isinstance(part, sympy.Max) else (first - other, first, other)


def as_line(expr: Expr) -> tuple[Expr, Expr] | None:
    """(a, b) if it is a + b*t, with a b that is not 0."""
    slope = expr.diff(t)
    if slope == 0 or slope.has(t):
        return None
    return safe.substitute(expr, {t: sympy.S.Zero}), slope

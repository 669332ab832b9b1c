"""Reading a hazard as a sum of terms that a rule integrates.

`sympy.integrate` is never called, because it can hang. What no rule fits is left for an explicit integral.
"""

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t
from symrel.algebra.special import Held
from symrel.laws.hazard_terms import Course, FromOnset, Growth, Power, ShiftedPower, Wave, is_subtracted

_MOST_TERMS = 60  # A product that would multiply out into more terms is left whole.


def split_hazard(hazard: Expr) -> tuple[dict[Course, Expr], Expr]:
    """The coefficient of each course that a rule fits, and the sum of the other terms."""
    coefficients: dict[Course, Expr] = {}
    rest, waiting = sympy.S.Zero, list(sympy.ordered(sympy.Add.make_args(hazard)))
    while waiting:
        constant, varying = waiting.pop(0).as_independent(t, as_Add=False)
        if found := _by_rule(varying):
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
    for factor in sympy.Mul.make_args(varying):
        if found_from_onset := _from_onset(factor, varying / factor):
            return found_from_onset
    return None


def _wholly_by_rule(hazard: Expr) -> dict[Course, Expr] | None:
    terms, rest = split_hazard(hazard)
    return terms if rest == 0 else None


def _from_onset(factor: Expr, others: Expr) -> dict[Course, Expr] | None:
    """A product in which one factor is a step, Heaviside(t - c), or a power of a ramp, max(0, t - c)."""
    base, power = factor.as_base_exp()
    is_step = isinstance(factor, sympy.Heaviside)
    is_ramp = isinstance(base, sympy.Max) and len(base.args) == 2 and 0 in base.args and not power.has(t)
    line = _as_line(base.args[0] if is_step else sympy.Add(*base.args)) if is_step or is_ramp else None
    if line is None or line[0] == 0 or is_subtracted(line[0]) == is_subtracted(line[1]):
        return None
    start, slope = line
    if not slope.is_number:
        return None
    if is_subtracted(slope):  # A step down is 1 less a step up.
        return _wholly_by_rule(others - others * sympy.Heaviside(t + start / slope)) if is_step else None
    onset = -start / slope
    since_onset = safe.substitute(others, {t: t + onset}) * (1 if is_step else safe.power(slope * t, power))
    terms = _wholly_by_rule(since_onset)
    return {FromOnset(onset, course): value for course, value in terms.items()} if terms else None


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
        return varying, Power(sympy.S.One, sympy.S.One)
    if isinstance(varying, sympy.sin | sympy.cos) and (line := _as_line(varying.args[0])):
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
    line = _as_line(sympy.Add(*(power * sympy.log(base) for base, power in powers)))
    return (safe.apply(sympy.exp, [line[0]]), Growth(line[1])) if line else None


def _as_power(base: Expr, power: Expr) -> tuple[Expr, Course] | None:
    if (line := _as_line(base)) is None or any(map(is_subtracted, line)):
        return None
    start, slope = line
    if start == 0:
        return sympy.S.One, Power(1 / slope, power + 1)
    # A whole power is multiplied out, so that a polynomial is a sum of Weibull hazards however it is typed.
    if power.is_Integer and 0 < power <= 2:
        return None
    return sympy.S.One, ShiftedPower(start, slope, power + 1)


def _as_line(expr: Expr) -> tuple[Expr, Expr] | None:
    """(a, b) if it is a + b*t, with a b that is not 0."""
    slope = expr.diff(t)
    if slope == 0 or slope.has(t):
        return None
    return safe.substitute(expr, {t: sympy.S.Zero}), slope

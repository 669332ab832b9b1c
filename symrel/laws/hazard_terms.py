"""A hazard as a sum of terms, each of which is integrated from 0 to t by a rule.

`sympy.integrate` is never called, because it can hang. What no rule fits is left for an explicit integral.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_ZERO, POSITIVE, REAL, Condition
from symrel.algebra.evaluate import number
from symrel.algebra.names import t
from symrel.algebra.special import Held, IfPositive
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.exponential import Exponential
from symrel.laws.gompertz import Gompertz
from symrel.laws.law import Law
from symrel.laws.lomax import Lomax
from symrel.laws.terms import as_exponent
from symrel.laws.weibull import Weibull

_MOST_TERMS = 60  # A product that would multiply out into more terms is left whole.


def is_subtracted(value: Expr) -> bool:
    """Whether it is a negative number, or is written with a minus sign before each of its terms."""
    if not value.free_symbols:
        return bool(number(value) < 0)
    return all(term.as_coeff_Mul()[0] < 0 for term in sympy.Add.make_args(value))


def size_of(value: Expr) -> Expr:
    """The value without its minus sign."""
    return -value if is_subtracted(value) else value


class Course(ABC):
    """The course in time of one term of a hazard, without its coefficient."""

    may_be_negative = False

    @abstractmethod
    def integral(self, time: Expr) -> Expr:
        """Its integral from 0 to a time."""

    @abstractmethod
    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue: ...

    @abstractmethod
    def conditions(self) -> Iterator[Condition]:
        """What the rule assumes."""

    def form_conditions(self) -> Iterator[Condition]:
        yield from ()

    def convergence(self) -> Expr:
        """Positive where its integral over all time is finite."""
        return sympy.S.Zero

    def total(self) -> Expr:
        """That integral, where it is finite."""
        return sympy.S.Zero

    def tail_index(self, coefficient: Expr) -> Expr:
        """What the term adds to the power by which R(t) falls."""
        return IfPositive(self.convergence(), 0, sympy.oo)

    def survival(self, coefficient: Expr, time: Expr) -> tuple[Expr, Expr]:
        """(a, d) for the factor a*exp(-d) that the term gives to R(t)."""
        return sympy.S.One, coefficient * self.integral(time)

    def law(self, coefficient: Expr) -> Law | None:
        """The named law that has this hazard, if there is one."""
        return None


@dataclass(frozen=True)
class Power(Course):
    """(t/scale)^(shape - 1), as in the hazard of a Weibull law."""

    scale: Expr
    shape: Expr

    def integral(self, time: Expr) -> Expr:
        if time == 0:
            return time
        return self.scale / self.shape * safe.power(time / self.scale, as_exponent(self.shape))

    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        scale, shape = translate(self.scale), translate(self.shape)
        return scale / shape * (time / scale) ** shape

    def conditions(self) -> Iterator[Condition]:
        yield Condition(self.scale, POSITIVE, "the divisor of t in a hazard")
        yield Condition(self.shape, POSITIVE, "for a finite integral, 1 plus the power of t in a hazard")

    def law(self, coefficient: Expr) -> Law:
        if self.shape == 1:
            return Exponential(rate=coefficient)
        root = safe.power(coefficient * self.scale / self.shape, -1 / as_exponent(self.shape))
        return Weibull(scale=self.scale * root, shape=self.shape)


@dataclass(frozen=True)
class ShiftedPower(Course):
    """(start + slope*t)^(rise - 1). With a rise of 0 its integral is a logarithm, as for a Lomax law."""

    start: Expr
    slope: Expr
    rise: Expr

    def _growth(self, time: Expr) -> Expr:
        return 1 + self.slope * time / self.start

    def integral(self, time: Expr) -> Expr:
        if self.rise == 0:
            return sympy.log(self._growth(time)) / self.slope
        now, at_first = (safe.power(x, self.rise) for x in (self.start + self.slope * time, self.start))
        return (now - at_first) / (self.rise * self.slope)

    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        start, slope, rise = map(translate, (self.start, self.slope, self.rise))
        logarithm = (slope * time / start).apply("log1p")
        if self.rise == 0:
            return logarithm / slope
        power = start**rise * (rise * logarithm).apply("expm1") / rise
        return translate.builder.choose(0, abs(rise), power, logarithm) / slope

    def conditions(self) -> Iterator[Condition]:
        yield Condition(self.start, POSITIVE, "what is added to t in a hazard")
        yield Condition(self.slope, POSITIVE, "the factor of t in a hazard")
        yield Condition(self.rise, REAL, "a power in a hazard")

    def form_conditions(self) -> Iterator[Condition]:
        if self.rise.free_symbols:
            yield Condition(self.rise, NON_ZERO, "1 plus a power in a hazard")

    def convergence(self) -> Expr:
        return -self.rise

    def total(self) -> Expr:
        return -safe.power(self.start, self.rise) / (self.rise * self.slope) if self.rise != 0 else self.rise

    def tail_index(self, coefficient: Expr) -> Expr:
        if self.rise == 0:
            return coefficient / self.slope
        return sympy.oo if self.rise.free_symbols else super().tail_index(coefficient)

    def survival(self, coefficient: Expr, time: Expr) -> tuple[Expr, Expr]:
        if self.rise != 0:
            return super().survival(coefficient, time)
        return safe.power(self._growth(time), -as_exponent(coefficient / self.slope)), sympy.S.Zero

    def law(self, coefficient: Expr) -> Law | None:
        return (
            Lomax(scale=self.start / self.slope, shape=coefficient / self.slope) if self.rise == 0 else None
        )


@dataclass(frozen=True)
class Growth(Course):
    """exp(growth*t), as in the hazard of a Gompertz law. With a minus sign it dies away."""

    growth: Expr

    def integral(self, time: Expr) -> Expr:
        rise = safe.apply(sympy.exp, [self.growth * time])
        return (1 - rise if is_subtracted(self.growth) else rise - 1) / size_of(self.growth)

    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        return (translate(self.growth) * time).apply("expm1") / translate(self.growth)

    def conditions(self) -> Iterator[Condition]:
        yield Condition(size_of(self.growth), POSITIVE, "the factor of t in an exponent of a hazard")

    def convergence(self) -> Expr:
        return sympy.Integer(is_subtracted(self.growth))

    def total(self) -> Expr:
        return -1 / self.growth

    def law(self, coefficient: Expr) -> Law | None:
        return None if is_subtracted(self.growth) else Gompertz(rate=coefficient, growth=self.growth)


@dataclass(frozen=True)
class Wave(Course):
    """sin(frequency*t + phase), as in a hazard that follows the seasons."""

    frequency: Expr
    phase: Expr
    may_be_negative = True

    def integral(self, time: Expr) -> Expr:
        return (sympy.cos(self.phase) - sympy.cos(self.frequency * time + self.phase)) / self.frequency

    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        """The difference of the two cosines is written as a product, which does not cancel."""
        half = translate(self.frequency) * time / 2
        return 2 * half.apply("sin") * (half + translate(self.phase)).apply("sin") / translate(self.frequency)

    def conditions(self) -> Iterator[Condition]:
        yield Condition(self.frequency, NON_ZERO, "the frequency in a hazard")

    def tail_index(self, coefficient: Expr) -> Expr:
        return sympy.S.Zero


def split_hazard(hazard: Expr) -> tuple[dict[Course, Expr], Expr]:
    """The coefficient of each course that a rule fits, and the sum of the other terms."""
    coefficients: dict[Course, Expr] = {}
    rest, waiting = sympy.S.Zero, list(sympy.ordered(sympy.Add.make_args(hazard)))
    while waiting:
        constant, varying = waiting.pop(0).as_independent(t, as_Add=False)
        if found := _recognised(varying):
            factor, course = found
            coefficients[course] = coefficients.get(course, 0) + constant * factor
        elif terms := _multiplied_out(varying):
            waiting += [constant * term for term in terms]
        else:
            rest += constant * varying
    return {course: value for course, value in coefficients.items() if value != 0}, rest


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

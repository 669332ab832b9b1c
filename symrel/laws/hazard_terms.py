"""The courses in time that a term of a hazard may take, each with its integral from 0 to t."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, NON_ZERO, POSITIVE, REAL, Condition
from symrel.algebra.evaluate import number
from symrel.algebra.special import IfPositive
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.exponential import Exponential
from symrel.laws.gompertz import Gompertz
from symrel.laws.law import Law
from symrel.laws.lomax import Lomax
from symrel.laws.terms import as_exponent
from symrel.laws.weibull import Weibull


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

    @property
    def may_be_negative(self) -> bool:
        return False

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

    def corners(self) -> tuple[Expr, ...]:
        return ()

    def least(self, coefficient: Expr) -> Expr | None:
        """The lowest value of the term, if that is below 0 and is known."""
        return None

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


CONSTANT = Power(sympy.S.One, sympy.S.One)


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

    def least(self, coefficient: Expr) -> Expr | None:
        rises_to_zero = is_subtracted(coefficient) and (self.rise - 1).is_negative
        return coefficient * safe.power(self.start, self.rise - 1) if rises_to_zero else None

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

    def least(self, coefficient: Expr) -> Expr | None:
        return coefficient if is_subtracted(coefficient) and is_subtracted(self.growth) else None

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

    @property
    def may_be_negative(self) -> bool:
        return True

    def integral(self, time: Expr) -> Expr:
        return (sympy.cos(self.phase) - sympy.cos(self.frequency * time + self.phase)) / self.frequency

    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        """The difference of the two cosines is written as a product, which does not cancel."""
        half = translate(self.frequency) * time / 2
        return 2 * half.apply("sin") * (half + translate(self.phase)).apply("sin") / translate(self.frequency)

    def conditions(self) -> Iterator[Condition]:
        yield Condition(self.frequency, NON_ZERO, "the frequency in a hazard")

    def least(self, coefficient: Expr) -> Expr:
        return -size_of(coefficient)

    def tail_index(self, coefficient: Expr) -> Expr:
        return sympy.S.Zero


@dataclass(frozen=True)
class FromOnset(Course):
    """A course that is 0 until an onset, from which its time is counted: a step, or a ramp."""

    onset: Expr
    course: Course

    @property
    def may_be_negative(self) -> bool:
        return self.course.may_be_negative

    def integral(self, time: Expr) -> Expr:
        return self.course.integral(safe.apply(sympy.Max, [sympy.S.Zero, time - self.onset]))

    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        since = translate.builder.call("max", time - translate(self.onset), 0)
        return self.course.integral_in_floats(since, translate)

    def conditions(self) -> Iterator[Condition]:
        yield Condition(self.onset, NON_NEGATIVE, "the time at which a hazard sets in")
        yield from self.course.conditions()

    def form_conditions(self) -> Iterator[Condition]:
        return self.course.form_conditions()

    def corners(self) -> tuple[Expr, ...]:
        return self.onset, *(self.onset + corner for corner in self.course.corners())

    def least(self, coefficient: Expr) -> Expr | None:
        is_step_down = self.course == CONSTANT and is_subtracted(coefficient)
        return coefficient if is_step_down else self.course.least(coefficient)

    def convergence(self) -> Expr:
        return self.course.convergence()

    def total(self) -> Expr:
        return self.course.total()

    def tail_index(self, coefficient: Expr) -> Expr:
        return self.course.tail_index(coefficient)


@dataclass(frozen=True)
class UntilEnd(Course):
    """A course that is 0 from some time on, as in a period of early failures."""

    end: Expr
    course: Course

    @property
    def may_be_negative(self) -> bool:
        return self.course.may_be_negative

    def integral(self, time: Expr) -> Expr:
        return self.course.integral(safe.apply(sympy.Min, [time, self.end]) if time != 0 else time)

    def integral_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        until = translate.builder.call("min", time, translate(self.end))
        return self.course.integral_in_floats(until, translate)

    def conditions(self) -> Iterator[Condition]:
        yield Condition(self.end, NON_NEGATIVE, "the time at which a term of a hazard ends")
        yield from self.course.conditions()

    def form_conditions(self) -> Iterator[Condition]:
        return self.course.form_conditions()

    def corners(self) -> tuple[Expr, ...]:
        return *self.course.corners(), self.end

    def convergence(self) -> Expr:
        return sympy.S.One

    def total(self) -> Expr:
        return self.course.integral(self.end)

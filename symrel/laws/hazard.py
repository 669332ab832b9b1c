"""A law that the user gives by its hazard h: R(t) = exp(-H(t)), where H is the integral of h from 0 to t."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, REAL, Condition
from symrel.algebra.evaluate import number
from symrel.algebra.names import t
from symrel.algebra.notation import shown
from symrel.algebra.pair import Pair
from symrel.algebra.record import Record
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail, log_works, pair_from_logarithm
from symrel.kernel.translator import HUGE, Translator, integral_between
from symrel.laws import hazard_checks as checks
from symrel.laws.hazard_corners import in_cases
from symrel.laws.hazard_rules import split_hazard
from symrel.laws.hazard_terms import Course, Power, is_subtracted, size_of
from symrel.laws.law import WITH_CORNERS, Law, has_endless_jumps
from symrel.laws.parameters import Parameter
from symrel.laws.terms import Decay
from symrel.syntax.law_text import LawCall

_COEFFICIENT = "a coefficient in a hazard"
_CEILING = 1e150  # A term is cut off here, so that a sum or an integral does not overflow.


class Hazard(Law):
    """Any life, given by its failure rate at each age.

    Powers, exponentials, 1/(c + t), sines, steps, ramps and their sums are integrated by rule. Any other term
    stays an explicit integral. If the integral over all time is finite, some components never fail.

    Args:
        hazard: A formula in `t` that is never negative. Each symbolic coefficient is taken to have the sign
            that is written before it.

    >>> sr.reliability(sr.series("x").given(sr.Hazard("a + b*t")))
    exp(-a*t - b*t^2/2)
    """

    name = "hazard"
    parameters: ClassVar = {"hazard": Parameter(NON_NEGATIVE, "a hazard", may_vary=True)}
    tabular = False
    hazard: Expr

    def __init__(self, hazard: object) -> None:
        super().__init__(hazard=hazard)

    @classmethod
    def from_text(cls, call: LawCall) -> Law:
        if len(call.positional) != 1 or call.keywords:
            raise ModelError("hazard takes one formula, as in hazard(a + b*t)")
        return cls(call.positional[0])

    def _set(self, **attributes: object) -> None:
        super()._set(**attributes)
        if has_endless_jumps(self.hazard):
            raise ModelError("a hazard cannot hold a ceiling of t; write each of its steps with Heaviside")
        if self._is_plainly_positive:
            return
        refusal = f"a hazard must not be negative, but {shown(self.hazard)} is"
        if self._is_in_numbers and (time := checks.negative_at(self.hazard)) is not None:
            raise ModelError(f"{refusal} at t = {float(time):.4g}")
        if checks.has_pole(self._rest):
            raise ModelError(
                f"the hazard {shown(self.hazard)} becomes infinite; write a life that ends as Uniform(...) "
                "or Survival(max(0, ...))"
            )
        if self._is_in_numbers and checks.diverges_at_zero(self._rest):
            raise ModelError(f"the hazard {shown(self.hazard)} has no finite integral from t = 0")
        polynomial = checks.as_polynomial(self.hazard)
        if polynomial is not None and any(map(is_subtracted, (polynomial.LC(), polynomial.EC()))):
            raise ModelError(f"{refusal}, {'late' if is_subtracted(polynomial.LC()) else 'early'} in life")

    @cached_property
    def _split(self) -> tuple[dict[Course, Expr], Expr]:
        return split_hazard(self.hazard)

    @property
    def _terms(self) -> dict[Course, Expr]:
        """The coefficient of each course that is integrated by rule."""
        return self._split[0]

    @property
    def _rest(self) -> Expr:
        """The part that stays under an integral sign."""
        return self._split[1]

    @cached_property
    def _in_cases(self) -> Expr:
        return in_cases(self.hazard)

    @property
    def _is_in_numbers(self) -> bool:
        return bool(self.hazard.free_symbols <= {t})

    @cached_property
    def _is_plainly_positive(self) -> bool:
        """Whether the conditions on its coefficients keep each term from being negative."""
        signed = (course.may_be_negative or is_subtracted(c) for course, c in self._terms.items())
        return self._rest == 0 and not any(signed)

    def _own_conditions(self) -> Iterator[Condition]:
        for course, coefficient in self._terms.items():
            yield Condition(size_of(coefficient), NON_NEGATIVE, _COEFFICIENT)
            yield from course.conditions()
        if not (self._is_plainly_positive or self._is_in_numbers):
            yield Condition(self.hazard, NON_NEGATIVE, "a hazard")
            for margin in checks.margins(self.hazard, self._terms if self._rest == 0 else {}):
                yield Condition(margin, NON_NEGATIVE, "what keeps a hazard from turning negative")
        # A law's parameters are read from its conditions, so none may be missing from them.
        yield from (Condition(x, REAL, _COEFFICIENT) for x in sympy.ordered(self.hazard.free_symbols - {t}))

    def form_conditions(self) -> Iterable[Condition]:
        """A moment divides by the coefficients."""
        for course, coefficient in self._terms.items():
            yield from course.form_conditions()
            if self._is_plainly_positive:
                yield Condition(coefficient, POSITIVE, _COEFFICIENT)

    def assumptions(self) -> list[str]:
        if self._is_plainly_positive or checks.is_decided_exactly(self.hazard):
            return []
        return [f"The hazard {shown(self.hazard)} must not be negative at any time."]

    def assumptions_as_a_life(self) -> list[str]:
        if self._is_plainly_positive or self._is_in_numbers or checks.as_polynomial(self.hazard) is not None:
            return []
        return [
            f"The integral of the hazard {shown(self.hazard)} must grow without bound, faster than log(t)."
        ]

    @cached_property
    def record(self) -> Record:
        """The verifier is offered the integral too, and takes it only once it has checked it."""
        integral = sympy.Add(*(c * course.integral(t) for course, c in self._terms.items()))
        return Record(self.name, (("hazard", self.hazard), ("integral", integral), ("rest", self._rest)))

    @cached_property
    def _risks(self) -> tuple[Law, ...]:
        if not self._is_plainly_positive:
            return ()
        risks = [law for course, c in self._terms.items() if (law := course.law(c))]
        return tuple(risks) if len(risks) == len(self._terms) else ()

    def competing_risks(self) -> tuple[Law, ...]:
        return self._risks or (self,)

    @property
    def _named(self) -> Law | None:
        """The named law that it is, if it is one."""
        return self._risks[0] if len(self._risks) == 1 else None

    @property
    def decay(self) -> Decay | None:
        return self._named.decay if self._named else None

    def moment(self, order: Expr) -> Expr | None:
        return self._named.moment(order) if self._named else None

    @property
    def _line(self) -> tuple[Expr, Expr] | None:
        """(a, b) if the hazard is a + b*t, for which a life is the root of a quadratic."""
        courses = [Power(sympy.S.One, sympy.Integer(shape)) for shape in (1, 2)]
        if self._is_plainly_positive and self._terms.keys() == set(courses):
            return self._terms[courses[0]], self._terms[courses[1]]
        return None

    def quantile(self, level: Expr) -> Expr | None:
        if self._line:
            a, b = self._line
            return (sympy.sqrt(a**2 - 2 * b * sympy.log(level)) - a) / b
        return self._named.quantile(level) if self._named else None

    def quantile_in_floats(self, level: Pair, translate: Translator) -> KernelValue | None:
        if self._line:
            (a, b), depth = map(translate, self._line), -log_works(level)
            return 2 * depth / (a + (a * a + 2 * b * depth).apply("sqrt"))
        return self._named.quantile_in_floats(level, translate) if self._named else None

    @property
    def integral_depth(self) -> int:
        return int(self._rest != 0)

    def corners(self) -> tuple[Expr, ...]:
        return tuple(dict.fromkeys(corner for course in self._terms for corner in course.corners()))

    @property
    def smooth(self) -> bool:
        return not self.hazard.has(*WITH_CORNERS)

    def survival(self, time: Expr) -> Expr:
        if time == 0:
            return sympy.S.One
        parts = [course.survival(c, time) for course, c in self._terms.items()]
        exponent = sympy.Add(*(d for _, d in parts), _integral(self._rest, time))
        return sympy.Mul(*(a for a, _ in parts), sympy.exp(-exponent))

    def density(self, time: Expr) -> Expr:
        return self.hazard_at(time) * self.survival(time)

    def hazard_at(self, time: Expr) -> Expr:
        return safe.substitute(self._in_cases, {t: time})

    @property
    def _ends_by_rule(self) -> bool:
        """Whether the terms tell how R(t) ends: none is unknown, and no infinite integral is subtracted."""
        return self._rest == 0 and all(
            not course.may_be_negative and (course.convergence().is_positive or not is_subtracted(c))
            for course, c in self._terms.items()
        )

    def survival_at_infinity(self) -> Expr:
        if not self._ends_by_rule:
            is_finite = self._is_in_numbers and checks.late_index(self.hazard) == 0
            return sympy.exp(-_integral(self.hazard, sympy.oo)) if is_finite else sympy.S.Zero
        terms = self._terms.items()
        endless = sympy.Add(*(IfPositive(course.convergence(), 0, c) for course, c in terms))
        total = sympy.Add(*(IfPositive(course.convergence(), c * course.total(), 0) for course, c in terms))
        return IfPositive(_sign(endless), 0, sympy.exp(-total))

    def written_survival_at_infinity(self) -> Expr:
        if self._is_plainly_positive and any(x.convergence().is_nonpositive for x in self._terms):
            return sympy.S.Zero
        return self.survival_at_infinity()

    @property
    def surely_fails(self) -> bool:
        return (self._ends_by_rule or self._is_in_numbers) and self.written_survival_at_infinity() == 0

    @property
    def surely_may_last(self) -> bool:
        return isinstance(self.survival_at_infinity(), sympy.exp)

    def tail_index(self) -> Expr:
        if self._ends_by_rule:
            indices = [course.tail_index(c) for course, c in self._terms.items()]
            return sympy.oo if sympy.oo in indices else sympy.Add(*indices)
        return checks.late_index(self.hazard) if self._is_in_numbers else sympy.oo

    def sharpness(self, translate: Translator) -> KernelValue:
        if not self._risks:
            return super().sharpness(translate)
        return translate.builder.total(risk.sharpness(translate) for risk in self._risks)

    def _cumulative_hazard(self, time: KernelValue, translate: Translator) -> KernelValue:
        builder = translate.builder
        parts = [(translate(c), x.integral_in_floats(time, translate)) for x, c in self._terms.items()]
        if self._rest != 0:
            parts.append((builder.number(1), self._rest_in_floats(time, translate)))
        terms = [c * builder.call("min", integral, _CEILING) for c, integral in parts]
        total = builder.total(terms)
        if not self._is_plainly_positive and len(terms) > 1:
            total = builder.may_cancel(total, builder.total(map(abs, terms)))
        # Once a term is cut off, nothing survives, and the signs of the terms no longer tell anything.
        cut_off = builder.total(builder.choose(_CEILING, integral, abs(c), 0) for c, integral in parts)
        return builder.choose(0, cut_off, HUGE, total)

    def _rest_in_floats(self, time: KernelValue, translate: Translator) -> KernelValue:
        builder = translate.builder

        def integrand(age: KernelValue, _: KernelValue) -> KernelValue:
            # The ceiling rises towards t = 0, or it would hide the weight of a pole there.
            ceiling = _CEILING / builder.call("max", builder.call("min", age, 1), 1 / _CEILING)
            return builder.call("min", translate.where(t, age)(self._rest), ceiling)

        return builder.choose(0, time, integral_between(builder, integrand, time, 16), 0)

    def added_hazard(
        self, age: KernelValue, further: KernelValue, translate: Translator
    ) -> KernelValue | None:
        added = [x for risk in self._risks if (x := risk.added_hazard(age, further, translate)) is not None]
        return translate.builder.total(added) if added else None

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        return pair_from_logarithm(-self._cumulative_hazard(time, translate))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        builder = translate.builder
        depth = builder.call("min", self._cumulative_hazard(time, translate), HUGE)
        hazard = translate.where(t, time)(self._in_cases)
        # An overflow where nothing survives must give a density of 0. A pole at the start must stay infinite.
        hazard = builder.choose(depth, _CEILING, hazard, builder.call("min", hazard, HUGE))
        return Tail(Scaled(builder.number(1), depth), Scaled(hazard, depth))

    def __repr__(self) -> str:
        return f"Hazard({shown(self.hazard)})"


def _integral(hazard: Expr, time: Expr) -> Expr:
    age = sympy.Dummy("s")
    return hazard if hazard == 0 else sympy.Integral(hazard.xreplace({t: age}), (age, 0, time))


def _sign(value: Expr) -> Expr:
    """A test for IfPositive, which decides only a rational number by itself."""
    return value if value.free_symbols else sympy.Integer(bool(number(value) > 0))

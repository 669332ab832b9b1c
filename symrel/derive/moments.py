"""The mean time to failure, higher moments, the variance, and the gain from selective assembly."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition
from symrel.algebra.names import t
from symrel.algebra.program import Program, Step
from symrel.algebra.rewriting import common_factors
from symrel.algebra.special import IfPositive
from symrel.derive import by_rule
from symrel.derive.base import SystemDerivation, ask, require_lifetimes
from symrel.derive.domain import probability
from symrel.derive.family_moments import family_moment
from symrel.derive.numeric import Numeric
from symrel.derive.written import Written, complete
from symrel.errors import ModelError, TooLargeError
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator, integral_between, integral_over_time
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.law import Law
from symrel.model.query import Query
from symrel.model.system import System, as_system
from symrel.settings import current_limits
from symrel.syntax.values import ValueReader

ONE, TWO = sympy.S.One, sympy.Integer(2)
_MOST_NUMERIC_TERMS = 300
_MOST_CANCELLATION = 3_000
_MOST_NUMERIC_WRITTEN = 400  # terms of an irrational number, beyond which the integral says more
_MEAN_RULE = (
    "integral of exp(-c*t^b) = gamma(1 + 1/b)*c^(-1/b)",
    r"\int_0^\infty e^{-c t^b}\,\mathrm{d}t = \Gamma(1 + 1/b)\,c^{-1/b}",
)
_MOMENT_RULE = (
    "integral of k*t^(k - 1)*exp(-c*t^b) = gamma(1 + k/b)*c^(-k/b)",
    r"\int_0^\infty k\,t^{k-1} e^{-c t^b}\,\mathrm{d}t = \Gamma(1 + k/b)\,c^{-k/b}",
)


class _Lasting(Written):
    """The written domain at the end of time."""

    def life(self, law: Law, time: object) -> object:  # type: ignore[override]
        return complete(law.survival_at_infinity().replace(IfPositive, lambda _, x, __: x))


def _sole_law(system: System) -> Law | None:
    if system.family or len(system.components) > 1:
        return None
    bare = Written(())
    return (
        system.all_laws[system.components[0]]
        if probability(bare, system.symbolic(), None, True).is_Symbol
        else None
    )


class Moment(SystemDerivation):
    """The integral of k t^(k-1) R(t)."""

    title, integrals, allows_lockstep = "A moment of the time to failure", 1, True

    def __init__(self, query: Query) -> None:
        self.order = query.values[0] if query.values else ONE
        law = _sole_law(query.system)
        self.tabled = law.moment(self.order) if law and not law.decay else None
        self.integrals = -9 if self.tabled is not None else 1
        super().__init__(query)
        require_lifetimes(self.system, self.title.lower())
        self.label, self.lhs = ("T", "T") if self.order == 1 else ("M", "M")

    @cached_property
    def lasting(self) -> Program:
        """The probability that the system never fails. Unless it is zero, every moment is infinite."""
        domain = _Lasting(self.query.names)
        never = any(
            law.survival_at_infinity().replace(IfPositive, lambda _, x, __: x) != 0 for law in self.laws
        )
        if not never and (self.system.family or self.tree.components):
            return Program((), sympy.S.Zero)
        return domain.program(probability(domain, replace(self.system, load=None), None, True))

    @property
    def infinite(self) -> bool:
        return bool(self.lasting.result != 0)

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        yield Condition(self.order, POSITIVE, "the order of a moment")

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self.infinite:
            yield "It is infinite because components that never fail can keep the system working."
        if any(
            isinstance(part, Survival | FailsWith) and part.names > {"t"}
            for law in self.laws
            for part in law.leaves()
        ):
            yield "A reliability given as a formula in t must fall, and lie between 0 and 1, at all times."

    def _expansion(self, terms: int) -> by_rule.Expansion | None:
        return by_rule.expand(self.system, terms)

    def closed(self, written: Written) -> tuple[Expr, Expr] | None:
        """The closed form as a common factor and the rest; TooLargeError if it is past the limit."""
        if self.system.family:
            return family_moment(self.system, self.order, written)
        expansion = self._expansion(current_limits().terms)
        if self.tabled is not None and (expansion is None or expansion.signed or len(expansion.shapes) > 1):
            return ONE, self.tabled
        if (
            expansion
            and not self.query.names
            and expansion.shapes != {1}
            and len(expansion.monomials) > _MOST_NUMERIC_WRITTEN
        ):
            return None
        return by_rule.closed_moment(expansion, self.order) if expansion else None

    def factors(self, written: Written) -> tuple[Expr, Expr]:
        try:
            closed = self.closed(written)
        except TooLargeError:
            closed = None
        if closed:
            return closed
        works = probability(written, self.system, t, True)
        return self.order, sympy.Integral(t ** (self.order - 1) * works, (t, 0, sympy.oo))

    def require_written_form(self) -> None:
        if self.names() and not self.infinite and not self.system.family:
            try:
                self._expansion(current_limits().terms)
            except TooLargeError:
                raise TooLargeError(
                    f"the closed form has more than {current_limits().terms:,} terms; "
                    "give the parameters numbers "
                    "with subs, use lambdify or code, or raise the limit with "
                    "sr.limits(terms=...) or --max-terms"
                ) from None

    def program(self) -> Program:
        written = self.written()
        return self.lasting_program() if self.infinite else written.program(sympy.Mul(*self.factors(written)))

    def lasting_program(self) -> Program:
        """Infinity; and if the chance of lasting is symbolic, infinity times it, which has no value at 0."""
        chance = self.lasting
        return (
            Program((), sympy.oo)
            if not chance.names
            else Program(chance.definitions, sympy.oo * chance.result)
        )

    def closed_terms(self, translate: Translator, most_cancellation: float) -> list[KernelValue] | None:
        """The terms of the closed form, if adding them is safe in floating point."""
        try:
            expansion = None if self.system.family else self._expansion(_MOST_NUMERIC_TERMS)
        except TooLargeError:
            return None
        if (
            not expansion
            or expansion.cancellation > most_cancellation
            or any(len(m.shapes) != 1 for m in expansion.monomials)
        ):
            return None
        return by_rule.moment_terms(expansion, translate(self.order), translate)

    def value(self, translate: Translator) -> KernelValue:
        return (
            infinity(self, translate)
            if self.infinite
            else translate.builder.finite(self._finite_value(translate))
        )

    def _finite_value(self, translate: Translator) -> KernelValue:
        k, family = translate.builder, self.system.family
        if (terms := self.closed_terms(translate, _MOST_CANCELLATION)) is not None:
            return k.total(terms)
        if self.tabled is not None:
            return translate(self.tabled)
        if family and (closed := self.closed(self.written())) and not closed[1].has(sympy.binomial):
            return translate(closed[0]) * translate(closed[1])
        order, domain = translate(self.order), Numeric(translate)
        return order * integral_over_time(k, lambda time: probability(domain, self.system, time, True), order)

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield self.reliability_step()
        yield from self.integration_steps()

    def integration_steps(self) -> Iterator[Step]:
        if self.order == 1:
            yield Step(
                "The mean life is the area under R(t).",
                "T = integral of R(t) over t > 0",
                r"T = \int_0^\infty R(t)\,\mathrm{d}t",
            )
        else:
            yield Step(
                "The moment of order k.",
                "M = integral of k*t^(k - 1)*R(t) over t > 0",
                r"M = \int_0^\infty k\,t^{k-1} R(t)\,\mathrm{d}t",
            )
        program = self.program()
        if self.tabled is None and not self.infinite and not program.has(sympy.Integral):
            yield Step(
                "Multiplied out, R(t) is a sum of exponentials, each of which has a known integral"
                + (", with erfc where the shapes 1 and 2 meet." if program.has(sympy.erfc) else "."),
                *(_MEAN_RULE if self.order == 1 else _MOMENT_RULE),
            )


def infinity(moment: Moment, translate: Translator) -> KernelValue:
    chance = moment.lasting
    for symbol, value in chance.definitions if chance.names else ():
        translate = translate.where(symbol, translate(value))
    return translate.builder.choose(0, translate(chance.result) if chance.names else 1, math.inf, math.nan)


class MeanLife(Moment):
    title = "The mean time to failure"


class Variance(MeanLife):
    title = "The variance of the time to failure"

    def __init__(self, query: Query) -> None:
        self.mean, self.square = MeanLife(query), Moment(replace(query, values=(TWO,)))
        super().__init__(query)
        self.label, self.lhs = "variance", r"\sigma^2"

    def program(self) -> Program:
        if self.infinite:
            return self.lasting_program()
        written = self.written()
        mean, square = (sympy.Mul(*part.factors(written)) for part in (self.mean, self.square))
        return written.program(common_factors(square - mean**2))

    def value(self, translate: Translator) -> KernelValue:
        if self.infinite:
            return infinity(self, translate)
        k, domain, mean = translate.builder, Numeric(translate), self.mean.value(translate)
        shapes = [decay.shape for law in self.laws for part in law.leaves() if (decay := part.decay)]
        squares = self.square.closed_terms(
            translate, 100 if all(b.is_Rational and b <= 4 for b in shapes) else 1
        )
        if self.square.tabled is not None and squares is None:
            squares = [translate(self.square.tabled)]
        if squares is not None:
            return k.may_cancel(k.total(squares) - mean * mean, 3 * k.total(map(abs, squares)))
        # The mean square distance from the mean, on either side of it: both integrands are positive.
        before = integral_between(
            k, lambda time, gap: gap * probability(domain, self.system, time, False), mean, 16
        )
        after = integral_over_time(
            k, lambda gap: probability(domain, self.system, mean + gap, True), k.number(2)
        )
        return 2 * (before + after)

    def integration_steps(self) -> Iterator[Step]:
        yield Step(
            "The mean life, integrated term by term where that is possible.", "T", "T", self.mean.program()
        )
        yield Step("The second moment, the integral of 2 t R(t).", "M", "M", self.square.program())
        yield Step("The variance is their difference.", "variance = M - T^2", r"\sigma^2 = M - T^2")


class SelectionGain(MeanLife):
    title = "The gain from selective assembly"

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.label, self.lhs = "psi", r"\psi"
        self.selective = MeanLife(query)
        self.random = MeanLife(replace(query, subject=replace(self.system, lots=())))
        if self.random.infinite:
            raise ModelError(
                "the gain from selective assembly is a ratio of mean lives, and these are infinite"
            )

    def require_written_form(self) -> None:
        self.random.require_written_form()

    def program(self) -> Program:
        written = self.written()
        (a, above), (b, below) = self.selective.factors(written), self.random.factors(written)
        return written.program(sympy.Mul(a / b, above, 1 / below))

    def value(self, translate: Translator) -> KernelValue:
        return self.selective.value(translate) / self.random.value(translate)

    def steps(self) -> Iterator[Step]:
        yield from SystemDerivation.steps(self)
        for part, words, label, tex in (
            (self.random, "at random", "", "{}"),
            (self.selective, "selectively", "~", r"\tilde{{{}}}"),
        ):
            works = part.reliability_step().rhs
            yield Step(
                f"The reliability when assembled {words}.", f"R{label}(t)", tex.format("R") + "(t)", works
            )
            yield Step(
                "Its integral over all time is the mean life.", f"T{label}", tex.format("T"), part.program()
            )
        yield Step("The gain is the ratio of the two.", "psi = T~/T", r"\psi = \tilde{T}/T")


def mttf(system: System) -> Formula:
    """The mean time to failure: a closed form where a rule gives one, and otherwise an explicit integral.

    >>> sr.mttf(sr.series("x", "y").given(sr.Weibull(scale="a", shape="b")))
    2^(-1/b)*a*gamma(1 + 1/b)
    """
    return Formula(MeanLife(ask("mttf", system, over_time=False)))


def moment(system: System, order: object) -> Formula:
    """The mean of T^order, where T is the time to failure. The order is any positive number or a symbol.

    >>> sr.moment(sr.series("x").given(sr.Exponential(rate="r")), 2)
    2/r^2
    """
    reader = ValueReader()
    value = reader.read(order, "the order of a moment")
    if t in value.free_symbols:
        raise ModelError("the order of a moment cannot depend on t, which is time")
    Condition(value, POSITIVE, "the order of a moment").check()
    return Formula(Moment(ask("moment", system, over_time=False, reader=reader, values=(value,))))


def variance(system: System) -> Formula:
    """The variance of the time to failure.

    >>> sr.variance(sr.parallel("a", "b").given(sr.Exponential(rate="r")))
    5/(4*r^2)
    """
    return Formula(Variance(ask("variance", system, over_time=False)))


def selection_gain(system: System) -> Formula:
    """Ivanov's psi: the mean life when assembled selectively, over that when assembled at random.

    >>> lot = sr.Mixture([sr.Weibull(scale=1, shape=2), sr.Weibull(scale=0.2, shape=2)], weights=[0.2])
    >>> round(float(sr.selection_gain(sr.series("x", "y").given(lot))), 6)
    1.402131
    """
    subject = as_system(system)
    return Formula(
        SelectionGain(
            ask("selection_gain", subject if subject.lots else subject.selective(), over_time=False)
        )
    )

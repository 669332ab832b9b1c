"""Reliability, unreliability, the density of the time to failure, and the hazard."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.program import Program, Step
from symrel.algebra.rewriting import common_factors
from symrel.derive.base import SystemDerivation, ask, listed, require_lifetimes
from symrel.derive.domain import Domain, Parts, expectation, probability
from symrel.derive.numeric import Deep, Numeric
from symrel.derive.written import Written
from symrel.engine.fold import Fold
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import HUGE, Translator
from symrel.model.query import Query
from symrel.model.system import System

_LARGEST_DEEP = 600  # nodes in diagrams, which the scaled arithmetic writes out one by one


class Reliability(SystemDerivation):
    title, works, allows_lockstep = "Reliability", True, True

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.label = self.lhs = "RQ"[not self.works] + "(t)" * ("t" in query.names)

    def program(self) -> Program:
        written = self.written()
        return written.program(probability(written, self.system, self.query.time, self.works))

    def value(self, translate: Translator) -> KernelValue:
        value: KernelValue = probability(Numeric(translate), self.system, self.time(translate), self.works)
        return value


class Unreliability(Reliability):
    title, works = "Unreliability", False

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield Step("The unreliability is what the reliability leaves.", "Q = 1 - R", "Q = 1 - R")


class Density(SystemDerivation):
    title, label, lhs = "The density of the time to failure", "f(t)", "f(t)"

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        require_lifetimes(self.system, self.title.lower())

    def density(self, domain: Domain, time: Any) -> Any:
        def compute(parts: Parts) -> Any:
            densities = parts.densities(self.tree.components)
            if isinstance(domain, Written):
                return self._written_density(domain, parts, densities)
            return Fold(domain, self.tree, parts.pair).term(densities, 1, signed=False)

        return expectation(domain, self.system, time, compute)

    def _written_density(self, written: Written, parts: Parts, densities: dict[str, Expr]) -> Expr:
        if len(set(densities.values())) == 1:
            slope = written.like(self.tree, parts.pair, lambda fold, _: fold.outcome(True).derivative(0))
            if slope is not None:
                return next(iter(densities.values())) * _lowest_power_out(slope)
        fold = Fold(written, self.tree, parts.pair)
        if len(densities) > 12:
            return fold.term(densities, 1, signed=False)
        return common_factors(
            written.total(density * fold.derivative([name]) for name, density in densities.items())
        )

    def program(self) -> Program:
        written = self.written()
        return written.program(self.density(written, self.query.time))

    def numeric(self, translate: Translator) -> Numeric:
        diagrams = sum(len(module.diagram) for module in self.tree.modules if module.kind == "general")
        return (
            Deep(translate)
            if self.system.load in (None, 0) and diagrams <= _LARGEST_DEEP
            else Numeric(translate)
        )

    def value(self, translate: Translator) -> KernelValue:
        domain = self.numeric(translate)
        density = self.density(domain, self.time(translate))
        value: KernelValue = density.plain() if isinstance(domain, Deep) else density
        return value

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield Step(
            "By the chain rule, each component's density counts as much as the system "
            "depends on that component.",
            "f(t) = -dR/dt = sum over i of f_i(t) * dh/dp_i",
            r"f(t) = -\frac{\mathrm{d}R}{\mathrm{d}t} = \sum_i f_i(t)\,\frac{\partial h}{\partial p_i}",
        )


class Hazard(Density):
    title, label, lhs = "The hazard", "lambda(t)", r"\lambda(t)"

    def program(self) -> Program:
        written, time, top = self.written(), self.query.time, self.tree.top
        if (
            top.kind == "series" and len(self.tree.modules) == 1 and not self.system.dependent
        ):  # hazards add in series
            parts = Parts(written, self.system.all_laws, time)
            densities = parts.densities(self.tree.components)
            return written.program(written.total(f / parts.pair(name).works for name, f in densities.items()))
        works = _lowest_power_out(probability(written, self.system, time, True))
        return written.program(self.density(written, time) / works)

    def value(self, translate: Translator) -> KernelValue:
        domain, time = self.numeric(translate), self.time(translate)
        density, works = self.density(domain, time), probability(domain, self.system, time, True)
        if not isinstance(domain, Deep):
            return translate.builder.ratio(density, works)
        k, lift = translate.builder, (works.depth - density.depth).apply("exp")
        # Depths are cut off at HUGE, where they no longer tell which part lasts longest.
        return k.choose(works.depth, HUGE, k.ratio(density.mantissa, works.mantissa) * lift, math.nan)

    def steps(self) -> Iterator[Step]:
        yield from super().steps()
        yield Step(
            "The hazard is the density among the survivors.",
            "lambda(t) = f(t)/R(t)",
            r"\lambda(t) = \frac{f(t)}{R(t)}",
        )


def _lowest_power_out(polynomial: Expr) -> Expr:
    """A polynomial in one exponential, with the lowest power in front, where a ratio can cancel it."""
    powers = [term.as_coeff_Mul()[1] for term in sympy.Add.make_args(polynomial)]
    if len(powers) == 1 or not all(isinstance(power, sympy.exp) for power in powers):
        return polynomial
    exponents = [power.args[0].as_coeff_Mul() for power in powers]
    if len({rest for _, rest in exponents}) > 1:
        return polynomial
    lowest = sympy.exp(max(size for size, _ in exponents) * exponents[0][1])
    content, rest = sympy.Add(*(term / lowest for term in polynomial.args)).primitive()
    return sympy.Mul(content, lowest, rest)


def reliability(system: System) -> Formula:
    """The probability that the system works; with lifetimes, at the time `t`.

    >>> sr.reliability(sr.parallel("a", "b").given(sr.Exponential(rate="r")))
    2*exp(-r*t) - exp(-2*r*t)
    """
    return Formula(Reliability(ask("reliability", system)))


def unreliability(system: System) -> Formula:
    """The probability that the system has failed, with its digits however small it is.

    >>> float(sr.unreliability(sr.parallel("a", "b", "c").given(sr.FailsWith(1e-9))))
    1e-27
    """
    return Formula(Unreliability(ask("unreliability", system)))


def density(system: System) -> Formula:
    """The density of the system's time to failure, -dR/dt.

    >>> sr.density(sr.series("a", "b").given(sr.Exponential(rate="r")))
    2*r*exp(-2*r*t)
    """
    return Formula(Density(ask("density", listed(system, "the density"))))


def hazard(system: System) -> Formula:
    """The failure rate among the systems that still work, f(t)/R(t).

    >>> sr.hazard(sr.series("x").given(sr.Weibull(scale="a", shape="b")))
    b*(t/a)^(b - 1)/a
    """
    return Formula(Hazard(ask("hazard", listed(system, "the hazard"))))

"""Ivanov's doubling rule for correlated elements in series, and the correlation that a common load causes."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, PROBABILITY, Condition
from symrel.algebra.names import fresh_letter
from symrel.algebra.program import Program, Step
from symrel.errors import TooLargeError
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.model.query import Query
from symrel.quantity import Quantity
from symrel.syntax.values import ValueReader, whole_number

_MOST_DOUBLINGS = 40
_PAIR = Step(
    "Two equal elements whose survivals have the correlation r both survive with this probability.",
    "R_c = R_e^2 + r*R_e*(1 - R_e)",
    r"R_c = R_e^2 + r R_e (1 - R_e)",
)


class DoublingReliability(Quantity):
    name = "doubling_reliability"
    title = "The reliability of a series system by the doubling rule"
    label = lhs = "R_c"

    def __init__(self, query: Query) -> None:
        super().__init__(query)
        self.given, self.r = query.values
        self.n = query.count or 1
        self.doublings = (self.n - 1).bit_length()
        if self.doublings > _MOST_DOUBLINGS:
            raise TooLargeError(f"the doubling rule is limited to n = 2^{_MOST_DOUBLINGS}")

    def conditions(self) -> Iterator[Condition]:
        yield Condition(self.given, PROBABILITY, "a reliability")
        yield Condition(self.r, PROBABILITY, "the correlation")

    def notes(self) -> Iterator[str]:
        if self.n != 2**self.doublings:
            yield f"n = {self.n} is no power of two, and is rounded up to {2**self.doublings}."
        if self.n > 2:
            yield "The rule reuses the correlation r at each doubling; common_load gives the exact result."

    def once(self, x: Expr) -> Expr:
        """One doubling, from the reliability x."""
        return x**2 + self.r * x * (1 - x)

    def program(self) -> Program:
        letter = fresh_letter("Rxy", self.query.names)
        definitions, x = [], self.given
        for done in range(self.doublings):
            # Each doubling doubles the length of x, so it gets a name unless it is short.
            short = x.is_Symbol or (x.is_Rational and x.q < 10**30)
            if done and not short:
                definitions.append((sympy.Symbol(f"{letter}_{done}"), x))
                x = definitions[-1][0]
            x = self.once(x)
        return Program(tuple(definitions), x)

    def value(self, translate: Translator) -> KernelValue:
        r, works, fails = translate(self.r), translate(self.given), translate.complement(self.given)
        for _ in range(self.doublings):
            works, fails = works * (works + r * fails), fails * (1 + translate.complement(self.r) * works)
            # Each doubling doubles the error of the larger of the two, so that one is taken from the smaller.
            works, fails = (
                translate.builder.choose(a, b, a, 1 - b) for a, b in ((works, fails), (fails, works))
            )
        return works

    def steps(self) -> Iterator[Step]:
        yield _PAIR
        if self.doublings > 1:
            yield Step(f"The rule takes each pair as one element, {self.doublings} times over.")


class DoublingRequirement(DoublingReliability):
    name = "doubling_requirement"
    title = "The reliability that each element needs by the doubling rule"
    label = lhs = "R_e"

    def conditions(self) -> Iterator[Condition]:
        yield from super().conditions()
        if self.doublings and self.r != 0 and self.given != 0:
            yield Condition(self.given + self.r, POSITIVE, "the sum of the reliability and the correlation")

    def once(self, x: Expr) -> Expr:
        if self.r == 0 or x == 0:
            return safe.power(x, sympy.S.Half)
        # The usual root divides by 1 - r. This one is the same, and holds at r = 1 too.
        return 2 * x / (self.r + safe.power(self.r**2 + sympy.Mul(4, 1 - self.r, x), sympy.S.Half))

    def value(self, translate: Translator) -> KernelValue:
        r, x = translate(self.r), translate(self.given)
        if self.given == 0:
            return x
        for _ in range(self.doublings):
            if self.r == 0:
                x = x.apply("sqrt")
            else:
                x = 2 * x / (r + (r * r + 4 * translate.complement(self.r) * x).apply("sqrt"))
        return x

    def steps(self) -> Iterator[Step]:
        yield _PAIR
        yield Step(
            "Its positive root, in a form that holds for every r from 0 to 1.",
            "R_e = 2*R_c/(r + sqrt(r^2 + 4*(1 - r)*R_c))",
            r"R_e = \frac{2 R_c}{r + \sqrt{r^2 + 4 (1 - r) R_c}}",
        )
        if self.doublings > 1:
            yield Step(f"The rule halves the system in this way {self.doublings} times.")


class LoadCorrelation(Quantity):
    name = "load_correlation"
    title = "The correlation of safety margins under a common load"
    label = lhs = "r"

    def conditions(self) -> Iterator[Condition]:
        strength, load = self.query.values
        yield Condition(strength, NON_NEGATIVE, "the standard deviation of strength")
        yield Condition(load, NON_NEGATIVE, "the standard deviation of load")
        yield Condition(strength + load, POSITIVE, "the sum of the two standard deviations")

    def program(self) -> Program:
        strength, load = self.query.values
        return Program((), load**2 / (strength**2 + load**2))

    def value(self, translate: Translator) -> KernelValue:
        strength, load = map(translate, self.query.values)
        # Both are taken relative to the larger, so that no square overflows.
        larger = translate.builder.call("max", strength, load)
        return (load / larger) ** 2 / ((strength / larger) ** 2 + (load / larger) ** 2)

    def steps(self) -> Iterator[Step]:
        yield Step(
            "Each safety margin is an element's own strength minus the one load. "
            "Two margins share only the load, "
            "so their covariance is its variance, and each has the variance of strength and load together."
        )


def _formula(kind: type[Quantity], count: int | None, **values: object) -> Formula:
    reader = ValueReader()
    read = tuple(reader.read(value, "the " + role.replace("_", " ")) for role, value in values.items())
    return Formula(kind(Query(kind.name, None, values=read, count=count, notation=reader.notation)))


def doubling_reliability(element: object, correlation: object, n: int = 2) -> Formula:
    """The reliability of equal elements in series, by Ivanov's rule.

    Args:
        element: The reliability of one element.
        correlation: That of two elements' survivals, from 0 to 1.
        n: How many elements there are. It is rounded up to a power of two.

    >>> sr.doubling_reliability("R_e", "r")
    R_e^2 + R_e*(1 - R_e)*r
    """
    return _formula(
        DoublingReliability, whole_number(n, "n", 1), reliability=element, correlation=correlation
    )


def doubling_requirement(target: object, correlation: object, n: int = 2) -> Formula:
    """The reliability that each of some equal elements in series needs, by the doubling rule.

    Args:
        target: The reliability that the system must reach.
        correlation: That of two elements' survivals, from 0 to 1.
        n: How many elements there are. It is rounded up to a power of two.

    >>> round(float(sr.doubling_requirement(0.8, 0.95, n=1024)), 6)
    0.867388
    """
    return _formula(DoublingRequirement, whole_number(n, "n", 1), reliability=target, correlation=correlation)


def load_correlation(*, strength_sd: object, load_sd: object) -> Formula:
    """The correlation of the safety margins of two elements that bear one load.

    Args:
        strength_sd: The standard deviation of each element's strength.
        load_sd: The standard deviation of the load.

    >>> sr.load_correlation(strength_sd="sigma_R", load_sd="sigma_N")
    sigma_N^2/(sigma_N^2 + sigma_R^2)
    """
    return _formula(LoadCorrelation, None, strength_deviation=strength_sd, load_deviation=load_sd)

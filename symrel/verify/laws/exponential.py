"""The exponential law, as it is defined."""

import sympy
from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.algebra import safe
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, exp


class Exponential(LawDefinition):
    kind = "exponential"

    def survival(self, time: Real) -> Real:
        return exp(-self.value("rate") * time)

    def failure(self, time: Real) -> Real:
        return -mp.expm1(-min(self.value("rate") * time, 1e30))

    def formula(self, time: Expr) -> Expr:
        return safe.apply(sympy.exp, [-self.record["rate"] * time])

    def intensity_and_shape(self) -> tuple[Expr, Expr]:
        return self.record["rate"], sympy.S.One

    def stages(self) -> list[Expr]:
        return [self.record["rate"]]

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        return random.standard_exponential(size) / float(self.value("rate"))

"""Laws that the user writes out, as a probability or a formula in t."""

from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.numerics import Real, real


class Survival(LawDefinition):
    kind = "survival"

    @property
    def reliability(self) -> Expr:
        return self.record["reliability"]

    @property
    def timed(self) -> bool:
        return t in self.reliability.free_symbols

    def survival(self, time: Real) -> Real:
        return real(self.reliability, time)

    def formula(self, time: Expr) -> Expr:
        return safe.substitute(self.reliability, {t: time})


class FailsWith(Survival):
    kind = "fails_with"

    @property
    def reliability(self) -> Expr:
        return 1 - self.record["probability"]

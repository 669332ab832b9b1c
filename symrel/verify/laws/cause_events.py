"""The laws of the events that a common-cause group is split into. Each takes a share of a member's law."""

import sympy
from numpy.random import Generator
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.record import Record
from symrel.verify.laws.definition import Array, LawDefinition, LongRun
from symrel.verify.numerics import Real, real
from symrel.verify.problem import OutOfReach


class Share(LawDefinition):
    def __init__(self, share: Expr, member: LawDefinition) -> None:
        super().__init__(Record("share"), [member])
        self.share, self.member = share, member


class HazardShare(Share):
    """Its hazard is that share of the member's, so its survival function is the member's to that power."""

    def survival(self, time: Real) -> Real:
        return self.member.survival(time) ** real(self.share)

    def formula(self, time: Expr) -> Expr:
        if (form := self.intensity_and_shape()) is None:
            raise OutOfReach("this law is checked in numbers")
        return safe.apply(sympy.exp, [-form[0] * safe.power(time, form[1])])

    def intensity_and_shape(self) -> tuple[Expr, Expr] | None:
        form = self.member.intensity_and_shape()
        return form and (self.share * form[0], form[1])

    def stages(self) -> list[Expr] | None:
        stages = self.member.stages() or []
        return [self.share * stages[0]] if len(stages) == 1 else None

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        if (form := self.intensity_and_shape()) is None:
            return super().draw(random, size, seen_at)
        return (random.standard_exponential(size) / float(real(form[0]))) ** (1 / float(real(form[1])))


class ProbabilityShare(Share):
    """At every time, it has happened with that share of the member's probability of failure."""

    def survival(self, time: Real) -> Real:
        return 1 - self.failure(time)

    def failure(self, time: Real) -> Real:
        return real(self.share) * self.member.failure(time)

    def formula(self, time: Expr) -> Expr:
        return 1 - self.share * (1 - self.member.formula(time))

    def first_life(self) -> LawDefinition:
        return ProbabilityShare(self.share, self.member.first_life())

    def settled(self, time: Real) -> Real:
        return 1 - real(self.share) * (1 - self.member.settled(time))

    def long_run(self) -> LongRun:
        return _shared(real(self.share), self.member.long_run())

    def long_run_formula(self) -> LongRun:
        return _shared(self.share, self.member.long_run_formula())


def _shared(share: Real, whole: LongRun) -> LongRun:
    return LongRun(1 - share * (1 - whole.availability), share * whole.frequency)

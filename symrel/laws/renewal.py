"""Up times and down times that take turns: the alternating renewal process.

In the long run only the two means count, whatever the laws; see Barlow and Proschan, "Statistical Theory of
Reliability and Life Testing", on availability.
"""

from collections.abc import Iterator

import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.long_run import LongRun


class Renewal(LongRun):
    """The mean up time, the mean down time and 1, each times the denominators of the two means.

    With the rates lambda and mu these are mu, lambda and lambda*mu, which hold at a rate of 0 too.
    """

    up: Expr
    down: Expr
    one: Expr

    def __init__(self, life: Law, repair: Law) -> None:
        (life_above, life_below), (repair_above, repair_below) = _mean_of(life), _mean_of(repair)
        up, down, one = life_above * repair_below, repair_above * life_below, life_below * repair_below
        self._set(parts=(life, repair), up=up, down=down, one=one)

    def _own_conditions(self) -> Iterator[Condition]:
        for law in self.parts:
            if (index := law.tail_index()) is not sympy.oo:
                yield Condition(index - 1, POSITIVE, f"for a finite mean of {law!r}, its tail index less 1")

    def survival(self, time: Expr) -> Expr:
        return self.up / (self.up + self.down)

    def _named(self, define: Define) -> tuple[Expr, Expr]:
        up, down = (define("mk", x) if x.has(sympy.Integral) else x for x in (self.up, self.down))
        return up, down

    def written_pair(self, time: Expr, define: Define) -> Pair:
        up, down = self._named(define)
        return Pair(up / (up + down), down / (up + down))

    def written_frequency(self, define: Define) -> Expr:
        return self.one / sympy.Add(*self._named(define))

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        total = translate.builder.finite(translate(self.up) + translate(self.down))
        return Pair(translate(self.up) / total, translate(self.down) / total)

    def frequency(self, translate: Translator) -> KernelValue:
        return translate(self.one) / translate.builder.finite(translate(self.up) + translate(self.down))

    def steps(self) -> Iterator[Step]:
        yield Step(
            "A repaired component is up for the share MTTF/(MTTF + MTTR) of the time, where MTTR is its mean "
            "time to repair. It fails once in each MTTF + MTTR."
        )


def _mean_of(law: Law) -> tuple[Expr, Expr]:
    """The mean of a time, as a numerator and a denominator."""
    law.require_falling()
    if law.written_survival_at_infinity() != 0:
        raise ModelError(f"a long-run value needs times with a mean, and {law!r} may last for ever")
    if (mean := law.moment(sympy.S.One)) is None:
        time = sympy.Dummy()
        return sympy.Integral(law.survival(time), (time, 0, sympy.oo)), sympy.S.One
    above, below = sympy.fraction(mean, exact=True)
    return (mean, sympy.S.One) if below.is_number else (above, below)

"""Priority gates over independent lives of any laws, as integrals.

See Fussell, Aber and Rahl, "On the Quantitative Analysis of Priority-AND Failure Logic", IEEE Transactions on
Reliability 25(5), 1976. A part may be dead on arrival, which its density does not show, so each formula has a
term for that case.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property, reduce
from itertools import pairwise

import sympy
from sympy import Expr, S

from symrel.algebra import safe
from symrel.algebra.evaluate import number
from symrel.algebra.names import t
from symrel.algebra.notation import Notation
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.algebra.record import Record
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.over_lives import integral_over_lives

_JUMPS = (sympy.Heaviside, sympy.sign, sympy.ceiling)


class LawOfGate(Law):
    """The life of a gate, from the lives of its inputs. No user gives such a law."""

    notation = Notation()

    def terms(self) -> None:
        return None


class FailsIf(LawOfGate):
    """Fails when `last` does, if by then `other` has failed; or, for `other_works`, if it has not."""

    last: Law
    other: Law
    other_works: bool

    def __init__(self, last: Law, other: Law, other_works: bool) -> None:
        self._set(last=last, other=other, other_works=other_works, parts=(last, other))
        if all(law.survival(S.Zero) != 1 for law in self.parts):
            raise ModelError(
                "two inputs of a priority gate may both have failed from the start, and so in no order; give "
                "all but one a lifetime, or use exponential laws, for which system.order() can choose one"
            )
        for law in self.leaves():
            law.require_falling()
            if law.timed and law.survival(t).has(*_JUMPS):
                raise ModelError(f"a priority gate needs lives with a density, and {law.summary()} jumps")

    @cached_property
    def record(self) -> Record:
        return Record("por" if self.other_works else "pand", parts=(self.last.record, self.other.record))

    @property
    def integral_depth(self) -> int:
        return int(self.last.timed) + super().integral_depth

    def simplest(self) -> Law:
        """Where the order cannot be wrong, the gate fails just when `last` does."""
        with suppress(ModelError):
            if self._ever_out_of_order == 0:
                return self.last
        return self

    def _condition(self, time: Expr) -> Expr:
        return Pair.from_works(self.other.survival(time)).chance(self.other_works)

    def _failure(self, time: Expr) -> Expr:
        on_arrival = (1 - self.last.survival(S.Zero)) * self._condition(S.Zero)
        if time == 0 or not self.last.timed:
            return on_arrival
        moment = sympy.Dummy("s")
        return on_arrival + sympy.Integral(self.density(moment), (moment, 0, time))

    def survival(self, time: Expr) -> Expr:
        return 1 - self._failure(time)

    def density(self, time: Expr) -> Expr:
        return self.last.density(time) * self._condition(time)

    def survival_at_infinity(self) -> Expr:
        return self.last.survival_at_infinity() + self._ever_out_of_order

    def written_survival_at_infinity(self) -> Expr:
        return self.last.written_survival_at_infinity() + self._ever_out_of_order

    @cached_property
    def _ever_out_of_order(self) -> Expr:
        """The chance that `last` fails at a wrong moment. It is exactly 0 where that cannot happen."""
        moment = sympy.Dummy("s")
        on_arrival = (1 - self.last.survival(S.Zero)) * (1 - self._condition(S.Zero))
        if (missed := self.last.density(moment) * (1 - self._condition(moment))) == 0:
            return on_arrival
        if all(law.smooth for law in self.leaves()):
            return on_arrival + sympy.Integral(missed, (moment, 0, sympy.oo))
        stretches = self._stretches_with_a_chance(missed, moment)
        return on_arrival + sympy.Add(*(sympy.Integral(missed, (moment, *ends)) for ends in stretches))

    def _stretches_with_a_chance(self, density: Expr, moment: Expr) -> Iterator[tuple[Expr, Expr]]:
        """Between two corners the density is analytic, and so it is 0 throughout or almost nowhere."""
        has_its_corners = all(law.smooth or law.corners() for law in self.leaves())
        if self.names or density.has(sympy.Integral) or not has_its_corners:
            raise ModelError(
                "symrel cannot tell whether this priority gate may never fail, since its lives start or end "
                "at set times; that takes numbers for their parameters, and a gate of two inputs. The "
                "reliability at a time needs neither"
            )
        corners = sorted({S.Zero, *self.corners()}, key=number)
        for start, end in pairwise([*corners, sympy.oo]):
            inside = 2 * start if end is sympy.oo else start + (end - start) / sympy.E
            if number(safe.substitute(density, {moment: inside})) != 0:
                yield start, end

    def tail_index(self) -> Expr:
        """It counts only where the gate must fail, and then that is when `last` does."""
        return self.last.tail_index()

    @property
    def surely_may_last(self) -> bool:
        """Lives that must end, and can at any time, can do so in a wrong order."""
        if self.other_works and any(law.names and law.chain() for law in self.other.leaves()):
            return False  # At a rate of 0, nothing may come before `last`.
        return all(law.timed and law.smooth and law.survival_at_infinity() == 0 for law in self.leaves())

    def _integral(self, met: bool, time: KernelValue, translate: Translator) -> KernelValue:
        """The chance that `last` has failed by then, with the condition met or else not met."""

        def condition(moment: KernelValue) -> KernelValue:
            return self.other.pair(moment, translate).chance(self.other_works == met)  # type: ignore[no-any-return]

        def integrand(moment: KernelValue, _: KernelValue) -> KernelValue:
            return self.last.tail(moment, translate).density.plain() * condition(moment)

        start = translate(S.Zero)
        on_arrival: KernelValue = self.last.pair(start, translate).fails * condition(start)
        if not self.last.timed:
            return on_arrival
        cuts = list(map(translate, self.corners()))
        return on_arrival + integral_over_lives(self, integrand, time, cuts, translate)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        missed = self._integral(False, time, translate)
        return Pair(self.last.pair(time, translate).works + missed, self._integral(True, time, translate))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        condition = self.other.pair(time, translate).chance(self.other_works)
        density = self.last.tail(time, translate).density.plain() * condition
        return Tail(Scaled.of(self.pair(time, translate).works), Scaled.of(density))

    def steps(self) -> Iterator[Step]:
        condition = "while the others still work" if self.other_works else "after the others, in their order"
        which = "first" if self.other_works else "last"
        yield Step(
            f"The priority gate fails when its {which} input does, if that is {condition}. The inputs are "
            "independent, so its unreliability is the integral of that input's density times the chance of "
            "this."
        )

    def __repr__(self) -> str:
        first, second = self.parts if self.other_works else self.parts[::-1]
        return f"{self.record.kind}({first!r}, {second!r})"


def priority_and(lives: Sequence[Law]) -> Law:
    return reduce(lambda earlier, last: FailsIf(last, earlier, other_works=False).simplest(), lives)


def priority_or(first: Law, others: Law) -> Law:
    """`others` is the life of all the other inputs in series."""
    return FailsIf(first, others, other_works=True).simplest()

"""A tested component, as it is defined: it is down from a failure until the first test that can find that."""

from __future__ import annotations

from collections.abc import Sequence

from mpmath import mp
from sympy import Expr, S

from symrel.algebra.record import Record
from symrel.verify.laws.definition import LawDefinition, law_of
from symrel.verify.numerics import Real, exp, real, snapped

Rhythm = tuple[Expr, Expr]  # The time from one test to the next, and that of the first.


def since_test(time: Real, rhythm: Rhythm, for_ever: bool) -> Real:
    """The time since the last test before this moment, or else since 0. Tests `for_ever` had no first."""
    period, first = map(real, rhythm)
    done = mp.ceil(snapped((time - first) / period + 1)) - 1
    return time - (first + (done - 1) * period) if for_ever or done > 0 else time


class Tested(LawDefinition):
    """Its parts are the other members that a common cause strikes. Their tests find it too."""

    kind = "tested"

    def given(self, name: str, otherwise: Expr) -> Expr:
        return dict(self.record.values).get(name, otherwise)

    def _every(self, period: str) -> list[Rhythm]:
        records = [dict(record.values) for record in (self.record, *self.record.parts)]
        return [(values[period], values.get("offset", S.Zero)) for values in records if period in values]

    def rhythms(self) -> list[Rhythm]:
        return [*self._every("interval"), *self._every("overhaul")]

    def _hazard(self, time: Real, for_ever: bool) -> Real:
        """The mean number of the failures that nothing has found yet. They come as a Poisson process."""
        coverage = self.given("coverage", S.One)
        kinds = (coverage, self.rhythms()), (1 - coverage, self._every("overhaul"))
        return self.value("rate") * mp.fsum(
            real(share) * min(since_test(time, x, for_ever) for x in found_by)
            for share, found_by in kinds
            if found_by
        )

    def survival(self, time: Real) -> Real:
        return exp(-self._hazard(time, for_ever=False))

    def failure(self, time: Real) -> Real:
        return -mp.expm1(-min(self._hazard(time, for_ever=False), 1e30))

    def settled(self, time: Real) -> Real:
        return exp(-self._hazard(time, for_ever=True))

    @property
    def restored(self) -> bool:
        return True

    def first_life(self) -> LawDefinition:
        return law_of(Record("exponential", (("rate", self.record["rate"]),)))

    def common_event(self, share: Expr, struck: Sequence[LawDefinition]) -> LawDefinition:
        values = tuple((name, share * x if name == "rate" else x) for name, x in self.record.values)
        return law_of(Record(self.kind, values, tuple(member.record for member in struck[1:])))

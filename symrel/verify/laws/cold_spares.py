"""Cold spares without repair, with any laws, behind a switch that may fail."""

from collections.abc import Sequence

from mpmath import mp
from sympy import Expr

from symrel.algebra.record import Record
from symrel.verify.laws.cold_standby import ColdStandby
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.numerics import Real, real


class AfterSwitchOver(LawDefinition):
    """The life that some spares add. The first of them that works must be switched to."""

    def __init__(self, spares: Sequence[LawDefinition], switch: Expr) -> None:
        self._first, self._switch = spares[0], switch
        self._later = AfterSwitchOver(spares[1:], switch) if spares[1:] else None
        self._running = spares[0] if self._later is None else _one_after_another(spares[0], self._later)
        super().__init__(Record("switch_over"), [self._running])

    def survival(self, time: Real) -> Real:
        switch, dead = real(self._switch), self._first.failure(mp.zero)
        # A spare that never worked is passed over, and so the switch is not tried on it.
        passed_over = dead * self._later.survival(time) if dead and self._later else 0
        return switch * self._running.survival(time) + (1 - switch) * passed_over


def _one_after_another(first: LawDefinition, later: LawDefinition) -> ColdStandby:
    return ColdStandby(Record("cold_standby"), [first, later])


def cold_spares(units: Sequence[LawDefinition], switch: Expr) -> LawDefinition:
    if len(units) == 1:
        return units[0]
    if switch == 1:
        return ColdStandby(Record("cold_standby"), units)
    return _one_after_another(units[0], AfterSwitchOver(units[1:], switch))

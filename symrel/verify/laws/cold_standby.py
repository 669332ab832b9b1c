"""Cold standby, as it is defined: the life is the sum of the units' lives."""

from functools import cached_property

import numpy as np
from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.verify import numerics
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Curve, Real, real


class ColdStandby(LawDefinition):
    """The smaller of the two probabilities is a sum of positive terms, and the other is taken from it."""

    kind = "cold_standby"

    @cached_property
    def _spares(self) -> LawDefinition:
        _, *spares = self.parts
        return ColdStandby(self.record, spares) if len(spares) > 1 else spares[0]

    def stages(self) -> list[Expr] | None:
        stages = [unit.stages() or [] for unit in self.parts]
        return [rate for rates in stages for rate in rates] if all(stages) else None

    def mean(self) -> Real:
        return mp.fsum(unit.mean() for unit in self.parts)

    def stage_rates(self) -> list[Real] | None:
        stages = [unit.stage_rates() or [] for unit in self.parts]
        return [rate for rates in stages for rate in rates] if all(stages) else None

    @property
    def integrals(self) -> int:
        return super().integrals + (0 if self.stage_rates() else len(self.parts) - 1)

    def survival(self, time: Real) -> Real:
        if rates := self.stage_rates():
            return _survival_of_stages(rates, time)
        first, spares = self.parts[0], self._spares
        # Either unit alone may show that the pair is more likely to work than not.
        if max(first.survival(time), spares.survival(time)) > 0.5 or self._both_last_half(time):
            return 1 - self._after_the_first(spares.failure, time)
        return first.survival(time) + self._after_the_first(spares.survival, time)

    def _both_last_half(self, time: Real) -> bool:
        return bool(self.parts[0].survival(time / 2) * self._spares.survival(time / 2) > 0.5)

    def _after_the_first(self, of_spares: Curve, time: Real) -> Real:
        """The chance that the first unit fails by `time`, and that the spares are then in a given state."""
        return self._after(self.parts[0], of_spares, time)

    def _after(self, unit: LawDefinition, of_spares: Curve, time: Real) -> Real:
        if unit.groups() and unit.corners():
            return mp.fsum(real(share) * self._after(law, of_spares, time) for share, law in unit.groups())
        (delay, first), spares = unit.split_off_delay(), self._spares
        with mp.workdps(numerics.DIGITS + 8):
            of_first, of_rest = first.landmarks + first.corners(), spares.landmarks + spares.corners()
            later = numerics.convolution(
                first.density, of_spares, max(time - real(delay), 0), of_first, of_rest
            )
        dead_from_the_start = first.failure(mp.zero)
        return later + dead_from_the_start * of_spares(time)

    def corners(self) -> list[Real]:
        sums = (a + b for a in (0, *self.parts[0].corners()) for b in (0, *self._spares.corners()))
        return [time for time in sums if time]

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        lives = np.stack([unit.draw(random, size, None) for unit in self.parts])
        total: Array = np.maximum(lives, 0).sum(axis=0)
        return np.where(total > 0, total, lives.max(axis=0))


def _survival_of_stages(rates: list[Real], time: Real) -> Real:
    """The formula for unequal rates serves for equal ones too, once they differ past the last digit.

    See Ross, "Introduction to Probability Models", on the hypoexponential law.
    """
    nudge = +mp.eps
    with mp.workdps(mp.dps * (len(rates) + 1)):
        rates = [rate * (1 + index * nudge) for index, rate in enumerate(rates)]
        weights = (mp.fprod(other / (other - own) for other in rates if other is not own) for own in rates)
        return mp.fsum(
            weight * numerics.exp(-rate * time) for weight, rate in zip(weights, rates, strict=True)
        )

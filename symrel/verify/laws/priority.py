"""A priority gate over independent lives, as it is defined: one must end at the right moment."""

from collections.abc import Sequence

from mpmath import mp

from symrel.algebra.record import Record
from symrel.verify import numerics
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.numerics import Curve, Real


class PriorityGate(LawDefinition):
    """The first of its parts decides. All the others must have failed by then, or for "por" must all work."""

    @property
    def integrals(self) -> int:
        return 1 + super().integrals

    def _in_order(self, time: Real) -> Real:
        if self.record.kind == "por":
            return mp.fprod(other.survival(time) for other in self.parts[1:])
        return self.parts[1].failure(time)

    def _out_of_order(self, time: Real) -> Real:
        if self.record.kind == "pand":
            return self.parts[1].survival(time)
        others = self.parts[1:]
        return mp.fsum(
            x.failure(time) * mp.fprod(y.survival(time) for y in others[:i]) for i, x in enumerate(others)
        )

    def _decided_by(self, time: Real, chance: Curve) -> Real:
        deciding = self.parts[0]
        delay, life = deciding.split_off_delay()
        start = numerics.real(delay)
        with mp.workdps(numerics.DIGITS + 8):
            landmarks = [x - start for x in (*self.landmarks, *self.corners()) if x > start]
            later = numerics.convolution(
                lambda x: life.density(x) * chance(start + x),
                lambda _: mp.one,
                max(time - start, 0),
                landmarks,
            )
        return deciding.failure(mp.zero) * chance(mp.zero) + later

    def failure(self, time: Real) -> Real:
        return self._decided_by(time, self._in_order)

    def survival(self, time: Real) -> Real:
        if (failure := self.failure(time)) < 0.5:
            return 1 - failure
        return self.parts[0].survival(time) + self._decided_by(time, self._out_of_order)

    def near(self, time: Real) -> LawDefinition:
        """The slope of an integral is its integrand. A difference would lose it where it is small."""
        deciding = self.parts[0]
        if deciding.integrals:
            return self
        # The slope of the survival function, unlike a closed form, has the value that follows a jump.
        density = LawDefinition.density(deciding, time) * self._in_order(time)
        return _Tangent(time, self.survival(time), density)


class _Tangent(LawDefinition):
    """The straight line that touches a survival function at one time."""

    def __init__(self, time: Real, survival: Real, density: Real) -> None:
        super().__init__(Record("tangent"))
        self._time, self._survival, self._density = time, survival, density

    def survival(self, time: Real) -> Real:
        return self._survival - self._density * (time - self._time)


def priority_gate(word: str, lives: Sequence[LawDefinition]) -> LawDefinition:
    if len(lives) == 1:
        return lives[0]
    if word == "por":
        return PriorityGate(Record("por"), lives)
    return PriorityGate(Record("pand"), [lives[-1], priority_gate(word, lives[:-1])])

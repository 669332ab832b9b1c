"""A mixed lot, as it is defined: a component is drawn from one of the groups."""

import numpy as np
from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, real


class Mixture(LawDefinition):
    kind = "mixture"

    def groups(self) -> list[tuple[Expr, LawDefinition]]:
        return [(share, part) for (_, share), part in zip(self.record.values, self.parts, strict=True)]

    def survival(self, time: Real) -> Real:
        return mp.fsum(real(share) * law.survival(time) for share, law in self.groups())

    def failure(self, time: Real) -> Real:
        return mp.fsum(real(share) * law.failure(time) for share, law in self.groups())

    def settled(self, time: Real) -> Real:
        if not self.rhythms():
            return super().settled(time)
        return mp.fsum(real(share) * law.settled(time) for share, law in self.groups())

    def density(self, time: Real) -> Real:
        return mp.fsum(real(share) * law.density(time) for share, law in self.groups())

    def formula(self, time: Expr) -> Expr:
        return sum(share * law.formula(time) for share, law in self.groups())

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        lives = [law.draw(random, size, seen_at) for law in self.parts]
        return np.stack(lives)[draw_groups(self, random, size), np.arange(size)]


def draw_groups(law: LawDefinition, random: Generator, size: int) -> Array:
    """The number of the group that each of `size` components comes from."""
    return random.choice(len(law.parts), size, p=[float(real(share)) for share, _ in law.groups()])

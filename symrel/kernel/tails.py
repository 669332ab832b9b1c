"""Probabilities that keep their digits near 0 and near 1, and far below the range of a double."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from symrel.algebra.pair import Pair
from symrel.kernel.builder import Builder, KernelValue


@dataclass(frozen=True)
class Scaled:
    """The number mantissa * exp(-depth), which does not underflow."""

    mantissa: KernelValue
    depth: KernelValue

    @classmethod
    def of(cls, value: KernelValue) -> Scaled:
        return cls(value, value.builder.number(0))

    def __mul__(self, other: Scaled) -> Scaled:
        return Scaled(self.mantissa * other.mantissa, self.depth + other.depth)

    def __add__(self, other: Scaled) -> Scaled:
        if self.mantissa.is_exactly(0) or other.mantissa.is_exactly(0):
            return other if self.mantissa.is_exactly(0) else self
        depth = self.depth.builder.call("min", self.depth, other.depth)
        return Scaled(self._mantissa_at(depth) + other._mantissa_at(depth), depth)

    def _mantissa_at(self, depth: KernelValue) -> KernelValue:
        return self.mantissa * (depth - self.depth).apply("exp")

    def plain(self) -> KernelValue:
        """The number as a double. It takes two steps, as a large mantissa can make up for the depth."""
        half = (-self.depth / 2).apply("exp")
        return self.mantissa * half * half


class Tail(NamedTuple):
    """A law's survival function and density at one time. Their ratio, the hazard, survives any underflow."""

    survival: Scaled
    density: Scaled


class Ageing(NamedTuple):
    """A survival function at an age and at a later time. The two have one depth, which a ratio cancels."""

    before: Scaled
    after: Scaled

    @classmethod
    def of(cls, depth: KernelValue, added: KernelValue) -> Ageing:
        """From the cumulative hazard at the age, and what is added to it until the later time."""
        return cls(Scaled(depth.builder.number(1), depth), Scaled((-added).apply("exp"), depth))


def pair_from_logarithm(logarithm: KernelValue) -> Pair:
    """The pair whose probability of working has this logarithm."""
    return Pair(logarithm.apply("exp"), -logarithm.apply("expm1"))


def log_works(pair: Pair) -> KernelValue:
    """The logarithm of the probability of working, taken from whichever of the two is the smaller."""
    builder: Builder = pair.works.builder
    return builder.choose(pair.fails, 0.5, (-pair.fails).apply("log1p"), pair.works.apply("log"))


def normal_quantile(pair: Pair) -> KernelValue:
    """The x at which Phi(x) is the probability of working, taken from the smaller of the two."""
    builder: Builder = pair.works.builder
    return builder.choose(pair.works, 0.5, pair.works.apply("ndtri"), -pair.fails.apply("ndtri"))

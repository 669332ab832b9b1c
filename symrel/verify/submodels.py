"""The verifier's own definition of each kind of sub-model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from mpmath import mp

from symrel.algebra.record import Record
from symrel.model.structure import Node, at_least
from symrel.verify.problem import OutOfReach
from symrel.verify.registry import definition_of
from symrel.verify.states import Chances, Keep, Number, chance_of_at_least

_MOST_COUNTED = 200
_MOST_TERMS = 5_000
_MOST_SIMULATED = 20_000


class SubmodelDefinition(ABC):
    """A sub-model whose record holds numbers alone. `kind` is the kind of that record."""

    kind: ClassVar[str]

    def __init__(self, record: Record) -> None:
        self.record = record

    @abstractmethod
    def probability(self, p: Chances, keep: Keep) -> Number:
        """The probability that it works, given those of its components."""

    @abstractmethod
    def units(self) -> tuple[Node, Mapping[str, str]]:
        """For a simulation: plain gates over its units, and the component that stands for each unit."""


class Identical(SubmodelDefinition):
    """At least k of n like units work."""

    kind = "identical"

    def probability(self, p: Chances, keep: Keep) -> Number:
        n, k, x = int(self.record["n"]), int(self.record["k"]), p["unit"]
        if n <= _MOST_COUNTED:
            return chance_of_at_least(k, [x] * n, keep)
        # The binomial sum runs over the shorter side of k.
        side = range(k, n + 1) if 2 * k > n else range(k)
        if len(side) > _MOST_TERMS:
            raise OutOfReach("too many terms")
        total = mp.fsum(mp.binomial(n, j) * x**j * (1 - x) ** (n - j) for j in side)
        return total if 2 * k > n else 1 - total

    def units(self) -> tuple[Node, Mapping[str, str]]:
        if self.record["n"] > _MOST_SIMULATED:
            raise OutOfReach("this system has too many components to simulate")
        names = [f"unit_{number}" for number in range(self.record["n"])]
        return at_least(int(self.record["k"]), names), dict.fromkeys(names, "unit")


def submodel_of(record: Record) -> SubmodelDefinition:
    found: SubmodelDefinition = definition_of(record.kind, "symrel.verify", SubmodelDefinition)(record)
    return found

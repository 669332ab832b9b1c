"""The verifier's own definition of each kind of dependence, as a mean and as a way to deal out lives."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import ClassVar

import numpy as np
from mpmath import mp
from numpy.random import Generator
from sympy import Expr

from symrel.algebra.record import Record
from symrel.verify import numerics
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.laws.mixture import draw_groups
from symrel.verify.registry import definition_of
from symrel.verify.states import Chances, Number

Laws = Mapping[str, LawDefinition]
# This draws the lives of one component, in every simulated system, from its name and its law.
Dealer = Callable[[str, LawDefinition], Array]
BATCHES = 32  # A simulation is made of this many independent batches, whose spread gives its margin.
_FARTHEST_LOAD = 200


class DependenceDefinition:
    """A hidden variable, given which the components are independent.

    Attributes:
        kind: The kind of its record.
        changes_probabilities: Whether `mean` does anything. It works in numbers alone.
        integrals: How many integrals `mean` takes.
    """

    kind: ClassVar[str]
    changes_probabilities = False
    integrals = 0

    def __init__(self, record: Record) -> None:
        self.record = record

    def scenarios(self, laws: Laws) -> Iterator[tuple[list[Expr], Laws]]:
        """Each value of a hidden variable that changes the laws: its factors of chance, and those laws."""
        yield [], laws

    def mean(self, f: Callable[[Chances], Number], p: Chances) -> Number:
        """The mean of f over a hidden variable that changes the components' reliabilities p."""
        return f(p)

    def dealer(self, inner: Dealer, laws: Laws, random: Generator, size: int) -> Dealer:
        """Draw the hidden variable for `size` systems, and deal the lives of `inner` in keeping with it."""
        return inner


class SelectiveAssembly(DependenceDefinition):
    """One group is drawn for each lot, and all the components of the lot come from it."""

    kind = "selective_assembly"

    @property
    def _lots(self) -> list[tuple[str, ...]]:
        return [lot.components for lot in self.record.parts]

    def scenarios(self, laws: Laws) -> Iterator[tuple[list[Expr], Laws]]:
        for drawn in itertools.product(*(laws[lot[0]].groups() for lot in self._lots)):
            known = dict(laws)
            for lot, (_, law) in zip(self._lots, drawn, strict=True):
                known |= dict.fromkeys(lot, law)
            yield [share for share, _ in drawn], known

    def dealer(self, inner: Dealer, laws: Laws, random: Generator, size: int) -> Dealer:
        group_of: dict[str, Array] = {}
        for lot in self._lots:
            group_of |= dict.fromkeys(lot, draw_groups(laws[lot[0]], random, size))

        def deal(name: str, law: LawDefinition) -> Array:
            if name not in group_of:
                return inner(name, law)
            return np.stack([inner(name, part) for part in law.parts])[group_of[name], np.arange(size)]

        return deal


class CommonLoad(DependenceDefinition):
    """Each safety margin is sqrt(1 - r) times a normal number of its own, less sqrt(r) times the one load."""

    kind = "common_load"

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self.correlation = record["correlation"]
        self.changes_probabilities = self.correlation != 0
        self.integrals = 0 if self.correlation in (0, 1) else 1

    def mean(self, f: Callable[[Chances], Number], p: Chances) -> Number:
        if self.correlation == 0:
            return f(p)
        if self.correlation == 1:
            # One uniform number decides all: a component works if that number lies below its reliability.
            stretches = itertools.pairwise(sorted({mp.zero, mp.one, *p.values()}))
            return mp.fsum((b - a) * f({name: mp.mpf(x >= b) for name, x in p.items()}) for a, b in stretches)
        shared, own = mp.sqrt(numerics.real(self.correlation)), mp.sqrt(numerics.real(1 - self.correlation))
        margins = {x: numerics.probit(x) for x in set(p.values())}

        def given_load(z: Number) -> Number:
            if abs(z) > _FARTHEST_LOAD:
                return mp.zero
            survives = {x: numerics.normal((margin - shared * z) / own) for x, margin in margins.items()}
            return f({name: survives[x] for name, x in p.items()}) * mp.npdf(z)

        return numerics.integrate(given_load, 1, 12)

    def dealer(self, inner: Dealer, laws: Laws, random: Generator, size: int) -> Dealer:
        r, load = float(numerics.real(self.correlation)), random.standard_normal(size)
        batch = np.arange(size) // (size // BATCHES)

        def deal(name: str, law: LawDefinition) -> Array:
            """The larger a margin, the longer the life. No life leaves its independent batch."""
            margin = math.sqrt(1 - r) * random.standard_normal(size) - math.sqrt(r) * load
            lives, dealt = inner(name, law), np.empty(size)
            dealt[np.lexsort((margin, batch))] = lives[np.lexsort((lives, batch))]
            return dealt

        return deal if r else inner


class SharedRepair(DependenceDefinition):
    """It has no hidden variable. `Layout` takes its pools, and `reduction.py` works them off."""

    kind = "shared_repair"


class CommonCauses(DependenceDefinition):
    """The same holds of its groups."""

    kind = "common_causes"


def dependence_of(record: Record) -> DependenceDefinition:
    found: DependenceDefinition = definition_of(record.kind, "symrel.verify", DependenceDefinition)(record)
    return found

"""Shared repair: a few crews serve the failed components, first come first served."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy

from symrel.algebra.program import Step
from symrel.algebra.record import Record
from symrel.errors import ModelError, counted, listing
from symrel.model.dependence import Dependence


class Pool(NamedTuple):
    """So many `crews` repair these components, and no others."""

    crews: int
    members: tuple[str, ...]


@dataclass(frozen=True)
class SharedRepair(Dependence):
    """Each component is in one pool at most. One that is in none has a crew of its own."""

    pools: tuple[Pool, ...]
    cause = "shared repair"
    rank = 3

    @property
    def record(self) -> Record:
        pools = (
            Record("pool", (("crews", sympy.Integer(x.crews)),), components=x.members) for x in self.pools
        )
        return Record("shared_repair", parts=tuple(pools))

    def binds(self, each_name_is_one_unit: bool) -> bool:
        return not each_name_is_one_unit or any(len(pool.members) > pool.crews for pool in self.pools)

    def summary(self) -> str:
        return "; ".join(f"{counted(x.crews, 'crew')} for {listing(x.members, 4)}" for x in self.pools)

    def step(self) -> Step:
        return Step(f"Repair is shared, first come first served: {self.summary()}.")

    def in_larger_system(self, other: SharedRepair | None) -> SharedRepair:
        pools = tuple(dict.fromkeys([*(other.pools if other else ()), *self.pools]))
        seen: set[str] = set()
        for pool in pools:
            if twice := seen.intersection(pool.members):
                raise ModelError(f"{min(twice)!r} is served by two sets of crews; call crews() on the whole")
            seen.update(pool.members)
        return SharedRepair(pools)

    def renamed(self, names: Mapping[str, tuple[str, ...]]) -> SharedRepair:
        pools = (
            Pool(pool.crews, tuple(new for name in pool.members for new in names.get(name, (name,))))
            for pool in self.pools
        )
        return SharedRepair(tuple(pools))

"""A system in the verifier's own definitions, with all that ties its components together."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from symrel.algebra.record import Record
from symrel.errors import SymrelError
from symrel.model.structure import Node, Standby, SubmodelRecord, bottom_up
from symrel.verify.common_causes import Group
from symrel.verify.laws.definition import LawDefinition, law_of
from symrel.verify.laws.repairable import Repairable
from symrel.verify.problem import Problem


class Pool(NamedTuple):
    """So many crews serve these repairable components."""

    crews: int
    members: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    """`pools` are those in which a component may have to wait."""

    structure: Node | Record | None
    laws: Mapping[str, LawDefinition]
    pools: tuple[Pool, ...] = ()
    groups: tuple[Group, ...] = ()

    @classmethod
    def of(cls, problem: Problem) -> Layout:
        laws = {name: law_of(record) for name, record in problem.laws.items()}
        repaired = [name for name, law in laws.items() if isinstance(law, Repairable)]
        pools = [Pool(int(x["crews"]), x.components) for x in _parts_of(problem, "shared_repair")]
        groups = tuple(map(Group.of, _parts_of(problem, "common_causes")))
        # In a sub-model a name stands for many units.
        has_copies = isinstance(problem.structure, Record)
        return cls(problem.structure, laws, pools_among(pools, repaired, has_copies), groups)

    @cached_property
    def standbys(self) -> tuple[Standby, ...]:
        """Those in which waiting matters. Hot spares with a perfect switch are plainly parallel."""
        core = self.structure
        while isinstance(core, SubmodelRecord):
            core = core.part
        nodes = [] if core is None or isinstance(core, Record) else bottom_up(core)
        return tuple(x for x in nodes if isinstance(x, Standby) and (x.dormancy, x.switch) != (1, 1))

    @property
    def is_independent(self) -> bool:
        return not (self.pools or self.groups or self.standbys)

    def require_independent(self) -> Layout:
        """Gates know nothing of waiting, and would take a standby for a parallel system."""
        if not self.is_independent:
            raise SymrelError("spares, crews and common causes must be worked off before states are summed")
        return self


def _parts_of(problem: Problem, kind: str) -> list[Record]:
    return [
        part for dependence in problem.dependences if dependence.kind == kind for part in dependence.parts
    ]


def pools_among(pools: Iterable[Pool], names: Iterable[str], has_copies: bool = False) -> tuple[Pool, ...]:
    """The pools with only these components in them, where that still leaves too few crews."""
    kept = set(names)
    narrowed = (Pool(pool.crews, tuple(x for x in pool.members if x in kept)) for pool in pools)
    return tuple(pool for pool in narrowed if len(pool.members) > (0 if has_copies else pool.crews))

"""A system in the verifier's own definitions, with all that ties its components together."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from symrel.algebra.record import Record
from symrel.errors import SymrelError
from symrel.model.structure import (
    DynamicGate,
    Node,
    Standby,
    SubmodelRecord,
    bottom_up,
    components_of,
    rewritten,
)
from symrel.verify.chains.solution import Solution
from symrel.verify.common_causes import Group
from symrel.verify.laws.definition import LawDefinition, law_of
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.problem import Problem


class Pool(NamedTuple):
    """So many crews serve these repairable components."""

    crews: int
    members: tuple[str, ...]


class Tie(NamedTuple):
    """Some names in a structure that have no laws of their own. One chain says which of them are down."""

    names: tuple[str, ...]
    solution: Solution


def own_name(*words: str) -> str:
    """A name for something that the verifier adds. That of no component begins with a line break."""
    return "\n".join(["", *words])


@dataclass(frozen=True)
class Layout:
    """`pools` are those in which a component may have to wait. `ties` are independent of all else."""

    structure: Node | Record | None
    laws: Mapping[str, LawDefinition]
    pools: tuple[Pool, ...] = ()
    groups: tuple[Group, ...] = ()
    ties: tuple[Tie, ...] = ()

    @classmethod
    def of(cls, problem: Problem) -> Layout:
        laws = {name: law_of(record) for name, record in problem.laws.items()}
        repaired = [name for name, law in laws.items() if law.repair is not None]
        pools = [Pool(int(x["crews"]), x.components) for x in _parts_of(problem, "shared_repair")]
        groups = tuple(map(Group.of, _parts_of(problem, "common_causes")))
        # In a sub-model a name stands for many units.
        has_copies = isinstance(problem.structure, Record)
        return cls(problem.structure, laws, pools_among(pools, repaired, has_copies), groups)

    @cached_property
    def _nodes(self) -> list[Node]:
        core = self.structure
        while isinstance(core, SubmodelRecord):
            core = core.part
        return [] if core is None or isinstance(core, Record) else bottom_up(core)

    @cached_property
    def standbys(self) -> tuple[Standby, ...]:
        """Those in which waiting matters. Hot spares with a perfect switch are plainly parallel."""
        return tuple(x for x in self._nodes if isinstance(x, Standby) and (x.dormancy, x.switch) != (1, 1))

    @cached_property
    def dynamic_gates(self) -> tuple[DynamicGate, ...]:
        return tuple(node for node in self._nodes if isinstance(node, DynamicGate))

    @property
    def gates(self) -> Node:
        assert not (self.structure is None or isinstance(self.structure, Record)), "its units are listed"
        return self.structure

    @cached_property
    def signals(self) -> Mapping[Standby, str]:
        """The name that tells whether each standby works, which its units alone do not."""
        return {standby: own_name("standby", str(number)) for number, standby in enumerate(self.standbys)}

    def over_signals(self, node: Node) -> Node:
        """A part of the structure, with those names in place of the standbys."""
        return rewritten(
            node, lambda old, new: self.signals.get(old, new) if isinstance(old, Standby) else new
        )

    @cached_property
    def waiting(self) -> frozenset[str]:
        """The components in the standbys."""
        return frozenset(name for standby in self.standbys for name in components_of(standby))

    @property
    def served_or_struck_together(self) -> list[tuple[str, ...]]:
        return [pool.members for pool in self.pools] + [group.members for group in self.groups]

    @property
    def tied_sets(self) -> list[tuple[str, ...]]:
        return [*map(components_of, self.standbys), *self.served_or_struck_together]

    @property
    def restored(self) -> bool:
        return any(law.restored for law in set(self.laws.values()))

    @property
    def chain_sizes(self) -> list[int]:
        of_laws = (law.solution for law in self.laws.values() if isinstance(law, ChainLaw))
        return [len(solution.chain) for solution in (*of_laws, *(tie.solution for tie in self.ties))]

    @property
    def joint_outcomes(self) -> int:
        return math.prod(len(set(tie.solution.chain.outcomes)) for tie in self.ties)

    def around(self, structure: Node) -> Layout:
        """The layout of another structure over some of its components. No group may lie half inside it."""
        laws = {name: self.laws[name] for name in components_of(structure)}
        groups = tuple(group for group in self.groups if group.members[0] in laws)
        return Layout(structure, laws, pools_among(self.pools, laws), groups)

    @property
    def is_independent(self) -> bool:
        return not (self.pools or self.groups or self.standbys or self.dynamic_gates)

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

"""What can happen next to some components that share crews, stand by for one another or fail together.

docs/repair.md states the rules.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from sympy import Expr
from sympy.utilities.iterables import multiset_permutations

from symrel.algebra.chain import Chain
from symrel.engine.outcomes import Outcomes
from symrel.engine.symmetry import Symmetry
from symrel.errors import ModelError, listing
from symrel.laws.law import Law
from symrel.model.common_causes import CauseGroup
from symrel.model.crews import Pool
from symrel.model.standby import standbys_in
from symrel.model.structure import Node, components_of

NOBODY = -1  # This is the running part of a standby that is down.
Factors = tuple[Expr | int, ...]  # A rate or a chance, as a product that is not yet multiplied out.


class State(NamedTuple):
    """The components at one moment, each known by its number.

    Attributes:
        phases: The state of each in its own chain.
        queues: For each pool, its failed components: those under repair, and then those that wait, in order.
        running: For each standby, the position of the part that runs.
    """

    phases: tuple[int, ...]
    queues: tuple[tuple[int, ...], ...]
    running: tuple[int, ...]


class _Unit(NamedTuple):
    """A component. `seat` is its standby and the position of its part there; `own_share` is of its rate."""

    name: str
    chain: Chain
    pool: int | None
    seat: tuple[int, int] | None
    own_share: Expr | int


class Behaviour:
    """The rules for the components of a structure. The pools and the groups must lie wholly inside it."""

    def __init__(
        self,
        root: Node,
        laws: Mapping[str, Law],
        pools: Sequence[Pool] = (),
        groups: Sequence[CauseGroup] = (),
    ) -> None:
        names = components_of(root)
        self._number = {name: number for number, name in enumerate(names)}
        self._pools, self._groups, self._standbys = pools, groups, standbys_in(root)
        self._outcomes = Outcomes(root, self._standbys)
        chains = {law: law.chain() for law in dict.fromkeys(laws[name] for name in names)}
        pool_of = {name: number for number, pool in enumerate(pools) for name in pool.members}
        group_of = {name: number for number, group in enumerate(groups) for name in group.members}
        seat_of = {
            name: (number, position)
            for number, standby in enumerate(self._standbys)
            for position, part in enumerate(standby.inputs)
            for name in components_of(part)
        }
        self._units = []
        for name in names:
            chain = chains[laws[name]]
            assert chain is not None, "the reduction has checked the laws"
            share = groups[group_of[name]].shares.get(1, 0) if name in group_of else 1
            self._units.append(_Unit(name, chain, pool_of.get(name), seat_of.get(name), share))
        kinds = {name: (laws[name], pool_of.get(name), group_of.get(name)) for name in names}
        self._symmetry = Symmetry(root, kinds, frozenset(x.name for x in self._units if len(x.chain.up) == 1))

    def starts(self) -> Iterator[tuple[int, tuple[tuple[int, Expr], ...]]]:
        """Each component whose first state is a matter of chance, with its start."""
        return (
            (number, unit.chain.start) for number, unit in enumerate(self._units) if len(unit.chain.start) > 1
        )

    def first_state(self) -> State:
        phases = tuple(unit.chain.start[0][0] for unit in self._units)
        if not all(parts[0] for parts in self._outcomes.of_parts(self._working(phases))):
            raise ModelError("the first part of a standby must work at the start")
        return State(phases, ((),) * len(self._pools), (0,) * len(self._standbys))

    def _working(self, phases: Sequence[int]) -> tuple[bool, ...]:
        return tuple([phase in unit.chain.up for phase, unit in zip(phases, self._units, strict=True)])

    def works(self, state: State) -> bool:
        return self._outcomes.of_whole(self._working(state.phases), [x != NOBODY for x in state.running])

    def key(self, state: State) -> Hashable:
        """A value that is equal for states that differ by an exchange of like parts."""
        return state if self._symmetry.is_trivial else self._symmetry.key(self._marks(state))

    def _marks(self, state: State) -> Sequence[Hashable]:
        """For each component: its phase, its place in the wait for a crew, and whether it stands by."""
        if not (self._pools or self._standbys):
            return state.phases
        places = self._places(state)
        return [
            (phase, places.get(number, 0), self._stands_by(unit, state))
            for number, (phase, unit) in enumerate(zip(state.phases, self._units, strict=True))
        ]

    def _places(self, state: State) -> dict[int, int]:
        waiting = (queue[pool.crews :] for pool, queue in zip(self._pools, state.queues, strict=True))
        return {number: place for queue in waiting for place, number in enumerate(queue, 1)}

    def _stands_by(self, unit: _Unit, state: State) -> bool:
        return unit.seat is not None and state.running[unit.seat[0]] != unit.seat[1]

    def moves(self, state: State) -> Iterator[tuple[Factors, State]]:
        """Each state that can come next, with its rate. One may come more than once."""
        for rate, changes in itertools.chain(self._own_events(state), self._common_events(state)):
            phases = list(state.phases)
            for number, phase in changes.items():
                phases[number] = phase
            for order, queues in self._queues_after(state, changes):
                for switch, running in self._running_after(state, changes, phases):
                    yield (*rate, *order, *switch), State(tuple(phases), queues, running)

    def _own_events(self, state: State) -> Iterator[tuple[Factors, dict[int, int]]]:
        """Of like components in the same state, the first stands for all."""
        alike: dict[Hashable, list[int]] = {}
        for number, kind in enumerate(zip(self._symmetry.twin, self._marks(state), strict=True)):
            alike.setdefault(kind, []).append(number)
        waiting = self._places(state)
        for number, *others in alike.values():
            unit, phase = self._units[number], state.phases[number]
            pace: Factors = (1 + len(others),)
            if phase in unit.chain.up:
                pace += (unit.own_share,)
                if unit.seat and self._stands_by(unit, state):
                    pace += (self._standbys[unit.seat[0]].dormancy,)
            if number not in waiting and 0 not in pace:
                yield from (((*pace, x.rate), {number: x.target}) for x in unit.chain.leaving[phase])

    def _common_events(self, state: State) -> Iterator[tuple[Factors, dict[int, int]]]:
        """Events that differ only in members that have failed already have the same effect."""
        for group in self._groups:
            members = [self._number[name] for name in group.members]
            working = [number for number in members if state.phases[number] == 0]
            failed = len(members) - len(working)
            for count in range(1, len(working) + 1):
                ways = {k: math.comb(failed, k - count) for k in group.shares if k >= max(count, 2)}
                if (share := sympy.Add(*(n * group.shares[k] for k, n in ways.items()))) == 0:
                    continue
                for failure in self._units[members[0]].chain.leaving[0]:
                    for struck in itertools.combinations(working, count):
                        yield (share, failure.rate), dict.fromkeys(struck, failure.target)

    def _queues_after(
        self, state: State, changes: Mapping[int, int]
    ) -> Iterator[tuple[Factors, tuple[tuple[int, ...], ...]]]:
        options = []
        for number, (pool, queue) in enumerate(zip(self._pools, state.queues, strict=True)):
            own = {
                x: phase in self._units[x].chain.up
                for x, phase in changes.items()
                if self._units[x].pool == number
            }
            staying = tuple(x for x in queue if not own.get(x))
            joining = [x for x, works in own.items() if not works and x not in queue]
            options.append((pool.crews, staying, joining))
        return self._joined(options, (), ())

    def _joined(
        self,
        pools: Sequence[tuple[int, tuple[int, ...], list[int]]],
        chance: Factors,
        queues: tuple[tuple[int, ...], ...],
    ) -> Iterator[tuple[Factors, tuple[tuple[int, ...], ...]]]:
        """The queues of the pools in turn, once the newly failed have joined them in each possible order."""
        if not pools:
            yield chance, queues
            return
        (crews, staying, joining), *others = pools
        for own_chance, order in self._orders(joining, matters=len(staying) + len(joining) > crews):
            queue = (*staying, *order)
            queue = (*sorted(queue[:crews]), *queue[crews:])
            yield from self._joined(others, chance + own_chance, (*queues, queue))

    def _orders(self, joining: list[int], matters: bool) -> Iterator[tuple[Factors, list[int]]]:
        """Those that differ by more than an exchange of like components. They are equally likely."""
        if len(joining) < 2 or not matters:
            yield (), joining
            return
        twins = [self._symmetry.twin[number] for number in joining]
        repeats = math.prod(map(math.factorial, Counter(twins).values()))
        for order in multiset_permutations(twins):
            left = {twin: [x for x in joining if self._symmetry.twin[x] == twin] for twin in set(twins)}
            yield (sympy.Rational(repeats, math.factorial(len(twins))),), [left[twin].pop() for twin in order]

    def _running_after(
        self, state: State, changes: Mapping[int, int], phases: Sequence[int]
    ) -> Iterator[tuple[Factors, tuple[int, ...]]]:
        if not any(self._units[number].seat for number in changes):
            yield (), state.running
            return
        before, after = (self._outcomes.of_parts(self._working(x)) for x in (state.phases, phases))
        options = [
            _takeover(running, standby.switch, *parts)
            for running, standby, *parts in zip(state.running, self._standbys, before, after, strict=True)
        ]
        for choice in itertools.product(*options):
            yield tuple(chance for chance, _ in choice), tuple(running for _, running in choice)

    def name_of(self, state: State) -> str:
        waiting, told = self._places(state), dict[str, list[str]]()
        for number, (phase, unit) in enumerate(zip(state.phases, self._units, strict=True)):
            if number not in waiting and (phase or phase not in unit.chain.up):
                told.setdefault(unit.chain.names[phase], []).append(unit.name)
        if waiting:  # These are named in the order in which they are served.
            told["waiting"] = [self._units[number].name for number in waiting]
        words = [f"{listing(names, 4)} {what}" for what, names in told.items()]
        works = self._outcomes.of_parts(self._working(state.phases))
        for standby, running, parts in zip(self._standbys, state.running, works, strict=True):
            if running == NOBODY and any(parts):
                words.append("switch-over failed")
            elif running > 0 and any(parts[:running]):
                words.append(f"{listing(components_of(standby.inputs[running]), 4)} running")
        return " and ".join(words) or "all working"


def _takeover(
    running: int, switch: Expr, before: Sequence[bool], after: Sequence[bool]
) -> list[tuple[Expr | int, int]]:
    """The part of a standby that runs next, with its chance. `before` and `after` say which parts work."""
    if running == NOBODY:
        return [(1, next((x for x, works in enumerate(after) if works and not before[x]), NOBODY))]
    if after[running] or not any(after):
        return [(1, running if after[running] else NOBODY)]
    return [(chance, x) for chance, x in ((switch, after.index(True)), (1 - switch, NOBODY)) if chance != 0]

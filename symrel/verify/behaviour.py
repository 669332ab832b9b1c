"""The rules of docs/repair.md, as the moves from each state of some components that are tied together."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from sympy import Expr, S

from symrel.model.structure import Node, Standby, bottom_up, components_of
from symrel.verify.chains.chain import DOWN, UP, Chain, Outcome, explored
from symrel.verify.layout import Layout, Pool
from symrel.verify.problem import OutOfReach
from symrel.verify.states import working

T = TypeVar("T")
Chances = Sequence[tuple[T, Expr]]
Queue = tuple[str, ...]
Flags = dict[str, int]  # Each name has 1 if it works, and else 0.
MOST_STATES = 2_500
_LONGEST_SHUFFLE = 6
_JUST_FAILED = 1  # This is the phase that follows an exponential life.


class State(NamedTuple):
    """Each component's phase; who waits for each pool's crews; and the unit that runs in each standby."""

    phases: tuple[int, ...]
    queues: tuple[Queue, ...]
    running: tuple[int | None, ...]


class Behaviour:
    """All the components of a layout, each of which must have a chain of its own."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.names = layout, list(layout.laws)
        chains = {name: law.chain() for name, law in layout.laws.items()}
        self._chains = {name: chain for name, chain in chains.items() if chain is not None}
        if len(self._chains) < len(chains):
            raise OutOfReach("its Markov chain needs exponential or Erlang laws")
        self._units = [[bottom_up(unit) for unit in standby.inputs] for standby in layout.standbys]
        self._place = {
            name: (number, position)
            for number, standby in enumerate(layout.standbys)
            for position, unit in enumerate(standby.inputs)
            for name in components_of(unit)
        }
        self._own_share = {name: group.own_share for group in layout.groups for name in group.members}

    def chain(self, watched: Mapping[str, Node]) -> Chain:
        """The chain for all time, whose outcomes tell which of these nodes are down."""
        nodes = {name: bottom_up(self.layout.over_signals(node)) for name, node in watched.items()}

        def outcome(state: State) -> Outcome:
            flags = self._flags(state)
            return frozenset(name for name in nodes if not working(nodes[name], flags, 1))

        return explored(self._start(), self._moves, outcome, self._room(MOST_STATES))

    def until_failure(self, most: int = MOST_STATES) -> Chain:
        """The chain that stops when the layout's structure is first down."""
        nodes = bottom_up(self.layout.over_signals(self.layout.gates))

        def outcome(state: State) -> Outcome:
            return UP if working(nodes, self._flags(state), 1) else DOWN

        def moves(state: State) -> Iterator[tuple[State, Expr]]:
            return iter(()) if outcome(state) else self._moves(state)

        return explored(self._start(), moves, outcome, self._room(most)).until_failure()

    def _room(self, most: int) -> int:
        """A component's own chain has been listed already, however long it is."""
        return most + max(map(len, self._chains.values()), default=0)

    def _working(self, phases: Sequence[int]) -> Flags:
        return {x: int(not self._chains[x].outcomes[i]) for x, i in zip(self.names, phases, strict=True)}

    def _flags(self, state: State) -> Flags:
        of_standbys = zip(self.layout.signals.values(), state.running, strict=True)
        return self._working(state.phases) | {name: int(unit is not None) for name, unit in of_standbys}

    def _start(self) -> Iterator[tuple[State, Expr]]:
        """The first unit of each standby runs, no one waits, and each component is in its first phase."""
        new = State((), ((),) * len(self.layout.pools), (0,) * len(self.layout.standbys))
        for phases, chance in _combined([list(self._chains[name].start.items()) for name in self.names]):
            for state, more in self._settled(new, dict.fromkeys(self.names, 1), phases):
                yield state, chance * more

    def _moves(self, state: State) -> Iterator[tuple[State, Expr]]:
        before = self._working(state.phases)
        for changes, rate in itertools.chain(self._own_steps(state, before), self._strikes(before)):
            phases = tuple(changes.get(x, i) for x, i in zip(self.names, state.phases, strict=True))
            for target, chance in self._settled(state, before, phases):
                yield target, rate if chance is S.One else rate * chance

    def _own_steps(self, state: State, works: Flags) -> Iterator[tuple[dict[str, int], Expr]]:
        """Each component ages at its pace, or is repaired unless it waits for a crew."""
        queued = {name for queue in state.queues for name in queue}
        for name, phase in zip(self.names, state.phases, strict=True):
            if name not in queued:
                pace = self._pace_of_ageing(name, state) if works[name] else S.One
                for target, rate in self._chains[name].moves[phase].items():
                    yield {name: target}, rate if pace is S.One else pace * rate

    def _pace_of_ageing(self, name: str, state: State) -> Expr:
        pace = self._own_share.get(name, S.One)
        if name not in self._place:
            return pace
        number, position = self._place[name]
        return pace if state.running[number] == position else pace * self.layout.standbys[number].dormancy

    def _strikes(self, works: Flags) -> Iterator[tuple[dict[str, int], Expr]]:
        """A shared event fails those of its members that work, whether they run or wait."""
        for group in self.layout.groups:
            rate = group.rate(self.layout.laws)
            for event in group.shared_events:
                if struck := [name for name in event.struck if works[name]]:
                    yield dict.fromkeys(struck, _JUST_FAILED), event.share * rate

    def _settled(self, state: State, before: Flags, phases: tuple[int, ...]) -> Iterator[tuple[State, Expr]]:
        """Where the crews and the switches take a state whose components have just come to these phases."""
        if not (state.queues or state.running):
            yield State(phases, (), ()), S.One
            return
        now = self._working(phases)
        queues = [_queues(*pair, before, now) for pair in zip(self.layout.pools, state.queues, strict=True)]
        runners = [
            _runners(standby, running, *([working(unit, x, 1) for unit in units] for x in (before, now)))
            for standby, running, units in zip(self.layout.standbys, state.running, self._units, strict=True)
        ]
        for (waiting, one), (running, other) in itertools.product(_combined(queues), _combined(runners)):
            yield State(phases, waiting, running), one if other is S.One else one * other


def _combined(choices: Sequence[Chances[T]]) -> Iterator[tuple[tuple[T, ...], Expr]]:
    """Every way in which some independent choices can fall, with its chance."""
    for picks in itertools.product(*choices):
        chances = (chance for _, chance in picks if chance is not S.One)
        yield tuple(pick for pick, _ in picks), math.prod(chances, start=S.One)


def _queues(pool: Pool, queue: Queue, before: Flags, now: Flags) -> Chances[Queue]:
    """Those that have just failed join the queue in any order, and free crews take from its head."""
    failed = [name for name in pool.members if before[name] and not now[name]]
    free = pool.crews - (sum(not now[name] for name in pool.members) - len(queue) - len(failed))
    if len(queue) + len(failed) <= free:
        return [((), S.One)]
    if len(failed) > _LONGEST_SHUFFLE:
        raise OutOfReach("too many components join a queue at once")
    chance = S.One / math.factorial(len(failed))
    return [((*queue, *order)[free:], chance) for order in itertools.permutations(failed)]


def _runners(standby: Standby, running: int | None, before: list[int], now: list[int]) -> Chances[int | None]:
    """The unit that runs next, given which units worked and which work; None if the standby is down."""
    if running is None:
        repaired = (unit for unit, works in enumerate(now) if works and not before[unit])
        return [(next(repaired, None), S.One)]
    if now[running]:
        return [(running, S.One)]
    if not any(now):
        return [(None, S.One)]
    return [(now.index(1), standby.switch), (None, 1 - standby.switch)]

"""A continuous-time Markov chain as a value: its states, the rates between them, and where it starts."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import sympy
from sympy import Expr

OUT = -1  # This is the target of a transition that leaves the states that are looked at.


class Transition(NamedTuple):
    source: int
    target: int
    rate: Expr


class Stay(NamedTuple):
    """The time that a chain spends among some states, numbered from 0, and what it earns in each.

    Every question about a chain is put in this form. A transition to OUT ends the stay. With a reward of 1
    in every working state, the total is the mean time to failure, and the reward at a time the reliability.
    """

    size: int
    transitions: tuple[Transition, ...]
    start: tuple[tuple[int, Expr], ...]
    rewards: tuple[tuple[int, Expr], ...]


@dataclass(frozen=True)
class Chain:
    """The states are numbered from 0. Two chains that differ only in the names of their states are equal.

    Attributes:
        names: What each state is called.
        transitions: One at most for each pair of states, and none with the rate 0.
        start: The states that it may start in, each with its probability.
        up: The states in which the thing that it models works.
    """

    names: tuple[str, ...] = field(compare=False)
    transitions: tuple[Transition, ...]
    start: tuple[tuple[int, Expr], ...]
    up: frozenset[int]

    @classmethod
    def of(
        cls,
        names: Iterable[str],
        transitions: Iterable[tuple[int, int, Expr]],
        start: Iterable[tuple[int, Expr]],
        up: Iterable[int],
    ) -> Chain:
        """The chain with the rates between the same two states added up, and without what cannot happen."""
        rates = _summed(((source, target), rate) for source, target, rate in transitions if source != target)
        moves = tuple(Transition(source, target, rate) for (source, target), rate in rates.items())
        return cls(tuple(names), moves, tuple(_summed(start).items()), frozenset(up))

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def down(self) -> frozenset[int]:
        return frozenset(range(len(self))) - self.up

    @cached_property
    def leaving(self) -> list[list[Transition]]:
        """The transitions out of each state."""
        found: list[list[Transition]] = [[] for _ in self.names]
        for transition in self.transitions:
            found[transition.source].append(transition)
        return found

    @cached_property
    def values(self) -> tuple[Expr, ...]:
        """Its distinct rates, and the probabilities of its start."""
        return tuple(dict.fromkeys([*(x.rate for x in self.transitions), *(p for _, p in self.start)]))

    @cached_property
    def recovers(self) -> bool:
        """Whether it can go from a down state to an up state."""
        return any(x.source in self.down and x.target in self.up for x in self.transitions)

    @cached_property
    def reachable(self) -> list[int]:
        """The states that it can come to, with those nearest to the start first."""
        found = [state for state, _ in self.start]
        seen = set(found)
        for state in found:
            for transition in self.leaving[state]:
                if transition.target not in seen:
                    seen.add(transition.target)
                    found.append(transition.target)
        return found

    @cached_property
    def classes(self) -> list[list[int]]:
        """The reachable states in sets that lead to one another, each with those nearest the start first."""
        import networkx  # It is slow to import, and most systems have no chain.

        graph = networkx.DiGraph()
        graph.add_nodes_from(self.reachable)
        graph.add_edges_from(x[:2] for state in self.reachable for x in self.leaving[state])
        rank = {state: place for place, state in enumerate(self.reachable)}
        found = (sorted(x, key=rank.__getitem__) for x in networkx.strongly_connected_components(graph))
        return sorted(found, key=lambda states: rank[states[0]])

    @cached_property
    def closed_classes(self) -> list[list[int]]:
        """The classes that are never left. The chain ends up in one of them."""
        return [states for states in self.classes if not self._can_leave(set(states))]

    def _can_leave(self, states: Collection[int]) -> bool:
        return any(x.target not in states for state in states for x in self.leaving[state])

    @cached_property
    def passing(self) -> list[int]:
        """The reachable states that are left for good, sooner or later."""
        closed = {state for states in self.closed_classes for state in states}
        return [state for state in self.reachable if state not in closed]

    def merged(self, into: Mapping[int, int], names: Sequence[str]) -> Chain:
        """The chain with each of some states renumbered. The first to get a number gives it its rates."""
        first: dict[int, int] = {}
        for state, number in into.items():
            first.setdefault(number, state)
        moves = ((new, into[x.target], x.rate) for new, old in first.items() for x in self.leaving[old])
        start = ((into[state], chance) for state, chance in self.start)
        return Chain.of(names, moves, start, (new for new, old in first.items() if old in self.up))

    def until_failure(self) -> Chain:
        """The chain up to its first down state: the up states that it can reach, and last "failed"."""
        stopped = replace(self, transitions=tuple(x for x in self.transitions if x.source in self.up))
        working = [state for state in stopped.reachable if state in self.up]
        into = {state: number for number, state in enumerate(working)} | dict.fromkeys(
            self.down, len(working)
        )
        last = self.names[min(self.down)] if len(self.down) == 1 else "failed"
        return stopped.merged(into, [*(self.names[state] for state in working), last])

    def rates_into(self, targets: Collection[int]) -> dict[int, Expr]:
        """For each other state that leads straight into these, the rate at which it does."""
        entering = (x for x in self.transitions if x.target in targets and x.source not in targets)
        return _summed((x.source, x.rate) for x in entering)

    def stay(self, states: Sequence[int], rewards: Mapping[int, Expr]) -> Stay:
        """The stay in these states, from the chain's own start."""
        number = {state: place for place, state in enumerate(states)}
        moves = (
            Transition(number[state], number.get(x.target, OUT), x.rate)
            for state in states
            for x in self.leaving[state]
        )
        start = tuple((number[state], chance) for state, chance in self.start if state in number)
        earned = tuple((number[state], reward) for state, reward in rewards.items() if state in number)
        return Stay(len(states), tuple(moves), start, earned)

    def cycle(self, closed_class: Sequence[int], rewards: Mapping[int, Expr]) -> Stay:
        """The stay in a closed class from one visit to its first state until the next."""
        stay = self.stay(closed_class, rewards)
        moves = tuple(x._replace(target=OUT) if x.target == 0 else x for x in stay.transitions)
        return stay._replace(transitions=moves, start=((0, sympy.S.One),))


def each_one(states: Iterable[int]) -> dict[int, Expr]:
    """The reward of 1 in each of these states."""
    return dict.fromkeys(sorted(states), sympy.S.One)


def _summed(items: Iterable[tuple[Any, Expr]]) -> dict[Any, Expr]:
    totals: dict[Any, Expr] = {}
    for key, value in items:
        totals[key] = totals[key] + value if key in totals else value
    return {key: total for key, total in totals.items() if total is not sympy.S.Zero}

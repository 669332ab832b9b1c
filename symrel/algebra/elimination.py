"""The total reward of a stay in a chain, found by taking its states out one by one.

The ways through a state that is taken out become direct transitions between its neighbours. A state's total
rate is always added up from those that are left, so nothing is subtracted and every digit is kept. See
Grassmann, Taksar and Heyman, "Regenerative Analysis and Steady State Distributions for Markov Chains",
Operations Research 33(5), 1985. The values may be exact fractions, formulas, kernel code or balls.
"""

from __future__ import annotations

import heapq
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

from symrel.algebra.chain import OUT
from symrel.errors import TooLargeError

Value = Any
Move = tuple[int, int, Any]  # A source, a target and a rate.


class Order(NamedTuple):
    """The states in the order in which they are taken out, and the multiplications that this takes."""

    states: list[int]
    work: int


def cheapest_order(size: int, moves: Sequence[Move], start: Iterable[int], most_work: int) -> Order:
    """Next is always the state with the fewest ways through it (Markowitz's rule). The start comes last."""
    too_long = TooLargeError(f"a chain of {size:,} states takes more than {most_work:,} steps to solve")
    if len(moves) > most_work:
        raise too_long
    targets, sources = [set[int]() for _ in range(size)], [set[int]() for _ in range(size + 1)]
    for source, target, _ in moves:
        targets[source].add(target)
        sources[target].add(source)
    last, states, work = set(start), dict[int, None](), 0

    def cost(state: int) -> tuple[bool, int, int]:
        return state in last, len(sources[state]) * len(targets[state]), -state

    heap = sorted(map(cost, range(size)))
    while heap:
        entry = heapq.heappop(heap)
        if (state := -entry[-1]) in states or entry != cost(state):
            continue
        states[state] = None
        if (work := work + entry[1] + len(targets[state])) > most_work:
            raise too_long
        for source in sources[state]:
            targets[source] = (targets[source] | targets[state]) - {source, state}
        for target in targets[state] - {OUT}:
            sources[target] = (sources[target] | sources[state]) - {target, state}
        for neighbour in (sources[state] | targets[state]) - {OUT}:
            heapq.heappush(heap, cost(neighbour))
    return Order(list(states), work)


@dataclass(frozen=True)
class _Removal:
    """A state as it was taken out: its total rate, where it led with which chance, and the rates into it."""

    state: int
    total_rate: Value
    onward: Mapping[int, Value]
    inward: Mapping[int, Value]


class Elimination:
    """A stay with all its states taken out. Every state must lead OUT in the end.

    Args:
        moves: The transitions, one at most for each pair of states.
        order: All the states, in the order in which they are taken out.
        keep: It is given each value that will be used again, and may return a name for it.
    """

    def __init__(
        self, moves: Iterable[Move], order: Sequence[int], keep: Callable[[Value], Value] = lambda x: x
    ) -> None:
        self._keep, self._removals = keep, list[_Removal]()
        rates: dict[int, dict[int, Value]] = {state: {} for state in order}
        sources: dict[int, dict[int, None]] = {state: {} for state in (*order, OUT)}
        for source, target, rate in moves:
            _add(rates[source], target, rate)
            sources[target][source] = None
        for state in order:
            leaving = {target: keep(rate) for target, rate in rates.pop(state).items()}
            inward = {x: keep(rates[x].pop(state)) for x in sources.pop(state) if x in rates}
            total = keep(reduce(operator.add, leaving.values()))
            onward = {target: keep(rate / total) for target, rate in leaving.items()}
            for source, rate in inward.items():
                for target, chance in onward.items():
                    if target != source:  # A return to the same state changes nothing.
                        _add(rates[source], target, rate * chance)
                        sources[target][source] = None
            self._removals.append(_Removal(state, total, onward, inward))

    def totals(self, rewards: Mapping[int, Value], wanted: Iterable[int]) -> dict[int, Value]:
        """What is earned from each wanted state on. A state from which nothing is earned is left out."""
        earned, of_visit = dict(rewards), {}
        for removal in self._removals:
            if removal.state in earned:
                of_visit[removal.state] = self._keep(earned[removal.state] / removal.total_rate)
                for source, rate in removal.inward.items():
                    _add(earned, source, rate * of_visit[removal.state])
        found: dict[int, Value] = {}
        missing = set(wanted)
        for removal in reversed(self._removals):
            if not missing:
                break
            missing.discard(removal.state)
            terms = [chance * found[target] for target, chance in removal.onward.items() if target in found]
            terms += [of_visit[removal.state]] if removal.state in of_visit else []
            if terms:
                found[removal.state] = self._keep(reduce(operator.add, terms))
        return found

    def total(
        self, start: Mapping[int, Value], rewards: Mapping[int, Value], order: int, zero: Value
    ) -> Value:
        """The mean total reward. At a higher order the totals are the rewards of the next round.

        With rewards of 1, order k gives the k-th moment of the length of the stay, divided by k!.
        """
        for _ in range(order - 1):
            rewards = self.totals(rewards, (removal.state for removal in self._removals))
        totals = self.totals(rewards, start)
        return sum((chance * totals[state] for state, chance in start.items() if state in totals), zero)


def _add(sums: dict[int, Value], key: int, term: Value) -> None:
    sums[key] = sums[key] + term if key in sums else term

"""The mean time that a chain spends in each of some states before it leaves them for good.

The states are taken out one by one, and each one's ways out are handed to those that lead to it. A state's
total rate is summed anew each time, so nothing is subtracted (Grassmann, Taksar and Heyman, "Regenerative
analysis and steady state distributions for Markov chains", 1985).
"""

import heapq
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from symrel.verify.chains.arithmetic import Arithmetic, Value
from symrel.verify.problem import OutOfReach

Weights = dict[int, Value]
_OUTSIDE = -1


class _Removed(NamedTuple):
    """A state as it was when it was taken out: its total rate, where it led, and the rates into it."""

    state: int
    total: Value
    shares: Weights
    entering: Weights


def add_to(weights: dict[Any, Value], key: object, value: Value) -> None:
    weights[key] = weights[key] + value if key in weights else value


class Sojourns:
    """The chain must leave the states `inside` sooner or later, wherever it starts."""

    def __init__(
        self, rates: Sequence[Mapping[int, Value]], inside: Collection[int], arithmetic: Arithmetic
    ) -> None:
        self._total = arithmetic.total
        self._leaving: dict[int, Weights] = {state: {} for state in inside}
        self._sources: dict[int, set[int]] = {state: set() for state in (*inside, _OUTSIDE)}
        for state, leaving in self._leaving.items():
            for target, rate in rates[state].items():
                known = target if target in self._leaving else _OUTSIDE
                add_to(leaving, known, rate)
                self._sources[known].add(state)
        self._removed = [self._remove(state) for state in self._cheapest_first(arithmetic.most_steps)]

    def _cheapest_first(self, most_steps: int) -> list[int]:
        """The order is found on the bare graph, so that a chain that is too dense is refused at once."""
        targets = {state: set(leaving) - {_OUTSIDE} for state, leaving in self._leaving.items()}
        sources = {state: set(self._sources[state]) for state in targets}

        def cost(state: int) -> int:
            return len(sources[state]) * len(targets[state])

        heap, order, steps = sorted((cost(state), state) for state in targets), [], 0
        while heap:
            listed, state = heapq.heappop(heap)
            if state not in targets or listed != cost(state):
                continue
            if (steps := steps + listed) > most_steps:
                raise OutOfReach(f"its Markov chain of {len(self._leaving):,} states is too dense to solve")
            before, after = sources.pop(state), targets.pop(state)
            for source in before:
                targets[source] = (targets[source] | after) - {state, source}
            for target in after:
                sources[target] = (sources[target] | before) - {state, target}
            for other in before | after:
                heapq.heappush(heap, (cost(other), other))
            order.append(state)
        return order

    def _remove(self, state: int) -> _Removed:
        leaving = self._leaving.pop(state)
        total = self._total(leaving.values())
        shares = {target: rate / total for target, rate in leaving.items()}
        entering = {source: self._leaving[source].pop(state) for source in self._sources.pop(state)}
        for source, rate in entering.items():
            row = self._leaving[source]
            for target, share in shares.items():
                if target != source:
                    row[target] = row[target] + rate * share if target in row else rate * share
        for target in shares:
            self._sources[target] -= {state}
            self._sources[target] |= entering.keys() - {target}
        return _Removed(state, total, shares, entering)

    def after(self, start: Mapping[int, Value]) -> Weights:
        """The mean times that are not 0, for a chain that starts in each state with these weights."""
        arriving, times = dict(start), Weights()
        for state, _, shares, _ in self._removed:
            for target, share in shares.items() if state in arriving else ():
                add_to(arriving, target, arriving[state] * share)
        for state, total, _, entering in reversed(self._removed):
            terms = [times[source] * rate for source, rate in entering.items() if source in times]
            if terms := terms + ([arriving[state]] if state in arriving else []):
                times[state] = self._total(terms) / total
        return times

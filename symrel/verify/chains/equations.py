"""What linear equations tell of a chain: where it ends up, and the moments of the time to its failure.

See Kemeny and Snell, "Finite Markov Chains", on closed classes and the fundamental matrix.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from functools import cached_property

import networkx as nx
from sympy import S

from symrel.verify.chains.arithmetic import Arithmetic, Fractions, Value
from symrel.verify.chains.chain import Chain, Outcome
from symrel.verify.chains.sojourns import Sojourns, Weights, add_to
from symrel.verify.numerics import Real
from symrel.verify.problem import OutOfReach

_MOST_EXACT_STATES = 70


class Equations:
    """The chain must have no rate of 0, and no state that it never comes to."""

    def __init__(self, chain: Chain, arithmetic: Arithmetic) -> None:
        self.chain, self.arithmetic = chain, arithmetic
        with arithmetic.at_work():
            self._rates = [{x: arithmetic.of(rate) for x, rate in moves.items()} for moves in chain.moves]
            self._start = {state: arithmetic.of(chance) for state, chance in chain.start.items()}

    @classmethod
    def exact(cls, chain: Chain) -> Equations:
        if len(chain) > _MOST_EXACT_STATES:
            raise OutOfReach("the chain is too large for an exact solution")
        return cls(chain, Fractions(x for weights in (chain.start, *chain.moves) for x in weights.values()))

    def _sojourns(self, states: Collection[int]) -> Sojourns:
        return Sojourns(self._rates, states, self.arithmetic)

    @cached_property
    def _closed_classes(self) -> list[set[int]]:
        graph = nx.DiGraph({state: list(moves) for state, moves in enumerate(self.chain.moves)})
        return list(nx.attracting_components(graph))

    @cached_property
    def _passing(self) -> Sojourns:
        """Those in the states that are left for good."""
        return self._sojourns(set(range(len(self.chain))).difference(*self._closed_classes))

    def _chances_of_classes(self) -> list[Value]:
        if len(self._closed_classes) == 1:
            return [self.arithmetic.of(S.One)]
        entries = dict(self._start)
        for state, time in self._passing.after(self._start).items():
            for target, rate in self._rates[state].items():
                add_to(entries, target, time * rate)
        return [
            self.arithmetic.total(entries[x] for x in states if x in entries)
            for states in self._closed_classes
        ]

    def _times_in_a_cycle(self, states: set[int]) -> Weights:
        """The mean times between two visits to one state of a closed class, in units of that visit."""
        home = min(states)
        return self._sojourns(states - {home}).after(self._rates[home]) | {home: self.arithmetic.of(S.One)}

    @cached_property
    def _limit(self) -> Weights:
        found: Weights = {}
        for states, chance in zip(self._closed_classes, self._chances_of_classes(), strict=True):
            times = self._times_in_a_cycle(states)
            scale = chance / self.arithmetic.total(times.values())
            found |= {state: time * scale for state, time in times.items()}
        return found

    def limit_of_states(self) -> dict[int, Real]:
        with self.arithmetic.at_work():
            return {state: self.arithmetic.out(chance) for state, chance in self._limit.items()}

    def limit(self) -> dict[Outcome, Real]:
        """The long-run chance of each outcome that has one."""
        found: dict[Outcome, Value] = {}
        with self.arithmetic.at_work():
            for state, chance in self._limit.items():
                add_to(found, self.chain.outcomes[state], chance)
            return {outcome: self.arithmetic.out(chance) for outcome, chance in found.items()}

    def failures(self) -> dict[tuple[Outcome, Outcome], Real]:
        """The long-run frequency of each change of the outcome in which something goes down."""
        found: dict[tuple[Outcome, Outcome], Value] = {}
        outcomes = self.chain.outcomes
        with self.arithmetic.at_work():
            for state, chance in self._limit.items():
                for target, rate in self._rates[state].items():
                    if outcomes[target] - outcomes[state]:
                        add_to(found, (outcomes[state], outcomes[target]), chance * rate)
            return {change: self.arithmetic.out(frequency) for change, frequency in found.items()}

    @property
    def may_last_for_ever(self) -> bool:
        return any(not self.chain.outcomes[x] for states in self._closed_classes for x in states)

    def moment(self, order: int, start: Mapping[int, Value] | None = None) -> Real:
        """With the fundamental matrix N, k! times the sum of start N^k. The chain must end in failure."""
        with self.arithmetic.at_work():
            weights = self._start if start is None else start
            for _ in range(order):
                weights = self._passing.after(weights)
            return math.factorial(order) * self.arithmetic.out(self.arithmetic.total(weights.values()))

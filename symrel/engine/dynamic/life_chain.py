"""The Markov chain of a dynamic tree, with the states that behave alike merged.

The states are taken from the last to the first. Two are one if they lead to the same merged states at the
same rates, which is ordinary lumpability (Kemeny and Snell, "Finite Markov Chains", chapter 6). A race is
harmless if every winner leads to the same merged states, and is refused otherwise.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from graphlib import TopologicalSorter

import sympy
from sympy import Expr, S

from symrel.algebra.chain import Chain
from symrel.algebra.fingerprint import fingerprint
from symrel.calculus.tidying import tidied
from symrel.engine.dynamic.elements import Elements, Kind, numbers_in
from symrel.engine.dynamic.failures import State
from symrel.engine.dynamic.search import FAILED, SAFE, Chance, Race, Search, Wait
from symrel.errors import ModelError, listing
from symrel.model.dynamic_checks import called

Weights = Mapping[int, Expr]  # A rate or a probability for each of some merged states.
Outlook = frozenset[tuple[int, int]]
_MOST_NAMED = 200  # The states of a larger chain are only numbered.
_MOST_SUGGESTED = 40


def life_chain(elements: Elements, what: str) -> Chain:
    """The chain up to the failure of the top, as `Chain.until_failure` gives it. `what` is for messages."""
    search = Search(elements, what)
    merger = _Merger(elements, search)
    graph = {number: way.targets for number, way in enumerate(search.ways_out)}
    for number in TopologicalSorter(graph).static_order():
        if number not in (FAILED, SAFE):
            merger.take(number)
    return merger.chain()


class _Merger:
    """A merged state is known by the number of the first of its states to be taken."""

    def __init__(self, elements: Elements, search: Search) -> None:
        self._elements, self._search = elements, search
        # For each state, the merged states in which time next passes, each with its probability.
        self._rests: dict[int, Weights] = {FAILED: {FAILED: S.One}, SAFE: {SAFE: S.One}}
        self._moves: dict[int, Weights] = {SAFE: {}}
        self._merged: dict[Outlook, int] = {frozenset(): SAFE}
        self._earliest: dict[int, int] = {}

    def take(self, number: int) -> None:
        way = self._search.ways_out[number]
        if isinstance(way, Wait):
            merged = self._merged_state(number, self._spread(way.moves))
            self._rests[number] = {merged: S.One}
            self._earliest[merged] = min(number, self._earliest.get(merged, number))
        elif isinstance(way, Chance):
            self._rests[number] = self._spread(
                zip((way.probability, 1 - way.probability), way.targets, strict=True)
            )
        else:
            self._rests[number] = self._whoever_wins(way, self._search.states[number])

    def _spread(self, ways: Iterable[tuple[Expr, int]]) -> Weights:
        terms: dict[int, list[Expr]] = {}
        for weight, target in ways:
            for merged, chance in self._rests[target].items():
                terms.setdefault(merged, []).append(weight * chance)
        sums = {merged: sympy.Add(*parts) for merged, parts in terms.items()}
        return {merged: total for merged, total in sums.items() if fingerprint(total)}

    def _merged_state(self, number: int, moves: Weights) -> int:
        outlook = _outlook(moves)
        # A move between two states that are one is no move.
        for target, rate in moves.items():
            if self._merged.get(outlook - {(target, fingerprint(rate))}) == target:
                return target
        if self._merged.setdefault(outlook, number) == number:
            self._moves[number] = moves
        return self._merged[outlook]

    def _whoever_wins(self, race: Race, state: State) -> Weights:
        first = self._rests[race.targets[0]]
        for event, target in zip(race.events, race.targets, strict=True):
            if _outlook(self._rests[target]) != _outlook(first):
                raise _order_needed(self._elements, state, race.events[0], event)
        return first

    def chain(self) -> Chain:
        states = [*sorted(self._moves, key=lambda x: self._earliest.get(x, 0)), FAILED]
        place = {merged: index for index, merged in enumerate(states)}
        names = map(self._name_of, states) if len(states) <= _MOST_NAMED else map(str, range(len(states)))
        tidy = cache(_tidied)
        moves = ((place[x], place[y], tidy(rate)) for x in states[:-1] for y, rate in self._moves[x].items())
        start = ((place[x], tidy(chance)) for x, chance in self._rests[self._search.start].items())
        return Chain.of(names, moves, start, range(len(states) - 1)).until_failure()

    def _name_of(self, merged: int) -> str:
        if merged in (FAILED, SAFE):
            return "failed" if merged == FAILED else "fail-safe"
        state, elements = self._search.states[self._earliest[merged]], self._elements
        failed = [str(elements[x].node) for x in numbers_in(state.failed) if elements[x].kind is Kind.EVENT]
        words = [f"{listing(failed, 4)} failed"] if failed else []
        for event, done in zip(elements.phased, state.phases, strict=True):
            if done and not state.failed >> event & 1:
                words.append(f"{elements[event].node} in stage {done + 1}")
        return " and ".join(words) or "all working"


def _outlook(weights: Weights) -> Outlook:
    return frozenset((merged, fingerprint(weight)) for merged, weight in weights.items())


def _tidied(value: Expr) -> Expr:
    """Only a sum with a chance in it, such as c*a + (1 - c)*a, can be made shorter."""
    return tidied(value) if value.is_Add and any(term.has(sympy.Add) for term in value.args) else value


def _order_needed(elements: Elements, state: State, one: int, other: int) -> ModelError:
    effects = elements.effects_of([one]), elements.effects_of([other])
    decided = set(numbers_in(state.failed | state.safe))
    both = elements.gates_that_heed_order((effects[0] & effects[1]) - decided)
    either = elements.gates_that_heed_order((effects[0] | effects[1]) - decided)
    # Gates that race for a spare each hear of one event alone.
    gates = [x for x in either if x in both or elements[x].kind is Kind.SPARE] or either
    rivals = [
        str(elements[x].node) for x, rivalry in elements.rivalry.items() if rivalry == elements.rivalry[one]
    ]
    shown = rivals if len(rivals) <= _MOST_SUGGESTED else [str(elements[x].node) for x in (one, other)]
    has_rates = any(element.rates for element in elements)
    return ModelError(
        f"{called(elements[one].node)} and {called(elements[other].node)} can be due to fail at the same "
        f"moment, and which comes first matters to {listing((called(elements[x].node) for x in gates), 6)}; "
        f"{'' if has_rates else 'give them lifetimes, such as Exponential(rate=...), or '}choose an order "
        f"with system.order({', '.join(map(repr, shown))}) or --failure-order, with the names as you want "
        "them"
    )

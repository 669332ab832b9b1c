"""The Markov chain of some components, found by following their behaviour from the start."""

from collections.abc import Hashable
from dataclasses import replace
from functools import cache

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain
from symrel.calculus.tidying import tidied
from symrel.engine.behaviour import Behaviour, Factors, State
from symrel.engine.lumping import lumped
from symrel.settings import current_limits, too_many_states

_MOST_NAMED = 200  # The states of a larger chain are only numbered.


class _Search:
    """The states that were found so far. The first of those that are alike stands for them all."""

    def __init__(self, behaviour: Behaviour, to_first_failure: bool, what: str) -> None:
        self._behaviour, self._to_first_failure, self._what = behaviour, to_first_failure, what
        self.states: list[State] = []
        self.up: set[int] = set()
        self._numbers: dict[Hashable, int] = {}
        self._failed: int | None = None
        self._limit = current_limits().states

    def number_of(self, state: State) -> int:
        if (key := self._behaviour.key(state)) not in self._numbers:
            works = self._behaviour.works(state)
            if not works and self._failed is not None:
                return self._failed
            if not works and self._to_first_failure:  # All the down states are then one.
                self._failed = len(self.states)
            if len(self.states) == self._limit:
                raise too_many_states(self._what)
            self._numbers[key] = len(self.states)
            self.up.update([len(self.states)] if works else [])
            self.states.append(state)
        return self._numbers[key]

    def start(self) -> list[tuple[int, Expr]]:
        """The fixed probabilities are decided one by one, so that like outcomes merge on the way."""
        first = self._behaviour.first_state()
        found: dict[Hashable, tuple[State, Expr]] = {None: (first, sympy.S.One)}
        for component, options in self._behaviour.starts():
            before, found = found, {}
            for state, chance in before.values():
                for phase, own_chance in options:
                    phases = (*state.phases[:component], phase, *state.phases[component + 1 :])
                    key = self._behaviour.key(new := state._replace(phases=phases))
                    known, total = found.get(key, (new, sympy.S.Zero))
                    found[key] = known, total + chance * own_chance
            if len(found) > self._limit:
                raise too_many_states(self._what)
        return [(self.number_of(state), chance) for state, chance in found.values()]


def chain_of(behaviour: Behaviour, to_first_failure: bool, what: str) -> Chain:
    """The chain with like states merged. `what` names it in a message.

    To the first failure, it is as `Chain.until_failure` gives it.
    """
    search = _Search(behaviour, to_first_failure, what)
    start = search.start()
    moves: dict[tuple[int, int], tuple[Factors, ...]] = {}
    for source, state in enumerate(search.states):  # The list grows on the way.
        if source in search.up or not to_first_failure:
            for factors, following in behaviour.moves(state):
                pair = source, search.number_of(following)
                moves[pair] = (*moves.get(pair, ()), factors)
    numbers = map(str, range(len(search.states)))
    names = map(behaviour.name_of, search.states) if len(search.states) <= _MOST_NAMED else numbers
    rate_of = cache(_total_rate)
    chain = Chain.of(names, ((*pair, rate_of(ways)) for pair, ways in moves.items()), start, search.up)
    if not to_first_failure:
        return lumped(chain)
    life = lumped(chain).until_failure()
    return replace(life, names=(*life.names[:-1], "failed"))


def _total_rate(ways: tuple[Factors, ...]) -> Expr:
    total = sympy.Add(*(sympy.Mul(*factors) for factors in ways))
    return tidied(total) if len(ways) > 1 else total

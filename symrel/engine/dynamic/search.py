"""The states of a dynamic tree, found by following every failure from the start."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sympy import Expr, S

from symrel.engine.dynamic.elements import NOBODY, Elements, Kind, bits_of, numbers_in
from symrel.engine.dynamic.failures import State, after_failure, first_state
from symrel.engine.dynamic.remainder import Labels, Remainder
from symrel.progress import track
from symrel.settings import current_limits, too_many_states

FAILED, SAFE = -1, -2  # These stand for all the states in which the top has failed, or never will.


class Wait(NamedTuple):
    """Time passes in this state. Each move is a rate, and the state that it leads to."""

    moves: list[tuple[Expr, int]]

    @property
    def targets(self) -> list[int]:
        return [target for _, target in self.moves]


class Chance(NamedTuple):
    """It goes at once to the first of two states with this probability, and otherwise to the second."""

    probability: Expr
    targets: list[int]


class Race(NamedTuple):
    """Any of these events may fail first, at once. Each leads to its own state."""

    events: list[int]
    targets: list[int]


class Search:
    """Every move leaves less of the tree, so no state comes twice on a path. `what` is for messages.

    Attributes:
        states: The first that was found of each set of like states.
        ways_out: What happens in each.
    """

    def __init__(self, elements: Elements, what: str) -> None:
        self._elements, self._labels, self._what = elements, Labels(elements), what
        self._unrivalled = ~bits_of(elements.rivalry)
        self._limit = current_limits().states
        self._numbers: dict[bytes, int] = {}
        self._known: dict[State, int] = {}
        self._unexplored: dict[int, tuple[dict[int, int], int]] = {}
        self.states: list[State] = []
        self.ways_out: list[Wait | Chance | Race] = []
        self.start = self._number_of(first_state(elements), ~0)
        for found in track(range(1, self._limit + 1), "Finding states, up to the limit"):
            while self._unexplored and len(self.states) <= found:
                number = len(self.ways_out)
                self.ways_out.append(self._way_out(self.states[number], *self._unexplored.pop(number)))
            if not self._unexplored:
                break

    def _number_of(self, state: State, mattering: int) -> int:
        """`mattering` holds the elements that mattered in the state before. No other can start to."""
        while free := state.due & mattering & self._unrivalled:
            following = after_failure(self._elements, state, next(numbers_in(free)))
            assert following is not None, "an event under a restriction has rivals"
            state = following
        if (state.failed | state.safe) >> self._elements.top & 1:
            return FAILED if state.failed >> self._elements.top & 1 else SAFE
        if state not in self._known:
            if len(self._known) > self._limit:  # This only spares work, and must not outgrow the states.
                self._known.clear()
            self._known[state] = self._number_of_remainder(state)
        return self._known[state]

    def _number_of_remainder(self, state: State) -> int:
        remainder = Remainder(self._elements, self._labels, state)
        if (key := remainder.key()) not in self._numbers:
            if len(self.states) == self._limit:
                raise too_many_states(self._what)
            self._numbers[key] = len(self.states)
            self._unexplored[len(self.states)] = remainder.counts(), bits_of(remainder.inputs)
            self.states.append(state)
        return self._numbers[key]

    def _way_out(self, state: State, counts: Mapping[int, int], mattering: int) -> Wait | Chance | Race:
        if untried := state.untried & mattering:
            return self._chance(state, next(numbers_in(untried)), mattering)
        if racing := self._racing(state, counts):
            return Race(list(racing), [self._number_of(x, mattering) for x in racing.values()])
        return Wait([(rate, self._number_of(x, mattering)) for rate, x in self._in_time(state, counts)])

    def _chance(self, state: State, number: int, mattering: int) -> Chance:
        element, missed = self._elements[number], state._replace(untried=state.untried & ~(1 << number))
        struck = bits_of(element.dependents or [number]) & ~state.failed
        outcomes = [missed._replace(due=state.due | struck), missed]
        if element.chance in (0, 1):  # What cannot happen must not be taken for a race.
            return Chance(S.One, [self._number_of(outcomes[element.chance == 0], mattering)] * 2)
        return Chance(element.chance, [self._number_of(x, mattering) for x in outcomes])

    def _racing(self, state: State, counts: Mapping[int, int]) -> dict[int, State]:
        """One set of rivals that may fail now, with what follows each. Other sets can wait their turn."""
        racing: dict[int, State] = {}
        rivalry = self._elements.rivalry
        for event in numbers_in(state.due):
            if event not in counts or (racing and rivalry[event] != rivalry[next(iter(racing))]):
                continue
            if (following := after_failure(self._elements, state, event)) is not None:
                racing[event] = following
        for order in self._elements.orders:
            for later in [event for event in order if event in racing][1:]:
                del racing[later]
        return racing

    def _in_time(self, state: State, counts: Mapping[int, int]) -> Iterator[tuple[Expr, State]]:
        for number, count in counts.items():
            event = self._elements[number]
            if event.kind is not Kind.EVENT or not event.rates:
                continue
            is_awake = event.home == NOBODY or state.awake >> event.home & 1
            done = 0 if event.seat == NOBODY else state.phases[event.seat]
            if (rate := count * event.rates[done] * (S.One if is_awake else event.dormancy)) == 0:
                continue
            if done + 1 < len(event.rates):
                phases = (*state.phases[: event.seat], done + 1, *state.phases[event.seat + 1 :])
                yield rate, state._replace(phases=phases)
            elif (following := after_failure(self._elements, state, number)) is not None:
                yield rate, following

"""A Markov chain in continuous time, and how its states are found."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from sympy import Expr, S

from symrel.verify.numerics import is_zero
from symrel.verify.problem import OutOfReach

State = TypeVar("State", bound=Hashable)
Outcome = frozenset[str]  # Of the things that are watched, these are down.
UP: Outcome = frozenset()
DOWN: Outcome = frozenset([""])  # This is for a chain of which just one thing is watched.


@dataclass(frozen=True, eq=False)
class Chain:
    """States are known by their numbers.

    Attributes:
        start: The chance of each state at t = 0.
        moves: For each state, the rate to each other one.
        outcomes: What is seen in each state.
    """

    start: Mapping[int, Expr]
    moves: Sequence[Mapping[int, Expr]]
    outcomes: Sequence[Outcome]

    def __len__(self) -> int:
        return len(self.moves)

    @classmethod
    def of_stages(cls, life: Sequence[Expr], repair: Sequence[Expr] = ()) -> Chain:
        """A component that goes through its stages in turn. Without repair it stays in the first down one."""
        outcomes = [UP] * len(life) + [DOWN] * max(len(repair), 1)
        moves = [{(stage + 1) % len(outcomes): rate} for stage, rate in enumerate([*life, *repair])]
        return cls({0: S.One}, moves if repair else [*moves, {}], outcomes)

    @property
    def recovers(self) -> bool:
        down = (moves for moves, outcome in zip(self.moves, self.outcomes, strict=True) if outcome)
        return any(not self.outcomes[target] for moves in down for target in moves)

    def reached(self) -> Chain:
        """The chain without its rates of 0, and without the states that it never comes to."""
        return explored(
            self.start.items(), lambda x: self.moves[x].items(), self.outcomes.__getitem__, len(self)
        )

    def until_failure(self) -> Chain:
        """The chain in which all the down states are one, which is never left."""

        def merged(weights: Mapping[int, Expr]) -> list[tuple[int | None, Expr]]:
            return [(None if self.outcomes[state] else state, x) for state, x in weights.items()]

        return explored(
            merged(self.start),
            lambda state: [] if state is None else merged(self.moves[state]),
            lambda state: DOWN if state is None else UP,
            len(self),
        )


def explored(
    start: Iterable[tuple[State, Expr]],
    moves_of: Callable[[State], Iterable[tuple[State, Expr]]],
    outcome_of: Callable[[State], Outcome],
    most: int,
) -> Chain:
    """The chain of all the states that can be reached, numbered by their distance from the start."""
    numbers: dict[State, int] = {}
    states: list[State] = []

    def summed(weights: Iterable[tuple[State, Expr]]) -> dict[int, Expr]:
        found: dict[int, Expr] = {}
        for state, weight in weights:
            if is_zero(weight):
                continue
            if (number := numbers.setdefault(state, len(states))) == len(states):
                states.append(state)
            if len(states) > most:
                raise OutOfReach(f"its Markov chain has more than {most:,} states")
            found[number] = found[number] + weight if number in found else weight
        return found

    first = summed(start)
    # The list of states grows while it is gone through.
    moves = [summed(moves_of(state)) for state in states]
    return Chain(first, moves, [outcome_of(state) for state in states])

"""A component that is a Markov chain: the user's own, or one that stands for a part of a system."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from mpmath import mp
from sympy import Expr, S

from symrel.algebra.record import Record
from symrel.verify.chains.chain import DOWN, UP, Chain
from symrel.verify.chains.equations import Equations
from symrel.verify.chains.solution import Solution
from symrel.verify.laws.definition import LawDefinition, LongRun
from symrel.verify.numerics import Real
from symrel.verify.problem import OutOfReach


class ChainLaw(LawDefinition):
    """It works in the states in which nothing that is watched is down."""

    def __init__(self, chain: Chain) -> None:
        super().__init__(Record("chain"))
        self.solution = Solution(chain.reached())

    def chain(self) -> Chain:
        return self.solution.chain

    def survival(self, time: Real) -> Real:
        return _chance_of_working(self.solution.at(time))

    def failure(self, time: Real) -> Real:
        return mp.fsum(chance for outcome, chance in self.solution.at(time).items() if outcome)

    @cached_property
    def restored(self) -> bool:
        return self.chain().recovers

    def first_life(self) -> ChainLaw:
        return self._first_life

    @cached_property
    def _first_life(self) -> ChainLaw:
        return ChainLaw(self.chain().until_failure())

    def has_light_tail(self, order: float) -> bool:
        return True

    def long_run(self) -> LongRun:
        equations = self.solution.in_numbers
        return LongRun(_chance_of_working(equations.limit()), mp.fsum(equations.failures().values()))

    def long_run_formula(self) -> LongRun:
        equations = self.solution.in_symbols
        return LongRun(equations.limit().get(UP, S.Zero), sum(equations.failures().values(), S.Zero))

    @property
    def _to_failure(self) -> Solution:
        return self._first_life.solution

    def moment(self, order: int) -> Real:
        """That of the time to its first failure."""
        equations = self._to_failure.in_numbers
        return mp.inf if equations.may_last_for_ever else equations.moment(order)

    def moment_formula(self, order: int) -> Expr:
        equations: Equations = self._to_failure.in_symbols
        if equations.may_last_for_ever:
            raise OutOfReach("the system may last for ever")
        return equations.moment(order)

    def area_after(self, age: Real) -> Real:
        """The integral of the reliability from an age on: the mean life from the states at that age."""
        equations = self._to_failure.in_numbers
        if equations.may_last_for_ever:
            return mp.inf
        return equations.moment(1, dict(enumerate(self._to_failure.states_at(age))))


def _chance_of_working(chances: Mapping[frozenset[str], Real]) -> Real:
    """The larger side is taken from the smaller, so that a chain that is never down gives just 1."""
    down = mp.fsum(chance for outcome, chance in chances.items() if outcome)
    return 1 - down if down < 0.5 else chances.get(UP, mp.zero)


class Markov(ChainLaw):
    """The record names a rate by the numbers of its two states, and marks the start and the down states."""

    kind = "markov"

    def __init__(self, record: Record) -> None:
        moves: list[dict[int, Expr]] = [{} for _ in record.components]
        start, outcomes = {}, [UP] * len(moves)
        for name, value in record.values:
            match name.split():
                case "start", state:
                    start[int(state)] = value
                case "down", state:
                    outcomes[int(state)] = DOWN
                case source, target:
                    moves[int(source)][int(target)] = value
                case _:
                    raise ValueError(f"{name!r} is no part of a chain")
        super().__init__(Chain(start, moves, outcomes))


def with_one_up_state(record: Record, state: int) -> Record:
    kept = (item for item in record.values if not item[0].startswith("down"))
    marks = ((f"down {other}", S.One) for other in range(len(record.components)) if other != state)
    return replace(record, values=(*kept, *marks))

"""Simulating a system in which the order of events matters: to its first failure, to a time, or for long."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from symrel.model.structure import Standby, components_of
from symrel.verify.chains.chain import DOWN, UP, Chain
from symrel.verify.chains.solution import Solution
from symrel.verify.clocks import Alternating, Clock, Jumping
from symrel.verify.dependences import BATCHES
from symrel.verify.histories import Histories
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.laws.glm import GLM
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.layout import Layout
from symrel.verify.numerics import real
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.simulation import Estimate, Simulation, as_bits, batch_means

_BUDGET = 200_000_000  # This is in the cells that `Histories` counts, and takes a few seconds.
_MOST_CELLS = 2_000_000
_UNIT = 8 * BATCHES  # A batch fills whole bytes.
_PILOT, _FEWEST, _MOST = _UNIT, 4 * _UNIT, 128 * _UNIT
_CELLS_IN_THE_LONG_RUN = 60_000
_CYCLES = 3  # Each of the three stretches of a long run is as long as this many of the slowest cycles.
_LIVES_TO_DIE_OUT = 4
_FEWEST_OUTAGES = 500


class _OfHistories(Simulation):
    """Its structure takes each standby for a component, whose state the histories give."""

    def __init__(self, problem: Problem, seed: int, layout: Layout) -> None:
        if problem.components:
            raise OutOfReach("a component has no importance of its own where the order of events matters")
        super().__init__(problem, seed, Layout(layout.over_signals(layout.gates), layout.laws))
        self.layout = layout

    def _resize(self, size: int) -> None:
        self.size, self.every = size, (1 << size) - 1

    def _fill_the_budget(self, clocks: dict[str, Clock], run: Callable[[Histories], None]) -> Histories:
        """A pilot shows how many systems can be afforded. Only its cost is used."""
        pilot = Histories(self.layout, clocks, self.random, _PILOT, _BUDGET / 4)
        run(pilot)
        affordable = min(_PILOT * _BUDGET // (2 * pilot.spent + 1), _MOST_CELLS // len(clocks), _MOST)
        self._resize(max(_FEWEST, affordable // _UNIT * _UNIT))
        histories = Histories(self.layout, clocks, self.random, self.size, 2 * _BUDGET)
        run(histories)
        return histories

    def _clocks(self, names: Iterable[str]) -> dict[str, Clock]:
        of_law = cache(_clock_of)
        return {name: of_law(self.laws[name]) for name in names}


def _clock_of(law: LawDefinition) -> Clock:
    if law.repair is not None:
        return Alternating(law.first_life(), law.repair)
    if isinstance(law, ChainLaw):
        return Jumping(law.chain(), {state: float(real(x)) for state, x in law.chain().start.items()})
    if law.restored or isinstance(law, GLM):
        raise OutOfReach("one of its laws cannot be simulated from event to event")
    return Alternating(law)


class ToFirstFailure(_OfHistories):
    """A system that lasts to the `horizon` is followed no further, and counts as lasting for ever."""

    def __init__(self, problem: Problem, seed: int, layout: Layout, horizon: float) -> None:
        super().__init__(problem, seed, layout)
        self._horizon = horizon
        self._fill_the_budget(self._clocks(self.laws), self._run)

    def _run(self, histories: Histories) -> None:
        lives, systems = np.full(len(histories.now), np.inf), np.arange(len(histories.now))
        while True:
            works = histories.works(self.nodes)
            lives[systems[~works]] = histories.now[~works]
            if not (going := works & (histories.now < self._horizon)).any():
                break
            if not going.all():
                systems = systems[going]
                histories.keep(going)
            histories.step(self._horizon)
        self.system_lives = lives

    def works_at(self, time: float) -> Array:
        assert time <= self._horizon, "the systems were followed so far"
        return (self.system_lives > time).astype(float)

    def chance(self, works: bool) -> Estimate:
        return self.probability(self.works_at(self.time) == works)


class AtOneTime(_OfHistories):
    """Only the components that are tied together are followed. The others are drawn as they are then."""

    def __init__(self, problem: Problem, seed: int, layout: Layout) -> None:
        super().__init__(problem, seed, layout)
        tied = dict.fromkeys(name for names in layout.tied_sets for name in names)
        flags = self._fill_the_budget(self._clocks(tied), self._run).flags()
        states = {name: self.draw_state(name) for name in self.laws if name not in tied}
        self.states = states | {name: as_bits(works) for name, works in flags.items()}

    def _run(self, histories: Histories) -> None:
        while histories.now.min() < self.time:
            histories.step(self.time)


class InTheLongRun(_OfHistories):
    """A first stretch lets the start be forgotten. What two more stretches differ by bounds what is left."""

    def __init__(self, problem: Problem, seed: int, layout: Layout) -> None:
        super().__init__(problem, seed, layout)
        tied = {name for names in layout.tied_sets for name in names}
        followed = [name for name, law in self.laws.items() if name in tied or _takes_turns(law)]
        settled = cache(_settled_clock)
        clocks = {name: settled(law) for name, law in self.laws.items() if name not in followed}
        self._resize(_UNIT * max(1, min(8, _CELLS_IN_THE_LONG_RUN // (_UNIT * len(self.laws)))))
        histories = Histories(layout, clocks | self._clocks(followed), self.random, self.size, 3 * _BUDGET)
        length = _CYCLES * self._slowest_cycle(followed)
        first = self._stretch(histories, length)
        # Where the first stretch has few outages, the others are not worth their time.
        is_promising = first[1].sum() >= _FEWEST_OUTAGES / 4
        stretches = [self._stretch(histories, x * length) for x in (2, 3)] if is_promising else [first] * 2
        self._up, self._frequency = (np.stack(side) / length for side in zip(*stretches, strict=True))
        self._outages = self._frequency.sum() * length if is_promising else 0

    def _slowest_cycle(self, names: list[str]) -> float:
        """A repair may wait for all the others of its pool, and a life for all the others of its standby."""
        lives = {name: _finite(self.laws[name].first_life().mean()) for name in names}
        mortal = {name: _LIVES_TO_DIE_OUT * lives[name] for name in names if not self.laws[name].restored}
        laws = {name: self.laws[name] for name in names}
        repairs = {x: _finite(law.repair.mean()) for x, law in laws.items() if law.repair is not None}
        queues = (sum(repairs[name] for name in pool.members) / pool.crews for pool in self.layout.pools)
        repair = max([0, *repairs.values(), *queues])
        spares = (_turn_of(standby, lives | mortal, mortal, repair) for standby in self.layout.standbys)
        return max([*lives.values(), *mortal.values(), *spares]) + repair or 1.0

    def _stretch(self, histories: Histories, end: float) -> tuple[Array, Array]:
        """Each system's up time and number of failures, from now to the end."""
        up_time, failures, works = np.zeros(self.size), np.zeros(self.size), histories.works(self.nodes)
        while (start := histories.now).min() < end:
            histories.step(end)
            worked, works = works, histories.works(self.nodes)
            up_time += worked * (histories.now - start)
            failures += worked & ~works
        return up_time, failures

    def in_the_long_run(self, f: Callable[[Array, Array], Array]) -> Estimate:
        early, late = (float(f(up.mean(), x.mean())) for up, x in zip(self._up, self._frequency, strict=True))
        batches = f(batch_means(self._up.mean(axis=0)), batch_means(self._frequency.mean(axis=0)))
        estimate = self.estimate(batches, bias=abs(late - early))
        return (
            estimate
            if self._outages >= _FEWEST_OUTAGES
            else replace(estimate, margin=math.inf, telling=False)
        )

    def chance(self, works: bool) -> Estimate:
        estimate = self.in_the_long_run(lambda up, _: up if works else 1 - up)
        return replace(estimate, telling=estimate.margin < min(estimate.value, 1 - estimate.value) / 2)


def _turn_of(standby: Standby, lives: Mapping[str, float], mortal: Collection[str], repair: float) -> float:
    """The time in which every unit gets to run. A poor switch may leave one running for many lives."""
    names, dormancy, switch = (
        components_of(standby),
        float(real(standby.dormancy)),
        float(real(standby.switch)),
    )
    if dormancy and not switch:
        raise OutOfReach("with no switch-over, a simulation cannot tell when the spares have had their turn")
    turn = (sum(lives[name] for name in names) + repair) / (switch or 1)
    # Behind a unit that is never repaired, a standby may be down until a waiting spare has failed.
    return turn / dormancy if 0 < dormancy < 1 and any(name in mortal for name in names) else turn


def _takes_turns(law: LawDefinition) -> bool:
    return law.repair is not None and law.restored


def _finite(mean: float) -> float:
    """A life or a repair that never ends sets no time."""
    return float(mean) if math.isfinite(mean) else 0.0


def _settled_clock(law: LawDefinition) -> Clock:
    """An independent component that starts as it is in the long run has nothing to forget."""
    if isinstance(law, ChainLaw | GLM):
        chain = law.chain().reached()
        return Jumping(chain, {x: float(p) for x, p in Solution(chain).in_numbers.limit_of_states().items()})
    if law.restored:
        raise OutOfReach("one of its laws cannot be simulated from event to event")
    works = float(law.long_run().availability)
    return Jumping(Chain({}, [{}, {}], [UP, DOWN]), {0: works, 1: 1 - works})

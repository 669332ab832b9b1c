"""Simulating a system that is too large to enumerate: a life for every component, many times over."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from mpmath import mp

from symrel.algebra.record import Record
from symrel.model.structure import bottom_up
from symrel.verify.dependences import BATCHES, Dealer, dependence_of
from symrel.verify.laws.definition import DEAD_FROM_THE_START, Array
from symrel.verify.layout import Layout
from symrel.verify.numerics import real
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.states import working
from symrel.verify.submodels import submodel_of, with_units

Lives = Mapping[str, Array]
States = Mapping[str, int]  # For each component, one bit for each simulated system in which it works.
_DEVIATIONS = 7  # With 32 batches, a right value lies further out less than once in ten million times.
_WORK = 12_000_000  # This bounds the number of components times the number of systems.
_SMALLEST_BATCH, _LARGEST_BATCH = 64, 4_096
_UNSEEN = 16  # An event that is expected this often is still seen in all but one of nine million runs.
_FEWEST_DISTINCT_BATCHES = 5
_RARE_VALUES = 20


@dataclass(frozen=True)
class Estimate:
    """The true value lies within `margin` of `value`. It is `telling` if that would show a wrong value."""

    value: float
    margin: float
    draws: int
    telling: bool


def as_bits(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags).tobytes(), "big")


def batch_means(values: Array) -> Array:
    means: Array = values.reshape(BATCHES, -1).mean(axis=1)
    return means


def unseen_tail(values: Array) -> float:
    """What may be missing from a mean. In a heavy tail, much of it comes from values too rare to be drawn."""
    return _RARE_VALUES * float(values.max()) / len(values)


class Simulation:
    """Many copies of a system without parameters. A quantity's definition reads its value off them."""

    def __init__(self, problem: Problem, seed: int = 0, layout: Layout | None = None) -> None:
        problem = with_units(problem)
        layout = (layout or Layout.of(problem)).require_independent()
        self.problem, self.random = problem, np.random.default_rng(seed)
        self.time = 0.0 if problem.time is None else float(real(problem.time))
        self.laws = layout.laws
        structure, self._component_of = layout.structure, {name: name for name in self.laws}
        if isinstance(structure, Record):
            structure, units = submodel_of(structure).units()
            self._component_of = dict(units)
        assert structure is not None, "the quantity is about a system"
        self.nodes = bottom_up(structure)
        # A batch fills whole bytes.
        affordable = _WORK // (BATCHES * max(len(self._component_of), 1)) // 8 * 8
        self.size = BATCHES * max(_SMALLEST_BATCH, min(_LARGEST_BATCH, affordable))
        self.every = (1 << self.size) - 1

    @property
    def units(self) -> Mapping[str, str]:
        """Each unit of the structure, with the component whose law it has."""
        return self._component_of

    def _dealer(self, seen_at: float | None) -> Dealer:
        deal: Dealer = lambda name, law: law.draw(self.random, self.size, seen_at)  # noqa: E731
        for record in reversed(self.problem.dependences):
            deal = dependence_of(record).dealer(deal, self.laws, self.random, self.size)
        return deal

    @cached_property
    def lives(self) -> Lives:
        deal = self._dealer(seen_at=None)
        return {unit: deal(name, self.laws[name]) for unit, name in self._component_of.items()}

    @cached_property
    def _deal_now(self) -> Dealer:
        return self._dealer(seen_at=self.time)

    def draw_state(self, name: str) -> int:
        """The states of a new copy of a component. All copies share the hidden variables."""
        if self.problem.steady:
            return as_bits(self.random.random(self.size) < self.reliability_of(name))
        return as_bits(self._deal_now(name, self.laws[name]) > self.time)

    @cached_property
    def states(self) -> States:
        """The components at the time that is asked about. These need not be the systems of `lives`."""
        return {unit: self.draw_state(name) for unit, name in self._component_of.items()}

    def reliability_of(self, name: str) -> float:
        law = self.laws[name]
        return float(law.long_run().availability if self.problem.steady else law.survival(mp.mpf(self.time)))

    def works(self, states: States) -> Array:
        """1 for each system that works, and 0 for each that has failed."""
        bits = working(self.nodes, states, self.every).to_bytes(self.size // 8, "big")
        return np.unpackbits(np.frombuffer(bits, np.uint8)).astype(float)

    def works_at(self, time: float) -> Array:
        return self.works({name: as_bits(life > time) for name, life in self.lives.items()})

    def derivative(self, states: States, names: Sequence[str]) -> Array:
        if not names:
            return self.works(states)
        high, low = (self.derivative({**states, names[0]: bits}, names[1:]) for bits in (self.every, 0))
        return high - low

    def last_life(self, lives: Lives) -> Array:
        """Of its components' lives, the last just before which a system still works; found by halving."""
        times = np.sort(np.stack([np.full(self.size, DEAD_FROM_THE_START), *lives.values()]), axis=0)
        low, high, systems = np.zeros(self.size, int), np.full(self.size, len(times)), np.arange(self.size)
        for _ in range(len(times).bit_length()):
            middle = (low + high) // 2
            alive = self.works(
                {name: as_bits(life >= times[middle, systems]) for name, life in lives.items()}
            )
            low, high = np.where(alive, middle, low), np.where(alive, high, middle)
        last: Array = times[low, systems]
        return last

    @cached_property
    def system_lives(self) -> Array:
        return np.maximum(self.last_life(self.lives), 0)

    def estimate(self, batches: Array, bias: float = 0) -> Estimate:
        """The estimate from one value for each batch, and a bound on the bias that they share."""
        value, margin = float(batches.mean()), _margin(batches) + bias
        # The spread of a few rare events says little of the error.
        telling = margin < abs(value) / 2 and len(set(batches.tolist())) >= _FEWEST_DISTINCT_BATCHES
        return Estimate(value, margin if telling else math.inf, self.size, telling)

    def mean(self, values: Array) -> Estimate:
        """The estimate for a mean of values that are not negative, and have no bound."""
        return self.estimate(batch_means(values), bias=unseen_tail(values))

    def probability(self, happened: Array) -> Estimate:
        """The estimate for an event. It bounds the probability even where the event was never seen."""
        batches = batch_means(happened)
        value, margin = float(batches.mean()), _margin(batches) + _UNSEEN / self.size
        return Estimate(value, margin, self.size, margin < min(value, 1 - value) / 2)

    def chance(self, works: bool) -> Estimate:
        """The estimate for the chance that the system works, or is down, at the time that is asked about."""
        return self.probability(self.works(self.states) == works)

    def in_the_long_run(self, f: Callable[[Array, Array], Array]) -> Estimate:
        """The estimate for a function of the availability and the failure frequency.

        In each system one component is picked, by its frequency, to see whether its failure is the system's.
        """
        rates = np.array(
            [float(self.laws[name].long_run().frequency) for name in self._component_of.values()]
        )
        if not rates.any():
            raise OutOfReach("nothing fails in the long run")
        picked = self.random.choice(len(rates), self.size, p=rates / rates.sum())
        chosen = {unit: as_bits(picked == number) for number, unit in enumerate(self._component_of)}
        before = self.works({unit: bits | chosen[unit] for unit, bits in self.states.items()})
        after = self.works({unit: bits & ~chosen[unit] for unit, bits in self.states.items()})
        return self.estimate(
            f(batch_means(self.works(self.states)), rates.sum() * batch_means(before > after))
        )

    def infinite(self) -> Estimate:
        return Estimate(math.inf, 0, self.size, True)


def _margin(batches: Array) -> float:
    return _DEVIATIONS * float(batches.std(ddof=1)) / math.sqrt(BATCHES)

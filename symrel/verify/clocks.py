"""The phases that a simulated component goes through, and how long each takes at its full pace."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Protocol

import numpy as np
from numpy.random import Generator

from symrel.verify.chains.chain import Chain
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import real


class Clock(Protocol):
    """`up` tells for each phase whether the component works in it."""

    up: Array

    def first(self, random: Generator, size: int) -> tuple[Array, Array]:
        """The phases at t = 0, and their lengths."""

    def following(self, random: Generator, phases: Array) -> tuple[Array, Array]:
        """The phases that come after these, and their lengths."""


class Alternating:
    """Phase 0 is a life, and phase 1 a repair. Without a law of repair that never ends."""

    up = np.array([True, False])

    def __init__(self, life: LawDefinition, repair: LawDefinition | None = None) -> None:
        self.life, self.repair = life, repair

    def first(self, random: Generator, size: int) -> tuple[Array, Array]:
        lives = self.life.draw(random, size, None)
        return (lives < 0).astype(int), np.where(lives < 0, np.inf, lives)

    def following(self, random: Generator, phases: Array) -> tuple[Array, Array]:
        lengths = np.full(len(phases), np.inf)
        for ended, law in ((phases == 0, self.repair), (phases == 1, self.life)):
            if law is not None and ended.any():
                lengths[ended] = law.draw(random, int(ended.sum()), None)
        return 1 - phases, lengths


class Jumping:
    """The phases are the states of a chain, which starts in each with the chance given."""

    def __init__(self, chain: Chain, start: Mapping[int, float]) -> None:
        value = cache(lambda rate: float(real(rate)))
        rates = [np.array([value(rate) for rate in moves.values()]) for moves in chain.moves]
        self.up, self._start = np.array([not outcome for outcome in chain.outcomes]), start
        self._totals = np.array([row.sum() for row in rates])
        self._targets = np.array([target for moves in chain.moves for target in moves], int)
        # The moves from the state s divide the stretch from s to s + 1 among them.
        self._bounds = np.concatenate([s + (np.cumsum(x) - x) / (x.sum() or 1) for s, x in enumerate(rates)])

    def _with_lengths(self, random: Generator, phases: Array) -> tuple[Array, Array]:
        return phases, random.standard_exponential(len(phases)) / self._totals[phases]

    def first(self, random: Generator, size: int) -> tuple[Array, Array]:
        return self._with_lengths(
            random, random.choice(list(self._start), size, p=list(self._start.values()))
        )

    def following(self, random: Generator, phases: Array) -> tuple[Array, Array]:
        places = np.minimum(phases + random.random(len(phases)), np.nextafter(phases + 1, 0))
        return self._with_lengths(random, self._targets[np.searchsorted(self._bounds, places, "right") - 1])

"""Many copies of a dynamic tree, followed from failure to failure. Any laws will do.

Each event is dealt a life, which it uses up at the pace of its dormancy while it waits. In each array a row
is an event, and a column one of the copies.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from symrel.model.dynamic_gates import Dependency
from symrel.model.structure import Gate, constant, key_of
from symrel.verify.dependences import BATCHES
from symrel.verify.dynamic.rules import Facts, Rules
from symrel.verify.dynamic.tree import Tree
from symrel.verify.laws.definition import Array
from symrel.verify.layout import Layout
from symrel.verify.numerics import real
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.simulation import Estimate, Simulation, as_bits

_BUDGET = 300_000_000  # cells of an array, over all the steps
_UNIT = 8 * BATCHES  # A batch fills whole bytes.
_FEWEST, _MOST = 4 * _UNIT, 512 * _UNIT


class DynamicLives(Simulation):
    """Every copy is followed until its top fails, or nothing more can."""

    def __init__(self, problem: Problem, seed: int, layout: Layout) -> None:
        if layout.pools or layout.groups or layout.standbys or layout.restored or problem.steady:
            raise OutOfReach(
                "a dynamic tree is simulated only to its failure, and without repair or standbys"
            )
        super().__init__(problem, seed, Layout(constant(works=True), layout.laws))
        self._tree = Tree(layout.gates)
        if not all(node.monotone for node in self._tree.nodes if isinstance(node, Gate)):
            raise OutOfReach("a dynamic tree with a negation is not simulated")
        self.size = min(max(_BUDGET // len(self.laws) ** 2 // _UNIT * _UNIT, _FEWEST), _MOST)
        self._rules = Rules(self._tree, self._tree.nodes, (1 << self.size) - 1)
        self._coin: Callable[[Dependency], int] = cache(self._tossed)
        self._dormancies = [float(real(self._tree.dormancy(name))) for name in self._rules.events]
        self._left = np.stack([self.laws[x].draw(self.random, self.size, None) for x in self._rules.events])
        self.system_lives = self._run()

    def _tossed(self, rule: Dependency) -> int:
        return as_bits(self.random.random(self.size) < float(real(rule.value)))

    def _flags(self, bits: int) -> Array:
        return np.unpackbits(np.frombuffer(bits.to_bytes(self.size // 8, "big"), np.uint8)).view(bool)

    def _run(self) -> Array:
        dead = self._left < 0
        self._left[dead] = np.inf
        facts = self._rules.start(dict(zip(self._rules.events, map(as_bits, dead), strict=True)), self._coin)
        now, held = np.zeros(self.size), np.zeros(self._left.shape, bool)
        for _ in range(8 * _BUDGET // self._left.size):
            paces = self._paces(facts) * ~held
            due = np.divide(self._left, paces, out=np.full(paces.shape, np.inf), where=paces > 0)
            first, wait = due.argmin(axis=0), due.min(axis=0)
            working = ~self._flags(facts[key_of(self._tree.top)])
            if not (going := working & np.isfinite(wait)).any():
                return np.where(working, np.inf, now)
            now += (passed := np.where(going, wait, 0))
            self._left -= passed * paces
            struck = {name: as_bits(going & (first == row)) for row, name in enumerate(self._rules.events)}
            facts, forbidden = self._rules.failing(facts, struck, self._coin)
            facts = self._rules.settled(facts, self._coin)
            held &= self._flags(forbidden) | ~going
            self._hold(held, first, np.flatnonzero(self._flags(forbidden)))
        raise OutOfReach("a simulation would have to follow too many failures")

    def _paces(self, facts: Facts) -> Array:
        rows = (
            np.where(self._flags(self._rules.awake(facts, name)), 1.0, dormancy) * ~self._flags(facts[name])
            for name, dormancy in zip(self._rules.events, self._dormancies, strict=True)
        )
        return np.stack(list(rows))

    def _hold(self, held: Array, first: Array, copies: Array) -> None:
        """An event that may not fail waits until another has. Its last phase has no memory, and restarts."""
        for row in np.unique(first[copies]):
            if not (stages := self.laws[self._rules.events[row]].stages()):
                raise OutOfReach("a restriction needs exponential or Erlang laws")
            own = copies[first[copies] == row]
            held[row, own] = True
            self._left[row, own] = self.random.exponential(1 / float(real(stages[-1])), len(own))

    def works_at(self, time: float) -> Array:
        return (self.system_lives > time).astype(float)

    def chance(self, works: bool) -> Estimate:
        # What fails at the start has the life 0, and so is down at t = 0 too.
        return self.probability(self.works_at(self.time) == works)

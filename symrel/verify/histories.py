"""Many copies of a system, followed from event to event by the rules of docs/repair.md.

Each component has a clock with the rest of its life or repair on it, and the first clock to run out gives the
next event (Law and Kelton, "Simulation Modeling and Analysis", on next-event time advance). No chain is
involved, so any laws will do. In each array a row is a clock, and a column one of the systems.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator

from symrel.algebra.record import Record
from symrel.model.structure import Node, bottom_up, components_of
from symrel.verify.clocks import Alternating, Clock
from symrel.verify.laws.definition import Array, law_of
from symrel.verify.layout import Layout
from symrel.verify.numerics import real
from symrel.verify.problem import OutOfReach
from symrel.verify.states import working

_NONE = -1  # No unit runs in a standby that is down.
_COST_OF_A_STEP, _COST_OF_A_CLOCK = 10_000, 300  # Both are in cells of an array, whatever its width.


class Histories:
    """`clocks` has one for each component that is followed. `spent` counts the work, up to a `budget`."""

    def __init__(
        self, layout: Layout, clocks: Mapping[str, Clock], random: Generator, size: int, budget: float
    ) -> None:
        self.layout, self.random, self.budget, self.spent = layout, random, budget, 0
        self._row = {name: row for row, name in enumerate(clocks)}
        events = [(group, event) for group in layout.groups for event in group.shared_events]
        rates = (Record("exponential", (("rate", x.share * group.rate(layout.laws)),)) for group, x in events)
        every = [*clocks.values(), *(Alternating(law, law) for law in map(law_of, rates))]
        self._kinds = list(dict.fromkeys(every))
        self._kind_of = np.array([self._kinds.index(clock) for clock in every])
        self._struck_by = np.zeros((len(every), len(every)), bool) if events else None
        for row, (_, event) in enumerate(events, len(clocks)):
            assert self._struck_by is not None
            self._struck_by[self._rows(event.struck), row] = True
        self._own_pace = np.ones((len(every), 1))
        for group in layout.groups:
            self._own_pace[self._rows(group.members)] = float(real(group.own_share))
        self._begin(every, size)

    def _rows(self, names: tuple[str, ...]) -> list[int]:
        return [self._row[name] for name in names]

    def _begin(self, clocks: list[Clock], size: int) -> None:
        phases, lengths = zip(*(clock.first(self.random, size) for clock in clocks), strict=True)
        self.now, self._phase, self._left = np.zeros(size), np.stack(phases), np.stack(lengths)
        self._up = np.stack([clock.up[x] for clock, x in zip(clocks, phases, strict=True)])
        # A component that waits for a crew has a ticket, and the lowest is served first.
        self._ticket, self._steps = np.full(self._left.shape, np.inf), 0
        self._running = np.zeros((len(self.layout.standbys), size), int)
        self._units = [[bottom_up(unit) for unit in standby.inputs] for standby in self.layout.standbys]
        self._unit_rows = [[self._rows(components_of(x)) for x in s.inputs] for s in self.layout.standbys]
        self._unit_works = [np.ones((len(units), size), bool) for units in self._units]
        self._switch_over()

    def keep(self, systems: Array) -> None:
        """Follow only these systems from now on."""
        self.now, self._phase, self._left, self._up, self._ticket, self._running, *self._unit_works = (
            np.compress(systems, x, axis=-1)
            for x in (
                self.now,
                self._phase,
                self._left,
                self._up,
                self._ticket,
                self._running,
                *self._unit_works,
            )
        )

    def flags(self) -> dict[str, Array]:
        """Whether each component and each standby works."""
        of_standbys = zip(self.layout.signals.values(), self._running != _NONE, strict=True)
        return dict(zip(self._row, self._up, strict=False)) | dict(of_standbys)

    def works(self, nodes: list[Node]) -> Array:
        flags, width = self.flags(), (len(self.now) + 7) // 8
        names = (node for node in nodes if isinstance(node, str))
        states = {name: int.from_bytes(np.packbits(flags[name]).tobytes(), "big") for name in names}
        bits = working(nodes, states, (1 << 8 * width) - 1).to_bytes(width, "big")
        return np.unpackbits(np.frombuffer(bits, np.uint8), count=len(self.now)).astype(bool)

    def step(self, horizon: float) -> None:
        """Take each system to its next event, or to the horizon if that comes first."""
        self._steps += 1
        self.spent += self._left.size + _COST_OF_A_STEP + _COST_OF_A_CLOCK * len(self._left)
        if self.spent > self.budget:
            raise OutOfReach("a simulation would have to follow too many failures and repairs")
        paces = self._paces()
        due = self._left / paces
        rows = due.argmin(axis=0)
        wait = due[rows, np.arange(len(rows))]
        systems = np.flatnonzero(self.now + wait < horizon)
        passed = np.nan_to_num(np.minimum(wait, horizon - self.now), posinf=0)
        self.now = np.minimum(self.now + wait, horizon)
        # No clock comes to 0, which at a pace of 0 would give no time at all.
        np.maximum(self._left - passed * paces, np.finfo(float).tiny, out=self._left)
        self._happen(*self._with_struck(rows[systems], systems))
        self._call_crews()
        self._switch_over()

    def _paces(self) -> Array:
        """A spare ages at the pace of its dormancy, and a repair stands still until a crew comes."""
        paces = np.where(self._up, self._own_pace, np.isinf(self._ticket))
        for standby, running, units in zip(self.layout.standbys, self._running, self._unit_rows, strict=True):
            dormancy = float(real(standby.dormancy))
            for position, rows in enumerate(units):
                paces[rows] *= np.where(self._up[rows] & (running != position), dormancy, 1)
        return paces

    def _with_struck(self, rows: Array, systems: Array) -> tuple[Array, Array]:
        """A shared event ends the lives of those of its members that work."""
        if self._struck_by is None:
            return rows, systems
        members, places = np.nonzero(self._struck_by[:, rows] & self._up[:, systems])
        return np.concatenate([rows, members]), np.concatenate([systems, systems[places]])

    def _happen(self, rows: Array, systems: Array) -> None:
        kinds = self._kind_of[rows]
        for kind in np.unique(kinds):
            clock, cells = self._kinds[kind], (rows[kinds == kind], systems[kinds == kind])
            self._phase[cells], self._left[cells] = clock.following(self.random, self._phase[cells])
            self._up[cells] = clock.up[self._phase[cells]]
        pooled = [row for pool in self.layout.pools for row in self._rows(pool.members)]
        queued = np.isin(rows, pooled) & ~self._up[rows, systems]
        self._ticket[rows[queued], systems[queued]] = self._steps + self.random.random(int(queued.sum()))

    def _call_crews(self) -> None:
        for pool in self.layout.pools:
            rows = np.array(self._rows(pool.members))
            waiting = np.isfinite(self._ticket[rows]).sum(axis=0)
            calls = np.minimum(waiting, pool.crews - ((~self._up[rows]).sum(axis=0) - waiting))
            for call in range(calls.max()):
                systems = np.flatnonzero(calls > call)
                self._ticket[rows[self._ticket[np.ix_(rows, systems)].argmin(axis=0)], systems] = np.inf

    def _switch_over(self) -> None:
        systems = np.arange(len(self.now))
        for number, standby in enumerate(self.layout.standbys):
            running, works = self._running[number], np.stack([self.works(x) for x in self._units[number]])
            repaired, self._unit_works[number] = works & ~self._unit_works[number], works
            switches = self.random.random(len(systems)) < float(real(standby.switch))
            spare = np.where(works.any(axis=0) & switches, works.argmax(axis=0), _NONE)
            restarted = np.where(repaired.any(axis=0), repaired.argmax(axis=0), _NONE)
            kept = np.where(works[running, systems], running, spare)
            self._running[number] = np.where(running == _NONE, restarted, kept)

"""One module's gates as a decision diagram on OxiDD, under the best of several variable orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from operator import and_, or_
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from symrel.engine.diagram import Diagram, too_many_nodes
from symrel.engine.frontier import network_diagram
from symrel.engine.graph import Vertex, vertices
from symrel.engine.oxidd_bridge import from_arrays, new_manager, to_arrays
from symrel.progress import track
from symrel.settings import current_limits

_TRIALS = (1 << 14, 1 << 17)  # nodes
_SHARES = (1, 8, 24, 24)  # in the race, each order gets the leader's nodes divided by this


def compile_module(top: Vertex, fixed: dict[Vertex, bool]) -> tuple[list[Vertex], Diagram]:
    """The component or inner module at each level of the module's diagram, and the diagram.

    `fixed` holds the inner modules that always work or always fail.

    No order wins everywhere, and a poor one costs without bound. So each first gets a small trial. If none
    finishes, they race, and the one that came furthest in its trial gets most of the nodes.
    """
    order = vertices(top, through_modules=False)
    gates = [vertex for vertex in order if vertex is top or not vertex.module]
    limit = current_limits().nodes
    orders: Iterable[list[Vertex]] = _orders(top, gates)
    for trial in _TRIALS:
        standings = []
        for variables in orders:
            budget = min(max(trial, 8 * len(order)), limit)
            attempt = _Attempt(variables, gates, fixed, 4 * budget)
            if (diagram := attempt.advance(budget)) is not None:
                return variables, diagram
            standings.append(((-attempt.reached, attempt.nodes), variables))
        orders = [variables for _, variables in sorted(standings, key=lambda item: item[0])]
    # Room to spare: near its capacity a manager collects garbage without end, and cannot be stopped.
    race = [
        _Attempt(variables, gates, fixed, 2 * limit // min(share, 4))
        for variables, share in zip(orders, _SHARES, strict=False)
    ]
    for budget in [*(1 << power for power in range(22, limit.bit_length())), limit]:
        for attempt, share in zip(race, _SHARES, strict=False):
            if (diagram := attempt.advance(budget // share)) is not None:
                return attempt.variables, diagram
    raise too_many_nodes("the decision diagram of this structure")


def _orders(top: Vertex, gates: list[Vertex]) -> Iterator[list[Vertex]]:
    """Depth-first orders: as written, and by the size and the sharing of each input."""
    weight: dict[Vertex, int] = {}
    for gate in gates:
        weight[gate] = sum(weight.get(part, 1) for part in gate.inputs)
    parents = Counter(part for gate in gates for part in gate.inputs)
    keys: list[Callable[[Vertex], Any]] = [
        lambda part: 0,
        lambda part: -weight.get(part, 1),
        lambda part: weight.get(part, 1),
        lambda part: -parents[part],
    ]
    seen: list[list[Vertex]] = []
    for key in keys:
        variables, visited, stack = [], set(), [top]
        while stack:
            if (vertex := stack.pop()) not in visited:
                visited.add(vertex)
                if vertex not in weight:
                    variables.append(vertex)
                elif vertex.network:
                    by_name = {part.name: part for part in vertex.inputs}
                    stack += [by_name[name] for name in reversed(network_diagram(vertex.network)[0])]
                else:
                    stack += sorted(vertex.inputs, key=key)[::-1]
        if variables not in seen:
            seen.append(variables)
            yield variables


class _Attempt:
    """The building of a diagram under one order, in a manager of `capacity` nodes. It can be paused."""

    def __init__(
        self, variables: list[Vertex], gates: list[Vertex], fixed: dict[Vertex, bool], capacity: int
    ) -> None:
        self.variables, self.gates, self.fixed, self.capacity = variables, gates, fixed, capacity
        self.uses = Counter(part for gate in gates for part in gate.inputs)
        self.made: dict[Vertex, Any] = {}
        self.manager: Any = None
        self.reached = self.nodes = 0  # gates finished, and the nodes that they took

    def advance(self, budget: int) -> Diagram | None:
        """Go on until the manager holds `budget` nodes; the diagram, if it is then finished."""
        try:
            return self._advance(budget) if self.capacity else None
        except DDMemoryError:
            self.capacity, self.manager, self.made = 0, None, {}
            return None

    def _advance(self, budget: int) -> Diagram | None:
        if self.manager is not None and self.manager.approx_num_inner_nodes() > budget:
            return None
        if self.manager is None:
            self.manager = new_manager(BDDManager, len(self.variables), self.capacity)
            self.made = {vertex: self.manager.var(level) for level, vertex in enumerate(self.variables)}
            self.made |= {
                vertex: self.manager.true() if up else self.manager.false()
                for vertex, up in self.fixed.items()
            }
        for gate in track(self.gates[self.reached :], "Building the decision diagram"):
            for function in _gate(self.manager, gate, self.made):
                self.made[gate] = function
                if self.manager.approx_num_inner_nodes() > budget:
                    return None
            self.reached, self.nodes = self.reached + 1, self.manager.approx_num_inner_nodes()
            for part in gate.inputs:
                self.uses[part] -= 1
                if not self.uses[part]:
                    self.made.pop(part, None)
        return to_arrays(self.made[self.gates[-1]])


def _gate(manager: Any, gate: Vertex, made: dict[Vertex, Any]) -> Iterator[Any]:
    """The function after each step, so that the work can be stopped in between; the last is the gate's."""
    if gate.network:
        names, diagram = network_diagram(gate.network)
        by_name = {part.name: part for part in gate.inputs}
        yield from_arrays(diagram, manager, [made[by_name[name]] for name in names])
        return
    # From the deepest input up, each step adds nodes on top and leaves the rest alone.
    parts = sorted((made[part] for part in gate.inputs), key=lambda part: -(part.node_level() or 0))
    if gate.kind != "count":
        yield from accumulate(parts, and_ if gate.kind == "series" else or_)
        return
    most = gate.low if gate.high == len(parts) else gate.high + 1
    rows = [manager.true()] + [manager.false()] * most  # rows[j]: at least j of the parts so far
    for done, part in enumerate(parts, 1):
        for j in range(min(most, done), max(0, gate.low - len(parts) + done - 1), -1):
            rows[j] = part.ite(rows[j - 1], rows[j])
            yield rows[j]
    yield rows[gate.low] if gate.high == len(parts) else rows[gate.low] & ~rows[most]

"""One module's gates as a decision diagram on OxiDD, under the best of several variable orders.

The gates are combined from the bottom up, as in Rauzy, "New Algorithms for Fault Trees Analysis", Reliability
Engineering and System Safety 40(3), 1993. Orders from a depth-first walk go back to Fujita et al.,
"Evaluation and Improvements of Boolean Comparison Method Based on Binary Decision Diagrams", 1988.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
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

_TRIAL_NODES = (2**14, 2**17)
_FIRST_LAP = 22  # The race begins at 2**22 nodes, and doubles them with each lap.
_HANDICAPS = (1, 8, 24, 24)  # In the race, each order gets the leader's nodes divided by this.
_LARGEST_CAPACITY_HANDICAP = 4
_TRIAL_NODES_PER_VERTEX, _SPARE_ROOM = 8, 4


def compile_module(gates: list[Vertex], fixed: dict[Vertex, bool]) -> tuple[list[Vertex], Diagram]:
    """The component or inner module at each level of the module's diagram, and the diagram.

    `gates` are the module's own, with its top last. `fixed` has the inner modules that are constant.

    No order wins everywhere, and a poor one costs without bound. So each first gets a small trial. If none
    finishes, they race, and the one that came furthest in its trial gets most of the nodes.
    """
    limit = current_limits().nodes
    orders: Iterable[list[Vertex]] = _orders(gates)
    for trial in _TRIAL_NODES:
        standings = []
        for variables in orders:
            budget = min(max(trial, _TRIAL_NODES_PER_VERTEX * (len(gates) + len(variables))), limit)
            attempt = _Attempt(variables, gates, fixed, _SPARE_ROOM * budget)
            if (diagram := attempt.advance(budget)) is not None:
                return variables, diagram
            standings.append(((-attempt.reached, attempt.nodes), variables))
        orders = [variables for _, variables in sorted(standings, key=lambda item: item[0])]
    # Each gets room to spare, since near its capacity a manager collects garbage and cannot be stopped.
    race = [
        _Attempt(variables, gates, fixed, 2 * limit // min(handicap, _LARGEST_CAPACITY_HANDICAP))
        for variables, handicap in zip(orders, _HANDICAPS, strict=False)
    ]
    for budget in [*(2**power for power in range(_FIRST_LAP, limit.bit_length())), limit]:
        for attempt, handicap in zip(race, _HANDICAPS, strict=False):
            if (diagram := attempt.advance(budget // handicap)) is not None:
                return attempt.variables, diagram
    raise too_many_nodes("the decision diagram of this structure")


def _orders(gates: list[Vertex]) -> Iterator[list[Vertex]]:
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

    def inputs_by(key: Callable[[Vertex], Any], vertex: Vertex) -> list[Vertex]:
        if vertex not in weight:
            return []
        return _network_inputs(vertex)[0] if vertex.network else sorted(vertex.inputs, key=key)

    seen: list[list[Vertex]] = []
    for key in keys:
        variables = [part for part in vertices(gates[-1], partial(inputs_by, key)) if part not in weight]
        if variables not in seen:
            seen.append(variables)
            yield variables


def _network_inputs(gate: Vertex) -> tuple[list[Vertex], Diagram]:
    """The inputs of a network in the order of its diagram's levels, and that diagram."""
    assert gate.network is not None
    names, diagram = network_diagram(gate.network)
    by_name = {part.name: part for part in gate.inputs}
    return [by_name[name] for name in names], diagram


class _Attempt:
    """The building of a diagram under one order, in a manager of `capacity` nodes. It can be paused."""

    def __init__(
        self, variables: list[Vertex], gates: list[Vertex], fixed: dict[Vertex, bool], capacity: int
    ) -> None:
        self.variables, self.gates, self.fixed, self.capacity = variables, gates, fixed, capacity
        self.uses = Counter(part for gate in gates for part in gate.inputs)
        self.made: dict[Vertex, Any] = {}
        self.manager: Any = None
        self.reached = self.nodes = 0  # These count the gates finished, and the nodes that they took.

    def advance(self, budget: int) -> Diagram | None:
        """Go on until the manager holds `budget` nodes; the diagram, if it is then finished."""
        try:
            return self._advance(budget) if self.capacity else None
        except DDMemoryError:
            self.capacity, self.manager, self.made = 0, None, {}
            return None

    def _advance(self, budget: int) -> Diagram | None:
        if self.manager is None:
            self.manager = new_manager(BDDManager, len(self.variables), self.capacity)
            self.made = {vertex: self.manager.var(level) for level, vertex in enumerate(self.variables)}
            for vertex, works in self.fixed.items():
                self.made[vertex] = self.manager.true() if works else self.manager.false()
        elif self.manager.approx_num_inner_nodes() > budget:
            return None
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
        inputs, diagram = _network_inputs(gate)
        yield from_arrays(diagram, manager, [made[part] for part in inputs])
        return
    # From the deepest input up, each step adds nodes on top and leaves the rest alone.
    parts = sorted((made[part] for part in gate.inputs), key=lambda part: -(part.node_level() or 0))
    if gate.kind != "count":
        yield from accumulate(parts, and_ if gate.kind == "series" else or_)
        return
    most = gate.low if gate.high == len(parts) else gate.high + 1
    at_least = [manager.true()] + [manager.false()] * most  # Entry j is for j or more of the parts so far.
    for done, part in enumerate(parts, 1):
        for j in range(min(most, done), max(0, gate.low - len(parts) + done - 1), -1):
            at_least[j] = part.ite(at_least[j - 1], at_least[j])
            yield at_least[j]
    yield at_least[gate.low] if gate.high == len(parts) else at_least[gate.low] & ~at_least[most]

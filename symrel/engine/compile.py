"""One module's gates as a decision diagram on OxiDD, under the best of several variable orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError

from symrel.engine.diagram import Diagram, too_many_nodes
from symrel.engine.frontier import network_diagram
from symrel.engine.graph import Vertex, vertices
from symrel.engine.oxidd_bridge import from_arrays, new_manager, to_arrays
from symrel.progress import track
from symrel.settings import current_limits

_FIRST_BUDGET = 1 << 14
_GROWTH = 4


def compile_module(top: Vertex, fixed: dict[Vertex, bool]) -> tuple[list[Vertex], Diagram]:
    """The module's diagram, and the component or inner module at each of its levels.

    `fixed` holds the inner modules that always work or always fail.

    No order wins everywhere, and a poor one costs without bound. So every order gets a small budget of nodes,
    and the budget grows until one finishes.
    """
    order = vertices(top, through_modules=False)
    gates = [vertex for vertex in order if vertex is top or not vertex.module]
    limit = current_limits().nodes
    budget = min(max(_FIRST_BUDGET, 8 * len(order)), limit)
    attempts: Any = (_Attempt(variables, gates) for variables in _orders(top, gates))
    while True:
        failed = []
        for attempt in attempts:
            if (diagram := attempt.run(budget, fixed)) is not None:
                return attempt.variables, diagram
            failed.append(attempt)
        if budget == limit:
            raise too_many_nodes("the decision diagram of this structure")
        budget = min(budget * _GROWTH, limit)
        attempts = sorted(failed, key=lambda attempt: -attempt.reached)
        attempts = attempts[: 2 if budget > 1 << 19 else None]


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
                    stack += reversed(sorted(vertex.inputs, key=key))
        if variables not in seen:
            seen.append(variables)
            yield variables


class _Attempt:
    def __init__(self, variables: list[Vertex], gates: list[Vertex]) -> None:
        self.variables, self.gates = variables, gates
        self.reached = 0

    def run(self, budget: int, fixed: dict[Vertex, bool]) -> Diagram | None:
        manager = new_manager(BDDManager, len(self.variables), budget)
        uses = Counter(part for gate in self.gates for part in gate.inputs)
        try:
            made = {vertex: manager.var(level) for level, vertex in enumerate(self.variables)}
            made |= {vertex: manager.true() if works else manager.false() for vertex, works in fixed.items()}
            for self.reached, gate in enumerate(track(self.gates, "Building the decision diagram")):  # noqa: B020
                made[gate] = _gate(manager, gate, made)
                for part in gate.inputs:
                    uses[part] -= 1
                    if not uses[part]:
                        made.pop(part, None)
        except DDMemoryError:
            return None
        return to_arrays(made[self.gates[-1]])


def _gate(manager: Any, gate: Vertex, made: dict[Vertex, Any]) -> Any:
    if gate.network:
        names, diagram = network_diagram(gate.network)
        by_name = {part.name: part for part in gate.inputs}
        return from_arrays(diagram, manager, [made[by_name[name]] for name in names])
    # From the deepest input up, each step adds nodes on top and leaves the rest alone.
    parts = sorted((made[part] for part in gate.inputs), key=lambda part: -(part.node_level() or 0))
    if gate.kind == "count":
        enough = _at_least(manager, gate.low, parts)
        return enough if gate.high == len(parts) else enough & ~_at_least(manager, gate.high + 1, parts)
    result = parts[0]
    for part in parts[1:]:
        result = result & part if gate.kind == "all" else result | part
    return result


def _at_least(manager: Any, k: int, parts: list[Any]) -> Any:
    rows = [manager.true()] + [manager.false()] * k  # rows[j]: at least j of the parts so far
    for done, part in enumerate(parts, 1):
        for j in range(min(k, done), max(0, k - len(parts) + done - 1), -1):
            rows[j] = part.ite(rows[j - 1], rows[j])
    return rows[k]

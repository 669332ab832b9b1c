"""A structure, simplified and split into independent modules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from symrel.model.structure import BlackBox, Gate, Network, Node, bottom_up, key_of

Kind = Literal["component", "series", "parallel", "count", "network"]


@dataclass(eq=False, slots=True)
class Vertex:
    """A gate, network or component. A "count" gate works with from `low` to `high` working inputs."""

    kind: Kind
    inputs: list[Vertex]
    name: str = ""
    low: int = 0
    high: int = 0
    network: Network | None = None
    module: bool = False  # This is true if nothing outside it shares anything inside it.


InputsOf = Callable[[Vertex], list[Vertex]]
_ALL_INPUTS: InputsOf = attrgetter("inputs")


def simplified(root: Node) -> Vertex | bool:
    """The structure without constants, repeated gates or needless nesting, with its modules marked."""
    made: dict[str | int, Vertex | bool] = {}
    unique: dict[object, Vertex] = {}
    for node in bottom_up(root):
        vertex: Vertex | bool
        if isinstance(node, str | BlackBox):
            vertex = Vertex("component", [], node if isinstance(node, str) else node.name, module=True)
        elif isinstance(node, Gate):
            vertex = _gate(node, [made[key_of(part)] for part in node.inputs])
            if isinstance(vertex, Vertex) and vertex.kind in ("series", "parallel", "count"):
                key = vertex.kind, vertex.low, vertex.high, tuple(sorted(map(id, vertex.inputs)))
                vertex = unique.setdefault(key, vertex)
        else:
            assert isinstance(node, Network), "a dynamic gate has been replaced by then"
            parts = [made[name] for name in node.inputs]
            vertex = Vertex("network", [part for part in parts if isinstance(part, Vertex)], network=node)
        made[key_of(node)] = vertex
    top = made[key_of(root)]
    if isinstance(top, Vertex):
        _coalesce(top)
        _mark_modules(top)
    return top


def _gate(gate: Gate, parts: list[Vertex | bool]) -> Vertex | bool:
    """The gate without its constant inputs, as the simplest kind that it then is."""
    inputs = [part for part in parts if isinstance(part, Vertex)]
    certain = parts.count(True)
    low, high = max(gate.low - certain, 0), min(gate.high - certain, len(inputs))
    if low > high:
        return False
    if low == 0 and high == len(inputs):
        return True
    if high < len(inputs) or low not in (1, high):
        return Vertex("count", inputs, low=low, high=high)
    inputs = list(dict.fromkeys(inputs))
    return inputs[0] if len(inputs) == 1 else Vertex("parallel" if low == 1 else "series", inputs)


def _walk(top: Vertex, inputs_of: InputsOf = _ALL_INPUTS) -> tuple[list[Vertex], dict[Vertex, int]]:
    """The vertex at each time of a depth-first walk, and the time at which each is left.

    A vertex is visited whenever it is met, and a gate once more when the walk has been through its inputs.
    """
    visits, left, stack = [top], {}, [(top, iter(inputs_of(top)))]
    while stack:
        for part in stack[-1][1]:
            visits.append(part)
            if part not in left:
                if part.inputs:
                    stack.append((part, iter(inputs_of(part))))
                    break
                left[part] = len(visits) - 1
        else:
            visits.append(stack.pop()[0])
            left[visits[-1]] = len(visits) - 1
    return visits, left


def vertices(top: Vertex, inputs_of: InputsOf = _ALL_INPUTS) -> list[Vertex]:
    """Each vertex once, after its inputs, which are taken in the order that `inputs_of` gives."""
    return list(_walk(top, inputs_of)[1])


def own_gates(module: Vertex) -> list[Vertex]:
    """The gates of a module, each after its inputs, without those of the modules inside it."""
    return vertices(module, lambda gate: [part for part in gate.inputs if not part.module])


def _coalesce(top: Vertex) -> None:
    """(a & b) & c is one gate, unless something else uses a & b."""
    order = vertices(top)
    parents = Counter(part for vertex in order for part in vertex.inputs)
    absorbed = set()
    for vertex in reversed(order):
        if vertex.kind in ("series", "parallel") and vertex not in absorbed:
            inputs, stack = [], vertex.inputs[::-1]
            while stack:
                part = stack.pop()
                if part.kind == vertex.kind and parents[part] == 1:
                    absorbed.add(part)
                    stack.extend(reversed(part.inputs))
                else:
                    inputs.append(part)
            vertex.inputs = list(dict.fromkeys(inputs))


def _mark_modules(top: Vertex) -> None:
    """Mark each vertex below which everything is visited only while a depth-first walk is inside it.

    Source: Dutuit and Rauzy, "A Linear-Time Algorithm to Find Modules of Fault Trees", IEEE Transactions on
    Reliability 45(3), 1996. `reach` holds the first and last time at which a vertex, or any below it, is met.
    """
    visits, left = _walk(top)
    entered = {visits[time]: time for time in reversed(range(len(visits)))}
    last = {vertex: time for time, vertex in enumerate(visits)}
    reach: dict[Vertex, tuple[int, int]] = {}
    for vertex in left:
        reach[vertex] = entered[vertex], last[vertex]
        if vertex.inputs:
            first = min(reach[part][0] for part in vertex.inputs)
            latest = max(reach[part][1] for part in vertex.inputs)
            vertex.module = entered[vertex] < first and latest < left[vertex]
            reach[vertex] = min(first, entered[vertex]), max(latest, last[vertex])
            if vertex.kind in ("series", "parallel"):
                _split_off_modules(vertex, reach, entered[vertex], left[vertex])


def _split_off_modules(gate: Vertex, reach: dict[Vertex, tuple[int, int]], entered: int, left: int) -> None:
    """Inputs that share something only among themselves become a module of their own.

    A group is a run of inputs whose times of visit overlap, with the first and the last of those times.
    """
    groups: list[tuple[int, int, list[Vertex]]] = []
    for part in sorted(gate.inputs, key=reach.__getitem__):
        first, last = reach[part]
        if groups and first <= groups[-1][1]:
            groups[-1][2].append(part)
            groups[-1] = groups[-1][0], max(last, groups[-1][1]), groups[-1][2]
        else:
            groups.append((first, last, [part]))
    if len(groups) == 1:
        return

    def bundled(parts: list[Vertex]) -> Vertex:
        return parts[0] if len(parts) == 1 else Vertex(gate.kind, parts, module=True)

    private = [parts for first, last, parts in groups if entered < first and last < left]
    if gate.module:
        gate.inputs = list(map(bundled, private))
    elif private:
        moved = {part for parts in private for part in parts}
        place = next(index for index, part in enumerate(gate.inputs) if part in moved)
        gate.inputs = [part for part in gate.inputs if part not in moved]
        gate.inputs.insert(place, bundled(list(map(bundled, private))))

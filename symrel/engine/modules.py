"""A structure as a tree of independent modules, each with its decision diagram.

A module shares no component with the rest of the system, so it can be solved alone. graph.py finds them.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from symrel.engine.diagram import Assembler, Diagram, threshold
from symrel.engine.differences import differentiate
from symrel.engine.frontier import network_diagram
from symrel.engine.graph import Vertex, own_gates, simplified, vertices
from symrel.errors import ModelError
from symrel.model.system import System


@dataclass(frozen=True, eq=False, repr=False)
class Module:
    """`parts[i]`, a component's name or an inner module, is the variable at level i of the diagram."""

    kind: Literal["series", "parallel", "general"]
    parts: tuple[str | Module, ...]
    diagram: Diagram
    monotone: bool = True  # This is known from how it was built, so False says nothing.

    @cached_property
    def signs(self) -> tuple[int, ...] | None:
        """For each part 1 if it only helps and -1 if it only harms; None if some part does both."""
        signs = []
        for level in range(len(self.parts)):
            changes = {1} if self.monotone else set(differentiate(self.diagram, level).leaves) - {0}
            if len(changes) > 1:
                return None
            signs.append(changes.pop())
        return tuple(signs)


ModuleInput = str | Module


@dataclass(frozen=True, eq=False)
class ModuleTree:
    """The modules, each after those inside it. Components that cannot matter are in none of them."""

    modules: tuple[Module, ...]

    @property
    def top(self) -> Module:
        return self.modules[-1]

    @cached_property
    def places(self) -> dict[ModuleInput, tuple[Module, int]]:
        """The module and the level of every part."""
        return {part: (module, level) for module in self.modules for level, part in enumerate(module.parts)}

    @cached_property
    def components(self) -> tuple[str, ...]:
        return tuple(part for module in self.modules for part in module.parts if isinstance(part, str))

    @cached_property
    def size(self) -> int:
        return sum(len(module.diagram) for module in self.modules)

    @cached_property
    def series_parallel(self) -> bool:
        return all(module.kind != "general" for module in self.modules)

    def path(self, part: ModuleInput) -> Iterator[tuple[Module, int]]:
        """The places from a part up to the top."""
        while part in self.places:
            yield self.places[part]
            part = self.places[part][0]

    @cached_property
    def polarity(self) -> dict[ModuleInput, int] | None:
        """1 for each part that only helps the system, -1 if it only harms it; None if one does both."""
        found: dict[ModuleInput, int] = {self.top: 1}
        for module in reversed(self.modules):
            if module.signs is None:
                return None
            for part, sign in zip(module.parts, module.signs, strict=True):
                found[part] = sign * found[module]
        return found

    @cached_property
    def coherent(self) -> bool:
        """Whether repairing a component never fails the system."""
        if all(module.monotone for module in self.modules):
            return True
        return self.polarity is not None and all(self.polarity[name] == 1 for name in self.components)


def tree_of(system: System) -> ModuleTree:
    if system.dynamic_gates:
        raise ModelError(
            "this goes by which components work, and has no meaning in a dynamic fault tree, where the order "
            "of their failures counts too"
        )
    return system.remember("tree", lambda: _tree(simplified(system.structure)))


def _tree(top: Vertex | bool) -> ModuleTree:
    made: dict[Vertex, ModuleInput | bool] = {}
    if isinstance(top, Vertex):
        for vertex in vertices(top):
            if vertex.module:
                made[vertex] = vertex.name if vertex.kind == "component" else _module(vertex, made)
    root = made[top] if isinstance(top, Vertex) else top
    if isinstance(root, bool):
        root = Module("general", (), Assembler().finish(int(root)))
    elif isinstance(root, str):
        root = Module("series", (root,), threshold(1, 1))
    modules = [root]
    for module in modules:
        modules += [part for part in module.parts if isinstance(part, Module)]
    return ModuleTree(tuple(reversed(modules)))


def _module(vertex: Vertex, made: dict[Vertex, ModuleInput | bool]) -> ModuleInput | bool:
    """The module; or a constant or one of its parts, if it comes down to that."""
    parts = [part for inner in vertex.inputs if not isinstance(part := made.get(inner, False), bool)]
    if len(set(parts)) == len(vertex.inputs):  # Its inputs are distinct modules, and none is a constant.
        if vertex.kind == "series":
            return Module("series", tuple(parts), threshold(len(parts), len(parts)))
        if vertex.kind == "parallel":
            return Module("parallel", tuple(parts), threshold(1, len(parts)))
        if vertex.kind == "count" and vertex.high == len(parts):
            return Module("general", tuple(parts), threshold(vertex.low, len(parts)))
    levels: list[ModuleInput | bool]
    if vertex.network:
        names, diagram = network_diagram(vertex.network)
        levels, monotone = list(names), True
    else:
        from symrel.engine.compile import compile_module

        gates = own_gates(vertex)
        fixed = {x: value for gate in gates for x in gate.inputs if isinstance(value := made.get(x), bool)}
        variables, diagram = compile_module(gates, fixed)
        levels = [made[variable] for variable in variables]
        monotone = all(gate.kind != "count" or gate.high == len(gate.inputs) for gate in gates)
    if diagram.constant is not None:
        return bool(diagram.constant)
    parts = [part for level in diagram.support if not isinstance(part := levels[level], bool)]
    if len(parts) == 1 and monotone:
        return parts[0]
    return Module("general", tuple(parts), diagram.compacted(), monotone)

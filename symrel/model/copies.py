"""Writing sub-models out as plain gates, with a name for every unit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from symrel.model.structure import DynamicGate, Gate, Network, Node, at_least, bottom_up, key_of
from symrel.model.submodel import Submodel


class WrittenOut(NamedTuple):
    """A structure, and the units in it that each component of the former one stands for."""

    structure: Node
    units: Mapping[str, tuple[str, ...]]


def has_numbers(submodel: Submodel) -> bool:
    """Whether the n and k of a sub-model, and of all those inside it, are numbers."""
    inner = not isinstance(submodel.part, Submodel) or has_numbers(submodel.part)
    return bool(submodel.n.is_Integer and submodel.k.is_Integer and inner)


def written_out(node: Node) -> WrittenOut:
    """Copy 2 of the component a is a_2. Each sub-model further out adds its own number at the end."""
    if not isinstance(node, Submodel):
        return WrittenOut(node, {name: (name,) for name in bottom_up(node) if isinstance(name, str)})
    part, inner = written_out(node.part)
    suffixes = [f"_{number}" for number in range(1, node.n + 1)]
    units = {name: tuple(x + suffix for suffix in suffixes for x in own) for name, own in inner.items()}
    nodes = bottom_up(part)
    return WrittenOut(at_least(int(node.k), (_copy(nodes, suffix) for suffix in suffixes)), units)


def _copy(nodes: list[Node], suffix: str) -> Node:
    """The last of the nodes, with the suffix on the name of each component."""
    copies: dict[str | int, Node] = {}
    for node in nodes:
        copy: Node
        if isinstance(node, Gate | DynamicGate):
            copy = replace(node, inputs=tuple(copies[key_of(part)] for part in node.inputs))
        elif isinstance(node, Network):
            links = (replace(x, component=x.component + suffix) if x.component else x for x in node.links)
            copy = replace(node, labels=tuple(label + suffix for label in node.labels), links=tuple(links))
        else:
            copy = f"{node}{suffix}"
        copies[key_of(node)] = copy
    return copy

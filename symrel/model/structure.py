"""Structures, as the user defined them. Every walk is iterative, so depth costs no stack."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any, ClassVar, TypeAlias

from sympy import Expr, S

from symrel.algebra import safe
from symrel.algebra.conditions import Condition
from symrel.algebra.record import Record

UNIT = "unit"  # This one name stands for each of the components of `identical` and `indexed`.


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """Works when the number of working inputs is from `low` to `high`.

    Series, parallel, voting, negation (0 to 0) and both constants are cases of this one.
    """

    low: int
    high: int
    inputs: tuple[Node, ...]

    @property
    def monotone(self) -> bool:
        return self.high >= len(self.inputs)


@dataclass(frozen=True, eq=False, repr=False)
class Standby(Gate):
    """One input runs, and the others wait to take over in their order. As a gate it is one of parallel.

    Attributes:
        dormancy: The factor on the failure rates of an input that waits.
        switch: The chance that a switch-over succeeds.
    """

    dormancy: Expr
    switch: Expr

    @property
    def is_parallel(self) -> bool:
        """Whether the spares are hot and the switch is perfect, so that waiting changes nothing."""
        return bool(self.dormancy == self.switch == 1)


@dataclass(frozen=True, eq=False, repr=False)
class LabelledGate(Gate):
    """A gate of a file that has the same inputs as an earlier one. Its `label` keeps the two apart.

    Like gates are otherwise taken for one, but a dynamic gate may have both as inputs, which then tie.
    """

    label: str


@dataclass(frozen=True, eq=False, repr=False)
class DynamicGate:
    """A gate or a rule of a dynamic fault tree, in which the order of failures counts.

    It is no `Gate`, since the states of its inputs do not tell its own. The kinds are in dynamic_gates.py.

    Attributes:
        value: Its dormancy or its probability, if it has one.
        label: Its name in a file, for messages.
        word: The name of its kind in structure text.
        keyword: The name of its value there; none if it has no value.
        usual: The value that may be left out there.
    """

    inputs: tuple[Node, ...]
    value: Expr = S.One
    exclusive: bool = False
    label: str = ""
    word: ClassVar[str]
    keyword: ClassVar[str] = ""
    usual: ClassVar[int | None] = None

    @property
    def name(self) -> str:
        return self.word

    def conditions(self) -> Iterable[Condition]:
        return ()


@dataclass(frozen=True)
class Link:
    start: int
    end: int
    component: str | None  # None for a link that does not fail
    two_way: bool = False  # true for a link of a directed network that has no direction itself


@dataclass(frozen=True, repr=False)
class Network:
    """Works when the terminals are connected; if directed, from the first to the second."""

    labels: tuple[str, ...]
    failing_nodes: frozenset[int]  # each is the component named by its label
    links: tuple[Link, ...]
    terminals: tuple[int, ...]
    directed: bool

    @property
    def inputs(self) -> tuple[str, ...]:
        links = (link.component for link in self.links if link.component is not None)
        return (*links, *(self.labels[node] for node in sorted(self.failing_nodes)))


class BlackBox:
    """A node with mathematics of its own, called `name`, around one `part`. See `Submodel`."""

    name: str
    part: Node

    @property
    def inputs(self) -> tuple[Node, ...]:
        return (self.part,)

    def around(self, part: Node) -> BlackBox:
        """The same around another part."""
        return replace(self, part=part)  # type: ignore[type-var]


@dataclass(frozen=True)
class _BlackBoxRow:
    """A black box in a flat structure, where its part is known by its position."""

    box: BlackBox
    position: int


@dataclass(frozen=True)
class _StandbyRow:
    """A standby in a flat structure, where its inputs are known by their positions."""

    dormancy: Expr
    switch: Expr
    positions: tuple[int, ...]


@dataclass(frozen=True)
class _LabelledRow:
    """A labelled gate in a flat structure, where its inputs are known by their positions."""

    low: int
    high: int
    label: str
    positions: tuple[int, ...]


@dataclass(frozen=True)
class _DynamicRow:
    """A dynamic gate in a flat structure, where its inputs are known by their positions."""

    kind: type[DynamicGate]
    value: Expr
    exclusive: bool
    label: str
    positions: tuple[int, ...]


@dataclass(frozen=True)
class SubmodelRecord(Record):
    """A sub-model as plain data. Its `part` is a structure, or the record of another sub-model."""

    part: Node | SubmodelRecord = UNIT

    def substituted(self, point: Mapping[Expr, Expr]) -> SubmodelRecord:
        inner = self.part
        part = inner.substituted(point) if isinstance(inner, SubmodelRecord) else with_values(inner, point)
        return replace(self, values=super().substituted(point).values, part=part)


Node: TypeAlias = "str | Gate | DynamicGate | Network | BlackBox"
Family = SimpleNamespace  # Pickles of the first release hold the n and k of `identical` under this name.


def at_least(k: int, inputs: Iterable[Node]) -> Gate:
    parts = tuple(inputs)
    return Gate(k, len(parts), parts)


def all_of(inputs: Iterable[Node]) -> Gate:
    parts = tuple(inputs)
    return at_least(len(parts), parts)


def negation(node: Node) -> Gate:
    return Gate(0, 0, (node,))


def constant(works: bool) -> Gate:
    return Gate(0 if works else 1, 0, ())


def is_series(node: Node) -> bool:
    """Whether it is a gate that works just when all its inputs do. A standby of one unit is none."""
    if not isinstance(node, Gate) or isinstance(node, Standby):
        return False
    return node.monotone and node.low == len(node.inputs)


def key_of(node: Node) -> str | int:
    """Components are known by name, everything else by identity."""
    return node if isinstance(node, str) else id(node)


def bottom_up(root: Node) -> list[Node]:
    """Every node once, after its inputs; components come in the order of their first appearance."""
    order: list[Node] = []
    seen: set[str | int] = set()
    stack: list[tuple[Node, bool]] = [(root, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            order.append(node)
        elif isinstance(node, str):
            if node not in seen:
                seen.add(node)
                order.append(node)
        elif id(node) not in seen:
            seen.add(id(node))
            stack.append((node, True))
            stack.extend((part, False) for part in reversed(node.inputs))
    return order


def components_of(root: Node) -> tuple[str, ...]:
    return tuple(node for node in bottom_up(root) if isinstance(node, str))


def rewritten(root: Node, change: Callable[[Node, Node], Node]) -> Node:
    """The structure with every node changed, from the bottom up. A network keeps its components.

    Args:
        root: The structure.
        change: It is given a node, and the same node over its changed inputs, and returns the new node.
    """
    made: dict[str | int, Node] = {}
    for node in bottom_up(root):
        new = node
        if isinstance(node, Gate | DynamicGate | BlackBox):
            inputs = tuple(made[key_of(part)] for part in node.inputs)
            if list(map(key_of, inputs)) != list(map(key_of, node.inputs)):
                new = node.around(inputs[0]) if isinstance(node, BlackBox) else replace(node, inputs=inputs)
        made[key_of(node)] = change(node, new)
    return made[key_of(root)]


def with_values(root: Node, values: Mapping[Expr, Expr]) -> Node:
    """The structure with values for the parameters of its gates. One without any is returned itself."""

    def change(_: Node, node: Node) -> Node:
        if isinstance(node, DynamicGate) and node.value.free_symbols:
            return replace(node, value=safe.substitute(node.value, values))
        if not isinstance(node, Standby):
            return node
        dormancy, switch = (safe.substitute(x, values) for x in (node.dormancy, node.switch))
        return replace(node, dormancy=dormancy, switch=switch)

    return rewritten(root, change)


def flatten(root: Node) -> tuple[Any, ...]:
    """The structure as a flat value, for comparing and pickling. A gate is (low, high, positions)."""
    position: dict[str | int, int] = {}
    rows: dict[Any, int] = {}
    for node in bottom_up(root):
        row: Any = node
        if not isinstance(node, str | Network):
            row = _row_of(node, tuple(position[key_of(part)] for part in node.inputs))
        position[key_of(node)] = rows.setdefault(row, len(rows))
    return tuple(rows)


def _row_of(node: Gate | DynamicGate | BlackBox, positions: tuple[int, ...]) -> Any:
    if isinstance(node, Standby):
        return _StandbyRow(node.dormancy, node.switch, positions)
    if isinstance(node, LabelledGate):
        return _LabelledRow(node.low, node.high, node.label, positions)
    if isinstance(node, Gate):
        return node.low, node.high, positions
    if isinstance(node, DynamicGate):
        return _DynamicRow(type(node), node.value, node.exclusive, node.label, positions)
    return _BlackBoxRow(node.around(UNIT), positions[0])


def unflatten(rows: tuple[Any, ...]) -> Node:
    nodes: list[Node] = []
    for row in rows:
        if isinstance(row, tuple):
            nodes.append(Gate(row[0], row[1], tuple(nodes[i] for i in row[2])))
        elif isinstance(row, _StandbyRow):
            inputs = tuple(nodes[i] for i in row.positions)
            nodes.append(Standby(1, len(inputs), inputs, row.dormancy, row.switch))
        elif isinstance(row, _LabelledRow):
            nodes.append(LabelledGate(row.low, row.high, tuple(nodes[i] for i in row.positions), row.label))
        elif isinstance(row, _DynamicRow):
            nodes.append(
                row.kind(tuple(nodes[i] for i in row.positions), row.value, row.exclusive, row.label)
            )
        else:
            nodes.append(row.box.around(nodes[row.position]) if isinstance(row, _BlackBoxRow) else row)
    return nodes[-1]


def with_equal_gates_joined(root: Node) -> Node:
    """A standby or dynamic gate that is written twice is one, as a repeated name is one component."""
    return unflatten(flatten(root))

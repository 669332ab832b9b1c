"""A dynamic part of a tree as numbered elements, so that a set of them is the bits of one integer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise

from sympy import Expr, S

from symrel.algebra.names import t
from symrel.engine.cause_events import network_as_gates
from symrel.laws.law import Law
from symrel.model import dynamic_gates
from symrel.model.spare_modules import DynamicTree, joined
from symrel.model.structure import DynamicGate, Gate, Network, Node, all_of, bottom_up, key_of

NOBODY = -1


class Kind(Enum):
    EVENT = auto()
    VOTE = auto()  # AND and OR are votes too.
    PAND = auto()
    POR = auto()
    SPARE = auto()
    DEPENDENCY = auto()
    SEQUENCE = auto()
    MUTEX = auto()


_KINDS = {
    dynamic_gates.PriorityAnd: Kind.PAND,
    dynamic_gates.PriorityOr: Kind.POR,
    dynamic_gates.Spare: Kind.SPARE,
    dynamic_gates.Dependency: Kind.DEPENDENCY,
    dynamic_gates.InSequence: Kind.SEQUENCE,
    dynamic_gates.Mutex: Kind.MUTEX,
}
RESTRICTIONS = (Kind.SEQUENCE, Kind.MUTEX)
_ORDER_COUNTS = (Kind.PAND, Kind.POR, Kind.SPARE, *RESTRICTIONS)


@dataclass(eq=False, slots=True)
class Element:
    """An event, a gate or a rule. `Elements` fills in its links, and nothing changes it after that.

    Attributes:
        inputs: Their numbers. The one input of a dependency is its trigger.
        input_bits: The same as a set.
        needed: For a vote, how many inputs must fail.
        rates: For an event, that of each phase of its life.
        chance: That of an event to have failed from the start, or of a dependency to act.
        home: The input of a spare gate with which it is woken, if that matters to it.
        seat: For a spare gate, or an event with several phases, its place in the tuples of a state.
        parents: The gates and rules that it is an input of.
        sleepers: The spare gates whose home it is.
        causes: The dependencies that can fail it.
        restrictions: Those that its failure might break.
        preceding: For an event, the set of its left neighbours in sequences. They must have failed already.
    """

    kind: Kind
    node: Node
    inputs: tuple[int, ...] = ()
    input_bits: int = 0
    needed: int = 0
    exclusive: bool = False
    dependents: tuple[int, ...] = ()
    rates: tuple[Expr, ...] = ()
    chance: Expr = S.Zero
    dormancy: Expr = S.One
    home: int = NOBODY
    seat: int = NOBODY
    preceding: int = 0
    parents: list[int] = field(default_factory=list)
    sleepers: list[int] = field(default_factory=list)
    causes: list[int] = field(default_factory=list)
    restrictions: list[int] = field(default_factory=list)


class Elements(list[Element]):
    """Each comes after its inputs.

    Args:
        top: The node whose life is asked about.
        beside: The other nodes that may bear on it.
        tree: The whole tree, which knows what waits.
        laws: Each is a fixed probability, or a sum of exponential phases.

    Attributes:
        orders: The events of each rule that orders them.
        rivalry: For each event that can be due, a number. Only the order of events with the same number can
            matter, and that of an event with none never does.
    """

    def __init__(self, top: Node, beside: Sequence[Node], tree: DynamicTree, laws: Mapping[str, Law]) -> None:
        self._numbers: dict[str | int, int] = {}
        for node in bottom_up(all_of([top, *beside]))[:-1]:
            self._add(node, laws)
        self.top = self._numbers[key_of(top)]
        self.spare_gates = [number for number, x in enumerate(self) if x.kind is Kind.SPARE]
        self.phased = [number for number, x in enumerate(self) if len(x.rates) > 1]
        for seat, number in (*enumerate(self.spare_gates), *enumerate(self.phased)):
            self[number].seat = seat
        self._link()
        self._find_homes(tree)
        orders = (rule for rule in tree.rules if isinstance(rule, dynamic_gates.Order))
        self.orders = [
            [self._numbers[x] for x in map(key_of, rule.inputs) if x in self._numbers] for rule in orders
        ]
        self.rivalry = self._rivalries()

    def _add(self, node: Node, laws: Mapping[str, Law]) -> None:
        if key_of(node) in self._numbers:
            return
        if isinstance(node, Network):
            for gate in bottom_up(gates := network_as_gates(node, {})):
                self._add(gate, laws)
            self._numbers[id(node)] = self._numbers[key_of(gates)]
            return
        self._numbers[key_of(node)] = len(self)
        self.append(_event(node, laws[node]) if isinstance(node, str) else self._gate(node))

    def _gate(self, node: Node) -> Element:
        assert isinstance(node, Gate | DynamicGate)
        inputs = tuple(self._numbers[key_of(part)] for part in node.inputs)
        if isinstance(node, Gate):
            return Element(Kind.VOTE, node, inputs, bits_of(inputs), needed=len(inputs) - node.low + 1)
        if (kind := _KINDS[type(node)]) is Kind.DEPENDENCY:
            return Element(
                kind, node, inputs[:1], bits_of(inputs[:1]), dependents=inputs[1:], chance=node.value
            )
        return Element(kind, node, inputs, bits_of(inputs), exclusive=node.exclusive)

    def _link(self) -> None:
        for number, element in enumerate(self):
            for part in dict.fromkeys(element.inputs):
                self[part].parents.append(number)
            for dependent in element.dependents:
                self[dependent].causes.append(number)
            for left, right in pairwise(element.inputs if element.kind is Kind.SEQUENCE else ()):
                self[right].preceding |= 1 << left
            if element.kind in RESTRICTIONS:
                for name in (node for node in bottom_up(element.node) if isinstance(node, str)):
                    self[self._numbers[name]].restrictions.append(number)

    def _find_homes(self, tree: DynamicTree) -> None:
        """What has its spare gate outside these elements runs for as long as they are looked at."""
        units = {unit for gate in self.spare_gates for unit in self[gate].inputs}
        for number, element in enumerate(self):
            home = tree.homes.get(key_of(element.node))
            if home is None or (unit := self._numbers.get(key_of(home), NOBODY)) not in units:
                continue
            if element.kind is Kind.SPARE:
                element.home = unit
                self[unit].sleepers.append(number)
            elif isinstance(element.node, str) and element.rates:
                element.dormancy = tree.dormancies.get(element.node, S.One)
                element.home = NOBODY if element.dormancy == 1 else unit

    def effects_of(self, numbers: Iterable[int]) -> set[int]:
        """These elements, and all that their failure may go on to."""
        found = set(numbers)
        for number in (waiting := list(found)):
            new = {*self[number].parents, *self[number].dependents} - found
            found |= new
            waiting += new
        return found

    def gates_that_heed_order(self, numbers: Iterable[int]) -> list[int]:
        return sorted(number for number in numbers if self[number].kind in _ORDER_COUNTS)

    def _rivalries(self) -> dict[int, int]:
        """Events are rivals if their failures reach one gate that heeds order, or two with one spare."""
        due = [n for n, x in enumerate(self) if x.kind is Kind.EVENT and (x.causes or x.chance != 0)]
        reached = self.effects_of(due)
        leading = set(self.gates_that_heed_order(reached))
        links: list[list[str | int]] = [[number] for number in leading]
        for number in (waiting := list(leading)):
            before = reached.intersection([*self[number].inputs, *self[number].causes])
            links.append([number, *before])
            waiting += before - leading
            leading |= before
        for gate in self.spare_gates:
            units = (*self[gate].inputs, self[gate].home)
            links.append([gate, *(f"unit {unit}" for unit in units if unit != NOBODY)])
        roots = joined(links)
        numbers: dict[str | int, int] = {}
        return {x: numbers.setdefault(roots[x], len(numbers)) for x in due if x in leading}


def has_phases(law: Law) -> bool:
    """Whether the law suits an event in the chain of a dynamic tree."""
    return not law.has_states and (not law.timed or law.stage_rates() is not None)


def _event(name: str, law: Law) -> Element:
    if not law.timed:
        return Element(Kind.EVENT, name, chance=1 - law.survival(t))
    rates = law.stage_rates()
    assert rates is not None, "the reduction has checked the laws"
    return Element(Kind.EVENT, name, rates=() if 0 in rates else rates)


def bits_of(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in set(numbers))


def numbers_in(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest

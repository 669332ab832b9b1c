"""A network's decision diagram by the frontier method.

Links are decided one at a time. All that matters of the past is how the half-finished nodes are joined, so
equal states merge and no path is ever listed. A state is a column of an array, with one row for each slot on
the frontier, and every step handles all states at once.

Sources: Hardy, Lucet and Limnios, "K-Terminal Network Reliability Measures with Binary Decision Diagrams",
IEEE Transactions on Reliability 56(3), 2007. Kawahara, Inoue, Iwashita and Minato, "Frontier-Based Search for
Enumerating All Constrained Subgraphs with Compressed Representation", IEICE Transactions E100-A(9), 2017.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from symrel.engine.diagram import Assembler, Diagram, Ids, too_many_nodes
from symrel.engine.link_order import link_order
from symrel.errors import TooLargeError
from symrel.model.structure import Network
from symrel.progress import track
from symrel.settings import current_limits

States = NDArray[Any]
_FAILED, _WORKS, _OPEN = 0, 1, 2  # These are the outcomes of a step. Open states are numbered from 2 up.
_WIDEST = 62  # A set of slots must fit in one integer.
_WIDEST_FOR_INTEGER_KEYS = 15
_NO_BLOCK = 255
_BYTES_PER_NODE, _SPARE_BYTES = 2, 10_000  # These bound the states of one step.
_DIAGRAMS: WeakKeyDictionary[Network, tuple[list[str], Diagram]] = WeakKeyDictionary()


@dataclass(frozen=True)
class _Step:
    """One decision: whether a failing node works, or whether a link does.

    Attributes:
        component: What is decided; None for a link that cannot fail.
        arriving: The (slot, node) of each node that joins the frontier.
        link: The slots of the link's ends; None if the step decides its one arriving node.
        leaving: The slots of the nodes that have no links left.
        all_met: Whether every terminal has arrived.
        two_way: Whether the link also leads back, in a directed network.
    """

    component: str | None
    arriving: tuple[tuple[int, int], ...]
    link: tuple[int, int] | None = None
    leaving: tuple[int, ...] = ()
    all_met: bool = False
    two_way: bool = False


def network_diagram(network: Network) -> tuple[list[str], Diagram]:
    """The component at each level, and the diagram."""
    if network not in _DIAGRAMS:
        _DIAGRAMS[network] = _build(network)
    return _DIAGRAMS[network]


def _steps(network: Network) -> tuple[list[_Step], int]:
    """The steps, and the number of slots that they use. A node takes the first free slot."""
    links = link_order(network)
    last = {node: index for index, link in enumerate(links) for node in (link.start, link.end)}
    unmet = set(network.terminals)
    slots: dict[int, int] = {}
    free: list[int] = []
    steps, width = [], 0
    for index, link in enumerate(links):
        arriving = []
        for node in (link.start, link.end):
            if node not in slots:
                slots[node] = heapq.heappop(free) if free else width
                width = max(width, slots[node] + 1)
                unmet.discard(node)
                if node in network.failing_nodes:
                    steps.append(_Step(network.labels[node], ((slots[node], node),)))
                else:
                    arriving.append((slots[node], node))
        ends = slots[link.start], slots[link.end]
        leaving = tuple(slots.pop(node) for node in (link.start, link.end) if last[node] == index)
        steps.append(_Step(link.component, tuple(arriving), ends, leaving, not unmet, link.two_way))
        for slot in leaving:
            heapq.heappush(free, slot)
    return steps, width


def _build(network: Network) -> tuple[list[str], Diagram]:
    steps, width = _steps(network)
    if width > _WIDEST:
        message = f"this network is {width} nodes wide at its narrowest order; the limit is {_WIDEST}"
        raise TooLargeError(message)
    rules = _OneWayRules(network, width) if network.directed else _TwoWayRules(network, width)
    states, layers, size, limit = rules.start, [], 0, current_limits().nodes
    for step in track(steps, "Building the network's decision diagram"):
        size += states.shape[1]
        if size > limit or states.nbytes > _BYTES_PER_NODE * limit + _SPARE_BYTES:
            raise too_many_nodes("the decision diagram of this network")
        states, outcome = _decide(rules, states, step)
        undecided = outcome == _OPEN
        states = states.compress(undecided, axis=1)
        states, numbers = _merged(states, rules.keys(states))
        outcome[undecided] += numbers
        layers.append((step, outcome))
    names = [step.component for step in steps if step.component is not None]
    assembler, level = Assembler(), len(names)
    ids = np.full(states.shape[1], _FAILED)
    for step, outcome in reversed(layers):
        ids = np.concatenate([[_FAILED, _WORKS], ids])[outcome]
        if step.component is not None:
            level -= 1
            ids = assembler.add(level, ids[: len(ids) // 2], ids[len(ids) // 2 :])
    return names, assembler.finish(int(ids[0]))


def _decide(rules: _TwoWayRules | _OneWayRules, states: States, step: _Step) -> tuple[States, Ids]:
    """The states after one step: first those in which the component works, then the others."""
    count = states.shape[1]
    if step.component is not None:
        states = np.concatenate([states, states], axis=1)
    outcome = np.full(states.shape[1], _OPEN, np.int64)
    for slot, node in step.arriving:
        rules.arrive(states if step.link else states[:, :count], slot, node)
    if step.link:
        outcome[:count][rules.join(states[:, :count], *step.link, step.all_met)] = _WORKS
        if step.two_way:
            outcome[:count][rules.join(states[:, :count], *step.link[::-1], step.all_met)] = _WORKS
    for slot in step.leaving:
        outcome[rules.leave(states, slot) & (outcome == _OPEN)] = _FAILED
    return states, outcome


def _merged(states: States, keys: NDArray[Any]) -> tuple[States, Ids]:
    """One state for each distinct key, and for every state which of those it is."""
    distinct, numbers = np.unique(keys, return_inverse=True)
    columns = np.empty(len(distinct), np.int64)
    columns[numbers] = np.arange(len(keys))
    return states.take(columns, axis=1), numbers


def _byte_keys(states: States) -> NDArray[Any]:
    return np.ascontiguousarray(states.T).view(f"V{states.shape[0] * states.itemsize}").ravel()


class _TwoWayRules:
    """The rules for two-way links. A block is a set of nodes that working links have joined.

    A slot holds 2 * (1 + the first slot of its block), plus 1 if the block has a terminal. 0 is an empty slot
    or a failed node. `join` and `leave` change the states in place, and say which have come to work or to
    fail. They multiply by masks, which NumPy does far quicker than it assigns through them.
    """

    def __init__(self, network: Network, width: int) -> None:
        self.terminals, self.width = set(network.terminals), max(width, 1)
        self.own = (2 * np.arange(1, self.width + 1, dtype=np.uint8))[:, None]
        self.start: States = np.zeros((self.width, 1), np.uint8)

    def arrive(self, states: States, slot: int, node: int) -> None:
        states[slot] = 2 * (slot + 1) + (1 if node in self.terminals else 0)

    def join(self, states: States, u: int, v: int, all_met: bool) -> NDArray[np.bool_]:
        a, b = states[u].copy(), states[v].copy()
        alive = (a != 0) & (b != 0)
        merged = np.minimum(a, b) | ((a | b) & 1)
        states += (((states == a) | (states == b)) & alive) * (merged - states)
        if not all_met:
            return np.zeros(len(a), bool)
        one_block: NDArray[np.bool_] = (states == self.own + 1).sum(axis=0, dtype=np.uint8) == 1
        return one_block

    def leave(self, states: States, slot: int) -> NDArray[np.bool_]:
        """Empty a slot. A block with a terminal that loses its last slot is cut off for good."""
        label = states[slot].copy()
        states[slot] = 0
        members = (states == label) & (label != 0)
        first = _NO_BLOCK - (members * (_NO_BLOCK - self.own)).max(axis=0)
        states += members * ((first | (label & 1)) - states)
        cut_off: NDArray[np.bool_] = (first == _NO_BLOCK) & (label & 1 == 1)
        return cut_off

    def keys(self, states: States) -> NDArray[Any]:
        """A value for each state that tells it from the others. Integers sort quicker than bytes."""
        if self.width > _WIDEST_FOR_INTEGER_KEYS:
            return _byte_keys(states)
        keys = np.zeros(states.shape[1], np.int64)
        for slot, row in enumerate(states):
            keys *= 2 * slot + 4
            keys += row
        return keys


class _OneWayRules:
    """The rules for one-way links, with the methods of `_TwoWayRules`.

    Each row is the set of slots that its node reaches, as bits; the last row is the source's. A working node
    reaches itself, and the bit after the last slot stands for the target.
    """

    def __init__(self, network: Network, width: int) -> None:
        self.source, self.target = network.terminals
        kind = np.min_scalar_type(2 << width)
        self.goal = kind.type(1 << width)
        self.own = np.array([1 << slot for slot in range(width)], kind)[:, None]
        self.start: States = np.zeros((width + 1, 1), kind)
        self.source_met = False

    def arrive(self, states: States, slot: int, node: int) -> None:
        states[slot] = self.own[slot] | (self.goal if node == self.target else 0)
        if node == self.source:
            states[-1] |= self.own[slot]
            self.source_met = True

    def join(self, states: States, u: int, v: int, all_met: bool) -> NDArray[np.bool_]:
        states |= (states & self.own[u] != 0) * states[v]
        # Links into what the source reaches, or out of what reaches the target, no longer matter.
        rows = states[:-1]
        alive = rows & self.own
        rows &= ~states[-1] | self.goal
        rows[:] = np.where(rows & self.goal != 0, self.goal, rows) | alive
        done: NDArray[np.bool_] = states[-1] & self.goal != 0
        return done

    def leave(self, states: States, slot: int) -> NDArray[np.bool_]:
        states[slot] = 0
        states &= ~self.own[slot]
        stranded: NDArray[np.bool_] = (states[-1] == 0) & self.source_met
        return stranded

    keys = staticmethod(_byte_keys)

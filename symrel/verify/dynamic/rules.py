"""The rules of docs/dynamic.md, for many copies of a tree at once.

Each fact is an integer with one bit for each copy. A chain follows one copy, and a simulation thousands.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from operator import and_, or_

from symrel.model.dynamic_gates import Dependency, InSequence, Mutex, PriorityAnd, PriorityOr, Rule, Spare
from symrel.model.structure import Gate, Network, Node, key_of
from symrel.verify.dynamic.tree import Tree
from symrel.verify.states import at_least_of, connected

# The facts are: a node's key, for its being down; and ("due", event), ("out of order", gate), ("uses", gate,
# input) and ("awake", input).
Facts = dict[Hashable, int]
Coin = Callable[[Dependency], int]  # This gives the copies in which a dependency acts, once it is triggered.


class Rules:
    """`nodes` are some of the tree's, each after its inputs. `every` has the bits of all the copies."""

    def __init__(self, tree: Tree, nodes: Sequence[Node], every: int) -> None:
        self._tree, self.every = tree, every
        self.events = [node for node in nodes if isinstance(node, str)]
        self._gates = [node for node in nodes if not isinstance(node, str | Rule)]
        self._spare_gates = [node for node in nodes if isinstance(node, Spare)]
        self._dependencies = [node for node in nodes if isinstance(node, Dependency)]
        self._sequences = [node for node in nodes if isinstance(node, InSequence)]
        self._mutexes = [node for node in nodes if isinstance(node, Mutex)]
        self._in_turn = tree.in_turn(self.events)
        self._seats: dict[Hashable, list[Hashable]] = {}
        for gate in self._spare_gates:
            for unit in map(key_of, gate.inputs):
                self._seats.setdefault(unit, []).append(("uses", id(gate), unit))

    def start(self, dead: Mapping[str, int], coin: Coin) -> Facts:
        """The facts once all that happens at t = 0 has happened. `dead` has the events that are due then."""
        facts: Facts = dict.fromkeys([*self.events, *map(id, self._gates)], 0)
        facts |= {("due", name): dead.get(name, 0) for name in self.events}
        facts |= {
            ("out of order", id(gate)): 0
            for gate in self._gates
            if isinstance(gate, PriorityAnd | PriorityOr)
        }
        facts |= {("awake", unit): 0 for unit in self._seats}
        for gate in self._spare_gates:
            facts |= {("uses", id(gate), key_of(unit)): 0 for unit in gate.inputs}
            facts["uses", id(gate), key_of(gate.inputs[0])] = self.every
        return self.settled(self._passed_on(facts, {}, coin), coin)

    def awake(self, facts: Facts, key: str | int) -> int:
        return facts.get(("awake", self._tree.homes.get(key)), self.every)

    def failing(self, facts: Facts, struck: Mapping[str, int], coin: Coin) -> tuple[Facts, int]:
        """The facts after one event has failed in each of some copies; and the copies where it could not."""
        later = self._passed_on(facts, struck, coin)
        if forbidden := self._forbidden(facts, later, struck):
            later = {fact: (later[fact] & ~forbidden) | (facts[fact] & forbidden) for fact in facts}
        return later, forbidden

    def settled(self, facts: Facts, coin: Coin) -> Facts:
        """The events that are due fail one at a time, until none is left that may."""
        busy = self.every
        while busy:
            idle, busy = busy, 0
            for name in self._in_turn:
                if wanted := facts["due", name] & ~facts[name] & idle:
                    facts, forbidden = self.failing(facts, {name: wanted}, coin)
                    busy |= wanted & ~forbidden
                    idle &= ~busy
        return facts

    def _passed_on(self, before: Facts, struck: Mapping[str, int], coin: Coin) -> Facts:
        facts = before | {name: before[name] | copies for name, copies in struck.items()}
        for gate in self._gates:
            facts[id(gate)] = self._down(gate, before, facts)
        for rule in self._dependencies:
            trigger = key_of(rule.inputs[0])
            if triggered := facts[trigger] & ~before[trigger]:
                acting = triggered & coin(rule)
                facts |= {("due", name): facts["due", name] | acting for name in rule.inputs[1:]}
        for name in self.events:
            facts["due", name] &= ~facts[name]
        self._wake(facts)
        return facts

    def _down(self, gate: Node, before: Facts, facts: Facts) -> int:
        assert not isinstance(gate, str)
        down = [facts[key_of(part)] for part in gate.inputs]
        if isinstance(gate, Gate):
            return at_least_of(len(down) - gate.low + 1, down, self.every)
        if isinstance(gate, Network):
            return self.every ^ connected(gate, {x: self.every ^ facts[x] for x in gate.inputs}, self.every)
        if isinstance(gate, Spare):
            return facts[id(gate)] | self._left_without(gate, facts)
        assert isinstance(gate, PriorityAnd | PriorityOr)
        new = [x & ~before[key_of(part)] for x, part in zip(down, gate.inputs, strict=True)]
        if isinstance(gate, PriorityAnd):
            wrong = [right & ~left for left, right in pairwise(down)]
            ties, fails = [left & right for left, right in pairwise(new)], reduce(and_, down)
        else:
            wrong, ties, fails = [x & ~down[0] for x in down[1:]], [x & new[0] for x in new[1:]], down[0]
        facts["out of order", id(gate)] |= reduce(or_, wrong + ties if gate.exclusive else wrong, 0)
        return fails & ~facts["out of order", id(gate)]

    def _left_without(self, gate: Spare, facts: Facts) -> int:
        """The gate goes on from an input that has failed. It returns the copies in which none was left."""
        searching = 0
        for unit in map(key_of, gate.inputs):
            in_use = reduce(or_, (facts[seat] for seat in self._seats[unit]))
            taken, lost = searching & ~facts[unit] & ~in_use, facts["uses", id(gate), unit] & facts[unit]
            facts["uses", id(gate), unit] ^= taken | lost
            searching ^= taken | lost
        return searching

    def _wake(self, facts: Facts) -> None:
        stirring = True
        while stirring:
            stirring = False
            for gate in reversed(self._spare_gates):
                for unit in map(key_of, gate.inputs):
                    if (
                        woken := facts["uses", id(gate), unit]
                        & self.awake(facts, id(gate))
                        & ~facts["awake", unit]
                    ):
                        facts["awake", unit] |= woken
                        stirring = True

    def _forbidden(self, before: Facts, later: Facts, struck: Mapping[str, int]) -> int:
        copies = 0
        for sequence in self._sequences:
            for left, right in pairwise(map(key_of, sequence.inputs)):
                copies |= later[right] & ~later[left]
                if isinstance(right, str):  # An event waits for its neighbour, and cannot fail with it.
                    copies |= struck.get(right, 0) & ~before[left]
        for mutex in self._mutexes:
            copies |= at_least_of(2, [later[key_of(part)] for part in mutex.inputs], self.every)
        return copies

"""What is left of a dynamic tree in one state: the elements that can still matter to its top.

Two states whose remainders are the same tree, but for the names, are one state. That drops what no longer
matters and counts like parts, the two reductions of Volk, Junges and Katoen, "Fast Dynamic Fault Tree
Analysis by Model Checking Techniques", IEEE Transactions on Industrial Informatics 14(1), 2018.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Hashable

from symrel.engine.dynamic.elements import NOBODY, Element, Elements, Kind
from symrel.engine.dynamic.failures import State, free_spares

_ANY_ORDER = (Kind.VOTE, Kind.MUTEX)
_NEVER_WOKEN = -2


class Labels:
    """A small number for each description of an element by itself, the same in all the states of a tree."""

    def __init__(self, elements: Elements) -> None:
        self._numbers: dict[Hashable, int] = {}
        self.fixed = [self.of((x.kind, x.exclusive, x.chance)) for x in elements]
        self.dormancies = [self.of(x.dormancy) for x in elements]
        self.lives = [[self.of(x.rates[done:]) for done in range(len(x.rates) or 1)] for x in elements]

    def of(self, description: Hashable) -> int:
        return self._numbers.setdefault(description, len(self._numbers))


class Remainder:
    """The top must still be open to both fates.

    Attributes:
        inputs: Each element that matters, with those of its inputs that do.
    """

    def __init__(self, elements: Elements, labels: Labels, state: State) -> None:
        self._elements, self._state, self._decided = elements, state, state.failed | state.safe
        self.inputs: dict[int, list[int]] = {}
        self._units: dict[int, list[int]] = {}
        self._takers: dict[int, list[int]] = {}
        self._homes: dict[int, int] = {}
        self._causes: dict[int, tuple[int, ...]] = {}
        self._collect()
        self._upwards = sorted(self.inputs)
        self._uses = Counter(part for parts in self.inputs.values() for part in parts)
        self._labels = {x: labels.of(self._description(x, labels)) for x in self._upwards}
        self._orders = [[x for x in order if x in self.inputs] for order in elements.orders]

    def _collect(self) -> None:
        waiting = [self._elements.top]
        while waiting:
            if (number := waiting.pop()) in self.inputs:
                continue
            element = self._elements[number]
            self.inputs[number] = self._open_inputs(number, element)
            waiting += self.inputs[number]
            if element.causes and not self._state.due >> number & 1:
                self._causes[number] = tuple(filter(self._may_act, element.causes))
                waiting += self._causes[number]
            waiting += filter(self._may_forbid, element.restrictions)
            if element.kind is Kind.SPARE:
                for unit in self.inputs[number][1:]:
                    waiting += () if unit in self._takers else self._takers_of(unit)
            if element.home != NOBODY and not self._state.awake >> element.home & 1:
                waiting += (takers := self._takers_of(element.home))
                self._homes[number] = element.home if takers else _NEVER_WOKEN

    def _open_inputs(self, number: int, element: Element) -> list[int]:
        if element.kind is Kind.SPARE:
            return self._units_of(number)
        if self._state.safe >> number & 1:
            return []
        # An input that can never fail holds up the later ones of a sequence for ever.
        gone = self._state.failed if element.kind is Kind.SEQUENCE else self._decided
        return [part for part in element.inputs if not gone >> part & 1]

    def _units_of(self, gate: int) -> list[int]:
        """The input that a spare gate uses, and then those that it may go on to."""
        if gate not in self._units:
            element, state = self._elements[gate], self._state
            later = [] if state.safe >> gate & 1 else free_spares(element, state.failed, state.using)
            self._units[gate] = [state.using[element.seat], *later]
        return self._units[gate]

    def _takers_of(self, unit: int) -> list[int]:
        if unit not in self._takers:
            gates = (x for x in self._elements[unit].parents if self._elements[x].kind is Kind.SPARE)
            working = (gate for gate in gates if not self._state.failed >> gate & 1)
            self._takers[unit] = [gate for gate in working if unit in self._units_of(gate)]
        return self._takers[unit]

    def _may_act(self, dependency: int) -> bool:
        trigger = self._elements[dependency].input_bits
        return bool(self._state.untried >> dependency & 1 or not self._decided & trigger)

    def _may_forbid(self, restriction: int) -> bool:
        rule = self._elements[restriction]
        if rule.kind is Kind.SEQUENCE:
            return (rule.input_bits & ~self._state.failed).bit_count() > 1
        return bool(rule.input_bits & ~self._decided)

    def _description(self, number: int, labels: Labels) -> Hashable:
        element, state = self._elements[number], self._state
        if element.kind is Kind.EVENT:
            life = labels.lives[number][0 if element.seat == NOBODY else state.phases[element.seat]]
            dormancy = labels.dormancies[number] if number in self._homes else NOBODY
            chance = labels.fixed[number] if state.untried >> number & 1 else NOBODY
            return life, dormancy, chance, state.due >> number & 1
        if state.safe >> number & 1 and element.kind is not Kind.SPARE:
            return "safe"
        if element.kind in _ANY_ORDER:
            return labels.fixed[number], element.needed - sum(state.failed >> x & 1 for x in element.inputs)
        return (labels.fixed[number],)

    def key(self) -> bytes:
        """The remainder in full, in an order that goes by the shapes of its parts and not by their names.

        Where shapes are equal the names do decide. That may leave two like states apart, but never joins two
        that differ.
        """
        place = self._places(self._shapes())
        rows: list[int] = []
        for number in place:
            element, home = self._elements[number], self._homes.get(number, NOBODY)
            inputs = [place[part] for part in self.inputs[number]]
            rows += (self._labels[number], place.get(home, home), len(inputs))
            rows += sorted(inputs) if element.kind in _ANY_ORDER else inputs
            if element.dependents:
                dependents = sorted(place[x] for x in element.dependents if x in place)
                rows += (len(dependents), *dependents)
        for order in self._orders:
            rows += (NOBODY, *(place[event] for event in order))
        return array("i", rows).tobytes()

    def _shapes(self) -> dict[int, int]:
        shapes: dict[int, int] = {}
        for number in self._upwards:
            below = [shapes[part] for part in self.inputs[number]]
            if self._elements[number].kind in _ANY_ORDER:
                below.sort()
            causes = len(self._causes.get(number, ()))
            shapes[number] = hash((self._labels[number], self._uses[number], causes, *below))
        return shapes

    def _places(self, shapes: dict[int, int]) -> dict[int, int]:
        """The elements as a walk from the top meets them, and then from each that no gate uses."""
        place: dict[int, int] = {}

        def walk(root: int) -> None:
            waiting = [root]
            while waiting:
                if (number := waiting.pop()) not in place:
                    place[number] = len(place)
                    parts, any_order = self.inputs[number], self._elements[number].kind in _ANY_ORDER
                    waiting += sorted(parts, key=shapes.__getitem__) if any_order else parts

        def rank(root: int) -> tuple[int, list[int]]:
            return shapes[root], sorted(place.get(x, NOBODY) for x in self._elements[root].dependents)

        walk(self._elements.top)
        for root in sorted((x for x in self._upwards if x not in place and not self._uses[x]), key=rank):
            walk(root)
        return place

    def counts(self) -> dict[int, int]:
        """The elements that stand for the others, each with how many it stands for.

        Two inputs of a vote are twins if they are alike all the way down, and share just the same parts with
        the rest. Exchanging them changes nothing, so only the first need be followed.
        """
        kinds, counts = self._kinds(), dict[int, int]()
        for number in reversed(self._upwards):
            if self._uses[number] != 1 or number == self._elements.top:
                counts[number] = 1
            if number not in counts:
                continue
            twins: dict[Hashable, list[int]] = {}
            for part in self.inputs[number]:
                twins.setdefault(
                    kinds[part] if self._elements[number].kind in _ANY_ORDER else part, []
                ).append(part)
            for first, *others in twins.values():
                counts[first] = counts[number] * (1 + len(others))
        return counts

    def _kinds(self) -> dict[int, int]:
        """Equal for twins. What anything but its one gate refers to is like nothing else."""
        singled_out = {self._elements.top, *(event for order in self._orders for event in order)}
        singled_out.update(home for number, home in self._homes.items() if home != number)
        kinds: dict[int, int] = {}
        numbers: dict[Hashable, int] = {}
        for number in self._upwards:
            kind: Hashable = number
            if self._uses[number] == 1 and number not in singled_out:
                below = [kinds[part] for part in self.inputs[number]]
                if self._elements[number].kind in _ANY_ORDER:
                    below.sort()
                home = self._homes.get(number, NOBODY)
                kind = (self._labels[number], home == number or (home,), self._causes.get(number), *below)
            kinds[number] = numbers.setdefault(kind, len(numbers))
        return kinds

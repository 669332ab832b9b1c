"""What the failure of one event does to a dynamic tree. docs/dynamic.md states the rules."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from typing import NamedTuple

from symrel.engine.dynamic.elements import NOBODY, Element, Elements, Kind, bits_of


class State(NamedTuple):
    """A tree at one moment. Each integer is a set of elements.

    Attributes:
        safe: The gates that can no longer fail.
        awake: The inputs of spare gates that have been woken.
        due: The events that must fail now, or as soon as no restriction forbids it.
        untried: The dependencies and fixed probabilities whose chance is yet to be taken.
        using: For each spare gate, the input that it uses.
        phases: For each event that has several, how many it has been through.
    """

    failed: int
    safe: int
    awake: int
    due: int
    untried: int
    using: tuple[int, ...]
    phases: tuple[int, ...]


def first_state(elements: Elements) -> State:
    chances = (number for number, x in enumerate(elements) if x.kind is Kind.EVENT and x.chance != 0)
    primaries = tuple(elements[gate].inputs[0] for gate in elements.spare_gates)
    step = _Step(elements, State(0, 0, 0, 0, bits_of(chances), primaries, (0,) * len(elements.phased)))
    for gate in elements.spare_gates:
        if elements[gate].home == NOBODY:
            step.wake(elements[gate].inputs[0])
    step.pass_on(number for number, x in enumerate(elements) if x.kind is Kind.VOTE)  # Some are constants.
    return step.state()


def after_failure(elements: Elements, state: State, event: int) -> State | None:
    """None if a restriction forbids the failure."""
    if elements[event].preceding & ~state.failed:
        return None
    step = _Step(elements, state)
    step.failed |= 1 << event
    return step.state() if step.pass_on(elements[event].parents) else None


def free_spares(element: Element, failed: int, using: tuple[int, ...] | list[int]) -> list[int]:
    """The inputs that a spare gate could go on to, in their order."""
    later = element.inputs[element.inputs.index(using[element.seat]) + 1 :]
    return [unit for unit in later if not failed >> unit & 1 and unit not in using]


class _Step:
    """One failure on its way up. A gate is looked at only after all its inputs."""

    def __init__(self, elements: Elements, before: State) -> None:
        self._elements, self._before = elements, before
        self.failed, self._safe, self._awake, self._due, self._untried = before[:5]
        self._using = list(before.using)

    def state(self) -> State:
        due = self._due & ~self.failed
        using = tuple(self._using)
        return State(self.failed, self._safe, self._awake, due, self._untried, using, self._before.phases)

    def pass_on(self, numbers: Iterable[int]) -> bool:
        """False if the failure breaks a restriction."""
        waiting, last = sorted(numbers), NOBODY
        while waiting:
            if (number := heapq.heappop(waiting)) == last or (self.failed | self._safe) >> number & 1:
                continue
            element, last = self._elements[number], number
            if self._is_broken(element):
                return False
            if element.kind is Kind.DEPENDENCY:
                self._trigger(number, element)
            elif (fails := self._fate_of(element)) is not None:
                if fails:
                    self.failed |= 1 << number
                else:
                    self._safe |= 1 << number
                for parent in element.parents:
                    heapq.heappush(waiting, parent)
        return True

    def _is_broken(self, rule: Element) -> bool:
        if rule.kind is Kind.MUTEX:
            return (self.failed & rule.input_bits).bit_count() > 1
        return rule.kind is Kind.SEQUENCE and not self._in_order(rule)

    def _in_order(self, element: Element) -> bool:
        """Whether the inputs that have failed are the first ones."""
        count = (self.failed & element.input_bits).bit_count()
        return all(self.failed >> part & 1 for part in element.inputs[:count])

    def _trigger(self, number: int, dependency: Element) -> None:
        if not self.failed & dependency.input_bits:
            return
        if dependency.chance == 1:
            self._due |= bits_of(dependency.dependents)
        else:
            self._untried |= 1 << number

    def _fate_of(self, gate: Element) -> bool | None:
        """True if it fails now, False if it never will, and None if that is still open."""
        if gate.kind is Kind.VOTE:
            return self._vote(gate)
        if gate.kind is Kind.PAND:
            return self._priority_and(gate)
        if gate.kind is Kind.POR:
            return self._priority_or(gate)
        return self._spare(gate) if gate.kind is Kind.SPARE else None

    def _vote(self, gate: Element) -> bool | None:
        if sum(self.failed >> part & 1 for part in gate.inputs) >= gate.needed:
            return True
        return False if sum(not self._safe >> part & 1 for part in gate.inputs) < gate.needed else None

    def _is_tied(self, gate: Element) -> bool:
        return gate.exclusive and (self.failed & ~self._before.failed & gate.input_bits).bit_count() > 1

    def _priority_and(self, gate: Element) -> bool | None:
        if self._safe & gate.input_bits or self._is_tied(gate) or not self._in_order(gate):
            return False
        return True if self.failed & gate.input_bits == gate.input_bits else None

    def _priority_or(self, gate: Element) -> bool | None:
        if self.failed >> gate.inputs[0] & 1:
            return not self._is_tied(gate)
        return False if self.failed & gate.input_bits or self._safe >> gate.inputs[0] & 1 else None

    def _spare(self, gate: Element) -> bool | None:
        if self.failed >> self._using[gate.seat] & 1:
            self._using[gate.seat] = next(iter(free_spares(gate, self.failed, self._using)), NOBODY)
            if self._using[gate.seat] == NOBODY:
                return True
            if gate.home == NOBODY or self._awake >> gate.home & 1:
                self.wake(self._using[gate.seat])
        return False if self._safe >> self._using[gate.seat] & 1 else None

    def wake(self, unit: int) -> None:
        """The spare gates in a module that wakes go on to wake what they use."""
        for woken in (units := [unit]):
            if woken != NOBODY and not self._awake >> woken & 1:
                self._awake |= 1 << woken
                units += (self._using[self._elements[gate].seat] for gate in self._elements[woken].sleepers)

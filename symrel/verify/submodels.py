"""The verifier's own definition of each kind of sub-model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from mpmath import mp
from sympy import Expr

from symrel.algebra.record import Record
from symrel.model.structure import (
    DynamicGate,
    Gate,
    Link,
    Network,
    Node,
    SubmodelRecord,
    at_least,
    bottom_up,
    key_of,
)
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.registry import definition_of
from symrel.verify.states import Chances, ExactStructure, Keep, Number, chance_of_at_least

_MOST_COUNTED = 200
_MOST_TERMS = 5_000
_MOST_SIMULATED = 20_000
_OWN = ""  # No component has this name.


class SubmodelDefinition(ABC):
    """A sub-model whose record holds numbers alone. `kind` is the kind of that record."""

    kind: ClassVar[str]

    def __init__(self, record: SubmodelRecord) -> None:
        self.record = record

    @abstractmethod
    def probability(self, p: Chances, keep: Keep) -> Number:
        """The probability that it works, given those of its components."""

    @abstractmethod
    def probability_with(self, own: Chances, p: Chances, keep: Keep) -> Number:
        """The same where the components of one innermost copy have the probabilities `own`."""

    @abstractmethod
    def units(self) -> tuple[Node, Mapping[str, str]]:
        """Plain gates over its units, and the component that stands for each unit."""


class Identical(SubmodelDefinition):
    """At least k of n like parts work."""

    kind = "identical"

    @cached_property
    def _part(self) -> SubmodelDefinition | ExactStructure:
        part = self.record.part
        if isinstance(part, SubmodelRecord):
            return submodel_of(part)
        if (states := ExactStructure.of(part)) is None:
            raise OutOfReach("the part is too large to enumerate")
        return states

    def probability(self, p: Chances, keep: Keep) -> Number:
        return _at_least(int(self.record["k"]), int(self.record["n"]), self._part.probability(p, keep), keep)

    def probability_with(self, own: Chances, p: Chances, keep: Keep) -> Number:
        n, k, part = int(self.record["n"]), int(self.record["k"]), self._part
        other = part.probability(p, keep)
        if isinstance(part, SubmodelDefinition):
            works = part.probability_with(own, p, keep)
        else:
            works = part.probability(own, keep)
        return works * _at_least(k - 1, n - 1, other, keep) + (1 - works) * _at_least(k, n - 1, other, keep)

    def units(self) -> tuple[Node, Mapping[str, str]]:
        if unit_count(self.record) > _MOST_SIMULATED:
            raise OutOfReach("this system has too many components to simulate")
        part, numbers = self.record.part, range(1, self.record["n"] + 1)
        if isinstance(part, SubmodelRecord):
            part, inner = submodel_of(part).units()
        else:
            inner = {name: name for name in bottom_up(part) if isinstance(name, str)}
        units = {f"{unit}_{number}": component for number in numbers for unit, component in inner.items()}
        return at_least(int(self.record["k"]), (_renamed(part, f"_{number}") for number in numbers)), units


class Indexed(Identical):
    """The same gate. Its parts differ in their laws alone, which `sizes.py` gives them."""

    kind = "indexed"

    def probability(self, p: Chances, keep: Keep) -> Number:
        raise OutOfReach("unlike parts must be listed one by one")


def _at_least(k: int, n: int, x: Number, keep: Keep) -> Number:
    """The probability that at least k of n work, each with the probability x."""
    if n <= _MOST_COUNTED:
        return chance_of_at_least(k, [x] * n, keep)
    # The binomial sum runs over the shorter side of k.
    side = range(k, n + 1) if 2 * k > n else range(k)
    if len(side) > _MOST_TERMS:
        raise OutOfReach("too many terms")
    total = mp.fsum(mp.binomial(n, j) * x**j * (1 - x) ** (n - j) for j in side)
    return total if 2 * k > n else 1 - total


@dataclass(frozen=True)
class SingledOut:
    """A sub-model in which one unit of the component `name` goes by the name `_OWN`."""

    submodel: SubmodelDefinition
    name: str

    def probability(self, p: Chances, keep: Keep) -> Number:
        return self.submodel.probability_with({**p, self.name: p[_OWN]}, p, keep)


def without_listing(problem: Problem) -> tuple[Problem, SubmodelDefinition | SingledOut] | None:
    """A problem in numbers with its sub-model; or None where the units in there are better listed."""
    assert isinstance(problem.structure, SubmodelRecord)
    submodel, names = submodel_of(problem.structure), problem.components
    if not names:
        return problem, submodel
    if unit_count(problem.structure) <= _MOST_COUNTED:
        return None
    if problem.every_unit:
        return None if problem.count else (problem, submodel)
    if len(names) > 1:
        return None
    laws = {**problem.laws, _OWN: problem.laws[names[0]]}
    return replace(problem, laws=laws, components=(_OWN,)), SingledOut(submodel, names[0])


def _renamed(structure: Node, ending: str) -> Node:
    """A copy of a structure that shares no component with it."""
    made: dict[str | int, Node] = {}
    for node in bottom_up(structure):
        if isinstance(node, Gate | DynamicGate):
            made[id(node)] = replace(node, inputs=tuple(made[key_of(x)] for x in node.inputs))
        elif isinstance(node, Network):
            links = tuple(
                Link(x.start, x.end, x.component and x.component + ending, x.two_way) for x in node.links
            )
            made[id(node)] = replace(node, labels=tuple(x + ending for x in node.labels), links=links)
        else:
            made[key_of(node)] = f"{node}{ending}"
    return made[key_of(structure)]


def levels_of(structure: object) -> list[SubmodelRecord]:
    """The sub-models that lie inside one another, from the outside in."""
    return [structure, *levels_of(structure.part)] if isinstance(structure, SubmodelRecord) else []


def unit_count(record: SubmodelRecord) -> Expr:
    if isinstance(record.part, SubmodelRecord):
        return record["n"] * unit_count(record.part)
    return record["n"] * sum(isinstance(node, str) for node in bottom_up(record.part))


def with_units(problem: Problem) -> Problem:
    """A problem in numbers with its sub-model as plain gates, if it asks about the units in there."""
    if not (isinstance(problem.structure, Record) and problem.components):
        return problem
    return listed(problem)


def listed(problem: Problem) -> Problem:
    """A problem whose sub-model has numbers for its sizes, with that as plain gates."""
    assert isinstance(problem.structure, Record)
    structure, component_of = submodel_of(problem.structure).units()
    laws = {unit: problem.laws[name] for unit, name in component_of.items()}
    units: dict[str, list[str]] = {name: [] for name in problem.laws}
    for unit, name in component_of.items():
        units[name].append(unit)
    dependences = tuple(binding_units(dependence, units) for dependence in problem.dependences)
    plain = replace(problem, structure=structure, laws=laws, dependences=dependences)
    if not problem.every_unit:
        return replace(plain, components=tuple(units[name].pop() for name in problem.components))
    chosen = tuple(unit for name in problem.components for unit in units[name])
    increments = dict(zip(problem.components, problem.values, strict=False))
    values = tuple(increments[component_of[unit]] for unit in chosen) if increments else ()
    return replace(plain, components=chosen, values=values)


def binding_units(dependence: Record, units: Mapping[str, list[str]]) -> Record:
    components = tuple(unit for name in dependence.components for unit in units[name])
    parts = tuple(binding_units(part, units) for part in dependence.parts)
    return replace(dependence, components=components, parts=parts)


def submodel_of(record: Record) -> SubmodelDefinition:
    found: SubmodelDefinition = definition_of(record.kind, "symrel.verify", SubmodelDefinition)(record)
    return found

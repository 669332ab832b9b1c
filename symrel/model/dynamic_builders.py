"""The functions that build dynamic fault trees. Like the gates of such a tree, they speak of failures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sympy import S

from symrel.errors import ModelError
from symrel.model.builders import NameOrSystem, combined, series
from symrel.model.dynamic_gates import (
    Aside,
    Dependency,
    Dormant,
    InSequence,
    Mutex,
    Order,
    PriorityAnd,
    PriorityOr,
    Spare,
)
from symrel.model.structure import DynamicGate, Node, is_series, with_equal_gates_joined
from symrel.model.system import System
from symrel.syntax.values import ValueReader


def pand(*parts: NameOrSystem, exclusive: bool = False) -> System:
    """Priority AND: fails when all its parts have failed, from the first to the last.

    Args:
        parts: Names of components, or other systems.
        exclusive: Whether parts that fail by one and the same event count as out of order.

    >>> sr.unreliability(sr.pand("switch", "pump").given(sr.Exponential(rate="lambda")))
    1/2 - exp(-lambda*t) + exp(-2*lambda*t)/2
    """
    return _gate(PriorityAnd, parts, exclusive=exclusive)


def por(*parts: NameOrSystem, exclusive: bool = False) -> System:
    """Priority OR: fails when its first part fails, unless another part has failed before.

    Args:
        parts: Names of components, or other systems.
        exclusive: Whether another part that fails by the same event counts as having failed before.

    >>> sr.unreliability(sr.por("leak", "shutdown").given(sr.Exponential(rate="lambda")))
    1/2 - exp(-2*lambda*t)/2
    """
    return _gate(PriorityOr, parts, exclusive=exclusive)


def spare(*parts: NameOrSystem, dormancy: object = 0) -> System:
    """A spare gate: uses its first part, and then each later one that works and that no other gate has taken.

    Args:
        parts: Names of components, or systems that wait and run as a whole. Other gates may share the spares.
        dormancy: The factor on the failure rate of a spare that waits: 0 is cold, and 1 is hot. A mapping
            gives some components a factor each, and leaves the others cold.

    >>> both = sr.series(sr.spare("left", "shared"), sr.spare("right", "shared"))
    >>> sr.mttf(both.given(sr.Exponential(rate="lambda")))
    1/lambda
    """
    if not isinstance(dormancy, Mapping):
        return _gate(Spare, parts, dormancy)
    gate = _gate(Spare, parts, 0)
    return series(gate, *(dormant(gate.component(name), dormancy=x) for name, x in dormancy.items()))


def fdep(trigger: NameOrSystem, *dependents: NameOrSystem) -> System:
    """A functional dependency: a rule by which the trigger's failure at once fails some components.

    Like every rule, it has no output, and goes in series with the structure that it acts on.

    Args:
        trigger: The name of a component, or a system.
        dependents: The names of the components.

    >>> sr.reliability(sr.series(sr.parallel("a", "b"), sr.fdep("power", "a", "b")).given("p"))
    2*p^2 - p^3
    """
    return _gate(Dependency, (trigger, *dependents))


def pdep(trigger: NameOrSystem, *dependents: NameOrSystem, probability: object) -> System:
    """A probabilistic dependency: a rule by which the trigger's failure may fail some components.

    Args:
        trigger: The name of a component, or a system.
        dependents: The names of the components.
        probability: The chance that all of them then fail. Otherwise none does.

    >>> sr.reliability(sr.series("disk", sr.pdep("fan", "disk", probability="c")))
    p_disk*(1 - c*(1 - p_fan))
    """
    return _gate(Dependency, (trigger, *dependents), probability)


def seq(*parts: NameOrSystem) -> System:
    """A sequence enforcer: a rule by which no part can fail before those on its left.

    Args:
        parts: Names of components, or other systems.

    >>> sr.mttf(sr.series("leak", sr.seq("crack", "leak")).given(sr.Exponential(rate="lambda")))
    2/lambda
    """
    return _gate(InSequence, parts)


def mutex(*parts: NameOrSystem) -> System:
    """Mutual exclusion: a rule by which, once one part has failed, the others cannot.

    Args:
        parts: Names of components, or other systems.

    >>> valve = sr.series("stuck_open", sr.mutex("stuck_open", "stuck_shut"))
    >>> sr.unreliability(valve.given(sr.Exponential(rate="lambda")))
    1/2 - exp(-2*lambda*t)/2
    """
    return _gate(Mutex, parts)


def dormant(*parts: NameOrSystem, dormancy: object) -> System:
    return _gate(Dormant, parts, dormancy)


def order(*parts: NameOrSystem) -> System:
    return _gate(Order, parts)


def aside(*parts: NameOrSystem) -> System:
    return _gate(Aside, parts)


def _gate(
    kind: type[DynamicGate], parts: Sequence[NameOrSystem], value: object = S.One, exclusive: object = False
) -> System:
    if not isinstance(exclusive, bool):
        raise ModelError(f"exclusive must be True or False, not {exclusive!r}")
    system, reader = combined(kind.word, 1, parts), ValueReader()
    inputs = tuple(map(_unwrapped, system.structure.inputs))  # type: ignore[union-attr]
    gate = kind(inputs, reader.read_constant(value, f"the {kind.keyword}"), exclusive)
    structure = with_equal_gates_joined(gate)
    return replace(system, structure=structure, notation=system.notation | reader.notation, memo={}).checked()


def _unwrapped(node: Node) -> Node:
    """A component that was given its law as a system by itself is still that component."""
    while not isinstance(node, str) and is_series(node) and len(node.inputs) == 1:
        node = node.inputs[0]
    return node

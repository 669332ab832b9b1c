"""What makes a dynamic fault tree ill-formed.

The conditions are those of Junges, Guck, Katoen and Stoelinga, "Uncovering Dynamic Fault Trees", DSN 2016.
"""

from collections.abc import Sequence

from symrel.errors import ModelError
from symrel.model.describe import describe
from symrel.model.dynamic_gates import Dependency, Order, Restriction, Spare, without_output
from symrel.model.structure import DynamicGate, Node, bottom_up, is_series, key_of


class IllFormed(ModelError):
    """A fault of one gate. A reader of files finds the line from the gate's `label`."""

    label = ""


def called(node: Node) -> str:
    """A node as a message names it."""
    if isinstance(node, str):
        return repr(node)
    if isinstance(node, DynamicGate) and node.label:
        return f"the {node.name} gate {node.label!r}"
    return describe(node)


def ill_formed(gate: DynamicGate, fault: str) -> IllFormed:
    error = IllFormed(f"{called(gate)} {fault}")
    error.label = gate.label
    return error


def require_well_formed(root: Node) -> None:
    """These faults stay, whatever the structure is made a part of."""
    nodes = bottom_up(root)
    _require_rules_in_series(root, nodes)
    for gate in nodes:
        if isinstance(gate, DynamicGate):
            _require_fitting_inputs(gate)
    _require_one_order([node for node in nodes if isinstance(node, Order)])
    spares = [node for node in nodes if isinstance(node, Spare)]
    _require_own_primaries(spares)
    _require_separate_inputs(spares)


def require_output(root: Node) -> None:
    if key_of(root) in without_output(root):
        raise ModelError(
            f"{called(root)} is a rule, and never fails; put it in series with the structure that it acts "
            "on, as in (a | b) & seq(a, b)"
        )


def _require_rules_in_series(root: Node, nodes: Sequence[Node]) -> None:
    silent = without_output(root)
    for node in nodes:
        if isinstance(node, str) or is_series(node):
            continue
        for part in node.inputs:
            if key_of(part) in silent:
                raise ModelError(
                    f"{called(part)} is a rule, and has no output for another gate to take; put it in series "
                    "with the structure that it acts on, as in (a | b) & seq(a, b)"
                )


def _require_fitting_inputs(gate: DynamicGate) -> None:
    seen: set[str | int] = set()
    for part in gate.inputs:
        if key_of(part) in seen:
            raise ill_formed(gate, f"has {called(part)} twice")
        seen.add(key_of(part))
    if isinstance(gate, Dependency | Restriction | Order) and len(gate.inputs) < 2:
        raise ill_formed(gate, "needs at least two inputs")
    if isinstance(gate, Dependency) and not all(isinstance(part, str) for part in gate.inputs[1:]):
        raise ill_formed(gate, "can fail only basic events, and no gate; list the events themselves")
    if isinstance(gate, Order) and not all(isinstance(part, str) for part in gate.inputs):
        raise ill_formed(gate, "takes only basic events, since a gate fails with its inputs")


def _require_one_order(orders: Sequence[Order]) -> None:
    seen: set[Node] = set()
    for order in orders:
        if twice := [name for name in order.inputs if name in seen]:
            raise ModelError(f"{twice[0]!r} is in two orders; list all the events in one")
        seen.update(order.inputs)


def _require_own_primaries(spares: Sequence[Spare]) -> None:
    users: dict[str | int, Spare] = {}
    for gate in spares:
        if (other := users.setdefault(key_of(gate.inputs[0]), gate)) is not gate:
            raise ill_formed(
                gate,
                f"starts with the same part as {called(other)}, and a part serves one gate at a time; give "
                "each a primary of its own, and let one trigger fail both with an fdep",
            )


def _require_separate_inputs(spares: Sequence[Spare]) -> None:
    """With no part under two inputs, one failure never sends two gates after the same spare."""
    owners: dict[str | int, Node] = {}
    for gate in spares:
        for unit in gate.inputs:
            waiting = [unit]
            while waiting:
                node = waiting.pop()
                if key_of(node) not in owners:
                    owners[key_of(node)] = unit
                    waiting += () if isinstance(node, str | Spare) else node.inputs
                elif key_of(owners[key_of(node)]) != key_of(unit):
                    raise ill_formed(
                        gate,
                        f"has an input that overlaps another input of a spare gate: {called(node)} is in "
                        "both, and cannot run in one while it waits in the other; give each its own event, "
                        "and let one trigger fail both with an fdep",
                    )

"""Spares: the structure in which one unit runs and the others wait."""

from collections.abc import Iterable

from symrel.algebra.conditions import NON_NEGATIVE, PROBABILITY, Condition
from symrel.errors import ModelError
from symrel.model.structure import Node, Standby, bottom_up, components_of, key_of


def standbys_in(root: Node) -> tuple[Standby, ...]:
    return tuple(node for node in bottom_up(root) if isinstance(node, Standby))


def conditions_of(standbys: Iterable[Standby]) -> list[Condition]:
    found = []
    for group in standbys:
        found.append(Condition(group.dormancy, NON_NEGATIVE, "the dormancy"))
        found.append(Condition(group.switch, PROBABILITY, "the chance that a switch-over succeeds"))
    return list(dict.fromkeys(found))


def require_separate_units(standbys: Iterable[Standby]) -> None:
    """A component waits or runs with one unit of one standby."""
    seen: set[str] = set()
    for group in standbys:
        if len(set(map(key_of, group.inputs))) < len(group.inputs):
            raise ModelError("a standby has the same unit twice; give each spare a name of its own")
        for unit in group.inputs:
            if standbys_in(unit):
                raise ModelError("a standby cannot lie inside a unit of another; list all the spares in one")
            if twice := seen.intersection(names := components_of(unit)):
                raise ModelError(f"{min(twice)!r} is in two units of a standby, or in two standbys")
            seen.update(names)

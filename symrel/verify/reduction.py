"""A system with repair, spares or common causes, as one of independent components."""

from __future__ import annotations

from dataclasses import replace

from symrel.algebra.record import Record
from symrel.model.structure import Gate, all_of, components_of
from symrel.verify.common_causes import Group, over_events
from symrel.verify.laws.repairable import Repairable
from symrel.verify.layout import Layout
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.quantities.definition import quantity_of


def reduced(problem: Problem) -> Layout:
    layout = with_cause_events(Layout.of(problem))
    if quantity_of(problem.quantity).to_first_failure and any(x.restored for x in layout.laws.values()):
        layout = _to_first_failure(layout)
    if not layout.is_independent:
        raise OutOfReach("the order of events matters")
    return layout


def _to_first_failure(layout: Layout) -> Layout:
    gate = all_of([layout.structure]) if isinstance(layout.structure, str) else layout.structure
    if not (
        isinstance(gate, Gate)
        and gate.low == len(gate.inputs)
        and all(isinstance(x, str) for x in gate.inputs)
    ):
        raise OutOfReach("the order of events matters")
    return replace(layout, laws={name: law.first_life() for name, law in layout.laws.items()})


def with_cause_events(layout: Layout) -> Layout:
    """The layout with each event as a component, where the members neither wait nor are repaired."""
    if not layout.groups:
        return layout
    assert layout.structure is not None and not isinstance(layout.structure, Record)
    laws, needs = dict(layout.laws), dict[str, list[str]]()
    kept = tuple(group for group in layout.groups if _needs_a_chain(group, layout))
    for group in (group for group in layout.groups if group not in kept):
        needs |= {name: [] for name in group.members}
        for event in group.events:
            # No component's name holds a line break.
            laws[name := "\n".join(["event", *event.struck])] = group.law_of(event, layout.laws)
            for member in event.struck:
                needs[member].append(name)
    laws = {name: law for name, law in laws.items() if name not in needs}
    return replace(layout, structure=over_events(layout.structure, needs), laws=laws, groups=kept)


def _needs_a_chain(group: Group, layout: Layout) -> bool:
    waiting = {name for standby in layout.standbys for name in components_of(standby)}
    laws = {name: layout.laws[name] for name in group.members}
    return any(isinstance(law, Repairable) or (law.timed and name in waiting) for name, law in laws.items())

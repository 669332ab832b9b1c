"""Common causes as a rewriting: each member becomes a series of the independent events that can fail it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.names import t
from symrel.engine.frontier import network_diagram
from symrel.errors import ModelError, listing
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.law import Law
from symrel.laws.mixture import Mixture
from symrel.model.common_causes import CauseGroup, CommonCauses
from symrel.model.structure import Network, Node, all_of, at_least, constant, rewritten
from symrel.model.system import System, as_system


def require_like_members(group: CauseGroup, laws: Mapping[str, Law]) -> None:
    first, *others = group.members
    for name in others:
        if type(laws[name]) is not type(laws[first]) or laws[name].first_life() != laws[first].first_life():
            raise ModelError(
                f"the members of a common cause must fail by the same law, but {first!r} has "
                f"{laws[first].summary()} and {name!r} has {laws[name].summary()}"
            )
    if group.splits_probability and laws[first].has_states:
        raise ModelError(
            f"{first!r} is repaired or tested, so its rate can be split, but not its probability"
        )


def needs_chain(group: CauseGroup, system: System) -> bool:
    """Whether what an event does depends on the order of events, as it does among repairs and spares."""
    return any(system.all_laws[name].needs_crew or name in system.in_standby for name in group.members)


def with_cause_events(system: System, groups: Sequence[CauseGroup], with_laws: bool = True) -> System:
    """The system with the events of these groups as components. Without `with_laws`, it has no laws."""
    laws = dict(system.all_laws) if with_laws else {}
    taken, causes = set(system.components), {name: list[str]() for x in groups for name in x.members}
    for group in groups:
        for struck, share in group.events():
            event = struck[0] if len(struck) == 1 else unused(f"[{' '.join(struck)}]", taken)
            for name in struck:
                causes[name].append(event)
            if with_laws:
                laws[event] = _law_of_event(group, share, [system.all_laws[name] for name in struck])
    members = {name: all_of(events) for name, events in causes.items()}

    def change(_: Node, node: Node) -> Node:
        if isinstance(node, Network) and not members.keys().isdisjoint(node.inputs):
            return network_as_gates(node, members)
        return members.get(node, node) if isinstance(node, str) else node

    left = tuple(group for group in system.cause_groups if group not in groups)
    dependences = system.without(CommonCauses).dependences + ((CommonCauses(left),) if left else ())
    bare = replace(system, structure=rewritten(system.structure, change), dependences=dependences, memo={})
    return replace(bare, laws={name: laws[name] for name in bare.components if name in laws})


def unused(name: str, taken: set[str]) -> str:
    """A name for a new component, which is then taken too."""
    while name in taken:
        name += "'"
    taken.add(name)
    return name


def _law_of_event(group: CauseGroup, share: Expr, struck: Sequence[Law]) -> Law:
    law = struck[0]
    if not law.timed:
        return FailsWith(share * (1 - law.survival(t)))
    if group.splits_probability:
        return Mixture([law, Survival(sympy.S.One)], [share])
    if (event := law.share_of_hazard(share, struck)) is None:
        raise ModelError(
            f"the common causes of {listing(group.members, 4)} split a constant or Weibull hazard, which "
            f'{law.summary()} has not; split="probability" splits the probability of failure instead'
        )
    return event


def network_as_gates(network: Network, members: Mapping[str, Node]) -> Node:
    """A link can be only one component, so the network becomes the gates of its decision diagram."""
    names, diagram = network_diagram(network)
    gates: list[Node] = [constant(bool(leaf)) for leaf in diagram.leaves]
    for level, high, low in diagram.rows():
        gates.append(
            at_least(1, [all_of([members.get(names[level], names[level]), gates[high]]), gates[low]])
        )
    return gates[diagram.root]


def common_cause_events(system: System) -> System:
    """The same system over the independent events of its common causes, for importance measures.

    A member's own event keeps its name, and one that several share is named after them.

    Args:
        system: A system with common causes among components that are neither repaired nor in a standby.

    >>> pair = sr.parallel("a", "b").given(sr.FailsWith("q")).common_cause(["a", "b"], beta="beta")
    >>> sr.common_cause_events(pair).components
    ('a', '[a b]', 'b')
    """
    subject = as_system(system)
    for group in subject.cause_groups:
        require_like_members(group, subject.all_laws)
        if needs_chain(group, subject):
            raise ModelError(
                f"the common causes of {listing(group.members, 4)} are no independent events, since what "
                "they do depends on the order of repairs or switch-overs"
            )
    return with_cause_events(subject, subject.cause_groups) if subject.cause_groups else subject

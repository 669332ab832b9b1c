"""The events of a common-cause group, and the share that each takes of a member's rate or probability.

The shares are those of Mosleh, Rasmuson and Marshall, NUREG/CR-5485, appendix A.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sympy import Expr, S

from symrel.algebra.record import Record
from symrel.errors import SymrelError
from symrel.model.structure import Link, Network, Node, all_of, rewritten
from symrel.verify.laws.cause_events import HazardShare, ProbabilityShare
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.numerics import is_zero
from symrel.verify.problem import OutOfReach


class Event(NamedTuple):
    struck: tuple[str, ...]
    share: Expr


@dataclass(frozen=True)
class Group:
    """`events` are those whose share is not 0, a member's own among them."""

    members: tuple[str, ...]
    events: tuple[Event, ...]
    splits_probability: bool

    @classmethod
    def of(cls, record: Record) -> Group:
        members = record.components
        factors = [value for name, value in record.values if name.startswith("factor_")]
        shares = enumerate(shares_of(record.kind, factors, len(members)), 1)
        events = (
            Event(struck, share)
            for k, share in shares
            if not is_zero(share)
            for struck in itertools.combinations(members, k)
        )
        return cls(members, tuple(events), record["splits_probability"] != 0)

    @property
    def own_share(self) -> Expr:
        return next((event.share for event in self.events if len(event.struck) == 1), S.Zero)

    @property
    def shared_events(self) -> list[Event]:
        return [event for event in self.events if len(event.struck) > 1]

    def rate(self, laws: Mapping[str, LawDefinition]) -> Expr:
        """The whole failure rate of a member that is repaired or waits."""
        stages = laws[self.members[0]].first_life().stages() or []
        if len(stages) != 1 or self.splits_probability:
            raise OutOfReach("common causes among repaired components and spares must split a constant rate")
        return stages[0]

    def law_of(self, event: Event, laws: Mapping[str, LawDefinition]) -> LawDefinition:
        """The law of an event, taken as an independent component."""
        struck = [laws[name] for name in event.struck]
        if self.splits_probability or not struck[0].timed:
            return ProbabilityShare(event.share, struck[0])
        return struck[0].common_event(event.share, struck) or HazardShare(event.share, struck[0])


def shares_of(model: str, factors: Sequence[Expr], size: int) -> list[Expr]:
    """The share of the one event that strikes a given set of k members, for k from 1 to the group's size."""
    if model == "phi_per_event":
        return list(factors)
    # A member's failures of each multiplicity fall evenly to the sets of that size that it is in.
    of_size = _multiplicities(model, factors, size)
    return [share / math.comb(size - 1, others) for others, share in enumerate(of_size)]


def _multiplicities(model: str, factors: Sequence[Expr], size: int) -> list[Expr]:
    """The chance that a failure of a member is one of just k members, from k = 1."""
    if model == "beta":
        return [1 - factors[0], *[S.Zero] * (size - 2), factors[0]]
    if model == "mgl":
        at_least = [math.prod(factors[:others], start=S.One) for others in range(size)]
        return [these - more for these, more in itertools.pairwise([*at_least, S.Zero])]
    if model == "alpha":
        # An alpha factor counts events, and an event of k members is k failures.
        failures = [k * alpha for k, alpha in enumerate(factors, 1)]
        return [x / sum(failures) for x in failures]
    if model in ("staggered_alpha", "phi"):
        return list(factors)
    raise SymrelError(f"{model!r} has no independent definition, so it cannot be verified")


def over_events(structure: Node, needs: Mapping[str, Sequence[str]]) -> Node:
    """The structure in which each of some components works while all that it `needs` do."""

    def change(_: Node, node: Node) -> Node:
        if isinstance(node, str) and node in needs:
            return all_of(needs[node])
        if isinstance(node, Network) and not needs.keys().isdisjoint(node.inputs):
            return _network_over_events(node, needs)
        return node

    return rewritten(structure, change)


def _network_over_events(network: Network, needs: Mapping[str, Sequence[str]]) -> Node:
    """A link becomes a row of links: one for each thing that it needs, or that a node at its ends does."""
    labels, links = list(network.labels), []
    of_node = {x: needs[labels[x]] for x in network.failing_nodes if labels[x] in needs}
    for link in network.links:
        own = () if link.component is None else needs.get(link.component, [link.component])
        row: list[str | None] = [*of_node.get(link.start, ()), *own, *of_node.get(link.end, ())]
        row = row or [None]
        stops = [link.start, *range(len(labels), len(labels) + len(row) - 1), link.end]
        labels += [""] * (len(row) - 1)
        links += [
            Link(*ends, x, link.two_way) for ends, x in zip(itertools.pairwise(stops), row, strict=True)
        ]
    failing = network.failing_nodes - of_node.keys()
    return replace(network, labels=tuple(labels), links=tuple(links), failing_nodes=frozenset(failing))

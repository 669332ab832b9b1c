"""A system with repair, spares or common causes, as independent components and chains.

Only what is independent by definition is taken apart. Components that are tied together go into one chain,
in which each keeps its name.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import networkx as nx

from symrel.algebra.record import Record
from symrel.model.structure import Gate, Node, Standby, all_of, bottom_up, components_of, rewritten
from symrel.verify.behaviour import Behaviour
from symrel.verify.chains.solution import Solution
from symrel.verify.common_causes import Group, over_events
from symrel.verify.dynamic.reduction import as_one_chain, without_dynamic_gates
from symrel.verify.laws.cold_spares import cold_spares
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.layout import Layout, Tie, own_name, pools_among
from symrel.verify.numerics import is_zero
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.quantities.definition import quantity_of
from symrel.verify.signals import cut_off
from symrel.verify.states import working
from symrel.verify.submodels import listed

_MOST_JOINT_OUTCOMES = 2_000
_MOST_STATES_AS_A_WHOLE = 300


def reduced(problem: Problem) -> Layout:
    """The layout for an oracle. OutOfReach where that takes a chain that cannot be had."""
    layout, quantity = laid_out(problem), quantity_of(problem.quantity)
    is_moment = quantity.integrals and quantity.to_first_failure
    if layout.dynamic_gates:
        if is_moment and (as_a_whole := as_one_chain(layout, _MOST_STATES_AS_A_WHOLE)):
            return as_a_whole
        if (layout := without_dynamic_gates(layout)).ties:
            if order_matters(problem, layout):
                raise OutOfReach("its dynamic gates and its other ties cannot be taken apart")
            return _within_reach(layout)
    has_chains = order_matters(problem, layout) or any(isinstance(x, ChainLaw) for x in layout.laws.values())
    if has_chains and is_moment and not (problem.components or isinstance(layout.structure, Record)):
        # In a single chain a moment takes no integral.
        with suppress(OutOfReach):
            whole = ChainLaw(Behaviour(layout).until_failure(_MOST_STATES_AS_A_WHOLE))
            return Layout(own_name("system"), {own_name("system"): whole})
    if not order_matters(problem, layout):
        return layout
    layout = _with_cold_spares(layout)
    if quantity.to_first_failure and layout.restored:
        layout = _to_first_failure(layout)
    return _with_chains(layout)


def laid_out(problem: Problem) -> Layout:
    """The system with its independent common causes as components, and its units listed if they must be."""
    problem = quantity_of(problem.quantity).restated(problem)
    layout = Layout.of(problem)
    if isinstance(problem.structure, Record) and order_matters(problem, layout):
        layout = Layout.of(listed(problem))
    return with_cause_events(layout)


def order_matters(problem: Problem, layout: Layout) -> bool:
    """Whether the answer takes more than each component's own chance of working."""
    return not layout.is_independent or (quantity_of(problem.quantity).to_first_failure and layout.restored)


def with_cause_events(layout: Layout) -> Layout:
    """The layout with each event as a component, where the members neither wait nor are repaired."""
    if not layout.groups:
        return layout
    laws, needs = dict(layout.laws), dict[str, list[str]]()
    kept = tuple(group for group in layout.groups if _needs_a_chain(group, layout))
    for group in (group for group in layout.groups if group not in kept):
        needs |= {name: [] for name in group.members}
        for event in group.events:
            laws[name := own_name("event", *event.struck)] = group.law_of(event, layout.laws)
            for member in event.struck:
                needs[member].append(name)
    laws = {name: law for name, law in laws.items() if name not in needs}
    return replace(layout, structure=over_events(layout.gates, needs), laws=laws, groups=kept)


def _needs_a_chain(group: Group, layout: Layout) -> bool:
    return any(layout.laws[name].repair is not None or name in layout.waiting for name in group.members)


def _with_cold_spares(layout: Layout) -> Layout:
    """Cold spares that make no chain, and have nothing to do with the rest, become one life."""
    elsewhere = set(components_of(layout.over_signals(layout.gates)))
    elsewhere.update(*layout.served_or_struck_together)
    laws, names = dict(layout.laws), dict[int, str]()
    for standby in layout.standbys:
        units = {x: laws[x] for x in standby.inputs if isinstance(x, str) and x not in elsewhere}
        is_a_sum = len(units) == len(standby.inputs) and not any(law.restored for law in units.values())
        if is_a_sum and is_zero(standby.dormancy) and any(law.chain() is None for law in units.values()):
            names[id(standby)] = own_name("spares", *units)
            laws[names[id(standby)]] = cold_spares([x.first_life() for x in units.values()], standby.switch)
    return replace(layout, laws=laws).around(
        rewritten(layout.gates, lambda old, new: names.get(id(old), new))
    )


def _to_first_failure(layout: Layout) -> Layout:
    """A series has never been down if none of its parts has, so independent ones are taken one by one."""
    fatal = _fatal_components(layout)
    # Until the system fails these all work, and take no crew.
    rest = over_events(layout.gates, dict.fromkeys(fatal, ()))
    inputs: list[Node] = list(fatal)
    laws = {**layout.laws, **{name: layout.laws[name].first_life() for name in fatal}}
    for number, parts in enumerate(_independent_parts(layout.around(rest))):
        part = layout.around(all_of(parts))
        if part.restored:
            inputs.append(name := own_name("part", str(number)))
            laws[name] = ChainLaw(Behaviour(part).until_failure())
        else:
            inputs.append(part.gates)
    pools = pools_among(layout.pools, layout.laws.keys() - set(fatal))
    return replace(layout, laws=laws, pools=pools).around(inputs[0] if len(inputs) == 1 else all_of(inputs))


def _fatal_components(layout: Layout) -> list[str]:
    """Those that fail by themselves alone, and then fail the system."""
    tied = layout.waiting.union(*(group.members for group in layout.groups))
    every = (1 << len(layout.laws)) - 1
    # In state j only component j has failed.
    states = {name: every ^ (1 << j) for j, name in enumerate(layout.laws)}
    works = working(bottom_up(layout.gates), states, every)
    return [name for j, name in enumerate(layout.laws) if not works >> j & 1 and name not in tied]


def _independent_parts(layout: Layout) -> list[list[Node]]:
    """The parts that the structure has in series, in sets that have nothing to do with one another."""
    parts, waiting = [], [layout.gates]
    for node in waiting:
        if (
            isinstance(node, Gate)
            and not isinstance(node, Standby)
            and node.low == len(node.inputs) <= node.high
        ):
            waiting += node.inputs
        else:
            parts.append(node)
    of_parts = [(number, *components_of(part)) for number, part in enumerate(parts)]
    clusters = _joined([*of_parts, *layout.tied_sets])
    found = ([parts[x] for x in sorted(x for x in cluster if isinstance(x, int))] for cluster in clusters)
    return [cluster for cluster in found if cluster]


def _joined(sets: Iterable[Sequence[object]]) -> list[set[object]]:
    """The unions of the sets that overlap."""
    graph = nx.Graph()
    for members in sets:
        nx.add_path(graph, members)
    return list(nx.connected_components(graph))


def _with_chains(layout: Layout) -> Layout:
    """Each cluster of tied components becomes a chain. One that shows in a single node is a component."""
    clusters = [{name for name in cluster if isinstance(name, str)} for cluster in _joined(layout.tied_sets)]
    structure, signals = cut_off(layout.gates, clusters)
    laws = {name: law for name, law in layout.laws.items() if not any(name in x for x in clusters)}
    ties = []
    for watched in signals:
        chain = Behaviour(layout.around(all_of(watched.values()))).chain(watched)
        if len(watched) == 1:
            laws |= dict.fromkeys(watched, ChainLaw(chain))
        else:
            ties.append(Tie(tuple(watched), Solution(chain)))
    return _within_reach(Layout(structure, laws, ties=tuple(ties)))


def _within_reach(layout: Layout) -> Layout:
    if layout.joint_outcomes > _MOST_JOINT_OUTCOMES:
        raise OutOfReach("its Markov chains have too many outcomes together")
    return layout

"""A dynamic fault tree as a static structure over chains and integrals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import networkx as nx
from sympy import S

from symrel.model.dynamic_gates import Dependency, Priority, Restriction, Spare
from symrel.model.structure import DynamicGate, Gate, Node, Standby, bottom_up, components_of, key_of
from symrel.verify.behaviour import MOST_STATES
from symrel.verify.chains.solution import Solution
from symrel.verify.dynamic.chains import chain_of, suits_a_chain
from symrel.verify.dynamic.tree import Key, Tree
from symrel.verify.laws.cold_spares import cold_spares
from symrel.verify.laws.definition import LawDefinition
from symrel.verify.laws.markov import ChainLaw
from symrel.verify.laws.priority import priority_gate
from symrel.verify.layout import Layout, Tie, own_name
from symrel.verify.numerics import is_zero
from symrel.verify.problem import OutOfReach
from symrel.verify.signals import cut_off


def as_one_chain(layout: Layout, most: int) -> Layout | None:
    """The whole tree as one component, if it is small and nothing else ties its components."""
    if layout.pools or layout.groups or layout.standbys or layout.restored:
        return None
    tree, name = Tree(layout.gates), own_name("system")
    with suppress(OutOfReach):
        return Layout(name, {name: ChainLaw(chain_of(tree, {name: tree.top}, tree.rules, layout.laws, most))})
    return None


def without_dynamic_gates(layout: Layout) -> Layout:
    """Each cluster of components that dynamic gates tie together becomes a component, or a `Tie`."""
    tree = Tree(layout.gates)
    clusters = _clusters(tree)
    structure, signals = cut_off(tree.top, [names for names, _ in clusters])
    laws, ties = dict(layout.laws), []
    for (_, gates), watched in zip(clusters, signals, strict=True):
        if not watched:
            continue
        if law := _by_integrals(tree, list(watched.values()), gates, layout.laws):
            laws |= dict.fromkeys(watched, law)
            continue
        _require_lasting_failures([*watched.values(), *gates])
        chain = chain_of(tree, watched, gates, layout.laws, MOST_STATES)
        if len(watched) == 1:
            laws |= dict.fromkeys(watched, ChainLaw(chain))
        else:
            ties.append(Tie(tuple(watched), Solution(chain)))
    of_ties = {name for tie in ties for name in tie.names}
    kept = {name: laws[name] for name in components_of(structure) if name not in of_ties}
    return replace(layout, structure=structure, laws=kept, ties=tuple(ties))


def _require_lasting_failures(roots: Sequence[Node]) -> None:
    for node in (node for root in roots for node in bottom_up(root)):
        if isinstance(node, Standby) or (isinstance(node, Gate) and not node.monotone):
            raise OutOfReach("a standby or a negation is tied to its dynamic gates")


def _clusters(tree: Tree) -> list[tuple[set[str], list[DynamicGate]]]:
    """A gate ties all that lies under it, and a spare gate also all that it wakes."""
    graph, gates = nx.Graph(), dict[Key, DynamicGate]()
    for node in tree.nodes:
        if isinstance(node, Priority | Spare | Dependency | Restriction):
            gates[id(node)] = node
            nx.add_star(graph, map(key_of, reversed(bottom_up(node))))
        if isinstance(node, str | Spare) and key_of(node) in tree.homes:
            graph.add_edge(key_of(node), tree.homes[key_of(node)])
    parts = nx.connected_components(graph)
    return [
        ({x for x in part if isinstance(x, str)}, [x for key, x in gates.items() if key in part])
        for part in parts
    ]


def _by_integrals(
    tree: Tree, watched: Sequence[Node], gates: Sequence[DynamicGate], laws: Mapping[str, LawDefinition]
) -> LawDefinition | None:
    """The life of a lone gate over single components, some of which suit no chain."""
    gate, seen = gates[0], watched[0]
    while isinstance(seen, Gate) and seen.low == len(seen.inputs) == 1:
        seen = seen.inputs[0]
    names = [part for part in gate.inputs if isinstance(part, str)]
    if len(gates) + len(watched) > 2 or seen is not gate or len(names) < len(gate.inputs):
        return None
    if all(map(suits_a_chain, lives := [laws[name] for name in names])):
        return None
    if isinstance(gate, Priority):
        return priority_gate(gate.word, lives)
    is_cold = all(name in tree.homes and is_zero(tree.dormancy(name)) for name in names[1:])
    return cold_spares(lives, switch=S.One) if is_cold else None

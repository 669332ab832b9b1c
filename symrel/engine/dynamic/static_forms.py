"""The dynamic gates that static ones can replace exactly. What lies under those then keeps any law.

See Junges and others, "Fault Trees on a Diet", Formal Aspects of Computing 29, 2017.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from graphlib import TopologicalSorter

from symrel.engine.cause_events import unused
from symrel.laws.formulas import FailsWith
from symrel.laws.law import Law
from symrel.model.dynamic_gates import Dependency, Priority, Restriction, Rule, Spare
from symrel.model.spare_modules import DynamicTree, Key
from symrel.model.structure import Gate, Network, Node, all_of, at_least, key_of, rewritten


def without_hot_spares(tree: DynamicTree) -> DynamicTree:
    """Spares that are hot, and that one gate has to itself, are in parallel."""
    with_dormant = {key_of(tree.homes[name]) for name, factor in tree.dormancies.items() if factor != 1}
    with_dormant.update(key_of(tree.homes[id(x)]) for x in tree.spare_gates if id(x) in tree.homes)

    def is_parallel(gate: Spare) -> bool:
        units = map(key_of, gate.inputs)
        return id(gate) not in tree.homes and all(
            len(tree.users[x]) == 1 and x not in with_dormant for x in units
        )

    if not (parallel := {id(gate) for gate in tree.spare_gates if is_parallel(gate)}):
        return tree

    def change(old: Node, new: Node) -> Node:
        return at_least(1, new.inputs) if isinstance(new, Spare) and id(old) in parallel else new

    whole = rewritten(all_of([tree.top, *tree.rules]), change)
    assert isinstance(whole, Gate)
    return DynamicTree(whole.inputs[0], tuple(x for x in whole.inputs if isinstance(x, Rule)))


def static_dependencies(tree: DynamicTree) -> list[Dependency]:
    """Those whose dependents matter only by whether they have failed, and not by when."""
    dependencies = [rule for rule in tree.rules if isinstance(rule, Dependency)]
    causes = _causes(dependencies)
    waiting: list[Node] = [x for x in tree.nodes if isinstance(x, Priority | Spare | Restriction)]
    # A network names its components, and cannot take a gate in place of one.
    waiting += [x for x in tree.nodes if isinstance(x, Network)]
    waiting += _on_cycles(tree, dependencies)
    timed: set[Key] = set()
    while waiting:
        if key_of(node := waiting.pop()) not in timed:
            timed.add(key_of(node))
            waiting += causes.get(node, ()) if isinstance(node, str) else node.inputs
    return [rule for rule in dependencies if id(rule) not in timed]


def _causes(dependencies: Sequence[Dependency]) -> dict[Node, list[Dependency]]:
    found: dict[Node, list[Dependency]] = {}
    for rule in dependencies:
        for name in rule.inputs[1:]:
            found.setdefault(name, []).append(rule)
    return found


def _needs(tree: DynamicTree, dependencies: Sequence[Dependency]) -> dict[Key, list[Key]]:
    """For each node, those whose failure can bring its own about."""
    causes = _causes(dependencies)
    found: dict[Key, list[Key]] = {}
    for node in tree.nodes:
        if isinstance(node, str):
            found[node] = [id(rule) for rule in causes.get(node, ())]
        else:
            found[id(node)] = list(
                map(key_of, node.inputs[:1] if isinstance(node, Dependency) else node.inputs)
            )
    return found


def _on_cycles(tree: DynamicTree, dependencies: Sequence[Dependency]) -> list[Dependency]:
    import networkx  # It is slow to import, and most systems are static.

    parts = networkx.strongly_connected_components(networkx.DiGraph(_needs(tree, dependencies)))
    cyclic = {key for part in parts if len(part) > 1 for key in part}
    return [rule for rule in dependencies if id(rule) in cyclic]


def with_triggers_in_series(tree: DynamicTree, rules: Sequence[Dependency]) -> tuple[Node, dict[str, Law]]:
    """The top with each dependent in series with its triggers; and the events that stand for chances.

    No dynamic gate lies above a dependent of these rules, so every such gate stays the object that it was.
    """
    nodes, causes = {key_of(node): node for node in tree.nodes}, _causes(rules)
    taken, chances = {name for name in nodes if isinstance(name, str)}, dict[str, Law]()
    made: dict[Key, Node] = {}
    is_static = set(map(id, rules))
    for key in TopologicalSorter(_needs(tree, rules)).static_order():
        made[key] = node = nodes[key]
        if isinstance(node, str):
            made[key] = all_of([node, *(made[id(rule)] for rule in causes[node])]) if node in causes else node
        elif isinstance(node, Dependency) and key in is_static:
            made[key] = made[key_of(node.inputs[0])]
            if node.value != 1:
                name = unused(f"[{node.label or f'{node.inputs[1]} follows'}]", taken)
                made[key], chances[name] = at_least(1, [made[key], name]), FailsWith(node.value)
        elif isinstance(node, Gate) and any(made[key_of(x)] is not nodes[key_of(x)] for x in node.inputs):
            made[key] = replace(node, inputs=tuple(made[key_of(part)] for part in node.inputs))
    return made[key_of(tree.top)], chances

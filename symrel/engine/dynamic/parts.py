"""A dynamic fault tree as a static one, in which each independent dynamic part is one component.

See Gulati and Dugan, "A Modular Approach for Analyzing Static and Dynamic Fault Trees", RAMS 1997. A part
becomes a Markov chain. Where its laws allow none, or its chain is large, a gate whose inputs share nothing
becomes an integral over their lives.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from symrel.algebra.chain import Chain
from symrel.engine.cause_events import unused
from symrel.engine.dynamic import static_forms
from symrel.engine.dynamic.elements import Elements, has_phases
from symrel.engine.dynamic.life_chain import life_chain
from symrel.engine.dynamic.part_life import law_of_part
from symrel.engine.dynamic.refusals import no_chain, require_no_other_ties
from symrel.engine.regions import regions_around, with_regions_replaced
from symrel.errors import TooLargeError, listing
from symrel.laws.chain_life import ChainLife
from symrel.laws.cold_standby import ColdStandby
from symrel.laws.formulas import Survival
from symrel.laws.law import Law
from symrel.laws.priority import priority_and, priority_or
from symrel.model.dynamic_gates import Dependency, Priority, PriorityAnd, Restriction, Spare
from symrel.model.spare_modules import DynamicTree, Key, joined
from symrel.model.structure import DynamicGate, Node, all_of, bottom_up, components_of, key_of
from symrel.model.system import System
from symrel.settings import current_limits, limits

_MOST_STATES_BESIDE_INTEGRALS = 2_000


class _Tie(NamedTuple):
    """A dynamic gate, with all that lies under it or is woken by it."""

    gate: DynamicGate
    nodes: Mapping[Key, Node]


def without_dynamic_gates(system: System) -> System:
    """The static system with the same answers. Its repairs and its other ties are left as they were."""
    as_given = DynamicTree.of(system.structure)
    require_no_other_ties(system, [tie.gate for tie in _ties(as_given)])
    tree = static_forms.without_hot_spares(as_given)
    static = static_forms.static_dependencies(tree)
    top, chances = static_forms.with_triggers_in_series(tree, static) if static else (tree.top, {})
    parts, replaced = _Parts(system, tree, chances), set(map(id, static))
    structure = parts.static(top, [tie for tie in _ties(tree) if id(tie.gate) not in replaced])
    laws = {name: parts.laws[name] for name in components_of(structure)}
    return replace(system, structure=structure, laws=laws, memo={})


def chain_of_tree(system: System, what: str) -> Chain:
    """One chain for a whole dynamic tree, to its failure."""
    tree = DynamicTree.of(system.structure)
    return _Parts(system, tree, {}).chain(tree.top, _ties(tree), what)


def _ties(tree: DynamicTree) -> list[_Tie]:
    woken: dict[Key, list[Node]] = {}
    sleepers: list[Node] = [name for name, factor in tree.dormancies.items() if factor != 1]
    for node in sleepers + list(tree.spare_gates):
        if key_of(node) in tree.homes:
            woken.setdefault(key_of(tree.homes[key_of(node)]), []).append(node)
    ties = []
    for gate in tree.nodes:
        if isinstance(gate, Priority | Spare | Dependency | Restriction):
            units = gate.inputs if isinstance(gate, Spare) else ()
            nodes = [*bottom_up(gate), *(node for unit in units for node in woken.get(key_of(unit), ()))]
            ties.append(_Tie(gate, {key_of(node): node for node in nodes}))
    return ties


def _clusters(ties: Sequence[_Tie]) -> list[list[_Tie]]:
    """The ties, in sets that have nothing in common."""
    roots, found = joined([list(tie.nodes) for tie in ties]), dict[Key, list[_Tie]]()
    for tie in ties:
        found.setdefault(roots[id(tie.gate)], []).append(tie)
    return list(found.values())


class _Parts:
    """`laws` holds those of the components, and gains that of each part that is replaced."""

    def __init__(self, system: System, tree: DynamicTree, chances: Mapping[str, Law]) -> None:
        self._system, self._tree = system, tree
        self.laws = {**system.all_laws, **chances}
        self._taken = set(self.laws)

    def static(self, top: Node, ties: Sequence[_Tie]) -> Node:
        """The structure with one component in place of the smallest region around each cluster of ties."""
        in_top, clusters = set(map(key_of, bottom_up(top))), _clusters(ties)
        anchors = [
            {key: x for tie in own for key, x in tie.nodes.items() if key in in_top} for own in clusters
        ]
        cluster_of = {key: number for number, nodes in enumerate(anchors) for key in nodes}
        regions = {}
        for region in regions_around(top, [list(nodes.values()) for nodes in anchors if nodes]):
            structure = region.structure
            inside = sorted(
                {cluster_of[key] for key in map(key_of, bottom_up(structure)) if key in cluster_of}
            )
            name = unused(_name_of(structure), self._taken)
            regions[name] = region
            self.laws[name] = self._life(structure, [tie for number in inside for tie in clusters[number]])
        return with_regions_replaced(top, regions) if regions else top

    def _life(self, top: Node, ties: Sequence[_Tie]) -> Law:
        what = f"the Markov chain of {listing(components_of(top), 4)}"
        if (of_inputs := self._separate_inputs(top, ties)) is None:
            return _law_of_chain(self.chain(top, ties, what))
        if all(has_phases(self.laws[x]) for tie in ties for x in tie.nodes if isinstance(x, str)):
            most = min(current_limits().states, _MOST_STATES_BESIDE_INTEGRALS)
            with suppress(TooLargeError), limits(states=most):
                return _law_of_chain(self.chain(top, ties, what))
        assert isinstance(top, DynamicGate)
        structures = [self.static(part, own) for part, own in zip(top.inputs, of_inputs, strict=True)]
        return self._integral(top, structures)

    def chain(self, top: Node, ties: Sequence[_Tie], what: str) -> Chain:
        beside = [node for tie in ties for node in tie.nodes.values()]
        whole = all_of([top, *beside])
        require_no_other_ties(self._system, [whole], [tie.gate for tie in ties])
        for name in components_of(whole):
            if not has_phases(self.laws[name]):
                raise no_chain(name, self.laws[name], [tie.gate for tie in ties])
        return life_chain(Elements(top, beside, self._tree, self.laws), what)

    def _separate_inputs(self, top: Node, ties: Sequence[_Tie]) -> list[list[_Tie]] | None:
        """The ties of each input of a priority gate or of cold spares, if their lives are independent."""
        others = [tie for tie in ties if tie.gate is not top]
        if not isinstance(top, Priority | Spare) or any(id(top) in tie.nodes for tie in others):
            return None
        under = [[key_of(node) for node in bottom_up(part)] for part in top.inputs]
        roots = joined([*under, *(list(tie.nodes) for tie in others)])
        found: dict[Key, list[_Tie]] = {roots[key_of(part)]: [] for part in top.inputs}
        if len(found) < len(top.inputs) or any(roots[id(tie.gate)] not in found for tie in others):
            return None
        for tie in others:
            found[roots[id(tie.gate)]].append(tie)
        of_inputs = list(found.values())
        own = next(tie for tie in ties if tie.gate is top)
        return of_inputs if isinstance(top, Priority) or self._is_cold(own, of_inputs) else None

    def _is_cold(self, own: _Tie, of_inputs: Sequence[Sequence[_Tie]]) -> bool:
        """Whether time stands still for each spare until it is used."""
        home = self._tree.homes.get(id(own.gate))
        is_never_woken = home is not None and home is not own.gate and key_of(home) in own.nodes
        if is_never_woken or len(own.nodes) > len(bottom_up(own.gate)):
            return False
        for unit, ties in zip(own.gate.inputs[1:], of_inputs[1:], strict=True):
            names = components_of(all_of([unit, *(tie.gate for tie in ties)]))
            if not all(self._waits_cold(name, unit) for name in names if self.laws[name].timed):
                return False
        return True

    def _waits_cold(self, name: str, unit: Node) -> bool:
        """Whether nothing but the waking of this unit can start the component's life."""
        seen: set[Key] = set()
        homes = [self._tree.homes.get(name)]
        for home in homes:
            if home is None:
                return False
            if key_of(home) != key_of(unit) and key_of(home) not in seen:
                seen.add(key_of(home))
                homes += (self._tree.homes.get(id(gate)) for gate in self._tree.users[key_of(home)])
        return bool(self._tree.dormancies.get(name) == 0)

    def _integral(self, gate: DynamicGate, inputs: Sequence[Node]) -> Law:
        lives = [law_of_part(part, self.laws) for part in inputs]
        if len(lives) == 1:
            return lives[0]
        if isinstance(gate, Spare):
            return ColdStandby(lives)
        if isinstance(gate, PriorityAnd):
            return priority_and(lives)
        return priority_or(lives[0], law_of_part(all_of(inputs[1:]), self.laws))


def _name_of(structure: Node) -> str:
    label = structure.label if isinstance(structure, DynamicGate) else ""
    return label or f"{{{listing(components_of(structure), 4)}}}"


def _law_of_chain(chain: Chain) -> Law:
    if chain.transitions:
        return ChainLife(chain)
    return Survival(sum(chance for state, chance in chain.start if state in chain.up))

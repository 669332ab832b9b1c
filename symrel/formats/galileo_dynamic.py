"""The structure of a Galileo file with dynamic gates, where what lies outside the top gate can matter too."""

from collections.abc import Callable, Mapping

from sympy import Expr

from symrel.errors import ModelError
from symrel.formats.galileo_gates import GateStatement
from symrel.formats.source import Source
from symrel.laws.law import Law
from symrel.model.dynamic_checks import require_well_formed
from symrel.model.dynamic_gates import Aside, Dependency, Dormant, Rule, Spare, dynamic_gates_in
from symrel.model.spare_modules import DynamicTree, joined
from symrel.model.structure import Gate, LabelledGate, Node, all_of, components_of, key_of, rewritten

_DORMANCY_BY_NAME = {"csp": 0, "hsp": 1}


class LikeGates:
    """Remembers the static gates of a file as they are read, since two that are alike must stay two."""

    def __init__(self) -> None:
        self._seen: set[tuple[int | str, ...]] = set()

    def told_apart(self, node: Node, name: str) -> Node:
        if not isinstance(node, Gate):
            return node
        if (form := (node.low, node.high, *map(key_of, node.inputs))) in self._seen:
            return LabelledGate(node.low, node.high, node.inputs, name)
        self._seen.add(form)
        return node


def dynamic_structure(
    nodes: Mapping[str, Node],
    gates: Mapping[str, GateStatement],
    top: str,
    dormancy_of: Callable[[str], Expr],
    source: Source,
) -> Node:
    """The top in series with the rules and the unused gates that are joined to it."""
    if isinstance(nodes[top], Rule):
        raise ModelError(f"the top event {top!r} is a {gates[top].word} gate, which has no output")
    used = {name for gate in gates.values() for name in gate.inputs}
    roots = [x for x in gates if isinstance(nodes[x], Rule) or (x not in used and x != top)]
    _require_well_formed(_with_roots(nodes[top], [nodes[name] for name in roots]))
    links = (
        [name, *(x for x in gate.inputs if not isinstance(nodes[x], Rule))] for name, gate in gates.items()
    )
    parts = joined([[top], *links])
    if apart := [name for name in roots if parts[name] != parts[top] and isinstance(nodes[name], Rule)]:
        source.note("these gates have no effect, since nothing ties them to the top event", *apart)
    structure = _with_roots(nodes[top], [nodes[name] for name in roots if parts[name] == parts[top]])
    acting = [gate for gate in dynamic_gates_in(structure) if not isinstance(gate, Aside)]
    if set(components_of(nodes[top])).isdisjoint(components_of(all_of(acting))):
        return nodes[top]
    tree = DynamicTree.of(structure)
    dormancies = {name: dormancy_of(name) for name in tree.waiting}
    _note_misleading_names(tree, gates, dormancies, source)
    return _with_dormancies(structure, dormancies)


def note_phases(structure: Node, laws: Mapping[str, Law], source: Source) -> None:
    """Storm takes all phases but the last for events of their own, which nothing slows and nothing skips."""
    if not any(isinstance(gate, Spare | Dependency) for gate in dynamic_gates_in(structure)):
        return
    tree = DynamicTree.of(structure)
    touched = {name for name, dormancy in tree.dormancies.items() if dormancy != 1}
    touched.update(str(x) for rule in tree.rules if isinstance(rule, Dependency) for x in rule.inputs[1:])
    if names := [name for name, law in laws.items() if name in touched and _has_several_phases(law)]:
        source.note(
            "dormancy and dependencies act on every phase, where in Storm they act on the last", *names
        )


def _has_several_phases(law: Law) -> bool:
    as_gamma = law.shape_and_scale_as_gamma()
    return as_gamma is not None and as_gamma[0] != 1


def _with_roots(top: Node, roots: list[Node]) -> Node:
    rules = [node if isinstance(node, Rule) else Aside((node,)) for node in roots]
    return all_of([top, *rules]) if rules else top


def _require_well_formed(structure: Node) -> None:
    require_well_formed(structure)
    DynamicTree.of(structure).homes  # noqa: B018  Finding them shows the modules that overlap.


def _note_misleading_names(
    tree: DynamicTree, gates: Mapping[str, GateStatement], dormancies: Mapping[str, Expr], source: Source
) -> None:
    for gate in tree.spare_gates:
        if (meant := _DORMANCY_BY_NAME.get(gates[gate.label].word)) is None:
            continue
        names = (name for unit in gate.inputs[1:] for name in components_of(unit))
        if others := [name for name in names if dormancies.get(name, meant) != meant]:
            source.note(
                "as in Storm, a spare waits at its own dorm, which is 1 if left out, and not as cold under "
                "csp or as hot under hsp",
                *others,
            )


def _with_dormancies(structure: Node, dormancies: Mapping[str, Expr]) -> Node:
    """Each spare gate takes the dormancy of its first spare event. Events that differ get a rule."""

    def change(_: Node, node: Node) -> Node:
        if not isinstance(node, Spare):
            return node
        names = (name for unit in node.inputs[1:] for name in components_of(unit) if name in dormancies)
        return Spare(node.inputs, dormancies.get(next(names, ""), node.value), label=node.label)

    structure = rewritten(structure, change)
    tree, unlike = DynamicTree.of(structure), dict[Expr, list[str]]()
    for name, dormancy in dormancies.items():
        if tree.offered_dormancies(name) != {dormancy}:
            unlike.setdefault(dormancy, []).append(name)
    return _with_roots(structure, [Dormant(tuple(names), dormancy) for dormancy, names in unlike.items()])

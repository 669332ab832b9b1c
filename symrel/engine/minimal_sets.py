"""Minimal path and cut sets, as zero-suppressed diagrams: counted and listed without being stored."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from symrel.engine.diagram import Diagram, oriented, too_many_nodes
from symrel.engine.modules import Module, ModuleInput, ModuleTree
from symrel.engine.oxidd_bridge import new_manager, to_arrays
from symrel.progress import track
from symrel.settings import current_limits


def _rows(diagram: Diagram) -> list[tuple[int, int, int]]:
    return list(zip(diagram.level.tolist(), diagram.high.tolist(), diagram.low.tolist(), strict=True))


def _in_manager(kind: Any, module: Module, build: Callable[[Any], Any]) -> Diagram:
    limit = current_limits().nodes
    budget = min(max(1 << 12, 16 * len(module.diagram), 4 * len(module.parts)), limit)
    while True:
        try:
            return to_arrays(build(new_manager(kind, len(module.parts), max(budget, 2 * len(module.parts)))))
        except DDMemoryError:
            if budget == limit:
                raise too_many_nodes("the family of minimal sets") from None
            budget = min(8 * budget, limit)


def _flipped(tree: ModuleTree, part: ModuleInput, cuts: bool) -> bool:
    """Whether it is the part's failure that belongs in a set."""
    assert tree.polarity is not None
    return (tree.polarity[part] == 1) == cuts


def _family(tree: ModuleTree, module: Module, cuts: bool) -> Diagram:
    """The minimal sets of one module's parts."""
    levels = tuple(level for level, part in enumerate(module.parts) if _flipped(tree, part, cuts))
    key = "family", levels, _flipped(tree, module, cuts)

    def build(manager: Any) -> Any:
        rising = oriented(module.diagram, *key[1:])
        singletons = [manager.singleton(level) for level in range(len(module.parts))]
        nodes = [manager.empty(), manager.base()]
        for level, high, low in track(_rows(rising), "Finding the minimal sets"):
            # For a rising function, a set is minimal with the variable if it does not do without it.
            nodes.append(singletons[level].make_node(nodes[low].imp_strict(nodes[high]), nodes[low]))
        return nodes[rising.root]

    if key not in module.diagram.memo:
        module.diagram.memo[key] = _in_manager(ZBDDManager, module, build)
    family: Diagram = module.diagram.memo[key]
    return family


def count_sets(tree: ModuleTree, cuts: bool, element: Any = 1) -> Any:
    """The number of minimal sets; with a polynomial's variable as `element`, their numbers by size."""
    counts: dict[ModuleInput, Any] = dict.fromkeys(tree.components, element)
    for module in tree.modules:
        weights = [weight for part in module.parts for weight in (counts[part], 1)]
        circuit = _family(tree, module, cuts).circuit()
        counts[module] = circuit.fold(weights, int, lambda a, x, _, y: a * x + y)
    return counts[tree.top]


def list_sets(tree: ModuleTree, cuts: bool) -> Iterator[frozenset[str]]:
    """Every minimal set, smallest first. The search enters no branch without a set of the size wanted."""
    rows: dict[Module, list[tuple[int, int, int]]] = {}
    roots: dict[Module, int] = {}
    masks: dict[Module, list[int]] = {}  # for each node, bit s is set if it holds a set of size s
    sizes: dict[ModuleInput, list[int]] = {name: [1] for name in tree.components}
    for module in tree.modules:
        family = _family(tree, module, cuts)
        rows[module], roots[module], own = _rows(family), family.root, [0, 1]
        for level, high, low in rows[module]:
            own.append(own[low])
            for size in sizes[module.parts[level]]:
                own[-1] |= own[high] << size
        masks[module] = own
        sizes[module] = [size for size, bit in enumerate(reversed(bin(own[family.root]))) if bit == "1"]
    for total in sizes[tree.top]:
        # Both the work to do and the names chosen are linked lists, which branches share.
        stack: list[tuple[Any, Any]] = [(((tree.top, roots[tree.top], total), None), None)]
        while stack:
            agenda, chosen = stack.pop()
            if agenda is None:
                yield frozenset(_unlinked(chosen))
                continue
            (module, node, size), rest = agenda
            if node == 1:
                stack.append((rest, chosen))
                continue
            level, high, low = rows[module][node - 2]
            part = module.parts[level]
            if masks[module][low] >> size & 1:
                stack.append((((module, low, size), rest), chosen))
            for share in sizes[part]:
                if share <= size and masks[module][high] >> (size - share) & 1:
                    later = (module, high, size - share), rest
                    stack.append(
                        (later, (part, chosen))
                        if isinstance(part, str)
                        else (((part, roots[part], share), later), chosen)
                    )


def _unlinked(chain: Any) -> Iterator[str]:
    while chain:
        name, chain = chain
        yield name


def rest_of_a_cut(tree: ModuleTree, module: Module, level: int) -> Diagram:
    """True where all other parts of some minimal cut that holds the part at `level` have failed."""

    def build(manager: Any) -> Any:
        family = _family(tree, module, True)
        rows, never = _rows(family), manager.false()
        failed = [
            manager.not_var(i) if _flipped(tree, part, True) else manager.var(i)
            for i, part in enumerate(module.parts)
        ]
        nodes = [never, manager.true()]

        def with_the_part(node: int) -> Any:
            return nodes[node] if node > 1 and rows[node - 2][0] <= level else never

        for at, high, low in rows:
            if at == level:
                nodes.append(nodes[high])
            else:
                below = nodes.__getitem__ if at > level else with_the_part
                nodes.append((failed[at] & below(high)) | below(low))
        return with_the_part(family.root)

    return _in_manager(BDDManager, module, build)

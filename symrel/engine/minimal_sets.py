"""Minimal path and cut sets, as zero-suppressed diagrams: counted and listed without being stored.

Such a diagram holds a family of sets: a node's high child has those with its variable, and its low child
those without. Node 0 is the empty family, and node 1 holds the empty set alone.

Sources: Minato, "Zero-Suppressed BDDs for Set Manipulation in Combinatorial Problems", Design Automation
Conference, 1993. Rauzy, "New Algorithms for Fault Trees Analysis", Reliability Engineering and System Safety
40(3), 1993, whose "without" comes down to a difference of families where the function only rises.
"""

from collections.abc import Callable, Iterator
from typing import Any

from oxidd.bdd import BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from symrel.engine.diagram import Diagram, too_many_nodes
from symrel.engine.modules import Module, ModuleInput, ModuleTree
from symrel.engine.oxidd_bridge import new_manager, to_arrays
from symrel.progress import track
from symrel.settings import current_limits

_SMALLEST_MANAGER, _ROOM_PER_NODE, _ROOM_PER_PART, _GROWTH = 2**12, 16, 4, 8


def _in_manager(kind: Any, module: Module, build: Callable[[Any], Any]) -> Diagram:
    """What `build` makes in a manager of this kind, which starts small and grows whenever it is full."""
    limit = current_limits().nodes
    guess = max(_SMALLEST_MANAGER, _ROOM_PER_NODE * len(module.diagram), _ROOM_PER_PART * len(module.parts))
    budget = min(guess, limit)
    while True:
        try:
            return to_arrays(build(new_manager(kind, len(module.parts), max(budget, 2 * len(module.parts)))))
        except DDMemoryError:
            if budget == limit:
                raise too_many_nodes("the family of minimal sets") from None
            budget = min(_GROWTH * budget, limit)


def _by_failure(tree: ModuleTree, part: ModuleInput, cuts: bool) -> bool:
    """Whether it is the part's failure that belongs in a set."""
    assert tree.polarity is not None
    return (tree.polarity[part] == 1) == cuts


def _family(tree: ModuleTree, module: Module, cuts: bool) -> Diagram:
    """The minimal sets of one module's parts."""
    by_failure = tuple(_by_failure(tree, part, cuts) for part in module.parts)
    complement, diagram = _by_failure(tree, module, cuts), module.diagram

    def build(manager: Any) -> Any:
        singletons = [manager.singleton(level) for level in range(len(module.parts))]
        nodes = [manager.base(), manager.empty()] if complement else [manager.empty(), manager.base()]
        for level, high, low in track(list(diagram.rows()), "Finding the minimal sets"):
            present, absent = (nodes[low], nodes[high]) if by_failure[level] else (nodes[high], nodes[low])
            # A set needs the part only if it is no minimal set without it.
            nodes.append(singletons[level].make_node(absent.imp_strict(present), absent))
        return nodes[diagram.root]

    return diagram.remember(
        ("family", by_failure, complement), lambda: _in_manager(ZBDDManager, module, build)
    )


def count_sets(tree: ModuleTree, cuts: bool, element: Any = 1) -> Any:
    """The number of minimal sets; with a polynomial's variable as `element`, their numbers by size."""
    counts: dict[ModuleInput, Any] = dict.fromkeys(tree.components, element)
    for module in tree.modules:
        weights = [weight for part in module.parts for weight in (counts[part], 1)]
        circuit = _family(tree, module, cuts).circuit()
        counts[module] = circuit.fold(weights, int, lambda a, x, _, y: a * x + y)
    return counts[tree.top]


def list_sets(tree: ModuleTree, cuts: bool) -> Iterator[frozenset[str]]:
    """Every minimal set, smallest first. The search enters no branch without a set of the size wanted.

    Bit s of a node's mask is set if it holds a set of size s. A task (module, node, size) is to choose a set
    of that size from that node. The tasks to do and the names chosen are linked lists of pairs (first, rest),
    so that the branches of the search share them.
    """
    rows: dict[Module, list[tuple[int, int, int]]] = {}
    roots: dict[Module, int] = {}
    masks: dict[Module, list[int]] = {}
    sizes: dict[ModuleInput, list[int]] = {name: [1] for name in tree.components}
    for module in tree.modules:
        family = _family(tree, module, cuts)
        rows[module], roots[module], own = list(family.rows()), family.root, [0, 1]
        for level, high, low in rows[module]:
            own.append(own[low])
            for size in sizes[module.parts[level]]:
                own[-1] |= own[high] << size
        masks[module] = own
        sizes[module] = [size for size, bit in enumerate(reversed(f"{own[family.root]:b}")) if bit == "1"]
    for total in sizes[tree.top]:
        stack: list[tuple[Any, Any]] = [(((tree.top, roots[tree.top], total), None), None)]
        while stack:
            tasks, chosen = stack.pop()
            if tasks is None:
                yield frozenset(_unlinked(chosen))
                continue
            (module, node, size), rest = tasks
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
                    if isinstance(part, str):
                        stack.append((later, (part, chosen)))
                    else:
                        stack.append((((part, roots[part], share), later), chosen))


def _unlinked(chain: Any) -> Iterator[str]:
    while chain:
        name, chain = chain
        yield name


def rest_of_a_cut(tree: ModuleTree, module: Module, level: int) -> Diagram:
    """True where all other parts of some minimal cut that holds the part at `level` have failed."""

    def build(manager: Any) -> Any:
        family = _family(tree, module, True)
        rows, never = list(family.rows()), manager.false()
        failed = [
            manager.not_var(i) if _by_failure(tree, part, True) else manager.var(i)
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

"""The tail index of a system: the a for which R(t) falls as t^-a. Only moments of a lower order are finite.

No quadrature can tell this, since a heavy tail may lie far below a light one for as long as it looks. But the
indices of independent components add up along a path, and the path with the least sum outlasts all others;
see Resnick, "Heavy-Tail Phenomena", on regular variation.
"""

from collections.abc import Iterable
from operator import add, le, mul

import sympy
from sympy import Expr

from symrel.algebra.evaluate import number
from symrel.algebra.rewriting import least
from symrel.algebra.special import IfPositive
from symrel.engine.modules import ModuleInput, ModuleTree, tree_of
from symrel.laws.law import Law
from symrel.model.system import System

# A path is known by the sum of its numeric indices, and by how often it holds each symbolic one.
Path = tuple[Expr | int, ...]
_MOST_PATHS = 20


def tail_margin(system: System, order: Expr) -> Expr:
    """Positive where the tail is light enough for a finite moment. If it is a number, it is 1 or 0."""
    if all(law.tail_index() is sympy.oo for law in system.distinct_laws):
        return sympy.S.One
    # Where each component alone has the moment, a large diagram need not be searched.
    if all(_margin(_index_of_component(law), order) == 1 for law in system.distinct_laws):
        return sympy.S.One
    return _margin(tail_index(system), order)


def _margin(index: Expr, order: Expr) -> Expr:
    if index is sympy.oo:
        return sympy.S.One
    margin = index - order
    return margin if margin.free_symbols else sympy.Integer(bool(number(margin) > 0))


def tail_index(system: System) -> Expr:
    """Infinity for a tail lighter than any power. Under a common load the true index may be smaller."""
    of_law = {law: _index_of_component(law) for law in system.distinct_laws}
    indices = {name: of_law[law] for name, law in system.all_laws.items()}
    index = _index_of_structure(tree_of(system.core), indices)
    for submodel in system.submodels:
        index = submodel.tail_index(index)
    return index


def _index_of_component(law: Law) -> Expr:
    """A component that may never fail does not fall at all."""
    return IfPositive(law.written_survival_at_infinity(), 0, law.tail_index())


def _index_of_structure(tree: ModuleTree, indices: dict[str, Expr]) -> Expr:
    symbolic = list(dict.fromkeys(index for index in indices.values() if not index.is_Number))
    empty_path = [(0,) * (1 + len(symbolic))]
    paths: dict[ModuleInput, list[Path]] = {}
    for name, index in indices.items():
        path = (index if index.is_Number else 0, *(int(index == x) for x in symbolic))
        paths[name] = [] if index is sympy.oo else [path]

    def cell(a: list[Path], x: list[Path], b: list[Path], y: list[Path]) -> list[Path]:
        return _lightest([*_joined(a, x), *_joined(b, y)])

    for module in tree.modules:
        # Late in life a component has almost surely failed, so its failure adds nothing to a path.
        weights = [weight for part in module.parts for weight in (paths[part], empty_path)]
        paths[module] = module.diagram.circuit().fold(weights, lambda up: empty_path if up else [], cell)
    return least(total + sum(map(mul, counts, symbolic), sympy.S.Zero) for total, *counts in paths[tree.top])


def _joined(firsts: list[Path], seconds: list[Path]) -> Iterable[Path]:
    return (tuple(map(add, first, second)) for first in firsts for second in seconds)


def _lightest(paths: list[Path]) -> list[Path]:
    """The paths that can have the least sum. Leaving some out can only miss a divergence, not invent one."""
    kept: list[Path] = []
    for path in sorted(set(paths), key=lambda path: (sum(path), path)):
        if len(kept) < _MOST_PATHS and not any(all(map(le, other, path)) for other in kept):
            kept.append(path)
    return kept

"""A static structure of independent components as one law, for a dynamic gate to take as an input."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, S

from symrel.algebra.circuit import Circuit
from symrel.algebra.pair import Pair
from symrel.algebra.record import Record
from symrel.engine.fold import Algebra, Fold
from symrel.engine.modules import Module, ModuleTree, tree_of
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws.formulas import Survival
from symrel.laws.law import Law
from symrel.laws.priority import LawOfGate
from symrel.model.structure import Node, flatten
from symrel.model.system import System


class _Sums(Algebra[Any]):
    """Plain sums and products, of formulas or of kernel code. Nothing is subtracted."""

    def __init__(self, number: Callable[[int], Any]) -> None:
        self._number = number

    def number(self, value: int) -> Any:
        return self._number(value)

    def sweep(self, circuit: Circuit, weights: Sequence[Any], signed: bool = False) -> Any:
        return circuit.fold(weights, self.number, lambda a, x, b, y: a * x + b * y)


class _Formulas(_Sums):
    def not_all(self, module: Module, inputs: Sequence[Pair]) -> Any:
        return 1 - self.outcome(module, inputs, module.kind == "series")


class PartLife(LawOfGate):
    """The structure is coherent, so its density is the sum of each component's times its importance."""

    tree: ModuleTree
    shape: tuple[Any, ...]

    def __init__(self, structure: Node, tree: ModuleTree, laws: Mapping[str, Law]) -> None:
        places = {name: str(place) for place, name in enumerate(tree.components)}
        shape = tuple(places.get(row, row) for row in flatten(structure))
        self._set(tree=tree, shape=shape, parts=tuple(laws[name] for name in tree.components))

    @cached_property
    def record(self) -> Record:
        return Record("part", parts=tuple(law.record for law in self.parts), components=(self.shape,))  # type: ignore[arg-type]

    def _fold(self, algebra: _Sums, pair_of: Callable[[Law], Pair]) -> Fold[Any]:
        pairs = {law: pair_of(law) for law in dict.fromkeys(self.parts)}
        of_names = {name: pairs[law] for name, law in zip(self.tree.components, self.parts, strict=True)}
        return Fold(algebra, self.tree, of_names.__getitem__)

    def _written(self, works: Callable[[Law], Expr]) -> Fold[Expr]:
        return self._fold(_Formulas(S), lambda law: Pair.from_works(works(law)))

    def _in_floats(self, time: KernelValue, translate: Translator) -> Fold[KernelValue]:
        return self._fold(_Sums(translate.builder.number), lambda law: law.pair(time, translate))

    def _density(self, fold: Fold[Any], density_of: Callable[[Law], Any]) -> Any:
        named = zip(self.tree.components, self.parts, strict=True)
        return fold.algebra.total(
            density_of(law) * fold.derivative([name]) for name, law in named if law.timed
        )

    def survival(self, time: Expr) -> Expr:
        return self._written(lambda law: law.survival(time)).outcome(True)

    def density(self, time: Expr) -> Expr:
        return self._density(self._written(lambda law: law.survival(time)), lambda law: law.density(time))

    def survival_at_infinity(self) -> Expr:
        return self._written(lambda law: law.survival_at_infinity()).outcome(True)

    def written_survival_at_infinity(self) -> Expr:
        return self._written(lambda law: law.written_survival_at_infinity()).outcome(True)

    def tail_index(self) -> Expr:
        if heavy := [law for law in self.parts if law.tail_index() != sympy.oo]:
            raise ModelError(
                f"symrel cannot tell whether this moment is finite, since {heavy[0].summary()} has a heavy "
                "tail and is in a subsystem under a dynamic gate"
            )
        return sympy.oo

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        fold = self._in_floats(time, translate)
        return Pair(fold.outcome(True), fold.outcome(False))

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        fold = self._in_floats(time, translate)
        density = self._density(fold, lambda law: law.tail(time, translate).density.plain())
        return Tail(Scaled.of(fold.outcome(True)), Scaled.of(density))

    def __repr__(self) -> str:
        return f"a subsystem of {len(self.parts):,} components"


def law_of_part(structure: Node, laws: Mapping[str, Law]) -> Law:
    if isinstance(structure, str):
        return laws[structure]
    if not (tree := tree_of(System(structure))).components:
        return Survival(S(int(tree.top.diagram.constant or 0)))
    return laws[tree.components[0]] if len(tree.components) == 1 else PartLife(structure, tree, laws)

"""A system in plain numbers at one time: its risk and all its first derivatives, found at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from operator import mul

import sympy
from sympy import Expr

from symrel.derive.domain import Parts
from symrel.derive.numeric import Numeric
from symrel.engine.fold import Fold
from symrel.engine.gradient import SMALLEST, gradient
from symrel.engine.modules import Module, ModuleInput, ModuleTree, tree_of
from symrel.kernel.builder import Builder
from symrel.kernel.translator import Translator
from symrel.model.system import System

Chances = tuple[float, float]  # of working, and of having failed
_MOST_CANCELLATION = 4  # the slopes are good to 2e-11


@dataclass(frozen=True)
class Snapshot:
    fold: Fold
    chances: dict[ModuleInput, Chances]
    slopes: dict[ModuleInput, float]

    @cached_property
    def risk(self) -> float:
        """It takes a pass of its own, which the slopes alone do not need."""
        return float(self.fold.outcome(False).constant or 0)

    def measure(self, measure: str, name: str) -> float | None:
        """An importance in a coherent system; None where these numbers cannot give all its digits."""
        slope = self.slopes.get(name, 0)
        if measure in ("birnbaum", "structural"):
            return slope if slope > SMALLEST else None
        if not (slope > SMALLEST and self.risk > SMALLEST):
            return None
        works, fails = self.chances[name]
        if_failed, if_working = self.risk + works * slope, self.risk - fails * slope
        found = {
            "improvement": fails * slope,
            "criticality": fails * (slope / self.risk),
            "diagnosis": fails * (if_failed / self.risk),
            "raw": if_failed / self.risk,
            "rrw": self.risk / if_working if if_working * _MOST_CANCELLATION > self.risk else 0,
        }.get(measure, 0)
        return found if found > SMALLEST else None


def snapshot(system: System, time: Expr | None) -> Snapshot | None:
    """None if some probability is no plain number, such as one that takes an integral."""
    tree, translate = tree_of(system), Translator(Builder(), {})
    domain = Numeric(translate)
    fold = Fold(domain, tree, Parts(domain, system.all_laws, translate(time or sympy.S.Zero)).pair)
    if any(value.constant is None for pair in fold.pairs.values() for value in pair):
        return None
    chances = {part: (float(p.constant), float(q.constant)) for part, (p, q) in fold.pairs.items()}
    return Snapshot(fold, chances, _slopes(tree, chances))


def _slopes(tree: ModuleTree, chances: dict[ModuleInput, Chances]) -> dict[ModuleInput, float]:
    """By the chain rule, from the top down. NaN marks a slope that is not known to all its digits."""
    slopes: dict[ModuleInput, float] = {tree.top: 1.0}
    for module in reversed(tree.modules):
        own = _own_slopes(module, [chances[part] for part in module.parts])
        slopes |= {part: slopes[module] * slope for part, slope in zip(module.parts, own, strict=True)}
    return slopes


def _own_slopes(module: Module, inputs: Sequence[Chances]) -> list[float]:
    if module.kind == "general":
        found = gradient(module.diagram, [chance for pair in inputs for chance in pair]) if inputs else []
        return [float("nan") if slope is None else slope for slope in found]
    factors = [pair[module.kind == "parallel"] for pair in inputs]
    before, after = (list(accumulate(side, mul, initial=1.0)) for side in (factors, factors[::-1]))
    return [before[index] * after[-2 - index] for index in range(len(factors))]

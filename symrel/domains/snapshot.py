"""A system in plain numbers at one time: its risk and all its first derivatives, found at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from operator import mul

from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.domains.domain import IndependentComponents
from symrel.domains.floats import FloatDomain
from symrel.engine.fold import Fold
from symrel.engine.gradient import gradient
from symrel.engine.modules import Module, ModuleInput, tree_of
from symrel.kernel.builder import Builder, KernelValue
from symrel.kernel.translator import Translator
from symrel.model.system import System


@dataclass(frozen=True)
class Snapshot:
    """`slopes` are the Birnbaum importances. NaN marks one that is not known to all its digits."""

    fold: Fold[KernelValue]
    pairs: dict[ModuleInput, Pair]
    slopes: dict[ModuleInput, float]

    @cached_property
    def risk(self) -> float:
        """The unreliability. It takes a pass of its own, which the slopes alone do not need."""
        return float(self.fold.outcome(False).constant or 0)


def snapshot(system: System, time: Expr) -> Snapshot | None:
    """None if some probability is no plain number, such as one that takes an integral."""
    tree, domain = tree_of(system), FloatDomain(Translator(Builder(), {}))
    components = IndependentComponents(domain, system.all_laws, domain.value(time))
    fold = Fold(domain, tree, components.pair)
    if any(value.constant is None for pair in fold.pairs.values() for value in pair):
        return None
    pairs = {part: Pair(float(p.constant), float(q.constant)) for part, (p, q) in fold.pairs.items()}
    # The slopes follow by the chain rule, from the top down.
    slopes: dict[ModuleInput, float] = {tree.top: 1.0}
    for module in reversed(tree.modules):
        own = _slopes_of_module(module, [pairs[part] for part in module.parts])
        slopes |= {part: slopes[module] * slope for part, slope in zip(module.parts, own, strict=True)}
    return Snapshot(fold, pairs, slopes)


def _slopes_of_module(module: Module, inputs: Sequence[Pair]) -> list[float]:
    if module.kind == "general":
        found = gradient(module.diagram, [chance for pair in inputs for chance in pair]) if inputs else []
        return [float("nan") if slope is None else slope for slope in found]
    # In series or in parallel, a slope is the product of the factors before that input and those after it.
    factors = [pair.chance(works=module.kind == "series") for pair in inputs]
    before = list(accumulate(factors[:-1], mul, initial=1.0))
    after = list(accumulate(factors[:0:-1], mul, initial=1.0))
    return list(map(mul, before, reversed(after)))

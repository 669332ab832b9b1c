"""Solving R(t) = level in closed form, for a system of like parts in series and in parallel.

Each repetition is undone by a root of the level, which leaves the level that the innermost laws must reach.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.pair import Pair
from symrel.engine.modules import Module, ModuleInput, tree_of
from symrel.kernel.builder import KernelValue
from symrel.kernel.tails import log_works, pair_from_logarithm
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay
from symrel.model.submodel import Repetition
from symrel.model.system import System


@dataclass(frozen=True)
class Inversion:
    """A system as `repetitions`, from the outermost in, of one series of `laws`, each with its count.

    Unlike parts of any number cannot be listed. The `decay` of their series then stands for them.
    """

    laws: tuple[tuple[Law, int], ...]
    repetitions: tuple[Repetition, ...] = ()
    decay: Decay | None = None

    @property
    def _decays(self) -> list[tuple[Decay, int]]:
        """The laws, if all are Weibull of one shape. Their series is then a Weibull too."""
        if self.decay:
            return [(self.decay, 1)]
        decays = [(law.decay, count) for law, count in self.laws if law.decay]
        alike = len(decays) == len(self.laws) and len({decay.shape for decay, _ in decays}) == 1
        return decays if alike else []

    @property
    def solvable(self) -> bool:
        if self._decays:
            return True
        (law, _), *others = self.laws
        return not others and law.quantile(sympy.S.Half) is not None

    def formula(self, level: Expr) -> Expr:
        decays, repetitions, copies = self._decays, list(self.repetitions), sympy.S.One
        # Copies in series of a Weibull law divide the logarithm, which is shorter than a root inside it.
        while decays and repetitions and repetitions[-1].in_series:
            copies *= repetitions.pop().count
        for in_series, count in repetitions:
            level = safe.power(level, 1 / count) if in_series else 1 - safe.power(1 - level, 1 / count)
        if not decays:
            return self.laws[0][0].quantile(level)
        first, depth = decays[0][0], -sympy.log(level) / copies
        if len(decays) == 1:
            return first.scale * safe.power(depth, 1 / first.exponent)
        intensity = sympy.Add(*(count * decay.intensity for decay, count in decays))
        return safe.power(depth / intensity, 1 / first.exponent)

    def in_floats(self, level: Pair, translate: Translator) -> KernelValue | None:
        """None if the law has no quantile in floats."""
        for in_series, count in self.repetitions:
            if in_series:
                level = pair_from_logarithm(log_works(level) / translate(count))
            else:
                level = pair_from_logarithm(log_works(level.swapped()) / translate(count)).swapped()
        if not (decays := self._decays):
            return self.laws[0][0].quantile_in_floats(level, translate)
        # Each scale is taken relative to the least, so that no power overflows.
        builder, shape = translate.builder, translate(decays[0][0].shape)
        least = builder.extreme("min", (translate(decay.scale) for decay, _ in decays))
        intensities = (count * (least / translate(decay.scale)) ** shape for decay, count in decays)
        total = builder.total(intensities) if len(decays) > 1 else 1
        return least * (-log_works(level) / total) ** (1 / shape)


def inversion_of(system: System) -> Inversion | None:
    """None if the life of this system can only be found as a root."""
    if system.causes_of_dependence:
        return None
    known: dict[ModuleInput, Inversion | None] = {
        name: Inversion(((law, 1),)) for name, law in system.all_laws.items()
    }
    tree = tree_of(system.core)
    for module in tree.modules:
        known[module] = _of_module(module, [known[part] for part in module.parts])
    found = known[tree.top]
    for submodel in system.submodels:
        if found and (repetition := submodel.repetition()):
            found = replace(found, repetitions=(repetition, *found.repetitions))
        else:
            decay = submodel.decay(system.all_laws)
            found = Inversion((), decay=decay) if decay else None
    return found if found and found.solvable else None


def _of_module(module: Module, parts: list[Inversion | None]) -> Inversion | None:
    inner = [part for part in parts if part]
    if module.kind == "general" or not parts or len(inner) < len(parts):
        return None
    in_series = module.kind == "series"
    if len(set(inner)) == 1:
        repetition = Repetition(in_series, sympy.Integer(len(inner)))
        return replace(inner[0], repetitions=(repetition, *inner[0].repetitions))
    if in_series and all(isinstance(part, str) for part in module.parts):
        return Inversion(tuple(Counter(part.laws[0][0] for part in inner).items()))
    return None

"""A component in the long run: the chances that it is up and down, and how often it fails."""

from abc import abstractmethod

import sympy
from sympy import Expr

from symrel.algebra.pair import Pair
from symrel.algebra.program import Define
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law


class LongRun(Law):
    """To a structure it is a fixed probability. No user gives such a law; it comes of `Law.long_run`."""

    @abstractmethod
    def written_frequency(self, define: Define) -> Expr:
        """Its failures per unit of time."""

    @abstractmethod
    def frequency(self, translate: Translator) -> KernelValue: ...

    @property
    def settles_by_chance(self) -> bool:
        """Whether like components can settle in different ways, as where only some of them never fail."""
        return False

    @property
    def final_outcome(self) -> bool | None:
        """True if it surely ends up working for good, False if failed for good, and otherwise None."""
        return None

    @property
    def wears_out(self) -> bool:
        """Whether it owes its value to failures that pile up, with nothing to undo them."""
        return self.final_outcome is False

    @property
    def timed(self) -> bool:
        return False


class Settled(LongRun):
    """A component that nothing repairs. It works for ever, or has failed for good."""

    def __init__(self, law: Law) -> None:
        self._set(parts=(law,))

    def survival(self, time: Expr) -> Expr:
        return self.parts[0].written_survival_at_infinity()

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        (law,) = self.parts
        if not law.timed:
            return law.pair(time, translate)
        return Pair(translate(law.survival_at_infinity()), translate.complement(law.survival_at_infinity()))

    def written_frequency(self, define: Define) -> Expr:
        return sympy.S.Zero

    def frequency(self, translate: Translator) -> KernelValue:
        return translate.builder.number(0)

    @property
    def settles_by_chance(self) -> bool:
        return self.final_outcome is None

    @property
    def final_outcome(self) -> bool | None:
        return {0: False, 1: True}.get(self.survival(sympy.oo))

    @property
    def wears_out(self) -> bool:
        return self.parts[0].timed and self.final_outcome is not True

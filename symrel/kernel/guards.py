"""Telling a NaN that a kernel gives on purpose, because it has lost its digits, from one that is a fault."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from symrel.kernel.builder import Builder, KernelValue


class GuardWatcher(Builder):
    """Builds a kernel with constants for its arguments, and notes whether a guard may have given NaN."""

    def __init__(self, arguments: Sequence[float]) -> None:
        super().__init__()
        self._arguments, self.may_have_declined = arguments, False

    def input(self, position: int) -> KernelValue:
        return self.number(self._arguments[position])

    def choose(self, a: Any, b: Any, if_less: Any, otherwise: Any) -> KernelValue:
        chosen = super().choose(a, b, if_less, otherwise)
        # A guard chooses NaN although everything else that it is given has a value.
        lost = [x for x in map(self.number, (a, b, if_less, otherwise)) if math.isnan(_as_float(x))]
        self.may_have_declined |= lost == [chosen]
        return chosen

    def loop(self, op: str, body: Callable[[KernelValue], KernelValue], *limits: Any) -> KernelValue:
        """An integral, a root or a series gives NaN when it does not settle."""
        self.may_have_declined = True
        return super().loop(op, body, *limits)


def _as_float(value: KernelValue) -> float:
    return value.constant if isinstance(value.constant, float) else 0

"""Telling a NaN that a kernel gives on purpose, because it has lost its digits, from one that is a fault."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from symrel.kernel.builder import Builder, KernelValue
from symrel.kernel.graph import schedule


class GuardWatcher(Builder):
    """A builder that notes each guard: a comparison, one of whose outcomes is NaN."""

    def __init__(self) -> None:
        super().__init__()
        self._guards: list[tuple[KernelValue, KernelValue, bool]] = []
        self._has_a_loop = False

    def choose(self, a: Any, b: Any, if_less: Any, otherwise: Any) -> KernelValue:
        for outcome, when_less in ((if_less, True), (otherwise, False)):
            constant = self.number(outcome).constant
            if isinstance(constant, float) and math.isnan(constant):
                self._guards.append((self.number(a), self.number(b), when_less))
        return super().choose(a, b, if_less, otherwise)

    def loop(self, op: str, body: Callable[[KernelValue], KernelValue], *limits: Any) -> KernelValue:
        self._has_a_loop = True
        return super().loop(op, body, *limits)

    def may_decline(self, arguments: Sequence[float]) -> bool:
        """Whether a guard gives NaN here. An integral, a root or a series does so when it does not settle."""
        if self._has_a_loop:
            return True
        for a, b, when_less in self._guards:
            left, right = (schedule(side).run(*arguments) for side in (a, b))
            if left < right if when_less else left >= right:
                return True
        return False

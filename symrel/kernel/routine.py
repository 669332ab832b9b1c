"""A formula ready for numbers: its kernel, its arguments and the checks on them."""

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symrel.algebra.conditions import ONE, SLACK, Range
from symrel.kernel.instructions import Kernel

_ROUNDING = 1e-15
_COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le, "!=": operator.ne}


@dataclass(frozen=True)
class Check:
    """A condition on the arguments: `kernel` computes what `subject` spells, which must lie in `range`."""

    subject: str
    range: Range
    kernel: Kernel

    @property
    def message(self) -> str:
        return _printable(f"{self.subject} must {self.range.phrase}")

    def passes(self, values: Any) -> Any:
        """For each of the kernel's values, whether it is in range."""
        good = values % 1 == 0 if self.range.whole else np.True_
        for sign, bound in self.comparisons():
            good = good & _COMPARE[sign](values, bound)
        return good

    def comparisons(self) -> Iterator[tuple[str, float]]:
        """What the value must satisfy, as (operator, bound). A computed value may be off by its rounding."""
        bounds = self.range
        slack = _ROUNDING if len(self.kernel.instructions) > 1 else 0
        if bounds == ONE:  # Weights that must add up to 1 were rounded when they were typed.
            slack = SLACK
        if bounds.low is not None:
            yield (">", bounds.low) if bounds.open_low else (">=", bounds.low - slack)
        if bounds.high is not None:
            yield ("<", bounds.high) if bounds.open_high else ("<=", bounds.high + slack)
        if bounds.nonzero:
            yield "!=", 0
        if bounds.low is None and not bounds.nonzero:
            yield ">", -math.inf


@dataclass(frozen=True)
class Routine:
    """All that a function needs. The kernel takes the `parameters` in their order."""

    title: str
    parameters: tuple[str, ...]
    kernel: Kernel
    checks: tuple[Check, ...]
    notes: tuple[str, ...] = ()

    def header(self, identifiers: dict[str, str]) -> list[str]:
        """The quantity, the parameters and the conditions, as lines of printable text."""
        arguments = [word if word == name else f"{word} (for {name})" for name, word in identifiers.items()]
        lines = [f"{self.title}, derived by symrel.", "", f"Parameters: {', '.join(arguments) or 'none'}."]
        if self.checks or self.notes:
            lines += ["Conditions:", *(f"  {check.message}." for check in self.checks)]
            lines += [f"  {note}" for note in self.notes]
        return list(map(_printable, lines))


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)

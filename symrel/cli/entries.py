"""One value of a result, a formula or a fraction, in each form that is printed."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import sympy

from symrel.algebra.program import Program
from symrel.algebra.special import Unwritten
from symrel.errors import TooLargeError
from symrel.export.latex.layout import to_latex
from symrel.export.text import largest_integer, program_text
from symrel.formula import Formula

# Past these limits, a formula without parameters is given by its value alone.
_MOST_CHARACTERS, _MOST_ATOMS, _MOST_COMPONENTS, _LARGEST_INTEGER = 80, 200, 100, 10**12


@dataclass(frozen=True)
class Entry:
    item: Formula | Fraction

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.item._needed_names() if isinstance(self.item, Formula) else ()

    @cached_property
    def value(self) -> float | None:
        return None if self.parameters else float(self.item)

    @property
    def decimal(self) -> bool:
        """Whether the closed form shows 9/10 as 0.9."""
        return isinstance(self.item, Formula) and self.item._notation.decimal

    @property
    def _digits(self) -> str:
        """Past the range of a float, the digits come from the exact formula."""
        if isinstance(self.item, Formula) and self.value is not None and not 1e-300 < abs(self.value) < 1e300:
            return str(self.item.evalf(12)).replace("oo", "inf")
        return f"{self.value:.12g}"

    @cached_property
    def closed_form(self) -> Program | None:
        """None where the value is all that a reader could use."""
        if isinstance(self.item, Fraction):
            return Program((), sympy.Rational(self.item))
        if self.parameters:
            return self.item._program
        query = self.item._query
        if query.subject and len(query.system.components) > _MOST_COMPONENTS:
            return None
        program = self.item._program
        long_fraction = program.result.is_Rational and largest_integer(program.result) > _LARGEST_INTEGER
        if long_fraction or program.definitions or not program.fits(_MOST_ATOMS):
            return None
        return program if len(program_text(program, self.decimal)) <= _MOST_CHARACTERS else None

    def text(self, with_closed_form: bool = True) -> str:
        """The formula; or its value, which a short closed form precedes, as in "5/6 = 0.833333333333"."""
        if isinstance(self.item, Fraction) or self.parameters:
            return str(self.item)
        written = program_text(self.closed_form, self.decimal) if self.closed_form else ""
        plain = written.lstrip("-").replace(".", "").isdigit() or written == "oo"
        return f"{written} = {self._digits}" if with_closed_form and written and not plain else self._digits

    def program(self) -> tuple[Program, bool]:
        """What to typeset, and whether its fractions are shown as decimals."""
        if self.closed_form is None:
            return Program((), sympy.oo if self._digits == "inf" else sympy.Rational(self._digits)), True
        if self.closed_form.has(Unwritten):
            raise TooLargeError("this formula is too large to typeset; --to numpy, c or octave still work")
        return self.closed_form, self.decimal

    def as_dict(self) -> dict[str, Any]:
        try:
            latex = to_latex(*self.program())
        except TooLargeError:
            latex = None
        # JSON has no infinity, so that is given as text.
        value = self.value if self.value is None or math.isfinite(self.value) else str(self.value)
        return {
            "formula": self._sympy_text(),
            "latex": latex,
            "parameters": list(self.parameters),
            "value": value,
        }

    def _sympy_text(self) -> str:
        """In SymPy's own spelling, which other programs read; with definitions if it is too large."""
        if self.closed_form is None:
            return self._digits
        try:
            return str(self.item.expr if isinstance(self.item, Formula) else self.item)
        except TooLargeError:
            return str(self.item)

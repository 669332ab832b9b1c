"""One cell formula over named cells, for Excel and LibreOffice Calc."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import ClassVar

from symrel.errors import ModelError, TooLargeError
from symrel.export.code.printer import ATOM, Printer, Term
from symrel.kernel.instructions import Instruction

_LONGEST = 8192
_DEEPEST = 64
_INSTEAD = "export it as numpy, c or octave, or give more of its parameters values"
_SAME_NAME = (
    "exp",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "abs",
    "erf",
    "erfc",
)


class _CellAddresses:
    """A name must not look like A1 or R1C1."""

    def __contains__(self, word: object) -> bool:
        return bool(re.fullmatch(r"[A-Z]{1,3}\d+|R\d*|C\d*|R\d*C\d*|TRUE|FALSE", str(word).upper()))


class ExcelPrinter(Printer):
    RESERVED = _CellAddresses()
    INFIX: ClassVar = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
    CALLS: ClassVar = {
        **{op: f"{op.upper()}({{0}})" for op in _SAME_NAME},
        "log": "LN({0})",
        "floor": "INT({0})",
        "min": "MIN({0},{1})",
        "max": "MAX({0},{1})",
        "lgamma": "GAMMALN({0})",
        "gamma": "EXP(GAMMALN({0}))",
        "pow": "({b0}^{b1})",
        "ndtri": "NORMSINV({0})",
        "gammainc": "GAMMADIST({1},{0},1,TRUE)",
        "choose": "IF({0}<{1},{2},{3})",
        # Spreadsheets lack these two, so the series stands in near zero.
        "expm1": "IF(ABS({0})<0.001,SERIESSUM({0},1,1,{{24,12,4,1}})/24,EXP(MAX({0},-700))-1)",
        "log1p": "IF(ABS({0})<0.001,SERIESSUM({0},1,1,{{12,-6,4,-3}})/12,LN(MAX(1+{b0},1E-300)))",
    }
    NOT_FINITE = ("9.99E+307", "NA()")
    NOT_EQUAL = "<>"
    WHOLE = "INT({0})={0}"
    CASE_MATTERS = False
    SNAPPING = True

    @cached_property
    def probabilities(self) -> set[str]:
        return {self.words.get(check.subject, "") for check in self.routine.checks if check.range.high == 1}

    def source(self) -> str:
        last = self.routine.kernel.instructions[-1]
        if last.op == "number" and math.isinf(last.data):
            raise ModelError("this quantity is infinite, which a cell cannot hold")
        formula = self.statements(self.routine.kernel, list(self.words.values()), share=False)[1]
        # An empty cell would count as 0, so every name must hold a number.
        tests = [f"COUNT({','.join(self.words.values())})={len(self.words)}"] * bool(self.words)
        tests += [test.replace(" ", "") for check in self.routine.checks for test in self.tests(check)]
        formula = f"=IF(AND({','.join(tests)}),{formula},NA())" if tests else f"=({formula})"
        depth = max(accumulate((c == "(") - (c == ")") for c in formula))
        if len(formula) > _LONGEST or depth > _DEEPEST or len(tests) > 255:
            raise self._too_long()
        # N("text") is 0: the only kind of comment that a formula can hold.
        header = " ".join(line.strip() for line in self.routine.header(self.words) if line)
        for start in range(0, len(header), 120):
            comment = '+N("{}")'.format(header[start : start + 120].replace('"', '""'))
            if len(formula) + len(comment) > _LONGEST:
                break
            formula += comment
        return formula

    def number(self, value: float) -> str:
        return super().number(0.0 if abs(value) < 2.3e-308 else value).removesuffix(".0").upper()

    def term(self, instruction: Instruction, args: list[Term], inputs: Sequence[str]) -> Term:
        if instruction.op == "gammaincc":
            raise ModelError(f"spreadsheets lack the upper incomplete gamma function; {_INSTEAD}")
        text, binding = super().term(instruction, args, inputs)
        if instruction.op == "number" and math.isinf(instruction.data):
            text, binding = "NA()", ATOM
        if instruction.op == "sub" and args[0][0] == "1" and args[1][0] in self.probabilities:
            # LibreOffice takes 1 - 0.999999999999999 for 0. This near 1, the logarithm has the same digits.
            text, binding = f"IF({text}<1E-12,-LN({args[1][0]}),{text})", ATOM
        if len(text) > _LONGEST:
            raise self._too_long()
        return text, binding

    def compound(self, instruction: Instruction, args: list[str]) -> str:
        if instruction.op == "sweep":
            raise self._too_long()
        work = {"integrate": "a numerical integral", "root": "a search for a root", "series": "a loop"}[
            instruction.op
        ]
        raise ModelError(
            f"to keep its digits this formula needs {work}, which one cell cannot hold; {_INSTEAD}"
        )

    @staticmethod
    def _too_long() -> TooLargeError:
        return TooLargeError(
            f"the formula is past Excel's limit of {_LONGEST:,} characters or {_DEEPEST} levels; {_INSTEAD}"
        )

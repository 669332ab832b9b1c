"""One cell formula over named cells, for Excel and LibreOffice Calc."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import ClassVar

from symrel.algebra.names import identifiers
from symrel.algebra.special import MathFunction
from symrel.errors import ModelError, TooLargeError
from symrel.export.code.printer import Printer, Snippet
from symrel.kernel.builder import SMALLEST_NORMAL
from symrel.kernel.instructions import Instruction

_LONGEST = 8192
_DEEPEST = 64
_MOST_ARGUMENTS = 255
_COMMENT_LENGTH = 120  # A text may have 255 characters, and each quotation mark in it is doubled.
_INSTEAD = "export it as numpy, c or octave, or give more of its parameters values"
_TOO_LONG = f"the formula is past Excel's limit of {_LONGEST:,} characters or {_DEEPEST} levels; {_INSTEAD}"
_LOOP_TITLES = {"integrate": "a numerical integral", "root": "a search for a root", "series": "a loop"}
_ADDRESS = re.compile(r"[A-Z]{1,3}\d+|R|C|RC|TRUE|FALSE", re.IGNORECASE)
_ROW_OR_COLUMN = re.compile(r"(R|C|RC)\d", re.IGNORECASE)


class _CellAddresses:
    """The names, such as A1 and R, that Excel takes for a cell or a constant until they end in _."""

    def __contains__(self, word: object) -> bool:
        return bool(_ADDRESS.fullmatch(str(word))) and not _ROW_OR_COLUMN.match(str(word))


class ExcelPrinter(Printer):
    NAMES = ("excel",)
    RESERVED = _CellAddresses()
    INFIX: ClassVar = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
    CALLS: ClassVar = {
        "log": "LN({0})",
        "floor": "INT({0})",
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
    INFINITY, NAN = "9.99E+307", "NA()"
    NOT_EQUAL = "<>"
    WHOLE = "INT({0})={0}"
    SPREADSHEET = True

    @classmethod
    def spell(cls, parameters: Iterable[str]) -> dict[str, str]:
        """Excel reads a name that starts like R1 or C1 as a row or a column, whatever follows.

        So such a name gets its _ in front. For trials in Excel, see
        github.com/orbeon/orbeon-forms/issues/5514.
        """
        words = identifiers(parameters, cls.RESERVED, str.lower)
        return {name: f"_{word}" if _ROW_OR_COLUMN.match(word) else word for name, word in words.items()}

    @cached_property
    def _probabilities(self) -> set[str]:
        subjects = {check.subject for check in self.routine.checks if check.range.high == 1}
        return {word for name, word in self.identifiers.items() if name in subjects}

    def source(self) -> str:
        last = self.routine.kernel.instructions[-1]
        if last.op == "number" and math.isinf(last.data):
            raise ModelError("this quantity is infinite, which a cell cannot hold")
        _, formula = self.statements(self.routine.kernel, self.arguments, share=False)
        # An empty cell would count as 0, so every name must hold a number.
        tests = [f"COUNT({','.join(self.arguments)})={len(self.arguments)}"] if self.arguments else []
        tests += [test.replace(" ", "") for check in self.routine.checks for test in self.tests(check)]
        formula = f"=IF(AND({','.join(tests)}),{formula},NA())" if tests else f"=({formula})"
        depth = max(accumulate({"(": 1, ")": -1}.get(sign, 0) for sign in formula))
        if len(formula) > _LONGEST or depth > _DEEPEST or len(tests) > _MOST_ARGUMENTS:
            raise TooLargeError(_TOO_LONG)
        # N("text") is 0: the only kind of comment that a formula can hold.
        header = " ".join(line.strip() for line in self.routine.header(self.identifiers) if line)
        for start in range(0, len(header), _COMMENT_LENGTH):
            comment = '+N("{}")'.format(header[start : start + _COMMENT_LENGTH].replace('"', '""'))
            if len(formula) + len(comment) > _LONGEST:
                break
            formula += comment
        return formula

    def number(self, value: float) -> str:
        return super().number(0.0 if abs(value) < SMALLEST_NORMAL else value).removesuffix(".0").upper()

    def call(self, function: MathFunction, args: list[str]) -> str | None:
        return f"{function.op.upper()}({','.join(args)})" if function.standard else None

    def lacking(self, what: str) -> ModelError:
        return ModelError(f"spreadsheets lack {what}; {_INSTEAD}")

    def snippet(self, instruction: Instruction, args: list[Snippet], inputs: Sequence[str]) -> Snippet:
        # The stand-in for infinity may be compared with, but as a value it would be false.
        compared = 2 if instruction.op == "choose" else 0
        infinite = (self.INFINITY, f"-{self.INFINITY}")
        args = args[:compared] + [Snippet(self.NAN) if x.text in infinite else x for x in args[compared:]]
        snippet = super().snippet(instruction, args, inputs)
        if instruction.op == "sub" and args[0].text == "1" and args[1].text in self._probabilities:
            # LibreOffice takes 1 - 0.999999999999999 for 0. This near 1, the logarithm has the same digits.
            snippet = Snippet(f"IF({snippet.text}<1E-12,-LN({args[1].text}),{snippet.text})")
        if len(snippet.text) > _LONGEST:
            raise TooLargeError(_TOO_LONG)
        return snippet

    def loop(self, op: str, body: str, args: list[str]) -> str:
        reason = f"to keep its digits this formula needs {_LOOP_TITLES[op]}, which one cell cannot hold"
        raise ModelError(f"{reason}; {_INSTEAD}")

    def chain(self, op: str, table: str, values: list[str]) -> str:
        raise ModelError(f"this formula solves a Markov chain, which one cell cannot hold; {_INSTEAD}")

    def sweep(self, table: str, weights: list[str]) -> str:
        raise TooLargeError(_TOO_LONG)

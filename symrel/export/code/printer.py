"""What the printers of all languages share: names, operator precedence and common subexpressions."""

from __future__ import annotations

import math
import textwrap
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import ClassVar

from symrel.algebra.circuit import Circuit
from symrel.algebra.names import fresh_letter, identifiers
from symrel.errors import ModelError, TooLargeError
from symrel.kernel.instructions import LOOPS, Instruction, Kernel
from symrel.kernel.routine import Check, Routine

Term = tuple[str, int]  # source text, and how tightly it binds
ATOM = 9
_LARGEST_TABLE = 2_000_000
_LONGEST_TERM = 70
_BINDING = {"add": 1, "sub": 1, "mul": 2, "div": 2}


class Printer(ABC):
    RESERVED: ClassVar[Container[str]]
    CALLED: ClassVar[Container[str]] = ()  # by the helpers, so that the function must not hide them
    INFIX: ClassVar[Mapping[str, str]] = {"add": " + ", "sub": " - ", "mul": " * ", "div": " / "}
    CALLS: ClassVar[Mapping[str, str]]  # a template for each other operation
    NOT_FINITE: ClassVar[tuple[str, str]]  # infinity, and NaN
    NOT_EQUAL: ClassVar[str] = "!="
    WHOLE: ClassVar[str]
    CASE_MATTERS: ClassVar[bool] = True
    SNAPPING: ClassVar[bool] = False  # whether the language rounds a small difference to zero

    def __init__(self, routine: Routine, name: str) -> None:
        if (
            not isinstance(name, str)
            or identifiers([name], self.RESERVED)[name] != name
            or name in self.CALLED
        ):
            raise ModelError(
                f"{name!r} cannot name a function in this language; use letters, digits and _, "
                "and no word that the language has a use for"
            )
        self.routine, self.name = routine, name
        self.words = identifiers(routine.parameters, self.RESERVED, str if self.CASE_MATTERS else str.lower)
        self.letter = fresh_letter("vwu", [*self.words.values(), name])
        self.kernels = routine.kernel.nested()
        everything = [*self.kernels, *(inner for check in routine.checks for inner in check.kernel.nested())]
        self.bodies = [data for kernel in everything for op, _, data in kernel.instructions if op in LOOPS]
        self.ops = {instruction.op for kernel in everything for instruction in kernel.instructions}
        tables = (data for kernel in self.kernels for op, _, data in kernel.instructions if op == "sweep")
        self.circuits: list[Circuit] = list(dict.fromkeys(tables))
        if sum(map(len, self.circuits)) > _LARGEST_TABLE:
            raise TooLargeError(f"source code is limited to {_LARGEST_TABLE:,} diagram nodes; use lambdify()")

    @abstractmethod
    def source(self) -> str: ...

    @abstractmethod
    def compound(self, instruction: Instruction, args: list[str]) -> str:
        """A sweep or a loop."""

    def part_name(self, part: Circuit | Kernel) -> str:
        """The name of a table, or of the function that a loop repeats."""
        kind, index = (
            ("table", self.circuits.index(part))
            if isinstance(part, Circuit)
            else ("body", self.bodies.index(part))
        )
        name = f"{self.name[:40]}_{kind}{index + 1}"
        while name in self.words.values():
            name += "_"
        return name

    def header(self) -> list[str]:
        lines = self.routine.header(self.words)
        return [part for line in lines for part in textwrap.wrap(line, 96, subsequent_indent="    ") or [""]]

    def number(self, value: float) -> str:
        return repr(value) if math.isfinite(value) else "-" * (value < 0) + self.NOT_FINITE[math.isnan(value)]

    def statements(
        self, kernel: Kernel, inputs: Sequence[str], share: bool = True
    ) -> tuple[list[tuple[str, str]], str]:
        """The assignments and the result. A value that is used twice, or is long, gets a name."""
        uses = Counter(arg for instruction in kernel.instructions for arg in instruction.args)
        terms: list[Term] = []
        assignments: list[tuple[str, str]] = []
        for index, instruction in enumerate(kernel.instructions):
            text, binding = self.term(instruction, [terms[arg] for arg in instruction.args], inputs)
            if share and instruction.args and uses[index] and (uses[index] > 1 or len(text) > _LONGEST_TERM):
                assignments.append((f"{self.letter}{len(assignments) + 1}", text))
                text, binding = assignments[-1][0], ATOM
            terms.append((text, binding))
        return assignments, terms[-1][0]

    def term(self, instruction: Instruction, args: list[Term], inputs: Sequence[str]) -> Term:
        op, _, data = instruction
        if op == "input":
            return inputs[data], ATOM
        if op == "number":
            return self.number(data), ATOM if not self.number(data).startswith("-") else 0
        if op == "neg":
            return f"-{_within(args[0], ATOM)}", 1
        if op in _BINDING:  # floating point is not associative, so the right side keeps its brackets
            return _within(args[0], _BINDING[op]) + self.INFIX[op] + _within(
                args[1], _BINDING[op] + 1
            ), _BINDING[op]
        if op == "sweep" or op in LOOPS:
            return self.compound(instruction, [text for text, _ in args]), ATOM
        # In a template, {0} is an argument as it is and {b0} the same in brackets where it needs them.
        bracketed = {f"b{index}": _within(arg, ATOM) for index, arg in enumerate(args)}
        return self.CALLS[op].format(*(text for text, _ in args), **bracketed), ATOM

    def tests(self, check: Check) -> list[str]:
        """The comparisons that must all be true."""
        value = self.statements(check.kernel, list(self.words.values()), share=False)[1]
        signs = [(self.NOT_EQUAL if sign == "!=" else sign, bound) for sign, bound in check.comparisons()]
        found = [f"{value} {sign} {self.number(float(bound))}" for sign, bound in signs]
        return found + [self.WHOLE.format(value)] * check.range.whole


def _within(term: Term, binding: int) -> str:
    return term[0] if term[1] >= binding else f"({term[0]})"


def input_count(kernel: Kernel) -> int:
    """The arguments of a loop's body: its variable, then the captured values."""
    return 1 + max((data for op, _, data in kernel.instructions if op == "input"), default=0)


def rows(numbers: Iterable[object], indent: str = "    ", end: str = "") -> str:
    """A long list of numbers, wrapped."""
    items = list(map(str, numbers))
    return f",{end}\n".join(
        indent + ", ".join(items[start : start + 14]) for start in range(0, len(items), 14)
    )

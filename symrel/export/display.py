"""How results look in a terminal and in Jupyter."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

import sympy

from symrel.algebra.program import Program, Step
from symrel.algebra.special import Sweep
from symrel.export.arrange import ordered_terms
from symrel.export.latex.document import steps_list
from symrel.export.latex.layout import column_width, to_rows
from symrel.export.latex.names import literal
from symrel.export.text import program_text

K = TypeVar("K")
V = TypeVar("V")
_SCREEN = 560.0  # points
_MOST_ROWS = 12
_MOST_CHARACTERS = 1200
_MOST_TERMS = 40
_MOST_ENTRIES = 30


def _beginning(program: Program) -> tuple[Program, bool]:
    """The first terms of a huge formula, so that showing it stays quick."""

    def cut(expr: Any) -> Any:
        if len(expr.args) > _MOST_TERMS and (expr.is_Add or expr.is_Mul):
            parts = ordered_terms(expr) if expr.is_Add and len(expr.args) < 2000 else expr.args
            return expr.func(*parts[:_MOST_TERMS])
        return expr.func(*map(cut, expr.args)) if expr.is_Add or expr.is_Mul else expr

    if len(program.definitions) <= _MOST_ROWS and program.fits(3000):
        return program, False
    return Program(program.definitions[-3:], cut(program.result)), True


def abridged_text(program: Program, decimal: bool) -> str:
    part, cut = _beginning(program)
    text = program_text(part, decimal)
    if program.has(Sweep) and len(text) <= _MOST_CHARACTERS:
        return text
    if cut or len(text) > _MOST_CHARACTERS:
        return f"{text[: _MOST_CHARACTERS // 3]} ... (abridged; str() gives all of it)"
    return text


def _abridged_math(program: Program, decimal: bool, lhs: str | None, most_rows: int = _MOST_ROWS) -> str:
    part, cut = _beginning(program)
    rows = to_rows(part, decimal, lhs, _SCREEN)
    if cut or len(rows) > most_rows:
        rows = [*rows[: min(3, most_rows)], r"&\quad \cdots \quad \text{(abridged)}"]
    if len(rows) == 1:
        return rows[0].replace(" &", " ", 1) if lhs else rows[0][1:]
    return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"


def abridged_latex(program: Program, decimal: bool, lhs: str | None) -> str:
    return rf"$\displaystyle {_abridged_math(program, decimal, lhs)}$"


def _markdown(text: str) -> str:
    """Text that Markdown, HTML and MathJax all leave alone."""
    escaped = "".join(f"&#{ord(c)};" if c in "\\`*_[]<>&|~#!" or not c.isprintable() else c for c in text)
    return escaped.replace("$", "<span>&#36;</span>")


@dataclass(frozen=True)
class Steps(Sequence[Step]):
    """A derivation: a sequence of steps that prints as a numbered list."""

    items: tuple[Step, ...]
    decimal: bool = False

    def __len__(self) -> int:
        return len(self.items)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | Sequence[Step]:
        return self.items[index]

    def latex(self, width: float | str | None = None) -> str:
        """A numbered list for the body of a document that loads amsmath."""
        return steps_list(self.items, self.decimal, column_width(width))

    def markdown(self) -> str:
        """A numbered list with display math."""
        lines = []
        for number, step in enumerate(self.items, 1):
            lines.append(f"{number}. {_markdown(step.text)}")
            if step.lhs:
                math = step.lhs if step.rhs is None else _abridged_math(step.rhs, self.decimal, step.lhs)
                lines.append(f"    $${math}$$")
        return "\n\n".join(lines)

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def __repr__(self) -> str:
        lines = []
        for number, step in enumerate(self.items, 1):
            lines.append(textwrap.fill(f"{number}. {step.text}", 100, subsequent_indent="   "))
            if step.label:
                right = "" if step.rhs is None else f" = {abridged_text(step.rhs, self.decimal)}"
                lines.append(textwrap.indent(step.label + right, "     "))
        return "\n".join(lines)


def key_text(key: object) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)


class Table(dict[K, V]):
    """A dictionary that shows as a table. Its values are formulas or exact fractions."""

    def __init__(self, items: Mapping[K, V], heading: tuple[str, str] = ("key", "value")) -> None:
        super().__init__(items)
        self.heading = heading

    def _entries(self) -> Iterator[tuple[str, Program, bool]]:
        for (key, value), _ in zip(self.items(), range(_MOST_ENTRIES), strict=False):
            yield key_text(key), *shown_value(value)

    def _rest(self) -> list[str]:
        return [f"and {len(self) - _MOST_ENTRIES:,} more"] * (len(self) > _MOST_ENTRIES)

    def __repr__(self) -> str:
        rows = [self.heading, *((key, abridged_text(*value)) for key, *value in self._entries())]  # type: ignore[arg-type]
        width = max(len(key) for key, _ in rows)
        return "\n".join([*(f"{key:{width}}  {text}" for key, text in rows), *self._rest()])

    def _repr_latex_(self) -> str:
        rows = [
            f"{literal(key)} & \\displaystyle {_abridged_math(program, decimal, None, 3)}"
            for key, program, decimal in self._entries()
        ]
        head = " & ".join(map(literal, self.heading))
        body = r" \\[3pt] ".join([*rows, *map(literal, self._rest())])
        return rf"$\begin{{array}}{{l|l}} {head} \\ \hline {body} \end{{array}}$"


def shown_value(value: Any) -> tuple[Program, bool]:
    """What a table shows of a value: a number to six digits, a formula or a short fraction as it is."""
    if not hasattr(value, "parameters"):
        return Program((), sympy.Rational(value.numerator, value.denominator)), False
    if value.parameters or not (value._notation.decimal or value._query.system.timed):
        return value._program, value._notation.decimal
    number = float(value)
    return Program((), sympy.Rational(f"{number:.6g}") if abs(number) < float("inf") else sympy.oo), True

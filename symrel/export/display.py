"""How results look in a terminal and in Jupyter."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Self, TypeVar, overload

import sympy
from sympy import Expr

from symrel.algebra.names import natural_key
from symrel.algebra.program import Program, Step
from symrel.algebra.special import IfPositive, Unwritten
from symrel.errors import ModelError
from symrel.export.arrange import ordered_terms
from symrel.export.latex.document import steps_list
from symrel.export.latex.layout import column_width, single_line, to_rows
from symrel.export.latex.names import literal
from symrel.export.text import largest_integer, program_text
from symrel.markup import markdown_text

K = TypeVar("K")
V = TypeVar("V")
_SCREEN = 430.0  # Jupyter sets this many points in about 760 pixels.
_KEY_COLUMN = 70.0
_MOST_ROWS, _ABRIDGED_ROWS = 12, 3
_MOST_CHARACTERS = 1200
_MOST_ATOMS = 3000
_MOST_TERMS = 150  # This is more than is ever shown, or a shortened sum would seem to end there.
_MOST_TERMS_TO_SORT = 2000
_MOST_ENTRIES = 32
_DIGITS_IN_TEXT, _LARGEST_PLAIN_TERM, _LONGEST_BEFORE_VALUE = 10, 99, 200
_NEXT_ROW = r" \\[3pt] "


def _beginning(program: Program) -> tuple[Program, bool]:
    """The first terms of a huge formula, so that showing it stays quick; and whether any were left out."""

    def cut(expr: Any) -> Any:
        if len(expr.args) > _MOST_TERMS and (expr.is_Add or expr.is_Mul):
            return expr.func(*_in_order(expr)[:_MOST_TERMS])
        if isinstance(expr, sympy.Add | sympy.Mul | IfPositive):
            return expr.func(*map(cut, expr.args))
        return expr

    sizes = (Program((), expr).extent()[0] for expr in program.expressions())
    if len(program.definitions) < _MOST_ROWS and sum(sizes) <= _MOST_ATOMS:
        return program, False
    return replace(
        program, definitions=program.definitions[-_ABRIDGED_ROWS:], result=cut(program.result)
    ), True


def _in_order(expr: Expr) -> Sequence[Expr]:
    if expr.is_Add:
        return ordered_terms(expr) if len(expr.args) < _MOST_TERMS_TO_SORT else expr.args
    return sorted(expr.args, key=lambda x: sorted(natural_key(symbol.name) for symbol in x.free_symbols))


def abridged_text(program: Program, decimal: bool) -> str:
    part, cut = _beginning(program)
    text = program_text(part, decimal)
    if len(text) <= _MOST_CHARACTERS and (program.has(Unwritten) or not cut):
        return text
    start = text[: _MOST_CHARACTERS // 3]
    if start != text:  # A name or a number that is cut short would read as another.
        start = re.sub(r"[\w.]+$", "", start)
    return f"{start.rstrip()} ... (abridged; str() gives all of it)"


def _abridged_math(
    program: Program, decimal: bool, lhs: str | None, most_rows: int = _MOST_ROWS, width: float = _SCREEN
) -> str:
    part, cut = _beginning(program)
    rows = to_rows(part, decimal, lhs, width)
    if (cut and not program.has(Unwritten)) or len(rows) > most_rows:
        rows = [*rows[:_ABRIDGED_ROWS], r"&\quad \cdots \quad \text{(abridged)}"]
    return single_line(rows[0], lhs) if len(rows) == 1 else _aligned(rows)


def _aligned(rows: Iterable[str]) -> str:
    return r"\begin{aligned}" + _NEXT_ROW.join(rows) + r"\end{aligned}"


def abridged_latex(program: Program, decimal: bool, lhs: str, value: Expr | None) -> str:
    """The formula for Jupyter, with its value if it has one."""
    tex = _abridged_math(program, decimal, lhs)
    if value is not None:
        number = _value_latex(value)
        if tex.endswith(r"\end{aligned}"):
            body = tex.removeprefix(r"\begin{aligned}").removesuffix(r"\end{aligned}")
            tex = _aligned([rf"{lhs} &\approx {number}", body])
        else:
            tex += rf" \approx {number}"
    return rf"$\displaystyle {tex}$"


def _value_latex(value: Expr) -> str:
    with_power = re.sub(r"e\+?(-?)0*([0-9]+)", r" \\cdot 10^{\1\2}", _value_text(value, 6))
    return with_power.replace("oo", r"\infty")


def is_plain_number(program: Program, decimal: bool) -> bool:
    """Whether its value is plain to see: a whole number, a decimal, or a fraction such as 5/6."""
    if program.definitions or not program.result.is_Number:
        return False
    return "/" not in program_text(program, decimal) or largest_integer(program.result) <= _LARGEST_PLAIN_TERM


def with_value(text: str, value: Expr | None) -> str:
    """A formula in plain text with its value: after a formula of one line, and else before it."""
    if value is None:
        return text
    number = _value_text(value, _DIGITS_IN_TEXT)
    return f"{number} = {text}" if "\n" in text or len(text) > _LONGEST_BEFORE_VALUE else f"{text} = {number}"


def _value_text(value: Expr, digits: int) -> str:
    if value.is_Float and 1e-300 < abs(value) < 1e300:
        return rounded_text(float(value), digits)
    return str(value.evalf(digits))


def rounded_text(number: float, digits: int = 6) -> str:
    """A number to these digits, or to as many more as tell it from 1: 0.9999999 is no certainty."""
    distance = abs(1 - number)
    nines = math.floor(-math.log10(distance)) if 1e-14 < distance < 0.1 else 0
    return f"{number:.{min(15, max(digits, nines + 2))}g}"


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
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> Step | Self:
        return replace(self, items=self.items[index]) if isinstance(index, slice) else self.items[index]

    def latex(self, width: float | str | None = None) -> str:
        """A numbered list for the body of a document that loads amsmath."""
        return steps_list(self.items, self.decimal, column_width(width))

    def markdown(self) -> str:
        """A numbered list with display math."""
        lines = []
        for number, step in enumerate(self.items, 1):
            lines.append(f"{number}. {markdown_text(step.text)}")
            if step.lhs:
                tex = step.lhs if step.rhs is None else _abridged_math(step.rhs, self.decimal, step.lhs)
                lines.append(f"    $${tex}$$")
        return "\n\n".join(lines)

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def __repr__(self) -> str:
        lines = []
        for number, step in enumerate(self.items, 1):
            lines.append(textwrap.fill(f"{number}. {step.text}", 100, subsequent_indent="   "))
            if step.label:
                lines.append(textwrap.indent(self._equation(step), "     "))
        return "\n".join(lines)

    def _equation(self, step: Step) -> str:
        if step.rhs is None:
            return step.label
        relation = "~" if step.rhs.is_approximate else "="
        return f"{step.label} {relation} {abridged_text(step.rhs, self.decimal)}"


def key_text(key: object) -> str:
    return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def text_table(rows: Sequence[tuple[str, str]]) -> str:
    """Two aligned columns. A value of several lines stays in its column."""
    width = max(len(key) for key, _ in rows)
    indent = " " * (width + 2)
    return "\n".join(f"{key:{width}}  {textwrap.indent(text, indent).lstrip()}" for key, text in rows)


class Table(dict[K, V]):
    """A dictionary that shows as a table. Its values are formulas or exact fractions."""

    def __init__(self, items: Mapping[K, V], heading: tuple[str, str] = ("key", "value")) -> None:
        super().__init__(items)
        self.heading = heading

    def subs(self, values: Mapping[Any, object] | None = None, /, **by_name: object) -> Self:
        """The table with `Formula.subs` applied to each formula.

        >>> sr.importance(sr.parse("a & (b | c)").given("p")).subs(p=0.9)
        component  birnbaum
        a          0.99
        b          0.09
        c          0.09
        """
        formulas: Mapping[K, Any] = self
        if not all(hasattr(value, "subs") for value in self.values()):
            raise ModelError("this table holds numbers, so it has no parameters to replace")
        return type(self)({key: f.subs(values, **by_name) for key, f in formulas.items()}, self.heading)

    def _entries(self) -> Iterator[tuple[str, Program, bool]]:
        for key, value in islice(self.items(), _MOST_ENTRIES):
            yield key_text(key), *_shown_value(value)

    def _rest(self) -> list[str]:
        return [f"and {len(self) - _MOST_ENTRIES:,} more"] if len(self) > _MOST_ENTRIES else []

    def __repr__(self) -> str:
        rows = [(key, abridged_text(program, decimal)) for key, program, decimal in self._entries()]
        return "\n".join([text_table([self.heading, *rows]), *self._rest()])

    def _repr_latex_(self) -> str:
        width = _SCREEN - _KEY_COLUMN
        rows = [
            rf"{literal(key)} & \displaystyle {_abridged_math(program, decimal, None, _ABRIDGED_ROWS, width)}"
            for key, program, decimal in self._entries()
        ]
        head = " & ".join(map(literal, self.heading))
        body = _NEXT_ROW.join([*rows, *map(literal, self._rest())])
        return rf"$\begin{{array}}{{l|l}} {head} \\ \hline {body} \end{{array}}$"


def _shown_value(value: Any) -> tuple[Program, bool]:
    """What a table shows of a value: a number to six digits, a formula or a short fraction as it is."""
    if not hasattr(value, "parameters"):
        return Program((), sympy.Rational(value.numerator, value.denominator)), False
    system = value._query.subject
    if value.parameters or not (value._notation.decimal or (system and system.timed)):
        return value._program, value._notation.decimal
    number = float(value)
    shown = sympy.Rational(rounded_text(number)) if math.isfinite(number) else sympy.S(number)
    return Program((), shown), True

"""Running LaTeX: displays, conditions, derivations, tables and whole documents."""

import re
from collections.abc import Iterable, Sequence

import sympy
from sympy import Expr

from symrel.algebra.program import Program, Step
from symrel.export.latex.boxes import Typesetter
from symrel.export.latex.layout import COLUMN, to_rows
from symrel.export.latex.names import has_glyph, is_cyrillic, sentence
from symrel.export.text import batches

_RELATIONS = {">": ">", ">=": r"\ge", "<": "<", "<=": r"\le", "==": "=", "!=": r"\ne"}
_LIST_INDENT = 25.0
_MOST_CONDITIONS = 40
_ROWS_PER_DISPLAY = 200  # TeX holds a whole display in memory.
_ROWS_PER_TABULAR = 35  # A tabular cannot break across pages.
_COLUMN_PADDING = 13.0


def display(program: Program, decimal: bool, lhs: str | None, width: float = COLUMN) -> str:
    """A display that may break across pages."""
    rows = to_rows(program, decimal, lhs, width)
    parts = (" \\\\\n".join(part) for part in batches(rows, _ROWS_PER_DISPLAY))
    return "\n".join(f"\\begin{{align*}}\n{part}\n\\end{{align*}}" for part in parts)


def table(rows: Sequence[Sequence[str]], widths: Sequence[float] = ()) -> str:
    """A centred table. A long one comes in several parts, each with the heading.

    Args:
        rows: The cells, as LaTeX. The first row is the heading.
        widths: The points that each column takes, within which its cells wrap. Left out, none wraps.
    """
    columns = "".join(f"p{{{width - _COLUMN_PADDING:.0f}pt}}" for width in widths) or "l" * len(rows[0])
    start = r"\raggedright " if widths else ""
    head, *body = (" & ".join(start + cell for cell in row) + r" \tabularnewline" for row in rows)
    lines = []
    for part in batches(body, _ROWS_PER_TABULAR):
        lines.append(r"\begin{center}\small\renewcommand{\arraystretch}{1.1}")
        lines += [rf"\begin{{tabular}}{{{columns}}} \hline", rf"{head} \hline", *part]
        lines += [r"\hline \end{tabular}", r"\end{center}"]
    return "\n".join(lines)


def _relation(relation: Expr, decimal: bool) -> str:
    setter = Typesetter({}, decimal)
    left = setter.box(relation.args[0], "slash").tex
    if isinstance(relation, sympy.Contains):
        return rf"{left} \in \mathbf{{Z}}"
    return f"{left} {_RELATIONS[relation.rel_op]} {setter.box(relation.rhs).tex}"


def _chained(relations: list[Expr], decimal: bool) -> list[str]:
    """Inline formulas, with both bounds of one quantity in one chain."""
    floors = {r.lhs: r for r in relations if isinstance(r, sympy.Ge | sympy.Gt)}
    ceilings = {r.lhs: r for r in relations if isinstance(r, sympy.Le | sympy.Lt)}
    found = []
    for relation in relations:
        subject, text = relation.args[0], _relation(relation, decimal)
        if subject in floors and subject in ceilings:
            if relation is floors[subject]:
                continue
            if relation is ceilings[subject]:
                text = f"{floors[subject].rhs} {_RELATIONS[floors[subject].rel_op.replace('>', '<')]} {text}"
        found.append(f"${text}$")
    return found


def conditions_paragraph(conditions: Iterable[Expr | str], decimal: bool) -> str:
    items = list(conditions)
    relations = _chained([item for item in items if not isinstance(item, str)], decimal)
    if len(relations) > _MOST_CONDITIONS:
        relations[_MOST_CONDITIONS:] = [f"and {len(relations) - _MOST_CONDITIONS} more"]
    sentences = [f"Conditions: {', '.join(relations)}."] if relations else []
    sentences += [sentence(_as_a_sentence(item)) for item in items if isinstance(item, str)]
    return paragraph(" ".join(sentences))


def _as_a_sentence(condition: str) -> str:
    """A note from reading a file is a bare clause, and would run into the next."""
    return condition if condition.endswith(".") else f"Note: {condition}."


def paragraph(tex: str) -> str:
    """Ragged, since names and inline formulas leave few places to break a line."""
    return f"{{\\raggedright {tex}\\par}}" if tex else ""


def _with_symbols(text: str) -> str:
    """A step's sentence, with its lone letters set as mathematics. The words "a", "A" and "I" stay text."""
    pieces = re.split(r"(?<![^ (])((?![aAI] )[A-Za-z](?:\(t\))?)(?=[,.;)]*(?: |$))", text)
    return "".join(f"${piece}$" if index % 2 else sentence(piece) for index, piece in enumerate(pieces))


def steps_list(steps: Iterable[Step], decimal: bool, width: float = COLUMN) -> str:
    lines = [r"\begin{enumerate}\raggedright"]
    for step in steps:
        lines.append(rf"\item {_with_symbols(step.text)}")
        if step.rhs is not None:
            lines.append(display(step.rhs, decimal, step.lhs, width - _LIST_INDENT))
        elif step.lhs:
            lines.append(rf"\[ {step.lhs} \]")
    return "\n".join([*lines, r"\end{enumerate}"])


def document(body: str, preamble: str = "") -> str:
    """A file for pdflatex. A letter that its fonts lack is shown by its code point."""
    characters = sorted(set(body))
    lines = [r"\documentclass{article}", r"\usepackage[utf8]{inputenc}"]
    if any(map(is_cyrillic, characters)):
        lines.append(r"\usepackage[T2A]{fontenc}")
    lines += [r"\usepackage{amsmath}", r"\allowdisplaybreaks"]
    for c in characters:
        if not has_glyph(c):
            lines.append(rf"\DeclareUnicodeCharacter{{{ord(c):04X}}}{{[U+{ord(c):04X}]}}")
    return "\n".join([*lines, *preamble.splitlines(), r"\begin{document}", body, r"\end{document}", ""])

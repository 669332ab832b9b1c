"""The two markups of the report. Text may hold $LaTeX$ and `literal text`."""

import re
from collections.abc import Sequence

import symrel as sr
from symrel.export.latex.document import table

_SPANS = re.compile(r"(\$[^$]*\$|`[^`]*`)")
_WIDTH = 450.0  # The text of report.tex is this many points wide.
_HEADINGS = {1: "section", 2: "subsection", 3: "subsubsection"}


class Markdown:
    def document(self, title: str, blocks: Sequence[str]) -> str:
        return "\n\n".join([f"# {title}", *blocks]) + "\n"

    def heading(self, level: int, text: str) -> str:
        return f"{'#' * (level + 1)} {text}"

    def paragraph(self, text: str, lead: str = "") -> str:
        return f"**{lead}** {text}".strip() if lead else text

    def math(self, latex: str) -> str:
        return f"$$\n{latex}\n$$"

    def formula(self, formula: sr.Formula, lhs: str) -> str:
        return self.math(formula.latex(lhs=lhs, width=_WIDTH))

    def steps(self, formula: sr.Formula) -> str:
        return formula.steps.markdown()

    def table(self, rows: Sequence[Sequence[str]], widths: Sequence[float] = ()) -> str:
        head, *body = (f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |" for row in rows)
        return "\n".join([head, "|---" * len(rows[0]) + "|", *body])


def _escaped(text: str) -> str:
    text = re.sub(r"[%&#_{}]", r"\\\g<0>", text).replace("^", r"\^{}")
    return re.sub(r'"([^"]*)"', r"``\1''", text)


def _inline(text: str) -> str:
    def span(part: str) -> str:
        if part.startswith("`"):  # A line may end after a * or a /.
            return r"\texttt{" + re.sub(r"[*/]", r"\g<0>\\allowbreak{}", _escaped(part[1:-1])) + "}"
        return part if part.startswith("$") else _escaped(part)

    return "".join(map(span, _SPANS.split(text)))


class Latex(Markdown):
    def document(self, title: str, blocks: Sequence[str]) -> str:
        preamble = [
            r"\documentclass[a4paper]{article}",
            r"\usepackage{amsmath}",
            rf"\setlength{{\textwidth}}{{{_WIDTH:.0f}pt}} \setlength{{\oddsidemargin}}{{0pt}}",
            r"\setlength{\textheight}{700pt} \setlength{\topmargin}{-40pt}",
            r"\setlength{\parindent}{0pt} \setlength{\parskip}{5pt} \setcounter{secnumdepth}{0}",
            r"\allowdisplaybreaks \raggedbottom",
            r"\begin{document} \raggedright",
            rf"\begin{{center}}\Large\bfseries {title}\end{{center}}",
        ]
        body = "\n\n".join(blocks).replace("\n\n\\[", "\n\\[")  # A display belongs to its paragraph.
        return "\n".join([*preamble, "", body, "", r"\end{document}", ""])

    def heading(self, level: int, text: str) -> str:
        return rf"\{_HEADINGS[level]}{{\boldmath {_inline(text)}}}"

    def paragraph(self, text: str, lead: str = "") -> str:
        return (rf"\textbf{{{_inline(lead)}}} " if lead else "") + _inline(text)

    def math(self, latex: str) -> str:
        return rf"\[ {latex} \]"

    def steps(self, formula: sr.Formula) -> str:
        return formula.steps.latex(width=_WIDTH)

    def table(self, rows: Sequence[Sequence[str]], widths: Sequence[float] = ()) -> str:
        """`widths` are the columns' shares of the page."""
        return table([list(map(_inline, row)) for row in rows], [share * _WIDTH for share in widths])

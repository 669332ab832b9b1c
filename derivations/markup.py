"""The two markups of the report. Text may hold $LaTeX$, `literal text` and @name of a table or figure."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

PAGE_WIDTH = 450.0  # The text of report.tex is this many points wide.
LEFT_OUT = "This figure is left out. symrel-papers draws it when symrel has the extra `plot`."
_SPANS = re.compile(r"(\$[^$]*\$|`[^`]*`)")
_REFERENCE = re.compile(r"@([a-z0-9]+(?:-[a-z0-9]+)*)")
_HEADINGS = {1: "section", 2: "subsection"}
_COLUMN_PADDING = 12.0
_MOST_ROWS_OF_A_FLOAT = 30


class Equation(NamedTuple):
    """`tag` stands in the margin, and is mostly the formula's number in its paper."""

    latex: str
    tag: str = ""


class Markdown:
    """It numbers the tables and figures as it meets them, so one instance makes one document."""

    fault_box = change_box = r"\boxed"

    def __init__(self, with_figures: bool) -> None:
        self.with_figures = with_figures
        self._counts: Counter[str] = Counter()
        self._numbers: dict[str, str] = {}

    def caption(self, kind: str, name: str, text: str) -> str:
        self._counts[kind] += 1
        self._numbers[name] = f"{kind}\N{NO-BREAK SPACE}{self._counts[kind]}"
        return self.paragraph(text, f"{self._numbers[name]}.")

    def _joined(self, blocks: Sequence[str]) -> str:
        return _REFERENCE.sub(lambda reference: self._numbers[reference[1]], "\n\n".join(blocks))

    def document(self, title: str, blocks: Sequence[str]) -> str:
        return self._joined([f"# {title}", *blocks]).replace("\N{NO-BREAK SPACE}", " ") + "\n"

    def heading(self, level: int, text: str) -> str:
        return f"{'#' * (level + 1)} {text}"

    def paragraph(self, text: str, lead: str = "") -> str:
        return f"**{lead}** {text}" if lead else text

    def equations(self, equations: Sequence[Equation]) -> str:
        lines = (latex + (rf" \qquad \text{{{tag}}}" if tag else "") for latex, tag in equations)
        return "\n\n".join(f"$$\n{line}\n$$" for line in lines)

    def comparison(self, forms: Sequence[tuple[str, str]]) -> str:
        return "\n\n".join(f"*{name}:*\n\n{self.equations([Equation(latex)])}" for name, latex in forms)

    def table(self, caption: str, rows: Sequence[Sequence[str]], widths: Sequence[float]) -> str:
        head, *body = (f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |" for row in rows)
        return "\n".join([caption, "", head, "|---" * len(rows[0]) + "|", *body])

    def figure(self, caption: str, path: str) -> str:
        subject = path.rpartition("/")[2].replace("-", " ")
        picture = f"![{subject}]({path}.svg)" if self.with_figures else f"*{LEFT_OUT}*"
        return f"{picture}\n\n{caption}"


def _escaped(text: str) -> str:
    text = re.sub(r"[%&#_{}]", r"\\\g<0>", text).replace("^", r"\^{}")
    text = re.sub(r"\b([A-Z]\.) ", r"\1~", text)  # An initial stays with its name.
    return re.sub(r'"([^"]*)"', r"``\1''", text)


def _inline(text: str) -> str:
    def span(part: str) -> str:
        if part.startswith("`"):  # The typewriter font has an underscore, which \_ does not use.
            return r"\texttt{" + _escaped(part[1:-1]).replace(r"\_", r"\char95{}") + "}"
        return part if part.startswith("$") else _escaped(part)

    return "".join(map(span, _SPANS.split(text)))


_PREAMBLE = r"""\documentclass[a4paper,fleqn]{article}
\usepackage[textwidth=WIDTHpt,textheight=730pt,footskip=26pt,centering]{geometry}
\usepackage{amsmath,array,booktabs,graphicx,longtable,xcolor}
\setlength{\parindent}{0pt} \setlength{\parskip}{5pt plus 1pt} \setlength{\emergencystretch}{2em}
\renewcommand{\topfraction}{0.85} \renewcommand{\bottomfraction}{0.7} \renewcommand{\textfraction}{0.1}
\renewcommand{\floatpagefraction}{0.8} \setcounter{topnumber}{3} \setcounter{totalnumber}{4}
\renewcommand{\arraystretch}{1.15}
\widowpenalty=10000 \clubpenalty=10000 \raggedbottom \frenchspacing
% A box around a fault or a change, which takes the size of the mathematics around it.
\newcommand{\markas}[3]{{\setlength{\fboxsep}{1.5pt}\fcolorbox{#1}{#1!12}{$#2#3$}}}
\newcommand{\marked}[2]{\mathchoice{\markas{#1}{\displaystyle}{#2}}{\markas{#1}{\textstyle}{#2}}%
  {\markas{#1}{\scriptstyle}{#2}}{\markas{#1}{\scriptscriptstyle}{#2}}}
\definecolor{fault}{HTML}{C62828} \newcommand{\fault}[1]{\marked{fault}{#1}}
\definecolor{change}{HTML}{0072B2} \newcommand{\change}[1]{\marked{change}{#1}}
% A caption of one line is centred, and a longer one is justified.
\newcommand{\captiontext}[1]{\sbox0{#1}\ifdim\wd0>\linewidth\parbox{\linewidth}{#1}\else\usebox0\fi}
% The report compiles also when it is sent without its figures.
\newcommand{\chart}[1]{\IfFileExists{#1}{\includegraphics{#1}}{\fbox{The file \texttt{#1} is missing.}}}
\begin{document}""".replace("WIDTH", f"{PAGE_WIDTH:.0f}")


class Latex(Markdown):
    fault_box, change_box = r"\fault", r"\change"

    def document(self, title: str, blocks: Sequence[str]) -> str:
        body = self._joined(blocks).replace("\N{NO-BREAK SPACE}", "~")
        body = body.replace("\n\n\\begin{gather*}", "\n\\begin{gather*}")  # It belongs to its paragraph.
        heading = rf"\begin{{center}}\Large\bfseries {title}\end{{center}}"
        return "\n".join([_PREAMBLE, heading, "", body, "", r"\end{document}", ""])

    def heading(self, level: int, text: str) -> str:
        # Each paper begins a page, so that it can go to its authors alone, with all its figures.
        start = "\\clearpage\n" if level == 1 else ""
        return rf"{start}\{_HEADINGS[level]}{{{_inline(text)}}}"

    def paragraph(self, text: str, lead: str = "") -> str:
        return (rf"{{\bfseries\boldmath {_inline(lead)}}} " if lead else "") + _inline(text)

    def equations(self, equations: Sequence[Equation]) -> str:
        lines = (latex + (rf" \tag*{{{_inline(tag)}}}" if tag else "") for latex, tag in equations)
        return "\\begin{gather*}\n" + " \\\\[2pt]\n".join(lines) + "\n\\end{gather*}"

    def comparison(self, forms: Sequence[tuple[str, str]]) -> str:
        """One tabular, so that no page ends between the forms."""
        rows = (rf"\small\itshape {name} & $\displaystyle {latex}$ \\" for name, latex in forms)
        body = "\n\\addlinespace \\midrule[0.2pt] \\addlinespace\n".join(rows)
        start = r"\begin{tabular*}{\linewidth}{@{}p{42pt}l@{\extracolsep{\fill}}l} \toprule \addlinespace"
        end = r"\addlinespace \bottomrule \end{tabular*}\par\smallskip"
        return "\n".join([rf"\nopagebreak\smallskip{start}", body, end])

    def table(self, caption: str, rows: Sequence[Sequence[str]], widths: Sequence[float]) -> str:
        points = (share * PAGE_WIDTH - _COLUMN_PADDING for share in widths)
        wrapping = "".join(rf">{{\raggedright\arraybackslash}}p{{{width:.0f}pt}}" for width in points)
        columns = "@{}" + (wrapping or "l" * len(rows[0])) + "@{}"
        head, *body = (" & ".join(map(_inline, row)) + r" \\" for row in rows)
        top = rf"\toprule {head} \midrule"
        if len(rows) > _MOST_ROWS_OF_A_FLOAT:
            start = [rf"{{\small {caption}", rf"\begin{{longtable}}{{{columns}}}", rf"{top} \endhead"]
            return "\n".join([*start, r"\bottomrule \endfoot", *body, r"\end{longtable}}"])
        start = [r"\begin{table}[!htb]\small\centering", rf"\captiontext{{{caption}}}\par\smallskip"]
        tabular = [rf"\begin{{tabular}}{{{columns}}} {top}", *body, r"\bottomrule \end{tabular}"]
        return "\n".join([*start, *tabular, r"\end{table}"])

    def figure(self, caption: str, path: str) -> str:
        picture = rf"\chart{{{path}.pdf}}" if self.with_figures else rf"\fbox{{{_inline(LEFT_OUT)}}}"
        lines = [r"\begin{figure}[!htb]\small\centering", rf"{picture}\par\smallskip"]
        return "\n".join([*lines, rf"\captiontext{{{caption}}}", r"\end{figure}"])

"""`symrel-papers`: derive, verify and export the source papers."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from symrel.cli.running import reporting_errors
from symrel.errors import SymrelError
from symrel.export.code.python.merging import merged_python
from symrel.files import write_files

if TYPE_CHECKING:
    from .record import Paper

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_DOCSTRING = (
    '"""Ivanov\'s and Aulin\'s formulas, as derived by symrel. report.md says what each one is."""\n\n'
)


def outputs(papers: Sequence[Paper]) -> dict[str, str]:
    """The text of each file."""
    from .markup import Latex, Markdown
    from .record import Finding
    from .report import report

    cases = [c for paper in papers for item in paper.items if isinstance(item, Finding) for c in item.cases]
    functions = merged_python(
        case.formula.code("numpy", name=case.function) for case in cases if case.function
    )
    return {
        "report.md": report(papers, Markdown()),
        "report.tex": report(papers, Latex()),
        "formulas.py": _DOCSTRING + functions,
    }


def _print_summary(papers: Sequence[Paper]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from .report import summary

    heading, *rows = summary(papers)
    table = Table(*heading, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.columns[0].no_wrap = True
    for row in rows:
        table.add_row(*(Text(cell.translate(dict.fromkeys(map(ord, "$`\\")))) for cell in row))
    console = Console()
    console.width = console.width if console.is_terminal else 120
    console.print(table)


@app.command()
def papers(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write the files.")] = Path(
        "symrel-papers"
    ),
) -> None:
    """Derive and verify the formulas of Ivanov's and Aulin's papers, and hold them against the printed ones.

    Writes report.md, report.tex and formulas.py.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SymrelError(f"cannot make the folder {out}: {error.strerror}") from None
    from . import aulin_gains, ivanov_correlation, ivanov_selection

    derived = [script.derive() for script in (ivanov_selection, ivanov_correlation, aulin_gains)]
    files = outputs(derived)
    write_files({out / name: text for name, text in files.items()})
    _print_summary(derived)
    print(f"\nWrote {', '.join(files)} to {out}")


def main(arguments: Sequence[str] | None = None) -> None:
    with reporting_errors("symrel-papers"):
        app(arguments, prog_name="symrel-papers")

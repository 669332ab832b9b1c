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


def outputs(papers: Sequence[Paper]) -> dict[str, str | bytes]:
    """The content of each file. The figures are among them if Matplotlib is there to draw them."""
    from .charts import can_draw, drawn
    from .markup import Latex, Markdown
    from .report import charts, report

    cases = [case for paper in papers for finding in paper.findings for case in finding.cases]
    functions = merged_python(
        case.formula.code("numpy", name=case.function) for case in cases if case.function
    )
    with_figures = can_draw()
    files: dict[str, str | bytes] = {
        "report.md": report(papers, Markdown(with_figures)),
        "report.tex": report(papers, Latex(with_figures)),
        "formulas.py": _DOCSTRING + functions,
    }
    if with_figures:
        for chart in charts(papers):
            files |= {f"{chart.path}.{suffix}": content for suffix, content in drawn(chart.panels).items()}
    return files


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SymrelError(f"cannot make the folder {folder}: {error.strerror}") from None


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

    Writes report.md, report.tex and formulas.py, and with the extra [plot] the folder figures.
    """
    _make_folder(out)
    from . import aulin_text, ivanov_correlation, ivanov_selection

    derived = [script.derive() for script in (ivanov_selection, ivanov_correlation, aulin_text)]
    files = outputs(derived)
    folders = {Path(name).parent for name in files} - {Path()}
    for folder in folders:
        _make_folder(out / folder)
    write_files({out / name: content for name, content in files.items()})
    _print_summary(derived)
    print(f"\nWrote {', '.join(dict.fromkeys(Path(name).parts[0] for name in files))} to {out}")
    if not folders:
        print("The figures are left out: they need Matplotlib, which comes with the extra [plot].")


def main(arguments: Sequence[str] | None = None) -> None:
    with reporting_errors("symrel-papers"):
        app(arguments, prog_name="symrel-papers")

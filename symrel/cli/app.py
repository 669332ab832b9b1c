"""The commands `derive`, `check`, `compare` and `draw`. They import late, so that --help is quick."""

import re
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from symrel import __version__
from symrel.cli.options import Approximation, ModelOptions, Question, option, with_groups
from symrel.cli.running import reporting_errors
from symrel.files import write_files
from symrel.public_names import QUANTITIES

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
_MODEL = "Structure text such as 'a & (b | c)', or a file; several files make one Open-PSA model."
_LISTED = textwrap.indent(textwrap.fill(" ".join(QUANTITIES), 90, break_on_hyphens=False), "  ")
# The first character tells Click to keep the lines as they are.
_QUANTITIES = f"\b\nQuantities (the doubling rule and load-correlation take no MODEL):\n{_LISTED}"


def _version(wanted: bool) -> None:
    if wanted:
        print(f"symrel {__version__}")
        raise typer.Exit


@app.callback()
def symrel(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Derive system-reliability formulas, verify them, and export them as LaTeX and code."""


@app.command(epilog=_QUANTITIES)
@with_groups
def derive(
    *,
    source: Annotated[list[str] | None, Argument(metavar="MODEL", help=_MODEL, show_default=False)] = None,
    question: Question,
    approximation: Approximation,
    model: ModelOptions,
    to: Annotated[
        str | None, option("FORMAT", "text, json, latex, numpy, c, octave or excel; else by -o's suffix.")
    ] = None,
    steps: Annotated[bool, Option("--steps", help="Show the derivation too.")] = False,
    output: Annotated[
        Path | None, option("FILE", "Write here; LaTeX becomes a whole document.", "--output", "-o")
    ] = None,
    name: Annotated[str | None, option("NAME", "The name of the exported function.", "--name")] = None,
    width: Annotated[str | None, option("LENGTH", "The LaTeX column, such as 8.5cm.")] = None,
    no_verify: Annotated[bool, Option("--no-verify", help="Skip the verification.")] = False,
) -> None:
    """Derive a quantity, verify it, and print it.

    The result goes to standard output and the verdict to standard error.
    """
    from symrel.cli import commands, rendering

    style = rendering.Style.chosen(to, output, steps=steps, name=name, width=width)
    raise typer.Exit(
        commands.derive(source or [], question, approximation, model, style, output, not no_verify)
    )


@app.command(epilog=_QUANTITIES)
@with_groups
def check(
    *,
    words: Annotated[
        list[str],
        Argument(
            metavar="MODEL CLAIM",
            help="The model, then the claim: LaTeX, plain text, a number, or - for standard input.",
            show_default=False,
        ),
    ],
    question: Question,
    approximation: Approximation,
    model: ModelOptions,
    where: Annotated[
        list[str] | None, option("SYMBOL=FORMULA", "A symbol of the claim, in our parameters. Repeatable.")
    ] = None,
    time_limit: Annotated[float, option("SECONDS", "The limit on the search for repairs (20).")] = 20,
    to: Annotated[str, option("FORMAT", "text or json.")] = "text",
) -> None:
    """Check a formula or a printed number, and find its typos.

    Exit status: 0 it holds, 1 it is refuted, 2 bad input.
    """
    from symrel.cli import commands

    raise typer.Exit(
        commands.check(words[:-1], words[-1], question, approximation, model, where or [], time_limit, to)
    )


@app.command(epilog=_QUANTITIES)
@with_groups
def compare(
    *,
    one: Annotated[str, Argument(metavar="FIRST", help="Structure text or a file.", show_default=False)],
    other: Annotated[
        str, Argument(metavar="SECOND", help="The model to hold it against.", show_default=False)
    ],
    question: Question,
    model: ModelOptions,
    time_limit: Annotated[float, option("SECONDS", "The limit on the proof, and on the sampling (20).")] = 20,
    to: Annotated[str, option("FORMAT", "text or json.")] = "text",
) -> None:
    """Tell which of two models has the larger quantity, and where that changes.

    The options hold for both. --given and --at may name what only one of them has.
    """
    from symrel.cli.comparing import compare_models

    raise typer.Exit(compare_models((one, other), question, model, time_limit, to))


@app.command()
@with_groups
def draw(
    *,
    source: Annotated[list[str], Argument(metavar="MODEL", help=_MODEL, show_default=False)],
    output: Annotated[Path, option("FILE", "An .svg, .pdf or .png file.", "--output", "-o")],
    model: ModelOptions,
    states: Annotated[bool, Option("--states", help="Draw the states of its Markov chain.")] = False,
    to_first_failure: Annotated[
        bool, Option("--to-first-failure", help="For --states: stop at the system's first failure.")
    ] = False,
) -> None:
    """Draw a system as a block diagram, a graph or a state diagram."""
    from symrel.cli.reading import read_system
    from symrel.plot import picture

    with model.limits():
        system, suffix = read_system(source, model), output.suffix.lower()
        write_files({output: picture(system, suffix, states=states, to_first_failure=to_first_failure)})


def _with_leading_minus_kept(arguments: Sequence[str]) -> list[str]:
    """A claim such as -2p^3 + 3p^2 is no option; a space in front says so."""
    return [
        f" {word}" if re.match(r"-[^-]", word) and not re.fullmatch(r"-[qoch][\w./-]*", word) else word
        for word in arguments
    ]


def main(arguments: Sequence[str] | None = None) -> None:
    words = list(sys.argv[1:] if arguments is None else arguments)
    with reporting_errors("symrel"):
        app(_with_leading_minus_kept(words) if words[:1] == ["check"] else words, prog_name="symrel")

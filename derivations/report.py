"""The report: a summary, each paper's corrections and derivation, and the list of all checks."""

from collections.abc import Iterator, Sequence

from .blocks import Block, Chart, Table, Text
from .markup import Markdown
from .record import BEYOND, Case, Finding, Paper

_TITLE = "Ivanov's and Aulin's formulas, derived and corrected"
_OPENING = (
    "This note corrects two works on the reliability of systems: that of Ivanov, Bantkovskiy and Sinitskiy "
    "on selective assembly and on correlation, and that of Aulin and Hrynkiv on the gain from better parts "
    "and from duplicates. @summary lists what must change. Every other formula of theirs is right. The "
    "papers were read in transcription, so a fault may belong to the text we have."
)
_METHOD = (
    "symrel derived each formula from the structure and the laws, verified it against their definitions, and "
    "then held it against the formula as printed. @checks has every such check, and the function of "
    "`formulas.py` that computes each formula. The figures are drawn from the derived formulas."
)
_READING = (
    "Formulas have the numbers that they have in their papers. A printed form stands above its correction, "
    "and boxes mark what changes. An empty box is a place where something is missing."
)
_CHECKS = (
    "The verdict on each printed formula, how ours was verified, and its function in "
    "`formulas.py`. A proof is an exact identity, and numeric means agreement at high precision at several "
    "points "
    'or sizes. "Derived" marks a formula for which no printed form was checked.'
)


def summary(papers: Sequence[Paper]) -> list[tuple[str, str, str]]:
    rows = [
        (f"{paper.author}, {item.number}", item.status, item.correction)
        for paper in papers
        for item in paper.items
        if item.number != BEYOND
    ]
    return [("Formula", "Verdict", "Correction"), *dict.fromkeys(rows)]


def charts(papers: Sequence[Paper]) -> list[Chart]:
    blocks = (block for paper in papers for section in paper.sections.values() for block in section)
    return [block for block in blocks if isinstance(block, Chart)]


def _first_page(papers: Sequence[Paper]) -> Iterator[Block]:
    corrections = [row for row in summary(papers) if row[2]]
    yield Text(_OPENING)
    yield Table("summary", "The corrections.", corrections, (0.3, 0.28, 0.42))
    for paper in papers:
        yield from paper.remarks
    yield Text(_METHOD, "Method.")
    yield Text(_READING, "Reading this note.")


def _verdict(case: Case) -> str:
    if case.verdict is None:
        return "derived"
    return f"right ({case.verdict.method})" if case.verdict.holds else "wrong"


def _checks(author: str, finding: Finding) -> Iterator[tuple[str, ...]]:
    name = "Not in the papers" if finding.number == BEYOND else f"{author}, {finding.number}"
    for case in finding.cases:
        quantity = f"{finding.title}, {case.system}" if case.system else finding.title
        function = f"`{case.function}`" if case.function else ""
        yield name, quantity, _verdict(case), case.verification.method, function


def _list_of_checks(papers: Sequence[Paper]) -> Table:
    rows = [row for paper in papers for finding in paper.findings for row in _checks(paper.author, finding)]
    heading = ("Formula", "Quantity", "In print", "Ours", "Function")
    return Table("checks", _CHECKS, [heading, *rows])


def _paper(paper: Paper, out: Markdown) -> Iterator[str]:
    yield from (out.heading(1, paper.title), out.paragraph(paper.source), out.paragraph(paper.introduction))
    for heading, blocks in paper.sections.items():
        yield out.heading(2, heading)
        yield from (block.typeset(out) for block in blocks)


def report(papers: Sequence[Paper], out: Markdown) -> str:
    parts = [block.typeset(out) for block in _first_page(papers)]
    for paper in papers:
        parts += _paper(paper, out)
    parts += [out.heading(1, "The check of each formula"), _list_of_checks(papers).typeset(out)]
    return out.document(_TITLE, parts)

"""The report: each formula with its verdict, and the derivations as an appendix."""

import re
from collections.abc import Iterator, Sequence

import sympy

import symrel as sr

from .markup import Markdown
from .record import Case, Example, Finding, Note, Paper

_ABOUT = (
    "Every formula here is derived by symrel from the structure and the laws, verified against their "
    "definitions, and then held against the formula as printed. A proof is an exact identity; numeric means "
    "agreement at high precision at several points. The papers were read in transcription, so a fault may "
    "belong to the text we have."
)


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _edits(verdict: sr.Verdict) -> str:
    return "; ".join(f"`{edit}`" for edit in verdict.repairs[0].edits)


def _verdict(item: Finding | Example) -> tuple[str, str]:
    """The verdict in a few words, and the correction."""
    if isinstance(item, Example):
        statuses = dict.fromkeys(number.verdict.status for number in item.numbers)
        return ", ".join(statuses).replace("wrong", "wrong input"), item.correction
    verdicts = [case.verdict for case in item.cases if case.verdict is not None]
    if not item.refuted:
        return "right" if verdicts else "derived", ""
    if item.scope:
        return f"right for {item.scope} only", item.correction
    if len(item.refuted) < len(verdicts):
        return "wrong for " + ", ".join(case.system for case in item.refuted), item.correction
    return "wrong", _edits(verdicts[0])


def summary(papers: Sequence[Paper]) -> list[tuple[str, str, str]]:
    rows = [
        (f"{paper.author}, {item.number}", *_verdict(item))
        for paper in papers
        for item in paper.items
        if not isinstance(item, Note) and item.number != "beyond the paper"
    ]
    return [("Formula", "Verdict", "Correction"), *dict.fromkeys(rows)]


def _heading(finding: Finding) -> str:
    number = f"formula {finding.number}" if finding.number.startswith("(") else finding.number
    return f"{_capital(number)}: {finding.title}"


def _symbol(name: str) -> str:
    return re.sub("^d", r"\\Delta ", sympy.latex(sympy.Symbol(name)))


def _judgement(verdict: sr.Verdict) -> str:
    if verdict.holds:
        return f"Right ({verdict.method})."
    found = verdict.as_dict()["counterexample"]
    point = ", ".join(f"${_symbol(name)} = {x}$" for name, x in (found["point"] | found["others"]).items())
    special = f" It does hold when `{'` or `'.join(verdict.special_cases)}`." if verdict.special_cases else ""
    claimed, correct = found["claimed"], found["correct"]
    return f"Wrong: at {point} it gives {claimed}, and the right value is {correct}.{special}"


def _equation(lhs: str, latex: str) -> str:
    start = r"\begin{aligned} &"
    if start in latex:
        return latex.replace(start, rf"\begin{{aligned}} {lhs} = {{}} &")
    return f"{lhs} = {latex}"


def _case(case: Case, out: Markdown, show_print: bool) -> Iterator[str]:
    if case.system:
        yield out.heading(3, _capital(case.system))
    name = f" In formulas.py: `{case.function}`." if case.function else ""
    yield out.paragraph(f"Verified ({case.verification.method}).{name}", "Derived.")
    yield out.formula(case.formula, case.lhs)
    if (verdict := case.verdict) is None:
        return
    yield out.paragraph(_judgement(verdict), "In print.")
    if show_print:
        yield out.math(_equation(case.lhs, verdict.repairs[0].marked if verdict.repairs else verdict.latex))
    if verdict.repairs:
        yield out.paragraph(f"{_edits(verdict)}.", "Corrected.")
        if show_print:
            yield out.math(_equation(case.lhs, verdict.repairs[0].latex))


def _finding(finding: Finding, out: Markdown) -> Iterator[str]:
    yield out.heading(2, _heading(finding))
    if finding.general:
        printed, right = finding.general
        yield from (out.paragraph("In our notation:", "In print."), out.math(printed))
        yield out.paragraph("Proved equal to the derived gain of each system below:", "For any structure.")
        yield from (out.math(right), out.paragraph(finding.remark))
    for case in finding.cases:
        yield from _case(case, out, show_print=not finding.general)
    if finding.remark and not finding.general:
        yield out.paragraph(finding.remark)


def _example(example: Example, out: Markdown) -> Iterator[str]:
    yield out.heading(2, _capital(example.number))
    rows = [("Inputs", "Printed", "Computed", "Verdict")]
    for number in example.numbers:
        verdict = number.verdict
        computed = "no value" if verdict.computed is None else f"{float(verdict.computed):.6f}"
        rows.append((number.inputs, verdict.printed, computed, verdict.status))
    yield out.table(rows)
    yield out.paragraph(example.remark)


def _paper(paper: Paper, out: Markdown) -> Iterator[str]:
    yield from (out.heading(1, paper.title), out.paragraph(paper.source), out.paragraph(paper.introduction))
    for item in paper.items:
        if isinstance(item, Finding):
            yield from _finding(item, out)
        elif isinstance(item, Example):
            yield from _example(item, out)
        else:
            yield from (out.heading(2, item.title), out.paragraph(item.text), out.table(item.table))


def _derivations(paper: Paper, out: Markdown) -> Iterator[str]:
    yield out.heading(1, f"Derivations for {paper.title}")
    for finding in (item for item in paper.items if isinstance(item, Finding)):
        for case in (case for case in finding.cases if case.function):
            yield out.heading(2, _heading(finding) + (f", {case.system}" if case.system else ""))
            yield out.steps(case.formula)
            yield out.paragraph(f"{case.verification.detail.capitalize()}.", "Verification.")


def report(papers: Sequence[Paper], out: Markdown) -> str:
    blocks = [out.paragraph(_ABOUT), out.table(summary(papers), (0.3, 0.24, 0.46))]
    blocks += [block for part in (_paper, _derivations) for paper in papers for block in part(paper, out)]
    return out.document("Ivanov's and Aulin's formulas, derived and corrected", blocks)

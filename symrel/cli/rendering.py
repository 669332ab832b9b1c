"""A result in the format of `--to`."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Self

from symrel.algebra.names import identifiers, natural_key
from symrel.cli.entries import Entry
from symrel.cli.quantities import Answer
from symrel.errors import ModelError, counted, unknown
from symrel.export.code import LANGUAGE_BY_SUFFIX, PRINTERS
from symrel.export.code.python.merging import merged_python
from symrel.export.display import Table, key_text, text_table
from symrel.export.latex.document import conditions_paragraph, display, document, paragraph, table
from symrel.export.latex.layout import column_width, to_latex
from symrel.export.latex.names import sentence
from symrel.formula import Formula
from symrel.verify.verdict import Verdict

_FORMATS = ("text", "json", "latex", *PRINTERS)
_LONGEST_ROW = 40  # With more characters than this in a row, the cells of a LaTeX table wrap.
_BY_SUFFIX = {".json": "json", ".tex": "latex", **LANGUAGE_BY_SUFFIX}


@dataclass(frozen=True)
class Style:
    """The options that say how a result is printed. `width` is that of the LaTeX column, in points."""

    to: str
    to_file: bool
    steps: bool
    name: str | None
    width: float

    @classmethod
    def chosen(
        cls, to: str | None, output: Path | None, *, steps: bool, name: str | None, width: str | None
    ) -> Self:
        suffix = output.suffix.lower() if output else ""
        to = _BY_SUFFIX.get(suffix, "text") if to is None else to.lower()
        if to not in _FORMATS:
            raise ModelError(unknown("format", to, _FORMATS))
        if name is None and output and suffix == ".m" and output.stem.isidentifier():
            name = output.stem  # MATLAB finds a function by the name of its file.
        return cls(to, output is not None, steps, name, column_width(width))

    def require_fit(self, answer: Answer) -> None:
        """Refuse a style that cannot show the answer. This comes before the slow verification."""
        if answer.formula is not None:
            return
        if self.steps:
            raise ModelError(f"--steps needs a single formula, and {answer.quantity} gives a table")
        if self.to in PRINTERS and not (self.to == "numpy" and _formulas(answer)):
            one = "-q state-probability" if answer.quantity == "state-probabilities" else "--component"
            way = f"--to numpy, or one entry with {one}" if _formulas(answer) else "text, json or latex"
            raise ModelError(f"{answer.quantity} gives a table, which has no {self.to} form; choose {way}")


def _formulas(answer: Answer) -> list[Formula]:
    if (single := answer.formula) is not None:
        return [single]
    values = answer.result.values() if isinstance(answer.result, Table) else ()
    return [value for value in values if isinstance(value, Formula)]


def _sets(answer: Answer) -> list[list[str]]:
    return [sorted(names, key=natural_key) for names in islice(answer.result, answer.most_sets)]


def _count(answer: Answer) -> str:
    total, kind = answer.result.count(), answer.quantity.removeprefix("min-").removesuffix("s")
    listed = f", the first {answer.most_sets:,} listed" if total > answer.most_sets else ""
    return counted(total, f"minimal {kind} set") + listed


def _text(answer: Answer, style: Style) -> str:
    result, single = answer.result, answer.formula
    if single is not None:
        last = Entry(single).text() if single is result else repr(result)
        return f"{single.steps!r}\n\n{last}" if style.steps else last
    if isinstance(result, Table):
        rows = [(key_text(key), Entry(value).text(with_closed_form=False)) for key, value in result.items()]
        return text_table([result.heading, *rows])
    return "\n".join([_count(answer), *(f"{{{', '.join(names)}}}" for names in _sets(answer))])


def _data(answer: Answer, style: Style) -> dict[str, Any]:
    result, single = answer.result, answer.formula
    if single is not None:
        data = Entry(single).as_dict() | {"conditions": list(map(str, single.conditions))}
        if single is not result:
            data |= {key: vars(result)[key] for key in ("components", "cost", "optimal")}
        return data | ({"steps": repr(single.steps).splitlines()} if style.steps else {})
    if isinstance(result, Table):
        rows = [{"key": key, **Entry(value).as_dict()} for key, value in result.items()]
        return {"heading": result.heading, "rows": rows}
    return {"count": result.count(), "sets": _sets(answer)}


def _table_latex(values: Table[Any, Any], width: float) -> list[str]:
    """Numbers as a table. Formulas get a display each, in which they can break across lines."""
    formulas = values.values()
    if any(Entry(formula).parameters for formula in formulas):
        return [display(*Entry(formula).program(), formula._quantity.lhs, width) for formula in formulas]
    rows = [(sentence(key_text(key)), f"${to_latex(*Entry(x).program())}$") for key, x in values.items()]
    return [_two_columns(values.heading, rows, width)]


def _two_columns(heading: Sequence[str], rows: Sequence[tuple[str, str]], width: float) -> str:
    wrap = any(len(left + right) > _LONGEST_ROW for left, right in rows)
    return table([list(map(sentence, heading)), *rows], [width / 2] * 2 if wrap else [])


def _latex(answer: Answer, verdict: Verdict | str, style: Style) -> str:
    result, single = answer.result, answer.formula
    if isinstance(result, Formula) and not (style.to_file or style.steps):
        return to_latex(*Entry(result).program(), result._quantity.lhs, style.width)
    if single is not None:
        parts = [paragraph(sentence(f"{single._quantity.title}." if single is result else repr(result)))]
        parts += [display(*Entry(single).program(), single._quantity.lhs, style.width)]
        parts += [conditions_paragraph(single.conditions, single._notation.decimal)]
        if style.steps:
            parts.append(single.steps.latex(style.width))
    elif isinstance(result, Table):
        parts = _table_latex(result, style.width)
    else:
        rows = [(str(len(names)), sentence(", ".join(names))) for names in _sets(answer)]
        parts = [paragraph(f"{_count(answer)}."), _two_columns(("size", "components"), rows, style.width)]
    if style.to_file:
        parts.append(paragraph(sentence(f"Verification: {verdict}.")))
    body = "\n".join(filter(None, parts))
    return document(body) if style.to_file else body


def _code(answer: Answer, style: Style) -> str:
    """One function for a formula; for a table, a Python module with a function for each row."""
    if (single := answer.formula) is not None:
        return single.code(style.to, style.name)
    stem = style.name or answer.result.heading[1]
    wanted = {key: f"{stem}_{key_text(key).replace(', ', '_')}" for key in answer.result}
    if len(set(wanted.values())) < len(wanted):
        wanted = {key: f"{text}_{index}" for index, (key, text) in enumerate(wanted.items(), 1)}
    names = identifiers(wanted.values(), ())
    return merged_python(formula.code("numpy", names[wanted[key]]) for key, formula in answer.result.items())


def _assumptions(answer: Answer) -> Sequence[str]:
    """Sets and signatures have no conditions, but how the file was read matters to them too."""
    if formulas := _formulas(answer):
        return [condition for condition in formulas[0].conditions if isinstance(condition, str)]
    return answer.system.notes if answer.system else ()


def render(answer: Answer, verdict: Verdict | str, style: Style) -> tuple[str, list[str]]:
    """The result, and the remarks to print beside it. A verdict that is text says why there is none."""
    remarks = [f"note: {text}" for text in _assumptions(answer)]
    if style.to == "json":
        unverified = {"holds": None, "method": None, "detail": verdict}
        judged = verdict.as_dict() if isinstance(verdict, Verdict) else unverified
        return json.dumps(_data(answer, style) | {"verdict": judged}, indent=2, ensure_ascii=False), remarks
    if style.to in PRINTERS:
        return _code(answer, style), remarks + [repr(f.steps) for f in _formulas(answer) if style.steps]
    return _latex(answer, verdict, style) if style.to == "latex" else _text(answer, style), remarks

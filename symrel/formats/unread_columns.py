"""Columns that are not read. Those known to change the answer are refused, and other numbers get a note."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from symrel.formats.numerals import is_number
from symrel.formats.sheet import Sheet, heading, unit_of


class _Unsupported(NamedTuple):
    """A kind of column that cannot be passed over.

    Attributes:
        headings: A regular expression for the headings that always mean it.
        everyday: Headings that mean it only above numbers: a location may be "north hall".
        no_effect: A regular expression for the values that change nothing.
    """

    headings: str
    advice: str
    everyday: tuple[str, ...] = ()
    no_effect: str = ""


NOT_READ = "these columns of the file are not read"
PROBABILITY_HEADINGS = ("probability", "prob")
_UNITS = "(unit|part|item|component|link)s?"
_LOCATIONS = (
    "(time )?shift|(weibull )?(gamma|γ)|weibull (location|threshold)|(location|threshold|shift) parameter"
    "|failure free (time|life|period)|(minimum|min|guaranteed) life|t ?[0₀]"
)
_EVERYDAY_LOCATIONS = ("location", "loc", "threshold")
ZERO = r"0([.,]0*)?"
_UNSUPPORTED = (
    _Unsupported(
        "|".join(PROBABILITY_HEADINGS),
        "may be of working or of failing; call it reliability or unreliability",
    ),
    _Unsupported(
        _LOCATIONS,
        "gives a time before which nothing fails, which only a Weibull law can have; call it location, "
        "beside a scale and a shape",
        everyday=(*_EVERYDAY_LOCATIONS, "offset", "delay"),
        no_effect=ZERO,
    ),
    _Unsupported(
        rf"({_UNITS} )?(quantity|qty|count)( used| installed| per \w+)?|(number|num|no|nr|n) (of )?{_UNITS}"
        "|multiplicity|copies|pieces|pcs",
        "gives a number of units, which is not supported; give each unit its own row",
        everyday=("n", "number", "num", "amount", "instances"),
        no_effect=r"1([.,]0*)?",
    ),
    _Unsupported(
        "duty ?(cycle|factor|ratio)|(usage|use|utili[sz]ation|operating) (factor|fraction|ratio)"
        "|utili[sz]ation|acceleration factor|(rate )?multiplier",
        "scales the time in use, which is not supported; apply it to the rate or the scale, and remove it",
        everyday=("duty", "usage"),
        no_effect=r"1([.,]0*)?|100([.,]0*)? ?%",
    ),
)
_REDUNDANCY = re.compile(r"redundan|\b(voting|vote|spares?|standby|[km] ?(oo|of|out of) ?n)\b")
_VOTE = re.compile(r"[0-9]{1,3}[ -]?(?i:oo|of|out[ -]of)[ -]?(?P<members>[0-9]{1,3})[Dd]?\b")
_NO_REDUNDANCY = ("no", "none", "single", "simplex", "1oo1")


def is_unsupported(word: str) -> bool:
    """Whether a heading always means something that would change the answer, and is not read."""
    return any(re.fullmatch(kind.headings, word) for kind in _UNSUPPORTED)


def holds_locations(sheet: Sheet, column: int) -> bool:
    """Whether a column gives the time before which nothing fails. A location may be "north hall" too."""
    word = heading(sheet.header[column])
    if word in _EVERYDAY_LOCATIONS:
        cells = [row[column] for row in sheet.rows if row[column] not in ("", "-")]
        return all(map(is_number, cells)) and not all(re.fullmatch(ZERO, cell) for cell in cells)
    return bool(re.fullmatch(_LOCATIONS, word))


def pass_over(sheet: Sheet, columns: Iterable[int]) -> None:
    """Refuse any of these columns that would change the answer, and note the others that may matter."""
    for column in columns:
        header, word = sheet.header[column], heading(sheet.header[column])
        cells = [row[column] for row in sheet.rows if row[column] not in ("", "-")]
        numbers = list(filter(is_number, cells))
        row_numbers = map(str, range(1, len(sheet.rows) + 1))
        is_row_number = word in ("n", "number", "num") and cells == list(row_numbers)
        for kind in _UNSUPPORTED:
            if re.fullmatch(kind.headings, word):
                _refuse(sheet, header, cells, kind.no_effect, kind.advice)
            elif word in kind.everyday and not is_row_number:
                advice = f"{kind.advice} (or rename it, if it means something else)"
                _refuse(sheet, header, numbers, kind.no_effect, advice)
        _check_redundancy(sheet, header or f"column {column + 1}", cells)
        # Under an everyday heading, a word may be the name of a parameter.
        if numbers or (cells and any(word in kind.everyday for kind in _UNSUPPORTED)):
            sheet.source.note(NOT_READ, repr(header or f"column {column + 1}"))


def _check_redundancy(sheet: Sheet, header: str, cells: list[str]) -> None:
    """A row is one component. Three rows marked 2oo3 may be the members of a group, but one row cannot."""
    is_about_redundancy = _REDUNDANCY.search(heading(header))
    if not (is_about_redundancy or _VOTE.search("\n".join(cells))):
        return
    for cell, rows in Counter(cells).items():
        vote = _VOTE.search(cell)
        is_bare_vote = vote and vote[0] == cell and "oo" in cell.casefold()
        if vote and (is_about_redundancy or is_bare_vote) and rows < int(vote["members"]):
            raise sheet.source.error(
                f"the column {header!r} gives the redundancy {cell!r}, which a table cannot give; give each "
                "unit its own row, write k_of_n(...) in the structure, and remove the column",
                sheet.header.line,
            )
        if (vote or is_about_redundancy) and cell.casefold() not in _NO_REDUNDANCY:
            sheet.source.note(NOT_READ, repr(header))


def _refuse(sheet: Sheet, header: str, cells: list[str], no_effect: str, advice: str) -> None:
    sign = "%" if unit_of(header) == "%" else ""
    if not all(re.fullmatch(no_effect, cell if "%" in cell else cell + sign) for cell in cells):
        raise sheet.source.error(f"the column {header!r} {advice}", sheet.header.line)

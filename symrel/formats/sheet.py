"""CSV as people save it: any usual separator, a title above the header, blank rows and padding."""

import csv
import io
import re
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from symrel.errors import ParseError
from symrel.formats.source import Source

_SEPARATORS = (";", "\t", ",", "|")
_ROWS_ABOVE_HEADER = 50
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_UNIT = re.compile(r"-?|%|units?:?|(1 ?/|/|per ).*|h|hrs?|(hour|day|month|year|cycle)s?|fit|fpmh", re.I)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\u00ad"))


@dataclass(frozen=True)
class Row:
    """The cells of one row. Those past its end are empty."""

    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A header and the rows under it."""

    source: Source
    separator: str
    header: Row
    rows: list[Row]

    def column(self, headings: Container[str], role: str, otherwise: Container[str] = ()) -> int | None:
        """The one column with any of these headings, or failing that with any of `otherwise`."""
        words = list(map(heading, self.header.cells))
        for wanted in (headings, otherwise):
            found = [i for i, word in enumerate(words) if word in wanted]
            if len(found) > 1:
                raise self.ambiguity(found[0], found[1], role)
            if found:
                return found[0]
        return None

    def ambiguity(self, first: int, second: int, role: str) -> ParseError:
        message = f"both {self.header[first]!r} and {self.header[second]!r} may give the {role}; rename one"
        return self.source.error(message, self.header.line)


@lru_cache(maxsize=1024)
def heading(cell: str) -> str:
    """A header cell without its case, its punctuation and its unit."""
    return " ".join(re.findall(r"[^\W_]+", re.split(r"[(\[,]", cell)[0].casefold()))


def unit_of(cell: str) -> str:
    """The unit in a header cell such as "MTBF (h)" or "Reliability, %"."""
    found = re.search(r"[(\[,%].*", cell)
    unit = found[0].strip("()[], ").casefold() if found else ""
    return "%" if unit in ("percent", "in %") else unit


def rows_of(source: Source, separator: str) -> Iterator[Row]:
    """The rows that hold something, apart from comments."""
    lines = io.StringIO(source.text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            if reader.line_num > line and not _well_quoted(lines[line - 1 : reader.line_num], separator):
                raise source.error("a quotation mark is not closed", line)
            cells = [_cleaned(cell) for cell in raw]
            if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"this is not valid CSV: {error}", line) from None


def _well_quoted(lines: list[str], separator: str) -> bool:
    """Whether a row that runs over several lines is meant to, and no stray quote has swallowed them.

    Only such rows are read strictly, since that also refuses harmless spaces after a quote. The separator
    is not settled yet, so any will do.
    """
    for trial in dict.fromkeys((separator, *_SEPARATORS)):
        with suppress(csv.Error):
            if len(list(csv.reader(lines, delimiter=trial, skipinitialspace=True, strict=True))) == 1:
                return True
    return False


def _cleaned(cell: str) -> str:
    """The cell without invisible marks, spare spaces, or the ="007" by which Excel keeps a number as text."""
    text = " ".join(cell.translate(_INVISIBLE).split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def separators(source: Source) -> tuple[str, ...]:
    """Those to try: the one that Excel's first line sep=; states, or else all the usual ones."""
    stated = re.match(r'"?sep=(.)"?\n', source.text, re.I)
    return (stated[1],) if stated else _SEPARATORS


def find_sheet(source: Source, is_header: Callable[[set[str]], bool]) -> Sheet | None:
    """The table under the first row that `is_header` accepts, with whichever separator gives one."""
    for separator in separators(source):
        rows = rows_of(source, separator)
        for row in islice(rows, _ROWS_ABOVE_HEADER):
            if is_header({heading(cell) for cell in row.cells}):
                return checked_sheet(source, separator, row, [r for r in rows if r.cells != row.cells])
    return None


def checked_sheet(source: Source, separator: str, header: Row, rows: list[Row]) -> Sheet:
    """The sheet without its comments, once every row is known to fit under the header."""
    rows = [row for row in rows if not row[0].startswith("# ")]
    width = max(i for i, cell in enumerate(header.cells) if cell) + 1
    for row in rows:
        if row[0].startswith("#"):
            message = f"{row[0]!r} may be a name or a comment; rename it, or put a space after the #"
            raise source.error(message, row.line)
        if any(row.cells[width:]):
            hint = "; put a decimal comma, or a law with commas, in quotes" if separator == "," else ""
            raise source.error(f"the row has more cells than the header's {width}{hint}", row.line)
    if not rows:
        raise source.error("there are no rows under the header", header.line)
    # A row of units could pass as a link from "-" to "-", whose rate is the parameter FIT.
    if all(_UNIT.fullmatch(cell.strip("()[]")) for cell in rows[0].cells):
        message = "a row of units is not read; put each in its header, as in rate (1/h)"
        raise source.error(message, rows[0].line)
    if len(rows) > 1 and _TOTAL.fullmatch(rows[-1][0]):
        message = "a row of totals is not read; remove it, or move it up if it is none"
        raise source.error(message, rows[-1].line)
    return Sheet(source, separator, header, rows)

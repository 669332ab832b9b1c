"""A CSV table of component data."""

import re

from symrel.errors import ModelError, ParseError
from symrel.formats.law_columns import LawColumns, law_choices
from symrel.formats.law_words import EVERYDAY_HEADINGS, LAW_HEADINGS, may_name_laws
from symrel.formats.repair_columns import is_about_repair
from symrel.formats.sheet import find_sheet, heading
from symrel.formats.source import FilePath, Source, read_source
from symrel.formats.units import RATE_UNITS, TIME
from symrel.formats.unread_columns import is_unsupported
from symrel.laws.law import Law

# The second kind names the components only where the table has none of the first.
_NAMES = ("name", "component", "component name", "event", "basic event")
_OTHER_NAMES = ("id", "component id", "part", "item", "element", "tag", "link", "node")
# A heading has lost its punctuation, so "rate x 10^-6" is "rate x 10 6".
_WITH_UNIT = re.compile(
    rf".*\b({RATE_UNITS}|annual\w* failure rate)\b.*"
    rf"|({'|'.join(sorted(LAW_HEADINGS))}|failures)( .*)? ({TIME}|ppm|percent|x?(10|1?e) ?[0-9]+)"
)


class ComponentData(dict[str, Law]):
    """Each component's law. `notes` says what was assumed or passed over; `System.given` keeps them."""

    notes: tuple[str, ...] = ()


def read_table(path: FilePath, encoding: str | None = None) -> ComponentData:
    """A dict of each component's law, for `System.given`. Its `notes` say what was assumed or not read.

    Args:
        path: A CSV file with a column of names, and columns such as reliability, rate, or scale and shape.
        encoding: For a file whose own bytes do not tell.

    >>> from symrel.formats.table import read_table
    >>> read_table("examples/pumps.csv")["pump_a"]
    Weibull(scale=12000, shape=1.8)
    """
    source = read_source(path, encoding)
    sheet = find_sheet(source, _is_header)
    if sheet is None:
        raise _no_header(source)
    names = sheet.column(_NAMES, "names", otherwise=_OTHER_NAMES)
    assert names is not None
    columns = LawColumns(sheet, taken=[names])
    columns.check_titles()
    laws = ComponentData()
    lines: dict[str, int] = {}
    for row in sheet.rows:
        name = row[names]
        if not name:
            raise source.error("the row has no component name", row.line)
        with source.at(row.line, f"component {name!r}"):
            if lines.setdefault(name, row.line) != row.line:
                raise ModelError(f"it is given twice; the first is on line {lines[name]}")
            law = columns.law(row)
            if law is None:
                raise ModelError("it has no value; give one, or remove the row")
        laws[name] = law
    laws.notes = source.notes()
    return laws


def _is_header(headings: set[str]) -> bool:
    has_values = headings & LAW_HEADINGS or any(is_unsupported(x) or is_about_repair(x) for x in headings)
    has_values = has_values or (headings & EVERYDAY_HEADINGS and any(map(may_name_laws, headings)))
    return bool(has_values and headings & {*_NAMES, *_OTHER_NAMES})


def _no_header(source: Source) -> ParseError:
    """The error for a file without a header. Often it has one, in which a unit hides what a column gives."""
    sheet = find_sheet(source, _is_header_with_unit)
    if sheet is None:
        return source.error(f"found no header; it needs a column called name, and {law_choices()}")
    cell = next(cell for cell in sheet.header.cells if _WITH_UNIT.fullmatch(heading(cell)))
    return source.error(
        f"the unit in the header {cell!r} is not converted; give plain values, and put their unit of time "
        "in brackets, as in rate (1/h) or MTBF (years)",
        sheet.header.line,
    )


def _is_header_with_unit(headings: set[str]) -> bool:
    return bool(headings & {*_NAMES, *_OTHER_NAMES}) and any(map(_WITH_UNIT.fullmatch, headings))

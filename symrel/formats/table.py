"""A CSV table of component data."""

from symrel.errors import ModelError
from symrel.formats.law_columns import HEADINGS, REFUSED, LawColumns
from symrel.formats.sheet import find_sheet
from symrel.formats.source import FilePath, read_source
from symrel.laws.law import Law

# The second kind names the components only where the table has none of the first.
_NAMES = ("name", "component", "component name", "event", "basic event")
_OTHER_NAMES = ("id", "component id", "part", "item", "element", "tag", "link", "node")


def read_table(path: FilePath, encoding: str | None = None) -> dict[str, Law]:
    """Each component's law, for `System.given`.

    >>> from symrel.formats.table import read_table
    >>> read_table("examples/pumps.csv")["pump_a"]
    Weibull(scale=12000, shape=1.8)
    """
    source = read_source(path, encoding)
    sheet = find_sheet(source, _is_header)
    if sheet is None:
        raise source.error(
            "found no header; it needs a column called name, and reliability, unreliability, rate, mttf, "
            "law, or scale and shape"
        )
    names = sheet.column(_NAMES, "names")
    names = (sheet.column(_OTHER_NAMES, "names") or 0) if names is None else names
    columns = LawColumns(sheet)
    laws: dict[str, Law] = {}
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
    return laws


def _is_header(headings: set[str]) -> bool:
    return not headings.isdisjoint((*_NAMES, *_OTHER_NAMES)) and not headings.isdisjoint(
        (*HEADINGS, *REFUSED)
    )

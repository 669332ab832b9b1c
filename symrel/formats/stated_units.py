"""Units that a table states outside its header: in a column, in a title or a comment, or in a row."""

import re
from collections.abc import Iterable
from itertools import filterfalse

from symrel.errors import ModelError
from symrel.formats.law_words import LAW_HEADINGS
from symrel.formats.sheet import Row, Sheet, heading
from symrel.formats.units import (
    FRACTION_UNITS,
    MULTIPLIER,
    RATE_UNITS,
    TIME,
    bare,
    check_time_unit,
    is_not_converted,
    is_unit,
)
from symrel.formats.unread_columns import NOT_READ

_UNIT_WORD = re.compile(r" ?(units?( of measure(ment)?| of)?|uom|u o m)\b ?")
_OF_VALUES = LAW_HEADINGS | {"time", "life", "lifetime", "value"}
_OTHER_SUBJECT = re.compile(r"\b(cost|price|length|warranty|inspection|maintenance|interval|test)\b")
_OF_REPAIR = re.compile(r"\b(mttrs?|mdt|(repair|restore|down)( ?time| rate)?s?)\b", re.IGNORECASE)
_NO_UNIT = re.compile(r"-?|1|n/?a|none|each|ea|pcs?|pieces?", re.IGNORECASE)
# Each of these may be a unit, but also a grade, a parameter or a plain word.
_EVERYDAY = re.compile(r"[A-Za-z]|[Ff]its?|(?i:mo|min|sec|second|km?h)")
_KIND_OF_CELL = re.compile(r"units?:?|text|str|string|float|double|real|numeric|number|decimal")
_MENTION = re.compile(rf"\W(?:(?:{RATE_UNITS})\b|{MULTIPLIER})")

# What a title may say of the values. "Weibull fit" and "converted from FIT" state no unit.
_TITLE_FRACTION = re.compile(rf"(?:\bin |[(\[])({FRACTION_UNITS})(?!\w)", re.IGNORECASE)
_SUBJECT = r"\b(?:rates?|failures?|lambda|λ|mt[bt]fs?|times|values?|units?)(?: are| is)?"
_TITLE_TIME = re.compile(
    rf"(?:^|{_SUBJECT} |[#(\[:=,;\t|] ?)((?-i:{RATE_UNITS.upper()}))\b"  # Rates (FIT)
    rf"|\bin ({RATE_UNITS})\b"  # All in fit
    rf"|{_SUBJECT}[ :,(\[]*({MULTIPLIER})(?![0-9])"  # Rates x 10^-6
    rf"|({MULTIPLIER} ?(?:/|per )?(?<![a-z])(?:{TIME}))\b"  # Data per million hours
    rf"|{_SUBJECT}(?: in | per |: | ?[(\[])(?:1/)?({TIME})\b",  # MTBF in years
    re.IGNORECASE,
)


class UnitColumns:
    """The columns that may give the unit of a row's values. Their headings tell, or else their cells.

    Args:
        unread: The columns that have no other use.
        with_repair: Whether the values include those of repair.
    """

    def __init__(self, sheet: Sheet, unread: list[int], with_repair: bool) -> None:
        self._sheet = sheet
        self._certain: list[int] = []  # Whatever these hold is the unit of the values.
        self._possible: list[int] = []  # These may hold "kg" or "datasheet" just as well.
        words = {column: heading(sheet.header[column]) for column in unread}
        for column, word in words.items():
            cells = set(filterfalse(_NO_UNIT.fullmatch, {row[column] for row in sheet.rows}))
            if not cells:
                continue
            units = list(filter(is_unit, cells))
            subject = _UNIT_WORD.sub("", word)
            # An "age unit" belongs to the column "age". A "time unit" is that of all times.
            has_owner = subject not in (word, "", "time") and subject in words.values()
            may_be_ours = not (has_owner or _OTHER_SUBJECT.search(word))
            is_of_values = subject in _OF_VALUES or (with_repair and _OF_REPAIR.search(subject))
            if word in ("unit", "units") or (may_be_ours and subject != word and is_of_values):
                self._certain.append(column)
            elif may_be_ours and ((word and not subject) or (units and _holds_units(units, len(cells)))):
                self._possible.append(column)
            elif any(map(_is_clear_unit, units)) or _mentions_unit("\n".join(cells)):
                self._note(column)

    def check(self, row: Row, timed: bool) -> None:
        """Refuse a unit that would change the row's values. A fixed probability is not `timed`."""
        for column in (*self._certain, *self._possible):
            unit, certain = bare(row[column]), column in self._certain
            if _NO_UNIT.fullmatch(unit):
                continue
            if timed:
                matters = certain or is_unit(unit)
            else:
                matters = is_not_converted(unit) if certain else bool(re.fullmatch(FRACTION_UNITS, unit))
            if not matters:
                self._note(column)
                continue
            try:
                check_time_unit(unit, self._sheet.source, any_word=True)
            except ModelError as error:
                raise ModelError(f"in the column {self._name(column)}, {error}") from None

    def _name(self, column: int) -> str:
        return repr(self._sheet.header[column] or f"column {column + 1}")

    def _note(self, column: int) -> None:
        self._sheet.source.note(NOT_READ, self._name(column))


def _mentions_unit(text: str) -> bool:
    return bool(_MENTION.search(f" {text.casefold()}"))


def _is_clear_unit(cell: str) -> bool:
    return is_unit(cell) and not _EVERYDAY.fullmatch(cell)


def _holds_units(units: list[str], different_cells: int) -> bool:
    """Whether a column with these units among its cells is one of units. "day" and "night" make none."""
    clear = [bare(cell) for cell in units if cell == "h" or _is_clear_unit(cell)]
    return any(map(is_not_converted, clear)) or (bool(clear) and 2 * len(units) > different_cells)


def check_titles(sheet: Sheet, timed: bool, with_repair: bool) -> None:
    """Look for units in the lines above the header and in comments. Fixed probabilities are not `timed`."""
    source = sheet.source
    for line, text in enumerate(source.text.split("\n"), 1):
        if line >= sheet.header.line and not text.lstrip('" ').startswith("#"):
            continue
        title = text.replace('"', "").strip(f" {sheet.separator}")
        with source.at(line, f"the text {title[:80]!r}"):
            # "MTTR in minutes" states a unit of the values only where repair is among them.
            words = _OF_REPAIR.sub("times", title) if with_repair else title
            for found in (_TITLE_TIME if timed else _TITLE_FRACTION).finditer(words):
                check_time_unit(next(filter(None, found.groups())).casefold(), source)
        if timed and _mentions_unit(title):
            source.note("values are not converted, whatever this line of the file says", repr(title[:80]))


def refuse_row_of_units(sheet: Sheet, value_columns: Iterable[int]) -> None:
    """In a first row such as "text,years", the unit would pass for the name of a parameter."""
    row = sheet.rows[0]
    values = [row[column] for column in value_columns if row[column] not in ("", "-")]
    if not values or not all(is_unit(cell) or _KIND_OF_CELL.fullmatch(bare(cell)) for cell in values):
        return
    # A rate of h or 1/a is a formula, unless the rest of the row gives it away.
    is_clear = any(_is_clear_unit(cell.removeprefix("1/")) for cell in values)
    if is_clear or any(_KIND_OF_CELL.fullmatch(bare(cell)) for cell in row.cells):
        message = "a row of units is not read; put each in its header, as in rate (1/h)"
        raise sheet.source.error(f"{message}, or rename {values[0]!r} if it is a parameter", row.line)

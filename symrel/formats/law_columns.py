"""A component's law from the columns of a table."""

import re
from collections.abc import Container
from functools import lru_cache

from symrel.algebra.conditions import POSITIVE, Condition
from symrel.errors import ModelError, listing
from symrel.formats.law_words import (
    IMPLIED_LAWS,
    LAW_HEADINGS,
    WHOLE_LAW,
    LawNames,
    everyday_headings_in_use,
    is_law_name,
    meanings,
)
from symrel.formats.numerals import Numerals
from symrel.formats.repair_columns import repair_column_of, repair_columns, repaired
from symrel.formats.sheet import Row, Sheet, heading, unit_of
from symrel.formats.stated_units import UnitColumns, check_titles, refuse_row_of_units
from symrel.formats.units import check_time_unit
from symrel.formats.unread_columns import ZERO, holds_locations, pass_over
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.law import Law
from symrel.laws.registry import as_law
from symrel.laws.weibull import Weibull
from symrel.syntax.values import ValueReader

_FRACTIONS = ("reliability", "unreliability")
_COMPLETE = (*_FRACTIONS, "law")  # These leave no choice of law.
_LOCATION = "location"
_MTBF = ("mtbf", "mean time between failures")
_DECIMALS = re.compile(r"[0-9]+([eE]-?[0-9]+|%)?")


class LawColumns:
    """The columns of a sheet that describe a law.

    Args:
        taken: The columns that the caller reads itself.
        ignored: Headings that describe no law in this sheet.
    """

    def __init__(self, sheet: Sheet, taken: Container[int | None] = (), ignored: Container[str] = ()) -> None:
        self._sheet = sheet
        words = map(heading, sheet.header.cells)
        free = {i: word for i, word in enumerate(words) if i not in taken}
        known = (LAW_HEADINGS | everyday_headings_in_use(sheet)).difference(
            x for x in LAW_HEADINGS if x in ignored
        )
        self._headings = {i: word for i, word in free.items() if word in known}
        if any(meanings(None).get(word) == "shape" for word in self._headings.values()):
            self._headings |= {i: _LOCATION for i in free if holds_locations(sheet, i)}
        self._repairs = repair_columns(sheet, free)
        read = self._headings | {i: free[i] for i in self._repairs}
        self._numerals = Numerals((row[i] for row in sheet.rows for i in read), sheet.separator)
        unread = [i for i in free if i not in read]
        self._names = LawNames(sheet, unread, has_locations=_LOCATION in self._headings.values())
        pass_over(sheet, unread)
        self._units = UnitColumns(sheet, unread, with_repair=bool(self._repairs))
        refuse_row_of_units(sheet, read)
        with sheet.source.at(sheet.header.line):
            for column, word in read.items():
                unit = unit_of(sheet.header[column])
                is_percent = unit == "%" and WHOLE_LAW.get(word) in _FRACTIONS
                # In "scale (eta)" the brackets hold a symbol, not a unit.
                is_symbol = unit in LAW_HEADINGS and meanings(None).get(unit) == meanings(None).get(word)
                is_symbol |= word == _LOCATION and unit in ("gamma", "γ", "t0", _LOCATION)
                is_symbol |= column in self._repairs and unit in ("mu", "μ", "mttr")
                if not (is_percent or is_symbol or unit in ("", "-", "t", "0-1", "0..1")):
                    check_time_unit(unit, sheet.source)

    def check_titles(self) -> None:
        """Refuse a title or a comment of a CSV file that gives these columns a unit such as FIT."""
        for timed in sorted(set(map(self._is_timed, self._headings))):
            check_titles(self._sheet, timed, with_repair=bool(self._repairs))

    def _is_timed(self, column: int) -> bool:
        return WHOLE_LAW.get(self._headings[column]) not in _FRACTIONS

    def law(self, row: Row) -> Law | None:
        """The law of a row, or None if it gives no values."""
        life, column = self._life(row), repair_column_of(self._sheet, row, self._repairs)
        if column is None:
            if life and self._repairs and not life.has_states:
                self._sheet.source.note("a component with no value for its repair is not repaired")
            return life
        if any(row[i] and word in _MTBF for i, word in self._headings.items()):
            self._sheet.source.note("an MTBF is read as the mean time up, without the time of the repair")
        return repaired(life, self._sheet, column, self._text(row, column, "repair"))

    def _life(self, row: Row) -> Law | None:
        """The law of a row, apart from its columns of repair."""
        filled = self._value_columns(row)
        if filled:
            self._units.check(row, timed=any(map(self._is_timed, filled)))
        has_parameters = any(WHOLE_LAW.get(self._headings[column]) not in _COMPLETE for column in filled)
        named = self._names.named(row, filled, has_parameters)
        columns = self._by_meaning(filled, named)
        law = _law_from(named, **{key: self._text(row, column, key) for key, column in columns.items()})
        if law and has_parameters and not named:
            self._names.check_implied(row, type(law))
        if _LOCATION in columns:
            header = self._sheet.header[columns[_LOCATION]]
            self._sheet.source.note("a time before which nothing fails is read from the column", repr(header))
        return law

    def _value_columns(self, row: Row) -> list[int]:
        """The columns that give this row's values.

        A law column counts among them if it holds a whole law, such as weibull(...), or the row's only
        value, such as 0.9. Otherwise it holds the name of the law that the other values belong to.
        """
        filled = [
            column for column in self._headings if row[column] and not self._is_no_location(row, column)
        ]
        alone = all(column in self._names.law_columns for column in filled)
        names = [i for i in self._names.law_columns if is_law_name(row[i]) or not (alone or "(" in row[i])]
        return [column for column in filled if column not in names]

    def _is_no_location(self, row: Row, column: int) -> bool:
        """A location of 0 may stand beside any law."""
        return self._headings[column] == _LOCATION and bool(re.fullmatch(f"{ZERO}|-", row[column]))

    def _by_meaning(self, columns: list[int], named: type[Law] | None) -> dict[str, int]:
        """The columns by what they give, such as "scale" for eta. Two may not give the same."""
        meaning = meanings(named)
        found: dict[str, int] = {}
        for column in columns:
            key = meaning.get(self._headings[column], self._headings[column])
            if found.setdefault(key, column) != column:
                raise self._sheet.ambiguity(found[key], column, key)
        return found

    def _text(self, row: Row, column: int, key: str) -> str:
        """The cell as formula text. A number that a decimal comma has split into two cells is refused."""
        sheet, cell, after = self._sheet, row[column], row[column + 1]
        may_be_split = sheet.separator == "," and cell.isdigit() and _DECIMALS.fullmatch(after)
        if may_be_split and (len(row.cells) > len(sheet.header.cells) or (cell == "0" and key in _FRACTIONS)):
            raise ModelError(f"{cell},{after} may be one number with a decimal comma; write a decimal point")
        text = self._numerals.text(cell, fraction=key in _COMPLETE)
        if unit_of(sheet.header[column]) == "%" and re.fullmatch(r"[-+0-9.eE]+", text):
            return f"{text}%"
        return text


@lru_cache(maxsize=4096)
def _law_from(named: type[Law] | None, /, **values: str) -> Law | None:
    """`values` holds formula text, by the meaning of its column. Rows that are alike share one law."""
    if list(values) == ["mttf"] and named in (None, Exponential):
        Condition(ValueReader().read(values["mttf"], "the MTTF"), POSITIVE, "the MTTF").check()
        return Exponential(rate=f"1/({values['mttf']})")
    for kind in [named] if named else IMPLIED_LAWS:
        if set(values) in map(set, kind.keyword_sets()):
            return kind(**values)
    if _LOCATION in values and named is not Weibull:
        raise ModelError("only a Weibull law, with a scale and a shape, can have a location other than 0")
    if named:
        given, needed = listing(values) or "no values", " and ".join(named.keyword_sets()[0])
        raise ModelError(f"a {named.name} law cannot be made from {given}; it needs {needed}")
    match list(values.items()):
        case []:
            return None
        case [("law", text)]:
            return as_law(text)
        case [("reliability", text)]:
            return Survival(text)
        case [("unreliability", text)]:
            return FailsWith(text)
    raise ModelError(f"{listing(values)} cannot make one law; give {law_choices()}")


def law_choices() -> str:
    """The ways for a row to give a law, for a message."""
    choices = dict.fromkeys(
        [*WHOLE_LAW.values(), *(" and ".join(law.keyword_sets()[0]) for law in IMPLIED_LAWS)]
    )
    return f"{', or '.join(choices)}, or a law's name under distribution and a column for each parameter"

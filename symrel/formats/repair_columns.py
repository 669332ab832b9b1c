"""The columns of a table that make a component repairable: a repair rate, or a mean time to repair."""

import re
from collections.abc import Iterable

from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, Condition
from symrel.errors import ModelError
from symrel.formats.sheet import Row, Sheet, heading
from symrel.laws.exponential import Exponential
from symrel.laws.law import Law
from symrel.laws.repairable import Repairable
from symrel.syntax.values import ValueReader

_RATE = "repair rate"
_HEADINGS = re.compile(
    rf"{_RATE}|mttr|mdt|repair time|mean (time to (repair|restore)|repair time|down ?time)"
)
_NO_REPAIR = ("", "-")


def is_about_repair(word: str) -> bool:
    return bool(_HEADINGS.fullmatch(word))


def repair_columns(sheet: Sheet, columns: Iterable[int]) -> list[int]:
    """Those of these columns that give the repair of some row."""
    found = (column for column in columns if is_about_repair(heading(sheet.header[column])))
    return [column for column in found if any(row[column] not in _NO_REPAIR for row in sheet.rows)]


def repair_column_of(sheet: Sheet, row: Row, columns: list[int]) -> int | None:
    """The one of those columns that this row fills."""
    filled = [column for column in columns if row[column] not in _NO_REPAIR]
    if len(filled) > 1:
        raise sheet.ambiguity(filled[0], filled[1], "repair")
    return filled[0] if filled else None


def repaired(life: Law | None, sheet: Sheet, column: int, text: str) -> Law:
    """The component with this life, and with the repair that `text` gives in this column."""
    header = sheet.header[column]
    if life is None or not life.timed:
        raise ModelError(f"{header!r} needs the law of a life beside it, such as a failure rate or an MTTF")
    if life.has_states:
        raise ModelError(f"its law already says how it is restored; leave {header!r} empty")
    is_rate, value = heading(header) == _RATE, ValueReader().read_constant(text, repr(header))
    Condition(value, NON_NEGATIVE if is_rate else POSITIVE, repr(header)).check()
    if value == 0:
        return life
    sheet.source.note(
        "a repair takes an exponential time, in the same unit as the life, and the reliability is to the "
        "first failure of the system; repair is read from",
        repr(header),
    )
    return Repairable(life, repair=Exponential(rate=text) if is_rate else Exponential(mean=text))

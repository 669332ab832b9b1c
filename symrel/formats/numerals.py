"""Numbers as spreadsheets write them: decimal commas, thousands separators and percentages."""

import re
from collections.abc import Iterable

from symrel.errors import ModelError

# Its groups are the sign, the digits with their marks, the exponent and the percent sign.
_NUMERAL = re.compile(r"'?([-+]?)([.,]?[0-9][0-9.,' ]*?)([eE][-+]?[0-9]+)? ?(%?)")
# The mark in 12,500 or 12.500 may group thousands or begin the decimals.
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<thousands>[.,' ])[0-9]{3}(?:(?P=thousands)[0-9]{3})*)"
    r"(?:(?!(?P=thousands))(?P<mark>[.,])(?P<decimals>[0-9]*))?"
)
_SIMPLE = re.compile(r"[0-9]*([.,]?)[0-9]*")
_SIGNS = str.maketrans("−–’０１２３４５６７８９．，％－", "--'0123456789.,%-")
_PLACEHOLDER = re.compile(r"n/?a|n\.a\.|null|none|nil|tbd|unknown|true|false|--?|\?|—|#.*", re.IGNORECASE)
# Formula text would read these as products, quotients or differences.
_WITH_UNIT = re.compile(
    r"[0-9.,]+([eE][-+]?[0-9]+)? ?(?![eE][-+]?[0-9])"
    r"([^\W\d]+|/ ?(h|hr|hour|d|day|y|yr|year)|per .*|x ?10\^.*)"
)
# A spreadsheet may have turned 1.5 into 01.05.2024, 1. Mai or May-01.
_DATE = re.compile(
    r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}.*"
    r"|[0-9]{1,2}[-.] ?[^\W\d]{3,4}|[^\W\d]{3}-[0-9]{2}|[0-9.]+ ?- ?[0-9.]+"
)


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with or without a unit."""
    return bool(_NUMERAL.fullmatch(cell.translate(_SIGNS)) or _WITH_UNIT.fullmatch(cell))


class Numerals:
    """Reads the value cells of one file, whose clear cases settle what `1,234` means.

    Attributes:
        usual: The decimal mark that goes with the file's separator.
        marks: The decimal marks that its other numbers prove.
    """

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        self.usual = "," if separator == ";" else "."
        self.marks = {mark for cell in cells if (mark := _clear_mark(cell))}

    def text(self, cell: str, fraction: bool) -> str:
        """The cell as formula text. A `fraction` is at most 1 or 100%, so it has no thousands."""
        found = _NUMERAL.fullmatch(cell.translate(_SIGNS))
        if _PLACEHOLDER.fullmatch(cell):
            raise ModelError(f"{cell!r} is not a value; write a number or a parameter's name")
        if _DATE.fullmatch(cell):
            raise ModelError(f"{cell!r} looks like a date or a range; write one number")
        if not found:
            if _WITH_UNIT.fullmatch(cell):
                raise ModelError(f"{cell!r} seems to have a unit; write the number alone, or * for a product")
            return cell
        sign, digits, exponent, percent = found.groups("")
        return sign + self._plain(digits, fraction or bool(exponent or percent)) + exponent + percent

    def _plain(self, digits: str, small: bool) -> str:
        """The digits with a decimal point and no other marks. A `small` number has no thousands."""
        if not small and (ambiguous := _AMBIGUOUS.fullmatch(digits)):
            return digits.replace(ambiguous[1], "." if self._is_decimal(ambiguous[1], digits) else "")
        if _SIMPLE.fullmatch(digits):
            return digits.replace(",", ".")
        if grouped := _GROUPED.fullmatch(digits):
            whole = grouped["whole"].replace(grouped["thousands"], "")
            return f"{whole}.{grouped['decimals']}" if grouped["mark"] else whole
        raise ModelError(f"{digits!r} is not a number")

    def _is_decimal(self, mark: str, digits: str) -> bool:
        """Whether the mark in a number such as 12,500 begins its decimals. It is refused if nothing tells."""
        if self.marks == {mark} or (not self.marks and mark == "." == self.usual):
            return True
        if self.marks == {self.usual}:
            return False
        whole, decimal = digits.replace(mark, ""), digits.replace(mark, ".")
        raise ModelError(
            f"{digits!r} is ambiguous: it may be {whole} or {decimal}; write {whole} or {digits}0"
        )


def _clear_mark(cell: str) -> str | None:
    """The decimal mark that the cell proves."""
    found = _NUMERAL.fullmatch(cell.translate(_SIGNS))
    if not found or (_AMBIGUOUS.fullmatch(found[2]) and not (found[3] or found[4])):
        return None
    if simple := _SIMPLE.fullmatch(found[2]):
        return simple[1]
    grouped = _GROUPED.fullmatch(found[2])
    return (grouped["mark"] or {",": ".", ".": ","}.get(grouped["thousands"])) if grouped else None

"""A component's law from named values: the columns of a table, or the attributes of a link."""

import re
from collections.abc import Mapping

from symrel.algebra.conditions import POSITIVE, Condition
from symrel.errors import ModelError, listing
from symrel.formats.numerals import Numerals
from symrel.formats.sheet import Row, Sheet, heading
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.gamma import Gamma
from symrel.laws.law import Law
from symrel.laws.lognormal import Lognormal
from symrel.laws.registry import as_law
from symrel.laws.weibull import Weibull
from symrel.syntax.values import ValueReader

_PLAIN = {
    "reliability": "reliability, link reliability, success probability, probability of success, availability",
    "unreliability": "unreliability, failure probability, probability of failure, unavailability",
    "rate": "failure rate",
    "mttf": "mttf, mtbf, mean life, mean time to failure, mean time between failures",
    "law": "law",
    "scale": "weibull scale, characteristic life",
    "shape": "weibull shape",
}
# Graph editors use such words for colours, shapes and bit rates, so they count only in a table.
_SHORT = {
    "reliability": "r, p",
    "unreliability": "q",
    "rate": "rate, lambda, λ",
    "law": "distribution",
    "scale": "scale, eta, η",
    "shape": "shape, beta, β",
    "mu": "mu, μ",
    "sigma": "sigma, σ",
}
ATTRIBUTES = {word: role for role, words in _PLAIN.items() for word in words.split(", ")}
HEADINGS = ATTRIBUTES | {word: role for role, words in _SHORT.items() for word in words.split(", ")}
# Columns that would change the answer, so passing over them would mislead.
REFUSED = {
    **dict.fromkeys(
        ("probability", "prob"), "may be of working or of failing; call it reliability or unreliability"
    ),
    **dict.fromkeys(("mttr", "repair rate"), "describes repair, which a table cannot give; remove it"),
    **dict.fromkeys(("shift", "time shift"), "is not supported; write the law as survival(...)"),
    **dict.fromkeys(("quantity", "qty"), "is not supported; give each unit its own row"),
}
_FRACTIONS = ("reliability", "unreliability")
_FAMILIES = {
    "exponential": (["rate"], ["mttf"]),
    "weibull": (["scale", "shape"],),
    "gamma": (["scale", "shape"],),
    "lognormal": (["mu", "sigma"],),
    "normal": (),
}
_TIME_UNITS = {
    word: words.split()[0]
    for words in (
        "hour h hr hrs hours",
        "year y yr yrs years a",
        "day d days",
        "month months",
        "cycle cycles",
        "km",
    )
    for word in words.split()
}


def law_from(values: Mapping[str, str], family: str = "") -> Law | None:
    """`values` maps roles to formula text. None if there are none."""
    roles = sorted(values)
    if family and roles not in _FAMILIES[family]:
        raise ModelError(f"a {family} law cannot be made from {listing(roles) or 'no values'}")
    match roles:
        case []:
            return None
        case ["law"]:
            return as_law(values["law"])
        case ["reliability"]:
            return Survival(values["reliability"])
        case ["unreliability"]:
            return FailsWith(values["unreliability"])
        case ["rate"]:
            return (
                FailsWith(0)
                if ValueReader().read(values["rate"], "rate") == 0
                else Exponential(rate=values["rate"])
            )
        case ["mttf"]:
            Condition(ValueReader().read(values["mttf"], "the MTTF"), POSITIVE, "the MTTF").check()
            return Exponential(rate=f"1/({values['mttf']})")
        case ["scale", "shape"]:
            return (Gamma if family == "gamma" else Weibull)(**values)
        case ["mu", "sigma"] if family:
            return Lognormal(**values)
    raise ModelError(
        f"{listing(roles)} cannot make one law; give one of reliability, unreliability, rate, mttf and law, "
        "or both scale and shape"
    )


def law_from_attributes(attributes: Mapping[str, str]) -> Law | None:
    values: dict[str, str] = {}
    for name, text in attributes.items():
        word = heading(name)
        if text and word in ("probability", "prob"):
            raise ModelError(f"the attribute {name!r} {REFUSED[word]}")
        if text and word in ATTRIBUTES:
            role = ATTRIBUTES[word]
            if role in values or _unit(name):
                raise ModelError(f"give the {role} once, and without a unit; not as {name!r}")
            values[role] = Numerals([], ",").text(text, role in _FRACTIONS)
    return law_from(values)


def _unit(header: str) -> str:
    found = re.search(r"[(\[,%].*", header)
    return found[0].strip("()[], ").casefold() if found else ""


class LawColumns:
    """The columns of a sheet that describe a law."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.columns: dict[str, int] = {}
        for role in dict.fromkeys(HEADINGS.values()):
            column = sheet.column({word for word in HEADINGS if HEADINGS[word] == role}, role)
            if column is not None:
                self.columns[role] = column
        self.numerals = Numerals(
            (row[i] for row in sheet.rows for i in self.columns.values()), sheet.separator
        )
        self._kind_columns = [
            i
            for i, cell in enumerate(sheet.header.cells)
            if heading(cell) in ("law", "distribution", "type", "model")
        ]
        self._unit_column = sheet.column(("unit", "units"), "units")
        self._time_unit = ""
        self._percent: set[str] = set()
        self._shared: dict[tuple[object, ...], Law | None] = {}
        with sheet.source.at(sheet.header.line):
            self._check_header()

    def _check_header(self) -> None:
        for cell in self.sheet.header.cells:
            if heading(cell) in REFUSED:
                raise ModelError(f"the column {cell!r} {REFUSED[heading(cell)]}")
        for role, column in self.columns.items():
            unit = _unit(self.sheet.header[column])
            if role in _FRACTIONS and unit in ("%", "percent", "in %"):
                self._percent.add(role)
            elif unit not in ("", "-", "t", "0-1", "0..1") and HEADINGS.get(unit) != role:
                self._check_unit(unit)

    def _check_unit(self, unit: str) -> None:
        """Nothing is converted, so a file must keep to one unit of time, without a multiplier."""
        word = re.sub(r"^(failures ?)?(1 ?/|/|per |in ) ?|(\^?-1|⁻¹)$", "", unit)
        if word not in _TIME_UNITS:
            raise ModelError(f"the unit {unit!r} is not converted; give plain values in one unit of time")
        self._time_unit = self._time_unit or _TIME_UNITS[word]
        if self._time_unit != _TIME_UNITS[word]:
            raise ModelError(
                f"the table mixes {self._time_unit}s with {_TIME_UNITS[word]}s; use one unit of time"
            )

    def law(self, row: Row) -> Law | None:
        if self._unit_column is not None and row[self._unit_column] not in ("", "-"):
            self._check_unit(row[self._unit_column].casefold())
        family = next((row[i].casefold() for i in self._kind_columns if row[i].casefold() in _FAMILIES), "")
        values = {
            role: self._text(role, row)
            for role, column in self.columns.items()
            if row[column] and not (role == "law" and row[column].casefold() == family)
        }
        key = (family, *values.items())
        if key not in self._shared:
            self._shared[key] = law_from(values, family)
        return self._shared[key]

    def _text(self, role: str, row: Row) -> str:
        column = self.columns[role]
        cell, after = row[column], row[column + 1]
        split = (
            self.sheet.separator == "," and cell.isdigit() and re.fullmatch(r"[0-9]+([eE]-?[0-9]+|%)?", after)
        )
        if split and (len(row.cells) > len(self.sheet.header.cells) or (cell == "0" and role in _FRACTIONS)):
            raise ModelError(f"{cell},{after} may be one number with a decimal comma; write a decimal point")
        text = self.numerals.text(cell, role in (*_FRACTIONS, "law"))
        return f"{text}%" if role in self._percent and re.fullmatch(r"[-+0-9.eE]+", text) else text

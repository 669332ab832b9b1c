"""The words for units. Nothing is converted, so a file must keep to one unit of time, with no multiplier."""

import re

from symrel.errors import ModelError
from symrel.formats.source import Source

_TIME_UNITS = {
    **dict.fromkeys(("hour", "hours", "h", "hr", "hrs"), "hours"),
    **dict.fromkeys(("year", "years", "y", "yr", "yrs", "a", "annum"), "years"),
    **dict.fromkeys(("day", "days", "d"), "days"),
    **dict.fromkeys(("week", "weeks", "wk", "wks"), "weeks"),
    **dict.fromkeys(("month", "months", "mo"), "months"),
    **dict.fromkeys(("minute", "minutes", "min", "mins"), "minutes"),
    **dict.fromkeys(("second", "seconds", "s", "sec", "secs"), "seconds"),
    **dict.fromkeys(("cycle", "cycles"), "cycles"),
    **dict.fromkeys(("mile", "miles"), "miles"),
    "km": "km",
}
# These are regular expressions, for text in lower case.
TIME = "|".join(_TIME_UNITS)
RATE_UNITS = "fits?|fpmh|fpbh|afr"
FRACTION_UNITS = "%|percent|ppm"
_POWER = r"10 ?(\^|\*\*) ?\(?-?[0-9]+\)?|10⁻?[³⁶⁹]|(10?)?e[-+]?[0-9]+"
_MULTIPLE = rf"{_POWER}|10-[369]|1[0,. ]*00|(1 ?)?(thousand|million|billion|mio)s?( of)?"
MULTIPLIER = rf"(per |/ ?|in |[x×*] ?)({_MULTIPLE})"
_NOT_CONVERTED = re.compile(
    rf"(in )?({RATE_UNITS}|{FRACTION_UNITS}|[km]h(rs?)?)"
    rf"|(f|failures?|1|%)? ?{MULTIPLIER}( ?(/|per )?({TIME}))?"
    rf"|({_MULTIPLE}) ?(/ ?|per )({TIME})|(10\^[0-9]|(thousand|million)s?( of)?) ?({TIME})|% ?(/ ?|per ).+"
)
_IDLE = re.compile(r"(op\.|operating|running|flight|calendar) |(?<=fit) \(.*|(?<=fpmh) \(.*")
_BEFORE_TIME = r"(failures? ?|f(?=/))?(1 ?/|/|per |in ) ?"
_AFTER_TIME = r"\^?-1|⁻¹"
_UNIT = re.compile(rf"{_NOT_CONVERTED.pattern}|({_BEFORE_TIME})?({TIME})({_AFTER_TIME})?")


def bare(cell: str) -> str:
    """A cell without its case, brackets and idle words: "FIT (1e-9/h)" is fit, "[op. hours]" is hours."""
    return _IDLE.sub("", cell.casefold()).strip("()[]. ")


def is_not_converted(unit: str) -> bool:
    """Whether this is a unit such as FIT, whose values would need a factor."""
    return bool(_NOT_CONVERTED.fullmatch(unit))


def is_unit(cell: str) -> bool:
    """Whether the cell is a unit of time, that of a rate such as 1/h, or one that is not converted."""
    return bool(_UNIT.fullmatch(bare(cell)))


def check_time_unit(unit: str, source: Source, any_word: bool = False) -> None:
    """Refuse all but the file's one unit of time. With `any_word`, it may be one that is not listed here."""
    word = re.sub(f"^{_BEFORE_TIME}|({_AFTER_TIME})$", "", unit)
    if word not in _TIME_UNITS:
        if not (any_word and word.isalpha()) or is_not_converted(unit):
            raise ModelError(f"the unit {unit!r} is not converted; give plain values in one unit of time")
        source.note("values are not converted, so t is in the file's unit", repr(word))
    name = _TIME_UNITS.get(word, word)
    if source.time_unit not in ("", name):
        raise ModelError(f"the file mixes {source.time_unit} with {name}; use one unit of time")
    source.time_unit = name

"""The text of --common-cause, such as `pump[1..3]: alpha=[0.9, 0.07, 0.03], staggered`."""

from typing import Any

from symrel.errors import ModelError, unknown
from symrel.syntax.law_text import law_call, members
from symrel.syntax.plain_text import read_plain
from symrel.syntax.values import ParsedValue

_LISTS = ("mgl", "alpha", "phi")
_KEYWORDS = ("beta", *_LISTS, "staggered", "split")
_TRUTHS = {"true": True, "false": False}


def read_common_cause(item: str) -> tuple[str, dict[str, Any]]:
    """The text of the members, and the keywords for `System.common_cause`."""
    names, _, factors = item.rpartition(":")
    usage = f"write the members, a colon and the factors, as in 'a,b: beta=0.1', not {item!r}"
    if not names.strip():
        raise ModelError(usage)
    text = f"common_cause({factors.strip()})"  # The factors are read as the arguments of a law are.
    call = law_call(ParsedValue(read_plain(text), text))
    if call is None or any(_word(value) != "staggered" for value in call.positional):
        raise ModelError(f"{usage}; several factors go in square brackets")
    arguments = {key: _argument(key, value) for key, value in call.keywords.items()}
    if call.positional:
        if "staggered" in arguments:
            raise ModelError("staggered is given twice")
        arguments["staggered"] = True
    return names.strip(), arguments


def _argument(key: str, value: ParsedValue) -> object:
    if key not in _KEYWORDS:
        raise ModelError(unknown("keyword", key, _KEYWORDS))
    if key == "staggered":
        return _TRUTHS.get(_word(value).lower())
    if key == "split":
        return _word(value)
    return members(value) if key in _LISTS else value


def _word(value: ParsedValue) -> str:
    return value.tree.text if value.tree.kind == "name" else ""

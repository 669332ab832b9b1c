"""The grammar of law text, such as `weibull(scale=a, shape=b)`. It is a call in the grammar of formulas."""

from collections.abc import Mapping
from dataclasses import dataclass

from symrel.errors import ParseError
from symrel.syntax.values import ParsedValue


@dataclass(frozen=True)
class LawCall:
    """The name of a law and its arguments, which are parsed but have no meaning yet."""

    name: str
    positional: tuple[ParsedValue, ...]
    keywords: Mapping[str, ParsedValue]


def law_call(value: ParsedValue) -> LawCall | None:
    """The call that the text consists of; None if it is anything else, such as `0.9` or `1 - q`."""
    tree, text = value.tree, value.source
    if tree.kind != "call":
        return None
    positional = tuple(ParsedValue(part, text) for part in tree.parts if part.kind != "keyword")
    keywords = {part.text: ParsedValue(part.parts[0], text) for part in tree.parts if part.kind == "keyword"}
    if len(positional) + len(keywords) != len(tree.parts):
        raise ParseError.at("a keyword is given twice", text, tree.at)
    return LawCall(tree.text, positional, keywords)


def members(value: ParsedValue) -> list[ParsedValue]:
    """The members of a list in square brackets. Any other value is a list of one."""
    if value.tree.kind in ("list", "group") and value.tree.text == "[":
        return [ParsedValue(part, value.source) for part in value.tree.parts]
    return [value]

"""Laws as text, such as `0.9`, `p` or `weibull(scale=a, shape=b)`."""

from __future__ import annotations

from collections.abc import Callable

from symrel.algebra.special import FUNCTIONS
from symrel.errors import ModelError, ParseError, unknown
from symrel.model import laws
from symrel.model.laws import Law
from symrel.syntax.plain_text import read_plain
from symrel.syntax.tree import Syntax
from symrel.syntax.values import ParsedValue

_BY_KEYWORD: dict[str, Callable[..., Law]] = {
    "exponential": laws.Exponential,
    "weibull": laws.Weibull,
    "gamma": laws.Gamma,
    "lognormal": laws.Lognormal,
}
_OF_ONE_VALUE: dict[str, Callable[[object], Law]] = {
    "fails_with": laws.FailsWith,
    "failswith": laws.FailsWith,
    "survival": laws.Survival,
}
_NAMES = (*_BY_KEYWORD, "fails_with", "survival", "mixture", "cold_standby")


def read_law(text: str) -> Law:
    return _law(read_plain(text), text)


def _law(tree: Syntax, text: str) -> Law:
    name = tree.text.lower() if tree.kind == "call" else ""
    plain = [part for part in tree.parts if part.kind != "keyword"]
    keywords = {part.text: part.parts[0] for part in tree.parts if part.kind == "keyword"}
    if len(plain) + len(keywords) != len(tree.parts):
        raise ParseError.at("a keyword is given twice", text, tree.at)
    if name in _BY_KEYWORD and not (name == "gamma" and len(tree.parts) == len(plain) == 1):
        if "self" in keywords:
            raise ParseError.at(f"{name} has no parameter 'self'", text, tree.at)
        return _BY_KEYWORD[name](*plain, **{key: ParsedValue(value, text) for key, value in keywords.items()})
    if name in _OF_ONE_VALUE:
        if len(plain) != 1 or keywords:
            raise ModelError(f"{name} takes one value, as in {name}(q)")
        return _OF_ONE_VALUE[name](ParsedValue(plain[0], text))
    if name == "cold_standby" and not keywords:
        return laws.cold_standby(*(_law(part, text) for part in plain))
    if name == "mixture":
        if keywords.keys() != {"weights"}:
            raise ModelError("write a mixture as mixture(law, law, ..., weights=[...])")
        groups = [_law(item, text) for part in plain for item in _items(part)]
        return laws.Mixture(groups, [ParsedValue(item, text) for item in _items(keywords["weights"])])
    if name and tree.text not in FUNCTIONS:
        raise ParseError.at(unknown("law", tree.text, _NAMES), text, tree.at)
    return laws.Survival(ParsedValue(tree, text))


def _items(piece: Syntax) -> tuple[Syntax, ...]:
    return piece.parts if piece.kind in ("list", "group") and piece.text == "[" else (piece,)

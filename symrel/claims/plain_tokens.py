"""Plain text as tokens, with words resolved into the names that the formula has."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lark import Token

from symrel.algebra.special import FUNCTIONS
from symrel.claims.latex_tokens import THOUSANDS, thousands_message
from symrel.claims.vocabulary import Vocabulary, unmarked
from symrel.errors import ParseError
from symrel.syntax.plain_text import plain_name, plain_tokens

_COMMAS = re.compile(r"`[^`]*`|(?<!\w)(\w*)[(\[{]|[)\]}]|(?<![\w.])([0-9]+,[0-9]+)")
_LISTS = {"min", "max", "binomial", "uppergamma", "lowergamma", "c"}
_OPERATORS = ("Sum", "Product", "Integral", "TimeAt", "Lambda")
_SYNONYMS = {
    "Exp": "exp",
    "EXP": "exp",
    "Log": "log",
    "LN": "ln",
    "Sqrt": "sqrt",
    "SQRT": "sqrt",
    "Г": "Gamma",
}


def _with_decimal_points(source: str, start: int, end: int) -> str:
    """The part of the text to read, in place, with 0.8 for 0,8 unless the comma parts arguments."""
    letters = [" "] * start + list(source[start:end])
    lists = [False]
    for match in _COMMAS.finditer(source, start, end):
        if match[1] is not None:
            limits = not match[1] and re.match(r"\s*\w+\s*,[^()]*,", source[match.end() : match.end() + 200])
            lists.append(match[1].lower() in _LISTS or bool(limits and any(w in source for w in _OPERATORS)))
        elif match[2] and not lists[-1]:
            if THOUSANDS.fullmatch(match[2]):
                raise ParseError.at(thousands_message(match[2]), source, match.start())
            letters[source.index(",", match.start())] = "."
        elif match[0] in ")]}" and len(lists) > 1:
            lists.pop()
    return "".join(letters)


def resolved_tokens(source: str, start: int, end: int, vocabulary: Vocabulary) -> Iterator[Token]:
    done: list[Token] = []
    for token in plain_tokens(_with_decimal_points(source, start, end)):
        last = done[-1] if done else Token("", "", 0, end_pos=0)
        repeated = token.type in ("SIGN", "TIMES") and token == last
        if repeated and "\n" in source[last.end_pos : token.start_pos]:
            continue  # an operator repeated after a line break counts once
        if token.type == last.type == "NUMBER":
            raise ParseError.at("an operator is missing between two numbers", source, token.start_pos or 0)
        is_word = token.type in ("NAME", "CALL") and token[0] != "`"
        found = _word(token, source, vocabulary) if is_word else [token]
        if len(found) > 1 and found[1].type != "OPEN_ROUND" and _in_exponent(done):
            raise ParseError.at("put brackets around the exponent", source, token.start_pos or 0)
        done += found
        yield from found


def _in_exponent(before: list[Token]) -> bool:
    kinds = [token.type for token in before[-2:]]
    return kinds[-1:] in (["POWER"], ["ROOT"]) or kinds == ["POWER", "SIGN"]


def _word(token: Token, source: str, vocabulary: Vocabulary) -> list[Token]:
    def made(kind: str, value: str) -> Token:
        return Token.new_borrow_pos(kind, value, token)

    called, word = token.type == "CALL", token.removesuffix("(")
    function = _SYNONYMS.get(word, word)
    if called and (function in FUNCTIONS or word in _OPERATORS):
        return [made("CALL", function + "(")]
    if called and word == "C" and not vocabulary.matches(word):
        return [made("CALL", "binomial(")]
    bracket_follows = source[token.end_pos :].lstrip()[:1] in ("(", "[", "{")
    if function in FUNCTIONS and bracket_follows and not vocabulary.matches(word):
        return [made("FUNCTION", function)]
    if word == "oo" and not called and word not in vocabulary.known:
        return [made("NAME", "`∞`")]
    ways = [[word]] if word in vocabulary.known or word in ("pi", "oo") else vocabulary.splits(word)
    if len(ways) > 1:
        readings = " or ".join("*".join(way) for way in ways)
        raise ParseError.at(f"this may be {readings}; write the one you mean", source, token.start_pos or 0)
    if called and not ways:
        for name in FUNCTIONS:  # λexp(-λt)
            if word.endswith(name) and len(front := vocabulary.splits(word.removesuffix(name))) == 1:
                return [*(made("NAME", f"`{n}`") for n in front[0]), made("CALL", name + "(")]
        if len(plain_name(word).partition("_")[0]) > 1 and unmarked(word).isalpha() and word.isascii():
            return [token]  # more likely an unknown function than an unknown factor
    names = ways[0] if ways else [unmarked(plain_name(word))]
    return [made("NAME", f"`{name}`") for name in names] + [made("OPEN_ROUND", "(")] * called

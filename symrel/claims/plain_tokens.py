"""Plain text as tokens, with words resolved into the names that the formula has.

The grammar's own tokens take `pq` for one name and `p(` for a call. Here they become p times q, and p times a
bracket. A resolved name is put in backticks, which tell the grammar to take it as it is.
"""

import re
from collections.abc import Iterator

from lark import Token

from symrel.algebra.special import FUNCTIONS
from symrel.claims.vocabulary import TAKING_LISTS, Vocabulary, stem_of, unmarked, with_decimal_point
from symrel.errors import ParseError
from symrel.syntax.plain_text import BIG_OPERATORS, plain_name, plain_tokens
from symrel.syntax.tree import position

_BRACKETS_AND_COMMAS = re.compile(
    r"`[^`]*`|(?<!\w)(?P<opener>\w*)[(\[{]|(?P<close>[)\]}])|(?<![\w.])(?P<decimal>[0-9]+,[0-9]+)"
)
_LIMITS, _LONGEST_LIMITS = re.compile(r"\s*\w+\s*,[^()]*,"), 200
_OPERATORS = (*BIG_OPERATORS, "TimeAt", "Lambda")
_SYNONYMS = dict(Exp="exp", EXP="exp", Log="log", LN="ln", Sqrt="sqrt", SQRT="sqrt", Г="Gamma")  # noqa: C408


def _with_decimal_points(source: str, start: int, end: int) -> str:
    """The part to read, at its position in the text, with 0.8 for 0,8 unless the comma parts arguments."""
    letters = [" "] * start + list(source[start:end])
    has_operators = any(operator in source for operator in _OPERATORS)
    in_list = [False]
    for match in _BRACKETS_AND_COMMAS.finditer(source, start, end):
        if match["opener"]:
            in_list.append(match["opener"].lower() in (*TAKING_LISTS, "c"))
        elif match.lastgroup == "opener":
            limits = has_operators and _LIMITS.match(source, match.end(), match.end() + _LONGEST_LIMITS)
            in_list.append(bool(limits))
        elif match["decimal"] and not in_list[-1]:
            letters[match.start() : match.end()] = with_decimal_point(match[0], source, match.start())
        elif match["close"] and len(in_list) > 1:
            in_list.pop()
    return "".join(letters)


def resolved_tokens(source: str, start: int, end: int, vocabulary: Vocabulary) -> Iterator[Token]:
    """The tokens of `source[start:end]`. An operator that is repeated after a line break counts once."""
    last, in_exponent = Token("", ""), False
    for token in plain_tokens(_with_decimal_points(source, start, end)):
        repeated = token.type in ("SIGN", "TIMES") and token == last
        if repeated and "\n" in source[last.end_pos : token.start_pos]:
            continue
        if token.type == last.type == "NUMBER":
            raise ParseError.at("an operator is missing between two numbers", source, position(token))
        is_word = token.type in ("NAME", "CALL") and token[0] != "`"
        found = _word(token, source, vocabulary) if is_word else [(token.type, str(token))]
        if in_exponent and len(found) > 1 and found[1][0] != "OPEN_ROUND":
            raise ParseError.at("put brackets around the exponent", source, position(token))
        in_exponent = token.type in ("_POWER", "ROOT") or (last.type, token.type) == ("_POWER", "SIGN")
        yield from (Token.new_borrow_pos(kind, text, token) for kind, text in found)
        last = token


def _word(token: Token, source: str, vocabulary: Vocabulary) -> list[tuple[str, str]]:
    """The type and text of each token that a word stands for: names, a function, or both as in λexp(-λt)."""
    called, word = token.type == "CALL", token.removesuffix("(")
    function = _SYNONYMS.get(word, word)
    if called and (function in FUNCTIONS or word in _OPERATORS):
        return [("CALL", function + "(")]
    if called and word == "C" and not vocabulary.matches(word):
        return [("CALL", "binomial(")]
    bracket_follows = source[token.end_pos :].lstrip().startswith(("(", "[", "{"))
    if function in FUNCTIONS and bracket_follows and not vocabulary.matches(word):
        return [("FUNCTION", function)]
    if word == "oo" and not called and word not in vocabulary.known:
        return _names(["∞"])
    ways = [[word]] if word in vocabulary.known or word in ("pi", "oo") else vocabulary.splits(word)
    if len(ways) > 1:
        readings = " or ".join("*".join(way) for way in ways)
        raise ParseError.at(f"this may be {readings}; write the one you mean", source, position(token))
    if called and not ways:
        for name in FUNCTIONS:
            if word.endswith(name) and len(front := vocabulary.splits(word.removesuffix(name))) == 1:
                return [*_names(front[0]), ("CALL", name + "(")]
        if len(stem_of(plain_name(word))) > 1 and unmarked(word).isalpha() and word.isascii():
            return [("CALL", token)]  # A long word is more likely an unknown function than an unknown factor.
    names = _names(ways[0] if ways else [unmarked(plain_name(word))])
    return [*names, ("OPEN_ROUND", "(")] if called else names


def _names(names: list[str]) -> list[tuple[str, str]]:
    return [("NAME", f"`{name}`") for name in names]

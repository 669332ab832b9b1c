"""The grammar of plain formula text, such as `1 - (1 - p)^2` or `2Δ·a₁²`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import lark

from symrel.syntax.tree import Syntax, check_depth, check_divisions, check_length, parse_with

_GRAMMAR = r"""
?start: sum
?sum: term (SIGN term)*
?term: signed (TIMES signed | OVER signed)*
?signed: beside | SIGN signed
?beside: power+
?power: postfix | postfix POWER exponent
?exponent: power | SIGN exponent -> signed
?postfix: atom | postfix RAISED -> raised | postfix BANG -> factorial
?atom: NUMBER -> number
     | NAME -> name
     | CALL arguments ")" -> call
     | bracket
     | FUNCTION bracket -> applied
     | ROOT atom -> root
?bracket: OPEN_ROUND sum ")" -> group
     | OPEN_ROUND sum "," sum "," sum ")" -> limits
     | OPEN_CURLY sum "}" -> group
     | OPEN_SQUARE arguments "]" -> square
arguments: (argument ("," argument)* ","?)?
?argument: sum | NAME "=" sum -> keyword

SIGN: /[-+−–]/
TIMES: /\*(?!\*)|[·⋅×∙∗]/
OVER: /[\/÷⁄]/
POWER: "^" | "**"
RAISED: /[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|ⁿ|ᵇ/
BANG: "!"
ROOT: "√"
OPEN_ROUND: "("
OPEN_CURLY: "{"
OPEN_SQUARE: "["
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?%?/
WORD: /(?:[^\W\d⁰¹²³⁴-⁹ⁿᵇ₀-₉]|∆)(?:[^\W⁰¹²³⁴-⁹ⁿᵇ]|∆)*/
CALL.2: WORD "("
NAME: WORD | /`[^`]+`/
%declare FUNCTION
%ignore /\s+/
"""
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹ⁿᵇ", "0123456789nb", "⁺⁻")
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_LONE = re.compile(r"(?P<name>[A-Za-z][A-Za-z0-9_]*)|[0-9]+(\.[0-9]+)?")
_BIG = {"Sum": "sum", "Product": "prod", "Integral": "int"}


def _at(token: lark.Token) -> int:
    return token.start_pos or 0


def plain_name(token: str) -> str:
    stem = token.rstrip(_SUBSCRIPTS)
    digits = token[len(stem) :].translate(str.maketrans(_SUBSCRIPTS, "0123456789"))
    return f"{stem}_{digits}" if digits else str(token)


def _is_limits(piece: Syntax) -> bool:
    return piece.kind == "list" and piece.text == "(" and piece.parts[0].kind == "name"


def _unbounded(end: Syntax) -> Syntax:
    if end.kind == "neg":
        return Syntax(
            "neg", (_unbounded(end.parts[0]) if end.parts[0].kind == "name" else end.parts[0],), at=end.at
        )
    return Syntax("name", text="∞", at=end.at) if end == Syntax("name", text="oo") else end


@lark.v_args(inline=True)
class Arithmetic(lark.Transformer[lark.Token, Syntax]):
    """The rules that plain text and LaTeX share."""

    def sum(self, first: Syntax, *rest: Any) -> Syntax:
        terms = [self.signed(sign, term) for sign, term in zip(rest[::2], rest[1::2], strict=True)]
        return Syntax("sum", (first, *terms), at=first.at)

    def term(self, first: Syntax, *rest: Any) -> Syntax:
        factors = [first]
        for operator, factor in zip(rest[::2], rest[1::2], strict=True):
            if operator.type == "OVER":
                factors[-1] = Syntax("fraction", (factors[-1], factor), "/", _at(operator))
            else:
                factors.append(factor)
        return factors[0] if len(factors) == 1 else Syntax("product", tuple(factors), at=first.at)

    def signed(self, sign: lark.Token, value: Syntax) -> Syntax:
        return value if sign == "+" else Syntax("neg", (value,), at=_at(sign))

    def beside(self, *factors: Syntax) -> Syntax:
        return Syntax("product", factors, " ", factors[0].at)

    def power(self, base: Syntax, operator: lark.Token, exponent: Syntax) -> Syntax:
        return Syntax("power", (base, exponent), at=base.at)

    def factorial(self, value: Syntax, token: lark.Token) -> Syntax:
        return Syntax("call", (value,), "factorial", value.at)

    def number(self, token: lark.Token) -> Syntax:
        return Syntax("number", text=token.replace("−", "-"), at=_at(token))


@lark.v_args(inline=True)
class _Builder(Arithmetic):
    def raised(self, base: Syntax, token: lark.Token) -> Syntax:
        text = token.translate(_SUPERSCRIPTS)
        exponent = Syntax("number" if text.isdigit() else "name", text=text, at=_at(token))
        return self.power(base, token, self.signed(token, exponent) if token[0] == "⁻" else exponent)

    def root(self, token: lark.Token, value: Syntax) -> Syntax:
        return Syntax("call", (value,), "sqrt", _at(token))

    def name(self, token: lark.Token) -> Syntax:
        return Syntax("name", text=token[1:-1] if token[0] == "`" else plain_name(token), at=_at(token))

    def call(self, token: lark.Token, arguments: tuple[Syntax, ...]) -> Syntax:
        name, at = plain_name(token[:-1]), _at(token)
        if name in _BIG and len(arguments) > 1 and all(_is_limits(limits) for limits in arguments[1:]):
            body = arguments[0]
            for variable, *ends in (limits.parts for limits in arguments[1:]):
                body = Syntax("big", (variable, *map(_unbounded, ends), body), _BIG[name], at)
            return body
        if name == "TimeAt" and len(arguments) == 2 and arguments[0].text == "Lambda":
            parts = arguments[0].parts
            if len(parts) == 2 and parts[0].kind == "name":
                return Syntax(
                    "big", (parts[0], Syntax("number", text="0"), arguments[1], parts[1]), "time", at
                )
        return Syntax("call", arguments, name, at)

    def applied(self, token: lark.Token, bracket: Syntax) -> Syntax:
        return Syntax("call", bracket.parts, str(token), _at(token))

    def limits(self, token: lark.Token, *items: Syntax) -> Syntax:
        return Syntax("list", items, "(", _at(token))

    def group(self, token: lark.Token, value: Syntax) -> Syntax:
        return Syntax("group", (value,), str(token), _at(token))

    def square(self, token: lark.Token, items: tuple[Syntax, ...]) -> Syntax:
        return Syntax("group" if len(items) == 1 else "list", items, "[", _at(token))

    def arguments(self, *items: Syntax) -> tuple[Syntax, ...]:
        return items

    def keyword(self, token: lark.Token, value: Syntax) -> Syntax:
        return Syntax("keyword", (value,), str(token), _at(token))


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())


def plain_tokens(text: str) -> Iterator[lark.Token]:
    return _parser().lex(text)


def read_plain(text: str, tokens: Iterable[lark.Token] | None = None) -> Syntax:
    """The tree of plain text, or of `tokens` taken from it. A product with the text " " has no sign."""
    check_length(text)
    if tokens is None and (lone := _LONE.fullmatch(text)):  # most values are; they need no parser built
        return Syntax("name", text=plain_name(text)) if lone["name"] else Syntax("number", text=text)
    return check_divisions(check_depth(parse_with(_parser(), text, tokens), text), text)

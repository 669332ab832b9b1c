"""The grammar of plain formula text, such as `1 - (1 - p)^2` or `2Δ·a₁²`."""

from __future__ import annotations

from functools import cache
from typing import Any

import lark

from symrel.algebra.syntax import Syntax, check_depth, check_length, parse_with
from symrel.errors import ParseError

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
     | OPEN_ROUND sum ")" -> group
     | OPEN_CURLY sum "}" -> group
     | OPEN_SQUARE arguments "]" -> square
     | ROOT atom -> root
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
%ignore /\s+/
"""
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹ⁿᵇ", "0123456789nb", "⁺⁻")
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"


def _at(token: lark.Token) -> int:
    return token.start_pos or 0


def _name(token: str) -> str:
    stem = token.rstrip(_SUBSCRIPTS)
    digits = token[len(stem) :].translate(str.maketrans(_SUBSCRIPTS, "0123456789"))
    return f"{stem}_{digits}" if digits else str(token)


@lark.v_args(inline=True)
class _Builder(lark.Transformer[lark.Token, Syntax]):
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

    def raised(self, base: Syntax, token: lark.Token) -> Syntax:
        text = token.translate(_SUPERSCRIPTS)
        exponent = Syntax("number" if text.isdigit() else "name", text=text, at=_at(token))
        return self.power(base, token, self.signed(token, exponent) if token[0] == "⁻" else exponent)

    def factorial(self, value: Syntax, token: lark.Token) -> Syntax:
        return Syntax("call", (value,), "factorial", value.at)

    def root(self, token: lark.Token, value: Syntax) -> Syntax:
        return Syntax("call", (value,), "sqrt", _at(token))

    def number(self, token: lark.Token) -> Syntax:
        return Syntax("number", text=token.replace("−", "-"), at=_at(token))

    def name(self, token: lark.Token) -> Syntax:
        return Syntax("name", text=token[1:-1] if token[0] == "`" else _name(token), at=_at(token))

    def call(self, token: lark.Token, arguments: tuple[Syntax, ...]) -> Syntax:
        return Syntax("call", arguments, _name(token[:-1]), _at(token))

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
    return lark.Lark(_GRAMMAR, parser="lalr", transformer=_Builder())


def read_plain(text: str) -> Syntax:
    """The tree of plain text. A product with the text " " was written without a sign."""
    check_length(text)
    tree = check_depth(parse_with(_parser(), text), text)
    for piece in tree.walk():
        below = piece.parts[1] if piece.kind == "fraction" else piece
        if below is not piece and below.kind == "product" and below.text == " ":
            message = "this may be above or below the line; add brackets, as in a/(2*b) or (a/2)*b"
            raise ParseError.at(message, text, below.parts[1].at)
    return tree

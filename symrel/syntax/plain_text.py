"""The grammar of plain formula text, such as `1 - (1 - p)^2` or `2Δ·a₁²`."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any
from unicodedata import normalize

from lark import Lark, Token, Transformer, v_args

from symrel.syntax.tree import Syntax, check_depth, check_divisions, check_length, parse_with, position

ARITHMETIC_RULES = """
?start: sum
?sum: term (SIGN term)*
?term: signed (TIMES signed | OVER signed)*
?signed: beside | SIGN signed
?beside: power+
"""
_GRAMMAR = r"""
?power: postfix | postfix _POWER exponent
?exponent: power | SIGN exponent -> signed
?postfix: atom | postfix RAISED -> raised | postfix _BANG -> factorial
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
_POWER: "^" | "**"
RAISED: /[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|ⁿ|ᵇ/
_BANG: "!"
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
_ONE_WORD = re.compile(r"(?P<name>[A-Za-z][A-Za-z0-9_]*)|[0-9]+(\.[0-9]+)?")
BIG_OPERATORS = {"Sum": "sum", "Product": "prod", "Integral": "int"}


def plain_name(word: str) -> str:
    """a₁ is a_1."""
    stem = word.rstrip("₀₁₂₃₄₅₆₇₈₉")
    return stem if stem == word else f"{stem}_{normalize('NFKC', word.removeprefix(stem))}"


def _is_limits(piece: Syntax) -> bool:
    """Whether it is like the (i, 1, n) of Sum(p^i, (i, 1, n))."""
    return piece.kind == "list" and piece.text == "(" and piece.parts[0].kind == "name"


def _with_infinity(limit: Syntax) -> Syntax:
    """In a limit, oo is infinity and not a parameter."""
    if limit.kind == "neg":
        return limit.with_parts(map(_with_infinity, limit.parts))
    return Syntax.name("∞", limit.at) if limit == Syntax.name("oo") else limit


@v_args(inline=True)
class Arithmetic(Transformer[Token, Syntax]):
    """Builds the pieces that plain text and LaTeX share. Lark calls each method for the rule of its name.

    A method gets what its rule matched, less the tokens whose names start with an underscore.
    """

    def sum(self, first: Syntax, *rest: Any) -> Syntax:
        return Syntax("sum", (first, *map(self.signed, rest[::2], rest[1::2])), at=first.at)

    def term(self, first: Syntax, *rest: Any) -> Syntax:
        factors = [first]
        for operator, factor in zip(rest[::2], rest[1::2], strict=True):
            if operator.type == "OVER":
                factor = Syntax("fraction", (factors.pop(), factor), "/", position(operator))
            factors.append(factor)
        return factors[0] if len(factors) == 1 else Syntax("product", tuple(factors), at=first.at)

    def signed(self, sign: Token, value: Syntax) -> Syntax:
        return value if sign == "+" else Syntax("neg", (value,), at=position(sign))

    def beside(self, *factors: Syntax) -> Syntax:
        return Syntax("product", factors, " ", factors[0].at)

    def power(self, base: Syntax, exponent: Syntax) -> Syntax:
        return Syntax("power", (base, exponent), at=base.at)

    def root(self, token: Token, value: Syntax) -> Syntax:
        return Syntax("call", (value,), "sqrt", position(token))

    def factorial(self, value: Syntax) -> Syntax:
        return Syntax("call", (value,), "factorial", value.at)

    def number(self, token: Token) -> Syntax:
        return Syntax.number(token.replace("−", "-"), position(token))


@v_args(inline=True)
class _Builder(Arithmetic):
    def raised(self, base: Syntax, token: Token) -> Syntax:
        """A power in superscript letters, as in p⁻²."""
        text = normalize("NFKC", token.lstrip("⁺⁻"))
        exponent = Syntax("number" if text.isdigit() else "name", text=text, at=position(token))
        return self.power(base, self.signed(token, exponent) if token[0] == "⁻" else exponent)

    def name(self, token: Token) -> Syntax:
        return Syntax.name(token[1:-1] if token[0] == "`" else plain_name(token), position(token))

    def call(self, token: Token, arguments: tuple[Syntax, ...]) -> Syntax:
        name, at = plain_name(token.removesuffix("(")), position(token)
        match arguments:
            case body, *limits if name in BIG_OPERATORS and limits and all(map(_is_limits, limits)):
                for variable, *ends in (entry.parts for entry in limits):
                    low, high = map(_with_infinity, ends)
                    body = Syntax("big", (variable, low, high, body), BIG_OPERATORS[name], at)
                return body
            case Syntax(text="Lambda", parts=(t, curve)), level if name == "TimeAt" and t.kind == "name":
                return Syntax("big", (t, Syntax.number(0), level, curve), "time", at)
            case upper, Syntax("list", ()), lower, Syntax("list", ()), z if name == "meijerg":
                if upper.text == lower.text == "[":
                    arguments = z, Syntax.number(len(upper.parts), at), *upper.parts, *lower.parts
        return Syntax("call", arguments, name, at)

    def applied(self, function: Token, bracket: Syntax) -> Syntax:
        return Syntax("call", bracket.parts, str(function), position(function))

    def limits(self, opening: Token, *entries: Syntax) -> Syntax:
        return Syntax("list", entries, "(", position(opening))

    def group(self, opening: Token, value: Syntax) -> Syntax:
        return Syntax("group", (value,), str(opening), position(opening))

    def square(self, opening: Token, entries: tuple[Syntax, ...]) -> Syntax:
        return Syntax("group" if len(entries) == 1 else "list", entries, "[", position(opening))

    def arguments(self, *entries: Syntax) -> tuple[Syntax, ...]:
        return entries

    def keyword(self, key: Token, value: Syntax) -> Syntax:
        return Syntax("keyword", (value,), str(key), position(key))


@cache
def _parser() -> Lark:
    return Lark(ARITHMETIC_RULES + _GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())


def plain_tokens(text: str) -> Iterator[Token]:
    return _parser().lex(text)


def read_plain(text: str, tokens: Iterable[Token] | None = None) -> Syntax:
    """The tree of plain text, or of `tokens` taken from it.

    Most values are one name or one number. They are read without the parser, which is slow to build.
    """
    check_length(text)
    if tokens is None and (word := _ONE_WORD.fullmatch(text)):
        return Syntax.name(text) if word["name"] else Syntax.number(text)
    return check_divisions(check_depth(parse_with(_parser(), text, tokens), text), text)

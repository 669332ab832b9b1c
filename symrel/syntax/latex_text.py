r"""The grammar of LaTeX formulas. It gives the same tree as plain text.

It reads the tokens of claims/latex_tokens.py, not characters, because what is one name in `\Delta P` or `pq`
depends on the parameters. Where a rule could end or go on, it goes on: the body of a sum runs to the end of
its term.

Two things that a reader cannot see are first built as pieces with the text `_UNSEEN`: braces, as a "group",
and the extent of a function without brackets, such as `\ln x`, as a "keyword". They are removed once it is
certain that the printed formula can be read in one way only.
"""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token, v_args

from symrel.errors import ParseError
from symrel.syntax.interpreter import split_index
from symrel.syntax.plain_text import ARITHMETIC_RULES, Arithmetic
from symrel.syntax.tree import Syntax, check_depth, check_divisions, parse_with, position

_GRAMMAR = r"""
?power: postfix
      | postfix _POWER script
      | head bare -> unbracketed
      | BIG _UNDER _BEGIN NAME _EQUALS sum _END _POWER script term -> big
      | BIG _POWER script _UNDER _BEGIN NAME _EQUALS sum _END term -> big_reversed
?postfix: atom | postfix _BANG -> factorial
?atom: leaf | bracket | called | infix | fraction
     | _BEGIN sum _END -> braces
     | BINOMIAL argument argument -> binomial
     | CHOOSE _UNDER argument _POWER argument -> binomial
     | ROOT argument -> root
     | ROOT _DEGREE sum CLOSE argument -> nth_root
     | INTEGRAL _UNDER script _POWER script sum DIFFERENTIAL -> integral
called: head OPEN sum (_COMMA sum)* CLOSE
      | head _BEGIN sum _END -> braced
      | head OPEN NAME _AT_LEAST leaf _COLON sum _AT_MOST sum CLOSE -> first_time
head: FUNCTION [_POWER script] | FUNCTION _UNDER argument -> head_with_base
?bare: leaf | leaf _POWER script -> power | fraction
?leaf: NUMBER -> number | NAME -> name
bracket: OPEN sum CLOSE
infix: _BEGIN sum INFIX sum _END
fraction: FRACTION argument argument
?argument: leaf | _BEGIN sum _END | infix
?script: argument | bracket | SIGN script -> signed | fraction

%declare NUMBER NAME SIGN TIMES OVER _POWER _BANG OPEN CLOSE FUNCTION FRACTION BINOMIAL CHOOSE ROOT INFIX
%declare BIG INTEGRAL DIFFERENTIAL _BEGIN _END _UNDER _EQUALS _COMMA _DEGREE _AT_LEAST _AT_MOST _COLON
"""
_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}
_INVERSES = {"Phi": "probit", "erf": "erfinv", "sin": "asin", "cos": "acos", "tan": "atan"}
_WITH_TWO_ARGUMENTS = {"Gamma": "uppergamma", "gamma": "lowergamma"}
_UNSEEN = "unseen"
_Head = tuple[Token, Syntax | None, Syntax | None]
r"""What stands before the arguments: the function, its exponent as in \ln^2, and its base as in \log_2."""


class _RefusedError(Exception):
    """Carries a message and a position to where the text is known."""


def _uses(piece: Syntax, index: str) -> bool:
    """Whether a piece depends on an index. A sum with an index of the same name hides it from its body."""
    stack = [piece]
    while stack:
        part = stack.pop()
        if part.kind == "name" and index in (part.text, split_index(part.text)[1]):
            return True
        stack += part.parts[1:3] if part.kind == "big" and part.parts[0].text == index else part.parts
    return False


def _between(opening: Token, closing: Token, *entries: Syntax) -> tuple[Syntax, ...]:
    """What stands between two brackets, which must match. Bars take its absolute value."""
    if _CLOSING[opening] != closing:
        raise _RefusedError(f"the bracket {opening} is closed by {closing}", position(closing))
    return (Syntax("call", entries, "abs", position(opening)),) if opening == "|" else entries


@v_args(inline=True)
class _Builder(Arithmetic):
    def name(self, token: Token) -> Syntax:
        return Syntax.name(token, position(token))

    def beside(self, *factors: Syntax) -> Syntax:
        for before, factor in pairwise(factors):
            if before.kind == "number" and factor.without("power").kind == "number":
                raise _RefusedError("an operator is missing between two numbers", factor.at)
            if before.kind == "keyword" and factor.kind not in ("call", "keyword"):
                raise _RefusedError("this may be inside or outside the function; add brackets", factor.at)
        return Syntax("product", factors, " ", factors[0].at)

    def bracket(self, opening: Token, value: Syntax, closing: Token) -> Syntax:
        inside = _between(opening, closing, value)
        return inside[0] if opening == "|" else Syntax("group", inside, str(opening), position(opening))

    def braces(self, value: Syntax) -> Syntax:
        holds_together = value.kind in ("sum", "product", "neg")
        return Syntax("group", (value,), _UNSEEN, value.at) if holds_together else value

    def infix(self, top: Syntax, token: Token, bottom: Syntax) -> Syntax:
        return self.fraction(token, top, bottom) if token == "over" else self.binomial(token, top, bottom)

    def fraction(self, token: Token, top: Syntax, bottom: Syntax) -> Syntax:
        return Syntax("fraction", (top, bottom), at=position(token))

    def binomial(self, token: Token, n: Syntax, k: Syntax) -> Syntax:
        return Syntax("call", (n, k), "binomial", position(token))

    def nth_root(self, token: Token, degree: Syntax, closing: Token, value: Syntax) -> Syntax:
        return Syntax("power", (value, self.fraction(token, Syntax.number(1), degree)), at=position(token))

    def head(self, function: Token, exponent: Syntax | None) -> _Head:
        return function, exponent, None

    def head_with_base(self, function: Token, base: Syntax) -> _Head:
        if function not in ("log", "pcfd"):
            raise _RefusedError(f"{function} takes no subscript", base.at)
        return function, None, base

    def _call(self, head: _Head, *arguments: Syntax) -> Syntax:
        token, exponent, base = head
        if token == "pcfd" and base:  # The subscript of D is its order.
            return Syntax("call", (base, *arguments), "pcfd", position(token))
        name = _WITH_TWO_ARGUMENTS.get(token, str(token)) if len(arguments) == 2 else str(token)
        if exponent == Syntax("neg", (Syntax.number(1),)):
            if name not in _INVERSES:
                raise _RefusedError(f"this may be the inverse of {name} or its reciprocal", position(token))
            name, exponent = _INVERSES[name], None
        call = Syntax("call", arguments, name, position(token))
        if base:
            return self.fraction(token, call, Syntax("call", (base,), "log", base.at))
        return self.power(call, exponent) if exponent else call

    def called(self, head: _Head, opening: Token, *rest: Any) -> Syntax:
        *arguments, closing = rest
        return self._call(head, *_between(opening, closing, *arguments))

    def braced(self, head: _Head, value: Syntax) -> Syntax:
        return self._call(head, value.without("group"))

    def unbracketed(self, head: _Head, value: Syntax) -> Syntax:
        return Syntax("keyword", (self._call(head, value),), _UNSEEN, position(head[0]))

    def first_time(self, head: _Head, opening: Token, time: Token, *rest: Syntax) -> Syntax:
        start, curve, level, _ = rest
        if head != ("min", None, None) or start != Syntax.number(0):
            message = r"the only set that can be read is \min\{t \ge 0 : ... \le ...\}"
            raise _RefusedError(message, position(opening))
        return Syntax("big", (self.name(time), start, level, curve), "time", position(opening))

    def integral(self, token: Token, low: Syntax, high: Syntax, body: Syntax, variable: Token) -> Syntax:
        return Syntax("big", (self.name(variable), low, high, body), "int", position(token))

    def big(self, token: Token, index: Token, first: Syntax, last: Syntax, body: Syntax) -> Syntax:
        """A sum or a product. A last factor without the index may have been meant to follow the product."""
        *front, tail = body.operands("product")
        if token == "prod" and front and not _uses(tail, index):
            if tail.kind == "big":
                inside = front[0] if len(front) == 1 else body.with_parts(front)
                factors = self.big(token, index, first, last, inside), tail
                return Syntax("product", factors, at=position(token))
            if _uses(body, index):
                raise _RefusedError("this may be inside or outside the product; add brackets", tail.at)
        return Syntax("big", (self.name(index), first, last, body), str(token), position(token))

    def big_reversed(self, token: Token, last: Syntax, index: Token, first: Syntax, body: Syntax) -> Syntax:
        return self.big(token, index, first, last, body)


@cache
def _parser() -> Lark:
    return Lark(ARITHMETIC_RULES + _GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())


def _as_seen(piece: Syntax, text: str) -> Syntax:
    """The tree without the unseen pieces. Braces must not change what a reader would see, as in {a+b}^2."""
    binds_tightly = piece.kind in ("product", "neg") or (piece.kind, piece.text) == ("fraction", "/")
    for part in piece.parts:
        if (part.kind, part.text) == ("group", _UNSEEN):
            is_base = piece.kind == "power" and part is piece.parts[0]
            if is_base or (binds_tightly and part.parts[0].kind != "product"):
                raise ParseError.at("braces do not print; use brackets to group this", text, part.at)
    if piece.kind in ("group", "keyword") and piece.text == _UNSEEN:
        return _as_seen(piece.parts[0], text)
    return piece.with_parts(_as_seen(part, text) for part in piece.parts)


def read_latex(text: str, tokens: Iterable[Token]) -> Syntax:
    """The tree of tokens taken from `text`."""
    try:
        tree = check_depth(parse_with(_parser(), text, tokens), text)
    except _RefusedError as error:
        raise ParseError.at(error.args[0], text, error.args[1]) from None
    return check_divisions(_as_seen(tree, text), text)

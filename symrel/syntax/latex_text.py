"""The grammar of LaTeX formulas. It gives the same tree as plain text.

It reads tokens, not characters, because what is one name in `\\Delta P` or `pq` depends on the parameters.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import lark

from symrel.errors import ParseError
from symrel.syntax.interpreter import split_index
from symrel.syntax.plain_text import Arithmetic
from symrel.syntax.tree import Syntax, check_depth, check_divisions, parse_with

# Where a rule could end or go on, it goes on: the body of a sum runs to the end of its term.
_GRAMMAR = r"""
?start: sum
?sum: term (SIGN term)*
?term: signed (TIMES signed | OVER signed)*
?signed: beside | SIGN signed
?beside: power+
?power: postfix
      | postfix POWER script
      | head bare -> applied
      | BIG _UNDER _BEGIN NAME _EQUALS sum _END POWER script term -> big
      | BIG POWER script _UNDER _BEGIN NAME _EQUALS sum _END term -> big_reversed
?postfix: atom | postfix BANG -> factorial
?atom: leaf
     | bracket
     | braces
     | called
     | FRACTION argument argument -> fraction
     | BINOMIAL argument argument -> binomial
     | CHOOSE _UNDER argument POWER argument -> choose
     | ROOT argument -> root
     | ROOT _DEGREE sum CLOSE argument -> nth_root
     | INTEGRAL _UNDER script POWER script sum DIFFERENTIAL -> integral
called: head OPEN sum (_COMMA sum)* CLOSE
      | head _BEGIN sum _END -> braced
      | head OPEN NAME _AT_LEAST leaf _COLON sum _AT_MOST sum CLOSE -> first_time
head: FUNCTION -> plain_head | FUNCTION POWER script -> raised_head | FUNCTION _UNDER argument -> based_head
?bare: leaf | leaf POWER script -> power | FRACTION argument argument -> fraction
?leaf: NUMBER -> number | NAME -> name
bracket: OPEN sum CLOSE
braces: _BEGIN sum _END | _BEGIN sum INFIX sum _END -> infix
?argument: leaf | _BEGIN sum _END | _BEGIN sum INFIX sum _END -> infix
?script: argument | bracket | SIGN script -> signed | FRACTION argument argument -> fraction

%declare NUMBER NAME SIGN TIMES OVER POWER BANG OPEN CLOSE FUNCTION FRACTION BINOMIAL CHOOSE ROOT INFIX
%declare BIG INTEGRAL DIFFERENTIAL _BEGIN _END _UNDER _EQUALS _COMMA _DEGREE _AT_LEAST _AT_MOST _COLON
"""
_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}
_INVERSES = {"Phi": "probit", "erf": "erfinv", "sin": "asin", "cos": "acos", "tan": "atan"}
_WITH_TWO_ARGUMENTS = {"Gamma": "uppergamma", "gamma": "lowergamma"}
_ONE = Syntax("number", text="1")
_UNSEEN = "unseen"  # marks braces, and the missing brackets of `\ln x`, until they are checked
_Head = tuple[lark.Token, Syntax | None, Syntax | None]  # the function, its exponent and its base


class _RefusedError(Exception):
    """Carries a message and a position to where the text is known."""


def _at(token: lark.Token) -> int:
    return token.start_pos or 0


def _match(opening: lark.Token, closing: lark.Token) -> None:
    if _CLOSING[opening] != closing:
        raise _RefusedError(f"the bracket {opening} is closed by {closing}", _at(closing))


def _uses(piece: Syntax, index: str) -> bool:
    """Whether a piece depends on an index. A sum with an index of the same name hides it from its body."""
    stack = [piece]
    while stack:
        part = stack.pop()
        if part.kind == "name" and index in (part.text, split_index(part.text)[1]):
            return True
        stack += part.parts[1:3] if part.kind == "big" and part.parts[0].text == index else part.parts
    return False


@lark.v_args(inline=True)
class _Builder(Arithmetic):
    def name(self, token: lark.Token) -> Syntax:
        return Syntax("name", text=str(token), at=_at(token))

    def beside(self, *factors: Syntax) -> Syntax:
        for before, factor in zip(factors, factors[1:], strict=False):  # noqa: RUF007
            if (
                before.kind == "number"
                and (factor.parts[0] if factor.kind == "power" else factor).kind == "number"
            ):
                raise _RefusedError("an operator is missing between two numbers", factor.at)
            if before.kind == "keyword" and factor.kind not in ("call", "keyword"):
                raise _RefusedError("this may be inside or outside the function; add brackets", factor.at)
        return Syntax("product", factors, " ", factors[0].at)

    def bracket(self, opening: lark.Token, value: Syntax, closing: lark.Token) -> Syntax:
        _match(opening, closing)
        if opening == "|":
            return Syntax("call", (value,), "abs", _at(opening))
        return Syntax("group", (value,), str(opening), _at(opening))

    def braces(self, value: Syntax) -> Syntax:
        return (
            Syntax("group", (value,), _UNSEEN, value.at) if value.kind in ("sum", "product", "neg") else value
        )

    def infix(self, top: Syntax, token: lark.Token, bottom: Syntax) -> Syntax:
        return self.fraction(token, top, bottom) if token == "over" else self.binomial(token, top, bottom)

    def fraction(self, token: lark.Token, top: Syntax, bottom: Syntax) -> Syntax:
        return Syntax("fraction", (top, bottom), at=_at(token))

    def binomial(self, token: lark.Token, n: Syntax, k: Syntax) -> Syntax:
        return Syntax("call", (n, k), "binomial", _at(token))

    def choose(self, token: lark.Token, n: Syntax, power: lark.Token, k: Syntax) -> Syntax:
        return self.binomial(token, n, k)

    def root(self, token: lark.Token, value: Syntax) -> Syntax:
        return Syntax("call", (value,), "sqrt", _at(token))

    def nth_root(self, token: lark.Token, degree: Syntax, closing: lark.Token, value: Syntax) -> Syntax:
        return Syntax("power", (value, self.fraction(token, _ONE, degree)), at=_at(token))

    def plain_head(self, token: lark.Token) -> _Head:
        return token, None, None

    def raised_head(self, token: lark.Token, power: lark.Token, exponent: Syntax) -> _Head:
        return token, exponent, None

    def based_head(self, token: lark.Token, base: Syntax) -> _Head:
        if token != "log":
            raise _RefusedError(f"{token} takes no subscript", base.at)
        return token, None, base

    def _call(self, head: _Head, arguments: tuple[Syntax, ...]) -> Syntax:
        token, exponent, base = head
        name = _WITH_TWO_ARGUMENTS.get(token, str(token)) if len(arguments) == 2 else str(token)
        if exponent == Syntax("neg", (_ONE,)):
            if name not in _INVERSES:
                raise _RefusedError(f"this may be the inverse of {name} or its reciprocal", _at(token))
            name, exponent = _INVERSES[name], None
        call = Syntax("call", arguments, name, _at(token))
        if base is not None:
            return self.fraction(token, call, Syntax("call", (base,), "log", base.at))
        return call if exponent is None else Syntax("power", (call, exponent), at=call.at)

    def called(self, head: _Head, opening: lark.Token, *rest: Syntax) -> Syntax:
        *arguments, closing = rest
        assert isinstance(closing, lark.Token)
        _match(opening, closing)
        bars = opening == "|"
        return self._call(
            head, (Syntax("call", tuple(arguments), "abs", _at(opening)),) if bars else tuple(arguments)
        )

    def braced(self, head: _Head, value: Syntax) -> Syntax:
        return self._call(head, value.parts if value.kind == "group" else (value,))

    def applied(self, head: _Head, value: Syntax) -> Syntax:
        return Syntax("keyword", (self._call(head, (value,)),), _UNSEEN, _at(head[0]))

    def first_time(
        self, head: _Head, opening: lark.Token, variable: lark.Token, start: Syntax, *rest: Syntax
    ) -> Syntax:
        if head != ("min", None, None) or start != Syntax("number", text="0"):
            raise _RefusedError(
                r"the only set that can be read is \min\{t \ge 0 : ... \le ...\}", _at(opening)
            )
        return Syntax("big", (self.name(variable), start, rest[1], rest[0]), "time", _at(opening))

    def integral(
        self, token: lark.Token, low: Syntax, power: lark.Token, high: Syntax, body: Syntax, by: lark.Token
    ) -> Syntax:
        return Syntax("big", (self.name(by), low, high, body), "int", _at(token))

    def big(
        self,
        token: lark.Token,
        index: lark.Token,
        first: Syntax,
        power: lark.Token,
        last: Syntax,
        body: Syntax,
    ) -> Syntax:
        if token == "prod" and body.kind == "product" and not _uses(tail := body.parts[-1], index):
            if tail.kind == "big":  # one product after another
                inside = body.parts[0] if len(body.parts) == 2 else replace(body, parts=body.parts[:-1])
                return Syntax(
                    "product", (self.big(token, index, first, power, last, inside), tail), at=_at(token)
                )
            if _uses(body, index):
                raise _RefusedError("this may be inside or outside the product; add brackets", tail.at)
        return Syntax("big", (self.name(index), first, last, body), str(token), _at(token))

    def big_reversed(
        self,
        token: lark.Token,
        power: lark.Token,
        last: Syntax,
        index: lark.Token,
        first: Syntax,
        body: Syntax,
    ) -> Syntax:
        return self.big(token, index, first, power, last, body)


class _NoLexer(lark.lexer.Lexer):
    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, *state: object) -> Iterable[lark.Token]:  # type: ignore[override]
        return ()


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=_NoLexer, transformer=_Builder())


def _as_seen(piece: Syntax, text: str) -> Syntax:
    """Without the marks. Braces do not print, so they must not change what a reader would see."""
    for position, part in enumerate(piece.parts):
        if part.kind == "group" and part.text == _UNSEEN:
            base = piece.kind == "power" and position == 0
            tight = piece.kind in ("product", "neg") or (piece.kind == "fraction" and piece.text == "/")
            if base or (tight and part.parts[0].kind != "product"):
                raise ParseError.at("braces do not print; use brackets to group this", text, part.at)
    if piece.kind in ("group", "keyword") and piece.text == _UNSEEN:
        return _as_seen(piece.parts[0], text)
    return replace(piece, parts=tuple(_as_seen(part, text) for part in piece.parts))


def read_latex(text: str, tokens: Iterable[lark.Token]) -> Syntax:
    """The tree of tokens taken from `text`."""
    try:
        tree = check_depth(parse_with(_parser(), text, tokens), text)
    except _RefusedError as error:
        raise ParseError.at(error.args[0], text, error.args[1]) from None
    return check_divisions(_as_seen(tree, text), text)

"""Formula text as a tree that keeps the order and the brackets of the writer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import lark

from symrel.errors import ParseError

LONGEST_TEXT = 20_000
DEEPEST_NESTING = 100

Kind = Literal[
    "number", "name", "sum", "neg", "product", "fraction", "power", "call", "group", "list", "keyword", "big"
]


@dataclass(frozen=True)
class Syntax:
    """One piece of a formula.

    `text` is the digits of a number, a name, the function of a call, the opening bracket of a group or the
    key of a keyword argument. A "big" piece has the text "sum", "prod" or "int", and the parts
    (variable, first, last, body); with "time" it is the first time at which `body` is down to `last`.
    """

    kind: Kind
    parts: tuple[Syntax, ...] = ()
    text: str = ""
    at: int = field(default=0, compare=False)

    def walk(self) -> Iterator[Syntax]:
        stack = [self]
        while stack:
            piece = stack.pop()
            yield piece
            stack.extend(reversed(piece.parts))


def check_length(text: str, longest: int = LONGEST_TEXT) -> None:
    if len(text) > longest:
        raise ParseError(f"the text has {len(text):,} characters; the limit is {longest:,}")
    if not text.strip():
        raise ParseError("the text is empty")


def check_depth(tree: Syntax, text: str) -> Syntax:
    stack = [(tree, 0)]
    while stack:
        piece, depth = stack.pop()
        if depth > DEEPEST_NESTING:
            raise ParseError.at(f"the formula nests more than {DEEPEST_NESTING} levels deep", text, piece.at)
        stack.extend((part, depth + 1) for part in piece.parts)
    return tree


def check_divisions(tree: Syntax, text: str) -> Syntax:
    """Refuse a/2b, which is read both ways."""
    for piece in tree.walk():
        if piece.kind == "fraction" and piece.text == "/":
            below = piece.parts[1]
            if below.kind == "product" and below.text == " ":
                message = "this may be above or below the line; add brackets, as in a/(2*b) or (a/2)*b"
                raise ParseError.at(message, text, below.parts[1].at)
    return tree


def parse_with(parser: lark.Lark, text: str, tokens: Iterable[lark.Token] | None = None) -> Any:
    """Run a grammar on the text, or on `tokens` taken from it, and turn its errors into ours."""
    end = len(text.rstrip())
    try:
        if tokens is None:
            return parser.parse(text)
        run = parser.parse_interactive("")
        for token in tokens:
            end = token.end_pos or end
            run.feed_token(token)
        return run.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            message = "the text ends too early; a bracket or an operand is missing"
            raise ParseError.at(message, text, end) from None
        start = error.token.start_pos or 0
        raise ParseError.at(f"unexpected {text[start : error.token.end_pos][:30]!r}", text, start) from None
    except lark.UnexpectedCharacters as error:
        raise ParseError.at(f"unexpected character {error.char!r}", text, error.pos_in_stream or 0) from None

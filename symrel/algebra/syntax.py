"""Formula text as a tree that keeps the order and the brackets of the writer."""

from __future__ import annotations

from collections.abc import Iterator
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
    key of a keyword argument. A "big" piece has the text "sum" or "prod", and the parts
    (index, first, last, body).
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


def parse_with(parser: lark.Lark, text: str) -> Any:
    """Run a grammar, and turn its errors into ours."""
    try:
        return parser.parse(text)
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            message = "the text ends too early; a bracket or an operand is missing"
            raise ParseError.at(message, text, len(text.rstrip())) from None
        raise ParseError.at(
            f"unexpected {str(error.token)[:30]!r}", text, error.token.start_pos or 0
        ) from None
    except lark.UnexpectedCharacters as error:
        raise ParseError.at(f"unexpected character {error.char!r}", text, error.pos_in_stream or 0) from None

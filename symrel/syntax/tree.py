"""Formula text as a tree that keeps the order and the brackets of the writer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import lark

from symrel.errors import ParseError

LONGEST_TEXT = 20_000
_DEEPEST_NESTING = 100

Kind = Literal[
    "number", "name", "sum", "neg", "product", "fraction", "power", "call", "group", "list", "keyword", "big"
]


@dataclass(frozen=True)
class Syntax:
    """One piece of a formula.

    | `kind`   | `parts`                     | `text`                                            |
    |----------|-----------------------------|---------------------------------------------------|
    | number   |                             | its digits                                        |
    | name     |                             | the name                                          |
    | sum      | the terms; a - b is a + neg |                                                   |
    | neg      | what follows the minus      |                                                   |
    | product  | the factors                 | " " if they stand side by side, with no sign      |
    | fraction | numerator, denominator      | "/" if it is written on one line                  |
    | power    | base, exponent              |                                                   |
    | call     | the arguments               | the function                                      |
    | group    | what is in the brackets     | the opening bracket                               |
    | list     | the entries                 | the opening bracket, if any                       |
    | keyword  | the value, in key = value   | the key                                           |
    | big      | variable, first, last, body | "sum", "prod", "int", or "time" for the first     |
    |          |                             | time at which `body` is down to `last`            |

    `at` is its position in the text, for messages. It plays no part in comparing two pieces.
    """

    kind: Kind
    parts: tuple[Syntax, ...] = ()
    text: str = ""
    at: int = field(default=0, compare=False)

    @staticmethod
    def number(digits: object, at: int = 0) -> Syntax:
        return Syntax("number", (), str(digits), at)

    @staticmethod
    def name(text: str, at: int = 0) -> Syntax:
        return Syntax("name", (), str(text), at)

    def walk(self) -> Iterator[Syntax]:
        """This piece and all those inside it, in reading order."""
        stack = [self]
        while stack:
            piece = stack.pop()
            yield piece
            stack.extend(reversed(piece.parts))

    def size(self, most: int | None = None) -> int:
        """How many pieces it is made of, counted no further than `most`."""
        return sum(1 for _ in islice(self.walk(), most))

    def with_parts(self, parts: Iterable[Syntax]) -> Syntax:
        return Syntax(self.kind, tuple(parts), self.text, self.at)

    def operands(self, kind: Kind) -> tuple[Syntax, ...]:
        """The terms of a "sum" or the factors of a "product". A piece of another kind is its only one."""
        return self.parts if self.kind == kind else (self,)

    def without(self, kind: Kind) -> Syntax:
        """The piece without its brackets ("group"), minus ("neg") or exponent ("power"), if it has them."""
        return self.parts[0] if self.kind == kind else self


def position(token: lark.Token) -> int:
    return token.start_pos or 0


def check_length(text: str, longest: int = LONGEST_TEXT) -> None:
    if len(text) > longest:
        raise ParseError(f"the text has {len(text):,} characters; the limit is {longest:,}")
    if not text.strip():
        raise ParseError("the text is empty")


def check_depth(piece: Syntax, text: str, depth: int = 0) -> Syntax:
    """Refuse a tree so deep that the functions which recurse through it would overflow the stack."""
    if depth > _DEEPEST_NESTING:
        raise ParseError.at(f"the formula nests more than {_DEEPEST_NESTING} levels deep", text, piece.at)
    for part in reversed(piece.parts):
        check_depth(part, text, depth + 1)
    return piece


def check_divisions(tree: Syntax, text: str) -> Syntax:
    """Refuse a/2b, which is read both ways."""
    for below in (piece.parts[1] for piece in tree.walk() if (piece.kind, piece.text) == ("fraction", "/")):
        if (below.kind, below.text) == ("product", " "):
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
        start = position(error.token)
        raise ParseError.at(f"unexpected {text[start : error.token.end_pos][:30]!r}", text, start) from None
    except lark.UnexpectedCharacters as error:
        raise ParseError.at(f"unexpected character {error.char!r}", text, error.pos_in_stream or 0) from None

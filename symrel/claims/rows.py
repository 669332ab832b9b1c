"""A sum of products as the row of signs and factors that a reader sees, and the ways to misbracket it.

The row of `a*b - c` is [("+", a), ("*", b), ("-", c)]. A slip of the pen changes the row a little, even where
it changes the tree a lot.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from symrel.syntax.tree import Syntax

Item = tuple[str, Syntax]
"""One of "+", "-" and "*", and the factor after it."""
Path = tuple[int, ...]
"""The way to a piece inside another: which part to enter at each level."""
ROW_KINDS = ("sum", "product", "neg")
_REACH, _LONG_ROW = 7, 60
"""A bracket may be `_REACH` factors from its place, or any number if that is the end of a short row."""


def items_of(piece: Syntax) -> list[Item]:
    items = []
    for term in piece.operands("sum"):
        first, *rest = term.without("neg").operands("product")
        items += [("-" if term.kind == "neg" else "+", first), *(("*", factor) for factor in rest)]
    return items


def terms_of(items: Sequence[Item]) -> list[range]:
    """The indices of the items of each term."""
    starts = [index for index, (sign, _) in enumerate(items) if sign != "*" or index == 0]
    return [range(start, end) for start, end in pairwise([*starts, len(items)])]


def joined(items: Sequence[Item]) -> Syntax:
    """The tree of a row."""
    if not items:
        return Syntax.number(0)
    terms = []
    for span in terms_of(items):
        sign, first = items[span.start]
        body = Syntax("product", tuple(items[i][1] for i in span), at=first.at) if len(span) > 1 else first
        terms.append(Syntax("neg", (body,), at=first.at) if sign == "-" else body)
    return Syntax("sum", tuple(terms), at=terms[0].at) if len(terms) > 1 else terms[0]


class BracketMove(NamedTuple):
    """A change of brackets among the items `first` to `last` of a row.

    | `kind`     | Before      | After       |
    |------------|-------------|-------------|
    | wrap       | a*b + c     | a*(b + c)   |
    | wrap base  | a*b + c^2   | a*(b + c)^2 |
    | unwrap     | a*(b + c)   | a*b + c     |
    | take in    | exp(a) + b  | exp(a + b)  |
    | let out    | exp(a + b)  | exp(a) + b  |

    For the last two, `path` leads to the place inside the factor, `left` is the side on which the items pass,
    and `size` is how many are let out.
    """

    kind: Literal["wrap", "wrap base", "unwrap", "take in", "let out"]
    first: int
    last: int
    path: Path = ()
    left: bool = False
    size: int = 0


def moves(items: Sequence[Item]) -> Iterator[BracketMove]:
    """The changes of brackets that may change the value of a row."""
    ends = (0, len(items) - 1) if len(items) < _LONG_ROW else ()
    for index, (sign, factor) in enumerate(items):
        near = [other for other in range(len(items)) if abs(other - index) <= _REACH or other in ends]
        earlier, later = [i for i in near if i < index], [i for i in near if i > index]
        for last in later:
            whole_terms = sign == "+" and (last + 1 == len(items) or items[last + 1][0] != "*")
            if not whole_terms and any(inner != "*" for inner, _ in items[index + 1 : last + 1]):
                yield BracketMove("wrap", index, last)
                if items[last][1].kind == "power":
                    yield BracketMove("wrap base", index, last)
        if factor.without("power").kind == "group":
            yield BracketMove("unwrap", index, index)
        for path, left in _openings(factor):
            for other in earlier if left else later:
                yield BracketMove("take in", min(index, other), max(index, other), path, left)
            for size in range(1, len(items_of(_at(factor, path))))[:_REACH]:
                yield BracketMove("let out", index, index, path, left, size)


def _openings(factor: Syntax) -> list[tuple[Path, bool]]:
    """The places inside a factor that border on its neighbours, each with whether that is on the left."""
    if factor.kind in ("group", "call") and len(factor.parts) == 1:
        return [((0,), True), ((0,), False)]
    if factor.kind not in ("power", "fraction"):
        return []
    first, second = ((i, 0) if part.kind == "group" else (i,) for i, part in enumerate(factor.parts))
    end_of_base = [(first, False)] if factor.kind == "power" and factor.parts[0].kind == "group" else []
    return [(first, True), (second, False), *end_of_base]


def _at(piece: Syntax, path: Path) -> Syntax:
    return _at(piece.parts[path[0]], path[1:]) if path else piece


def _put(piece: Syntax, path: Path, new: Syntax) -> Syntax:
    """The piece with `new` at the end of the path."""
    if not path:
        return new
    return piece.with_parts(_put(x, path[1:], new) if i == path[0] else x for i, x in enumerate(piece.parts))


def _after(sign: str, items: Sequence[Item]) -> list[Item]:
    """The items, with `sign` before the first; a minus that it had stays with it."""
    own, first = items[0]
    return [(sign, Syntax("neg", (first,), at=first.at) if own == "-" else first), *items[1:]]


def _unsigned(items: Sequence[Item]) -> list[Item]:
    """The items as they stand just after a bracket, their first sign being left outside."""
    return [("+", items[0][1]), *items[1:]]


def moved(run: Sequence[Item], move: BracketMove) -> list[Item]:
    """What the items `move.first` to `move.last` become."""
    (sign, first), (last_sign, last) = run[0], run[-1]
    factor = last if move.left else first
    if move.kind == "wrap":
        return [(sign, Syntax("group", (joined(_unsigned(run)),), "(", first.at))]
    if move.kind == "wrap base":
        inside = joined(_unsigned([*run[:-1], (last_sign, last.without("power"))]))
        return [(sign, _put(last, (0,), Syntax("group", (inside,), "(", first.at)))]
    if move.kind == "unwrap":
        *front, (last_sign, last) = _after(sign, items_of(factor.without("power").without("group")))
        return [*front, (last_sign, _put(factor, (0,), last) if factor.kind == "power" else last)]
    inner = items_of(_at(factor, move.path))
    if move.kind == "take in":
        inner = _unsigned(run[:-1]) + _after(last_sign, inner) if move.left else [*inner, *run[1:]]
        return [(sign, _put(factor, move.path, joined(inner)))]
    if move.left:
        out, kept = inner[: move.size], inner[move.size :]
        return [*_after(sign, out), (kept[0][0], _put(factor, move.path, joined(_unsigned(kept))))]
    return [(sign, _put(factor, move.path, joined(inner[: -move.size]))), *inner[-move.size :]]

"""A sum of products as the row of signs and factors that a reader sees, and the ways to misbracket it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from symrel.syntax.tree import Syntax

Item = tuple[str, Syntax]  # "+", "-" or "*", and the factor after it
Path = tuple[int, ...]
ROW_KINDS = ("sum", "product", "neg")
_REACH = 7  # how many factors a bracket may be away from its place, unless it belongs at an end


def items_of(piece: Syntax) -> list[Item]:
    items = []
    for term in piece.parts if piece.kind == "sum" else (piece,):
        sign, body = ("-", term.parts[0]) if term.kind == "neg" else ("+", term)
        factors = body.parts if body.kind == "product" else (body,)
        items += [(sign, factors[0]), *(("*", factor) for factor in factors[1:])]
    return items


def terms_of(items: Sequence[Item]) -> list[range]:
    starts = [index for index, (sign, _) in enumerate(items) if sign != "*" or index == 0]
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(items)], strict=True)]


def joined(items: Sequence[Item]) -> Syntax:
    if not items:
        return Syntax("number", text="0")
    terms = []
    for span in terms_of(items):
        sign, first = items[span.start]
        body = Syntax("product", tuple(items[i][1] for i in span), at=first.at) if len(span) > 1 else first
        terms.append(Syntax("neg", (body,), at=first.at) if sign == "-" else body)
    return Syntax("sum", tuple(terms), at=terms[0].at) if len(terms) > 1 else terms[0]


class Move(NamedTuple):
    """A change of brackets among the items `first` to `last`.

    "wrap" and "unwrap" add and remove a pair. "take" draws the items into the one at an end of the run, at
    `path` inside it; "give" lets `size` items out of there. `left` is the side on which that happens.
    A "wrap" with a `size` lifts the last exponent onto the new bracket.
    """

    kind: str
    first: int
    last: int
    path: Path = ()
    left: bool = False
    size: int = 0


def moves(items: Sequence[Item]) -> Iterator[Move]:
    size = len(items)
    for index, (sign, factor) in enumerate(items):
        later = [j for j in range(index + 1, size) if j - index <= _REACH or (j == size - 1 and size < 60)]
        earlier = [i for i in range(index) if index - i <= _REACH or (i == 0 and size < 60)]
        for last in later:
            whole_terms = sign == "+" and (last + 1 == size or items[last + 1][0] != "*")
            if not whole_terms and any(inner != "*" for inner, _ in items[index + 1 : last + 1]):
                yield Move("wrap", index, last)
                if last > index and items[last][1].kind == "power":
                    yield Move("wrap", index, last, size=1)
        if _bracket_in(factor) is not None:
            yield Move("unwrap", index, index)
        for path, left in _openings(factor):
            for other in earlier if left else later:
                yield Move("take", min(index, other), max(index, other), path, left)
            inside = len(items_of(_at(factor, path)))
            for count in range(1, min(inside, _REACH + 1)):
                yield Move("give", index, index, path, left, count)


def _bracket_in(factor: Syntax) -> Syntax | None:
    base = factor.parts[0] if factor.kind == "power" else factor
    return base if base.kind == "group" else None


def _openings(factor: Syntax) -> list[tuple[Path, bool]]:
    """The places inside a factor that border on its neighbours, each with its side."""
    if factor.kind in ("group", "call") and len(factor.parts) == 1:
        return [((0,), True), ((0,), False)]
    if factor.kind not in ("power", "fraction"):
        return []
    first, second = ((i, 0) if part.kind == "group" else (i,) for i, part in enumerate(factor.parts))
    closing = [(first, False)] if factor.kind == "power" and len(first) == 2 else []
    return [(first, True), (second, False), *closing]


def _at(piece: Syntax, path: Path) -> Syntax:
    return _at(piece.parts[path[0]], path[1:]) if path else piece


def _with(piece: Syntax, path: Path, new: Syntax) -> Syntax:
    if not path:
        return new
    parts = list(piece.parts)
    parts[path[0]] = _with(parts[path[0]], path[1:], new)
    return replace(piece, parts=tuple(parts))


def _after(sign: str, items: Sequence[Item]) -> list[Item]:
    """The items, with `sign` before the first; a minus that it had stays with it."""
    own, first = items[0]
    return [(sign, Syntax("neg", (first,), at=first.at) if own == "-" else first), *items[1:]]


def _opening(items: Sequence[Item]) -> list[Item]:
    """The items as they stand just after a bracket, their first sign being left outside."""
    return [("+", items[0][1]), *items[1:]]


def moved(run: Sequence[Item], move: Move) -> list[Item]:
    """What the items `move.first` to `move.last` become."""
    sign, factor = run[0][0], run[-1 if move.left else 0][1]
    if move.kind == "wrap":
        last_sign, last = run[-1]
        if move.size:  # the exponent of the last factor belongs to the bracket
            inside = joined(_opening([*run[:-1], (last_sign, last.parts[0])]))
            return [(sign, _with(last, (0,), Syntax("group", (inside,), "(", factor.at)))]
        return [(sign, Syntax("group", (joined(_opening(run)),), "(", factor.at))]
    if move.kind == "unwrap":
        inner = _after(sign, items_of((_bracket_in(factor) or factor).parts[0]))
        if factor.kind == "power":
            inner[-1] = inner[-1][0], _with(factor, (0,), inner[-1][1])
        return inner
    inner = items_of(_at(factor, move.path))
    if move.kind == "take":
        inner = _opening(run[:-1]) + _after(run[-1][0], inner) if move.left else [*inner, *run[1:]]
        return [(sign, _with(factor, move.path, joined(inner)))]
    if move.left:
        out, kept = inner[: move.size], inner[move.size :]
        return [*_after(sign, out), (kept[0][0], _with(factor, move.path, joined(_opening(kept))))]
    return [(sign, _with(factor, move.path, joined(inner[: -move.size]))), *inner[-move.size :]]

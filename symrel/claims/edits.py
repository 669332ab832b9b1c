"""One small change to a claim: where it applies, what it does, and how it is said."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symrel.claims.printing import brief
from symrel.claims.rows import ROW_KINDS, BracketMove, Item, items_of, joined, moved, terms_of
from symrel.syntax.tree import Syntax

REMOVED = Syntax.number(1, at=-1)
"""The 1 that a factor or an exponent leaves behind when it is removed."""
_ON_PIECES = ("replace", "invert", "raise")
"""The kinds of edit that change a piece as a whole, in the order in which they are applied."""
_KEEPING_PLACES = ("sign", "operator", "factor", "drop")
"""The kinds of edit that leave each item of a row at its index."""
_TELLING_PIECES, _TELLING_TERM, _TELLING_TEXT, _LONGEST_MOVE = 5, 4, 20, 90
"""A reader can find what has so many pieces or characters. A move of brackets is quoted at greater length."""


class Site:
    """A piece of the claim that edits can name, with the sites inside it.

    A piece is taken as a row wherever a sum could be written: even a lone p may have lost a sign or a factor.

    Attributes:
        items: The signs and factors of a row. It is empty for any other site.
        children: A site for each factor of a row, or else for each part of the piece.
        context: The nearest piece around it that helps a reader to find it.
        inside: The sites inside it, at any depth and in reading order, beginning with itself.
    """

    def __init__(self, piece: Syntax, context: Syntax, as_row: bool = False) -> None:
        self.piece, self.context = piece, context
        self.items = items_of(piece) if as_row or piece.kind in ROW_KINDS else []
        self.children = list(self._factors() if self.items else self._parts())
        self.inside: dict[Site, None] = dict.fromkeys([self, *(s for c in self.children for s in c.inside)])

    def _factors(self) -> Iterator["Site"]:
        around = self.piece if len(self.items) > 1 else self.context
        for term in terms_of(self.items):
            factors = tuple(self.items[index][1] for index in term)
            context = Syntax("product", factors) if len(factors) > 1 else around
            yield from (Site(factor, context) for factor in factors)

    def _parts(self) -> Iterator["Site"]:
        for index, part in enumerate(self.piece.parts):
            role = self.piece.kind, index
            is_base_or_variable = role in (("power", 0), ("big", 0))
            telling = role == ("power", 1) or self.piece.size(_TELLING_PIECES) == _TELLING_PIECES
            as_row = not is_base_or_variable and part.kind != "keyword"
            yield Site(part, self.piece if telling else self.context, as_row)


class Edit(NamedTuple):
    """One change at one site.

    | `kind`    | What it does                                               |
    |-----------|------------------------------------------------------------|
    | replace   | writes `operand` for the piece                             |
    | invert    | turns a fraction upside down                               |
    | raise     | raises the piece to the power `operand`                    |
    | sign      | changes the sign of the term that starts at `item`         |
    | operator  | writes `sign` for the operator before `item`               |
    | factor    | multiplies `item` by `operand`                             |
    | drop      | removes the factor `item`                                  |
    | drop term | removes the term that starts at `item`                     |
    | append    | writes `sign` and `operand` after `item`                   |
    | brackets  | makes the `move`, which starts at `item`                   |

    `item` is an index into the site's row. `cost` ranks equally short repairs: it runs from 1 for the
    commonest slips to about 2.5 for the rarest.
    """

    site: Site
    kind: str
    operand: Syntax = REMOVED
    cost: float = 1
    item: int = 0
    sign: str = ""
    move: BracketMove | None = None

    def span(self) -> slice:
        """The items of the whole terms that it touches."""
        first = self.item - 1 if self.kind == "operator" else self.item
        last, items = self.move.last if self.move else self.item, self.site.items
        while first and items[first][0] == "*":
            first -= 1
        while last + 1 < len(items) and items[last + 1][0] == "*":
            last += 1
        return slice(first, last + 1)

    def before(self) -> Syntax:
        """The terms that it touches, as they are."""
        return joined(self.site.items[self.span()])

    def after(self) -> Syntax:
        """The terms that it touches, as they become."""
        span = self.span()
        return joined(self.on_row(self.site.items[span], span.start))

    def on_piece(self, piece: Syntax) -> Syntax:
        if self.kind == "raise":
            return Syntax("power", (piece, self.operand), at=piece.at)
        if self.kind == "invert":
            top, bottom = piece.parts
            return piece.with_parts([bottom, REMOVED if top == Syntax.number(1) else top])
        return self.operand

    def on_row(self, row: Sequence[Item], offset: int = 0) -> list[Item]:
        """The edited items of a row, or of the part of it that starts at `offset`."""
        items, index = list(row), self.item - offset
        sign, factor = items[index]
        match self.kind:
            case "brackets" if self.move:
                run = slice(index, self.move.last + 1 - offset)
                items[run] = moved(items[run], self.move)
            case "sign":
                items[index] = "+" if sign == "-" else "-", factor
            case "operator":
                items[index] = self.sign, factor
            case "factor":
                pair = (self.operand, factor) if self.operand.kind == "number" else (factor, self.operand)
                items[index] = sign, Syntax("product", pair, at=factor.at)
            case "drop":
                items[index] = sign, REMOVED
            case "drop term":
                del items[index : self.span().stop - offset]
            case "append":
                items.insert(index + 1, (self.sign, self.operand))
        return items

    def typos(self) -> list[Syntax]:
        """The pieces of the claim to mark."""
        if self.kind in _ON_PIECES:
            return [self.site.piece]
        if self.kind in ("drop", "operator"):
            first = self.item - 1 if self.kind == "operator" else self.item
            return [factor for _, factor in self.site.items[first : self.item + 1]]
        span = self.span()
        terms = zip(self.site.piece.operands("sum"), terms_of(self.site.items), strict=True)
        return [term for term, indices in terms if span.start <= indices.start < span.stop]


def complement(piece: Syntax) -> Syntax:
    """(1 - p) for p."""
    return Syntax("group", (Syntax("sum", (Syntax.number(1), Syntax("neg", (piece,)))),), "(", piece.at)


def applied(site: Site, edits: Sequence[Edit]) -> Syntax:
    """The piece with the edits made; what they do not touch stays the same object.

    The edits that shift the items of a row come last, from right to left, so that each index is still right.
    """
    inside = [edit for edit in edits if edit.site in site.inside]
    if not inside:
        return site.piece
    parts = [applied(child, inside) for child in site.children]
    own = [edit for edit in inside if edit.site is site]
    if site.items:
        items = [(sign, part) for (sign, _), part in zip(site.items, parts, strict=True)]
        for edit in sorted(own, key=lambda edit: (edit.kind not in _KEEPING_PLACES, -edit.item)):
            items = items if edit.kind in _ON_PIECES else edit.on_row(items)
    piece = joined(items) if site.items else site.piece.with_parts(parts)
    for kind, edit in itertools.product(_ON_PIECES, own):
        if edit.kind == kind:
            piece = edit.on_piece(piece)
    return piece


def _is_idle(piece: Syntax) -> bool:
    """Whether it is a 1 that came from an edit, and so has no position in the writer's text."""
    return piece == Syntax.number(1) and piece.at <= 0


def cleaned(piece: Syntax) -> Syntax:
    """Without what removals left behind, and without a minus before a minus."""
    parts = [cleaned(part) for part in piece.parts]
    if piece.kind == "product":
        parts = [factor for part in parts for factor in part.operands("product") if not _is_idle(factor)]
        if len(parts) < 2:
            return parts[0] if parts else REMOVED
    if piece.kind in ("power", "fraction") and _is_idle(parts[1]):
        return parts[0]
    if piece.kind == "neg" and parts[0].kind == "neg":
        return parts[0].without("neg")
    return piece.with_parts(parts)


def described(edit: Edit) -> str:
    """The edit as an instruction to the writer."""
    site, operand = edit.site, brief(edit.operand)
    if edit.kind in _ON_PIECES:
        old = brief(site.piece)
        action = f"write {brief(cleaned(edit.on_piece(site.piece)))} for {old}"
        if edit.kind == "raise":
            action = f"raise {old} to the power {operand}"
        elif edit.operand is REMOVED:
            action = f"remove the exponent {old}"
        return action + _whereabouts(site.piece, site.context)
    before, after = edit.before(), edit.after()
    term, (operator, factor) = brief(before.without("neg")), site.items[edit.item]
    if edit.kind == "operator":
        return f"write {edit.sign} for {operator} in {brief(before)}, giving {brief(cleaned(after))}"
    if edit.kind == "brackets":
        old, new = brief(before, _LONGEST_MOVE), brief(cleaned(after), _LONGEST_MOVE)
        return f"move the brackets: write {new} for {old}"
    action = {
        "sign": f"change the sign before {term} to {'+' if before.kind == 'neg' else '-'}",
        "factor": f"multiply {term} by {operand}",
        "drop": f"remove the factor {brief(factor)} from {term}",
        "drop term": f"remove the term {term}",
        "append": f"write {brief(after)} for {brief(before)}",
    }[edit.kind]
    around = site.piece if len(site.items) > 1 else site.context
    return action + _whereabouts(before, around) if len(term) < _TELLING_TERM else action


def _whereabouts(piece: Syntax, context: Syntax) -> str:
    """Words that help to find a piece, unless it is long enough to be found without them."""
    needless = len(brief(piece)) > _TELLING_TEXT or brief(context) == brief(piece)
    return "" if needless else f" in {brief(context)}"

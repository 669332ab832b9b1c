"""One small change to a claim: where it applies, what it does, and how it is said."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from symrel.claims.printing import brief
from symrel.claims.rows import ROW_KINDS, Item, Move, items_of, joined, moved, terms_of
from symrel.syntax.tree import Syntax

ONE = Syntax("number", text="1", at=-1)  # what a factor or an exponent leaves behind when it is removed


@dataclass(eq=False)
class Site:
    """A piece of the claim that edits can name. A row has `items`, and a child for each factor.

    Sites are numbered in reading order, so those inside one are `number` up to `end`. `context` is the
    nearest piece around it that helps a reader to find it.
    """

    piece: Syntax
    context: Syntax
    number: int
    items: list[Item]
    children: list[Site]
    end: int = 0

    def walk(self) -> Iterator[Site]:
        yield self
        for child in self.children:
            yield from child.walk()


def sites_of(tree: Syntax) -> Site:
    numbers = itertools.count()

    def visit(piece: Syntax, context: Syntax, row: bool) -> Site:
        site = Site(piece, context, next(numbers), items_of(piece) if row else [], [])
        for span in terms_of(site.items) if row else ():
            term = joined([("+", site.items[span.start][1]), *site.items[span.start + 1 : span.stop]])
            near = term if len(span) > 1 else piece if len(site.items) > 1 else context
            site.children += [visit(site.items[i][1], near, site.items[i][1].kind in ROW_KINDS) for i in span]
        for index, part in enumerate(() if row else piece.parts):
            base = (piece.kind, index) in (("power", 0), ("big", 0)) or part.kind == "keyword"
            telling = (piece.kind, index) == ("power", 1) or len(list(itertools.islice(piece.walk(), 5))) > 4
            near = piece if telling else context
            site.children.append(visit(part, near, part.kind in ROW_KINDS or not base))
        site.end = max((child.end for child in site.children), default=site.number)
        return site

    return visit(tree, tree, False)


class Edit(NamedTuple):
    """`cost` ranks equally short repairs: the commoner the slip, the lower.

    On any site: "replace", "raise", "invert" and "complement". On the `item` of a row: "sign",
    "operator" (to `sign`), "factor", "drop", "drop term", "append" and "brackets".
    """

    site: Site
    kind: str
    cost: float
    operand: Syntax = ONE
    item: int = 0
    sign: str = ""
    move: Move | None = None

    def span(self) -> range:
        """The whole terms of its row that it touches."""
        first, last = (self.move.first, self.move.last) if self.move else (self.item, self.item)
        first -= self.kind == "operator"
        items = self.site.items
        while first and items[first][0] == "*":
            first -= 1
        while last + 1 < len(items) and items[last + 1][0] == "*":
            last += 1
        return range(first, last + 1)

    def before(self) -> Syntax:
        span = self.span()
        return joined(self.site.items[span.start : span.stop])

    def after(self) -> Syntax:
        span = self.span()
        return joined(_changed_row(self.site.items[span.start : span.stop], self, span.start))


_ON_PIECES = ("replace", "invert", "complement", "raise")  # in the order of applying them
_KEEPING_PLACES = ("sign", "operator", "factor", "drop")


def complement(piece: Syntax) -> Syntax:
    difference = Syntax("sum", (Syntax("number", text="1"), Syntax("neg", (piece,))))
    return Syntax("group", (difference,), "(", piece.at)


def changed_piece(piece: Syntax, edit: Edit) -> Syntax:
    if edit.kind == "raise":
        return Syntax("power", (piece, edit.operand), at=piece.at)
    if edit.kind == "invert":
        top, bottom = piece.parts
        return replace(piece, parts=(bottom, ONE if top == ONE else top))
    return complement(piece) if edit.kind == "complement" else edit.operand


def _changed_row(row: Sequence[Item], edit: Edit, offset: int = 0) -> list[Item]:
    items, index = list(row), edit.item - offset
    if edit.move:
        first, last = edit.move.first - offset, edit.move.last - offset
        return [*items[:first], *moved(items[first : last + 1], edit.move), *items[last + 1 :]]
    sign, factor = items[index]
    match edit.kind:
        case "sign":
            items[index] = "+" if sign == "-" else "-", factor
        case "operator":
            items[index] = edit.sign, factor
        case "factor":
            pair = (edit.operand, factor) if edit.operand.kind == "number" else (factor, edit.operand)
            items[index] = sign, Syntax("product", pair, at=factor.at)
        case "drop":
            items[index] = sign, ONE
        case "drop term":
            del items[index : index + len(edit.span())]
        case "append":
            items.insert(index + 1, (edit.sign, edit.operand))
    return items


def applied(site: Site, edits: Sequence[Edit]) -> Syntax:
    """The piece with the edits made; what they do not touch stays the same object."""
    inside = [edit for edit in edits if site.number <= edit.site.number <= site.end]
    if not inside:
        return site.piece
    parts = tuple(applied(child, inside) for child in site.children)
    own = [edit for edit in inside if edit.site is site]
    if site.items:
        items = [(sign, part) for (sign, _), part in zip(site.items, parts, strict=True)]
        for edit in sorted(own, key=lambda edit: (edit.kind not in _KEEPING_PLACES, -edit.item)):
            items = items if edit.kind in _ON_PIECES else _changed_row(items, edit)
        piece = joined(items)
    else:
        piece = replace(site.piece, parts=parts)
    for kind in _ON_PIECES:
        for edit in own:
            piece = changed_piece(piece, edit) if edit.kind == kind else piece
    return piece


def _is_idle(piece: Syntax) -> bool:
    """A 1 that came from an edit, not from the writer."""
    return piece == ONE and piece.at <= 0


def cleaned(piece: Syntax) -> Syntax:
    """Without what removals left behind, and without a minus before a minus."""
    parts = tuple(map(cleaned, piece.parts))
    if piece.kind == "product":
        flat = (inner for part in parts for inner in (part.parts if part.kind == "product" else (part,)))
        parts = tuple(part for part in flat if not _is_idle(part))
        if len(parts) < 2:
            return parts[0] if parts else ONE
    if piece.kind in ("power", "fraction") and _is_idle(parts[1]):
        return parts[0]
    if piece.kind == "neg" and parts[0].kind == "neg":
        return parts[0].parts[0]
    return replace(piece, parts=parts) if parts else piece


def described(edit: Edit) -> str:
    site, operand = edit.site, brief(edit.operand)
    if edit.kind in _ON_PIECES:
        old, new = brief(site.piece), brief(cleaned(changed_piece(site.piece, edit)))
        if edit.kind == "raise":
            action = f"raise {old} to the power {operand}"
        else:
            action = f"remove the exponent {old}" if edit.operand is ONE and edit.kind == "replace" else ""
        return (action or f"write {new} for {old}") + _within(site.piece, site.context)
    before = edit.before()
    unsigned = brief(before.parts[0] if before.kind == "neg" else before)
    match edit.kind:
        case "sign":
            action = f"change the sign before {unsigned} to {'+' if before.kind == 'neg' else '-'}"
        case "factor":
            action = f"multiply {unsigned} by {operand}"
        case "drop":
            action = f"remove the factor {brief(site.items[edit.item][1])} from {unsigned}"
        case "drop term":
            action = f"remove the term {unsigned}"
        case "append":
            action = f"write {brief(edit.after())} for {brief(before)}"
        case "operator":
            old = site.items[edit.item][0]
            action = f"write {edit.sign} for {old} in {brief(before)}, giving {brief(cleaned(edit.after()))}"
        case _:
            action = f"move the brackets: write {brief(cleaned(edit.after()), 90)} for {brief(before, 90)}"
    short = len(unsigned) < 4 and edit.kind not in ("operator", "brackets")
    return action + (_within(before, site.piece if len(site.items) > 1 else site.context) if short else "")


def _within(piece: Syntax, context: Syntax) -> str:
    plain = len(brief(piece)) > 20 or brief(context) == brief(piece)
    return "" if plain else f" in {brief(context)}"


def typos(edit: Edit) -> list[Syntax]:
    """The pieces of the claim to mark."""
    site = edit.site
    if edit.kind in _ON_PIECES:
        return [site.piece]
    if edit.kind in ("drop", "operator"):
        return [factor for _, factor in site.items[edit.item - (edit.kind == "operator") : edit.item + 1]]
    terms = site.piece.parts if site.piece.kind == "sum" else (site.piece,)
    return [term for term, span in zip(terms, terms_of(site.items), strict=True) if span.start in edit.span()]

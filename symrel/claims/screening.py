"""A claim with all its candidate edits, as an arithmetic tree at one point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from symrel.claims import edit_search
from symrel.claims.edit_search import Node, combined, leaf
from symrel.claims.edits import Edit, Site, applied, changed_piece
from symrel.claims.floats import Floats
from symrel.claims.rows import terms_of
from symrel.claims.slips import Slips, number
from symrel.syntax.tree import Syntax

_STEPS_PER_EDIT = 5
_VALUES_PER_STEP = 40  # how many values NumPy handles in the time of one step of Python


class Screen:
    """`spend` is told of the work as it is done, and may stop it by raising.

    `hiding` lists the edits that the tree cannot combine with another edit nearby, because they change its
    shape or lie inside a function that has no inverse.
    """

    def __init__(self, root: Site, slips: Slips, floats: Floats, spend: Callable[[int], None]) -> None:
        self.root, self.slips, self.floats, self.spend = root, slips, floats, spend
        self.edits: list[Edit] = []
        self.hiding: list[Edit] = []
        self._top = root.children[0]
        inside = [edit for helper in root.children[1:] for edit in self._all_in(helper)]
        self.tree = self._shifted(self._node(self._top), root, inside)

    def candidates(self, count: int, wanted: float) -> list[tuple[Edit, ...]]:
        """The sets of `count` edits that give the wanted value, the likeliest first."""
        if count == 1:
            found = edit_search.singles(self.tree, wanted)
        elif count == 2:
            found = edit_search.pairs(self.tree, wanted)
        else:
            found = edit_search.triples(self.tree, wanted, lambda size: self.spend(size // _VALUES_PER_STEP))
        sets = [tuple(self.edits[i] for i in sorted(changes)) for changes in dict.fromkeys(found)]
        sets += [(edit,) for edit in self._solved(wanted)] if count == 1 else []
        return sorted(sets, key=lambda edits: sum(edit.cost for edit in edits))

    def _solved(self, wanted: float) -> Iterator[Edit]:
        """A wrong number need not be guessed: the value that it must have may be plainly a short one."""
        for template, need in edit_search.needed_at_leaves(self.tree, wanted):
            if isinstance(template, Edit) and (operand := _short(need)):
                yield template._replace(operand=operand)

    def _slot(
        self, value: float, edits: Iterable[Edit], worth: Callable[[Edit], float], tag: Edit | None = None
    ) -> Node:
        first, values = len(self.edits), []
        for edit in edits:
            steps = self.floats.steps
            self.edits.append(edit)
            values.append(worth(edit))
            self.spend(_STEPS_PER_EDIT + self.floats.steps - steps)
        return leaf(value, values, first, tag)

    def _operand(self, edit: Edit) -> float:
        return float(self.floats(edit.operand))

    def _shifted(self, node: Node, site: Site, edits: list[Edit]) -> Node:
        """With edits whose effect is known only by evaluating all of `site` again."""
        if not edits:
            return node
        self.hiding += edits
        shift = self._slot(0, edits, lambda edit: self.floats(applied(site, [edit])) - node.value)
        return combined("+", [node, shift])

    def _node(self, site: Site, exponent: bool = False, bracketed: bool = False) -> Node:
        node = self._row(site) if site.items else self._piece(site)
        if exponent:
            return self._shifted(node, site, list(self.slips.of_exponent(site)))
        # A row of one factor, or in brackets, is raised by raising that factor or those brackets.
        raising = [] if bracketed or len(site.items) == 1 else list(self.slips.raising(site))
        if not raising:
            return node
        return combined("^", [node, self._slot(1, raising, self._operand, Edit(site, "raise", 2.4))])

    def _piece(self, site: Site) -> Node:
        piece = site.piece
        if not piece.parts:
            template = Edit(site, "replace", 1.4) if piece.kind == "number" else None
            edits = self.slips.of_leaf(site)
            return self._slot(
                self.floats(piece), edits, lambda e: self.floats(changed_piece(piece, e)), template
            )
        if piece.kind in ("fraction", "power"):
            parts = [self._node(site.children[0]), self._node(site.children[1], piece.kind == "power")]
            return combined("/" if piece.kind == "fraction" else "^", parts)
        if piece.kind == "group":
            return self._shifted(
                self._node(site.children[0], bracketed=True), site, list(self.slips.of_bracket(site))
            )
        if piece.kind == "call" and piece.text == "exp":
            return combined("^", [leaf(math.e), self._node(site.children[0])])
        if piece.kind == "call" and piece.text == "sqrt":
            return combined("^", [self._node(site.children[0]), leaf(0.5)])
        inside = [edit for child in site.children[piece.kind == "big" :] for edit in self._all_in(child)]
        self.hiding += inside
        return self._slot(self.floats(piece), inside, lambda edit: self.floats(applied(site, [edit])))

    def _row(self, site: Site) -> Node:
        rearranging: dict[int, list[Edit]] = {}
        for edit in self.slips.rearranging(site, site is self._top):
            rearranging.setdefault(edit.span().start, []).append(edit)
            self.hiding.append(edit)
        terms = []
        for span in terms_of(site.items):
            sign = -1 if site.items[span.start][0] == "-" else 1
            factors = [self._node(site.children[index]) for index in span]
            factors.append(self._slot(sign, [Edit(site, "sign", 1, item=span.start)], lambda e: -sign))  # noqa: B023
            scaling = [*self.slips.multiplying(site, span), *_dropping(site, span)]
            factors.append(self._slot(1, scaling, self._scale, Edit(site, "factor", 1.6, item=span.start)))
            shift = self._slot(0, rearranging.get(span.start, ()), self._shift)
            terms += [combined("*", factors), shift]
        return combined("+", terms)

    def _scale(self, edit: Edit) -> float:
        return 1 / self.floats(edit.site.items[edit.item][1]) if edit.kind == "drop" else self._operand(edit)

    def _shift(self, edit: Edit) -> float:
        before = self.floats(edit.before())
        shift = self.floats(edit.after()) - before
        return float(shift) if not abs(shift) <= 1e-13 * abs(before) else 0.0

    def _all_in(self, top: Site) -> Iterator[Edit]:
        for site in top.walk():
            if site.items:
                for span in terms_of(site.items):
                    yield Edit(site, "sign", 1, item=span.start)
                    yield from self.slips.multiplying(site, span)
                    yield from _dropping(site, span)
                yield from self.slips.rearranging(site, False)
            elif site.piece.kind != "keyword":
                yield from self.slips.raising(site)
                if not site.piece.parts:
                    yield from self.slips.of_leaf(site)
                elif site.piece.kind == "power":
                    yield from self.slips.of_exponent(site.children[1])
                elif site.piece.kind == "group":
                    yield from self.slips.of_bracket(site)


def _dropping(row: Site, term: range) -> list[Edit]:
    return [Edit(row, "drop", 1.25, item=index) for index in term] if len(term) > 1 else []


def _short(value: float) -> Syntax | None:
    """A positive number as a short decimal or a simple fraction, if it is one."""
    if not 1e-15 < value < 1e15:
        return None
    if abs(float(text := f"{value:.7g}") - value) <= 1e-11 * value:
        return number(text.replace("e+", "e"))
    ratio = Fraction(value).limit_denominator(100)
    if abs(ratio - value) <= 1e-11 * value:
        return Syntax("fraction", (number(ratio.numerator), number(ratio.denominator)))
    return None

"""A claim with all its candidate edits, as an arithmetic tree at one point.

edit_search.py can combine changes only at the leaves of a tree. So each kind of edit gets a leaf of its own,
whose present value does nothing: a term is multiplied by a leaf of 1 that lists the factors it may lack, a
piece is raised to a leaf of 1 that lists exponents, and a leaf of 0 is added for whatever else may change.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

from symrel.claims import edit_search
from symrel.claims.edit_search import NEGLIGIBLE, Spend, ValueNode, combined, leaf
from symrel.claims.edits import Edit, Site, applied
from symrel.claims.floats import ClaimInFloats
from symrel.claims.rows import terms_of
from symrel.claims.slips import Slips
from symrel.syntax.tree import Syntax

_STEPS_PER_EDIT, _MOST_CANDIDATES = 5, 300
_LARGEST_NUMBER, _LARGEST_DENOMINATOR, _TOLERANCE = 1e15, 100, 1e-11
Candidate = tuple[list[Edit], Syntax]
"""Some edits, and the claim with them made."""


class Screen:
    """Finds the edits that give a claim the wanted value at one point.

    Args:
        claim: Its tree.
        wanted: The value of the right formula at the point.
        slips: What may be wrong with the claim.
        floats: The values at the point.
        spend: It is told of the work as that is done, and may stop it by raising.

    Attributes:
        edits: Every candidate edit. The tree knows them by their index here.
        masking: Those that the tree cannot combine with another edit nearby, because they change its shape
            or lie inside a function that has no inverse.
    """

    def __init__(
        self, claim: Syntax, wanted: float, slips: Slips, floats: ClaimInFloats, spend: Spend
    ) -> None:
        self.wanted, self.slips, self.floats, self.spend = wanted, slips, floats, spend
        self.edits: list[Edit] = []
        self.masking: list[Edit] = []
        self.root = Site(claim, claim)
        result, *helpers = self.root.children
        self.tree = self._shifted(self._node(result), self.root, slips.within(helpers))

    def candidates(self, count: int) -> Iterator[Candidate]:
        """The sets of `count` edits that give the wanted value, the likeliest first.

        A set is passed over if one of its edits takes away what another was to change.
        """
        found = dict.fromkeys(edit_search.solutions(self.tree, self.wanted, count, self.spend))
        sets = [[self.edits[index] for index in sorted(indices)] for indices in found]
        if count == 1:
            sets += ([edit] for edit in self._solved())
        for edits in sorted(sets, key=lambda edits: sum(edit.cost for edit in edits))[:_MOST_CANDIDATES]:
            with suppress(IndexError, ValueError):
                yield sorted(edits, key=lambda edit: edit.typos()[0].at), applied(self.root, edits)

    def _solved(self) -> Iterator[Edit]:
        """A wrong number need not be guessed: the value that it must have may be plainly a short one."""
        for node, needed, _ in edit_search.needed_values(self.tree, self.wanted):
            if isinstance(node.tag, Edit) and (operand := _short_number(float(needed))):
                yield node.tag._replace(operand=operand)

    def _leaf(
        self, value: float, edits: Iterable[Edit], outcome: Callable[[Edit], float], solve: Edit | None = None
    ) -> ValueNode:
        """A leaf whose value each edit would change to its `outcome`. `solve` can give it any value."""
        first, outcomes = len(self.edits), []
        for edit in edits:
            steps = self.floats.steps
            self.edits.append(edit)
            outcomes.append(outcome(edit))
            self.spend(_STEPS_PER_EDIT + self.floats.steps - steps)
        return leaf(value, outcomes, first, solve)

    def _operand(self, edit: Edit) -> float:
        """The number that an edit brings. To drop a factor is to bring its reciprocal."""
        if edit.kind == "drop":
            return float(1 / self.floats(edit.site.items[edit.item][1]))
        return float(self.floats(edit.operand))

    def _shift(self, edit: Edit) -> float:
        """What an edit adds to its row."""
        before = self.floats(edit.before())
        shift = self.floats(edit.after()) - before
        return 0.0 if abs(shift) <= NEGLIGIBLE * abs(before) else float(shift)

    def _shifted(self, node: ValueNode, site: Site, found: Iterable[Edit]) -> ValueNode:
        """The node of a site, plus a leaf for edits whose effect is known only by evaluating it again."""
        if not (edits := list(found)):
            return node
        self.masking += edits
        shift = self._leaf(0, edits, lambda edit: self.floats(applied(site, [edit])) - node.value)
        return combined("+", [node, shift])

    def _bare(self, site: Site) -> ValueNode:
        return self._row(site) if site.items else self._piece(site)

    def _node(self, site: Site) -> ValueNode:
        """With the exponents that it may lack. A row of one factor leaves those to that factor."""
        node = self._bare(site)
        if len(site.items) == 1 or not (edits := list(self.slips.raising(site))):
            return node
        return combined("^", [node, self._leaf(1, edits, self._operand, Edit(site, "raise", cost=2.4))])

    def _piece(self, site: Site) -> ValueNode:
        piece, parts = site.piece, site.children
        match piece.kind, piece.text:
            case (("name" | "number"), _):
                solve = Edit(site, "replace", cost=1.4) if piece.kind == "number" else None
                return self._leaf(self.floats(piece), self.slips.of_piece(site), self._operand, solve)
            case "fraction", _:
                return combined("/", [self._node(part) for part in parts])
            case "power", _:
                base, edits = self._node(parts[0]), list(self.slips.of_exponent(parts[1]))
                return combined("^", [base, self._shifted(self._bare(parts[1]), parts[1], edits)])
            case "group", _:
                return self._shifted(self._bare(parts[0]), site, self.slips.of_piece(site))
            case "call", "exp":
                return combined("^", [leaf(math.e), self._node(parts[0])])
            case "call", "sqrt":
                return combined("^", [self._node(parts[0]), leaf(0.5)])
        edits = list(self.slips.within(parts[1:] if piece.kind == "big" else parts))
        self.masking += edits
        return self._leaf(self.floats(piece), edits, lambda edit: self.floats(applied(site, [edit])))

    def _row(self, site: Site) -> ValueNode:
        """Each term is its factors times a leaf for its sign and one for its scale, plus a leaf of shifts."""
        shifts: dict[int, list[Edit]] = {}
        for edit in self.slips.rearranging(site, whole_claim=site is self.root.children[0]):
            shifts.setdefault(edit.span().start, []).append(edit)
            self.masking.append(edit)
        terms = []
        for term in terms_of(site.items):
            terms += [self._term(site, term), self._leaf(0, shifts.get(term.start, ()), self._shift)]
        return combined("+", terms)

    def _term(self, row: Site, term: range) -> ValueNode:
        factors = [self._node(row.children[index]) for index in term]
        sign = -1 if row.items[term.start][0] == "-" else 1
        signed = self._leaf(sign, [Edit(row, "sign", item=term.start)], lambda _: -sign)
        solve = Edit(row, "factor", cost=1.6, item=term.start)
        scale = self._leaf(1, self.slips.scaling(row, term), self._operand, solve)
        return combined("*", [*factors, signed, scale])


def _short_number(value: float) -> Syntax | None:
    """A positive number as a short decimal or a simple fraction, if it is one."""
    if not 1 / _LARGEST_NUMBER < value < _LARGEST_NUMBER:
        return None
    decimal, ratio = f"{value:.7g}", Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    if math.isclose(float(decimal), value, rel_tol=_TOLERANCE):
        return Syntax.number(decimal.replace("e+", "e"))
    if math.isclose(ratio, value, rel_tol=_TOLERANCE):
        return Syntax("fraction", (Syntax.number(ratio.numerator), Syntax.number(ratio.denominator)))
    return None

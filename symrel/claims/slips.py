"""The slips that people make in a formula, as the edits that would undo them."""

import itertools
import string
from collections.abc import Iterable, Iterator, Sequence

from symrel.claims.claim import helpers_of, names_in
from symrel.claims.edits import REMOVED, Edit, Site, complement
from symrel.claims.rows import moves, terms_of
from symrel.claims.vocabulary import likeliest, stem_of
from symrel.syntax.tree import Syntax

_MOST_NAMES, _MOST_FACTORS, _MOST_EXPONENTS, _MOST_DIGITS = 16, 24, 8, 12
_LARGEST_BORROWED = 16
"""A factor of more pieces than this would be a rewriting, not the repair of a slip."""
_ONE, _TWO, _THREE = map(Syntax.number, (1, 2, 3))
_MINUS_ONE, _MINUS_TWO = Syntax("neg", (_ONE,)), Syntax("neg", (_TWO,))


def digit_slips(text: str) -> Iterator[str]:
    """Numbers that differ from a typed one by one digit, by two swapped, or by the decimal point."""
    digits, e, exponent = text.partition("e")
    places = [i for i, letter in enumerate(digits) if letter.isdigit()][:_MOST_DIGITS]
    found = [digits[:i] + new + digits[i + 1 :] for i in places for new in string.digits]
    for i, j in itertools.pairwise(places):
        found.append(digits[:i] + digits[j] + digits[i + 1 : j] + digits[i] + digits[j + 1 :])
    whole, _, part = digits.partition(".")
    padded, point = f"00{whole}{part}00", len(whole) + 2
    found += [f"{padded[:i]}.{padded[i:]}".rstrip("0") for i in (point - 1, point + 1, point - 2, point + 2)]
    for whole, _, part in (number.partition(".") for number in found):
        yield (whole.lstrip("0") or "0") + ("." + part if part else "") + e + exponent


def _reciprocals(*pieces: Syntax) -> list[Syntax]:
    return [Syntax("fraction", (_ONE, piece)) for piece in pieces]


class Slips:
    """The candidate edits for one claim.

    Args:
        claim: Its tree.
        names: The parameters that it may use.
        right: The tree of the right formula, if there is one. A factor or an exponent that was left out can
            usually be borrowed from there, or from elsewhere in the claim.

    Attributes:
        absent: The parameters that the claim does not use, which are the likeliest to have been lost.
        exponents: What may be missing as an exponent.
        factors: What may be missing as a factor.
    """

    def __init__(self, claim: Syntax, names: Sequence[str], right: Syntax | None) -> None:
        indices = [piece.parts[0] for piece in claim.walk() if piece.kind == "big"]
        self.names = list(dict.fromkeys([*names, *(index.text for index in indices), *helpers_of(claim)]))
        self.absent = set(names) - names_in(claim)
        likely = sorted(self.names, key=lambda name: name not in self.absent)[:_MOST_NAMES]
        self._likely = [Syntax.name(name) for name in likely]
        self._lookalikes: dict[str, list[str]] = {}
        pieces = [*claim.walk(), *right.walk()] if right else list(claim.walk())
        self.exponents = list(dict.fromkeys(self._exponents(pieces) + indices))
        factors = (part for piece in pieces if piece.kind in ("product", "fraction") for part in piece.parts)
        borrowed = self._usable(x for x in factors if x.kind in ("group", "call", "power", "fraction"))
        self.factors = [*map(Syntax.number, range(2, 7)), *self._likely]
        self.factors += _reciprocals(_TWO, *self._likely[:6]) + borrowed[:_MOST_FACTORS]

    def _exponents(self, pieces: list[Syntax]) -> list[Syntax]:
        """Small numbers, the exponents among the pieces, and b and 1/b for what may be a Weibull's shape."""
        written = (piece.parts[1] for piece in pieces if piece.kind == "power")
        borrowed = self._usable(x.without("group") for x in written if x.kind != "number")[:_MOST_EXPONENTS]
        shapes = [*(piece for piece in borrowed if piece.kind == "name"), *self._likely[:3]]
        return [_MINUS_ONE, _MINUS_TWO, _TWO, _THREE, *borrowed, *shapes, *_reciprocals(_TWO, *shapes)]

    def _usable(self, pieces: Iterable[Syntax]) -> list[Syntax]:
        """Those that are short and have only names that the claim may use, the shortest first."""
        short = dict.fromkeys(
            piece for piece in pieces if piece.size(_LARGEST_BORROWED + 1) <= _LARGEST_BORROWED
        )
        return sorted((x for x in short if names_in(x) <= {*self.names, "e", "pi"}), key=Syntax.size)

    def of_piece(self, site: Site) -> Iterator[Edit]:
        """A wrong name or number, or (1 - p) for p."""
        piece = site.piece
        if piece.kind == "name":
            yield from self._of_name(site, piece.text)
        elif piece.kind == "number" and "%" not in piece.text:
            yield from self._of_number(site, piece.text)
        elif piece.kind == "group":
            first, *rest = piece.parts[0].operands("sum")
            if first == _ONE and [term.kind for term in rest] == ["neg"]:
                yield Edit(site, "replace", rest[0].without("neg"), cost=1.8)

    def _of_name(self, site: Site, old: str) -> Iterator[Edit]:
        if old not in self._lookalikes:
            self._lookalikes[old] = likeliest(old, (name for name in self.names if name != old), self.absent)
        for rank, new in enumerate(self._lookalikes[old][:_MOST_NAMES]):
            cost = 1 if stem_of(new) == stem_of(old) else 1.5
            yield Edit(site, "replace", Syntax.name(new), cost=cost + rank / 100)
        yield from (Edit(site, "replace", new, cost=2) for new in (_ONE, _TWO))
        yield Edit(site, "replace", complement(site.piece), cost=1.8)

    def _of_number(self, site: Site, old: str) -> Iterator[Edit]:
        """A factor never becomes 0, which would wipe out a term of any size."""
        off_by_one = [str(n) for n in (int(old) + 1, int(old) - 1) if n >= 0] if old.isdigit() else []
        is_factor = site.context.kind == "product" and any(x is site.piece for x in site.context.parts)
        for new in dict.fromkeys([*off_by_one, *digit_slips(old.lower())]):
            if float(new) != 0 or not is_factor:
                yield Edit(site, "replace", Syntax.number(new), cost=1.1 if new in off_by_one else 1.3)
        yield from (Edit(site, "replace", new, cost=1.6) for new in self._likely)

    def of_exponent(self, site: Site) -> Iterator[Edit]:
        """A whole exponent that is wrong, or should not be there."""
        yield Edit(site, "replace", REMOVED, cost=1.05)
        yield from (Edit(site, "replace", new, cost=1.7) for new in self.exponents)

    def raising(self, site: Site) -> Iterator[Edit]:
        """A missing exponent. To invert a fraction is to give it the exponent -1."""
        if site.piece.kind == "fraction":
            yield Edit(site, "invert", _MINUS_ONE)
        if site.piece.kind != "power" and site.piece != _ONE:
            yield from (Edit(site, "raise", new, cost=1.2 + new.size() / 100) for new in self.exponents)

    def scaling(self, row: Site, term: range) -> Iterator[Edit]:
        """A factor too few or too many in a term. To multiply a lone 1 by x is better said as "write x"."""
        penalty = 1 if len(term) == 1 and row.items[term.start][1] == _ONE else 0
        for new in self.factors:
            item = term.start if new.kind == "number" else term[-1]
            yield Edit(row, "factor", new, cost=1.35 + new.size() / 20 + penalty, item=item)
        yield from (Edit(row, "drop", cost=1.25, item=item) for item in term if len(term) > 1)

    def rearranging(self, row: Site, whole_claim: bool = False) -> Iterator[Edit]:
        """A wrong operator, a term too many, a lost 1, or a misplaced bracket."""
        for item, (sign, _) in enumerate(row.items[1:], 1):
            for new in ("+", "-") if sign == "*" else ("*",):
                yield Edit(row, "operator", cost=1.15, item=item, sign=new)
        terms = terms_of(row.items)
        yield from (Edit(row, "drop term", cost=2.2, item=term.start) for term in terms if len(terms) > 1)
        for sign in "+-":
            yield Edit(row, "append", _ONE, cost=2.5 if whole_claim else 1.9, item=terms[-1][-1], sign=sign)
        for move in moves(row.items):
            cost = 1.45 + (move.last - move.first) / 100
            yield Edit(row, "brackets", cost=cost, item=move.first, move=move)

    def within(self, tops: Iterable[Site]) -> Iterator[Edit]:
        """Every edit at these sites or anywhere inside them."""
        for site in (site for top in tops for site in top.inside):
            for term in terms_of(site.items):
                yield Edit(site, "sign", item=term.start)
                yield from self.scaling(site, term)
            if site.items:
                yield from self.rearranging(site)
            elif site.piece.kind != "keyword":
                yield from self.raising(site)
                is_power = site.piece.kind == "power"
                yield from self.of_exponent(site.children[1]) if is_power else self.of_piece(site)

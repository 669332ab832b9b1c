"""The slips that people make in a formula, as the edits that would undo them."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

from symrel.algebra.program import Program
from symrel.claims.claim import tidy
from symrel.claims.edits import ONE, Edit, Site
from symrel.claims.rows import moves, terms_of
from symrel.claims.vocabulary import likeliest
from symrel.errors import SymrelError
from symrel.export.text import expression_text
from symrel.syntax.plain_text import read_plain
from symrel.syntax.tree import Syntax

_MOST_NAMES, _MOST_FACTORS, _MOST_EXPONENTS = 16, 24, 8
_LARGEST_BORROWED = 16  # pieces; a longer factor would be a rewriting, not the repair of a slip


def number(text: object) -> Syntax:
    return Syntax("number", text=str(text))


def name(text: str) -> Syntax:
    return Syntax("name", text=text)


def _reciprocal(piece: Syntax) -> Syntax:
    return Syntax("fraction", (number(1), piece))


def digit_slips(text: str) -> Iterator[str]:
    """Numbers that differ from a typed one by one digit, by two swapped, or by the decimal point."""
    digits, mark, exponent = text.partition("e")
    places = [i for i, c in enumerate(digits) if c.isdigit()]
    bare = digits.replace(".", "")
    point = digits.index(".") if "." in digits else len(digits)
    found = [digits[:i] + d + digits[i + 1 :] for i in places[:12] for d in "0123456789"]
    for i, j in itertools.pairwise(places[:12]):
        found.append(digits[:i] + digits[j] + digits[i + 1 : j] + digits[i] + digits[j + 1 :])
    padded = "000" + bare + "000"
    found += [
        f"{padded[: point + 3 + shift]}.{padded[point + 3 + shift :]}".rstrip("0") for shift in (-1, 1, -2, 2)
    ]
    for digits in found:
        whole, _, part = digits.partition(".")
        yield (whole.lstrip("0") or "0") + ("." + part if part else "") + mark + exponent


def _size(piece: Syntax) -> int:
    return sum(1 for _ in itertools.islice(piece.walk(), _LARGEST_BORROWED + 1))


def pieces_of(formula: Program) -> list[Syntax]:
    """The parts of the right formula, which is where a factor that was left out can be found."""
    if formula.definitions or not formula.fits(2_000):
        return []
    try:
        return list(tidy(read_plain(expression_text(formula.result))).walk())
    except SymrelError:
        return []


def _usable(pieces: Iterable[Syntax], names: Iterable[str], most: int) -> list[Syntax]:
    """The shortest of the pieces that have no other names, each once."""
    allowed = {*names, "e", "pi"}
    small = dict.fromkeys(piece for piece in pieces if _size(piece) <= _LARGEST_BORROWED)
    plain = (p for p in small if all(q.kind != "name" or q.text in allowed for q in p.walk()))
    return sorted(plain, key=_size)[:most]


def _exponents_in(pieces: Iterable[Syntax]) -> Iterator[Syntax]:
    for exponent in (piece.parts[1] for piece in pieces if piece.kind == "power"):
        if exponent.kind != "number":
            yield exponent.parts[0] if exponent.kind == "group" else exponent


def _factors_in(pieces: Sequence[Syntax]) -> Iterator[Syntax]:
    factors = (part for piece in pieces if piece.kind in ("product", "fraction") for part in piece.parts)
    return (part for part in factors if part.kind in ("group", "call", "power", "fraction"))


class Slips:
    """The candidate edits for one claim. `names` are those that it may use."""

    def __init__(self, claim: Syntax, names: Sequence[str], borrowed: Sequence[Syntax]) -> None:
        own = list(claim.walk())
        indices = [piece.parts[0].text for piece in own if piece.kind == "big"]
        self.names = list(dict.fromkeys([*names, *indices, *(helper.text for helper in claim.parts[1:])]))
        self.absent = set(names) - {piece.text for piece in own if piece.kind == "name"}
        self._few = sorted(self.names, key=lambda known: known not in self.absent)[:_MOST_NAMES]
        self._likely: dict[str, list[str]] = {}
        pieces, few = [*own, *borrowed], [name(known) for known in self._few]
        seen = _usable(_exponents_in(pieces), self.names, _MOST_EXPONENTS)
        shapes = [*(piece for piece in seen if piece.kind == "name"), *few[:3]]
        exponents = [*(Syntax("neg", (number(n),)) for n in (1, 2)), number(2), number(3), *seen, *shapes]
        exponents += [*map(_reciprocal, (number(2), *shapes)), *map(name, indices)]
        self.exponents = list(dict.fromkeys(exponents))
        self.factors = [*map(number, range(2, 7)), *few, *map(_reciprocal, (number(2), *few[:6]))]
        self.factors += _usable(_factors_in(pieces), self.names, _MOST_FACTORS)

    def of_leaf(self, site: Site) -> Iterator[Edit]:
        old = site.piece.text
        if site.piece.kind == "name":
            if old not in self._likely:
                self._likely[old] = likeliest(old, (n for n in self.names if n != old), self.absent)[
                    :_MOST_NAMES
                ]
            for rank, new in enumerate(self._likely[old]):
                alike = new.partition("_")[0] == old.partition("_")[0]
                yield Edit(site, "replace", (1 if alike else 1.5) + rank / 100, name(new))
            yield from (Edit(site, "replace", 2, number(n)) for n in (1, 2))
            yield Edit(site, "complement", 1.8)
        elif "%" not in old:
            near = [str(int(old) + step) for step in (1, -1) if int(old) + step >= 0] if old.isdigit() else []
            factor = site.context.kind == "product" and any(p is site.piece for p in site.context.parts)
            for new in dict.fromkeys([*near, *digit_slips(old.lower())]):
                if not (factor and float(new) == 0):  # a zero would wipe out a term of any size
                    yield Edit(site, "replace", 1.1 if new in near else 1.3, number(new))
            yield from (Edit(site, "replace", 1.6, name(new)) for new in self._few)

    def of_exponent(self, site: Site) -> Iterator[Edit]:
        """A whole exponent that is wrong, or should not be there."""
        yield Edit(site, "replace", 1.05, ONE)
        yield from (Edit(site, "replace", 1.7, new) for new in self.exponents)

    def of_bracket(self, site: Site) -> Iterator[Edit]:
        """1 - p for p."""
        terms = site.piece.parts[0].parts if site.piece.parts[0].kind == "sum" else ()
        if len(terms) == 2 and terms[0] == number(1) and terms[1].kind == "neg":
            yield Edit(site, "replace", 1.8, terms[1].parts[0])

    def raising(self, site: Site) -> Iterator[Edit]:
        if site.piece.kind == "fraction":
            yield Edit(site, "invert", 1, self.exponents[0])
        if site.piece.kind != "power" and site.piece != number(1):
            yield from (Edit(site, "raise", 1.2 + _size(new) / 100, new) for new in self.exponents)

    def multiplying(self, row: Site, term: range) -> Iterator[Edit]:
        bare = len(term) == 1 and row.items[term.start][1] == number(1)  # better said as "write x for 1"
        for new in self.factors:
            index = term.start if new.kind == "number" else term[-1]
            yield Edit(row, "factor", 1.35 + _size(new) / 20 + bare, new, index)

    def rearranging(self, row: Site, whole: bool) -> Iterator[Edit]:
        """`whole` says that the row is the whole claim, to which no 1 is likely to be missing."""
        items = row.items
        for index, (sign, _) in enumerate(items[1:], 1):
            for new in ("+", "-") if sign == "*" else ("*",):
                yield Edit(row, "operator", 1.15, item=index, sign=new)
        terms = terms_of(items)
        if len(terms) > 1:
            yield from (Edit(row, "drop term", 2.2, item=term.start) for term in terms)
        for sign in "+-":
            yield Edit(row, "append", 2.5 if whole else 1.9, number(1), len(items) - 1, sign)
        for move in moves(items):
            yield Edit(row, "brackets", 1.45 + (move.last - move.first) / 100, item=move.first, move=move)

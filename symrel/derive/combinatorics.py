"""Minimal paths and cuts, and signatures: what follows from the structure alone."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpz_poly

from symrel.algebra.names import natural_key
from symrel.derive.base import listed, require_coherent
from symrel.engine.fold import Fold
from symrel.engine.minimal_sets import count_sets, list_sets
from symrel.engine.modules import ModuleTree, tree_of
from symrel.engine.polynomials import Polynomials, state_counts
from symrel.errors import ModelError, TooLargeError, listing
from symrel.export.display import Table
from symrel.markup import html_lines, html_table
from symrel.model.system import System
from symrel.settings import current_limits

_SHOWN = 10


@dataclass(frozen=True, repr=False)
class MinimalSets(Iterable[frozenset[str]]):
    """Minimal path or cut sets, smallest first. They are produced as they are asked for."""

    _tree: ModuleTree
    _cuts: bool

    def __iter__(self) -> Iterator[frozenset[str]]:
        return list_sets(self._tree, self._cuts)

    def count(self) -> int:
        """How many there are, without listing them."""
        return int(count_sets(self._tree, self._cuts))

    def count_by_size(self) -> dict[int, int]:
        """How many there are of each size."""
        counts = fmpz_poly(count_sets(self._tree, self._cuts, fmpz_poly([0, 1]))).coeffs()
        return {size: int(count) for size, count in enumerate(counts) if count}

    def _shown(self) -> tuple[str, list[list[str]], bool]:
        """A heading, the first sets, and whether there are more."""
        count = self.count()
        size = f"{count:,}" if count < 10**30 else f"about 10^{math.log10(count):.0f}"
        head = f"{size} minimal {'cut' if self._cuts else 'path'} set{'s' * (count != 1)}"
        return (
            head,
            [sorted(names, key=natural_key) for names in itertools.islice(self, _SHOWN)],
            count > _SHOWN,
        )

    def __repr__(self) -> str:
        head, sets, more = self._shown()
        return "\n".join([head, *(f"  {{{listing(names, 100)}}}" for names in sets), *["  ..."] * more])

    def _repr_html_(self) -> str:
        head, sets, more = self._shown()
        rows = [(str(len(names)), listing(names, 100)) for names in sets]
        table = html_table(rows, ("size", "components")) if rows else ""
        return html_lines(head + f"; the first {_SHOWN}" * more) + table


def _minimal_sets(system: System, cuts: bool) -> MinimalSets:
    what = f"a minimal {'cut' if cuts else 'path'} set"
    subject = listed(system, what)
    require_coherent(subject, what)
    return MinimalSets(tree_of(subject), cuts)


def min_paths(system: System) -> MinimalSets:
    """The smallest sets of components whose working is enough for the system to work.

    >>> sr.min_paths(sr.k_of_n(50, *sr.units("x", 100))).count()
    100891344545564193334812497256
    """
    return _minimal_sets(system, False)


def min_cuts(system: System) -> MinimalSets:
    """The smallest sets of components whose failure is enough to fail the system.

    >>> sr.min_cuts(sr.parse("a & (b | c)"))
    2 minimal cut sets
      {a}
      {b, c}
    """
    return _minimal_sets(system, True)


def _survival(system: System, types: list[list[str]]) -> dict[tuple[int, ...], Fraction]:
    sizes, limit = list(map(len, types)), current_limits().terms
    if math.prod(size + 1 for size in sizes) > 10 * limit or max(sizes) > 2_000:
        raise TooLargeError(f"a signature is limited to {10 * limit:,} rows and 2,000 components of a type")
    algebra = Polynomials(len(types), 10 * limit)
    pairs = {
        name: algebra.complete(x) for x, names in zip(algebra.variables, types, strict=True) for name in names
    }
    counts = state_counts(Fold(algebra, tree_of(system), pairs.__getitem__).outcome(True), sizes)
    rows = itertools.product(*(range(size + 1) for size in sizes))
    return {row: Fraction(counts.get(row, 0), math.prod(map(math.comb, sizes, row))) for row in rows}


class Signature(tuple[Fraction, ...]):
    """A tuple that shows its fractions plainly, and as a table in Jupyter."""

    def table(self) -> Table[int, Fraction]:
        return Table(dict(enumerate(self, 1)), ("failure", "probability"))

    def __repr__(self) -> str:
        return f"({', '.join(map(str, self))})"

    def _repr_latex_(self) -> str:
        return self.table()._repr_latex_()


def signature(system: System) -> Signature:
    """For i from 1 to n, the probability that the i-th failure among n like components fails the system.

    >>> sr.signature(sr.parse("a & (b | c)"))
    (1/3, 2/3, 0)
    """
    subject = listed(system, "the signature")
    require_coherent(subject, "the signature")
    if not tree_of(subject).components:
        raise ModelError("the signature is not defined for a system that always works or never does")
    works = list(_survival(subject, [list(subject.components)]).values())
    return Signature(before - after for before, after in itertools.pairwise(reversed(works)))


def survival_signature(
    system: System, types: Mapping[str, Iterable[str]]
) -> Table[tuple[int, ...], Fraction]:
    """For each count of working components of each type, the probability that the system works.

    >>> table = sr.survival_signature(sr.parse("(a | b) & c"), {"pumps": ["a", "b"], "valves": ["c"]})
    >>> table[1, 1], table[2, 0]
    (Fraction(1, 1), Fraction(0, 1))
    """
    subject = listed(system, "the survival signature")
    if not isinstance(types, Mapping) or not all(isinstance(names, Iterable) for names in types.values()):
        raise ModelError("types must map the name of each type to a list of its components")
    groups = [
        list(map(subject.component, [names] if isinstance(names, str) else names)) for names in types.values()
    ]
    uses = Counter(name for names in groups for name in names)
    if wrong := [name for name in subject.components if uses[name] != 1]:
        raise ModelError(f"every component must be in exactly one type; that fails for {listing(wrong)}")
    return Table(_survival(subject, groups), (", ".join(map(str, types)), "probability"))

"""Signatures: how the chance that a system works depends on how many of its components do.

See Samaniego, "On Closure of the IFR Class Under Formation of Coherent Systems", and Coolen and
Coolen-Maturi, "Generalizing the Signature to Systems with Multiple Types of Components".
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction

from symrel.algebra.pair import Pair
from symrel.engine.fold import Fold
from symrel.engine.modules import tree_of
from symrel.engine.polynomials import Polynomials, state_counts
from symrel.errors import ModelError, TooLargeError, listing
from symrel.export.display import Table
from symrel.model.system import System
from symrel.quantities.requirements import require_coherent, require_static, with_named_units
from symrel.settings import current_limits


def _survival(system: System, types: list[list[str]]) -> dict[tuple[int, ...], Fraction]:
    sizes, limit = list(map(len, types)), current_limits().terms
    if math.prod(size + 1 for size in sizes) > 10 * limit or max(sizes) > 2_000:
        raise TooLargeError(f"a signature is limited to {10 * limit:,} rows and 2,000 components of a type")
    algebra = Polynomials(len(types), 10 * limit)
    pairs = {
        name: Pair.from_works(x) for x, names in zip(algebra.variables, types, strict=True) for name in names
    }
    counts = state_counts(Fold(algebra, tree_of(system), pairs.__getitem__).outcome(True), sizes)
    rows = itertools.product(*(range(size + 1) for size in sizes))
    return {row: Fraction(counts.get(row, 0), math.prod(map(math.comb, sizes, row))) for row in rows}


def _require_no_spares(system: System, what: str) -> None:
    if system.in_standby:
        raise ModelError(f"{what} takes every order of failures as equally likely, which a standby rules out")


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

    Args:
        system: A coherent system. Its laws are not used.

    >>> sr.signature(sr.parse("a & (b | c)"))
    (1/3, 2/3, 0)
    """
    subject = with_named_units(system, "the signature")
    require_static(subject, "the signature")
    require_coherent(subject, "the signature")
    _require_no_spares(subject, "the signature")
    if not tree_of(subject).components:
        raise ModelError("the signature is not defined for a system that always works or never does")
    works = list(_survival(subject, [list(subject.components)]).values())
    return Signature(before - after for before, after in itertools.pairwise(reversed(works)))


def survival_signature(
    system: System, types: Mapping[str, Iterable[str]]
) -> Table[tuple[int, ...], Fraction]:
    """For each count of working components of each type, the probability that the system works.

    Args:
        system: Any system. Its laws are not used.
        types: The components of each type, under a name for that type. Each is in exactly one.

    >>> table = sr.survival_signature(sr.parse("(a | b) & c"), {"pumps": ["a", "b"], "valves": ["c"]})
    >>> table[1, 1], table[2, 0]
    (Fraction(1, 1), Fraction(0, 1))
    """
    subject = with_named_units(system, "the survival signature")
    require_static(subject, "the survival signature")
    _require_no_spares(subject, "the survival signature")
    if not isinstance(types, Mapping) or not all(isinstance(names, Iterable) for names in types.values()):
        raise ModelError("types must map the name of each type to a list of its components")
    groups = [
        list(map(subject.component, [names] if isinstance(names, str) else names)) for names in types.values()
    ]
    uses = Counter(name for names in groups for name in names)
    if wrong := [name for name in subject.components if uses[name] != 1]:
        raise ModelError(f"every component must be in exactly one type; that fails for {listing(wrong)}")
    return Table(_survival(subject, groups), (", ".join(map(str, types)), "probability"))

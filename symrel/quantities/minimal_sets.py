"""Minimal path and cut sets, which follow from the structure alone."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from flint import fmpz_poly

from symrel.algebra.names import natural_key
from symrel.engine.cause_events import with_cause_events
from symrel.engine.minimal_sets import count_sets, list_sets
from symrel.engine.modules import ModuleTree, tree_of
from symrel.errors import ModelError, listing
from symrel.markup import html_lines, html_table
from symrel.model.system import System
from symrel.quantities.requirements import require_coherent, require_static, with_named_units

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

    def _heading(self) -> str:
        count = self.count()
        size = f"{count:,}" if count < 10**30 else f"about 10^{math.log10(count):.0f}"
        return f"{size} minimal {'cut' if self._cuts else 'path'} {'set' if count == 1 else 'sets'}"

    def _first_sets(self) -> list[list[str]]:
        return [sorted(names, key=natural_key) for names in itertools.islice(self, _SHOWN)]

    def __repr__(self) -> str:
        lines = [self._heading(), *(f"  {{{listing(names, 100)}}}" for names in self._first_sets())]
        if self.count() > _SHOWN:
            lines.append("  ...")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        heading = self._heading()
        if self.count() > _SHOWN:
            heading += f"; the first {_SHOWN}"
        rows = [(str(len(names)), listing(names, 100)) for names in self._first_sets()]
        return html_lines(heading) + (html_table(rows, ("size", "components")) if rows else "")


def structure_of_events(system: object, what: str) -> System:
    """The system over what its minimal sets are made of: its components, and the events of common causes."""
    subject = with_named_units(system, what)
    require_static(subject, what)
    if any(standby.switch != 1 for standby in subject.standbys):
        raise ModelError(f"{what} has no place for a switch-over that fails, since that is no component")
    return (
        with_cause_events(subject, subject.cause_groups, with_laws=False) if subject.cause_groups else subject
    )


def _minimal_sets(system: System, cuts: bool) -> MinimalSets:
    what = f"a minimal {'cut' if cuts else 'path'} set"
    subject = structure_of_events(system, what)
    require_coherent(subject, what)
    return MinimalSets(tree_of(subject), cuts)


def min_paths(system: System) -> MinimalSets:
    """The smallest sets of components whose working is enough for the system to work.

    Args:
        system: A coherent system.

    >>> sr.min_paths(sr.k_of_n(50, *sr.units("x", 100))).count()
    100891344545564193334812497256
    """
    return _minimal_sets(system, False)


def min_cuts(system: System) -> MinimalSets:
    """The smallest sets of components whose failure is enough to fail the system.

    Args:
        system: A coherent system.

    >>> sr.min_cuts(sr.parse("a & (b | c)"))
    2 minimal cut sets
      {a}
      {b, c}
    """
    return _minimal_sets(system, True)

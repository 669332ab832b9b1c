"""Selective assembly: all the components of a lot come from one of its groups.

See Ivanov, Bantkovskiy and Sinitskiy, "The influence of correlation on increasing the reliability of a
complex object".
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from symrel.algebra.program import Step
from symrel.algebra.record import Record
from symrel.errors import TooLargeError, listing
from symrel.laws.law import Law
from symrel.model.dependence import Dependence, Scenario

_MOST_SCENARIOS = 4096


@dataclass(frozen=True)
class SelectiveAssembly(Dependence):
    """Each of `lots` names components that have one mixture as their law. Lots draw independently."""

    lots: tuple[tuple[str, ...], ...]
    cause = "selective assembly"
    rank = 0

    @property
    def record(self) -> Record:
        return Record("selective_assembly", parts=tuple(Record("lot", components=lot) for lot in self.lots))

    def binds(self, each_name_is_one_unit: bool) -> bool:
        return not each_name_is_one_unit or any(len(lot) > 1 for lot in self.lots)

    def summary(self) -> str:
        return "assembled selectively"

    def step(self) -> Step:
        lots = "; ".join(listing(lot, 6) for lot in self.lots)
        return Step(
            f"Selective assembly takes the components of a lot ({lots}) from one group. Given the groups "
            "they are independent, so h is averaged over the groups, each weighted by its share."
        )

    def scenarios(self, laws: Mapping[str, Law]) -> Iterator[Scenario]:
        groups = [laws[lot[0]].groups for lot in self.lots]
        if math.prod(map(len, groups)) > _MOST_SCENARIOS:
            raise TooLargeError(
                f"the groups of the lots combine in more than {_MOST_SCENARIOS:,} ways; use fewer lots"
            )
        for choice in itertools.product(*groups):
            chosen = {name: law for lot, (_, law) in zip(self.lots, choice, strict=True) for name in lot}
            yield Scenario(tuple(share for share, _ in choice), {**laws, **chosen})

    def renamed(self, names: Mapping[str, tuple[str, ...]]) -> SelectiveAssembly:
        lots = (tuple(new for name in lot for new in names.get(name, (name,))) for lot in self.lots)
        return SelectiveAssembly(tuple(lots))

    def in_larger_system(self, other: SelectiveAssembly | None) -> SelectiveAssembly:
        """Two lots that share a component share its group too."""
        lots = list(other.lots) if other else []
        for lot in self.lots:
            touching = [known for known in lots if not set(lot).isdisjoint(known)]
            merged = tuple(dict.fromkeys(name for members in (*touching, lot) for name in members))
            lots = [known for known in lots if known not in touching] + [merged]
        return SelectiveAssembly(tuple(lots))

    def with_laws(self, new: Mapping[str, Law], laws: Mapping[str, Law]) -> SelectiveAssembly | None:
        """A component that is given a mixture joins a lot of that mixture: its own lot, if it can."""
        lots = [[name for name in lot if name not in new] for lot in self.lots]
        former = {name: number for number, lot in enumerate(self.lots) for name in lot}
        # A lot is found by its former number and its law, or, for a newcomer, by its law alone.
        open_lots: dict[tuple[int | None, Law], list[str]] = {}
        for number, lot in enumerate(lots):
            if lot:
                open_lots[number, laws[lot[0]]] = lot
                open_lots.setdefault((None, laws[lot[0]]), lot)
        for name, law in new.items():
            if law.groups:
                key = former.get(name), law
                if key not in open_lots:
                    open_lots[key] = []
                    lots.append(open_lots[key])
                    open_lots.setdefault((None, law), open_lots[key])
                open_lots[key].append(name)
        return SelectiveAssembly(tuple(tuple(lot) for lot in lots if lot)) if any(lots) else None

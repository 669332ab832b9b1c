"""How much each component matters.

The measures are defined in Rausand and Høyland, "System Reliability Theory", under component importance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import sympy

from symrel.domains.domain import Domain, Time, V
from symrel.domains.floats import FloatDomain
from symrel.domains.snapshot import snapshot
from symrel.errors import ModelError, unknown
from symrel.export.display import Table
from symrel.formula import Formula
from symrel.kernel.builder import KernelValue
from symrel.laws.exponential import Exponential
from symrel.model.query import Query
from symrel.model.system import System
from symrel.quantities.barlow_proschan import BarlowProschan
from symrel.quantities.component_measure import Caption, ComponentMeasure
from symrel.quantities.requirements import require_coherent, with_units_if_possible
from symrel.quantities.risks import FoldedRisks, Risks, SnapshotRisks, trusted

_SMALL_SYSTEM = 10  # Up to this many components, a fold for each costs less than a snapshot.
_SLOPE = r"\frac{\partial h}{\partial p_i}"


@dataclass(frozen=True)
class Measure:
    """A measure as `above` over `below`, or as `above` alone."""

    caption: Caption
    above: Callable[[Risks], Any]
    below: Callable[[Risks], Any] | None = None


def _risk(risks: Risks) -> Any:
    return risks.of_system()


MEASURES = {
    "birnbaum": Measure(Caption("Birnbaum importance", "B", "dh/dp_i", _SLOPE), lambda r: r.slope()),
    "structural": Measure(
        Caption("Structural importance", "S", "dh/dp_i at p = 1/2", _SLOPE + r"\Bigr|_{p = 1/2}"),
        lambda r: r.slope(),
    ),
    "improvement": Measure(
        Caption("Improvement potential", "IP", "h(1_i) - h", "h(1_i) - h"), lambda r: r.own() * r.slope()
    ),
    "criticality": Measure(
        Caption("Criticality importance", "C", "q_i * dh/dp_i / Q", r"\frac{q_i}{Q}\," + _SLOPE),
        lambda r: r.own() * r.slope(),
        _risk,
    ),
    "diagnosis": Measure(
        Caption("Diagnostic importance", "D", "q_i * Q(0_i) / Q", r"\frac{q_i\,Q(0_i)}{Q}"),
        lambda r: r.own() * r.if_failed(),
        _risk,
    ),
    "fussell_vesely": Measure(
        Caption(
            "Fussell-Vesely importance",
            "FV",
            "P(a minimal cut that holds i has failed) / Q",
            r"\frac{\Pr(\text{a minimal cut with } i \text{ fails})}{Q}",
        ),
        lambda r: r.of_its_cuts(),
        _risk,
    ),
    "raw": Measure(
        Caption("Risk achievement worth", "RAW", "Q(0_i) / Q", r"\frac{Q(0_i)}{Q}"),
        lambda r: r.if_failed(),
        _risk,
    ),
    "rrw": Measure(
        Caption("Risk reduction worth", "RRW", "Q / Q(1_i)", r"\frac{Q}{Q(1_i)}"),
        _risk,
        lambda r: r.if_working(),
    ),
}
MEASURE_NAMES = (*MEASURES, BarlowProschan.name)


class Importance(ComponentMeasure):
    """Any of the `MEASURES`. The query names which."""

    def __init__(self, query: Query) -> None:
        self.measure = MEASURES[query.quantity]
        self.caption = self.measure.caption
        super().__init__(query)

    def names(self) -> frozenset[str]:
        if self.query.quantity == "birnbaum" and not self.system.submodel:
            return self.names_of(set(self.relevant) - {self.component})
        return super().names()

    def _fraction(self, domain: Domain[V], time: Time) -> tuple[V, V | None]:
        risks = FoldedRisks(domain, self.system, self.component, time)
        return self.measure.above(risks), self.measure.below(risks) if self.measure.below else None

    def definition(self, domain: Domain[V], time: Time) -> V:
        above, below = self._fraction(domain, time)
        if below is None:
            return above
        if below != domain.number(0):
            return domain.ratio(above, below)
        # Only the risk reduction worth divides by something else than Q, and it may be infinite.
        if self.measure.below is _risk or above == domain.number(0):
            raise ModelError(f"{self.title} divides by the system's unreliability, which is 0")
        return domain.value(sympy.oo)

    def stable_form(self, floats: FloatDomain, time: KernelValue) -> KernelValue:
        shared = self._from_snapshot()
        return self.definition(floats, time) if math.isnan(shared) else floats.builder.number(shared)

    def _from_snapshot(self) -> float:
        """In a large system of plain numbers, one backward pass serves every component; else NaN."""
        large = len(self.system.components) > _SMALL_SYSTEM and not self.system.submodel
        if self.query.names or not (large and self.tree.coherent and self.component in self.tree.places):
            return math.nan
        found = self.system.recall(("snapshot", self.time), lambda: snapshot(self.system, self.time))
        if found is None:
            return math.nan
        risks = SnapshotRisks(found, self.component)
        above = trusted(self.measure.above(risks))
        return above / self.measure.below(risks) if self.measure.below else above


def importance(system: System, measure: str = "birnbaum", *, steady: bool = False) -> Table[str, Formula]:
    """A formula for each component; docs/quantities.md defines the measures.

    Args:
        system: A system of independent components.
        measure: One of birnbaum, structural, improvement, criticality, diagnosis, fussell_vesely, raw, rrw
            and barlow_proschan.
        steady: With repair, the measures are of the availability: in the long run, or else at `t`.

    >>> sr.importance(sr.parse("a & (b | c)"), "structural")
    component  structural
    a          3/4
    b          1/4
    c          1/4
    """
    key = measure.lower().replace("-", "_") if isinstance(measure, str) else None
    if key is None or key not in MEASURE_NAMES:
        raise ModelError(unknown("importance measure", measure, MEASURE_NAMES))
    subject = with_units_if_possible(system)
    kind = Importance if key in MEASURES else BarlowProschan
    if key == "structural":
        subject = subject.symbolic().given(sympy.S.Half)
    if kind is BarlowProschan and not subject.laws:
        note = "No laws were given, so all components are taken to have one continuous law."
        subject = replace(subject.given(Exponential(rate=1)), notes=(*subject.notes, note))
    if key == "fussell_vesely":
        require_coherent(subject, MEASURES[key].caption.title)
    query = Query.about(key, subject, over_time=kind.varies_with_time, steady=steady)
    formulas = {name: Formula(kind(replace(query, components=(name,)))) for name in subject.components}
    return Table(formulas, ("component", key))

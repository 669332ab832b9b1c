"""What a script records about its paper. Text may hold $LaTeX$ and `literal text`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import symrel as sr

# Far above what any search here needs, so that the report does not depend on the machine's speed.
_TIME_LIMIT = 600


@dataclass(frozen=True)
class Case:
    """A derived formula, and the verdict on the printed one if there is one."""

    formula: sr.Formula
    lhs: str
    verification: sr.Verdict
    verdict: sr.Verdict | None
    function: str | None
    system: str


def case(
    formula: sr.Formula,
    lhs: str,
    printed: object = None,
    *,
    where: Mapping[str, object] | None = None,
    function: str | None = None,
    system: str = "",
    repair: bool = True,
) -> Case:
    """Verify a formula and check the printed one.

    Args:
        formula: The derived formula.
        lhs: Its left side, in LaTeX.
        printed: The paper's formula, if it has one.
        where: What the paper's own symbols mean, as for `sr.check`.
        function: Its name in formulas.py; left out, it is not exported.
        system: The structure's name, where a finding has several.
        repair: Whether to search for the typos of a printed formula that is wrong.
    """
    verification = formula.verify()
    if not verification:
        raise sr.SymrelError(f"the derivation of {lhs} fails its verification: {verification}")
    time_limit = _TIME_LIMIT if repair else 0
    verdict = None if printed is None else sr.check(printed, formula, where=where, time_limit=time_limit)
    return Case(formula, lhs, verification, verdict, function, system)


def prove(notation: object, formula: sr.Formula, where: Mapping[str, object] | None = None) -> None:
    """A statement of the report may stand only if it is the derived formula in other notation."""
    verdict = sr.check(notation, formula, where=where, time_limit=0)
    if not (verdict.holds and verdict.method == "proof"):
        raise sr.SymrelError(f"{notation} is not proved equal to the derived formula: {verdict}")


@dataclass(frozen=True)
class Finding:
    """One formula of a paper. One that depends on the structure has a case for each of several.

    `general` is then the printed form and the right one for any structure, and `correction` their difference.
    `scope` says where a formula holds that has no typo and yet does not hold everywhere.
    """

    number: str
    title: str
    cases: Sequence[Case]
    remark: str = ""
    general: tuple[str, str] | None = None
    correction: str = ""
    scope: str = ""

    @property
    def refuted(self) -> list[Case]:
        return [case for case in self.cases if case.verdict is not None and not case.verdict.holds]


@dataclass(frozen=True)
class Number:
    """A worked number of a paper."""

    inputs: str
    verdict: sr.ValueVerdict


@dataclass(frozen=True)
class Example:
    number: str
    numbers: Sequence[Number]
    remark: str = ""
    correction: str = ""


@dataclass(frozen=True)
class Note:
    """Text, and a table of computed values whose first row is its heading."""

    title: str
    text: str
    table: Sequence[Sequence[str]] = ()


@dataclass
class Paper:
    author: str
    title: str
    source: str
    introduction: str
    items: list[Finding | Example | Note] = field(default_factory=list)

    def finding(self, number: str, title: str, *cases: Case, **details: Any) -> None:
        self.items.append(Finding(number, title, cases, **details))

    def note(self, title: str, text: str, heading: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.items.append(Note(title, text, [heading, *rows]))


def figure(formula: sr.Formula, **values: object) -> str:
    """A value for the report, to six decimals."""
    return f"{float(formula.subs(values)):.6f}".rstrip("0").rstrip(".")


BRIDGE = sr.from_paths([["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]])

"""What a script records about its paper. Text may hold $LaTeX$ and `literal text`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy

import symrel as sr

from .blocks import Block
from .markup import PAGE_WIDTH, Equation

# Far above what any search here needs, so that the report does not depend on the machine's speed.
_TIME_LIMIT = 600
_EQUATION_WIDTH = PAGE_WIDTH - 50  # The rest is for the tag.


@dataclass(frozen=True)
class Case:
    """A derived formula, and the verdict on the printed one if there is one."""

    formula: sr.Formula
    lhs: str
    verification: sr.Verdict
    verdict: sr.Verdict | None
    function: str | None
    system: str
    printed: object

    @property
    def judgement(self) -> sr.Verdict:
        """The verdict, where the script has given a printed formula."""
        assert self.verdict is not None
        return self.verdict

    def counterexample(self) -> tuple[str, str, str]:
        """A point at which the printed formula fails, its value there, and the right value."""
        found = self.judgement.as_dict()["counterexample"]
        return _point(found["point"] | found["others"]), found["claimed"], found["correct"]

    def refutation(self) -> str:
        point, printed, right = self.counterexample()
        text = f"At {point} the printed formula gives {printed}, and the right value is {right}."
        special = " or ".join(f"${condition}$" for condition in self.judgement.special_cases)
        return f"{text} It does hold when {special}." if special else text


def _point(values: Mapping[str, str]) -> str:
    """Parameters of one letter that have one value are chained: a_1 = a_2 = 1."""
    alike: dict[tuple[str, str], list[str]] = {}
    for name, value in values.items():
        symbol = re.sub("^d", r"\\Delta ", sympy.latex(sympy.Symbol(name)))
        alike.setdefault((name.partition("_")[0], value), []).append(symbol)
    return ", ".join(f"${' = '.join(symbols)} = {value}$" for (_, value), symbols in alike.items())


def equation(formula: sr.Formula, lhs: str, tag: str = "") -> Equation:
    return Equation(formula.latex(lhs=lhs, width=_EQUATION_WIDTH), tag)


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
    return Case(formula, lhs, verification, verdict, function, system, printed)


def prove(notation: object, formula: sr.Formula, where: Mapping[str, object] | None = None) -> None:
    """A statement of the report may stand only if it is the derived formula in other notation."""
    verdict = sr.check(notation, formula, where=where, time_limit=0)
    if not (verdict.holds and verdict.method == "proof"):
        raise sr.SymrelError(f"{notation} is not proved equal to the derived formula: {verdict}")


@dataclass(frozen=True)
class Finding:
    """One formula of a paper. One that depends on the structure has a case for each of several.

    `correction` says in a few words what must change. `scope` says where a formula holds that has no typo and
    yet does not hold everywhere.
    """

    number: str
    title: str
    cases: Sequence[Case]
    correction: str = ""
    scope: str = ""

    def __post_init__(self) -> None:
        # The prose around a formula takes it for right, unless the script gives a correction.
        if bool(self.refuted) != bool(self.correction):
            raise sr.SymrelError(f"the report's text does not agree with the verdict on {self.number}")

    @property
    def refuted(self) -> list[Case]:
        return [case for case in self.cases if case.verdict is not None and not case.verdict.holds]

    @property
    def status(self) -> str:
        if not self.refuted:
            return "derived" if self.cases[0].verdict is None else "right"
        if self.scope:
            return f"right for {self.scope} only"
        if len(self.refuted) < len(self.cases):
            return "wrong for " + ", ".join(case.system for case in self.refuted)
        return "wrong"


@dataclass(frozen=True)
class Example:
    """The worked numbers of one example."""

    number: str
    verdicts: Sequence[sr.ValueVerdict]
    correction: str = ""

    @property
    def status(self) -> str:
        statuses = dict.fromkeys(verdict.status for verdict in self.verdicts)
        return ", ".join(statuses).replace("wrong", "wrong input")


@dataclass
class Paper:
    """The checks of one paper, and the text about them.

    Attributes:
        items: The checks, in the paper's order.
        remarks: What the report's first page says of it, besides the table of corrections.
        sections: The text under each heading.
    """

    author: str
    title: str
    source: str
    introduction: str
    items: list[Finding | Example] = field(default_factory=list)
    remarks: list[Block] = field(default_factory=list)
    sections: dict[str, list[Block]] = field(default_factory=dict)

    @property
    def findings(self) -> list[Finding]:
        return [item for item in self.items if isinstance(item, Finding)]

    def finding(self, number: str, title: str, *cases: Case, correction: str = "", scope: str = "") -> None:
        self.items.append(Finding(number, title, cases, correction, scope))

    def cases(self, number: str) -> list[Case]:
        return [case for finding in self.findings if finding.number == number for case in finding.cases]

    def derived(self, number: str) -> Equation:
        (only,) = self.cases(number)
        return equation(only.formula, only.lhs, _tag(number))

    def printed(self, number: str) -> list[Equation]:
        """The paper's own forms, for those that are right."""
        return [Equation(f"{x.lhs} = {x.printed}", _tag(number)) for x in self.cases(number)]

    def write(self, heading: str, *blocks: Block) -> None:
        self.sections.setdefault(heading, []).extend(blocks)


def _tag(number: str) -> str:
    """A formula that its paper does not number has a name here, and no tag."""
    return number if number.endswith(")") else ""


def six_decimals(formula: sr.Formula, **values: object) -> str:
    return f"{float(formula.subs(values)):.6f}"


BRIDGE = sr.from_paths([["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]])
BEYOND = "beyond the paper"  # It stands in place of a number.

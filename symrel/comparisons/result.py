"""The outcome of comparing two formulas."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import sympy
from sympy import Expr

from symrel.export.text import expression_text
from symrel.formula import Formula
from symrel.markup import html_lines
from symrel.verify.verdict import Method

Relation = Literal[">=", "<=", "=", "crosses"]
BY_SIGN: dict[int, Relation] = {1: ">=", -1: "<=", 0: "="}
_IN_WORDS = {
    ">=": "the first is never below the second",
    "<=": "the first is never above the second",
    "=": "the two are equal",
    "crosses": "they cross",
}


class Finding(NamedTuple):
    """What one method found. The fields are those of Comparison."""

    relation: Relation
    method: Method
    detail: str
    parameter: str | None = None
    crossings: tuple[Expr, ...] = ()


@dataclass(frozen=True, repr=False)
class Comparison:
    """How one formula lies against another, over all the values that their conditions allow.

    Attributes:
        relation: ">=", "<=", "=" or "crosses".
        method: "proof"; "numeric" for two numbers; or "sampled", which can miss a narrow crossing.
        detail: How it is known, in words.
        parameter: The name of the one whose values `crossings` holds.
        crossings: Where the difference changes its sign, as SymPy numbers or formulas, in rising order. It is
            empty if the two cross along a surface that has no closed form.
        difference: The first formula less the second. Its conditions are those of the comparison.

    >>> voter, part = sr.k_of_n(2, "a", "b", "c").given("p"), sr.series("a").given("p")
    >>> found = sr.compare(sr.reliability(voter), sr.reliability(part))
    >>> found.relation, found.parameter, found.crossings, found.method
    ('crosses', 'p', (1/2,), 'proof')
    """

    relation: Relation
    method: Method
    detail: str
    parameter: str | None
    crossings: tuple[Expr, ...]
    difference: Formula

    def _crossings_as_text(self) -> list[str]:
        return [
            str(x) if x.is_Float else expression_text(x, self.difference._notation.decimal)
            for x in _rounded(self.crossings)
        ]

    def __repr__(self) -> str:
        places = " and at ".join(f"{self.parameter} = {text}" for text in self._crossings_as_text())
        return f"{_IN_WORDS[self.relation]}{places and f' at {places}'} ({self.method}): {self.detail}"

    def _repr_html_(self) -> str:
        return html_lines(repr(self))

    def as_dict(self) -> dict[str, Any]:
        """The comparison in the types of JSON."""
        return {
            "relation": self.relation,
            "method": self.method,
            "detail": self.detail,
            "parameter": self.parameter,
            "crossings": list(map(str, self.crossings)),
            "conditions": list(map(str, self.difference.conditions)),
        }


def _rounded(crossings: tuple[Expr, ...]) -> list[Expr]:
    """To 12 digits, unless that would make two of them look alike."""
    short = [x.xreplace({f: sympy.Float(f, 12) for f in x.atoms(sympy.Float)}) for x in crossings]
    return short if len(set(map(str, short))) == len(short) else list(crossings)

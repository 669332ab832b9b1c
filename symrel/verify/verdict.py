"""The outcome of verifying a formula or checking a claim."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import mpmath
import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.notation import Notation, shown
from symrel.algebra.program import Program
from symrel.errors import listing
from symrel.markup import html_lines, html_math
from symrel.settings import current_limits

Method = Literal["proof", "numeric", "sampled"]
_MOST_DIGITS_SHOWN = 2_000


def number_text(value: Expr, digits: int) -> str:
    """A computed value for a message."""
    value = sympy.sympify(value, strict=True)
    if value is sympy.nan:
        return "no value"
    if not (value.is_number and value.is_finite and value.is_real):
        return str(value)
    number = value._to_mpmath(4 * digits + 20)
    if number and abs(mpmath.mag(number)) > 10**15:
        return "an enormous number" if mpmath.mag(number) > 0 else "almost 0"
    return str(mpmath.nstr(number, digits)).removesuffix(".0").replace(".0e", "e")


@dataclass(frozen=True, repr=False)
class Counterexample(Mapping[str, Expr]):
    """A point at which a claim fails. It reads as a mapping, so `formula.subs(counterexample)` works.

    `claimed` is NaN where the claim has no value. `others` holds the values given to symbols of the claim
    that the formula does not have.

    >>> f = sr.reliability(sr.parse("a | b").given("p"))
    >>> point = sr.check("2*p", f).counterexample
    >>> point
    at p = 0.5 the claim gives 1, and the right value is 0.75
    >>> float(f.subs(point))
    0.75
    """

    point: dict[str, Expr]
    claimed: Expr
    correct: Expr
    others: dict[str, Expr] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Expr:
        return self.point[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.point)

    def __len__(self) -> int:
        return len(self.point)

    def __bool__(self) -> bool:
        """True even for a formula without parameters, where the mapping is empty."""
        return True

    def _values(self) -> tuple[str, str]:
        """Both values, with enough digits to show that they differ."""
        digits = 6
        while digits < _MOST_DIGITS_SHOWN and any(
            number_text(self.claimed, n) == number_text(self.correct, n) for n in (digits - 1, digits)
        ):
            digits += 1 + digits // 20
        return number_text(self.claimed, digits), number_text(self.correct, digits)

    def __repr__(self) -> str:
        values = [f"{name} = {shown(sympy.S(x))}" for name, x in (self.point | self.others).items()]
        claimed, correct = self._values()
        place = f"at {listing(values, 12)} " if values else ""
        return f"{place}the claim gives {claimed}, and the right value is {correct}"

    def as_dict(self) -> dict[str, Any]:
        """For JSON. Numbers are text, since a float may be too coarse to show the difference."""
        claimed, correct = self._values()
        point, others = ({name: _exact(x) for name, x in part.items()} for part in (self.point, self.others))
        return {"point": point, "claimed": claimed, "correct": correct, "others": others}


def _exact(value: Expr) -> str:
    """The value as a decimal if that is exact, and otherwise as a fraction."""
    text = shown(sympy.S(value))
    return text if "." in text and sympy.Rational(text) == value else str(value)


@dataclass(frozen=True, repr=False)
class Repair:
    r"""One way to make a claim right, checked in full.

    `edits` has a sentence for each change. `text` and `latex` are the repaired claim in the writer's own
    order; `marked` is the claim as it was, in LaTeX, with the typos boxed.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> repair = sr.check("3p^2 + 2p^3", f).repairs[0]
    >>> repair.description
    'change the sign before 2*p^3 to -'
    >>> repair.text
    '3*p^2 - 2*p^3'
    """

    edits: tuple[str, ...]
    text: str
    latex: str
    marked: str
    _program: Program
    _notation: Notation

    @property
    def description(self) -> str:
        return "; ".join(self.edits)

    @cached_property
    def expr(self) -> Expr:
        """The repaired claim in SymPy, in the formula's parameters."""
        return self._notation.restore(safe.plain(self._program.inline(current_limits().terms)))

    def __repr__(self) -> str:
        return self.description

    def _repr_html_(self) -> str:
        return html_lines(self.description) + html_math(self.marked) + html_math(self.latex)

    def as_dict(self) -> dict[str, Any]:
        """For JSON."""
        texts = {"formula": self.text, "latex": self.latex, "marked": self.marked}
        return {"description": self.description, "edits": list(self.edits), **texts}


def repair_lines(repairs: Iterable[object]) -> list[str]:
    return [f"{'or' if index else 'repair'}: {repair}" for index, repair in enumerate(repairs)]


@dataclass(frozen=True, repr=False)
class Verdict:
    """Whether a formula or a claim is right, and how that is known. It is true when it holds.

    `method` is "proof" (an exact identity), "numeric" (values at high precision) or "sampled" (too large
    for either). A refuted claim has a `counterexample`, the `special_cases` in which it is right all the
    same, and its `repairs`: alternatives, the likeliest first, each of which is enough. When there is none,
    `differences` lists the terms that differ. `latex` is the claim as it was read.

    >>> f = sr.reliability(sr.parse("a | b"))
    >>> sr.check("p_a + p_b - p_a p_b", f)
    holds (proof): the difference reduces to zero
    >>> verdict = sr.check("p_a + p_b - p_a p_a", f)
    >>> bool(verdict), verdict.special_cases
    (False, ('p_a = p_b',))
    """

    holds: bool
    method: Method
    detail: str
    counterexample: Counterexample | None = None
    repairs: tuple[Repair, ...] = ()
    special_cases: tuple[str, ...] = ()
    differences: tuple[str, ...] = ()
    latex: str = ""

    def __bool__(self) -> bool:
        return self.holds

    def _lines(self) -> list[str]:
        lines = [f"{'holds' if self.holds else 'refuted'} ({self.method}): {self.detail}"]
        if self.counterexample is not None:
            lines.append(f"counterexample: {self.counterexample}")
        if self.special_cases:
            lines.append("it does hold when " + ", or when ".join(self.special_cases))
        return [*lines, *repair_lines(self.repairs), *self.differences]

    def __repr__(self) -> str:
        return "\n  ".join(self._lines())

    def _repr_html_(self) -> str:
        lines = html_lines(*self._lines())
        if not self.repairs:
            return f"{lines}<div>As read:</div>{html_math(self.latex)}" if self.latex else lines
        best = self.repairs[0]
        typos = f"<div>As given, with what to change in boxes:</div>{html_math(best.marked)}"
        return f"{lines}{typos}<div>Repaired:</div>{html_math(best.latex)}"

    def as_dict(self) -> dict[str, Any]:
        """The verdict in the types of JSON."""
        return {
            "holds": self.holds,
            "method": self.method,
            "detail": self.detail,
            "counterexample": None if self.counterexample is None else self.counterexample.as_dict(),
            "special_cases": list(self.special_cases),
            "repairs": [repair.as_dict() for repair in self.repairs],
            "differences": list(self.differences),
        }

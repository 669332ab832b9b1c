"""A printed number, judged to its printed digits."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import sympy
from sympy import Expr, Rational

from symrel.algebra import safe
from symrel.algebra.conditions import Condition, Point
from symrel.algebra.notation import decimal_text, shown
from symrel.algebra.program import Program
from symrel.claims.points import value_at
from symrel.claims.slips import digit_slips
from symrel.errors import ModelError, ParseError
from symrel.export.text import expression_text
from symrel.markup import html_lines
from symrel.syntax.interpreter import exact_decimal
from symrel.verify.verdict import number_text

Status = Literal["right", "off in the last digit", "wrong"]
_SIGNS = str.maketrans("−–,⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "--.0123456789-+", "${}\\ \t\n\u00a0\u2009\u202f")
_PRINTED = re.compile(
    r"(?P<digits>[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))"
    r"(?:(?:[eE]|(?:[*·⋅×x]|cdot|times)10(?:\^|\*\*)?)\(?(?P<exponent>[-+]?[0-9]{1,3})\)?)?(?P<percent>%?)"
)
_LONGEST = 200
_LOOKALIKES = ("38", "17", "56", "68", "08", "06", "09", "49", "27")
_MOST_INPUTS, _MOST_REPAIRS = 40, 10


@dataclass(frozen=True, repr=False)
class ValueRepair:
    """A change to one input that gives the printed number: `parameter` = `value` gives `computed`."""

    description: str
    parameter: str
    value: Expr
    computed: Expr

    def __repr__(self) -> str:
        return self.description

    def as_dict(self) -> dict[str, Any]:
        """For JSON."""
        return {"description": self.description, "parameter": self.parameter, "value": shown(self.value)}


@dataclass(frozen=True, repr=False)
class ValueVerdict:
    """Whether a printed number is right. It is true when `status` is "right".

    `computed` is None when the inputs break the formula's conditions.

    >>> f = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    >>> sr.check_value("0.98", f, {"p": 0.9}).status
    'off in the last digit'
    """

    status: Status
    printed: str
    computed: Expr | None
    detail: str
    repairs: tuple[ValueRepair, ...] = ()

    @property
    def holds(self) -> bool:
        return self.status == "right"

    def __bool__(self) -> bool:
        return self.holds

    def _lines(self) -> list[str]:
        repairs = (f"{'or' if index else 'repair'}: {repair}" for index, repair in enumerate(self.repairs))
        return [f"{self.status}: {self.detail}", *repairs]

    def __repr__(self) -> str:
        return "\n  ".join(self._lines())

    def _repr_html_(self) -> str:
        return html_lines(*self._lines())

    def as_dict(self) -> dict[str, Any]:
        """The verdict in the types of JSON."""
        return {
            "holds": self.holds,
            "status": self.status,
            "printed": self.printed,
            "computed": None if self.computed is None else number_text(self.computed, 17),
            "detail": self.detail,
            "repairs": [repair.as_dict() for repair in self.repairs],
        }


@dataclass(frozen=True)
class Printed:
    """`unit` is the worth of the last digit, and `digits` how many are significant."""

    text: str
    value: Expr
    unit: Expr
    digits: int

    @classmethod
    def read(cls, printed: object) -> Printed:
        if isinstance(printed, bool) or not isinstance(printed, str | numbers.Real | Decimal):
            raise ModelError(f"the printed number must be text such as '1.18', not {type(printed).__name__}")
        source = str(printed)
        match = _PRINTED.fullmatch(source[: _LONGEST + 1].replace("\\,", "").translate(_SIGNS))
        if not match or len(source) > _LONGEST:
            raise ParseError.at("expected one number, such as 1.18, 1,18, 2.5e-7 or 85%", source, 0)
        text = match["digits"] + (f"e{match['exponent']}" if match["exponent"] else "") + match["percent"]
        places = (
            len(match["digits"].partition(".")[2]) + 2 * len(match["percent"]) - int(match["exponent"] or 0)
        )
        digits = len(re.sub("[^0-9]", "", match["digits"]).lstrip("0"))
        return cls(text, exact_decimal(text), Rational(10) ** -places, digits)

    def distance(self, computed: Expr) -> Expr:
        """In units of the last digit."""
        if not computed.is_finite or abs(computed) > 10**2000:
            return sympy.oo
        return abs(computed - self.value) / self.unit

    def status(self, computed: Expr) -> Status:
        distance = self.distance(computed) - Rational(1, 10**12)  # a tie may be rounded either way
        return "right" if distance <= 0.5 else "off in the last digit" if distance < 1.5 else "wrong"


class ValueJudge:
    """`point` has a value for each parameter of the formula."""

    def __init__(
        self, printed: Printed, formula: Program, conditions: Sequence[Condition], point: Point
    ) -> None:
        self.printed, self.formula, self.point = printed, formula, point
        self.conditions = [c for c in conditions if all(s.name in point for s in c.expr.free_symbols)]

    def _breach(self, point: Point) -> str:
        values = {sympy.Symbol(name): value for name, value in point.items()}
        for condition in self.conditions:
            if not condition.holds(values):
                value = shown(safe.substitute(condition.expr, values))
                return f"{expression_text(condition.expr)} must {condition.range.phrase}, not {value}"
        return ""

    def _value(self, point: Point) -> Expr:
        return value_at(self.formula, point, self.printed.digits + 16)

    def _shown(self, computed: Expr) -> str:
        return number_text(computed, max(6, self.printed.digits + 3))

    def verdict(self, typed: Mapping[str, str]) -> ValueVerdict:
        """`typed` has the inputs that were given as text, whose trailing zeros may matter."""
        printed = self.printed
        if breach := self._breach(self.point):
            return ValueVerdict("wrong", printed.text, None, breach, self._repairs(typed))
        computed = self._value(self.point)
        status = printed.status(computed)
        detail = f"printed {printed.text}, computed {self._shown(computed)}"
        return ValueVerdict(
            status, printed.text, computed, detail, self._repairs(typed) if status == "wrong" else ()
        )

    def _repairs(self, typed: Mapping[str, str]) -> tuple[ValueRepair, ...]:
        found: list[tuple[int, Expr, int, ValueRepair]] = []
        for name in [name for name in self.point if name in self.formula.names][:_MOST_INPUTS]:
            for rank, kind, value in _changes(self.point[name], typed.get(name)):
                point = self.point | {name: value}
                if not self._breach(point) and self.printed.status(computed := self._value(point)) == "right":
                    change = f"{name} = {shown(value)} for {shown(self.point[name])} ({kind})"
                    repair = ValueRepair(f"{change} gives {self._shown(computed)}", name, value, computed)
                    found.append((rank, self.printed.distance(computed), len(found), repair))
        return tuple(repair for *_, repair in sorted(found)[:_MOST_REPAIRS])


def _changes(value: Expr, typed: str | None) -> Iterator[tuple[int, str, Expr]]:
    """The values for which `value` may be a slip, each with a rank and the kind of slip."""
    text = (
        typed
        if typed and re.fullmatch(r"[0-9]+\.?[0-9]*", typed)
        else value.is_Rational and decimal_text(abs(value))
    )
    if not text:
        return
    sign, seen = -1 if value < 0 else 1, {value}
    options = [
        (abs(shift) - 1, "the decimal point", value * Rational(10) ** shift)
        for shift in (-1, 1, -2, 2, -3, 3)
    ]
    for new in digit_slips(text):
        changed = sorted({c for pair in zip(text, new, strict=False) if pair[0] != pair[1] for c in pair})
        swapped = sorted(new) == sorted(text)
        rank = 0 if "".join(changed) in _LOOKALIKES or swapped else 1
        options.append((rank, "two digits swapped" if swapped else "one digit", sign * exact_decimal(new)))
    if "e" not in text:
        shorter = (text[:i] + text[i + 1 :] for i, c in enumerate(text[:14]) if c.isdigit())
        options += [(1, "a digit too many", sign * exact_decimal(new)) for new in shorter if new.strip(".")]
        doubled = (text[: i + 1] + text[i:] for i, c in enumerate(text[:14]) if c.isdigit())
        options += [(1, "a repeated digit lost", sign * exact_decimal(new)) for new in doubled]
    for option in [*options, (2, "the sign", -value), (2, "its complement", 1 - value)]:
        if option[2] not in seen:
            seen.add(option[2])
            yield option

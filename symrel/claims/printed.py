"""A printed number, judged to its printed digits."""

import numbers
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import sympy
from sympy import Expr, Rational

from symrel.algebra import safe
from symrel.algebra.conditions import Point
from symrel.algebra.names import parameter_order
from symrel.algebra.notation import decimal_text, shown
from symrel.claims.reference import value_at
from symrel.claims.slips import digit_slips
from symrel.claims.vocabulary import Vocabulary
from symrel.errors import ModelError, ParseError, listing, unknown
from symrel.export.text import expression_text
from symrel.formula import Formula
from symrel.markup import html_lines
from symrel.syntax.interpreter import exact_decimal
from symrel.syntax.values import ValueReader
from symrel.verify.verdict import number_text, repair_lines

Status = Literal["right", "off in the last digit", "wrong"]
_TO_PLAIN = str.maketrans("−–,⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "--.0123456789-+", "${}\\ \t\n\u00a0\u2009\u202f")
_NUMBER = re.compile(
    r"(?P<digits>[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))"
    r"(?:(?:[eE]|(?:[*·⋅×x]|cdot|times)10(?:\^|\*\*)?)\(?(?P<exponent>[-+]?[0-9]{1,3})\)?)?(?P<percent>%?)"
)
_DIGITS_THAT_LOOK_ALIKE = [set(pair) for pair in ("38", "17", "56", "68", "08", "06", "09", "49", "27")]
_LONGEST_TEXT, _MOST_INPUTS, _MOST_REPAIRS, _MOST_PLACES = 200, 40, 10, 14
_GUARD_DIGITS, _TIE_SLACK, _ENORMOUS = 16, Rational(1, 10**12), sympy.Float("1e2000")
_LIKELY, _POSSIBLE, _UNLIKELY = range(3)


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
        return [f"{self.status}: {self.detail}", *repair_lines(self.repairs)]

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


class PrintedNumber:
    """A number as it stands in a paper, such as 1,18 or 2.5·10⁻⁷.

    Attributes:
        text: The number in plain text, with its trailing zeros.
        unit: The worth of its last digit.
        digits: How many of its digits are significant.
    """

    def __init__(self, printed: object) -> None:
        if isinstance(printed, bool) or not isinstance(printed, str | numbers.Real | Decimal):
            raise ModelError(f"the printed number must be text such as '1.18', not {type(printed).__name__}")
        source = str(printed)
        match = _NUMBER.fullmatch(source[:_LONGEST_TEXT].replace("\\,", "").translate(_TO_PLAIN))
        if not match or len(source) > _LONGEST_TEXT:
            raise ParseError.at("expected one number, such as 1.18, 1,18, 2.5e-7 or 85%", source, 0)
        digits, exponent, percent = match.groups()
        self.text = f"{digits}e{exponent}{percent}" if exponent else digits + percent
        self.value = exact_decimal(self.text)
        places = len(digits.partition(".")[2]) - int(exponent or 0)
        self.unit = Rational(10) ** -places / (100 if percent else 1)
        self.digits = len(re.sub("[^0-9]", "", digits).lstrip("0"))

    def distance(self, computed: Expr) -> Expr:
        """In units of the last digit."""
        if not computed.is_finite or abs(computed) > _ENORMOUS:
            return sympy.oo
        return abs(computed - self.value) / self.unit

    def status(self, computed: Expr) -> Status:
        """A tie may have been rounded either way, so the distance is given a little slack."""
        distance = self.distance(computed) - _TIE_SLACK
        if distance <= 0.5:
            return "right"
        return "off in the last digit" if distance < 1.5 else "wrong"


class ValueJudge:
    """Holds a printed number against a formula at the given values of its parameters.

    Attributes:
        point: The exact value of each parameter.
        typed: The text of those that were given as text, whose trailing zeros may matter.
    """

    def __init__(self, printed: PrintedNumber, formula: Formula, values: Mapping[object, object]) -> None:
        self.printed, self.program, self.conditions = printed, formula._program, formula._written_conditions
        self.digits_shown = max(6, printed.digits + 3)
        self.point: Point = {}
        self.typed: dict[str, str] = {}
        vocabulary = Vocabulary(formula._query.names)
        for key, value in values.items():
            spelling = str(getattr(key, "name", key))
            if len(names := vocabulary.matches(spelling)) != 1:
                raise ModelError(unknown("parameter", spelling, vocabulary.names))
            self._read_input(names[0], value)
        if missing := parameter_order(self.program.names - self.point.keys()):
            raise ModelError(f"values has no number for {listing(missing)}")

    def _read_input(self, name: str, value: object) -> None:
        if name in self.point:
            raise ModelError(f"the parameter {name!r} is given twice")
        if isinstance(value, str):
            value = self.typed[name] = re.sub(r"^([-+]?[0-9]+),([0-9]+)$", r"\1.\2", value.strip())
        self.point[name] = ValueReader().read(value, f"the value of {name}")
        if self.point[name].free_symbols:
            raise ModelError(f"the value of {name} must be a number, not {value}")

    def _broken_condition(self, point: Point) -> str | None:
        values = {sympy.Symbol(name): value for name, value in point.items()}
        for condition in self.conditions:
            if condition.expr.free_symbols <= values.keys() and not condition.holds(values):
                value = shown(safe.substitute(condition.expr, values))
                return f"{expression_text(condition.expr)} must {condition.range.phrase}, not {value}"
        return None

    def _value(self, point: Point) -> Expr:
        return value_at(self.program, point, self.printed.digits + _GUARD_DIGITS)

    def verdict(self) -> ValueVerdict:
        if complaint := self._broken_condition(self.point):
            return ValueVerdict("wrong", self.printed.text, None, complaint, self._repairs())
        computed = self._value(self.point)
        status = self.printed.status(computed)
        detail = f"printed {self.printed.text}, computed {number_text(computed, self.digits_shown)}"
        repairs = self._repairs() if status == "wrong" else ()
        return ValueVerdict(status, self.printed.text, computed, detail, repairs)

    def _repairs(self) -> tuple[ValueRepair, ...]:
        """The slips in one input that would give the number: the likeliest first, then the closest."""
        ranks: dict[ValueRepair, tuple[int, Expr]] = {}
        for name in [name for name in self.point if name in self.program.names][:_MOST_INPUTS]:
            given, tried = self.point[name], {self.point[name]}
            for rank, slip, value in _input_slips(given, self.typed.get(name, "")):
                point = self.point | {name: value}
                if value in tried or self._broken_condition(point):
                    continue
                tried.add(value)
                if self.printed.status(computed := self._value(point)) == "right":
                    result = number_text(computed, self.digits_shown)
                    sentence = f"{name} = {shown(value)} for {shown(given)} ({slip}) gives {result}"
                    repair = ValueRepair(sentence, name, value, computed)
                    ranks[repair] = rank, self.printed.distance(computed)
        return tuple(sorted(ranks, key=lambda repair: ranks[repair])[:_MOST_REPAIRS])


def _input_slips(value: Expr, typed: str) -> Iterator[tuple[int, str, Expr]]:
    """What may have been meant by a decimal input: how unlikely the slip is, its name, and the value."""
    text = typed if re.fullmatch(r"[0-9]+\.?[0-9]*", typed) else None
    if not text and value.is_Rational:
        text = decimal_text(abs(value))
    if not text:
        return
    sign = -1 if value < 0 else 1
    for rank, factor in ((_LIKELY, 10), (_POSSIBLE, 100), (_UNLIKELY, 1000)):
        yield from ((rank, "the decimal point", meant) for meant in (value / factor, value * factor))
    for new in digit_slips(text):
        changed = {digit for pair in zip(text, new, strict=False) if pair[0] != pair[1] for digit in pair}
        swapped = sorted(new) == sorted(text)
        rank = _LIKELY if swapped or changed in _DIGITS_THAT_LOOK_ALIKE else _POSSIBLE
        yield rank, "two digits swapped" if swapped else "one digit", sign * exact_decimal(new)
    places = [] if "e" in text else [i for i, letter in enumerate(text[:_MOST_PLACES]) if letter.isdigit()]
    for slip, copies in (("a digit too many", 0), ("a repeated digit lost", 2)):
        texts = (text[:i] + text[i] * copies + text[i + 1 :] for i in places)
        yield from ((_POSSIBLE, slip, sign * exact_decimal(new)) for new in texts if new.strip("."))
    yield _UNLIKELY, "the sign", -value
    yield _UNLIKELY, "its complement", 1 - value

"""From the tree of a formula to a SymPy expression."""

import operator
import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.special import FUNCTIONS
from symrel.algebra.time_at import TimeAt
from symrel.errors import ModelError, ParseError, unknown
from symrel.syntax.tree import Syntax

_LONGEST_NUMBER, _LONGEST_EXPONENT = 1_000, 6
MOST_SUMMANDS, _PIECES_PER_SUMMAND = 2_000, 50
_ARITHMETIC: dict[str, Callable[..., Expr]] = {
    "sum": sympy.Add,
    "product": sympy.Mul,
    "neg": operator.neg,
    "fraction": operator.truediv,
    "power": safe.power,
    "group": lambda inside: inside,
}
_INDEXED = re.compile(r"(.+)_([^\W\d_])([-+][0-9]{1,6})?")


def split_index(name: str) -> tuple[str, str, int]:
    """a_i+1 is (a, i, 1). The index is empty when the subscript is of another form."""
    match = _INDEXED.fullmatch(name)
    return (match[1], match[2], int(match[3] or 0)) if match else (name, "", 0)


def numbered(stem: str, number: int, known: Container[str]) -> str:
    """The name a1 if that is known, and otherwise a_1."""
    return f"{stem}{number}" if f"{stem}{number}" in known else f"{stem}_{number}"


def exact_decimal(text: str) -> Expr:
    """The decimal typed, as a fraction: 0.9 and 90% are 9/10."""
    digits, _, exponent = text.rstrip("%").lower().partition("e")
    if len(exponent) > _LONGEST_EXPONENT or max(len(digits), abs(int(exponent or 0))) > _LONGEST_NUMBER:
        raise ModelError(f"a number may have {_LONGEST_NUMBER:,} digits and an exponent of that size at most")
    top, bottom = Decimal(text.rstrip("%")).as_integer_ratio()
    value = sympy.Rational.from_coprime_ints(top, bottom)
    return value / 100 if text.endswith("%") else value


@dataclass
class Interpreter:
    """Gives a tree its meaning. `ordinary` names are parameters even when spelled `e` or `pi`.

    A sum over an index in `kept` is not written out, since definitions elsewhere use that index. With
    `euler`, a bare `e` is Euler's number; otherwise only the base of a power is.
    """

    source: str
    ordinary: Container[str] = ()
    kept: Container[str] = ()
    euler: bool = False
    _summands: int = field(default=0, init=False)

    def __call__(self, piece: Syntax, bound: Mapping[str, Expr] | None = None) -> Expr:
        try:
            value = self._value(piece, bound or {})
            if piece.kind in ("power", "call", "product"):
                safe.check_size(value)
        except (ModelError, ValueError, ArithmeticError) as error:
            raise self.error(str(error), piece) from None
        if value in (sympy.zoo, sympy.nan):
            raise self.error("this has no value: it divides by zero or sits on a pole", piece)
        return value

    def error(self, message: str, piece: Syntax) -> ParseError:
        return ParseError.at(message, self.source, piece.at)

    def _value(self, piece: Syntax, bound: Mapping[str, Expr]) -> Expr:
        if piece.kind == "number":
            return exact_decimal(piece.text)
        if piece.kind == "name":
            return self._name(piece.text, bound)
        if piece.kind == "big":
            return self._big(piece, bound)
        if piece.kind == "call":
            return self._call(piece, bound)
        if piece.kind not in _ARITHMETIC:
            raise self.error(f"a {piece.kind} cannot stand in a formula", piece)
        if piece.kind == "power" and piece.parts[0] == Syntax.name("e") and "e" not in self.ordinary:
            return safe.apply(sympy.exp, [self(piece.parts[1], bound)])
        return _ARITHMETIC[piece.kind](*(self(part, bound) for part in piece.parts))

    def _name(self, name: str, bound: Mapping[str, Expr]) -> Expr:
        if name in bound:
            return bound[name]
        stem, index, offset = split_index(name)
        if index in bound and bound[index].is_Integer and name not in self.ordinary:
            name = numbered(stem, int(bound[index]) + offset, self.ordinary)
            return bound.get(name, sympy.Symbol(name))
        if name == "e" and self.euler and "e" not in self.ordinary:
            return sympy.E
        constants = {"pi": sympy.pi, "π": sympy.pi, "∞": sympy.oo}
        return constants[name] if name in constants and name not in self.ordinary else sympy.Symbol(name)

    def _call(self, piece: Syntax, bound: Mapping[str, Expr]) -> Expr:
        if piece.text not in FUNCTIONS:
            hint = f" (for a product, write {piece.text}*(...))"
            raise self.error(unknown("function", piece.text, FUNCTIONS) + hint, piece)
        function, given = FUNCTIONS[piece.text], len(piece.parts)
        wanted = function.arguments or max(given, 1)
        if given != wanted:
            raise self.error(f"{piece.text} takes {wanted} argument(s), not {given}", piece)
        return safe.apply(function.symbolic, [self(part, bound) for part in piece.parts])

    def _big(self, piece: Syntax, bound: Mapping[str, Expr]) -> Expr:
        index, first, last, body = piece.parts
        low, high = self(first, bound), self(last, bound)
        symbol = sympy.Symbol(index.text)
        if piece.text in ("int", "time"):
            inner = self(body, {**bound, index.text: symbol})
            if piece.text == "time":
                return TimeAt(sympy.Lambda(symbol, inner), high)
            return sympy.Integral(inner, (symbol, low, high))
        if high.has(sympy.oo) or any(end.is_number and not end.is_Integer for end in (low, high)):
            raise self.error("a sum or a product must run between finite whole numbers", piece)
        if not (low.is_Integer and high.is_Integer) or index.text in self.kept:
            term = self(body, {**bound, index.text: symbol})
            return (sympy.Sum if piece.text == "sum" else sympy.Product)(term, (symbol, low, high))
        self._summands += max(0, int(high - low) + 1) * (1 + body.size() // _PIECES_PER_SUMMAND)
        if self._summands > MOST_SUMMANDS:
            raise self.error(f"the sums and products have more than {MOST_SUMMANDS:,} terms", piece)
        terms = [self(body, {**bound, index.text: sympy.Integer(i)}) for i in range(int(low), int(high) + 1)]
        return (sympy.Add if piece.text == "sum" else sympy.Mul)(*terms)

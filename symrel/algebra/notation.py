"""How the user wrote their values, and how a value is shown to them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal

import sympy
from sympy import Expr


@dataclass(frozen=True)
class Notation:
    """How the user wrote their values, so that results come back the same way.

    Inside, a parameter is a plain `Symbol`. `symbols` holds the user's own, which carry assumptions.
    """

    symbols: frozenset[Expr] = frozenset()
    decimal: bool = False

    def __or__(self, other: Notation) -> Notation:
        if other.symbols <= self.symbols and (self.decimal or not other.decimal):
            return self
        names = {symbol.name for symbol in self.symbols}
        added = {symbol for symbol in other.symbols if symbol.name not in names}
        return Notation(self.symbols | added, self.decimal or other.decimal)

    def restore(self, expr: Expr) -> Expr:
        return expr.xreplace({sympy.Symbol(own.name): own for own in self.symbols}) if self.symbols else expr


def decimal_text(number: Expr, most_digits: int = 40) -> str | None:
    """A fraction as the decimal that it equals exactly, if there is a short one."""
    rest = number.q
    twos = (rest & -rest).bit_length() - 1
    rest >>= twos
    fives = round(math.log(rest, 5))
    if 5**fives != rest:
        return None
    places = max(twos, fives)
    digits = abs(number.p) * 10**places // number.q
    if digits >= 10**most_digits:
        return None
    value = Decimal((int(number.p < 0), tuple(map(int, str(digits))), -places))
    return f"{value:f}" if value.adjusted() > -5 else f"{value:e}"


def shown(expr: Expr) -> str:
    """A value for a message."""
    if expr.is_Rational:
        return decimal_text(expr) or (
            str(expr) if expr.q < 10**6 and abs(expr.p) < 10**9 else str(expr.n(10))
        )
    return str(expr)[:200]

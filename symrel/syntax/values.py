"""Reading the values that users give: numbers, formula text and SymPy expressions."""

import math
import numbers
import re
import sys
from dataclasses import dataclass
from decimal import Decimal

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t
from symrel.algebra.notation import Notation
from symrel.algebra.plan import Implicit
from symrel.algebra.root_sum import Residues
from symrel.algebra.special import BY_SYMPY, Held, IfPositive
from symrel.errors import ModelError
from symrel.syntax.interpreter import Interpreter, exact_decimal
from symrel.syntax.plain_text import read_plain
from symrel.syntax.tree import Syntax

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?%?")
_KNOWN_FUNCTIONS = (*(f for f in BY_SYMPY if isinstance(f, type)), Held, IfPositive, Implicit, Residues)
_DECIMAL = Notation(decimal=True)


@dataclass(frozen=True)
class ParsedValue:
    """A value that was already parsed, as a part of a longer text."""

    tree: Syntax
    source: str


class ValueReader:
    """Reads values, and remembers their notation."""

    def __init__(self, notation: Notation | None = None) -> None:
        self.notation = notation or Notation()

    def read(self, value: object, role: str) -> Expr:
        """An exact expression in plain symbols. `role` names the value in an error."""
        if isinstance(value, float):
            return self._decimal(repr(float(value)), role, math.isfinite(value))
        if isinstance(value, sympy.Symbol) and value == sympy.Symbol(value.name):
            return value
        if isinstance(value, str):
            if _NUMBER.fullmatch(value.strip()):
                return self._decimal(value.strip(), role, finite=True)
            value = ParsedValue(read_plain(value), value)
        if isinstance(value, ParsedValue):
            return _real(self._text(value.tree, value.source), role)
        if hasattr(value, "_sympy_") and not isinstance(value, numbers.Number):
            self.notation |= getattr(value, "_notation", Notation())
            value = value._sympy_()
        if isinstance(value, Expr):
            return _real(self._adopted(value, role), role)
        if isinstance(value, numbers.Rational) and not isinstance(value, bool):
            return sympy.Rational(int(value.numerator), int(value.denominator))
        if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
            return self._decimal(str(value), role, math.isfinite(value))
        hint = "; for arrays use lambdify()" if hasattr(value, "__len__") else ""
        raise ModelError(
            f"{role} must be a number, formula text or a SymPy expression, not {type(value).__name__}{hint}"
        )

    def read_constant(self, value: object, role: str) -> Expr:
        """The same, for a value that cannot change with time."""
        expr = self.read(value, role)
        if t in expr.free_symbols:
            raise ModelError(f"{role} cannot depend on t, which is time")
        return expr

    def _adopted(self, expr: Expr, role: str) -> Expr:
        """The user's expression with plain symbols and exact numbers."""
        for call in expr.atoms(sympy.Function, sympy.Derivative, sympy.Indexed, sympy.Limit):
            if not isinstance(call, _KNOWN_FUNCTIONS):
                raise ModelError(f"{role} uses {call.func.__name__}, which symrel cannot evaluate")
        own = {s: sympy.Symbol(s.name) for s in expr.free_symbols if s != sympy.Symbol(s.name)}
        floats = {x: _as_typed(x) for x in expr.atoms(sympy.Float)}
        self.notation |= Notation(frozenset(own), bool(floats))
        return safe.substitute(expr, own | floats)

    def _decimal(self, text: str, role: str, finite: bool) -> Expr:
        if not finite:
            raise ModelError(f"{role} must be a finite number, not {text}")
        if not text.lstrip("+-").isdigit():
            self.notation |= _DECIMAL
        return exact_decimal(text)

    def _text(self, tree: Syntax, source: str) -> Expr:
        interpreter = Interpreter(source)
        for piece in tree.walk():
            if piece.kind == "number" and not piece.text.isdigit():
                self.notation |= _DECIMAL
            if piece.kind == "name" and piece.text.lower() in ("nan", "inf", "infinity"):
                raise interpreter.error(f"{piece.text} is not a finite number", piece)
            if piece.kind == "product" and piece.text == " " and not _plainly_a_product(piece):
                raise interpreter.error("an operator is missing here; write * for a product", piece.parts[1])
        return interpreter(tree)


def whole_number(value: object, role: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0 or value < least:
        raise ModelError(f"{role} must be a whole number, {least} or more, not {value!r}")
    return int(value)  # type: ignore[call-overload, no-any-return]


def _real(expr: Expr, role: str) -> Expr:
    infinite = expr.has(sympy.oo, -sympy.oo) and not expr.has(sympy.Integral, Implicit)
    if infinite or expr.has(sympy.I, sympy.nan, sympy.zoo):
        raise ModelError(f"{role} must be real and finite, not {expr}")
    return expr


def _plainly_a_product(piece: Syntax) -> bool:
    """`2p` and `(1-p)(1-q)` are; `pump A`, `1 000` and `1/2p` are more likely slips."""
    rest = [part.without("power") for part in piece.parts[1:]]
    leading_number = piece.parts[0].kind == "number" and len(rest) == 1 and rest[0].kind in ("name", "call")
    return leading_number or all(part.kind == "group" for part in rest)


def _as_typed(number: Expr) -> Expr:
    """A Float of SymPy's as the decimal that its writer typed, and not as its value in binary."""
    is_double = number._prec <= sys.float_info.mant_dig and float(number) != 0
    return exact_decimal(repr(float(number)) if is_double else str(number))

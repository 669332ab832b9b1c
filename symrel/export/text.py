"""Formulas as plain text that the grammar reads back."""

import re

import sympy
from flint import fmpz
from sympy import Expr

from symrel.algebra.exponentials import as_one_exponential, is_power_of_exponential
from symrel.algebra.indexing import OfPart
from symrel.algebra.notation import decimal_text
from symrel.algebra.program import Program
from symrel.algebra.special import Held, IfPositive, InnerSum, Probit, Unwritten
from symrel.algebra.wright import SpecialFunction, with_products
from symrel.export.arrange import is_negative, is_product, ordered_terms, split_product, unsigned

_LARGEST_EXACT, _LARGEST_EXACT_AMONG_DECIMALS = 10**40, 10**6
_EXACT_DECIMALS = 20
_WORDS = {
    sympy.log: "log",
    Probit: "probit",
    sympy.Abs: "abs",
    sympy.Min: "min",
    sympy.Max: "max",
    InnerSum: "Sum",
}


def rounded_fraction(number: Expr, decimal: bool) -> str | None:
    """A result that is one long fraction, to 15 digits; None for anything that is better shown exactly."""
    if not number.is_Rational or (decimal and decimal_text(number, _EXACT_DECIMALS)):
        return None
    if largest_integer(number) < (_LARGEST_EXACT_AMONG_DECIMALS if decimal else _LARGEST_EXACT):
        return None
    return str(sympy.Float(number, 15))


def largest_integer(fraction: Expr) -> int:
    """The larger of a fraction's numerator and denominator, without the sign."""
    return int(max(abs(fraction.p), fraction.q))


def integer_text(number: int) -> str:
    """Python refuses to print an integer of more than 4,300 digits; FLINT does not."""
    return str(fmpz(number))


def batches(items: list[str], size: int) -> list[list[str]]:
    """So many items for each line or page."""
    return [items[start : start + size] for start in range(0, len(items), size)]


def program_text(program: Program, decimal: bool = False) -> str:
    lines = [rounded_fraction(program.result, decimal) or expression_text(program.result, decimal)]
    for index, (symbol, value) in enumerate(program.definitions):
        lines.append(f"{'' if index else 'where':5} {symbol.name} = {expression_text(value, decimal)}")
    return "\n".join(lines)


def expression_text(expr: Expr, decimal: bool = False) -> str:
    """`decimal` shows 9/10 as 0.9."""
    writer, expr = _Writer(decimal), with_products(expr)
    return writer.cases(expr) if isinstance(expr, IfPositive) else writer.write(expr)


class _Writer:
    def __init__(self, decimal: bool) -> None:
        self.decimal = decimal

    def write(self, expr: Expr) -> str:
        if isinstance(expr, Held):
            return self.write(expr.args[0])
        if isinstance(expr, OfPart):
            return self.write(expr.written())
        if is_power_of_exponential(expr):
            return self.write(as_one_exponential(expr))
        if expr.is_Symbol:
            ordinary = re.fullmatch(r"[^\W\d][^\W⁰¹²³⁴-⁹₀-₉]*", expr.name)
            return str(expr.name) if ordinary else f"`{expr.name}`"
        if expr.is_Rational:
            return self._number(expr)
        if expr.is_Add:
            first, *rest = ordered_terms(expr)
            signed = (f" {'-' if is_negative(term) else '+'} {self._term(unsigned(term))}" for term in rest)
            return self.write(first) + "".join(signed)
        if is_product(expr):
            return self._product(expr)
        if expr.is_Pow:
            if expr.exp is sympy.S.Half:
                return f"sqrt({self.write(expr.base)})"
            return f"{self._atom(expr.base)}^{self._atom(expr.exp)}"
        if isinstance(expr, IfPositive):
            return f"({self.cases(expr)})"
        if isinstance(expr, SpecialFunction):
            return expr.text(self.write)
        if isinstance(expr, Unwritten):
            return f"<{expr.description}>"
        if isinstance(expr, sympy.Tuple):
            return f"({', '.join(map(self.write, expr.args))})"
        if isinstance(expr, sympy.Lambda):
            return f"Lambda({self.write(expr.variables[0])}, {self.write(expr.expr)})"
        if expr.args:
            args = expr.args[:1] if isinstance(expr, sympy.Heaviside) else expr.args
            return f"{_WORDS.get(expr.func, expr.func.__name__)}({', '.join(map(self.write, args))})"
        return "exp(1)" if expr is sympy.E else str(expr)

    def cases(self, expr: IfPositive) -> str:
        tested, if_positive, otherwise = map(self.write, expr.args)
        return f"{if_positive} if {tested} > 0, else {otherwise}"

    def _number(self, number: Expr) -> str:
        exact = integer_text(number.p) + ("" if number.q == 1 else "/" + integer_text(number.q))
        return (self.decimal and number.q > 1 and decimal_text(number)) or exact

    def _term(self, expr: Expr) -> str:
        return f"({self.write(expr)})" if expr.is_Add else self.write(expr)

    def _atom(self, expr: Expr) -> str:
        text = self.write(expr)
        if isinstance(expr, Held) or expr.is_Rational:
            return text if re.fullmatch(r"[0-9.]+", text) else f"({text})"
        simple = not (expr.is_Add or expr.is_Mul or expr.is_Pow) or (expr.is_Pow and expr.exp is sympy.S.Half)
        return text if simple else f"({text})"

    def _factor(self, expr: Expr) -> str:
        return self.write(expr) if expr.is_Pow and not is_product(expr) else self._atom(expr)

    def _product(self, expr: Expr) -> str:
        product = split_product(expr)
        top, _, bottom = self._number(product.coefficient).partition("/")
        above, below = list(map(self._factor, product.above)), list(map(self._factor, product.below))
        if top != "1":
            above.insert(0, top)
        if bottom:
            below.insert(0, bottom)
        text = ("-" if product.negative else "") + ("*".join(above) or "1")
        if not below:
            return text
        return f"{text}/{below[0]}" if len(below) == 1 else f"{text}/({'*'.join(below)})"

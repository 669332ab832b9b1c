"""A long exact constant, which SymPy must take as one number."""

from functools import lru_cache

import sympy
from sympy import Expr

from symrel.algebra.evaluate import number
from symrel.algebra.held import Held
from symrel.algebra.program import Define

_LEAST_DIGITS = 30


class Constant(Held):
    """SymPy would evaluate it anew for each question about it, and miss what cancels inside a function."""

    is_number = True

    @classmethod
    def of(cls, value: Expr) -> Expr:
        if value.is_Atom or isinstance(value, Held):
            return value
        return sympy.S.Zero if _value(value, _LEAST_DIGITS) == 0 else cls(value)

    @property
    def free_symbols(self) -> set[Expr]:
        return set()

    def _eval_is_positive(self) -> bool:
        return bool(_value(self.args[0], _LEAST_DIGITS) > 0)

    def _eval_is_zero(self) -> bool:
        return False

    def _eval_evalf(self, prec: int) -> Expr:
        steps = prec // (3 * _LEAST_DIGITS) + 1
        return sympy.Float(_value(self.args[0], steps * _LEAST_DIGITS), precision=prec)


@lru_cache(maxsize=1024)
def _value(expr: Expr, digits: int) -> Expr:
    return number(expr, digits)


def with_constants_named(expr: Expr, define: Define) -> Expr:
    """The expression with a definition for each of its long constants."""
    names: dict[Expr, Expr] = {}

    def visit(part: Expr) -> Expr:
        if part not in names:
            if isinstance(part, Constant):
                names[part] = define("cdz", visit(part.args[0]))
            else:
                names[part] = part.func(*map(visit, part.args)) if part.has(Constant) else part
        return names[part]

    return visit(expr)

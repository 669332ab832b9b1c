"""Numbers that are printed as they were typed."""

from typing import Any

import sympy
from sympy import Expr


class Held(sympy.Function):  # type: ignore[misc]
    """A number that SymPy must leave whole.

    SymPy rewrites (t/1000)**1.5 into radicals that nobody would print, and takes without end over
    12**0.3456789012345, for which it builds integers of 10**13 digits.
    """

    nargs = 1
    is_real = True

    def _eval_is_positive(self) -> bool:
        return bool(self.args[0] > 0)

    def _eval_evalf(self, prec: int) -> Expr:
        return self.args[0]._eval_evalf(prec)

    def _printed(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})"

    _sympystr = _latex = _pythoncode = _numpycode = _mpmathcode = _printed


def with_exponents_folded(product: Expr) -> Expr:
    """A product with x^3.4 for each factor x^(2*1.7), which is what SymPy makes of the square of x^1.7."""
    factors = []
    for factor in sympy.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        multiple, rest = exponent.as_coeff_Mul()
        folds = multiple > 1 and isinstance(rest, Held)
        factors.append(base ** Held(multiple * rest.args[0]) if folds else factor)
    return sympy.Mul(*factors)

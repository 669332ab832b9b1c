"""The derivatives of log Γ, which the slope of a mean life in a Weibull shape needs."""

from typing import Any

import sympy
from flint import acb, arb
from sympy import Expr

from symrel.algebra.wright import SpecialFunction


class Polygamma(SpecialFunction):
    """Polygamma(n, x): derivative n + 1 of log Γ(x).

    SymPy's own turns into Euler's constant and values of the zeta function at most rational x.
    """

    nargs = 2
    word = "polygamma"

    @staticmethod
    def on_balls(order: arb, x: arb) -> arb:
        whole = order.unique_fmpz()
        return arb.nan() if whole is None or whole < 0 else acb(x).polygamma(whole).real

    def fdiff(self, argindex: int = 2) -> Expr:
        if argindex == 1:
            raise sympy.core.function.ArgumentIndexError(self, argindex)
        return Polygamma(self.args[0] + 1, self.args[1])

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        tex = printer._print(sympy.polygamma(*self.args, evaluate=False))
        return str(tex if exp is None else f"{tex}^{{{exp}}}")

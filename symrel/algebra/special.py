"""The few functions that formulas need and SymPy lacks."""

from __future__ import annotations

from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.circuit import Circuit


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


class Phi(sympy.Function):  # type: ignore[misc]
    """The standard normal distribution function."""

    nargs = 1

    @classmethod
    def eval(cls, x: Expr) -> Expr | None:
        if isinstance(x, Probit):
            return x.args[0]
        return {sympy.oo: sympy.S.One, -sympy.oo: sympy.S.Zero, sympy.S.Zero: sympy.S.Half}.get(x)

    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.exp(-(self.args[0] ** 2) / 2) / sympy.sqrt(2 * sympy.pi)

    def plain(self) -> Expr:
        return sympy.erfc(-self.args[0] / sympy.sqrt(2)) / 2

    def _eval_evalf(self, prec: int) -> Expr:
        return self.plain()._eval_evalf(prec)


class Probit(sympy.Function):  # type: ignore[misc]
    """The inverse of Phi."""

    nargs = 1

    @classmethod
    def eval(cls, p: Expr) -> Expr | None:
        return sympy.S.Zero if p is sympy.S.Half else None

    def fdiff(self, argindex: int = 1) -> Expr:
        return sympy.sqrt(2 * sympy.pi) * sympy.exp(self**2 / 2)

    def plain(self) -> Expr:
        return sympy.sqrt(2) * sympy.erfinv(2 * self.args[0] - 1)

    def _eval_evalf(self, prec: int) -> Expr:
        return self.plain()._eval_evalf(prec)


class IfPositive(sympy.Function):  # type: ignore[misc]
    """IfPositive(x, a, b): a formula in two cases, which is a where x > 0 and b elsewhere."""

    nargs = 3

    @classmethod
    def eval(cls, x: Expr, if_positive: Expr, otherwise: Expr) -> Expr | None:
        if not x.is_Rational:
            return None
        return if_positive if x > 0 else otherwise

    def plain(self) -> Expr:
        x, if_positive, otherwise = self.args
        return sympy.Piecewise((if_positive, x > 0), (otherwise, True))


class CircuitAtom(sympy.Symbol):  # type: ignore[misc]
    """A circuit as an atom, so that it can stand in an expression."""

    __slots__ = ("circuit",)
    circuit: Circuit

    def __new__(cls, circuit: Circuit) -> CircuitAtom:
        table: CircuitAtom = sympy.Symbol.__xnew__(cls, f"diagram_{len(circuit)}")
        table.circuit = circuit
        return table

    def _hashable_content(self) -> tuple[object, ...]:
        return self.name, id(self.circuit)

    @property
    def free_symbols(self) -> set[Expr]:
        return set()


class Sweep(sympy.Function):  # type: ignore[misc]
    """Sweep(table, *weights): the value of a circuit too large to write out."""

    @property
    def is_number(self) -> bool:
        return False


FUNCTIONS: dict[str, Any] = {
    "exp": sympy.exp,
    "log": sympy.log,
    "ln": sympy.log,
    "sqrt": sympy.sqrt,
    "gamma": sympy.gamma,
    "Gamma": sympy.gamma,
    "Γ": sympy.gamma,
    "uppergamma": sympy.uppergamma,
    "lowergamma": sympy.lowergamma,
    "erf": sympy.erf,
    "erfc": sympy.erfc,
    "erfinv": sympy.erfinv,
    "Phi": Phi,
    "Φ": Phi,
    "probit": Probit,
    "binomial": sympy.binomial,
    "factorial": sympy.factorial,
    "abs": sympy.Abs,
    "Abs": sympy.Abs,
    "min": sympy.Min,
    "Min": sympy.Min,
    "max": sympy.Max,
    "Max": sympy.Max,
    **{name: getattr(sympy, name) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    **{name: getattr(sympy, name) for name in ("sinh", "cosh", "tanh")},
}

"""The functions that a formula may hold: first the few that SymPy lacks, and then the table of them all.

To add a function, add a row to the table. Formula text, `evalf`, `float`, `lambdify` and the checking of
claims then know it. A language exports it if the row is `standard`, or if the language's folder under
export/code has a template or a helper for it; otherwise the export is refused. A function that no language
has can be given as an integral, in kernel/integral_functions.py. The verifier has a list of its own, in
verify/numerics.py, so that it stays independent.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import scipy  # It loads scipy.special, which is slow to import, only on first use.
import sympy
from flint import arb
from sympy import Expr

from symrel.algebra import ball_functions as balls
from symrel.algebra.circuit import Circuit
from symrel.algebra.held import Held as Held
from symrel.algebra.polygamma import Polygamma
from symrel.algebra.wright import (
    MeijerG,
    ParabolicCylinder,
    ScaledCylinder,
    SpecialFunction,
    Wright,
    WrightSlope,
)
from symrel.errors import TooLargeError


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


class InnerSum(sympy.Sum):  # type: ignore[misc]
    """A sum whose length is the index of another. SymPy's closed forms of such binomial sums can be wrong."""

    def doit(self, **hints: Any) -> Expr:
        _, first, last = self.limits[0]
        return super().doit(**hints) if (last - first).is_Integer else self


# These functions change their case at some point. At the first kind they may jump, and at the others bend.
WITH_JUMPS = (IfPositive, sympy.Heaviside, sympy.sign, sympy.ceiling)
WITH_CASES = (*WITH_JUMPS, sympy.Min, sympy.Max, sympy.Abs)


class CircuitAtom(sympy.Symbol):  # type: ignore[misc]
    """A circuit as an atom, so that it can stand in an expression."""

    __slots__ = ("circuit",)
    circuit: Circuit

    def __new__(cls, circuit: Circuit) -> CircuitAtom:
        atom: CircuitAtom = sympy.Symbol.__xnew__(cls, f"diagram_{len(circuit)}")
        atom.circuit = circuit
        return atom

    def _hashable_content(self) -> tuple[object, ...]:
        return self.name, id(self.circuit)

    @property
    def free_symbols(self) -> set[Expr]:
        return set()


class Unwritten(sympy.Function):  # type: ignore[misc]
    """A value that is too large to write out. Its first argument holds a table, and the rest are numbers."""

    @property
    def is_number(self) -> bool:
        return False

    @property
    @abstractmethod
    def description(self) -> str:
        """What is printed in its place."""

    @abstractmethod
    def on_balls(self, *weights: arb) -> arb: ...

    def too_large_for(self, what: str) -> TooLargeError:
        return TooLargeError(
            f"{what} needs the formula written out, and this holds the {self.description}; give some "
            "parameters numbers or like values with subs, or raise sr.limits(terms=...)"
        )


class Sweep(Unwritten):
    """Sweep(CircuitAtom, *weights): the value of a circuit."""

    @property
    def description(self) -> str:
        return f"decision diagram of {len(self.args[0].circuit):,} nodes"

    def on_balls(self, *weights: arb) -> arb:
        return self.args[0].circuit.fold(weights, arb, lambda a, x, b, y: a * x + b * y)


@dataclass(frozen=True)
class MathFunction:
    """One row of the table.

    Args:
        op: Its name as an instruction of a kernel, and in formula text unless `text` is given.
        floats: The function on arrays. A name such as "np.exp" or "special.erf" serves exported NumPy too.
        symbolic: The SymPy function. Without one, only kernels use the function, and text cannot name it.
        ball: The function in ball arithmetic, which `evalf` uses.
        text: Its names in formula text.
        arguments: How many it takes. None is any number.
        pairwise: Whether `floats` and `ball` take the arguments two at a time.
        standard: Whether languages have it under the name `op`, so that a printer lists only exceptions.
        never_negative: Whether it is so for all real arguments. A sum of such values cannot cancel.
        expands: Whether SymPy works it out at exact numbers, at a cost that grows with them.
        title: What a message calls it, where `op` would not be understood.
    """

    op: str
    floats: str | Callable[..., Any]
    symbolic: Any = None
    ball: Callable[..., arb] | None = None
    text: tuple[str, ...] = ()
    arguments: int | None = 1
    pairwise: bool = False
    standard: bool = False
    never_negative: bool = False
    expands: bool = False
    title: str = ""

    def on_floats(self) -> Callable[..., Any]:
        """The function on floats and arrays of them."""
        if not isinstance(self.floats, str):
            return self.floats
        library, name = self.floats.split(".")
        return self.extended(getattr(scipy.special if library == "special" else np, name))

    def extended(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """`function`, made to take as many arguments as the row does."""
        return (lambda *values: reduce(function, values)) if self.pairwise else function


def _upper_gamma(shape: Any, x: Any) -> Any:
    return scipy.special.gammaincc(shape, x) * scipy.special.gamma(shape)


def _lower_gamma(shape: Any, x: Any) -> Any:
    return scipy.special.gammainc(shape, x) * scipy.special.gamma(shape)


def _expint(index: Any, x: Any) -> Any:
    """SciPy has it only for a whole index."""
    return np.vectorize(lambda n, z: float(balls.expint(arb(n), arb(z))), otypes=[float])(index, x)[()]


def _factorial(n: Any) -> Any:
    return scipy.special.gamma(n + 1)


def _row_of(function: type[SpecialFunction], arguments: int | None) -> MathFunction:
    return MathFunction(function.word, function.on_floats, function, function.on_balls, arguments=arguments)


_TABLE = (
    MathFunction("exp", "np.exp", sympy.exp, arb.exp, standard=True, never_negative=True),
    MathFunction("log", "np.log", sympy.log, balls.log, ("log", "ln"), standard=True),
    MathFunction("sqrt", "np.sqrt", sympy.sqrt, arb.sqrt, standard=True),
    MathFunction("gamma", "special.gamma", sympy.gamma, arb.gamma, ("gamma", "Gamma", "Γ"), expands=True),
    MathFunction("uppergamma", _upper_gamma, sympy.uppergamma, balls.upper_gamma, arguments=2, expands=True),
    MathFunction("lowergamma", _lower_gamma, sympy.lowergamma, balls.lower_gamma, arguments=2, expands=True),
    MathFunction(
        "expint", _expint, sympy.expint, balls.expint, arguments=2, never_negative=True, expands=True
    ),
    MathFunction("erf", "special.erf", sympy.erf, arb.erf, standard=True),
    MathFunction("erfc", "special.erfc", sympy.erfc, balls.erfc, standard=True, never_negative=True),
    MathFunction("erfinv", "special.erfinv", sympy.erfinv, arb.erfinv),
    MathFunction("Phi", "special.ndtr", Phi, balls.phi, ("Phi", "Φ"), never_negative=True),
    MathFunction("ndtri", "special.ndtri", Probit, balls.probit, ("probit",), title="the normal quantile"),
    MathFunction("binomial", "special.binom", sympy.binomial, balls.binomial, arguments=2, expands=True),
    MathFunction("factorial", _factorial, sympy.factorial, lambda n: (n + 1).gamma(), expands=True),
    MathFunction("abs", "np.abs", sympy.Abs, abs, ("abs", "Abs"), standard=True, never_negative=True),
    MathFunction("min", "np.minimum", sympy.Min, arb.min, ("min", "Min"), None, pairwise=True, standard=True),
    MathFunction("max", "np.maximum", sympy.Max, arb.max, ("max", "Max"), None, pairwise=True, standard=True),
    MathFunction("sin", "np.sin", sympy.sin, arb.sin, standard=True),
    MathFunction("cos", "np.cos", sympy.cos, arb.cos, standard=True),
    MathFunction("tan", "np.tan", sympy.tan, arb.tan, standard=True),
    MathFunction("asin", "np.arcsin", sympy.asin, arb.asin, standard=True),
    MathFunction("acos", "np.arccos", sympy.acos, arb.acos, standard=True),
    MathFunction("atan", "np.arctan", sympy.atan, arb.atan, standard=True),
    MathFunction("sinh", "np.sinh", sympy.sinh, arb.sinh, standard=True),
    MathFunction("cosh", "np.cosh", sympy.cosh, arb.cosh, standard=True, never_negative=True),
    MathFunction("tanh", "np.tanh", sympy.tanh, arb.tanh, standard=True),
    MathFunction("Heaviside", lambda x: np.heaviside(x, 0.5), sympy.Heaviside, balls.step),
    MathFunction("sign", "np.sign", sympy.sign, arb.sgn),
    MathFunction("ceiling", "np.ceil", sympy.ceiling, arb.ceil, ("ceiling", "ceil")),
    _row_of(Polygamma, arguments=2),
    _row_of(Wright, arguments=None),
    _row_of(WrightSlope, arguments=None),
    _row_of(ParabolicCylinder, arguments=2),
    _row_of(ScaledCylinder, arguments=2),
    _row_of(MeijerG, arguments=4),
    # In text the name stands for this row, which comes later: Meijer's G with its parameters listed.
    MathFunction("listed_g", MeijerG.listed_on_floats, MeijerG.listed, text=("meijerg",), arguments=None),
    MathFunction("expm1", "np.expm1", standard=True),
    MathFunction("log1p", "np.log1p", standard=True),
    MathFunction("floor", "np.floor", standard=True),
    MathFunction("lgamma", "special.gammaln", standard=True),
    MathFunction("gammainc", "special.gammainc", arguments=2, title="the lower incomplete gamma function"),
    MathFunction("gammaincc", "special.gammaincc", arguments=2, title="the upper incomplete gamma function"),
)
FUNCTIONS = {name: row for row in _TABLE if row.symbolic for name in row.text or (row.op,)}
BY_OP = {row.op: row for row in _TABLE}
BY_SYMPY = {row.symbolic: row for row in _TABLE if row.symbolic}
BALL_FUNCTIONS = {row.symbolic: row.extended(row.ball) for row in _TABLE if row.ball}
BALL_FUNCTIONS[Held] = lambda x: x

"""The inverse Laplace transform of N(s)/P(s), as a sum over the roots of P.

By Heaviside's expansion it is the sum of N(s) exp(s t)/P'(s) over simple roots, and of the residues of
N(s) exp(s t)/P(s) over any. Its value is taken from the exponential of P's companion matrix, which needs no
roots, and so is the limit where some coincide.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import ClassVar

import sympy
from flint import arb, arb_mat
from sympy import Expr

from symrel.algebra.names import Unknown, fresh_letter
from symrel.algebra.wright import SpecialFunction


class Residues(SpecialFunction):
    """Residues(*N, *P, t). Each polynomial has n coefficients from the constant up; P has s^n besides."""

    word: ClassVar[str] = "ResidueSum"

    @classmethod
    def eval(cls, *args: Expr) -> Expr | None:
        numerator = args[: len(args) // 2]
        if all(x == 0 for x in numerator):
            return sympy.S.Zero
        return numerator[-1] if args[-1] == 0 else None

    @property
    def numerator(self) -> tuple[Expr, ...]:
        return tuple(self.args[: len(self.args) // 2])

    @property
    def denominator(self) -> tuple[Expr, ...]:
        """With its leading 1."""
        return (*self.args[len(self.args) // 2 : -1], sympy.S.One)

    @property
    def variable(self) -> Expr:
        return Unknown(fresh_letter("szu", (symbol.name for symbol in self.free_symbols)))

    @property
    def above(self) -> Expr:
        """N, as `polynomial` is P."""
        return _in_powers(self.numerator, self.variable)

    @property
    def polynomial(self) -> Expr:
        return _in_powers(self.denominator, self.variable)

    @property
    def summand(self) -> Expr:
        """What the residue is taken of."""
        return self._wave / self.polynomial

    @property
    def _wave(self) -> Expr:
        return self.above * sympy.exp(self.variable * self.args[-1])

    def text(self, write: Callable[[Expr], str]) -> str:
        return f"{self.word}({write(self.summand)}, {write(self.polynomial)} = 0)"

    @staticmethod
    def on_balls(*arguments: arb) -> arb:
        degree, time = len(arguments) // 2, arguments[-1]
        companion = arb_mat(degree, degree)
        for power in range(degree):
            companion[degree - 1, power] = -arguments[degree + power] * time
            if power:
                companion[power - 1, power] = time
        # Its last column is the transform of 1/P, with its derivatives.
        solution = companion.exp()
        return sum((arguments[power] * solution[power, degree - 1] for power in range(degree)), arb(0))

    def fdiff(self, argindex: int = 1) -> Expr:
        numerator, denominator, time = self.numerator, self.denominator, self.args[-1]
        place, degree, zero = argindex - 1, len(numerator), sympy.S.Zero
        if place == 2 * degree:  # A slope in time is a factor s, and s^n is minus the rest of P.
            raised = (
                x - numerator[-1] * p for x, p in zip((zero, *numerator[:-1]), denominator, strict=False)
            )
            return self.func(*raised, *denominator[:-1], time)
        if place < degree:
            return self.func(*(sympy.Integer(k == place) for k in range(degree)), *denominator[:-1], time)
        square = [zero] * (2 * degree + 1)
        for j, x in enumerate(denominator):
            for k, y in enumerate(denominator):
                square[j + k] += x * y
        shifted = [*[zero] * (place - degree), *numerator, *[zero] * (2 * degree - place)]
        return -Residues(*shifted, *square[:-1], time)


class SumOverRoots(Residues):
    """The same where P has no repeated factor, so that its roots are simple but for special values."""

    word = "RootSum"

    @property
    def summand(self) -> Expr:
        slope = [power * coefficient for power, coefficient in enumerate(self.denominator)][1:]
        return self._wave / _in_powers(slope, self.variable)


def _in_powers(coefficients: Sequence[Expr], variable: Expr) -> Expr:
    return sympy.Add(*(coefficient * variable**power for power, coefficient in enumerate(coefficients)))

"""The two kinds of number that a chain is solved in: long floats, and exact fractions of polynomials.

Both are FLINT's, since a chain of a few hundred states takes millions of operations.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, Protocol

import sympy
from flint import arb, ctx, fmpq, fmpq_mpoly_ctx
from mpmath import mp
from sympy import Expr

from symrel.algebra.special import Held
from symrel.verify.numerics import Real, real
from symrel.verify.problem import OutOfReach

Value = Any
GUARD_BITS = 40
_MOST_TERMS = 600


class Arithmetic(Protocol):
    """`most_steps` is how many products an elimination may take."""

    most_steps: int

    def at_work(self) -> AbstractContextManager[Any]:
        """All sums and products are taken inside this."""

    def of(self, expr: Expr) -> Value: ...

    def total(self, values: Iterable[Value]) -> Value:
        """Their sum, which may serve as a divisor."""

    def out(self, value: Value) -> Real:
        """The value as a number of mpmath, or as an expression."""


class Floats:
    """Numbers with the working precision of mpmath, and some bits more."""

    most_steps = 6_000_000

    def __init__(self, more_bits: int = 0) -> None:
        self.bits = mp.prec + GUARD_BITS + more_bits
        self._known: dict[Expr, arb] = {}

    def at_work(self) -> AbstractContextManager[Any]:
        precision: AbstractContextManager[Any] = ctx.workprec(self.bits)
        return precision

    def of(self, expr: Expr) -> arb:
        if expr not in self._known:
            with mp.workprec(self.bits):
                self._known[expr] = as_ball(real(expr))
        return self._known[expr]

    def total(self, values: Iterable[arb]) -> arb:
        """Its bound on the error is dropped. Each division would double that, though no digit is lost."""
        return sum(values, arb(0)).mid()

    def out(self, value: Value) -> Real:
        return mp.mpf(tuple(map(int, arb(value).mid().man_exp())))


def as_ball(value: Real) -> arb:
    negative, mantissa, exponent, _ = value._mpf_
    return arb((-int(mantissa) if negative else int(mantissa), int(exponent)))


@dataclass(frozen=True)
class Fraction:
    """A ratio of two polynomials without a common factor."""

    above: Any
    below: Any

    @classmethod
    def reduced(cls, above: Any, below: Any) -> Fraction:
        # Without the leading coefficient, both sides would gather ever longer numbers.
        common = above.gcd(below) * below.leading_coefficient()
        above, below = above / common, below / common
        if len(above) + len(below) > _MOST_TERMS:
            raise OutOfReach("the exact solution of the chain is too long")
        return cls(above, below)

    def __add__(self, other: Fraction) -> Fraction:
        return self.reduced(self.above * other.below + other.above * self.below, self.below * other.below)

    def __mul__(self, other: Fraction) -> Fraction:
        return self.reduced(self.above * other.above, self.below * other.below)

    def __truediv__(self, other: Fraction) -> Fraction:
        if other.above.is_zero():
            raise ZeroDivisionError
        return self * Fraction(other.below, other.above)


class Fractions:
    """Exact values, in the parameters of some expressions and in whatever else in them is no fraction."""

    most_steps = 3_000

    def __init__(self, expressions: Iterable[Expr]) -> None:
        self._atoms = list(dict.fromkeys(atom for expr in set(expressions) for atom in _atoms_in(expr)))
        self._ring = fmpq_mpoly_ctx.get(("x", max(len(self._atoms), 1)), "lex")

    def at_work(self) -> AbstractContextManager[Any]:
        return nullcontext()

    def of(self, expr: Expr) -> Fraction:
        one = self._ring.constant(1)
        if expr.is_Rational:
            return Fraction(one * fmpq(expr.p, expr.q), one)
        if not _is_arithmetic(expr):
            return Fraction(self._ring.gen(self._atoms.index(expr)), one)
        first, *others = map(self.of, expr.args)
        if expr.is_Pow:
            power = Fraction(first.above ** abs(int(expr.exp)), first.below ** abs(int(expr.exp)))
            return power if expr.exp > 0 else Fraction(one, one) / power
        return sum(others, first) if expr.is_Add else math.prod(others, start=first)

    def total(self, values: Iterable[Fraction]) -> Fraction:
        return sum(values, self.of(sympy.S.Zero))

    def out(self, value: Fraction) -> Expr:
        return self._written(value.above) / self._written(value.below)

    def _written(self, polynomial: Any) -> Expr:
        terms = (
            sympy.Rational(int(c.p), int(c.q))
            * sympy.Mul(*(atom ** int(k) for atom, k in zip(self._atoms, powers, strict=False)))
            for powers, c in polynomial.terms()
        )
        return sympy.Add(*terms)


def _is_arithmetic(expr: Expr) -> bool:
    is_small_power = expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) < 10
    return bool(expr.is_Add or expr.is_Mul or is_small_power or isinstance(expr, Held))


def _atoms_in(expr: Expr) -> Iterator[Expr]:
    if _is_arithmetic(expr):
        yield from (atom for part in expr.args for atom in _atoms_in(part))
    elif not expr.is_Rational:
        yield expr

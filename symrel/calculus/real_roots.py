"""Every place in an interval at which a polynomial changes its sign, however close two of them lie.

SymPy isolates the roots in exact arithmetic, by the continued fractions of A. G. Akritas and A. W.
Strzebonski, "A comparative study of two real root isolation methods", 2005.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import sympy
from sympy import Expr

from symrel.calculus.bernstein import Bounds
from symrel.calculus.rational import Poly, as_sympy

_X = sympy.Dummy("x")
_DIGITS = 30
_LARGEST_RADICAND = 10**12


@dataclass(frozen=True)
class RealRoot:
    """The one root of a square-free polynomial between two fractions. They are equal if it is a fraction."""

    polynomial: sympy.Poly
    low: Expr
    high: Expr

    def narrowed(self, digits: int) -> "RealRoot":
        low, high = self.low, self.high
        while high - low > min(abs(low), abs(high)) / 10**digits:
            width = max(min(abs(low), abs(high)) / 10 ** (digits + 1), (high - low) / 10 ** (2 * digits))
            low, high = self.polynomial.refine_root(low, high, eps=width, fast=True)
        return RealRoot(self.polynomial, low, high)

    def value(self, digits: int) -> Expr:
        """Exactly if it is a fraction or a short square root, and otherwise to so many digits."""
        if self.low == self.high:
            return self.low
        if self.polynomial.degree() == 2 and self.polynomial.discriminant() < _LARGEST_RADICAND:
            a, b, _ = self.polynomial.all_coeffs()
            side = 1 if self.low >= -b / (2 * a) else -1
            return -b / (2 * a) + side * sympy.sqrt(self.polynomial.discriminant()) / abs(2 * a)
        return sympy.Float((self.low + self.high) / 2, digits)


def _univariate(x: Poly, position: int) -> sympy.Poly:
    terms = {(int(degrees[position]),): as_sympy(coefficient) for degrees, coefficient in x.terms()}
    return sympy.Poly(terms, _X).clear_denoms(convert=True)[1].primitive()[1]


def _roots_of(polynomial: sympy.Poly, bounds: Bounds) -> list[RealRoot]:
    low, high = (None if end is None else as_sympy(end) for end in bounds)
    if polynomial.degree() == 1:
        ends = [(-polynomial.nth(0) / polynomial.nth(1),) * 2]
    else:
        # SymPy drops an interval that reaches past a bound, so it is told only whether to skip a half-line.
        ends = polynomial.intervals(inf=0 if low is not None and low >= 0 else None, sqf=True, fast=True)
    roots = []
    for root in (RealRoot(polynomial, *pair) for pair in ends):
        digits = 2
        while any(
            end is not None and root.low < root.high and root.low <= end <= root.high for end in (low, high)
        ):
            if any(
                end is not None and root.low < end < root.high and polynomial.eval(end) == 0
                for end in (low, high)
            ):
                break
            root, digits = root.narrowed(digits), 2 * digits
        if (low is None or low < root.low) and (high is None or root.high < high):
            roots.append(root)
    return roots


def sign_changes(factors: Sequence[Poly], position: int, bounds: Bounds) -> tuple[list[RealRoot], int]:
    """The roots of odd order strictly within the bounds, in order; and the digits that tell them apart.

    Args:
        factors: Polynomials in one variable, of which no two have a root in common.
        position: That of the variable.
        bounds: The interval.
    """
    parts = (part for x in factors for part, power in _univariate(x, position).sqf_list()[1] if power % 2)
    roots, digits = [root for part in parts for root in _roots_of(part, bounds)], _DIGITS
    while True:
        roots = sorted((root.narrowed(digits + 2) for root in roots), key=lambda root: root.low)
        if all((b.low - a.high) * 10 ** (digits - 10) > abs(a.high) for a, b in pairwise(roots)):
            return roots, digits
        digits *= 2

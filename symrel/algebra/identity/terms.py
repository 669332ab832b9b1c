"""Polynomials in atoms as tuples, which can be compared and hashed. An exponent may be any fraction."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

Monomial = tuple[tuple["Atom", Fraction], ...]
"""Atoms, in order, each with its exponent."""
Term = tuple[Monomial, Fraction]
"""A monomial and its coefficient."""
Terms = tuple[Term, ...]
_MOST_BITS = 100_000


class GiveUpError(Exception):
    """The effort is spent, or the formula is of a kind that is not handled."""


@dataclass(eq=False)
class Atom:
    """A value that is treated as a variable.

    Args:
        number: Its place in the order of creation. What it stands for has only earlier atoms.
        nonnegative: Whether it is known never to be negative, so that its powers may be regrouped.
        real: Whether it is known to be real.
        polynomial: The polynomial that it stands for, if any.
        power: The base and the exponent that it stands for, if any.
    """

    number: int
    nonnegative: bool = False
    real: bool = True
    polynomial: Terms | None = None
    power: tuple[Atom, Monomial] | None = None

    def __lt__(self, other: Atom) -> bool:
        return self.number < other.number

    def term(self, exponent: Fraction | int = 1) -> Term:
        return ((self, Fraction(exponent)),), Fraction(1)


def constant(value: Fraction | float) -> Term:
    return (), Fraction(value)


def times(*factors: Term) -> Term:
    exponents: dict[Atom, Fraction] = {}
    for atom, exponent in (pair for monomial, _ in factors for pair in monomial):
        exponents[atom] = exponents.get(atom, 0) + exponent
    monomial = tuple(sorted((atom, exponent) for atom, exponent in exponents.items() if exponent))
    return monomial, math.prod((coefficient for _, coefficient in factors), start=Fraction(1))


def raised(term: Term, n: int) -> Term:
    monomial, coefficient = term
    bits = max(abs(coefficient.numerator), coefficient.denominator).bit_length() - 1
    if (n < 0 and not coefficient) or abs(n) * bits > _MOST_BITS:
        raise GiveUpError
    return tuple((atom, exponent * n) for atom, exponent in monomial if n), coefficient**n


def scaled(terms: Terms, factor: Fraction | int) -> Terms:
    return tuple((monomial, coefficient * factor) for monomial, coefficient in terms)

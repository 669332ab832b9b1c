"""Polynomials in atoms inside FLINT, which is fast.

FLINT has no negative or fractional exponents. So here a value is a polynomial over a monomial, and each
generator is a root of its atom.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from symrel.algebra.identity.terms import Atom, GiveUpError, Terms, constant

Poly = Any
PYTHON_STEP = 100
"""Effort is counted in products of two terms inside FLINT. One step of Python costs about this many."""
_MOST_TERMS, _MOST_WORDS, _BITS_PER_WORD, _ATOMS_PER_WORD = 2_000_000, 10_000, 128, 16


class Ring:
    """The polynomials of FLINT in the atoms of some terms, and in the atoms that those stand for.

    Args:
        sums: The terms.
        spend: It is told of the effort before that is made, and may raise GiveUpError.

    Attributes:
        root: Which root of each atom its generator is: 6 if the atom has the exponents 1/2 and 1/3.
        atoms: The latest first, so that writing one out brings in only atoms that are yet to come.
        width: The cost of one term, which grows with the number of atoms.
    """

    def __init__(self, sums: Iterable[Terms], spend: Callable[[int], None]) -> None:
        self.root: dict[Atom, int] = {}
        pending = list(sums)
        while pending:
            for atom, exponent in (pair for monomial, _ in pending.pop() for pair in monomial):
                if atom not in self.root and atom.polynomial:
                    pending.append(atom.polynomial)
                self.root[atom] = math.lcm(self.root.get(atom, 1), exponent.denominator)
        self.atoms = sorted(self.root, reverse=True)
        context = fmpq_mpoly_ctx.get(("x", max(1, len(self.atoms))), "lex")
        self.generator = dict(zip(self.atoms, context.gens(), strict=False))
        self.one, self.spend = context.constant(1), spend
        self.width = 1 + len(self.atoms) // _ATOMS_PER_WORD

    def times(self, x: Poly, y: Poly) -> Poly:
        """The product, after its cost has been estimated from a few coefficients."""
        if len(x) and len(y):
            sample = (p.coefficient(i) for p in (x, y) for i in (0, len(p) // 2, len(p) - 1))
            words = max(int(coefficient.height_bits()) for coefficient in sample) // _BITS_PER_WORD
            self.spend(PYTHON_STEP + len(x) * len(y) * (self.width + words))
            if len(x) * len(y) * self.width > _MOST_TERMS or words >= _MOST_WORDS:
                raise GiveUpError
        return x * y

    def power(self, x: Poly, n: int) -> Poly:
        """By repeated squaring, so that it can be stopped, which FLINT's own power cannot."""
        result = self.one
        for bit in f"{n:b}":
            result = self.times(result, result)
            result = self.times(result, x) if bit == "1" else result
        return result

    def add(self, values: Sequence[tuple[Poly, Poly]]) -> tuple[Poly, Poly]:
        """The sum of polynomials over monomials. Adding by halves keeps the operands short."""
        if len(values) == 1:
            return values[0]
        (x, below_x), (y, below_y) = self.add(values[::2]), self.add(values[1::2])
        self.spend((len(x) + len(y)) * self.width)
        shared = (below_x + below_y).term_content()
        return x * (below_y / shared) + y * (below_x / shared), below_x * (below_y / shared)

    def from_terms(self, terms: Terms) -> tuple[Poly, Poly]:
        values = []
        for monomial, coefficient in terms or [constant(0)]:
            self.spend(PYTHON_STEP)
            top, bottom = self.one * fmpq(*coefficient.as_integer_ratio()), self.one
            for atom, exponent in monomial:
                power = self.generator[atom] ** int(abs(exponent) * self.root[atom])
                top, bottom = (top * power, bottom) if exponent > 0 else (top, bottom * power)
            values.append((top, bottom))
        return self.add(values)

    def to_terms(self, x: Poly) -> Terms:
        self.spend(PYTHON_STEP * len(x) * self.width)
        found = []
        for degrees, coefficient in x.terms():
            powers = [(a, Fraction(int(n), self.root[a])) for a, n in zip(self.atoms, degrees) if n]  # noqa: B905
            found.append((tuple(reversed(powers)), Fraction(int(coefficient.p), int(coefficient.q))))
        return tuple(sorted(found))

    def is_zero(self, x: Poly) -> bool:
        """Whether it is zero once the atoms that stand for polynomials are written out."""
        for atom in self.atoms:
            if atom.polynomial and not x.is_zero():
                x = self._written_out(x / x.term_content(), atom)
        return bool(x.is_zero())

    def rationalized(self, top: Poly, bottom: Poly) -> tuple[Poly, Poly]:
        """A quotient with those atoms written out. Their roots go on top, so that equal values look alike."""
        for index, atom in enumerate(self.atoms):
            if atom.polynomial and not top.is_zero():
                degree = int(bottom.term_content().degrees()[index])
                lift = self.generator[atom] ** (-degree % self.root[atom])
                top, bottom = self._written_out(top * lift, atom), self._written_out(bottom * lift, atom)
        return top, bottom

    def _written_out(self, x: Poly, atom: Atom) -> Poly:
        """With the atom's polynomial in place of each whole power of it, by Horner's rule."""
        meaning, _ = self.from_terms(atom.polynomial or ())
        coefficients = []
        while not x.is_zero():
            self.spend(10 * PYTHON_STEP + len(x) * self.width)
            x, rest = divmod(x, self.generator[atom] ** self.root[atom])
            coefficients.append(rest)
        for coefficient in reversed(coefficients):
            x = self.times(x, meaning) + coefficient
        return x

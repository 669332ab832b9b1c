"""The formulas for k of n like copies: the binomial sum, and its derivatives.

See Barlow and Proschan, "Statistical Theory of Reliability and Life Testing", on k-out-of-n structures.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.exponentials import joined_product, raised
from symrel.algebra.pair import Pair
from symrel.model.submodel import NewVariable, Response

_LONGEST_WRITTEN_DIFFERENCE = 3


def binomial(n: Expr, k: Expr) -> Expr:
    return safe.apply(sympy.binomial, [n, k])


def free_index(variable: NewVariable, *inside: Expr) -> Expr:
    """A variable of summation that is in none of these expressions."""
    used = {symbol.name for expr in inside for symbol in expr.atoms(sympy.Symbol)}
    return variable("".join(letter for letter in "jlmrw" if letter not in used) or "J")


def powers_of_series(terms: Sequence[Any], order: int) -> Iterator[tuple[int, Any]]:
    """For each power r of a series with these terms of order 1, 2, ..., its term of the order wanted."""
    power = dict(enumerate(terms, 1))
    for exponent in range(1, order + 1):
        if order in power:
            yield exponent, power[order]
        products: dict[int, Any] = {}
        for degree, value in power.items():
            for higher, term in enumerate(terms[: order - degree], degree + 1):
                products[higher] = products.get(higher, 0) + value * term
        power = products


@dataclass(frozen=True)
class VoteFormulas(Response[Expr]):
    n: Expr
    k: Expr
    variable: NewVariable

    def pair(self, part: Pair) -> Pair:
        if part.works in (0, 1):  # SymPy would leave 0^n as it stands, not knowing that n is positive.
            return part
        if self.k == self.n:
            return Pair.from_works(raised(part.works, self.n))
        if self.k == 1:
            return Pair.from_fails(raised(part.fails, self.n))
        return self._at_least(self.k, self.n, part)

    def _at_least(self, k: Expr, n: Expr, part: Pair) -> Pair:
        j = free_index(self.variable, *part)
        term = binomial(n, j) * _one_state(part, j, n - j)
        return Pair(sympy.Sum(term, (j, k, n)), sympy.Sum(term, (j, 0, k - 1)))

    def slope(self, part: Pair, rate: Expr) -> Expr:
        return joined_product(self.n, self.derivative(part, 1), rate)

    def hazard(self, part: Pair, of_part: Expr) -> Expr:
        if self.k == self.n:
            return self.n * of_part
        return self.slope(part, part.works * of_part) / self.pair(part).works

    def change(self, before: Pair, after: Pair, increment: Expr) -> Expr:
        if self.k in (self.n, 1):
            return self.pair(after).works - self.pair(before).works
        j = free_index(self.variable, *before, *after)
        difference = _one_state(after, j, self.n - j) - _one_state(before, j, self.n - j)
        return sympy.Sum(binomial(self.n, j) * difference, (j, self.k, self.n))

    def term(self, part: Pair, terms: Sequence[Expr], order: int) -> Expr:
        powers = powers_of_series(terms, order)
        return sympy.Add(*(joined_product(self._coefficient(part, r), power) for r, power in powers))

    def expansion(self, part: Pair, increment: Expr) -> Expr:
        """The gain as a sum over the sizes j of the sets of copies, of which there are C(n, j)."""
        j = free_index(self.variable, *part)
        term = binomial(self.n, j) * self.derivative(part, j) * raised(safe.hold(increment), j)
        return sympy.Sum(term, (j, 1, self.n))

    def _coefficient(self, part: Pair, copies: int) -> Expr:
        """The sum of the mixed derivatives over all sets of so many copies, which is 0 if n is smaller."""
        n, size = self.n, sympy.Integer(copies)
        if copies == 1 or self.k in (n, 1):
            return binomial(n, size) * self.derivative(part, copies)
        # This is C(n, size) C(n - size, j), in a form that has a value for every n.
        return self._difference(part, size, lambda j: binomial(n, j) * binomial(n - j, size))

    def derivative(self, part: Pair, copies: int | Expr) -> Expr:
        size = sympy.S(copies)
        if self.k == self.n:
            return _one_state(part, self.n - size, sympy.S.Zero)
        if self.k == 1:
            return (-1) ** (size - 1) * _one_state(part, sympy.S.Zero, self.n - size)
        return self._difference(part, size, lambda j: binomial(self.n - size, j))

    def _difference(self, part: Pair, size: Expr, ways: Callable[[Expr], Expr]) -> Expr:
        """One copy is critical where just k - 1 others work. Each further copy takes a difference of that."""

        def term(step: Expr) -> Expr:
            working = self.k - size + step
            state = _one_state(part, working, self.n - self.k - step)
            return (-1) ** step * binomial(size - 1, step) * ways(working) * state

        if size.is_Integer and size <= _LONGEST_WRITTEN_DIFFERENCE:
            return sympy.Add(*(term(sympy.Integer(step)) for step in range(size)))
        step = free_index(self.variable, *part, size)
        return sympy.Sum(term(step), (step, 0, size - 1))

    def pair_with(self, part: Pair, own: Pair) -> Pair:
        others = self.n - 1
        if self.k == self.n:
            return Pair.from_works(joined_product(own.works, _one_state(part, others, sympy.S.Zero)))
        if self.k == 1:
            return Pair.from_fails(own.fails * _one_state(part, sympy.S.Zero, others))
        cases = zip(
            self._at_least(self.k - 1, others, part), self._at_least(self.k, others, part), strict=True
        )
        return Pair(*(own.works * if_working + own.fails * if_failed for if_working, if_failed in cases))


def _one_state(part: Pair, working: Expr, failed: Expr) -> Expr:
    """The probability that these copies work and those have failed."""
    return raised(safe.hold(part.works), working) * raised(safe.hold(part.fails), failed)

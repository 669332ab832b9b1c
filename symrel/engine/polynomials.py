"""Exact polynomials on python-flint, with a bound on the work."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq_mpoly_ctx

from symrel.algebra.circuit import Circuit
from symrel.algebra.pair import Pair
from symrel.engine.fold import Algebra
from symrel.engine.modules import Module
from symrel.errors import TooLargeError

Polynomial = Any
_WORK_PER_TERM, _WORK_PER_CELL, _VARIABLES_PER_UNIT_OF_WORK = 1_500, 10, 64


class Polynomials(Algebra[Polynomial]):
    """Polynomials in `count` variables, of at most `terms` terms.

    Work is counted in products of two terms, and is bounded too, so that a hopeless expansion stops early.
    """

    def __init__(self, count: int, terms: int) -> None:
        self.context = fmpq_mpoly_ctx.get(("x", max(count, 1)), "lex")
        self.variables = self.context.gens()
        self.terms, self.work = terms, terms * _WORK_PER_TERM

    def number(self, value: Any) -> Polynomial:
        return self.context.constant(value)

    def product(self, values: Iterable[Polynomial]) -> Polynomial:
        result = self.number(1)
        for value in values:
            result = self.bounded(self._times(result, value))
        return result

    def not_all(self, module: Module, inputs: Sequence[Pair]) -> Polynomial:
        return 1 - self.outcome(module, inputs, module.kind == "series")

    def pair(self, module: Module, inputs: Sequence[Pair]) -> Pair:
        return Pair.from_works(self.outcome(module, inputs, True))

    def sweep(self, circuit: Circuit, weights: Sequence[Polynomial], signed: bool = False) -> Polynomial:
        self._spend(_WORK_PER_CELL * len(circuit))
        return circuit.fold(
            weights, self.number, lambda a, x, b, y: self.bounded(self._times(a, x) + self._times(b, y))
        )

    def bounded(self, value: Polynomial) -> Polynomial:
        if len(value) > self.terms + 1:
            raise self._too_large()
        return value

    def _times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        self._spend(len(a) * len(b) * (1 + len(self.variables) // _VARIABLES_PER_UNIT_OF_WORK))
        return a * b

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise self._too_large()

    def _too_large(self) -> TooLargeError:
        return TooLargeError(
            f"the polynomial is past the limit of {self.terms:,} terms; raise it with sr.limits(terms=...)"
        )


def monomials(polynomial: Polynomial) -> list[tuple[tuple[int, ...], Any]]:
    """Each term as (exponents, coefficient)."""
    return [(tuple(map(int, powers)), coefficient) for powers, coefficient in polynomial.terms()]


def state_counts(polynomial: Polynomial, sizes: Sequence[int]) -> dict[tuple[int, ...], int]:
    """The integers c with polynomial = sum of c[k] * prod x_i^k_i * (1 - x_i)^(sizes_i - k_i).

    For a reliability, c[k] counts the working states with k_i working components of type i. Each
    power x^j is multiplied by (x + (1 - x))^(size - j), which is 1, and that is expanded binomially.
    """
    counts = {powers[: len(sizes)]: int(coefficient) for powers, coefficient in monomials(polynomial)}
    for axis, size in enumerate(sizes):
        spread: dict[tuple[int, ...], int] = defaultdict(int)
        for powers, count in counts.items():
            for k in range(powers[axis], size + 1):
                key = (*powers[:axis], k, *powers[axis + 1 :])
                spread[key] += count * math.comb(size - powers[axis], k - powers[axis])
        counts = dict(spread)
    return counts

"""A formula as ordered definitions and a result."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.special import Unwritten
from symrel.errors import TooLargeError

# Given the letters that would suit it and a value, this returns a numbered name that stands for the value.
Define = Callable[[str, Expr], Expr]
_DEEPEST = 120  # SymPy recurses several frames for each level


def inline(letters: str, value: Expr) -> Expr:
    """The `Define` of a place that can hold no definitions. What would need many is then not written out."""
    return value


def when_long(define: Define, letters: str) -> Callable[[Expr], Expr]:
    """Gives a value a name, unless it is a multiple of one name already."""
    return lambda value: value if value.as_coeff_Mul()[1].is_Atom else define(letters, value)


@dataclass(frozen=True)
class Program:
    """Each definition may use those before it.

    A definition is shorthand, not a value: inside an integral it varies with the variable of integration.
    An approximate program, such as a series, is printed after "about" and not after "equals".
    """

    definitions: tuple[tuple[Expr, Expr], ...]
    result: Expr
    is_approximate: bool = False

    @classmethod
    def pruned(cls, definitions: Iterable[tuple[Expr, Expr]], result: Expr) -> Program:
        """The program without the definitions that the result does not need."""
        needed, kept = set(result.free_symbols), []
        for symbol, value in reversed(list(definitions)):
            if symbol in needed:
                needed |= value.free_symbols
                kept.append((symbol, value))
        return cls(tuple(reversed(kept)), result)

    def expressions(self) -> list[Expr]:
        return [value for _, value in self.definitions] + [self.result]

    def has(self, *kinds: type) -> bool:
        return any(expr.has(*kinds) for expr in self.expressions())

    @cached_property
    def bound_symbols(self) -> frozenset[Expr]:
        """The variables of integrals, sums and roots."""
        binders = (sympy.Integral, sympy.Sum, sympy.Product, sympy.Lambda)
        return frozenset(v for expr in self.expressions() for b in expr.atoms(*binders) for v in b.variables)

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of the parameters."""
        direct = self.result.free_symbols
        inner = set().union(*(value.free_symbols for _, value in self.definitions)) - self.bound_symbols
        return frozenset(s.name for s in (direct | inner) - {symbol for symbol, _ in self.definitions})

    def extent(self) -> tuple[int, int]:
        """The number of atoms and the depth that the formula would have, written out."""
        known: dict[Expr, tuple[int, int]] = {}

        def measure(expr: Expr) -> tuple[int, int]:
            if expr not in known:
                parts = [measure(arg) for arg in expr.args]
                known[expr] = (sum(n for n, _ in parts) or 1, 1 + max((d for _, d in parts), default=0))
            return known[expr]

        for symbol, value in self.definitions:
            size, depth = measure(value)
            known[symbol] = min(size, 10**18), depth
        return measure(self.result)

    def inline(self, terms: int) -> Expr:
        """One expression, if it has about `terms` terms at most."""
        if self.has(Unwritten) or (self.definitions and not self.fits(10 * terms)):
            raise TooLargeError(
                "this formula is too large to write out as one expression; subs, float, lambdify, code and "
                f"verify still work, and sr.limits(terms=...) raises the limit of {terms:,} terms"
            )
        written: dict[Expr, Expr] = {}
        for symbol, value in self.definitions:
            written[symbol] = value.xreplace(written)
        return self.result.xreplace(written) if written else self.result

    def fits(self, atoms: int) -> bool:
        size, depth = self.extent()
        return size <= atoms and depth <= _DEEPEST


@dataclass(frozen=True)
class Step:
    """One step of a derivation: a sentence, and the equation `lhs = rhs` that it leads to.

    `lhs` is LaTeX and `label` the same in plain text. Without `rhs`, they hold the whole equation.
    """

    text: str
    label: str = ""
    lhs: str = ""
    rhs: Program | None = None

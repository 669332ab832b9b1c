"""n unlike parts in series or in parallel, where n may be a symbol.

The formulas are the products over the parts; see Rausand and Høyland, "System Reliability Theory", on series
and parallel structures of independent components.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import COUNT, Condition
from symrel.algebra.indexing import product_over_parts, slope_of_product, sum_over_parts, varies
from symrel.algebra.pair import Pair
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay
from symrel.model.dependence import Scenario
from symrel.model.structure import UNIT, Node
from symrel.model.submodel import NewVariable, Response, Submodel, decay_with_intensity


@dataclass(frozen=True)
class Indexed(Submodel):
    """The one name `unit` stands for each part. A parameter whose name ends in _i varies with the part."""

    n: Expr
    k: Expr
    part: Node = UNIT
    name = "indexed"
    copies_are_alike = False

    def __str__(self) -> str:
        return f"indexed({self.n}, {self.k})"

    @property
    def in_series(self) -> bool:
        return bool(self.k == self.n)

    def conditions(self) -> list[Condition]:
        return [Condition(self.n, COUNT, "n")]

    def substituted(self, values: Mapping[Expr, Expr]) -> Indexed:
        return replace(self, n=safe.substitute(self.n, values), k=safe.substitute(self.k, values))

    def formulas(self, variable: NewVariable) -> Response[Expr]:
        return _Products(self.n, self.in_series, variable)

    def in_floats(self, translate: Translator) -> Response[KernelValue]:
        raise TypeError("unlike parts are numbered before any number is computed")

    def tail_index(self, of_part: Expr) -> Expr:
        if of_part is sympy.oo:
            return of_part
        if self.in_series:
            return sum_over_parts(of_part, self.n)
        if any(varies(symbol.name) for symbol in of_part.free_symbols):
            raise ModelError(
                "whether the life of unlike parts in parallel has a finite moment turns on the heaviest of "
                "their tails, which no formula for any n names; give indexed() a number for n"
            )
        return of_part

    def decay(self, laws: Mapping[str, Law]) -> Decay | None:
        own = laws[UNIT].decay
        if not (self.in_series and own) or any(varies(symbol.name) for symbol in own.shape.free_symbols):
            return None
        return decay_with_intensity(sum_over_parts(own.intensity, self.n), own)

    def moment(
        self, order: Expr, scenarios: Sequence[Scenario], variable: NewVariable
    ) -> tuple[Expr, Expr] | None:
        """It closes for Weibull lives of one shape in series. No dependence here has several scenarios."""
        (scenario,) = scenarios
        decay = self.decay(scenario.laws)
        return (sympy.S.One, decay.moment(order)) if decay else None


@dataclass(frozen=True)
class _Products(Response[Expr]):
    """In series the parts' reliabilities multiply, and in parallel their unreliabilities."""

    n: Expr
    in_series: bool
    variable: NewVariable

    def pair(self, part: Pair) -> Pair:
        product = product_over_parts(part.chance(works=self.in_series), self.n)
        return Pair.from_works(product) if self.in_series else Pair.from_fails(product)

    def slope(self, part: Pair, rate: Expr) -> Expr:
        factor = part.chance(works=self.in_series)
        subscripts = {symbol.name.rpartition("_")[2] for symbol in factor.free_symbols}
        other = self.variable("".join(letter for letter in "jlr" if letter not in subscripts) or "J")
        return slope_of_product(factor, rate, self.n, other)

    def hazard(self, part: Pair, of_part: Expr) -> Expr:
        if self.in_series:
            return sum_over_parts(of_part, self.n)
        return self.slope(part, part.works * of_part) / self.pair(part).works

    def change(self, before: Pair, after: Pair, increment: Expr) -> Expr:
        return self.pair(after).works - self.pair(before).works

    def term(self, part: Pair, terms: Sequence[Expr], order: int) -> Expr:
        if order > 1:
            raise _unlike("a gain of an order above 1")
        return self.slope(part, terms[0])

    def derivative(self, part: Pair, copies: int) -> Expr:
        raise _unlike("a derivative")

    def pair_with(self, part: Pair, own: Pair) -> Pair:
        raise _unlike("an importance measure")


def _unlike(what: str) -> ModelError:
    return ModelError(f"{what} turns on which of the unlike parts are meant; give indexed() a number for n")

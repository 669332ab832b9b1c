"""The domain of sums of terms: R(t) multiplied out in the laws' decays, ready to be integrated by rule."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Self

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.pair import Pair
from symrel.engine.fold import Fold
from symrel.engine.modules import tree_of
from symrel.engine.polynomials import Polynomial, Polynomials, monomials
from symrel.laws.terms import Decay, SurvivalTerm
from symrel.model.system import System

Decays = tuple[tuple[Decay, int], ...]  # Each decay comes with its power.


@dataclass(frozen=True)
class ExpandedTerm:
    """The product of a coefficient, the factors to their powers, t^power, and the decays to their powers."""

    coefficient: Fraction
    factors: tuple[tuple[Expr, int], ...]
    power: int
    decays: Decays

    @property
    def shapes(self) -> set[Expr]:
        return {decay.shape for decay, _ in self.decays}

    def front(self) -> list[Expr]:
        """The factors that do not depend on time."""
        coefficient = sympy.Rational(*self.coefficient.as_integer_ratio())
        return [coefficient, *(_power(x, n) for x, n in self.factors)]


@dataclass(frozen=True)
class Expansion:
    """A sum of terms. It is `signed` if a factor of a term may be negative."""

    terms: tuple[ExpandedTerm, ...]
    signed: bool

    @property
    def cancellation(self) -> float:
        """A bound on the sum of the terms' sizes over their sum.

        In a coherent system each term's components hold a path, so none exceeds its coefficient times R(t).
        """
        if self.signed:
            return math.inf
        coefficients = [term.coefficient for term in self.terms]
        return 1.0 if min(coefficients, default=0) >= 0 else float(min(sum(map(abs, coefficients)), 10**18))

    @property
    def shapes(self) -> set[Expr]:
        return set().union(*(term.shapes for term in self.terms))

    def decaying(self) -> Self:
        """The sum without its constant terms, which add up to the probability of never failing."""
        return replace(self, terms=tuple(term for term in self.terms if term.decays))


@cache
def _power(base: Expr, exponent: int) -> Expr:
    return safe.power(base, sympy.Integer(exponent))


@cache
def _intensity(decay: Decay, count: int) -> Expr:
    return count * decay.intensity


def intensity(decays: Iterable[tuple[Decay, int]]) -> Expr:
    """The c for which a product of decays of one shape b is exp(-c t^b)."""
    return sympy.Add(*(_intensity(decay, count) for decay, count in decays))


def expand(
    system: System,
    most_terms: int,
    compute: Callable[[Fold[Polynomial]], Polynomial] = lambda fold: fold.outcome(True),
) -> Expansion | None:
    """The reliability, or another quantity of a fold, term by term; None if the system has no such terms.

    Time, each factor and each decay become the variables of one exact polynomial.
    """
    if system.submodel or not system.independent_in_each_scenario:
        return None
    tree, scenarios = tree_of(system), system.scenarios()
    needed = dict.fromkeys(scenario.laws[name] for scenario in scenarios for name in tree.components)
    known = {law: terms for law in needed if (terms := law.terms()) is not None}
    if len(known) < len(needed):
        return None
    every_term = [term for terms in known.values() for term in terms]
    signed = any(term.signed for term in every_term)
    every_factor = [x for scenario in scenarios for x in scenario.shares]
    every_factor += [x for term in every_term for x in term.factors]
    # A share stays a factor, to be printed as it was typed. Numbers from partial fractions are multiplied in.
    factors = list(dict.fromkeys(x for x in every_factor if x != 1 and not (x.is_Rational and signed)))
    as_powers = _as_powers(list(dict.fromkeys(term.decay for term in every_term if term.decay)), signed)
    decays = list(dict.fromkeys(decay for powers in as_powers.values() for decay, _ in powers))
    algebra = Polynomials(1 + len(factors) + len(decays), most_terms)
    time, *others = algebra.variables
    variable = dict(zip([*factors, *decays], others, strict=True))

    def product(values: Iterable[Expr]) -> Polynomial:
        return algebra.product(
            variable[x] if x in variable else algebra.number(fmpq(x.p, x.q)) for x in values
        )

    def polynomial(term: SurvivalTerm) -> Polynomial:
        powers = as_powers[term.decay] if term.decay else ()
        return math.prod(
            (variable[x] ** n for x, n in powers), start=product(term.factors) * time**term.power
        )

    pairs = {law: Pair.from_works(algebra.total(map(polynomial, terms))) for law, terms in known.items()}
    total = algebra.number(0)
    for shares, laws in scenarios:
        fold = Fold(algebra, tree, {name: pairs[laws[name]] for name in tree.components}.__getitem__)
        total = algebra.bounded(total + product(shares) * compute(fold))
    return Expansion(_terms_of(total, factors, decays), signed)


def _as_powers(decays: list[Decay], of_chains: bool) -> dict[Decay, Decays]:
    """Each decay as a product of others.

    The exponents of a chain are sums of a few rates. As powers of the decays at those rates, the products
    that are equal are seen to be, and n like parts give far fewer terms.
    """
    plain: dict[Decay, Decays] = {decay: ((decay, 1),) for decay in decays}
    if not of_chains or any(decay.shape != 1 for decay in decays):
        return plain
    sums = {
        decay: [x.as_coeff_Mul(rational=True) for x in sympy.Add.make_args(1 / decay.scale)]
        for decay in decays
    }
    units: dict[Expr, Expr] = {}
    for multiple, rate in (term for terms in sums.values() for term in terms):
        if multiple <= 0:
            return plain
        units[rate] = sympy.gcd(units.get(rate, multiple), multiple)
    if 2 * len(units) > len(decays):
        return plain
    return {
        decay: tuple(
            (Decay(1 / (units[rate] * rate)), int(multiple / units[rate])) for multiple, rate in terms
        )
        for decay, terms in sums.items()
    }


def _terms_of(total: Polynomial, factors: list[Expr], decays: list[Decay]) -> tuple[ExpandedTerm, ...]:
    terms = []
    for (power, *powers), c in monomials(total):
        own_factors = tuple((x, n) for x, n in zip(factors, powers, strict=False) if n)
        own_decays = tuple((x, n) for x, n in zip(decays, powers[len(factors) :], strict=True) if n)
        if all(x != 0 for x, _ in own_factors):
            terms.append(ExpandedTerm(Fraction(int(c.p), int(c.q)), own_factors, power, own_decays))
    return tuple(terms)

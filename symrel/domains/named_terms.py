"""A long moment of exponential terms, with a name for each coefficient and each rate.

Where R(t) is a product of a few sums of exponentials, as for the independent parts of a dynamic tree, the
names let the moment be written as one sum inside another.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.program import Define
from symrel.calculus.tidying import length
from symrel.domains.sums_of_terms import Expansion

_LONGEST_UNNAMED = 3
Term = tuple[Mapping[Expr, int], Expr]  # Its factors with their powers, and the rest of it.


def moment_over_names(expansion: Expansion, order: Expr, define: Define) -> Expr:
    """Every decay has the shape 1, so k t^(k - 1 + j) exp(-r t) has the integral k (k + j - 1)!/r^(k + j)."""

    def named(letters: str, value: Expr) -> Expr:
        return value if length(value) <= _LONGEST_UNNAMED and not value.is_Add else define(letters, value)

    terms: list[Term] = []
    for term in expansion.terms:
        rate = sympy.Add(*(count * named("rqu", decay.intensity) for decay, count in term.decays))
        rising = sympy.Mul(*(order + i for i in range(term.power)))
        integral = sympy.Mul(term.front()[0], rising, safe.power(rate, -order - term.power))
        terms.append(({named("cdg", factor): power for factor, power in term.factors}, integral))
    return safe.apply(sympy.gamma, [1 + order]) * _nested(terms)


def _nested(terms: Sequence[Term]) -> Expr:
    """Horner's rule: the factor that most terms hold is taken out of them first."""
    sums = []
    while counts := Counter(factor for factors, _ in terms for factor in factors):
        ((common, _),) = counts.most_common(1)
        least = min(factors[common] for factors, _ in terms if common in factors)
        inner = [(_without(factors, common, least), rest) for factors, rest in terms if common in factors]
        sums.append(common**least * _nested(inner))
        terms = [term for term in terms if common not in term[0]]
    return sympy.Add(*sums, *(rest for _, rest in terms))


def _without(factors: Mapping[Expr, int], common: Expr, power: int) -> dict[Expr, int]:
    return dict(Counter(factors) - Counter({common: power}))

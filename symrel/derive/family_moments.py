"""Moments of k of n like components, for any n."""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.rewriting import common_factors
from symrel.derive.domain import scenarios
from symrel.derive.written import Written
from symrel.laws.terms import Decay, SurvivalTerm
from symrel.model.structure import Identical
from symrel.model.system import System

_Group = tuple[Expr, Decay]


def family_moment(system: System, order: Expr, written: Written) -> tuple[Expr, Expr] | None:
    """The moment as a common factor and the rest, where the lives are Weibull of one shape."""
    assert system.family
    cases = [(shares, _groups(laws["unit"].terms())) for shares, laws in scenarios(system)]
    decays = [decay for _, groups in cases for _, decay in groups]
    if (
        system.load not in (None, 0)
        or not all(groups for _, groups in cases)
        or len({d.shape for d in decays}) > 1
    ):
        return None
    total = sympy.Add(
        *(sympy.Mul(*shares, _k_of_n(system.family, groups, order, written)) for shares, groups in cases)
    )
    return safe.apply(sympy.gamma, [1 + order / decays[0].exponent]), common_factors(total)


def _groups(terms: list[SurvivalTerm] | None) -> list[_Group]:
    groups = [
        (sympy.Mul(*term.factors), term.decay)
        for term in terms or ()
        if term.decay and not term.power and not term.signed
    ]
    return groups if terms and len(groups) == len(terms) <= 3 else []


def _k_of_n(family: Identical, groups: Sequence[_Group], order: Expr, written: Written) -> Expr:
    n, k, j = family.n, family.k, written.variable("jlm")
    if n == k:
        return _series(n, groups, order, written)
    if len(groups) == 1 and groups[0][1].shape == order == 1:  # the mean times between successive failures
        return groups[0][1].scale * sympy.Sum(1 / j, (j, k, n))
    # Inclusion and exclusion over the sets of j working components.
    ways = safe.apply(sympy.binomial, [n, j]) * safe.apply(sympy.binomial, [j - 1, k - 1])
    constant, varying = _series(j, groups, order, written).as_independent(j, as_Add=False)
    return constant * sympy.Sum((-1) ** (j - k) * ways * varying, (j, k, n))


def _series(n: Expr, groups: Sequence[_Group], order: Expr, written: Written) -> Expr:
    """n in series: a sum over how many come from each group."""
    root = order / groups[0][1].exponent
    if len(groups) == 1:
        return safe.power(groups[0][1].scale, order) * safe.power(n, -root)
    indices = [written.variable(letters) for letters in ("iI", "qQ")][: len(groups) - 1]
    left = [n - sympy.Add(*indices[:done]) for done in range(len(groups))]
    counts = [*indices, left[-1]]
    ways = [safe.apply(sympy.binomial, [rest, index]) for rest, index in zip(left, indices, strict=False)]
    shares = [safe.hold(share) ** count for (share, _), count in zip(groups, counts, strict=True)]
    total = sympy.Add(*(count * decay.intensity for (_, decay), count in zip(groups, counts, strict=True)))
    limits = [(index, 0, rest) for rest, index in zip(left, indices, strict=False)]
    return sympy.Sum(sympy.Mul(*ways, *shares, safe.power(total, -root)), *reversed(limits))

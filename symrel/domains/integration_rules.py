"""Moments by rule: the integral of k t^(k-1) times each term of an expansion.

The rule for exp(-c t^b) is Gradshteyn and Ryzhik, "Table of Integrals, Series, and Products", 3.326.2; those
for several shapes are in unequal_shapes.py. `sympy.integrate` is never called, because it can hang.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.rewriting import common_factors
from symrel.calculus.rational import as_flint, as_sympy
from symrel.domains.sums_of_terms import Decays, ExpandedTerm, Expansion, intensity
from symrel.domains.unequal_shapes import (
    MixedTerm,
    by_error_function,
    erlang_by_error_function,
    simplest_rule,
)
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator

# With more special functions than these, the integral of R(t) is both clearer and quicker to evaluate.
_MOST_OF_TWO_SHAPES, _MOST_OF_MORE_SHAPES = 200, 40
_HIGHEST_EXACT_ORDER = 20


def closed_moment(expansion: Expansion, k: Expr) -> tuple[Expr, Expr] | None:
    """The moment of order k as a common factor and a sum; None where an integral is the better form."""
    terms, one_shape = expansion.terms, len(expansion.shapes) == 1
    if not terms:
        return sympy.S.One, sympy.S.Zero
    if not all(term.decays for term in terms) or _has_too_many_functions(expansion, k):
        return None
    if (fraction := _as_fraction(expansion, k)) is not None:
        return sympy.S.One, fraction
    # In a series system every term has the same number of decays, whose root then stands in front.
    sizes = {sum(n for _, n in term.decays) for term in terms}
    size = sizes.pop() if one_shape and len(sizes) == 1 and expansion.shapes != {1} else 1
    integrals: dict[tuple[int, Decays], Expr] = {}
    groups: dict[object, list[Expr]] = {}
    erlang_sums, others = _erlang_sums(terms, k) if len(expansion.shapes) > 1 else ([], terms)
    for term in others:
        in_time = term.power, term.decays
        if in_time not in integrals:
            if len(term.shapes) > 1:
                mixed = MixedTerm.of(term, k)
                integrals[in_time] = simplest_rule(mixed)(mixed)
            else:
                integrals[in_time] = _one_shape(term, k, size) * (1 if one_shape else _gamma(term, k))
        # What one group of a mixture contributes stays together, so that its share is written once.
        group = (term.factors, term.decays[0][0]) if term.factors and len(term.decays) == 1 else term
        groups.setdefault(group, []).append(sympy.Mul(*term.front(), integrals[in_time]))
    total = sympy.Add(*erlang_sums, *(common_factors(sympy.Add(*group)) for group in groups.values()))
    if not one_shape:
        return sympy.S.One, total
    root = safe.power(sympy.Integer(size), -k / terms[0].decays[0][0].exponent)
    return _gamma(terms[0], k) * root, common_factors(total)


def _as_fraction(expansion: Expansion, k: Expr) -> Expr | None:
    """The many terms of chains with numbers for their rates. SymPy would take minutes to add them up."""
    if not (expansion.signed and expansion.shapes == {1} and k.is_Integer and k <= _HIGHEST_EXACT_ORDER):
        return None
    if not all(
        not x.factors and all(decay.scale.is_Rational for decay, _ in x.decays) for x in expansion.terms
    ):
        return None
    values = []
    for term in expansion.terms:
        rate, power = sum(n / as_flint(decay.scale) for decay, n in term.decays), int(k) + term.power
        values.append(fmpq(*term.coefficient.as_integer_ratio()) * math.factorial(power - 1) / rate**power)
    while len(values) > 1:  # Added in pairs, few of the sums have long denominators.
        values = [sum(values[i : i + 2]) for i in range(0, len(values), 2)]
    return as_sympy(values[0] * int(k))


def _erlang_sums(terms: Sequence[ExpandedTerm], k: Expr) -> tuple[list[Expr], list[ExpandedTerm]]:
    """The integrals of the terms that share one error function, each sum as one; and the other terms."""
    by_decays: dict[Decays, list[ExpandedTerm]] = {}
    for term in terms:
        by_decays.setdefault(term.decays, []).append(term)
    sums, others = [], []
    for group in by_decays.values():
        if len(group[0].shapes) > 1 and len({term.power for term in group}) > 1:
            mixed = [(sympy.Mul(*term.front()), MixedTerm.of(term, k)) for term in group]
            if all(simplest_rule(term) is by_error_function for _, term in mixed):
                sums.append(erlang_by_error_function(mixed))
                continue
        others += group
    return sums, others


def mixed_terms(expansion: Expansion, k: Expr) -> Iterator[MixedTerm]:
    """The integrands of the moment of order k that have more than one shape, each once."""
    distinct = {(term.power, term.decays): term for term in expansion.terms if len(term.shapes) > 1}
    return (MixedTerm.of(term, k) for term in distinct.values())


def _has_too_many_functions(expansion: Expansion, k: Expr) -> bool:
    of_two_shapes = of_more_shapes = 0
    for term in mixed_terms(expansion, k) if len(expansion.shapes) > 1 else ():
        if len(term.others) > 1:
            of_more_shapes += 1
        elif simplest_rule(term) is not by_error_function:
            of_two_shapes += 1
        if of_two_shapes > _MOST_OF_TWO_SHAPES or of_more_shapes > _MOST_OF_MORE_SHAPES:
            return True
    return False


def _gamma(term: ExpandedTerm, k: Expr) -> Expr:
    return safe.apply(sympy.gamma, [1 + k / term.decays[0][0].exponent])


def _one_shape(term: ExpandedTerm, k: Expr, size: int) -> Expr:
    """The integral without its factor Gamma(1 + k/b) * size^(-k/b). Powers of t come with shape 1 only."""
    (decay, count), *others = term.decays
    if decay.shape == 1:
        rising = sympy.Mul(*(k + i for i in range(term.power)))
        return rising * safe.power(intensity(term.decays), -k - term.power)
    root = k / decay.exponent
    if not others:
        return safe.power(decay.scale, k) * safe.power(sympy.Integer(count // size), -root)
    common = math.gcd(size, *(n for _, n in term.decays))
    total = intensity((decay, n // common) for decay, n in term.decays)
    return safe.power(total, -root) if size == 1 else safe.power(size // common / total, root)


def moment_of_term(term: ExpandedTerm, order: KernelValue, translate: Translator) -> KernelValue:
    """The same integral in floating point, for a term of one shape."""
    builder, shape = translate.builder, translate(term.decays[0][0].shape)
    one = builder.number(1)
    if shape.is_exactly(1):
        rate = builder.total(n * translate(1 / decay.scale) for decay, n in term.decays)
        value = math.prod((order + i for i in range(term.power)), start=1 / rate ** (order + term.power))
    else:
        # Each scale is taken relative to the least, so that no power overflows.
        scales = Counter[KernelValue]()
        for decay, n in term.decays:
            scales[translate(decay.scale)] += n
        least = builder.extreme("min", scales)
        total = builder.total(n * (one if x is least else (least / x) ** shape) for x, n in scales.items())
        value = least**order * (one if total.is_exactly(1) else total ** (-order / shape))
    front = math.prod((translate(x) ** n for x, n in term.factors), start=builder.number(term.coefficient))
    return front * value * _gamma_in_floats(1 + order / shape)


def _gamma_in_floats(x: KernelValue) -> KernelValue:
    """At a small whole number it is a factorial, which stays exact."""
    if isinstance(x.constant, Fraction) and x.constant in range(1, 20):
        return x.builder.number(math.factorial(int(x.constant) - 1))
    return x.apply("gamma")

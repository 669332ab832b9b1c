"""Moments by rule: the integral of k t^(k-1) times each term of an expansion.

The rules are in Gradshteyn and Ryzhik, "Table of Integrals, Series, and Products": 3.326.2 for exp(-c t^b),
and 3.322.2 for exp(-a t - b t^2). `sympy.integrate` is never called, because it can hang.
"""

import math
from collections import Counter
from fractions import Fraction

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.rewriting import common_factors
from symrel.domains.sums_of_terms import Decays, ExpandedTerm, Expansion, intensity
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator

_HIGHEST_POWER = 12  # The rule for two shapes is a recurrence, which grows with the power of t.


def closed_moment(expansion: Expansion, k: Expr) -> tuple[Expr, Expr] | None:
    """The moment of order k as a common factor and a sum; None if a term has no known integral."""
    terms, one_shape = expansion.terms, len(expansion.shapes) == 1
    if not terms:
        return sympy.S.One, sympy.S.Zero
    if not all(_has_a_rule(term, k) for term in terms):
        return None
    # In a series system every term has the same number of decays, whose root then stands in front.
    sizes = {sum(n for _, n in term.decays) for term in terms}
    size = sizes.pop() if one_shape and len(sizes) == 1 and expansion.shapes != {1} else 1
    integrals: dict[tuple[int, Decays], Expr] = {}
    groups: dict[object, list[Expr]] = {}
    for term in terms:
        in_time = term.power, term.decays
        if in_time not in integrals:
            if len(term.shapes) > 1:
                integrals[in_time] = k * _two_shapes(term, int(k) - 1 + term.power)
            else:
                integrals[in_time] = _one_shape(term, k, size) * (1 if one_shape else _gamma(term, k))
        # What one group of a mixture contributes stays together, so that its share is written once.
        group = (term.factors, term.decays[0][0]) if term.factors and len(term.decays) == 1 else term
        groups.setdefault(group, []).append(sympy.Mul(*term.front(), integrals[in_time]))
    total = sympy.Add(*(common_factors(sympy.Add(*group)) for group in groups.values()))
    if not one_shape:
        return sympy.S.One, total
    root = safe.power(sympy.Integer(size), -k / terms[0].decays[0][0].exponent)
    return _gamma(terms[0], k) * root, common_factors(total)


def _has_a_rule(term: ExpandedTerm, k: Expr) -> bool:
    if term.shapes == {1, 2}:
        return bool(k.is_Integer and k + term.power < _HIGHEST_POWER)
    return len(term.shapes) == 1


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


def _two_shapes(term: ExpandedTerm, power: int) -> Expr:
    """The integral of t^power exp(-a t - b t^2), by parts from the one of power 0, which has erfc."""
    linear = [(decay, n) for decay, n in term.decays if decay.shape == 1]
    square = [(decay, n) for decay, n in term.decays if decay.shape == 2]
    a, b = intensity(linear), intensity(square)
    (decay, count), *others = square
    root = safe.power(b, sympy.S.Half) if others else sympy.sqrt(count) / decay.scale
    first = sympy.sqrt(sympy.pi) / (2 * root) * sympy.exp(a**2 / (4 * b)) * sympy.erfc(a / (2 * root))
    # The integral of power m is u * first + v, where [u, v] is rows[m].
    rows = [[sympy.S.One, sympy.S.Zero], [-a / (2 * b), 1 / (2 * b)]]
    for m in range(1, power):
        steps = zip(rows[m - 1], rows[m], strict=True)
        rows.append([sympy.expand_mul((m * x - a * y) / (2 * b), deep=False) for x, y in steps])
    u, v = rows[power]
    return u * first + v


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

"""The shortest of a few equal forms of an expression. Unlike `sympy.simplify`, it cannot run away."""

from contextlib import suppress

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive
from symrel.calculus.rational import Ratio, RationalFunctions
from symrel.errors import TooLargeError

_MOST_ATOMS = 3_000
_MOST_TERMS = 300
_MOST_TERMS_ON_THE_WAY = 3_000


def length(expr: Expr) -> int:
    """About how many symbols, numbers and operations it takes to write."""
    if expr.is_Rational:
        return 1 if expr.is_Integer else 2
    if expr.is_Mul:
        return sum(length(factor) for factor in expr.args if factor != -1)
    if expr.is_Pow and expr.exp == -1:
        return length(expr.base)
    return sum(map(length, expr.args)) + (len(expr.args) if expr.is_Add else 1)


def short_fractions() -> RationalFunctions:
    """A field that soon gives up on a long polynomial."""
    return RationalFunctions(most_terms=_MOST_TERMS_ON_THE_WAY)


def as_short_ratio(expr: Expr, field: RationalFunctions) -> Ratio | None:
    if expr.has(sympy.nan, sympy.zoo) or expr.is_infinite or not Program((), expr).fits(_MOST_ATOMS):
        return None
    with suppress(TooLargeError):
        field.share_units([expr])
        ratio = field.of(expr)
        if len(ratio.top) + len(ratio.bottom) <= _MOST_TERMS:
            return ratio
    return None


def shortest(ratio: Ratio) -> Expr:
    forms = ratio.field.expanded(ratio), ratio.field.factored(ratio)
    return min(map(with_powers_joined, forms), key=length)


def with_powers_joined(expr: Expr) -> Expr:
    """x^b x^(1 - b) is x, and t^b a^-b is (t/a)^b. Both hold wherever the separate powers are real."""
    if expr.is_Add:
        return sympy.Add(*map(with_powers_joined, expr.args))
    if not expr.is_Mul:
        return expr
    powers = [
        x for x in expr.args if x.is_Pow and not x.exp.is_Integer and x.exp.free_symbols | x.base.free_symbols
    ]
    others, exponents = [], dict.fromkeys((x.base for x in powers), sympy.S.Zero)
    for factor in expr.args:
        base, exponent = factor.as_base_exp()
        if base in exponents and not factor.is_Rational:
            exponents[base] = min(total := exponents[base] + exponent, sympy.expand_mul(total), key=length)
        else:
            others.append(factor)
    bases: dict[Expr, Expr] = {}
    for base, exponent in sorted(exponents.items(), key=lambda power: power[1].could_extract_minus_sign()):
        if exponent not in bases and -exponent in bases:
            bases[-exponent] /= base
        else:
            bases[exponent] = bases.get(exponent, 1) * base
    joined = sympy.Mul(*others, *(safe.power(base, exponent) for exponent, base in bases.items()))
    return joined if len(bases) < len(expr.args) - len(others) else expr


def tidied(expr: Expr) -> Expr:
    """The expression as it is, multiplied out, or in factors."""
    if isinstance(expr, IfPositive):
        return IfPositive(expr.args[0], *map(tidied, expr.args[1:]))
    ratio = as_short_ratio(expr, short_fractions())
    return expr if ratio is None else min(shortest(ratio), expr, key=length)

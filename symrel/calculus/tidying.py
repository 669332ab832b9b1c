"""The shortest of a few equal forms of an expression. Unlike `sympy.simplify`, it cannot run away."""

from collections.abc import Callable, Hashable
from contextlib import suppress

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive
from symrel.calculus.rational import Poly, Ratio, RationalFunctions, as_sympy, factors_of
from symrel.errors import TooLargeError

_MOST_ATOMS = 3_000
_MOST_TERMS = 300
_MUCH_LONGER = 1.3
_MOST_SPLIT_TERMS = 12
_PREFERRED_BY = 1  # One fraction reads better than a sum that is only this much shorter.
_MOST_COLLECTED_TERMS, _MOST_COLLECTED_ATOMS = 60, 7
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
    field = ratio.field
    forms = [field.expanded(ratio), field.factored(ratio)]
    if split := field.about_square_root(ratio.top):  # The square of a root may cancel other terms.
        a, b, root = split
        forms.append(field.factored((a + b * field.of(root)) / field.polynomial(ratio.bottom)))
    return min(map(with_powers_joined, forms), key=length)


def as_a_coefficient(ratio: Ratio) -> Expr:
    """The shortest form, with no minus in front of a sum that is mostly negative: x*(c + n - c*n)."""
    form = shortest(ratio)
    if len(ratio.top) <= _MOST_COLLECTED_TERMS and len(ratio.bottom) == 1:
        form = min(form, with_powers_joined(compact(ratio)), key=length)
    number, factors = form.as_coeff_mul()
    for factor in factors if number < 0 else ():
        if factor.is_Add and 2 * sum(x.as_coeff_Mul()[0].is_negative for x in factor.args) > len(factor.args):
            return sympy.Mul(-number, -factor, *(x for x in factors if x != factor))
    return form


def compact(ratio: Ratio) -> Expr:
    """One fraction in factors, with like terms collected in each, as in ((2 + a)*r + m)/((1 + a)*r^2)."""
    if not ratio:
        return sympy.S.Zero
    field, number, factors = ratio.field, fmpq(1), []
    for side, polynomial in ((1, ratio.top), (-1, ratio.bottom)):
        scale, powers = factors_of(polynomial)
        number *= scale**side
        for factor, power in powers:
            # The terms of the lowest degree come out positive, as in 2 - beta and mu - c*mu + lambda.
            sign = 1 if min(factor.terms(), key=lambda term: (sum(term[0]), term[1] < 0))[1] > 0 else -1
            number *= sign**power
            factors.append(safe.power(_collected(sign * factor, field), sympy.Integer(side * power)))
    fraction = sympy.Mul(as_sympy(number), *factors)
    is_polynomial = ratio.bottom.is_one() and len(ratio.top) <= _MOST_TERMS
    return min(fraction, field.expanded(ratio), key=length) if is_polynomial else fraction


def _collected(x: Poly, field: RationalFunctions) -> Expr:
    """A sum with ever more of its atoms moved into the coefficients, while that makes it shorter."""

    def with_coefficients_in(positions: frozenset[int]) -> Expr:
        parts = _grouped(x, lambda degrees: tuple(n for i, n in enumerate(degrees) if i not in positions))
        return sympy.Add(*(field.factored(field.polynomial(part)) for part in parts))

    chosen, best = frozenset[int](), sympy.Add(*field.terms(x))
    if not 2 < len(x) <= _MOST_COLLECTED_TERMS or len(field.positions_in(x)) > _MOST_COLLECTED_ATOMS:
        return best
    while options := [chosen | {place} for place in field.positions_in(x) if place not in chosen]:
        chosen, form = min(((x, with_coefficients_in(x)) for x in options), key=lambda x: _bulk(x[1]))
        if _bulk(form) >= _bulk(best):
            break
        best = form
    return best


def _bulk(total: Expr) -> tuple[int, int]:
    return length(total), len(sympy.Add.make_args(total))


def compact_sum(ratio: Ratio) -> Expr:
    """`compact`, or a sum of fractions by the powers of one atom if that is shorter: 1/r + c/((1 + a)*r)."""
    field, forms = ratio.field, [compact(ratio)]
    alone = set(field.positions_in(ratio.top)) - set(field.positions_in(ratio.bottom))
    for place in sorted(alone) if len(ratio.top) <= _MOST_SPLIT_TERMS else ():
        parts = _grouped(ratio.top, lambda degrees, place=place: degrees[place])  # type: ignore[misc]
        forms.append(sympy.Add(*(compact(Ratio(field, part, ratio.bottom)) for part in parts)))
    return min(forms, key=lambda form: length(form) + (_PREFERRED_BY if form is not forms[0] else 0))


def _grouped(x: Poly, kind: Callable[[tuple[int, ...]], Hashable]) -> list[Poly]:
    """The sums of the terms whose degrees are of one kind."""
    groups: dict[Hashable, dict[tuple[int, ...], object]] = {}
    for degrees, coefficient in x.terms():
        groups.setdefault(kind(degrees), {})[degrees] = coefficient
    return [x.context().from_dict(group) for group in groups.values()]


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


def tidied_fraction(expr: Expr) -> Expr:
    """The expression as one fraction, unless that is much longer."""
    ratio = as_short_ratio(expr, short_fractions())
    if ratio is None or length(fraction := compact(ratio)) > _MUCH_LONGER * length(expr):
        return expr
    return fraction


def tidied(expr: Expr) -> Expr:
    """The expression as it is, multiplied out, or in factors."""
    if isinstance(expr, IfPositive):
        return IfPositive(expr.args[0], *map(tidied, expr.args[1:]))
    ratio = as_short_ratio(expr, short_fractions())
    return expr if ratio is None else min(shortest(ratio), expr, key=length)

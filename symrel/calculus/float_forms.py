"""The form of an expression that loses the fewest digits in floating point."""

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.calculus.bernstein import Bounds, on_half_line
from symrel.calculus.rational import Poly, as_sympy
from symrel.calculus.signs import Signs
from symrel.calculus.tidying import as_short_ratio, length

_HIGHEST_HARMLESS_DEGREE = 6
_UNIT_INTERVAL = Bounds(fmpq(0), fmpq(1))


def for_floats(expr: Expr, signs: Signs) -> Expr:
    """In factors, since one such as (1 - p)^3 keeps the digits that its terms would lose."""
    ratio = as_short_ratio(expr, signs.field)
    if ratio is None:
        return expr
    factored = signs.field.factored(ratio)
    if length(factored) > 2 * length(expr):
        return expr
    return sympy.Mul(*(_stable_factor(factor, signs) for factor in sympy.Mul.make_args(factored)))


def _stable_factor(factor: Expr, signs: Signs) -> Expr:
    base, exponent = factor.as_base_exp()
    if not (base.is_Add and exponent.is_Integer) or not (ratio := signs.field.of(base)).bottom.is_one():
        return factor
    position, *others = signs.field.positions_in(ratio.top)
    atom = signs.field.atoms[position]
    if others or ratio.top.total_degree() <= _HIGHEST_HARMLESS_DEGREE or signs.bounds(atom) != _UNIT_INTERVAL:
        return factor
    return _in_bernstein_basis(ratio.top, position, atom) ** exponent


def _in_bernstein_basis(x: Poly, position: int, p: Expr) -> Expr:
    """As a sum of terms c p^k (1 - p)^(n - k), which is never worse conditioned than one of powers of p.

    See R. T. Farouki and V. T. Rajan, "On the numerical condition of polynomials in Bernstein form", 1987.
    """
    degree, terms = int(x.total_degree()), []
    for degrees, coefficient in on_half_line(x, position, _UNIT_INTERVAL).terms():
        k = sympy.Integer(degrees[position])
        terms.append(sympy.Mul(as_sympy(coefficient), safe.power(p, k), safe.power(1 - p, degree - k)))
    return sympy.Add(*terms)

"""Reading from the form of an integrand where it can peak, fall away, bend or jump.

One group of a mixture may be a narrow peak on the flank of another, or lie twenty powers of ten beyond it.
Samples of the sum can miss it, but the argument of the group's own exponential shows it from afar.
"""

from itertools import combinations

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.special import IfPositive, Phi

_SMALL_POWER = 10
_MOST_COMPARED = 8  # The kinks of a longer Min or Max are left for the quadrature to find.


def turns(part: Expr) -> list[Expr]:
    """Expressions that pass through zero where this part peaks or falls away, and change by about 1 there."""
    if isinstance(part, sympy.exp):
        squares = [x for x in sympy.Mul.make_args(part.exp) if x.is_Pow and x.exp == 2]
        # A normal density exp(-c x^2) peaks at x = 0.
        return [part.exp + 1, *(part.exp / x.base for x in squares)]
    if isinstance(part, Phi | sympy.erf | sympy.erfc | sympy.tanh):
        return [part.args[0]]
    if isinstance(part, sympy.uppergamma | sympy.lowergamma):
        return [part.args[1] - part.args[0]]
    if part.is_Mul:
        return _turns_of_gamma_density(part.args)
    if part.is_Pow and part.base.is_Add and part.exp.is_negative:
        # A power law 1/(c + x)^k sets in at x = c.
        constant, rest = part.base.as_coeff_Add()
        return [rest / constant - 1] if constant else []
    if isinstance(part, sympy.Integral):
        return _turns_of_integral(part.function, *part.limits[-1])
    return []


def _turns_of_gamma_density(factors: tuple[Expr, ...]) -> list[Expr]:
    """x^k exp(-x) peaks at x = k. For a small whole k, the turn of the exponential is near enough."""
    powers = [x.exp for x in factors if x.is_Pow and (not x.exp.is_Integer or x.exp > _SMALL_POWER)]
    return [x.exp + power for x in factors if isinstance(x, sympy.exp) for power in powers]


def _turns_of_integral(integrand: Expr, variable: Expr, low: Expr, high: Expr) -> list[Expr]:
    """An average over a load turns where its lives do; a convolution also where two lives do together."""
    parts = sympy.preorder_traversal(integrand)
    inner = list(sympy.ordered({turn for part in parts for turn in turns(part)}))
    if low.is_infinite or high.is_infinite:
        return [turn for turn in inner if not turn.has(variable)]
    places = (low, (low + high) / 2, high)
    return [safe.substitute(turn, {variable: x}) for turn in inner if turn.has(variable) for x in places]


def kinks(part: Expr) -> list[Expr]:
    """Expressions that pass through zero where this part bends or jumps."""
    if isinstance(part, sympy.Heaviside | sympy.Abs | sympy.sign | IfPositive):
        return [part.args[0]]
    if isinstance(part, sympy.Min | sympy.Max) and len(part.args) <= _MOST_COMPARED:
        return [a - b for a, b in combinations(part.args, 2)]
    return []

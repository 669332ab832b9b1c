"""Powers and products in which exponentials join into one, as a paper prints them."""

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.rewriting import common_factors


def raised(base: Expr, count: Expr) -> Expr:
    """base^count for a whole number `count`, so that a power of a power is one power."""
    if base.is_Mul and all(isinstance(factor, sympy.exp) for factor in base.args):
        base = joined_product(base)
    if isinstance(base, sympy.exp):
        return safe.apply(sympy.exp, [sympy.Mul(count, *sympy.Mul.make_args(base.args[0]))])
    if base.is_Pow and not count.is_Number:
        return safe.power(base.base, base.exp * count)
    return safe.power(base, count)


def is_power_of_exponential(expr: Expr) -> bool:
    return bool(expr.is_Pow and isinstance(expr.base, sympy.exp))


def as_one_exponential(power: Expr) -> Expr:
    """exp(x)^y as exp(x*y), which it is for a real x."""
    return raised(power.base, power.exp)


def joined_product(*factors: Expr) -> Expr:
    """The product with each base once: p*p^(n - 1) is p^n, and exp(-r*t)*exp(-(n - 1)*r*t) is exp(-n*r*t)."""
    depths: list[Expr] = []
    exponents: dict[Expr, Expr] = {}
    for factor in sympy.Mul.make_args(sympy.Mul(*factors)):
        if isinstance(factor, sympy.exp):
            depths.append(-factor.args[0])
        else:
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            exponents[base] = exponents.get(base, sympy.S.Zero) + exponent
    powers = (base if exponent == 1 else safe.power(base, exponent) for base, exponent in exponents.items())
    return sympy.Mul(*powers, safe.apply(sympy.exp, [-common_factors(sympy.Add(*depths))]))

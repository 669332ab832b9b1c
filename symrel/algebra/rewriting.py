"""Small rewritings of expressions that cannot run away, as `sympy.simplify` can."""

from collections.abc import Iterable

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.names import t


def common_factors(total: Expr) -> Expr:
    """A sum with the factors that all its terms share pulled out."""
    if not total.is_Add:
        return total
    factors = [set(sympy.Mul.make_args(term.as_coeff_Mul()[1])) for term in total.args]
    shared = set.intersection(*factors) - {sympy.S.One}
    if not shared:
        return total
    rest = (sympy.Mul(*(f for f in sympy.Mul.make_args(term) if f not in shared)) for term in total.args)
    return sympy.Mul(*shared, sympy.Add(*rest))


def quotient(above: Expr, below: Expr) -> Expr:
    """A ratio in which a sum on both sides cancels, even where SymPy has multiplied a number into it."""
    upper, lower = sympy.Mul.make_args(above), sympy.Mul.make_args(below)
    shared = {x.primitive()[1] for x in upper if x.is_Add} & {x.primitive()[1] for x in lower if x.is_Add}

    def reduced(factor: Expr) -> Expr:
        content, rest = factor.primitive()
        return content if rest in shared else factor

    return sympy.Mul(*map(reduced, upper), *(1 / reduced(factor) for factor in lower))


def slope_in_time(expr: Expr) -> Expr:
    """d/dt, written so that it has a value at t = 0: SymPy gives x^b/x for the derivative of x^b."""
    if not expr.has(t):
        return sympy.S.Zero
    if expr.is_Symbol:
        return sympy.S.One
    if expr.is_Pow and not expr.exp.has(t):
        return expr.exp * safe.power(expr.base, expr.exp - 1) * slope_in_time(expr.base)
    if isinstance(expr, sympy.Integral | sympy.Sum):
        return expr.diff(t)
    slots = [sympy.Dummy(real=True) if arg.has(t) else arg for arg in expr.args]
    inner = dict(zip(slots, expr.args, strict=True))
    outer = expr.func(*slots)
    varying = [slot for slot in slots if inner[slot].has(t)]
    return sympy.Add(*(safe.substitute(outer.diff(x), inner) * slope_in_time(inner[x]) for x in varying))


def least(values: Iterable[Expr]) -> Expr:
    """The minimum, which is infinity if there are no values. SymPy's own search for it can be very slow."""
    distinct = dict.fromkeys(values)
    number = min((value for value in distinct if value.is_Number), default=sympy.oo)
    candidates = [value for value in distinct if not value.is_Number]
    if number is not sympy.oo or not candidates:
        candidates.append(number)
    return candidates[0] if len(candidates) == 1 else sympy.Min(*candidates, evaluate=False)

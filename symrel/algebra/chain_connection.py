"""Which factors of a chain's rates hold it together.

A formula for the long run or the mean life holds at a factor of 0 as long as every state still leads to where
it led before. Otherwise the factor may have cancelled from the formula, which is then only a limit.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain


def connecting_factors(chain: Chain, names: Collection[str]) -> list[Expr]:
    """Of the factors that hold these parameters, some that must not be 0. The rest may be, all at once."""
    factors = {
        x for rate in chain.values for x in _factors(rate) if any(s.name in names for s in x.free_symbols)
    }
    idle, needed = set[Expr](), []
    for factor in sympy.ordered(factors):
        if _stays_connected(chain, idle | {factor}):
            idle.add(factor)
        else:
            needed.append(factor)
    return needed


def _is_made_of_parts(expr: Expr) -> bool:
    """Whether it can be 0 only through its parts: a product, or a sum that subtracts nothing."""
    return bool(expr.is_Mul or (expr.is_Add and all(term.as_coeff_Mul()[0] > 0 for term in expr.args)))


def _factors(expr: Expr) -> Iterator[Expr]:
    if _is_made_of_parts(expr):
        yield from (factor for part in expr.args for factor in _factors(part))
    elif expr.is_Pow and expr.exp.is_Rational:
        yield from _factors(expr.base) if expr.exp > 0 else ()
    elif expr.free_symbols:
        yield expr


def _vanishes(expr: Expr, zeros: Collection[Expr]) -> bool:
    if _is_made_of_parts(expr):
        return (any if expr.is_Mul else all)(_vanishes(part, zeros) for part in expr.args)
    if expr.is_Pow and expr.exp.is_Rational:
        return bool(expr.exp > 0) and _vanishes(expr.base, zeros)
    return expr in zeros


def _stays_connected(chain: Chain, zeros: Collection[Expr]) -> bool:
    """Each closed class still holds a closed class, so any further one is new."""
    lost = {rate for rate in chain.values if _vanishes(rate, zeros)}
    left = tuple(x for x in chain.transitions if x.rate not in lost)
    from_anywhere = tuple((state, sympy.S.One) for state in chain.reachable)
    return len(replace(chain, transitions=left, start=from_anywhere).closed_classes) == len(
        chain.closed_classes
    )

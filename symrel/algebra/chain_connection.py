"""Which factors of a chain's rates hold it together.

A formula for the long run or the mean life holds at a factor of 0 as long as every state still leads to where
it led before. Otherwise the factor may have cancelled from the formula, which is then only a limit.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain

_MOST_TOLD_APART = 8  # Past this, all factors are taken to be 0 at once, which can only add conditions.


def connecting_factors(chain: Chain, names: Collection[str]) -> list[Expr]:
    """Of the factors that hold these parameters, some that must not be 0. The rest may be, all at once."""
    factors = {
        x for rate in chain.values for x in _factors(rate) if any(s.name in names for s in x.free_symbols)
    }
    idle, needed = set[Expr](), []
    for factor in sympy.ordered(factors):
        if all(_stays_connected(chain, {factor, *others}) for others in _along_with(factor, idle)):
            idle.add(factor)
        else:
            needed.append(factor)
    return needed


def _along_with(factor: Expr, others: Collection[Expr]) -> Iterator[Collection[Expr]]:
    """The largest sets of the others that can be 0 where the factor is. c and 1 - c never are at once."""
    left = [x for x in others if not _exclude_each_other(x, factor)]
    rivals = next(((x, y) for x in left for y in left if _exclude_each_other(x, y)), None)
    if rivals is None or len(left) > _MOST_TOLD_APART:
        yield left
        return
    for dropped in rivals:
        yield from _along_with(factor, [x for x in left if x != dropped])


def _exclude_each_other(x: Expr, y: Expr) -> bool:
    """Whether some multiple of one differs from the other by a number, which is not 0."""
    (x_constant, x_rest), (y_constant, y_rest) = x.as_coeff_Add(), y.as_coeff_Add()
    multiple = x_rest / y_rest
    return bool(multiple.is_Rational and x_constant != multiple * y_constant)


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

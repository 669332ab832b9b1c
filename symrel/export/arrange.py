"""The order in which a textbook writes terms and factors. Text and LaTeX share it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.names import natural_key
from symrel.algebra.special import Held


@dataclass(frozen=True)
class Product:
    """sign * coefficient * above / below, with a positive rational coefficient."""

    negative: bool
    coefficient: Expr
    above: tuple[Expr, ...]
    below: tuple[Expr, ...]


def is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0].is_extended_negative)


def ordered_terms(total: Expr) -> list[Expr]:
    """Rising powers, and no leading minus where that can be avoided."""
    terms = sorted(total.args, key=_term_key)
    if len(terms) > 2 and len(total.free_symbols) == 1:  # a polynomial keeps its rising powers
        return terms
    first = next((index for index, term in enumerate(terms) if not is_negative(term)), 0)
    end = next((index for index in range(first + 1, len(terms)) if is_negative(terms[index])), len(terms))
    return [*terms[first:end], *terms[:first], *terms[end:]]


def split_product(expr: Expr) -> Product:
    coefficient, rest = expr.as_coeff_Mul(rational=True)
    above, below = [], []
    for factor in sympy.Mul.make_args(rest):
        if factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(
                factor.base if factor.exp == -1 else sympy.Pow(factor.base, -factor.exp, evaluate=False)
            )
        elif factor != 1:
            above.append(factor)
    ordered = (tuple(sorted(side, key=_factor_key)) for side in (above, below))
    return Product(bool(coefficient < 0), abs(coefficient), *ordered)


def is_product(expr: Expr) -> bool:
    """Whether it is written as a product or a fraction."""
    return bool(expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0))


def unsigned(term: Expr) -> Expr:
    """The term without its minus sign. Plain negation would multiply out a bracket."""
    coefficient, rest = term.as_coeff_Mul()
    if not is_negative(term):
        return term
    if rest == 1 or coefficient == -1:
        return rest if coefficient == -1 else -coefficient
    return sympy.Mul(-coefficient, *sympy.Mul.make_args(rest), evaluate=False)


def is_increment(expr: Expr) -> bool:
    """Whether it is named like an increment of reliability, which a gain writes after its coefficient."""
    return bool(expr.is_Symbol and re.fullmatch(r"d[Pp](_.*)?|delta_.*", expr.name))


def _is_share(expr: Expr) -> bool:
    """Whether it is like 1 - Delta, which stands where Delta would."""
    return bool(expr.is_Add and 1 in expr.args and all(unsigned(x).is_Atom for x in expr.args))


def _term_key(term: Expr) -> tuple[Any, ...]:
    """By order in the increments of a gain, then by degree, then by names, then 2^-x before 3^-x."""
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(term.as_coeff_Mul()[1])]
    increments = [(_names(x), int(n)) for x, n in powers if is_increment(x) and n.is_Integer]
    names = {name for x, _ in powers for name in (_names(x)[-1:] if _is_share(x) else _names(x))}
    names.update(name for _, n in powers for name in _names(n))
    return (
        sum(n for _, n in increments),
        sorted(increments),
        _degree(term),
        len(names),
        sorted(names),
        sorted(x for x, _ in powers if x.is_Rational),
        is_negative(term),
    )


@lru_cache(maxsize=50_000)
def _names(expr: Expr) -> tuple[Any, ...]:
    keys = {(1, symbol.name == "t", natural_key(symbol.name)) for symbol in expr.free_symbols}
    return tuple(sorted(keys | {(0, False, held.args[0]) for held in expr.atoms(Held)}))


@lru_cache(maxsize=50_000)
def _degree(expr: Expr) -> float:
    if expr.is_Rational or (expr.is_Pow and expr.base.is_Rational):
        return 0
    if expr.is_Mul:
        return sum(map(_degree, expr.args))
    if expr.is_Add:
        return max(map(_degree, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        parts = len(sympy.Add.make_args(expr.base)) if expr.exp < 0 else 1
        return _degree(expr.base) * abs(int(expr.exp)) * parts
    if expr.is_Pow and (sums := expr.base.atoms(sympy.Add)):  # a root of the rates of several components
        return max(sum(float(abs(term.as_coeff_Mul()[0])) for term in total.args) for total in sums)
    if isinstance(expr, sympy.Integral):
        return 1000
    if isinstance(expr, sympy.exp):
        return sum(float(abs(term.as_coeff_Mul()[0])) for term in sympy.Add.make_args(expr.args[0]))
    return 1


def _factor_key(factor: Expr) -> tuple[Any, ...]:
    base = factor.base if factor.is_Pow else factor
    if base.is_Rational or isinstance(base, Held | sympy.binomial) or base is sympy.pi:
        return (0,)
    if is_increment(base):
        return 4.5, _names(base)
    if base.is_Symbol and base.name == "t":
        return (2.5,)
    if base.is_Symbol or _is_share(base):
        return 1, _names(base)[-1:], bool(base.is_Add)
    if factor.is_Pow and isinstance(base, sympy.exp):  # p^j before (1 - p)^(n - j)
        return 1.5, _names(base)
    if isinstance(base, sympy.Integral | sympy.Sum | sympy.Product):
        return 5, _names(base)
    return 3 if isinstance(base, sympy.exp) else 4 if base.is_Function else 2, _names(base)

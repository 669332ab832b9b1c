"""The order in which a textbook writes terms and factors. Text and LaTeX share it."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.indexing import OfPart
from symrel.algebra.names import Unknown, natural_key
from symrel.algebra.special import Held

# The kinds of factor, in the order in which a product has them.
_NUMBER, _PARAMETER, _SURVIVAL_POWER, _OTHER, _TIME, _EXPONENTIAL, _FUNCTION, _INCREMENT, _INTEGRAL = range(9)
_COUNT, _COUNTS = -1, ("m", "n")  # A number of parts comes first, as in n*lambda*t.
_INTEGRAL_DEGREE = 1000  # This puts a term with an integral after all others.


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
    if len(unknowns := total.atoms(Unknown)) == 1 and "_" not in min(unknowns).name:
        return sorted(terms, key=lambda term: -_power_of(min(unknowns), term))
    if _is_a_form(terms):
        first = min(total.free_symbols, key=lambda symbol: natural_key(symbol.name))
        return sorted(terms, key=lambda term: -_power_of(first, term))
    if len(terms) > 2 and len(total.free_symbols) == 1:  # A polynomial keeps its rising powers.
        return terms
    first = next((index for index, term in enumerate(terms) if not is_negative(term)), 0)
    end = next((index for index in range(first + 1, len(terms)) if is_negative(terms[index])), len(terms))
    return [*terms[first:end], *terms[:first], *terms[end:]]


def _power_of(symbol: Expr, term: Expr) -> int:
    power = term.as_powers_dict().get(symbol, sympy.S.Zero)
    return int(power) if power.is_Integer else 0


def _is_a_form(terms: list[Expr]) -> bool:
    """Whether it is like a^2 + 2*a*b + b^2: positive terms of one degree in two symbols."""
    symbols = set().union(*(term.free_symbols for term in terms))
    if len(symbols) != 2 or len(terms) < 3 or any(map(is_negative, terms)):
        return False
    factors = (factor for term in terms for factor in sympy.Mul.make_args(term.as_coeff_Mul()[1]))
    degrees = {sum(_power_of(symbol, term) for symbol in symbols) for term in terms}
    return len(degrees) == 1 and all(factor.as_base_exp()[0].is_Symbol for factor in factors)


def split_product(expr: Expr) -> Product:
    coefficient, rest = expr.as_coeff_Mul(rational=True)
    above, below = [], []
    for factor in sympy.Mul.make_args(rest):
        if is_reciprocal(factor):
            below.append(reciprocal(factor))
        elif factor != 1:
            above.append(factor)
    ordered = (tuple(sorted(side, key=_factor_key)) for side in (above, below))
    return Product(bool(coefficient < 0), abs(coefficient), *ordered)


def is_reciprocal(expr: Expr) -> bool:
    """Whether it is written below a fraction's line."""
    return bool(expr.is_Pow and expr.exp.is_Rational and expr.exp < 0)


def reciprocal(factor: Expr) -> Expr:
    """1/factor, with nothing multiplied out."""
    base, exponent = factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, 1)
    return base if exponent == -1 else sympy.Pow(base, -exponent, evaluate=False)


def is_product(expr: Expr) -> bool:
    """Whether it is written as a product or a fraction."""
    return bool(expr.is_Mul) or is_reciprocal(expr)


def unsigned(term: Expr) -> Expr:
    """The term without its minus sign. Plain negation would multiply out a bracket."""
    coefficient, rest = term.as_coeff_Mul()
    if not is_negative(term):
        return term
    if rest == 1 or coefficient == -1:
        return rest if coefficient == -1 else -coefficient
    return sympy.Mul(-coefficient, *sympy.Mul.make_args(rest), evaluate=False)


def is_name(expr: Expr) -> bool:
    """Whether it is written as one name, as lambda_i is in a sum over the parts."""
    return bool(expr.is_Symbol or isinstance(expr, OfPart))


def is_increment(expr: Expr) -> bool:
    """Whether it is named like an increment of reliability, which a gain writes after its coefficient."""
    expr = expr.args[0] if isinstance(expr, OfPart) else expr
    return bool(expr.is_Symbol and re.fullmatch(r"d[Pp](_.*)?|delta_.*", expr.name))


def _is_share(expr: Expr) -> bool:
    """Whether it is like 1 - Delta, which stands where Delta would."""
    return bool(
        expr.is_Add and 1 in expr.args and all(unsigned(x).is_Atom or is_name(unsigned(x)) for x in expr.args)
    )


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
    """Sort keys for what it holds: the typed numbers, then the parameters, and last t."""
    if isinstance(expr, OfPart):
        return _names(expr.args[0])
    keys = {(1, symbol.name == "t", natural_key(symbol.name)) for symbol in expr.free_symbols}
    return tuple(sorted(keys | {(0, False, held.args[0]) for held in expr.atoms(Held)}))


@lru_cache(maxsize=50_000)
def _degree(expr: Expr) -> float:
    """Roughly, how many components a term is about: 2 for p^2, exp(-2*r*t) and 1/(a + b)."""
    if expr.is_Rational or (expr.is_Pow and expr.base.is_Rational):
        return 0
    if expr.is_Mul:
        return sum(map(_degree, expr.args))
    if expr.is_Add:
        return max(map(_degree, expr.args))
    if expr.is_Pow and expr.exp.is_Integer:
        parts = len(sympy.Add.make_args(expr.base)) if expr.exp < 0 else 1
        return _degree(expr.base) * abs(int(expr.exp)) * parts
    if expr.is_Pow and (sums := expr.base.atoms(sympy.Add)):  # A root of a sum of rates counts them.
        return max(sum(float(abs(term.as_coeff_Mul()[0])) for term in total.args) for total in sums)
    if isinstance(expr, sympy.Integral):
        return _INTEGRAL_DEGREE
    if isinstance(expr, sympy.exp):
        return sum(float(abs(term.as_coeff_Mul()[0])) for term in sympy.Add.make_args(expr.args[0]))
    return 1


def _factor_key(factor: Expr) -> tuple[Any, ...]:
    base = factor.base if factor.is_Pow else factor
    if factor.is_Symbol and factor.name in _COUNTS:
        return _COUNT, factor.name
    if base.is_Rational or isinstance(base, Held | sympy.binomial) or base is sympy.pi:
        return (_NUMBER,)
    if is_increment(base):
        return _INCREMENT, _names(base)
    if isinstance(base, Unknown) or (base.is_Symbol and base.name == "t"):
        return _TIME, base.name
    if is_name(base) or _is_share(base):
        return _PARAMETER, _names(base)[-1:], bool(base.is_Add)
    if isinstance(base, sympy.exp):  # As p^j comes before (1 - p)^(n - j), so does exp(-t)^j.
        return _SURVIVAL_POWER if factor.is_Pow else _EXPONENTIAL, _names(base)
    if isinstance(base, sympy.Integral | sympy.Sum | sympy.Product):
        return _INTEGRAL, _names(base)
    return _FUNCTION if base.is_Function else _OTHER, _names(base)

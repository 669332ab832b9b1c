"""Building expressions without letting SymPy compute numbers of unbounded size."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.special import BY_SYMPY, Held
from symrel.errors import ModelError

MOST_DIGITS = 100_000
_EXACT_BITS = 4_000
_EXACT_ROOT = 100
_LOW_POWER = 20
_EXACT_ARGUMENT = 200


def hold(value: Expr) -> Expr:
    """Keep a rational number as it was typed."""
    return Held(value) if value.is_Rational and value not in (0, 1) else value


def _bits(expr: Expr) -> int:
    return sum(max(abs(n.p), n.q).bit_length() for n in expr.atoms(sympy.Rational))


def power(base: Expr, exponent: Expr) -> Expr:
    """base**exponent. The exponent is held where SymPy would build a huge integer or a high root."""
    if exponent.is_Integer and abs(exponent) <= _LOW_POWER and base.is_Add and not base.is_number:
        return sympy.Pow(base, exponent)  # SymPy multiplies out no power of a sum.
    if exponent.is_Rational and abs(exponent) != 1 and not base.is_Symbol and base not in (0, 1):
        bits = _bits(base) + 1
        radical = exponent.q > 1 and bits * exponent.q > _EXACT_BITS // 4
        if exponent.q > _EXACT_ROOT or radical or bits * abs(exponent.p) > _EXACT_BITS:
            exponent = Held(exponent)
    return sympy.Pow(base, exponent)


def apply(function: Any, args: Sequence[Expr]) -> Expr:
    """function(*args), holding the numbers that SymPy would expand at great cost."""
    if function is sympy.Pow:
        return power(*args)
    if function is sympy.sqrt:
        return power(args[0], sympy.S.Half)
    if function is sympy.exp and args[0].has(sympy.log):  # SymPy turns exp(c*log(x)) into x**c.
        terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(args[0])]
        args = [sympy.Add(*(_held_if_large(c) * rest for c, rest in terms))]
    if function in BY_SYMPY and BY_SYMPY[function].expands:
        args = [_held_if_large(arg) for arg in args]
    if function in (sympy.Min, sympy.Max):
        return function(*map(_comparable, args))
    return function(*args)


def _comparable(value: Expr) -> Expr:
    """SymPy refuses to order a number that is not real, or a zero in disguise such as 1 - Held(2)/2."""
    if value.is_extended_real is False or (value.is_number and not value.is_comparable):
        if (size := abs(value.evalf(30))).is_Number and size < 1e-100:
            return sympy.S.Zero
        raise ModelError(f"min and max need real numbers, and {value} is none")
    return value


def _held_if_large(value: Expr) -> Expr:
    return Held(value) if value.is_Rational and max(abs(value.p), value.q) > _EXACT_ARGUMENT else value


def check_size(expr: Expr) -> None:
    """Refuse a number such as 9^9^9. Call it on each part, from the inside out."""
    if not expr.is_number:
        return
    size = abs(expr.evalf(5))
    if size.is_Float and size != 0 and abs(size._mpf_[2]) * math.log10(2) > MOST_DIGITS:
        raise ModelError(f"this number has more than {MOST_DIGITS:,} digits")


def substitute(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """`xreplace`, built with `apply`. The variable of a sum or an integral is left alone."""
    if expr in values:
        return values[expr]
    if not expr.args or isinstance(expr, Held):
        return expr
    if bound := getattr(expr, "bound_symbols", None):
        values = {old: new for old, new in values.items() if old not in bound}
    args = [substitute(arg, values) for arg in expr.args]
    unchanged = all(new is old for new, old in zip(args, expr.args, strict=True))
    return expr if unchanged else apply(expr.func, args)


def plain(expr: Expr) -> Expr:
    """The same expression in SymPy's own functions, as far as that is safe."""
    done: dict[Expr, Expr] = {}

    def visit(part: Expr) -> Expr:
        if isinstance(part, Held):
            return part.args[0]
        if part.args and part not in done:
            args = [visit(arg) for arg in part.args]
            built = part if tuple(args) == part.args else apply(part.func, args)
            done[part] = built.plain() if hasattr(built, "plain") else built
        return done.get(part, part)

    return visit(expr)

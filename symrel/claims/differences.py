"""The terms in which a claim and a formula differ, for when no small repair will do."""

from __future__ import annotations

import itertools
import math

import sympy
from sympy import Expr, Rational

from symrel.algebra.conditions import Point
from symrel.algebra.program import Program
from symrel.algebra.special import Sweep
from symrel.algebra.time_at import TimeAt
from symrel.claims.points import value_at
from symrel.errors import listing
from symrel.export.text import expression_text
from symrel.verify.verdict import number_text

_MOST_TERMS = 200
_MOST_ATOMS = 2_000
_LONGEST_TERM = 120


def _multiplied_out(expr: Expr, powers: bool) -> list[Expr] | None:
    """The terms, or None if they are too many. `powers` also opens (1 - p)^2 and each of several brackets."""
    if expr.is_Pow and powers and expr.exp.is_Integer and 1 < expr.exp < 12:
        args = [expr.base] * int(expr.exp)
    elif expr.is_Add or expr.is_Mul:
        args = list(expr.args)
    else:
        return [expr]
    if expr.is_Mul and not powers:
        widest = max(args, key=sympy.count_ops)
        parts = [sympy.Add.make_args(arg) if arg is widest else [arg] for arg in args]
    else:
        parts = [_multiplied_out(arg, powers) for arg in args]
    if None in parts or (sum if expr.is_Add else math.prod)(map(len, parts)) > _MOST_TERMS:
        return None
    return (
        [term for part in parts for term in part]
        if expr.is_Add
        else [sympy.Mul(*f) for f in itertools.product(*parts)]
    )


def _unshared(sides: list[list[Expr]], points: list[Point]) -> list[list[Expr]]:
    """Like terms are told by their values, since the two sides may write one term in different ways."""
    like: dict[tuple[str, ...], list[list[Expr]]] = {}
    for side, terms in enumerate(sides):
        for term in terms:
            coefficient, rest = term.as_coeff_Mul()
            values = [value_at(Program((), rest), point, 25) for point in points]
            like.setdefault(tuple(number_text(value, 20) for value in values), [[], []])[side].append(
                coefficient * rest
            )
    totals = [[sympy.Add(*terms) for terms in pair] for pair in like.values()]
    sums = [[sum(term.as_coeff_Mul()[0] for term in terms) for terms in pair] for pair in like.values()]
    kept = [total for total, (x, y) in zip(totals, sums, strict=True) if x != y]
    return [[total[side] for total in kept if total[side] != 0] for side in (0, 1)]


def differences(claim: Program, formula: Program, points: list[Point]) -> list[list[Expr]]:
    """The terms that only the claim has, and those that only the formula has."""
    programs = (claim, formula)
    if any(p.has(Sweep, TimeAt, sympy.Integral) or not p.fits(_MOST_ATOMS) for p in programs):
        return [[], []]
    others = {name: Rational(3 + index, 17) for index, name in enumerate(sorted(claim.names))}
    found = []
    for powers in (False, True):
        sides = [_multiplied_out(program.inline(_MOST_ATOMS), powers) for program in programs]
        if sides[0] is not None and sides[1] is not None:
            found.append(_unshared([sides[0], sides[1]], [others | point for point in points[:2]]))
    return min(
        found,
        key=lambda sides: sum(sympy.count_ops(term) + 1 for side in sides for term in side),
        default=[[], []],
    )


def described(unshared: list[list[Expr]], decimal: bool) -> tuple[str, ...]:
    return tuple(
        f"only in the {whose}: {listing((_shortened(expression_text(term, decimal)) for term in terms), 6)}"
        for whose, terms in zip(("claim", "formula"), unshared, strict=True)
        if terms
    )


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TERM else text[: _LONGEST_TERM - 4] + " ..."

"""The terms in which a claim and a formula differ, for when no small repair will do."""

import itertools
import math
from typing import NamedTuple

import sympy
from sympy import Expr, Rational

from symrel.algebra.conditions import Point
from symrel.algebra.program import Program
from symrel.claims.judging import SLOW_TO_EVALUATE
from symrel.claims.reference import Reference, value_at
from symrel.errors import listing
from symrel.export.text import expression_text
from symrel.verify.verdict import number_text

_MOST_TERMS, _MOST_ATOMS, _HIGHEST_POWER, _LONGEST_TEXT = 200, 2_000, 11, 120
_DIGITS_COMPARED, _DIGITS_COMPUTED = 20, 25


class UnsharedTerms(NamedTuple):
    """The terms that only the claim has, and those that only the formula has."""

    claim: list[Expr]
    formula: list[Expr]

    def size(self) -> int:
        return sum(sympy.count_ops(term) + 1 for term in self.claim + self.formula)

    def sentences(self, decimal: bool) -> tuple[str, ...]:
        return tuple(
            f"only in the {whose}: {listing((_shortened(expression_text(x, decimal)) for x in terms), 6)}"
            for whose, terms in self._asdict().items()
            if terms
        )


def unshared_terms(claim: Program, reference: Reference) -> UnsharedTerms:
    """The shorter account of two: with both sides multiplied out lightly, or fully.

    Symbols that only the claim has get arbitrary values that all differ.
    """
    programs, found = (claim, reference.formula), []
    others = {name: Rational(3 + index, 17) for index, name in enumerate(sorted(claim.names))}
    if all(program.fits(_MOST_ATOMS) and not program.has(*SLOW_TO_EVALUATE) for program in programs):
        for fully in (False, True):
            sides = [_multiplied_out(program.inline(_MOST_ATOMS), fully) for program in programs]
            if all(sides):
                found.append(_unshared(sides, [others | point for point in reference.typical[:2]]))
    return min(found, key=UnsharedTerms.size, default=UnsharedTerms([], []))


def _multiplied_out(expr: Expr, fully: bool) -> list[Expr]:
    """The terms, or none if they are too many, which `sympy.expand` would find out too late.

    `fully` opens every bracket, even (1 - p)^2. Otherwise only the longest of each product is opened.
    """
    if fully and expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= _HIGHEST_POWER:
        parts = [_multiplied_out(expr.base, fully)] * int(expr.exp)
    elif expr.is_Mul and not fully:
        longest = max(expr.args, key=sympy.count_ops)
        parts = [sympy.Add.make_args(factor) if factor is longest else [factor] for factor in expr.args]
    elif expr.is_Add or expr.is_Mul:
        parts = [_multiplied_out(arg, fully) for arg in expr.args]
    else:
        return [expr]
    count = sum(map(len, parts)) if expr.is_Add else math.prod(map(len, parts))
    if not all(parts) or count > _MOST_TERMS:
        return []
    return [*itertools.chain(*parts)] if expr.is_Add else [sympy.Mul(*f) for f in itertools.product(*parts)]


def _unshared(sides: list[list[Expr]], points: list[Point]) -> UnsharedTerms:
    """Like terms are told by their values, since the two sides may write one term in different ways."""
    like_terms: dict[tuple[str, ...], UnsharedTerms] = {}
    for side, terms in enumerate(sides):
        for coefficient, rest in (term.as_coeff_Mul() for term in terms):
            values = (value_at(Program((), rest), point, _DIGITS_COMPUTED) for point in points)
            key = tuple(number_text(value, _DIGITS_COMPARED) for value in values)
            like_terms.setdefault(key, UnsharedTerms([], []))[side].append(coefficient * rest)
    unequal = [like for like in like_terms.values() if _coefficient(like.claim) != _coefficient(like.formula)]
    return UnsharedTerms(*([x for like in unequal if (x := sympy.Add(*like[side])) != 0] for side in (0, 1)))


def _coefficient(terms: list[Expr]) -> Expr:
    return sum(term.as_coeff_Mul()[0] for term in terms)


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 4] + " ..."

"""The mean availability over a cycle of tests, in closed form.

Between two tests the availability is a sum of terms c exp(-r x), each with the integral c (1 - exp(-r L))/r.
"""

from collections import defaultdict
from collections.abc import Sequence

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.special import Unwritten
from symrel.calculus.tidying import length, tidied_fraction
from symrel.domains.sums_of_terms import expand, intensity
from symrel.engine.cycle import Piece
from symrel.errors import TooLargeError
from symrel.kernel.translator import split_exponential
from symrel.model.system import System

# The terms of one kind share their rate, and the length and the rounds of their pieces.
Kind = tuple[Expr, Expr, tuple[Expr, Expr, Expr] | None]
Terms = dict[Kind, list[Expr]]


def terms_of(pieces: Sequence[tuple[Piece, System]], most: int, for_print: bool = True) -> Terms | None:
    """The factors c of each kind of term; None if there are more than `most`, or the laws have no such terms.

    Unless they are `for_print`, the rates stay sums of positive terms, which cannot cancel.
    """
    tidy = _tidied if for_print else sympy.S
    found: Terms = defaultdict(list)
    for piece, system in pieces:
        try:
            expansion = expand(system, most)
        except TooLargeError:
            return None
        if expansion is None or (most := most - len(expansion.terms)) < 0:
            return None
        for term in expansion.terms:
            factor, hazard = split_exponential(sympy.Mul(*term.front()))
            if term.power or term.shapes - {1} or factor.has(sympy.Dummy, Unwritten):
                return None
            kind = tidy(intensity(term.decays)), piece.length, piece.rounds
            found[kind].append(factor * safe.apply(sympy.exp, [-tidy(hazard)]))
    return found


def _tidied(expr: Expr) -> Expr:
    return expr if expr.is_Atom else min(expr, tidied_fraction(expr), key=length)


def mean_of(terms: Terms, cycle: Expr) -> Expr:
    """The integral of all the terms, over the length of the cycle."""
    means = []
    for (rate, span, rounds), factors in terms.items():
        common, rest = sympy.Add(*factors).as_content_primitive()
        if rest.could_extract_minus_sign():
            common, rest = -common, -rest
        if rounds:
            constant, varying = rest.as_independent(rounds[0], as_Add=False)
            rest = constant * (rounds[2] - rounds[1] + 1 if varying == 1 else sympy.Sum(varying, rounds))
        share = [span] if rate == 0 else [1 - safe.apply(sympy.exp, [-_tidied(rate * span)]), 1 / rate]
        means.append(sympy.Mul(common, rest, *share, 1 / cycle))
    return sympy.Add(*means)

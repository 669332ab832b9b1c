"""The mean unavailability as one cell of a spreadsheet, which has no loops and a limited length.

While rate times length is small, the closed form cancels, and a fixed Gauss rule of positive terms is exact
to rounding. Beyond that the closed form serves, as long as it is seen to keep its digits.
"""

import math
from collections import Counter
from collections.abc import Sequence

import sympy
from flint import fmpz_poly
from sympy import Expr

from symrel.domains.cycle_terms import Terms, terms_of
from symrel.domains.floats import FloatDomain
from symrel.engine.cycle import Piece
from symrel.engine.minimal_sets import count_sets
from symrel.engine.modules import ModuleTree, tree_of
from symrel.kernel.builder import KernelValue
from symrel.kernel.gauss import gauss_mean, reach
from symrel.kernel.graph import in_order
from symrel.model.system import System

_TOLERANCE = 5e-11
_POINTS = (8, 7, 6, 5, 4, 3, 2)
_FEWEST_BESIDE_CLOSED_FORM = 5
_MOST_TERMS = 60
_MOST_PIECES = 60
_CHARACTERS = 7_700  # The checks of the arguments take the rest of a cell.
_COPIES_IN_A_GUARD = 5
_LEAST_SHARE = 3e-5  # A sum keeps its digits if it is this share of the size of its terms.
_WIDTHS = {"input": 6, "gammainc": 18, "choose": 7, "exp": 5, "neg": 3, "mul": 1, "div": 1, "add": 2}


def in_a_cell(pieces: Sequence[tuple[Piece, System]], cycle: Expr, floats: FloatDomain) -> KernelValue | None:
    """The most far-reaching form that fits. None if there is none without a loop."""
    first = pieces[0][1]
    rates = [first.all_laws[name].constant_rate() for name in tree_of(first.core).components]
    if first.submodel or None in rates or len(pieces) > _MOST_PIECES or any(x.rounds for x, _ in pieces):
        return None
    longest = floats.builder.extreme("max", dict.fromkeys(floats.value(x.length) for x, _ in pieces))
    exposure = floats.builder.total(n * floats.value(x) for x, n in Counter(rates).items()) * longest
    nothing = floats.builder.number(math.nan)
    forms = [(points, nothing) for points in _POINTS]
    if (terms := terms_of(pieces, _MOST_TERMS, for_print=False)) is not None:
        closed = _closed_form(terms, cycle, floats)
        forms = [*((points, closed) for points in _POINTS if points >= _FEWEST_BESIDE_CLOSED_FORM), *forms]
    value = None
    for points, beyond in forms:
        if limit := _reach(tree_of(first), points):
            value = floats.builder.choose(exposure, limit, _by_gauss(pieces, cycle, floats, points), beyond)
            if _length(value) * (_COPIES_IN_A_GUARD if floats.builder.has_guard else 1) <= _CHARACTERS:
                break
    return value


def _reach(tree: ModuleTree, points: int) -> float:
    """The sum of the rates, times the length, up to which the rule keeps the digits.

    A state with m failed components has a probability that is a mixture of terms x^m exp(-r x). In a coherent
    system it is enough to go through the minimal cuts: each is such a mixture, times the chance that no
    earlier cut has failed too, whose k-th derivative is at most that of an exponential at twice the rates.
    """
    by_states = reach(points, len(tree.components), _TOLERANCE)
    if not tree.coherent:
        return by_states
    cuts = fmpz_poly(count_sets(tree, True, fmpz_poly([0, 1])))
    by_cuts = reach(points, max(cuts.degree(), 0), _TOLERANCE / max(int(cuts(1)), 1))
    return max(by_states, by_cuts / 2)


def _by_gauss(
    pieces: Sequence[tuple[Piece, System]], cycle: Expr, floats: FloatDomain, points: int
) -> KernelValue:
    def share(piece: Piece, system: System) -> KernelValue:
        length = floats.value(piece.length)
        mean = gauss_mean(lambda x: floats.probability(system, length * x, works=False), points)
        return mean * floats.value(piece.length / cycle)

    return floats.total(share(*pair) for pair in pieces)


def _closed_form(terms: Terms, cycle: Expr, floats: FloatDomain) -> KernelValue:
    """1 less the mean of each term. But for its coefficient, none exceeds its share of the cycle."""
    builder, size = floats.builder, 1.0
    value = builder.number(1)
    for (rate, length, _), factors in terms.items():
        share, exposure = length / cycle, floats.value(rate) * floats.value(length)
        mean = builder.choose(0, exposure, builder.call("gammainc", 1, exposure) / exposure, 1)
        value -= builder.total(map(floats.value, factors)) * floats.value(share) * mean
        size += sum(float(_bound(x)) for x in factors) * (float(share) if share.is_number else 1)
    return builder.choose(size * _LEAST_SHARE, value, value, math.nan)


def _bound(factor: Expr) -> Expr:
    """The size of a coefficient. SymPy may have multiplied it into a sum."""
    return sympy.Add(*(max(abs(term.as_coeff_Mul()[0]), 1) for term in sympy.Add.make_args(factor)))


def _length(value: KernelValue) -> int:
    """About how many characters the value takes in a cell, where nothing can be given a name."""
    lengths: dict[object, int] = {}
    for node in in_order(value, lambda node: node.args):
        if node.constant is not None:
            lengths[node] = len(repr(float(node.constant)).removesuffix(".0"))
        elif node.op == "sub" and node.args[0].is_exactly(1) and node.args[1].op == "input":
            lengths[node] = 45
        elif node.op in ("expm1", "log1p"):
            lengths[node] = 75 + 3 * lengths[node.args[0]]
        else:
            lengths[node] = _WIDTHS.get(node.op, 5) + sum(lengths[arg] for arg in node.args)
    return lengths[value]

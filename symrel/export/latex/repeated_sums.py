"""A sum of fractions that comes again and again with its denominators shifted is set once, as a function.

The mean life of independent parts in series is of this kind: it takes the Laplace transform of one part's
reliability at each exponent of the others.
"""

from collections import Counter
from typing import NamedTuple

import sympy
from sympy import Expr

from symrel.algebra.names import fresh_letter
from symrel.algebra.program import Program
from symrel.export.latex.boxes import Typesetter
from symrel.export.latex.names import spellings
from symrel.export.latex.root_sums import Spelled

_FEWEST_FRACTIONS, _FEWEST_REPEATS = 3, 3


class _Use(NamedTuple):
    """A sum is the `function` at the `shift`, and the `others` of its terms."""

    function: Expr
    shift: Expr
    others: tuple[Expr, ...]


def with_repeated_sums_stated(program: Program, decimal: bool) -> Program:
    """The program, for typesetting only."""
    if not program.definitions or program.bound_symbols:
        return program
    taken = {symbol.name for expr in program.expressions() for symbol in expr.free_symbols}
    variable = sympy.Symbol(fresh_letter("szx", taken))
    uses = {total: use for total in program.result.atoms(sympy.Add) if (use := _use_in(total, variable))}
    counts = Counter(use.function for use in uses.values())
    repeated = list(sympy.ordered(function for function, count in counts.items() if count >= _FEWEST_REPEATS))
    if len(repeated) != 1:
        return program
    letter, setter = fresh_letter("LGH", taken), Typesetter(spellings(taken), decimal)

    def stated(part: Expr) -> Expr:
        if part in uses and uses[part].function == repeated[0]:
            call = Spelled(f"{letter}({setter.box(uses[part].shift).tex})")
            return sympy.Add(call, *map(stated, uses[part].others))
        return part.func(*map(stated, part.args)) if part.is_Add or part.is_Mul else part

    definition = Spelled(f"{letter}({variable})"), repeated[0]
    return Program((*program.definitions, definition), stated(program.result), program.is_approximate)


def _use_in(total: Expr, variable: Expr) -> _Use | None:
    below = {term: base for term in total.args if (base := _denominator(term)) is not None}
    if len(below) < _FEWEST_FRACTIONS:
        return None
    shift = sympy.Add(*set.intersection(*(set(base.args) for base in below.values())))
    if shift == 0:
        return None
    function = sympy.Add(*(term.xreplace({base: base - shift + variable}) for term, base in below.items()))
    return _Use(function, shift, tuple(term for term in total.args if term not in below))


def _denominator(term: Expr) -> Expr | None:
    """The sum below the line, if that is the only sum in the term."""
    sums = [factor for factor in sympy.Mul.make_args(term) if factor.has(sympy.Add)]
    if len(sums) == 1 and sums[0].is_Pow and sums[0].base.is_Add and sums[0].exp.is_negative:
        return sums[0].base
    return None

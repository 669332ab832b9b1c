"""A sum over roots as a paper sets it: its polynomials get names, and are stated under "where"."""

import sympy
from sympy import Expr

from symrel.algebra.names import fresh_letter
from symrel.algebra.program import Program
from symrel.algebra.root_sum import Residues, SumOverRoots
from symrel.export.latex import parts


class Spelled(sympy.Symbol):  # type: ignore[misc]
    """A symbol whose name is its LaTeX, such as P(s)."""


class StatedSum(sympy.Function):  # type: ignore[misc]
    """StatedSum(term, P): the sum of the term over the roots of the polynomial that is called P."""


class StatedResidues(StatedSum):
    """The same for the residues of the term."""


def with_polynomials_stated(program: Program) -> Program:
    """The program, for typesetting only."""
    if not program.has(Residues):
        return program
    calls = list(sympy.ordered({call for expr in program.expressions() for call in expr.atoms(Residues)}))
    taken = {symbol.name for expr in program.expressions() for symbol in expr.free_symbols}
    above = _named({call.above: call.variable for call in calls}, fresh_letter("NMK", taken))
    below = _named({call.polynomial: call.variable for call in calls}, fresh_letter("PDC", taken))

    def stated(part: Expr) -> Expr | None:
        if not isinstance(part, Residues):
            return None
        wave = above.get(part.above, part.above) * sympy.exp(part.variable * part.args[-1])
        name = below[part.polynomial]
        if isinstance(part, SumOverRoots):
            return StatedSum(wave / Spelled(name.name.replace("(", "'(")), name)
        return StatedResidues(wave / name, name)

    *values, result = (stated(x) or parts.rebuilt(x, stated) for x in program.expressions())
    definitions = [*zip(dict(program.definitions), values, strict=True)]
    definitions += [
        (name, polynomial) for names in (above, below) for polynomial, name in reversed(names.items())
    ]
    return Program(tuple(definitions), result, program.is_approximate)


def _named(polynomials: dict[Expr, Expr], letter: str) -> dict[Expr, Expr]:
    """A name for each polynomial that is a sum. Each is given with its variable."""
    sums = [polynomial for polynomial in polynomials if polynomial.is_Add]
    heads = [letter] if len(sums) == 1 else [f"{letter}_{{{number}}}" for number in range(1, len(sums) + 1)]
    return {x: Spelled(f"{head}({polynomials[x]})") for x, head in zip(sums, heads, strict=True)}

"""A claim as a tree and as a program.

The tree of a claim is a "list": first its result, and then a "keyword" for each helper symbol that it
defines, as in `1 - u^2 where u = 1 - p`.
"""

import graphlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy
from sympy import Expr

from symrel.algebra.program import Program
from symrel.algebra.time_at import TimeAt
from symrel.errors import ParseError, SymrelError
from symrel.export.text import expression_text
from symrel.syntax.interpreter import MOST_SUMMANDS, Interpreter
from symrel.syntax.plain_text import read_plain
from symrel.syntax.tree import Syntax

_MOST_NESTED_SUMS, _LARGEST_MULTIPLE, _MOST_ATOMS_WRITTEN = 2, 10, 3_000


@dataclass(frozen=True)
class ClaimContext:
    """What gives the tree of a claim its meaning.

    Args:
        source: The text of the claim, for messages.
        parameters: The parameters of the model.
        where: The claim's own symbols, in terms of those parameters.
    """

    source: str
    parameters: frozenset[str]
    where: Mapping[str, Expr] = field(default_factory=dict)

    def program(self, tree: Syntax) -> Program:
        helpers = helpers_of(tree)
        symbols = {name: sympy.Dummy(name) for name in helpers}
        bound = {**self.where, **symbols}
        in_helpers = {name for helper in helpers.values() for name in names_in(helper)}
        interpreter = Interpreter(self.source, {*self.parameters, *bound}, in_helpers, euler=True)
        values = {symbols[name]: interpreter(helper, bound) for name, helper in helpers.items()}
        uses = {symbol: [s for s in values if s in value.free_symbols] for symbol, value in values.items()}
        try:
            definitions = [(s, values[s]) for s in graphlib.TopologicalSorter(uses).static_order()]
        except graphlib.CycleError as error:
            name = error.args[1][0].name
            raise interpreter.error(f"{name} is defined in terms of itself", tree.parts[1]) from None
        program = Program.pruned(definitions, interpreter(tree.parts[0], bound))
        _check_effort(program)
        return program

    def tree_of(self, program: Program, decimal: bool = False) -> Syntax | None:
        """A program as the tree of a claim, if it is short and its printed text can be read back."""
        if not program.fits(_MOST_ATOMS_WRITTEN):
            return None
        try:
            text = expression_text(program.inline(_MOST_ATOMS_WRITTEN), decimal)
            tree = Syntax("list", (tidy(read_plain(text)),))
            self.program(tree)
        except SymrelError:
            return None
        return tree

    def unknown(self, tree: Syntax) -> list[str]:
        """The symbols of the claim that have no meaning."""
        return sorted(self.program(tree).names - self.parameters)


def helpers_of(tree: Syntax) -> dict[str, Syntax]:
    """The definition of each helper symbol of a claim."""
    return {helper.text: helper.parts[0] for helper in tree.parts[1:]}


def names_in(tree: Syntax) -> set[str]:
    return {piece.text for piece in tree.walk() if piece.kind == "name"}


def _check_effort(program: Program) -> None:
    """Refuse sums and integrals that could not be evaluated in any reasonable time."""
    depths: dict[Expr, int] = {}

    def depth(expr: Expr) -> int:
        if expr not in depths:
            own = 1 if isinstance(expr, TimeAt) else len(getattr(expr, "limits", ()))
            depths[expr] = own + max(map(depth, expr.args), default=0)
            if isinstance(expr, sympy.Sum | sympy.Product) and not _has_simple_limits(expr):
                message = f"the limit of a sum must be as simple as n - 1, and {MOST_SUMMANDS:,} at most"
                raise ParseError(message)
        return depths[expr]

    for symbol, value in program.definitions:
        depths[symbol] = depth(value)
    if depth(program.result) > _MOST_NESTED_SUMS:
        raise ParseError(f"sums with open limits and integrals may nest {_MOST_NESTED_SUMS} deep at most")


def _has_simple_limits(total: Expr) -> bool:
    """Whether each limit of a sum is a modest number plus small multiples of parameters."""
    terms = [term for _, *ends in total.limits for end in ends for term in end.as_coefficients_dict().items()]
    largest = {part: _LARGEST_MULTIPLE for part, _ in terms if part.is_Symbol and not part.is_Dummy}
    return all(abs(size) <= (MOST_SUMMANDS if part == 1 else largest.get(part, 0)) for part, size in terms)


def tidy(piece: Syntax) -> Syntax:
    """One flat product for factors in a row, with the minus in front, however they were written."""
    parts = tuple(map(tidy, piece.parts))
    if (piece.kind, piece.text) == ("fraction", "/") and parts[0].kind == "neg":
        return parts[0].with_parts([piece.with_parts([parts[0].without("neg"), parts[1]])])
    if piece.kind != "product":
        return piece.with_parts(parts)
    factors = (
        factor for part in (parts[0].without("neg"), *parts[1:]) for factor in part.operands("product")
    )
    product = Syntax("product", tuple(factors), at=piece.at)
    return Syntax("neg", (product,), at=piece.at) if parts[0].kind == "neg" else product

"""A claim as a tree and as a program."""

from __future__ import annotations

import graphlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr

from symrel.algebra.program import Program
from symrel.algebra.time_at import TimeAt
from symrel.errors import ParseError
from symrel.syntax.interpreter import Interpreter
from symrel.syntax.tree import Syntax

_MOST_NESTED_SUMS = 2
_LONGEST_RUN = 2_000


@dataclass(frozen=True)
class Context:
    """What gives a tree its meaning: the model's `parameters`, and the symbols that `where` maps to them."""

    source: str
    parameters: frozenset[str]
    where: Mapping[str, Expr] = field(default_factory=dict)

    def program(self, tree: Syntax) -> Program:
        """`tree` is a list: the result, then a keyword for each helper symbol."""
        result, *helpers = tree.parts
        symbols = {helper.text: sympy.Dummy(helper.text) for helper in helpers}
        shared = {piece.text for helper in helpers for piece in helper.walk() if piece.kind == "name"}
        interpreter = Interpreter(self.source, {*self.parameters, *self.where, *symbols}, shared, euler=True)
        bound = {**self.where, **symbols}
        values = {symbols[helper.text]: interpreter(helper.parts[0], bound) for helper in helpers}
        uses = {symbol: [s for s in values if s in value.free_symbols] for symbol, value in values.items()}
        try:
            order = list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as error:
            name = error.args[1][0].name
            raise interpreter.error(f"{name} is defined in terms of itself", helpers[0]) from None
        value = interpreter(result, bound)
        program = Program.pruned(((symbol, values[symbol]) for symbol in order), value)
        _check_effort(program)
        return program

    def unknown(self, program: Program) -> list[str]:
        return sorted(program.names - self.parameters)


def _check_effort(program: Program) -> None:
    """Refuse sums and integrals that could not be evaluated in any reasonable time."""
    depths: dict[Expr, int] = {}

    def depth(expr: Expr) -> int:
        if expr not in depths:
            own = len(getattr(expr, "limits", ())) + isinstance(expr, TimeAt)
            depths[expr] = own + max(map(depth, expr.args), default=0)
            if isinstance(expr, sympy.Sum | sympy.Product):
                _check_limits(expr)
        return depths[expr]

    for symbol, value in program.definitions:
        depths[symbol] = depth(value)
    if depth(program.result) > _MOST_NESTED_SUMS:
        raise ParseError(f"sums with open limits and integrals may nest {_MOST_NESTED_SUMS} deep at most")


def _check_limits(total: Expr) -> None:
    for end in (end for _, *ends in total.limits for end in ends):
        for part, size in end.as_coefficients_dict().items():
            simple = part == 1 or (part.is_Symbol and not part.is_Dummy)
            if not simple or abs(size) > (_LONGEST_RUN if part == 1 else 10):
                raise ParseError(
                    f"the limit of a sum must be as simple as n - 1, and {_LONGEST_RUN:,} at most"
                )


def tidy(piece: Syntax) -> Syntax:
    """One flat product for factors in a row, with the sign in front, however they were written."""
    parts = tuple(map(tidy, piece.parts))
    if piece.kind == "fraction" and piece.text == "/" and parts[0].kind == "neg":
        return replace(parts[0], parts=(replace(piece, parts=(parts[0].parts[0], parts[1])),))
    if piece.kind != "product":
        return replace(piece, parts=parts)
    negative = parts[0].kind == "neg"
    factors = tuple(_factors((parts[0].parts[0], *parts[1:]) if negative else parts))
    product = Syntax("product", factors, at=piece.at)
    return Syntax("neg", (product,), at=piece.at) if negative else product


def _factors(parts: tuple[Syntax, ...]) -> Iterator[Syntax]:
    for part in parts:
        yield from part.parts if part.kind == "product" else (part,)

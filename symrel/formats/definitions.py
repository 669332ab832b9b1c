"""Things that a file defines in terms of one another: gates, blocks and parameters."""

from collections.abc import Callable, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter

from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.constant import Constant
from symrel.errors import ModelError, ParseError

MOST_PARTS = 2_000
DEEPEST = 50
MOST_DIGITS = 3_000
_DIGITS_PER_BIT = 0.301
_LONGEST_CYCLE_SHOWN = 9


def in_order(
    uses: Mapping[str, Iterable[str]], kind: str, error_at: Callable[[str, str], ParseError]
) -> list[str]:
    """The defined names, each after those that it uses. Depth costs no stack.

    Args:
        uses: For each defined name, the names in its definition. Those not defined here are passed over.
        kind: What the names are, such as "gate", for the message about a cycle.
        error_at: Makes the error from a name and a message, at the place of that name's definition.
    """
    try:
        return [name for name in TopologicalSorter(uses).static_order() if name in uses]
    except CycleError as error:
        cycle = error.args[1][::-1]  # Now each name uses the next, and the last is the first again.
        shown = cycle if len(cycle) <= _LONGEST_CYCLE_SHOWN else [*cycle[:6], "...", *cycle[-2:]]
        raise error_at(cycle[0], f"the {kind}s form a cycle: {' -> '.join(shown)}") from None


def bounded(expr: Expr) -> Expr:
    """The expression, unless it is too large. A chain of definitions can double its size at each step."""
    stack, parts = [(expr, 0)], 0
    while stack:
        part, depth = stack.pop()
        parts += 1
        if parts > MOST_PARTS or depth > DEEPEST:
            raise ModelError(
                f"written out, the expression is past the limit of {MOST_PARTS:,} parts or {DEEPEST} levels"
            )
        if part.is_Rational and max(abs(part.p), part.q).bit_length() * _DIGITS_PER_BIT > MOST_DIGITS:
            raise ModelError(f"the exact value is past the limit of {MOST_DIGITS:,} digits")
        # A built-in holds its long constants whole. They are of a fixed size, so each counts as one part.
        if not isinstance(part, Constant):
            stack.extend((arg, depth + 1) for arg in part.args)
    if not expr.is_Rational:
        safe.check_size(expr)
    return expr

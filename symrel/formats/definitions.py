"""Values that are defined by one another: gates, blocks and parameters."""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable
from typing import Generic, TypeVar

from sympy import Expr

from symrel.algebra import safe
from symrel.errors import ModelError

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

MOST_PARTS = 2_000
DEEPEST = 50
MOST_DIGITS = 3_000


class Definitions(Generic[Key, Value]):
    """Computes each value once, without recursion.

    The generator `rule(key)` yields each key that it needs, is sent that key's value, and returns its own.
    `cycle(keys)` makes the error for keys that need one another in that order.
    """

    def __init__(
        self, rule: Callable[[Key], Generator[Key, Value, Value]], cycle: Callable[[list[Key]], Exception]
    ) -> None:
        self.rule, self.cycle = rule, cycle
        self.known: dict[Key, Value] = {}

    def __call__(self, key: Key) -> Value:
        known = self.known
        if key in known:
            return known[key]
        waiting = {key: self.rule(key)}  # a stack with fast membership
        current, reply = key, None
        while True:
            try:
                needed = waiting[current].send(reply)  # type: ignore[arg-type]
            except StopIteration as finished:
                reply = known[current] = finished.value
                waiting.popitem()
                if not waiting:
                    return known[key]
                current = next(reversed(waiting))
                continue
            if needed in waiting:
                chain = list(waiting)
                raise self.cycle(chain[chain.index(needed) :])
            reply = known.get(needed)
            if needed not in known:
                waiting[needed], current = self.rule(needed), needed


def cycle_message(kind: str, names: list[str]) -> str:
    shown = names if len(names) <= 8 else [*names[:6], "...", names[-1]]
    return f"the {kind}s form a cycle: {' -> '.join([*shown, names[0]])}"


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
        if part.is_Rational and max(abs(part.p), part.q).bit_length() * 0.301 > MOST_DIGITS:
            raise ModelError(f"the exact value is past the limit of {MOST_DIGITS:,} digits")
        stack.extend((arg, depth + 1) for arg in part.args)
    if not expr.is_Rational:
        safe.check_size(expr)
    return expr

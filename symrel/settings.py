"""The adjustable limits on the size of the work."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from symrel.errors import ModelError, TooLargeError


@dataclass(frozen=True)
class Limits:
    nodes: int = 30_000_000
    terms: int = 20_000
    states: int = 20_000


_ACTIVE: ContextVar[Limits | None] = ContextVar("symrel_limits", default=None)


def current_limits(otherwise: Limits | None = None) -> Limits:
    return _ACTIVE.get() or otherwise or Limits()


@contextmanager
def limits(
    *, nodes: int | None = None, terms: int | None = None, states: int | None = None
) -> Iterator[None]:
    """Change the limits inside a `with` block. A formula derived there keeps them.

    `nodes` bounds a decision diagram, `terms` a formula written out as one expression, and `states` a
    Markov chain.

    >>> with sr.limits(terms=50_000):
    ...     sr.reliability(sr.parse("a & b"))
    p_a*p_b
    """
    for name, value in (("nodes", nodes), ("terms", terms), ("states", states)):
        if value is not None and (not isinstance(value, int) or not 1 <= value <= 10**9):
            raise ModelError(f"the limit on {name} must be a whole number from 1 to 10**9, not {value!r}")
    before = current_limits()
    token = _ACTIVE.set(Limits(nodes or before.nodes, terms or before.terms, states or before.states))
    try:
        yield
    finally:
        _ACTIVE.reset(token)


def too_many_states(what: str) -> TooLargeError:
    return TooLargeError(
        f"{what} has more than {current_limits().states:,} states; give like components the same law, so "
        "that they are counted, or raise the limit with sr.limits(states=...) or --max-states"
    )

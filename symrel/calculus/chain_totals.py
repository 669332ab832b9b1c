"""A mean of a chain as a formula: one fraction while that is short, and else ordered definitions.

Past the limit on terms it is a node that stands for the chain, and can only be evaluated.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra.chain import Stay
from symrel.algebra.chain_questions import Solver
from symrel.algebra.chain_values import ChainTotal
from symrel.algebra.elimination import Elimination, cheapest_order
from symrel.algebra.program import Define, inline, when_long
from symrel.calculus.rational import RationalFunctions
from symrel.calculus.tidying import compact_sum
from symrel.errors import TooLargeError
from symrel.settings import current_limits

Question = Callable[[Solver], Any]
_LARGEST_EXACT = 300  # states
_MOST_TERMS_ON_THE_WAY, _MOST_TERMS_IN_ALL = 1_500, 120_000
_SHORT_FRACTION = 60  # terms. A longer one must be shorter than the definitions would be.
_TERMS_FOR_A_STEP = 5  # Each step of an elimination counts as so many terms against the limit.


class WrittenSolver:
    """Solves by elimination, within the limit on terms.

    Args:
        value: Turns a rate into the kind of value that is wanted.
        keep: See `Elimination`.

    Attributes:
        work: The multiplications so far.
    """

    def __init__(self, value: Callable[[Expr], Any], keep: Callable[[Any], Any] = lambda x: x) -> None:
        self.value, self._keep, self.work = value, keep, 0
        self._done: dict[object, Elimination] = {}

    def total(self, stay: Stay, order: int = 1) -> Any:
        if stay.transitions not in self._done:
            states, work = cheapest_order(stay.size, stay.transitions, dict(stay.start), most_work())
            moves = ((source, target, self.value(rate)) for source, target, rate in stay.transitions)
            self._done[stay.transitions] = Elimination(moves, states, self._keep)
            self.work += work
        start, rewards = ({state: self.value(x) for state, x in side} for side in (stay.start, stay.rewards))
        return self._done[stay.transitions].total(start, rewards, order, self.value(sympy.S.Zero))


class _UnwrittenSolver:
    def value(self, expr: Expr) -> Expr:
        return expr

    def total(self, stay: Stay, order: int = 1) -> Expr:
        return ChainTotal.of(stay, order)


def one_fraction(question: Question, size: int) -> Expr | None:
    """The answer in lowest terms, for a chain of this size; None if that is long."""
    if size > _LARGEST_EXACT:
        return None
    with suppress(TooLargeError):
        solver = WrittenSolver(RationalFunctions(_MOST_TERMS_ON_THE_WAY, _MOST_TERMS_IN_ALL).of)
        ratio = question(solver)
        if len(ratio.top) + len(ratio.bottom) <= max(_SHORT_FRACTION, 2 * solver.work):
            return compact_sum(ratio)
    return None


def in_steps(question: Question, define: Define) -> Expr:
    """The answer by definitions. Where there can be none, or past the limit, it is not written out."""
    if define is not inline:
        with suppress(TooLargeError):
            return question(WrittenSolver(lambda rate: rate, when_long(define, "wvy")))
    return question(_UnwrittenSolver())


def most_work() -> int:
    """The multiplications that the definitions of one chain may hold."""
    return current_limits().terms // _TERMS_FOR_A_STEP

"""The values of a chain that is too large to write out, as nodes of a formula."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import sympy
from flint import arb, arb_mat, ctx
from sympy import Expr

from symrel.algebra.chain import OUT, Stay
from symrel.algebra.elimination import Elimination, Order, cheapest_order
from symrel.algebra.special import Unwritten
from symrel.errors import TooLargeError

_MOST_WORK_IN_BALLS = 20_000_000
_LARGEST_MATRIX_IN_BALLS = 300


@dataclass(frozen=True, repr=False)
class Wiring:
    """A stay with the position of a weight in place of each value. `order` is that of `Elimination.total`."""

    size: int
    moves: tuple[tuple[int, int, int], ...]
    start: tuple[tuple[int, int], ...]
    rewards: tuple[tuple[int, int], ...]
    order: int

    @classmethod
    def of(cls, stay: Stay, order: int = 1) -> tuple[Wiring, list[Expr]]:
        """The wiring and its weights."""
        weights: dict[Expr, int] = {}

        def position(value: Expr) -> int:
            return weights.setdefault(value, len(weights))

        moves = tuple((source, target, position(rate)) for source, target, rate in stay.transitions)
        start, rewards = (tuple((i, position(x)) for i, x in side) for side in (stay.start, stay.rewards))
        return cls(stay.size, moves, start, rewards, order), list(weights)

    @cached_property
    def table(self) -> list[int]:
        """What the helpers of every language read; `chain_total` in kernel/runtime.py says how."""
        cells = [(source + 2, 1 if target == OUT else target + 2, x) for source, target, x in self.moves]
        cells += [(0, state + 2, x) for state, x in self.start]
        cells += [(state + 2, 0, x) for state, x in self.rewards]
        return [self.size + 2, self.order, len(cells), *(number for cell in cells for number in cell)]

    @cached_property
    def removal_order(self) -> Order:
        return cheapest_order(self.size, self.moves, dict(self.start), _MOST_WORK_IN_BALLS)


class WiringAtom(sympy.Symbol):  # type: ignore[misc]
    """A wiring as an atom, so that it can stand in an expression."""

    __slots__ = ("wiring",)
    wiring: Wiring

    def __new__(cls, wiring: Wiring) -> WiringAtom:
        atom: WiringAtom = sympy.Symbol.__xnew__(cls, f"chain_{wiring.size}")
        atom.wiring = wiring
        return atom

    def _hashable_content(self) -> tuple[object, ...]:
        return self.name, id(self.wiring)

    @property
    def free_symbols(self) -> set[Expr]:
        return set()


class ChainValue(Unwritten):
    """Its first argument is a WiringAtom. `op` names the instruction of a kernel that computes it."""

    op: str

    @property
    def wiring(self) -> Wiring:
        wiring: Wiring = self.args[0].wiring
        return wiring


class ChainTotal(ChainValue):
    """ChainTotal(WiringAtom, *weights): the mean total reward of a stay."""

    op = "chain_total"

    @classmethod
    def of(cls, stay: Stay, order: int = 1) -> Expr:
        wiring, weights = Wiring.of(stay, order)
        return cls(WiringAtom(wiring), *weights)

    @property
    def description(self) -> str:
        return f"sum over a Markov chain of {self.wiring.size:,} states"

    def on_balls(self, *weights: arb) -> arb:
        wiring = self.wiring
        moves = ((source, target, weights[x]) for source, target, x in wiring.moves)
        start, rewards = ({state: weights[x] for state, x in side} for side in (wiring.start, wiring.rewards))
        return Elimination(moves, wiring.removal_order.states).total(start, rewards, wiring.order, arb(0))


class ChainAt(ChainValue):
    """ChainAt(WiringAtom, time, *weights): the mean reward at a time."""

    op = "chain_at"

    @classmethod
    def of(cls, stay: Stay, time: Expr) -> Expr:
        wiring, weights = Wiring.of(stay)
        return cls(WiringAtom(wiring), time, *weights)

    @property
    def description(self) -> str:
        return f"exponential of a Markov chain of {self.wiring.size:,} states"

    def on_balls(self, *arguments: arb) -> arb:
        wiring, (time, *weights) = self.wiring, arguments
        leaving = [arb(0)] * wiring.size
        for source, _, x in wiring.moves:
            leaving[source] += weights[x] * time
        if not all(x.is_finite() for x in leaving):
            return arb.nan()
        work = (2 * float(max(x.upper() for x in leaving)) + ctx.prec) * (len(wiring.moves) + wiring.size)
        if work < min(_MOST_WORK_IN_BALLS, wiring.size**3):
            return _by_jumps(wiring, time, weights, leaving)
        if wiring.size > _LARGEST_MATRIX_IN_BALLS:
            raise TooLargeError(
                f"a chain of {wiring.size:,} states has no digits beyond those of float() at so late a time; "
                f"one of up to {_LARGEST_MATRIX_IN_BALLS} has them at any"
            )
        return _by_matrix(wiring, time, weights)


def _by_matrix(wiring: Wiring, time: arb, weights: list[arb]) -> arb:
    generator = arb_mat(wiring.size, wiring.size)
    for source, target, x in wiring.moves:
        generator[source, source] -= weights[x] * time
        if target != OUT:
            generator[source, target] += weights[x] * time
    chances = generator.exp()
    terms = (weights[x] * chances[i, j] * weights[y] for i, x in wiring.start for j, y in wiring.rewards)
    return sum(terms, arb(0))


def _by_jumps(wiring: Wiring, time: arb, weights: list[arb], leaving: list[arb]) -> arb:
    """Jensen's uniformisation: the series of the exponential, shifted so that no term is negative."""
    jumps = max(x.upper() for x in leaving)
    moves = [(source, target, weights[x] * time) for source, target, x in wiring.moves if target != OUT]
    staying, term = [jumps - x for x in leaving], [arb(0)] * wiring.size
    for state, x in wiring.start:
        term[state] = weights[x]
    bound, total = max((abs(weights[x]).upper() for _, x in wiring.rewards), default=arb(0)), arb(0)
    for count in range(1, math.ceil(2 * float(jumps)) + 2 * ctx.prec + wiring.size):
        total += sum(term[state] * weights[x] for state, x in wiring.rewards)
        before = [x / count for x in term]
        term = [x * stay for x, stay in zip(before, staying, strict=True)]
        for source, target, rate in moves:
            term[target] += before[source] * rate
        bound *= jumps / count
        if count > 2 * jumps and bound * 2**ctx.prec < total:
            break
    # From here on the terms at least halve each time, so twice the next one bounds the rest.
    return (total + arb(0, (2 * bound).upper())) * (-jumps).exp()

"""Kernel code for a Markov chain: plain arithmetic while it is small, and otherwise one step over a table."""

from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain, Stay
from symrel.algebra.chain_values import ChainAt, ChainTotal
from symrel.algebra.elimination import Elimination, cheapest_order
from symrel.algebra.pair import Pair
from symrel.errors import TooLargeError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator

_MOST_UNROLLED = 150  # multiplications


class FloatSolver:
    """Answers the questions of algebra/chain_questions.py in kernel code."""

    def __init__(self, translate: Translator) -> None:
        self.value = translate

    def total(self, stay: Stay, order: int = 1) -> KernelValue:
        with suppress(TooLargeError):
            states, _ = cheapest_order(stay.size, stay.transitions, dict(stay.start), _MOST_UNROLLED)
            moves = ((source, target, self.value(rate)) for source, target, rate in stay.transitions)
            start, rewards = ({i: self.value(x) for i, x in side} for side in (stay.start, stay.rewards))
            total = Elimination(moves, states).total(start, rewards, order, self.value(sympy.S.Zero))
            return self.value.builder.finite(total)
        return self.value(ChainTotal.of(stay, order))

    def at(self, stay: Stay, time: KernelValue) -> KernelValue:
        """The mean reward at a time."""
        if not stay.rewards:
            return self.value(sympy.S.Zero)
        node = ChainAt.of(stay, sympy.S.Zero)
        return self.value.builder.chain(node.op, node.wiring, [time, *map(self.value, node.args[2:])])


class ShortLife(NamedTuple):
    """The probabilities and the density of a life at one time."""

    pair: Pair
    density: KernelValue


def has_short_life(life: Chain) -> bool:
    """Whether it has one or two working states, and surely starts in the first."""
    return len(life.up) in (1, 2) and life.start == ((0, sympy.S.One),)


def short_life(life: Chain, time: KernelValue, translate: Translator) -> ShortLife:
    """The closed form of such a life, in positive terms. It holds for equal roots too.

    With the decay rates slow <= fast, the life is an exponential time at the fast rate, which some of the
    time is followed by one at the slow rate. This is Cox's form, "A Use of Complex Probabilities in the
    Theory of Stochastic Processes", 1955.
    """
    builder, failed = translate.builder, len(life) - 1
    rates: dict[tuple[int, int], Expr] = {(source, target): rate for source, target, rate in life.transitions}
    first_fails = translate(rates.get((0, failed), sympy.S.Zero))
    if len(life.up) == 1:
        works = (-first_fails * time).apply("exp")
        return ShortLife(Pair(works, -(-first_fails * time).apply("expm1")), first_fails * works)
    forth, back, second_fails = (translate(rates.get(x, sympy.S.Zero)) for x in ((0, 1), (1, 0), (1, failed)))
    first, second = forth + first_fails, back + second_fails
    lead = first - second
    gap = (lead**2 + 4 * forth * back).apply("sqrt")
    fast = (first + second + gap) / 2
    slow = (forth * second_fails + first_fails * second) / fast
    # This is fast - first, by whichever of its two forms has no subtraction.
    excess = builder.choose(0, lead, 2 * forth * back / (lead + gap), (gap - lead) / 2)

    def ended(stages: int, rate: KernelValue) -> KernelValue:
        """The chance that so many exponential stages of this rate have ended."""
        return builder.call("gammainc", stages, rate * time)

    spread = gap * time
    decay = time * (-slow * time).apply("exp")
    lingering = decay * builder.choose(1e-100, spread, ended(1, gap) / spread, 1)
    passed = decay * builder.choose(1e-100, spread, ended(1, gap) - ended(2, gap) / spread, spread / 2)
    in_first, in_second = (-fast * time).apply("exp") + excess * lingering, forth * lingering
    both_ended = ended(2, slow) + slow * passed
    fails = first_fails / fast * ended(1, fast) + (forth + excess) / fast * both_ended
    return ShortLife(Pair(in_first + in_second, fails), in_first * first_fails + in_second * second_fails)

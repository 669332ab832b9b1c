"""A chain with all that has been worked out of it, at each precision that was asked for."""

from __future__ import annotations

from functools import cache, cached_property, lru_cache

from flint import arb
from mpmath import mp

from symrel.verify.chains.arithmetic import Floats
from symrel.verify.chains.chain import Chain, Outcome
from symrel.verify.chains.equations import Equations
from symrel.verify.chains.sojourns import add_to
from symrel.verify.chains.transient import Transient
from symrel.verify.numerics import Real, real

_PAST_ANY_LIFE = "1e500"
_SETTLED = 1e40  # After this many of its longest mean times, a chain has forgotten its start.


class Solution:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self._equations = cache(lambda _precision: Equations(chain, Floats()))
        self._transient = cache(lambda _precision, more: Transient(chain, self._pace, Floats(more)))
        self._at = lru_cache(maxsize=16)(lambda _precision, time: self._outcomes_at(time))

    @property
    def in_numbers(self) -> Equations:
        return self._equations(mp.prec)

    @cached_property
    def in_symbols(self) -> Equations:
        return Equations.exact(self.chain)

    @cached_property
    def _rates(self) -> list[list[Real]]:
        value = cache(real)
        return [[value(rate) for rate in moves.values()] for moves in self.chain.moves]

    @cached_property
    def _pace(self) -> Real:
        """It lies a little above every total rate, whatever their rounding."""
        return 1.0625 * max(map(mp.fsum, self._rates)) or mp.one

    @cached_property
    def _for_ever(self) -> Real:
        """Any path has at most as many jumps as there are states, each with at least the least chance."""
        slowest, size = min((x for rates in self._rates for x in rates), default=self._pace), len(self.chain)
        return min(_SETTLED * size * (self._pace / slowest) ** size / self._pace, mp.mpf(_PAST_ANY_LIFE))

    def states_at(self, time: Real) -> list[arb]:
        # Each squaring doubles the rounding.
        more_bits = 64 * (1 + mp.mag(self._pace * time + 1) // 64)
        return self._transient(mp.prec, more_bits).at(time)

    def at(self, time: Real) -> dict[Outcome, Real]:
        """The chance of each outcome at a time."""
        return self._at(mp.prec, mp.mpf(time))

    def _outcomes_at(self, time: Real) -> dict[Outcome, Real]:
        if time > self._for_ever:
            return self.in_numbers.limit()
        floats, found = Floats(), dict[Outcome, arb]()
        with floats.at_work():
            for outcome, chance in zip(self.chain.outcomes, self.states_at(time), strict=True):
                add_to(found, outcome, chance)
        return {outcome: floats.out(chance) for outcome, chance in found.items()}

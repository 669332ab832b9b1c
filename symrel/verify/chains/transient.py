"""The chance of each state at a time: the matrix exponential, by uniformization and by squaring.

The chain is taken to jump at one rate from every state, mostly to where it is (Jensen, "Markoff chains as an
aid in the study of Markoff processes", 1953). Many jumps are taken at once, by powers of the matrix for one.
"""

from __future__ import annotations

from flint import arb, arb_mat
from mpmath import mp

from symrel.verify.chains.arithmetic import Floats, as_ball
from symrel.verify.chains.chain import Chain
from symrel.verify.numerics import Real
from symrel.verify.problem import OutOfReach

_FEW_JUMPS = 100
_DEEPEST = 40  # This many terms more keep the digits of a state that lies so many jumps away.
# No limit depends on the precision, so that a disagreement can always be looked at again with more digits.
_MOST_SPARSE_PRODUCTS = 1_500_000
_MOST_DENSE_PRODUCTS = 60_000_000
_MOST_PRODUCTS_FOR_ALL_TIMES = 100_000_000


class Transient:
    """`pace` is the rate of the jumps, which is no less than any state's total rate."""

    def __init__(self, chain: Chain, pace: Real, floats: Floats) -> None:
        self.size, self.pace, self.floats = len(chain), pace, floats
        with floats.at_work():
            self._jumps = [
                {x: floats.of(rate) / as_ball(pace) for x, rate in row.items()} for row in chain.moves
            ]
            for state, row in enumerate(self._jumps):
                row[state] = 1 - sum(row.values(), arb(0))
            start = [floats.of(chain.start[x]) if x in chain.start else 0 for x in range(self.size)]
        self._after_jumps = [arb_mat([start])]
        self._powers: list[arb_mat] = []
        self._spent = 0

    def at(self, time: Real) -> list[arb]:
        with mp.workprec(self.floats.bits), self.floats.at_work():
            jumps = self.pace * time
            whole = 0 if self._goes_jump_by_jump(jumps) else int(jumps)
            self._spend(self.size * (_FEW_JUMPS + self.size * whole.bit_count()))
            chances = self._poisson_mean(jumps - whole)
            for place in range(whole.bit_length()):
                if whole >> place & 1:
                    chances = chances * self._power(place)
            return list(chances.mid().entries())

    def _goes_jump_by_jump(self, jumps: Real) -> bool:
        sparse = (1.2 * jumps + _FEW_JUMPS) * sum(map(len, self._jumps))
        dense = self.size**3 * (mp.mag(jumps + 1) + 20)
        if sparse > _MOST_SPARSE_PRODUCTS and dense > _MOST_DENSE_PRODUCTS:
            raise OutOfReach(f"its Markov chain of {self.size:,} states is too large to follow to that time")
        return bool(sparse / _MOST_SPARSE_PRODUCTS < dense / _MOST_DENSE_PRODUCTS)

    def _spend(self, products: int) -> None:
        self._spent += products
        if self._spent > _MOST_PRODUCTS_FOR_ALL_TIMES:
            raise OutOfReach(f"its Markov chain of {self.size:,} states is too large to integrate over time")

    def _poisson_mean(self, jumps: Real) -> arb_mat:
        """The mean of the chances after k jumps, where k has Poisson's law with this mean."""
        mean, negligible = as_ball(jumps), arb(2) ** -self.floats.bits
        weight, count, more = (-mean).exp(), 0, min(self.size, _DEEPEST)
        total = self._after(0) * weight
        while more:
            count += 1
            weight = weight * mean / count
            total += self._after(count) * weight
            more -= bool(count > 2 * mean and weight < negligible)
        return total

    def _after(self, count: int) -> arb_mat:
        while len(self._after_jumps) <= count:
            later = [arb(0)] * self.size
            for chance, row in zip(self._after_jumps[-1].entries(), self._jumps, strict=True):
                for target, share in () if chance.is_zero() else row.items():
                    later[target] += chance * share
            self._after_jumps.append(arb_mat([later]))
        return self._after_jumps[count]

    def _power(self, place: int) -> arb_mat:
        """The matrix for the time in which 2^place jumps are expected."""
        if not self._powers:
            states = range(self.size)
            generator = [
                [row.get(x, 0) - (x == state) for x in states] for state, row in enumerate(self._jumps)
            ]
            self._powers.append(arb_mat(generator).mid().exp().mid())
        while len(self._powers) <= place:
            self._powers.append((self._powers[-1] * self._powers[-1]).mid())
        return self._powers[place]

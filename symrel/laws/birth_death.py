"""k of n like repaired units, counted by how many have failed: a birth-death chain.

With j failed, the next fails at the rate (n - j) lambda, and one is repaired at the rate min(j, crews) mu.
The sums for any n are those of Gnedenko, Belyayev and Solovyev, "Mathematical Methods of Reliability Theory",
on standby with renewal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain
from symrel.algebra.names import fresh_letter
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Program, Step, inline
from symrel.algebra.record import Record
from symrel.algebra.special import InnerSum
from symrel.errors import ModelError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.chain_life import LifeWithMoments
from symrel.laws.law import Law
from symrel.laws.long_run import LongRun
from symrel.settings import current_limits, too_many_states


@dataclass(frozen=True)
class BirthDeath:
    """`crews` is None where each unit has its own."""

    n: Expr
    k: Expr
    failure_rate: Expr
    repair_rate: Expr
    crews: int | None

    @property
    def values(self) -> dict[str, Expr]:
        rates = {"failure_rate": self.failure_rate, "repair_rate": self.repair_rate}
        return {"n": self.n, "k": self.k, **rates, "crews": sympy.Integer(self.crews or 0)}

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(symbol.name for value in self.values.values() for symbol in value.free_symbols)

    def chain(self, to_first_failure: bool) -> Chain:
        """The chain itself, where n and k are numbers."""
        n, spare = int(self.n), int(self.n - self.k)
        last = spare + 1 if to_first_failure else n
        if last >= current_limits().states:
            raise too_many_states(f"the chain of {self.k} of {self.n} repaired units")
        moves = [(j, j + 1, (n - j) * self.failure_rate) for j in range(last)]
        moves += [(j, j - 1, min(j, self.crews or n) * self.repair_rate) for j in range(1, last + 1)]
        return Chain.of((f"{j} failed" for j in range(last + 1)), moves, [(0, sympy.S.One)], range(spare + 1))

    def index(self, letters: str) -> Expr:
        return sympy.Symbol(fresh_letter(letters, self.names))

    def odds(self, j: Expr) -> Expr:
        """How much likelier j failed units are than none, in the long run."""
        return self.ways(j) * (self.failure_rate / self.repair_rate) ** j

    def ways(self, j: Expr) -> Expr:
        """The odds where the two rates are equal."""
        ways = sympy.binomial(self.n, j)
        if self.crews == 1:
            ways = sympy.factorial(self.n) / sympy.factorial(self.n - j)
        elif self.crews:
            busy = sympy.Min(j, self.crews)
            ways *= sympy.factorial(j) / (sympy.factorial(busy) * sympy.Integer(self.crews) ** (j - busy))
        return ways

    def log_odds(self, j: KernelValue, translate: Translator) -> KernelValue:
        """In logarithms no factor overflows by itself."""
        builder, n = translate.builder, translate(self.n)
        busy = builder.call("min", j, self.crews) if self.crews else j
        ratio = translate(self.failure_rate) / translate(self.repair_rate)
        terms = [(n + 1).apply("lgamma"), -(n - j + 1).apply("lgamma"), -(busy + 1).apply("lgamma")]
        terms += [j * ratio.apply("log"), (busy - j) * builder.number(self.crews or 1).apply("log")]
        return builder.may_cancel(builder.total(terms), builder.total(map(abs, terms)))

    def step(self) -> Step:
        j = self.index("jlm")
        repairs = f"min({j}, {self.crews})" if self.crews else str(j)
        return Step(
            f"With {j} units failed, the next fails at n - {j} times the failure rate, and one is repaired "
            f"at {repairs} times the repair rate. The balance of each two neighbouring states gives their "
            "odds.",
            f"P_{j}/P_0",
            rf"\frac{{P_{{{j}}}}}{{P_0}}",
            Program((), self.odds(j)),
        )


class _OfBirthDeath(Law):
    process: BirthDeath

    def __init__(self, process: BirthDeath) -> None:
        self._set(process=process)

    @cached_property
    def record(self) -> Record:
        return Record(type(self).__name__, tuple(self.process.values.items()))

    @cached_property
    def names(self) -> frozenset[str]:
        return self.process.names

    def _sum(
        self, term: Callable[[KernelValue], KernelValue], first: KernelValue | int, last: KernelValue
    ) -> KernelValue:
        return last.builder.finite(last.builder.loop("series", term, first, last))


class BirthDeathLife(_OfBirthDeath, LifeWithMoments):
    """Its mean is the sum, over the working states, of the mean time from each to the next."""

    def survival(self, time: Expr) -> Expr:
        raise ModelError("with a symbolic n or k, only the MTTF of repaired units has a formula")

    def survival_at_infinity(self) -> Expr:
        return sympy.S.Zero

    def tail_index(self) -> Expr:
        return sympy.oo

    def written_moment(self, order: int, define: Define) -> Expr:
        process = self.process
        i, j = process.index("iqr"), process.index("jlm")
        odds = process.ways(i) / process.ways(j) * (process.repair_rate / process.failure_rate) ** (j - i)
        passage = InnerSum(odds, (i, 0, j)) / (process.n - j)
        return sympy.Sum(passage, (j, 0, process.n - process.k)) / process.failure_rate

    def moment_in_floats(self, order: int, translate: Translator) -> KernelValue:
        process, n = self.process, translate(self.process.n)

        def passage(j: KernelValue) -> KernelValue:
            own = process.log_odds(j, translate)
            return self._sum(lambda i: (process.log_odds(i, translate) - own).apply("exp"), 0, j) / (n - j)

        return self._sum(passage, 0, n - translate(process.k)) / translate(process.failure_rate)

    def moment_steps(self, order: int, parameters: frozenset[str]) -> Iterator[Step]:
        yield self.process.step()
        yield Step(
            "The mean time from j failed units to j + 1 is the sum of the odds up to j, over the flow from j "
            "to j + 1. The system fails on leaving j = n - k."
        )


class BirthDeathLongRun(_OfBirthDeath, LongRun):
    def _written_sum(self, first: Expr | int, last: Expr) -> Expr:
        j = self.process.index("jlm")
        return sympy.Sum(self.process.odds(j), (j, first, last))

    def survival(self, time: Expr) -> Expr:
        return self.written_pair(time, inline).works

    def written_pair(self, time: Expr, define: Define) -> Pair:
        n, spare = self.process.n, self.process.n - self.process.k
        every = self._written_sum(0, n)
        return Pair(self._written_sum(0, spare) / every, self._written_sum(spare + 1, n) / every)

    def written_frequency(self, define: Define) -> Expr:
        x = self.process
        return x.k * x.failure_rate * x.odds(x.n - x.k) / self._written_sum(0, x.n)

    def _odds(self, translate: Translator) -> tuple[KernelValue, KernelValue]:
        """Those of the up states, and of the down states."""
        n, spare = translate(self.process.n), translate(self.process.n) - translate(self.process.k)

        def odds(j: KernelValue) -> KernelValue:
            return self.process.log_odds(j, translate).apply("exp")

        return self._sum(odds, 0, spare), self._sum(odds, spare + 1, n)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        up, down = self._odds(translate)
        return Pair(up / (up + down), down / (up + down))

    def frequency(self, translate: Translator) -> KernelValue:
        x, (up, down) = self.process, self._odds(translate)
        last = x.log_odds(translate(x.n) - translate(x.k), translate).apply("exp")
        return translate(x.k * x.failure_rate) * (last / (up + down))

    def steps(self) -> Iterator[Step]:
        yield self.process.step()

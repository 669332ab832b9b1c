"""The time until a Markov chain first fails."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain, Stay, each_one
from symrel.algebra.chain_questions import moment_of_life
from symrel.algebra.pair import Pair
from symrel.algebra.program import Define, Step, inline
from symrel.calculus.acyclic_chains import exact_total
from symrel.calculus.chain_modes import Exponent
from symrel.calculus.tidying import length
from symrel.errors import listing
from symrel.kernel.builder import KernelValue
from symrel.kernel.chains import FloatSolver, has_short_life, short_life
from symrel.kernel.tails import Scaled, Tail
from symrel.kernel.translator import Translator
from symrel.laws import chain_steps
from symrel.laws.chain_availability import ChainAvailability
from symrel.laws.chain_long_run import ChainLongRun
from symrel.laws.law import Law
from symrel.laws.terms import Decay, SurvivalTerm

_MOST_STATES_AS_A_SUM = 8


class LifeWithMoments(Law):
    """A life whose moments of whole order come from equations, and not from integrating R(t)."""

    @abstractmethod
    def written_moment(self, order: int, define: Define) -> Expr: ...

    @abstractmethod
    def moment_in_floats(self, order: int, translate: Translator) -> KernelValue: ...

    @abstractmethod
    def moment_steps(self, order: int, parameters: frozenset[str]) -> Iterable[Step]: ...


class ChainLife(ChainAvailability, LifeWithMoments):
    """A phase-type law. The chain is one that `until_failure` gave."""

    has_life = True

    def _stay(self, rewards: Mapping[int, Expr]) -> Stay:
        """The failed state is left out unless it is asked about."""
        return self.model.stay(range(len(self.model) - self.model.down.isdisjoint(rewards)), rewards)

    @property
    def _failure_rates(self) -> dict[int, Expr]:
        return self.model.rates_into(self.model.down)

    def written_density(self, time: Expr, define: Define) -> Expr:
        stay = self._stay(self._failure_rates)
        modes = self._modes and self._modes_of(stay)
        return sympy.Add(*modes.passing(time, define)) if modes else self._at_length(stay, time, define)

    def density(self, time: Expr) -> Expr:
        return self.written_density(time, inline)

    def terms(self) -> list[SurvivalTerm] | None:
        if any(len(states) > 1 for states in self.model.classes) or self._modes is None:
            return None
        found = [SurvivalTerm((self._modes.limit,))] if self._modes.limit != 0 else []
        for x in self._modes.terms:
            assert isinstance(x, Exponent), "without a cycle, each root is minus the total rate of a state"
            found.append(SurvivalTerm((x.coefficient,), x.power, Decay(1 / x.rate), signed=True))
        return found

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        if has_short_life(self.model):
            return short_life(self.model, time, translate).pair
        return super().pair(time, translate)

    def tail(self, time: KernelValue, translate: Translator) -> Tail:
        if has_short_life(self.model):
            density = short_life(self.model, time, translate).density
        else:
            density = FloatSolver(translate).at(self._stay(self._failure_rates), time)
        return Tail(Scaled.of(self.pair(time, translate).works), Scaled.of(density))

    def long_run(self) -> Law:
        """`survival_at_infinity` takes every rate to be positive. This holds at a rate of 0 too."""
        return ChainLongRun(self.model)

    def written_moment(self, order: int, define: Define) -> Expr:
        passing = self.model.passing
        if not self.names and (total := exact_total(self.model.stay(passing, each_one(passing)), order)):
            return math.factorial(order) * total
        moment = self._written(partial(moment_of_life, self.model, order), define)
        return (
            min(moment, self._state_by_state(), key=length)
            if order == 1 and self._is_a_short_path
            else moment
        )

    @property
    def _is_a_short_path(self) -> bool:
        chain = self.model
        return 0 < len(chain.passing) <= _MOST_STATES_AS_A_SUM and all(len(x) == 1 for x in chain.classes)

    def _state_by_state(self) -> Expr:
        """The mean life as the sum of the mean times in each state, which is how one reads it off."""
        stays = (self.model.stay(self.model.passing, each_one([state])) for state in self.model.passing)
        return sympy.Add(*(self._written(lambda solver, x=x: solver.total(x), inline) for x in stays))  # type: ignore[misc]

    def moment_in_floats(self, order: int, translate: Translator) -> KernelValue:
        return self._in_floats(partial(moment_of_life, self.model, order), translate)

    def moment_steps(self, order: int, parameters: frozenset[str]) -> Iterator[Step]:
        return chain_steps.mean_life(self.model, order, parameters)

    def assumptions(self) -> Iterator[str]:
        chain = self.model
        if safe := [x for states in chain.closed_classes for x in states if x in chain.up]:
            yield f"No failure follows once it is in {listing(repr(chain.names[x]) for x in safe)}."


def law_over_time(chain: Chain) -> Law:
    """The law of a chain's availability, which is a life if it never recovers."""
    return ChainAvailability(chain) if chain.recovers else ChainLife(chain.until_failure())

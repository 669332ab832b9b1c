"""The mean life and the long run of a chain, in terms of the total rewards of stays, for any kind of value.

A long-run mean is the reward of one cycle over its length: the renewal-reward theorem, as in Ross,
"Introduction to Probability Models".
"""

import math
from collections.abc import Mapping
from typing import Any, Protocol

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain, Stay, each_one


class Solver(Protocol):
    """Gives values that can be added, multiplied and divided."""

    def value(self, expr: Expr) -> Any: ...

    def total(self, stay: Stay, order: int = 1) -> Any:
        """See `Elimination.total`."""


def moment_of_life(life: Chain, order: int, solver: Solver) -> Any:
    """A moment of the time until a chain that stops at failure settles: its life, if it must fail."""
    stay = life.stay(life.passing, each_one(life.passing))
    return solver.value(sympy.Integer(math.factorial(order))) * _total(stay, solver, order)


def long_run_mean(chain: Chain, rewards: Mapping[int, Expr], solver: Solver) -> Any:
    """The limit of the mean reward: that in each closed class, weighted by the chance of ending there."""
    if len(chain.closed_classes) == 1:
        return _mean_in_class(chain, chain.closed_classes[0], rewards, solver)
    last_states = {x[0]: rewards[x[0]] for x in chain.closed_classes if len(x) == 1 and x[0] in rewards}
    total = _mean_on_entry(chain, last_states, solver)
    for states in chain.closed_classes:
        if len(states) > 1 and not rewards.keys().isdisjoint(states):
            chance = _mean_on_entry(chain, each_one(states), solver)
            total = total + chance * _mean_in_class(chain, states, rewards, solver)
    return total


def _mean_in_class(chain: Chain, states: list[int], rewards: Mapping[int, Expr], solver: Solver) -> Any:
    if len(distinct := {rewards.get(state, sympy.S.Zero) for state in states}) == 1:
        return solver.value(distinct.pop())
    return solver.total(chain.cycle(states, rewards)) / solver.total(chain.cycle(states, each_one(states)))


def _mean_on_entry(chain: Chain, prizes: Mapping[int, Expr], solver: Solver) -> Any:
    """The mean of a prize that is won once, on coming to one of some states of closed classes."""
    at_start = sympy.Add(*(chance * prizes[state] for state, chance in chain.start if state in prizes))
    rates = {}
    for state in chain.passing:
        if won := [x.rate * prizes[x.target] for x in chain.leaving[state] if x.target in prizes]:
            rates[state] = sympy.Add(*won)
    return solver.value(at_start) + _total(chain.stay(chain.passing, rates), solver)


def _total(stay: Stay, solver: Solver, order: int = 1) -> Any:
    return solver.total(stay, order) if stay.rewards and stay.start else solver.value(sympy.S.Zero)

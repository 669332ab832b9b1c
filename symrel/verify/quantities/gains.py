"""Derivatives, and the gains from better parts and from duplicates, as they are defined."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable, Mapping

import numpy as np
from mpmath import mp

from symrel.verify.laws.definition import Array
from symrel.verify.numerics import real
from symrel.verify.oracle import Oracle
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation, as_bits, batch_means
from symrel.verify.states import Chances, Number

_HIGHEST_SIMULATED_DERIVATIVE = 8
_MOST_EXACT_TERMS = 300
_MOST_SIMULATED_GATES = 3_000_000


class Derivative(QuantityDefinition):
    kind = "derivative"
    to_first_failure = False

    def exact(self, oracle: Oracle) -> Number:
        return oracle.mean(lambda p: oracle.derivative(p, oracle.problem.components), oracle.time)

    def simulated(self, simulation: Simulation) -> Estimate:
        names = simulation.problem.components
        if len(names) > _HIGHEST_SIMULATED_DERIVATIVE:
            raise OutOfReach("a derivative of this order has too many terms to check")
        return simulation.estimate(batch_means(simulation.derivative(simulation.states, names)))


class Gain(QuantityDefinition):
    """h after the increments minus h before them; or the terms of one order in its Taylor series."""

    to_first_failure = False

    @abstractmethod
    def increments(self, problem: Problem, p: Chances, number: Callable[[Number], Number]) -> Chances:
        """By how much the reliability of each improved component rises. `number` reads an expression."""

    def exact(self, oracle: Oracle) -> Number:
        return oracle.mean(lambda p: self._gain(oracle, p), oracle.time)

    def _gain(self, oracle: Oracle, p: Chances) -> Number:
        increments, order = self.increments(oracle.problem, p, oracle.number), oracle.problem.count

        def with_share(share: Number) -> Number:
            return oracle.h(
                {**p, **{name: oracle.keep(p[name] + share * x) for name, x in increments.items()}}
            )

        if order is None:
            return with_share(1) - oracle.h(p)
        if _terms_of_order(increments, order) > _MOST_EXACT_TERMS:
            oracle.in_numbers()
            return _coefficient(with_share, order)
        sets = itertools.combinations(increments, order)
        return sum(oracle.derivative(p, names) * math.prod(increments[x] for x in names) for names in sets)

    def simulated(self, simulation: Simulation) -> Estimate:
        p = {name: simulation.reliability_of(name) for name in simulation.laws}
        increments = self.increments(simulation.problem, p, lambda value: float(real(value)))
        if order := simulation.problem.count:
            return simulation.estimate(batch_means(_simulated_order(simulation, increments, order)))
        # One random number decides a component both before and after, so that most of the noise cancels.
        chances = {name: simulation.random.random(simulation.size) for name in p}
        before = simulation.works({name: as_bits(chances[name] < p[name]) for name in p})
        after = simulation.works({x: as_bits(chances[x] < p[x] + increments.get(x, 0)) for x in p})
        return simulation.estimate(batch_means(after - before))


class QualityGain(Gain):
    kind = "quality_gain"

    def increments(self, problem: Problem, p: Chances, number: Callable[[Number], Number]) -> Chances:
        return dict(zip(problem.components, map(number, problem.values), strict=True))


class RedundancyGain(Gain):
    kind = "redundancy_gain"

    def increments(self, problem: Problem, p: Chances, number: Callable[[Number], Number]) -> Chances:
        """A component and its duplicate fail when both do."""
        return {name: 1 - (1 - p[name]) ** 2 - p[name] for name in problem.components}

    def simulated(self, simulation: Simulation) -> Estimate:
        if simulation.problem.count:
            return super().simulated(simulation)
        before = simulation.states
        after = {**before, **{x: before[x] | simulation.draw_state(x) for x in simulation.problem.components}}
        return simulation.estimate(batch_means(simulation.works(after) - simulation.works(before)))


def _terms_of_order(increments: Chances, order: int) -> int:
    """How many values of h the derivatives of one order take."""
    return math.comb(len(increments), order) << order


def _coefficient(polynomial: Callable[[Number], Number], order: int) -> Number:
    """One coefficient, as a forward difference with a step too small for the higher ones to show."""
    step = +mp.eps
    with mp.workdps(mp.dps * (order + 2)):
        terms = ((-1) ** (order - i) * math.comb(order, i) * polynomial(i * step) for i in range(order + 1))
        return mp.fsum(terms) / step**order / math.factorial(order)


def _simulated_order(simulation: Simulation, increments: Mapping[str, float], order: int) -> Array:
    if _terms_of_order(increments, order) * len(simulation.nodes) > _MOST_SIMULATED_GATES:
        raise OutOfReach("the gain of this order has too many terms to check")
    total = np.zeros(simulation.size)
    for names in itertools.combinations(increments, order):
        total += simulation.derivative(simulation.states, names) * math.prod(increments[x] for x in names)
    return total

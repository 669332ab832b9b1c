"""The moments of the time to failure, and what is made of them, as they are defined."""

import numpy as np
import sympy
from mpmath import mp
from sympy import Expr

from symrel.verify.numerics import real
from symrel.verify.oracle import Oracle
from symrel.verify.problem import Problem
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation, batch_means, unseen_tail
from symrel.verify.states import Number

_ONE = sympy.S.One


class Moment(QuantityDefinition):
    kind = "moment"
    integrals = 1
    needs_lifetimes = True

    def order(self, problem: Problem) -> Expr:
        return problem.values[0]

    def highest_moment(self, problem: Problem) -> float:
        return float(real(self.order(problem)))

    def exact(self, oracle: Oracle) -> Number:
        return oracle.moment(self.order(oracle.problem))

    def simulated(self, simulation: Simulation) -> Estimate:
        if np.isinf(simulation.system_lives).any():
            return simulation.infinite()
        order = float(real(self.order(simulation.problem)))
        return simulation.mean(simulation.system_lives**order)


class MeanLife(Moment):
    kind = "mttf"

    def order(self, problem: Problem) -> Expr:
        return _ONE


class Variance(MeanLife):
    kind = "variance"

    def highest_moment(self, problem: Problem) -> float:
        return 2

    def exact(self, oracle: Oracle) -> Number:
        mean = oracle.moment(_ONE)
        return mean if mean is mp.inf else oracle.moment(2 * _ONE) - mean**2

    def simulated(self, simulation: Simulation) -> Estimate:
        if np.isinf(simulation.system_lives).any():
            return simulation.infinite()
        return simulation.mean((simulation.system_lives - simulation.system_lives.mean()) ** 2)


class SelectionGain(MeanLife):
    """The mean life, over what it would be without selective assembly."""

    kind = "selection_gain"

    def exact(self, oracle: Oracle) -> Number:
        return oracle.moment(_ONE) / oracle.without("selective_assembly").moment(_ONE)

    def simulated(self, simulation: Simulation) -> Estimate:
        at_random = Simulation(simulation.problem.without("selective_assembly"), seed=2)
        above, below = simulation.system_lives, at_random.system_lives
        bias = (unseen_tail(above) + unseen_tail(below)) / float(below.mean())
        return simulation.estimate(batch_means(above) / batch_means(below), bias)

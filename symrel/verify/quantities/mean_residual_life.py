"""The mean residual life, as it is defined: the mean of T - t among the systems whose life T is beyond t."""

import numpy as np
from mpmath import mp

from symrel.verify.oracle import Oracle
from symrel.verify.problem import Problem
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation, batch_means, unseen_tail
from symrel.verify.states import Number


class MeanResidualLife(QuantityDefinition):
    kind = "mean_residual_life"
    integrals = 1
    needs_lifetimes = True

    def highest_moment(self, problem: Problem) -> float:
        return 1

    def exact(self, oracle: Oracle) -> Number:
        oracle, age = oracle.in_numbers(), oracle.time
        if chain := oracle.only_chain:
            return chain.area_after(age) / oracle.works(age)
        if not oracle.has_moment(1):
            return mp.inf
        return oracle.over_time(lambda further: oracle.works(age + further), start=age) / oracle.works(age)

    def simulated(self, simulation: Simulation) -> Estimate:
        left = np.maximum(simulation.system_lives - simulation.time, 0)
        if np.isinf(left).any():
            return simulation.infinite()
        survivors = batch_means(left > 0)
        return simulation.estimate(batch_means(left) / survivors, bias=unseen_tail(left) / survivors.mean())

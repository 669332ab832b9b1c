"""The conditional reliability, as it is defined: the chance that T > age + t, given that T > age."""

from sympy import Expr

from symrel.verify.numerics import real
from symrel.verify.oracle import Oracle
from symrel.verify.problem import Problem
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation, batch_means
from symrel.verify.states import Number


class ConditionalReliability(QuantityDefinition):
    kind = "conditional_reliability"
    needs_lifetimes = True

    def age(self, problem: Problem) -> Expr:
        return problem.values[0]

    def exact(self, oracle: Oracle) -> Number:
        age = oracle.number(oracle.problem.values[0])
        return oracle.works(age + oracle.time) / oracle.works(age)

    def simulated(self, simulation: Simulation) -> Estimate:
        age = float(real(simulation.problem.values[0]))
        later = batch_means(simulation.works_at(age + simulation.time))
        return simulation.estimate(later / batch_means(simulation.works_at(age)))

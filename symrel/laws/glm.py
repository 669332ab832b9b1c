"""The GLM event of the Open-PSA Model Exchange Format."""

from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, PROBABILITY
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.exponential import Exponential
from symrel.laws.law import Law
from symrel.laws.long_run import Settled
from symrel.laws.parameters import Parameter
from symrel.laws.renewal import Renewal


class GLM(Law):
    """The availability of a repaired component, as a probability that depends on t. It has no single life.

    GLM stands for the format's symbols of its parameters: gamma, lambda and mu. With s = lambda + mu, it is
    up with the probability mu/s + (lambda/s - gamma) exp(-s t).

    Args:
        on_demand: The probability that it is down at t = 0.
        rate: Its failure rate while it is up.
        repair_rate: Its repair rate while it is down.
    """

    name = "glm"
    parameters: ClassVar = {
        "on_demand": Parameter(PROBABILITY, "the probability of failure on demand"),
        "rate": Parameter(NON_NEGATIVE, "a failure rate"),
        "repair_rate": Parameter(POSITIVE, "a repair rate"),
    }
    tabular = False  # Only Open-PSA files and law text give it.
    has_life = False  # It is repaired, so `survival` is its availability, and may rise.
    on_demand: Expr
    rate: Expr
    repair_rate: Expr

    def survival(self, time: Expr) -> Expr:
        total = self.rate + self.repair_rate
        return self.repair_rate / total + (self.rate / total - self.on_demand) * sympy.exp(-total * time)

    def pair(self, time: KernelValue, translate: Translator) -> Pair:
        """Each is a weighted mean of its value at the start and its value in the long run."""
        rate, repair_rate = translate(self.rate), translate(self.repair_rate)
        total = rate + repair_rate
        weight_of_start = (-total * time).apply("exp")
        weight_of_long_run = -(-total * time).apply("expm1")
        return Pair(
            works=weight_of_start * translate.complement(self.on_demand)
            + weight_of_long_run * repair_rate / total,
            fails=weight_of_start * translate(self.on_demand) + weight_of_long_run * rate / total,
        )

    def long_run(self) -> Law:
        if self.rate == 0:
            return Settled(Exponential(rate=0))
        return Renewal(Exponential(rate=self.rate), Exponential(rate=self.repair_rate))

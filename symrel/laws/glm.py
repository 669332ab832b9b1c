"""The GLM event of the Open-PSA Model Exchange Format."""

from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE, PROBABILITY
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter


class GLM(Law):
    """The availability of a repaired component, as a probability that depends on t. It has no single life.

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
    tabular = False
    has_life = False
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
        start, settled = (-total * time).apply("exp"), -(-total * time).apply("expm1") / total
        works = translate.complement(self.on_demand) * start + repair_rate * settled
        return Pair(works, translate(self.on_demand) * start + rate * settled)

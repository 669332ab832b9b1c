"""The log-logistic law, as it is defined: the logarithm of the life is logistic."""

import numpy as np
from numpy.random import Generator
from sympy import Expr

from symrel.algebra import safe
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real


class LogLogistic(LawDefinition):
    kind = "loglogistic"

    def _odds_of_failure(self, time: Real) -> Real:
        return (time / self.value("scale")) ** self.value("shape")

    def survival(self, time: Real) -> Real:
        return 1 / (1 + self._odds_of_failure(time))

    def failure(self, time: Real) -> Real:
        return self._odds_of_failure(time) * self.survival(time)

    def formula(self, time: Expr) -> Expr:
        return 1 / (1 + safe.power(time / safe.hold(self.record["scale"]), safe.hold(self.record["shape"])))

    def draw(self, random: Generator, size: int, seen_at: float | None) -> Array:
        return float(self.value("scale")) * np.exp(random.logistic(size=size) / float(self.value("shape")))

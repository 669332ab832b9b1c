"""The doubling rule and the correlation that a load causes, from the definition of a correlation."""

from collections.abc import Sequence

from mpmath import mp

from symrel.verify import numerics
from symrel.verify.oracle import Oracle
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.states import Number


def _all_survive(p: Number, correlation: Number, count: int | None) -> Number:
    """For two elements E[XY] = E[X] E[Y] + r sd(X) sd(Y). The rule takes each pair as one element."""
    size = 1
    while size < (count or 1):
        p, size = p * p + correlation * mp.sqrt(p - p * p) ** 2, 2 * size
    return p


class DoublingReliability(QuantityDefinition):
    kind = "doubling_reliability"

    def exact(self, oracle: Oracle) -> Number:
        element, correlation = map(oracle.number, oracle.problem.values)
        return _all_survive(element, correlation, oracle.problem.count)


class DoublingRequirement(QuantityDefinition):
    """The reliability of an element for which the rule gives the target."""

    kind = "doubling_requirement"

    def exact(self, oracle: Oracle) -> Number:
        target, correlation = map(oracle.number, oracle.problem.values)
        if target in (0, 1):
            return target
        count = oracle.problem.count
        return numerics.falling_to(lambda p: -_all_survive(min(p, mp.one), correlation, count), -target, 130)


class LoadCorrelation(QuantityDefinition):
    kind = "load_correlation"

    def exact(self, oracle: Oracle) -> Number:
        strength, load = map(oracle.number, oracle.problem.values)
        # Each margin is a sum over three independent numbers: the two strengths and the load.
        one, other, variances = (1, 0, -1), (0, 1, -1), (strength**2, strength**2, load**2)

        def covariance(a: Sequence[int], b: Sequence[int]) -> Number:
            return mp.fsum(x * y * variance for x, y, variance in zip(a, b, variances, strict=True))

        return covariance(one, other) / mp.sqrt(covariance(one, one) * covariance(other, other))

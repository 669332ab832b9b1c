"""The life at a given reliability, as it is defined: the first time at which R(t) is down to the level."""

import numpy as np
from mpmath import mp
from sympy import Expr

from symrel.verify import numerics
from symrel.verify.dependences import BATCHES
from symrel.verify.oracle import NumericOracle, Oracle
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation
from symrel.verify.states import Number

_BRACKET = "1e-26"
_HALVINGS = 110  # These narrow the whole range of times to 29 digits.


class Life(QuantityDefinition):
    kind = "life"
    needs_lifetimes = True

    def exact(self, oracle: Oracle) -> Number:
        oracle, given = oracle.in_numbers(), oracle.problem.values[0]
        level, hint, margin = oracle.number(given), oracle.hint, mp.mpf(_BRACKET)
        if mp.almosteq(oracle.works(mp.mpf(10) ** 600), level, 1000 * mp.eps, 0):
            return _life_at_the_limit(oracle, given)
        if (
            hint
            and hint > 0
            and oracle.works(hint * (1 - margin)) > level >= oracle.works(hint * (1 + margin))
        ):
            return hint
        return numerics.falling_to(oracle.works, level, _HALVINGS)

    def simulated(self, simulation: Simulation) -> Estimate:
        failed = 1 - float(numerics.real(simulation.problem.values[0]))
        batches = simulation.system_lives.reshape(BATCHES, -1)
        quantiles = np.quantile(batches, failed, axis=1, method="inverted_cdf")
        return simulation.estimate(quantiles, bias=float(quantiles.std()) / 3)


def _life_at_the_limit(oracle: NumericOracle, level: Expr) -> Number:
    """R(t) ends at the level. If it only approaches it, more digits make it seem to arrive later."""
    found = []
    for digits in (mp.dps, 2 * mp.dps):
        with mp.workdps(digits):
            found.append(
                numerics.falling_to(oracle.works, oracle.number(level) * (1 + 1000 * mp.eps), _HALVINGS)
            )
    return mp.inf if found[1] > found[0] * (1 + 1e-6) else found[1]

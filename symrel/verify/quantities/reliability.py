"""Reliability and unreliability, and how fast they change, as they are defined."""

import numpy as np
from mpmath import mp

from symrel.verify import numerics
from symrel.verify.laws.definition import Array
from symrel.verify.oracle import NumericOracle, Oracle
from symrel.verify.problem import OutOfReach
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation, batch_means
from symrel.verify.states import Number

_STEP = "1e-7"  # This share of the time balances the error of a difference against that of an integral.
_LEAST_CHANGE = 1e-16  # Of the 32 digits of an integral, a smaller difference keeps too few.
_WINDOW = 0.03  # A simulation counts the failures within this share of the time, on either side.


class Reliability(QuantityDefinition):
    kind = "reliability"
    is_a_probability = True

    def exact(self, oracle: Oracle) -> Number:
        return oracle.works(oracle.time)

    def simulated(self, simulation: Simulation) -> Estimate:
        return simulation.chance(works=True)


class Unreliability(QuantityDefinition):
    kind = "unreliability"
    is_a_probability = True

    def exact(self, oracle: Oracle) -> Number:
        return oracle.fails(oracle.time)

    def simulated(self, simulation: Simulation) -> Estimate:
        return simulation.chance(works=False)


class Density(QuantityDefinition):
    """-dR/dt."""

    kind = "density"
    needs_lifetimes = True
    digits_with_integrals = 14

    def exact(self, oracle: Oracle) -> Number:
        oracle, time = oracle.in_numbers(), oracle.time
        if oracle.integrals and time:
            oracle = oracle.near(time)
        if oracle.integrals and time:
            return _density_by_central_difference(oracle, time)
        return -numerics.slope(oracle.works, time)

    def _share_counted(self, simulation: Simulation) -> Array | float:
        """The share of the systems among which failures are counted."""
        return 1.0

    def simulated(self, simulation: Simulation) -> Estimate:
        """A window twice as wide shows how much the width matters."""

        def rate(width: float) -> Array:
            failed = simulation.works_at(simulation.time - width) - simulation.works_at(
                simulation.time + width
            )
            return batch_means(failed) / (2 * width) / self._share_counted(simulation)

        narrow, wide = rate(_WINDOW * simulation.time), rate(2 * _WINDOW * simulation.time)
        return simulation.estimate(narrow, bias=abs(float(np.mean(narrow - wide))))


class Hazard(Density):
    """The density among the survivors."""

    kind = "hazard"

    def exact(self, oracle: Oracle) -> Number:
        return super().exact(oracle) / oracle.works(oracle.time)

    def _share_counted(self, simulation: Simulation) -> Array:
        return batch_means(simulation.works_at(simulation.time))


def _density_by_central_difference(oracle: NumericOracle, time: Number) -> Number:
    """An integral has few digits. So this takes the smaller side, whose logarithm is smooth in a tail."""
    step = time * mp.mpf(_STEP)
    if any(abs(time - corner) <= 2 * step for corner in oracle.corners()):
        raise OutOfReach("the density of an integral may jump at this time")
    side = oracle.works if oracle.works(time) < 0.5 else oracle.fails
    if not (size := side(time)):
        return mp.zero
    near, far = (mp.log(side(time + k * step) / side(time - k * step)) for k in (1, 2))
    if 0 < abs(near) < _LEAST_CHANGE:
        raise OutOfReach("the reliability is so flat at this time that its slope is lost in its integral")
    return size * abs(8 * near - far) / (12 * step)

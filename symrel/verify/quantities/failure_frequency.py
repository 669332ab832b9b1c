"""The long-run failure frequency and the mean times that follow from it, as they are defined.

See Rausand and Høyland, "System Reliability Theory", on the availability of repairable systems.
"""

from symrel.verify.oracle import Oracle
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation
from symrel.verify.states import Number


class FailureFrequency(QuantityDefinition):
    kind = "failure_frequency"
    to_first_failure = False
    needs_lifetimes = True

    def of(self, availability: Number, frequency: Number) -> Number:
        return frequency

    def exact(self, oracle: Oracle) -> Number:
        return self.of(oracle.works(oracle.time), oracle.frequency())

    def simulated(self, simulation: Simulation) -> Estimate:
        return simulation.in_the_long_run(self.of)


class Mtbf(FailureFrequency):
    kind = "mtbf"

    def of(self, availability: Number, frequency: Number) -> Number:
        return 1 / frequency


class MeanUpTime(FailureFrequency):
    kind = "mean_up_time"

    def of(self, availability: Number, frequency: Number) -> Number:
        return availability / frequency


class MeanDownTime(FailureFrequency):
    kind = "mean_down_time"

    def of(self, availability: Number, frequency: Number) -> Number:
        return (1 - availability) / frequency

"""The measures of importance, as they are defined (Rausand and Høyland, "System Reliability Theory")."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from mpmath import mp

from symrel.algebra.record import Record
from symrel.verify.laws.definition import DEAD_FROM_THE_START
from symrel.verify.oracle import Oracle
from symrel.verify.problem import OutOfReach
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.quantities.gains import Derivative
from symrel.verify.simulation import Estimate, Simulation, batch_means
from symrel.verify.states import MOST_ENUMERATED, Chances, Number, TruthTable


class Birnbaum(Derivative):
    kind = "birnbaum"


class Structural(Derivative):
    """Its problem already gives every component the reliability 1/2."""

    kind = "structural"


class Risks(NamedTuple):
    """The unreliability of the component, and that of the system: as it is, and with the component fixed."""

    own: Number
    of_system: Number
    if_working: Number
    if_failed: Number


class RiskMeasure(QuantityDefinition):
    to_first_failure = False

    @abstractmethod
    def of(self, risks: Risks) -> Number: ...

    def exact(self, oracle: Oracle) -> Number:
        (name,) = oracle.problem.components

        def measure(p: Chances) -> Number:
            of_system = (1 - oracle.h(given) for given in (p, {**p, name: 1}, {**p, name: 0}))
            return self.of(Risks(1 - p[name], *of_system))

        return oracle.mean(measure, oracle.time)

    def simulated(self, simulation: Simulation) -> Estimate:
        return simulation.estimate(self.of(_simulated_risks(simulation)))


def _simulated_risks(simulation: Simulation) -> Risks:
    (name,), states = simulation.problem.components, simulation.states
    own = 1 - simulation.reliability_of(name)
    if_working = batch_means(1 - simulation.works({**states, name: simulation.every}))
    if_failed = batch_means(1 - simulation.works({**states, name: 0}))
    return Risks(own, own * if_failed + (1 - own) * if_working, if_working, if_failed)


class ImprovementPotential(RiskMeasure):
    kind = "improvement"

    def of(self, risks: Risks) -> Number:
        return risks.of_system - risks.if_working


class Criticality(RiskMeasure):
    kind = "criticality"

    def of(self, risks: Risks) -> Number:
        return (risks.if_failed - risks.if_working) * risks.own / risks.of_system


class Diagnosis(RiskMeasure):
    kind = "diagnosis"

    def of(self, risks: Risks) -> Number:
        return risks.own * risks.if_failed / risks.of_system


class RiskAchievementWorth(RiskMeasure):
    kind = "raw"

    def of(self, risks: Risks) -> Number:
        return risks.if_failed / risks.of_system


class RiskReductionWorth(RiskMeasure):
    kind = "rrw"

    def of(self, risks: Risks) -> Number:
        try:
            return risks.of_system / risks.if_working
        except ZeroDivisionError:
            return mp.inf


class FussellVesely(QuantityDefinition):
    """The probability that a minimal cut with the component has failed, given that the system has."""

    kind = "fussell_vesely"
    to_first_failure = False

    def exact(self, oracle: Oracle) -> Number:
        (name,), structure = oracle.problem.components, oracle.problem.structure
        if structure is None or isinstance(structure, Record) or len(oracle.laws) > MOST_ENUMERATED:
            raise OutOfReach("too many components to list the minimal cuts")
        cuts = TruthTable.of(structure).cut_fails(name)
        return oracle.mean(lambda p: cuts.probability(p, oracle.keep) / (1 - oracle.h(p)), oracle.time)

    def simulated(self, simulation: Simulation) -> Estimate:
        """It lies between two other measures, and that is all that sampling can tell."""
        risks = _simulated_risks(simulation)
        low, high = Criticality().of(risks), Diagnosis().of(risks)
        return simulation.estimate((low + high) / 2, bias=float((high - low).mean()) / 2)


class BarlowProschan(QuantityDefinition):
    """The probability that the component's failure is the one that fails the system.

    The components that are dead from the start fail at t = 0, one after another in random order.
    """

    kind = "barlow_proschan"
    integrals = 1
    needs_lifetimes = True

    def exact(self, oracle: Oracle) -> Number:
        oracle, (name,) = oracle.in_numbers(), oracle.problem.components
        law = oracle.laws[name]

        def critical(time: Number, share: Number = 1) -> Number:
            """The chance that the system turns on the component, once this share of the failures has come."""
            return oracle.mean(lambda p: oracle.derivative(_partly_failed(p, share), [name]), time)

        total = oracle.over_time(lambda time: law.density(time) * critical(time)) if law.timed else mp.zero
        if dead := law.failure(mp.zero):
            # The integrand is a polynomial, which Gauss's rule takes exactly.
            total += dead * mp.quadgl(lambda share: critical(mp.zero, share), [0, 1])
        return total

    def simulated(self, simulation: Simulation) -> Estimate:
        lives = {
            name: np.where(life == DEAD_FROM_THE_START, -simulation.random.random(simulation.size), life)
            for name, life in simulation.lives.items()
        }
        fatal = simulation.last_life(lives)
        return simulation.estimate(
            batch_means((fatal == lives[simulation.problem.components[0]]) & np.isfinite(fatal))
        )


def _partly_failed(p: Chances, share: Number) -> Chances:
    return p if share == 1 else {name: 1 - share * (1 - works) for name, works in p.items()}

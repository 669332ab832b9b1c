"""The mean probability of failure on demand, as it is defined: the long-run time average of being down."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre
from sympy import Expr

from symrel.verify.dependences import BATCHES
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Curve, Real, real
from symrel.verify.oracle import Oracle
from symrel.verify.problem import OutOfReach
from symrel.verify.quantities.definition import QuantityDefinition
from symrel.verify.simulation import Estimate, Simulation, as_bits
from symrel.verify.states import Number

_MOST_TESTS = 5_000
_MOST_PANELS = 2_000
_DEGREES = range(2, 6)  # A rule of the degree d has 3 * 2^(d - 1) points.
_TOLERANCE = 1e-26
_MOMENTS_SIMULATED = 16 * BATCHES


class Pfd(QuantityDefinition):
    kind = "pfd"
    integrals = 1
    to_first_failure = False
    needs_lifetimes = True

    def exact(self, oracle: Oracle) -> Number:
        if not (rhythms := _rhythms_of(oracle.laws.values())):
            return oracle.fails(oracle.time)
        down, moments = oracle.in_numbers().fails, _moments_of_one_cycle(rhythms)
        return mp.fsum(_integral(down, *ends) for ends in pairwise(moments)) / moments[-1]

    def simulated(self, simulation: Simulation) -> Estimate:
        """Each group of systems meets its demand at a random moment. No two batches share a moment."""
        rhythms, random = _rhythms_of(simulation.laws.values()), simulation.random
        if not rhythms:
            return simulation.probability(1 - simulation.works(simulation.states))
        slots = np.arange(_MOMENTS_SIMULATED) % (per_batch := _MOMENTS_SIMULATED // BATCHES)
        moments = (slots + random.random(_MOMENTS_SIMULATED)) / per_batch * float(real(_cycle_of(rhythms)))
        of_system = np.arange(simulation.size) * _MOMENTS_SIMULATED // simulation.size
        laws = dict.fromkeys(simulation.laws.values())
        chances = {law: _chances(law, moments)[of_system] for law in laws}
        states = {
            unit: as_bits(random.random(simulation.size) < chances[simulation.laws[name]])
            for unit, name in simulation.units.items()
        }
        return simulation.probability(1 - simulation.works(states))


def _chances(law: LawDefinition, moments: Array) -> Array:
    if not law.rhythms():
        return np.full(len(moments), float(law.settled(mp.zero)))
    return np.array([float(law.settled(mp.mpf(moment))) for moment in moments])


def _rhythms_of(laws: Iterable[LawDefinition]) -> list[tuple[Expr, Expr]]:
    return list(dict.fromkeys(rhythm for law in laws for rhythm in law.rhythms()))


def _cycle_of(rhythms: Sequence[tuple[Expr, Expr]]) -> Expr:
    unit = rhythms[0][0]
    if not all((period / unit).is_Rational for period, _ in rhythms):
        raise OutOfReach("the tests have no common period")
    return unit * math.lcm(*((period / unit).p for period, _ in rhythms))


def _moments_of_one_cycle(rhythms: Sequence[tuple[Expr, Expr]]) -> list[Real]:
    """0, the end of the common period, and each moment between them at which a law jumps or bends."""
    cycle = _cycle_of(rhythms)
    if sum(cycle / period for period, _ in rhythms) > _MOST_TESTS:
        raise OutOfReach("the cycle holds too many tests")
    moments = {first % period + k * period for period, first in rhythms for k in range(cycle / period)}
    return sorted({mp.zero, real(cycle), *map(real, moments)})


def _integral(f: Curve, low: Real, high: Real) -> Real:
    """Of a smooth function that is not negative. A panel is halved until two rules of Gauss agree."""
    total, panels = mp.zero, [(low, high)]
    for _ in range(_MOST_PANELS):
        (a, b), area = panels.pop(), mp.nan
        for degree in _DEGREES:
            before = area
            area = (b - a) * mp.fsum(weight * f(a + (b - a) * x) for x, weight in _rule(degree, mp.prec))
            if abs(area - before) <= _TOLERANCE * (total + area) + 100 * mp.eps * (b - a):
                total += area
                break
        else:
            panels += [((a + b) / 2, b), (a, (a + b) / 2)]
        if not panels:
            return total
    raise OutOfReach("the mean between two tests does not settle")


@lru_cache(maxsize=32)
def _rule(degree: int, bits: int) -> list[tuple[Real, Real]]:
    return [((x + 1) / 2, weight / 2) for x, weight in GaussLegendre(mp).calc_nodes(degree, bits)]

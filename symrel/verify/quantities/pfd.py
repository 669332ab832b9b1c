"""The mean probability of failure on demand, as it is defined: the long-run time average of being down."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np
from mpmath import mp
from mpmath.calculus.quadrature import GaussLegendre
from sympy import Expr

from symrel.verify.laws.definition import LawDefinition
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
_MOMENTS_SIMULATED = 2_000


class Pfd(QuantityDefinition):
    kind = "pfd"
    integrals = 1
    to_first_failure = False
    needs_lifetimes = True

    def exact(self, oracle: Oracle) -> Number:
        if not (rhythms := _rhythms_of(oracle.laws.values())):
            return oracle.fails(oracle.time)
        moments = _moments_of_one_cycle(rhythms)
        down = oracle.in_numbers().fails
        return mp.fsum(_integral(down, *ends) for ends in pairwise(moments)) / moments[-1]

    def simulated(self, simulation: Simulation) -> Estimate:
        """Each system meets its demand at a random moment of the cycle."""
        raise NotImplementedError


def _rhythms_of(laws: Iterable[LawDefinition]) -> list[tuple[Expr, Expr]]:
    return list(dict.fromkeys(rhythm for law in laws for rhythm in law.rhythms()))


def _moments_of_one_cycle(rhythms: Sequence[tuple[Expr, Expr]]) -> list[Real]:
    """0, the end of the common period, and each moment between them at which a law jumps or bends."""
    unit = rhythms[0][0]
    if not all((period / unit).is_Rational for period, _ in rhythms):
        raise OutOfReach("the tests have no common period")
    cycle = unit * math.lcm(*((period / unit).p for period, _ in rhythms))
    if sum(cycle / period for period, _ in rhythms) > _MOST_TESTS:
        raise OutOfReach("the cycle holds too many tests")
    moments = {first % period + k * period for period, first in rhythms for k in range(cycle / period)}
    return sorted({mp.zero, real(cycle), *map(real, moments)})


def _integral(f: Curve, low: Real, high: Real) -> Real:
    """Of a function that is smooth and not negative. A panel is halved until two rules of Gauss agree on it."""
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

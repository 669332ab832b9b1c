"""A law given by its hazard, as it is defined: R(t) is exp of minus the integral of the hazard.

An integral inside every value of R(t) would put the moments out of reach. So the record offers an `integral`
of the hazard less its `rest`. That is only a claim, and is used once it is seen to start at 0 and to have the
right slope. Otherwise the whole hazard is integrated here.
"""

from functools import cached_property, lru_cache

import numpy as np
import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.identity import prove_equal
from symrel.algebra.landmarks import kinks
from symrel.algebra.names import t
from symrel.algebra.program import Program
from symrel.verify import numerics
from symrel.verify.laws.definition import Array, LawDefinition
from symrel.verify.numerics import Real, exp, real
from symrel.verify.problem import OutOfReach

_TEST_TIMES = [mp.mpf(10) ** power * 1.37 for power in range(-12, 13, 2)]
_SPENT = 1e30  # Nothing survives a cumulative hazard of this size.
_LARGEST_EXPONENT = 10**6  # mpmath would take minutes over exp of a huge number.


class Hazard(LawDefinition):
    kind = "hazard"

    @cached_property
    def _offer_holds(self) -> bool:
        integral, integrand = self.record["integral"], self.record["hazard"] - self.record["rest"]
        slope = integral.diff(t)
        with mp.workdps(80):
            pairs = [(_value(slope, time), _value(integrand, time)) for time in _TEST_TIMES]
            size = abs(_value(integral, _TEST_TIMES[0]))
            starts_at_zero = abs(real(integral, mp.zero)) <= 1e-40 * size
            return starts_at_zero and all(abs(a - b) <= 1e-40 * abs(b) for a, b in pairs)

    @property
    def _known_and_rest(self) -> tuple[Expr, Expr]:
        if self._offer_holds:
            return self.record["integral"], self.record["rest"]
        return sympy.S.Zero, self.record["hazard"]

    @property
    def integrals(self) -> int:
        return int(self._known_and_rest[1] != 0)

    def corners(self) -> list[Real]:
        """Where the argument of a step, or a difference within a max or a min, is a line through 0."""
        lines = (kink for part in sympy.preorder_traversal(self.record["hazard"]) for kink in kinks(part))
        slopes = ((line, line.diff(t)) for line in lines)
        roots = (
            -real(line, mp.zero) / real(slope) for line, slope in slopes if slope.is_number and slope != 0
        )
        return [time for time in roots if time > 0]

    def _cumulative_hazard(self, time: Real) -> Real:
        known, rest = self._known_and_rest
        # Early on, a difference such as exp(t) - 1 needs more digits.
        with mp.extraprec(max(0, min(-mp.mag(time), 4000)) if time else 0):
            total = _value(known, time)
        if rest == 0:
            return total
        with mp.workdps(numerics.DIGITS + 8):
            return total + numerics.convolution(
                lambda age: _value(rest, age), lambda _: 1, time, self.corners()
            )

    def survival(self, time: Real) -> Real:
        return exp(-self._cumulative_hazard(time))

    def failure(self, time: Real) -> Real:
        return -mp.expm1(-min(self._cumulative_hazard(time), _SPENT))

    def density(self, time: Real) -> Real:
        return _value(self.record["hazard"], time) * self.survival(time)

    def formula(self, time: Expr) -> Expr:
        integral = self.record["integral"]
        claims = (integral.diff(t), self.record["hazard"]), (safe.substitute(integral, {t: sympy.S.Zero}), 0)
        if not all(prove_equal(Program((), a), Program((), sympy.S(b)), ()) for a, b in claims):
            raise OutOfReach("this law is checked in numbers")
        return sympy.exp(-safe.substitute(integral, {t: time}))

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Where there is an integral, it is carried on from each time to the next by Gauss's rule."""
        if not self.integrals:
            return super()._table
        median = float(self.landmarks[0])
        times = (median if 0 < median < np.inf else 1) * np.exp(np.sinh(np.arange(-5.3, 5.3, 0.002)))
        middles, halves = (times[1:] + times[:-1]) / 2, np.diff(times) / 2
        with mp.workdps(15):
            heights = [
                [float(_value(self.record["hazard"], mp.mpf(x))) for x in middles + side * halves]
                for side in (-(3**-0.5), 3**-0.5)
            ]
        first = float(self._cumulative_hazard(mp.mpf(times[0])))
        with np.errstate(over="ignore"):
            return times, np.exp(-np.cumsum([first, *(halves * np.sum(heights, axis=0))]))


@lru_cache(maxsize=256)
def _bounded(expr: Expr) -> Expr:
    """The formula with each exponent cut off where the hazard has long since left no survivor."""

    def cut_off(power: Expr) -> Expr:
        return sympy.exp(sympy.Min(power.exp * sympy.log(power.base), _LARGEST_EXPONENT, evaluate=False))

    return expr.replace(lambda x: (x.is_Pow or isinstance(x, sympy.exp)) and x.exp.has(t), cut_off)


def _value(expr: Expr, time: Real) -> Real:
    """The steps are decided first, since what one turns off may have no real value."""
    steps = tuple((step, int(real(step.args[0], time) >= 0)) for step in _steps_in(expr))
    return real(_with_steps(expr, steps), time)


@lru_cache(maxsize=256)
def _steps_in(expr: Expr) -> tuple[Expr, ...]:
    return tuple(expr.atoms(sympy.Heaviside))


@lru_cache(maxsize=1024)
def _with_steps(expr: Expr, steps: tuple[tuple[Expr, int], ...]) -> Expr:
    return _bounded(safe.substitute(expr, {step: sympy.Integer(value) for step, value in steps}))

"""The Weibull law (Weibull, "A Statistical Distribution Function of Wide Applicability", 1951)."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_NEGATIVE, POSITIVE
from symrel.laws.delay import MayBeDelayed
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.terms import Decay, as_exponent


class Weibull(MayBeDelayed):
    """A Weibull life: R(t) = exp(-(t/scale)^shape).

    Args:
        scale: The characteristic life, by which 63% have failed.
        shape: Below 1 the hazard falls with age, and above 1 it rises.
        location: A time before which nothing fails, and from which t is counted. It is 0 if left out.

    >>> sr.mttf(sr.series("a").given(sr.Weibull(scale="a", shape="b")))
    a*gamma(1 + 1/b)
    """

    name = "weibull"
    parameters: ClassVar = {
        "scale": Parameter(
            POSITIVE, "the scale of a Weibull law", ("weibull scale", "characteristic life", "eta", "η")
        ),
        "shape": Parameter(POSITIVE, "the shape of a Weibull law", ("weibull shape", "beta", "β")),
        "location": Parameter(
            NON_NEGATIVE, "the location of a Weibull law", default=sympy.S.Zero, everyday=True
        ),
    }
    implied_by_columns = True
    scale: Expr
    shape: Expr
    location: Expr

    @cached_property
    def decay(self) -> Decay | None:
        return Decay(self.scale, self.shape) if self.location == 0 else None

    @property
    def delay(self) -> Expr:
        return self.location

    def without_delay(self) -> Law:
        return self if self.decay else self._from_the_start

    @cached_property
    def _from_the_start(self) -> Law:
        return Weibull(scale=self.scale, shape=self.shape)

    def share_of_hazard(self, share: Expr, struck: Sequence[Law]) -> Law:
        scale = self.scale * safe.power(safe.hold(share), -1 / as_exponent(self.shape))
        return Weibull(scale=scale, shape=self.shape, location=self.location)

    def survival(self, time: Expr) -> Expr:
        return self.decay.at(time) if self.decay else super().survival(time)

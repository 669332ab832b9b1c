"""The Weibull law (Weibull, "A Statistical Distribution Function of Wide Applicability", 1951)."""

from functools import cached_property
from typing import ClassVar

from sympy import Expr

from symrel.algebra.conditions import POSITIVE
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.terms import Decay


class Weibull(Law):
    """A Weibull life: R(t) = exp(-(t/scale)^shape).

    Args:
        scale: The characteristic life, by which 63% have failed.
        shape: Below 1 the hazard falls with age, and above 1 it rises.

    >>> sr.mttf(sr.series("a").given(sr.Weibull(scale="a", shape="b")))
    a*gamma(1 + 1/b)
    """

    name = "weibull"
    parameters: ClassVar = {
        "scale": Parameter(
            POSITIVE, "the scale of a Weibull law", ("weibull scale", "characteristic life", "eta", "η")
        ),
        "shape": Parameter(POSITIVE, "the shape of a Weibull law", ("weibull shape", "beta", "β")),
    }
    implied_by_columns = True
    scale: Expr
    shape: Expr

    @cached_property
    def decay(self) -> Decay:
        return Decay(self.scale, self.shape)

    def survival(self, time: Expr) -> Expr:
        return self.decay.at(time)

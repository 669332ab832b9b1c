"""The exponential law: a constant failure rate."""

from collections.abc import Iterable
from functools import cached_property
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition, Range
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.terms import Decay

_RATE = Parameter(
    Range("be positive or 0", 0), "the rate of an exponential law", ("failure rate", "lambda", "λ")
)


class Exponential(Law):
    """A life with a constant failure rate: R(t) = exp(-rate*t).

    Args:
        rate: Failures per unit of time. A component with the rate 0 never fails.

    >>> sr.mttf(sr.parallel("a", "b").given(sr.Exponential(rate="lambda")))
    3/(2*lambda)
    """

    name = "exponential"
    parameters: ClassVar = {"rate": _RATE}
    implied_by_columns = True
    rate: Expr

    def __init__(self, /, *positional: object, rate: object = None, **others: object) -> None:
        if len(positional) == 1 and rate is None:
            raise ModelError(
                "Exponential takes a keyword, since a rate and a mean are easily confused: rate=..."
            )
        super().__init__(*positional, rate=rate, **others)

    @cached_property
    def decay(self) -> Decay | None:
        return None if self.rate == 0 else Decay(1 / self.rate)

    def survival(self, time: Expr) -> Expr:
        return self.decay.at(time) if self.decay else sympy.S.One

    def survival_at_infinity(self) -> Expr:
        return IfPositive(self.rate, 0, 1)

    def form_conditions(self) -> Iterable[Condition]:
        """A moment divides by the rate."""
        return [Condition(self.rate, POSITIVE, _RATE.role)] if self.names else []

"""The exponential law: a constant failure rate."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import ClassVar

import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition, Range
from symrel.algebra.record import Record
from symrel.algebra.special import IfPositive
from symrel.errors import ModelError
from symrel.laws.law import Law
from symrel.laws.parameters import Parameter
from symrel.laws.terms import Decay

_RATE = Parameter(
    Range("be positive or 0", 0), "the rate of an exponential law", ("failure rate", "lambda", "λ")
)
_MEAN = Parameter(POSITIVE, "the mean of an exponential law", everyday=True)


class Exponential(Law):
    """A life with a constant failure rate: R(t) = exp(-rate*t).

    Args:
        rate: Failures per unit of time. A component with the rate 0 never fails.
        mean: The mean life, 1/rate. Give it in place of the rate.

    >>> sr.mttf(sr.parallel("a", "b").given(sr.Exponential(rate="lambda")))
    3/(2*lambda)
    """

    name = "exponential"
    parameters: ClassVar = {"rate": _RATE, "mean": _MEAN}
    implied_by_columns = True
    rate: Expr
    mean: Expr | None = None  # It is kept only if the law was given by it.

    def __init__(
        self, /, *positional: object, rate: object = None, mean: object = None, **others: object
    ) -> None:
        if len(positional) == 1 and rate is None and mean is None:
            raise ModelError(
                "Exponential takes a keyword, since a rate and a mean are easily confused: "
                "rate=... or mean=..."
            )
        if rate is not None and mean is not None:
            raise ModelError("Exponential takes a rate or a mean, not both")
        super().__init__(*positional, rate=rate, mean=mean, **others)

    @classmethod
    def keyword_sets(cls) -> list[tuple[str, ...]]:
        return [("rate",), ("mean",)]

    def _set(self, **attributes: object) -> None:
        super()._set(**attributes)
        if self.mean is not None:
            vars(self)["rate"] = 1 / self.mean

    def _values(self) -> dict[str, Expr]:
        return {"rate": self.rate} if self.mean is None else {"mean": self.mean}

    @cached_property
    def record(self) -> Record:
        """It is one law, whether its rate or its mean was given."""
        return Record(self.name, (("rate", self.rate),))

    @cached_property
    def decay(self) -> Decay | None:
        return None if self.rate == 0 else Decay(1 / self.rate)

    def survival(self, time: Expr) -> Expr:
        return self.decay.at(time) if self.decay else sympy.S.One

    def survival_at_infinity(self) -> Expr:
        return IfPositive(self.rate, 0, 1) if self.mean is None else sympy.S.Zero

    def stage_rates(self) -> tuple[Expr, ...]:
        return (self.rate,)

    def share_of_hazard(self, share: Expr, struck: Sequence[Law]) -> Law:
        return _ShareOfRate(rate=share * self.rate)

    def form_conditions(self) -> Iterable[Condition]:
        """A moment divides by the rate."""
        return [Condition(self.rate, POSITIVE, _RATE.role)] if self.names and self.mean is None else []


class _ShareOfRate(Exponential):
    """A common-cause event. A moment divides by no less than a member's whole rate, so a share may be 0."""

    def form_conditions(self) -> Iterable[Condition]:
        return ()

"""The base of the verifier's quantities."""

from abc import ABC, abstractmethod
from typing import ClassVar

from sympy import Expr

from symrel.verify.oracle import Oracle
from symrel.verify.problem import OutOfReach, Problem
from symrel.verify.registry import definition_of
from symrel.verify.simulation import Estimate, Simulation
from symrel.verify.states import Number


class QuantityDefinition(ABC):
    """A quantity as a textbook defines it. Its arguments are in the `problem` of the oracle or simulation.

    Attributes:
        kind: The `name` of the quantity that it defines.
        integrals: How many integrals over time `exact` takes.
        needs_lifetimes: Whether it has no meaning for components with fixed probabilities.
        to_first_failure: Whether a system that was once down counts as failed. Otherwise it is of the
            availability.
        is_a_probability: Whether it is the probability of a set of states, and so can be checked on slices.
        digits_with_integrals: The digits to which `exact` can be trusted where R(t) or it takes an integral.
    """

    kind: ClassVar[str]
    integrals: ClassVar[int] = 0
    needs_lifetimes: ClassVar[bool] = False
    to_first_failure: ClassVar[bool] = True
    is_a_probability: ClassVar[bool] = False
    digits_with_integrals: ClassVar[int] = 22

    @abstractmethod
    def exact(self, oracle: Oracle) -> Number:
        """Its value, in the oracle's kind of number."""

    def restated(self, problem: Problem) -> Problem:
        """The problem with the system that `exact` and `simulated` are to be given."""
        return problem

    def highest_moment(self, problem: Problem) -> float:
        """The order of the highest moment of the life that it takes."""
        return 0

    def age(self, problem: Problem) -> Expr | None:
        """The age that the system is known to have reached, if its time is counted from one."""
        return None

    def simulated(self, simulation: Simulation) -> Estimate:
        raise OutOfReach("this quantity cannot be simulated")


def quantity_of(kind: str) -> QuantityDefinition:
    found: QuantityDefinition = definition_of(kind, "symrel.verify.quantities", QuantityDefinition)()
    return found

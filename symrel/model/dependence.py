"""Dependence is conditioning: once some hidden variable is known, the components are independent.

A quantity is then the mean, over that variable, of the same quantity of an independent system. The variable
may take a few values, as the group of a lot does, or a continuum, as a load does.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple, Self

from sympy import Expr

from symrel.algebra.conditions import Condition
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.algebra.record import Record
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law

# Given the hidden variable, this takes a component's pair to its new pair and the factor on its density.
Shift = Callable[[Pair], tuple[Pair, Any]]


class Scenario(NamedTuple):
    """One value of a hidden variable: the factors of its probability, and the laws that then hold."""

    shares: tuple[Expr, ...]
    laws: Mapping[str, Law]


class Dependence(ABC):
    """One kind of dependence between the components of a system.

    Attributes:
        cause: What a message calls it.
        rank: Kinds with a lower rank are conditioned on first.
    """

    cause: ClassVar[str]
    rank: ClassVar[int]

    @property
    @abstractmethod
    def record(self) -> Record:
        """What the verifier is told of it."""

    @abstractmethod
    def binds(self, each_name_is_one_unit: bool) -> bool:
        """Whether it really ties any units together."""

    @abstractmethod
    def summary(self) -> str:
        """Its line in the description of a system."""

    @abstractmethod
    def step(self) -> Step:
        """How a derivation explains it."""

    @abstractmethod
    def in_larger_system(self, other: Self | None) -> Self:
        """What it becomes when its system is made a part of one that already has `other`."""

    def scenarios(self, laws: Mapping[str, Law]) -> Iterable[Scenario]:
        """The values of a hidden variable that changes the laws."""
        return [Scenario((), laws)]

    def mean(self, compute: Callable[[Shift | None], Expr], variable: Callable[[str], Expr]) -> Expr:
        """The mean of `compute` over a hidden variable that shifts the probabilities, as a formula."""
        return compute(None)

    def mean_in_floats(
        self, compute: Callable[[Shift | None], KernelValue], translate: Translator, units: Expr
    ) -> KernelValue:
        """The same in numbers, for a system of that many units."""
        return compute(None)

    @property
    def integrals(self) -> int:
        """How many integrals `mean` takes."""
        return 0

    @property
    def in_lockstep(self) -> bool:
        """Whether one random number decides the fate of every component."""
        return False

    def conditions(self) -> list[Condition]:
        return []

    def conditions_of_mean(self, what: str) -> list[Condition]:
        """What `mean` assumes of its values, for the quantity that a message calls `what`."""
        return self.conditions()

    def substituted(self, values: Mapping[Expr, Expr]) -> Self:
        return self

    def renamed(self, names: Mapping[str, tuple[str, ...]]) -> Self:
        """The same, once each of these components is replaced by several."""
        return self

    def with_laws(self, new: Mapping[str, Law], laws: Mapping[str, Law]) -> Self | None:
        """What is left of it once some components have the `new` laws, which `laws` already holds."""
        return self

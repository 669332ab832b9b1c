"""A part of a system that has mathematics of its own. The decision diagram sees it as one component."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from sympy import Expr

from symrel.algebra.conditions import Condition
from symrel.algebra.pair import Pair
from symrel.algebra.record import Record
from symrel.kernel.translator import Translator
from symrel.model.dependence import Scenario
from symrel.model.structure import BlackBox, Node

# Given some letters, this returns a variable of summation or integration that is no parameter.
NewVariable = Callable[[str], Expr]


class Repetition(NamedTuple):
    """`count` copies of something, in series or else in parallel."""

    in_series: bool
    count: Expr


class Submodel(BlackBox, ABC):
    """It gives its components, as `inputs`, and its pair of probabilities from theirs.

    Attributes:
        size: How many physical units it has.
        record: What the verifier is told of it.
    """

    size: Expr
    record: Record

    @abstractmethod
    def pair(self, inputs: Sequence[Pair], variable: NewVariable) -> Pair:
        """The formulas for its working and its failure, given the pairs of independent components."""

    @abstractmethod
    def pair_in_floats(self, inputs: Sequence[Pair], translate: Translator) -> Pair:
        """The same in numbers that keep their digits."""

    @abstractmethod
    def pair_in_lockstep(self, inputs: Sequence[Pair]) -> Pair:
        """The same where one random number decides the fate of every component."""

    @abstractmethod
    def tail_index(self, inputs: Sequence[Expr]) -> Expr:
        """The a for which its reliability falls as t^-a, given those of its components."""

    @abstractmethod
    def conditions(self) -> list[Condition]: ...

    @abstractmethod
    def substituted(self, values: Mapping[Expr, Expr]) -> Submodel: ...

    def written_out(self, most: int) -> tuple[Node, Mapping[str, tuple[str, ...]]] | None:
        """Plain gates over at most `most` units, and the units that each of its components stands for."""
        return None

    def moment(
        self, order: Expr, scenarios: Sequence[Scenario], variable: NewVariable
    ) -> tuple[Expr, Expr] | None:
        """A moment of its life in closed form, as a common factor and the rest."""
        return None

    def repetition(self) -> Repetition | None:
        """What it amounts to, if that is copies of its one component in series or in parallel."""
        return None

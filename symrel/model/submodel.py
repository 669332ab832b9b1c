"""A part of a system that has mathematics of its own."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Generic, NamedTuple, Self, TypeVar

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Condition
from symrel.algebra.pair import Pair
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay
from symrel.model.dependence import Scenario
from symrel.model.structure import BlackBox, Gate, Node, SubmodelRecord, bottom_up

V = TypeVar("V")
# Given some letters, this returns a variable of summation or integration that is no parameter.
NewVariable = Callable[[str], Expr]


class Repetition(NamedTuple):
    """`count` copies of something, in series or else in parallel."""

    in_series: bool
    count: Expr


class Response(ABC, Generic[V]):
    """How a sub-model's reliability follows from that of its part, in values of type V.

    Every quantity is made of these operations. `part` is the pair of each copy of the part.
    """

    @abstractmethod
    def pair(self, part: Pair) -> Pair:
        """The probabilities that the sub-model works and that it has failed."""

    @abstractmethod
    def slope(self, part: Pair, rate: V) -> V:
        """How fast its reliability changes where that of every copy changes at this rate."""

    @abstractmethod
    def hazard(self, part: Pair, of_part: V) -> V:
        """Its hazard, from that of the part. It has a value where the reliabilities underflow."""

    @abstractmethod
    def change(self, before: Pair, after: Pair, increment: V) -> V:
        """What it gains when every copy gains the increment, and so goes from `before` to `after`."""

    @abstractmethod
    def term(self, part: Pair, terms: Sequence[V], order: int) -> V:
        """One order of that gain, where `terms` are the orders 1, 2, ... of the increment."""

    @abstractmethod
    def derivative(self, part: Pair, copies: int) -> V:
        """The mixed partial derivative in the reliabilities of so many different copies."""

    @abstractmethod
    def pair_with(self, part: Pair, own: Pair) -> Pair:
        """Its pair where one copy has the pair `own`."""


class Submodel(BlackBox, ABC):
    """At least `k` of `n` copies of a part work. The part is a component, a structure or another sub-model.

    Attributes:
        copies_are_alike: Whether all copies have the same laws, so that any one can stand for the others.
    """

    n: Expr
    k: Expr
    copies_are_alike: ClassVar[bool] = True

    @property
    def record(self) -> SubmodelRecord:
        """What the verifier is told of it."""
        part = self.part.record if isinstance(self.part, Submodel) else self.part
        return SubmodelRecord(self.name, (("n", self.n), ("k", self.k)), part=part)

    @property
    def size(self) -> Expr:
        """How many physical units it has."""
        if isinstance(self.part, Submodel):
            return self.n * self.part.size
        return self.n * sum(isinstance(node, str) for node in bottom_up(self.part))

    @abstractmethod
    def formulas(self, variable: NewVariable) -> Response[Expr]: ...

    @abstractmethod
    def in_floats(self, translate: Translator) -> Response[KernelValue]:
        """The same in numbers that keep their digits."""

    @abstractmethod
    def tail_index(self, of_part: Expr) -> Expr:
        """The a for which its reliability falls as t^-a, given that of its part."""

    @abstractmethod
    def conditions(self) -> list[Condition]: ...

    @abstractmethod
    def substituted(self, values: Mapping[Expr, Expr]) -> Self: ...

    @abstractmethod
    def decay(self, laws: Mapping[str, Law]) -> Decay | None:
        """Its reliability as exp(-(t/scale)^shape), if it is that with independent components."""

    def moment(
        self, order: Expr, scenarios: Sequence[Scenario], variable: NewVariable
    ) -> tuple[Expr, Expr] | None:
        """A moment of its life in closed form, as a common factor and the rest."""
        return None

    def repetition(self) -> Repetition | None:
        """What it amounts to, if that is like copies of its part in series or in parallel."""
        return None


def decay_of(node: Node, laws: Mapping[str, Law]) -> Decay | None:
    """Weibull lives of one shape in series are a Weibull life again. None for any other structure."""
    if isinstance(node, Submodel):
        return node.decay(laws)
    nodes = bottom_up(node)
    if not all(isinstance(x, str) or (isinstance(x, Gate) and x.low == len(x.inputs) > 0) for x in nodes):
        return None
    found = [laws[name].decay for name in nodes if isinstance(name, str)]
    decays = [decay for decay in found if decay]
    if len(decays) < len(found) or len({decay.shape for decay in decays}) > 1:
        return None
    if len(set(decays)) == 1:
        return repeated_decay(decays[0], sympy.Integer(len(decays)))
    return decay_with_intensity(sympy.Add(*(decay.intensity for decay in decays)), decays[0])


def repeated_decay(decay: Decay, count: Expr) -> Decay:
    """That of so many in series."""
    return Decay(decay.scale * safe.power(count, -1 / decay.exponent), decay.shape)


def decay_with_intensity(intensity: Expr, like: Decay) -> Decay:
    """The decay of the same shape as another, for which scale^-shape is the intensity."""
    return Decay(safe.power(intensity, -1 / like.exponent), like.shape)

"""What every quantity gives a Formula: its conditions, its written form, its numbers and its steps."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from symrel.algebra.conditions import Condition
from symrel.algebra.program import Program, Step
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.model.query import Query
from symrel.verify.problem import Delivered
from symrel.verify.verdict import Verdict


class Quantity(ABC):
    """One quantity, asked of one subject. The constructor refuses a query for which it is not defined.

    Attributes:
        name: The name of its function, and of its independent definition in `verify`.
        title: The quantity in words.
        label: Its symbol in plain text.
        lhs: Its symbol in LaTeX.
        is_approximate: Whether the formula only approximates what the symbol stands for.
        may_have_gaps: Whether the formula may lack a value where the quantity has one, as x log(x) does at 0.
            It is derived afresh at such a point.
        rests_on_cancelled_parameters: Whether a condition matters even if the formula lacks its parameters.
            The limit of 1 - (1 - p)^n is 1 only for p > 0.
    """

    name: ClassVar[str]
    title: str
    label: str
    lhs: str
    is_approximate = False
    may_have_gaps = False
    rests_on_cancelled_parameters = False

    def __init__(self, query: Query) -> None:
        self.query = query

    @abstractmethod
    def conditions(self) -> Iterable[Condition]:
        """The values of the parameters for which it is defined."""

    @abstractmethod
    def program(self) -> Program:
        """The formula as a paper would print it."""

    @abstractmethod
    def value(self, translate: Translator) -> KernelValue:
        """The same quantity, arranged to keep its digits in floating point."""

    @abstractmethod
    def steps(self) -> Iterable[Step]:
        """What leads up to the result."""

    @property
    def lhs_as_factor(self) -> str:
        """Its symbol in LaTeX, as it stands behind an operator."""
        return self.lhs

    def complement(self, translate: Translator) -> KernelValue | None:
        """1 - `value` with all its digits, where it is a probability that has that."""
        return None

    def verify(self, delivered: Delivered) -> Verdict:
        """The verdict on what was derived for it."""
        # The verifier is slow to import, and many programs never call it.
        from symrel.verify.verifier import verify

        return verify(delivered)

    def form_conditions(self) -> Iterable[Condition]:
        """What `program` assumes beyond `conditions`, such as unequal rates. `value` holds without them."""
        return ()

    def notes(self) -> Iterable[str]:
        """Assumptions that are no inequality."""
        return ()

    def names(self) -> frozenset[str]:
        """The parameters that the result may depend on."""
        return self.query.names

    def require_written_form(self) -> None:  # noqa: B027
        """Raise TooLargeError if `program` only stands in for a closed form that is past the limit."""

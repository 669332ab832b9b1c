"""The probabilities that something works and that it has failed."""

from typing import Any, NamedTuple, Self


class Pair(NamedTuple):
    """Both probabilities are carried, so that neither need be subtracted from 1, which loses a small one.

    The two are values of one domain: SymPy expressions, polynomials, kernel values or floats.
    """

    works: Any
    fails: Any

    @classmethod
    def from_works(cls, works: Any) -> Self:
        """The pair by subtraction. Among floats, a small probability of failure keeps few digits."""
        return cls(works, 1 - works)

    @classmethod
    def from_fails(cls, fails: Any) -> Self:
        return cls(1 - fails, fails)

    def chance(self, works: bool) -> Any:
        """The probability of working if `works` is true, and otherwise that of having failed."""
        return self.works if works else self.fails

    def swapped(self) -> Self:
        """The pair of the opposite event."""
        return type(self)(self.fails, self.works)

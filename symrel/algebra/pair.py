"""The probabilities that something works and that it has failed."""

from __future__ import annotations

from typing import Any, NamedTuple


class Pair(NamedTuple):
    """Both probabilities are carried, so that neither need be taken from 1."""

    works: Any
    fails: Any

    @classmethod
    def from_works(cls, works: Any) -> Pair:
        """The pair by subtraction, which suits exact values and not floats."""
        return cls(works, 1 - works)

    def chance(self, works: bool) -> Any:
        """The probability of working, or else of having failed."""
        return self.works if works else self.fails

    def swapped(self) -> Pair:
        return Pair(self.fails, self.works)

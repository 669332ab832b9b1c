"""The probabilities that something works and that it has failed."""

from __future__ import annotations

from typing import Any, NamedTuple


class Pair(NamedTuple):
    """Both probabilities are carried, so that neither need be taken from 1."""

    works: Any
    fails: Any

    def swapped(self) -> Pair:
        return Pair(self.fails, self.works)

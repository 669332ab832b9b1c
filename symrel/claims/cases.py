"""Points in each case of a formula in cases.

The mean life of a part that works for ever with probability p, in parallel with one of rate r, is infinite if
p > 0 and 1/r otherwise. No random point has p = 0, so random points alone would accept the claim "infinity".
"""

import random
from collections.abc import Iterable, Iterator

import sympy

from symrel.algebra.conditions import Point
from symrel.algebra.names import parameter_order
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive
from symrel.claims.reference import Reference, found_in, value_at

_EDGE_VALUES = (sympy.Rational(3, 8), sympy.S.Zero, sympy.S.One)
"""Parameters are made equal at 3/8, which is exact in binary, so that their difference is exactly zero."""
_RANDOM_EDGES, _POINTS_PER_CASE = 100, 3


class Cases:
    """A search for points at which the tests of every `IfPositive` in some programs come out each way.

    A claim may be 0/0 on an edge such as p = 0, so an edge serves only a case that no inner point reaches.

    Attributes:
        names: The parameters that the tests depend on.
        points: A few points for each combination of outcomes that was met; none if there are no tests.
        all_reached: Whether every test came out both ways.
    """

    def __init__(self, programs: Iterable[Program], reference: Reference) -> None:
        choices = [(program, choice) for program in programs for choice in found_in(program, IfPositive)]
        self._tests = [Program.pruned(program.definitions, choice.args[0]) for program, choice in choices]
        self.names = parameter_order(name for test in self._tests for name in test.names & reference.names)
        edges = filter(reference.sampler.allows, self._edges(reference.typical[0]))
        inner = reference.typical + reference.distant
        found = self._by_outcomes(edges) | self._by_outcomes(inner) if choices else {}
        self.points = [point for group in found.values() for point in group[:_POINTS_PER_CASE]]
        self.all_reached = all({True, False} <= set(outcomes) for outcomes in zip(*found, strict=True))

    def _by_outcomes(self, points: Iterable[Point]) -> dict[tuple[bool, ...], list[Point]]:
        groups: dict[tuple[bool, ...], list[Point]] = {}
        for point in points:
            values = (value_at(test, point, digits=3) for test in self._tests)
            groups.setdefault(tuple(bool(value.is_extended_positive) for value in values), []).append(point)
        return groups

    def _edges(self, point: Point) -> Iterator[Point]:
        """The point with one, all or some of the parameters in the tests made equal, 0 or 1."""
        for names in [*([name] for name in self.names), self.names]:
            yield from (point | dict.fromkeys(names, value) for value in _EDGE_VALUES)
        rng = random.Random(3)
        for _ in range(_RANDOM_EDGES):
            yield point | {name: rng.choice([point[name], *_EDGE_VALUES]) for name in self.names}

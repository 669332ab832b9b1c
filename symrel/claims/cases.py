"""Points in each case of a formula in cases.

The mean life of a part that works for ever with probability p, in parallel with one of rate r, is infinite if
p > 0 and 1/r otherwise. No random point has p = 0, so random points alone would accept the claim "infinity".
"""

import itertools
import random
from collections.abc import Iterator, Sequence

import sympy

from symrel.algebra.conditions import Point
from symrel.algebra.names import parameter_order
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive
from symrel.claims.points import Points, value_at

# Parameters are made equal at 3/8, which is exact in binary, so that their difference is exactly zero.
_EDGE_VALUES = (sympy.Rational(3, 8), sympy.S.Zero, sympy.S.One)
_RANDOM_EDGES = 100
_POINTS_PER_CASE = 3


class Cases:
    """A search for points at which the tests of every `IfPositive` in some programs come out each way.

    Attributes:
        names: The parameters that the tests depend on.
        points: A few points for each combination of outcomes that was met; none if there are no tests.
        all_reached: Whether every test came out both ways.
    """

    def __init__(self, programs: Sequence[Program], points: Points) -> None:
        self._tests = [
            Program.pruned(program.definitions, choice.args[0])
            for program in programs
            for expr in program.expressions()
            for choice in expr.atoms(IfPositive)
        ]
        self.names = parameter_order(n for test in self._tests for n in test.names & {*points.sampler.names})
        # A claim may be 0/0 on an edge, so an edge is used only for a case that no inner point reaches.
        found = self._by_outcomes(self._edges(points)) | self._by_outcomes(iter(points.tame + points.wide))
        self.points = [point for group in found.values() for point in group[:_POINTS_PER_CASE]]
        self.all_reached = all({True, False} <= set(outcomes) for outcomes in zip(*found, strict=True))

    def _by_outcomes(self, points: Iterator[Point]) -> dict[tuple[bool, ...], list[Point]]:
        groups: dict[tuple[bool, ...], list[Point]] = {}
        for point in points if self._tests else ():
            values = (value_at(test, point, digits=3) for test in self._tests)
            groups.setdefault(tuple(bool(value.is_extended_positive) for value in values), []).append(point)
        return groups

    def _edges(self, points: Points) -> Iterator[Point]:
        """Points at which one, all or some of the parameters in the tests are equal, 0 or 1."""
        rng, base = random.Random(3), points.tame[0]
        groups = [*([name] for name in self.names), self.names]
        changes = [dict.fromkeys(group, value) for group, value in itertools.product(groups, _EDGE_VALUES)]
        for _ in range(_RANDOM_EDGES):
            changes.append({name: rng.choice([base[name], *_EDGE_VALUES]) for name in self.names})
        yield from filter(points.sampler.allows, (base | change for change in changes))

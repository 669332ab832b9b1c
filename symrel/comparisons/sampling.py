"""The sign of a difference from its values at many points. Each reported sign is confirmed exactly."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise, product

import numpy as np
import sympy
from sympy import Expr

from symrel.algebra.conditions import Point, Sampler
from symrel.algebra.evaluate import MAY_PASS_FOR_ZERO, evaluate, number
from symrel.algebra.notation import shown
from symrel.algebra.plan import Implicit
from symrel.algebra.program import Program
from symrel.algebra.root import Root
from symrel.calculus.definitions import Definitions
from symrel.comparisons.proving import deciding_parameters
from symrel.comparisons.result import BY_SIGN, Finding
from symrel.derivation import Derivation
from symrel.errors import SymrelError, TooLargeError, listing
from symrel.operations.operation import is_count
from symrel.operations.scanning import Scanner, interval_of
from symrel.operations.solving import Solution

_DIGITS, _DIGITS_WITH_LOOPS = 200, 24
_SCANNED_PARAMETERS, _SCANS_OF_EACH = 6, 4
_EXACT_POINTS, _CONFIRMED = 6, 4
_MOST_CROSSINGS = 20
_FAR_PLACES = (10**3, 10**4, 10**6, 10**12)  # Floating point may underflow there, so they are tried exactly.
_GRAIN = 1_000  # Multiples of 1 over this make examples that are easy to read.


class Sampling:
    """Compares two formulas, given the derivation of their difference."""

    def __init__(self, first: Program, second: Program, difference: Derivation, seconds: float) -> None:
        self.sides, self.difference, self.seconds = (first, second), difference, seconds
        self.conditions, self.names = difference.written_conditions, difference.parameters
        self.sampler = Sampler(difference.names, self.conditions)
        self.has_loops = any(side.has(sympy.Integral, Implicit) for side in self.sides)
        self.digits = _DIGITS_WITH_LOOPS if self.has_loops else _DIGITS
        self.seen = 0

    def sign_at(self, point: Point) -> int | None:
        """In high precision. It is 0 where the two agree in every digit, and None where one has no value."""
        with suppress(SymrelError):
            first, second = (evaluate(side, point, self.digits + 4) for side in self.sides)
            if first == second or (first.is_finite and abs(first - second) <= abs(first) / 10**self.digits):
                return 0
            if first * second != 0 or abs(first - second) > MAY_PASS_FOR_ZERO:
                return 1 if first > second else -1
        return None

    def finding(self) -> Finding:
        exact = [self.sampler.point(_GRAIN) for _ in range(_EXACT_POINTS if self.names else 1)]
        signs = [(self.sign_at(point), point) for point in exact]
        if not self.names and (sign := signs[0][0]) is not None:
            return Finding(BY_SIGN[sign], "numeric", f"both were evaluated to {self.digits} digits")
        witnesses = {sign: point for sign, point in reversed(signs) if sign}
        self.seen = sum(sign is not None for sign, _ in signs)
        scanner = Scanner(self.difference, self.names)
        for sign, point in self._candidates(scanner, exact[0]):
            if sign not in witnesses and self.sign_at(point) == sign:
                witnesses[sign] = point
            if len(witnesses) == 2:
                return self._crossing(scanner, witnesses)
        for point in self._far_points(exact[0]):
            if len(witnesses) < 2 and (sign := self.sign_at(point)):
                witnesses.setdefault(sign, point)
        if len(witnesses) == 2:
            return self._crossing(scanner, witnesses)
        if not self.seen:
            raise TooLargeError("the two cannot be compared: no point was found at which both have a value")
        counts = [name for name in self.names if is_count(sympy.Symbol(name), self.conditions)]
        reach = f", with {listing(counts)} up to {scanner.largest_count:,}" if counts else ""
        detail = f"that is so at {self.seen:,} sampled points{reach}; a crossing elsewhere would be missed"
        return Finding(BY_SIGN[next(iter(witnesses), 0)], "sampled", detail)

    def _far_points(self, others: Point) -> Iterator[Point]:
        if self.has_loops or any(side.has(sympy.Sum, sympy.Product) for side in self.sides):
            return
        for name, place in product(self.names[:_SCANNED_PARAMETERS], _FAR_PLACES):
            if self.sampler.allows(point := others | {name: sympy.Integer(place)}):
                yield point

    def _candidates(self, scanner: Scanner, idle: Point) -> Iterator[tuple[int, Point]]:
        """Points at which floating point gives each sign: along each parameter, and scattered over all."""
        for _ in range(_SCANS_OF_EACH if len(self.names) > 1 else 1):
            for name in self.names[:_SCANNED_PARAMETERS]:
                variable, others = sympy.Symbol(name), self.sampler.point(_GRAIN)
                scan = scanner.along(
                    variable,
                    interval_of(variable, self.conditions),
                    others,
                    is_count(variable, self.conditions),
                )
                yield from self._telling(scan.values, {name: scan.places}, others)
        if len(self.names) > 1:
            columns, values = scanner.scattered({name: self.sampler.range_of(name) for name in self.names})
            yield from self._telling(values, columns, idle)

    def _telling(
        self, values: np.ndarray, columns: dict[str, np.ndarray], others: Point
    ) -> Iterator[tuple[int, Point]]:
        self.seen += len(values)
        for sign in (1, -1):
            own = np.flatnonzero(np.sign(values) == sign)
            # Values of an ordinary size make the most readable example.
            distance = sum(abs(np.log(abs(column[own]) + 1e-300)) for column in columns.values())
            for index in own[np.argsort(distance - np.log(abs(values[own])))][:_CONFIRMED]:
                for digits in (2, 17):
                    point = others | {
                        name: sympy.Rational(f"{x[index]:.{digits}g}") for name, x in columns.items()
                    }
                    if self.sampler.allows(point):
                        yield sign, point

    def _crossing(self, scanner: Scanner, witnesses: dict[int, Point]) -> Finding:
        above, below = (
            listing((f"{x} = {shown(witnesses[sign][x])}" for x in self.names), 12) for sign in (1, -1)
        )
        detail = f"the first is larger at {above}, and smaller at {below}"
        deciding = deciding_parameters(self.difference) or self.names
        variable = sympy.Symbol(deciding[0])
        if len(deciding) > 1:
            detail += (
                f"; the sign depends on {listing(deciding)}, and crossings were sought in {variable} only"
            )
            return Finding("crosses", "sampled", detail, variable.name, self._in_closed_form(variable))
        crossings = tuple(islice(self._along(scanner, variable, witnesses), _MOST_CROSSINGS + 1))
        if len(crossings) > _MOST_CROSSINGS:
            detail += f"; only the first {_MOST_CROSSINGS} crossings are listed"
        detail += "; two crossings that lie close together would be missed"
        return Finding("crosses", "sampled", detail, variable.name, crossings[:_MOST_CROSSINGS])

    def _in_closed_form(self, variable: Expr) -> tuple[Expr, ...]:
        with suppress(SymrelError):
            notation = self.difference.query.notation
            solution = Solution.of(self.difference, variable, sympy.S.Zero, None, notation, self.seconds)
            found = solution.closed_form
            if found is not None and found.value not in interval_of(variable, self.conditions):
                return (found.value,)
        return ()

    def _along(self, scanner: Scanner, variable: Expr, witnesses: dict[int, Point]) -> Iterator[Expr]:
        """The crossings in one parameter. For a count, each is the first whole number on the other side."""
        whole, others = is_count(variable, self.conditions), witnesses[1]
        scan = scanner.along(variable, interval_of(variable, self.conditions), others, whole)
        places = {sympy.Rational(x) for bracket in scan.brackets() for x in bracket}
        places |= {number(point[variable.name]) for point in witnesses.values()}
        signed = [(x, sign) for x in sorted(places) if (sign := self.sign_at(others | {variable.name: x}))]
        definitions = Definitions(self.difference.names)
        curve = sympy.Lambda(variable, definitions.add(self.difference.program))
        for (low, before), (high, after) in pairwise(signed):
            if before != after and whole:
                yield self._first_count(variable, others, range(low, high + 1), after)
            elif before != after:
                yield evaluate(definitions.as_it_stands(Root(curve, 0, low, high)), others, 15)

    def _first_count(self, variable: Expr, others: Point, counts: range, sign: int) -> Expr:
        """The first of the counts from which on the difference has this sign."""

        def has_it(count: int) -> bool:
            return self.sign_at(others | {variable.name: sympy.Integer(count)}) == sign

        return sympy.Integer(counts[bisect_left(counts, True, key=has_it)])

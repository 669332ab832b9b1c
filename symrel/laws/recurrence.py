"""The state of a chain of three states after n steps, where the chances of a step are numbers.

The chances sum to 1, so the distance w from the limit obeys w(n + 2) = trace * w(n + 1) - det * w(n), with
the trace and the determinant of a 2x2 matrix. Its powers follow from the theorem of Cayley and Hamilton.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra.constant import Constant
from symrel.algebra.evaluate import number
from symrel.algebra.program import Define
from symrel.algebra.special import IfPositive
from symrel.kernel.builder import KernelValue

State = tuple[Expr, ...]
Member = Callable[[Expr], Expr]  # It gives the n-th member of a sequence.
_DIGITS = 40
_MOST_SQUARINGS = 40


def after(state: Sequence[Expr], rows: Sequence[State]) -> State:
    """The state one step on. Each row holds the chances of going from one state to each."""
    return tuple(sympy.Add(*(x * row[to] for x, row in zip(state, rows, strict=True))) for to in range(3))


def _zero_if_so(value: Expr) -> Expr:
    """SymPy does not see that a sum of products of exponentials cancels, and a case turns on that."""
    return sympy.S.Zero if number(value) == 0 else value


@dataclass(frozen=True)
class Recurrence:
    """The chances of the three states at the start, and the rows of the matrix of one step."""

    start: State
    rows: tuple[State, ...]

    @cached_property
    def _trace_and_determinant(self) -> tuple[Expr, Expr]:
        """Those of the step of the first and the last state, whose chances leave that of the middle one."""
        (a, _, b), (c, _, d), (e, _, f) = self.rows
        trace, determinant = (a - c) + (f - d), (a - c) * (f - d) - (b - d) * (e - c)
        if number(1 - trace + determinant) == 0:
            # A second eigenvalue of 1 moves nothing. Only the other, the determinant, counts.
            trace, determinant = determinant if number(1 - determinant) != 0 else sympy.S.Zero, sympy.S.Zero
        return _zero_if_so(trace), _zero_if_so(determinant)

    def limit(self, define: Define) -> State:
        """The recurrence for the first three states, solved for their limit."""
        trace, determinant = (_named(define, x) for x in self._trace_and_determinant)
        first = after(self.start, self.rows)
        chances = (
            (determinant * x - trace * y + z) / (1 - trace + determinant)
            for x, y, z in zip(self.start, first, after(first, self.rows), strict=True)
        )
        return tuple(_named(define, chance) for chance in chances)

    def at(self, steps: Expr, define: Define) -> State:
        """The state after a whole number of steps, 0 or more."""
        weight = _weights(*self._trace_and_determinant, define)
        determinant = _named(define, self._trace_and_determinant[1])
        found = []
        for start, first, limit in zip(
            self.start, after(self.start, self.rows), self.limit(define), strict=True
        ):
            later = limit + weight(steps) * (_named(define, first) - limit)
            if determinant != 0:
                found.append(later - determinant * weight(steps - 1) * (start - limit))
            else:  # The first step then does what no power of an eigenvalue can undo.
                found.append(IfPositive(steps, later, start))
        return tuple(found)

    @cached_property
    def limit_in_floats(self) -> list[float]:
        return [float(number(chance)) for chance in self.limit(held)]

    @cached_property
    def _squares(self) -> list[list[list[float]]]:
        """The matrices of 1, 2, 4, ... steps, up to one that more steps do not change."""
        with mp.workdps(_DIGITS):
            power = mp.matrix([[mp.mpf(number(x, _DIGITS).evalf(_DIGITS)) for x in row] for row in self.rows])
            found: list[list[list[float]]] = []
            while len(found) < _MOST_SQUARINGS:
                rounded = [list(map(float, row)) for row in power.tolist()]
                if found and rounded == found[-1]:
                    break
                found.append(rounded)
                power *= power
        return found

    def in_floats(self, steps: KernelValue) -> list[KernelValue]:
        """`at` by the binary digits of the steps. Unlike the closed form, this adds only positive numbers."""
        builder = steps.builder
        state = [builder.number(float(number(x))) for x in self.start]
        left = builder.call("min", steps, 2 ** len(self._squares) - 1)
        for digit, rows in reversed(list(enumerate(self._squares))):
            moved = (
                builder.total(x * row[to] for x, row in zip(state, rows, strict=True) if row[to])
                for to in range(3)
            )
            state = [builder.choose(left, 2**digit, x, y) for x, y in zip(state, moved, strict=True)]
            left = builder.choose(left, 2**digit, left, left - 2**digit)
        return state


def held(_: str, value: Expr) -> Expr:
    """The `Define` for a formula that can have no definitions. It keeps each long constant whole."""
    return Constant.of(value)


def _named(define: Define, value: Expr) -> Expr:
    return value if value.is_Atom else define("cdz", value)


def _weights(trace: Expr, determinant: Expr, define: Define) -> Member:
    """n -> (a^n - b^n)/(a - b) for the two eigenvalues, or its limit. If one is 0, n must be 1 or more."""
    if determinant == 0 and trace == 0:
        return lambda n: IfPositive(n - 1, 0, 1)
    sign, discriminant = -1 if number(trace) < 0 else 1, number(trace**2 - 4 * determinant)
    total, product = _named(define, trace), _named(define, determinant)
    if determinant == 0:
        power = _powers(total, sign, define)
        return lambda n: power(n - 1)
    if discriminant == 0:
        power = _powers(total / 2, sign, define)
        return lambda n: n * power(n - 1)
    if discriminant < 0:
        power = _powers(sympy.sqrt(product), 1, define)
        angle = _named(define, sympy.acos(total / (2 * sympy.sqrt(product)), evaluate=False))
        return lambda n: power(n - 1) * sympy.sin(n * angle) / sympy.sin(angle)
    gap = _named(define, sympy.sqrt(total**2 - 4 * product))
    larger = _named(define, (total + sign * gap) / 2)
    first = _powers(larger, sign, define)
    second = _powers(product / larger, sign if number(determinant) > 0 else -sign, define)
    return lambda n: sign * (first(n) - second(n)) / gap


def _powers(base: Expr, sign: int, define: Define) -> Member:
    """n -> base^n, through the logarithm, in which a base near 1 keeps its digits."""
    logarithm = _named(define, sympy.log(sign * base, evaluate=False))
    return lambda n: sympy.Integer(sign) ** n * sympy.exp(n * logarithm)

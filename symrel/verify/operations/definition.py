"""The base of the verifier's operations.

An operand is first verified by itself, against the definitions of its system. Its written formula then serves
as a function that can be had to any number of digits, and the operation is checked on that.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import sympy
from mpmath import mp
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Point
from symrel.algebra.evaluate import evaluate
from symrel.algebra.program import Program
from symrel.verify.problem import Delivered
from symrel.verify.registry import definition_of
from symrel.verify.states import Number


@dataclass(frozen=True)
class OperationProblem:
    """One operation on some formulas.

    Attributes:
        kind: That of its definition in `verify.operations`.
        operands: The formulas.
        origin: One of the formulas about a system that it all began with. It knows the telling times.
        variables: The parameters that the operation is about.
        places: Their values in the result; none where the result does not hold them.
        values: The operation's own arguments.
        count: The order of a derivative or a series.
        side: 1 if a point is approached from above, and -1 if from below.
        before_places: An approximation, as a function of its variables.
        rest: The order that its error is said to have.
    """

    kind: str
    operands: tuple[Delivered, ...]
    origin: Delivered
    variables: tuple[Expr, ...] = ()
    places: tuple[Expr, ...] = ()
    values: tuple[Expr, ...] = ()
    count: int | None = None
    side: int | None = None
    before_places: Program | None = None
    rest: Program | None = None

    def placed(self, point: Point) -> Point:
        """The point of the operands that a point of the result stands for."""
        return point | {
            x.name: at(place, point) for x, place in zip(self.variables, self.places, strict=False)
        }


class OperationDefinition(ABC):
    """An operation as a textbook defines it."""

    kind: ClassVar[str]

    def __init__(self, problem: OperationProblem) -> None:
        self.problem, self.operand = problem, problem.operands[0]

    @abstractmethod
    def check(self, point: Point, claimed: Number) -> str:
        """Hold the value of the written result against the definition, and say in words what was found.

        Raises:
            Refuted: It is wrong.
            OutOfReach: This point cannot tell.
        """

    def proof(self, delivered: Delivered) -> str | None:
        """How the written result follows exactly from the operands', if that can be shown."""
        return None

    def suited(self, point: Point) -> Point:
        """A point like this one at which the result is more likely to have a value."""
        return point


def operation_of(problem: OperationProblem) -> OperationDefinition:
    found: OperationDefinition = definition_of(problem.kind, "symrel.verify.operations", OperationDefinition)(
        problem
    )
    return found


def at(expr: Expr, point: Point) -> Expr:
    return safe.substitute(expr, {sympy.Symbol(name): value for name, value in point.items()})


def value_of(program: Program, point: Point, digits: int) -> Number:
    """The value to so many digits. Arithmetic on it needs as many in mpmath."""
    value = evaluate(program, point, digits)
    return mp.make_mpf(value._mpf_) if value.is_Float else mp.mpf(float(value))


def as_fraction(value: Number) -> Expr:
    """Exactly, and with the power of 2 left unexpanded, since that may be enormous."""
    mantissa, exponent = value.man_exp
    return (
        int(mp.sign(value)) * sympy.Integer(mantissa) * safe.power(sympy.Integer(2), sympy.Integer(exponent))
    )


def agree(a: Number, b: Number, digits: int) -> bool:
    return bool(a == b or (mp.isfinite(a) and mp.isfinite(b) and abs(a - b) <= abs(b) / 10**digits))

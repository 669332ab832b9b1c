"""What can be done with a formula to make another: the operators and methods that Formula inherits.

The operations are imported on first use, since many programs need none of them.
"""

from __future__ import annotations

import numbers
import operator
from abc import abstractmethod
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Self

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.derivation import Derivation
from symrel.errors import ModelError
from symrel.quantity import Quantity
from symrel.syntax.values import ValueReader
from symrel.time_limit import SECONDS, checked_seconds


def _power(base: Expr, exponent: Expr) -> Expr:
    result = safe.power(base, exponent)
    safe.check_size(result)
    return result


def _operator(function: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[Any, object], Any]:
    def method(self: FormulaAlgebra, other: object) -> Any:
        return self._combined(function, other, reflected)

    return method


class FormulaAlgebra:
    """Every result is a Formula, with its conditions and its steps, that verifies and exports."""

    _derivation: Derivation
    _op_priority = 20.0  # With a priority above its own, SymPy leaves `x * formula` to us.
    __array_ufunc__ = None  # This tells NumPy the same.

    @abstractmethod
    def _made_of(self, make: Callable[[], Quantity], other_side: object = None) -> Self:
        """The formula of a new quantity. `other_side` is what an operator joined this one with."""

    def _combined(self, function: Callable[[Any, Any], Any], other: object, reflected: bool) -> Any:
        from symrel.operations.arithmetic import Arithmetic

        reader, with_sympy = ValueReader(self._derivation.query.notation), isinstance(other, sympy.Basic)
        if isinstance(other, FormulaAlgebra):
            side = other._derivation
            reader.notation |= side.query.notation
        elif isinstance(other, numbers.Real | Decimal) and not with_sympy:
            side = reader.read(other, "a number in a formula")
        elif with_sympy or isinstance(other, sympy.MatrixBase):
            try:
                side = reader.read(other, "an expression")
            except ModelError:  # SymPy can still work with what symrel cannot evaluate.
                sides = [sympy.sympify(self), other]
                return function(*(sides[::-1] if reflected else sides))
        else:
            return NotImplemented
        sides = [side, self._derivation] if reflected else [self._derivation, side]
        operation = _power if function is operator.pow else function
        return self._made_of(lambda: Arithmetic.of(operation, sides, reader.notation), other)

    __add__, __radd__ = _operator(operator.add), _operator(operator.add, reflected=True)
    __sub__, __rsub__ = _operator(operator.sub), _operator(operator.sub, reflected=True)
    __mul__, __rmul__ = _operator(operator.mul), _operator(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _operator(operator.truediv), _operator(operator.truediv, reflected=True)
    __pow__, __rpow__ = _operator(operator.pow), _operator(operator.pow, reflected=True)

    def __neg__(self) -> Self:
        negative: Self = self * -1
        return negative

    def __pos__(self) -> Self:
        return self

    def diff(self, parameter: object, order: int = 1, *, time_limit: float = SECONDS) -> Self:
        """The derivative in a parameter, with the others held fixed.

        Args:
            parameter: Its name or symbol.
            order: How often to differentiate.
            time_limit: In seconds. Past it, TooLargeError is raised.

        >>> sr.mttf(sr.parallel("a", "b").given(sr.Exponential(rate="r"))).diff("r")
        -3/(2*r^2)
        """
        from symrel.operations.differentiation import Differentiation

        seconds = checked_seconds(time_limit)
        return self._made_of(lambda: Differentiation.of(self._derivation, parameter, order, seconds))

    def series(
        self,
        parameter: object,
        order: int = 4,
        at: object = 0,
        *,
        side: str | None = None,
        time_limit: float = SECONDS,
    ) -> Self:
        """The first terms of the expansion about a point. They may hold fractional powers and logarithms.

        Args:
            parameter: Its name or symbol.
            order: The terms below this power of the distance from the point are kept.
            at: The point. At `sympy.oo` the distance is 1 over the parameter.
            side: "above" or "below", where the formula differs on the two sides of the point.
            time_limit: In seconds. Past it, TooLargeError is raised.

        >>> sr.unreliability(sr.parallel("a", "b").given(sr.Exponential(rate="r"))).series("t", 4)
        r^2*t^2 - r^3*t^3
        """
        from symrel.operations.approximation import HIGHEST_ORDER, Series

        seconds = checked_seconds(time_limit)
        if isinstance(order, bool) or not isinstance(order, numbers.Integral) or abs(order) > HIGHEST_ORDER:
            raise ModelError(
                f"the order of a series must be a whole number up to {HIGHEST_ORDER}, not {order!r}"
            )
        return self._made_of(lambda: Series.of(self._derivation, [parameter], at, side, seconds, int(order)))

    def leading(
        self, *parameters: object, at: object = 0, side: str | None = None, time_limit: float = SECONDS
    ) -> Self:
        """The terms of the lowest order, as some parameters become small together.

        Args:
            parameters: Their names or symbols.
            at: For one parameter, another point than 0.
            side: "above" or "below", where the formula differs on the two sides of the point.
            time_limit: In seconds. Past it, TooLargeError is raised.

        >>> laws = {"a": sr.Exponential(rate="r_1"), "b": sr.Exponential(rate="r_2")}
        >>> sr.unreliability(sr.parallel("a", "b").given(laws)).leading("r_1", "r_2")
        r_1*r_2*t^2
        """
        from symrel.operations.approximation import LeadingTerm

        seconds = checked_seconds(time_limit)
        names = (
            parameters[0] if len(parameters) == 1 and isinstance(parameters[0], list | tuple) else parameters
        )
        return self._made_of(lambda: LeadingTerm.of(self._derivation, names, at, side, seconds))

    def limit(
        self, parameter: object, at: object, *, side: str | None = None, time_limit: float = SECONDS
    ) -> Self:
        """The limit as a parameter tends to a point. It is in cases if it depends on the other parameters.

        Args:
            parameter: Its name or symbol.
            at: The point: a number, a formula in other parameters, or `sympy.oo`.
            side: "above" or "below", where the two sides have different limits.
            time_limit: In seconds. Past it, TooLargeError is raised.

        >>> sr.hazard(sr.k_of_n(2, "a", "b", "c").given(sr.Exponential(rate="r"))).limit("t", "oo")
        2*r
        """
        from symrel.operations.approximation import Limit

        seconds = checked_seconds(time_limit)
        return self._made_of(lambda: Limit.of(self._derivation, [parameter], at, side, seconds))

    def solve(
        self,
        parameter: object,
        equals: object = 0,
        *,
        between: tuple[object, object] | None = None,
        time_limit: float = SECONDS,
    ) -> Self:
        """The value of a parameter at which the formula meets a target: a closed form, or else a root.

        Args:
            parameter: Its name or symbol.
            equals: The target: a number, formula text, a SymPy expression or another Formula.
            between: Two numbers that enclose the solution, where there are several.
            time_limit: In seconds. Past it, TooLargeError is raised.

        >>> sr.reliability(sr.series("a", "b").given(sr.Exponential(rate="r"))).solve("r", equals=0.99)
        -0.5*log(0.99)/t
        """
        from symrel.operations.solving import Solution

        if isinstance(equals, FormulaAlgebra):
            solved: Self = (self - equals).solve(parameter, between=between, time_limit=time_limit)
            return solved
        seconds, reader = checked_seconds(time_limit), ValueReader(self._derivation.query.notation)
        target = reader.read(equals, "the target")
        return self._made_of(
            lambda: Solution.of(self._derivation, parameter, target, between, reader.notation, seconds)
        )

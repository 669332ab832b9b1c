"""A program as a list of operations on balls, which can be run at any working precision.

The body of an integral, a sum or a root is a list of its own. Whatever is constant over the body is computed
outside it and handed in, so that it is computed once.
"""

import math
import operator
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy
from flint import arb
from sympy import Expr

from symrel.algebra import landmarks, quadrature, safe
from symrel.algebra.program import Program
from symrel.algebra.root_sum import Residues
from symrel.algebra.special import BALL_FUNCTIONS, Held, IfPositive, Unwritten
from symrel.algebra.survey import Function
from symrel.errors import ModelError, TooLargeError

# A function of balls, and the expressions whose values it takes.
Operation = tuple[Callable[..., arb], Sequence[Expr]]

_MOST_SUMMANDS = 1_000_000
_WITH_LIMITS = (sympy.Integral, sympy.Sum, sympy.Product)
_CONSTANTS = {sympy.pi: arb.pi, sympy.E: arb.const_e, sympy.oo: arb.pos_inf, -sympy.oo: arb.neg_inf}
_CONSTANTS |= dict.fromkeys([sympy.nan, sympy.zoo, sympy.I], arb.nan)


class Implicit(sympy.Function):  # type: ignore[misc]
    """F(Lambda(x, curve), level, ...): a number that is defined by where a curve meets a level."""

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_is_commutative(self) -> bool:
        return True

    @staticmethod
    @abstractmethod
    def solve(curve: Function, *arguments: arb) -> arb:
        """A ball that holds the number, as narrow as the working precision allows."""


@dataclass(frozen=True)
class Plan:
    """The steps that give one value from some variables and from `inputs`, which are constant.

    The values are kept in one list: the variables, the inputs, and then the result of each step. A step
    names its arguments by their places in that list, and so does `result`.
    """

    inputs: Sequence[Expr]
    steps: Sequence[tuple[Callable[..., arb], Sequence[int]]]
    result: int

    def run(self, known: Mapping[Expr, arb]) -> Callable[..., arb]:
        """The value as a function of the variables, given the value of each input."""
        inputs = [known[expr] for expr in self.inputs]

        def function(*variables: arb) -> arb:
            values = [*variables, *inputs]
            value_at = values.__getitem__
            for operation, arguments in self.steps:
                values.append(operation(*map(value_at, arguments)))
            return values[self.result]

        return function


class Planner:
    """Makes the plans of one program at one point.

    Args:
        program: The formula.
        point: An exact number for each parameter.
        is_positive: Decides the test of an `IfPositive` that is the same throughout the formula.
    """

    def __init__(self, program: Program, point: Mapping[str, Expr], is_positive: Callable[[Expr], bool]):
        self.definitions, self.point, self.is_positive = dict(program.definitions), point, is_positive
        self._varies: dict[Expr, frozenset[Expr]] = {s: frozenset([s]) for s in program.bound_symbols}
        self._depths: dict[Expr, int] = {}
        for symbol, value in program.definitions:  # Taking them in order keeps the recursion shallow.
            self._varies[symbol], self._depths[symbol] = self._varies_with(value), self.depth(value)

    def function(self, expr: Expr) -> Callable[[], arb]:
        """The function that gives the value of an expression at the working precision."""
        return self._plan(expr, [], lambda _: True).run({})

    def depth(self, expr: Expr) -> int:
        """How many integrals lie inside one another in an expression."""
        if expr not in self._depths:
            self._depths[expr] = max(map(self.depth, expr.args), default=0)
            if isinstance(expr, sympy.Integral):
                self._depths[expr] += len(expr.limits)
        return self._depths[expr]

    def _varies_with(self, expr: Expr) -> frozenset[Expr]:
        """The variables of integrals, sums and roots that the value depends on."""
        if expr not in self._varies:
            found = frozenset().union(*map(self._varies_with, expr.args))
            if isinstance(expr, (*_WITH_LIMITS, sympy.Lambda)):
                found -= frozenset(expr.variables)
            self._varies[expr] = found
        return self._varies[expr]

    def _plan(self, result: Expr, variables: Sequence[Expr], inside: Callable[[Expr], bool]) -> Plan:
        """The plan that computes the parts that are `inside`, and takes the rest as its inputs."""
        inputs: dict[Expr, None] = {}
        begun: dict[Expr, Operation] = {}
        ordered: dict[Expr, Operation] = {}
        waiting = [result]
        while waiting:  # A chain of definitions can be far too long for recursion.
            expr = waiting.pop()
            if expr in begun:
                ordered.setdefault(expr, begun[expr])
            elif expr in variables:
                continue
            elif inside(expr):
                begun[expr] = self._operation(expr)
                waiting += [expr, *begun[expr][1]]
            else:
                inputs[expr] = None
        places = {expr: place for place, expr in enumerate([*variables, *inputs, *ordered])}
        steps = [(function, [places[x] for x in arguments]) for function, arguments in ordered.values()]
        return Plan(list(inputs), steps, places[result])

    def _body(self, expr: Expr, variable: Expr) -> Plan:
        """The plan of an expression as a function of a variable."""
        return self._plan(expr, [variable], lambda part: variable in self._varies_with(part))

    def _operation(self, expr: Expr) -> Operation:
        if expr.is_Add:
            return (operator.add if len(expr.args) == 2 else _sum), expr.args
        if expr.is_Mul:
            return (operator.mul if len(expr.args) == 2 else _product), expr.args
        if expr.is_Pow:
            return _power, expr.args
        if expr.is_Rational:
            return lambda: arb(expr.p) / expr.q, []
        if expr.is_Symbol:
            if expr not in self.definitions and expr.name not in self.point:
                raise ModelError(f"the parameter {expr.name!r} has no value")
            return _same, [self.definitions[expr] if expr in self.definitions else self.point[expr.name]]
        if isinstance(expr, sympy.ceiling) and (whole := self._exactly(expr)).is_Integer:
            return _same, [whole]
        if isinstance(expr, Held):
            return _same, expr.args
        if expr.func in BALL_FUNCTIONS:
            return BALL_FUNCTIONS[expr.func], expr.args
        if expr in _CONSTANTS:
            return _CONSTANTS[expr], []
        return self._compound(expr)

    def _exactly(self, expr: Expr) -> Expr:
        """In fractions, since no ball can tell on which side of a jump 0.3/0.1 lies."""
        symbols = expr.free_symbols - self._varies_with(expr) - self.definitions.keys()
        return safe.substitute(
            expr, {x: sympy.S(self.point[x.name]) for x in symbols if x.name in self.point}
        )

    def _compound(self, expr: Expr) -> Operation:
        if isinstance(expr, Unwritten):
            return expr.on_balls, expr.args[1:]
        if isinstance(expr, Residues):
            return expr.on_balls, expr.args
        if isinstance(expr, IfPositive):
            return self._cases(*expr.args)
        if isinstance(expr, Implicit):
            (variable,), curve = expr.args[0].args
            return _with_bodies(expr.solve, [self._body(curve, variable)], expr.args[1:])
        if not isinstance(expr, _WITH_LIMITS):
            raise ModelError(f"symrel cannot evaluate {type(expr).__name__}")
        *inner, outer = expr.limits
        if len(outer) != 3:
            raise ModelError("an integral needs both of its limits")
        body = expr.func(expr.function, *inner) if inner else expr.function
        if isinstance(expr, sympy.Integral):
            return self._integral(body, *outer)
        combine = _sum if isinstance(expr, sympy.Sum) else _product
        return _with_bodies(partial(_series, combine), [self._body(body, outer[0])], outer[1:])

    def _cases(self, test: Expr, if_positive: Expr, otherwise: Expr) -> Operation:
        """Only the case that applies need have a value.

        A test that changes inside an integral, a sum or a root is made each time. The plain arithmetic of
        both cases is then done, which at worst gives a NaN that nothing reads, but only one case's integrals.
        """
        if not self._varies_with(test):
            return _same, [if_positive if self.is_positive(test) else otherwise]
        cases = [self._plan(case, [], lambda part: self.depth(part) > 0) for case in (if_positive, otherwise)]
        return _with_bodies(_choose, cases, [test])

    def _integral(self, integrand: Expr, variable: Expr, low: Expr, high: Expr) -> Operation:
        parts = self._parts(integrand, variable)
        turns, kinks = (self._marks(find, parts, variable) for find in (landmarks.turns, landmarks.kinks))

        def integrate(f: Function, *others: Any) -> arb:
            *marks, start, end = others
            return quadrature.integrate(f, start, end, marks[: len(turns)], marks[len(turns) :])

        bodies = [self._body(expr, variable) for expr in (integrand, *turns, *kinks)]
        return _with_bodies(integrate, bodies, [low, high])

    def _parts(self, expr: Expr, variable: Expr) -> list[Expr]:
        """The subexpressions that depend on a variable, through definitions and sums, but not integrals."""
        parts: dict[Expr, None] = {}
        waiting = [expr]
        while waiting:
            part = waiting.pop()
            if part not in parts and variable in self._varies_with(part):
                parts[part] = None
                if isinstance(part, sympy.Sum | sympy.Product):
                    waiting.append(part.function)
                elif not isinstance(part, (*_WITH_LIMITS, Implicit)):
                    waiting += [self.definitions[part]] if part in self.definitions else part.args
        return list(parts)

    def _marks(self, find: Callable[[Expr], list[Expr]], parts: list[Expr], variable: Expr) -> list[Expr]:
        """The landmarks of an integrand that are cheap to find."""
        # The first part is the whole. A mark that depends on the index of a sum inside it is left out.
        known = self._varies_with(parts[0]) if parts else frozenset()
        marks = dict.fromkeys(mark for part in parts for mark in find(part))
        return [x for x in marks if {variable} <= self._varies_with(x) <= known and not self.depth(x)]


def _with_bodies(function: Callable[..., arb], bodies: list[Plan], arguments: Sequence[Expr]) -> Operation:
    """The operation that calls `function` with each body as a function, and then with the arguments."""
    needed = [*arguments, *(expr for body in bodies for expr in body.inputs)]

    def run(*values: arb) -> arb:
        known = dict(zip(needed, values, strict=True))
        return function(*(body.run(known) for body in bodies), *values[: len(arguments)])

    return run, needed


def _choose(if_positive: Callable[[], arb], otherwise: Callable[[], arb], test: arb) -> arb:
    if test > 0:
        return if_positive()
    return otherwise() if test <= 0 else arb.nan()


def _series(combine: Callable[..., arb], term: Callable[[arb], arb], low: arb, high: arb) -> arb:
    first, last = low.unique_fmpz(), high.unique_fmpz()
    if first is None or last is None:
        return arb.nan()
    if last - first > _MOST_SUMMANDS:
        raise TooLargeError(f"a sum of more than {_MOST_SUMMANDS:,} terms is past the limit")
    return arb(combine(*(term(arb(i)) for i in range(int(first), int(last) + 1))))


def _same(x: arb) -> arb:
    return x


def _sum(*terms: arb) -> arb:
    return sum(terms)


def _product(*factors: arb) -> arb:
    return math.prod(factors)


def _power(base: arb, exponent: arb) -> arb:
    if base > 0 or base < 0:
        return base**exponent
    if base.is_zero():
        return arb(0) if exponent > 0 else arb(1) if exponent.is_zero() else arb.pos_inf()
    if base.is_finite() and exponent > 0:
        return arb(0, base.abs_upper() ** exponent)
    return base**exponent

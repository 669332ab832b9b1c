"""The value of a program to any number of digits.

Ball arithmetic carries a bound on the rounding error, so cancellation cannot go unnoticed: the
precision is raised until the bound is small enough.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import sympy
from flint import arb, ctx
from sympy import Expr

from symrel.algebra import quadrature
from symrel.algebra.ball_functions import MOST_BITS_IN_TAILS
from symrel.algebra.program import Program
from symrel.algebra.special import BALL_FUNCTIONS, IfPositive, Sweep
from symrel.errors import ModelError, TooLargeError

_MOST_BITS = 40_000
_MOST_BITS_IN_INTEGRALS = 3_000
_MOST_SUMMANDS = 1_000_000
_GUARD_DIGITS = 4


class UndefinedError(ModelError):
    """The formula has no real value at the point."""


class Implicit(sympy.Function):  # type: ignore[misc]
    """F(Lambda(x, curve), level): a number that is defined by where a curve meets a level."""

    @staticmethod
    def solve(curve: quadrature.Function, level: arb, digits: int) -> arb:
        raise NotImplementedError


def _power(base: arb, exponent: arb) -> arb:
    if base.is_zero():
        return arb(0) if exponent > 0 else arb(1) if exponent.is_zero() else arb.pos_inf()
    if base.is_finite() and base.contains(0) and exponent > 0:
        return arb(0, base.abs_upper() ** exponent)
    return base**exponent


class _Scope:
    """The values of subexpressions for one value of each variable."""

    def __init__(self, run: _Run, parent: _Scope | None, values: dict[Expr, arb]) -> None:
        self.run, self.parent, self.known = run, parent, values
        self.variables = frozenset(values)

    def __call__(self, expr: Expr) -> arb:
        value = self.known.get(expr)
        if value is None:
            if self.parent and self.variables.isdisjoint(self.run.varies_with(expr)):
                return self.parent(expr)
            value = self.known[expr] = self._compute(expr)
        return value

    def _compute(self, expr: Expr) -> arb:
        if expr.is_Add:
            return sum(map(self, expr.args))
        if expr.is_Mul:
            return math.prod(map(self, expr.args))
        if expr.is_Pow:
            base = self(expr.base)
            whole = expr.exp.is_Integer and not base.contains(0)
            return base ** int(expr.exp) if whole else _power(base, self(expr.exp))
        if expr.is_Rational:
            return arb(expr.p) / expr.q
        if expr.is_Symbol:
            return self._define(expr)
        if expr.func in BALL_FUNCTIONS:
            return BALL_FUNCTIONS[expr.func](*map(self, expr.args))
        return self._special(expr)

    def _special(self, expr: Expr) -> arb:
        if isinstance(expr, Sweep):
            weights = [self(weight) for weight in expr.args[1:]]
            return expr.args[0].circuit.fold(weights, arb, lambda a, x, b, y: a * x + b * y)
        if isinstance(expr, IfPositive):  # Only the case that applies need have a value.
            test = self(expr.args[0])
            if test > 0:
                return self(expr.args[1])
            return self(expr.args[2]) if test <= 0 else arb.nan()
        if isinstance(expr, Implicit):
            (variable,), body = expr.args[0].args
            return expr.solve(lambda x: self._inner(variable, x)(body), self(expr.args[1]), self.run.digits)
        if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product):
            return self._repeated(expr, len(expr.limits) - 1)
        constants = {sympy.pi: arb.pi, sympy.E: arb.const_e, sympy.oo: arb.pos_inf, -sympy.oo: arb.neg_inf}
        if expr in (sympy.nan, sympy.zoo, sympy.I):
            return arb.nan()
        if expr not in constants:
            raise ModelError(f"symrel cannot evaluate {type(expr).__name__}")
        return constants[expr]()

    def _repeated(self, expr: Expr, depth: int) -> arb:
        if depth < 0:
            return self(expr.function)
        if len(expr.limits[depth]) != 3:
            raise ModelError("an integral needs both of its limits")
        variable, low, high = expr.limits[depth]

        def body(x: arb) -> arb:
            return self._inner(variable, x)._repeated(expr, depth - 1)

        if isinstance(expr, sympy.Integral):
            return quadrature.integrate(body, self(low), self(high), self.run.digits)
        first, last = self(low).unique_fmpz(), self(high).unique_fmpz()
        if first is None or last is None:
            return arb.nan()
        if last - first > _MOST_SUMMANDS:
            raise TooLargeError(f"a sum of more than {_MOST_SUMMANDS:,} terms is past the limit")
        terms = (body(arb(i)) for i in range(int(first), int(last) + 1))
        return arb(sum(terms) if isinstance(expr, sympy.Sum) else math.prod(terms))

    def _inner(self, variable: Expr, value: arb) -> _Scope:
        return _Scope(self.run, self, {variable: value})

    def _define(self, symbol: Expr) -> arb:
        """Evaluate a definition and those under it, without recursion through the chain."""
        if symbol not in self.run.definitions:
            raise ModelError(f"the parameter {symbol.name!r} has no value")
        stack = [symbol]
        while stack:
            waiting = [s for s in self.run.uses[stack[-1]] if s not in self.known and self._owns(s)]
            if waiting:
                stack.extend(waiting)
            elif (top := stack.pop()) not in self.known:
                self.known[top] = self(self.run.definitions[top])
        return self.known[symbol]

    def _owns(self, symbol: Expr) -> bool:
        varies = self.run.varies_with(symbol)
        scope: _Scope | None = self
        while scope:
            varies, scope = varies - scope.variables, scope.parent
        return not varies and not (self.parent and self.variables.isdisjoint(self.run.varies_with(symbol)))


class _Run:
    def __init__(self, program: Program, digits: int) -> None:
        self.digits = digits
        self.definitions = dict(program.definitions)
        self.uses = {s: [u for u in v.free_symbols if u in self.definitions] for s, v in program.definitions}
        self._varies: dict[Expr, frozenset[Expr]] = {s: frozenset([s]) for s in program.bound_symbols}
        for symbol, value in program.definitions:
            self._varies[symbol] = self.varies_with(value)

    def varies_with(self, expr: Expr) -> frozenset[Expr]:
        """The variables of integration and summation that the value depends on."""
        found = self._varies.get(expr)
        if found is None:
            found = frozenset().union(*map(self.varies_with, expr.args))
            if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product | sympy.Lambda):
                found -= frozenset(expr.variables)
            self._varies[expr] = found
        return found


def evaluate(program: Program, point: Mapping[str, Expr], digits: int) -> Expr:
    """The value at a point of exact numbers, as a SymPy Float with `digits` right digits, or 0 or ±oo."""
    run = _Run(program, digits)
    wanted = math.ceil(digits * math.log2(10)) + 4
    slow = program.has(sympy.Integral, Sweep, Implicit)
    most = max(_MOST_BITS_IN_INTEGRALS if slow else _MOST_BITS, 8 * wanted)
    bits = wanted + 64
    while True:
        with ctx.workprec(bits):
            constants = _Scope(_Run(Program((), sympy.Tuple(*point.values())), digits), None, {})
            scope = _Scope(run, None, {sympy.Symbol(name): constants(x) for name, x in point.items()})
            value = scope(program.result)
            if value.is_zero() or (value.is_finite() and value.rel_accuracy_bits() >= wanted):
                return _as_float(value, digits)
            if value in (arb.pos_inf(), arb.neg_inf()):
                return sympy.oo if value > 0 else -sympy.oo
            if bits >= most:
                # Cancellation that survives this many bits is a true zero.
                if (
                    value.is_finite()
                    and value.contains(0)
                    and value.rad() < arb(2) ** (-min(bits, MOST_BITS_IN_TAILS) // 2)
                ):
                    return sympy.S.Zero
                raise UndefinedError("the formula has no value here: it is 0/0, infinite or not real")
        bits = min(3 * bits, most)


def _as_float(value: arb, digits: int) -> Expr:
    if value.is_zero():
        return sympy.S.Zero
    mantissa, exponent = (int(part) for part in value.mid().man_exp())
    return sympy.Float((int(mantissa < 0), abs(mantissa), exponent, abs(mantissa).bit_length()), digits)


def rounded(program: Program, point: Mapping[str, Expr], digits: int) -> Expr:
    """The value rounded once, in decimal; rounding it to binary first can change the last digit shown."""
    value = evaluate(program, point, digits + _GUARD_DIGITS)
    if not value.is_Float:
        return value
    negative, mantissa, exponent, _ = value._mpf_
    with ctx.workdps(digits + 2 * _GUARD_DIGITS):
        ball = arb((int(-mantissa if negative else mantissa), int(exponent)))
        return _as_float(arb(ball.str(digits, radius=False)), digits)


def number(expr: Expr, digits: int = 30) -> Expr:
    """The value of an expression without parameters."""
    return expr if expr.is_Rational else evaluate(Program((), expr), {}, digits)

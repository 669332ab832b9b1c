"""The derivative of a formula, definition by definition, so that it is at most a few times as long.

This is forward differentiation; see A. Griewank and A. Walther, "Evaluating Derivatives", 2008, chapter 3.
"""

from collections.abc import Sequence

import numpy as np
import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.circuit import Circuit
from symrel.algebra.plan import Implicit
from symrel.algebra.polygamma import Polygamma
from symrel.algebra.special import WITH_CASES, WITH_JUMPS, CircuitAtom, IfPositive, Sweep, Unwritten
from symrel.calculus.definitions import Definitions
from symrel.errors import ModelError

_LONGEST_REPEATED = (
    12  # A longer factor of a product of many gets a name, and is not written again and again.
)


class Differentiator:
    """Takes derivatives in one variable.

    Attributes:
        met_corner: Whether a formula changed its case with the variable. The slope there is one side's.
    """

    def __init__(self, definitions: Definitions, variable: Expr) -> None:
        self.definitions, self.variable = definitions, variable
        self.met_corner = False
        self._slopes: dict[Expr, Expr] = {variable: sympy.S.One}

    def __call__(self, expr: Expr) -> Expr:
        for symbol, value in self.definitions.needed_by(expr):  # In order, so that no recursion is deep.
            if symbol not in self._slopes:
                self._slopes[symbol] = self.definitions.define(self._slope(value))
        return self._slope(expr)

    def _varies(self, expr: Expr) -> bool:
        return self.variable in self.definitions.symbols_in(expr)

    def _slope(self, expr: Expr) -> Expr:
        if expr not in self._slopes:
            self._slopes[expr] = self._by_rule(expr) if self._varies(expr) else sympy.S.Zero
        return self._slopes[expr]

    def _by_rule(self, expr: Expr) -> Expr:
        if expr.is_Add:
            return sympy.Add(*map(self._slope, expr.args))
        if expr.is_Mul:
            return self._of_product(expr.args)
        if expr.is_Pow:
            return self._of_power(expr.base, expr.exp)
        if isinstance(expr, WITH_CASES):
            return self._of_cases(expr)
        if isinstance(expr, sympy.Integral | sympy.Sum | sympy.Product):
            return self._of_operator(expr)
        if isinstance(expr, Sweep):
            return self._of_sweep(expr.args[0].circuit, expr.args[1:])
        if isinstance(expr, Unwritten):
            raise expr.too_large_for("a derivative")
        if isinstance(expr, Implicit):
            return self._of_root(expr)
        varying = (place for place, arg in enumerate(expr.args) if self._varies(arg))
        return sympy.Add(*(partial(expr, i, self.definitions) * self._slope(expr.args[i]) for i in varying))

    def _of_product(self, factors: Sequence[Expr]) -> Expr:
        constant = sympy.Mul(*(factor for factor in factors if not self._varies(factor)))
        varying = [factor for factor in factors if self._varies(factor)]
        slopes = list(map(self._slope, varying))
        if len(varying) <= _LONGEST_REPEATED:
            terms = (sympy.Mul(slope, *varying[:i], *varying[i + 1 :]) for i, slope in enumerate(slopes))
            return constant * sympy.Add(*terms)
        value, total = varying[0], slopes[0]
        for factor, slope in zip(varying[1:], slopes[1:], strict=True):
            total = self.definitions.define(total * factor + value * slope)
            value = self.definitions.define(value * factor)
        return constant * total

    def _of_power(self, base: Expr, exponent: Expr) -> Expr:
        """Of b x^(b - 1) x' and b x^b x'/x, it takes the form that keeps a value where x is 0."""
        whole, slope = safe.power(base, exponent), self._slope(base)
        in_exponent = whole * sympy.log(base) * self._slope(exponent) if self._varies(exponent) else 0
        as_divisor = base.is_Mul and (base * self.variable).free_symbols < base.free_symbols
        if as_divisor and not exponent.is_Integer:
            return in_exponent + exponent * whole * (slope / base)
        return in_exponent + exponent * safe.power(base, _less_one(exponent)) * slope

    def _of_cases(self, expr: Expr) -> Expr:
        first, *others = expr.args
        if isinstance(expr, IfPositive):
            self.met_corner |= self._varies(first)
            slopes = (sympy.nan if case.is_infinite else self._slope(case) for case in others)
            return _either(first, *slopes)
        self.met_corner = True
        if isinstance(expr, sympy.Abs):
            return IfPositive(first, self._slope(first), -self._slope(first))
        if isinstance(expr, WITH_JUMPS):
            return sympy.S.Zero
        rest = others[0] if len(others) == 1 else expr.func(*others, evaluate=False)
        lead = first - rest if isinstance(expr, sympy.Max) else rest - first
        return _either(lead, self._slope(first), self._slope(rest))

    def _of_operator(self, expr: Expr) -> Expr:
        """For an integral this is Leibniz's rule."""
        *inner, (index, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        slope = self._slope(body)
        if not isinstance(expr, sympy.Integral):
            if self._varies(low) or self._varies(high):
                raise ModelError(f"{self.variable} is a limit of a sum, so there is no derivative in it")
            if isinstance(expr, sympy.Product):
                return expr * sympy.Sum(slope / body, (index, low, high))
            return sympy.Sum(slope, (index, low, high))
        self._require_no_moving_jump(body, index)
        total = sympy.Integral(slope, (index, low, high)) if slope != 0 else slope
        for sign, end in ((1, high), (-1, low)):
            if self._varies(end):
                total += sign * self.definitions.substituted(body, {index: end}) * self._slope(end)
        return total

    def _require_no_moving_jump(self, integrand: Expr, index: Expr) -> None:
        """A jump that moves adds a term to the derivative, which Leibniz's rule would miss."""
        for expr in self.definitions.as_it_stands(integrand).expressions():
            for jump in expr.atoms(*WITH_JUMPS):
                if {index, self.variable} <= self.definitions.symbols_in(jump.args[0]):
                    raise ModelError(
                        f"the derivative in {self.variable} cannot be taken: the formula holds an integral "
                        f"of a function that may jump at a place that moves with {self.variable}"
                    )

    def _of_root(self, root: Expr) -> Expr:
        """By the implicit function theorem."""
        ((unknown,), curve), level = root.args[0].args, root.args[1]
        along = Differentiator(self.definitions, unknown)
        slope = (self._slope(level) - self(curve)) / along(curve)
        self.met_corner |= along.met_corner
        return self.definitions.substituted(slope, {unknown: self.definitions.define(root)})

    def _of_sweep(self, circuit: Circuit, weights: Sequence[Expr]) -> Expr:
        return Sweep(
            CircuitAtom(slope_circuit(circuit, len(weights))), *weights, *map(self._slope, weights), 1
        )


def _less_one(exponent: Expr) -> Expr:
    """A typed shape of 1.5 gives 0.5, and not 1.5 - 1."""
    value = safe.plain(exponent)
    return safe.hold(value - 1) if value.is_Rational and not exponent.is_Rational else exponent - 1


def _either(test: Expr, if_positive: Expr, otherwise: Expr) -> Expr:
    return if_positive if if_positive == otherwise else IfPositive(test, if_positive, otherwise)


def partial(call: Expr, place: int, definitions: Definitions) -> Expr:
    """The derivative of a function in one of its arguments, in functions that symrel can evaluate."""
    slots = [sympy.Dummy() if index == place else arg for index, arg in enumerate(call.args)]
    slot = slots[place]
    if isinstance(call, sympy.uppergamma | sympy.lowergamma) and place == 0:
        u, x = definitions.variable("usv"), call.args[1]
        ends = (x, sympy.oo) if isinstance(call, sympy.uppergamma) else (0, x)
        return sympy.Integral(u ** (call.args[0] - 1) * sympy.log(u) * sympy.exp(-u), (u, *ends))
    slope = call.func(*slots, evaluate=False).fdiff(place + 1).replace(sympy.polygamma, Polygamma)
    nameless = (x for integral in slope.atoms(sympy.Integral) for x in integral.variables if x.is_Dummy)
    named = {x: definitions.variable("usv") for x in nameless}
    return safe.substitute(slope.xreplace(named), {slot: call.args[place]})


def slope_circuit(circuit: Circuit, count: int) -> Circuit:
    """The circuit of the derivative. It takes the `count` weights, then their derivatives, and then 1.

    Each layer of cells a x + b y is followed by three: a x' + b y', a' x + b' y, and the sum of those two.
    """
    leaves = len(circuit.leaves)
    value_at, slope_at = np.empty((2, leaves + len(circuit)), np.int32)
    value_at[:leaves], slope_at[:leaves] = np.arange(leaves), leaves  # A new leaf holds 0.
    layers, first, second, done = [], [], [], 0
    for size, a, b in circuit.layers.tolist():
        x, y = circuit.first[done : done + size], circuit.second[done : done + size]
        cells = np.arange(size, dtype=np.int32) + leaves + 1 + 4 * done
        layers += [(size, a, b), (size, a, b), (size, a + count, b + count), (size, 2 * count, 2 * count)]
        first += [value_at[x], slope_at[x], value_at[x], cells + size]
        second += [value_at[y], slope_at[y], value_at[y], cells + 2 * size]
        own = slice(leaves + done, leaves + done + size)
        value_at[own], slope_at[own] = cells, cells + 3 * size
        done += size
    return Circuit(
        (*circuit.leaves, 0), np.array(layers, np.int32), np.concatenate(first), np.concatenate(second)
    )

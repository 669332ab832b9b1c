"""The value of a tree in floating point: fast, and good enough to screen candidates."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from symrel.algebra.special import FUNCTIONS
from symrel.claims.claim import helpers_of
from symrel.syntax.interpreter import MOST_SUMMANDS, numbered, split_index
from symrel.syntax.tree import Syntax

Real = Any
"""A NumPy float, or inside an integral an array of them."""
_NAN = np.float64("nan")
_CONSTANTS = {"e": math.e, "pi": math.pi, "π": math.pi, "∞": math.inf}
_LONGEST_CHAIN, _SPACING, _STEPS_PER_ARRAY = 30, 0.04, 20
_GRID = np.arange(-40, 40, _SPACING)
_ARITHMETIC: dict[str, Callable[..., Real]] = {
    "sum": lambda *terms: sum(terms),
    "product": lambda *factors: math.prod(factors),
    "neg": operator.neg,
    "fraction": operator.truediv,
    "power": operator.pow,
    "group": lambda inside: inside,
    "keyword": lambda definition: definition,
}
_CALLS = {name: function.on_floats() for name, function in FUNCTIONS.items()}


class ClaimInFloats:
    """Values at one point. Call it with NumPy's warnings off: what has no value is NaN.

    The search for repairs evaluates thousands of trees that differ in one place. Turning each into SymPy, to
    use `evaluate` or a kernel, would cost far more. Here the value of a piece is remembered by its identity,
    so only the changed pieces are computed. The piece is kept too, so that its `id` cannot be reused.

    Args:
        values: The value of each parameter.
        meanings: The trees that other names stand for.

    Attributes:
        steps: How many pieces have been evaluated.
    """

    def __init__(self, values: Mapping[str, float], meanings: Mapping[str, Syntax]) -> None:
        self.values, self.meanings, self.steps = values, meanings, 0
        self._expanding: set[str] = set()
        self._known: dict[int, tuple[Syntax, Real]] = {}

    def __call__(self, piece: Syntax, bound: Mapping[str, Real] | None = None) -> Real:
        """`bound` has the variables of the sums and integrals around the piece."""
        if bound:
            return self._value(piece, bound)
        known = self._known.get(id(piece))
        if known is None:
            known = self._known[id(piece)] = piece, self._value(piece, {})
        return known[1]

    def _value(self, piece: Syntax, bound: Mapping[str, Real]) -> Real:
        self.steps += 1
        kind = piece.kind
        if kind == "number":
            return np.float64(piece.text.rstrip("%")) / (100 if piece.text[-1] == "%" else 1)
        if kind == "name":
            return self._name(piece.text, bound)
        if kind == "big":
            return self._big(piece, bound)
        if kind == "list":
            inner = ClaimInFloats(self.values, {**self.meanings, **helpers_of(piece)})
            value = (inner if piece.parts[1:] else self)(piece.parts[0])
            self.steps += inner.steps
            return value
        function = _CALLS[piece.text] if kind == "call" else _ARITHMETIC[kind]
        return function(*[self(part, bound) for part in piece.parts])

    def _name(self, name: str, bound: Mapping[str, Real]) -> Real:
        if name in bound:
            return bound[name]
        if bound and name not in self.values and name not in self.meanings:
            stem, index, offset = split_index(name)
            if index in bound and np.ndim(bound[index]) == 0:
                name = numbered(stem, int(bound[index]) + offset, self.values)
        if name not in self.meanings:
            return np.float64(self.values.get(name, _CONSTANTS.get(name, _NAN)))
        if (
            name in self._expanding or len(self._expanding) > _LONGEST_CHAIN
        ):  # A repair may have made a circle.
            return _NAN
        self._expanding.add(name)
        value = self(self.meanings[name], bound)
        self._expanding.remove(name)
        return value

    def _big(self, piece: Syntax, bound: Mapping[str, Real]) -> Real:
        variable, body = piece.parts[0].text, piece.parts[3]
        low, high = self(piece.parts[1], bound), self(piece.parts[2], bound)
        if piece.text == "time" or np.ndim(low) or np.ndim(high):
            return _NAN
        if piece.text == "int":
            if any(np.ndim(value) for value in bound.values()):
                return _NAN
            nodes, weights = _trapezoid_rule(low, high)
            self.steps += _STEPS_PER_ARRAY * body.size()
            return np.sum(np.nan_to_num(self(body, {**bound, variable: nodes})) * weights)
        if not (low % 1 == 0 and high % 1 == 0 and high - low <= MOST_SUMMANDS):
            return _NAN
        terms = (self(body, {**bound, variable: np.float64(i)}) for i in range(int(low), int(high) + 1))
        return np.float64(0) + (sum(terms) if piece.text == "sum" else math.prod(terms))


def _trapezoid_rule(low: Real, high: Real) -> tuple[Real, Real]:
    """Its nodes and weights, after a change of variable that makes the integrand die away at both ends."""
    if np.isinf(low):
        return _GRID, _SPACING if np.isinf(high) else _NAN
    if np.isinf(high):
        return low + np.exp(_GRID), _SPACING * np.exp(_GRID)
    share = special.expit(_GRID)
    return low + (high - low) * share, _SPACING * (high - low) * share * special.expit(-_GRID)

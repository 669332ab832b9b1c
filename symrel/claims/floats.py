"""The value of a tree in floating point: fast, and good enough to screen candidates."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from symrel.syntax.interpreter import MOST_SUMMANDS, numbered, split_index
from symrel.syntax.tree import Syntax

Value = Any  # a NumPy float, or an array of them inside an integral
_NAN = np.float64("nan")
_CONSTANTS = {"e": math.e, "pi": math.pi, "π": math.pi, "∞": math.inf}
_LONGEST_CHAIN = 30
_STEP = 0.04
_GRID = np.arange(-40, 40, _STEP)
_FUNCTIONS: dict[str, Callable[..., Value]] = {
    **dict.fromkeys(("gamma", "Gamma", "Γ"), special.gamma),
    **dict.fromkeys(("Phi", "Φ"), special.ndtr),
    **dict.fromkeys(("log", "ln"), np.log),
    **dict.fromkeys(("abs", "Abs"), np.abs),
    **dict.fromkeys(("min", "Min"), lambda *xs: reduce(np.minimum, xs)),
    **dict.fromkeys(("max", "Max"), lambda *xs: reduce(np.maximum, xs)),
    "uppergamma": lambda s, x: special.gammaincc(s, x) * special.gamma(s),
    "lowergamma": lambda s, x: special.gammainc(s, x) * special.gamma(s),
    "probit": special.ndtri,
    "binomial": special.binom,
    "factorial": lambda n: special.gamma(n + 1),
    "Heaviside": lambda x: np.heaviside(x, 0.5),
    **{name: getattr(special, name) for name in ("erf", "erfc", "erfinv")},
    **{
        name: getattr(np, name)
        for name in ("exp", "sqrt", "sign", "sin", "cos", "tan", "asin", "acos", "atan")
    },
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh")},
}


class Floats:
    """Values at one point. Call it with NumPy's warnings off: what has no value is NaN.

    `meanings` are the trees that some names stand for. `steps` counts the pieces evaluated.
    """

    def __init__(self, values: Mapping[str, float], meanings: Mapping[str, Syntax]) -> None:
        self.values, self.meanings, self.steps = values, meanings, 0
        self._open: set[str] = set()
        self._known: dict[int, tuple[Syntax, Value]] = {}  # holds the piece, so that its id stays its own

    def __call__(self, piece: Syntax, bound: Mapping[str, Value] | None = None) -> Value:
        if bound:
            return self._value(piece, bound)
        known = self._known.get(id(piece))
        if known is None:
            known = self._known[id(piece)] = piece, self._value(piece, {})
        return known[1]

    def _value(self, piece: Syntax, bound: Mapping[str, Value]) -> Value:
        self.steps += 1
        kind = piece.kind
        if kind == "number":
            return np.float64(piece.text.rstrip("%")) / (100 if piece.text[-1] == "%" else 1)
        if kind == "name":
            return self._name(piece.text, bound)
        if kind == "big":
            return self._big(piece, bound)
        if kind == "list":
            inner = Floats(self.values, {**self.meanings, **{p.text: p.parts[0] for p in piece.parts[1:]}})
            value = (inner if piece.parts[1:] else self)(piece.parts[0])
            self.steps += inner.steps
            return value
        parts = [self(part, bound) for part in piece.parts]
        match kind:
            case "sum":
                return sum(parts)
            case "product":
                return math.prod(parts)
            case "neg":
                return -parts[0]
            case "fraction":
                return parts[0] / parts[1]
            case "power":
                return parts[0] ** parts[1]
            case "call":
                return _FUNCTIONS[piece.text](*parts)
        return parts[0]

    def _name(self, name: str, bound: Mapping[str, Value]) -> Value:
        if name in bound:
            return bound[name]
        if bound and name not in self.values and name not in self.meanings:
            stem, index, offset = split_index(name)
            if np.ndim(bound.get(index, _GRID)) == 0:
                name = numbered(stem, int(bound[index]) + offset, self.values)
        if name in self.meanings:
            return self._meaning(name, bound)
        return np.float64(self.values.get(name, _CONSTANTS.get(name, _NAN)))

    def _meaning(self, name: str, bound: Mapping[str, Value]) -> Value:
        if name in self._open or len(self._open) > _LONGEST_CHAIN:  # an edit may define a helper by itself
            return _NAN
        self._open.add(name)
        value = self(self.meanings[name], bound)
        self._open.remove(name)
        return value

    def _big(self, piece: Syntax, bound: Mapping[str, Value]) -> Value:
        variable, body = piece.parts[0].text, piece.parts[3]
        low, high = self(piece.parts[1], bound), self(piece.parts[2], bound)
        if piece.text == "time" or np.ndim(low) or np.ndim(high):
            return _NAN
        if piece.text == "int":
            if any(np.ndim(value) for value in bound.values()):
                return _NAN
            nodes, weights = _rule(low, high)
            self.steps += 20 * sum(1 for _ in body.walk())
            return np.sum(np.nan_to_num(self(body, {**bound, variable: nodes})) * weights)
        if not (low % 1 == 0 and high % 1 == 0 and high - low <= MOST_SUMMANDS):
            return _NAN
        terms = (self(body, {**bound, variable: np.float64(i)}) for i in range(int(low), int(high) + 1))
        return np.float64(0) + (sum(terms) if piece.text == "sum" else math.prod(terms))


def _rule(low: Value, high: Value) -> tuple[Value, Value]:
    """The trapezoid rule, after a change of variable that makes the integrand die away at both ends."""
    if np.isinf(low):
        return _GRID, _STEP if np.isinf(high) else _NAN
    if np.isinf(high):
        return low + np.exp(_GRID), _STEP * np.exp(_GRID)
    share = special.expit(_GRID)
    return low + (high - low) * share, _STEP * (high - low) * share * special.expit(-_GRID)

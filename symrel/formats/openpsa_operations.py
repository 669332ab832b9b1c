"""What each operation, built-in law and deviate of Open-PSA computes."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import reduce

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import LEVEL, NON_NEGATIVE, POSITIVE, PROBABILITY, Condition, Range
from symrel.algebra.evaluate import number
from symrel.algebra.names import t
from symrel.algebra.notation import decimal_text
from symrel.errors import ModelError
from symrel.formats.definitions import bounded
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.glm import GLM
from symrel.laws.law import Law
from symrel.laws.weibull import Weibull

Operation = tuple[int, int | None, Callable[..., Expr]]  # the fewest and most arguments, and the value


def fixed(value: Expr) -> Expr:
    """A number to compare or round."""
    if value.free_symbols:
        raise ModelError("a test or a rounding that depends on the mission time is not supported")
    return number(value, 50)


def is_true(value: Expr) -> bool:
    return not fixed(value).is_zero


def _require(value: Expr, bounds: Range, role: str) -> Expr:
    Condition(value, bounds, role).check()
    return value


def _truth(value: object) -> Expr:
    return sympy.Integer(bool(value))


def _comparison(test: Callable[[int, int], bool]) -> Operation:
    return 2, 2, lambda a, b: _truth(test(int(sympy.sign(fixed(a - b))), 0))


def _function(function: object) -> Operation:
    return 1, 1, lambda x: safe.apply(function, [x])


def _folded(step: Callable[[Expr, Expr], Expr]) -> Operation:
    return 1, None, lambda *args: reduce(lambda a, b: bounded(step(a, b)), args)


def _divide(a: Expr, b: Expr) -> Expr:
    if b.is_zero:
        raise ModelError("it divides by zero")
    return a / b


def _modulo(a: Expr, b: Expr) -> Expr:
    """Tools differ on signs and fractions, so only the case that they agree on is read."""
    if not (a.is_Integer and b.is_Integer and a >= 0 and b > 0):
        raise ModelError("it takes two whole numbers, the first not negative and the second positive")
    return a % b


def _exponential(rate: Expr, time: Expr) -> Expr:
    _require(rate, NON_NEGATIVE, "the failure rate")
    return 1 - safe.apply(sympy.exp, [-rate * _require(time, NON_NEGATIVE, "the time")])


def _glm(on_demand: Expr, rate: Expr, repair: Expr, time: Expr) -> Expr:
    _require(on_demand, PROBABILITY, "the probability of failure on demand")
    total = _require(rate, NON_NEGATIVE, "the failure rate") + _require(
        repair, NON_NEGATIVE, "the repair rate"
    )
    return on_demand if total.is_zero else on_demand + (rate / total - on_demand) * _exponential(total, time)


def _weibull(scale: Expr, shape: Expr, shift: Expr, time: Expr) -> Expr:
    _require(scale, POSITIVE, "the scale")
    _require(shape, POSITIVE, "the shape")
    age = _require(time, NON_NEGATIVE, "the time") - _require(shift, NON_NEGATIVE, "the time shift")
    power = safe.power((age if age == t else sympy.Max(age, 0)) / scale, shape)
    return 1 - safe.apply(sympy.exp, [-bounded(power)])


def _uniform(low: Expr, high: Expr) -> Expr:
    return low + _require(high - low, NON_NEGATIVE, "the upper bound less the lower") / 2


def _normal(mean: Expr, deviation: Expr) -> Expr:
    _require(deviation, NON_NEGATIVE, "the standard deviation")
    return mean


def _lognormal(first: Expr, second: Expr, level: Expr | None = None) -> Expr:
    if level is None:  # SCRAM's form, with the mean and the deviation of the logarithm
        return safe.apply(
            sympy.exp, [first + safe.power(_require(second, POSITIVE, "sigma"), sympy.S(2)) / 2]
        )
    _require(level, LEVEL, "the confidence level")
    _require(second - 1, NON_NEGATIVE, "the error factor less 1")
    return _require(first, POSITIVE, "the mean")


def _gamma(shape: Expr, scale: Expr) -> Expr:
    return _require(shape, POSITIVE, "the shape") * _require(scale, POSITIVE, "the scale")


def _beta(alpha: Expr, beta: Expr) -> Expr:
    return alpha / (_require(alpha, POSITIVE, "alpha") + _require(beta, POSITIVE, "beta"))


def histogram_mean(start: Expr, bins: list[tuple[Expr, Expr]]) -> Expr:
    """Each bin is an upper bound and a value, and weighs as much as it is wide."""
    total, last = sympy.S.Zero, start
    for bound, value in bins:
        total = bounded(total + _require(bound - last, POSITIVE, "the width of a bin") * value)
        last = bound
    return total / (last - start)


_SAME_NAME = ("exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
OPERATIONS: dict[str, Operation] = {
    "system-mission-time": (0, 0, lambda: t),
    "pi": (0, 0, lambda: sympy.pi),
    "neg": (1, 1, operator.neg),
    "add": _folded(operator.add),
    "sub": _folded(operator.sub),
    "mul": _folded(operator.mul),
    "div": _folded(_divide),
    "min": _folded(sympy.Min),
    "max": _folded(sympy.Max),
    "mean": (1, None, lambda *args: _folded(operator.add)[2](*args) / len(args)),
    "pow": (2, 2, safe.power),
    "mod": (2, 2, _modulo),
    "abs": _function(sympy.Abs),
    **{name: _function(getattr(sympy, name)) for name in _SAME_NAME},
    "log10": (1, 1, lambda x: sympy.log(x, 10)),
    "ceil": (1, 1, lambda x: sympy.Integer(math.ceil(fixed(x)))),
    "floor": (1, 1, lambda x: sympy.Integer(math.floor(fixed(x)))),
    "not": (1, 1, lambda x: _truth(not is_true(x))),
    "and": (1, None, lambda *args: _truth(all(map(is_true, args)))),
    "or": (1, None, lambda *args: _truth(any(map(is_true, args)))),
    "eq": _comparison(operator.eq),
    "df": _comparison(operator.ne),
    "lt": _comparison(operator.lt),
    "gt": _comparison(operator.gt),
    "leq": _comparison(operator.le),
    "geq": _comparison(operator.ge),
    "exponential": (2, 2, _exponential),
    "GLM": (4, 4, _glm),
    "Weibull": (4, 4, _weibull),
    "uniform-deviate": (2, 2, _uniform),
    "normal-deviate": (2, 2, _normal),
    "lognormal-deviate": (2, 3, _lognormal),
    "gamma-deviate": (2, 2, _gamma),
    "beta-deviate": (2, 2, _beta),
}
BUILT_INS = ("exponential", "GLM", "Weibull")


def typed(value: Expr) -> object:
    """A fraction as decimal text where it has one, so that results show decimals as the file did."""
    return (value.is_Rational and decimal_text(value)) or value


def named_law(tag: str, args: list[Expr], probability: Expr) -> Law | None:
    """The law of a built-in over the mission time, which the derivations have rules for."""
    *constants, time = args
    pace = time / t  # a part may age faster or slower than the mission
    varying = any(value.free_symbols for value in (*constants, pace))
    if varying or t not in probability.free_symbols or fixed(pace) <= 0:
        return None
    if tag == "Weibull":
        scale, shape, shift = constants
        if not shift.is_zero:
            return Survival(1 - probability)
        return Weibull(scale=typed(scale / pace), shape=typed(shape))
    on_demand, rate, repair = constants if tag == "GLM" else (sympy.S.Zero, constants[0], sympy.S.Zero)
    rate, repair = rate * pace, repair * pace
    if not repair.is_zero:
        return GLM(on_demand=typed(on_demand), rate=typed(rate), repair_rate=typed(repair))
    return Exponential(rate=typed(rate)) if on_demand.is_zero else Survival(1 - probability)


def plain_law(probability: Expr) -> Law:
    return FailsWith(typed(probability))

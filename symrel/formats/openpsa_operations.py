"""What each operation, built-in law and deviate of Open-PSA computes.

A built-in law gives the probability of failure. A deviate, which is a random value, gives its mean.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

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
from symrel.laws.formulas import Survival
from symrel.laws.glm import GLM
from symrel.laws.law import Law
from symrel.laws.periodic_test import PeriodicTest
from symrel.laws.weibull import Weibull

# The arguments of each form of a periodic test before the time, by their number.
_PERIODIC_TESTS = {
    3: "rate interval offset",
    4: "rate repair_rate interval offset",
    10: "rate rate_in_test repair_rate interval offset harm duration available detection bad_restart",
}
_POWER_OF_PACE = {
    "rate": 1,
    "rate_in_test": 1,
    "repair_rate": 1,
    "interval": -1,
    "offset": -1,
    "duration": -1,
}


class Operation(NamedTuple):
    """How many arguments an operation takes, and how its value follows from theirs."""

    fewest: int
    most: int | None
    compute: Callable[..., Expr]


def _as_number(value: Expr) -> Expr:
    """A number to compare or round."""
    if value.free_symbols:
        raise ModelError("a test or a rounding that depends on the mission time is not supported")
    return number(value, 50)


def is_true(value: Expr) -> bool:
    return not _as_number(value).is_zero


def _require(value: Expr, bounds: Range, role: str) -> Expr:
    """The value itself, once it is known to lie within its bounds."""
    Condition(value, bounds, role).check()
    return value


def _truth(value: object) -> Expr:
    return sympy.Integer(bool(value))


def _comparison(test: Callable[[int, int], bool]) -> Operation:
    """Gives 1 or 0. It tests the sign of the difference, so that equal values are found equal exactly."""
    return Operation(2, 2, lambda a, b: _truth(test(int(sympy.sign(_as_number(a - b))), 0)))


def _function(function: object) -> Operation:
    return Operation(1, 1, lambda x: safe.apply(function, [x]))


def _folded(step: Callable[[Expr, Expr], Expr]) -> Operation:
    """Takes any number of arguments, from the left: 1 - 2 - 3."""
    return Operation(1, None, lambda *args: reduce(lambda a, b: bounded(step(a, b)), args))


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
    """The unavailability of a repaired part, which moves from `on_demand` to rate/(rate + repair)."""
    _require(on_demand, PROBABILITY, "the probability of failure on demand")
    _require(rate, NON_NEGATIVE, "the failure rate")
    total = rate + _require(repair, NON_NEGATIVE, "the repair rate")
    return on_demand if total.is_zero else on_demand + (rate / total - on_demand) * _exponential(total, time)


def _weibull(scale: Expr, shape: Expr, shift: Expr, time: Expr) -> Expr:
    _require(scale, POSITIVE, "the scale")
    _require(shape, POSITIVE, "the shape")
    age = _require(time, NON_NEGATIVE, "the time") - _require(shift, NON_NEGATIVE, "the time shift")
    power = safe.power((age if age == t else sympy.Max(age, 0)) / scale, shape)
    return 1 - safe.apply(sympy.exp, [-bounded(power)])


def _periodic_law(constants: Sequence[Expr], pace: Expr = sympy.S.One) -> PeriodicTest:
    """The law for all the arguments but the time, which runs `pace` times as fast as the mission's."""
    if len(constants) not in _PERIODIC_TESTS:
        raise ModelError(f"it takes 4, 5 or 11 arguments, not {len(constants) + 1}")
    if any(value.free_symbols for value in constants):
        raise ModelError("only its last argument may depend on the mission time")
    values = dict(zip(_PERIODIC_TESTS[len(constants)].split(), constants, strict=True))
    if "duration" in values:
        _require(values["duration"], POSITIVE, "the duration of a test")
        values["available"] = _truth(is_true(values["available"]))
    scaled = {name: value * pace ** _POWER_OF_PACE.get(name, 0) for name, value in values.items()}
    return PeriodicTest(**{name: as_written(value) for name, value in scaled.items()})


def _periodic_test(*args: Expr) -> Expr:
    return 1 - _periodic_law(args[:-1]).survival(_require(args[-1], NON_NEGATIVE, "the time"))


def restarts_badly(tag: str, args: Sequence[Expr]) -> bool:
    """Whether it is a periodic test with a chance of a bad restart, on which the format and SCRAM differ."""
    return tag == "periodic-test" and len(args) - 1 == max(_PERIODIC_TESTS) and is_true(args[-2])


def _uniform(low: Expr, high: Expr) -> Expr:
    return low + _require(high - low, NON_NEGATIVE, "the upper bound less the lower") / 2


def _normal(mean: Expr, deviation: Expr) -> Expr:
    _require(deviation, NON_NEGATIVE, "the standard deviation")
    return mean


def _lognormal(first: Expr, second: Expr, level: Expr | None = None) -> Expr:
    """Takes the mean, the error factor and its confidence level; or, as in SCRAM, mu and sigma."""
    if level is None:
        variance = safe.power(_require(second, POSITIVE, "sigma"), sympy.S(2))
        return safe.apply(sympy.exp, [first + variance / 2])
    _require(level, LEVEL, "the confidence level")
    _require(second - 1, NON_NEGATIVE, "the error factor less 1")
    return _require(first, POSITIVE, "the mean")


def _gamma(shape: Expr, scale: Expr) -> Expr:
    return _require(shape, POSITIVE, "the shape") * _require(scale, POSITIVE, "the scale")


def _beta(alpha: Expr, beta: Expr) -> Expr:
    return alpha / (_require(alpha, POSITIVE, "alpha") + _require(beta, POSITIVE, "beta"))


def _histogram(start: Expr, *bins: Expr) -> Expr:
    """Each bin is an upper bound and a value, and weighs as much as it is wide."""
    total, last = sympy.S.Zero, start
    for bound, value in zip(bins[::2], bins[1::2], strict=True):
        total = bounded(total + _require(bound - last, POSITIVE, "the width of a bin") * value)
        last = bound
    return total / (last - start)


_SAME_NAME = ("exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
OPERATIONS: dict[str, Operation] = {
    "system-mission-time": Operation(0, 0, lambda: t),
    "pi": Operation(0, 0, lambda: sympy.pi),
    "neg": Operation(1, 1, operator.neg),
    "add": _folded(operator.add),
    "sub": _folded(operator.sub),
    "mul": _folded(operator.mul),
    "div": _folded(_divide),
    "min": _folded(sympy.Min),
    "max": _folded(sympy.Max),
    "mean": Operation(1, None, lambda *args: _folded(operator.add).compute(*args) / len(args)),
    "pow": Operation(2, 2, safe.power),
    "mod": Operation(2, 2, _modulo),
    "abs": _function(sympy.Abs),
    **{name: _function(getattr(sympy, name)) for name in _SAME_NAME},
    "log10": Operation(1, 1, lambda x: sympy.log(x, 10)),
    "ceil": Operation(1, 1, lambda x: sympy.Integer(math.ceil(_as_number(x)))),
    "floor": Operation(1, 1, lambda x: sympy.Integer(math.floor(_as_number(x)))),
    "not": Operation(1, 1, lambda x: _truth(not is_true(x))),
    "and": Operation(1, None, lambda *args: _truth(all(map(is_true, args)))),
    "or": Operation(1, None, lambda *args: _truth(any(map(is_true, args)))),
    "eq": _comparison(operator.eq),
    "df": _comparison(operator.ne),
    "lt": _comparison(operator.lt),
    "gt": _comparison(operator.gt),
    "leq": _comparison(operator.le),
    "geq": _comparison(operator.ge),
    "exponential": Operation(2, 2, _exponential),
    "GLM": Operation(4, 4, _glm),
    "Weibull": Operation(4, 4, _weibull),
    "periodic-test": Operation(4, 11, _periodic_test),
    "uniform-deviate": Operation(2, 2, _uniform),
    "normal-deviate": Operation(2, 2, _normal),
    "lognormal-deviate": Operation(2, 3, _lognormal),
    "gamma-deviate": Operation(2, 2, _gamma),
    "beta-deviate": Operation(2, 2, _beta),
    "histogram": Operation(2, None, _histogram),
}
BUILT_INS = ("exponential", "GLM", "Weibull", "periodic-test")


def as_written(value: Expr) -> object:
    """A fraction as decimal text where it has one, so that results show decimals as the file did."""
    text = decimal_text(value) if value.is_Rational else None
    return text or value


def named_law(tag: str, args: list[Expr], probability: Expr) -> Law | None:
    """The law of a built-in over the mission time, so that its moments have closed forms.

    Args:
        args: The values of the built-in's arguments, of which the last is the time.
        probability: Its own value.

    Returns:
        None if its time is no multiple of t, or its parameters depend on t. The formula then serves as it is.
    """
    *constants, time = args
    pace = time / t  # A part may age faster or slower than the mission.
    varying = any(value.free_symbols for value in (*constants, pace))
    if varying or t not in probability.free_symbols or _as_number(pace) <= 0:
        return None
    if tag == "periodic-test":
        return _periodic_law(constants, pace)
    if tag == "Weibull":
        scale, shape, shift = constants
        return Weibull(
            scale=as_written(scale / pace), shape=as_written(shape), location=as_written(shift / pace)
        )
    on_demand, rate, repair = constants if tag == "GLM" else (sympy.S.Zero, constants[0], sympy.S.Zero)
    rate, repair = rate * pace, repair * pace
    if not repair.is_zero:
        return GLM(on_demand=as_written(on_demand), rate=as_written(rate), repair_rate=as_written(repair))
    return Exponential(rate=as_written(rate)) if on_demand.is_zero else Survival(1 - probability)

"""The frozen distributions of scipy.stats, such as weibull_min(2, scale=1000), as laws.

A distribution is taken only if it is exactly one of ours. scipy.stats is slow to import, so this file never
imports it: whoever has such a distribution has done that already.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from symrel.algebra.conditions import POSITIVE, Condition
from symrel.algebra.notation import shown
from symrel.errors import ModelError, listing
from symrel.laws.exponential import Exponential
from symrel.laws.gamma import Gamma
from symrel.laws.gompertz import Gompertz
from symrel.laws.law import Law
from symrel.laws.loglogistic import LogLogistic
from symrel.laws.lognormal import Lognormal
from symrel.laws.lomax import Lomax
from symrel.laws.normal import Normal
from symrel.laws.uniform import Uniform
from symrel.laws.weibull import Weibull
from symrel.syntax.values import ValueReader

_ROUNDING = 1e-14  # The start of a truncnorm is computed in floats, and may miss 0 by this share of its loc.


def _exponential(loc: Expr, scale: Expr) -> Law:
    return Exponential(mean=scale) if loc == 0 else Weibull(scale=scale, shape=1, location=loc)


def _half_normal(loc: Expr, scale: Expr) -> Law:
    _require_start_at_zero(loc)
    return Normal(mean=0, sd=scale)


def _truncated_normal(a: Expr, b: Expr, loc: Expr, scale: Expr) -> Law:
    if b is not sympy.oo or not a.is_finite or abs(loc + a * scale) > _ROUNDING * abs(loc):
        raise ModelError(
            "symrel's Normal is truncated at 0 and nowhere else, which needs a=-loc/scale and b=inf"
        )
    return Normal(mean=loc, sd=scale)


def _pareto(b: Expr, loc: Expr, scale: Expr) -> Law:
    if loc != -scale:
        raise ModelError("it is a Lomax law only where it starts at 0, which needs loc=-scale")
    return Lomax(scale=scale, shape=b)


def _whole_normal(loc: Expr, scale: Expr) -> Law:
    raise ModelError(
        "it allows negative lives, and symrel's Normal is truncated at 0; if that is meant, write "
        f"Normal(mean={shown(loc)}, sd={shown(scale)})"
    )


def _require_start_at_zero(loc: Expr) -> None:
    if loc != 0:
        raise ModelError(f"symrel has this law only with loc=0, not {shown(loc)}")


def _from_zero(make: Callable[[Expr, Expr], Law]) -> Callable[[Expr, Expr, Expr], Law]:
    """For a law of one shape and a scale, which has no location."""

    def with_location(shape: Expr, loc: Expr, scale: Expr) -> Law:
        _require_start_at_zero(loc)
        return make(shape, scale)

    return with_location


_GAMMA = _from_zero(lambda a, scale: Gamma(shape=a, scale=scale))
# Each takes SciPy's arguments in SciPy's order: the shapes, loc and scale.
_LAWS: dict[str, Callable[..., Law]] = {
    "chi2": _from_zero(lambda df, scale: Gamma(shape=df / 2, scale=2 * scale)),
    "erlang": _GAMMA,
    "expon": _exponential,
    "fisk": _from_zero(lambda c, scale: LogLogistic(scale=scale, shape=c)),
    "gamma": _GAMMA,
    "gibrat": lambda loc, scale: _LAWS["lognorm"](sympy.S.One, loc, scale),
    "gompertz": _from_zero(lambda c, scale: Gompertz(rate=c / scale, growth=1 / scale)),
    "halfnorm": _half_normal,
    "lognorm": _from_zero(lambda s, scale: Lognormal(mu=sympy.log(scale), sigma=s)),
    "lomax": _from_zero(lambda c, scale: Lomax(scale=scale, shape=c)),
    "norm": _whole_normal,
    "pareto": _pareto,
    "rayleigh": lambda loc, scale: Weibull(scale=sympy.sqrt(2) * scale, shape=2, location=loc),
    "truncnorm": _truncated_normal,
    "uniform": lambda loc, scale: Uniform(low=loc, high=loc + scale),
    "weibull_min": lambda c, loc, scale: Weibull(scale=scale, shape=c, location=loc),
}


def is_from_scipy(value: object) -> bool:
    return "scipy.stats" in sys.modules and any(
        kind.__module__.startswith("scipy.stats") for kind in type(value).__mro__
    )


def law_from_scipy(frozen: Any) -> Law:
    """The law that a frozen distribution is. Any other is refused by its name."""
    family = getattr(frozen, "dist", None)
    if family is None:
        name = getattr(frozen, "name", type(frozen).__name__)
        raise ModelError(
            f"SciPy's {name} is no frozen distribution; give one such as weibull_min(2, scale=1000)"
        )
    # A user's subclass may bear the name of a law that it is not.
    if family.name not in _LAWS or type(family) is not type(getattr(sys.modules["scipy.stats"], family.name)):
        raise ModelError(
            f"symrel lacks SciPy's {family.name}; it has {listing(sorted(_LAWS.keys() - {'norm'}), 20)}. "
            "Write another law as Survival(...) or Hazard(...)"
        )
    reader = ValueReader()
    try:
        law = _LAWS[family.name](*_arguments(frozen, reader))
    except ModelError as error:
        raise ModelError(f"SciPy's {family.name} cannot be taken: {error}") from None
    return law.in_notation(reader.notation)


def _arguments(frozen: Any, reader: ValueReader) -> list[Expr]:
    """The shapes, loc and scale, whether they were given by position, by keyword or not at all."""
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    values = []
    for name in names:
        if np.ndim(given[name]):
            raise ModelError(f"its {name} must be one number, not an array")
        value = given[name].item() if isinstance(given[name], np.ndarray) else given[name]
        # Only the ends of a truncnorm may be infinite.
        is_open_end = frozen.dist.name == "truncnorm" and name in ("a", "b") and abs(value) == np.inf
        values.append(sympy.sympify(value) if is_open_end else reader.read(value, f"its {name}"))
    Condition(values[-1], POSITIVE, "its scale").check()
    return values

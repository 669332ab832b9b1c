"""A formula against one of its parameters."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from symrel.errors import ModelError, listing
from symrel.formula import Formula
from symrel.plot.canvas import chart_axes, require_matplotlib
from symrel.plot.labels import parameter_label, quantity_label, users_label, value_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Array = NDArray[np.float64]
_POINTS = 201
_MOST_MARKED = 25  # Up to this many points get markers, since the line between them is not the formula.


def curve(
    formula: Formula,
    over: str | sympy.Symbol,
    values: ArrayLike,
    *,
    family: Mapping[Any, Iterable[object]] | None = None,
    at: Mapping[Any, object] | None = None,
    logx: bool = False,
    logy: bool = False,
    label: str | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw a formula against the parameter `over`. Returns the axes.

    Args:
        formula: What to draw.
        over: The parameter along the x axis.
        values: The two ends of its range, or three or more points.
        family: One more parameter with its values, which get a line each.
        at: Values for the other parameters, as `subs` takes them.
        logx: Whether the x axis is logarithmic.
        logy: Whether the y axis is logarithmic.
        label: The entry in the legend.
        ax: The axes to draw on; left out, those of a new figure.
        style: Passed to `Axes.plot`.

    >>> f = sr.reliability(sr.parallel("x", "y").given(sr.Weibull(scale="a", shape="b")))
    >>> ax = sr.plot.curve(f, "t", (0, 3000), family={"b": [1, 2]}, at={"a": 1000})
    >>> [line.get_label() for line in ax.lines]
    ['b = 1', 'b = 2']
    """
    require_matplotlib()
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    if not isinstance(formula, Formula):
        kind = type(formula).__name__
        raise ModelError(f"curve draws a Formula such as sr.reliability(system), not {kind}")
    name = _name(over)
    fixed = formula if at is None else formula.subs(at)
    family_names, formulas = _family_of(fixed, family)
    names = [name, *family_names, *map(_name, at or ())]
    if twice := [other for other in names if names.count(other) > 1]:
        raise ModelError(f"the parameter {twice[0]!r} can be in only one of over, family and at")
    is_count = any(c.range.whole and c.expr == sympy.Symbol(name) for c in fixed._written_conditions)
    x = _x_values(values, name, logx, is_count)
    lines = [(text, _y_values(line, name, x, logy)) for text, line in formulas]

    axes = chart_axes(ax, (6.0, 3.7))
    marks: dict[str, Any] = {"marker": "o", "markersize": 3.5} if len(x) <= _MOST_MARKED else {}
    own_entry = users_label(label, {*names, *formula.parameters}) if label else ""
    for text, y in lines:
        entry = ", ".join(part for part in (own_entry, text) if part)
        axes.plot(x, y, label=entry or None, **(marks | normalize_kwargs(style, Line2D)))
    _scale(axes, logx, logy, is_count)
    quantity = formula._quantity
    axes.set(xlabel=parameter_label(name), ylabel=quantity_label(quantity.label, quantity.lhs))
    axes.grid(visible=True, alpha=0.3)
    if label or family_names:
        axes.legend()
    return axes


def _name(parameter: object) -> str:
    name = getattr(parameter, "name", parameter)
    if not isinstance(name, str):
        raise ModelError(f"a parameter is given by its name, not by {type(parameter).__name__}")
    return name


def _family_of(formula: Formula, family: Any) -> tuple[list[str], list[tuple[str, Formula]]]:
    """The name that the family varies, if any; and each line's entry in the legend with its formula."""
    if family is None:
        return [], [("", formula)]
    usage = 'family must map one parameter to its values, such as {"b": [1, 2, 3]}'
    if not isinstance(family, Mapping) or len(family) != 1:
        raise ModelError(usage)
    ((key, given),) = family.items()
    if isinstance(given, str) or not isinstance(given, Iterable) or not (values := list(given)):
        raise ModelError(usage)
    name = _name(key)
    symbol = parameter_label(name)
    return [name], [(f"{symbol} = {value_label(_text(x))}", formula.subs({name: x})) for x in values]


def _text(value: object) -> str:
    inexact = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
    return f"{value:.12g}" if inexact else str(value)


def _x_values(values: ArrayLike, name: str, log: bool, is_count: bool) -> Array:
    """The values along the x axis. `is_count` says that the parameter takes whole numbers only."""
    usage = f"the values of {name} must be the two ends of a range, or a list of finite numbers"
    try:
        # A "safe" cast refuses complex values, and an "unsafe" one takes fractions.
        x = np.asarray(values).astype(float, casting="unsafe" if np.isrealobj(values) else "safe")
    except (TypeError, ValueError):
        raise ModelError(usage) from None
    if x.ndim != 1 or len(x) < 2 or not np.isfinite(x).all():
        raise ModelError(usage)
    x.sort()
    if log and x[0] <= 0:
        raise ModelError(f"a logarithmic axis needs positive values of {name}, not {x[0]:g}")
    if len(x) > 2:
        return x
    dense: Array = (np.geomspace if log else np.linspace)(x[0], x[1], _POINTS)
    if is_count:  # The ends stay as given, so that one that is not whole is refused.
        dense[1:-1] = dense[1:-1].round()
    return np.unique(dense)


def _y_values(formula: Formula, name: str, x: Array, log: bool) -> Array:
    function = formula.lambdify(name)
    if free := [other for other in formula.parameters if other != name]:
        raise ModelError(f"the formula also has the parameters {listing(free)}; give them values with at=")
    y: Array = function(x)
    if log and ((y < 0).any() or not (y > 0).any()):
        raise ModelError(f"a logarithmic axis cannot show this formula, which falls to {np.nanmin(y):g}")
    # A logarithmic axis has no place for 0, so the line has a gap there.
    return np.where(y > 0, y, np.nan) if log else y


def _scale(axes: Axes, logx: bool, logy: bool, is_count: bool) -> None:
    from matplotlib.ticker import MaxNLocator, ScalarFormatter

    if logx:
        axes.set_xscale("log")
    elif is_count and axes.get_xscale() == "linear":
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if logy:
        axes.set_yscale("log")
    for axis in (axes.xaxis, axes.yaxis):
        # An offset in the corner makes a reliability of 0.9999 look like a small number.
        if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
            formatter.set_useOffset(False)

"""Components ranked by importance, as bars."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from symrel.errors import ModelError, listing
from symrel.export.display import key_text, rounded_text
from symrel.formula import Formula
from symrel.model.system import System
from symrel.plot.canvas import chart_axes, literal_label, require_matplotlib
from symrel.plot.labels import parameter_label
from symrel.quantities.importance import importance as importance_table
from symrel.syntax.values import whole_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def importance(
    subject: System | Mapping[Any, Formula],
    measure: str | None = None,
    *,
    steady: bool = False,
    at: Mapping[Any, object] | None = None,
    top: int | None = 20,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw the importance of each component as a bar, the largest first. Returns the axes.

    Args:
        subject: A system, or a table that `sr.importance` returned.
        measure: For a system, one of the measures of `sr.importance`; Birnbaum's if left out.
        steady: For a system with repair, whether the measure is of the long-run availability.
        at: Values for the parameters, such as t.
        top: How many of the largest to draw. None draws all.
        ax: The axes to draw on; left out, those of a new figure.
        style: Passed to `Axes.barh`.

    >>> pumps = sr.parse("(pump_a | pump_b) & valve").given({"pump_a": 0.8, "pump_b": 0.9, "valve": 0.95})
    >>> ax = sr.plot.importance(pumps, "birnbaum")
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['valve', 'pump_b', 'pump_a']
    """
    require_matplotlib()
    most = None if top is None else whole_number(top, "top", 1)
    table = _table(subject, measure, steady)
    values = [(key_text(key), _number(formula, at)) for key, formula in table.items()]
    # By size, as a large negative importance matters too; rounded, so that ties keep their order.
    ranked = sorted(values, key=lambda row: -abs(float(f"{row[1]:.12g}")))[:most]

    axes = chart_axes(ax, (6.0, 0.9 + 0.25 * len(ranked)))
    _bars(axes, [value for _, value in ranked], style)
    axes.set_yticks(range(len(ranked)), _tick_labels([name for name, _ in ranked], table))
    axes.set_ylim(len(ranked) - 0.4, -0.6)
    part = f" (the {len(ranked)} largest of {len(values):,})" if len(ranked) < len(values) else ""
    axes.set_xlabel(literal_label(_title(table) + part))
    return axes


def _table(subject: object, measure: str | None, steady: bool) -> Mapping[Any, Formula]:
    if isinstance(subject, System):
        subject = importance_table(subject, "birnbaum" if measure is None else measure, steady=steady)
    elif measure is not None and isinstance(subject, Mapping):
        raise ModelError("a table already has its measure; leave measure out, or give the system instead")
    elif steady and isinstance(subject, Mapping):
        raise ModelError("a table is already of the long run or of t; give steady to sr.importance instead")
    if not isinstance(subject, Mapping) or not all(isinstance(f, Formula) for f in subject.values()):
        raise ModelError("importance draws a System, or a table of formulas such as sr.importance(system)")
    if not subject:
        raise ModelError("there are no components to rank")
    return subject


def _number(formula: Formula, at: Mapping[Any, object] | None) -> float:
    fixed = formula if at is None else formula.subs(at)
    if free := fixed._needed_names():
        raise ModelError(f"the importance depends on {listing(free)}; give values with at=")
    return float(fixed)


def _tick_labels(names: list[str], table: Mapping[Any, Formula]) -> list[str]:
    """Components are named in text. A table of the user's own, such as of sensitivities, names parameters."""
    parameters = {key for key, formula in table.items() if key in formula._needed_names()}
    return [parameter_label(name) if name in parameters else literal_label(name) for name in names]


def _title(table: Mapping[Any, Formula]) -> str:
    titles = {formula._quantity.title for formula in table.values()}
    return titles.pop() if len(titles) == 1 else ""


def _bars(axes: Axes, values: list[float], style: dict[str, Any]) -> None:
    """An infinite value, as a risk reduction worth can be, is a hatched bar that is longer than the rest."""
    beyond = 1.2 * max((abs(value) for value in values if math.isfinite(value)), default=0) or 1
    lengths = [value if math.isfinite(value) else math.copysign(beyond, value) for value in values]
    bars = axes.barh(range(len(values)), lengths, **style)
    for bar, value in zip(bars, values, strict=True):
        if math.isinf(value):
            bar.set(hatch="///", alpha=0.5)
    texts = [rounded_text(value, 3).replace("inf", "∞") for value in values]
    axes.bar_label(bars, texts, padding=3, fontsize="small")
    axes.margins(x=0.16)

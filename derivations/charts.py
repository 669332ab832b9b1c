"""The report's figures: their data, and their files. Only the files need Matplotlib."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PROBABILITIES = np.linspace(0, 1, 81)
_ONE_PANEL, _TWO_PANELS = (4.6, 2.3), (6.2, 2.3)  # In inches, as they stand on the page.
# The colours are Okabe and Ito's, and the dashes tell the lines apart in black and white too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555555")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_SETTINGS: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "font.size": 10,
    "mathtext.fontset": "stix",
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "svg.hashsalt": "symrel",
}
# Without a date, a file is the same from run to run.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@dataclass(frozen=True)
class Line:
    label: str
    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True)
class Points:
    """Single values, such as those that a paper prints. One that is not `filled` is a ring."""

    label: str
    x: ArrayLike
    y: ArrayLike
    filled: bool = True


@dataclass(frozen=True)
class Panel:
    """One pair of axes."""

    x_label: str
    y_label: str
    lines: Sequence[Line]
    points: Sequence[Points] = ()
    title: str = ""
    legend: Literal["upper left", "upper right", "lower left", "lower center", "beside"] = "beside"
    y_range: tuple[float, float] | None = None
    doubling: bool = False  # Whether the x axis counts in powers of two.


def can_draw() -> bool:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        return False
    return True


def drawn(panels: Sequence[Panel]) -> dict[str, bytes]:
    """The panels side by side, as "pdf" for LaTeX and "svg" for Markdown, whatever the user's settings."""
    from matplotlib import style
    from matplotlib.figure import Figure

    files = {}
    with style.context(["default", _SETTINGS]):
        figure = Figure(_ONE_PANEL if len(panels) == 1 else _TWO_PANELS)
        _set_margins(figure, panels[0])
        for place, panel in enumerate(panels, 1):
            _draw(panel, figure.add_subplot(1, len(panels), place))
        for suffix, metadata in _METADATA.items():
            content = io.BytesIO()
            figure.savefig(content, format=suffix, metadata=metadata)
            files[suffix] = content.getvalue()
    return files


def _set_margins(figure: Figure, panel: Panel) -> None:
    """In inches. An automatic layout would draw each figure twice more, to measure it."""
    width, height = figure.get_size_inches()
    left, bottom = 0.6, 0.45
    right = 1.35 if panel.legend == "beside" else 0.2
    top = 0.25 if panel.title else 0.08
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height, wspace=0.3)


def _draw(panel: Panel, axes: Axes) -> None:
    for index, line in enumerate(panel.lines):
        axes.plot(line.x, line.y, label=line.label, color=_COLOURS[index], linestyle=_DASHES[index])
    for points in panel.points:
        fill = "black" if points.filled else "white"
        axes.plot(points.x, points.y, "ko", label=points.label, ms=4.5, mfc=fill, clip_on=False, zorder=3)
    if panel.doubling:
        ticks = [4**power for power in range(6)]
        axes.set_xscale("log", base=2)
        axes.set_xticks(ticks, list(map(str, ticks)))
    axes.margins(x=0)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, title=panel.title, ylim=panel.y_range)
    axes.grid(visible=True, color="0.92", linewidth=0.6)
    if panel.legend == "beside":
        axes.legend(loc="center left", bbox_to_anchor=(1.04, 0.5))
    else:
        axes.legend(loc=panel.legend)

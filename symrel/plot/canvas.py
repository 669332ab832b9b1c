"""What every picture needs from Matplotlib: that it is there, axes, and names as literal text."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from symrel.errors import ModelError, SymrelError
from symrel.export.latex.names import sentence

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def require_matplotlib() -> None:
    try:
        import_module("matplotlib")
    except ImportError:
        raise SymrelError(
            "pictures need Matplotlib: install symrel with the extra [plot], or run: pip install matplotlib"
        ) from None


def chart_axes(ax: Axes | None, inches: tuple[float, float]) -> Axes:
    """The given axes, or those of a new pyplot figure of this size."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=inches, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise ModelError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    return ax


def printable(name: str) -> str:
    """Control characters have no glyph and are not allowed in SVG, so they are spelled out."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)


def literal_label(name: str) -> str:
    """A label that Matplotlib shows as it is, also in a legend or on ticks that it makes anew."""
    from matplotlib import rcParams

    text = printable(name)
    if rcParams["text.usetex"]:
        return sentence(text)
    text = text.replace("$", r"\$") if rcParams["text.parse_math"] else text
    # A legend leaves out a label that starts with an underscore.
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text

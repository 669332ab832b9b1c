"""A sketch on Matplotlib's axes. Unlike the other modules, this one imports Matplotlib at once."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch, PathPatch, Polygon, Rectangle
from matplotlib.path import Path
from matplotlib.text import Text

from symrel.plot.sketch import FONT, FONT_SIZE, LINE_SPACING, MISSING_GLYPH, NOTE_SIZE, Box, Sketch, Wire

_POINTS_PER_INCH = 72
_MARGIN = 10.0
_ARROW_LENGTH = 8.0
_MOST_ZOOM = 1.25
_MOST_PIXELS = 30e6
_INK = "#1f2933"
_TINTS = ("#ffd98e", "#a8d8f0", "#b5e3b5", "#f5b7c8", "#d3c4f3", "#f3ef9a", "#9fe0d8", "#e3c4a8")
_FILLS = {"component": "#f3f5f7", "terminal": _INK, "frame": "none"}
# Files hold no dates and no random identifiers, so that a picture is the same from run to run.
_SETTINGS = {"svg.hashsalt": "symrel", "svg.fonttype": "none", "font.sans-serif": [FONT]}
_METADATA: dict[str, dict[str, None]] = {
    ".svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    ".pdf": dict.fromkeys(["CreationDate", "Creator", "Producer"]),
    ".png": {"Software": None},
}


class _ScaledText(Text):
    """Text whose size is in the units of the data, so that it fits its box in axes of any size."""

    def __init__(self, x: float, y: float, text: str, size: float, **look: Any) -> None:
        font: dict[str, Any] = {"family": [FONT, "sans-serif"], "style": "normal", "weight": "normal"}
        super().__init__(x, y, text, size=size, parse_math=False, usetex=False, **font, **look)
        self._size = size

    def draw(self, renderer: RendererBase) -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (self._size, 0)])
        self.set_fontsize(round(abs(right - left) / np.asarray(renderer.points_to_pixels(1.0)).item(), 2))
        super().draw(renderer)


def inches(sketch: Sketch) -> tuple[float, float]:
    width, height = sketch.size()
    return (width + 2 * _MARGIN) / _POINTS_PER_INCH, (height + 2 * _MARGIN) / _POINTS_PER_INCH


def paint(sketch: Sketch, ax: Axes) -> None:
    _fit(sketch, ax)
    path = Path.make_compound_path(*(Path(wire.points) for wire in sketch.wires))
    artists: list[Any] = [PathPatch(path, fill=False, edgecolor=_INK, linewidth=1, capstyle="projecting")]
    artists += [_arrow_head(wire) for wire in sketch.wires if wire.arrow]
    for box in sketch.boxes:
        artists += [*_outline(box), *_texts(box)]
    for artist in artists:
        ax.add_artist(artist).set(clip_on=False, in_layout=False)


def _fit(sketch: Sketch, ax: Axes) -> None:
    """Centre the sketch on white, which keeps it readable on a dark page, and do not blow a small one up."""
    left, top, right, bottom = sketch.bounds()
    room = np.array(ax.bbox.size) * _POINTS_PER_INCH / ax.figure.dpi
    dx, dy = np.maximum(np.array(inches(sketch)) * _POINTS_PER_INCH, room / _MOST_ZOOM) / 2
    x, y = (left + right) / 2, (top + bottom) / 2
    ax.set(xlim=(x - dx, x + dx), ylim=(y + dy, y - dy), aspect="equal")
    ax.set_axis_off()
    ax.add_artist(Rectangle((x - dx, y - dy), 2 * dx, 2 * dy, color="white", lw=0, zorder=0, clip_on=False))


def _arrow_head(wire: Wire) -> Polygon:
    before, tip = (complex(*point) for point in wire.points[-2:])
    back = (before - tip) / abs(before - tip)
    corners = (tip, tip + back * (_ARROW_LENGTH + 3j), tip + back * (_ARROW_LENGTH - 3j))
    return Polygon([(z.real, z.imag) for z in corners], color=_INK, linewidth=0)


def _outline(box: Box) -> Iterator[Rectangle | FancyBboxPatch | Circle]:
    fill = _FILLS.get(box.kind, "white") if box.tint is None else _TINTS[box.tint % len(_TINTS)]
    look: dict[str, Any] = {"facecolor": fill, "edgecolor": _INK, "linewidth": 1, "zorder": 2}
    (x, y), _ = box.corners
    if box.kind in ("vote", "node", "terminal"):
        yield FancyBboxPatch((x, y), box.width, box.height, "round,pad=0,rounding_size=11", **look)
    elif box.kind == "contact":
        yield Circle((box.x, box.y), box.width / 2, **look)
    elif box.kind == "rate":
        yield Rectangle((x, y), box.width, box.height, facecolor=fill, linewidth=0, zorder=2)
    elif box.kind != "note":
        yield Rectangle((x, y), box.width, box.height, ls="-" if box.kind == "component" else "--", **look)
    if box.tint is not None:  # A second outline marks it in print without colour.
        look["linewidth"] = 0.5
        yield Rectangle((x + 2, y + 2), box.width - 4, box.height - 4, **look)


def _texts(box: Box) -> Iterator[Text]:
    note = box.kind == "note"
    size, x = (NOTE_SIZE, box.x - box.width / 2) if note else (FONT_SIZE, box.x)
    colour = "white" if box.kind == "terminal" else _INK
    for index, line in enumerate(box.lines):
        baseline = box.y + size * (0.33 + LINE_SPACING * (index - (len(box.lines) - 1) / 2))
        yield _ScaledText(x, baseline, line, size, color=colour, ha="left" if note else "center")


def file_content(sketch: Sketch, suffix: str) -> bytes:
    """The sketch at its natural size, whatever Matplotlib's settings are."""
    width, height = inches(sketch)
    content = io.BytesIO()
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        if suffix == ".svg":  # Its text is set by the viewer, which has other fonts to fall back on.
            warnings.filterwarnings("ignore", MISSING_GLYPH)
        figure = Figure((width, height))
        paint(sketch, figure.add_axes((0, 0, 1, 1)))
        dpi = min(200, (_MOST_PIXELS / (width * height)) ** 0.5)
        figure.savefig(content, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
    return content.getvalue()

"""A drawing as plain geometry, in points, with y growing downward."""

import textwrap
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, Self

from symrel.plot.canvas import printable

Position = tuple[float, float]
Kind = Literal["component", "vote", "node", "terminal", "other", "frame", "note", "contact", "rate"]
FONT = "DejaVu Sans"
FONT_SIZE = 10.0
NOTE_SIZE = 8.5
LINE_SPACING = 1.3
MISSING_GLYPH = r"Glyph \d+ .* missing from"
_HINTING = 1.03  # Text that is fitted to pixels can be this much wider.
_NAME_COLUMNS, _NOTE_COLUMNS = 24, 105
_SIDE_PADDING, _PADDING, _NARROWEST_BOX = 14, 9, 24


@dataclass(frozen=True)
class Box:
    """Text in an outline, centred on (x, y).

    `name` is the component that it stands for, if any. `tint` numbers those that are drawn more than once.
    """

    kind: Kind
    lines: tuple[str, ...]
    width: float
    height: float
    x: float = 0
    y: float = 0
    name: str = ""
    tint: int | None = None

    def at(self, x: float, y: float) -> Self:
        return replace(self, x=x, y=y)

    @property
    def corners(self) -> tuple[Position, Position]:
        dx, dy = self.width / 2, self.height / 2
        return (self.x - dx, self.y - dy), (self.x + dx, self.y + dy)


@dataclass(frozen=True)
class Wire:
    points: tuple[Position, ...]
    arrow: bool = False


@dataclass(frozen=True)
class Sketch:
    boxes: tuple[Box, ...] = ()
    wires: tuple[Wire, ...] = ()

    def __add__(self, other: "Sketch") -> "Sketch":
        return Sketch(self.boxes + other.boxes, self.wires + other.wires)

    def moved(self, dx: float, dy: float) -> "Sketch":
        return Sketch(
            tuple(box.at(box.x + dx, box.y + dy) for box in self.boxes),
            tuple(Wire(tuple((x + dx, y + dy) for x, y in wire.points), wire.arrow) for wire in self.wires),
        )

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        points = [point for box in self.boxes for point in box.corners]
        xs, ys = zip(*points, *(point for wire in self.wires for point in wire.points), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def size(self) -> tuple[float, float]:
        left, top, right, bottom = self.bounds()
        return right - left, bottom - top


def wires(*paths: Iterable[Position]) -> Sketch:
    return Sketch(wires=tuple(Wire(tuple(path)) for path in paths))


def labelled(text: str, kind: Kind, columns: int = _NAME_COLUMNS) -> Box:
    """A box that fits its text. A long name is wrapped and never cut, since two could then look alike."""
    lines = _wrapped(text, columns)
    width = max(text_width(line, FONT_SIZE) for line in lines) + _SIDE_PADDING
    return Box(kind, lines, max(width, _NARROWEST_BOX), len(lines) * LINE_SPACING * FONT_SIZE + _PADDING)


def on_arrow(text: str) -> Box:
    """Text with no outline, on a patch of white that is just large enough to hide the arrow below it."""
    box = labelled(text, "rate")
    return replace(
        box, width=max(text_width(x, FONT_SIZE) for x in box.lines) + 4, height=box.height - _PADDING
    )


def component(name: str) -> Box:
    return replace(labelled(name, "component"), name=name)


def with_tints(sketch: Sketch) -> Sketch:
    """The sketch with a colour for each component that it shows more than once."""
    uses = Counter(box.name for box in sketch.boxes if box.name)
    tints = {name: number for number, name in enumerate(name for name in uses if uses[name] > 1)}
    return Sketch(tuple(replace(box, tint=tints.get(box.name)) for box in sketch.boxes), sketch.wires)


def with_notes(sketch: Sketch, notes: Iterable[str]) -> Sketch:
    """The sketch with sentences in small print below it."""
    lines = tuple(line for note in notes for line in _wrapped(note, _NOTE_COLUMNS))
    if not lines:
        return sketch
    left, _, _, bottom = sketch.bounds()
    width, height = max(text_width(line, NOTE_SIZE) for line in lines), len(lines) * LINE_SPACING * NOTE_SIZE
    note = Box("note", lines, width, height).at(left + width / 2, bottom + _PADDING + height / 2)
    return sketch + Sketch((note,))


def _wrapped(text: str, columns: int) -> tuple[str, ...]:
    return tuple(textwrap.wrap(printable(text), columns)) or ("",)


@lru_cache(maxsize=4096)
def text_width(line: str, size: float) -> float:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    # The font lacks the wide scripts; a viewer of the SVG takes them from another, one em each.
    narrow = "".join(c for c in line if unicodedata.east_asian_width(c) not in "WF")
    font = FontProperties(family=FONT, size=size, style="normal", weight="normal")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH)
        width = text_to_path.get_text_width_height_descent(narrow, font, ismath=False)[0]
    return round(_HINTING * float(width) + size * (len(line) - len(narrow)), 1)

"""The picture of a system: on axes, as the content of a file, or inline in Jupyter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from symrel.errors import ModelError, SymrelError, TooLargeError
from symrel.model.system import System, as_system
from symrel.plot.blocks import count_blocks, structure_sketch
from symrel.plot.canvas import chart_axes, require_matplotlib
from symrel.plot.labels import law_text_in_unicode
from symrel.plot.sketch import Sketch, with_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BLOCKS = 200
_LONGEST_SIDE = 14_000  # A page of a PDF ends at 14,400 points.
_MOST_BLOCKS_INLINE = 100
_LONGEST_SIDE_INLINE = 1_100


def diagram(system: System, *, ax: Axes | None = None) -> Axes:
    """Draw a network as a graph, and any other system as a block diagram. Returns the axes.

    A component that appears more than once has a colour and a double outline. Past 200 blocks (in a network,
    nodes and links) this raises TooLargeError.

    Args:
        system: What to draw.
        ax: The axes to draw on; left out, those of a new figure.

    >>> ax = sr.plot.diagram(sr.parse("power & k_of_n(2, a, b, c)"))
    >>> [text.get_text() for text in ax.texts]
    ['power', 'a', 'b', 'c', '2 of 3']
    """
    sketch = _sketch(system, _MOST_BLOCKS, _LONGEST_SIDE)
    from symrel.plot.painting import inches, paint

    axes = chart_axes(ax, inches(sketch))
    paint(sketch, axes)
    return axes


def picture(system: System, suffix: str) -> bytes:
    """The diagram as the content of a ".svg", ".pdf" or ".png" file. It needs neither pyplot nor a screen.

    >>> sr.plot.picture(sr.parse("a & (b | c)"), ".pdf")[:4]
    b'%PDF'
    """
    if not isinstance(suffix, str) or suffix.lower() not in (".svg", ".pdf", ".png"):
        raise ModelError(f"a picture's file must end in .svg, .pdf or .png, not {suffix!r}")
    sketch = _sketch(system, _MOST_BLOCKS, _LONGEST_SIDE)
    from symrel.plot.painting import file_content

    return file_content(sketch, suffix.lower())


def inline_svg(system: System) -> str | None:
    """What Jupyter shows: the diagram and what was given. None without Matplotlib, or if it is too large.

    >>> "each: 0.9" in sr.plot.inline_svg(sr.parse("a | b").given(0.9))
    True
    >>> print(sr.plot.inline_svg(sr.series(*sr.units("blade", 500))))
    None
    """
    # The picture takes the place of the text, so it must say what the text says below the structure.
    _, *given = repr(as_system(system)).split("\n")
    notes = [law_text_in_unicode(line.strip(), as_system(system).names) for line in given]
    try:
        sketch = _sketch(system, _MOST_BLOCKS_INLINE, _LONGEST_SIDE_INLINE, notes)
    except SymrelError:
        return None
    from symrel.plot.painting import file_content

    text = file_content(sketch, ".svg").decode()
    return text[text.index("<svg") :]


def _sketch(system: System, most_blocks: int, longest_side: float, notes: Sequence[str] = ()) -> Sketch:
    require_matplotlib()
    structure = as_system(system).structure
    if count_blocks(structure) > most_blocks:
        raise TooLargeError(
            f"a diagram is limited to {most_blocks} blocks, or nodes and links, and a shared part counts "
            "wherever it is used; draw a part of this system instead"
        )
    drawing, key = structure_sketch(structure)
    sketch = with_notes(drawing, [*key, *notes])
    if max(sketch.size()) > longest_side:
        raise TooLargeError(
            f"a diagram is limited to {longest_side:,} points a side; shorten the names or draw a part of it"
        )
    return sketch

"""The picture of a system: on axes, as the content of a file, or inline in Jupyter."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from symrel.errors import ModelError, SymrelError, TooLargeError
from symrel.model.common_causes import CommonCauses
from symrel.model.crews import SharedRepair
from symrel.model.system import System, as_system
from symrel.plot.blocks import count_blocks, structure_sketch
from symrel.plot.canvas import chart_axes, require_matplotlib
from symrel.plot.captions import captions
from symrel.plot.labels import law_text_in_unicode
from symrel.plot.sketch import Sketch, with_notes
from symrel.plot.state_chain import chain_to_draw, own_chain
from symrel.plot.state_layout import state_sketch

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
    return _painted(_sketch(system, _MOST_BLOCKS, _LONGEST_SIDE), ax)


def states(system: System, *, to_first_failure: bool = False, ax: Axes | None = None) -> Axes:
    """Draw the states of a Markov chain, with the rates between them. Returns the axes.

    Past 24 states or 80 arrows this raises TooLargeError.

    Args:
        system: What `markov` gave, or a small system with exponential or Erlang laws.
        to_first_failure: Whether to stop at the system's first failure, as the reliability and the MTTF do.
        ax: The axes to draw on; left out, those of a new figure.

    >>> spares = sr.standby("main", "spare").given(sr.Exponential(rate="lambda"))
    >>> [text.get_text() for text in sr.plot.states(spares, to_first_failure=True).texts][:6]
    ['all working', 'main failed', 'failed', 'start', 'λ', 'λ']
    """
    return _painted(_state_sketch(system, to_first_failure, _LONGEST_SIDE), ax)


def _painted(sketch: Sketch, ax: Axes | None) -> Axes:
    from symrel.plot.painting import inches, paint

    axes = chart_axes(ax, inches(sketch))
    paint(sketch, axes)
    return axes


def picture(system: System, suffix: str, *, states: bool = False, to_first_failure: bool = False) -> bytes:
    """The diagram as the content of a ".svg", ".pdf" or ".png" file. It needs neither pyplot nor a screen.

    Args:
        system: What to draw.
        suffix: The kind of file.
        states: Whether to draw the state diagram.
        to_first_failure: Whether that stops at the system's first failure.

    >>> sr.plot.picture(sr.parse("a & (b | c)"), ".pdf")[:4]
    b'%PDF'
    """
    if not isinstance(suffix, str) or suffix.lower() not in (".svg", ".pdf", ".png"):
        raise ModelError(f"a picture's file must end in .svg, .pdf or .png, not {suffix!r}")
    if states:
        sketch = _state_sketch(system, to_first_failure, _LONGEST_SIDE)
    elif to_first_failure:
        raise ModelError("only a state diagram stops at the first failure; add states=True (--states)")
    else:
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
    subject = as_system(system)
    try:
        sketch = _inline_sketch(subject)
    except SymrelError:
        return None
    from symrel.plot.painting import file_content

    text = file_content(sketch, ".svg").decode()
    return text[text.index("<svg") :]


def _inline_sketch(system: System) -> Sketch:
    if own_chain(system):
        with suppress(TooLargeError):
            return _state_sketch(system, False, _LONGEST_SIDE_INLINE)
    # The picture takes the place of the text, so it must say what the text says below the structure. Crews
    # and common causes have their captions already.
    _, *given = repr(system.without(SharedRepair).without(CommonCauses)).split("\n")
    notes = [law_text_in_unicode(line.strip(), system.names) for line in given]
    return _sketch(system, _MOST_BLOCKS_INLINE, _LONGEST_SIDE_INLINE, notes)


def _state_sketch(system: System, to_first_failure: bool, longest_side: float) -> Sketch:
    require_matplotlib()
    drawing = state_sketch(chain_to_draw(as_system(system), to_first_failure), system.notation.decimal)
    if own_chain(system):
        key = [f"The states of {system.components[0]}. Dark ones are down."]
    else:
        key = ["Dark states are down. States that behave alike are merged, and named after one of them."]
    return _within(with_notes(drawing, [*key, *captions(system)]), longest_side)


def _sketch(system: System, most_blocks: int, longest_side: float, notes: Sequence[str] = ()) -> Sketch:
    require_matplotlib()
    structure = as_system(system).structure
    if count_blocks(structure) > most_blocks:
        raise TooLargeError(
            f"a diagram is limited to {most_blocks} blocks, or nodes and links, and a shared part counts "
            "wherever it is used; draw a part of this system instead"
        )
    drawing, key = structure_sketch(structure, system.notation.decimal)
    return _within(with_notes(drawing, [*key, *notes, *captions(system)]), longest_side)


def _within(sketch: Sketch, longest_side: float) -> Sketch:
    if max(sketch.size()) > longest_side:
        raise TooLargeError(
            f"a diagram is limited to {longest_side:,} points a side; shorten the names or draw a part of it"
        )
    return sketch

"""`load`: chooses the reader for a file."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from symrel.errors import ModelError, ParseError, listing
from symrel.formats.edge_list import read_edge_list
from symrel.formats.galileo import read_galileo
from symrel.formats.gml import read_gml
from symrel.formats.graphml import read_graphml
from symrel.formats.native import read_native
from symrel.formats.openpsa import read_openpsa
from symrel.formats.source import FilePath, as_path, read_source
from symrel.model.networks import Failing
from symrel.model.system import System


class Format(NamedTuple):
    """A file format.

    Attributes:
        read: Makes a System of a `Source`. It gets those of `options` that the user gave, as keywords.
        holds: What such a file holds, for messages.
        options: The options of `load` that apply to it.
    """

    read: Callable[..., System]
    holds: str
    options: tuple[str, ...]


_NETWORK_OPTIONS = ("terminals", "failing", "directed")
_FORMATS = {
    ".toml": Format(read_native, "a symrel model", _NETWORK_OPTIONS),
    **dict.fromkeys((".xml", ".opsa"), Format(read_openpsa, "a fault tree", ("top",))),
    ".graphml": Format(read_graphml, "a network", _NETWORK_OPTIONS),
    ".dft": Format(read_galileo, "a fault tree", ("top",)),
    ".gml": Format(read_gml, "a network", _NETWORK_OPTIONS),
    **dict.fromkeys((".csv", ".tsv"), Format(read_edge_list, "a network", _NETWORK_OPTIONS)),
}
SUFFIXES = tuple(_FORMATS)
_XML_ROOT = re.compile(r"<(?:[\w.-]+:)?(opsa-mef|graphml)\b")


def load(
    *paths: FilePath | Sequence[FilePath],
    top: str | None = None,
    terminals: Iterable[Hashable] | Literal["all"] | None = None,
    failing: Failing | None = None,
    directed: bool | None = None,
    encoding: str | None = None,
) -> System:
    """The system in a file: a TOML model, an Open-PSA or Galileo tree, or a GraphML, GML or CSV network.

    Args:
        paths: The file, whose suffix tells the format. Several files make one Open-PSA model.
        top: The top event of a fault tree, if it has several.
        terminals: The nodes of a network that must stay connected: two or more, or "all".
        failing: What fails in a network, as in `network`.
        directed: True follows every direction in the file, and False none. Left out, only a direction
            that is written on a link is followed, and not one that is declared for the whole graph.
        encoding: For a file whose own bytes do not tell.

    >>> sr.load("examples/tank.xml").components
    ('relief_valve', 'controller', 'sensor_1', 'sensor_2', 'sensor_3', 'operator')
    >>> float(sr.reliability(sr.load("examples/bridge.csv", terminals=["s", "t"])))
    0.97848
    """
    files = _files(paths)
    kind = _format(files[0])
    if len(files) > 1 and any(_format(file).read not in (read_openpsa, read_graphml) for file in files):
        raise ModelError("several files make one model only in Open-PSA XML; load the others one at a time")
    if not isinstance(directed, bool | None):
        raise ModelError(f"directed must be True or False, not {directed!r}")
    sources = [read_source(file, encoding) for file in files]
    if len(files) > 1:
        kind = _FORMATS[".opsa"]
    elif kind.read is read_openpsa and (root := _XML_ROOT.search(sources[0].text)) and root[1] == "graphml":
        kind = _FORMATS[".graphml"]
    given = {"top": top, "terminals": terminals, "failing": failing, "directed": directed}
    options = {name: value for name, value in given.items() if value is not None}
    for name in options:
        if name not in kind.options:
            raise sources[0].error(f"the option {name} does not apply to {kind.holds}")
    system = kind.read(*sources, **options)
    notes = [note for source in sources for note in source.notes()]
    return replace(system, notes=(*notes, *system.notes))


def _files(paths: Sequence[object]) -> list[Path]:
    """The paths, whether they were given one by one or as one list."""
    if len(paths) == 1 and isinstance(paths[0], Iterable) and not isinstance(paths[0], str | bytes):
        paths = list(paths[0])
    if not paths:
        raise ModelError("load needs the path of a file")
    return [as_path(path) for path in paths]


def _format(file: Path) -> Format:
    if file.suffix.lower() not in _FORMATS:
        message = f"the suffix must tell the format: one of {listing(SUFFIXES, len(SUFFIXES))}"
        raise ParseError(message, str(file))
    return _FORMATS[file.suffix.lower()]

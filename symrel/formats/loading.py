"""`load`: chooses the reader for a file."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from symrel.errors import ModelError, ParseError, listing
from symrel.formats.edge_list import read_edge_list
from symrel.formats.galileo import read_galileo
from symrel.formats.gml import read_gml
from symrel.formats.graphml import read_graphml
from symrel.formats.graphs import network_system
from symrel.formats.native import read_native
from symrel.formats.openpsa import read_openpsa
from symrel.formats.source import FilePath, Source, as_path, read_source
from symrel.formats.xml_tree import read_xml
from symrel.model.networks import Failing
from symrel.model.system import System

_FORMATS = {
    ".toml": "native",
    ".xml": "xml",
    ".opsa": "xml",
    ".graphml": "xml",
    ".dft": "galileo",
    ".gml": "gml",
    ".csv": "edges",
    ".tsv": "edges",
}
SUFFIXES = tuple(_FORMATS)
_NETWORK_OPTIONS = ("terminals", "failing", "directed")


def load(
    *paths: FilePath | Sequence[FilePath],
    top: str | None = None,
    terminals: Iterable[Hashable] | Literal["all"] | None = None,
    failing: Failing | None = None,
    directed: bool | None = None,
    encoding: str | None = None,
) -> System:
    """The system in a file: a TOML model, an Open-PSA or Galileo tree, or a GraphML, GML or CSV network.

    Several paths make one Open-PSA model. `top` chooses a fault tree's top event. A network needs
    `terminals` (two or more nodes, or "all"), and takes `failing` as in `network`; its links are two-way
    unless `directed` is true. `encoding` is for a file whose own bytes do not tell.

    >>> sr.load("examples/tank.xml").components
    ('relief_valve', 'controller', 'sensor_1', 'sensor_2', 'sensor_3', 'operator')
    >>> float(sr.reliability(sr.load("examples/bridge.csv", terminals=["s", "t"])))
    0.97848
    """
    files = _files(paths)
    kinds = [_format(file) for file in files]
    if len(files) > 1 and set(kinds) != {"xml"}:
        raise ModelError("several files make one model only in Open-PSA XML; load the others one at a time")
    if not isinstance(directed, bool | None):
        raise ModelError(f"directed must be True or False, not {directed!r}")
    given = {"top": top, "terminals": terminals, "failing": failing, "directed": directed}
    options = {name: value for name, value in given.items() if value is not None}
    sources = [read_source(file, encoding) for file in files]
    return _read_xml(sources, options) if kinds[0] == "xml" else _read(kinds[0], sources[0], options)


def _files(paths: Sequence[object]) -> list[Path]:
    if len(paths) == 1 and isinstance(paths[0], Iterable) and not isinstance(paths[0], str | bytes):
        paths = list(paths[0])
    if not paths:
        raise ModelError("load needs the path of a file")
    return [as_path(path) for path in paths]


def _format(file: Path) -> str:
    if file.suffix.lower() not in _FORMATS:
        message = f"the suffix must tell the format: one of {listing(SUFFIXES, len(SUFFIXES))}"
        raise ParseError(message, str(file))
    return _FORMATS[file.suffix.lower()]


def _read_xml(sources: list[Source], options: Mapping[str, Any]) -> System:
    roots = [read_xml(source) for source in sources]
    if len(roots) == 1 and (roots[0].tag == "graphml" or sources[0].name.lower().endswith(".graphml")):
        _allow(options, _NETWORK_OPTIONS, sources[0], "a network")
        return network_system(read_graphml(roots[0]), **options)
    _allow(options, ("top",), sources[0], "a fault tree")
    return read_openpsa(roots, options.get("top"))


def _read(kind: str, source: Source, options: Mapping[str, Any]) -> System:
    if kind == "galileo":
        _allow(options, ("top",), source, "a fault tree")
        return read_galileo(source, options.get("top"))
    _allow(options, _NETWORK_OPTIONS, source, "a symrel model" if kind == "native" else "a network")
    if kind == "native":
        return read_native(source, options)
    return network_system((read_gml if kind == "gml" else read_edge_list)(source), **options)


def _allow(options: Iterable[str], allowed: Sequence[str], source: Source, what: str) -> None:
    for name in options:
        if name not in allowed:
            raise source.error(f"the option {name} does not apply to {what}")

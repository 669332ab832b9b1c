"""Networks as CSV, with one link in each row."""

import re
from typing import Any

from symrel.errors import ModelError
from symrel.formats.graphs import FileLink, FileNode, GraphFile, network_system
from symrel.formats.law_columns import LawColumns
from symrel.formats.sheet import Row, Sheet, checked_sheet, find_sheet, heading, rows_of, separators
from symrel.formats.source import Source
from symrel.model.system import System

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("source", "destination"),
    ("source node", "target node"),
    ("from node", "to node"),
    ("node1", "node2"),
    ("node 1", "node 2"),
    ("node a", "node b"),
    ("src", "dst"),
    ("start", "end"),
    ("u", "v"),
)
_NAMES = ("name", "link", "edge", "component", "link name")
_DIRECTIONS = {"directed": True, "undirected": False}
_FLAGS = _DIRECTIONS | dict.fromkeys(("1", "true", "yes"), True) | dict.fromkeys(("0", "false", "no"), False)
_HEADER_ADVICE = "begin an edge list with a header such as source,target,reliability"


def read_edge_list(source: Source, **options: Any) -> System:
    """The network of a CSV file. `options` are those of `network_system`."""
    sheet = find_sheet(source, lambda headings: _end_headings(headings) is not None) or _headless(source)
    pair = _end_headings(set(map(heading, sheet.header.cells)))
    assert pair is not None
    start, end = (sheet.column([word], "nodes") for word in pair)
    assert start is not None and end is not None
    names = sheet.column(_NAMES, "link names", otherwise=["id"])
    flags, kinds = sheet.column(("directed", "direction"), "directions"), sheet.column(["type"], "types")
    graph = GraphFile(source, links_state_direction=flags is not None)
    columns = LawColumns(sheet, taken=(start, end, names, flags))
    columns.check_titles()
    _drop_stray_decimals(sheet, start, end)
    for row in sheet.rows:
        if not (row[start] and row[end]):
            raise source.error("a link needs a node at each end", row.line)
        with source.at(row.line, f"the link from {row[start]!r} to {row[end]!r}"):
            law, directed = columns.law(row), _direction(row, flags, kinds)
        name = "" if names is None else row[names]
        graph.links.append(FileLink(row.line, row[start], row[end], directed, name, law))
        for node in (row[start], row[end]):
            graph.nodes.setdefault(node, FileNode(row.line))
    if pair == ("u", "v") and graph.nodes.keys() & {sheet.header[start], sheet.header[end]}:
        raise source.error(f"this row may be a header or a link; {_HEADER_ADVICE}", sheet.header.line)
    _note_lookalikes(graph)
    return network_system(graph, **options)


def _end_headings(headings: set[str]) -> tuple[str, str] | None:
    """The headings of the two ends of a link, if they are among these."""
    return next((pair for pair in _ENDS if headings >= set(pair)), None)


def _drop_stray_decimals(sheet: Sheet, start: int, end: int) -> None:
    """Pandas may write node 1 as 1.0 all down one column and as 1 in the other. They are the same node."""
    decimal = [i for i in (start, end) if all(re.fullmatch(r"[0-9]+\.0", row[i]) for row in sheet.rows)]
    if len(decimal) == 1 and not any("." in row[start] and "." in row[end] for row in sheet.rows):
        for row in sheet.rows:
            row.cells[decimal[0]] = row[decimal[0]].removesuffix(".0")


def _direction(row: Row, flags: int | None, kinds: int | None) -> bool | None:
    """What the column of flags says, or else Gephi's column Type, which may hold other words too."""
    if flags is None or not row[flags]:
        return None if kinds is None else _DIRECTIONS.get(row[kinds].casefold())
    if row[flags].casefold() not in _FLAGS:
        raise ModelError(f"the direction must be directed or undirected, not {row[flags]!r}")
    return _FLAGS[row[flags].casefold()]


def _headless(source: Source) -> Sheet:
    """Bare pairs. The first is a link, not an unknown header, if it has a number or a node of the others."""
    for separator in separators(source):
        rows = list(rows_of(source, separator))
        if rows and all(len(row.cells) == 2 and all(row.cells) for row in rows):
            later = {cell for row in rows[1:] for cell in row.cells}
            if any(cell in later or cell.isdigit() for cell in rows[0].cells):
                return checked_sheet(source, separator, Row(rows[0].line, ["source", "target"]), rows)
    raise source.error(f"found no header; {_HEADER_ADVICE} (a table of component data goes with --given)", 1)


def _note_lookalikes(graph: GraphFile) -> None:
    """A list defines its nodes by using them, so a slip of the keyboard makes a new one."""
    spellings: dict[str, list[str]] = {}
    for node in graph.nodes:
        spellings.setdefault(re.sub(r"^0+(?=[0-9])|[.,]0+$| ", "", node.casefold()), []).append(node)
    for nodes in spellings.values():
        if len(nodes) > 1:
            graph.source.note("these are different nodes", " and ".join(map(repr, nodes)))

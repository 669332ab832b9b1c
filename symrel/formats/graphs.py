"""From the nodes and links of a graph file, in whichever format, to a network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from symrel.errors import ModelError, listing, unknown
from symrel.formats.law_columns import law_from_attributes
from symrel.formats.source import Source
from symrel.laws.law import Law
from symrel.model.networks import GivenLink, build_network
from symrel.model.system import System


@dataclass(frozen=True)
class Vertex:
    line: int
    label: str = ""
    law: Law | None = None


@dataclass(frozen=True)
class Edge:
    line: int
    start: str
    end: str
    directed: bool | None  # None where the file does not say
    name: str = ""
    law: Law | None = None


@dataclass
class Graph:
    source: Source
    vertices: dict[str, Vertex] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ids_are_serial: bool = False  # so a terminal that is one node's id and another's label means the label
    links_state_direction: bool = False  # as opposed to a declaration for the whole graph

    def add_vertex(self, line: int, key: str, attributes: Mapping[str, str]) -> None:
        if key in self.vertices:
            raise self.source.error(
                f"node {key!r} is defined twice; see line {self.vertices[key].line}", line
            )
        with self.source.at(line, f"node {key!r}"):
            label = attributes.get("label") or attributes.get("name", "")
            self.vertices[key] = Vertex(line, label, law_from_attributes(attributes))

    def add_edge(
        self, line: int, start: str, end: str, directed: bool, attributes: Mapping[str, str]
    ) -> None:
        with self.source.at(line, f"the link from {start!r} to {end!r}"):
            law = law_from_attributes(attributes)
        self.edges.append(Edge(line, start, end, directed, attributes.get("name", ""), law))


def network_system(graph: Graph, terminals: Any = None, failing: Any = None, directed: Any = None) -> System:
    _check_links(graph)
    names = _node_names(graph)
    one_way = _one_way_links(graph, directed)
    notes = list(graph.notes)
    if not any(one_way):
        notes += _two_way_notes(graph, names, directed)
    with graph.source.at():
        if terminals is None:
            raise ModelError(
                "a network needs terminals: pass terminals= (--terminals on the command line) with two or "
                f'more nodes, or "all"; its nodes are {listing(names.values())}'
            )
        if failing is None and any(vertex.law for vertex in graph.vertices.values()):
            raise ModelError(
                'the nodes have reliabilities; say what fails with failing="both", "nodes" or "links"'
            )
        if isinstance(terminals, Iterable) and not isinstance(terminals, str):
            terminals = [names[_terminal(graph, names, str(node), notes)] for node in terminals]
        directed = any(one_way)
        links = [
            GivenLink(names[edge.start], names[edge.end], edge.name or None, two_way=directed and not arrow)
            for edge, arrow in zip(graph.edges, one_way, strict=True)
        ]
        failing = "links" if failing is None else failing
        system = build_network(list(names.values()), links, terminals, failing, directed)
        return _with_laws(system, graph, notes)


def _check_links(graph: Graph) -> None:
    lines: dict[str, Edge] = {}
    for edge in graph.edges:
        for end in (edge.start, edge.end):
            if end not in graph.vertices:
                raise graph.source.error(unknown("node", end, graph.vertices), edge.line)
        if edge.name and (first := lines.setdefault(edge.name, edge)) is not edge:
            raise graph.source.error(f"the link on line {first.line} is also called {edge.name!r}", edge.line)


def _node_names(graph: Graph) -> dict[str, str]:
    """Each node's label, with its id where the label repeats; the ids alone if even that is not unique."""
    wanted = {key: vertex.label or key for key, vertex in graph.vertices.items()}
    counts = Counter(wanted.values())
    names = {
        key: name if counts[name] == 1 or name == key else f"{name}_{key}" for key, name in wanted.items()
    }
    return names if len(set(names.values())) == len(names) else {key: key for key in names}


def _terminal(graph: Graph, names: Mapping[str, str], word: str, notes: list[str]) -> str:
    """The id of the node that a word means."""
    by_id = [key for key in names if word in (key, f"id:{key}")]
    by_label = [key for key, v in graph.vertices.items() if v.label and word in (v.label, f"label:{v.label}")]
    found = list(dict.fromkeys(by_label + by_id)) or [key for key in names if names[key] == word]
    if not found:
        raise ModelError(unknown("terminal", word, dict.fromkeys([*names.values(), *names])))
    if len(found) > 1 and graph.ids_are_serial and len(by_label) == 1:
        notes.append(
            f"terminal {word} is the node with that label; for the one with that id, write id:{word}"
        )
    elif len(found) > 1:
        raise ModelError(
            f"the terminal {word!r} fits several nodes; write one of {listing(f'id:{k}' for k in found)}"
        )
    return found[0]


def _one_way_links(graph: Graph, directed: bool | None) -> list[bool]:
    """For each link, whether it is one-way. `directed` is the option of `load`.

    Many files declare a direction for the whole graph that they do not mean, so that one counts only on
    request. A direction on a single link is meant, and so are those of a file with links of both kinds.
    """
    stated = [edge.directed for edge in graph.edges]
    if directed:
        if set(stated) == {False}:
            message = "directed=True, but the file says that its links have no direction"
            raise graph.source.error(message, graph.edges[0].line)
        return [direction is not False for direction in stated]
    meant = directed is None and (graph.links_state_direction or False in stated)
    return [meant and direction is True for direction in stated]


def _two_way_notes(graph: Graph, names: Mapping[str, str], directed: bool | None) -> list[str]:
    notes = []
    if directed is None:
        _refuse_mirrored(graph)
        if any(edge.directed for edge in graph.edges):
            notes.append("the file declares directed links, but without directed=True they are two-way")
    unclear = [edge for edge in graph.edges if edge.directed or not edge.name]
    pairs = Counter(tuple(sorted((names[edge.start], names[edge.end]))) for edge in unclear)
    if repeated := [f"{start} - {end}" for (start, end), count in pairs.items() if count > 1]:
        notes.append(
            f"links that are listed more than once are separate and parallel: {listing(repeated, 4)}"
        )
    return notes


def _refuse_mirrored(graph: Graph) -> None:
    """A file that lists its links both ways round may mean each pair as one link, not as a redundant two.

    The odd reversed link is a parallel one, as in the Topology Zoo.
    """
    arcs = {
        (edge.start, edge.end): edge
        for edge in graph.edges
        if edge.start != edge.end and (edge.directed or (edge.directed is None and not edge.name))
    }
    mirrored = [edge for (start, end), edge in arcs.items() if (end, start) in arcs]
    if mirrored and 2 * len(mirrored) >= len(arcs):
        edge = mirrored[0]
        raise graph.source.error(
            f"the link from {edge.start!r} to {edge.end!r} is listed in reverse on line "
            f"{arcs[edge.end, edge.start].line}; list each link once, or pass directed=True for one-way "
            "links, or directed=False for two parallel ones",
            edge.line,
        )


def _with_laws(system: System, graph: Graph, notes: list[str]) -> System:
    built: Any = system.structure
    owners = [(link.component, edge.law) for link, edge in zip(built.links, graph.edges, strict=True)]
    if any(law and name is None for name, law in owners):
        notes.append("the links do not fail, so their reliabilities in the file are not used")
    perfect = []
    for index, vertex in enumerate(graph.vertices.values()):
        if index in built.failing_nodes:
            owners.append((built.labels[index], vertex.law))
        elif vertex.law:
            perfect.append(built.labels[index])
    if perfect:
        notes.append(f"these nodes do not fail, so their reliabilities are not used: {listing(perfect, 4)}")
    return replace(
        system.given({name: law for name, law in owners if name and law}), notes=(*notes, *system.notes)
    )

"""From the nodes and links of a graph file, in whichever format, to a network."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import cast

from symrel.errors import listing, unknown
from symrel.formats.law_columns import LawColumns
from symrel.formats.law_words import (
    EVERYDAY_HEADINGS,
    LAW_HEADINGS,
    LETTERS,
    WHOLE_LAW,
    is_law_name,
    may_name_laws,
)
from symrel.formats.numerals import is_number
from symrel.formats.sheet import Row, Sheet, heading
from symrel.formats.source import Source
from symrel.formats.unread_columns import NOT_READ, PROBABILITY_HEADINGS, is_unsupported
from symrel.formats.xml_tree import Element
from symrel.laws.law import Law
from symrel.model.networks import Failing, GivenLink, build_network
from symrel.model.structure import Network
from symrel.model.system import System

_STRUCTURAL = ("id", "key", "source", "target", "directed", "name", "label", "isgroup")
_BARE_PARAMETERS = frozenset(word for word in LAW_HEADINGS if " " not in word and word not in WHOLE_LAW)


@dataclass(frozen=True)
class FileNode:
    """A node as a file gives it."""

    line: int
    label: str = ""
    law: Law | None = None


@dataclass(frozen=True)
class FileLink:
    """A link as a file gives it. Its ends are the ids of nodes."""

    line: int
    start: str
    end: str
    directed: bool | None  # It is None where the file does not say.
    name: str = ""
    law: Law | None = None


@dataclass
class GraphFile:
    """What a reader has found in a graph file.

    Attributes:
        nodes: The nodes by their ids.
        ids_are_serial: Whether the ids are mere numbering. A terminal that is the id of one node and the
            label of another then means the label.
        links_state_direction: Whether a direction is written on a link, not just for the whole graph.
    """

    source: Source
    nodes: dict[str, FileNode] = field(default_factory=dict)
    links: list[FileLink] = field(default_factory=list)
    ids_are_serial: bool = False
    links_state_direction: bool = False
    _laws: dict[tuple[object, ...], Law | None] = field(default_factory=dict)

    def add_node(self, element: Element, data: Mapping[str, str]) -> None:
        """Take in a node of GraphML or GML. `data` holds its attributes."""
        key = element.need("id")
        if key in self.nodes:
            raise element.error(f"node {key!r} is defined twice; see line {self.nodes[key].line}")
        with self.source.at(element.line, f"node {key!r}"):
            law = self._law(element, data)
        self.nodes[key] = FileNode(element.line, data.get("label") or data.get("name", ""), law)

    def add_link(self, element: Element, data: Mapping[str, str], graph_is_directed: bool) -> None:
        """Take in a link of GraphML or GML. `data` holds its attributes."""
        start, end = element.need("source"), element.need("target")
        with self.source.at(element.line, f"the link from {start!r} to {end!r}"):
            law = self._law(element, data)
        directed = element.flag("directed", default=graph_is_directed)
        self.links_state_direction |= "directed" in element.attributes
        self.links.append(FileLink(element.line, start, end, directed, data.get("name", ""), law))

    def _law(self, element: Element, attributes: Mapping[str, str]) -> Law | None:
        """Most nodes and links of a large file have the same data as another, which is read only once."""
        data = {name: text for name, text in attributes.items() if text and name not in _STRUCTURAL}
        key = (element.tag, *data.items())
        if key not in self._laws:
            self._laws[key] = _law_of_attributes(element, data)
        return self._laws[key]


def network_system(
    graph: GraphFile, terminals: object = None, failing: Failing | None = None, directed: bool | None = None
) -> System:
    """The network of a graph file, with the laws that the file gives. The options are those of `load`."""
    _check_links(graph)
    names = _node_names(graph)
    one_way = _one_way_links(graph, directed)
    if not any(one_way):
        _check_two_way(graph, names, directed)
    if terminals is None:
        raise graph.source.error(
            "a network needs terminals: pass terminals= (--terminals on the command line) with two or "
            f'more nodes, or "all"; its nodes are {listing(names.values())}'
        )
    if failing is None and any(node.law for node in graph.nodes.values()):
        message = 'the nodes have reliabilities; say what fails with failing="both", "nodes" or "links"'
        raise graph.source.error(message)
    if isinstance(terminals, Iterable) and not isinstance(terminals, str):
        terminals = [names[_terminal(graph, names, str(node))] for node in terminals]
    directed = any(one_way)
    links = [
        GivenLink(names[link.start], names[link.end], link.name or None, two_way=directed and not arrow)
        for link, arrow in zip(graph.links, one_way, strict=True)
    ]
    with graph.source.at():
        system = build_network(list(names.values()), links, terminals, failing or "links", directed)
        return _with_laws(system, graph)


def _check_links(graph: GraphFile) -> None:
    by_name: dict[str, FileLink] = {}
    for link in graph.links:
        for end in (link.start, link.end):
            if end not in graph.nodes:
                raise graph.source.error(unknown("node", end, graph.nodes), link.line)
        if link.name and (first := by_name.setdefault(link.name, link)) is not link:
            raise graph.source.error(f"the link on line {first.line} is also called {link.name!r}", link.line)


def _node_names(graph: GraphFile) -> dict[str, str]:
    """Each node's label, with its id where the label repeats; the ids alone if even that is not unique."""
    names = {key: node.label or key for key, node in graph.nodes.items()}
    counts = Counter(names.values())
    names |= {key: f"{name}_{key}" for key, name in names.items() if counts[name] > 1 and name != key}
    return names if len(set(names.values())) == len(names) else {key: key for key in names}


def _terminal(graph: GraphFile, names: Mapping[str, str], word: str) -> str:
    """The id of the node that a word means."""
    by_id = [key for key in names if word in (key, f"id:{key}")]
    by_label = [key for key, v in graph.nodes.items() if v.label and word in (v.label, f"label:{v.label}")]
    found = list(dict.fromkeys(by_label + by_id)) or [key for key in names if names[key] == word]
    if not found:
        raise graph.source.error(unknown("terminal", word, dict.fromkeys([*names.values(), *names])))
    if len(found) > 1 and graph.ids_are_serial and len(by_label) == 1:
        note = f"terminal {word} is the node with that label; for the one with that id, write id:{word}"
        graph.source.note(note)
    elif len(found) > 1:
        choices = listing(f"id:{key}" for key in found)
        raise graph.source.error(f"the terminal {word!r} fits several nodes; write one of {choices}")
    return found[0]


def _one_way_links(graph: GraphFile, directed: bool | None) -> list[bool]:
    """For each link, whether it is one-way. `directed` is the option of `load`.

    Many files declare a direction for the whole graph that they do not mean, so that one counts only on
    request. A direction on a single link is meant, and so are those of a file with links of both kinds.
    """
    stated = [link.directed for link in graph.links]
    if directed:
        if set(stated) == {False}:
            message = "directed=True, but the file says that its links have no direction"
            raise graph.source.error(message, graph.links[0].line)
        return [direction is not False for direction in stated]
    meant = directed is None and (graph.links_state_direction or False in stated)
    return [meant and direction is True for direction in stated]


def _check_two_way(graph: GraphFile, names: Mapping[str, str], directed: bool | None) -> None:
    """Say where a network that is read as two-way may have been meant otherwise."""
    if directed is None:
        _refuse_mirrored(graph)
        if any(link.directed for link in graph.links):
            graph.source.note("the file declares directed links, but without directed=True they are two-way")
    unclear = [link for link in graph.links if link.directed or not link.name]
    pairs = Counter(tuple(sorted((names[link.start], names[link.end]))) for link in unclear)
    if repeated := [f"{start} - {end}" for (start, end), count in pairs.items() if count > 1]:
        graph.source.note("links that are listed more than once are separate and parallel", *repeated)


def _refuse_mirrored(graph: GraphFile) -> None:
    """A file that lists its links both ways round may mean each pair as one link, not as a redundant two.

    The odd reversed link is a parallel one, as in the Topology Zoo.
    """
    arcs = {
        (link.start, link.end): link
        for link in graph.links
        if link.start != link.end and (link.directed or (link.directed is None and not link.name))
    }
    mirrored = [link for (start, end), link in arcs.items() if (end, start) in arcs]
    if mirrored and 2 * len(mirrored) >= len(arcs):
        link = mirrored[0]
        raise graph.source.error(
            f"the link from {link.start!r} to {link.end!r} is listed in reverse on line "
            f"{arcs[link.end, link.start].line}; list each link once, or pass directed=True for one-way "
            "links, or directed=False for two parallel ones",
            link.line,
        )


def _with_laws(system: System, graph: GraphFile) -> System:
    """The system with the laws of what fails in it, and with a note on the laws of what does not."""
    network = cast(Network, system.structure)
    laws: dict[str, Law] = {}
    for built, link in zip(network.links, graph.links, strict=True):
        if link.law and built.component:
            laws[built.component] = link.law
        elif link.law:
            graph.source.note("the links do not fail, so their reliabilities in the file are not used")
    for index, node in enumerate(graph.nodes.values()):
        if node.law and index in network.failing_nodes:
            laws[network.labels[index]] = node.law
        elif node.law:
            note = "these nodes do not fail, so their reliabilities are not used"
            graph.source.note(note, network.labels[index])
    return system.given(laws)


def add_attribute(attributes: dict[str, str], name: str, text: str, place: Element) -> None:
    """Names count without their case. Only an attribute that has no bearing on the network may repeat."""
    key, word = name.casefold(), heading(name)
    if key in attributes and (
        key in _STRUCTURAL or word in LAW_HEADINGS or may_name_laws(key) or is_unsupported(word)
    ):
        raise place.error(f"the attribute {name!r} is given twice; upper and lower case count as the same")
    attributes[key] = text


def _law_of_attributes(element: Element, data: Mapping[str, str]) -> Law | None:
    """The law of a node or a link, if it has one. Its attributes are read as a table with one row.

    Graph editors use words such as r, shape and rate for colours, shapes and bit rates. So the letters never
    count, and a parameter of one word counts only beside the name of a law.
    """
    ignored = set(LETTERS)
    names_a_law = any(may_name_laws(name) and is_law_name(text) for name, text in data.items())
    if not names_a_law:
        ignored |= _BARE_PARAMETERS
    if "(" not in data.get("distribution", ""):  # Here it holds law text or a law's name, never a number.
        ignored.add("distribution")
    telling = (LAW_HEADINGS - ignored).union(PROBABILITY_HEADINGS, EVERYDAY_HEADINGS if names_a_law else ())
    if telling.isdisjoint(map(heading, data)):
        # The numbers of a node without a law are mostly its coordinates, and not worth a note.
        for name, text in data.items():
            if is_number(text) and (element.tag == "edge" or heading(name) in _BARE_PARAMETERS):
                element.source.note(NOT_READ, repr(name))
        return None
    row = Row(element.line, list(data.values()))
    sheet = Sheet(element.source, "", Row(element.line, list(data)), [row])
    return LawColumns(sheet, ignored=ignored).law(row)

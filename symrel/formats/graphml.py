"""Networks in GraphML."""

from typing import Any

from symrel.errors import unknown
from symrel.formats.graphs import GraphFile, add_attribute, network_system
from symrel.formats.source import Source
from symrel.formats.xml_tree import Element, read_xml
from symrel.model.system import System

_UNSUPPORTED = {"hyperedge": "hyperedges", "locator": "graphs in other files", "graph": "nested graphs"}
_PARTS = ("node", "edge", "data", "desc")


def read_graphml(source: Source, **options: Any) -> System:
    """The network of a GraphML file. `options` are those of `network_system`."""
    root = read_xml(source)
    if root.tag != "graphml":
        raise root.error(f"expected <graphml>, not <{root.tag}>")
    bodies = root.all("graph")
    if len(bodies) != 1:
        raise (bodies[1] if bodies else root).error(f"the file must hold one <graph>, not {len(bodies)}")
    default = bodies[0].attributes.get("edgedefault", "undirected").strip()
    if default not in ("directed", "undirected"):
        raise bodies[0].error(unknown("edgedefault", default, ("directed", "undirected")))
    keys = _keys(root)
    graph = GraphFile(source)
    for element in bodies[0].children:
        _refuse_unsupported(element)
        if element.tag == "node":
            graph.add_node(element, _attributes(element, keys))
        elif element.tag == "edge":
            graph.add_link(element, _attributes(element, keys), default == "directed")
    return network_system(graph, **options)


def _refuse_unsupported(element: Element) -> None:
    for part in (element, *element.children):
        if part.tag in _UNSUPPORTED:
            raise part.error(f"<{part.tag}>: {_UNSUPPORTED[part.tag]} are not supported")
    if element.tag not in _PARTS:
        raise element.error(unknown("element", element.tag, _PARTS))


def _keys(root: Element) -> dict[str, Element]:
    """The keys by their ids. One may be repeated only where it makes no difference which is meant."""
    keys: dict[str, Element] = {}
    for key in root.all("key"):
        first = keys.setdefault(key.need("id"), key)
        if _meaning(first) != _meaning(key):
            raise key.error(f"the key {key.need('id')!r} is defined twice; see line {first.line}")
    return keys


def _meaning(key: Element) -> tuple[str, list[tuple[str, str]]]:
    """The key's name, and its default with the kind of element that gets it."""
    return _name(key), [(key.attributes.get("for", "all"), part.text.strip()) for part in key.all("default")]


def _name(key: Element) -> str:
    return key.attributes.get("attr.name", key.need("id")).strip()


def _attributes(element: Element, keys: dict[str, Element]) -> dict[str, str]:
    """The element's data, and the defaults for what it leaves out.

    NetworkX writes a key for each type of value, so several keys may share a name and a default.
    """
    given = []
    for data in element.all("data"):
        if data.need("key") not in keys:
            raise data.error(unknown("key", data.need("key"), keys))
        given.append((_name(keys[data.need("key")]), data.text.strip()))
    names = {name for name, _ in given}
    defaults = dict.fromkeys(
        (_name(key), default.text.strip())
        for key in keys.values()
        if key.children
        and key.attributes.get("for", "all") in (element.tag, "all")
        and _name(key) not in names
        for default in key.all("default")
    )
    values: dict[str, str] = {}
    for name, text in (*given, *defaults):
        if text:
            add_attribute(values, name, text, element)
    if "label" not in values:  # yEd keeps the label inside its drawing.
        drawn = (part.text for part in element.descendants() if part.tag == "NodeLabel" and part.text)
        values["label"] = " ".join(next(drawn, "").split())
    return values

"""Networks in GML. NetworkX's reader is not used: it knows no lines, and refuses parallel links."""

import re
import sys
from decimal import Decimal
from html.entities import name2codepoint
from typing import Any

from symrel.formats.graphs import GraphFile, add_attribute, network_system
from symrel.formats.source import Source
from symrel.formats.xml_tree import Element
from symrel.model.system import System

_WORD = re.compile(r'(?P<skip>\s+|#[^\n]*)|"[^"]*"|[\[\]]|[^\s"#\[\]]+|(?P<unclosed>")')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(?:(?P<name>\w+)|#(?P<decimal>[0-9]{1,9})|#x(?P<hex>[0-9A-Fa-f]{1,9}));")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_NODE_IDS = (("node", "id"), ("edge", "source"), ("edge", "target"))
_SURROGATES = range(0xD800, 0xE000)


def read_gml(source: Source, **options: Any) -> System:
    """The network of a GML file. `options` are those of `network_system`."""
    bodies = _parse(source).all("graph")
    if len(bodies) != 1:
        raise source.error(f"the file must hold one graph [...], not {len(bodies)}")
    _read_node_ids(bodies[0])
    graph = GraphFile(source, ids_are_serial=True)
    for node in bodies[0].all("node"):
        if node.attributes.get("isgroup", "0") != "0" or node.all("graph"):
            raise node.error("groups of nodes are not supported; ungroup them")
        graph.add_node(node, node.attributes)
    directed = bodies[0].flag("directed", default=False)
    for edge in bodies[0].all("edge"):
        graph.add_link(edge, edge.attributes, directed)
    return network_system(graph, **options)


def _parse(source: Source) -> Element:
    """The file as a tree. It is a list of keys, each followed by a value or by such a list in brackets."""
    open_records = [Element("", {}, source, 1)]
    words = source.words(_WORD)
    for word, line in words:
        record, key = open_records[-1], word.casefold()
        if word == "]" and len(open_records) > 1:
            open_records.pop()
            continue
        if not _KEY.fullmatch(word):
            raise source.error(f"expected a key, not {word[:40]!r}", line)
        value, _ = next(words, (None, line))
        if value is None:
            raise source.error(f"the file ends too early; the value of {key} is missing", line)
        if value == "[":
            record.children.append(Element(key, {}, source, line))
            open_records.append(record.children[-1])
        elif value == "]" or key in ("node", "edge", "graph"):
            raise source.error(f"unexpected {value[:40]!r} after {key}", line)
        elif record.tag in ("node", "edge") or key == "directed":
            # An id keeps its quotes for now, since they tell a string from a number.
            text = value if (record.tag, key) in _NODE_IDS else _text(value)
            add_attribute(record.attributes, key, text, record)
    if len(open_records) > 1:
        raise open_records[-1].error("the file ends too early; a ] is missing")
    return open_records[0]


def _read_node_ids(body: Element) -> None:
    """Give each end of a link the id of its node. As in NetworkX, the numbers 1.0 and 1 are the same id."""
    words = [node.need("id") for node in body.all("node")]
    ids = {word: _text(word) for word in words}
    texts = set(ids.values())
    by_number = {Decimal(word): ids[word] for word in words if _NUMBER.fullmatch(word)}
    for tag, key in _NODE_IDS:
        for record in body.all(tag):
            word = record.need(key)
            text = ids.get(word) or _text(word)
            if text not in texts and _NUMBER.fullmatch(word):
                text = by_number.get(Decimal(word), text)
            record.attributes[key] = text


def _text(word: str) -> str:
    """A value as NetworkX reads it: 01 and +1 are 1, -0 is 0, and a string may run over several lines."""
    if whole_number := re.fullmatch(r"(?:\+|(-))?0*([0-9]+)", word):
        return "0" if whole_number[2] == "0" else "".join(whole_number.groups(""))
    one_line = " ".join(line.strip() for line in word.strip('"').split("\n"))
    return _ENTITY.sub(_character, one_line).strip()


def _character(entity: re.Match[str]) -> str:
    """What `&amp;`, `&#38;` or `&#x26;` stands for. Anything that names no character stays as written."""
    if entity["name"]:
        code = name2codepoint.get(entity["name"])
    else:
        code = int(entity["decimal"]) if entity["decimal"] else int(entity["hex"], 16)
    if code is None or code > sys.maxunicode or code in _SURROGATES:
        return entity[0]
    return chr(code)

"""Networks in GML. NetworkX's reader is not used: it knows no lines, and refuses parallel links."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass, field
from html.entities import name2codepoint

from symrel.formats.graphs import Graph
from symrel.formats.law_columns import ATTRIBUTES
from symrel.formats.sheet import heading
from symrel.formats.source import Source

_TOKEN = re.compile(r'(?P<skip>\s+|#[^\n]*)|"[^"]*"|[\[\]]|[^\s"#\[\]]+|(?P<open>")')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(?:(?P<name>\w+)|#(?P<decimal>[0-9]{1,9})|#x(?P<hex>[0-9A-Fa-f]{1,9}));")
_SURROGATES = range(0xD800, 0xE000)
_SINGLE = ("id", "source", "target", "directed", "name", "label")


@dataclass
class _Record:
    key: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    records: list[_Record] = field(default_factory=list)

    def all(self, key: str) -> list[_Record]:
        return [record for record in self.records if record.key == key]


def read_gml(source: Source) -> Graph:
    bodies = _parse(source).all("graph")
    if len(bodies) != 1:
        raise source.error(f"the file must hold one graph [...], not {len(bodies)}")
    graph = Graph(source, ids_are_serial=True)
    for node in bodies[0].all("node"):
        if node.values.get("isgroup", "0") != "0" or node.all("graph"):
            raise source.error("groups of nodes are not supported; ungroup them", node.line)
        graph.add_vertex(node.line, _need(source, node, "id"), node.values)
    default = _directed(source, bodies[0], False)
    for edge in bodies[0].all("edge"):
        ends = _need(source, edge, "source"), _need(source, edge, "target")
        graph.links_state_direction |= "directed" in edge.values
        graph.add_edge(edge.line, *ends, _directed(source, edge, default), edge.values)
    return graph


def _need(source: Source, record: _Record, key: str) -> str:
    if not record.values.get(key):
        raise source.error(f"this {record.key} has no {key}", record.line)
    return record.values[key]


def _directed(source: Source, record: _Record, default: bool) -> bool:
    value = record.values.get("directed", str(int(default)))
    if value not in ("0", "1"):
        raise source.error(f"directed must be 0 or 1, not {value!r}", record.line)
    return value == "1"


def _parse(source: Source) -> _Record:
    stack = [_Record("", 1)]
    key: str | None = None
    line = 1
    for token in _TOKEN.finditer(source.text):
        word = token[0]
        if token["open"]:
            raise source.error("a quotation mark is not closed", line)
        if not token["skip"]:
            key = _key(source, stack, word, line) if key is None else _value(source, stack, key, word, line)
        line += word.count("\n")
    if key is not None or len(stack) > 1:
        raise source.error("the file ends too early; a value or a ] is missing", stack[-1].line)
    return stack[0]


def _key(source: Source, stack: list[_Record], word: str, line: int) -> str | None:
    """Take a word where a key is due; the key, unless the word closes a record."""
    if word == "]" and len(stack) > 1:
        stack.pop()
        return None
    if not _KEY.fullmatch(word):
        raise source.error(f"expected a key, not {word[:40]!r}", line)
    return word.casefold()


def _value(source: Source, stack: list[_Record], key: str, word: str, line: int) -> str | None:
    """Take a word where the value of `key` is due; no key is pending after it."""
    record = stack[-1]
    if word == "[":
        record.records.append(_Record(key, line))
        stack.append(record.records[-1])
    elif word == "]" or key in ("node", "edge", "graph"):
        raise source.error(f"unexpected {word[:40]!r} after {key}", line)
    elif key in record.values and record.key != "graph" and (key in _SINGLE or heading(key) in ATTRIBUTES):
        raise source.error(f"{key} is given twice", line)
    else:
        record.values[key] = _text(word)
    return None


def _text(word: str) -> str:
    """A value as NetworkX reads it: 01 and +1 are 1, and a string may run over several lines."""
    if whole_number := re.fullmatch(r"(?:\+|(-))?0*([0-9]+)", word):
        return "".join(whole_number.groups(""))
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

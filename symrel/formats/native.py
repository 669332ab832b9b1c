"""symrel's own model file, in TOML."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Generator, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.errors import ModelError, ParseError, listing, unknown
from symrel.formats.definitions import Definitions, bounded, cycle_message
from symrel.formats.source import Source
from symrel.laws.law import Law
from symrel.laws.registry import as_law
from symrel.model.builders import from_cuts, from_paths, numbered
from symrel.model.networks import network
from symrel.model.structure import Gate, Node, bottom_up, key_of
from symrel.model.structure_text import parse
from symrel.model.system import System
from symrel.syntax.values import ValueReader

VERSION = 1
_STRUCTURES = ("structure", "paths", "cuts", "network")
_VALUE = (str, int, Decimal)
_KEYS: Mapping[str, tuple[type, ...]] = {
    "version": (int,),
    "title": (str,),
    "description": (str,),
    "structure": (str,),
    "paths": (list,),
    "cuts": (list,),
    "network": (dict,),
    "blocks": (dict,),
    "each": _VALUE,
    "laws": (dict,),
    "parameters": (dict,),
    "selective": (bool,),
    "common_load": _VALUE,
}
_NETWORK_KEYS: Mapping[str, tuple[type, ...]] = {
    "links": (list, dict),
    "terminals": (list, str),
    "failing": (str,),
    "directed": (bool,),
}
_TYPE_NAMES = {
    str: "text",
    int: "a whole number",
    Decimal: "a decimal",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}
_RANGE = re.compile(r"(.+)\[\s*([0-9]{1,15})\s*\.\.\s*([0-9]{1,15})\s*\]")


def read_native(source: Source, options: Mapping[str, Any]) -> System:
    """`options` replace the keys of [network]."""
    model = _Model(source)
    system = model.with_laws(model.structure(options))
    if model.data.get("selective"):  # before the values, which may make two lots look alike
        with model.at("selective"):
            system = system.selective()
    if "common_load" in model.data:
        with model.at("common_load"):
            system = system.common_load(model.data["common_load"])
    return model.with_parameters(system)


def _read_toml(source: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text, parse_float=Decimal)
    except RecursionError:
        raise source.error("the lists or tables nest too deeply") from None
    except (ValueError, ArithmeticError) as error:
        place = re.search(r" \(at line ([0-9]+), column ([0-9]+)\)", str(error))
        message = f"this is not valid TOML: {str(error)[: place.start() if place else None]}"
        line, column = map(int, place.groups()) if place else (None, None)
        if line and re.search(r"=\s*[0-9]+,[0-9]", source.text.split("\n")[line - 1]):
            message += "; write a decimal point"
        raise ParseError(message, source.name, line, column) from None


def _key_lines(text: str) -> dict[tuple[str, ...], int]:
    """Where each key stands, for messages; tomllib does not tell."""
    lines: dict[tuple[str, ...], int] = {}
    table: tuple[str, ...] = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := re.fullmatch(r"\[([\w. -]+)\]", line.partition("#")[0].strip()):
            table = tuple(part.strip() for part in header[1].split("."))
            lines.setdefault(table, number)
        elif key := re.match(r"""\s*("[^"]*"|'[^']*'|[\w-]+)\s*[=.]""", line):
            lines.setdefault((*table, key[1].strip("\"'")), number)
    return lines


class _Model:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.data = _read_toml(source)
        self.lines = _key_lines(source.text)
        self._check_version()
        self._check_table(self.data, _KEYS)
        self._check_table(self.data.get("network", {}), _NETWORK_KEYS, "network")
        for table, kinds in (("blocks", (str,)), ("laws", _VALUE), ("parameters", _VALUE)):
            entries = self.data.get(table, {})
            self._check_table(entries, dict.fromkeys(entries, kinds), table)

    def line(self, *keys: str) -> int | None:
        return self.lines.get(keys) or self.lines.get(keys[:1])

    def at(self, *keys: str) -> AbstractContextManager[None]:
        return self.source.at(self.line(*keys), ".".join(keys))

    def _check_version(self) -> None:
        version = self.data.get("version")
        if version is None:
            raise self.source.error(
                f"the format version is missing; begin the file with version = {VERSION}", 1
            )
        if type(version) is int and version > VERSION:
            message = f"the file has format version {version} and this symrel reads {VERSION}; upgrade symrel"
            raise self.source.error(message, self.line("version"))
        if type(version) is not int or version < 1:
            raise self.source.error(f"write the format version as version = {VERSION}", self.line("version"))

    def _check_table(
        self, table: Mapping[str, Any], keys: Mapping[str, tuple[type, ...]], *path: str
    ) -> None:
        for key, value in table.items():
            if key not in keys:
                raise self.source.error(
                    unknown("key", key, keys) + _misplaced(key, path), self.line(*path, key)
                )
            if type(value) not in keys[key]:
                wanted = (
                    "text or a number" if keys[key] == _VALUE else " or ".join(map(_type_name, keys[key]))
                )
                hint = "; put a name with a dot in quotes" if path and isinstance(value, dict) else ""
                message = (
                    f"{key} must be {wanted}, not {_type_name(type(value))}{hint}{_misplaced(key, path)}"
                )
                raise self.source.error(message, self.line(*path, key))

    def structure(self, options: Mapping[str, Any]) -> System:
        found = [key for key in _STRUCTURES if key in self.data]
        if len(found) != 1:
            message = f"the model needs exactly one of {listing(_STRUCTURES)}"
            if found:
                raise self.source.error(f"{message}, but has {listing(found)}", self.line(found[1]))
            raise self.source.error(f"{message}; the first three go above every [table]")
        key, value = found[0], self.data[found[0]]
        if key != "network" and options:
            raise self.source.error(f"{listing(options)} can only be given for a network, and this is none")
        if key == "network" and "blocks" in self.data:
            raise self.source.error("a network cannot have blocks", self.line("blocks"))
        with self.at(key):
            if key == "network":
                return _network({**value, **options})
            system = (
                parse(value) if key == "structure" else (from_paths if key == "paths" else from_cuts)(value)
            )
        return self._with_blocks(system) if self.data.get("blocks") else system

    def _with_blocks(self, system: System) -> System:
        texts: dict[str, str] = self.data["blocks"]

        def rule(name: str) -> Generator[str, Node, Node]:
            with self.at("blocks", name):
                if re.search(r"\bidentical\s*\(", texts[name]):
                    raise ModelError(
                        "identical() names its own units; write k_of_n(k, name[1..n]) in a block"
                    )
                inner = parse(texts[name])
            parts = {}
            for part in inner.components:
                if part in texts:
                    parts[part] = yield part
            return _replaced(inner.structure, parts)

        blocks: Definitions[str, Node] = Definitions(rule, lambda names: self._cycle("block", names))
        parts = {name: blocks(name) for name in system.components if name in texts}
        for name in texts:
            if name not in blocks.known:  # a misspelt block would otherwise pass as a component
                message = f"the block {name!r} is never used{_misplaced(name, ('blocks',))}"
                raise self.source.error(message, self.line("blocks", name))
        return System(_replaced(system.structure, parts))

    def _cycle(self, kind: str, names: list[str]) -> ParseError:
        return self.source.error(cycle_message(kind, names), self.line(f"{kind}s", names[0]))

    def with_laws(self, system: System) -> System:
        if "each" in self.data:
            with self.at("each"):
                system = system.given(self.data["each"])
        laws: dict[str, Law] = {}
        components = frozenset(system.components)
        for key, value in self.data.get("laws", {}).items():
            with self.at("laws", key):
                law = as_law(value)
                for name in [key] if key in components else _names(key):
                    if name not in components:
                        raise ModelError(unknown("component", name, components) + _misplaced(key, ("laws",)))
                    if laws.setdefault(name, law) is not law:
                        raise ModelError(f"component {name!r} is given two laws")
        return system.given(laws)

    def with_parameters(self, system: System) -> System:
        written: dict[str, object] = self.data.get("parameters", {})
        reader = ValueReader(system.notation)

        def rule(name: str) -> Generator[str, Expr, Expr]:
            with self.at("parameters", name):
                value = reader.read(written[name], "the value")
            inner = {}
            for symbol in sorted(value.free_symbols, key=str):
                if symbol.name in written:
                    inner[symbol] = yield symbol.name
            with self.at("parameters", name):
                return reader.read(bounded(safe.substitute(value, inner)), "the value")

        if "t" in written:
            message = "t is time, and has no value in the model; give it with subs(t=...) or --at t=..."
            raise self.source.error(message, self.line("parameters", "t"))
        value: Definitions[str, Expr] = Definitions(rule, lambda names: self._cycle("parameter", names))
        values = {sympy.Symbol(name): value(name) for name in written if name in system.names}
        for name in written:
            if name not in value.known:
                message = unknown("parameter", name, system.names) + _misplaced(name, ("parameters",))
                raise self.source.error(message, self.line("parameters", name))
        try:
            return replace(system.substituted(values), notation=reader.notation)
        except ModelError:
            for symbol in values:  # one at a time, to name the value at fault
                with self.at("parameters", symbol.name):
                    system = system.substituted({symbol: values[symbol]})
            raise


def _type_name(kind: type) -> str:
    return _TYPE_NAMES.get(kind, "a date or a time")


def _misplaced(key: str, path: tuple[str, ...]) -> str:
    return f" (the model's own key {key} goes above every [table])" if path and key in _KEYS else ""


def _names(key: str) -> Iterable[str]:
    span = _RANGE.fullmatch(key)
    return (span and numbered(span[1], int(span[2]), int(span[3]))) or [key]


def _network(table: Mapping[str, Any]) -> System:
    if "links" not in table:
        raise ModelError('links is missing, as in links = [["s", "a"], ["a", "t"]]')
    if "terminals" not in table:
        raise ModelError('terminals is missing; give two or more nodes, or "all"')
    links = table["links"]
    if isinstance(links, dict):
        return network(**{**table, "links": {name: _ends(pair) for name, pair in links.items()}})
    return network(**{**table, "links": [_ends(pair) for pair in links]})


def _ends(pair: object) -> list[str]:
    """As text, so that 1 and "1" are one node."""
    if not isinstance(pair, list) or len(pair) != 2 or any(type(end) not in (str, int) for end in pair):
        raise ModelError(f"a link must be a pair of names or whole numbers, not {pair!r:.80}")
    return [str(end) for end in pair]


def _replaced(root: Node, parts: Mapping[str, Node]) -> Node:
    new: dict[str | int, Node] = {}
    for node in bottom_up(root):
        if isinstance(node, Gate):
            new[id(node)] = Gate(node.low, node.high, tuple(new[key_of(part)] for part in node.inputs))
        else:
            new[key_of(node)] = parts.get(node, node) if isinstance(node, str) else node
    return new[key_of(root)]

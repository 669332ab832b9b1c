"""symrel's own model file, in TOML."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from decimal import Decimal
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.errors import ModelError, ParseError, listing, unknown
from symrel.formats.definitions import bounded, in_order
from symrel.formats.source import Source
from symrel.laws.law import Law
from symrel.laws.registry import as_law
from symrel.model.builders import from_cuts, from_paths, numbered
from symrel.model.networks import network
from symrel.model.structure import Node, flatten, unflatten
from symrel.model.structure_text import parse
from symrel.model.system import System
from symrel.syntax.values import ValueReader

VERSION = 1
_BUILDERS: dict[str, Callable[[Any], System]] = {"structure": parse, "paths": from_paths, "cuts": from_cuts}
_STRUCTURES = (*_BUILDERS, "network")
_VALUE = "text or a number"
# The words for each kind of value, and the types that tomllib gives it.
_KINDS = {
    "text": (str,),
    "a whole number": (int,),
    "a decimal": (Decimal,),
    _VALUE: (str, int, Decimal),
    "true or false": (bool,),
    "a list": (list,),
    "a table": (dict,),
    "a list or table": (list, dict),
    "a list or text": (list, str),
}
_KEYS = {
    "version": "a whole number",
    **dict.fromkeys(("title", "description", "structure"), "text"),
    **dict.fromkeys(("paths", "cuts"), "a list"),
    **dict.fromkeys(("network", "blocks", "laws", "parameters"), "a table"),
    **dict.fromkeys(("each", "common_load"), _VALUE),
    "selective": "true or false",
}
_NETWORK_KEYS = {
    "links": "a list or table",
    "terminals": "a list or text",
    "failing": "text",
    "directed": "true or false",
}
_RANGE = re.compile(r"(.+)\[\s*([0-9]{1,15})\s*\.\.\s*([0-9]{1,15})\s*\]")


def read_native(source: Source, **options: Any) -> System:
    """The system of a model file. `options` are those of `load`, and replace the keys of [network]."""
    model = _ModelFile(source)
    system = model.with_laws(model.structure(options))
    if model.data.get("selective"):  # This comes before the values, which may make two lots look alike.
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


class _ModelFile:
    """The data of a model file, and the steps from it to a System.

    A place in the file is given by `keys`: a key of the model, or a table and a key in it.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.data = _read_toml(source)
        self.lines = _key_lines(source.text)
        self._check_version()
        self._check_table(self.data, _KEYS)
        self._check_table(self.data.get("network", {}), _NETWORK_KEYS, "network")
        for table, kind in (("blocks", "text"), ("laws", _VALUE), ("parameters", _VALUE)):
            entries = self.data.get(table, {})
            self._check_table(entries, dict.fromkeys(entries, kind), table)

    def _line(self, keys: tuple[str, ...]) -> int | None:
        return self.lines.get(keys) or self.lines.get(keys[:1])

    def at(self, *keys: str) -> AbstractContextManager[None]:
        """Errors inside this context name the place of these keys."""
        return self.source.at(self._line(keys), ".".join(keys) + _misplaced(keys))

    def _error(self, message: str, *keys: str) -> ParseError:
        return self.source.error(message + _misplaced(keys), self._line(keys))

    def _check_version(self) -> None:
        version = self.data.get("version")
        if version is None:
            raise self.source.error(f"the format version is missing; begin with version = {VERSION}", 1)
        if type(version) is not int or version < 1:
            raise self._error(f"write the format version as version = {VERSION}", "version")
        if version > VERSION:
            message = f"the file has format version {version} and this symrel reads {VERSION}; upgrade symrel"
            raise self._error(message, "version")

    def _check_table(self, table: Mapping[str, Any], kinds: Mapping[str, str], *path: str) -> None:
        """Refuse a key that is not among `kinds`, and a value of another kind than it has there."""
        for key, value in table.items():
            if key not in kinds:
                raise self._error(unknown("key", key, kinds), *path, key)
            if type(value) not in _KINDS[kinds[key]]:
                found = next((kind for kind in _KINDS if type(value) in _KINDS[kind]), "a date or a time")
                hint = "; put a name with a dot in quotes" if path and isinstance(value, dict) else ""
                raise self._error(f"{key} must be {kinds[key]}, not {found}{hint}", *path, key)

    def structure(self, options: Mapping[str, Any]) -> System:
        """The system without its laws."""
        found = [key for key in _STRUCTURES if key in self.data]
        rule = f"the model needs exactly one of {listing(_STRUCTURES)}"
        if not found:
            raise self._error(f"{rule}; the first three go above every [table]")
        if len(found) > 1:
            raise self._error(f"{rule}, but has {listing(found)}", found[1])
        key, value = found[0], self.data[found[0]]
        if key != "network" and options:
            raise self._error(f"{listing(options)} can only be given for a network, and this is none")
        if key == "network" and "blocks" in self.data:
            raise self._error("a network cannot have blocks", "blocks")
        with self.at(key):
            if key == "network":
                return _network({**value, **options})
            system = _BUILDERS[key](value)
        return self._with_blocks(system) if self.data.get("blocks") else system

    def _with_blocks(self, system: System) -> System:
        """The system with the structure of each block in place of its name."""
        blocks: dict[str, System] = {}
        for name, text in self.data["blocks"].items():
            with self.at("blocks", name):
                if re.search(r"\bidentical\s*\(", text):
                    raise ModelError("identical() names its own units; write k_of_n(k, name[1..n]) here")
                blocks[name] = parse(text)
        uses = {name: block.components for name, block in blocks.items()}
        used = set(system.components).union(*uses.values())
        nodes: dict[str, Node] = {}
        for name in in_order(uses, "block", lambda at, text: self._error(text, "blocks", at)):
            if name not in used:  # A misspelt block would otherwise pass as a component.
                raise self._error(f"the block {name!r} is never used", "blocks", name)
            nodes[name] = _replaced(blocks[name].structure, nodes)
        return System(_replaced(system.structure, nodes))

    def with_laws(self, system: System) -> System:
        """The system with the law under `each`, and then with those of [laws]."""
        if "each" in self.data:
            with self.at("each"):
                system = system.given(self.data["each"])
        laws: dict[str, Law] = {}
        components = frozenset(system.components)
        for key, value in self.data.get("laws", {}).items():
            with self.at("laws", key):
                law = as_law(value)
                for name in [key] if key in components else _names_in_range(key):
                    if laws.setdefault(system.component(name), law) is not law:
                        raise ModelError(f"component {name!r} is given two laws")
        return system.given(laws)

    def with_parameters(self, system: System) -> System:
        """The system with the values of [parameters] in place of their symbols."""
        reader = ValueReader(system.notation)
        values = self._parameter_values(system.names, reader)
        try:
            return replace(system.substituted(values), notation=reader.notation)
        except ModelError:
            for symbol in values:  # Try them one at a time, to name the value at fault.
                with self.at("parameters", symbol.name):
                    system = system.substituted({symbol: values[symbol]})
            raise

    def _parameter_values(self, needed: frozenset[str], reader: ValueReader) -> dict[Expr, Expr]:
        """The value of each parameter in the file, with those of the others put into it."""
        written: dict[str, Expr] = {}
        for name, text in self.data.get("parameters", {}).items():
            if name == "t":
                message = "t is time, and has no value in the model; give it with subs(t=...) or --at t=..."
                raise self._error(message, "parameters", "t")
            with self.at("parameters", name):
                written[name] = reader.read(text, "the value")
        uses = {name: sorted(symbol.name for symbol in value.free_symbols) for name, value in written.items()}
        used = needed.union(*uses.values())
        values: dict[Expr, Expr] = {}
        for name in in_order(uses, "parameter", lambda at, text: self._error(text, "parameters", at)):
            if name not in used:
                raise self._error(unknown("parameter", name, needed), "parameters", name)
            inner = {symbol: values[symbol] for symbol in written[name].free_symbols if symbol in values}
            with self.at("parameters", name):
                value = bounded(safe.substitute(written[name], inner))
                values[sympy.Symbol(name)] = reader.read(value, "the value")
        return values


def _misplaced(keys: tuple[str, ...]) -> str:
    """A hint for a key of the model that was added at the end of the file, and so fell into a table."""
    if len(keys) == 2 and keys[1] in _KEYS:
        return f" (the model's own key {keys[1]} goes above every [table])"
    return ""


def _names_in_range(key: str) -> Iterable[str]:
    """The names that pump[1..3] stands for. Any other key stands for itself."""
    span = _RANGE.fullmatch(key)
    if span and int(span[2]) <= int(span[3]):
        return numbered(span[1], int(span[2]), int(span[3]))
    return [key]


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
    """The structure with each name in `parts` replaced by its part."""
    return unflatten(tuple(parts.get(row, row) for row in flatten(root)))

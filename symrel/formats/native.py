"""symrel's own model file, in TOML."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.errors import ModelError, listing, unknown
from symrel.formats.definitions import bounded, in_order
from symrel.formats.native_states import chain_laws, with_common_causes, with_crews
from symrel.formats.source import Source
from symrel.formats.toml_file import VALUE, TomlFile, names_in_range
from symrel.laws.registry import as_law
from symrel.model.builders import from_cuts, from_paths, series
from symrel.model.networks import network
from symrel.model.structure import Node, flatten, unflatten, with_equal_gates_joined
from symrel.model.structure_text import parse
from symrel.model.system import System
from symrel.syntax.values import ValueReader

VERSION = 1
_BUILDERS: dict[str, Callable[[Any], System]] = {"structure": parse, "paths": from_paths, "cuts": from_cuts}
_STRUCTURES = (*_BUILDERS, "network")
_KEYS = {
    "version": "a whole number",
    **dict.fromkeys(("title", "description", "structure"), "text"),
    **dict.fromkeys(("paths", "cuts"), "a list"),
    **dict.fromkeys(("network", "blocks", "laws", "chains", "parameters"), "a table"),
    **dict.fromkeys(("each", "common_load"), VALUE),
    "selective": "true or false",
    "crews": "a whole number or [[tables]]",
    "common_cause": "a list or table",
}
_NETWORK_KEYS = {
    "links": "a list or table",
    "terminals": "a list or text",
    "failing": "text",
    "directed": "true or false",
}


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
    system = with_crews(model, with_common_causes(model, system, model.blocks), model.blocks)
    return model.with_parameters(system)


class _ModelFile(TomlFile):
    """The data of a model file, and the steps from it to a System.

    Attributes:
        blocks: The structure of each block, once `structure` has put them together.
    """

    def __init__(self, source: Source) -> None:
        super().__init__(source, _KEYS)
        self.blocks: dict[str, Node] = {}
        self._check_version()
        self.check_table(self.data, _KEYS)
        self.check_table(self.data.get("network", {}), _NETWORK_KEYS, "network")
        for table, kind in (("blocks", "text"), ("laws", VALUE), ("parameters", VALUE)):
            entries = self.data.get(table, {})
            self.check_table(entries, dict.fromkeys(entries, kind), table)

    def _check_version(self) -> None:
        version = self.data.get("version")
        if version is None:
            raise self.source.error(f"the format version is missing; begin with version = {VERSION}", 1)
        if type(version) is not int or version < 1:
            raise self.error(f"write the format version as version = {VERSION}", "version")
        if version > VERSION:
            message = f"the file has format version {version} and this symrel reads {VERSION}; upgrade symrel"
            raise self.error(message, "version")

    def structure(self, options: Mapping[str, Any]) -> System:
        """The system without its laws."""
        found = [key for key in _STRUCTURES if key in self.data]
        rule = f"the model needs exactly one of {listing(_STRUCTURES)}"
        if not found and len(chains := self.data.get("chains", {})) == 1 and "blocks" not in self.data:
            return self._lone_chain(next(iter(chains)), options)
        if not found:
            raise self.error(f"{rule}; the first three go above every [table]")
        if len(found) > 1:
            raise self.error(f"{rule}, but has {listing(found)}", found[1])
        key, value = found[0], self.data[found[0]]
        if key != "network" and options:
            raise self.error(f"{listing(options)} can only be given for a network, and this is none")
        if key == "network" and "blocks" in self.data:
            raise self.error("a network cannot have blocks", "blocks")
        with self.at(key):
            if key == "network":
                return _network({**value, **options})
            system = _BUILDERS[key](value)
        return self._with_blocks(system) if self.data.get("blocks") else system

    def _lone_chain(self, name: str, options: Mapping[str, Any]) -> System:
        """A file that holds one chain needs no structure."""
        if options:
            raise self.error(f"{listing(options)} can only be given for a network, and this is none")
        if list(names_in_range(name)) != [name]:
            raise self.error(f"{name} is several components, so the model needs a structure", "chains", name)
        with self.at("chains", name):
            return series(name)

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
        notation = system.notation
        for name in in_order(uses, "block", lambda at, text: self.error(text, "blocks", at)):
            if name not in used:  # A misspelt block would otherwise pass as a component.
                raise self.error(f"the block {name!r} is never used", "blocks", name)
            self.blocks[name] = _replaced(blocks[name].structure, self.blocks)
            notation |= blocks[name].notation
        whole = System(_replaced(system.structure, self.blocks), notation=notation)
        if whole.standbys or whole.dynamic_gates:
            whole = System(with_equal_gates_joined(whole.structure), notation=notation)
        with self.at("blocks"):
            return whole.checked()

    def with_laws(self, system: System) -> System:
        """The system with the law under `each`, and then with those of [chains] and [laws]."""
        if "each" in self.data:
            with self.at("each"):
                system = system.given(self.data["each"])
        laws = chain_laws(self, system)
        components = frozenset(system.components)
        for key, value in self.data.get("laws", {}).items():
            with self.at("laws", key):
                law = as_law(value)
                for name in [key] if key in components else names_in_range(key):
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
                raise self.error(message, "parameters", "t")
            with self.at("parameters", name):
                written[name] = reader.read(text, "the value")
        uses = {name: sorted(symbol.name for symbol in value.free_symbols) for name, value in written.items()}
        used = needed.union(*uses.values())
        values: dict[Expr, Expr] = {}
        for name in in_order(uses, "parameter", lambda at, text: self.error(text, "parameters", at)):
            if name not in used:
                raise self.error(unknown("parameter", name, needed), "parameters", name)
            inner = {symbol: values[symbol] for symbol in written[name].free_symbols if symbol in values}
            with self.at("parameters", name):
                value = bounded(safe.substitute(written[name], inner))
                values[sympy.Symbol(name)] = reader.read(value, "the value")
        return values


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

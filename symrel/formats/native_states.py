"""The Markov chains, crews and common causes of a TOML model."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from symrel.errors import ModelError, unknown
from symrel.formats.toml_file import VALUE, Key, TomlFile, names_in_range
from symrel.laws.law import Law
from symrel.laws.markov import Markov
from symrel.model.crews import Pool, SharedRepair
from symrel.model.structure import Node, components_of
from symrel.model.system import MOST_NAMED_UNITS, System
from symrel.syntax.values import whole_number

_CHAIN_KEYS = {"rates": "a list", "start": VALUE, "down": "a list"}
_CREW_KEYS = {"count": "a whole number", "members": "a list or text"}
_CAUSE_KEYS = {
    "members": "a list or text",
    "beta": VALUE,
    **dict.fromkeys(("mgl", "alpha", "phi"), "a list"),
    "staggered": "true or false",
    "split": "text",
}


def chain_laws(file: TomlFile, system: System) -> dict[str, Law]:
    """The law of each component that [chains] names."""
    chains, laws = file.data.get("chains", {}), dict[str, Law]()
    for key, table in chains.items():
        if not isinstance(table, dict):
            raise file.error("each chain is a table with its component's name, as in [chains.pump]", "chains")
        file.check_table(table, _CHAIN_KEYS, "chains", key)
        file.require_keys(table, _CHAIN_KEYS, "chains", key)
        with file.at("chains", key, "rates"):
            rates = _rates(table["rates"])
        with file.at("chains", key):
            law = Markov(rates, table["start"], table["down"])
            for name in _components(key, system):
                if laws.setdefault(name, law) is not law:
                    raise ModelError(f"component {name!r} is given two chains")
    return laws


def _rates(rows: list[Any]) -> dict[tuple[str, str], object]:
    rates: dict[tuple[str, str], object] = {}
    for number, row in enumerate(rows, 1):
        if not (isinstance(row, list) and len(row) == 3 and all(type(x) in (str, int) for x in row[:2])):
            raise ModelError(f'entry {number} must be two states and a rate, as in ["up", "down", "lambda"]')
        if (pair := (str(row[0]), str(row[1]))) in rates:
            raise ModelError(f"the rate from {pair[0]!r} to {pair[1]!r} is given twice")
        rates[pair] = row[2]
    if not rates:
        raise ModelError('a chain needs at least one, as in rates = [["up", "down", "lambda"]]')
    return rates


def with_crews(file: TomlFile, system: System, blocks: Mapping[str, Node]) -> System:
    """The system with `crews` for the whole, or with those of each [[crews]] for its members."""
    if isinstance(count := file.data.get("crews"), int):
        with file.at("crews"):
            return system.crews(count)
    pools, served = [], set[str]()
    for place, table in _tables(file, "crews", _CREW_KEYS):
        file.require_keys(table, _CREW_KEYS, *place)
        with file.at(*place, "members"):
            members: dict[str, None] = {}
            for name in _names(table["members"]):
                members |= dict.fromkeys(_served(name, system, blocks))
            if twice := served.intersection(members):
                raise ModelError(f"{min(twice)!r} is served by two sets of crews, and can be by one only")
        with file.at(*place, "count"):
            pools.append(Pool(whole_number(table["count"], "the number of crews", 1), tuple(members)))
        served.update(members)
    return system.with_dependence(SharedRepair(tuple(pools))) if pools else system


def _served(name: str, system: System, blocks: Mapping[str, Node]) -> Iterable[str]:
    """The components of a block or a range, or the one of this name."""
    if name in blocks:
        return components_of(blocks[name])
    if blocks and name not in system.components and name in names_in_range(name):
        raise ModelError(unknown("component or block", name, (*system.components, *blocks)))
    return _components(name, system)


def with_common_causes(file: TomlFile, system: System, blocks: Mapping[str, Node]) -> System:
    """The system with the group of each [[common_cause]]."""
    for place, table in _tables(file, "common_cause", _CAUSE_KEYS):
        file.require_keys(table, ["members"], *place)
        system = system.written_out(MOST_NAMED_UNITS)
        with file.at(*place, "members"):
            members: list[str] = []
            for name in _names(table["members"]):
                if name in blocks:  # It could fail as one member, or each of its components could be one.
                    raise ModelError(f"{name!r} is a block, and the members of a common cause are components")
                members += _components(name, system)
        with file.at(*place):
            system = system.common_cause(
                members, **{k: value for k, value in table.items() if k != "members"}
            )
    return system


def _tables(
    file: TomlFile, key: str, kinds: Mapping[str, str]
) -> Iterator[tuple[tuple[Key, ...], dict[str, Any]]]:
    """Each [[key]] with its place. A single one may be written [key]."""
    value = file.data.get(key, [])
    places = {(key,): value} if isinstance(value, dict) else {(key, i): x for i, x in enumerate(value, 1)}
    for place, table in places.items():
        if not isinstance(table, dict):
            raise file.error(f"each entry of {key} must be a table; begin it with [[{key}]]", key)
        file.check_table(table, kinds, *place)
        yield place, table


def _names(value: str | list[Any]) -> list[str]:
    names = [value] if isinstance(value, str) else value
    if not names or not all(isinstance(name, str) for name in names):
        raise ModelError('the members must be names in quotes, as in ["pump_a", "pump_b"] or "pump[1..3]"')
    return names


def _components(name: str, system: System) -> Iterable[str]:
    """The component of this name, or those of a range."""
    return [name] if name in system.components else map(system.component, names_in_range(name))

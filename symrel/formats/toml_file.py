"""A TOML file: its data, the kinds of its values, and errors that name the place of a key."""

import re
import tomllib
from collections import Counter
from collections.abc import Container, Iterable, Mapping
from contextlib import AbstractContextManager
from decimal import Decimal
from typing import Any

from symrel.errors import ParseError, unknown
from symrel.formats.source import Source
from symrel.model.builders import numbered

Key = str | int  # A number is the place of a table in a list of them, counted from 1.
VALUE = "text or a number"
# The words for each kind of value, and the types that tomllib gives it.
_KINDS = {
    "text": (str,),
    "a whole number": (int,),
    "a decimal": (Decimal,),
    VALUE: (str, int, Decimal),
    "true or false": (bool,),
    "a list": (list,),
    "a table": (dict,),
    "a list or table": (list, dict),
    "a list or text": (list, str),
    "a whole number or [[tables]]": (int, list, dict),
}
_KEY = r""""[^"]*"|'[^']*'|[\w-]+"""
_HEADER = re.compile(rf"\s*(\[\[?)\s*([\w-]+(?:\s*\.\s*(?:{_KEY}))*)\s*\]\]?\s*(#.*)?")
_RANGE = re.compile(r"(.+)\[\s*([0-9]{1,15})\s*\.\.\s*([0-9]{1,15})\s*\]")


class TomlFile:
    """A place in the file is given by `keys`: those of the tables around it, and then its own.

    Args:
        top_keys: The keys that belong above every table.
    """

    def __init__(self, source: Source, top_keys: Container[str]) -> None:
        self.source = source
        self.data = _read_toml(source)
        self._lines = _key_lines(source.text)
        self._top_keys = top_keys

    def _line(self, keys: tuple[Key, ...]) -> int | None:
        places = (keys[:length] for length in range(len(keys), 0, -1))
        return next((self._lines[place] for place in places if place in self._lines), None)

    def _misplaced(self, keys: tuple[Key, ...]) -> str:
        """A hint for a key of the model that was added at the end of the file, and so fell into a table."""
        if len(keys) > 1 and keys[-1] in self._top_keys:
            return f" (the model's own key {keys[-1]} goes above every [table])"
        return ""

    def at(self, *keys: Key) -> AbstractContextManager[None]:
        """Errors inside this context name the place of these keys."""
        return self.source.at(self._line(keys), ".".join(map(str, keys)) + self._misplaced(keys))

    def error(self, message: str, *keys: Key) -> ParseError:
        return self.source.error(message + self._misplaced(keys), self._line(keys))

    def check_table(self, table: Mapping[str, Any], kinds: Mapping[str, str], *path: Key) -> None:
        """Refuse a key that is not among `kinds`, and a value of another kind than it has there."""
        for key, value in table.items():
            if key not in kinds:
                raise self.error(unknown("key", key, kinds), *path, key)
            if type(value) not in _KINDS[kinds[key]]:
                found = next((kind for kind in _KINDS if type(value) in _KINDS[kind]), "a date or a time")
                hint = "; put a name with a dot in quotes" if path and isinstance(value, dict) else ""
                raise self.error(f"{key} must be {kinds[key]}, not {found}{hint}", *path, key)

    def require_keys(self, table: Mapping[str, Any], keys: Iterable[str], *path: Key) -> None:
        for key in keys:
            if key not in table:
                raise self.error(f"{'.'.join(map(str, path))}: {key} is missing", *path)


def names_in_range(key: str) -> Iterable[str]:
    """The names that pump[1..3] stands for. Any other key stands for itself."""
    span = _RANGE.fullmatch(key)
    if span and int(span[2]) <= int(span[3]):
        return numbered(span[1], int(span[2]), int(span[3]))
    return [key]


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


def _key_lines(text: str) -> dict[tuple[Key, ...], int]:
    """Where each key stands, for messages; tomllib does not tell."""
    lines: dict[tuple[Key, ...], int] = {}
    table: tuple[Key, ...] = ()
    repeats: Counter[tuple[Key, ...]] = Counter()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.fullmatch(line):
            table = tuple(part.strip("\"'") for part in re.findall(_KEY, header[2]))
            lines.setdefault(table[:1], number)
            if header[1] == "[[":
                repeats[table] += 1
                table = (*table, repeats[table])
            lines.setdefault(table, number)
        elif key := re.match(rf"\s*({_KEY})\s*[=.]", line):
            lines.setdefault((*table, key[1].strip("\"'")), number)
    return lines

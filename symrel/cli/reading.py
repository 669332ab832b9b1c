"""From the words of a command line to a System."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import symrel as sr
from symrel.cli.options import Model
from symrel.errors import ModelError, ParseError, SymrelError
from symrel.formats.loading import SUFFIXES
from symrel.laws.registry import as_law
from symrel.model.system import System

_FILE_OPTIONS = ("top", "terminals", "failing", "directed")


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Say which option an error is about."""
    try:
        yield
    except SymrelError as error:
        raise SymrelError(f"{option}: {error}") from None


def pairs(items: Iterable[str] | None, option: str, names: Container[str] = ()) -> dict[str, str]:
    """NAME=VALUE items. A name may hold = itself, if it is one of `names`."""
    found: dict[str, str] = {}
    for item in items or ():
        splits = [(item[:at].strip(), item[at + 1 :].strip()) for at, sign in enumerate(item) if sign == "="]
        name, value = next((pair for pair in splits if pair[0] in names), splits[0] if splits else ("", ""))
        if not (name and value):
            raise ModelError(f"{option} takes NAME=VALUE, not {item!r}")
        if name in found:
            raise ModelError(f"{option} gives {name!r} twice")
        found[name] = value
    return found


def names_in(items: Iterable[str] | None, known: Container[str] = ()) -> list[str]:
    """Names from repeated or comma-separated items; pump[1..3] is a range."""
    parts = (part for item in items or () for part in ([item] if item in known else item.split(",")))
    return [name for part in parts for name in _range([part.strip(), part][part in known], known)]


def _range(text: str, known: Container[str]) -> Sequence[str]:
    is_range = text not in known and re.fullmatch(r"\w+\[\d+\.\.\d+\]", text)
    return sr.parse(f"series({text})").components if is_range else [text]


def _is_file(word: str) -> bool:
    """A mistyped file name must not pass as the name of a single component."""
    return word.lower().endswith(SUFFIXES) or bool(re.fullmatch(r"[^&|()'\"]+(\.[A-Za-z]{2,8}|/.*)", word))


def _structure(source: Sequence[str], model: Model) -> System:
    options: dict[str, Any] = {key: value for key in _FILE_OPTIONS if (value := vars(model)[key]) is not None}
    if all(map(_is_file, source)):
        if model.terminals:
            items = model.terminals
            options["terminals"] = (
                "all" if items == ["all"] else names_in(items) if len(items) == 1 else items
            )
        return sr.load(*source, encoding=model.encoding, **options)
    if len(source) > 1:
        raise ModelError(f"MODEL is {len(source)} words; put structure text in quotes, as in 'a & (b | c)'")
    if options:
        raise ModelError(f"--{next(iter(options))} applies to a file, not to structure text")
    return sr.parse(source[0])


def _with_given(system: System, item: str, encoding: str | None) -> System:
    if item.lower().endswith((".csv", ".tsv", ".txt")) and ("=" not in item or Path(item).exists()):
        from symrel.formats.table import read_table

        try:
            return system.given(read_table(item, encoding))
        except ModelError as error:
            raise ParseError(str(error), item) from None
    known = set(system.components)
    ((name, text),) = pairs([item], "--given", known).items()
    with blaming(f"--given {name}"):
        return system.given(dict.fromkeys(names_in([name], known), as_law(text)))


def read_system(source: Sequence[str], model: Model) -> System:
    if not source:
        raise ModelError("MODEL is missing; give structure text such as 'a & (b | c)', or a file")
    system = _structure(source, model)
    if model.symbolic:
        system = system.symbolic()
    if model.each is not None:
        with blaming("--each"):
            system = system.given(as_law(model.each))
    for item in model.given or ():
        system = _with_given(system, item, model.encoding)
    if model.selective:
        system = system.selective()
    if model.common_load is not None:
        with blaming("--common-load"):
            system = system.common_load(model.common_load)
    return system

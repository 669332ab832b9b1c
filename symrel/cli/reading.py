"""From the words of a command line to a System."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import symrel as sr
from symrel.cli.cause_text import read_common_cause
from symrel.cli.options import ModelOptions
from symrel.errors import ModelError, ParseError, SymrelError
from symrel.formats.loading import SUFFIXES
from symrel.formats.table import read_table
from symrel.laws.registry import as_law
from symrel.model.system import MOST_NAMED_UNITS, System

_FILE_OPTIONS = ("top", "terminals", "failing", "directed")


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Say which option an error is about."""
    try:
        yield
    except SymrelError as error:
        raise SymrelError(f"{option}: {error}") from None


def assignments(items: Iterable[str] | None, option: str, names: Container[str] = ()) -> dict[str, str]:
    """The value of each name in NAME=VALUE items."""
    found: dict[str, str] = {}
    for item in items or ():
        name, value = _name_and_value(item, option, names)
        if name in found:
            raise ModelError(f"{option} gives {name!r} twice")
        found[name] = value
    return found


def _name_and_value(item: str, option: str, names: Container[str]) -> tuple[str, str]:
    """An item is split at its first =, unless a later one ends one of `names`, as in "k=2=0.9" for "k=2"."""
    splits = [(item[:i].strip(), item[i + 1 :].strip()) for i, sign in enumerate(item) if sign == "="]
    splits = [(name, value) for name, value in splits if name in names] or splits
    if not splits or not all(splits[0]):
        raise ModelError(f"{option} takes NAME=VALUE, not {item!r}")
    return splits[0]


def names_in(items: Iterable[str] | None, known: Container[str] = ()) -> list[str]:
    """Names from repeated or comma-separated items; pump[1..3] is a range.

    A name that is `known` is taken as it stands, even if it holds a comma, spaces or brackets.
    """
    names: list[str] = []
    for item in items or ():
        for part in [item] if item in known else item.split(","):
            name = part if part in known else part.strip()
            is_range = name not in known and re.fullmatch(r"\w+\[\d+\.\.\d+\]", name)
            # Structure text knows how to write a range out.
            names += sr.parse(f"series({name})").components if is_range else [name]
    return names


def _is_file(word: str) -> bool:
    """A mistyped file name, such as plant.tmol or data/plant, must not pass as the name of a component.

    A single component with such a name is written in brackets: (pump.main).
    """
    return word.lower().endswith(SUFFIXES) or bool(re.fullmatch(r"[^&|()'\"]+(\.[A-Za-z]{2,8}|/.*)", word))


def _structure(source: Sequence[str], model: ModelOptions) -> System:
    """The system of the files, or of the structure text, before any option gives it laws."""
    options: dict[str, Any] = {key: value for key in _FILE_OPTIONS if (value := vars(model)[key]) is not None}
    if all(map(_is_file, source)):
        if model.terminals == ["all"]:
            options["terminals"] = "all"
        elif model.terminals and len(model.terminals) == 1:
            # One --terminals is a list with commas. Where it is repeated, each is one name as it stands.
            options["terminals"] = names_in(model.terminals)
        return sr.load(*source, encoding=model.encoding, **options)
    if len(source) > 1:
        raise ModelError(f"MODEL is {len(source)} words; put structure text in quotes, as in 'a & (b | c)'")
    if options:
        raise ModelError(f"--{next(iter(options))} applies to a file, not to structure text")
    return sr.parse(source[0])


def _with_given(system: System, item: str, encoding: str | None) -> System:
    """The system with one --given applied: a table of laws, or NAME=LAW."""
    if item.lower().endswith((".csv", ".tsv", ".txt")) and ("=" not in item or Path(item).exists()):
        try:
            return system.given(read_table(item, encoding))
        except ModelError as error:
            raise ParseError(str(error), item) from None
    known = set(system.components)
    name, text = _name_and_value(item, "--given", known)
    with blaming(f"--given {name}"):
        return system.given(dict.fromkeys(names_in([name], known), as_law(text)))


def _symbolic(system: System) -> System:
    """The structure alone. A user who wants only the laws gone is told what else goes with them."""
    notes = tuple(f"--symbolic leaves out the file's {x.cause} too" for x in system.dependences)
    return replace(system.symbolic(), notes=notes)


def _with_common_cause(system: System, item: str) -> System:
    with blaming("--common-cause"):
        members, arguments = read_common_cause(item)
        known = set(system.written_out(MOST_NAMED_UNITS).components)
        return system.common_cause(names_in([members], known), **arguments)


def read_system(source: Sequence[str], model: ModelOptions) -> System:
    """The system that a command line describes.

    Args:
        source: The words of MODEL: structure text, or the paths of files.
        model: The options that say more about it.
    """
    if not source:
        raise ModelError("MODEL is missing; give structure text such as 'a & (b | c)', or a file")
    system = _structure(source, model)
    if model.symbolic:
        system = _symbolic(system)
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
    for item in model.common_cause or ():
        system = _with_common_cause(system, item)
    if model.cause_events:
        if not system.cause_groups:
            raise ModelError("--cause-events needs a model with common causes")
        system = sr.common_cause_events(system)
    if model.crews is not None:
        with blaming("--crews"):
            system = system.crews(model.crews)
    if model.failure_order:
        with blaming("--failure-order"):
            system = system.order(*names_in(model.failure_order, set(system.components)))
    return system

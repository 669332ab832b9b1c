"""Static fault trees in the Galileo format, as Storm and DFTCalc write it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import sympy

from symrel.errors import ModelError, ParseError, listing, unknown
from symrel.formats.definitions import Definitions, cycle_message
from symrel.formats.fault_gates import all_fail, any_fails, some_fail, tree_system
from symrel.formats.source import Source
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith
from symrel.laws.gamma import Gamma
from symrel.laws.law import Law
from symrel.laws.lognormal import Lognormal
from symrel.laws.weibull import Weibull
from symrel.model.structure import Node, all_of, at_least
from symrel.model.system import System
from symrel.syntax.values import ValueReader

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|/\*.*?\*/)|(?P<word>"[^"\n]*"|[;=]|(?:[^\s";=/]|/(?![/*]))+)|(?P<open>.)""",
    re.S,
)
_VOTE = re.compile(r"vot([0-9]{1,9})|([0-9]{1,9})of([0-9]{1,9})")
_DYNAMIC = re.compile(
    r"(pand|por|sand|[wch]sp|spare|seq|mutex|[fpr]dep|ru|fcfs|[0-9]*insp|[0-9]*rep)(?![a-z]).*"
)
_LAW_KEYS = ("prob", "lambda", "phases", "rate", "shape", "mean", "stddev")
# What each of these would model, and the value at which it has no effect.
_UNSUPPORTED = {
    "repair": ("repair", 0),
    "cov": ("imperfect coverage", 1),
    "res": ("restoration", 0),
    "repl": ("replication", 1),
    "interval": ("inspection", 0),
    "maintain": ("maintenance", 0),
}
_NOTES = {
    Weibull: "the rate of a Galileo Weibull law is read as its scale, as in Storm",
    Lognormal: "mean and stddev of a Galileo lognormal law are those of the life's logarithm, as in Storm",
}


@dataclass(frozen=True)
class _Statement:
    line: int
    words: list[str]


def read_galileo(source: Source, top: str | None) -> System:
    tree = _Tree(source)
    for name in tree.elements:  # all of them, so that no fault hides outside the chosen tree
        tree.node(name)
    if top is None and tree.top is None:
        raise source.error("the file has no toplevel statement; add one, or pass top=")
    chosen, line = (top, None) if top is not None or tree.top is None else tree.top
    if chosen is None or chosen not in tree.elements:
        raise source.error(unknown("top event", chosen, tree.elements), line)
    kinds = {type(law) for law in tree.laws.values()}
    notes = [note for kind, note in _NOTES.items() if kind in kinds]
    structure = tree.node(chosen)
    if top is None and (idle := tree.unused_events(chosen)):
        # They stay components, as in Storm, so that they have an importance too.
        structure = all_of([structure, at_least(0, idle)])
        notes.append(f"no gate uses {listing(idle)}, which therefore has no effect")
    return tree_system(structure, tree.laws, notes, tree.reader.notation)


def _statements(source: Source) -> Iterator[_Statement]:
    words: list[str] = []
    line = first = 1
    for token in _TOKEN.finditer(source.text):
        if token["open"]:
            raise source.error("a quotation mark or a comment is not closed", line)
        if token["skip"]:
            line += token[0].count("\n")
        elif token[0] != ";":
            first = first if words else line
            words.append(token[0])
        elif words:
            yield _Statement(first, words)
            words = []
    if words:
        raise source.error("this statement does not end with a semicolon", first)


def _name(word: str) -> str:
    return word.strip('"')


class _Tree:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.top: tuple[str, int] | None = None
        self.parameters: set[str] = set()
        self.elements: dict[str, _Statement] = {}
        self.laws: dict[str, Law] = {}
        self.reader = ValueReader()
        self.node: Definitions[str, Node] = Definitions(self._rule, self._cycle)
        self._shared: dict[tuple[str, ...], Law] = {}
        for statement in _statements(source):
            with source.at(statement.line):
                self._declare(statement)

    def unused_events(self, top: str) -> list[str]:
        gates = (statement for name, statement in self.elements.items() if name not in self.laws)
        used = {top, *(_name(word) for gate in gates for word in gate.words[2:])}
        return [name for name in self.laws if name not in used]

    def _declare(self, statement: _Statement) -> None:
        head, *rest = statement.words
        if head.lower() in ("toplevel", "param") and len(rest) != 1:
            raise ModelError(f"{head} takes one name and then a semicolon")
        if head.lower() == "toplevel":
            if self.top:
                raise ModelError(f"toplevel is given twice; the first is on line {self.top[1]}")
            self.top = _name(rest[0]), statement.line
        elif head.lower() == "param":
            if _name(rest[0]) in ("t", "pi"):
                raise ModelError(f"a parameter cannot be called {_name(rest[0])}, which has its own meaning")
            self.parameters.add(_name(rest[0]))
        elif not _name(head).strip():
            raise ModelError("a name cannot be empty")
        elif (first := self.elements.setdefault(_name(head), statement)) is not statement:
            raise ModelError(f"{_name(head)!r} is defined twice; the first is on line {first.line}")

    def _cycle(self, names: list[str]) -> ParseError:
        return self.source.error(cycle_message("gate", names), self.elements[names[0]].line)

    def _rule(self, name: str) -> Generator[str, Node, Node]:
        line, words = self.elements[name].line, self.elements[name].words[1:]
        if not words or (words[1:2] == ["="] and not _DYNAMIC.fullmatch(words[0].lower())):
            with self.source.at(line, f"basic event {name!r}"):
                self._basic_event(name, words)
            return name
        kind, children = words[0].lower(), [_name(word) for word in words[1:]]
        with self.source.at(line, f"gate {name!r}"):
            threshold = self._check_gate(kind, children)
        inputs = []
        for child in children:
            inputs.append((yield child))
        if threshold is None:
            return all_fail(inputs) if kind == "and" else any_fails(inputs)
        with self.source.at(line, f"gate {name!r}"):
            return some_fail(threshold, None, inputs)

    def _check_gate(self, kind: str, children: list[str]) -> int | None:
        """The threshold of a voting gate, and None for `and` and `or`."""
        vote = _VOTE.fullmatch(kind)
        if _DYNAMIC.fullmatch(kind):
            raise ModelError(f"{kind} is a dynamic gate, which is not supported")
        if not vote and kind not in ("and", "or"):
            raise ModelError(f"unknown gate type {kind!r}; the static gates are and, or, votK and KofN")
        if not children:
            raise ModelError("it has no inputs")
        if "=" in children or {"and", "or"}.intersection(children).difference(self.elements):
            raise ModelError("a semicolon is missing after its inputs")
        for child, count in Counter(children).items():
            if child not in self.elements:
                raise ModelError(unknown("event", child, self.elements))
            if vote and count > 1:
                raise ModelError(f"it repeats {child!r}, which may count once or {count} times")
        if vote and vote[3] and int(vote[3]) != len(children):
            raise ModelError(f"{kind} needs {vote[3]} inputs, not {len(children)}")
        return int(vote[1] or vote[2]) if vote else None

    def _basic_event(self, name: str, words: list[str]) -> None:
        key = tuple(words)
        if key not in self._shared:
            given = _attributes(words)
            for attribute, text in given.items():
                self._check_attribute(attribute, text)
            self._shared[key] = self._law({key: text for key, text in given.items() if key in _LAW_KEYS})
        self.laws[name] = self._shared[key]

    def _check_attribute(self, key: str, text: str) -> None:
        if key not in (*_LAW_KEYS, "dorm", *_UNSUPPORTED):
            raise ModelError(unknown("attribute", key, (*_LAW_KEYS, "dorm")))
        if "e" in self.parameters and re.search(r"\be(\^|\*\*)", text):
            raise ModelError("a power of e reads as the exponential function; rename the parameter e")
        value = (self.reader if key in _LAW_KEYS else ValueReader()).read(text, key)
        for name in sorted({symbol.name for symbol in value.free_symbols} - self.parameters):
            raise ModelError(f"{name!r} in {key}={text} is not declared; add `param {name};`")
        if key in _UNSUPPORTED and value != _UNSUPPORTED[key][1]:
            raise ModelError(f"{key}={text}: {_UNSUPPORTED[key][0]} is not supported")

    def _law(self, given: dict[str, str]) -> Law:
        match sorted(given):
            case ["prob"]:
                return FailsWith(given["prob"])
            case ["lambda"] | ["lambda", "phases"]:
                return self._erlang(given["lambda"], given.get("phases", "1"))
            case ["rate", "shape"]:
                return Weibull(scale=given["rate"], shape=given["shape"])
            case ["mean", "stddev"]:
                return Lognormal(mu=given["mean"], sigma=given["stddev"])
        raise ModelError(
            "give prob, or lambda with or without phases, or rate and shape, or mean and stddev"
            + (f"; not {listing(given)}" if given else "")
        )

    def _erlang(self, rate_text: str, phases_text: str) -> Law:
        rate, phases = self.reader.read(rate_text, "lambda"), self.reader.read(phases_text, "phases")
        if not (phases.is_Integer and phases > 0):
            raise ModelError(f"phases must be a whole number, 1 or more, not {phases_text}")
        if rate is sympy.S.Zero:
            return FailsWith(0)
        one_phase = Exponential(rate=rate_text)
        return one_phase if phases == 1 else Gamma(shape=phases, scale=1 / one_phase.rate)


def _attributes(words: list[str]) -> dict[str, str]:
    if len(words) % 3 or set(words[1::3]) - {"="}:
        raise ModelError("write each attribute as name=value with no space in the value, then a semicolon")
    given = {key.lower(): _name(text) for key, text in zip(words[::3], words[2::3], strict=True)}
    if 3 * len(given) < len(words):
        raise ModelError("an attribute is given twice")
    return given

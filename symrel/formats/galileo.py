"""Fault trees in the Galileo format, as Storm and DFTCalc write it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

import sympy

from symrel.algebra.conditions import NON_NEGATIVE, PROBABILITY, Condition
from symrel.errors import ModelError, listing, unknown
from symrel.formats.definitions import in_order
from symrel.formats.fault_gates import tree_system
from symrel.formats.galileo_dynamic import LikeGates, dynamic_structure, note_phases
from symrel.formats.galileo_gates import GateStatement, is_gate_type, read_gate
from symrel.formats.source import Source
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith
from symrel.laws.gamma import Gamma
from symrel.laws.law import Law
from symrel.laws.lognormal import Lognormal
from symrel.laws.repairable import Repairable
from symrel.laws.weibull import Weibull
from symrel.model.dynamic_checks import IllFormed
from symrel.model.structure import Node, all_of, at_least
from symrel.model.system import System
from symrel.syntax.values import ValueReader

_WORD = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|/\*.*?\*/)|"[^"\n]*"|[;=]|(?:[^\s";=/]|/(?![/*]))+|(?P<unclosed>"|/\*)""", re.S
)
_LAW_KEYS = ("prob", "lambda", "phases", "rate", "shape", "mean", "stddev")
# What each of these would model, and the value at which it has no effect.
_UNSUPPORTED = {
    "cov": ("imperfect coverage", 1),
    "res": ("restoration", 0),
    "repl": ("replication", 1),
    "interval": ("inspection", 0),
    "maintain": ("maintenance", 0),
}


class _Statement(NamedTuple):
    """What stands before a semicolon: a name or a keyword, and then further words."""

    line: int
    head: str
    words: tuple[str, ...]


def read_galileo(source: Source, top: str | None = None) -> System:
    """The tree under `top`, or under the file's toplevel.

    Every statement is read, so that no mistake hides outside the chosen tree.
    """
    tree = _Tree(source)
    nodes: dict[str, Node] = {name: name for name in tree.laws}
    uses = {name: gate.inputs for name, gate in tree.gates.items()}
    is_dynamic, like_gates = any(gate.dynamic for gate in tree.gates.values()), LikeGates()
    for name in in_order(uses, "gate", lambda at, text: source.error(text, tree.elements[at].line)):
        with source.at(tree.elements[name].line, f"gate {name!r}"):
            node = tree.gates[name].node(name, nodes, source)
        nodes[name] = like_gates.told_apart(node, name) if is_dynamic else node
    chosen, line = tree.toplevel if top is None else (top, None)
    if chosen is None:
        raise source.error("the file has no toplevel statement; add one, or pass top=")
    if chosen not in nodes:
        raise source.error(unknown("top event", chosen, tree.elements), line)
    structure = nodes[chosen]
    if is_dynamic:
        with source.at(line):
            structure = _dynamic_structure(tree, nodes, chosen)
        note_phases(structure, tree.laws, source)
    used = {chosen}.union(*uses.values())
    if top is None and (idle := [name for name in tree.laws if name not in used]):
        # They stay components, as in Storm, so that they have an importance too.
        structure = all_of([structure, at_least(0, idle)])
        source.note("these events have no effect, since no gate uses them", *idle)
    return tree_system(structure, tree.laws, tree.reader.notation).checked()


def _dynamic_structure(tree: _Tree, nodes: Mapping[str, Node], top: str) -> Node:
    try:
        return dynamic_structure(nodes, tree.gates, top, tree.dormancy_of, tree.source)
    except IllFormed as error:
        raise tree.source.error(str(error), tree.elements[error.label].line) from None


def _statements(source: Source) -> Iterator[_Statement]:
    words: list[str] = []
    for word, line in source.words(_WORD):
        if not words:
            first_line = line
        if word != ";":
            words.append(word)
        elif words:
            yield _Statement(first_line, words[0], tuple(words[1:]))
            words = []
    if words:
        raise source.error("this statement does not end with a semicolon", first_line)


def _unquoted(word: str) -> str:
    return word.strip('"')


class _Tree:
    """The statements of a file, sorted into gates and basic events.

    Attributes:
        toplevel: The name of the top event and the line that gives it, or None twice.
        elements: The statement of each gate and of each basic event.
        gates: What each gate's statement says.
        laws: That of each basic event.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.toplevel: tuple[str | None, int | None] = None, None
        self.parameters: set[str] = set()
        self.elements: dict[str, _Statement] = {}
        self.gates: dict[str, GateStatement] = {}
        self.laws: dict[str, Law] = {}
        self.reader = ValueReader()
        for statement in _statements(source):
            with source.at(statement.line):
                self._declare(statement)
        law_of = cache(self._law)  # Events that are written alike share one object.
        for name, (line, _, words) in self.elements.items():
            if not words or (words[1:2] == ("=",) and not is_gate_type(words[0])):
                with source.at(line, f"basic event {name!r}"):
                    self.laws[name] = law_of(words)
            else:
                with source.at(line, f"gate {name!r}"):
                    self.gates[name] = read_gate(
                        list(map(_unquoted, words)), self.elements, self._probability
                    )

    def _probability(self, text: str) -> sympy.Expr:
        value = self._value("pdep", text, self.reader)
        Condition(value, PROBABILITY, "the probability").check()
        return value

    def dormancy_of(self, name: str) -> sympy.Expr:
        """That of an event that waits as a spare. Left out, it is 1, as in Storm."""
        line, _, words = self.elements[name]
        with self.source.at(line, f"basic event {name!r}"):
            value = self._value("dorm", _attributes(words).get("dorm", "1"), self.reader)
            Condition(value, NON_NEGATIVE, "the dormancy").check()
        return value

    def _declare(self, statement: _Statement) -> None:
        """Take in the name that a statement declares. It may be used anywhere in the file."""
        keyword, name = statement.head.lower(), _unquoted(statement.head)
        if keyword in ("toplevel", "param"):
            if len(statement.words) != 1:
                raise ModelError(f"{statement.head} takes one name and then a semicolon")
            name = _unquoted(statement.words[0])
        if keyword == "toplevel":
            if first_line := self.toplevel[1]:
                raise ModelError(f"toplevel is given twice; the first is on line {first_line}")
            self.toplevel = name, statement.line
        elif keyword == "param":
            if name in ("t", "pi"):
                raise ModelError(f"a parameter cannot be called {name}, which has its own meaning")
            self.parameters.add(name)
        elif not name.strip():
            raise ModelError("a name cannot be empty")
        elif (first := self.elements.setdefault(name, statement)) is not statement:
            raise ModelError(f"{name!r} is defined twice; the first is on line {first.line}")

    def _law(self, words: tuple[str, ...]) -> Law:
        """The law of a basic event, from the words after its name."""
        given = _attributes(words)
        values = {key: self._attribute_value(key, text) for key, text in given.items()}
        life = self._life(given, values)
        if values.get("repair", 0) == 0:
            return life
        if "prob" in given:
            raise ModelError(
                "repair needs a time to failure, such as lambda=, and prob is a fixed probability"
            )
        self.source.note(
            "repair is a rate, and each event has a crew of its own; the reliability and the MTTF are to the "
            "first failure of the system, and the unavailability is the probability of the top event at t"
        )
        rate = self.reader.read(given["repair"], "repair")
        Condition(rate, NON_NEGATIVE, "the repair rate").check()
        return Repairable(life, repair=Exponential(rate=given["repair"]))

    def _life(self, given: Mapping[str, str], values: Mapping[str, sympy.Expr]) -> Law:
        """The law up to the first failure, from the attributes as text and as values."""
        keys = [key for key in given if key in _LAW_KEYS]
        match sorted(keys):
            case ["prob"]:
                return FailsWith(given["prob"])
            case ["lambda"] | ["lambda", "phases"]:
                phases = values.get("phases", sympy.S.One)
                if not (phases.is_Integer and phases > 0):
                    raise ModelError(f"phases must be a whole number, 1 or more, not {given['phases']}")
                phase = Exponential(rate=given["lambda"])
                return phase if phases == 1 or phase.rate == 0 else Gamma(shape=phases, scale=1 / phase.rate)
            case ["rate", "shape"]:
                self.source.note("the rate of a Galileo Weibull law is read as its scale, as in Storm")
                return Weibull(scale=given["rate"], shape=given["shape"])
            case ["mean", "stddev"]:
                self.source.note("Galileo's mean and stddev are those of the life's logarithm, as in Storm")
                return Lognormal(mu=given["mean"], sigma=given["stddev"])
        advice = "give prob, or lambda with or without phases, or rate and shape, or mean and stddev"
        raise ModelError(f"{advice}; not {listing(keys)}" if keys else advice)

    def _attribute_value(self, key: str, text: str) -> sympy.Expr:
        if key not in (*_LAW_KEYS, "repair", "dorm", *_UNSUPPORTED):
            raise ModelError(unknown("attribute", key, (*_LAW_KEYS, "repair", "dorm")))
        # A decimal in an attribute that has no effect must not turn the formula's fractions into decimals.
        value = self._value(key, text, self.reader if key in _LAW_KEYS else ValueReader())
        if key in _UNSUPPORTED and value != _UNSUPPORTED[key][1]:
            raise ModelError(f"{key}={text}: {_UNSUPPORTED[key][0]} is not supported")
        return value

    def _value(self, key: str, text: str, reader: ValueReader) -> sympy.Expr:
        if "e" in self.parameters and re.search(r"\be(\^|\*\*)", text):
            raise ModelError("a power of e reads as the exponential function; rename the parameter e")
        value = reader.read(text, key)
        if undeclared := sorted({symbol.name for symbol in value.free_symbols} - self.parameters):
            raise ModelError(
                f"{undeclared[0]!r} in {key}={text} is not declared; add `param {undeclared[0]};`"
            )
        return value


def _attributes(words: tuple[str, ...]) -> dict[str, str]:
    """The words come in threes, as in lambda = 0.5."""
    if len(words) % 3 or set(words[1::3]) - {"="}:
        raise ModelError("write each attribute as name=value with no space in the value, then a semicolon")
    given = {key.lower(): _unquoted(text) for key, text in zip(words[::3], words[2::3], strict=True)}
    if 3 * len(given) < len(words):
        raise ModelError("an attribute is given twice")
    return given

"""Fault trees in the Open-PSA Model Exchange Format."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Generator, Sequence

from symrel.errors import listing, unknown
from symrel.formats.definitions import Definitions
from symrel.formats.fault_gates import ALWAYS, CONNECTIVES, NEVER, some_fail, tree_system
from symrel.formats.openpsa_names import EVENTS, Definition, Names, Place, check_arity, cycle_error
from symrel.formats.openpsa_values import Values
from symrel.formats.source import Source
from symrel.formats.xml_tree import Element
from symrel.model.structure import Node
from symrel.model.system import System

_REFERENCES = frozenset((*EVENTS, "event"))
_VOTES = ("atleast", "cardinality")
_ARITY = {"not": 1, "imply": 2}


def read_openpsa(roots: Sequence[Element], top: str | None) -> System:
    names = Names(roots)
    formulas = _Formulas(names)
    for definition in names.definitions:  # all of them, so that no fault hides outside the chosen tree
        if definition.kind in ("gate", "house-event"):
            formulas.event(definition)
    values = Values(names)
    laws = {event.name: values.law(event.body, event) for event in names.of_kind("basic-event") if event.body}
    structure = formulas.event(_top(names, top, roots[0].source))
    return tree_system(structure, laws, values.notes(), values.reader.notation)


def _top(names: Names, wanted: str | None, source: Source) -> Definition:
    gates = names.of_kind("gate")
    if wanted is not None:
        found = names.event(wanted)
        if found is None:
            raise source.error(unknown("top event", wanted, (gate.name for gate in gates)))
        return found
    tops = [gate for gate in gates if not gate.used]
    if not tops:
        raise source.error("the model defines no gate; load it together with the file of its fault tree")
    if len(tops) > 1:
        message = f"the model has {len(tops)} top events: {listing(gate.name for gate in tops)}"
        raise tops[1].element.error(f"{message}; choose one with top= (--top on the command line)")
    return tops[0]


class _Formulas:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.node: Definitions[Place, Node] = Definitions(self._rule, cycle_error)

    def event(self, definition: Definition) -> Node:
        if definition.kind == "gate" and definition.body:
            return self.node((definition.body, definition))
        if definition.kind == "basic-event":
            return definition.name
        if definition.body is None:
            return NEVER  # the specification's default for a house event
        if definition.body.tag != "constant":
            raise definition.body.error(f"a house event holds a <constant>, not <{definition.body.tag}>")
        return _constant(definition.body)

    def _rule(self, place: Place) -> Generator[Place, Node, Node]:
        element, owner = place
        if element.tag == "constant":
            return _constant(element)
        alias = element.tag in _REFERENCES
        if not alias and element.tag not in CONNECTIVES and element.tag not in _VOTES:
            raise element.error(unknown("formula", element.tag, (*CONNECTIVES, *_VOTES, *EVENTS, "constant")))
        inputs: list[Node] = []
        for child in [element] if alias else element.children:
            if child.tag not in _REFERENCES:
                inputs.append((yield child, owner))
                continue
            event = self.names.resolve(child, owner)
            inputs.append(
                (yield event.body, event) if event.kind == "gate" and event.body else self.event(event)
            )
        if alias:
            return inputs[0]
        check_arity(element, _ARITY.get(element.tag, 1), _ARITY.get(element.tag))
        return (
            _vote(element, owner, inputs, self.names)
            if element.tag in _VOTES
            else CONNECTIVES[element.tag](inputs)
        )


def _constant(element: Element) -> Node:
    check_arity(element, 0, 0)
    return ALWAYS if element.flag("value") else NEVER


def _vote(element: Element, owner: Definition, inputs: list[Node], names: Names) -> Node:
    subject = f"<{element.tag}> in gate {owner.name!r}"
    named = Counter(
        names.resolve(child, owner).name for child in element.children if child.tag in _REFERENCES
    )
    for name, count in named.items():
        if count > 1:
            raise element.error(f"{subject} repeats {name!r}, which may count once or {count} times")
    most = _count(element, "max") if element.tag == "cardinality" else None
    with element.source.at(element.line, subject):
        return some_fail(_count(element, "min"), most, inputs)


def _count(element: Element, attribute: str) -> int:
    text = element.need(attribute)
    if not re.fullmatch(r"\+?[0-9]{1,15}", text):
        raise element.error(f"{attribute} of <{element.tag}> must be a whole number, not {text[:40]!r}")
    return int(text)

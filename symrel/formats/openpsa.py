"""Fault trees in the Open-PSA Model Exchange Format."""

import re
from collections import Counter
from collections.abc import Mapping

from symrel.errors import listing, unknown
from symrel.formats.fault_gates import ALWAYS, CONNECTIVES, NEVER, some_fail, tree_system
from symrel.formats.openpsa_causes import cause_group, under_top
from symrel.formats.openpsa_names import EVENT_REFERENCES, EVENTS, Definition, Definitions, check_arity
from symrel.formats.openpsa_values import Expressions
from symrel.formats.source import Source
from symrel.formats.xml_tree import Element, read_xml
from symrel.model.common_causes import CommonCauses
from symrel.model.structure import Node
from symrel.model.system import System

_VOTES = ("atleast", "cardinality")
_ARITY = {"not": 1, "imply": 2}


def read_openpsa(*sources: Source, top: str | None = None) -> System:
    """The tree under `top`, or under the only gate that no other uses.

    Every definition is read, so that no mistake hides outside the chosen tree.
    """
    model = Definitions(map(read_xml, sources))
    basic_events = model.of_kind("basic-event")
    nodes: dict[Definition, Node] = {event: event.name for event in basic_events}
    nodes |= {event: _house_event(event.body) for event in model.of_kind("house-event")}
    for gate in model.in_order("gate"):
        nodes[gate] = _gate(gate, nodes)
    expressions = Expressions(model.in_order("parameter"))
    laws = {event.name: expressions.law(event) for event in basic_events if event.body}
    groups = {group: cause_group(group, expressions) for group in model.ccf_groups.values()}
    structure = nodes[_top(model, top, sources[0])]
    if not groups:
        return tree_system(structure, laws, expressions.reader.notation)
    structure, causes = under_top(structure, groups)
    system = tree_system(structure, laws, expressions.reader.notation)
    return system.with_dependence(CommonCauses(causes)) if causes else system


def _top(model: Definitions, wanted: str | None, source: Source) -> Definition:
    gates = model.of_kind("gate")
    if wanted is not None:
        if wanted not in model.events:
            raise source.error(unknown("top event", wanted, (gate.name for gate in gates)))
        return model.events[wanted]
    used = {event for gate in gates for event in gate.references.values()}
    tops = [gate for gate in gates if gate not in used]
    if not tops:
        raise source.error("the model defines no gate; load it together with the file of its fault tree")
    if len(tops) > 1:
        message = f"the model has {len(tops)} top events: {listing(gate.name for gate in tops)}"
        raise tops[1].element.error(f"{message}; choose one with top= (--top on the command line)")
    return tops[0]


def _house_event(body: Element | None) -> Node:
    if body is None:
        return NEVER  # This is the specification's default.
    if body.tag != "constant":
        raise body.error(f"a house event holds a <constant>, not <{body.tag}>")
    return _constant(body)


def _gate(gate: Definition, events: Mapping[Definition, Node]) -> Node:
    """The gate's formula, built from the inside out. `events` has all that it refers to."""
    assert gate.body is not None
    built: dict[Element, Node] = {}
    for element in reversed(gate.body.descendants()):
        inputs = [built[child] for child in element.children]
        if element.tag in EVENT_REFERENCES:
            built[element] = events[gate.references[element]]
        elif element.tag in CONNECTIVES:
            check_arity(element, _ARITY.get(element.tag, 1), _ARITY.get(element.tag))
            built[element] = CONNECTIVES[element.tag](inputs)
        elif element.tag in _VOTES:
            built[element] = _vote(element, gate, inputs)
        elif element.tag == "constant":
            built[element] = _constant(element)
        else:
            raise element.error(unknown("formula", element.tag, (*CONNECTIVES, *_VOTES, *EVENTS, "constant")))
    return built[gate.body]


def _constant(element: Element) -> Node:
    check_arity(element, 0, 0)
    return ALWAYS if element.flag("value") else NEVER


def _vote(element: Element, gate: Definition, inputs: list[Node]) -> Node:
    check_arity(element, 1, None)
    subject = f"<{element.tag}> in gate {gate.name!r}"
    named = Counter(gate.references[child].name for child in element.children if child in gate.references)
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

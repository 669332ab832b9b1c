"""The expressions of an Open-PSA model: its parameters, and the laws of its basic events."""

from __future__ import annotations

import re
from collections.abc import Generator

import sympy
from sympy import Expr

from symrel.algebra.conditions import REAL, Condition
from symrel.errors import listing, unknown
from symrel.formats import openpsa_operations as operations
from symrel.formats.definitions import Definitions, bounded
from symrel.formats.openpsa_names import Definition, Names, Place, check_arity, cycle_error
from symrel.formats.openpsa_operations import BUILT_INS, OPERATIONS
from symrel.formats.xml_tree import Element
from symrel.laws.law import Law
from symrel.syntax.values import ValueReader

_CONSTANTS = {
    "float": re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"),
    "int": re.compile(r"[-+]?[0-9]+"),
}
_OTHERS = ("float", "int", "bool", "parameter", "ite", "switch", "histogram")
_PLAIN_UNITS = ("bool", "int", "float", "demands", "hours", "hours-1")
_Rule = Generator[Place, Expr, Expr]


class Values:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.reader = ValueReader()
        self.value: Definitions[Place, Expr] = Definitions(self._rule, cycle_error)
        self._numbers: dict[str, Expr] = {}
        self._laws: dict[Expr, Law] = {}  # by the probability of failure, so equal events share one object
        self._deviates: dict[str, None] = {}
        self._units: dict[str, None] = {}
        self._histogram = False
        for parameter in names.of_kind("parameter"):
            self._note_unit(parameter.element)
            if parameter.body:
                self.value((parameter.body, parameter))

    def law(self, body: Element, event: Definition) -> Law:
        probability = self.value((body, event))
        if probability not in self._laws:
            with body.source.at(body.line, f"basic event {event.name!r}"):
                self._laws[probability] = operations.plain_law(probability)
        return self._laws[probability]

    def notes(self) -> list[str]:
        notes = []
        if self._deviates:
            notes.append(f"each random deviate is taken at its mean (in {listing(self._deviates, 3)})")
        if self._histogram:
            notes.append("a histogram's bins hold values, as Open-PSA specifies, not weights, as in SCRAM")
        if self._units:
            notes.append(f"units are not converted: values in {listing(self._units)} are used as written")
        return notes

    def _rule(self, place: Place) -> _Rule:
        element, owner = place
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return self._constant(element)
        self._note_unit(element)
        if tag == "parameter":
            return (yield from self._parameter(element, owner))
        if tag in ("ite", "switch"):
            return (yield from _choice(element, owner))
        if tag == "histogram" or tag.endswith("-deviate"):
            self._deviates[owner.name] = None
        if tag == "histogram":
            self._histogram = True
            return (yield from _histogram(element, owner))
        if tag not in OPERATIONS:
            raise element.error(unknown("expression", tag, (*OPERATIONS, *_OTHERS)))
        check_arity(element, *OPERATIONS[tag][:2])
        args = []
        for child in element.children:
            args.append((yield child, owner))
        with element.source.at(element.line, f"<{tag}> in {owner.name!r}"):
            return self._apply(tag, args)

    def _apply(self, tag: str, args: list[Expr]) -> Expr:
        value = bounded(OPERATIONS[tag][2](*args))
        if tag not in BUILT_INS:
            Condition(value, REAL, "the value").check()
        elif law := operations.named_law(tag, args, value):
            self._laws[value] = law
        return value

    def _constant(self, element: Element) -> Expr:
        check_arity(element, 0, 0)
        if element.tag == "bool":
            return sympy.Integer(element.flag("value"))
        text = element.need("value")
        if not _CONSTANTS[element.tag].fullmatch(text):
            hint = "; write a decimal point" if "," in text else ""
            raise element.error(f"{text[:40]!r} is not a valid <{element.tag}>{hint}")
        if text not in self._numbers:
            with element.source.at(element.line):
                self._numbers[text] = self.reader.read(text, "a constant")
        return self._numbers[text]

    def _parameter(self, reference: Element, owner: Definition) -> _Rule:
        parameter = self.names.resolve(reference, owner)
        used, defined = reference.attributes.get("unit"), parameter.element.attributes.get("unit")
        if used and defined and used != defined:
            raise reference.error(f"parameter {parameter.name!r} is defined in {defined} but used in {used}")
        return (yield parameter.body or reference, parameter)

    def _note_unit(self, element: Element) -> None:
        unit = element.attributes.get("unit", "").strip()
        if unit and unit not in _PLAIN_UNITS:
            self._units[unit] = None


def _pairs(elements: list[Element], tag: str) -> list[list[Element]]:
    for element in elements:
        if element.tag != tag:
            raise element.error(f"expected <{tag}>, not <{element.tag}>")
        check_arity(element, 2, 2)
    return [element.children for element in elements]


def _choice(element: Element, owner: Definition) -> _Rule:
    """Only the branch taken is computed: the test may be there to prevent a division by zero."""
    if element.tag == "ite":
        check_arity(element, 3, 3)
        cases = [element.children[:2]]
    else:
        check_arity(element, 1, None)
        cases = _pairs(element.children[:-1], "case")
    for test, branch in cases:
        value = yield test, owner
        with test.source.at(test.line, f"<{element.tag}> in {owner.name!r}"):
            taken = operations.is_true(value)
        if taken:
            return (yield branch, owner)
    return (yield element.children[-1], owner)


def _histogram(element: Element, owner: Definition) -> _Rule:
    check_arity(element, 2, None)
    start = yield element.children[0], owner
    bins = []
    for bound, value in _pairs(element.children[1:], "bin"):
        bins.append(((yield bound, owner), (yield value, owner)))
    with element.source.at(element.line, f"<histogram> in {owner.name!r}"):
        return operations.histogram_mean(start, bins)

"""The expressions of an Open-PSA model: its parameters, and the laws of its basic events."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import chain

import sympy
from sympy import Expr

from symrel.algebra.conditions import REAL, Condition
from symrel.errors import unknown
from symrel.formats.definitions import bounded
from symrel.formats.openpsa_names import Definition, check_arity
from symrel.formats.openpsa_operations import (
    BUILT_INS,
    OPERATIONS,
    as_written,
    is_true,
    named_law,
    restarts_badly,
)
from symrel.formats.xml_tree import Element
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith
from symrel.laws.law import Law
from symrel.syntax.values import ValueReader

_NUMBERS = {
    "float": re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"),
    "int": re.compile(r"[-+]?[0-9]+"),
}
_LEAVES = (*_NUMBERS, "bool", "parameter")
_CHOICES = ("ite", "switch")
_PLAIN_UNITS = ("bool", "int", "float", "demands", "hours", "hours-1")


class Expressions:
    """Computes the expressions of one model exactly.

    Args:
        parameters: All those of the model, each after those that it uses.
    """

    def __init__(self, parameters: Iterable[Definition]) -> None:
        self.reader = ValueReader()
        self._number = cache(lambda text: self.reader.read(text, "a constant"))
        self._laws: dict[Expr, Law] = {}  # Events with the same probability of failure share one law.
        self._parameters: dict[Definition, Expr] = {}
        for parameter in parameters:
            _note_unit(parameter.element)
            self._parameters[parameter] = self.value_of(parameter)

    def law(self, event: Definition) -> Law:
        """The law of a basic event that has a value."""
        probability = self.value_of(event)
        if probability == 0 and event.body and event.body.all("system-mission-time"):
            return Exponential(rate=0)  # This is a life that never ends, not a fixed probability.
        if probability not in self._laws:
            with event.element.source.at(event.element.line, f"basic event {event.name!r}"):
                self._laws[probability] = FailsWith(as_written(probability))
        return self._laws[probability]

    def value_of(self, owner: Definition) -> Expr:
        """The value of a definition's body. An element waits on a stack until its operands are known."""
        assert owner.body is not None
        values: dict[Element, Expr] = {}
        waiting = [owner.body]
        while waiting:
            operands = _operands(waiting[-1], owner, values)
            if missing := [operand for operand in operands if operand not in values]:
                waiting += reversed(missing)
            else:
                element = waiting.pop()
                values[element] = self._compute(element, owner, [values[operand] for operand in operands])
        return values[owner.body]

    def _compute(self, element: Element, owner: Definition, args: list[Expr]) -> Expr:
        """The value of one element, from those of its operands."""
        tag = element.tag
        if tag in _NUMBERS or tag == "bool":
            return self._constant(element)
        _note_unit(element)
        if tag == "parameter":
            return self._parameter(element, owner.references[element])
        if tag in _CHOICES:
            return args[0]
        if tag == "histogram" or tag.endswith("-deviate"):
            element.source.note("each random deviate is taken at its mean, in these definitions", owner.name)
        if tag == "histogram":
            element.source.note("a histogram's bins hold values, as in Open-PSA, not weights, as in SCRAM")
        with element.source.at(element.line, f"<{tag}> in {owner.name!r}"):
            value = bounded(OPERATIONS[tag].compute(*args))
            if restarts_badly(tag, args):
                element.source.note(
                    "as in SCRAM, a bad restart can follow a repair, but not a test that found nothing, in",
                    owner.name,
                )
            if tag not in BUILT_INS:
                Condition(value, REAL, "the value").check()
            elif law := named_law(tag, args, value):
                self._laws[value] = law
        return value

    def _constant(self, element: Element) -> Expr:
        check_arity(element, 0, 0)
        if element.tag == "bool":
            return sympy.Integer(element.flag("value"))
        text = element.need("value")
        if not _NUMBERS[element.tag].fullmatch(text):
            hint = "; write a decimal point" if "," in text else ""
            raise element.error(f"{text[:40]!r} is not a valid <{element.tag}>{hint}")
        with element.source.at(element.line):
            return self._number(text)

    def _parameter(self, reference: Element, parameter: Definition) -> Expr:
        used, defined = reference.attributes.get("unit"), parameter.element.attributes.get("unit")
        if used and defined and used != defined:
            raise reference.error(f"parameter {parameter.name!r} is defined in {defined} but used in {used}")
        return self._parameters[parameter]


def _note_unit(element: Element) -> None:
    unit = element.attributes.get("unit", "").strip()
    if unit and unit not in _PLAIN_UNITS:
        element.source.note("values are used as written, since these units are not converted", unit)


def _operands(element: Element, owner: Definition, values: Mapping[Element, Expr]) -> list[Element]:
    """The elements whose values this one needs, as far as the `values` that are known can tell."""
    if element.tag in _LEAVES:
        return []
    if element.tag in _CHOICES:
        return [_next_test_or_branch(element, owner, values)]
    if element.tag not in OPERATIONS:
        raise element.error(unknown("expression", element.tag, (*OPERATIONS, *_LEAVES, *_CHOICES)))
    check_arity(element, OPERATIONS[element.tag].fewest, OPERATIONS[element.tag].most)
    if element.tag == "histogram":
        return [element.children[0], *chain(*_pairs(element.children[1:], "bin"))]
    return element.children


def _next_test_or_branch(element: Element, owner: Definition, values: Mapping[Element, Expr]) -> Element:
    """Only the branch taken is computed: a test may be there to prevent a division by zero."""
    if element.tag == "ite":
        check_arity(element, 3, 3)
        cases = [element.children[:2]]
    else:
        check_arity(element, 1, None)
        cases = _pairs(element.children[:-1], "case")
    for test, branch in cases:
        if test not in values:
            return test
        with test.source.at(test.line, f"<{element.tag}> in {owner.name!r}"):
            if is_true(values[test]):
                return branch
    return element.children[-1]


def _pairs(elements: list[Element], tag: str) -> list[list[Element]]:
    """The two parts of each bin of a histogram, or of each case of a switch."""
    for element in elements:
        if element.tag != tag:
            raise element.error(f"expected <{tag}>, not <{element.tag}>")
        check_arity(element, 2, 2)
    return [element.children for element in elements]

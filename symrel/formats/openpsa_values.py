"""The expressions of an Open-PSA model: its parameters, and the laws of its basic events."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import sympy
from sympy import Expr

from symrel.algebra.conditions import REAL, Condition
from symrel.errors import unknown
from symrel.formats.definitions import bounded
from symrel.formats.openpsa_names import Definition, check_arity
from symrel.formats.openpsa_operations import BUILT_INS, OPERATIONS, as_written, is_true, named_law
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
    """Computes expressions exactly, and keeps track of what had to be assumed.

    Args:
        parameters: All those of the model, each after those that it uses.
    """

    def __init__(self, parameters: Iterable[Definition]) -> None:
        self.reader = ValueReader()
        self._numbers: dict[str, Expr] = {}
        self._laws: dict[Expr, Law] = {}  # by the probability of failure, so equal events share one object
        self._parameters: dict[Definition, Expr] = {}
        for parameter in parameters:
            _note_unit(parameter.element)
            self._parameters[parameter] = self._value_of(parameter)

    def law(self, event: Definition) -> Law:
        """The law of a basic event that has a value."""
        probability = self._value_of(event)
        if probability == 0 and event.body and event.body.all("system-mission-time"):
            return Exponential(rate=0)  # This is a life that never ends, not a fixed probability.
        if probability not in self._laws:
            with event.element.source.at(event.element.line, f"basic event {event.name!r}"):
                self._laws[probability] = FailsWith(as_written(probability))
        return self._laws[probability]

    def _value_of(self, owner: Definition) -> Expr:
        """The value of a definition's body. An element waits on a stack until its operands are known."""
        assert owner.body is not None
        computed: list[Expr] = []  # the values of the operands so far, of all the waiting elements
        waiting = [(owner.body, _operands(owner.body, owner, computed), 0)]
        while waiting:
            element, operands, first = waiting[-1]
            if operand := next(operands, None):
                waiting.append((operand, _operands(operand, owner, computed), len(computed)))
            else:
                waiting.pop()
                computed[first:] = [self._compute(element, owner, computed[first:])]
        return computed[0]

    def _compute(self, element: Element, owner: Definition, args: list[Expr]) -> Expr:
        tag = element.tag
        if tag in _NUMBERS or tag == "bool":
            return self._constant(element)
        _note_unit(element)
        if tag == "parameter":
            return self._parameter(element, owner.references[element])
        if tag in _CHOICES:
            return args[-1]
        if tag == "histogram" or tag.endswith("-deviate"):
            element.source.note("each random deviate is taken at its mean, in these definitions", owner.name)
        if tag == "histogram":
            element.source.note("a histogram's bins hold values, as in Open-PSA, not weights, as in SCRAM")
        with element.source.at(element.line, f"<{tag}> in {owner.name!r}"):
            value = bounded(OPERATIONS[tag].compute(*args))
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
        if text not in self._numbers:
            with element.source.at(element.line):
                self._numbers[text] = self.reader.read(text, "a constant")
        return self._numbers[text]

    def _parameter(self, reference: Element, parameter: Definition) -> Expr:
        used, defined = reference.attributes.get("unit"), parameter.element.attributes.get("unit")
        if used and defined and used != defined:
            raise reference.error(f"parameter {parameter.name!r} is defined in {defined} but used in {used}")
        return self._parameters[parameter]


def _note_unit(element: Element) -> None:
    unit = element.attributes.get("unit", "").strip()
    if unit and unit not in _PLAIN_UNITS:
        element.source.note("values are used as written, since these units are not converted", unit)


def _operands(element: Element, owner: Definition, computed: list[Expr]) -> Iterator[Element]:
    """The elements to compute before this one. The value of each is added to `computed` before the next."""
    if element.tag in _CHOICES:
        yield from _tests_and_branch(element, owner, computed)
    elif element.tag in OPERATIONS:
        check_arity(element, OPERATIONS[element.tag].fewest, OPERATIONS[element.tag].most)
        if element.tag == "histogram":
            yield from chain(element.children[:1], *_pairs(element.children[1:], "bin"))
        else:
            yield from element.children
    elif element.tag not in _LEAVES:
        raise element.error(unknown("expression", element.tag, (*OPERATIONS, *_LEAVES, *_CHOICES)))


def _tests_and_branch(element: Element, owner: Definition, computed: list[Expr]) -> Iterator[Element]:
    """Only the branch taken is computed: a test may be there to prevent a division by zero."""
    if element.tag == "ite":
        check_arity(element, 3, 3)
        cases = [element.children[:2]]
    else:
        check_arity(element, 1, None)
        cases = _pairs(element.children[:-1], "case")
    for test, branch in cases:
        yield test
        with test.source.at(test.line, f"<{element.tag}> in {owner.name!r}"):
            taken = is_true(computed[-1])
        if taken:
            yield branch
            return
    yield element.children[-1]


def _pairs(elements: list[Element], tag: str) -> list[list[Element]]:
    for element in elements:
        if element.tag != tag:
            raise element.error(f"expected <{tag}>, not <{element.tag}>")
        check_arity(element, 2, 2)
    return [element.children for element in elements]

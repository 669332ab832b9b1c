"""The gates and rules of a dynamic fault tree. docs/dynamic.md says what each means.

They are those of the Galileo format: Dugan, Bavuso and Boyd, "Dynamic Fault-Tree Models for Fault-Tolerant
Computer Systems", IEEE Transactions on Reliability 41(3), 1992.
"""

from __future__ import annotations

from collections.abc import Iterable

from symrel.algebra.conditions import NON_NEGATIVE, PROBABILITY, Condition
from symrel.model.structure import DynamicGate, Gate, Node, all_of, bottom_up, is_series, key_of, rewritten


class Priority(DynamicGate):
    """Fails only if its inputs fail in the right order. If it is `exclusive`, a tie is a wrong order."""


class PriorityAnd(Priority):
    """Fails when all its inputs have failed, from the first to the last."""

    word = "pand"


class PriorityOr(Priority):
    """Fails when its first input fails, unless another has failed before."""

    word = "por"


class Spare(DynamicGate):
    """Uses its first input, and then each later one that is free. `value` is the dormancy of those."""

    word, keyword, usual = "spare", "dormancy", 0

    def conditions(self) -> Iterable[Condition]:
        return [Condition(self.value, NON_NEGATIVE, "the dormancy")]


class Rule(DynamicGate):
    """It has no output, and stands in series with the structure that it acts on."""


class Dependency(Rule):
    """The failure of the first input fails all the others, with the probability `value`."""

    word, keyword, usual = "fdep", "probability", 1

    @property
    def name(self) -> str:
        return "fdep" if self.value == 1 else "pdep"

    def conditions(self) -> Iterable[Condition]:
        return [Condition(self.value, PROBABILITY, "the probability of a dependency")]


class Restriction(Rule):
    """A failure that would break it does not happen."""


class InSequence(Restriction):
    """No input fails before those on its left."""

    word = "seq"


class Mutex(Restriction):
    """At most one input fails."""

    word = "mutex"


class Dormant(Rule):
    """The components under it have the dormancy `value`, whatever their spare gates say."""

    word, keyword = "dormant", "dormancy"

    def conditions(self) -> Iterable[Condition]:
        return [Condition(self.value, NON_NEGATIVE, "the dormancy")]


class Order(Rule):
    """Where several of these components are due to fail at one moment, they do so in this order."""

    word = "order"


class Aside(Rule):
    """Its inputs are in the tree, though no gate uses them. A spare gate there still takes spares."""

    word = "aside"


def dynamic_gates_in(root: Node) -> tuple[DynamicGate, ...]:
    return tuple(node for node in bottom_up(root) if isinstance(node, DynamicGate))


def without_output(root: Node) -> set[str | int]:
    """The keys of the rules, and of each series that holds nothing else."""
    found: set[str | int] = set()
    for node in bottom_up(root):
        if isinstance(node, str) or not node.inputs:
            continue
        if isinstance(node, Rule) or (is_series(node) and found.issuperset(map(key_of, node.inputs))):
            found.add(id(node))
    return found


def taken_apart(root: Node) -> tuple[Node, tuple[Rule, ...]]:
    """The structure without its rules; and the rules, which share their nodes with it."""
    silent, rules = without_output(root), []

    def change(old: Node, new: Node) -> Node:
        if isinstance(new, Rule):
            rules.append(new)
        if isinstance(old, Gate) and isinstance(new, Gate) and not silent.isdisjoint(map(key_of, old.inputs)):
            return all_of(
                x for was, x in zip(old.inputs, new.inputs, strict=True) if key_of(was) not in silent
            )
        return new

    top = rewritten(root, change)
    return top, tuple(rules)

"""Fault-tree connectives as success gates.

An event of a fault tree is a failure, and a node of a System is true when it works. So each connective
becomes its dual, and a coherent tree needs no negation.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce

from symrel.algebra.notation import Notation
from symrel.errors import ModelError
from symrel.laws.law import Law
from symrel.model.structure import Gate, Node, all_of, at_least, constant, negation
from symrel.model.system import System

NEVER = constant(works=True)  # This is the event that never occurs.
ALWAYS = constant(works=False)


def _any_fails(inputs: Sequence[Node]) -> Node:
    return all_of(dict.fromkeys(inputs))


def _all_fail(inputs: Sequence[Node]) -> Node:
    return at_least(1, dict.fromkeys(inputs))


def _opposite(node: Node) -> Node:
    """A negated house event is one more constant, and leaves the tree coherent."""
    if node is NEVER:
        return ALWAYS
    return NEVER if node is ALWAYS else negation(node)


def some_fail(least: int, most: int | None, inputs: Sequence[Node]) -> Node:
    """Fails when from `least` to `most` of the inputs have failed."""
    n = len(inputs)
    if least > n:
        raise ModelError(f"it needs {least} failed inputs but has only {n}")
    if most is not None and most < least:
        raise ModelError(f"its maximum, {most}, is below its minimum, {least}")
    if most is None or most >= n:
        return at_least(n - least + 1, inputs) if least else ALWAYS
    return negation(Gate(n - most, n - least, tuple(inputs)))


def _differ(first: Node, second: Node) -> Node:
    """True when exactly one of the two is."""
    return Gate(1, 1, (first, second))


# The reader checks the number of inputs: one for "not", two for "imply", and at least one for the others.
CONNECTIVES: Mapping[str, Callable[[Sequence[Node]], Node]] = {
    "and": _all_fail,
    "or": _any_fails,
    "not": lambda inputs: _opposite(inputs[0]),
    "nand": lambda inputs: negation(_all_fail(inputs)),
    "nor": lambda inputs: negation(_any_fails(inputs)),
    "xor": lambda inputs: reduce(lambda a, b: negation(_differ(a, b)), inputs),
    "iff": lambda inputs: reduce(_differ, inputs),
    "imply": lambda inputs: _any_fails([_opposite(inputs[0]), inputs[1]]),
}


def tree_system(top: Node, laws: Mapping[str, Law], notation: Notation) -> System:
    """The system of one top event, with the laws of the basic events under it."""
    bare = System(all_of([top]) if isinstance(top, str) else top)
    used = {name: laws[name] for name in bare.components if name in laws}
    return System(bare.structure, used, notation=notation, memo=bare.memo)

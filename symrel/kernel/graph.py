"""A computation as a graph of steps: the order to take them in, and whether the result can be infinite."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from symrel.kernel.instructions import LOOPS, Instruction, Kernel


class Node:
    """One step, as in an Instruction, but with the steps themselves for arguments.

    Attributes:
        constant: Its value if that is known: a Fraction while it is exact, and then a float.
        loops: The variables of the loops that it depends on.
    """

    __slots__ = ("args", "constant", "data", "loops", "op")

    def __init__(self, op: str, args: tuple[Any, ...], data: Any) -> None:
        self.op, self.args, self.data = op, args, data
        self.constant: Fraction | float | None = data if op == "number" else None
        self.loops: tuple[Node, ...] = (self,) if op == "variable" else ()
        for arg in args:
            if arg.loops:
                self.loops = tuple({*self.loops, *arg.loops})

    def is_exactly(self, number: int) -> bool:
        return isinstance(self.constant, Fraction) and self.constant == number


def to_float(number: Fraction | float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def in_order(result: Node, needs: Callable[[Node], Sequence[Node]]) -> dict[Node, int]:
    """The position of each step, after all that it `needs`. A graph can be too deep for recursion."""
    position: dict[Node, int] = {}
    stack = [result]
    while stack:
        if waiting := [node for node in needs(stack[-1]) if node not in position]:
            stack.extend(reversed(waiting))
        else:
            position.setdefault(stack.pop(), len(position))
    return position


def schedule(result: Node, variable: Node | None = None, captured: list[Node] | None = None) -> Kernel:
    """The instructions for a result.

    Args:
        result: The last step.
        variable: That of the loop whose body this is. It becomes the first input.
        captured: A list that receives the further inputs of the body: the values that do not vary in it.
    """
    instructions = []
    position = in_order(result, lambda node: () if variable and variable not in node.loops else node.args)
    for node in position:
        if node.constant is not None:
            instructions.append(Instruction("number", data=to_float(node.constant)))
        elif node is variable:
            instructions.append(Instruction("input", data=0))
        elif captured is not None and variable not in node.loops:
            captured.append(node)
            instructions.append(Instruction("input", data=len(captured)))
        else:
            instructions.append(Instruction(node.op, tuple(position[arg] for arg in node.args), node.data))
    return Kernel(tuple(instructions))


def holds_infinity(result: Node) -> bool:
    """Whether infinity is written as one of the cases of the result."""
    return any(node.constant in (math.inf, -math.inf) for node in in_order(result, _sources_of_infinity))


def has_pole(result: Node) -> bool:
    """Whether the result can be infinite through a step such as 1/0, 0^-1 or log(0)."""
    return any(map(_is_pole, in_order(result, _sources_of_infinity)))


def _is_kept_finite(node: Node) -> bool:
    """Whether `Builder.finite` made it. Such a value, a mean life for one, is not expected to be 0 either."""
    return node.op == "choose" and node.args[1].constant == math.inf


def _sources_of_infinity(node: Node) -> Sequence[Node]:
    if node.op in LOOPS or _is_kept_finite(node):
        return ()
    return node.args[2:] if node.op == "choose" else node.args


def _is_pole(node: Node) -> bool:
    if node.op == "div":
        return not (node.args[1].constant or _is_kept_finite(node.args[1]))
    if node.op == "pow":
        return node.args[1].constant is None or node.args[1].constant < 0
    return node.op in ("log", "log1p", "ndtri")

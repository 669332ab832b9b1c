"""A kernel: straight-line floating-point code that every numeric target runs or prints."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from symrel.kernel import runtime
from symrel.kernel.sweeps import sweep

LOOPS = {"integrate": 3, "root": 2, "series": 2}  # how many arguments come before the captured values
ELEMENTARY = ("exp", "expm1", "log", "log1p", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
SPECIAL = {"gamma": "gamma", "lgamma": "gammaln", "erf": "erf", "erfc": "erfc", "ndtri": "ndtri"}
SPECIAL |= {"gammainc": "gammainc", "gammaincc": "gammaincc"}
NUMPY = {name: name for name in (*ELEMENTARY, "abs", "floor")}
NUMPY |= {"min": "minimum", "max": "maximum", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_ARITHMETIC = {
    "add": "add",
    "sub": "subtract",
    "mul": "multiply",
    "div": "divide",
    "neg": "negative",
    "pow": "power",
}


class Instruction(NamedTuple):
    """`args` are positions of earlier instructions.

    `data` is the float of a "number", the position of an "input", the Circuit of a "sweep", or the Kernel
    that a loop repeats. "choose" is `x if a < b else y` for the arguments (a, b, x, y).
    """

    op: str
    args: tuple[int, ...] = ()
    data: Any = None


@cache
def operation(op: str) -> Callable[..., Any]:
    """The NumPy function of any operation but a loop."""
    if op == "choose":
        return lambda a, b, x, y: np.where(a < b, x, y)
    if op == "sweep":
        return sweep
    if op in SPECIAL:
        from scipy import special  # slow to import, and seldom needed

        function: Callable[..., Any] = getattr(special, SPECIAL[op])
    else:
        function = getattr(np, (NUMPY | _ARITHMETIC)[op])
    return function


@dataclass(frozen=True, eq=False)
class Kernel:
    """The last instruction gives the result."""

    instructions: tuple[Instruction, ...]

    @cached_property
    def _last_uses(self) -> Mapping[int, Sequence[int]]:
        last = {arg: index for index, instruction in enumerate(self.instructions) for arg in instruction.args}
        spent: dict[int, list[int]] = {}
        for arg, index in last.items():
            spent.setdefault(index, []).append(arg)
        return spent

    def run(self, *inputs: Any, functions: Callable[[str], Callable[..., Any]] = operation) -> Any:
        values: list[Any] = []
        spent = self._last_uses
        for index, (op, args, data) in enumerate(self.instructions):
            if not args:
                values.append(np.float64(data) if op == "number" else inputs[data])
                continue
            given = [values[arg] for arg in args]
            if op == "sweep":
                values.append(functions(op)(data, *given))
            elif op in LOOPS:
                body = lambda *xs, kernel=data: kernel.run(*xs, functions=functions)  # noqa: E731
                values.append(getattr(runtime, f"_{op}")(body, *given))
            else:
                values.append(functions(op)(*given))
            for arg in spent.get(index, ()):
                values[arg] = None
        return values[-1]

    def nested(self) -> list[Kernel]:
        """The kernels of its loops, inner ones first, and then itself."""
        return [inner for op, _, data in self.instructions if op in LOOPS for inner in data.nested()] + [self]

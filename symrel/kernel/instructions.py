"""A kernel: straight-line floating-point code that every numeric target runs or prints."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from symrel.algebra.special import BY_OP
from symrel.kernel import large_chains, runtime
from symrel.kernel.sweeps import sweep

# Each loop has this many arguments of its own, which come before the values that its body captures.
LOOPS = {"integrate": 3, "root": 2, "series": 2}
CHAINS = ("chain_total", "chain_at")
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "neg": np.negative,
    "pow": np.power,
    "choose": lambda a, b, x, y: np.where(a < b, x, y),
    "sweep": sweep,
    **{op: getattr(large_chains, op) for op in CHAINS},
    **{loop: getattr(runtime, loop) for loop in LOOPS},
}


class Instruction(NamedTuple):
    """One step of a kernel. `op` is arithmetic, a loop, or a function of the table in algebra/special.py.

    `args` are positions of earlier instructions.

    `data` is the float of a "number", the position of an "input", the Circuit of a "sweep", the Wiring
    of a chain, or the Kernel that a loop repeats. "choose" is `x if a < b else y` for the arguments
    (a, b, x, y).
    """

    op: str
    args: tuple[int, ...] = ()
    data: Any = None


@cache
def operation(op: str) -> Callable[..., Any]:
    """The function on arrays that carries out an instruction."""
    return _OPERATIONS.get(op) or BY_OP[op].on_floats()


@dataclass(frozen=True, eq=False)
class Kernel:
    """The last instruction gives the result."""

    instructions: tuple[Instruction, ...]

    @cached_property
    def _last_reader(self) -> dict[int, int]:
        """For each value, the instruction after which its array can be freed."""
        return {arg: index for index, instruction in enumerate(self.instructions) for arg in instruction.args}

    def run(self, *inputs: Any, faster: Mapping[str, Callable[..., Any]] = {}) -> Any:
        """The result, for inputs that are floats or arrays. `faster` has functions to use for some ops."""
        values: list[Any] = []
        for index, (op, args, data) in enumerate(self.instructions):
            if not args:
                values.append(np.float64(data) if op == "number" else inputs[data])
                continue
            given = [values[arg] for arg in args]
            if op == "sweep" or op in CHAINS:
                given.insert(0, data)
            elif op in LOOPS:
                given.insert(0, partial(data.run, faster=faster))
            values.append((faster.get(op) or operation(op))(*given))
            for arg in args:
                if self._last_reader[arg] == index:
                    values[arg] = None
        return values[-1]

    def nested(self) -> list[Self]:
        """The kernels of its loops, inner ones first, and then itself."""
        return [inner for op, _, data in self.instructions if op in LOOPS for inner in data.nested()] + [self]

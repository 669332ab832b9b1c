"""Python source that needs NumPy and SciPy only."""

from __future__ import annotations

import builtins
import inspect
import re
from collections.abc import Sequence
from typing import ClassVar

from symrel.algebra.circuit import Circuit
from symrel.export.code.printer import Printer, input_count, rows
from symrel.kernel import runtime
from symrel.kernel.function import PYTHON_WORDS
from symrel.kernel.instructions import LOOPS, NUMPY, SPECIAL, Instruction, Kernel

_TWO = ("min", "max", "gammainc", "gammaincc")
_RUNTIME = '''def _arrays(*values):
    """The arguments as arrays of floats, all of one shape."""
    arrays = [np.asarray(value, dtype=float) for value in values]
    _require(all(np.isfinite(array).all() for array in arrays), "every argument must be finite")
    shape = np.broadcast_shapes(*{array.shape for array in arrays})
    return [np.broadcast_to(array, shape) for array in arrays]


def _require(test, message):
    if not np.all(test):
        raise ValueError(message)


def _checked(result, *arguments):
    """The result in the shape of the arguments. NaN stands for a value whose digits were lost."""
    if np.isnan(result).any():
        raise ArithmeticError("the formula has no value here, or none that double precision can reach")
    return (result + np.zeros(np.shape(arguments[0]) if arguments else ()))[()]'''


class PythonPrinter(Printer):
    RESERVED = PYTHON_WORDS
    CALLED = frozenset(dir(builtins))
    CALLS: ClassVar = {
        **{op: f"np.{name}({{0}}{', {1}' * (op in _TWO)})" for op, name in NUMPY.items()},
        **{op: f"special.{name}({{0}}{', {1}' * (op in _TWO)})" for op, name in SPECIAL.items()},
        "pow": "np.power({0}, {1})",
        "choose": "np.where({0} < {1}, {2}, {3})",
    }
    NOT_FINITE = ("np.inf", "np.nan")
    WHOLE = "({0}) % 1 == 0"

    def source(self) -> str:
        imports = "import numpy as np" + "\nfrom scipy import special" * bool(self.ops & SPECIAL.keys())
        used = [getattr(runtime, f"_{op}") for op in ("sweep", *LOOPS) if op in self.ops]
        helpers = [re.sub(r": (Any|int)\b| -> Any", "", inspect.getsource(f).rstrip()) for f in used]
        return "\n\n\n".join([imports, *self.definitions(), _RUNTIME, *helpers]) + "\n"

    def compound(self, instruction: Instruction, args: list[str]) -> str:
        star = "*" * (instruction.op == "sweep")
        return f"_{instruction.op}({star}{self.part_name(instruction.data)}, {', '.join(args)})"

    def definitions(self) -> list[str]:
        """The function, and the tables and loop bodies that it uses."""
        words = list(self.words.values())
        text = "\n".join(f"    {line}".rstrip() for line in self.header()).lstrip()
        docstring = text.replace("\\", "\\\\").replace('"', '\\"')
        lines = [f"def {self.name}({', '.join(words)}):", f'    """{docstring}\n    """']
        lines += [f"    [{', '.join(words)}] = _arrays({', '.join(words)})"] * bool(words)
        lines.append('    with np.errstate(all="ignore"):')
        for check in self.routine.checks:
            tests = self.tests(check)
            test = tests[0] if len(tests) == 1 else " & ".join(f"({test})" for test in tests)
            lines.append(f"        _require({test}, {check.message!r})")
        lines += self._body(self.routine.kernel, words, " " * 8, f"_checked({', '.join(['{}', *words[:1]])})")
        return ["\n".join(lines), *map(self._loop_body, self.bodies), *map(self._table, self.circuits)]

    def _loop_body(self, body: Kernel) -> str:
        inputs = [f"x{index}" for index in range(input_count(body))]
        head = f"def {self.part_name(body)}({', '.join(inputs)}):"
        return "\n".join([head, *self._body(body, inputs, " " * 4)])

    def _table(self, circuit: Circuit) -> str:
        layers = rows(map(tuple, circuit.layers.tolist()), " " * 8)
        sides = (rows(side.tolist(), " " * 8) for side in (circuit.first, circuit.second))
        parts = [str(list(map(float, circuit.leaves))), f"[\n{layers}\n    ]"]
        parts += [f"np.array([\n{side}\n    ])" for side in sides]
        return f"{self.part_name(circuit)} = (\n" + "".join(f"    {part},\n" for part in parts) + ")"

    def _body(self, kernel: Kernel, inputs: Sequence[str], indent: str, returned: str = "{}") -> list[str]:
        assignments, result = self.statements(kernel, inputs)
        return [
            *(f"{indent}{name} = {text}" for name, text in assignments),
            f"{indent}return {returned.format(result)}",
        ]

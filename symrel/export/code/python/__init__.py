"""Python source that needs NumPy and SciPy only. Its helpers are checks.py and kernel/runtime.py."""

import builtins
import inspect
import re
from typing import ClassVar

from symrel.algebra.circuit import Circuit
from symrel.algebra.special import MathFunction
from symrel.export.code.printer import Printer, body_inputs, in_lines
from symrel.export.code.python import checks
from symrel.kernel import runtime
from symrel.kernel.function import PYTHON_WORDS
from symrel.kernel.instructions import CHAINS, LOOPS, Kernel


class PythonPrinter(Printer):
    NAMES = ("numpy",)
    SUFFIX = ".py"
    RESERVED = PYTHON_WORDS
    CALLED = frozenset(dir(builtins))
    CALLS: ClassVar = {"pow": "np.power({0}, {1})", "choose": "np.where({0} < {1}, {2}, {3})"}
    INFINITY, NAN = "np.inf", "np.nan"
    WHOLE = "({0}) % 1 == 0"

    def source(self) -> str:
        tables = list(map(self._table, self.circuits))
        tables += [f"{self.part_name(x)} = [\n{in_lines(x.table)}\n]" for x in self.wirings]
        code = "\n\n\n".join([self._main(), *map(self._body, self.bodies), *tables])
        imports = "import numpy as np"
        if re.search(r"\bspecial\.\w+\(", code):
            imports += "\nfrom scipy import special"
        loops = [getattr(runtime, op) for op in ("sweep", *LOOPS, *CHAINS) if re.search(rf"\b_{op}\(", code)]
        helpers = [_as_helper(inspect.getsource(function)) for function in (*checks.ALL, *loops)]
        return "\n\n\n".join([imports, code, *helpers]) + "\n"

    def call(self, function: MathFunction, args: list[str]) -> str | None:
        return f"{function.floats}({', '.join(args)})" if isinstance(function.floats, str) else None

    def loop(self, op: str, body: str, args: list[str]) -> str:
        return f"_{op}({body}, {', '.join(args)})"

    def sweep(self, table: str, weights: list[str]) -> str:
        return f"_sweep(*{table}, {', '.join(weights)})"

    def chain(self, op: str, table: str, values: list[str]) -> str:
        return f"_{op}({table}, {', '.join(values)})"

    def _main(self) -> str:
        text = "\n".join(f"    {line}".rstrip() for line in self.header()).lstrip()
        docstring = text.replace("\\", "\\\\").replace('"', '\\"')
        arguments = ", ".join(self.arguments)
        lines = [f"def {self.name}({arguments}):", f'    """{docstring}\n    """']
        if arguments:
            lines.append(f"    [{arguments}] = _arrays({arguments})")
        lines.append('    with np.errstate(all="ignore"):')
        for check in self.routine.checks:
            tests = self.tests(check)
            test = tests[0] if len(tests) == 1 else " & ".join(f"({test})" for test in tests)
            lines.append(f"        _require({test}, {check.message!r})")
        assignments, result = self.statements(self.routine.kernel, self.arguments)
        returned = f"return _checked({', '.join([result, *self.arguments[:1]])})"
        return "\n        ".join(["\n".join(lines), *assignments, returned])

    def _body(self, body: Kernel) -> str:
        inputs = body_inputs(body)
        assignments, result = self.statements(body, inputs)
        head = f"def {self.part_name(body)}({', '.join(inputs)}):"
        return "\n    ".join([head, *assignments, f"return {result}"])

    def _table(self, circuit: Circuit) -> str:
        layers = in_lines(map(tuple, circuit.layers.tolist()), " " * 8)
        sides = (in_lines(side.tolist(), " " * 8) for side in (circuit.first, circuit.second))
        parts = [str(list(map(float, circuit.leaves))), f"[\n{layers}\n    ]"]
        parts += [f"np.array([\n{side}\n    ])" for side in sides]
        return f"{self.part_name(circuit)} = (\n" + "".join(f"    {part},\n" for part in parts) + ")"


def _as_helper(source: str) -> str:
    """A function without its annotations, and with a leading _, which no name of the user's has."""
    return re.sub(r": (Any|int)\b| -> (Any|None)", "", re.sub("^def _?", "def _", source)).rstrip()

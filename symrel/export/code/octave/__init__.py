"""A function file for GNU Octave and MATLAB. The loops among its helpers mirror kernel/runtime.py."""

from collections.abc import Sequence
from typing import ClassVar

from symrel.algebra.chain_values import Wiring
from symrel.algebra.circuit import Circuit
from symrel.export.code.printer import Printer, body_inputs, in_lines, read_helpers, read_reserved
from symrel.kernel.instructions import Kernel


class OctavePrinter(Printer):
    NAMES = ("octave", "matlab")
    SUFFIX = ".m"
    HELPERS = read_helpers(__name__, SUFFIX)
    RESERVED = read_reserved(__name__, HELPERS)
    CALLED = frozenset(
        [
            "any",
            "ceil",
            "diag",
            "eye",
            "find",
            "full",
            "isempty",
            "isnan",
            "log2",
            "mod",
            "numel",
            "pi",
            "sparse",
            "sum",
        ]
    )
    INFIX: ClassVar = {"add": " + ", "sub": " - ", "mul": " .* ", "div": " ./ "}
    CALLS: ClassVar = {
        "gamma": "gamma({0})",
        "lgamma": "gammaln({0})",
        "pow": "({b0} .^ {b1})",
        "gammainc": "symrel_gammainc({0}, {1}, 0)",
        "gammaincc": "symrel_gammainc({0}, {1}, 1)",
        "choose": "symrel_pick({0} < {1}, {2}, {3})",
        # Unlike the built-in min and max, these pass a NaN in the first argument on.
        "min": "symrel_pick({1} < {0}, {1}, {0})",
        "max": "symrel_pick({0} < {1}, {1}, {0})",
    }
    ASSIGNMENT = "{} = {};"
    INFINITY, NAN = "Inf", "NaN"
    NOT_EQUAL = "~="

    def source(self) -> str:
        # Adding zeros of each argument's size gives a constant the shape of the arguments.
        shape = f" + zeros(size({' + '.join(self.arguments)}))" if self.arguments else ""
        main = self._function(self.name, self.arguments, self._opening(), self.routine.kernel, shape)
        bodies = [self._function(self.part_name(body), body_inputs(body), [], body) for body in self.bodies]
        code = "\n\n".join(
            [main, *bodies, *map(self._table, self.circuits), *map(self._chain_table, self.wirings)]
        )
        return "\n\n".join([code, *self.helpers_of(code).values()]) + "\n"

    def loop(self, op: str, body: str, args: list[str]) -> str:
        return f"symrel_each(@symrel_{op}, @{body}, {', '.join(args)})"

    def sweep(self, table: str, weights: list[str]) -> str:
        """Between braces a space can part two elements, so a weight with one stands in brackets."""
        cells = ", ".join(f"({weight})" if " " in weight else weight for weight in weights)
        return f"symrel_sweep({table}(), {{{cells}}})"

    def chain(self, op: str, table: str, values: list[str]) -> str:
        return f"symrel_each(@symrel_{op}, {table}(), {', '.join(values)})"

    def _chain_table(self, wiring: Wiring) -> str:
        numbers = in_lines(wiring.table, end=" ...")
        return f"function table = {self.part_name(wiring)}()\n  table = [ ...\n{numbers}];\nend"

    def _opening(self) -> list[str]:
        closing = "Works element by element. Gives NaN where double precision cannot reach the value."
        lines = [f"% {line}".rstrip() for line in [*self.header(), "", closing]]
        lines += [f"{x} = double({x});" for x in self.arguments]
        checks = [(f"isreal({x}) & isfinite({x})", f"{x} must be real and finite") for x in self.arguments]
        for check in self.routine.checks:
            checks.append((" & ".join(f"({test})" for test in self.tests(check)), check.message))
        for test, message in checks:
            quoted = message.replace("'", "''")
            lines.append(f"if ~all(reshape({test}, 1, [])), error('%s', '{quoted}'); end")
        return lines

    def _table(self, circuit: Circuit) -> str:
        wiring = (array.ravel().tolist() for array in (circuit.layers, circuit.first, circuit.second))
        arrays: list[Sequence[object]] = [list(map(float, circuit.leaves)), *wiring]
        cells = ", ".join(f"[ ...\n{in_lines(array, end=' ...')}]" for array in arrays)
        return f"function table = {self.part_name(circuit)}()\n  table = {{{cells}}};\nend"

    def _function(
        self, name: str, inputs: Sequence[str], opening: list[str], kernel: Kernel, shape: str = ""
    ) -> str:
        assignments, result = self.statements(kernel, inputs)
        head = f"function result = {name}({', '.join(inputs)})"
        return "\n  ".join([head, *opening, *assignments, f"result = {result}{shape};"]) + "\nend"

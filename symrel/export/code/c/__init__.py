"""C99 source that needs the standard library only. The loops among its helpers mirror kernel/runtime.py."""

import re
from collections.abc import Sequence
from typing import ClassVar

from symrel.algebra.circuit import Circuit
from symrel.export.code.printer import Printer, body_inputs, in_lines, read_helpers, read_reserved
from symrel.export.text import batches
from symrel.kernel.instructions import LOOPS, Kernel

# A mathematical function or constant comes once for each type of number: exp, expf, expl, expf128.
_FOR_A_TYPE = re.compile(r"(?P<stem>\w{3,}?)(f|l|f\d+x?|d\d+)")
# These families are too large to list: the limits of the types, the formats of printf, and so on.
_FAMILIES = re.compile(
    r"(ATOMIC|CLOCK|DBL|DEC\d+|FE|FLT|FP|LC|LDBL|PTHREAD)_[A-Z]\w*[A-Z]|U?INT\w*_(C|MAX|MIN|WIDTH)|u?int\w*_t"
    r"|(PRI|SCN)[diouxX]((FAST|LEAST)?\d+|MAX|PTR)|(atomic|memory_order|pthread)_\w*[a-z]"
    r"|f\d+x?(add|sub|mul|div|fma|sqrt)f\d+x?|symrel_has_[a-z_]+|symrel_chain_product"
)


class _LibraryNames:
    """The words of reserved.txt, their forms for other types, and the families."""

    def __init__(self, listed: frozenset[str]) -> None:
        self._listed = listed

    def __contains__(self, word: object) -> bool:
        if word in self._listed or _FAMILIES.fullmatch(str(word)):
            return True
        typed = _FOR_A_TYPE.fullmatch(str(word))
        return typed is not None and typed["stem"] in self._listed


class CPrinter(Printer):
    NAMES = ("c",)
    SUFFIX = ".c"
    HELPERS = read_helpers(__name__, SUFFIX)
    RESERVED = _LibraryNames(read_reserved(__name__, HELPERS))
    CALLS: ClassVar = {
        "abs": "fabs({0})",
        "gamma": "tgamma({0})",
        "pow": "pow({0}, {1})",
        "gammainc": "symrel_gammainc({0}, {1}, 0)",
        "gammaincc": "symrel_gammainc({0}, {1}, 1)",
        "choose": "({0} < {1} ? {2} : {3})",
    }
    ASSIGNMENT = "const double {} = {};"
    INFINITY, NAN = "INFINITY", "NAN"

    def source(self) -> str:
        tables = list(map(self._table, self.circuits))
        tables += [
            f"static const int {self.part_name(x)}[] = {{\n{in_lines(x.table)}\n}};" for x in self.wirings
        ]
        code = "\n\n".join([*tables, *map(self._body, self.bodies), self._main()])
        # The guards let several exported functions share one file.
        helpers = [
            f"#ifndef symrel_has_{name}\n#define symrel_has_{name}\n{text}\n#endif"
            for name, text in self.helpers_of(code).items()
        ]
        head = f"/*\n{self._comment()}\n */\n#include <math.h>"
        if any("malloc" in helper for helper in helpers):
            head += "\n#include <stdlib.h>"
        return "\n\n".join([head, *helpers, code]) + "\n"

    def loop(self, op: str, body: str, args: list[str]) -> str:
        limits, captured = args[: LOOPS[op]], args[LOOPS[op] :]
        return f"symrel_{op}({body}, {', '.join(limits)}, {_array(captured)})"

    def sweep(self, table: str, weights: list[str]) -> str:
        return f"symrel_sweep({table}, {table}_leaves, {_array(weights)})"

    def chain(self, op: str, table: str, values: list[str]) -> str:
        return f"symrel_{op}({table}, {_array(values)})"

    def _comment(self) -> str:
        closing = "Gives NaN outside the conditions, and where double precision cannot reach the value."
        lines = (f" * {line}".rstrip() for line in [*self.header(), "", closing])
        # Nothing in a name may end the comment, open another, join two lines, or form a trigraph.
        return re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", "\n".join(lines)).replace("\\\n", "\\.\n")

    def _table(self, circuit: Circuit) -> str:
        wiring = [len(circuit.leaves), len(circuit.layers), len(circuit)]
        for array in (circuit.layers, circuit.first, circuit.second):
            wiring += array.ravel().tolist()
        name, leaves = self.part_name(circuit), ", ".join(self.number(float(x)) for x in circuit.leaves)
        return (
            f"static const double {name}_leaves[] = {{{leaves}}};\n"
            f"static const int {name}[] = {{\n{in_lines(wiring)}\n}};"
        )

    def _body(self, body: Kernel) -> str:
        signature = f"static double {self.part_name(body)}(double x, const double *in)"
        captured = [f"in[{index}]" for index in range(len(body_inputs(body)) - 1)]
        return self._function(signature, ["(void)x, (void)in;"], body, ["x", *captured])

    def _main(self) -> str:
        tests = batches([f"isfinite({word})" for word in self.arguments], size=4)
        tests += map(self.tests, self.routine.checks)
        checks = [f"if (!({' && '.join(test)})) return NAN;" for test in tests]
        signature = f"double {self.name}({', '.join(f'double {word}' for word in self.arguments) or 'void'})"
        return self._function(signature, checks, self.routine.kernel, self.arguments)

    def _function(self, signature: str, opening: list[str], kernel: Kernel, inputs: Sequence[str]) -> str:
        assignments, result = self.statements(kernel, inputs)
        return "\n    ".join([f"{signature}\n{{", *opening, *assignments, f"return {result};"]) + "\n}"


def _array(values: list[str]) -> str:
    """An array literal, which C does not allow to be empty."""
    return f"(const double[]){{{', '.join(values) or '0.0'}}}"

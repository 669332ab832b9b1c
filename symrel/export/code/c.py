"""C99 source that needs the standard library only."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import ClassVar

from symrel.algebra.circuit import Circuit
from symrel.export.code.c_helpers import HELPERS
from symrel.export.code.printer import Printer, input_count, rows
from symrel.kernel.instructions import ELEMENTARY, LOOPS, Instruction, Kernel

_SAME_NAME = (*ELEMENTARY, "asin", "acos", "atan", "erf", "erfc", "lgamma", "floor")
_WORDS = """auto break case char const continue default do double else enum extern float for goto if inline
int long register restrict return short signed sizeof static struct switch typedef union unsigned void
volatile while asm typeof bool true false main pow fabs tgamma malloc free linux unix errno math_errhandling
isnan isinf isfinite signbit NAN INFINITY NULL HUGE_VAL HUGE_VALF HUGE_VALL MAXFLOAT RAND_MAX MB_CUR_MAX
EXIT_FAILURE EXIT_SUCCESS BYTE_ORDER"""
_MACRO = r"M_(E|PI|PI_2|PI_4|1_PI|2_PI|2_SQRTPI|LN2|LN10|LOG2E|LOG10E|SQRT2|SQRT1_2)|(FP|symrel)_\w*[^_]"


class _Reserved:
    def __contains__(self, word: object) -> bool:
        return word in _SAME_NAME or word in _WORDS.split() or bool(re.fullmatch(_MACRO, str(word)))


class CPrinter(Printer):
    RESERVED = _Reserved()
    CALLS: ClassVar = {
        **{op: f"{op}({{0}})" for op in _SAME_NAME},
        **{op: f"symrel_{op}({{0}}, {{1}})" for op in ("min", "max")},
        "abs": "fabs({0})",
        "gamma": "tgamma({0})",
        "pow": "pow({0}, {1})",
        "ndtri": "symrel_ndtri({0})",
        "gammainc": "symrel_gammainc({0}, {1}, 0)",
        "gammaincc": "symrel_gammainc({0}, {1}, 1)",
        "choose": "({0} < {1} ? {2} : {3})",
    }
    NOT_FINITE = ("INFINITY", "NAN")
    WHOLE = "floor({0}) == {0}"

    def source(self) -> str:
        ops = self.ops | ({"gammainc"} if "gammaincc" in self.ops else set())
        includes = "#include <math.h>" + "\n#include <stdlib.h>" * bool(ops & {"sweep", "integrate"})
        parts = [f"/*\n{self._comment()}\n */\n{includes}"]
        # The guards let several exported functions share one file.
        parts += [
            f"#ifndef symrel_has_{op}\n#define symrel_has_{op}\n{text}\n#endif"
            for op, text in HELPERS.items()
            if op in ops
        ]
        parts += [*map(self._table, self.circuits), *self._bodies(), self._main()]
        return "\n\n".join(parts) + "\n"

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
            f"static const int {name}[] = {{\n{rows(wiring)}\n}};"
        )

    def _bodies(self) -> list[str]:
        signatures = {
            b: f"static double {self.part_name(b)}(double x, const double *in)" for b in self.bodies
        }
        parts = ["\n".join(f"{signature};" for signature in signatures.values())] * bool(signatures)
        for body, signature in signatures.items():
            inputs = ["x", *(f"in[{index}]" for index in range(input_count(body) - 1))]
            parts.append(self._function(signature, ["(void)x, (void)in;"], body, inputs))
        return parts

    def _main(self) -> str:
        words = list(self.words.values())
        tests = [[f"isfinite({word})" for word in words[i : i + 4]] for i in range(0, len(words), 4)]
        tests += map(self.tests, self.routine.checks)
        checks = [f"if (!({' && '.join(test)})) return NAN;" for test in tests]
        signature = f"double {self.name}({', '.join(f'double {word}' for word in words) or 'void'})"
        return self._function(signature, checks, self.routine.kernel, words)

    def compound(self, instruction: Instruction, args: list[str]) -> str:
        name, own = self.part_name(instruction.data), LOOPS.get(instruction.op, 0)
        front = [name] + [f"{name}_leaves"] * (instruction.op == "sweep") + args[:own]
        array = f"(const double[]){{{', '.join(args[own:]) or '0.0'}}}"
        return f"symrel_{instruction.op}({', '.join(front)}, {array})"

    def _function(self, signature: str, opening: list[str], kernel: Kernel, inputs: Sequence[str]) -> str:
        assignments, result = self.statements(kernel, inputs)
        lines = [
            *opening,
            *(f"const double {name} = {text};" for name, text in assignments),
            f"return {result};",
        ]
        return "\n".join([signature, "{", *(f"    {line}" for line in lines), "}"])

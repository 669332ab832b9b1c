"""C99 source that needs the standard library only."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import ClassVar

from symrel.export.code.c_helpers import HELPERS
from symrel.export.code.printer import Printer, rows
from symrel.export.kernel import ELEMENTARY, LOOPS, Instruction, Kernel

_SAME_NAME = (*ELEMENTARY, "asin", "acos", "atan", "erf", "erfc", "lgamma")
_WORDS = """auto break case char const continue default do double else enum extern float for goto if inline int long
register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while asm typeof
bool true false main pow fabs tgamma floor malloc free linux unix errno math_errhandling isnan isinf isfinite signbit
NAN INFINITY NULL HUGE_VAL HUGE_VALF HUGE_VALL MAXFLOAT RAND_MAX MB_CUR_MAX EXIT_FAILURE EXIT_SUCCESS BYTE_ORDER"""


class _Reserved:
    def __contains__(self, word: object) -> bool:
        macro = r"(M_(E|PI|PI_2|PI_4|1_PI|2_PI|2_SQRTPI|LN2|LN10|LOG2E|LOG10E|SQRT2|SQRT1_2)|FP_\w*[^_]|symrel_\w*[^_])"
        return word in _SAME_NAME or word in _WORDS.split() or bool(re.fullmatch(macro, str(word)))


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
        lines = [
            *self.header(),
            "",
            "Gives NaN outside the conditions, and where double precision cannot reach the value.",
        ]
        # Nothing in a name may end the comment, open another, or form a trigraph.
        comment = "\n".join(
            re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", f" * {line}").rstrip() for line in lines
        )
        ops = self.ops | ({"gammainc"} if "gammaincc" in self.ops else set())
        parts = [
            f"/*\n{comment}\n */\n#include <math.h>"
            + "\n#include <stdlib.h>" * bool(ops & {"sweep", "integrate"})
        ]
        # The guards let several exported functions share one file.
        parts += [
            f"#ifndef symrel_has_{op}\n#define symrel_has_{op}\n{text}\n#endif"
            for op, text in HELPERS.items()
            if op in ops
        ]
        for circuit in self.circuits:
            sizes = [len(circuit.leaves), len(circuit.layers), len(circuit)]
            wiring = [
                *sizes,
                *circuit.layers.ravel().tolist(),
                *circuit.first.tolist(),
                *circuit.second.tolist(),
            ]
            name = self.part_name(circuit)
            parts.append(
                f"static const double {name}_leaves[] = {{{', '.join(self.number(float(x)) for x in circuit.leaves)}}};"
            )
            parts.append(f"static const int {name}[] = {{\n{rows(wiring)}\n}};")
        signatures = {
            body: f"static double {self.part_name(body)}(double x, const double *in)" for body in self.bodies
        }
        parts += ["\n".join(f"{signature};" for signature in signatures.values())] * bool(signatures)
        for body, signature in signatures.items():
            inputs = ["x", *(f"in[{index}]" for index in range(len(body.instructions)))]
            parts.append(self._function(signature, ["(void)x, (void)in;"], body, inputs))
        words = list(self.words.values())
        checks = [f"if (!({' && '.join(self.tests(check))})) return NAN;" for check in self.routine.checks]
        signature = f"double {self.name}({', '.join(f'double {word}' for word in words) or 'void'})"
        return "\n\n".join([*parts, self._function(signature, checks, self.routine.kernel, words)]) + "\n"

    def compound(self, instruction: Instruction, args: list[str]) -> str:
        name, own = self.part_name(instruction.data), LOOPS.get(instruction.op, 0)
        front = [name] + [f"{name}_leaves"] * (instruction.op == "sweep") + args[:own]
        return f"symrel_{instruction.op}({', '.join(front)}, (const double[]){{{', '.join(args[own:]) or '0.0'}}})"

    def _function(self, signature: str, opening: list[str], kernel: Kernel, inputs: Sequence[str]) -> str:
        assignments, result = self.statements(kernel, inputs)
        lines = [
            *opening,
            *(f"const double {name} = {text};" for name, text in assignments),
            f"return {result};",
        ]
        return "\n".join([signature, "{", *(f"    {line}" for line in lines), "}"])

"""Run exported code for real: one process for many formulas. A refusal comes back as NaN."""

import contextlib
import math
from fractions import Fraction

import numpy as np
from export.workbook import calculated
from programs import program, run

import symrel as sr
from symrel.export.code.excel import ExcelPrinter


def _regrouped(cases, lines):
    assert len(lines) == sum(len(case.points) for case in cases)
    numbers = iter(lines)
    return [[float(next(numbers)) for _ in case.points] for case in cases]


def _arguments(point):
    return ", ".join(repr(float(x)) for x in point)


def in_numba(cases, folder=None):
    return in_lambdify(cases, backend="numba")


def in_lambdify(cases, folder=None, backend="numpy"):
    def values(case):
        found = case.formula.lambdify(backend=backend)(*np.transpose(case.points)) if case.points else []
        return list(np.broadcast_to(found, len(case.points)))

    return list(map(values, cases))


def in_float(cases, folder=None):
    def value(formula, point):
        return float(formula.subs(dict(zip(formula.parameters, map(Fraction, point), strict=True))))

    return [[value(case.formula, point) for point in case.points] for case in cases]


def numpy_function(formula):
    space = {}
    exec(formula.code("numpy", "f"), space)  # noqa: S102
    return space["f"]


def in_numpy(cases, folder=None):
    def value(function, point):
        try:
            return function(*point)
        except (ArithmeticError, ValueError):
            return math.nan

    functions = (numpy_function(case.formula) for case in cases)
    return [[value(f, point) for point in case.points] for f, case in zip(functions, cases, strict=True)]


def in_c(cases, folder):
    sources = [case.formula.code("c", f"f{i}") for i, case in enumerate(cases)]
    calls = [f'printf("%.17g\\n", f{i}({_arguments(p)}));' for i, c in enumerate(cases) for p in c.points]
    (folder / "all.c").write_text(
        "\n".join([*sources, "#include <stdio.h>", "int main(void) {", *calls, "}\n"])
    )
    flags = "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"
    run(program("gcc"), *flags, "all.c", "-o", "all", "-lm", cwd=folder)
    return _regrouped(cases, run(folder / "all").split())


def in_octave(cases, folder):
    """A case's points go in together, as arrays."""
    lines = []
    for i, case in enumerate(cases):
        (folder / f"f{i}.m").write_text(case.formula.code("octave", f"f{i}"))
        columns = ", ".join(f"[{_arguments(column)}]" for column in zip(*case.points, strict=True))
        blank = f"zeros(1, {len(case.points)})"
        attempt = f"try, r = f{i}({columns}) + {blank};"
        refusal = (
            f"catch e, if isempty(strfind(e.message, ' must ')), rethrow(e); end; r = NaN + {blank}; end"
        )
        lines += [f"{attempt} {refusal}", "fprintf('%.17g\\n', r);"] * bool(case.points)
    (folder / "main.m").write_text("\n".join(lines))
    return _regrouped(
        cases, run(program("octave"), "--no-gui", "--norc", "--quiet", "main.m", cwd=folder).split()
    )


def in_excel(cases, folder):
    """Through LibreOffice. None stands for the values of a formula that is refused whole."""
    sheets = {}
    for index, case in enumerate(cases):
        names = ExcelPrinter.spell(case.formula.parameters).values()
        with contextlib.suppress(sr.ModelError, sr.TooLargeError):
            sheets[index] = case.formula.code("excel"), names, case.points
    found = dict(zip(sheets, calculated(list(sheets.values()), folder), strict=True))
    return [found.get(index, [None] * len(case.points)) for index, case in enumerate(cases)]


RUNNERS = {
    "float": in_float,
    "lambdify": in_lambdify,
    "numba": in_numba,
    "numpy": in_numpy,
    "c": in_c,
    "octave": in_octave,
    "excel": in_excel,
}


def judged(target, cases, folder, tolerance=1e-10):
    """The titles of the points that were refused. Every other value must be right."""
    refused, wrong = [], []
    for case, row in zip(cases, RUNNERS[target](cases, folder), strict=True):
        for point, wanted, found in zip(case.points, case.values, row, strict=True):
            if found is None or math.isnan(found):
                refused.append(case.title)
            elif not abs(found - wanted) <= tolerance * abs(wanted):
                wrong.append(
                    (case.title, dict(zip(case.formula.parameters, point, strict=True)), found, wanted)
                )
    assert not wrong, wrong[:5]
    return refused

"""Names stay text in every target."""

import inspect
import math
import re

import pytest
import sympy
from export.cases import Case
from export.gallery import HOSTILE
from export.runners import RUNNERS, judged, numpy_function
from programs import program, run

import symrel as sr
from symrel.export.code.c import CPrinter

CONSTANTS = ["E", "I", "S", "N", "Q", "beta", "gamma", "lambda"]
WORDS = ["np", "special", "exp", "pow", "double", "end", "result", "size", "NAN", "A1", "a1", "R", "v1", "f0"]
LIBRARY = ["fmin", "round", "y0", "time", "EOF", "stdin", "size_t", "M_PI", "r1", "c2", "R1C1", "RC3_x"]
ESCAPES = [
    '"""',
    "*/ x /*",
    "??/",
    "'); error('",
    '")+1+N("',
    "a\\",
    "%}",
    "{0}",
    "\\N{x}",
    "a b",
    "a_b",
    "a-b",
]


def in_series(names):
    """Each parameter's place is told by its exponent."""
    laws = {f"c{i}": sympy.Symbol(name) ** (i + 1) for i, name in enumerate(names)}
    formula = sr.reliability(sr.series(*laws).given(laws))
    values = {name: 0.99 - i / 100 for i, name in enumerate(names)}
    wanted = math.prod(values[name] ** (i + 1) for i, name in enumerate(names))
    return Case(", ".join(names), formula, [[values[name] for name in formula.parameters]], [wanted])


def as_components(names):
    formula = sr.unreliability(sr.parallel(*names))
    return Case(", ".join(names), formula, [[0.75] * len(names)], [0.25 ** len(names)])


@pytest.mark.parametrize("target", RUNNERS)
def test_any_name_works_in_any_target(target, tmp_path):
    found = [
        make(names)
        for names in (CONSTANTS, WORDS, LIBRARY, HOSTILE, ESCAPES)
        for make in (in_series, as_components)
    ]
    mean = sr.mttf(sr.series("x").given(sr.Weibull(scale="gamma", shape="lambda")))
    found.append(Case("gamma does not hide the function", mean, [[2, 2]], [math.sqrt(math.pi)]))
    assert judged(target, found, tmp_path) == []


@pytest.mark.parametrize("callable_of", [sr.Formula.lambdify, numpy_function])
def test_the_rule_from_names_to_identifiers(callable_of):
    names = ["pump A", "pump_A", "насос", "Δ", "2nd-stage", "lambda", "é", "_x"]
    function = callable_of(in_series(names).formula)
    assert set(inspect.signature(function).parameters) == {
        *("pump_A_2", "pump_A", "nasos", "Delta", "x2nd_stage", "lambda_", "e", "x_x")
    }
    assert "pump_A_2 (for pump A)" in " ".join(function.__doc__.split())


def test_a_name_serves_as_a_keyword_too():
    function = sr.reliability(sr.series("pump A", "насос")).lambdify()
    assert function(**{"p_pump A": 0.5, "p_nasos": 0.25}) == 0.125


def test_excel_names_are_no_cell_addresses_and_differ_in_more_than_case():
    text = in_series(["A1", "a1", "R", "x", "X"]).formula.code("excel")
    assert re.search(r"COUNT\((.*?)\)", text)[1].split(",") == ["A1_", "R_", "X", "a1__2", "x_2"]


@pytest.mark.parametrize(
    ("name", "spelled"),
    [
        ("r1", "_r1"),
        ("c2", "_c2"),
        ("C1_pump", "_C1_pump"),
        ("R1C1", "_R1C1"),
        ("rc5e", "_rc5e"),
        ("R_1", "R_1"),
    ],
)
def test_no_excel_name_starts_like_a_row_or_a_column(name, spelled):
    assert f"COUNT({spelled})" in in_series([name]).formula.code("excel")


@pytest.mark.parametrize("name", ["fmin", "round", "gamma", "y0", "printf", "time", "index", "symrel_min"])
def test_a_name_of_the_c_library_cannot_name_a_function(name):
    with pytest.raises(sr.ModelError, match="cannot name a function"):
        sr.reliability(sr.series("a")).code("c", name)


@pytest.mark.parametrize("name", ["mttf", "pdf", "dof", "total", "lambda_t", "SIGMA", "BUS_A", "FP_1", "E1"])
def test_a_name_that_only_resembles_the_c_library_is_kept(name):
    assert f"double {name}(" in sr.reliability(sr.series("a")).code("c", name)


def test_every_word_of_the_c_headers_is_reserved_or_harmless(tmp_path):
    """The compiler is the judge: each word that is let through is declared as a function."""
    headers = "assert complex ctype errno fenv float limits math signal stdint stdio stdlib string time"
    includes = "".join(f"#include <{header}.h>\n" for header in headers.split())
    (tmp_path / "headers.c").write_text(includes)
    text = run(program("gcc"), "-std=c99", "-E", "-P", "-dD", "headers.c", cwd=tmp_path)
    words = set(re.findall(r"\b[A-Za-z]\w*", text))
    assert {"fmin", "EOF", "size_t"} <= words
    allowed = (word for word in words if word not in CPrinter.RESERVED)
    declarations = (f"double {word}(double, double, double, double);\n" for word in allowed)
    (tmp_path / "names.c").write_text(includes + "".join(declarations))
    run(program("gcc"), "-std=c99", "-Werror", "-fsyntax-only", "names.c", cwd=tmp_path)


def test_text_as_a_rate_is_not_run(capsys):
    with pytest.raises(sr.SymrelError):
        sr.Exponential(rate="print(1)")
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("language", "name"),
    [("numpy", "max"), ("numpy", "f(); g"), ("numpy", ""), ("c", "exp"), ("c", "2f"), ("octave", "sum")],
)
def test_a_function_name_that_would_break_the_code_is_refused(language, name):
    with pytest.raises(sr.ModelError, match="cannot name a function"):
        sr.reliability(sr.series("a")).code(language, name)

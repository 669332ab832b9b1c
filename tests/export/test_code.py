"""Exported source: its checks, its refusals, and that it never varies."""

import ast
import math
import os
import sys
from pathlib import Path

import pytest
from export.assorted import BRIDGE, PAIR, VOTER, WEIBULL, grid, lot, one
from export.cases import Case
from export.runners import RUNNERS, judged, numpy_function
from export.workbook import calculated
from programs import program, run
from reference_data import reference

import symrel as sr

LANGUAGES = ["numpy", "c", "octave", "excel"]
MEAN = sr.mttf(one(WEIBULL))


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_header_gives_the_quantity_and_the_conditions(language):
    text = MEAN.code(language).replace('")+N("', "")
    for words in (
        "The mean time to failure",
        "Parameters: a, b.",
        "a must be positive",
        "b must be positive",
    ):
        assert words in text


@pytest.mark.parametrize("language", LANGUAGES)
def test_values_outside_the_conditions_are_refused(language, tmp_path):
    gain = sr.quality_gain(PAIR.given("p"), "d")
    family = sr.reliability(sr.identical("n").given(0.9))
    found = [Case("scale", MEAN, [[-1, 2]], [0]), Case("sum", gain, [[0.2, 0.9]], [0])]
    found.append(Case("count", family, [[2.5]], [0]))
    assert judged(language, found, tmp_path) == ["scale", "sum", "count"]


def test_numpy_code_says_why_it_refuses():
    with pytest.raises(ValueError, match="a must be positive"):
        numpy_function(MEAN)([1, -1], 2)
    with pytest.raises(ValueError, match="finite"):
        numpy_function(MEAN)(math.inf, 2)
    with pytest.raises(ArithmeticError, match="double precision"):
        numpy_function(sr.derivative(VOTER, "a", "b"))(0.5 + 1e-9)


def test_numpy_code_imports_numpy_and_scipy_only():
    formula = sr.mttf(grid(4).given(sr.Gamma(shape="k", scale=1)))
    nodes = list(ast.walk(ast.parse(formula.code("numpy"))))
    imported = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imported == ["import numpy as np", "from scipy import special"]


@pytest.mark.parametrize("language", LANGUAGES[:3])
def test_a_common_subexpression_is_computed_once(language):
    assert sr.reliability(BRIDGE.given(WEIBULL)).code(language).count("expm1(") == 1


def test_the_order_of_arguments_can_be_set():
    assert "double mean(double b, double a)" in MEAN.code("c", "mean", order=["b"])


def test_octave_code_uses_nothing_that_matlab_lacks(tmp_path):
    system = grid(4).given(sr.Gamma(shape="k", scale=1))
    formulas = [
        sr.life(system),
        sr.reliability(VOTER.common_load("r")),
        sr.reliability(sr.identical("n", k="k")),
    ]
    for index, formula in enumerate(formulas):
        (tmp_path / f"f{index}.m").write_text(formula.code("matlab", f"f{index}"))
    (tmp_path / "f3.m").write_text("function y = f3(x)\n  y = x != 1;\nend\n")
    parse = "try, nargin(sprintf('f%d', i)); disp('plain'); catch, disp('extended'); end"
    script = f"warning('error', 'Octave:language-extension'); for i = 0:3, {parse}; end"
    found = run(program("octave"), "--no-gui", "--norc", "--quiet", "--eval", script, cwd=tmp_path)
    assert found.split() == ["plain", "plain", "plain", "extended"]


def test_a_cell_formula_gives_ivanovs_numbers_and_takes_no_empty_cell_for_zero(tmp_path):
    two, three = (sr.selection_gain(PAIR.given(lot(groups))) for groups in (2, 3))
    lasting = sr.mttf(sr.parallel("x", "y").given({"x": "p", "y": sr.Exponential(rate=1)}))
    sheets = [
        (two.code("excel"), two.parameters, [[0.2, 1, 0.2, 1], [0.2, 1, 0.2, 2], [None, 1, 0.2, 2]]),
        (three.code("excel"), three.parameters, [[0.2, 0.2, 1, 0.5, 0.1, 2], [0.2, 0.2, 1, 0.5, 0.1, 3]]),
        (lasting.code("excel"), ["p"], [[0.5]]),
    ]
    found = [value for row in calculated(sheets, tmp_path) for value in row]
    assert found == pytest.approx([1.31, 1.4, math.nan, 1.69, 1.75, math.nan], abs=0.01, nan_ok=True)


@pytest.mark.parametrize(
    ("derive", "message"),
    [
        (lambda: sr.reliability(VOTER.common_load("r")), "a numerical integral"),
        (lambda: sr.life(VOTER.given(WEIBULL)), "a search for a root"),
        (lambda: sr.reliability(sr.identical("n", k="k")), "a loop"),
        (lambda: sr.reliability(one(sr.Gamma(shape="k", scale=1))), "upper incomplete gamma"),
        (lambda: sr.reliability(grid(4)), "8,192 characters"),
    ],
)
def test_what_a_cell_cannot_hold_is_refused(derive, message):
    with pytest.raises(sr.SymrelError, match=message):
        derive().code("excel")


def test_an_unknown_language_is_refused():
    with pytest.raises(sr.ModelError, match="fortran"):
        MEAN.code("fortran")


EVERYTHING = """
import contextlib, symrel as sr
from export.gallery import formulas
for _, lhs, f in formulas()[::STEP]:
    print(ascii([str(f), f.latex(lhs), f.latex(lhs, "8.5cm"), f.steps.latex()]))
    for language in ("numpy", "c", "octave", "excel"):
        with contextlib.suppress(sr.SymrelError):
            print(ascii(f.code(language)))
"""


@pytest.mark.parametrize("step", [7, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.long
def test_the_output_is_the_same_from_run_to_run(step):
    def output(seed):
        settings = {"PYTHONHASHSEED": seed, "PYTHONPATH": str(Path(__file__).parents[1])}
        return run(sys.executable, "-c", EVERYTHING.replace("STEP", str(step)), env=os.environ | settings)

    first = output("1")
    assert "#include" in first
    for seed in ("2", "3")[: 1 if step > 1 else 2]:
        assert output(seed) == first


def test_a_fault_tree_with_61_symbols(tmp_path):
    """Aralia's baobab1, whose events all have the probability 0.01, against the published result."""
    formula = sr.unreliability(sr.load(reference("openpsa/aralia/baobab1.xml")).symbolic())
    assert len(formula.parameters) == 61
    assert formula.verify().holds
    published = [Case("baobab1", formula, [[0.99] * 61], [1.01708e-4])]
    for target in ("lambdify", "numba", "numpy", "c", "octave"):
        assert judged(target, published, tmp_path, tolerance=1e-5) == []
    uneven = [[1 - 10.0 ** -(1 + i % 7) for i in range(61)]]
    exact = formula.subs(dict(zip(formula.parameters, uneven[0], strict=True))).evalf(30)
    for target in ("lambdify", "c"):
        assert RUNNERS[target]([Case("uneven", formula, uneven, [])], tmp_path) == [
            [pytest.approx(float(exact), rel=1e-8, abs=0)]
        ]

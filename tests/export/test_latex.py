"""LaTeX: its notation, and that real typesetters accept it and find room for it."""

import json
import random
import re

import pytest
import sympy
from export import gallery
from programs import has_cyrillic, pdflatex, program, run

import symrel as sr
from symrel.algebra.program import Program
from symrel.algebra.special import IfPositive
from symrel.export.latex.document import conditions_paragraph, document, table
from symrel.export.latex.layout import to_latex
from symrel.export.latex.names import sentence
from symrel.export.text import expression_text

WIDTHS = {None: "345pt", "8.5cm": "8.5cm"}
# Cyrillic is typeset apart, so that a TeX without its fonts skips nothing else.
SCRIPTS = ["latin", "cyrillic"]
WEIBULL = sr.Weibull(scale="a", shape="b")


def test_two_of_three_has_rising_powers():
    assert sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p")).latex() == "3 p^{2} - 2 p^{3}"


def test_the_notation_of_the_field():
    part = sr.series("x").given(WEIBULL)
    assert sr.mttf(part).latex() == r"a\,\Gamma(1 + 1/b)"
    assert sr.reliability(part).latex() == "e^{-(t/a)^{b}}"
    assert sr.quality_gain(sr.series("x"), "dP").latex() == r"\Delta P"
    assert sr.reliability(sr.series("x").given("Delta_1")).latex() == r"\Delta_{1}"
    assert sr.reliability(sr.series("pump")).latex() == r"p_{\mathrm{pump}}"


def test_exponentials_share_one_exponent():
    rates = {"x": sr.Exponential(rate="lambda_1"), "y": sr.Exponential(rate="lambda_2")}
    assert sr.reliability(sr.series("x", "y").given(rates)).latex() == r"e^{-(\lambda_{1} + \lambda_{2}) t}"


def test_ivanovs_gain_for_three_groups_is_one_fraction():
    first, *rest = (
        sr.selection_gain(sr.series("x", "y").given(gallery.lot(3))).latex(r"\psi").split("\n")[1:-1]
    )
    assert re.sub(r"[ {}]|\\Delta", "", first) == (
        r"\psi&=\frac_1a_1+_2a_2+_3a_3_1^2a_1+_2^2a_2+_3^2a_3+2_1_2c_12+2_1_3c_13+2_2_3c_23,\\"
    )
    assert len(rest) == 4 and rest[-1] == r"\Delta_{3} &= 1 - \Delta_{1} - \Delta_{2}"


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("_x", r"p_{\_\mathrm{x}}"),
        ("50%", r"p_{50\%}"),
        ("A&B", r"p_{\mathrm{A}\&\mathrm{B}}"),
        ("lowbar", r"p_{\mathrm{lowbar}}"),
        ("<b>", r"p_{{<}\mathrm{b}{>}}"),
        ("=1+1", r"p_{{=}1{+}1}"),
        (r"\input", r"p_{{\backslash}\mathrm{input}}"),
    ],
)
def test_a_name_is_literal_text(name, latex):
    assert sr.reliability(sr.series(name)).latex() == latex


def test_a_subtracted_sum_keeps_its_meaning_across_lines():
    ys = sympy.symbols("y_1:41")
    x, w = sympy.symbols("x w")
    formula = sr.reliability(sr.series("c").given(x - w * sum(ys)))
    text = formula.latex(width="6cm")
    assert text.count(r"\\") > 2
    assert sr.check(text, formula).holds
    assert not sr.check(re.sub(r"\\big[lr][()]", "", text), formula).holds


def test_a_long_integer_is_broken_into_powers_of_ten_with_the_same_sum():
    text = to_latex(Program((), -(7**120) * sympy.Symbol("x")), decimal=False, width=200)
    groups = re.findall(r"([0-9]+)(?:\\cdot 10\^\{([0-9]+)\})?", text)
    assert len(groups) > 2
    assert sum(int(digits) * 10 ** int(power or 0) for digits, power in groups) == 7**120
    assert text.count("-") == 1
    assert r"-\bigl(" in text


def test_conditions_are_chained_and_symbols_in_sentences_are_italic():
    formula = sr.reliability(sr.series("a", "x").given("p").common_load("r"))
    assert r"$0 \le p \le 1$, $0 \le r < 1$." in conditions_paragraph(formula.conditions, False)
    assert "The reliability of $a$, $x$." in formula.steps.latex()


def test_a_formula_in_two_cases():
    p, r = sympy.symbols("p r")
    mttf = IfPositive(p, sympy.oo, 1 / r)
    assert expression_text(mttf) == "oo if p > 0, else 1/r"
    assert expression_text(2 * mttf) == "2*(oo if p > 0, else 1/r)"
    assert to_latex(Program((), mttf), False, "T") == (
        r"T = \begin{cases} \infty & \text{if } p > 0 \\ "
        r"\displaystyle \frac{1}{r} & \text{otherwise} \end{cases}"
    )


@pytest.mark.parametrize("width", [0, "wide", "-3cm", "8.5 furlongs"])
def test_a_bad_width_is_refused(width):
    with pytest.raises(sr.ModelError, match="width"):
        sr.reliability(sr.series("x")).latex(width=width)


@pytest.fixture(scope="module")
def formulas():
    return gallery.formulas()


def compile_in_column(blocks, width, folder):
    assert blocks
    # One long page for each block, since an `aligned` cannot break across pages.
    preamble = rf"\setlength{{\textwidth}}{{{WIDTHS[width]}}}\setlength{{\textheight}}{{15000pt}}"
    pdflatex(document("\n\\clearpage\n".join(blocks), preamble), folder)


@pytest.fixture(scope="module", params=SCRIPTS)
def formulas_in_one_script(formulas, request):
    program("pdflatex")
    cyrillic = request.param == "cyrillic"
    return [(lhs, f) for title, lhs, f in formulas if title.startswith("Cyrillic") == cyrillic]


@pytest.mark.parametrize("width", WIDTHS)
def test_the_gallery_fits_the_column(formulas_in_one_script, width, tmp_path):
    blocks = [rf"\[ {f.latex(lhs, width)} \]" for lhs, f in formulas_in_one_script]
    compile_in_column(blocks, width, tmp_path)


@pytest.mark.parametrize("width", WIDTHS)
def test_cases_of_any_length_fit_the_column(width, tmp_path):
    blocks = []
    for count in (1, 2, 4, 6, 8, 10, 12, 16, 24):
        rates, chances = sympy.symbols(f"r_:{count}"), sympy.symbols(f"p_:{count}")
        for tested in (chances[0], sympy.Mul(*chances)):
            for value in (sum(1 / rate for rate in rates), 1 / sum(rates), -sympy.Mul(*rates)):
                latex = to_latex(Program((), IfPositive(tested, sympy.oo, value)), False, "T", width)
                assert latex.count(r"\begin{cases}") == 1
                blocks.append(rf"\[ {latex} \]")
    compile_in_column(blocks, width, tmp_path)


@pytest.mark.parametrize("width", WIDTHS)
def test_derivations_fit_the_column(formulas_in_one_script, width, tmp_path):
    blocks = [
        f.steps.latex(width) + conditions_paragraph(f.conditions, False) for _, f in formulas_in_one_script
    ]
    compile_in_column(blocks, width, tmp_path)


def test_a_long_table_repeats_its_heading_and_no_row_starts_with_an_option():
    lines = table([("name", "value"), *[(sentence("*a"), "1"), (sentence("[b]"), "2")] * 40]).splitlines()
    starts = [line.split(" & ")[0] for line in lines if " & " in line]
    assert (starts.count("name"), starts.count("{*}a"), starts.count("{[}b]")) == (3, 40, 40)


def test_tables_fit_the_page(tmp_path):
    long = table([("name", "value"), *[("pump", "$0.5$")] * 200])
    wide = table([("size", "components"), ("60", "pump, " * 60)], [345 / 2] * 2)
    pdflatex(document(f"{long}\n{wide}"), tmp_path)


@pytest.mark.parametrize("width", WIDTHS)
def test_the_gallery_reads_back_as_the_same_formulas(formulas, width):
    for title, _, formula in formulas:
        gallery.assert_reads_back(formula, formula.latex("X", width), title)


@pytest.mark.long
@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize("width", WIDTHS)
def test_random_formulas_fit_and_read_back(width, script, tmp_path):
    blocks = []
    for seed in range(12):
        for formula in gallery.random_formulas(random.Random(seed)):
            block = rf"\[ {formula.latex('X', width)} \]"
            if has_cyrillic(block) == (script == "cyrillic"):
                gallery.assert_reads_back(formula, block, seed)
                blocks.append(block)
    compile_in_column(blocks, width, tmp_path)


RENDER = """
const katex = require("katex");
const {mathjax} = require("mathjax-full/js/mathjax.js");
const {TeX} = require("mathjax-full/js/input/tex.js");
const {SVG} = require("mathjax-full/js/output/svg.js");
const {liteAdaptor} = require("mathjax-full/js/adaptors/liteAdaptor.js");
require("mathjax-full/js/handlers/html.js").RegisterHTMLHandler(liteAdaptor());
require("mathjax-full/js/input/tex/ams/AmsConfiguration.js");
const tex = new TeX({packages: ["base", "ams"], formatError: (_, error) => { throw error; }});
const page = mathjax.document("", {InputJax: tex, OutputJax: new SVG()});
const renderers = {
  katex: text => katex.renderToString(text, {displayMode: true, strict: "error"}),
  mathjax: text => page.convert(text, {display: true}),
};
const faults = [];
require("./formulas.json").forEach((text, index) => {
  for (const [name, render] of Object.entries(renderers))
    try { render(text); } catch (error) { faults.push([index, name, error.message]); }
});
console.log(JSON.stringify(faults));
"""


@pytest.mark.long
def test_katex_and_mathjax_render_the_gallery(formulas, tmp_path):
    texts = [r"\frac{1}{"]  # both must object to this one, and to no other
    for _, lhs, formula in formulas:
        texts += [formula.latex(lhs), formula.latex(lhs, "8.5cm"), formula._repr_latex_()[1:-1]]
        texts += re.findall(r"^    \$\$(.*)\$\$$", formula.steps.markdown(), re.MULTILINE)
    (tmp_path / "formulas.json").write_text(json.dumps(texts))
    (tmp_path / "render.js").write_text(RENDER)
    options = "--no-audit", "--no-fund", "--ignore-scripts", "--prefix", tmp_path
    run(program("npm"), "install", *options, "katex@0.16", "mathjax-full@3", cwd=tmp_path)
    faults = json.loads(run(program("node"), "render.js", cwd=tmp_path))
    assert [fault[:2] for fault in faults] == [[0, "katex"], [0, "mathjax"]], faults


def test_a_sum_that_recurs_with_a_shift_is_set_as_a_function():
    from symrel.algebra.program import Program
    from symrel.export.latex.layout import to_latex

    a, b, c, x, y, z, w = sympy.symbols("a b c x y z w")

    def at(shift):
        return 1 / (a + shift) + 2 / (b + shift) + 1 / (c + shift) ** 2

    text = to_latex(Program(((w, x**2),), at(x) + w * at(y + z) + z * at(w)), False, "T")
    assert all(call in text for call in ("L(x)", "L(y + z)", "L(w)"))
    assert r"L(s) &= \frac{1}{a + s} + \frac{2}{b + s} + \frac{1}{(c + s)^{2}}" in text
    assert "L(" not in to_latex(Program(((w, x**2),), at(x) + w * at(y)), False, "T")


def test_notes_from_a_file_do_not_run_into_one_another():
    conditions = ["The parts are independent.", "these are unused: a", "these have no output: b"]
    assert (
        "The parts are independent. Note: these are unused: a. Note: these have no output: b."
        in conditions_paragraph(conditions, decimal=True)
    )

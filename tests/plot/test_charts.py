import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import sympy

import symrel as sr

LIFE = sr.reliability(sr.parallel("x", "y").given(sr.Weibull(scale="a", shape="b")))
VOTER = sr.reliability(sr.k_of_n(2, "x", "y", "z").given("p"))
PUMPS = sr.parse("(pump_a | pump_b) & valve").given({"pump_a": 0.8, "pump_b": 0.9, "valve": 0.95})


def drawn_texts(ax):
    """Mathtext would come out in pieces, and without its dollar signs."""
    svg = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(svg, format="svg")
    elements = ElementTree.fromstring(svg.getvalue()).findall(".//{*}text")
    return {(element.text or "").lstrip("\u200b") for element in elements}


def bars(ax):
    """Names and lengths, from the top down."""
    assert ax.yaxis_inverted()
    names = [label.get_text() for label in ax.get_yticklabels()]
    return list(zip(names, (bar.get_width() for bar in ax.patches), strict=True))


def test_each_line_of_a_family_is_the_formula_at_its_value(ax):
    assert sr.plot.curve(LIFE, "t", (0, 30), family={"b": np.array([0.5, 3])}, at={"a": 10}, ax=ax) is ax
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["b = 0.5", "b = 3"]
    for line, b in zip(ax.lines, (0.5, 3), strict=True):
        t, y = line.get_data()
        assert (t[0], t[-1]) == (0, 30) and len(t) > 100
        assert y == pytest.approx(1 - (1 - np.exp(-((t / 10) ** b))) ** 2, abs=1e-14)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("t", "R(t)")


def test_at_may_bring_in_the_parameter_that_is_drawn(ax):
    lot = sr.Mixture([sr.Weibull(scale="a_1", shape="b"), sr.Weibull(scale="a_2", shape="b")], weights=[0.2])
    psi = sr.selection_gain(sr.series("x", "y").given(lot))
    sr.plot.curve(psi, "rho", [0.2, 0.5, 1], at={"a_1": 1, "a_2": "rho", "b": 2}, ax=ax)
    assert ax.lines[0].get_ydata()[::2] == pytest.approx([1.40, 1], abs=0.005)  # Ivanov's second example


def test_given_points_are_sorted_and_marked_and_left_as_they_were(ax):
    points = np.array([0.9, 0.1, 0.5])
    sr.plot.curve(VOTER, sympy.Symbol("p"), points, label="voter", ms=9, color="red", ax=ax)
    (line,) = ax.lines
    assert line.get_xydata() == pytest.approx(np.array([[0.1, 0.028], [0.5, 0.5], [0.9, 0.972]]))
    assert (line.get_marker(), line.get_ms(), line.get_color(), line.get_label()) == ("o", 9, "red", "voter")
    assert points.tolist() == [0.9, 0.1, 0.5]


def test_a_count_takes_whole_values_only(ax):
    chain = sr.reliability(sr.identical("n").given(0.9))
    sr.plot.curve(chain, "n", (1, 6), ax=ax)
    assert ax.lines[0].get_xydata() == pytest.approx(np.array([[n, 0.9**n] for n in range(1, 7)]))
    with pytest.raises(sr.ModelError, match="whole number"):
        sr.plot.curve(chain, "n", (1.5, 6), ax=ax)


def test_logarithmic_axes_keep_small_values_and_leave_out_zero(ax):
    risk = sr.unreliability(sr.parallel("x", "y").given(sr.Exponential(rate=1)))
    sr.plot.curve(risk, "t", (1e-12, 1), logx=True, logy=True, ax=ax)
    t, y = ax.lines[0].get_data()
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert t[len(t) // 2] == pytest.approx(1e-6)
    assert y == pytest.approx(np.expm1(-t) ** 2, rel=1e-12, abs=0)
    sr.plot.curve(risk, "t", [0, 1, 2], logy=True, ax=ax)
    assert np.isnan(ax.lines[1].get_ydata()).tolist() == [True, False, False]


def test_ticks_near_one_have_no_offset(ax):
    sr.plot.curve(VOTER, "p", (0.999, 1), ax=ax)
    ax.figure.draw_without_rendering()
    assert ax.yaxis.get_offset_text().get_text() == ""


@pytest.mark.parametrize(
    ("formula", "over", "values", "options", "message"),
    [
        (LIFE, "t", (0, 1), {}, "also has the parameters a, b"),
        (VOTER, "P", (0, 1), {}, "did you mean 'p'"),
        (VOTER, "p", (0, 2), {}, "between 0 and 1"),
        (VOTER, "p", (0, 1), {"at": {"q": 1}}, "unknown parameter 'q'"),
        (VOTER, "p", (0, 1), {"at": {"p": 1}}, "only one of"),
        (VOTER, "p", (0, 1), {"family": {"p": [1]}}, "only one of"),
        (VOTER, "p", (0, 1), {"logx": True}, "positive values of p"),
        (LIFE, "t", (0, 1), {"family": {"a": [1], "b": [1]}}, "one parameter"),
        (LIFE, "t", (0, 1), {"family": {"a": 1}}, "one parameter"),
        (LIFE, "t", (0, 1), {"family": {"a": []}}, "one parameter"),
        (
            sr.derivative(sr.k_of_n(2, *"xyz").given("p"), "x", "y"),
            "p",
            (0, 1),
            {"logy": True},
            "falls to -1",
        ),
        (VOTER.expr, "p", (0, 1), {}, "draws a Formula"),
        *((VOTER, "p", bad, {}, "two ends") for bad in (0.5, "ab", [0], [0, np.nan], [[0, 1]], [0, 1j])),
    ],
)
def test_a_curve_that_cannot_be_drawn_is_refused_and_leaves_the_axes_empty(
    ax, formula, over, values, options, message
):
    with pytest.raises(sr.ModelError, match=message):
        sr.plot.curve(formula, over, values, ax=ax, **options)
    assert not ax.lines


def test_names_on_a_curve_are_literal(ax):
    system = sr.series("a", "b").given({"a": sympy.Symbol("$x$"), "b": sympy.Symbol("_$тиск$")})
    sr.plot.curve(sr.reliability(system), "$x$", (0, 1), family={"_$тиск$": [1]}, ax=ax)
    ax.legend()  # as a user does to move it
    assert {"$x$", "_$тиск$ = 1"} <= drawn_texts(ax)


def test_bars_are_ranked_and_have_the_values_of_the_definition(ax):
    assert sr.plot.importance(PUMPS, ax=ax) is ax
    expected = [("valve", 1 - 0.2 * 0.1), ("pump_b", 0.95 * 0.2), ("pump_a", 0.95 * 0.1)]
    assert bars(ax) == [(name, pytest.approx(value)) for name, value in expected]
    assert ax.get_xlabel() == "Birnbaum importance"


def test_a_table_is_drawn_at_a_time_and_says_what_is_left_out(ax):
    chain = sr.series("a", "b", "c").given({x: sr.Exponential(rate=i) for i, x in enumerate("abc", 1)})
    sr.plot.importance(sr.importance(chain), at={"t": 0.1}, top=2, ax=ax)
    assert bars(ax) == [("c", pytest.approx(np.exp(-0.3))), ("b", pytest.approx(np.exp(-0.4)))]
    assert "the 2 largest of 3" in ax.get_xlabel()


def test_an_infinite_worth_is_marked(ax):
    sr.plot.importance(sr.parse("(a & b) | c").given(0.5), "rrw", ax=ax)
    assert [text.get_text() for text in ax.texts] == ["∞", "1.5", "1.5"]
    assert [bool(bar.get_hatch()) for bar in ax.patches] == [True, False, False]
    assert bars(ax)[0][0] == "c"


def test_a_large_negative_value_is_not_left_out(ax):
    sr.plot.importance(sr.derivatives(sr.parallel("a", "b").given(0.9)), top=1, ax=ax)
    assert bars(ax) == [("a, b", -1)]


def test_names_on_bars_are_literal(ax):
    names = {"<b>", "$x$", r"\$y$", "50%", "насос"}
    sr.plot.importance(sr.series(*names).given(0.9), ax=ax)
    assert names <= drawn_texts(ax)


@pytest.mark.parametrize(
    ("subject", "options", "message"),
    [
        (PUMPS.given(sr.Exponential(rate=1)), {}, "depends on t; give values with at="),
        (PUMPS, {"measure": "birnbam"}, "did you mean 'birnbaum'"),
        (PUMPS, {"top": 0}, "top must be"),
        (sr.importance(PUMPS), {"measure": "raw"}, "already has its measure"),
        (VOTER, {}, "draws a System"),
        ({}, {}, "no components"),
    ],
)
def test_a_ranking_that_cannot_be_drawn_is_refused(ax, subject, options, message):
    with pytest.raises(sr.ModelError, match=message):
        sr.plot.importance(subject, ax=ax, **options)

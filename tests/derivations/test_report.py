import inspect
import re
import runpy
import shutil
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import sympy
from brute import BRIDGE
from programs import pdflatex
from symrel.derivations import (
    aulin_gains,
    aulin_text,
    charts,
    ivanov_correlation,
    ivanov_selection,
    record,
    report,
)
from symrel.derivations.erratum import Erratum
from symrel.derivations.main import main

import symrel as sr

GENERATED = Path(__file__).parents[2] / "derivations" / "generated"
FUNCTIONS = runpy.run_path(str(GENERATED / "formulas.py"))


@pytest.mark.long
def test_the_committed_output_is_current(tmp_path, capsys):
    """After a change that alters it on purpose, run `make generated`."""
    with pytest.raises(SystemExit) as ended:
        main(["--out", str(tmp_path)])
    assert ended.value.code == 0
    assert "Ivanov, (12)" in capsys.readouterr().out
    for name in ("report.md", "report.tex", "formulas.py"):
        assert (tmp_path / name).read_text(encoding="utf-8") == (GENERATED / name).read_text(encoding="utf-8")
    fresh, committed = figures_in(tmp_path), figures_in(GENERATED)
    assert fresh.keys() == committed.keys()
    # Another release of Matplotlib draws the same figure with other bytes, and a PDF depends on zlib too.
    release = f"Matplotlib v{matplotlib.__version__},".encode()
    comparable = [name for name in committed if name.endswith(".svg") and release in committed[name]]
    assert [name for name in comparable if fresh[name] != committed[name]] == []


def figures_in(folder):
    return {path.name: path.read_bytes() for path in (folder / "figures").iterdir()}


def test_the_figures_are_small_vector_files_and_each_is_shown():
    figures = figures_in(GENERATED)
    both = "".join((GENERATED / name).read_text(encoding="utf-8") for name in ("report.md", "report.tex"))
    assert set(re.findall(r"figures/([\w.-]+)", both)) == set(figures) and len(figures) == 10
    for content in figures.values():
        assert len(content) < 70_000
        assert not re.search(rb"<image|/Subtype /Image|CreationDate|<dc:date", content)


def test_a_figure_is_the_same_whatever_the_users_settings():
    panels = [charts.Panel("x", "y", [charts.Line("line", [0, 1], [1, 0])])]
    first = charts.drawn(panels)
    with matplotlib.rc_context({"font.size": 20, "axes.facecolor": "red", "svg.fonttype": "none"}):
        assert charts.drawn(panels) == first


def test_the_curves_of_the_printed_and_the_corrected_gains():
    series, parallel = aulin_text.printed_gains().panels
    x = np.asarray(series.lines[0].x)
    expected = [(0.5 + x) ** 3 - 0.125, ((1 + x) ** 3 - 1) / 4, x - x**2, x + x**2]
    assert np.array([line.y for line in (*series.lines, *parallel.lines)]) == pytest.approx(
        np.array(expected)
    )


def test_the_curves_of_the_doubling_rule():
    """The formula for a pair takes each point of a curve to the one before it."""
    paper = record.Paper("", "", "", "")
    ivanov_correlation.chart(paper)
    (chart,) = report.charts([paper])
    for line, r in zip(chart.panels[0].lines, (0.2, 0.5, 0.8, 0.95, 0), strict=True):
        halves = np.asarray(line.y)[1:]
        assert line.y[0] == 0.8
        assert halves**2 + r * halves * (1 - halves) == pytest.approx(line.y[:-1])


@pytest.mark.long
def test_without_matplotlib_the_figures_are_left_out_and_it_says_so(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(SystemExit) as ended:
        main(["--out", str(tmp_path)])
    assert ended.value.code == 0
    assert "The figures are left out" in capsys.readouterr().out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["formulas.py", "report.md", "report.tex"]
    for name in ("report.md", "report.tex"):
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert text.count("This figure is left out") == 5 and "figures/" not in text
    assert pdflatex(text, tmp_path).exists()


def test_the_report_finds_the_known_faults_and_no_others():
    summary = (GENERATED / "report.md").read_text(encoding="utf-8").split("\n## ")[0]
    rows = [line.split(" | ") for line in summary.splitlines() if line.startswith(("| Ivanov", "| Aulin"))]
    faults = {row[0][2:]: row[1].split()[0] for row in rows if row[1] not in ("right", "derived")}
    assert faults == {
        **dict.fromkeys(["Ivanov, (4)", "Ivanov, (12)", "Aulin, (5)", "Aulin, (6)", "Aulin, (10)"], "wrong"),
        **dict.fromkeys(["Ivanov, first example of (7)", "Ivanov, second example of (7)"], "wrong"),
        "Ivanov, example of (12)": "off",
        "Aulin, (7)": "right",  # for symmetric structures only
    }


def test_the_report_fits_15_pages(tmp_path):
    shutil.copytree(GENERATED / "figures", tmp_path / "figures")
    pdflatex((GENERATED / "report.tex").read_text(encoding="utf-8"), tmp_path)
    log = (tmp_path / "document.log").read_text(errors="replace")
    assert int(re.search(r"Output written on \S+ \((\d+) pages", log)[1]) <= 15
    assert len(set(re.findall(r"<use (figures/\S+)>", log))) == 5


def test_the_report_compiles_when_it_is_sent_without_its_figures(tmp_path):
    assert pdflatex((GENERATED / "report.tex").read_text(encoding="utf-8"), tmp_path).exists()


def test_the_functions_take_the_papers_parameters():
    for number in (4, 6, 7):
        assert list(inspect.signature(FUNCTIONS[f"ivanov_{number}"]).parameters) == [
            "Delta",
            "a_1",
            "a_2",
            "b",
        ]
    for number in (10, 12):
        names = list(inspect.signature(FUNCTIONS[f"ivanov_{number}"]).parameters)
        assert names == ["Delta_1", "Delta_2", "a_1", "a_2", "a_3", "b"]


@pytest.mark.parametrize(
    ("name", "arguments", "value"),
    [
        ("ivanov_4", (0.5, 1, 3, 1), 0.25 / 2 + 0.5 * 3 / 4 + 0.25 * 3 / 2),
        ("ivanov_6", (0.5, 1, 3, 1), 1),
        ("ivanov_7", (0.3, 1, 0.3, 2), 1.250994),
        ("ivanov_10", (0.2, 0.3, 2, 2, 2, 1), 1),
        ("ivanov_12", (0.2, 0.2, 1, 0.5, 0.1, 3), 1.757448),
        ("ivanov_7_any_n", (0.2, 1, 0.2, 2, 100), 1.616614),
        ("ivanov_doubling_1024", (0.8, 0.95), 0.867388),
        ("ivanov_common_load", (0.87, 1000, 0.95), 0.659370),
        ("aulin_5", (0.4,), 0.604),
        ("aulin_6_parallel", (0.4, 0.4, 0.5, 0.5), 0.24),
        ("aulin_7_bridge", (0.8, 0.1), 0.06712),
        ("aulin_7_2_of_3", (0.5, 0.4), 0.472),
        ("aulin_10_bridge", (0.8,) * 5, 0.0853245952),
        ("aulin_10_series", (0.5,) * 3, 0.75**3 - 0.125),
    ],
)
def test_the_functions(name, arguments, value):
    assert FUNCTIONS[name](*arguments) == pytest.approx(value, abs=1e-6)


def test_what_the_printed_formulas_give():
    def printed(system, increment):
        increments = dict.fromkeys(system.components, sympy.Rational(increment))
        return aulin_gains.expansion(system, increments, last=1)

    half = sr.parallel("a", "b").given(0.5)
    assert (printed(half, "0.4"), printed(half, "0.25")) == (sympy.Rational("0.56"), sympy.Rational(5, 16))
    uneven = aulin_gains.UNEVEN.given(0.8)
    values = [
        float(aulin_gains.one_derivative_each(uneven, names).subs("dP", 0.1)) for names in ("abc", "bca")
    ]
    assert values == pytest.approx([0.293, 0.023])
    five = sr.quality_gain(sr.series(*"abc").given(0.5), 0.4)
    claimed = sr.check(r"\sum_{i=1}^3 C_3^i 2^{-3+1} (0.4)^i", five, time_limit=0).counterexample.claimed
    assert float(claimed) == pytest.approx(0.436)
    point = {"Delta_1": 0.2, "Delta_2": 0.2, "a_1": 1, "a_2": 0.5, "a_3": 0.1, "b": 2}
    gain = sr.selection_gain(ivanov_selection.PAIR.given(ivanov_selection.THREE_GROUPS)).subs(point)
    verdict = sr.check(ivanov_selection.PRINTED["12"], gain, where=point | {"Delta": 0.2}, time_limit=0)
    assert float(verdict.counterexample.claimed) == pytest.approx(0.264114, abs=1e-6)


def test_a_statement_that_is_not_proved_stops_the_report():
    with pytest.raises(sr.SymrelError, match="not proved"):
        record.prove("p^2", sr.reliability(BRIDGE.given("p")))


def test_a_correction_must_be_right_and_the_repair_that_was_found():
    voter = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
    verdict = sr.check("3p^2 + 2p^3", voter)
    erratum = Erratum("R", "3p^2 «+|-» 2p^3")
    erratum.require_to_be_the_repair(verdict, voter)
    assert (erratum.printed, erratum.corrected_in_boxes(r"\boxed")) == (
        "3p^2 + 2p^3",
        r"R = 3p^2 \boxed{-} 2p^3",
    )
    for other in ("3p^2 + «2|3»p^3", "«3p^2 + 2p^3|p^2 (3 - 2p)»"):
        with pytest.raises(sr.SymrelError, match="not a repair"):
            Erratum("R", other).require_to_be_the_repair(verdict, voter)


def test_a_wrong_formula_without_a_correction_stops_the_report():
    wrong = record.case(sr.reliability(sr.series("a", "b").given("p")), "R", "2p", repair=False)
    with pytest.raises(sr.SymrelError, match="does not agree"):
        record.Finding("(1)", "reliability", [wrong])

import io
import os
import sys
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import programs
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imread

import symrel as sr
from symrel.model.structure import negation

EXAMPLES = Path(__file__).parents[2] / "examples"
ODD = ["<b>", "$x$", r"$\frac$", "50%", "A&B", "_x", "насос", "]]>", "--", "泵"]


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def run(code, **environment):
    return programs.run(sys.executable, "-W", "error", "-c", code, env=os.environ | environment, timeout=100)


def test_names_are_literal_text():
    assert svg_texts(sr.plot.picture(sr.series(*ODD), ".svg")) == ODD
    assert svg_texts(sr.plot.picture(sr.series("a\0b\nc"), ".svg")) == [r"a\x00b\nc"]


def test_a_long_name_is_wrapped_and_not_cut():
    name = "0123456789" * 6
    lines = svg_texts(sr.plot.picture(sr.series(name), ".svg"))
    assert len(lines) > 1
    assert "".join(lines) == name


@pytest.mark.parametrize("inches", [(2.5, 2), (12, 4)])
def test_text_stays_in_its_block_in_axes_of_any_size(inches):
    canvas = FigureCanvasAgg(Figure(inches, dpi=200))
    system = sr.parse("WWWWWWWWWWWW & k_of_n(2, насос_1, pump_b, pump_c) & (exchanger_1 | exchanger_2)")
    ax = canvas.figure.add_subplot()
    assert sr.plot.diagram(system, ax=ax) is ax
    canvas.draw()
    outlines = [patch.get_window_extent() for patch in ax.patches[2:]]  # after the background and the wires
    assert len(outlines) == len(ax.texts) == 7
    for outline, text in zip(outlines, ax.texts, strict=True):
        extent = text.get_window_extent()
        assert outline.count_contains(extent.corners()) == 4
        assert extent.width > outline.width / 2
        assert ax.bbox.count_contains(outline.corners()) == 4


def test_files_are_what_their_suffix_says_and_opaque_whatever_the_settings():
    system = sr.load(EXAMPLES / "cooling.toml")
    plain = sr.plot.picture(system, ".svg")
    with matplotlib.rc_context({"savefig.transparent": True, "text.usetex": True, "font.size": 30}):
        assert sr.plot.picture(system, ".SVG") == plain
        pixels = imread(io.BytesIO(sr.plot.picture(system, ".png")))
    assert pixels[..., 3].min() == 1
    assert pixels[0, 0].tolist() == [1, 1, 1, 1]
    assert pixels[..., :3].min() < 0.2
    assert sr.plot.picture(system, ".pdf").startswith(b"%PDF-")


@pytest.mark.long
def test_pictures_are_the_same_in_every_run_and_need_no_pyplot():
    code = """
import hashlib, sys, symrel as sr
ring = sr.network([("n", "e"), ("e", "s"), ("s", "w"), ("w", "n"), ("n", "s")])
system = sr.series(ring, sr.from_paths([["a", "b"], ["b", "c"], ["c", "a"]]))
for suffix in (".svg", ".pdf", ".png"):
    print(hashlib.sha256(sr.plot.picture(system, suffix)).hexdigest())
assert "matplotlib.pyplot" not in sys.modules
"""
    first = run(code, PYTHONHASHSEED="1", SOURCE_DATE_EPOCH="1000000")
    assert len(first.split()) == 3
    assert run(code, PYTHONHASHSEED="2", SOURCE_DATE_EPOCH="2000000") == first


def test_without_matplotlib_display_is_text_and_the_functions_say_what_to_install():
    code = """
import sys
sys.modules["matplotlib"] = None
import symrel as sr, symrel.plot as plot
pair = sr.parse("a | b").given("p")
assert pair._repr_svg_() is None
calls = {plot.diagram: [pair], plot.picture: [pair, ".svg"], plot.importance: [pair]}
for function, arguments in {**calls, plot.curve: [sr.reliability(pair), "p", (0, 1)]}.items():
    try:
        function(*arguments)
    except sr.SymrelError as error:
        print(error)
"""
    assert run(code).count("pip install matplotlib") == 4


def test_without_axes_each_function_makes_a_figure_of_its_own():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    pair = sr.parse("a | b")
    made = [
        sr.plot.diagram(pair),
        sr.plot.curve(sr.reliability(pair.given("p")), "p", (0, 1)),
        sr.plot.importance(pair.given(0.9)),
    ]
    assert len({ax.figure.number for ax in made}) == 3
    pyplot.close("all")


def test_the_inline_picture_says_what_was_given():
    disc = sr.series("a", "b").given(0.87).common_load(0.95)
    assert svg_texts(disc._repr_svg_()) == ["a", "b", "each: 0.87", "common load with correlation 0.95"]


def doubled(levels):
    system = sr.parse("a | b")
    for _ in range(levels):
        system = sr.series(system, system)
    return system


def negated(levels):
    node = "a"
    for _ in range(levels):
        node = negation(node)
    return sr.System(node)


@pytest.mark.parametrize(
    "make",
    [
        lambda: sr.series(*sr.units("x", 201)),
        lambda: doubled(2000),
        lambda: negated(2000),
        lambda: sr.network(nx.path_graph(101)),
        lambda: sr.series("x" * 40_000),
    ],
)
def test_too_large_is_an_error_and_falls_back_to_text_inline(make):
    system = make()
    with pytest.raises(sr.TooLargeError, match="a diagram is limited to"):
        sr.plot.picture(system, ".svg")
    assert system._repr_svg_() is None


def test_the_largest_and_the_deepest_are_drawn():
    deep = nested = sr.series("x_0")
    for _ in range(2000):
        deep = sr.series(deep)
    assert svg_texts(sr.plot.picture(deep, ".svg")) == ["x_0"]
    for i in range(1, 200):
        nested = (sr.series, sr.parallel)[i % 2](nested, f"x_{i}")
    assert svg_texts(sr.plot.picture(nested, ".svg")) == [f"x_{i}" for i in range(200)]


def test_bad_arguments_are_named():
    pair = sr.parse("a | b")
    with pytest.raises(sr.ModelError, match=r"\.svg, \.pdf or \.png, not '\.jpg'"):
        sr.plot.picture(pair, ".jpg")
    with pytest.raises(sr.ModelError, match="expected a System"):
        sr.plot.diagram("a | b")
    with pytest.raises(sr.ModelError, match="one Matplotlib Axes"):
        sr.plot.diagram(pair, ax=Figure().subplots(2))


def test_dynamic_gates_and_rules_are_drawn():
    text = "pand(a, b, exclusive=true) & spare(c, d, dormancy=0.5) & pdep(t, a, probability=0.2) & seq(a, c)"
    texts = svg_texts(sr.plot.picture(sr.parse(text), ".svg"))
    assert {"PAND exclusive", "spares, dormancy 0.5", "PDEP 0.2", "SEQ", "t"} <= set(texts)
    assert texts.count("a") == 3


def test_the_states_of_a_dynamic_tree():
    system = sr.pand("a", "b").given(sr.Exponential(rate="r"))
    texts = svg_texts(sr.plot.picture(system, ".svg", states=True))
    assert {"all working", "a failed", "fail-safe", "failed"} <= set(texts)

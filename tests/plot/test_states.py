"""State diagrams, read back from their geometry; and standbys, crews and common causes in block diagrams."""

import math

import pytest

import symrel as sr
from symrel.plot.blocks import structure_sketch
from symrel.plot.state_chain import chain_to_draw
from symrel.plot.state_layout import state_sketch

LIFE = sr.Exponential(rate="lambda")
UNIT = sr.Repairable(LIFE, repair=sr.Exponential(rate="mu"))
PAIR = sr.parse("a | b").given(UNIT)


def distance(point, box):
    return math.hypot(
        *(
            max(abs(x - c) - size / 2, 0)
            for x, c, size in zip(point, (box.x, box.y), (box.width, box.height), strict=True)
        )
    )


def runs_through(wire, box):
    segments = zip(wire.points, wire.points[1:], strict=False)
    steps = [i / 200 for i in range(201)] if len(wire.points) == 2 else [0, 0.5]
    return any(
        distance((x + s * (u - x), y + s * (v - y)), box) == 0 for (x, y), (u, v) in segments for s in steps
    )


def as_read(system, to_first_failure=False):
    """What a reader sees: the text on each arrow by its two ends, and the dark states."""
    sketch = state_sketch(chain_to_draw(system, to_first_failure), decimal=False)
    nodes = [box for box in sketch.boxes if box.kind != "rate" or box.lines == ("start",)]
    arrows = {}
    for wire in sketch.wires:
        ends = (min(nodes, key=lambda box, p=p: distance(p, box)) for p in (wire.points[0], wire.points[-1]))
        rates = [box for box in sketch.boxes if box not in nodes and runs_through(wire, box)]
        assert wire.arrow and len(rates) <= 1
        arrows[tuple(" ".join(box.lines) for box in ends)] = rates[0].lines[0] if rates else ""
    return arrows, {" ".join(box.lines) for box in nodes if box.kind == "terminal"}


def test_a_users_chain_keeps_its_states_and_their_names():
    rates = {("$x$", "lambda"): "2*a_1", ("lambda", "$x$"): "mu", ("lost", "$x$"): 3}
    arrows, down = as_read(sr.markov(rates, start="$x$", down=["lambda"]))
    assert arrows == {
        ("start", "$x$"): "",
        ("$x$", "lambda"): "2·a₁",
        ("lambda", "$x$"): "μ",
        ("lost", "$x$"): "3",
    }
    assert down == {"lambda"}


@pytest.mark.parametrize(
    ("crews", "both", "rate"), [(2, "a, b under repair", "2μ"), (1, "a under repair and b waiting", "μ")]
)
def test_a_repaired_pair(crews, both, rate):
    none, one = "all working", "a under repair"
    first = {("start", none): "", (none, one): "2λ", (one, none): "μ"}
    assert as_read(PAIR.crews(crews)) == (first | {(one, both): "λ", (both, one): rate}, {both})
    assert as_read(PAIR.crews(crews), True) == (first | {(one, "failed"): "λ"}, {"failed"})


def test_a_part_without_repair_takes_no_crew():
    arrows, _ = as_read(PAIR.given({"a": sr.Exponential(rate="nu")}).crews(1))
    assert arrows["a failed and b under repair", "a failed"] == "μ"


def test_a_long_chain_winds_and_counts_like_units():
    arrows, _ = as_read(sr.identical(100, k=90).given(UNIT).crews(2), True)
    assert sorted(arrows.values()) == sorted(["", "μ", *["2μ"] * 9, *(f"{n}λ" for n in range(90, 101))])


def test_each_rate_of_a_cube_lies_on_its_own_arrow():
    laws = {x: f"repairable(exponential(rate={x}), repair=exponential(rate={x}{x}))" for x in "abc"}
    arrows, _ = as_read(sr.parse("a | b | c").given(laws))
    assert sorted(arrows.values()) == sorted(["", *["a", "aa", "b", "bb", "c", "cc"] * 4])


@pytest.mark.parametrize(
    ("system", "cause"),
    [
        (sr.identical(30, k=1).given(UNIT), "limited to 24 states, and this chain has 31"),
        (sr.identical("n").given(UNIT), "needs numbers"),
        (sr.parse("a | b"), "needs rates"),
        (PAIR.given({"b": sr.Weibull(scale=1, shape=2)}), "exponential or Erlang laws, and 'b'"),
        (PAIR.given(LIFE).common_load(0.5), "cannot show"),
        (PAIR.given(LIFE).common_cause(["a", "b"], beta=0.1, split="probability"), "split a constant rate"),
    ],
)
def test_what_has_no_state_diagram(system, cause, ax):
    with pytest.raises(sr.SymrelError, match=cause):
        sr.plot.states(system, ax=ax)


def test_jupyter_shows_the_states_of_a_lone_chain_only():
    pump = sr.markov({("ok", "broken"): "a"}, start="ok", down=["broken"], name="pump")
    assert ">broken<" in pump._repr_svg_()
    assert ">broken<" not in sr.series(pump, "valve")._repr_svg_()


def test_a_standby_has_a_switch_and_does_not_join_a_parallel():
    sketch, _ = structure_sketch(sr.parse("standby(a, b, dormancy=alpha, switch=c) | d").structure)
    assert [box.kind for box in sketch.boxes].count("contact") == 3
    assert [box.lines for box in sketch.boxes if box.kind == "note"] == [("standby, dormancy α", "switch c")]


def test_captions_name_every_member(ax):
    names = sr.units("x", 6)
    system = sr.parallel(*names).given(UNIT).common_cause(names, beta="beta").crews(2)
    text = " ".join(text.get_text() for text in sr.plot.diagram(system, ax=ax).texts)
    assert "2 repair crews for the whole system" in text
    assert f"{', '.join(names)}, by the beta factor (β)" in text


def test_charts_of_availability(ax):
    at = {"lambda": 1, "mu": 3}
    sr.plot.importance(PAIR, steady=True, at=at, ax=ax)
    assert [bar.get_width() for bar in ax.patches] == pytest.approx([0.25, 0.25])
    sr.plot.curve(sr.unavailability(PAIR), "t", [0, 1, 100], at=at, ax=ax)
    assert ax.lines[0].get_ydata() == pytest.approx([0, ((1 - math.exp(-4)) / 4) ** 2, 1 / 16])

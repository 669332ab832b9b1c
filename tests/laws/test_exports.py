"""The code that is exported for each law is run, and held against the textbook."""

from typing import NamedTuple

import pytest
from export.runners import judged
from laws.textbook import LIVES, Couple

import symrel as sr

TIMES = [1e-9, 0.7, 2.3, 19.5]


class Case(NamedTuple):
    title: tuple[str, str]
    formula: sr.Formula
    points: list[list[float]]
    values: list[float]


def cases(name, joint):
    life = LIVES[name]
    pair, system = Couple(life, joint, life), sr.parse(f"x {joint} y").given(life.text)

    def case(title, formula, textbook, times):
        points = [[(life.values | {"t": time})[x] for x in formula.parameters] for time in times]
        return Case((name, title), formula, points, [float(textbook(time)) for time in times])

    yield case("reliability", sr.reliability(system), pair.works, TIMES)
    yield case("unreliability", sr.unreliability(system), pair.fails, TIMES)
    yield case("density", sr.density(system), pair.density, TIMES)
    yield case("hazard", sr.hazard(system), pair.hazard, TIMES)
    aged = sr.conditional_reliability(system, age=1.25)
    yield case("aged", aged, lambda t: pair.works(1.25 + t) / pair.works(1.25), TIMES)
    yield case("mttf", sr.mttf(system), lambda _: pair.moment(1), [0])
    yield case("life", sr.life(system, reliability=0.9), lambda _: pair.life(0.9), [0])


@pytest.mark.long
def test_numpy(tmp_path):
    assert judged("numpy", [case for name in LIVES for case in cases(name, "|")], tmp_path, 1e-9) == []


@pytest.fixture(scope="module")
def every_case():
    return [case for name in LIVES for joint in "&|" for case in cases(name, joint)]


@pytest.mark.long
@pytest.mark.parametrize("target", ["c", "octave"])
def test_a_language(target, every_case, tmp_path):
    assert judged(target, every_case, tmp_path, 1e-9) == []


@pytest.mark.long
def test_a_spreadsheet(every_case, tmp_path):
    """A cell holds no integral, no root and no long formula. Whatever is not refused must be right."""
    refused = judged("excel", every_case, tmp_path, 1e-9)
    assert not [(name, title) for name, title in refused if name == "mean" or title == "reliability"]

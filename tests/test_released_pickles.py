"""Functions and formulas that the first release pickled. The expected values are from textbook formulas."""

import math
import pickle
from pathlib import Path

import pytest
from scipy.stats import binom

import symrel as sr

PICKLED = pickle.loads((Path(__file__).parent / "released" / "e671042.pickle").read_bytes())
LOT_AT_2 = 0.25 * 2 + 0.75
CASES = {
    "reliability": ({"t": 1, "r": 2}, 1 - (1 - math.exp(-2)) ** 2),
    "unreliability": ({"q": 1e-9}, 1e-18),
    "hazard": ({"t": 3, "a": 2, "b": 2}, 1.5),
    "density": ({"t": 2, "s": 1}, 2 * math.exp(-2)),
    "lognormal": ({"m": 1}, math.e),
    "standby": ({"a": 2, "b": 4}, 0.75),
    "selective": ({"t": 1, "a": 2}, 0.25 * math.exp(-0.5) + 0.75 * math.exp(-2)),
    "selection_gain": ({"a": 2}, LOT_AT_2 / (0.0625 * 2 + 0.5625 + 0.375 * math.sqrt(2 / 1.25))),
    "load": ({"r": 0.5}, 0.25 + math.asin(0.5) / (2 * math.pi)),
    "identical": ({"n": 3, "p": 0.5}, 0.875),
    "moment": ({"r": 2}, 3.5 / 4),
    "variance": ({"r": 2}, 1.25 / 4),
    "raw": ({"p_x": 0.9}, 10),
    "barlow_proschan": ({"a": 1, "b": 3}, 0.25),
    "derivative": ({"p_y": 0.75}, 0.25),
    "quality_gain": ({"d": 0.4, "p": 0.5}, 0.24),
    "redundancy_gain": ({"p": 0.5}, 0.125),
    "doubling": ({"R": 0.81}, 0.9),
    "network": ({"p": 0.5}, 0.625),
    "repaired": ({"t": 1, "a": 1}, 0.5 + 0.5 * math.exp(-2)),
    "large": ({"p": 0.6}, binom.sf(14, 29, 0.6)),
}


@pytest.mark.parametrize("name", CASES)
def test_a_released_pickle_gives_its_value(name):
    point, expected = CASES[name]
    function, formula = PICKLED["functions"][name], PICKLED["formulas"][name]
    assert function(**point) == pytest.approx(expected, rel=1e-11)
    assert float(formula.subs(point).evalf()) == pytest.approx(expected, rel=1e-11)


def test_a_released_function_still_checks_its_arguments_and_falls_back():
    with pytest.raises(sr.ModelError, match="between 0 and 1"):
        PICKLED["functions"]["unreliability"](2)
    # The cumulative hazard overflows here, so the kernel leaves the point to exact arithmetic.
    assert PICKLED["functions"]["hazard"](t=1e200, a=1, b=2) == pytest.approx(2e200)


def test_a_released_numba_function_runs():
    assert PICKLED["functions"]["numba"]([1], 2) == pytest.approx([CASES["reliability"][1]])


def test_a_released_formula_equals_the_same_one_derived_today():
    lot = sr.Mixture([sr.Weibull(scale="a", shape=2), sr.Weibull(scale=1, shape=2)], weights=[0.25])
    assert {PICKLED["formulas"]["selective"]} == {sr.reliability(sr.series("x", "y").given(lot).selective())}

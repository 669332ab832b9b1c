"""Moments under power-law tails. Along a path the powers add up, and the least sum decides."""

import math
import random

import brute
import pytest
import sympy
from quantities.values import assert_value, exported

import symrel as sr
from symrel.domains.tail_index import tail_index

E1 = sr.Exponential(rate=1)
BRIDGE = (1, (2, "a", "b"), (2, "c", "d"), (3, "a", "e", "d"), (3, "c", "e", "b"))


def heavy(shape, scale=1):
    return sr.LogLogistic(scale=scale, shape=shape)


def pair(text, x, y):
    return sr.parse(text).given({"x": x, "y": y})


INFINITE = {
    "far below a light tail": sr.mttf(pair("x | y", heavy(1, 1e-24), E1)),
    "a variance": sr.variance(pair("x | y", heavy(2, 1e-9), E1)),
    "a high moment": sr.moment(pair("x | y", heavy(10, 0.01), E1), 10),
    "a residual life": sr.mean_residual_life(pair("x | y", heavy(1, 1e-30), heavy(3))).subs(t=1),
    "a user's formula": sr.mttf(pair("x | y", "1/(1 + 1e16*t)", E1)),
    "thirds that add up to 1": sr.mttf(sr.series("x", "y", "z").given("(1 + t)^(-1/3)")),
    "beside a fixed probability": sr.mttf(pair("x & y", heavy(0.5), 0.5)),
    "a small group": sr.mttf(sr.series("x").given(sr.Mixture([heavy(1), E1], weights=[1e-30]))),
    "like units": sr.mttf(sr.identical(5, 2).given(heavy(0.5))),
}


@pytest.mark.parametrize("name", INFINITE)
def test_a_moment_that_diverges_is_infinite(name):
    formula = INFINITE[name]
    assert float(formula) == math.inf and formula.evalf() is sympy.oo and formula.verify()


@pytest.mark.parametrize(
    ("system", "point", "expected"),
    [
        (pair("x | y", heavy("b", 1e-16), E1), {"b": 1}, math.inf),
        (pair("x | y", heavy("b"), heavy("c")), {"b": 3, "c": 0.5}, math.inf),
        (pair("x & y", heavy("b"), heavy("c")), {"b": 0.5, "c": 0.5}, math.inf),
        (pair("x & y", heavy("b"), heavy("c")), {"b": 1, "c": 1}, 1),
        (pair("x & y", heavy("b"), "p"), {"b": 0.5, "p": 0}, 0),
        (sr.series("x").given(sr.Mixture([heavy("b"), E1], weights=["w"])), {"b": 0.6, "w": 0}, 1),
    ],
)
def test_a_symbolic_mean_life_has_both_cases(system, point, expected):
    formula = sr.mttf(system)
    assert_value(formula, point, expected)
    assert exported(formula)(**point) == pytest.approx(expected, rel=1e-10)


def test_a_tail_that_is_only_just_light_enough():
    # With u = 1/b, the mean of one unit is pi u/sin(pi u), and that of the first of two is (1 - u) times it.
    u = 1 / 1.005
    expected = (1 + u) * math.pi * u / math.sin(math.pi * u)
    assert_value(sr.mttf(sr.parallel("x", "y").given(heavy(1.005))), {}, expected)


@pytest.mark.parametrize("seed", range(10))
def test_the_index_is_the_least_sum_over_the_paths(seed):
    draw = random.Random(seed)
    shapes = {name: sympy.Rational(draw.randint(1, 30), 10) for name in "abcde"}
    system = brute.build(BRIDGE).given({name: heavy(f"b_{name}") for name in shapes})
    index = tail_index(system).subs({f"b_{name}": shape for name, shape in shapes.items()})
    assert index == min(sum(map(shapes.get, path)) for path in brute.min_paths(BRIDGE, "abcde"))


def test_a_selection_gain_needs_finite_mean_lives():
    gain = sr.selection_gain(
        sr.series("x", "y").given(sr.Mixture([heavy("b"), heavy("b", 4)], weights=[0.25]))
    )
    assert gain.verify() and exported(gain)(2) == pytest.approx(float(gain.subs(b=2).evalf()))
    for refused in (lambda: gain.subs(b=0.4), lambda: gain.lambdify()(0.4)):
        with pytest.raises(sr.ModelError, match=r"2\*b - 1"):
            refused()


def test_no_simulation_passes_a_moment_that_may_be_infinite():
    formula = sr.mttf(pair("x | y", sr.cold_standby(heavy(0.9), E1), E1))
    assert float(formula) == math.inf
    with pytest.raises(sr.TooLargeError, match="heavy tail"):
        formula.verify()

"""Formulas that the random ones do not reach, at the edges of their conditions, with 50-digit values."""

import itertools
import random

from export import cases
from export.gallery import BRIDGE, lot

import symrel as sr
from symrel.laws.glm import GLM

WEIBULL = sr.Weibull(scale="a", shape="b")
VOTER = sr.k_of_n(2, "a", "b", "c")
PAIR = sr.series("x", "y")
P = [0, 1e-15, 0.3, 0.5, 0.75, 1 - 1e-9, 1 - 1e-15, 1]
LIFE = {"t": [0, 1e-12, 0.7, 3, 40], "a": [1, 2.5], "b": [1, 1.7, 6]}
SHAPES = {"b": [0.3, 1, 20], "a": [1e-6, 1e9]}


def one(law):
    return sr.series("x").given(law)


def grid(size):
    nodes = list(itertools.product(range(size), repeat=2))
    links = [(u, v) for u, v in itertools.combinations(nodes, 2) if abs(u[0] - v[0]) + abs(u[1] - v[1]) == 1]
    return sr.network(links, terminals=[nodes[0], nodes[-1]])


def _closed():
    scales = {"a_1": [1e-6, 1, 1e9], "a_2": [0.3, 1], "a_3": [0.1, 1e9], "b": [0.3, 2, 20]}
    yield sr.selection_gain(PAIR.given(lot(2))), scales | {"Delta": P}
    yield sr.selection_gain(PAIR.given(lot(3))), scales | {"Delta_1": [0, 0.25, 0.3], "Delta_2": [0.2, 0.7]}
    yield sr.hazard(PAIR.given(lot(2)).selective()), scales | {"Delta": [0.2, 1 - 1e-15], "t": [1e-9, 2, 900]}
    yield sr.mttf(BRIDGE.given(WEIBULL)), SHAPES
    yield sr.variance(one(WEIBULL)), SHAPES
    yield sr.unreliability(BRIDGE.given("p")), {"p": P}
    yield sr.redundancy_gain(BRIDGE.given("p")), {"p": P}
    yield sr.quality_gain(BRIDGE.given("p"), "dP"), {"p": [0.25, 0.5, 0.75], "dP": [-0.25, 0, 1e-15, 0.25]}
    for order in (2, 4):  # both are zero at p = 0.5
        yield sr.quality_gain(BRIDGE.given("p"), "dP", order), {"p": [0, 0.3, 0.5, 0.9], "dP": [0.01]}
    yield sr.derivative(VOTER, "a", "b"), {"p_c": P}
    for quantity in (sr.reliability, sr.unreliability, sr.density, sr.hazard):
        yield quantity(VOTER.given(WEIBULL)), LIFE
    yield sr.life(sr.parallel("x", "y").given(WEIBULL), "R"), SHAPES | {"R": [1e-15, 0.9, 1 - 1e-15]}
    yield sr.life(one(sr.Lognormal(mu="m", sigma="s")), "R"), {"m": [-3, 20], "s": [0.1, 3], "R": P[1:-1]}
    yield sr.doubling_reliability("R", "r", n=1024), {"R": P, "r": [0, 0.95, 1]}
    yield sr.doubling_requirement("R", "r", n=8), {"R": P[1:], "r": [0, 0.95, 1]}
    yield sr.load_correlation(strength_sd="u", load_sd="v"), {"u": [0, 1e-6, 1e200], "v": [1e-3, 1e200]}
    yield sr.unreliability(sr.identical("n").given("p")), {"n": [1, 80, 10**9], "p": P}
    repairable = one(GLM(on_demand="g", rate="r", repair_rate="m"))
    yield sr.unreliability(repairable), {"t": [0, 1e-9, 5], "g": [0, 1e-12], "r": [1e-9, 1], "m": [1e-6, 100]}
    yield sr.reliability(PAIR.given(0.9)), {}


def _given_as_text():
    times = {"t": [0, 1e-9, 0.5, 30], "r": [0.01, 2], "w": [0, 0.3, 1]}
    for text in (
        "1/(1 + r*t)^3",
        "w*exp(-r*t) + (1 - w)*exp(-3*t)",
        "exp(-r*(exp(t/10) - 1))",
        "1 - (1 - exp(-r*t))^2",
        "erfc(r*t/10)",
        "1/(1 + (r*t)^2)",
        "max(0, 1 - r*t/7)",
    ):
        yield sr.unreliability(sr.parallel("x", "y").given(sr.Survival(text))), times
        yield sr.density(one(sr.Survival(text))), times


def _with_loops():
    yield sr.unreliability(grid(4).given("p")), {"p": P}
    yield sr.redundancy_gain(grid(4).given(WEIBULL)), LIFE
    yield sr.hazard(grid(3).given(WEIBULL)), LIFE
    yield sr.unreliability(VOTER.given("p").common_load("r")), {"p": [0.3, 1 - 1e-12], "r": [0, 0.95]}
    yield sr.unreliability(sr.identical("n", k="k").given("p")), {"n": [5, 400], "k": [1, 5], "p": P}
    yield sr.mttf(sr.identical("n", k="k").given(WEIBULL)), SHAPES | {"n": [3, 60], "k": [1, 3]}
    yield (
        sr.mttf(sr.identical("n").given(lot(2))),
        {"n": [2, 80], "Delta": [0, 0.8], "a_1": [1], "a_2": [0.3], "b": [2]},
    )
    gamma = one(sr.Gamma(shape="k", scale=1))
    for quantity in (sr.reliability, sr.unreliability, sr.hazard):
        yield quantity(gamma), {"k": [0.01, 1, 2, 17, 20.5, 300], "t": [1e-9, 0.15, 1, 19, 250, 600]}
    spares = one(sr.cold_standby(*(sr.Exponential(rate=rate) for rate in ("r", "r", 3))))
    for quantity in (sr.unreliability, sr.hazard):
        yield quantity(spares), {"t": [0, 1e-9, 0.6, 5, 2000], "r": [0.5, 2.9, 7]}
    yield sr.unreliability(one(sr.cold_standby(WEIBULL, WEIBULL))), {"t": [1e-3, 2], "a": [1], "b": [0.5, 3]}
    yield sr.variance(VOTER.given(WEIBULL)), SHAPES
    yield sr.life(VOTER.given(WEIBULL), "R"), SHAPES | {"R": [1e-9, 1 - 1e-15]}


def all_cases(most=10):
    """Each formula at some of the combinations of its parameters' values."""
    found = []
    for index, (formula, choices) in enumerate([*_closed(), *_given_as_text(), *_with_loops()]):
        names = formula.parameters
        points = [dict(zip(names, row, strict=True)) for row in itertools.product(*map(choices.get, names))]
        points = random.Random(index).sample(points, min(most, len(points)))
        title = f"{index}: {formula._quantity.title}"
        found.append(cases.case(title, formula, points, [cases.exact(formula, point) for point in points]))
    return found

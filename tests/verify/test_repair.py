"""Formulas with repair, spares, chains and common causes verify, and the verdict says truly how."""

import math

import networkx as nx
import numpy as np
import pytest
import random_repair
import sympy
from mpmath import mp

import symrel as sr
from symrel.verify.common_causes import shares_of
from symrel.verify.layout import Layout
from symrel.verify.oracle import NumericOracle
from symrel.verify.quantities.definition import quantity_of
from symrel.verify.reduction import reduced
from symrel.verify.sampling import simulation_of
from symrel.verify.states import ExactStructure


def repaired(failure, repair):
    return sr.Repairable(sr.Exponential(rate=failure), repair=sr.Exponential(rate=repair))


def steady(system):
    return sr.availability(system, steady=True)


def vote(k, n, law=None):
    return sr.k_of_n(k, *sr.units("x", n)).given(law or UNIT)


def unlike(n):
    return vote(1, n).given({f"x_{i}": repaired(f"l_{i}", f"m_{i}") for i in range(1, n + 1)})


def walk(size, down):
    rates = {(i, i + 1): "a" for i in range(size - 1)} | {(i + 1, i): "b" for i in range(size - 1)}
    return sr.markov(rates, start=0, down=down)


LIFE, UNIT = sr.Exponential(rate="lambda"), repaired("lambda", "mu")
WEIBULL = sr.Weibull(scale="s", shape="k")
PAIR, SPARE = vote(1, 2), sr.standby("a", "b", dormancy="alpha", switch="c")
FORK = sr.markov({(0, 1): "a", (0, 2): "b", (2, 3): "c", (3, 2): "d"}, start=0, down=[3])
TRIANGLE = sr.network({"a": (1, 2), "b": (2, 3), "c": (1, 3)}, [1, 3])
PROVED = {
    "one part at t": lambda: sr.availability(vote(1, 1)),
    "pair": lambda: steady(PAIR),
    "pair, one crew": lambda: steady(PAIR.crews(1)),
    "frequency": lambda: sr.failure_frequency(PAIR),
    "mean up time": lambda: sr.mean_up_time(PAIR),
    "mttf of a pair": lambda: sr.mttf(PAIR),
    "mttf of 2-of-3": lambda: sr.mttf(vote(2, 3)),
    "mttf of 1-of-3": lambda: sr.mttf(vote(1, 3)),
    "mttf of 1-of-3, one crew": lambda: sr.mttf(vote(1, 3).crews(1)),
    "mttf of 3-of-5, one crew": lambda: sr.mttf(vote(3, 5).crews(1)),
    "spare": lambda: sr.mttf(SPARE.given(LIFE)),
    "cold spare with repair": lambda: sr.mttf(sr.standby("a", "b").given(UNIT)),
    "warm spare with repair": lambda: sr.mttf(sr.standby("a", "b", dormancy="alpha").given(UNIT)),
    "beta factor": lambda: sr.mttf(vote(1, 2, LIFE).common_cause(["x_1", "x_2"], beta="beta")),
    "causes in a network": lambda: sr.reliability(TRIANGLE.given("p").common_cause([*"abc"], mgl=["u", "v"])),
    "causes among others": lambda: sr.mtbf(vote(2, 3).common_cause(["x_1", "x_2"], beta="beta")),
    "two closed classes": lambda: sr.failure_frequency(FORK),
    "no repair": lambda: steady(PAIR.given({"x_1": "p", "x_2": LIFE})),
    "glm": lambda: sr.failure_frequency(PAIR.given("glm(on_demand=g, rate=l, repair_rate=m)")),
    "importance": lambda: sr.importance(vote(2, 3), "criticality", steady=True)["x_1"],
    "gain": lambda: sr.redundancy_gain(vote(2, 2), "x_1"),
    "slope": lambda: sr.mttf(PAIR).diff("mu"),
    "ratio": lambda: sr.mttf(vote(1, 3).crews(1)) / sr.mttf(vote(1, 3)),
}
IN_NUMBERS = {
    "reliability": lambda: sr.reliability(PAIR),
    "erlang": lambda: sr.availability(PAIR.given(sr.Repairable(sr.Gamma(shape=2, scale="s"), repair=LIFE))),
    "means": lambda: steady(PAIR.given(sr.Repairable(WEIBULL, repair=sr.Lognormal(mu=0, sigma=1)))),
    "weibull in series": lambda: sr.reliability(sr.series(PAIR, "w").given({"w": WEIBULL}).crews(1)),
    "weibull spares": lambda: sr.reliability(sr.standby("a", "b", switch="c").given(WEIBULL)).subs(k=2, s=1),
    "a failure that may never come": lambda: sr.mttf(FORK),
    "any size": lambda: sr.mttf(sr.identical("n", "k").given(UNIT).crews(2)),
    "any number of standbys": lambda: sr.reliability(sr.identical("n", 1, of=SPARE).given(LIFE)),
    "frequency for any size": lambda: sr.failure_frequency(sr.identical("n", "k").given(UNIT)),
    "leading term": lambda: sr.mttf(vote(3, 5).crews(1)).leading("lambda"),
}


@pytest.mark.parametrize("name", [*PROVED, *IN_NUMBERS])
def test_it_verifies_as_strongly_as_it_can(name):
    verdict = (PROVED | IN_NUMBERS)[name]().verify()
    assert (verdict.holds, verdict.method) == (True, "proof" if name in PROVED else "numeric")


def defined(formula):
    problem = formula._derivation.problem
    layout = reduced(problem)
    with mp.workdps(40):
        oracle = NumericOracle(problem, ExactStructure.of(layout.structure), layout)
        return float(quantity_of(problem.quantity).exact(oracle))


STIFF = repaired(1e-9, 1)


@pytest.mark.parametrize(
    ("formula", "known"),
    [
        (lambda: sr.unavailability(vote(1, 2, STIFF), steady=True), 9.99999998e-19),
        (lambda: sr.unreliability(vote(1, 2, STIFF)).subs(t=1000), 1.99799999401e-15),
        (lambda: sr.mttf(vote(1, 3, STIFF).crews(1)), 1.66666667333e26),
        (lambda: steady(PAIR.crews(1)).subs({"lambda": 1, "mu": 3}), 15 / 17),
        (lambda: sr.mttf(SPARE.given(LIFE)).subs({"lambda": 2, "alpha": 0.5, "c": 0.9}), 0.8),
        # A fair walk from a wall takes n (n + 1)/2 steps in the mean to go n states far.
        (lambda: sr.mttf(walk(200, [199])).subs(a=1, b=1), 199 * 100),
        (lambda: sr.availability(FORK, steady=True).subs(a=1, b=3, c=1, d=2), 1 / 4 + 3 / 4 * 2 / 3),
        (lambda: sr.mttf(FORK).subs(a=1, b=3, c=1, d=2), math.inf),
    ],
)
def test_the_definition_gives_known_answers(formula, known):
    assert defined(formula()) == pytest.approx(known, rel=1e-11, abs=0)


def test_the_shares_of_three_members_are_those_of_the_guidelines():
    x, y, z = sympy.symbols("x y z")
    total = x + 2 * y + 3 * z
    known = {
        ("beta", x): [1 - x, 0, x],
        ("mgl", x, y): [1 - x, x * (1 - y) / 2, x * y],
        ("alpha", x, y, z): [x / total, y / total, 3 * z / total],
        ("staggered_alpha", x, y, z): [x, y / 2, z],
        ("phi", x, y, z): [x, y / 2, z],
        ("phi_per_event", x, y, z): [x, y, z],
    }
    for (model, *factors), shares in known.items():
        assert [sympy.cancel(a - b) for a, b in zip(shares_of(model, factors, 3), shares, strict=True)] == [
            0
        ] * 3


@pytest.mark.parametrize(
    "system", [SPARE.given(LIFE), PAIR.crews(1), sr.identical("n", of=SPARE).given(LIFE)]
)
def test_an_oracle_refuses_what_is_not_independent(system):
    problem = steady(system)._derivation.problem
    with pytest.raises(sr.SymrelError, match="must be worked off"):
        NumericOracle(problem, None, Layout.of(problem))


def test_the_detail_names_the_unlumped_chain_and_the_stiff_points():
    # One crew has 1 + 3 + 6 + 6 states: the orders in which none to three parts can have failed.
    detail = steady(vote(1, 3).crews(1)).verify().detail
    assert "a Markov chain of 16 states" in detail and "a billion times rarer" in detail
    assert "rarer" not in sr.mttf(PAIR).subs({"lambda": 1}).verify().detail


def test_a_large_system_of_independent_parts_takes_no_chain():
    verdict = sr.failure_frequency(vote(30, 40)).verify()
    assert verdict and verdict.method != "sampled" and "Markov" not in verdict.detail
    assert sr.mean_up_time(sr.network(nx.grid_2d_graph(4, 5), [(0, 0), (3, 4)]).given(UNIT)).verify()


def test_failures_too_rare_to_simulate_are_never_passed():
    with pytest.raises(sr.TooLargeError, match="cannot be verified"):
        sr.unreliability(vote(20, 24, repaired(1e-6, 1)).crews(2)).subs(t=10).verify()


LARGE = {
    "eight unlike parts": (lambda: sr.mttf(unlike(8)), "numeric"),
    "a long walk": (lambda: sr.mttf(walk(10_000, [9_999])).subs(a=1, b=1), "numeric"),
    "90-of-100": (lambda: sr.mttf(vote(90, 100).crews(2)), "sampled"),
    "90-of-100 at t": (
        lambda: sr.availability(vote(90, 100, repaired(0.02, 1)).crews(2)).subs(t=20),
        "sampled",
    ),
    "90-of-100 for long": (lambda: steady(vote(90, 100, repaired(0.02, 1)).crews(2)), "sampled"),
}


@pytest.mark.long
@pytest.mark.parametrize("name", LARGE)
def test_a_large_chain_verifies(name):
    formula, method = LARGE[name]
    verdict = formula().verify()
    assert (verdict.holds, verdict.method) == (True, method)


@pytest.mark.parametrize("seeds", [range(1, 4), pytest.param(range(4, 40), marks=pytest.mark.long)], ids=str)
def test_random_systems_verify(seeds):
    verdicts = [formula.verify() for seed in seeds for formula in random_repair.formulas(seed)]
    assert len(verdicts) > 2 * len(seeds) and all(verdicts)


def with_every_rule():
    spares = sr.standby("a", sr.parallel("b", "c"), dormancy=0.5, switch=0.6)
    laws = {
        "a": repaired(1, 2),
        "b": repaired(1, 2),
        "c": sr.Repairable(sr.Gamma(shape=2, scale=1), repair=LIFE),
    }
    system = sr.series(spares, sr.parallel("d", FORK)).given(laws | {"d": repaired(1, 3)})
    return system.common_cause(["a", "b"], beta=0.4).crews(1)


@pytest.mark.parametrize("quantity", [sr.failure_frequency, steady, sr.unavailability, sr.mttf])
@pytest.mark.long
def test_the_chain_and_the_histories_agree(quantity):
    formula = quantity(with_every_rule())
    formula = formula.subs(dict.fromkeys(formula._derivation.names, 2))
    problem = formula._derivation.problem
    with np.errstate(all="ignore"):
        estimate = quantity_of(problem.quantity).simulated(simulation_of(problem, seed=0))
    assert abs(estimate.value - defined(formula)) <= estimate.margin < estimate.value / 10

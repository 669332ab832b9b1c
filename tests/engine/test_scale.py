"""Large systems give answers, and those past a limit a clear refusal."""

import math
import sys

import networkx as nx
import numpy as np
import pytest
from reference_data import reference
from scipy import integrate

import symrel as sr


def test_a_series_of_ten_thousand():
    system = sr.series(*sr.units("x", 10_000))
    assert float(sr.reliability(system.given(0.9999))) == pytest.approx(0.9999**10_000)
    assert len(sr.reliability(system).expr.args) == 10_000


def nested(depth):
    system, expected = sr.series("x_0"), 0.9
    for index in range(1, depth):
        system = (sr.series, sr.parallel)[index % 2](system, f"x_{index}")
        expected = 1 - (1 - expected) * 0.1 if index % 2 else expected * 0.9
    return system, expected


def test_a_nesting_deeper_than_the_stack():
    system, expected = nested(2_000)
    assert sys.getrecursionlimit() <= 2_100
    assert float(sr.reliability(system.given(0.9))) == pytest.approx(expected)
    assert sr.reliability(system).lambdify()(*[0.9] * 2_000) == pytest.approx(expected)
    assert sr.parse("(" * 2_000 + "a" + " | b)" * 2_000).components == ("a", "b")


def ladder_reliability(length, p):
    """By the transfer matrix. The states are which ends of the last rung are reached: both, near, far."""
    q = 1 - p
    step = [
        [p * p + 2 * p * q * p, p * q * q, p * q * q],
        [p * p, p * q, 0],
        [p * p, 0, p * q],
    ]
    both, _, far = np.array([p, q, 0]) @ np.linalg.matrix_power(step, length - 1)
    return both + far


@pytest.mark.long
def test_a_ladder_of_a_thousand_rungs():
    graph = nx.grid_2d_graph(2, 1_000)
    system = sr.network(graph, [(0, 0), (1, 999)])
    assert float(sr.reliability(system.given(0.99))) == pytest.approx(ladder_reliability(1_000, 0.99))
    symbolic = sr.reliability(system)
    assert symbolic.lambdify()(*[0.99] * 2_998) == pytest.approx(ladder_reliability(1_000, 0.99))
    assert len(repr(symbolic)) < 2_000


def test_the_mttf_of_forty_in_parallel():
    names = sr.units("x", 40)
    mean = sr.mttf(sr.parallel(*names).given({name: sr.Exponential(rate=f"r_{name}") for name in names}))
    with pytest.raises(sr.TooLargeError, match="give the parameters numbers"):
        _ = mean.expr
    rates = {f"r_{name}": 1 + math.sqrt(index) for index, name in enumerate(names)}
    expected = integrate.quad(lambda x: 1 - math.prod(-math.expm1(-r * x) for r in rates.values()), 0, 50)[0]
    assert float(mean.subs(rates)) == pytest.approx(expected)


def test_the_gain_of_sixty_components():
    names = sr.units("x", 60)
    system = sr.series(*(sr.parallel(*names[i : i + 2]) for i in range(0, 60, 2)))
    values = {f"{kind}_{name}": x for name in names for kind, x in (("p", 0.8), ("dp", 0.1))}
    assert sr.quality_gain(system).lambdify()(**values) == pytest.approx(0.99**30 - 0.96**30)
    second = 30 * -0.01 * 0.96**29 + math.comb(30, 2) * 0.04**2 * 0.96**28
    assert sr.quality_gain(system, order=2).lambdify()(**values) == pytest.approx(second)


def test_the_limit_on_nodes_is_adjustable():
    for build in (
        lambda: sr.network(nx.grid_2d_graph(6, 6), [(0, 0), (5, 5)]),
        lambda: sr.from_paths([f"x{i}", f"y{i * j % 13}", f"x{j}"] for i in range(13) for j in range(i)),
    ):
        with sr.limits(nodes=200), pytest.raises(sr.TooLargeError, match="--max-nodes"):
            sr.reliability(build().given(0.5))
        assert 0 < float(sr.reliability(build().given(0.5))) < 1


@pytest.mark.long
def test_a_tree_that_nobody_has_solved_is_refused():
    with pytest.raises(sr.TooLargeError, match="nodes"):
        sr.unreliability(sr.load(reference("openpsa/aralia/nus9601.xml")))

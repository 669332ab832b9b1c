"""The same work, done by symrel and by a peer. Each builds its model inside the timed part."""

import os
import re
import subprocess
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
import sympy

import symrel as sr

Stages = Iterator[Any]
LADDER = {name: tuple(name) for name in ("sa", "sb", "ab", "ac", "bd", "cd", "ct", "dt")}
SEVEN = list("abcdefg")
VOTERS = [0.3 + index / 250 for index in range(100)]
TIMES = np.linspace(1, 2000, 100_000)


def at_a_point(expr: sympy.Expr) -> float:
    symbols = sorted(expr.free_symbols, key=str)
    return float(expr.xreplace({x: sympy.Rational(i + 2, 17) for i, x in enumerate(symbols)}))


def mttf_symrel(ladder: bool) -> Stages:
    yield
    system = sr.network(LADDER, ["s", "t"]) if ladder else sr.parallel(*SEVEN)
    expr = sr.mttf(system.given({name: sr.Exponential(rate=f"r_{name}") for name in system.components})).expr
    yield
    yield at_a_point(expr)


def mttf_fiabilipym(ladder: bool) -> Stages:
    from fiabilipym import Component, System

    # It has no networks, so it is handed the minimal paths, which is where its own work would start.
    graph = nx.MultiGraph((*ends, name, {}) for name, ends in LADDER.items())
    routes = [[link[2] for link in path] for path in nx.all_simple_edge_paths(graph, "s", "t")]
    routes = routes if ladder else [[name] for name in SEVEN]
    parts = {x: Component(x, sympy.Symbol(f"r_{x}", positive=True)) for route in routes for x in route}

    class Routed(System):
        successpaths = property(lambda self: [["E", *map(parts.get, route), "S"] for route in routes])

    yield
    expr = Routed().mttf
    yield
    yield at_a_point(expr)


def mixture_symrel() -> Stages:
    yield
    lot = sr.Mixture([sr.Weibull(scale=f"a_{i}", shape="b") for i in (1, 2, 3)], weights=["w_1", "w_2"])
    expr = sr.mttf(sr.series("x", "y").given(lot)).expr
    yield
    yield at_a_point(expr)


def mixture_sympy() -> Stages:
    a_1, a_2, a_3, b, w_1, w_2, t = sympy.symbols("a_1:4 b w_1:3 t", positive=True)
    yield
    groups = zip((w_1, w_2, 1 - w_1 - w_2), (a_1, a_2, a_3), strict=True)
    terms = sympy.expand(sum(w * sympy.exp(-((t / a) ** b)) for w, a in groups) ** 2).args
    merged = (sympy.powsimp(term).replace(sympy.exp, lambda x: sympy.exp(x.collect(t**b))) for term in terms)
    expr = sum(sympy.integrate(term, (t, 0, sympy.oo)) for term in merged)
    yield
    yield at_a_point(expr)


def voting_symrel() -> Stages:
    yield
    names = sr.units("x", 100)
    yield float(sr.reliability(sr.k_of_n(50, *names).given(dict(zip(names, VOTERS, strict=True)))))


def voting_graphillion() -> Stages:
    os.environ["OMP_NUM_THREADS"] = "1"
    from graphillion import GraphSet

    yield
    edges = [(0, index) for index in range(1, 101)]
    GraphSet.set_universe(edges)
    yield GraphSet({}).larger(49).probability(dict(zip(edges, VOTERS, strict=True)))


def grid(size: int) -> tuple[dict[str, Any], list[Any]]:
    graph = nx.grid_2d_graph(size, size)
    return {f"e{index}": edge for index, edge in enumerate(graph.edges)}, [min(graph), max(graph)]


def grid_symrel() -> Stages:
    links, corners = grid(9)
    yield
    yield float(sr.reliability(sr.network(links, corners).given(0.9)))


def grid_repyability() -> Stages:
    from repyability import Network

    links, corners = grid(9)
    yield
    yield float(np.squeeze(Network({name: (*edge, 0.1) for name, edge in links.items()}, *corners).sf()))


def curve_symrel(backend: str) -> Stages:
    """Each link has a scale of its own, so nothing collapses to a polynomial in one variable."""
    links, corners = grid(6)
    laws = {name: sr.Weibull(scale=1000 + 10 * i, shape=1.5) for i, name in enumerate(links)}
    function = sr.reliability(sr.network(links, corners).given(laws)).lambdify(backend=backend)
    function(TIMES[:5000])
    yield
    yield function(TIMES)


def curve_repyability(backend: str) -> Stages:
    from repyability import Network
    from surpyval import Weibull

    links, corners = grid(6)
    laws = {name: (*links[name], Weibull.from_params([1000 + 10 * i, 1.5])) for i, name in enumerate(links)}
    network = Network(laws, *corners)
    network.sf(TIMES[:5000])
    yield
    yield network.sf(TIMES)


def tree_symrel(path: str) -> Stages:
    yield
    yield float(sr.unreliability(sr.load(path)))


def tree_scram(path: str) -> Stages:
    yield
    command = ["scram", "--bdd", "--probability", "true", "-l", "1", path]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    yield
    yield float(re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', report)[0])

"""Work that no peer does, and how the cost grows with the size."""

import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx

import symrel as sr

from .contests import Stages, grid


def five_groups() -> Stages:
    yield
    laws = [sr.Weibull(scale=f"a_{i}", shape="b") for i in range(5)]
    lot = sr.Mixture(laws, weights=[f"w_{i}" for i in range(4)])
    _ = sr.mttf(sr.series(*sr.units("x", 10)).given(lot)).expr
    yield


def two_shapes() -> Stages:
    yield
    lot = sr.Mixture([sr.Weibull(scale=f"a_{i}", shape=f"b_{i}") for i in (1, 2)], weights=["Delta"])
    _ = sr.mttf(sr.k_of_n(2, "x", "y", "z").given(lot)).expr
    yield


def sixty_gain() -> Stages:
    yield
    names = sr.units("x", 60)
    _ = sr.quality_gain(sr.series(*(sr.k_of_n(2, *names[i : i + 3]) for i in range(0, 60, 3)))).expr
    yield


def five_of_forty() -> Stages:
    links, corners = grid(5)
    yield
    system = sr.network(links, corners).given({name: 0.8 + i * 7 % 40 / 250 for i, name in enumerate(links)})
    assert sr.best_duplication(system, 5).optimal
    yield


def grid_values(importances: bool, built: bool) -> Stages:
    """With the diagram built beforehand, its cost does not hide that of the derivatives."""
    links, corners = grid(9)
    system = sr.network(links, corners).given({name: 0.8 + i / 1000 for i, name in enumerate(links)})
    if built:
        sr.reliability(system)
    yield
    formulas = sr.importance(system).values() if importances else [sr.reliability(system)]
    yield [float(formula) for formula in formulas]


def series(length: int) -> Stages:
    yield
    yield float(sr.reliability(sr.series(*sr.units("x", length)).given(0.9999)))


def nesting(depth: int) -> Stages:
    yield
    system = sr.series("x")
    for index in range(depth):
        join = sr.parallel if index % 2 else sr.series
        system = join(system, f"x_{index}")
    yield float(sr.reliability(system.given(0.9)))


def ladder(length: int) -> Stages:
    graph = nx.grid_2d_graph(2, length)
    yield
    yield float(sr.reliability(sr.network(graph, [min(graph), max(graph)]).given(0.99)))


def command(name: str, *arguments: str) -> Stages:
    with tempfile.TemporaryDirectory() as folder:
        yield
        program = Path(sys.executable).with_name(name)
        subprocess.run([program, *arguments], cwd=folder, check=True, capture_output=True)
        yield

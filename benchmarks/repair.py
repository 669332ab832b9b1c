"""Repaired systems: availability beside fiabilipym, and large Markov chains."""

import sympy

import symrel as sr

from .contests import Stages, at_a_point


def _unlike_in_parallel(count: int) -> sr.System:
    laws = {
        f"x_{i}": sr.Repairable(sr.Exponential(rate=f"a_{i}"), repair=sr.Exponential(rate=f"b_{i}"))
        for i in range(count)
    }
    return sr.parallel(*laws).given(laws)


def availability_symrel(count: int) -> Stages:
    yield
    expr = sr.availability(_unlike_in_parallel(count)).expr
    yield
    yield at_a_point(1 - expr)


def availability_fiabilipym(count: int) -> Stages:
    from fiabilipym import Component, System

    parts = [Component(f"x_{i}", *sympy.symbols(f"a_{i} b_{i}", positive=True)) for i in range(count)]
    yield
    system = System()
    system["E"] = parts
    for part in parts:
        system[part] = "S"
    expr = system.availability(sympy.Symbol("t", positive=True))
    yield
    yield at_a_point(1 - expr)


def unlike_mttf(count: int) -> Stages:
    yield
    formula = sr.mttf(_unlike_in_parallel(count))
    str(formula)
    yield formula(*[1e-3] * count, *[1] * count)


def _lattice(*sides: int) -> sr.System:
    """A walk on a line or a grid, which has failed in the far corner."""
    import networkx

    graph = networkx.grid_graph(sides)
    rates = {(min(ends), max(ends)): "a" for ends in graph.edges} | {
        (max(x), min(x)): "b" for x in graph.edges
    }
    return sr.markov(rates, start=min(graph), down=[max(graph)])


def large_chain(quantity: str, *sides: int) -> Stages:
    """The time includes reading the chain."""
    yield
    chain = _lattice(*sides)
    if quantity == "steady":
        yield sr.unavailability(chain, steady=True)(1, 1.001)
    else:
        yield sr.mttf(chain)(1, 1.001) if quantity == "mttf" else sr.unreliability(chain)(5000, 1, 1.001)

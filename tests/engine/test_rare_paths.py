"""Ways through the engine that small and ordinary models do not take."""

import random
from fractions import Fraction
from itertools import combinations

import brute
import pytest

import symrel as sr
from symrel.engine import frontier, minimal_sets
from symrel.engine.gradient import gradient
from symrel.engine.modules import tree_of

BRIDGE = {"a": (1, 2), "b": (1, 3), "c": (2, 3), "d": (2, 4), "e": (3, 4)}


def bridge_works(up):
    return any(set(path) <= set(up) for path in ("ad", "be", "ace", "bcd"))


def chances(system):
    draw = random.Random(0)
    return {name: Fraction(draw.randint(1, 9), 10) for name in system.components}


def test_a_network_that_shares_links_with_a_gate():
    system = sr.k_of_n(2, sr.network(BRIDGE, [1, 4]), sr.series("c", "x"), sr.parallel("a", "y"))
    p = chances(system)

    def works(up):
        return [bridge_works(up), {"c", "x"} <= set(up), bool({"a", "y"} & set(up))].count(True) >= 2

    assert sr.reliability(system.given(p)).expr == brute.chance(works, p)


def test_a_wide_frontier_merges_its_states_by_their_bytes(monkeypatch):
    monkeypatch.setattr(frontier, "_WIDEST_FOR_INTEGER_KEYS", 0)
    system = sr.network(BRIDGE, [1, 4])
    p = chances(system)
    assert sr.reliability(system.given(p)).expr == brute.chance(bridge_works, p)


def test_the_manager_of_minimal_sets_grows_when_it_is_full(monkeypatch):
    monkeypatch.setattr(minimal_sets, "_SMALLEST_MANAGER", 1)
    monkeypatch.setattr(minimal_sets, "_ROOM_PER_NODE", 0)
    names = sr.units("x", 12)
    paths = set(minimal_sets.list_sets(tree_of(sr.k_of_n(6, *names)), cuts=False))
    assert paths == set(map(frozenset, combinations(names, 6)))


def test_a_gradient_that_cancels_in_floats_keeps_its_digits():
    """Link a matters only together with a link of reliability 2**-200, against paths of even odds."""
    system = sr.network(BRIDGE, [1, 4])
    p = dict.fromkeys("abe", Fraction(1, 2)) | dict.fromkeys("cd", Fraction(1, 2**200))
    top = tree_of(system).top
    found = gradient(top.diagram, [float(x) for name in top.parts for x in (p[name], 1 - p[name])])
    ends = [[brute.chance(bridge_works, p | {name: x}) for x in (1, 0)] for name in top.parts]
    assert found == pytest.approx([float(up - down) for up, down in ends], rel=1e-10, abs=0)

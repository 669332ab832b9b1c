"""All importances of a large system come from one backward pass, which must keep its digits."""

import random
from fractions import Fraction

import networkx as nx
import pytest

import symrel as sr

GRID = sr.network(nx.grid_2d_graph(3, 4), [(0, 0), (2, 3)])
SYSTEM = sr.series(sr.parallel(GRID, "spare"), sr.k_of_n(2, "a", "b", sr.series("c", "d")), "e")


@pytest.mark.parametrize("risk", ["0.999999", "0.5", "0.01", "1e-6", "1e-14", "1e-60"])
@pytest.mark.parametrize("system", [GRID, SYSTEM], ids=["grid", "modules"])
def test_against_differences_of_exact_fractions(system, risk):
    draw, level = random.Random(0), Fraction(risk)
    small = {name: min(level, 1 - level) * Fraction(draw.randint(5, 10), 10) for name in system.components}
    q = {name: x if level < 0.9 else 1 - x for name, x in small.items()}

    def given(changed):
        return system.given({name: sr.FailsWith(x) for name, x in (q | changed).items()})

    known = given({})
    tables = {m: sr.importance(known, m) for m in ("birnbaum", "criticality", "diagnosis", "raw", "rrw")}
    for name in system.components[::2]:
        now, up, down = (sr.unreliability(given(changed)).expr for changed in ({}, {name: 0}, {name: 1}))
        expected = [down - up, (down - up) * q[name] / now, q[name] * down / now, down / now, now / up]
        found = [float(table[name]) for table in tables.values()]
        assert found == pytest.approx(list(map(float, expected)), rel=1e-10, abs=1e-307)

import random
from fractions import Fraction

import brute
import networkx as nx
import pytest
from reference_data import rows

import symrel as sr


def connected(links, up, nodes, terminals, directed):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(pair for name, pair in links.items() if name in up and set(pair) <= set(nodes))
    return set(terminals[1:]) <= nx.descendants(graph, terminals[0])


@pytest.mark.parametrize("seed", range(90))
def test_random_networks_against_all_their_states(seed):
    draw = random.Random(seed)
    failing, directed = ("links", "nodes", "both")[seed % 3], seed % 2 == 0
    size = draw.randint(4, 8 if failing == "nodes" else 5)
    count = {"links": 8, "nodes": 14, "both": 6}[failing]
    links = {f"e{i}": tuple(f"n{draw.randrange(size)}" for _ in "uv") for i in range(count)}
    nodes = sorted({node for pair in links.values() for node in pair})
    terminals = draw.sample(nodes, 2 if directed else draw.randint(2, len(nodes) - (failing == "nodes")))
    system = sr.network(links, terminals, failing=failing, directed=directed)
    p = {name: Fraction(draw.randint(1, 9), 10) for name in system.components}

    def works(up):
        alive = [node for node in nodes if node in up or node not in p]
        return connected(links, up | (links.keys() - p.keys()), alive, terminals, directed)

    assert set(p) == set(links if failing != "nodes" else ()) | (
        set(nodes) - set(terminals) if failing != "links" else set()
    )
    assert sr.reliability(system.given(p)).expr == brute.chance(works, p)


def test_links_and_nodes_with_like_names():
    assert float(sr.reliability(sr.network([(1, 2), (2, 3)], terminals=[1, 3]).given(0.9))) == pytest.approx(
        0.81
    )


def test_graphs_of_networkx():
    def value(graph):
        return sr.reliability(sr.network(graph, terminals=[1, 2]).given(0.5)).expr

    assert value(nx.MultiGraph([(1, 2), (2, 1)])) == Fraction(3, 4)
    assert value(nx.DiGraph([(1, 2), (2, 1)])) == Fraction(1, 2)
    assert value(nx.DiGraph([(2, 1)])) == 0


def published():
    for row in rows("networks/expected.csv"):
        large = any(size in row["graph"] for size in ("8x8", "9x9", "10x10", "complete 12"))
        yield pytest.param(row, id=f"{row['graph']} {row['terminals']}", marks=[pytest.mark.long] * large)


@pytest.mark.parametrize("row", list(published()))
def test_published_networks(row):
    kind, size = row["graph"].split()
    graph = nx.grid_2d_graph(*map(int, size.split("x"))) if kind == "grid" else nx.complete_graph(int(size))
    terminals = "all" if row["terminals"] == "all" else [min(graph), max(graph)]
    formula = sr.reliability(sr.network(graph, terminals).given(row["link_reliability"]))
    printed = row["reliability"]
    if "/" in printed:
        assert float(formula) == pytest.approx(float(Fraction(printed)), rel=1e-12)
        assert formula.expr == Fraction(printed)
    else:  # short decimals are truncated
        assert float(formula) == pytest.approx(float(printed), abs=max(10.0 ** (2 - len(printed)), 1e-14))

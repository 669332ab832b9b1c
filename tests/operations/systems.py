"""Small systems that the tests of operations share."""

import networkx as nx

import symrel as sr

RATE, WEIBULL = sr.Exponential(rate="r"), sr.Weibull(scale="a", shape="b")
PART, PAIR, VOTER = sr.series("x"), sr.parallel("x", "y"), sr.k_of_n(2, "x", "y", "z")


def grid(size):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(size, size))
    return sr.network(graph, terminals=[0, size * size - 1])

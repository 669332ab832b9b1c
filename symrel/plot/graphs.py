"""The layout of a network: a place for each node.

A point is the complex number x + iy here, so that turning it is a multiplication.
"""

from collections.abc import Sequence

import numpy as np

from symrel.errors import TooLargeError
from symrel.model.structure import Link, Network
from symrel.plot.routing import Points, routed
from symrel.plot.sketch import Box, Sketch, component, labelled

_ZOOMS = [1.15**step for step in range(14)]
_TIDY_ZOOM = 2.1  # Up to this zoom, the drawing grows rather than let a label lie on another link.
_BARE_LINK = 36.0
_SPRING_STEPS = (0, 0, 0, 0, 50, 50, 200, 200)  # These untangle the random starts, more or less.


def graph_key(network: Network) -> list[str]:
    """The sentences that say how to read the drawing."""
    first, second, *_ = (network.labels[node] for node in network.terminals)
    need = f"{first} must reach {second}." if network.directed else "Dark nodes must stay connected."
    return [need, "Rectangles can fail."]


def graph_sketch(network: Network) -> Sketch:
    """The smallest drawing, of those tried, in which nothing overlaps."""
    nodes = [_node(network, index) for index in range(len(network.labels))]
    labels = {index: component(link.component) for index, link in enumerate(network.links) if link.component}
    widest_label = max((box.width for box in labels.values()), default=0)
    points = positions(len(nodes), network.links, network.terminals) * (
        max(box.width for box in nodes) + widest_label + _BARE_LINK
    )
    for zoom in _ZOOMS:
        placed = [box.at(z.real, z.imag) for box, z in zip(nodes, (points * zoom).tolist(), strict=True)]
        if sketch := routed(network.links, placed, labels, directed=network.directed, tidy=zoom < _TIDY_ZOOM):
            return sketch
    raise TooLargeError("this network is too dense to draw without overlaps; use a graph viewer for it")


def _node(network: Network, index: int) -> Box:
    if index in network.failing_nodes:
        return component(network.labels[index])
    return labelled(network.labels[index], "terminal" if index in network.terminals else "node")


def positions(count: int, links: Sequence[Link], terminals: tuple[int, ...]) -> Points:
    """A point for each node, so that distances on paper follow the numbers of links between nodes.

    NetworkX does this as in T. Kamada and S. Kawai, "An algorithm for drawing general undirected graphs",
    1989. It can settle in a tangle, so it is run from several starts, and the result with the fewest
    crossings, and then the most even scale, is kept.
    """
    import networkx as nx

    graph = nx.empty_graph(count)
    graph.add_edges_from((link.start, link.end) for link in links if link.start != link.end)
    hops = nx.floyd_warshall_numpy(graph)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1  # Separate pieces lie near each other.
    distances = {node: dict(enumerate(row)) for node, row in enumerate(hops)}
    layouts = []
    for seed, steps in enumerate(_SPRING_STEPS):
        start = nx.spring_layout(graph, iterations=steps, seed=seed)
        places = nx.kamada_kawai_layout(graph, distances, start)
        points = np.array([complex(*places[node]) for node in graph])
        stretch = abs(points[:, None] - points)[hops > 0] / hops[hops > 0]
        unevenness = round(stretch.std() / stretch.mean(), 3)
        layouts.append((_crossings(points, list(graph.edges)), unevenness, seed, points / stretch.mean()))
    *_, best = min(layouts)
    return np.round(_turned(best, terminals), 2)


def _crossings(points: Points, links: Sequence[tuple[int, int]]) -> int:
    """Two links cross if each has its ends on opposite sides of the other."""
    start, end = points[np.array(links, int).reshape(-1, 2).T]
    sides = [((end - start).conj()[:, None] * (tip - start[:, None])).imag for tip in (start, end)]
    opposite = sides[0] * sides[1] < -1e-9
    return int((opposite & opposite.T).sum()) // 2


def _turned(points: Points, terminals: tuple[int, ...]) -> Points:
    """Two terminals lie from left to right. With more, a drawing that is clearly oblong lies flat."""
    axis = points[terminals[1]] - points[terminals[0]]
    long_axis = np.sqrt((points**2).sum())
    if len(terminals) > 2 and abs(long_axis) ** 2 > 0.1 * (abs(points) ** 2).sum():
        axis = long_axis
    turned: Points = points * np.exp(-1j * np.angle(axis))
    # Of the two mirror images, take the one in which the first node off the axis is above it.
    first = next((y for y in turned.imag if abs(y) > 0.05), 0.0)
    return turned.conj() if first > 0 else turned

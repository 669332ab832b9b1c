"""The layout of a network: links that pass clear of other nodes, and labels that do not overlap.

A point is the complex number x + iy here, so that turning it is a multiplication.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from symrel.errors import TooLargeError
from symrel.model.structure import Link, Network
from symrel.plot.sketch import Box, Sketch, Wire, component, labelled

Points = NDArray[np.complex128]
_ALONG = np.linspace(0, 1, 81)  # A link is drawn through the points at these shares of its length.
_LABEL_PLACES = sorted(range(12, 69, 2), key=lambda index: abs(index - len(_ALONG) // 2))
_ZOOMS = [1.15**step for step in range(14)]
_TIDY_ZOOM = 2.1  # Up to this zoom, the drawing grows rather than let a label lie on another link.
_BARE_LINK, _CLEARANCE, _CLEARANCE_FOR_ARROW = 36.0, 4.0, 12.0
_MOST_BENDS = 25
_LOOP_RADIUS, _LOOP_SPACING = 28, 18
_ARC_SPACING = 0.22  # Parallel links lie this far apart, as a share of their length.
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
    points = _positions(network) * (max(box.width for box in nodes) + widest_label + _BARE_LINK)
    for zoom in _ZOOMS:
        placed = [box.at(z.real, z.imag) for box, z in zip(nodes, (points * zoom).tolist(), strict=True)]
        if sketch := _attempt(network, placed, labels, tidy=zoom < _TIDY_ZOOM):
            return sketch
    raise TooLargeError("this network is too dense to draw without overlaps; use a graph viewer for it")


def _node(network: Network, index: int) -> Box:
    if index in network.failing_nodes:
        return component(network.labels[index])
    return labelled(network.labels[index], "terminal" if index in network.terminals else "node")


def _positions(network: Network) -> Points:
    """A point for each node, so that distances on paper follow the numbers of links between nodes.

    NetworkX does this as in T. Kamada and S. Kawai, "An algorithm for drawing general undirected graphs",
    1989. It can settle in a tangle, so it is run from several starts, and the result with the fewest
    crossings, and then the most even scale, is kept.
    """
    import networkx as nx

    graph = nx.empty_graph(len(network.labels))
    graph.add_edges_from((link.start, link.end) for link in network.links if link.start != link.end)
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
    return np.round(_turned(best, network.terminals), 2)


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


def _attempt(network: Network, nodes: list[Box], labels: dict[int, Box], tidy: bool) -> Sketch | None:
    """The links and their labels between these nodes; None if there is no room for them."""
    if any(_overlaps(box, nodes[:index]) for index, box in enumerate(nodes)):
        return None
    if (paths := _paths(network.links, nodes)) is None:
        return None
    boxes = list(nodes)
    room = _CLEARANCE_FOR_ARROW if network.directed else _CLEARANCE
    for index, label in labels.items():
        others = np.delete(paths, index, axis=0)
        places = (label.at(z.real, z.imag) for z in paths[index][_LABEL_PLACES].tolist())
        free = [box for box in places if not _overlaps(box, boxes, room)]
        best = min(free, key=lambda box: int(_inside(others, box).sum()), default=None)
        if best is None or (tidy and _inside(others, best).any()):
            return None
        boxes.append(best)
    ends = (nodes[link.end] if network.directed and not link.two_way else None for link in network.links)
    return Sketch(tuple(boxes), tuple(map(_wire, paths, ends)))


def _overlaps(box: Box, others: Sequence[Box], room: float = _CLEARANCE) -> bool:
    return any(
        abs(box.x - other.x) < (box.width + other.width) / 2 + room
        and abs(box.y - other.y) < (box.height + other.height) / 2 + room
        for other in others
    )


def _inside(points: Points, box: Box, room: float = _CLEARANCE) -> NDArray[np.bool_]:
    offset = points - complex(box.x, box.y)
    return (abs(offset.real) < box.width / 2 + room) & (abs(offset.imag) < box.height / 2 + room)


def _paths(links: Sequence[Link], nodes: Sequence[Box]) -> list[Points] | None:
    """A link that ran under a third node would seem to end there, so it bends around it."""
    unused: dict[tuple[int, int], Iterator[int]] = defaultdict(lambda: iter(range(_MOST_BENDS)))
    paths = []
    for link in links:
        low, high = sorted((link.start, link.end))
        others = [box for index, box in enumerate(nodes) if index not in (low, high)]
        choices = (_path(nodes[low], nodes[high], number) for number in unused[low, high])
        path = next((path for path in choices if not any(_inside(path, box).any() for box in others)), None)
        if path is None:
            return None
        paths.append(path if link.start == low else path[::-1])
    return paths


def _path(start: Box, end: Box, number: int) -> Points:
    """The straight line for 0, and after that ever wider arcs on alternate sides; or loops at one node."""
    a, b, side = complex(start.x, start.y), complex(end.x, end.y), (-1) ** number
    if start is end:
        radius = _LOOP_RADIUS + _LOOP_SPACING * (number // 2)
        return np.asarray(a + 1j * side * radius * (np.exp(-2j * np.pi * _ALONG) - 1))
    bulge = _ARC_SPACING * ((number + 1) // 2)
    return np.asarray(a + (b - a) * (_ALONG + 4j * side * bulge * _ALONG * (1 - _ALONG)))


def _wire(path: Points, arrow_at: Box | None) -> Wire:
    """An arrow stops at the outline of its node. To keep files small, an arc loses every other point."""
    if arrow_at:
        path = path[: np.flatnonzero(~_inside(path, arrow_at, 0.5))[-1] + 1]
    straight = np.allclose(np.diff(path, 2), 0)
    points = path[[0, -1]] if straight else path[::-2][::-1]
    return Wire(tuple((z.real, z.imag) for z in points.tolist()), arrow_at is not None)

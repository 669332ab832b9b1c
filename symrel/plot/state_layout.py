"""The layout of a state diagram. A point is the complex number x + iy."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from symrel.algebra.chain import Chain
from symrel.errors import TooLargeError
from symrel.model.structure import Link
from symrel.plot.graphs import positions
from symrel.plot.labels import value_in_unicode
from symrel.plot.routing import Points, routed
from symrel.plot.sketch import Box, Sketch, labelled, on_arrow

_MOST_ARROWS = 80
_STATE_COLUMNS = 16
_BARE_ARROW, _ROW_GAP = 50.0, 60.0
_WIDEST_ROW = 850.0
_ZOOMS = [1.15**step for step in range(10)]
_CLOSE_ZOOMS = _ZOOMS[:5]
_SWEEPS = 4


def state_sketch(chain: Chain, decimal: bool) -> Sketch:
    """The smallest drawing, of those tried, in which each rate lies on its own arrow and on no other.

    The start is drawn as one more node, with an arrow to each state that the chain may start in.
    """
    if len(chain.transitions) > _MOST_ARROWS:
        raise TooLargeError(
            f"a state diagram is limited to {_MOST_ARROWS} arrows, and this has {len(chain.transitions)}"
        )
    nodes = [
        labelled(name, "node" if state in chain.up else "terminal", _STATE_COLUMNS)
        for state, name in enumerate(chain.names)
    ]
    nodes.append(on_arrow("start"))
    arrows = [*chain.transitions, *((len(chain), state, chance) for state, chance in chain.start)]
    links = [Link(source, target, None) for source, target, _ in arrows]
    shown = arrows if len(chain.start) > 1 else chain.transitions
    labels = {index: on_arrow(value_in_unicode(arrow[2], decimal)) for index, arrow in enumerate(shown)}
    for points in _layouts(nodes, links, labels):
        placed = [box.at(z.real, z.imag) for box, z in zip(nodes, points.tolist(), strict=True)]
        if sketch := routed(links, placed, labels, directed=True, tidy=True, in_pairs=True):
            return sketch
    raise TooLargeError("this chain is too dense to draw so that each rate is clear of the other arrows")


def _layouts(nodes: Sequence[Box], links: Sequence[Link], labels: Mapping[int, Box]) -> Iterator[Points]:
    """Places for the nodes, ever further apart: first in columns, and then wherever the arrows pull them."""
    columns = _untangled(_columns(len(nodes), links), links)
    layered = _in_columns(columns, nodes, links, labels)
    if len(columns) == len(nodes) and layered.real.max() > _WIDEST_ROW:
        yield from (_winding(columns, nodes, labels) * zoom for zoom in _CLOSE_ZOOMS)
    yield from (layered * zoom for zoom in _CLOSE_ZOOMS)
    step = max(box.width for box in nodes) + max((box.width for box in labels.values()), default=0)
    free = positions(len(nodes), links, (len(nodes) - 1, columns[-1][0])) * (step + _BARE_ARROW)
    for zoom in _ZOOMS:
        yield free * zoom
        yield layered * zoom * _CLOSE_ZOOMS[-1]


def _columns(count: int, links: Sequence[Link]) -> list[list[int]]:
    """The nodes by their number of steps from the start, which is the last. Unreachable ones come after."""
    import networkx as nx

    graph = nx.empty_graph(count, nx.DiGraph)
    graph.add_edges_from((link.start, link.end) for link in links)
    columns: list[list[int]] = []
    while graph:
        layers = list(nx.bfs_layers(graph, min(graph) if columns else count - 1))
        graph.remove_nodes_from(node for layer in layers for node in layer)
        columns += layers
    return columns


def _untangled(columns: list[list[int]], links: Sequence[Link]) -> list[list[int]]:
    """Each node moves to the mean height of its neighbours, which removes most crossings.

    This is the barycentre method of Sugiyama, Tagawa and Toda, 1981.
    """
    heights = {node: height for column in columns for node, height in _heights(column).items()}
    neighbours: dict[int, set[int]] = {node: set() for node in heights}
    for link in links:
        neighbours[link.start].add(link.end)
        neighbours[link.end].add(link.start)
    for column in columns * _SWEEPS:
        means = {x: sum(heights[y] for y in neighbours[x]) / max(len(neighbours[x]), 1) for x in column}
        heights |= _heights(sorted(column, key=lambda x: (means[x], heights[x])))
    return [sorted(column, key=heights.__getitem__) for column in columns]


def _heights(column: Sequence[int]) -> dict[int, float]:
    return {node: place - (len(column) - 1) / 2 for place, node in enumerate(column)}


def _winding(columns: Sequence[Sequence[int]], nodes: Sequence[Box], labels: Mapping[int, Box]) -> Points:
    """A long line of single states turns back at the end of each row."""
    rate = max((box.width for box in labels.values()), default=0)
    across = max(box.width for box in nodes) + rate + _BARE_ARROW
    down = max(box.height for box in nodes) + 1.5 * _ROW_GAP
    points, per_row = np.zeros(len(nodes), complex), max(2, int(_WIDEST_ROW / across))
    for number, (node,) in enumerate(columns):
        row, place = divmod(number, per_row)
        points[node] = complex(across * (per_row - 1 - place if row % 2 else place), down * row)
    return points


def _in_columns(
    columns: Sequence[Sequence[int]], nodes: Sequence[Box], links: Sequence[Link], labels: Mapping[int, Box]
) -> Points:
    """The gap after a column has room for the widest label of the arrows that touch it."""
    points, left = np.zeros(len(nodes), complex), 0.0
    row = max(box.height for box in nodes) + _ROW_GAP
    for column in columns:
        width = max(nodes[node].width for node in column)
        for node, height in _heights(column).items():
            points[node] = complex(left + width / 2, height * row)
        rates = [box.width for i, box in labels.items() if {links[i].start, links[i].end} & set(column)]
        left += width + (max(rates) + _BARE_ARROW * len(column) ** 0.5 if rates else _BARE_ARROW / 2)
    return points

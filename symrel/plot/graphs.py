"""The layout of a network: links that pass clear of other nodes, and labels that do not overlap."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from symrel.errors import TooLargeError
from symrel.model.structure import Link, Network
from symrel.plot.positions import Array, node_positions
from symrel.plot.sketch import Box, Sketch, Wire, component, labelled

_ALONG = np.linspace(0, 1, 81)[:, None]
_LABEL_PLACES = sorted(range(12, 69, 2), key=lambda index: abs(index - 40))  # the middle first
_ZOOMS = [1.15**step for step in range(14)]
_TIDY_ZOOMS = 6  # up to here, the drawing grows rather than let a label lie on another link
_CLEARANCE = 4.0
_MOST_BENDS = 25


def graph_key(network: Network) -> list[str]:
    first, second, *_ = (network.labels[node] for node in network.terminals)
    need = f"{first} must reach {second}." if network.directed else "Dark nodes must stay connected."
    return [need, "Rectangles can fail."]


def graph_sketch(network: Network, tints: Mapping[str, int]) -> Sketch:
    """The smallest drawing, of those tried, in which nothing overlaps."""
    nodes = [_node(network, index, tints) for index in range(len(network.labels))]
    labels = [component(link.component, tints) if link.component else None for link in network.links]
    length = max(box.width for box in nodes) + max(box.width if box else 0 for box in labels) + 36
    points = node_positions(network)
    for step, zoom in enumerate(_ZOOMS):
        placed = [box.at(*point) for box, point in zip(nodes, (points * length * zoom).tolist(), strict=True)]
        if sketch := _attempt(network, placed, labels, tidy=step < _TIDY_ZOOMS):
            return sketch
    raise TooLargeError("this network is too dense to draw without overlaps; use a graph viewer for it")


def _node(network: Network, index: int, tints: Mapping[str, int]) -> Box:
    name = network.labels[index]
    if index in network.failing_nodes:
        return component(name, tints)
    return labelled(name, "terminal" if index in network.terminals else "node")


def _attempt(network: Network, nodes: list[Box], labels: Sequence[Box | None], tidy: bool) -> Sketch | None:
    if any(_overlaps(box, nodes[:index]) for index, box in enumerate(nodes)):
        return None
    paths = _paths(network.links, nodes)
    if paths is None:
        return None
    boxes = list(nodes)
    room = _CLEARANCE + 8 * network.directed  # for the head of an arrow
    for index, label in enumerate(labels):
        if label:
            others = np.concatenate([np.empty((0, 2)), *paths[:index], *paths[index + 1 :]])
            places = (label.at(*paths[index][place].tolist()) for place in _LABEL_PLACES)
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


def _inside(points: Array, box: Box, room: float = _CLEARANCE) -> NDArray[np.bool_]:
    return (abs(points[:, 0] - box.x) < box.width / 2 + room) & (
        abs(points[:, 1] - box.y) < box.height / 2 + room
    )


def _paths(links: Sequence[Link], nodes: Sequence[Box]) -> list[Array] | None:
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


def _path(start: Box, end: Box, number: int) -> Array:
    """Points along the straight line for 0, and along ever wider arcs on alternate sides after that."""
    a, b = np.array([start.x, start.y]), np.array([end.x, end.y])
    if start is end:
        turn = 2 * np.pi * _ALONG
        radius = (28 + 18 * (number // 2)) * (-1) ** number
        loop: Array = a + radius * np.hstack([np.sin(turn), np.cos(turn) - 1])
        return loop
    bend = 0.22 * ((number + 1) // 2) * (-1) ** number
    arc: Array = a + _ALONG * (b - a) + 4 * bend * _ALONG * (1 - _ALONG) * (b - a)[::-1] * [-1, 1]
    return arc


def _wire(path: Array, arrow_at: Box | None) -> Wire:
    if arrow_at:
        path = path[: np.flatnonzero(~_inside(path, arrow_at, 0.5))[-1] + 1]
    straight = np.allclose(np.diff(path, 2, axis=0), 0)
    points = path[[0, -1]] if straight else path[::-2][::-1]
    return Wire(tuple((x, y) for x, y in points.tolist()), arrow_at is not None)

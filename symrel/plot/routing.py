"""Links between nodes that have their places. They pass clear of other nodes, and no labels overlap.

A point is the complex number x + iy here, so that turning it is a multiplication.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from symrel.model.structure import Link
from symrel.plot.sketch import Box, Sketch, Wire

Points = NDArray[np.complex128]
_ALONG = np.linspace(0, 1, 81)  # A link is drawn through the points at these shares of its length.
_LABEL_PLACES = sorted(range(12, 69, 2), key=lambda index: abs(index - len(_ALONG) // 2))
_CLEARANCE, _CLEARANCE_FOR_ARROW = 4.0, 12.0
_MOST_BENDS = 25
_LOOP_RADIUS, _LOOP_SPACING = 28, 18
_ARC_SPACING = 0.22  # Parallel links lie this far apart, as a share of their length.
_PAIR_BULGE = 15.0  # Each of a pair of arcs lies this many points from the straight line.


def routed(
    links: Sequence[Link],
    nodes: Sequence[Box],
    labels: Mapping[int, Box],
    *,
    directed: bool,
    tidy: bool,
    in_pairs: bool = False,
) -> Sketch | None:
    """The nodes with their links and the labels of those; None if there is no room for them.

    Args:
        labels: By the number of their link.
        tidy: Whether a label must lie on no link but its own.
        in_pairs: Whether two links between the same nodes both bend, so that they mirror each other.
    """
    if any(_overlaps(box, nodes[:index]) for index, box in enumerate(nodes)):
        return None
    if (paths := _paths(links, nodes, in_pairs)) is None:
        return None
    boxes = list(nodes)
    room = _CLEARANCE_FOR_ARROW if directed else _CLEARANCE
    for index, label in labels.items():
        others = np.delete(paths, index, axis=0)
        places = (label.at(z.real, z.imag) for z in paths[index][_LABEL_PLACES].tolist())
        free = [box for box in places if not _overlaps(box, boxes, room)]
        best = min(free, key=lambda box: int(_inside(others, box).sum()), default=None)
        if best is None or (tidy and _inside(others, best).any()):
            return None
        boxes.append(best)
    ends = (nodes[link.end] if directed and not link.two_way else None for link in links)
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


def _paths(links: Sequence[Link], nodes: Sequence[Box], in_pairs: bool) -> list[Points] | None:
    """A link that ran under a third node would seem to end there, so it bends around it."""
    counts = Counter(frozenset((link.start, link.end)) for link in links)
    unused: dict[tuple[int, int], Iterator[Points]] = {}
    paths = []
    for link in links:
        low, high = sorted((link.start, link.end))
        others = [box for index, box in enumerate(nodes) if index not in (low, high)]
        paired = in_pairs and counts[frozenset((low, high))] > 1
        choices = unused.setdefault((low, high), _choices(nodes[low], nodes[high], paired))
        path = next((path for path in choices if not any(_inside(path, box).any() for box in others)), None)
        if path is None:
            return None
        paths.append(path if link.start == low else path[::-1])
    return paths


def _choices(start: Box, end: Box, paired: bool) -> Iterator[Points]:
    """The ways for the links between two nodes, the best first."""
    if paired:
        a, b = complex(start.x, start.y), complex(end.x, end.y)
        bulge = min(_PAIR_BULGE / abs(b - a), 0.9 * _ARC_SPACING)
        yield from (_arc(a, b, side * bulge) for side in (-1, 1))
    yield from (_path(start, end, number) for number in range(1 if paired else 0, _MOST_BENDS))


def _arc(a: complex, b: complex, bulge: float) -> Points:
    return np.asarray(a + (b - a) * (_ALONG + 4j * bulge * _ALONG * (1 - _ALONG)))


def _path(start: Box, end: Box, number: int) -> Points:
    """The straight line for 0, and after that ever wider arcs on alternate sides; or loops at one node."""
    a, b, side = complex(start.x, start.y), complex(end.x, end.y), (-1) ** number
    if start is end:
        radius = _LOOP_RADIUS + _LOOP_SPACING * (number // 2)
        return np.asarray(a + 1j * side * radius * (np.exp(-2j * np.pi * _ALONG) - 1))
    return _arc(a, b, side * _ARC_SPACING * ((number + 1) // 2))


def _wire(path: Points, arrow_at: Box | None) -> Wire:
    """An arrow stops at the outline of its node. To keep files small, an arc loses every other point."""
    if arrow_at:
        path = path[: np.flatnonzero(~_inside(path, arrow_at, 0.5))[-1] + 1]
    straight = np.allclose(np.diff(path, 2), 0)
    points = path[[0, -1]] if straight else path[::-2][::-1]
    return Wire(tuple((z.real, z.imag) for z in points.tolist()), arrow_at is not None)

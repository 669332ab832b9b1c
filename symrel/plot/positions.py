"""Where the nodes of a network go: so that distances on paper follow distances in the graph."""

from __future__ import annotations

import random

import numpy as np
from numpy.typing import NDArray

from symrel.model.structure import Network

Array = NDArray[np.float64]
_STARTS = 8
_ROUNDS = 200


def node_positions(network: Network) -> Array:
    """One row for each node, with links about 1 long and the terminals from left to right."""
    pairs = sorted({(link.start, link.end) for link in network.links if link.start != link.end})
    ends = np.array(pairs, dtype=int).reshape(-1, 2)
    hops = _hops(len(network.labels), ends)
    layouts = [_relaxed(_start(hops, seed), hops) for seed in range(_STARTS)]
    best = min(layouts, key=lambda points: (_crossings(points, ends), round(_stress(points, hops), 2)))
    return np.round(_turned(best, network.terminals), 2)


def _hops(size: int, ends: NDArray[np.int_]) -> Array:
    hops = np.full((size, size), np.inf)
    hops[ends[:, 0], ends[:, 1]] = hops[ends[:, 1], ends[:, 0]] = 1
    np.fill_diagonal(hops, 0)
    for via in range(size):
        hops = np.minimum(hops, hops[:, via, None] + hops[via])
    connected = np.isfinite(hops)
    return np.where(connected, hops, hops[connected].max() + 1)


def _start(hops: Array, seed: int) -> Array:
    """Classical scaling, shaken the more the higher the seed: it puts symmetric nodes on one spot."""
    centring = np.eye(len(hops)) - 1 / len(hops)
    values, vectors = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    chance = random.Random(seed)
    noise = np.array([[chance.random() - 0.5, chance.random() - 0.5] for _ in hops])
    points: Array = vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) + noise * (0.01 + seed / 2)
    return points


def _distances(points: Array) -> Array:
    distances: Array = np.linalg.norm(points[:, None] - points, axis=2)
    return distances


def _weights(hops: Array) -> Array:
    return np.where(hops > 0, np.maximum(hops, 1) ** -2.0, 0)


def _stress(points: Array, hops: Array) -> float:
    return float((_weights(hops) * (_distances(points) - hops) ** 2).sum())


def _relaxed(points: Array, hops: Array) -> Array:
    """Stress majorization."""
    weights = _weights(hops)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1)  # the 1 pins the centre
    for _ in range(_ROUNDS):
        pull = weights * hops / np.maximum(_distances(points), 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _crossings(points: Array, ends: NDArray[np.int_]) -> int:
    plane = points[:, 0] + 1j * points[:, 1]
    start, end = plane[ends[:, 0]], plane[ends[:, 1]]
    sides = [((end - start).conj()[:, None] * (tip - start[:, None])).imag for tip in (start, end)]
    parted = sides[0] * sides[1] < -1e-9
    return int((parted & parted.T).sum()) // 2


def _turned(points: Array, terminals: tuple[int, ...]) -> Array:
    plane = points[:, 0] + 1j * points[:, 1]
    axis = plane[terminals[1]] - plane[terminals[0]]
    long_axis = np.sqrt((plane**2).sum())
    if len(terminals) > 2 and abs(long_axis) ** 2 > 0.1 * (abs(plane) ** 2).sum():
        axis = long_axis
    plane *= np.exp(-1j * np.angle(axis))
    # Of the two mirror images, the one with the first node off the axis on top.
    first = next((y for y in plane.imag if abs(y) > 0.05), 0.0)
    return np.column_stack([plane.real, -plane.imag if first > 0 else plane.imag])

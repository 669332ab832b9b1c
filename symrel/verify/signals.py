"""Cutting clusters of tied components off a structure. What the rest sees of a cluster are its signals."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from symrel.model.structure import Gate, Node, at_least, bottom_up, key_of, rewritten
from symrel.verify.layout import own_name

_FREE = -1  # This stands in for the cluster of a component that is in none.


def cut_off(root: Node, clusters: Sequence[Collection[str]]) -> tuple[Node, list[dict[str, Node]]]:
    """The structure with a name for each largest node inside one cluster; and each cluster's such nodes."""
    homes = _homes(root, clusters)
    signals: list[dict[str, Node]] = [{} for _ in clusters]

    def named(node: Node, home: int) -> str:
        name = node if isinstance(node, str) else own_name("signal", str(id(node)))
        signals[home][name] = node
        return name

    def change(old: Node, new: Node) -> Node:
        if isinstance(old, str) or key_of(old) in homes:
            return old
        assert not isinstance(new, str)
        inputs = [(x, homes.get(key_of(was))) for was, x in zip(old.inputs, new.inputs, strict=True)]
        is_plain = type(new) is Gate and new.monotone and new.low in (1, len(inputs) or 1)
        if isinstance(new, Gate) and is_plain:
            inputs = _gathered(inputs, in_series=new.low > 1)
        seen = tuple(node if home is None else named(node, home) for node, home in inputs)
        if not isinstance(new, Gate):
            return new  # The inputs of a network are components, which keep their names.
        return at_least(len(seen) if new.low > 1 else 1, seen) if is_plain else replace(new, inputs=seen)

    if key_of(root) in homes:
        return named(root, homes[key_of(root)]), signals
    return rewritten(root, change), signals


def _homes(root: Node, clusters: Sequence[Collection[str]]) -> dict[str | int, int]:
    """For each node whose components are all of one cluster, the number of that cluster."""
    cluster_of = {name: number for number, names in enumerate(clusters) for name in names}
    below: dict[str | int, set[int]] = {}
    for node in bottom_up(root):
        if isinstance(node, str):
            below[node] = {cluster_of.get(node, _FREE)}
        else:
            found = set().union(*(below[key_of(part)] for part in node.inputs))
            below[id(node)] = found if len(found) < 2 else {_FREE}
    return {key: min(found) for key, found in below.items() if found and _FREE not in found}


def _gathered(inputs: list[tuple[Node, int | None]], in_series: bool) -> list[tuple[Node, int | None]]:
    """In series or in parallel, the inputs from one cluster can be one input."""
    of_clusters: dict[int, list[Node]] = {}
    for node, home in inputs:
        if home is not None:
            of_clusters.setdefault(home, []).append(node)
    joined = [
        (nodes[0] if len(nodes) == 1 else at_least(len(nodes) if in_series else 1, nodes), home)
        for home, nodes in of_clusters.items()
    ]
    return [*(pair for pair in inputs if pair[1] is None), *joined]

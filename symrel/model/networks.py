"""Systems that work while the terminals of a graph stay connected."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal

from symrel.errors import ModelError, unknown
from symrel.model.builders import component_name
from symrel.model.structure import Link, Network
from symrel.model.system import System

Failing = Literal["links", "nodes", "both"]
_Edge = tuple[str | None, Hashable, Hashable]


def network(
    links: object,
    terminals: Iterable[Hashable] | Literal["all"] = "all",
    failing: Failing = "links",
    directed: bool | None = None,
) -> System:
    """Works when the terminals are connected through working links and nodes.

    `links` is a NetworkX graph or multigraph, a list of pairs, or a mapping of names to pairs. A link without
    a name is called `<node>_<node>`. Terminals never fail. Directed links need two terminals, and lead
    from the first to the second; left out, `directed` follows a NetworkX graph and is otherwise false.

    >>> net = sr.network([(1, 2), (2, 3)], terminals=[1, 3])
    >>> sr.reliability(net)
    p_1_2*p_2_3
    """
    if failing not in ("links", "nodes", "both"):
        raise ModelError(unknown("value of failing", failing, ("links", "nodes", "both")))
    nodes, edges, one_way = _graph(links, directed)
    index = {node: position for position, node in enumerate(nodes)}
    labels = tuple(map(_label, nodes))
    ends = _terminals(terminals, index, labels)
    if one_way and len(ends) != 2:
        raise ModelError(f"a directed network needs exactly two terminals, not {len(ends)}")
    fragile = frozenset(range(len(nodes))) - set(ends) if failing != "links" else frozenset()
    if failing == "nodes" and not fragile:
        raise ModelError(
            "every node is a terminal and terminals do not fail, so nothing can; name fewer terminals"
        )
    node_names = [component_name(labels[node]) for node in sorted(fragile)]
    names: list[str | None] = [None] * len(edges) if failing == "nodes" else [*_link_names(edges, node_names)]
    for name, count in Counter(node_names + names).items():
        if count > 1 and name is not None:
            raise ModelError(f"two links or nodes of the network are both called {name!r}; rename one")
    joined = tuple(Link(index[u], index[v], name) for name, (_, u, v) in zip(names, edges, strict=True))
    return System(Network(labels, fragile, joined, ends, one_way))


def _label(node: Hashable) -> str:
    return "_".join(map(_label, node)) if isinstance(node, tuple) else str(node)


def _graph(links: Any, directed: bool | None) -> tuple[list[Hashable], list[_Edge], bool]:
    nodes: list[Hashable] = []
    edges: list[_Edge]
    if hasattr(links, "is_directed"):
        if directed and not links.is_directed():
            raise ModelError("directed=True needs a directed graph: the links of a Graph have no direction")
        directed = links.is_directed() if directed is None else directed
        nodes = list(links.nodes)
        edges = [(None if name is None else str(name), u, v) for u, v, name in links.edges(data="name")]
    elif isinstance(links, Mapping):
        edges = [(component_name(str(name)), *_pair(pair)) for name, pair in links.items()]
    elif isinstance(links, Iterable) and not isinstance(links, str):
        edges = [(None, *_pair(pair)) for pair in links]
    else:
        raise ModelError("links must be a NetworkX graph, a list of pairs or a mapping of names to pairs")
    if not edges:
        raise ModelError("the network has no links")
    return list(dict.fromkeys(nodes + [node for _, *pair in edges for node in pair])), edges, bool(directed)


def _pair(pair: object) -> tuple[Hashable, Hashable]:
    items = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
    if len(items) != 2 or not all(isinstance(item, Hashable) for item in items):
        raise ModelError(f"a link must be a pair of nodes, not {pair!r:.80}")
    return items[0], items[1]


def _terminals(terminals: object, index: Mapping[Hashable, int], labels: tuple[str, ...]) -> tuple[int, ...]:
    if isinstance(terminals, str) and terminals == "all":
        terminals = list(index)
    if isinstance(terminals, str) or not isinstance(terminals, Iterable):
        raise ModelError(f"terminals must be a list of nodes or 'all', not {terminals!r}")
    found = []
    for node in terminals:
        if isinstance(node, Hashable) and node in index:
            found.append(index[node])
        elif labels.count(_label(node)) == 1:
            found.append(labels.index(_label(node)))
        else:
            raise ModelError(unknown("terminal", node, labels))
    if len(set(found)) < max(2, len(found)):
        raise ModelError("a network needs at least two terminals, each named once")
    return tuple(found)


def _link_names(edges: list[_Edge], node_names: list[str]) -> list[str]:
    """Given names as they are; the others from the two ends, numbered where they would repeat."""
    used = {name for name, _, _ in edges if name is not None} | set(node_names)
    names = []
    for given, u, v in edges:
        name, number = given or f"{_label(u)}_{_label(v)}", 1
        while not given and name in used:
            number += 1
            name = f"{_label(u)}_{_label(v)}_{number}"
        used.add(name)
        names.append(name)
    return names

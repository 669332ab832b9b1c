"""Systems that work while the terminals of a graph stay connected."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from symrel.errors import ModelError, listing, unknown
from symrel.model.builders import component_name
from symrel.model.structure import Link, Network
from symrel.model.system import System

Failing = Literal["links", "nodes", "both"]


class GivenLink(NamedTuple):
    """A link as the user gave it, before its nodes are numbered and it is sure to have a name."""

    start: Hashable
    end: Hashable
    name: str | None = None
    two_way: bool = False  # It is true for a link without a direction in a directed network.


def network(
    links: object,
    terminals: Iterable[Hashable] | Literal["all"] = "all",
    failing: Failing = "links",
    directed: bool | None = None,
) -> System:
    """Works when the terminals are connected through working links and nodes.

    Args:
        links: A NetworkX graph or multigraph, a list of pairs, or a mapping of names to pairs. A link
            without a name is called `<node>_<node>`.
        terminals: The nodes that must stay connected, or "all". Terminals never fail.
        failing: Which are the components: the "links", the "nodes" or "both".
        directed: Whether links are one-way; then the first of two terminals must reach the second.
            Left out, it follows a NetworkX graph and is otherwise false.

    >>> net = sr.network([(1, 2), (2, 3)], terminals=[1, 3])
    >>> sr.reliability(net)
    p_1_2*p_2_3
    """
    if hasattr(links, "is_directed"):
        return _from_networkx(links, terminals, failing, directed)
    if isinstance(links, Mapping):
        given = [GivenLink(*_pair(pair), component_name(str(name))) for name, pair in links.items()]
    elif isinstance(links, Iterable) and not isinstance(links, str):
        given = [GivenLink(*_pair(pair)) for pair in links]
    else:
        raise ModelError("links must be a NetworkX graph, a list of pairs or a mapping of names to pairs")
    nodes = list(dict.fromkeys(node for link in given for node in (link.start, link.end)))
    return build_network(nodes, given, terminals, failing, bool(directed))


def _from_networkx(graph: Any, terminals: object, failing: Failing, directed: bool | None) -> System:
    if directed is None:
        directed = graph.is_directed()
    elif directed and not graph.is_directed():
        raise ModelError("directed=True needs a directed graph: the links of a Graph have no direction")
    links = [GivenLink(u, v, None if name is None else str(name)) for u, v, name in graph.edges(data="name")]
    return build_network(list(graph.nodes), links, terminals, failing, bool(directed))


def build_network(
    nodes: Sequence[Hashable], links: Sequence[GivenLink], terminals: object, failing: Failing, directed: bool
) -> System:
    """As `network`, for the readers of files. The structure keeps the nodes and the links in their order.

    Args:
        nodes: All of them, even those that no link reaches.
    """
    if failing not in ("links", "nodes", "both"):
        raise ModelError(unknown("value of failing", failing, ("links", "nodes", "both")))
    if not links:
        raise ModelError("the network has no links")
    index = {node: position for position, node in enumerate(nodes)}
    labels = tuple(map(_label, nodes))
    ends = _terminals(terminals, index, labels)
    if directed and len(ends) != 2:
        raise ModelError(
            f"a directed network needs exactly two terminals, not {len(ends)}; "
            "directed=False makes every link two-way"
        )
    failing_nodes = frozenset(range(len(nodes))) - set(ends) if failing != "links" else frozenset()
    if failing == "nodes" and not failing_nodes:
        raise ModelError(
            "every node is a terminal and terminals do not fail, so nothing can; name fewer terminals"
        )
    node_names = [component_name(labels[node]) for node in sorted(failing_nodes)]
    names: list[str | None] = [None] * len(links) if failing == "nodes" else [*_link_names(links, node_names)]
    for name, count in Counter(node_names + names).items():
        if count > 1 and name is not None:
            raise ModelError(f"two links or nodes of the network are both called {name!r}; rename one")
    numbered = tuple(
        Link(index[link.start], index[link.end], name, link.two_way)
        for link, name in zip(links, names, strict=True)
    )
    structure = Network(labels, failing_nodes, numbered, ends, directed)
    return System(structure, notes=_cut_off_notes(structure))


def _cut_off_notes(structure: Network) -> tuple[str, ...]:
    """Says why the reliability is 0, if some terminals are cut off even while everything works.

    The search is written out because importing NetworkX takes longer than solving most networks.
    """
    onward: list[list[int]] = [[] for _ in structure.labels]
    for link in structure.links:
        onward[link.start].append(link.end)
        if link.two_way or not structure.directed:
            onward[link.end].append(link.start)
    origin: dict[int, int] = {}  # This holds the first terminal that reaches each node.
    for terminal in structure.terminals:
        waiting = [terminal]
        while waiting:
            node = waiting.pop()
            if node not in origin:
                origin[node] = terminal
                waiting.extend(onward[node])
    # The terminals outside the largest group are the ones to blame.
    main = Counter(origin[terminal] for terminal in structure.terminals).most_common(1)[0][0]
    cut_off = [repr(structure.labels[node]) for node in structure.terminals if origin[node] != main]
    if not cut_off:
        return ()
    return (f"the network never works: no path leads from {structure.labels[main]!r} to {listing(cut_off)}",)


def _label(node: Hashable) -> str:
    """A node as text. The node (1, 2) of a NetworkX grid is 1_2."""
    return "_".join(map(_label, node)) if isinstance(node, tuple) else str(node)


def _pair(pair: object) -> tuple[Hashable, Hashable]:
    items = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
    if len(items) != 2 or not all(isinstance(item, Hashable) for item in items):
        raise ModelError(f"a link must be a pair of nodes, not {pair!r:.80}")
    return items[0], items[1]


def _terminals(terminals: object, index: Mapping[Hashable, int], labels: tuple[str, ...]) -> tuple[int, ...]:
    """The positions of the terminals among the nodes. A terminal may be a node or its label."""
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


def _link_names(links: Sequence[GivenLink], node_names: list[str]) -> list[str]:
    """Given names as they are; the others from the two ends, numbered where they would repeat."""
    used = {link.name for link in links} | set(node_names)
    names = []
    for link in links:
        stem = link.name or f"{_label(link.start)}_{_label(link.end)}"
        name, number = stem, 1
        while not link.name and name in used:
            number += 1
            name = f"{stem}_{number}"
        used.add(name)
        names.append(name)
    return names

"""An order of a network's links that keeps few nodes half finished at any time.

Those nodes are the frontier, and the diagram grows exponentially with its width. The orders tried here are
simple heuristics; on the problem, see Inoue and Minato, "Acceleration of ZDD Construction for Subgraph
Enumeration via Path-width Optimization", 2016.

The searches are written out, since importing NetworkX takes as long as the whole benchmark of the 9 x 9 grid.
"""

from collections.abc import Iterator
from itertools import islice

from symrel.model.structure import Link, Network

Neighbours = dict[int, list[int]]
_GROWTH = 3.0  # Each further node on the frontier multiplies the states by about this.
_WIDEST_COUNTED, _MOST_TERMINALS_COUNTED = 600, 3
_MOST_CANDIDATES = 48  # The greedy order looks only at the newest, so that its time stays linear.


def link_order(network: Network) -> list[Link]:
    """The links that the first terminal can reach, in the cheapest of several orders."""
    neighbours: Neighbours = {node: [] for node in range(len(network.labels))}
    for link in network.links:
        neighbours[link.start].append(link.end)
        neighbours[link.end].append(link.start)
    reached = _breadth_first(neighbours, network.terminals[0])
    inside = set(reached)
    links = [link for link in network.links if link.start != link.end and link.start in inside]
    candidates = [links]
    for nodes in _node_orders(network, neighbours, reached):
        rank = {node: index for index, node in enumerate(nodes)}
        ends = [sorted((rank[link.start], rank[link.end])) for link in links]
        for keys in (ends, [pair[::-1] for pair in ends]):
            candidates.append([links[i] for i in sorted(range(len(links)), key=keys.__getitem__)])
    return min(candidates, key=lambda order: _cost(order, network))


def _node_orders(network: Network, neighbours: Neighbours, reached: list[int]) -> Iterator[list[int]]:
    far = reached[-1]
    starts = [network.terminals[0], far, _breadth_first(neighbours, far)[-1]]
    yield sorted(reached)
    for start in dict.fromkeys(starts):
        yield _breadth_first(neighbours, start)
        yield _greedy(neighbours, start)


def _breadth_first(neighbours: Neighbours, start: int) -> list[int]:
    order, seen = [start], {start}
    for node in order:
        for other in neighbours[node]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order


def _greedy(neighbours: Neighbours, start: int) -> list[int]:
    """Take next the node that finishes the most others, and opens the fewest links."""
    open_ends = {node: set(others) - {node} for node, others in neighbours.items()}
    placed: dict[int, None] = {}
    candidates = {start: None}

    def growth(node: int) -> tuple[int, int]:
        finished = sum(other in placed and len(open_ends[other]) == 1 for other in set(neighbours[node]))
        opened = 1 if open_ends[node] else 0
        return opened - finished, 2 * len(open_ends[node]) - len(neighbours[node])

    while candidates:
        recent = list(islice(reversed(candidates), _MOST_CANDIDATES))
        node = min(recent if len(candidates) > _MOST_CANDIDATES else reversed(recent), key=growth)
        del candidates[node]
        placed[node] = None
        for other in neighbours[node]:
            open_ends[other].discard(node)
            if other not in placed:
                candidates[other] = None
    return list(placed)


def _cost(links: list[Link], network: Network) -> float:
    """An estimate of the number of states that this order leads to."""
    last = {node: index for index, link in enumerate(links) for node in (link.start, link.end)}
    terminals = set(network.terminals)
    frontier: set[int] = set()
    met, total = 0, 0.0
    for index, link in enumerate(links):
        ends = {link.start, link.end}
        met += len((ends - frontier) & terminals)
        frontier |= ends
        frontier -= {node for node in ends if last[node] == index}
        # Each terminal met so far may lie in any block, unless every node is one.
        placings = 1 if len(terminals) == len(last) else 2 ** min(met, _MOST_TERMINALS_COUNTED)
        total += placings * _GROWTH ** min(len(frontier), _WIDEST_COUNTED)
    return total

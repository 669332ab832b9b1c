"""A drawing is read back from its geometry alone, and must then mean what the system means."""

import itertools
import math
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symrel as sr
from symrel.model.structure import Gate, all_of, constant, negation
from symrel.plot.blocks import structure_sketch

NAMES = ["a", "pump_b", "a rather long name that needs two lines", "d"]


def gates(parts):
    return st.lists(parts, min_size=1, max_size=5).flatmap(
        lambda inputs: st.tuples(st.integers(1, len(inputs)), st.just(inputs))
    )


TREES = gates(st.recursive(st.sampled_from(NAMES), gates, max_leaves=8))


def build(tree):
    return tree if isinstance(tree, str) else sr.k_of_n(tree[0], *map(build, tree[1]))


def works(tree, up):
    return tree in up if isinstance(tree, str) else sum(works(part, up) for part in tree[1]) >= tree[0]


def leaves(tree):
    return [tree] if isinstance(tree, str) else [name for part in tree[1] for name in leaves(part)]


def spot(x, y):
    return round(x + 1e-7, 3), round(y + 1e-7, 3)


def on_segment(point, a, b):
    return math.dist(a, point) + math.dist(point, b) - math.dist(a, b) < 1e-6


def sides(box):
    return spot(box.x - box.width / 2, box.y), spot(box.x + box.width / 2, box.y)


class Circuit:
    """Wires conduct where they touch, a block while it works, and a vote when enough wires are live."""

    def __init__(self, sketch):
        self.blocks = [(" ".join(box.lines), *sides(box)) for box in sketch.boxes if box.kind == "component"]
        votes = [box for box in sketch.boxes if box.kind == "vote"]
        segments = [(spot(*a), spot(*b)) for w in sketch.wires for a, b in itertools.pairwise(w.points)]
        self.votes = []
        for box in votes:
            needed, size = map(int, box.lines[0].split(" of "))
            inlet, outlet = sides(box)
            feeds = [a for a, b in segments if b == inlet]
            assert len(feeds) == size
            self.votes.append((needed, feeds, outlet))
            segments = [(a, b) for a, b in segments if b != inlet]
        points = {point for segment in segments for point in segment}
        points |= {point for box in sketch.boxes for point in sides(box)}
        self.graph = nx.Graph((a, p) for a, b in segments for p in points if on_segment(p, a, b))
        self.start, self.end = min(points), max(points)

    def conducts(self, up):
        live, sources = set(), {self.start}
        while sources - live:
            live = live.union(*(nx.node_connected_component(self.graph, p) for p in sources - live))
            sources |= {outlet for name, inlet, outlet in self.blocks if name in up and inlet in live}
            sources |= {outlet for k, feeds, outlet in self.votes if sum(p in live for p in feeds) >= k}
        return self.end in live


def assert_apart(boxes):
    for a, b in itertools.combinations(boxes, 2):
        assert abs(a.x - b.x) > (a.width + b.width) / 2 or abs(a.y - b.y) > (a.height + b.height) / 2


def assert_faithful(tree):
    sketch, key = structure_sketch(build(tree).structure)
    circuit = Circuit(sketch)
    for size in range(len(NAMES) + 1):
        for up in itertools.combinations(NAMES, size):
            assert circuit.conducts(up) == works(tree, up), up
    assert_apart(sketch.boxes)
    repeated = {name for name, count in Counter(leaves(tree)).items() if count > 1}
    tints = {(" ".join(box.lines), box.tint) for box in sketch.boxes if box.tint is not None}
    assert sorted(name for name, _ in tints) == sorted(repeated)
    assert len({tint for _, tint in tints}) == len(repeated)
    assert bool(key) == bool(repeated)
    return sketch


@given(TREES)
def test_a_block_diagram_conducts_when_the_system_works(tree):
    assert_faithful(tree)


def test_a_long_chain_folds_into_rows_and_stays_one_chain():
    chain = (21, [(1, NAMES[:2]), *[NAMES[2]] * 19, (2, NAMES[:2] + NAMES[3:])])
    sketch = assert_faithful((2, [(1, [chain, (2, NAMES[::3])]), "pump_b", "d"]))
    assert sketch.size()[0] < 1000


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (negation("a"), ["a", "not"]),
        (Gate(1, 1, ("a", "b")), ["a", "b", "exactly 1 of 2"]),
        (Gate(0, 0, ("a", "b")), ["a", "b", "exactly 0 of 2"]),
        (Gate(1, 2, ("a", "b", "c")), ["a", "b", "c", "1 to 2 of 3"]),
        (Gate(0, 1, ("a",)), ["a", "0 or more of 1"]),
        (all_of([constant(True), "a", constant(False)]), ["always works", "a", "always failed"]),
        (sr.identical("n", k="k").structure, ["unit_1", "…", "unit_n", "k of n"]),
        (sr.identical(5000).structure, ["unit_1", "…", "unit_5000"]),
    ],
)
def test_what_is_neither_series_nor_parallel_is_said_in_words(structure, words):
    assert [line for box in structure_sketch(structure)[0].boxes for line in box.lines] == words


def covers(box, point):
    return abs(point[0] - box.x) < box.width / 2 + 1 and abs(point[1] - box.y) < box.height / 2 + 1


def trace(wire):
    for (x, y), (u, v) in itertools.pairwise(wire.points):
        steps = math.ceil(math.hypot(u - x, v - y) / 4)
        yield from ((x + (u - x) * i / steps, y + (v - y) * i / steps) for i in range(steps + 1))


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.petersen_graph(),
        nx.complete_bipartite_graph(2, 4),
        nx.wheel_graph(7),
        nx.MultiGraph([(0, 1), (0, 1), (1, 0), (1, 1), (2, 3)]),
        nx.MultiDiGraph([(0, 2), (2, 0), (2, 1), (3, 1), (0, 3), (3, 3)]),
    ],
    ids=str,
)
def test_each_link_joins_its_own_nodes_and_bears_its_own_name(graph):
    links = {f"link{i}": edge[:2] for i, edge in enumerate(graph.edges)}
    system = sr.network(links, terminals=[0, 1], directed=graph.is_directed())
    sketch, _ = structure_sketch(system.structure)
    assert_apart(sketch.boxes)
    boxes = {box.lines[0]: box for box in sketch.boxes}
    assert [node for node in sorted(graph) if boxes[str(node)].kind == "terminal"] == [0, 1]
    assert boxes["0"].x < boxes["1"].x
    for (name, (start, end)), wire in zip(links.items(), sketch.wires, strict=True):
        points = list(trace(wire))
        met = {node for node in graph if any(covers(boxes[str(node)], point) for point in points)}
        assert met - {end} == {start} - {end}
        assert covers(boxes[str(start)], points[0])
        assert math.dist(points[-1], (boxes[str(end)].x, boxes[str(end)].y)) < 22
        assert any(covers(boxes[name], point) for point in points)
        assert wire.arrow == graph.is_directed()


def test_only_what_can_fail_is_a_rectangle():
    links = [("s", "m"), ("m", "t")]
    for failing in ("links", "nodes", "both"):
        system = sr.network(links, terminals=["s", "t"], failing=failing)
        boxes = structure_sketch(system.structure)[0].boxes
        assert {box.lines[0] for box in boxes if box.kind == "component"} == set(system.components)


def test_a_link_of_a_network_that_is_used_again_outside_it_is_marked():
    net = sr.network({"a": (1, 2), "b": (2, 3)}, terminals=[1, 3])
    boxes = structure_sketch(sr.series("a", net).structure)[0].boxes
    assert [box.lines for box in boxes if box.tint is not None] == [("a",), ("a",)]

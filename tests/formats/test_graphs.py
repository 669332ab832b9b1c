import random
from pathlib import Path

import brute
import networkx as nx
import pytest

import symrel as sr

EXAMPLES = Path(__file__).parents[2] / "examples"
WRITERS = {"net.graphml": nx.write_graphml, "net.xml": nx.write_graphml, "net.gml": nx.write_gml}


@pytest.fixture
def load(tmp_path):
    def load(text, name="net.csv", terminals=("s", "t"), **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return sr.load(tmp_path / name, terminals=terminals, **options)

    return load


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    def saved(graph):
        WRITERS[request.param](graph, tmp_path / request.param)
        return tmp_path / request.param

    return saved


def value(system):
    return pytest.approx(float(sr.reliability(system)), rel=1e-12)


@pytest.mark.parametrize("name", ["campus.graphml", "campus.gml"])
def test_the_examples(name):
    assert value(sr.load(EXAMPLES / name, terminals=["gateway", "lab"])) == 1 - 0.05 * (1 - 0.99**2)


def test_parallel_links_keep_their_own_values(saved):
    graph = nx.MultiGraph()
    graph.add_edges_from(
        [(1, 2, {"reliability": 0.9}), (2, 3, {"reliability": 0.5}), (2, 1, {"reliability": 0.8})]
    )
    assert value(sr.load(saved(graph), terminals=[1, 3])) == 0.98 * 0.5


def test_a_lone_node_counts_among_all(saved):
    graph = nx.Graph([("a", "b")])
    graph.add_node("c")
    system = sr.load(saved(graph), terminals="all").given(0.9)
    assert value(system) == 0
    assert "the network never works: no path leads from 'a' to 'c'" in sr.reliability(system).conditions


@pytest.mark.parametrize(
    ("terminals", "directed", "note"),
    [
        ("all", False, "from 'a' to 'x', 'y'"),
        (["x", "c"], False, "from 'x' to 'c'"),
        (["c", "a"], True, "from 'c' to 'a'"),
        (["c", "a"], False, None),
        (["a", "c"], True, None),
    ],
)
def test_terminals_that_are_cut_off_are_named(terminals, directed, note):
    system = sr.network([("x", "y"), ("a", "b"), ("b", "c")], terminals, directed=directed)
    assert system.notes == ((f"the network never works: no path leads {note}",) if note else ())
    assert value(system.given(0.9)) == (0 if note else 0.81)


MIXED = {
    "net.graphml": """<graphml><graph edgedefault="undirected"><node id="s"/><node id="m"/><node id="t"/>
        <edge source="m" target="s"/><edge source="t" target="m" directed="true"/></graph></graphml>""",
    "net.xml": """<graphml><graph edgedefault="directed"><node id="s"/><node id="m"/><node id="t"/>
        <edge source="m" target="s" directed="false"/><edge source="t" target="m"/></graph></graphml>""",
    "net.gml": """graph [ node [ id "s" ] node [ id "m" ] node [ id "t" ]
        edge [ source "m" target "s" ] edge [ source "t" target "m" directed 1 ] ]""",
    "net.csv": "from,to,directed\nm,s,no\nt,m,yes",
    "net.tsv": "Source\tTarget\tType\nm\ts\tUndirected\nt\tm\tDirected",
}


@pytest.mark.parametrize("name", MIXED)
def test_a_direction_on_one_link_is_meant(load, name):
    for directed in (None, True):
        assert value(load(MIXED[name], name, directed=directed).given(0.9)) == 0
        assert value(load(MIXED[name], name, ["t", "s"], directed=directed).given(0.9)) == 0.81
    assert value(load(MIXED[name], name, directed=False).given(0.9)) == 0.81


@pytest.mark.parametrize("seed", range(12))
def test_mixed_links_against_a_search_of_every_state(load, seed):
    rng = random.Random(seed)
    pairs = [("s", "a"), ("b", "t"), *(rng.sample("sabct", 2) for _ in range(6))]
    links = [
        (u, v, i == 0 or rng.random() < 0.4, rng.randrange(1, 10) / 10) for i, (u, v) in enumerate(pairs)
    ]

    def connected(working):
        graph = nx.empty_graph("st", nx.DiGraph)
        for u, v, one_way, _ in (links[i] for i in working):
            graph.add_edges_from([(u, v)] if one_way else [(u, v), (v, u)])
        return nx.has_path(graph, "s", "t")

    expected = brute.chance(connected, {i: link[-1] for i, link in enumerate(links)})
    system = load("from,to,directed,p\n" + "\n".join(",".join(map(str, link)) for link in links))
    assert value(system) == expected
    assert bool(system.notes) == (expected == 0)
    assert sr.reliability(system.symbolic()).verify()


def test_declared_directions_need_asking_for(saved):
    path = saved(nx.DiGraph([("s", "a"), ("t", "a"), ("s", "t")]))
    two_way = sr.load(path, terminals=["s", "t"])
    assert value(two_way.given(0.9)) == 1 - 0.1 * 0.19
    assert "directed=True" in two_way.notes[0]
    assert value(sr.load(path, terminals=["s", "t"], directed=True).given(0.9)) == 0.9
    with pytest.raises(sr.ParseError, match="no direction"):
        sr.load(saved(nx.Graph([("s", "t")])), terminals="all", directed=True)


def test_links_listed_both_ways_are_not_taken_as_redundant(saved):
    path = saved(nx.path_graph("sat").to_directed())
    with pytest.raises(sr.ParseError, match="in reverse"):
        sr.load(path, terminals=["s", "t"])
    assert value(sr.load(path, terminals=["s", "t"], directed=True).given(0.9)) == 0.81


def test_node_data_needs_a_word_on_what_fails(saved):
    graph = nx.path_graph("sat")
    graph.nodes["a"]["law"] = "fails_with(0.25)"
    with pytest.raises(sr.ParseError, match="failing="):
        sr.load(saved(graph), terminals=["s", "t"])
    assert value(sr.load(saved(graph), terminals=["s", "t"], failing="nodes")) == 0.75


@pytest.mark.parametrize(
    "node",
    [
        'id 1 label "R&notes"',
        'id 1 label "R&amp;D &lt &#233;&#xE9;&eacute; &#150; &nonsense; &#9999999;"',
        'id 1 label "no # comment"',
        'id 1 label "two  \n   lines"\n',
        'id 1# comment\nlabel "a"',
        'id 01 label "a"',
        "id +1 label 007",
    ],
)
def test_gml_is_read_as_networkx_reads_it(load, node):
    text = f'graph [\nnode [ id -2 label "z" ]\nnode [ {node} ]\nedge [ source 1 target -02 name "x" ] ]'
    assert load(text, "net.gml", "all").structure.labels == tuple(map(str, nx.parse_gml(text)))


@pytest.mark.parametrize(
    ("node", "end"),
    [("1", "1.0"), ("-0", "0"), ("0", "-0.0"), ("1.0", "+1"), ("2.5", "2.50"), ("10", "1.E1")],
)
def test_gml_ids_that_are_equal_numbers(load, node, end):
    text = f"graph [ node [ id {node} ] node [ id 7 ] edge [ source {end} target 7 reliability 0.9 ] ]"
    system = load(text, "net.gml", "all")
    assert system.structure.labels == tuple(map(str, nx.parse_gml(text, label="id")))
    assert value(system) == 0.9


def test_graphml_keys_that_share_an_id(load):
    text = (
        '<graphml><key id="k" for="node" attr.name="{}"/>\n<key id="k" for="edge" attr.name="reliability">{}'
        '</key><graph><node id="s"/><node id="t"/><edge source="s" target="t"><data key="k">0.9</data></edge>'
        "</graph></graphml>"
    )
    assert value(load(text.format("reliability", ""), "net.graphml")) == 0.9
    for parts in (("unreliability", ""), ("reliability", "<default>0.5</default>")):
        with pytest.raises(sr.ParseError, match="line 2: the key 'k' is defined twice; see line 1"):
            load(text.format(*parts), "net.graphml")


def one_link(**attributes):
    return nx.Graph([("s", "t", attributes)])


@pytest.mark.parametrize(
    ("attributes", "law", "note"),
    [
        ({"distribution": "Gamma", "scale": 3, "shape": 2}, sr.Gamma(scale=3, shape=2), None),
        ({"type": "weibull", "eta": 3, "beta": 2, "r": "red"}, sr.Weibull(scale=3, shape=2), None),
        ({"reliability": 0, "shape": "line", "type": "fibre"}, sr.Survival(0), None),
        ({"failure_rate": 2, "rate": 1000, "km": 7}, sr.Exponential(rate=2), "not read: 'rate', 'km'"),
        ({"weibull_scale": 3, "weibull_shape": 2, "type": "fibre"}, sr.Weibull(scale=3, shape=2), "'fibre'"),
        ({"type": "uniform", "low": 1, "high": 2}, sr.Uniform(low=1, high=2), None),
        ({"type": "normal", "reliability": 0.5}, sr.Survival(0.5), None),
        (
            {"weibull_scale": 3, "weibull_shape": 2, "location": 5},
            sr.Weibull(scale=3, shape=2, location=5),
            "'location'",
        ),
        ({"weight": 0.9, "count": 3}, None, "not read: 'weight', 'count'"),
    ],
)
def test_attributes(saved, attributes, law, note):
    system = sr.load(saved(one_link(**attributes)), terminals="all")
    assert system.laws.get("s_t") == law
    assert [note in text for text in system.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"Reliability": 0.5, "reliability": 0.9}, "'reliability' is given twice"),
        ({"mttf": 5, "MTBF": 6}, "both 'mttf' and 'mtbf'"),
        ({"probability": 0.9}, "working or of failing"),
        ({"type": "frechet", "weibull_scale": 3, "weibull_shape": 2}, "unknown law 'frechet'"),
        ({"distribution": "weibull", "failure_rate": 3, "shape": 2}, "weibull law cannot"),
        ({"failure_rate": 3, "location": 5}, "'location'"),
        ({"failure_rate": 3, "count": 3}, "'count'"),
        ({"failure_rate": 3, "duty_cycle": 0.5}, "'duty_cycle'"),
        ({"failure_rate": 3, "unit": "FIT"}, "'fit'"),
        ({"failure_rate": 3, "rateUnit": "FPMH"}, "'fpmh'"),
    ],
)
def test_attributes_that_are_refused(saved, attributes, message):
    with pytest.raises(sr.ParseError, match=message):
        sr.load(saved(one_link(**attributes)), terminals="all")


def test_graphml_keys_that_share_a_name(tmp_path):
    graph = nx.Graph([("s", "a", {"reliability": 1}), ("a", "b", {"reliability": 0.5}), ("b", "t", {})])
    graph.graph["edge_default"] = {"reliability": 0.8}
    nx.write_graphml(graph, tmp_path / "net.graphml")
    assert value(sr.load(tmp_path / "net.graphml", terminals="all")) == 0.4


def test_an_edge_list_names_the_numbers_that_it_passes_over(load):
    assert load("id,from,to,p,km\n1,s,2,0.9,5\n2,2,t,0.9,7").notes == (
        "these columns of the file are not read: 'km'",
    )


def test_a_repeated_label_needs_the_id(load):
    text = 'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] edge [ source 1 target 2 ] ]'
    assert load(text, "net.gml", [1, "id:2"]).components == ("x_1_x_2",)
    with pytest.raises(sr.ParseError, match="id:1, id:2"):
        load(text, "net.gml", ["x", 2])


@pytest.mark.parametrize(
    "text",
    [
        "source,target,reliability\ns,a,0.9\na,t,0.8",
        "Plant links;;\n\nTo;FROM;Reliability\ns;a;0,9\n;;\na;t;0,8\n",
        "length\tfrom\tto\tunreliability (%)\n5\ts\ta\t10\n7\ta\tt\t20",
        'u,v,law\ns,a,90%\na,t,"mixture(0.7, 0.9, weights=[0.5])"',
    ],
)
def test_edge_lists(load, text):
    assert value(load(text)) == 0.72


def test_bare_pairs_and_lookalike_nodes(load):
    assert load("s,a\na,t").components == ("s_a", "a_t")
    assert "'a' and 'A'" in load("from,to\ns,a\nA,t").notes[0]


def test_a_column_of_nodes_with_decimal_points(load):
    assert value(load("from,to,p\n1.0,2,0.9\n2.0,3,0.8", terminals=[1, 3])) == 0.72
    assert value(load("from,to,p\n1.0,2.0,0.9\n2.0,2.1,0.8", terminals=["1.0", "2.1"])) == 0.72


NODES = '<graphml><graph>\n<node id="s"/><node id="t"/>\n{}</graph></graphml>'


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("n.csv", "town,other\ns,t", "no header"),
        ("n.csv", "s,a,0.5\na,t,0.5", "no header"),
        ("n.csv", "u,v\ns,u\nv,t", "header or a link"),
        ("n.csv", "from,to\ns,t\nt,", "line 3: .*each end"),
        ("n.csv", "from,to\ns,t\nt,s", "in reverse"),
        ("n.csv", "from,to,p\ns,t,0,9", "line 2: .*more cells"),
        ("n.csv", "from,to,p\ns,t,90", "line 2: .*not 90"),
        ("n.csv", "from,to,probability\ns,t,0.9", "line 1: .*working or of failing"),
        ("n.csv", "from,to,rate,count\ns,t,1,3", "line 1: the column 'count'"),
        ("n.csv", "from,to,type,scale,shape\ns,t,gumbel,1,3", "line 2: .*unknown law 'gumbel'"),
        ("n.csv", "name,from,to\nx,s,a\nx,a,t", "line 3: .*also called 'x'"),
        ("n.csv", 'from,to\ns,t\ns,"a\na,t\n', "line 3: .*not closed"),
        ("n.csv", "from,to,rate\n-,-,FIT\ns,t,5", "line 2: a row of units"),
        ("n.csv", "name,from,to,rate\na,1,2,5\nb,2,3,5\nTotal,3,5,10", "line 4: a row of totals"),
        ("n.csv", "Rates in FIT\nfrom,to,rate\ns,t,5", "line 1: .*the unit 'fit'"),
        ("n.csv", "from,to,rate,basis\ns,t,5,FIT", "line 2: .*the unit 'fit'"),
        ("n.csv", "from,to,mtbf\nnode,node,years\ns,t,5", "line 2: a row of units"),
        ("n.gml", 'graph [ node [ id "1.1" ] edge [ source 1.1 target "1.10" ] ]', "unknown node '1.10'"),
        ("n.csv", "from,to\ns,a", "unknown terminal 't'"),
        ("n.graphml", NODES.format('<edge source="s" target="x"/>'), "line 3: unknown node 'x'"),
        ("n.graphml", NODES.format("<hyperedge/>"), "line 3: <hyperedge>"),
        ("n.graphml", NODES.format('<node id="g"><graph/></node>'), "line 3: .*nested"),
        ("n.graphml", NODES.format('<node id="s"/>'), "line 3: .*twice"),
        ("n.gml", "graph [\nedge [ source 1 ] ]", "line 2: .*no target"),
        ("n.gml", "graph [\nedge [ reliability 0,9 1 ] ]", "line 2: expected a key"),
        ("n.gml", "graph [\nnode [ id 1 ]", "ends too early"),
    ],
)
def test_refusals(load, name, text, message):
    with pytest.raises(sr.ParseError, match=message):
        load(text, name)

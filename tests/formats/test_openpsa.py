"""Open-PSA, against truth tables and the specification's formulas."""

import itertools
import math
import random

import pytest

import symrel as sr
from symrel.model.structure import Gate, bottom_up

T = "<system-mission-time/>"


@pytest.fixture
def load(tmp_path):
    def load(*bodies, **options):
        paths = [tmp_path / f"part{i}.xml" for i in range(len(bodies))]
        for path, body in zip(paths, bodies, strict=True):
            path.write_text(f"<opsa-mef>\n{body}</opsa-mef>", encoding="utf-8")
        return sr.load(*paths, **options)

    return load


def tag(name, *parts):
    inner = "".join(part if isinstance(part, str) else f'<float value="{part}"/>' for part in parts)
    return f"<{name}>{inner}</{name.split()[0]}>"


def refs(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def gate(name, formula):
    return tag(f'define-gate name="{name}"', formula) + "\n"


def event(name, value=""):
    return tag(f'define-basic-event name="{name}"', value) + "\n"


def parameter(name, value):
    return tag(f'define-parameter name="{name}"', value) + "\n"


def use(name):
    return f'<parameter name="{name}"/>'


def tree(*parts):
    return tag('define-fault-tree name="FT"', *parts)


def single(value, *others):
    return tree(gate("top", refs("a")), event("a", value), *others)


def fails(system, failed):
    works = {}
    for node in bottom_up(system.structure):
        if isinstance(node, Gate):
            works[node] = node.low <= sum(works[part] for part in node.inputs) <= node.high
        else:
            works[node] = node not in failed
    return not works[system.structure]


MEANINGS = {
    "and": all,
    "or": any,
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "xor": lambda x: sum(x) % 2 == 1,
    "iff": lambda x: (len(x) - sum(x)) % 2 == 0,
    "not": lambda x: not x[0],
    "imply": lambda x: not x[0] or x[1],
    **{f'atleast min="{k}"': lambda x, k=k: sum(x) >= k for k in range(4)},
    **{
        f'cardinality min="{low}" max="{high}"': lambda x, low=low, high=high: low <= sum(x) <= high
        for low in range(4)
        for high in range(low, 5)
    },
}


def random_formula(rng, depth, leaf):
    if depth == 0 and rng.random() < 0.15:
        value = rng.random() < 0.5
        return f'<constant value="{str(value).lower()}"/>', lambda failed: value
    if depth == 0:
        return refs(leaf), lambda failed: leaf in failed
    family = rng.choice(sorted({name.split()[0] for name in MEANINGS}))
    name = rng.choice([name for name in MEANINGS if name.split()[0] == family])
    leaves = rng.sample("abcd", {"not": 1, "imply": 2}.get(name) or rng.choice([3, 4]))
    parts = [random_formula(rng, rng.randrange(depth), leaf) for leaf in leaves]
    return tag(name, *(text for text, _ in parts)), lambda failed: MEANINGS[name](
        [f(failed) for _, f in parts]
    )


def test_connectives_match_their_truth_tables(load):
    rng = random.Random(1)
    for _ in range(200):
        text, meaning = random_formula(rng, 3, "a")
        system = load(tree(gate("top", text), *map(event, "abcd")))
        for size in range(5):
            for failed in itertools.combinations("abcd", size):
                assert fails(system, failed) == meaning(failed), text


def test_a_coherent_tree_is_monotone_ordered_and_shared(load):
    system = load(
        tree(
            gate(
                "top", tag("and", refs("c", "shared", "c"), tag('atleast min="2"', refs("shared", "a", "g")))
            ),
            gate("shared", tag("or", refs("b", "a"))),
            gate("g", tag("not", refs("house"))),
            '<define-house-event name="house"/>',
            *(event(name, 0.1) for name in "abc"),
        )
    )
    gates = [node for node in bottom_up(system.structure) if isinstance(node, Gate)]
    assert system.components == ("c", "b", "a")
    assert len(gates) == 4
    assert all(node.monotone for node in gates)
    assert system.laws["a"] is system.laws["b"]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (tag("exponential", 0.1, T), 1 - math.exp(-0.3)),
        (tag("exponential", 0.1, 24), 1 - math.exp(-2.4)),
        (tag("exponential", 0.1, tag("div", T, 2)), 1 - math.exp(-0.15)),
        (tag("exponential", 0, T), 0),
        (tag("mul", 0.5, tag("exponential", 0.1, T)), 0.5 - 0.5 * math.exp(-0.3)),
        (tag("Weibull", 4, 1.5, 0, T), 1 - math.exp(-(0.75**1.5))),
        (tag("Weibull", 4, 1.5, 1, T), 1 - math.exp(-(0.5**1.5))),
        (tag("Weibull", 4, 2, 5, T), 0),
        (tag("Weibull", 4, 1.5, 0, tag("mul", 2, T)), 1 - math.exp(-(1.5**1.5))),
        (tag("GLM", 0.02, 0.1, 0.4, tag("mul", 2, T)), 0.2 - 0.18 * math.exp(-3)),
        (tag("GLM", 0.02, 0.1, 0.4, T), 0.2 - (0.1 - 0.02 * 0.5) / 0.5 * math.exp(-1.5)),
        (tag("GLM", 0.02, 0.1, 0.4, 3), 0.2 - (0.1 - 0.02 * 0.5) / 0.5 * math.exp(-1.5)),
        (tag("GLM", 0.02, 0.1, 0, T), 1 - 0.98 * math.exp(-0.3)),
        (tag("GLM", 0.02, 0, 0, T), 0.02),
        (tag("sub", 1, 0.2, 0.3), 0.5),
        (tag("div", 1, 2, 4), 0.125),
        (tag("mean", 0.1, 0.2, 0.6), 0.3),
        (tag("pow", tag("log10", 100), tag("neg", 3)), 0.125),
        (tag("div", tag("ceil", 1.2), tag("floor", "<pi/>")), 2 / 3),
        (tag("div", tag("mod", 7, 4), tag("max", 5, 10)), 0.3),
        (tag("ite", tag("eq", 0, 0), 0.25, tag("div", 1, 0)), 0.25),
        (tag("switch", tag("case", tag("gt", 1, 2), 0.1), tag("case", tag("leq", 2, 2), 0.2), 0.3), 0.2),
        (tag("uniform-deviate", 0.1, 0.3), 0.2),
        (tag("normal-deviate", 0.1, 0.01), 0.1),
        (tag("lognormal-deviate", 0.001, 3, 0.95), 0.001),
        (tag("lognormal-deviate", -3, 0.5), math.exp(-2.875)),
        (tag("gamma-deviate", 2, 0.1), 0.2),
        (tag("beta-deviate", 1, 4), 0.2),
        (tag("histogram", 0, tag("bin", 1, 0.1), tag("bin", 4, 0.5)), 0.4),
    ],
)
def test_values(load, value, expected):
    system = load(single(use("q"), parameter("q", value)))
    formula = sr.unreliability(system)
    assert float(formula.subs(t=3) if formula.parameters else formula) == pytest.approx(expected, rel=1e-12)
    assert any("mean" in note for note in system.notes) == ("deviate" in value or "histogram" in value)


def test_built_ins_become_named_laws(load):
    assert load(single(tag("GLM", 0, 0.1, 0, T))).laws["a"] == sr.Exponential(rate=0.1)
    assert load(single(tag("Weibull", 4, 2, 0, T))).laws["a"] == sr.Weibull(scale=4, shape=2)
    assert load(single("")).laws == {}


def test_units_are_not_converted_silently(load):
    rate = tag('define-parameter name="r" unit="fit"', 5)
    assert "fit" in load(single(tag("exponential", use("r"), T), rate)).notes[0]


def test_private_names_stay_apart_across_files(load):
    trains = [
        tag(
            f'define-component name="{name}" role="private"', gate("g", refs("pump")), event("pump", use("q"))
        )
        for name in "AB"
    ]
    system = load(tree(gate("top", tag("and", refs("A.g", "FT.B.g"))), *trains), parameter("q", 0.1))
    assert system.components == ("FT.A.pump", "FT.B.pump")


@pytest.mark.parametrize(
    ("formula", "as_in_scram"),
    [
        (tag("and", '<gate name="x"/><basic-event name="x"/>'), 0.044),
        (tag("and", '<gate name="x"/><event name="x" type="basic-event"/>'), 0.044),
        (tag("and", refs("x", "c")), 0.22),
        (tag('atleast min="+2"', '<gate name="x"/><basic-event name="x"/>', refs("c")), 0.27),
    ],
)
def test_a_private_gate_does_not_hide_a_basic_event(load, formula, as_in_scram):
    private = tag('define-gate name="x" role="private"', tag("or", refs("a", "b")))
    data = tag("model-data", event("x", 0.1), event("a", 0.2), event("b", 0.3), event("c", 0.5))
    system = load(tree(gate("top", formula), private), data)
    assert float(sr.unreliability(system)) == pytest.approx(as_in_scram)


def test_top_chooses_among_several(load):
    model = tree(gate("x", refs("a")), gate("y", refs("b")), event("a", 0.1), event("b", 0.2))
    with pytest.raises(sr.ParseError, match="2 top events: x, y"):
        load(model)
    assert load(model, top="y").laws == {"b": sr.FailsWith(0.2)}


def test_depth_costs_no_stack(load):
    chain = [gate(f"g{i}", tag("or", refs("a", f"g{i + 1}"))) for i in range(3000)]
    nested = gate("g3000", "<not>" * 3000 + refs("a") + "</not>" * 3000)
    value = event("a", "<neg>" * 3000 + '<float value="0.1"/>' + "</neg>" * 3000)
    assert fails(load(tree(*chain, nested, value)), {"a"})


def doubling(operation, first):
    steps = [parameter(f"p{i + 1}", operation(use(f"p{i}"))) for i in range(60)]
    return single(use("p60"), parameter("p0", first), *steps)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (tree(gate("x", refs("y")), gate("y", tag("not", refs("x")))), "line 2: .* cycle: x -> y -> x"),
        (single(use("p"), parameter("p", use("p"))), "line 4: the parameters form a cycle"),
        (tree(event("pump"), gate("x", refs("pmp"))), "line 3: unknown event 'pmp'; did you mean 'pump'"),
        (single(use("p")), "line 3: unknown parameter 'p'"),
        (single(0.1, event("a", 0.2)), "line 4: 'a' is defined twice"),
        (tree(gate("x", '<gate name="a"/>'), event("a")), "used as a gate but defined as a basic-event"),
        (tree(gate("x", tag('atleast min="2"', refs("a", "a"))), event("a")), "repeats 'a'"),
        (tree(gate("x", tag('atleast min="2"', refs("a", "FT.a"))), event("a")), "repeats 'a'"),
        (tree(gate("x", tag('atleast min="-1"', refs("a"))), event("a")), "whole number"),
        (tree(gate("x", tag('atleast min="2"', refs("a"))), event("a")), "has only 1"),
        (tree(gate("x", tag("pand", refs("a"))), event("a")), "unknown formula 'pand'"),
        (tree(gate("x", tag("not", refs("a", "a"))), event("a")), "takes 1 argument"),
        (single(1.5), "line 3: basic event 'a': .* between 0 and 1, not 1.5"),
        (single("0.5"), "cannot hold the text"),
        (single('<float value="0,5"/>'), "decimal point"),
        (single('<float value="x"/>'), "not a valid <float>"),
        (single(tag("exponential", -1, T)), "must not be negative"),
        (single(tag("div", 1, 0)), "divides by zero"),
        (single(tag("sqrt", -1)), "real"),
        (single(tag("ite", tag("lt", T, 5), 0, 1)), "mission time"),
        (single(tag("periodic-test", 1, 2, T)), "line 3: <periodic-test>"),
        (single(0.1, '<define-substitution name="x"/>'), "line 4: <define-substitution> 'x'"),
        (single(0.1, '<include file="x.xml"/>'), "load the files together"),
        (single(tag("pow", 9, tag("pow", 9, tag("pow", 9, 9)))), "digits"),
        (doubling(lambda p: tag("mul", p, p), 0.3), "limit"),
        (doubling(lambda p: tag("add", tag("sin", p), tag("cos", p)), T), "limit"),
        ("<a>\n</b>", "line 3: this is not valid XML"),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals(load, model, message):
    with pytest.raises(sr.ParseError, match=message):
        load(model)


def test_entities_are_refused_but_a_bare_doctype_is_read(tmp_path):
    path = tmp_path / "model.xml"
    path.write_text(f"\n<?xml version='1.0'?><!DOCTYPE opsa-mef><opsa-mef>{single(0.1)}</opsa-mef>")
    assert sr.load(path).components == ("a",)
    path.write_text('<!DOCTYPE opsa-mef [<!ENTITY x "y">]><opsa-mef>&x;</opsa-mef>')
    with pytest.raises(sr.ParseError, match="line 1: XML entities"):
        sr.load(path)

"""Open-PSA's common-cause groups, against sums worked by hand and against the SCRAM program."""

import math
import random
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import symrel as sr


def number(value):
    return value if isinstance(value, str) else f'<float value="{value}"/>'


def factor(value, level=None):
    return f"<factor{'' if level is None else f' level={str(level)!r}'}>{number(value)}</factor>"


def group(model, names, factors, distribution=0.1, name="G"):
    members = "".join(f'<basic-event name="{x}"/>' for x in names)
    return (
        f'<define-CCF-group name="{name}" model="{model}"><members>{members}</members>'
        f"<distribution>{number(distribution)}</distribution><factors>{factors}</factors></define-CCF-group>"
    )


def connective(kind, inputs):
    return f"<{kind}>{''.join(f'<event name={x!r}/>' for x in inputs)}</{kind.split()[0]}>"


def tree(formula, inside=""):
    top = f'<define-gate name="top">{formula}</define-gate>'
    return f'<define-fault-tree name="FT">{top}{inside}</define-fault-tree>\n'


@pytest.fixture
def load(tmp_path):
    def load(body):
        (tmp_path / "model.xml").write_text(f"<opsa-mef>\n{body}</opsa-mef>", encoding="utf-8")
        return sr.load(tmp_path / "model.xml")

    return load


def both_fail(alone, together):
    return together + (1 - together) * alone**2


BOTH = tree(connective("and", "ab"))


@pytest.mark.parametrize(
    ("model", "factors", "one", "two", "three", "note"),
    [
        ("beta-factor", factor(0.2), 0.8, 0, 0.2, "count only as members"),
        ("MGL", factor(0.3, 3) + factor(0.2, 2), 0.8, 0.2 * 0.7 / 2, 0.2 * 0.3, ""),
        ("MGL", factor(0.2), 0.8, 0.1, 0, "levels above the last"),
        ("alpha-factor", factor(0.2, 2) + factor(0.1) + factor(0.7, 1), 0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4, ""),
        ("alpha-factor", factor(0.35) + factor(0.1) + factor(0.05), 0.5, 0.2 / 1.4, 0.3 / 1.4, "their sum"),
        ("phi-factor", factor(0.7) + factor(0.2) + factor(0.1), 0.7, 0.2, 0.1, "each single event"),
    ],
)
def test_a_member_that_the_tree_does_not_use_still_counts(load, model, factors, one, two, three, note):
    system = load(BOTH + group(model, "abc", factors))
    one, two, three = (1 - 0.1 * share for share in (one, two, three))
    assert float(sr.unreliability(system)) == pytest.approx(both_fail(1 - one * two, 1 - two * three), 1e-12)
    assert note in " ".join(system.notes)


def test_the_probability_of_a_life_is_split_and_not_its_rate(load):
    life = '<exponential><float value="0.5"/><system-mission-time/></exponential>'
    system, q = load(BOTH + group("beta-factor", "ab", factor(0.2), life)), 1 - math.exp(-1)
    assert float(sr.unreliability(system).subs(t=2)) == pytest.approx(both_fail(0.8 * q, 0.2 * q), 1e-12)


def test_private_groups_have_their_own_members_and_parameters(load):
    def train(name, beta):
        own = f'<define-parameter name="beta">{number(beta)}</define-parameter>'
        own += group("beta-factor", "ab", factor('<parameter name="beta"/>'))
        return f'<define-component name="{name}" role="private">{own}</define-component>'

    pairs = "".join(connective("and", [f"FT.{x}.a", f"FT.{x}.b"]) for x in "XY")
    system = load(tree(f"<or>{pairs}</or>", train("X", 0.2) + train("Y", 0.5)))
    expected = (1 - both_fail(0.08, 0.02)) * (1 - both_fail(0.05, 0.05))
    assert float(sr.reliability(system)) == pytest.approx(expected, 1e-12)


def test_a_group_outside_the_tree_has_no_effect(load):
    body = BOTH + group("beta-factor", "ab", factor(0.2))
    assert load(body + group("beta-factor", "cd", factor(0.2), name="H")) == load(body)


@pytest.mark.parametrize(
    ("groups", "cause"),
    [
        (group("beta", "ab", factor(0.1)), "did you mean 'beta-factor'"),
        (group("beta-factor", "abc", factor(0.1, 2)), "only the level 3"),
        (group("MGL", "ab", factor(0.1) * 2), "only the level 2, and not '3'"),
        (group("MGL", "abc", factor(0.1, 3)), "no factor for the level 2"),
        (group("MGL", "abc", factor(0.1, 2) * 2), "two factors for the level 2"),
        (group("MGL", "abc", factor(1.5)), "between 0 and 1"),
        (group("MGL", "abc", factor("<system-mission-time/>")), "cannot depend on the mission time"),
        (group("MGL", "ab", ""), "at least one factor"),
        (group("MGL", "ab", number(0.1)), "cannot hold <float>"),
        (group("MGL", "aba", factor(0.1)), "'a' is defined twice"),
        (group("MGL", "ab", factor(0.1)) + group("MGL", "bc", factor(0.1), name="H"), "'b' is defined twice"),
        (group("alpha-factor", "ab", factor(0) * 2), "all 0"),
        (group("phi-factor", "ab", factor(0.4) * 2), "the sum"),
        ('<define-CCF-group name="G" model="MGL"/>', "must hold one <members>"),
    ],
)
def test_a_faulty_group_is_refused(load, groups, cause):
    with pytest.raises(sr.ParseError, match=f"line 3: .*{cause}"):
        load(BOTH + groups)


def random_model(rng):
    groups, names = "", []
    for stem in "pq":
        members = [f"{stem}{i}" for i in range(rng.randint(2, 4))]
        model, size = rng.choice(["beta-factor", "MGL", "alpha-factor", "phi-factor"]), len(members)
        levels = list(range({"beta-factor": size, "MGL": 2}.get(model, 1), size + 1))
        if model != "beta-factor" and len(levels) > 2 and rng.random() < 0.3:
            levels.pop()
        values = [rng.randint(1, 25) / 100 for _ in levels]
        if model == "phi-factor":
            values[0] = round(1 - sum(values[1:]), 2)
        factors = list(map(factor, values, levels))
        factors = rng.sample(factors, len(factors)) if rng.random() < 0.5 else map(factor, values)
        life = '<exponential><float value="2e-5"/><system-mission-time/></exponential>'
        repaired = f"<GLM>{''.join(map(number, (0.01, 1e-3, 1e-2)))}<system-mission-time/></GLM>"
        groups += group(model, members, "".join(factors), rng.choice([0.3, life, repaired]), stem.upper())
        names += members
    kinds = [("and", 2), ("and", 3), ("atleast min='2'", 3), ("or", 2)]
    gates = [connective(kind, rng.sample(names, n)) for kind, n in rng.sample(kinds, 2)]
    inner = "".join(f'<define-gate name="g{i}">{x}</define-gate>' for i, x in enumerate(gates))
    return tree(connective(rng.choice(["and", "or"]), ["g0", "g1"]), inner) + groups


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@pytest.mark.parametrize("seed", range(12))
def test_random_groups_agree_with_scram(load, tmp_path, seed):
    system = load(random_model(random.Random(seed)))
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", tmp_path / "model.xml"]
    report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    result, formula = report.find(".//sum-of-products"), sr.unreliability(system)
    value = float(formula.subs(t=8760) if formula.parameters else formula)
    assert value == pytest.approx(float(result.get("probability")), rel=1e-5)
    assert sr.min_cuts(system).count() == int(result.get("products"))

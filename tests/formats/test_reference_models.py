"""Every row of the published tables is matched, or refused for a construct that symrel does not support."""

import math
from fractions import Fraction

import pytest
from reference_data import reference, rows

import symrel as sr

REFUSED = {
    "event-tree": "event trees",
    "substitution": "substitutions",
}
MISSION_TIME = 8760
OTHER_TIMES = {"scram/tests/core/single_exponential.xml": 120}


def tolerance(text):
    kind, _, size = text.partition(" ")
    return {kind: float(size)} if kind in ("rel", "abs") else {"rel": 1e-12 if kind == "exact" else 2e-4}


def at(formula, time):
    return float(formula.subs(t=time) if "t" in formula.parameters else formula)


def openpsa_cases():
    for row in rows("openpsa/expected.csv"):
        marks = [pytest.mark.long] if row["files"].startswith("aralia") else []
        yield pytest.param(row, id=row["files"].split()[0], marks=marks)


@pytest.mark.parametrize("row", list(openpsa_cases()))
def test_openpsa(row):
    paths = [reference(f"openpsa/{name}") for name in row["files"].split()]
    if reasons := [reason for construct, reason in REFUSED.items() if construct in row["constructs"]]:
        with pytest.raises(sr.ParseError, match=rf"line \d+: .*{reasons[0]} are not supported"):
            sr.load(paths)
        return
    system = sr.load(paths)
    assert system == sr.load(paths, top=row["top_gate"])
    assert len(system.components) <= int(row["basic_events"])
    if row["top_probability"]:
        value = at(sr.unreliability(system), OTHER_TIMES.get(row["files"], MISSION_TIME))
        close = {"abs": 0} | tolerance(row["tolerance"])
        assert value == pytest.approx(float(row["top_probability"]), **close)
    if "CCF" in row["constructs"] and row["minimal_cut_sets"]:
        assert sr.min_cuts(system).count() == int(row["minimal_cut_sets"])


def test_two_trains_with_common_causes_as_scram_computes_them():
    system = sr.load(reference("openpsa/scram/TwoTrain/common_cause.xml"))
    assert float(sr.unreliability(system)) == pytest.approx(0.0622587, abs=5e-8)


@pytest.mark.parametrize(
    "row", rows("galileo/expected.csv"), ids=lambda row: f"{row['file']}-{row['measure']}"
)
def test_galileo(row):
    path = reference(f"galileo/{row['file']}")
    if row["kind"] not in ("static", "dynamic"):
        with pytest.raises(sr.ParseError, match=r"line \d+: .*cycle"):
            sr.load(path)
        return
    system = sr.load(path)
    if row["value"]:
        formula = sr.mttf(system) if row["measure"] == "mttf" else sr.unreliability(system)
        value = math.inf if row["value"] == "inf" else float(Fraction(row["value"]))
        assert at(formula, row["time"]) == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize(("name", "nodes"), [("Abilene", 11), ("Arpanet19728", 29), ("Geant2012", 40)])
def test_topology_zoo_links_are_two_way(name, nodes):
    path = reference(f"networks/{name}.graphml")
    system = sr.load(path, terminals="all")
    assert len(system.structure.labels) == nodes
    assert len(system.components) == path.read_text(encoding="utf-8").count("<edge ")
    assert not system.structure.directed
    assert any("two-way" in note for note in system.notes)


@pytest.mark.parametrize("row", rows("galileo/dynamic.csv"), ids=lambda row: row["file"])
def test_dynamic_trees_as_storm_computes_them(row):
    system = sr.load(reference(f"galileo/{row['file']}"))
    life, risk = sr.mttf(system), sr.unreliability(system)
    assert life.expr.is_Rational or row["mttf"] == "inf"
    assert float(life) == pytest.approx(float(row["mttf"]), rel=1e-8)
    assert float(risk.subs(t=1)) == pytest.approx(float(row["unreliability_at_1"]), rel=1e-5, abs=0)


def test_the_dynamic_trees_that_storm_leaves_without_a_value():
    def load(name):
        return sr.load(reference(f"galileo/storm/{name}.dft"))

    # The primary has failed at the start, so the tree is two lives in parallel, of the rates 4 and 2.
    assert sr.mttf(load("spare_const_failed")).expr == Fraction(1, 4) + Fraction(1, 2) - Fraction(1, 6)
    with pytest.raises(sr.ParseError, match=r"line 3: the spare gate 'A' .* overlaps"):
        load("spare_overlapping")
    with pytest.raises(sr.ParseError, match="line 4: the spare gate 'S2' starts with the same part"):
        load("spare_shared_primary")
    with pytest.raises(sr.ModelError, match="matters to the pand gate 'SF'"):
        sr.mttf(load("pdep4"))
    # S must be the first of three. Then the dependency acts, or else A must come before B.
    chance = sr.unavailability(load("pdep4").order("A", "B"), steady=True)
    assert float(chance) == pytest.approx((0.2 + 0.8 / 2) / 3)


@pytest.mark.long
def test_the_largest_dynamic_tree():
    life = sr.mttf(sr.load(reference("galileo/storm/hecs_3_2_2_np.dft")))
    assert life.expr.is_Rational and life.verify().method == "numeric"


def test_the_cardiac_system_fits_a_page_with_a_symbol_for_each_rate():
    system = sr.load(reference("galileo/dftcalc/cas.dft"))
    rates = {f"l_{name}": law.rate for name, law in system.laws.items()}
    named = system.given({name: sr.Exponential(rate=f"l_{name}") for name in system.components})
    works, life = sr.reliability(named), sr.mttf(named)
    assert len(str(works)) < 800 and len(str(life)) < 2_200
    assert float(works.subs(rates, t=1)) == pytest.approx(1 - 0.6579003, abs=1e-7)
    assert life.verify()

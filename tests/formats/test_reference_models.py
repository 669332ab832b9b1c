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

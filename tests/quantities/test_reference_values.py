"""Published importances, signatures and cut-set counts."""

import json
from fractions import Fraction

import pytest
from reference_data import reference, rows

import symrel as sr

COLUMNS = {
    "birnbaum": "birnbaum",
    "birnbaum_mif": "birnbaum",
    "criticality_cif": "criticality",
    "diagnosis_dif": "diagnosis",
    "raw": "raw",
    "rrw": "rrw",
}


@pytest.mark.parametrize("folder", ["openpsa", "galileo"])
def test_importances(folder):
    table = reference(f"{folder}/importance.csv") and rows(f"{folder}/importance.csv")
    assert len(table) >= 15
    for files in dict.fromkeys(row["file"] for row in table):
        system = sr.load([reference(f"{folder}/{name}") for name in files.split()])
        for column in COLUMNS.keys() & table[0].keys():
            found = sr.importance(system, COLUMNS[column])
            for row in (row for row in table if row["file"] == files):
                formula = found[row["event"]]
                value = float(formula.subs(t=row["time"]) if system.timed else formula)
                assert value == pytest.approx(float(row[column]), rel=1e-3), (row, column)


def network(edges, failing):
    links = {str(number): pair for number, pair in enumerate(edges, 1)} if failing == "links" else edges
    return sr.network(links, ["s", "t"], failing=failing)


def cases(name):
    listed = json.loads(reference(f"signatures/{name}.json").read_text(encoding="utf-8"))
    return [
        (network(case["edges"], "nodes" if case["failing"] == "nodes" else "links"), case) for case in listed
    ]


def test_signatures():
    systems = cases("system_signatures")
    assert len(systems) == 80
    for system, case in systems:
        assert sr.signature(system) == tuple(map(Fraction, case["signature"])), case["id"]
        assert set(sr.min_cuts(system)) == {frozenset(map(str, s)) for s in case["min_cut_sets"]}, case["id"]


def test_survival_signatures():
    systems = cases("survival_signatures")
    assert len(systems) == 4
    for system, case in systems:
        table = sr.survival_signature(system, {name: case["types"][name] for name in case["columns"][:-1]})
        assert table == {tuple(row[:-1]): Fraction(row[-1]) for row in case["rows"]}


def counted_trees():
    for row in rows("openpsa/expected.csv"):
        refused = any(word in row["constructs"] for word in ("CCF", "substitution"))
        if row["minimal_cut_sets"] and not refused:
            marks = [pytest.mark.long] * row["files"].startswith("aralia")
            yield pytest.param(row, id=row["files"].split()[0], marks=marks)


@pytest.mark.parametrize("row", list(counted_trees()))
def test_cut_set_counts(row):
    system = sr.load([reference(f"openpsa/{name}") for name in row["files"].split()])
    if "non-coherent" in row["note"] or any(
        name in row["files"] for name in ("cea9601", "das9601", "das9701")
    ):
        with pytest.raises(sr.ModelError, match="only for coherent systems"):
            sr.min_cuts(system)
    else:
        within = 1e-2 if "rounded" in row["note"] else 0
        assert sr.min_cuts(system).count() == pytest.approx(int(row["minimal_cut_sets"]), rel=within)

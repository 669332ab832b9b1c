"""Dynamic fault trees against the model checker Storm, which shares nothing with symrel."""

import math
from collections import Counter

import pytest
from random_dynamic import Tree

import symrel as sr

pytestmark = pytest.mark.long
PROPERTIES = 'Pmin=? [F<=1 "failed"]; Pmax=? [F<=1 "failed"]; Tmin=? [F "failed"]'
ACCURACY = 2e-5  # Storm solves an automaton with choices to about this.


def by_storm(path, drops=False):
    """The least and the greatest unreliability at t = 1, and the least MTTF. NaN where Storm has none."""
    stormpy, dft = pytest.importorskip("stormpy"), pytest.importorskip("stormpy.dft")
    tree, values = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(path))), []
    for question in stormpy.parse_properties(PROPERTIES):
        kept = dft.compute_relevant_events([question], additional_relevant_names=[] if drops else ["all"])
        try:
            values += dft.analyze_dft(tree, [question], relevant_events=kept)
        except RuntimeError:
            values.append(math.nan)
    return values


def written(folder, text):
    (path := folder / "tree.dft").write_text(text.replace("; ", ";\n") + "\n")
    return path


def compared(path):
    (least, greatest, mean), system = by_storm(path), sr.load(path)
    try:
        risk = sr.unreliability(system)
    except sr.ModelError as error:
        assert "same moment" in str(error)
        assert not greatest - least <= ACCURACY
        risk = float(sr.unreliability(system.order(*system.components)).subs(t=1))
        assert not (risk < least - ACCURACY or risk > greatest + ACCURACY)
        return "no value" if math.isnan(least) else "needs an order"
    if math.isnan(least + greatest + mean):
        assert risk.verify() and sr.mttf(system).verify()
        return "no value"
    assert [least, greatest] == pytest.approx([float(risk.subs(t=1))] * 2, abs=ACCURACY)
    assert float(sr.mttf(system)) == pytest.approx(mean, rel=1e-4)
    return "agrees"


@pytest.mark.parametrize("first", range(0, 600, 100))
def test_random_trees(first, tmp_path):
    """Where Storm gives an error or NaN, the verifier is asked instead."""
    counts = Counter(compared(written(tmp_path, Tree(seed).text)) for seed in range(first, first + 100))
    assert counts["agrees"] >= 90


def events(names, dormancy=0):
    return " ".join(f"{name} lambda=1 dorm={dormancy};" for name in names)


def erlang(phases, rate=1):
    return 1 - sum(math.exp(-rate) * rate**k / math.factorial(k) for k in range(phases))


E = math.exp(-1)
# Each tree comes with its unreliability at t = 1, worked out by hand.
DEPARTURES = {
    # B must fail first, and then A.
    "exclusive": (f"T pand-excl G A; G or A B; {events('AB')}", (1 - E) ** 2 / 2),
    "a cold Erlang spare": (f"T wsp A B; B lambda=1 phases=3 dorm=0; {events('A')}", erlang(4)),
    "an Erlang dependent": (
        f"T or B; F fdep A B; B lambda=1 phases=3; {events('A')}",
        1 - E * (1 - erlang(3)),
    ),
    # A, B and X must fail one after another, each before Y does.
    "a fail-safe spare": (
        f"T wsp G B P; G wsp A B; P por X Y; Y lambda=1 dorm=1; {events('ABX')}",
        erlang(3, rate=2) / 8,
    ),
    # Whichever of the three fails first decides, and only X saves B.
    "a dependent in a mutex": (
        f"T or B; P por X A; M mutex B P; F fdep A B; {events('ABX')}",
        2 * (1 - E**3) / 3,
    ),
    # B's life starts once both A and C have failed, so there are stages of the rates 2, 1 and 1.
    "two sequences": (f"T or B; G or B C; S seq G B; U seq A B; {events('ABC')}", 1 - 2 * E - E**2),
    "failed from the start": (f"T and A B; S seq A B; B prob=1; {events('A')}", 1 - E),
}


@pytest.mark.parametrize("case", DEPARTURES)
def test_where_storm_departs_from_its_definitions(case, tmp_path):
    text, expected = DEPARTURES[case]
    path = written(tmp_path, f"toplevel T; {text}")
    assert float(sr.unreliability(sr.load(path)).subs(t=1)) == pytest.approx(expected, rel=1e-12)
    assert by_storm(path)[0] != pytest.approx(expected, rel=1e-3)


def test_storm_drops_what_still_matters(tmp_path):
    """A takes the mean time 1. X has failed by then with the chance 1/2, or else races B and then C."""
    path = written(tmp_path, f"toplevel T; T and A G; G or C X; S seq A B C; {events('ABCX')}")
    expected = 1 + (1 / 2 + 1 / 4) / 2
    assert [float(sr.mttf(sr.load(path))), by_storm(path)[2]] == pytest.approx([expected] * 2)
    assert by_storm(path, drops=True)[2] != pytest.approx(expected)

"""Seeded random networks against RePyability, which shares nothing with symrel."""

import random

import networkx as nx
import pytest

import symrel as sr

MEASURES = {
    "birnbaum": "birnbaum_importance",
    "improvement": "improvement_potential",
    "criticality": "criticality_importance",
    "fussell_vesely": "fussell_vesely",
    "raw": "risk_achievement_worth",
    "rrw": "risk_reduction_worth",
}


def diagram(draw):
    """A block diagram: each of some components is fed by earlier ones."""
    names = [f"c{index}" for index in range(draw.randint(4, 7))]
    edges = {(draw.choice(["in", *names[:index]]), name) for index, name in enumerate(names) for _ in "12"}
    fed = {start for start, _ in edges}
    return names, sorted(edges | {(name, "out") for name in names if name not in fed or draw.random() < 0.2})


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize("seed", range(10))
def test_mttf_and_importances(seed):
    peer, models = pytest.importorskip("repyability"), pytest.importorskip("surpyval")
    draw = random.Random(seed)
    names, edges = diagram(draw)
    laws = {name: (draw.randint(5, 20), draw.choice([1, 1.5, 2, 3])) for name in names}
    theirs = peer.NonRepairableRBD(edges, {name: models.Weibull.from_params(laws[name]) for name in names})
    ours = sr.network(nx.DiGraph(edges), ["in", "out"], failing="nodes")
    ours = ours.given({name: sr.Weibull(scale=a, shape=b) for name, (a, b) in laws.items()})

    def values(measure, **at):
        return {name: float(formula.subs(at)) for name, formula in sr.importance(ours, measure).items()}

    assert float(sr.mttf(ours)) == pytest.approx(theirs.mean(), rel=1e-8)
    for measure, method in MEASURES.items():
        assert values(measure, t=6) == pytest.approx(getattr(theirs, method)(6.0), rel=1e-8), measure
    assert values("structural") == pytest.approx(theirs.structural_importance())
    assert values("barlow_proschan") == pytest.approx(theirs.barlow_proschan_importance(), abs=1e-6)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.long
def test_availability_with_crews_and_spares(seed):
    peer, models = pytest.importorskip("repyability"), pytest.importorskip("surpyval")
    draw = random.Random(seed)
    names, edges = diagram(draw)
    rates = {name: (draw.randint(1, 5) / 10, draw.randint(1, 3)) for name in names}
    specs = {
        name: dict(
            zip(
                ("reliability", "repairability"),
                (models.Exponential.from_params([x]) for x in pair),
                strict=True,
            )
        )
        for name, pair in rates.items()
    }
    laws = {
        name: sr.Repairable(sr.Exponential(rate=a), repair=sr.Exponential(rate=b))
        for name, (a, b) in rates.items()
    }
    parts = {name: sr.series(name).given(law) for name, law in laws.items()}
    crews = draw.randint(1, 2) if seed % 2 and len(names) < 7 else None
    if not crews:
        units, dormancy, switch = draw.randint(2, 3), draw.choice([0, 0.25]), draw.choice([1, 0.9])
        specs["c0"]["standby"] = {
            "units": units,
            "dormancy_factor": dormancy,
            "switching_probability": switch,
        }
        parts["c0"] = sr.standby(*sr.units("c0", units), dormancy=dormancy, switch=switch).given(laws["c0"])
    theirs = peer.RepairableRBD(edges, specs, repair_crews=crews)
    ours = sr.from_paths(
        [parts[x] for x in path[1:-1]] for path in nx.all_simple_paths(nx.DiGraph(edges), "in", "out")
    )
    if crews:  # A component on no path would still take up a crew, so the network itself is used.
        ours = sr.network(nx.DiGraph(edges), ["in", "out"], failing="nodes").given(laws).crews(crews)
    assert float(sr.availability(ours, steady=True)) == pytest.approx(theirs.mean_availability(), rel=1e-9)
    assert float(sr.failure_frequency(ours)) == pytest.approx(theirs.system_failure_frequency(), rel=1e-9)
    assert float(sr.mean_down_time(ours)) == pytest.approx(theirs.mean_down_time(), rel=1e-9)

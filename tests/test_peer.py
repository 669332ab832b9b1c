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

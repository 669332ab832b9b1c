"""Long formulas and awkward names, for the tests that typeset."""

from brute import BRIDGE, build
from export import cases

import symrel as sr
from symrel.algebra.conditions import Sampler
from symrel.algebra.evaluate import evaluate
from symrel.claims.claim import ClaimContext
from symrel.claims.reading import read_claim

HOSTILE = ["_x", "50%", "A&B", "lowbar", "<b>", "=1+1", "pump A", "насос", "Δ", "2nd-stage", "a\\b^{c}~$#"]


def lot(groups):
    laws = [sr.Weibull(scale=f"a_{i}", shape="b") for i in range(1, groups + 1)]
    return sr.Mixture(laws, weights=["Delta"] if groups == 2 else [f"Delta_{i}" for i in range(1, groups)])


def formulas():
    """(title, left side, formula)"""
    two, three = (sr.series("x", "y").given(lot(groups)) for groups in (2, 3))
    weibull = sr.Weibull(scale="a", shape="b")
    scales = BRIDGE.given({name: sr.Weibull(scale=f"a_{i}", shape="b") for i, name in enumerate("abcde", 1)})
    rates = BRIDGE.given({name: sr.Exponential(rate=f"lambda_{i}") for i, name in enumerate("abcde", 1)})
    voter = sr.k_of_n(2, "a", "b", "c")
    spares = sr.cold_standby(*(sr.Exponential(rate=f"lambda_{i}") for i in (1, 2, 3)))
    mixed = {"a": sr.Gamma(shape="k", scale="theta"), "b": sr.Lognormal(mu="mu", sigma="sigma"), "c": weibull}
    shapes = {"x": sr.Weibull(scale="a_1", shape=1), "y": sr.Weibull(scale="a_2", shape=2)}
    grid = [((i, j), (i + di, j + dj)) for i in range(3) for j in range(3) for di, dj in ((0, 1), (1, 0))]
    links = [(f"n{u[0]}{u[1]}", f"n{v[0]}{v[1]}") for u, v in grid if max(v) < 3]
    net = sr.network({str(i): link for i, link in enumerate(links, 1)}, terminals=["n00", "n22"])
    latin = [name.replace("насос", "pompé") for name in HOSTILE]
    return [
        ("Selection gain, two groups", r"\psi_2", sr.selection_gain(two)),
        ("Selection gain, three groups", r"\psi_3", sr.selection_gain(three)),
        ("Random assembly, two groups", "R(t)", sr.reliability(two)),
        ("Random assembly, two groups", "T", sr.mttf(two)),
        ("Selective assembly, two groups", r"\tilde{T}", sr.mttf(two.selective())),
        ("Random assembly, three groups", "R(t)", sr.reliability(three)),
        ("Random assembly, three groups", "T", sr.mttf(three)),
        ("Selective assembly, three groups", r"\tilde{T}", sr.mttf(three.selective())),
        ("Bridge", "R", sr.reliability(BRIDGE)),
        ("Bridge, better parts, all alike", r"\Delta R", sr.quality_gain(BRIDGE.given("p"), "dP")),
        ("Bridge, duplicates, all alike", r"\Delta R", sr.redundancy_gain(BRIDGE.given("p"))),
        ("Bridge, better parts", r"\Delta R", sr.quality_gain(BRIDGE, "dP")),
        ("Bridge, better parts, second order", r"\Delta_2 R", sr.quality_gain(BRIDGE, "dP", order=2)),
        ("Bridge, own increments", r"\Delta R", sr.quality_gain(BRIDGE)),
        ("Bridge, two duplicates", r"\Delta R", sr.redundancy_gain(BRIDGE, ["a", "c"])),
        ("Bridge, duplicates", r"\Delta R", sr.redundancy_gain(BRIDGE)),
        ("Bridge, five scales", "T", sr.mttf(scales)),
        ("Bridge, five rates", "T", sr.mttf(rates)),
        ("Bridge, five rates", r"\lambda(t)", sr.hazard(rates)),
        ("Bridge, one law", r"\lambda(t)", sr.hazard(BRIDGE.given(weibull))),
        ("Bridge, one law", r"\sigma^2", sr.variance(BRIDGE.given(weibull))),
        ("Bridge, criticality", "I", sr.importance(BRIDGE, "criticality")["c"]),
        ("Selection gain, 2 of 3", r"\psi", sr.selection_gain(voter.given(lot(2)))),
        ("Three laws", "T", sr.mttf(voter.given(mixed))),
        ("Three laws", "f(t)", sr.density(voter.given(mixed))),
        ("Two shapes", "T", sr.mttf(sr.series("x", "y").given(shapes))),
        ("Cold standby", "R(t)", sr.reliability(sr.series("x").given(spares))),
        ("Cold standby", "R(t)", sr.reliability(sr.series("x").given(sr.cold_standby(weibull, weibull)))),
        ("Common load", "R", sr.reliability(voter.common_load("r"))),
        ("Life", "t_R", sr.life(voter.given(mixed), reliability="R")),
        ("k of n", "R(t)", sr.reliability(sr.identical("n", k="k").given(weibull))),
        ("Doubling", "R_e", sr.doubling_requirement("R_c", "r", n=8)),
        ("35 of 69", "R", sr.reliability(sr.k_of_n(35, *sr.units("u", 69)).given("p"))),
        ("Thirty in parallel", "T", sr.mttf(sr.parallel(*sr.units("u", 30)).given(weibull))),
        ("Grid", "R", sr.reliability(net)),
        ("Hostile names", "R", sr.reliability(sr.series(sr.parallel(*latin[:6]), *latin[6:]))),
        ("Hostile names", r"\Delta R", sr.quality_gain(sr.k_of_n(2, *HOSTILE[:3]), order=2)),
        ("Other scripts", "R", sr.reliability(sr.series("泵", "Ðþ", "Łódź", "2×3"))),
        ("Cyrillic names", "R", sr.reliability(sr.series(sr.parallel(*HOSTILE[:6]), "насос", *HOSTILE[6:]))),
        ("Cyrillic names", "R", sr.reliability(sr.k_of_n(2, "насос", "клапан", "двигун_1", "фільтр"))),
    ]


def random_formulas(rng):
    timed = cases.Model(rng, cases.TIMED, 4, 0).system
    plain = cases.Model(rng, cases.FIXED, 6, 0).system
    named = build(cases.structure(rng, rng.sample([*HOSTILE, "Widening_MW", "щюжмф"], 6)))
    yield from (sr.reliability(timed), sr.hazard(timed), sr.mttf(timed), sr.life(timed))
    yield from (sr.redundancy_gain(plain), sr.quality_gain(plain, "dP"), sr.unreliability(named))
    yield sr.importance(named, "criticality")[named.components[0]]
    yield sr.variance(cases.Model(rng, ["exponential", "standby"], 3, 0).system)
    yield sr.selection_gain(build(cases.structure(rng, list("abc"))).given(lot(rng.randint(2, 3))))


def assert_reads_back(formula, text, title):
    names = formula._query.names
    point = Sampler(names, formula._written_conditions).point()
    context = ClaimContext(rf"{text}\,", names)
    wanted = evaluate(formula._program, point, 15)
    found = evaluate(context.program(read_claim(context).sides[-1]), point, 15)
    assert abs(found - wanted) <= 1e-13 * abs(wanted), (title, text)

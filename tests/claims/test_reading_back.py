"""What symrel prints must read back as the same formula."""

import random

import pytest

import symrel as sr
from symrel.algebra.conditions import Sampler
from symrel.algebra.evaluate import evaluate
from symrel.claims.claim import ClaimContext
from symrel.claims.reading import read_claim

ODD = [
    "pump A",
    "насос",
    "Δ",
    "2nd-stage",
    "_x",
    "50%",
    "A&B",
    "lowbar",
    "<b>",
    "=1+1",
    "x(1",
    "where",
    "a,b",
]
SYMBOLS = [
    "E",
    "I",
    "e",
    "gamma",
    "Gamma",
    "lambda",
    "beta",
    "a1",
    "a_1",
    "dP",
    "pq",
    "p",
    "q",
    "C_2",
    "d",
    "u_1",
]


def structure(rng, names):
    if len(names) == 1:
        return sr.series(*names)
    if len(names) > 2 and rng.random() < 0.3:
        return sr.k_of_n(2, *names)
    cut = rng.randint(1, len(names) - 1)
    return rng.choice((sr.series, sr.parallel))(structure(rng, names[:cut]), structure(rng, names[cut:]))


def formulas(rng):
    small, large = structure(rng, list("abc")), structure(rng, list("abcdefg"))
    lot = sr.Mixture(
        [sr.Weibull(scale=f"a_{i}", shape="b") for i in (1, 2, 3)], weights=["Delta_1", "Delta_2"]
    )
    laws = [
        sr.Exponential(rate=2.5e-7),
        sr.Exponential(rate="lambda"),
        sr.Weibull(scale=1000, shape=1.5),
        sr.Weibull(scale="a", shape="b"),
        sr.Gamma(shape="k", scale="theta"),
        sr.Lognormal(mu="mu", sigma="sigma"),
    ]
    mixed = small.given({c: rng.choice(laws) for c in small.components})
    yield sr.reliability(structure(rng, rng.sample(ODD, 6)))
    yield sr.unreliability(large.given(dict(zip(large.components, rng.sample(SYMBOLS, 7), strict=True))))
    yield sr.quality_gain(small)
    yield sr.quality_gain(large.given("P"), "dP")
    yield sr.redundancy_gain(large)
    yield rng.choice((sr.reliability, sr.density, sr.hazard))(mixed)
    yield sr.mttf(small.given({c: sr.Weibull(scale=f"a_{c}", shape="b") for c in small.components}))
    yield sr.variance(small.given({c: sr.Exponential(rate=f"r_{c}") for c in small.components}))
    yield sr.selection_gain(small.given(lot))


def assert_reads_back(formula):
    names = formula._query.names
    point = Sampler(names, formula._written_conditions).point()
    wanted = evaluate(formula._program, point, 15)
    for text in (str(formula), f"${formula.latex()}$", formula.latex(lhs="R(t)", width="6cm") + r"\,"):
        context = ClaimContext(text, names)
        (tree,) = read_claim(context).sides
        assert abs(evaluate(context.program(tree), point, 15) - wanted) <= 1e-13 * abs(wanted), text


@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(s, marks=pytest.mark.long) for s in range(3, 20))])
def test_random_formulas(seed):
    for formula in formulas(random.Random(seed)):
        assert_reads_back(formula)


def weibulls(*shapes):
    laws = {f"x{i}": sr.Weibull(scale=1, shape=shape) for i, shape in enumerate(shapes)}
    return sr.series(*laws).given(laws)


@pytest.mark.parametrize(
    "derive",
    [
        lambda: sr.reliability(sr.identical("n", k="k").given("p")),
        lambda: sr.mttf(sr.identical("n", k="k").given(sr.Weibull(scale="a", shape="b"))),
        lambda: sr.mttf(weibulls(1, 2)),
        lambda: sr.mttf(weibulls(1.5, 2.7)),
        lambda: sr.life(weibulls(1.5, 2.7), reliability=0.9),
        lambda: sr.reliability(sr.parse("a | b").given("p").common_load("r")),
        lambda: sr.doubling_requirement("R_c", "r", n=16),
        lambda: sr.load_correlation(strength_sd="sigma_R", load_sd="sigma_N"),
        lambda: sr.reliability(sr.k_of_n(6, *sr.units("x", 14))),
    ],
)
def test_sums_integrals_roots_and_definitions(derive):
    assert_reads_back(derive())

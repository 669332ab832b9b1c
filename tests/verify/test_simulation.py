"""The simulator against known answers. It must come near each, and tell it from one that is a quarter off."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import symrel as sr
from symrel.verify.laws.definition import law_of
from symrel.verify.quantities.definition import quantity_of
from symrel.verify.sampling import simulation_of

E1, E3 = sr.Exponential(rate=1), sr.Exponential(rate=3)
LOT = sr.Mixture([E1, sr.Exponential(rate=9)], weights=[0.5])
DUDS = sr.Mixture([0, E1], weights=[0.5])
PAIR = sr.parallel("a", "b").given(E1)
CHAIN = sr.series("a", "b").given({"a": E1, "b": E3})
# Here Q = 0.2 + 0.8 * 0.3 * 0.4 = 0.296. It is 0.52 if b has failed, and 0.2 if b works.
PLANT = sr.parse("a & (b | c)").given({"a": 0.8, "b": 0.7, "c": 0.6})
COINS = sr.series("a", "b").given(0.5)
MENDED = PAIR.given(sr.Repairable(E1, repair=E3))
SPARE = sr.standby("a", "b", dormancy=0.5, switch=0.6)
WALK = sr.markov({(0, 1): 1, (1, 0): 3, (1, 2): 2}, start=0, down=[2])


def of_b(measure):
    return sr.importance(PLANT, measure)["b"]


KNOWN = {
    "reliability": (sr.reliability(PLANT), 0.704),
    "unreliability": (sr.unreliability(PAIR).subs(t=1), (1 - math.exp(-1)) ** 2),
    "density": (sr.density(CHAIN).subs(t=0.25), 4 / math.e),
    "hazard": (sr.hazard(CHAIN).subs(t=0.25), 4),
    "mttf": (sr.mttf(PAIR), 1.5),
    "moment": (sr.moment(PAIR, 2), 3.5),
    "variance": (sr.variance(PAIR), 1.25),
    "mean_residual_life": (sr.mean_residual_life(PAIR).subs(t=math.log(2)), 7 / 6),
    "conditional_reliability": (sr.conditional_reliability(PAIR, math.log(2)).subs(t=math.log(2)), 7 / 12),
    "life": (sr.life(CHAIN, 0.5), math.log(2) / 4),
    "selection_gain": (sr.selection_gain(CHAIN.given(LOT)), (1 / 4 + 1 / 36) / (1 / 8 + 1 / 20 + 1 / 72)),
    "derivative": (sr.derivative(PLANT, "b", "c"), -0.8),
    "quality_gain": (sr.quality_gain(COINS, 0.25), 0.75**2 - 0.25),
    "gain of order 1": (sr.quality_gain(COINS, 0.25, order=1), 0.25),
    "redundancy_gain": (sr.redundancy_gain(COINS, "a"), 0.125),
    "birnbaum": (of_b("birnbaum"), 0.32),
    "structural": (of_b("structural"), 0.25),
    "improvement": (of_b("improvement"), 0.096),
    "criticality": (of_b("criticality"), 0.096 / 0.296),
    "diagnosis": (of_b("diagnosis"), 0.3 * 0.52 / 0.296),
    "fussell_vesely": (sr.importance(PLANT.given({"a": 0.99}), "fussell_vesely")["b"], 0.12 / 0.1288),
    "raw": (of_b("raw"), 0.52 / 0.296),
    "rrw": (of_b("rrw"), 0.296 / 0.2),
    "barlow_proschan": (sr.importance(CHAIN, "barlow_proschan")["a"], 0.25),
    "dead from the start": (sr.importance(COINS.given({"b": DUDS}), "barlow_proschan")["a"], 0.375),
    "selective": (sr.reliability(COINS.given(sr.Mixture([0.9, 0.1], weights=[0.5])).selective()), 0.41),
    # Two normal margins are both positive with the chance 1/4 + asin(r)/(2 pi) (Sheppard, 1899).
    "common load": (sr.reliability(COINS.common_load(0.5)), 1 / 3),
    "lockstep": (sr.reliability(PLANT.common_load(1)), 0.7),
    "duplicate under a load": (sr.redundancy_gain(sr.series("a").given(0.5).common_load(0.5)), 1 / 6),
    "network": (sr.reliability(sr.network([(1, 2), (2, 3), (1, 3)], [1, 3]).given(0.5)), 0.625),
    "identical": (sr.reliability(sr.identical(300, 150).given(0.5)), stats.binom.sf(149, 300, 0.5)),
    "availability": (sr.availability(MENDED, steady=True), 15 / 16),
    "failure_frequency": (sr.failure_frequency(MENDED), 6 / 16),
    "mean_up_time": (sr.mean_up_time(MENDED), 5 / 2),
    # With one crew, the times with none, one and two parts down are as 9 to 6 to 2.
    "unavailability": (sr.unavailability(MENDED.crews(1), steady=True), 2 / 17),
    "the same at a late time": (sr.unavailability(MENDED.crews(1)).subs(t=5), 2 / 17),
    "mean_down_time": (sr.mean_down_time(MENDED.crews(1)), 1 / 3),
    "mtbf": (sr.mtbf(MENDED.crews(1)), 17 / 6),
    "first failure": (sr.mttf(sr.parallel("a", "b", "c").given(MENDED.laws["a"]).crews(1)), 32 / 6),
    "spare": (sr.mttf(SPARE.given(E1)), 1 + 0.6 / 1.5),
    "repaired spare": (sr.mttf(sr.standby("a", "b", dormancy=0.5).given(MENDED.laws["a"])), 5.5 / 1.5),
    "cold spare at t": (sr.reliability(sr.standby("a", "b", switch=0.5).given(E1)).subs(t=1), 1.5 / math.e),
    "common cause": (sr.mttf(PAIR.common_cause(["a", "b"], beta=0.5)), 2 / 1.5),
    # With m and n for the mean lives with two parts and with one: 1.5 m = 1 + n, and 4 n = 1 + 3 m.
    "repaired common cause": (sr.mttf(MENDED.common_cause(["a", "b"], beta=0.5)), 5 / 3),
    "chain": (sr.mttf(WALK), 6 / 2),
    "state_probability": (sr.state_probability(WALK, 1).subs(t=0.5), expm([[-0.5, 0.5], [1.5, -2.5]])[0, 1]),
    "standby of formulas": (
        sr.reliability(sr.series("a").given(sr.cold_standby("exp(-t)", "exp(-t)"))).subs(t=1),
        2 / math.e,
    ),
}


def simulated(formula, seed=0):
    problem = formula._derivation.problem
    with np.errstate(all="ignore"):
        return quantity_of(problem.quantity).simulated(simulation_of(problem, seed))


@pytest.mark.parametrize("name", KNOWN)
def test_an_estimate_brackets_the_known_answer(name):
    formula, known = KNOWN[name]
    estimate = simulated(formula)
    assert estimate.telling
    assert abs(estimate.value - known) <= estimate.margin < abs(known) / 4


def test_the_margin_is_as_wide_as_the_spread_between_runs_calls_for():
    estimates = [simulated(KNOWN["mttf"][0], seed) for seed in range(12)]
    error = math.sqrt(np.mean([(estimate.value - 1.5) ** 2 for estimate in estimates]))
    assert 4 * error < np.mean([estimate.margin for estimate in estimates]) < 14 * error


def test_an_event_that_is_never_seen_tells_nothing():
    estimate = simulated(sr.unreliability(PAIR).subs(t=1e-6))
    assert not estimate.telling and estimate.value == 0 and estimate.margin > 1e-12


@pytest.mark.parametrize("quantity", [sr.mttf, sr.variance])
def test_a_system_that_may_never_fail_has_infinite_moments(quantity):
    assert simulated(quantity(PAIR.given({"a": 0.5}))).value == math.inf


@pytest.mark.parametrize(
    ("law", "distribution"),
    [
        (E3, stats.expon(scale=1 / 3).cdf),
        (sr.Weibull(scale=5, shape=0.7), stats.weibull_min(0.7, scale=5).cdf),
        (sr.Gamma(shape=2.5, scale=4), stats.gamma(2.5, scale=4).cdf),
        (sr.Lognormal(mu=1, sigma=2), stats.lognorm(2, scale=math.e).cdf),
        (sr.LogLogistic(scale=5, shape=0.7), stats.fisk(0.7, scale=5).cdf),
        (sr.Weibull(scale=5, shape=2, location=3), stats.weibull_min(2, loc=3, scale=5).cdf),
        (sr.Lomax(scale=5, shape=2), stats.lomax(2, scale=5).cdf),
        (sr.Gompertz(rate=0.1, growth=0.25), stats.gompertz(0.4, scale=4).cdf),
        (sr.Uniform(low=1, high=4), stats.uniform(1, 3).cdf),
        (sr.Normal(mean=1, sd=2), stats.truncnorm(-0.5, np.inf, 1, 2).cdf),
        (sr.Normal(mean=-6, sd=2), stats.truncnorm(3, np.inf, -6, 2).cdf),
        (sr.Hazard("2*t/(1 + t^2)"), stats.fisk(2).cdf),
        (sr.cold_standby(E3, E3, E3), stats.gamma(3, scale=1 / 3).cdf),
        (LOT, lambda x: 1 - (np.exp(-x) + np.exp(-9 * x)) / 2),
        (sr.Survival("1/(1 + t)^3"), stats.lomax(3).cdf),
        (sr.FailsWith("1 - exp(-(t/10^9)^200)"), stats.weibull_min(200, scale=1e9).cdf),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
@pytest.mark.long
def test_lives_are_drawn_from_the_law(law, distribution):
    lives = law_of(law.record).draw(np.random.default_rng(0), 50_000, None)
    assert stats.kstest(lives, distribution).pvalue > 1e-3

"""evalf, float, lambdify and verify, held against each other for every law and standby, in both tails.

They are four separate computations: ball arithmetic on the formula, a kernel folded from exact constants, a
kernel run on floats, and the verifier's definition in mpmath. A law that lists its parameters is taken from
the registry, so a new one is tried without a change here.
"""

import math
import random

import pytest

import symrel as sr
from symrel.laws.registry import known_laws

SIMPLE = {name: law for name, law in known_laws().items() if law.tabular and not law.has_states}
DEPTHS = [(3, 12), (30, 250)]  # A tail probability is 10^-d, with d drawn from each of these ranges.


def parameter(name, draw):
    """Shapes and spreads stay where engineers meet them. Scales and rates run over 24 orders of magnitude."""
    if name in ("shape", "sigma"):
        return round(math.exp(draw.uniform(-1, 2.5 if name == "shape" else 1)), 2)
    return round(draw.uniform(-20, 20), 2) if name == "mu" else float(f"{10 ** draw.uniform(-12, 12):.3g}")


def keywords(name, draw):
    """The two ends of a uniform law, and a normal law's mean and spread, must suit one another."""
    values = {key: parameter(key, draw) for key in SIMPLE[name].keyword_sets()[0]}
    if name == "uniform":
        values["low"] = float(f"{values['high'] * draw.choice([0, 0.01, 0.7]):.3g}")
    if name == "normal":
        values["mean"] = float(f"{values['sd'] * draw.uniform(-3, 12):.3g}")
    return values


def simple(name):
    return lambda draw: SIMPLE[name](**keywords(name, draw))


def located(draw):
    values = keywords("weibull", draw)
    return sr.Weibull(**values, location=float(f"{values['scale'] * draw.uniform(0.1, 3):.3g}"))


def bathtub(draw):
    scale = parameter("scale", draw)
    return sr.Hazard(f"(2/(1 + t/{scale}) + 0.1 + (t/{scale})^1.5)/{scale}")


def twice(kind):
    return lambda draw: sr.cold_standby(*[kind(draw)] * 2)


def standby(*kinds):
    return lambda draw: sr.cold_standby(*(kind(draw) for kind in kinds))


def erlang(draw):
    return sr.Gamma(shape=draw.randint(2, 4), scale=parameter("scale", draw))


def mixture(draw):
    return sr.Mixture(
        [simple("weibull")(draw), simple("exponential")(draw)], weights=[draw.randint(1, 9) / 10]
    )


def survival(draw):
    return sr.Survival(f"1/(1 + t/{parameter('scale', draw)})^{draw.randint(2, 9)}")


def fails_with(draw):
    return sr.FailsWith(f"(1 - exp(-{parameter('rate', draw)}*t))^2")


def nearly_equal(draw):
    rate = parameter("rate", draw)
    return sr.cold_standby(sr.Exponential(rate=rate), sr.Exponential(rate=rate * (1 + 1e-9)))


def repaired(draw):
    return known_laws()["glm"](on_demand=0, rate=parameter("rate", draw), repair_rate=parameter("rate", draw))


EXPONENTIAL = simple("exponential")
LAWS = {
    **{name: simple(name) for name in SIMPLE},
    "mixture": mixture,
    "survival": survival,
    "fails_with": fails_with,
    "glm": repaired,
    "hazard": bathtub,
    "weibull with a location": located,
    "standby of weibull with locations": standby(located, located),
    **{f"standby of two equal {name}": twice(simple(name)) for name in SIMPLE},
    **{f"standby of two unequal {name}": standby(simple(name), simple(name)) for name in SIMPLE},
    "standby of three exponential": standby(EXPONENTIAL, EXPONENTIAL, EXPONENTIAL),
    "standby of nearly equal rates": nearly_equal,
    "standby of stages": standby(erlang, EXPONENTIAL),
    "standby of unlike laws": standby(simple("lognormal"), simple("weibull")),
    "standby of a mixture": standby(mixture, EXPONENTIAL),
    "standby of a formula": standby(EXPONENTIAL, survival),
}


def time_in_the_tail(function, rising, depth):
    """About when a probability passes 10^-depth, by halving between 1e-150 and 1e150."""
    low, high = -150.0, 150.0
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if (function(10**middle) < 10.0**-depth) == rising else (low, middle)
    return float(f"{10 ** (high if rising else low):.4g}")


def assert_all_agree(formula, time):
    fixed = formula.subs(t=time)
    exact = float(fixed.evalf(20))
    assert [float(fixed), formula.lambdify()(time)] == pytest.approx([exact] * 2, rel=1e-9, abs=1e-300), time
    verdict = fixed.verify()
    assert verdict and verdict.method != "sampled", (time, verdict)


def check(name, seed, depths, quantities):
    draw = random.Random(f"{name} {seed}")
    system = sr.series("x").given(LAWS[name](draw))
    for tail in (sr.unreliability, sr.reliability):
        function = tail(system).lambdify()
        for depth in depths:
            time = time_in_the_tail(function, tail is sr.unreliability, draw.uniform(*depth))
            for quantity in (tail, *(quantities if name != "glm" else ())):
                assert_all_agree(quantity(system), time)


def test_every_law_is_tried():
    """A law that repair or a test restores has no tail, and has tests of its own."""
    lives = {name for name, law in known_laws().items() if not law.has_states}
    assert lives - {"cold_standby", "periodic_test"} <= set(LAWS)


# The verifier takes seconds over each convolution, so the quick tests have only one of those.
CLOSED = [name for name, law in LAWS.items() if not law(random.Random(0)).integral_depth]
CLOSED_AND_ONE_MORE = [*CLOSED, "standby of two unequal weibull"]


@pytest.mark.parametrize("name", CLOSED_AND_ONE_MORE)
def test_all_ways_to_a_probability_agree_far_into_both_tails(name):
    check(name, 0, DEPTHS[1:], ())


@pytest.mark.long
@pytest.mark.parametrize("name", LAWS)
def test_they_agree_for_every_law_at_two_depths(name):
    check(name, 1, DEPTHS, ())


@pytest.mark.long
@pytest.mark.parametrize("name", CLOSED_AND_ONE_MORE)
def test_they_agree_for_the_hazard(name):
    check(name, 2, DEPTHS[1:], (sr.hazard,))

"""Tested components and the PFD, against known answers and a quadrature of the definition."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy
from export.cases import Case
from export.runners import judged

import symrel as sr

CHANNEL = sr.Tested(rate="lambda", interval="T")
PARTIAL = sr.Tested(rate="lambda", interval="T", coverage="c", overhaul="n*T")
RATE, T, BETA, C, N, S = sympy.symbols("lambda T beta c n s")


def vote(k, n, law=CHANNEL):
    return sr.k_of_n(k, *"abcd"[:n]).given(law)


def staggered(offset):
    return vote(1, 2).given({"b": sr.Tested(rate="lambda", interval="T", offset=offset)})


def with_beta(system):
    return system.common_cause(system.components, beta="beta")


@pytest.mark.parametrize(
    ("k", "n", "leading", "exact"),
    [
        (1, 1, "T*lambda/2", 4.37872132e-4),
        (1, 2, "T^2*lambda^2/3", 2.556240133e-7),
        (2, 3, "T^2*lambda^2", 7.665362824e-7),
        (1, 3, "T^3*lambda^3/4", 1.678787916e-10),
    ],
)
def test_the_standard_votes(k, n, leading, exact):
    formula = sr.pfd(vote(k, n))
    assert str(formula.leading("lambda")) == leading
    assert float(formula.subs({"lambda": 1e-7, "T": 8760})) == pytest.approx(exact, rel=1e-9, abs=0)
    assert formula.verify().holds


# Each is the mean of the product of rate times age over the cycle, worked out by hand.
@pytest.mark.parametrize(
    ("system", "leading"),
    [
        (staggered("T/2"), 5 * (RATE * T) ** 2 / 24),
        (staggered("s"), RATE**2 * (T**2 / 3 - S * (T - S) / 2)),
        (with_beta(vote(2, 3)), BETA * RATE * T / 2),
        (with_beta(staggered("T/2")), BETA * RATE * T / 4),
        (vote(1, 1, PARTIAL), C * RATE * T / 2 + (1 - C) * RATE * N * T / 2),
        (with_beta(vote(1, 2, PARTIAL)), BETA * RATE * T * (C + (1 - C) * N) / 2),
        (vote(1, 2).given({"b": sr.Tested(rate="lambda", interval="2*T")}), 7 * (RATE * T) ** 2 / 12),
        (sr.identical("n", 1).given(CHANNEL), (RATE * T) ** N / (N + 1)),
    ],
)
def test_the_simplified_equations(system, leading):
    formula = sr.pfd(system).leading("lambda")
    assert sympy.expand(formula.expr - leading) == 0
    assert len(str(formula)) <= 40
    assert formula.verify().holds


def random_channel(draw):
    interval = Fraction(draw.choice([1, 2, 3, 6]), draw.choice([1, 2]))
    channel = {"rate": Fraction(draw.randint(1, 40), 100), "interval": interval}
    channel["offset"] = Fraction(draw.choice([0, 0, 1, 2, 15]), 2)
    if draw.random() < 0.4:
        channel |= {
            "coverage": Fraction(draw.randint(0, 9), 10),
            "overhaul": Fraction(draw.choice([4, 6, 12])),
        }
    return channel


def hazard(time, rate, channels):
    """Of an event that the tests of all these channels find."""

    def age(*periods):
        schedules = [(x["offset"], x[key]) for x in channels for key in periods if key in x]
        return np.min([np.where(time > a, (time - float(a)) % float(b), time) for a, b in schedules], axis=0)

    coverage = float(channels[0].get("coverage", 1))
    hidden = (1 - coverage) * age("overhaul") if coverage < 1 else 0
    return float(rate) * (coverage * age("interval", "overhaul") + hidden)


def down(time, k, channels, beta):
    """The first two channels share a cause."""
    shares = [1 - beta, 1 - beta, 1, 1]
    works = [
        np.exp(-hazard(time, x["rate"] * share, [x])) for x, share in zip(channels, shares, strict=False)
    ]
    common = np.exp(-hazard(time, channels[0]["rate"] * beta, channels[:2]))
    total = 0
    for spared, *states in itertools.product([0, 1], repeat=len(channels) + 1):
        if spared * sum(states[:2]) + sum(states[2:]) < k:
            total += math.prod(
                p if x else 1 - p for p, x in zip([common, *works], [spared, *states], strict=True)
            )
    return total


@pytest.mark.parametrize("seed", range(12))
def test_random_systems(seed):
    draw = random.Random(seed)
    channels = [random_channel(draw) for _ in range(draw.randint(2, 4))]
    channels[1] = channels[0] | {key: channels[1][key] for key in ("interval", "offset")}
    k, beta = draw.randint(1, len(channels)), Fraction(draw.choice([0, 1, 3]), 10)
    laws = {name: sr.Tested(**x) for name, x in zip("abcd", channels, strict=False)}
    system = vote(k, len(channels)).given(laws).common_cause(["a", "b"], beta=beta)
    # Every test falls on a multiple of 1/2, and all repeat after 12.
    nodes, weights = np.polynomial.legendre.leggauss(12)
    times = 24 + (np.arange(24)[:, None] + (nodes + 1) / 2) / 2
    wanted = (down(times, k, channels, beta) @ weights).mean() / 2
    formula = sr.pfd(system)
    assert [float(formula), float(formula.evalf())] == pytest.approx([wanted] * 2, rel=1e-11)
    times = np.array([0.2, 0.7, 3.1, 7.6, 100.3])
    assert sr.unavailability(system)(times) == pytest.approx(down(times, k, channels, beta), rel=1e-11)
    if seed < 3:
        assert formula.verify().holds and sr.unavailability(system).verify().holds


def test_symbolic_counts_and_offsets_agree_with_numbers():
    other = sr.Tested(rate="lambda", interval="T", coverage="c", overhaul="n*T", offset="s")
    formula = sr.pfd(with_beta(vote(1, 2, PARTIAL).given({"b": other})))
    assert formula.verify().holds
    for n, s in ((1, 0.5), (3, 0), (3, 2), (4, 0.5)):
        point = {"lambda": 0.1, "T": 2, "c": 0.7, "beta": 0.1, "n": n, "s": s}
        assert formula(**point) == pytest.approx(float(formula.subs(point).evalf()), rel=1e-12)
    with pytest.raises(sr.ModelError, match="T - s"):
        formula(**point | {"s": 3})


def test_other_parts_take_their_long_run_values():
    repaired = sr.Repairable(sr.Exponential(rate=1), repair=sr.Exponential(rate=9))
    system = vote(1, 3).given({"a": sr.Tested(rate=1, interval=1), "b": repaired, "c": sr.FailsWith(0.5)})
    assert float(sr.pfd(system)) == pytest.approx(math.exp(-1) * 0.1 * 0.5)
    assert float(sr.pfd(vote(1, 2, repaired))) == pytest.approx(0.01)


def test_a_long_formula_is_an_integral():
    names = sr.units("x", 9)
    system = sr.k_of_n(5, *names).given({x: sr.Tested(rate=f"r_{x}", interval="T") for x in names})
    formula = sr.pfd(system)
    assert "Integral" in str(formula)
    alike = formula.subs({f"r_{x}": 0.25 for x in names}, T=2)
    assert formula.lambdify("T")(2, *[0.25] * 9) == pytest.approx(float(alike.evalf()), rel=1e-12)
    any_size = sr.pfd(sr.identical("n", "k").given(sr.Tested(rate=0.25, interval=2)))
    assert any_size(n=9, k=5) == pytest.approx(float(alike.evalf()), rel=1e-12)


def test_a_test_counts_from_just_after_its_instant():
    formula = sr.unavailability(vote(1, 1, sr.Tested(rate=1, interval="T")))
    worst = -math.expm1(-0.1)
    assert formula(t=[0, 0.1, 0.3, 0.1 * 3, 0.7], T=0.1) == pytest.approx([0, *[worst] * 4], rel=1e-12)
    assert float(formula.subs(t=0.3, T=0.1).evalf()) == pytest.approx(worst)
    assert formula(t=0.30001, T=0.1) == pytest.approx(1e-5, rel=1e-4)
    assert formula.diff("t").verify().holds


def mean_down(x, k, n):
    """By inclusion and exclusion over the channels that work."""
    with mp.workdps(80):
        ways = ((-1) ** (j - k) * math.comb(n, j) * math.comb(j - 1, k - 1) for j in range(k, n + 1))
        return float(1 + sum(c * mp.expm1(-j * mp.mpf(x)) / (j * mp.mpf(x)) for j, c in enumerate(ways, k)))


def by_quadrature(down, pieces):
    with mp.workdps(30):
        scale = down(pieces - 1, 1)
        return float(
            scale * mp.quad(lambda u: sum(down(j, u) for j in range(pieces)) / scale, [0, 0.2, 1]) / pieces
        )


@pytest.fixture(scope="module")
def cases():
    sizes = [1e-9, 1e-4, 0.02, 0.1, 0.4, 1.5, 30]
    found = [
        Case(
            f"{k}oo{n}", sr.pfd(vote(k, n)), [(8, x / 8) for x in sizes], [mean_down(x, k, n) for x in sizes]
        )
        for k, n in ((1, 1), (1, 2), (2, 3), (1, 3))
    ]
    few = [1e-9, 0.01, 30]
    values = [by_quadrature(lambda j, u, x=x: mp.expm1(-x * (u + j / 4)) ** 2, 3) for x in few]
    partial = sr.pfd(vote(1, 2, PARTIAL)).subs(T=1)
    found.append(Case("any count", partial, [(0.75, x, 3) for x in few], values))
    found.append(Case("coverage", partial.subs(n=3), [(0.75, x) for x in few], values))
    teeth = [(0, 0), (0.3, 0.1), (0.7, 0.1), (3, 0.1), (0.35, 0.05), (1e-7, 1e-7)]
    saw = sr.unavailability(vote(1, 1, sr.Tested(rate=1e-8, interval=0.1)))
    return [*found, Case("saw", saw, [(x,) for x, _ in teeth], [-math.expm1(-1e-8 * x) for _, x in teeth])]


@pytest.mark.parametrize("target", ["float", "lambdify", "numpy", "c", "octave", "excel"])
def test_numbers_keep_their_digits(target, cases, tmp_path):
    assert set(judged(target, cases, tmp_path)) == ({"any count"} if target == "excel" else set())


def test_reading_checking_and_pickling(tmp_path):
    law = sr.Tested(rate=1e-6, interval=8760, offset=100)
    assert vote(1, 1, "tested(rate=1e-6, interval=8760, offset=100)") == vote(1, 1, law)
    (tmp_path / "parts.csv").write_text("name,law,rate,test interval,offset\na,tested,1e-6,8760,100\n")
    assert sr.read_table(tmp_path / "parts.csv")["a"] == law
    formula = sr.pfd(with_beta(staggered("T/2")))
    assert str(pickle.loads(pickle.dumps(formula))) == str(formula)
    assert "The tests repeat" in str(formula.steps) and formula.steps.latex()
    assert sr.check("1 + (exp(-lambda*T) - 1)/(lambda*T)", sr.pfd(vote(1, 1))).holds
    assert not sr.check("lambda*T/2", sr.pfd(vote(1, 1))).holds
    saw = sr.unavailability(vote(1, 1))
    assert sr.check(saw.latex(), saw).holds and not sr.check("1 - exp(-lambda*t)", saw).holds


def beside(**values):
    return vote(1, 2).given({"b": sr.Tested(rate="lambda", **values)})


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: sr.Tested(rate=1), "interval="),
        (lambda: sr.Tested(rate=1, interval=0), "must be positive"),
        (lambda: sr.Tested(rate=1, interval=1, offset=-1), "offset"),
        (lambda: sr.Tested(rate=1, interval=1, coverage=0.9), "overhaul"),
        (lambda: sr.Tested(rate="t", interval=1), "depend on t"),
        (lambda: sr.pfd(beside(interval="U")), "no single cycle"),
        (lambda: sr.pfd(beside(interval="n*T/2")), "whole multiple"),
        (lambda: sr.pfd(beside(interval="2*T", offset="s")), "order of the tests"),
        (lambda: sr.pfd(beside(interval="1.0000001*T")), "round the intervals"),
        (lambda: sr.pfd(vote(1, 2).given({"b": sr.Exponential(rate=1)})), "'b' .* never tested or repaired"),
        (lambda: sr.pfd(with_beta(beside(interval="T", coverage=0.5, overhaul="2*T"))), "one coverage"),
        (lambda: sr.pfd(sr.indexed("n").given(sr.Tested(rate=1, interval="T_i"))), "no single cycle"),
        (lambda: sr.unavailability(vote(1, 1), steady=True), "pfd"),
        (lambda: sr.mttf(vote(1, 1, sr.Survival("0.5^ceiling(t)"))), "ceiling"),
        (lambda: sr.Hazard("ceiling(t)"), "ceiling"),
    ],
)
def test_bad_input(attempt, words):
    with pytest.raises(sr.SymrelError, match=words):
        attempt()

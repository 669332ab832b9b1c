"""The user's own chains, against SciPy's dense algebra and sums that are known in closed form."""

import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy

import symrel as sr


def random_chain(seed):
    """A chain, with its matrix of rates and its down states. Few rates, so that roots often coincide."""
    draw = random.Random(seed)
    size = draw.randint(2, 7)
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    rates = {(i - 1, i): 1 for i in range(1, size)} if seed % 3 else {(0, size - 1): 1}
    rates |= {pair: draw.choice([1, 1, 2, 0.5]) for pair in draw.sample(pairs, draw.randint(1, size))}
    states = sorted({state for pair in rates for state in pair})
    down = draw.sample(states, draw.randint(1, max(1, len(states) // 2)))
    matrix = np.zeros((size, size))
    for pair, rate in rates.items():
        matrix[pair] = rate
    return sr.markov(rates, start=0, down=down), matrix - np.diag(matrix.sum(axis=1)), down


def both_ways(formula, **at):
    """The numeric function and the written formula, which are worked out apart."""
    fixed = formula.subs({name: x for name, x in at.items() if name in formula.parameters})
    return pytest.approx([float(fixed)] * 2, rel=1e-9, abs=1e-12), float(fixed.evalf())


@pytest.mark.parametrize("seed", range(40))
def test_random_chains(seed):
    system, generator, down = random_chain(seed)
    stopped = generator.copy()
    stopped[down] = 0
    now, late = (scipy.linalg.expm(generator * time)[0] for time in (1.5, 5000))
    flow = sum(late[i] * generator[i, down].sum() for i in range(len(late)) if i not in down)
    wanted = {
        sr.unavailability(system): now[down].sum(),
        sr.unavailability(system, steady=True): late[down].sum(),
        sr.unreliability(system): scipy.linalg.expm(stopped * 1.5)[0, down].sum(),
        sr.state_probability(system, 0): now[0],
        sr.state_probability(system, 0, steady=True): late[0],
    }
    if generator[np.ix_(down, [i for i in range(len(late)) if i not in down])].any():
        wanted[sr.failure_frequency(system)] = flow
    for formula, value in wanted.items():
        numeric, written = both_ways(formula, t=1.5)
        assert [value, written] == numeric
    up = np.ones(len(late))
    up[down] = 0
    # The corner of this exponential is the integral of the reliability up to a late time.
    area = scipy.linalg.expm(np.block([[stopped, up[:, None]], [np.zeros(len(up) + 1)]]) * 5000)[0, -1]
    mean = math.inf if scipy.linalg.expm(stopped * 5000)[0] @ up > 1e-9 else area
    numeric, written = both_ways(sr.mttf(system))
    assert [mean, written] == numeric


def test_a_chain_is_a_component():
    pump = sr.markov({("up", "down"): "a", ("down", "up"): "b"}, start="up", down=["down"], name="pump")
    other = sr.series("other").given(sr.Repairable(sr.Exponential(rate="a"), repair=sr.Exponential(rate="b")))
    assert sr.check("(3*a + b)/(2*a^2)", sr.mttf(sr.parallel(pump, other)))
    assert sr.check("a^2/(a + b)^2", sr.unavailability(sr.parallel(pump, other), steady=True))


def test_a_failure_that_may_never_come_names_the_states():
    chain = sr.markov({("ok", "safe"): "a", ("ok", "failed"): "b"}, start="ok", down=["failed"])
    mean = sr.mttf(chain)
    assert mean.expr == sympy.oo
    assert any("'safe'" in str(condition) for condition in mean.conditions)
    assert float(mean.subs(a=0, b=4)) == 0.25
    assert sr.check("a/(a + b)", sr.availability(chain, steady=True))


def test_unreachable_states_are_named_and_change_nothing():
    rates = {("ok", "failed"): "a", ("spare", "ok"): "b", ("spare", "lost"): "b"}
    chain = sr.markov(rates, start="ok", down=["failed"])
    assert sr.check("1/a", sr.mttf(chain))
    assert "The chain never comes from 'ok' to 'spare', 'lost'." in sr.mttf(chain).conditions
    assert sr.state_probability(chain, "lost").expr == 0


def test_several_closed_classes():
    rates = {("new", "good"): 3, ("new", "poor"): 1}
    rates |= {("good", "x"): 1, ("x", "good"): 9, ("poor", "y"): 1, ("y", "poor"): 1}
    chain = sr.markov(rates, start="new", down=["x", "y"])
    assert sr.availability(chain, steady=True).expr == Fraction(3, 4) * Fraction(9, 10) + Fraction(1, 8)
    with pytest.raises(sr.ModelError, match=r"\{good, x\}, \{poor, y\}"):
        sr.mean_up_time(chain)


def test_a_rate_of_zero_that_keeps_the_chain_from_settling():
    chain = sr.markov(
        {("new", "up"): "a", ("up", "down"): "b", ("down", "up"): 1}, start="new", down=["down"]
    )
    share = sr.availability(chain, steady=True)
    assert (sympy.Symbol("a") > 0) in share.conditions
    assert list(share(a=[0, 1], b=3)) == [1, 0.25]


def test_complex_and_real_roots_of_one_formula():
    ring = sr.availability(sr.markov({(0, 1): "a", (1, 2): "a", (2, 0): "b"}, start=0, down=[2]))
    for b in (1, 4, 9):  # The two roots meet at b = 4a.
        wanted = 1 - scipy.linalg.expm(np.array([[-1, 1, 0], [0, -1, 1], [b, 0, -b]]) * 0.7)[0, 2]
        assert ring(0.7, 1, b) == pytest.approx(wanted, rel=1e-12)
        assert float(ring.subs(t=0.7, a=1, b=b).evalf()) == pytest.approx(wanted, rel=1e-12)
        if b != 4:
            assert float(ring.expr.subs({"t": 0.7, "a": 1, "b": b})) == pytest.approx(wanted, rel=1e-10)


def unlike_in_parallel(count):
    names = sr.units("x", count)
    laws = (
        sr.Repairable(sr.Exponential(rate=f"a_{i}"), repair=sr.Exponential(rate=f"b_{i}"))
        for i in range(count)
    )
    return sr.parallel(*names).given(dict(zip(names, laws, strict=True)))


@pytest.mark.parametrize("count", [2, 3, 4, 8, 9])
def test_every_size_of_formula_agrees_with_the_counted_chain(count):
    """One fraction, definitions, and a chain that is not written out, by whole and by sparse matrices."""
    unit = sr.Repairable(sr.Exponential(rate=0.001), repair=sr.Exponential(rate=1))
    unlike, like = unlike_in_parallel(count), sr.identical(count, 1).given(unit)
    point = [0.001] * count + [1] * count
    for quantity in (sr.mttf, sr.variance):
        assert quantity(unlike)(*point) == pytest.approx(float(quantity(like).evalf()), rel=1e-11)
    wanted = float(sr.unreliability(like).subs(t=30).evalf())
    assert sr.unreliability(unlike)(30, *point) == pytest.approx(wanted, rel=1e-11)


@pytest.mark.parametrize("quantity", [sr.mttf, sr.unreliability, sr.density])
def test_many_symbols_stay_ordered_definitions(quantity):
    formula = quantity(unlike_in_parallel(3))
    assert "where" in str(formula) and len(str(formula)) < 10_000 and formula.latex()
    assert formula.verify().holds


@pytest.mark.long
def test_a_chain_of_ten_thousand_states():
    size, ratio = 10_000, Fraction(1000, 1001)
    rates = {(i, i + 1): "a" for i in range(size - 1)} | {(i + 1, i): "b" for i in range(size - 1)}
    chain = sr.markov(rates, start=0, down=[size - 1])
    last = ratio ** (size - 1) * (1 - ratio) / (1 - ratio**size)
    assert sr.unavailability(chain, steady=True)(1000, 1001) == pytest.approx(float(last), rel=1e-10)
    assert sr.mttf(chain)(1, 1) == pytest.approx(size * (size - 1) / 2, rel=1e-10)


def test_a_long_chain_over_time_is_erlang():
    chain = sr.markov({(i, i + 1): "a" for i in range(400)}, start=0, down=[400])
    for time in (100, 400):
        assert sr.unreliability(chain)(time, 1) == pytest.approx(scipy.special.gammainc(400, time), rel=1e-10)
    written = sr.unreliability(chain).subs(t=100, a=1).evalf(25)
    with mpmath.workdps(40):
        assert abs(mpmath.mpf(written) / mpmath.gammainc(400, 0, 100, regularized=True) - 1) < 1e-23


@pytest.mark.parametrize(
    ("rates", "start", "down", "reason"),
    [
        ({}, "a", [], "needs a mapping"),
        ({"a": 1}, "a", [], "must be a pair of states"),
        ({("a", "a"): 1}, "a", [], "leads nowhere"),
        ({("a", "b"): -1}, "a", ["b"], "the rate from 'a' to 'b' must not be negative"),
        ({("a", "b"): "t"}, "a", ["b"], "cannot depend on t"),
        ({("up", "b"): 1}, "Up", ["b"], "did you mean 'up'"),
        ({("a", "b"): 1}, "a", ["c"], "unknown state 'c'"),
        ({("a", "b"): 1}, "a", "b", "must be a list"),
        ({(1, 2): 1, ("1", "2"): 1}, 1, [2], "given twice"),
    ],
)
def test_bad_chains(rates, start, down, reason):
    with pytest.raises(sr.ModelError, match=reason):
        sr.markov(rates, start=start, down=down)


def test_a_mean_that_is_infinite_names_the_rate_that_makes_it_so():
    mean = sr.mttf(sr.markov({(0, 1): "x", (0, 2): "y"}, start=0, down=[1]))
    assert mean.expr == sympy.oo
    assert "y > 0" in map(str, mean.conditions)
    assert mean.subs(y=0).expr == 1 / sympy.Symbol("x")


def test_the_pfd_of_a_chain_is_its_long_run_unavailability_and_verifies():
    pfd = sr.pfd(sr.markov({(0, 1): 1, (1, 0): 3}, start=0, down=[1]))
    assert pfd.expr == sympy.Rational(1, 4)
    assert pfd.verify()


def test_a_derivative_where_two_roots_meet_points_to_the_limit():
    slope = sr.reliability(sr.markov({(0, 1): "a", (1, 2): "a + d"}, start=0, down=[2])).diff("d")
    with pytest.raises(sr.ModelError, match="gap at d = 0; limit"):
        slope.subs(d=0)
    assert slope.limit("d", 0)(t=2, a=1) == pytest.approx(-2 * math.exp(-2))


def test_two_chains_without_names_are_not_taken_for_one():
    first, second = (sr.markov({(0, 1): "a"}, start=0, down=[1]) for _ in range(2))
    with pytest.raises(sr.ModelError, match="own name="):
        sr.parallel(first, second)
    assert sr.parallel(first, first).components == ("chain",)


def test_a_long_run_value_comes_in_lowest_terms():
    """Both parts come back at the rate 4, so an outage of the two lasts 1/8."""
    rates = dict.fromkeys([(0, 2), (1, 0), (1, 2), (2, 0), (3, 0)], "y")
    rates |= dict.fromkeys([(1, 3), (2, 4), (4, 2), (3, 4)], 4) | {(1, 4): "x", (0, 1): "x"}
    other = sr.series("other").given(sr.Repairable(sr.Exponential(rate="x"), repair=sr.Exponential(rate=4)))
    assert sr.mean_down_time(sr.parallel(sr.markov(rates, start=0, down=[4]), other)).expr * 8 == 1


def test_a_repaired_part_with_the_rate_0_never_fails():
    unit = sr.Repairable(sr.Exponential(rate="a"), repair=sr.Exponential(rate="b"))
    assert sr.failure_frequency(sr.parallel("x", "y").given(unit)).subs(a=0).expr == 0

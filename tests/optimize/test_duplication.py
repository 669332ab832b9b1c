"""The best duplication of parts with lifetimes, with unusual costs, and what it refuses."""

import math
from itertools import combinations

import pytest

import symrel as sr

PAIR = sr.series("a", "b")
AGEING = PAIR.given({"a": sr.Exponential(rate=0.1), "b": sr.Weibull(scale=10, shape=3)})


@pytest.mark.parametrize(("t", "weaker"), [(5, "a"), (15, "b")])
def test_the_weaker_part_at_that_time_is_duplicated(t, weaker):
    p = {"a": math.exp(-t / 10), "b": math.exp(-((t / 10) ** 3))}
    best = sr.best_duplication(AGEING, 1, t=t)
    assert best.components == (weaker,)
    assert best.gain == pytest.approx(p["a"] * p["b"] * (1 - p[weaker]))


@pytest.mark.parametrize("unit", [1, 10**30])
def test_costs_of_any_size_against_every_choice(unit):
    q, costs = [0.3, 0.25, 0.2, 0.1, 0.05, 0.4], [3, 2, 2, 1, 0, 5]
    names = sr.units("x", len(q))
    system = sr.series(*names).given({name: sr.FailsWith(x) for name, x in zip(names, q, strict=True)})
    choices = [choice for size in range(len(q) + 1) for choice in combinations(range(len(q)), size)]
    affordable = [choice for choice in choices if sum(costs[i] for i in choice) <= 5]
    expected = max(affordable, key=lambda choice: math.prod(1 + q[i] for i in choice))
    best = sr.best_duplication(system, 5 * unit, {x: c * unit for x, c in zip(names, costs, strict=True)})
    assert best.components == tuple(names[i] for i in expected)


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        (PAIR.given("p"), {}, "needs a number for p"),
        (AGEING, {}, "give the time t"),
        (PAIR.given(0.9), {"t": 1}, "t has no meaning"),
        (PAIR.given(0.9), {"time_limit": -1}, "time_limit must be"),
        (PAIR.given(0.9), {"costs": [1, 2]}, "costs must map"),
        (PAIR.given(0.9), {"costs": {"a": -1}}, "the cost of 'a' must be a number, 0 or more"),
    ],
)
def test_refusals(system, options, words):
    with pytest.raises(sr.ModelError, match=words):
        sr.best_duplication(system, 1, **options)

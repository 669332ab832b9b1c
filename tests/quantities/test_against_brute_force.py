"""Random structures with repeated components, against the list of all their states."""

import itertools
import math
from fractions import Fraction

import brute
import pytest
from brute import CHANCES, SHAPES, build, exact, own
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr


def agree(formula, values, expected):
    """Both the written formula and the numeric function."""
    assert exact(formula, values) == expected
    number = formula.lambdify()(**{name: float(values[name]) for name in formula.parameters})
    assert number == pytest.approx(float(expected), rel=1e-11, abs=1e-300)


@given(SHAPES, CHANCES)
def test_reliability(shape, chances):
    system = build(shape)
    expected = brute.reliability(shape, own(system, chances))
    agree(sr.reliability(system), own(system, chances, "p_"), expected)
    agree(sr.unreliability(system), own(system, chances, "p_"), 1 - expected)
    alike = brute.reliability(shape, dict.fromkeys(system.components, chances["a"]))
    agree(sr.reliability(system.given("p")), {"p": chances["a"]}, alike)


@given(SHAPES, CHANCES)
def test_derivatives(shape, chances):
    system = build(shape)
    table, p = sr.derivatives(system, max_order=3), own(system, chances)
    for names in (s for k in (1, 2, 3) for s in itertools.combinations(system.components, k)):
        found = exact(table[names], own(system, chances, "p_")) if names in table else 0
        assert found == brute.derivative(shape, p, names)
    assert all(formula.expr != 0 for formula in table.values())


@given(SHAPES, CHANCES, CHANCES, st.integers(1, 3))
def test_both_gains(shape, before, after, order):
    system = build(shape)
    p, start = own(system, before), brute.reliability(shape, own(system, before))
    doubled = {name: 1 - (1 - x) ** 2 for name, x in p.items()}
    values = own(system, before, "p_") | {f"dp_{name}": after[name] - x for name, x in p.items()}
    for gain, new in ((sr.quality_gain, own(system, after)), (sr.redundancy_gain, doubled)):
        assert exact(gain(system), values) == brute.reliability(shape, new) - start
        terms = (
            brute.derivative(shape, p, names) * math.prod(new[name] - p[name] for name in names)
            for names in itertools.combinations(p, order)
        )
        assert exact(gain(system, order=order), values) == sum(terms)


@given(SHAPES, CHANCES)
def test_mttf(shape, rates):
    system = build(shape)
    expected = brute.exponential_mttf(shape, own(system, rates))
    timed = system.given({name: sr.Exponential(rate=f"r_{name}") for name in system.components})
    agree(sr.mttf(timed), own(system, rates, "r_"), expected)


@settings(max_examples=12)
@given(SHAPES, st.integers(0, 6))
def test_selective_assembly_of_some_components(shape, count):
    system = build(shape)
    sorted_out = system.components[: count + 1]
    lot = sr.Mixture([sr.Exponential(rate="u"), sr.Exponential(rate="v")], weights=["w"])
    mixed = system.given(sr.Exponential(rate=1)).given(dict.fromkeys(sorted_out, lot))
    shares = {Fraction(1, 2): Fraction(1, 5), Fraction(3): Fraction(4, 5)}

    def mean(rates):
        return brute.exponential_mttf(
            shape, dict.fromkeys(system.components, Fraction(1)) | dict(zip(sorted_out, rates, strict=True))
        )

    selective = sum(share * mean([rate] * len(sorted_out)) for rate, share in shares.items())
    draws = itertools.product(shares, repeat=len(sorted_out))
    at_random = sum(math.prod(map(shares.get, rates)) * mean(rates) for rates in draws)
    agree(sr.selection_gain(mixed), {"u": Fraction(1, 2), "v": 3, "w": Fraction(1, 5)}, selective / at_random)


@given(SHAPES)
def test_minimal_sets(shape):
    system = build(shape)
    for found, expected in (
        (sr.min_paths(system), brute.min_paths(shape, system.components)),
        (sr.min_cuts(system), brute.min_cuts(shape, system.components)),
    ):
        assert set(found) == expected
        assert found.count() == len(expected)
        assert list(map(len, found)) == sorted(map(len, expected))


@given(SHAPES)
def test_signature(shape):
    system = build(shape)
    size, counts = len(system.components), [0] * len(system.components)
    for order in itertools.permutations(system.components):
        counts[next(i for i in range(size) if not brute.works(shape, set(order[i + 1 :])))] += 1
    assert sr.signature(system) == tuple(Fraction(count, math.factorial(size)) for count in counts)


@settings(max_examples=15)
@given(SHAPES, CHANCES)
def test_importance_measures(shape, chances):
    system = build(shape)
    p, name = own(system, chances), system.components[0]
    risk, if_up, if_down = (1 - brute.reliability(shape, x) for x in (p, p | {name: 1}, p | {name: 0}))
    cuts = [cut for cut in brute.min_cuts(shape, system.components) if name in cut]
    expected = {
        "birnbaum": if_down - if_up,
        "structural": brute.derivative(shape, dict.fromkeys(p, Fraction(1, 2)), [name]),
        "improvement": risk - if_up,
        "criticality": (if_down - if_up) * (1 - p[name]) / risk,
        "diagnosis": brute.chance(lambda up: name not in up and not brute.works(shape, up), p) / risk,
        "fussell_vesely": brute.chance(lambda up: any(not cut & up for cut in cuts), p) / risk,
        "raw": if_down / risk,
    } | ({"rrw": risk / if_up} if if_up else {})
    for measure, value in expected.items():
        agree(sr.importance(system, measure)[name], own(system, chances, "p_"), value)


@given(SHAPES, CHANCES, st.fixed_dictionaries({x: st.integers(1, 4) for x in "abcdef"}), st.integers(0, 7))
def test_best_duplication(shape, chances, prices, budget):
    system = build(shape)
    p, costs = own(system, chances), own(system, prices)

    def gain(names):
        return brute.reliability(shape, p | {x: 1 - (1 - p[x]) ** 2 for x in names}) - brute.reliability(
            shape, p
        )

    best = sr.best_duplication(system.given(p), budget, costs)
    assert best.optimal
    assert sum(map(costs.get, best.components)) <= budget
    most = max(gain(names) for names in brute.subsets(p) if sum(map(costs.get, names)) <= budget)
    assert [best.gain, float(gain(best.components))] == pytest.approx([float(most)] * 2, rel=1e-11)


def test_best_duplication_where_the_greedy_choice_is_wrong():
    shape = (1, (2, "a", "b"), "c")
    p = {"a": Fraction(1, 2), "b": Fraction(1, 2), "c": Fraction(1, 6)}

    def after(names):
        return brute.reliability(shape, p | {x: 1 - (1 - p[x]) ** 2 for x in names})

    assert after("c") >= after("a") == after("b")
    assert after("ab") > after("ac")
    assert sr.best_duplication(build(shape).given(p), 2).components == ("a", "b")


def test_a_search_that_was_cut_short_says_so():
    names = sr.units("x", 40)
    system = sr.k_of_n(30, *names).given({name: 0.7 + i / 200 for i, name in enumerate(names)})
    best = sr.best_duplication(system, 12, time_limit=0)
    assert not best.optimal
    assert "time limit" in repr(best)

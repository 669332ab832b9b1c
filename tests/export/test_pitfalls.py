"""Faults that have been reported against other tools' floating point, each with its right answer."""

import pytest
from export.assorted import one
from export.cases import Case
from export.runners import RUNNERS, judged, numpy_function

import symrel as sr

E1 = sr.Exponential(rate=1)


def rows():
    def row(title, formula, values, **columns):
        count = len(values)
        points = [
            [columns[name][i % len(columns[name])] for name in formula.parameters] for i in range(count)
        ]
        return Case(title, formula, points, values)

    hundred = sr.parallel(*sr.units("u", 100)).given(sr.Weibull(scale=1, shape="b"))
    yield row("100 in parallel", sr.mttf(hundred), [1.91882549017], b=[2.5])
    voter = sr.k_of_n(21, *sr.units("u", 41)).given(sr.Exponential(rate="r"))
    yield row("21 of 41", sr.mttf(voter), [0.705193625695], r=[1])
    yield row(
        "3 in parallel", sr.unreliability(sr.parallel("a", "b", "c").given(E1)), [9.999999985e-28], t=[1e-9]
    )
    voter = sr.k_of_n(35, *sr.units("u", 69)).given("p")
    yield row("35 of 69", sr.unreliability(voter), [1.74171288394e-17], p=[0.9])
    mixture = sr.Mixture([E1, sr.Exponential(rate=2)], weights=[0.5])
    yield row("late hazard", sr.hazard(one(mixture)), [1], t=[1000])
    yield row("gamma hazard", sr.hazard(one(sr.Gamma(shape="1/3", scale=1))), [1.43475929867], t=[1])
    yield row("first density", sr.density(one(sr.Weibull(scale=1, shape="b"))), [0], t=[0], b=[2])
    weibull = sr.reliability(one(sr.Weibull(scale="a", shape="b")))
    yield row("integers", weibull, [0.367879441171], t=[100000], a=[100000], b=[4])
    yield row("two shapes", sr.mttf(one(sr.Weibull(scale=1000, shape="b"))), [1000, 886.226925453], b=[1, 2])
    yield row("constant hazard", sr.hazard(one(sr.Exponential(rate=2))), [2, 2, 2], t=[0, 1, 5])
    pairs = sr.reliability(sr.series(*(sr.parallel(f"a{i}", f"b{i}") for i in range(30))))
    assert len(pairs.parameters) == 60
    yield row("30 pairs", pairs, [0.739700373388], **{name: [0.9] for name in pairs.parameters})


@pytest.fixture(scope="module")
def table():
    return list(rows())


@pytest.mark.parametrize("target", RUNNERS)
def test_floating_point(target, table, tmp_path):
    beyond_a_cell = {"100 in parallel", "21 of 41", "35 of 69", "gamma hazard", "30 pairs"}
    refused = judged(target, table, tmp_path, tolerance=1e-11)
    assert set(refused) <= (beyond_a_cell if target == "excel" else set())


@pytest.mark.parametrize("callable_of", [sr.Formula.lambdify, numpy_function])
def test_arrays(callable_of):
    weibull = callable_of(sr.reliability(one(sr.Weibull(scale="a", shape="b"))))
    assert weibull([100000], [100000], [4]).tolist() == pytest.approx([0.367879441171], rel=1e-11)
    mean = callable_of(sr.mttf(one(sr.Weibull(scale=1000, shape="b"))))
    assert mean([1, 2]).tolist() == pytest.approx([1000, 886.226925], rel=1e-9)
    assert callable_of(sr.hazard(one(sr.Exponential(rate=2))))([1, 2, 3]).tolist() == [2, 2, 2]

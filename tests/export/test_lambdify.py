"""What the function from `lambdify` promises, on both backends."""

import inspect
import math
import pickle
import sys

import mpmath as mp
import numpy as np
import pandas as pd
import pytest
from export.assorted import VOTER, WEIBULL, grid, one
from export.runners import numpy_function
from programs import run
from scipy.optimize import curve_fit

import symrel as sr
from symrel.kernel import fast_math

PAIR = sr.reliability(sr.parallel("x", "y").given(WEIBULL))


def pair(t, a, b):
    return 1 - (1 - np.exp(-((np.asarray(t) / a) ** b))) ** 2


@pytest.fixture(params=["numpy", "numba"])
def backend(request):
    return request.param


def test_scalars_give_a_float(backend):
    value = PAIR.lambdify(backend=backend)(1, np.float32(2), b=np.array(3))
    assert type(value) is float
    assert value == pytest.approx(pair(1, 2, 3), rel=1e-14)


def test_every_argument_broadcasts(backend):
    t, a, b = np.arange(4)[:, None, None], np.array([[2.0], [3.0], [4.0]]), [1, 1.5]
    found = PAIR.lambdify(backend=backend)(t, a, b)
    assert found.shape == (4, 3, 2)
    np.testing.assert_allclose(found, pair(t, a, np.array(b)), rtol=1e-13)


@pytest.mark.parametrize("shape", [(0,), (1,), (1, 1), (0, 3)])
def test_small_arrays_keep_their_shape(backend, shape):
    assert PAIR.lambdify(backend=backend)(np.ones(shape), 1, 2).shape == shape


def test_pandas_and_strided_input(backend):
    function = PAIR.lambdify(backend=backend)
    frame = pd.DataFrame({"t": [1, 2, 3], "a": pd.array([4, 5, 6], "Int64"), "b": 1.5}, index=[7, 8, 9])
    np.testing.assert_allclose(function(**frame), pair([1, 2, 3], np.array([4, 5, 6]), 1.5), rtol=1e-13)
    times = np.linspace(0, 3, 60).reshape(6, 10).T[::2]
    np.testing.assert_allclose(function(times, 2, 1.5), pair(times, 2, 1.5), rtol=1e-13)


def test_signature_and_docstring():
    function = PAIR.lambdify("b")
    assert str(inspect.signature(function)) == "(b, t, a)"
    assert function(3, 1, 2) == pytest.approx(pair(1, 2, 3))
    assert "Reliability" in function.__doc__
    assert "a must be positive" in function.__doc__


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"a": [1, -2]}, "a must be positive, not -2"),
        ({"t": -1}, "t must not be negative"),
        ({"b": math.nan}, "b must be finite"),
        ({"b": "2"}, "b must be a real number"),
        ({"b": 1j}, "b must be a real number"),
        ({"t": np.ma.array([1, 2], mask=[0, 1])}, "t must be a real number"),
        ({"t": pd.array([1, None], "Int64")}, "t must be"),
        ({"t": [1, 2], "a": [1, 2, 3]}, r"do not broadcast: t \(2,\), a \(3,\)"),
    ],
)
def test_bad_values_are_refused_by_name(values, message):
    with pytest.raises(sr.ModelError, match=message):
        PAIR.lambdify()(**{"t": 1, "a": 1, "b": 1} | values)


def test_a_joint_condition_is_checked():
    function = sr.quality_gain(sr.series("x", "y").given("p"), "d").lambdify()
    assert function(d=0.1, p=0.9) == pytest.approx(0.19)
    with pytest.raises(sr.ModelError, match=r"d \+ p must lie between 0 and 1"):
        function(d=0.2, p=0.9)


@pytest.mark.parametrize(
    ("args", "keywords", "message"),
    [((1, 2), {}, "lacks a value for b"), ((1, 2, 3, 4), {}, "takes 3"), ((1, 2, 3), {"a": 1}, "twice")],
)
def test_a_wrong_call_is_a_type_error(args, keywords, message):
    with pytest.raises(TypeError, match=message):
        PAIR.lambdify()(*args, **keywords)


@pytest.mark.parametrize(("order", "backend"), [(["c"], "numpy"), (["a", "a"], "numpy"), ([], "jax")])
def test_a_wrong_request_is_refused(order, backend):
    with pytest.raises(sr.ModelError):
        PAIR.lambdify(*order, backend=backend)


def test_a_point_without_a_value_warns():
    function = sr.importance(sr.series("a", "b"), "criticality")["a"].lambdify()
    with pytest.warns(RuntimeWarning, match="no value at p_a = 1"):
        found = function([1, 0.5], 1)
    assert math.isnan(found[0])
    assert found[1] == 1


def test_it_is_a_model_for_curve_fit():
    times = np.linspace(0.1, 6, 40)
    fitted, _ = curve_fit(PAIR.lambdify(), times, pair(times, 2.5, 1.8))
    np.testing.assert_allclose(fitted, [2.5, 1.8], rtol=1e-6)


def test_it_pickles_into_a_new_process(tmp_path):
    slope = sr.derivative(VOTER, "a", "b").lambdify()  # at 0.5 it needs the exact formula
    functions = [PAIR.lambdify(), slope, sr.reliability(grid(4).given("p")).lambdify()]
    (tmp_path / "f.pickle").write_bytes(pickle.dumps(functions))
    code = "import pickle; f, g, h = pickle.load(open('f.pickle', 'rb')); print(f(1, 2, 3), g(0.5), h(0.9))"
    found = list(map(float, run(sys.executable, "-c", code, cwd=tmp_path).split()))
    assert found == [pytest.approx(pair(1, 2, 3)), 0, functions[2](0.9)]


def test_a_numba_function_pickles():
    assert pickle.loads(pickle.dumps(PAIR.lambdify(backend="numba")))([1], 2, 3) == pytest.approx(
        pair(1, 2, 3)
    )


@pytest.mark.parametrize("count", [3, 1501, 20_011])
@pytest.mark.parametrize("make", ["numpy", "numba", "exported"])
def test_a_large_diagram_at_many_points(make, count):
    rates = np.linspace(0.5, 2, 30)
    laws = {f"u{i}": sr.Weibull(scale=1 / rate, shape=1.5) for i, rate in enumerate(rates)}
    laws["u7"] = 0.25
    formula = sr.unreliability(sr.k_of_n(14, *laws).given(laws))
    times = np.linspace(0, 2, count)
    working = np.zeros((31, count))  # the distribution of the number that work, one component at a time
    working[0] = 1
    for i, rate in enumerate(rates):
        fails = 0.75 if i == 7 else -np.expm1(-((rate * times) ** 1.5))
        working = working * fails + np.roll(working, 1, axis=0) * (1 - fails)
    function = numpy_function(formula) if make == "exported" else formula.lambdify(backend=make)
    np.testing.assert_allclose(function(times), working[:14].sum(axis=0), rtol=1e-11)


def test_the_vector_functions_against_mpmath():
    sizes = np.exp(np.random.default_rng(0).uniform(-45, 6.55, 300))
    xs = np.concatenate([sizes, -sizes, [0, 700, -700, 709, -708]])
    with mp.workdps(30):
        for own, true in ((fast_math.exp, mp.exp), (fast_math.expm1, mp.expm1)):
            np.testing.assert_allclose(own(xs), [float(true(x)) for x in xs], rtol=5e-16)
        for exponent in (0.3, -1.7, 14.5):
            wanted = [float(mp.mpf(x) ** exponent) for x in sizes]
            np.testing.assert_allclose(fast_math.power(sizes, exponent), wanted, rtol=2e-13)


def test_the_vector_functions_outside_their_range():
    xs = np.array([math.nan, math.inf, -math.inf, 1e300, -1e300, -800, 800, 0, 5e-324])
    with np.errstate(all="ignore"):
        np.testing.assert_array_equal(fast_math.exp(xs), np.exp(xs))
        np.testing.assert_array_equal(fast_math.expm1(xs), np.expm1(xs))
        for exponent in (-2.5, 2.5):
            np.testing.assert_allclose(fast_math.power(xs, exponent), xs**exponent, rtol=1e-14)


def test_an_infinite_mean_life_is_infinite(backend):
    system = sr.parallel("a", "b").given({"a": "p", "b": sr.Exponential(rate=1)})
    assert sr.mttf(system).lambdify(backend=backend)(0.5) == math.inf
    assert sr.hazard(one(WEIBULL)).lambdify(backend=backend)(0, 1, 0.5) == math.inf

"""Moments of lives of unequal Weibull shape, against published values and a quadrature of their own."""

import math
import pickle
import random

import mpmath as mp
import numpy as np
import pytest
import sympy
from export.cases import Case
from export.runners import judged
from sympy import Rational

import symrel as sr
from symrel.algebra.evaluate import evaluate

PAIR, VOTER = sr.series("x", "y"), sr.k_of_n(2, "x", "y", "z")
BY_GROUPS = {"a_1": 3, "a_2": 5, "a_3": 4, "Delta": 0.25, "b": 0.8, "k": 1.5}


def weibull(scale, shape):
    return sr.Weibull(scale=scale, shape=shape)


def in_series(*shapes):
    laws = {f"x_{i}": weibull(f"a_{i}", shape) for i, shape in enumerate(shapes, 1)}
    return sr.series(*laws).given(laws)


def lot(first, second, scales=("a_1", "a_2"), share="Delta"):
    return sr.Mixture([weibull(scales[0], first), weibull(scales[1], second)], weights=[share])


def at(formula, values):
    return formula.subs({name: values[name] for name in formula.parameters})


def area(reliability, order, scales):
    """The moment by the trapezoidal rule in log t, whose error falls exponentially as the step does."""
    step = 0.004
    first, last = math.log(min(scales)) - 45 / order, math.log(max(scales)) + 25
    times = np.exp(step * np.arange(round(first / step), round(last / step)))
    return order * step * math.fsum(times**order * reliability(times))


def survival(scale, shape):
    return lambda times: np.exp(-((times / scale) ** shape))


# The integral of t^(k - 1) exp(-0.7 t^b_1 - 1.3 t^b_2), from a quadrature at 40 digits.
KNOWN = [
    (1, 3, 1, "meijerg", "0.605468692868362"),
    (0.5, 1, 1, "erfc", "0.463773241428355"),
    (1.5, 2.5, 1, "meijerg", "0.629533519655836"),
    (2, 3, 2, "meijerg", "0.269240784753157"),
    (1.7, 3.4, 1, "pcfd", "0.673860607683442"),
]


@pytest.mark.parametrize(("b_1", "b_2", "k", "function", "known"), KNOWN)
def test_known_integrals(b_1, b_2, k, function, known):
    scales = {"a_1": f"0.7^(-1/{b_1})", "a_2": f"1.3^(-1/{b_2})"}
    moment = sr.moment(in_series(b_1, b_2), k).subs(scales)
    assert function in str(moment) and moment.verify().holds
    # Before the shapes are given, the same moment is Wright's function.
    general = sr.moment(in_series("b_1", "b_2"), k).expr
    exact = {name: sympy.sympify(x, rational=True) for name, x in (scales | {"b_1": b_1, "b_2": b_2}).items()}
    for value in (moment.evalf(20), moment.expr.evalf(20), general.subs(exact).evalf(20), float(moment)):
        assert abs(value / k - sympy.Float(known, 20)) < 1e-15


A, B, K = Rational(7, 10), Rational(13, 10), Rational(7, 5)


def by_the_cylinder_function(b_1, b_2):
    m = K / b_1
    front = mp.gamma(m) * mp.mpf(2 * B) ** (-m / 2) * mp.exp(A**2 / (8 * B)) / b_1
    return front * mp.pcfd(-mp.mpf(m), A / mp.sqrt(2 * B))


def by_meijers_function(b_1, b_2):
    (p, q), nu = (b_1 / b_2).as_numer_denom(), K / b_2
    upper, lower = [1 - (nu + j) / p for j in range(p)], [j / q for j in range(q)]
    front = B**-nu / b_2 * sympy.sqrt(q) * p**nu / sympy.sqrt(p) * (2 * sympy.pi) ** (1 - (p + q) / 2)
    return (front * sympy.meijerg(upper, [], lower, [], (A / q) ** q * (p / B) ** p)).evalf(30)


def by_wrights_series(b_1, b_2):
    x = -A * B ** (-b_1 / b_2)
    terms = (mp.mpf(x.evalf(40)) ** j / mp.fac(j) * mp.gamma((K + j * b_1) / b_2) for j in range(120))
    return (B ** (-K / b_2) / b_2 * mp.fsum(terms)).evalf(30)


@pytest.mark.parametrize(
    ("b_1", "b_2", "printed"),
    [
        (Rational(3, 4), Rational(3, 2), by_the_cylinder_function),
        (Rational(3, 2), Rational(2), by_meijers_function),
        (Rational(4, 5), Rational(31, 10), by_wrights_series),
    ],
)
def test_the_forms_in_the_handbooks(b_1, b_2, printed):
    moment = sr.moment(in_series(b_1, b_2), K).subs(a_1=A ** (-1 / b_1), a_2=B ** (-1 / b_2))
    with mp.workdps(40):
        assert abs(moment.evalf(30) / K / printed(b_1, b_2) - 1) < 1e-25


@pytest.mark.parametrize(
    ("shapes", "text"),
    [
        ((1, 2), "sqrt(pi)*a_2*exp(a_2^2/(4*a_1^2))*erfc(a_2/(2*a_1))/2"),
        (("1/2", 1), "a_2*(2 - sqrt(pi)*sqrt(a_2/a_1)*exp(a_2/(4*a_1))*erfc(sqrt(a_2/a_1)/2))/2"),
        ((1, 3), "sqrt(3)*a_2*meijerg([2/3], [], [0, 1/3, 2/3], [], a_2^3/(27*a_1^3))/(6*pi)"),
        (("b_1", "b_2"), "a_2*wright(1/b_2, b_1/b_2, -(a_2/a_1)^b_1)/b_2"),
        ((2.7, 1.5), "a_1*wright(1/2.7, 1.5/2.7, -(a_1/a_2)^1.5)/2.7"),
        (("b_1", "b_2", "b_3"), "a_3*wright(1/b_3, b_1/b_3, b_2/b_3, -(a_3/a_1)^b_1, -(a_3/a_2)^b_2)/b_3"),
    ],
)
def test_what_is_printed(shapes, text):
    assert str(sr.mttf(in_series(*shapes))) == text


ERLANG = sr.Gamma(shape=3, scale="a_1")
FORMS = {
    "b and 2b": (lambda: sr.mttf(PAIR.given(lot("b", "2*b"))), "pcfd", "parabolic cylinder"),
    "an order that is the shape": (lambda: sr.moment(in_series("2*b", "b"), "b"), "erfc", "error function"),
    "a symbolic order": (lambda: sr.moment(in_series(1, 2), "k"), "pcfd", "parabolic cylinder"),
    "2b and 3b": (lambda: sr.variance(in_series("2*b", "3*b")), "meijerg", "Meijer's G"),
    "a gain": (lambda: sr.selection_gain(PAIR.given(lot(0.7, 3))), "wright", "Wright's function"),
    "two scales of a shape": (lambda: sr.mttf(in_series(1, 3, 3)), "meijerg", "Meijer's G"),
    "three shapes": (lambda: sr.mttf(in_series(0.5, 1, 3)), "wright", "n variables"),
    "Erlang": (lambda: sr.mttf(PAIR.given({"x": ERLANG, "y": weibull("a_2", "b")})), "wright", "Wright's"),
    "Erlang and Rayleigh": (
        lambda: sr.mttf(PAIR.given({"x": ERLANG, "y": weibull("a_2", 2)})),
        "erfc",
        "error function",
    ),
}


@pytest.mark.parametrize("name", FORMS)
def test_a_closed_form_is_explained_and_read_back(name):
    derive, function, words = FORMS[name]
    formula = derive()
    assert function in str(formula) and not formula.expr.has(sympy.Integral)
    assert any(words in step.text for step in formula.steps)
    value = float(at(formula, BY_GROUPS))
    for expr in (formula.expr, pickle.loads(pickle.dumps(formula.expr))):
        assert float(expr.subs(BY_GROUPS)) == pytest.approx(value, rel=1e-12)
    assert sr.check(str(formula), formula) and sr.check(formula.latex(), formula)


@pytest.mark.long
@pytest.mark.parametrize("name", FORMS)
def test_a_closed_form_is_verified(name):
    assert FORMS[name][0]().verify().holds


def test_an_erlang_life_has_its_error_function_once():
    assert str(FORMS["Erlang and Rayleigh"][0]()).count("erfc") == 1


@pytest.mark.parametrize("shapes", [(0.5, 3), (3, 0.5), (2, 2), (2, 2.000001)])
def test_symbolic_shapes_in_either_order_or_equal(shapes):
    values = {"a_1": 3, "a_2": 5, "b_1": shapes[0], "b_2": shapes[1]}
    true = area(lambda t: survival(3, shapes[0])(t) * survival(5, shapes[1])(t), 1, [3, 5])
    mean = sr.mttf(in_series("b_1", "b_2"))
    by_sympy = sympy.lambdify(list(values), mean.expr)(**values)
    found = [float(mean.expr.subs(values)), by_sympy, mean.lambdify()(**values)]
    assert found == pytest.approx([true] * 3, rel=1e-12)


@pytest.mark.parametrize(("shape", "order"), [(1, 1), (1, 7), (5, 10)])
def test_the_error_function_far_out(shape, order):
    """The later lives are too long to matter, so this is the moment of the first alone."""
    moment = sr.moment(in_series(shape, 2 * shape, 2 * shape), order)
    scales = {"a_1": 1, "a_2": 10**9 + 1, "a_3": 10**9 + 1}
    written = evaluate(moment._program, {name: Rational(x) for name, x in scales.items()}, 15)
    found = written, moment.subs(scales).evalf(), moment.subs(scales).expr.evalf()
    assert list(map(float, found)) == pytest.approx([math.gamma(1 + order / shape)] * 3, rel=1e-14)


def test_many_terms_of_several_shapes_stay_one_integral():
    laws = {f"x_{i}": weibull(1, 1 + i / 8) for i in range(8)}
    assert str(sr.mttf(sr.parallel(*laws).given(laws))).count("Integral") == 1


def random_lot(rng):
    """Shapes from 0.3 to 10, half of them in a small ratio, and scales up to 1e6 apart."""
    shapes = [round(0.3 * (10 / 0.3) ** rng.random(), 2) for _ in range(2)]
    if rng.random() < 0.5:
        p, q = rng.choice([(1, 2), (1, 2), (1, 2), (1, 3), (2, 3), (3, 4), (2, 5), (4, 5)])
        unit = rng.choice([x for x in (0.3, 0.5, 0.7, 1, 1.7, 2, 5) if q * x <= 10])
        shapes = [round(p * unit, 2), round(q * unit, 2)]
    ratio = rng.choice([1e6, 10 ** rng.uniform(0, 6), 10 ** rng.uniform(0, 1)])
    scales = rng.sample([37, float(f"{37 * ratio:.3g}")], 2)
    return shapes, scales, round(rng.uniform(0.05, 0.95), 2)


def random_case(seed):
    """A formula with its scales left open, their values, and the true value."""
    rng = random.Random(seed)
    shapes, scales, share = random_lot(rng)
    system, h = rng.choice([(PAIR, lambda p: p**2), (VOTER, lambda p: 3 * p**2 - 2 * p**3)])
    system, (first, second) = system.given(lot(*shapes, share=share)), map(survival, scales, shapes)

    def moment(order):
        return area(lambda t: h(share * first(t) + (1 - share) * second(t)), order, scales)

    if seed % 4 == 0:
        return sr.mttf(system), scales, moment(1)
    if seed % 4 == 1:
        order = rng.choice([0.5, 2, 3])
        return sr.moment(system, order), scales, moment(order)
    if seed % 4 == 2:
        return sr.variance(system), scales, moment(2) - moment(1) ** 2
    selective = area(lambda t: share * h(first(t)) + (1 - share) * h(second(t)), 1, scales)
    return sr.selection_gain(system), scales, selective / moment(1)


def assert_agrees_with_quadrature(seed):
    formula, scales, true = random_case(seed)
    numeric = formula.subs(a_1=scales[0], a_2=scales[1])
    assert not numeric.expr.has(sympy.Integral)
    # The first two evaluate the closed form, and the others are the numeric code.
    found = numeric.evalf(), numeric.expr.evalf(), numeric, formula.lambdify()(*scales)
    assert list(map(float, found)) == pytest.approx([true] * 4, rel=1e-11, abs=0), numeric


@pytest.mark.parametrize("seed", range(16))
def test_closed_forms_agree_with_quadrature(seed):
    assert_agrees_with_quadrature(seed)


@pytest.mark.long
def test_closed_forms_agree_with_quadrature_for_many_lots():
    for seed in range(16, 140):
        assert_agrees_with_quadrature(seed)


@pytest.mark.long
@pytest.mark.parametrize("target", ["numpy", "c", "octave"])
def test_exported_code_agrees_with_quadrature(target, tmp_path):
    drawn = map(random_case, range(12))
    cases = [Case(str(formula), formula, [scales], [true]) for formula, scales, true in drawn]
    assert judged(target, cases, tmp_path, tolerance=1e-10) == []

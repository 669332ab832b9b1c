"""Results of operations, against forms that were worked out by hand."""

import math
import pickle

import pytest
import sympy
from operations.systems import PAIR, PART, RATE, VOTER, WEIBULL, grid

import symrel as sr

R, Q, T = sr.reliability, sr.unreliability, sr.mttf
UNLIKE = {name: sr.Exponential(rate=f"r_{name}") for name in "xyz"}
N_OF_N, ONE_OF_N = sr.identical("n"), sr.identical("n", k=1)
ANSWERS = {
    "5/6": lambda: T(VOTER.given(RATE)) / T(PART.given(RATE)),
    "2 - 2**(-1/b)": lambda: T(PAIR.given(WEIBULL)) / T(PART.given(WEIBULL)),
    "p*(1 - p)": lambda: R(PAIR.given("p")) - R(PART.given("p")),
    "(1 - p)**2": lambda: 1 - R(PAIR.given("p")),
    "sqrt(5)/(2*r)": lambda: sr.variance(PAIR.given(RATE)) ** 0.5,
    "3*c/(2*r)": lambda: sympy.Symbol("c") * T(PAIR.given(RATE)),
    "6*p*(1 - p)": lambda: R(VOTER.given("p")).diff("p"),
    "6 - 12*p": lambda: R(VOTER.given("p")).diff("p", 2),
    "n*p**(n - 1)": lambda: R(N_OF_N.given("p")).diff("p"),
    "-r*exp(-2*r*u)": lambda: R(PART.given(RATE)).diff("t").subs(t="2*u"),
    "a*gamma(1 + 1/b)*-digamma(1 + 1/b)/b**2": lambda: T(PART.given(WEIBULL)).diff("b"),
    "3*r**2*t**2 - 5*r**3*t**3": lambda: Q(VOTER.given(RATE)).series("t", 4),
    "1 - 3*(1 - p)**2": lambda: R(VOTER.given("p")).series("p", 3, at=1),
    "sqrt(t/a) - t/(2*a) + (t/a)**(3/2)/6": lambda: Q(PART.given(WEIBULL)).subs(b=0.5).series("t", 2),
    "3*(t/a)**(2*b)": lambda: Q(VOTER.given(WEIBULL)).leading("t"),
    "t**2*(r_x*r_y + r_x*r_z + r_y*r_z)": lambda: Q(VOTER.given(UNLIKE)).leading("r_x", "r_y", "r_z"),
    "3*exp(-2*r*t)": lambda: R(VOTER.given(RATE)).leading("t", at=sympy.oo),
    "(r*t)**n": lambda: Q(ONE_OF_N.given(RATE)).leading("r"),
    "exp(-t)": lambda: R(PAIR.given({"x": "exponential(rate=1)", "y": "exponential(rate=2)"})).leading(
        "t", at="oo"
    ),
    "(r*t)**(3/2)": lambda: Q(PART.given(sr.Weibull(scale="1/r", shape=1.5))).leading("t"),
    "(t/(a*c))**b": lambda: Q(PART.given(sr.Weibull(scale="a*c", shape="b"))).leading("t"),
    "2*r": lambda: sr.hazard(VOTER.given(RATE)).limit("t", sympy.oo),
    "1/r": lambda: sr.mean_residual_life(PAIR.given(RATE)).limit("t", sympy.oo),
    "a": lambda: T(PAIR.given(WEIBULL)).limit("b", sympy.oo),
    "-log(99/100)/t": lambda: R(PART.given(RATE)).solve("r", equals=0.99),
    "9/10": lambda: R(PAIR.given("p")).solve("p", equals=0.99),
    "3/(2*m)": lambda: T(PAIR.given(RATE)).solve("r", equals="m"),
    "log(1/1000)/log(1 - p)": lambda: R(ONE_OF_N.given("p")).solve("n", equals=0.999),
}
POINTS = (
    {"p": "0.3", "r": "0.7", "t": "1.1", "a": 2, "b": "1.7", "n": 4, "c": 5, "u": "0.4", "m": 9},
    {"p": "0.95", "r": "0.01", "t": 30, "a": 90, "b": "0.6", "n": 7, "c": 2, "u": 8, "m": "0.2"},
)


@pytest.mark.parametrize("answer", ANSWERS)
def test_the_result_is_right_and_verifies_and_typesets(answer):
    formula = ANSWERS[answer]()
    for point in POINTS:
        values = {x: sympy.Rational(value) for x, value in (point | {"r_x": 1, "r_y": 2, "r_z": 5}).items()}
        wanted = float(sympy.sympify(answer).subs(values))
        assert float(formula.expr.subs(values)) == pytest.approx(wanted, rel=1e-12)
        assert formula(**{x: float(values[x]) for x in formula.parameters}) == pytest.approx(
            wanted, rel=1e-10
        )
    assert formula.verify().holds
    assert formula.steps[-1].text == "The result."
    assert r"\begin{enumerate}" in formula.steps.latex()
    assert str(pickle.loads(pickle.dumps(formula))) == str(formula)


def test_a_cancelled_parameter_keeps_its_condition():
    assert list(map(str, ANSWERS["5/6"]().conditions)) == ["r > 0"]


def test_an_approximation_says_so_everywhere():
    rough = Q(VOTER.given(RATE)).series("t", 4)
    assert r"\approx" in rough.latex(lhs="Q")
    assert "error of order t^4" in rough.conditions[-1]
    assert "order 4" in rough.verify().detail


def test_a_value_is_shown_once_no_parameter_is_left():
    mean = T(PAIR.given(sr.Weibull(scale=1000, shape=1.5)))
    assert repr(mean).endswith(f"= {1000 * (2 - 2 ** (-2 / 3)) * math.gamma(5 / 3):.10g}")


def test_the_derivative_of_a_life_that_has_no_closed_form():
    """The life is a x^(1/b) for some x, so its slope in b is -life log(life/a)/b."""
    life = sr.life(VOTER.given(WEIBULL), 0.9)
    value, slope = life(a=100, b=2), life.diff("b")
    assert slope(a=100, b=2) == pytest.approx(-value * float(sympy.log(value / 100)) / 2, rel=1e-10)
    assert slope.verify().holds


def test_the_derivative_of_a_formula_too_large_to_write_is_the_birnbaum_importance():
    system = grid(6)
    link, whole = system.components[3], R(system)
    values = {name: 0.6 + index / 200 for index, name in enumerate(whole.parameters)}
    ends = [whole(**values | {f"p_{link}": end}) for end in (0, 1)]
    assert whole.diff(f"p_{link}")(**values) == pytest.approx(ends[1] - ends[0], rel=1e-10)


def test_a_polynomial_of_a_high_degree_is_solved():
    reliability = R(grid(7).given("p"))
    assert reliability(float(reliability.solve("p", equals=0.99))) == pytest.approx(0.99, rel=1e-12)


def test_between_chooses_one_of_several_solutions():
    gain = R(PAIR.given("p")) - R(PART.given("p"))
    with pytest.raises(sr.ModelError, match="several solutions"):
        gain.solve("p", equals=0.09)
    assert float(gain.solve("p", equals=0.09, between=(0.5, 1))) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: R(PAIR.given("p")).diff("q"), "parameter 'q'"),
        (lambda: R(PAIR.given("p")).diff("p", 0), "order of a derivative"),
        (lambda: R(N_OF_N.given("p")).diff("n"), "whole number"),
        (lambda: R(PAIR.given("p")) / 0, "divides by zero"),
        (lambda: R(PAIR.given("p")).solve("p", equals=1.5), "no p between 0 and 1"),
        (lambda: R(PAIR.given("p")).limit("p", 2), "outside its conditions"),
        (lambda: Q(PAIR.given(WEIBULL)).series("t", 3), "depends on b"),
        (lambda: R(PAIR.given("p")).series("p", 1000), "order of a series"),
        (lambda: R(PAIR.given("p")).leading(), "name the parameters"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_cause(attempt, cause):
    with pytest.raises(sr.ModelError, match=cause):
        attempt()


def test_past_the_time_limit_it_says_what_could_not_be_done():
    with pytest.raises(sr.TooLargeError, match="finding the series did not finish"):
        Q(grid(5).given(RATE)).series("t", 60, time_limit=0.001)


def test_a_target_is_met_on_a_flat_curve():
    mean = T(PART.given(sr.Weibull(scale=1, shape="b")))
    shape = float(mean.solve("b", equals=0.886, between=(2.2, 2.5)))
    assert math.gamma(1 + 1 / shape) == pytest.approx(0.886, rel=1e-13)


def test_a_solution_that_holds_only_near_1_is_verified():
    assert R(sr.series("x", "y").given({"x": "p", "y": "q"})).solve("p", equals=0.99).verify().holds


def test_the_order_of_an_error_is_not_claimed_for_what_is_made_of_the_series():
    (note,) = (x for x in Q(VOTER.given(RATE)).series("t", 4).diff("t").conditions if isinstance(x, str))
    assert note.startswith("Of Q(t), which it comes from")

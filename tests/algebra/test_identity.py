"""Identities from school algebra, and near misses that must never be proved."""

import random

import pytest
import sympy

from symrel.algebra.conditions import NON_NEGATIVE, ONE, POSITIVE, PROBABILITY, Condition
from symrel.algebra.identity import prove_equal
from symrel.algebra.program import Program
from symrel.algebra.special import Held
from symrel.syntax.interpreter import Interpreter
from symrel.syntax.plain_text import read_plain

RANGES = {"a a_1 a_2 a_3 b n": POSITIVE, "t": NON_NEGATIVE, "p D D_1 D_2": PROBABILITY}
CONDITIONS = [
    Condition(sympy.Symbol(name), bounds, name) for names, bounds in RANGES.items() for name in names.split()
]
RANDOM = "Gamma(1+1/b)*(D^2*a_1*2^(-1/b) + 2*D*(1-D)*(a_1^-b + a_2^-b)^(-1/b) + (1-D)^2*a_2*2^(-1/b))"
SELECTIVE = "Gamma(1/b)/b*(D*(2*a_1^-b)^(-1/b) + (1-D)*(2/a_2^b)^(-1/b))"


def program(text):
    return Program((), Interpreter(text)(read_plain(text)))


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("1 - (1-p)^3", "3*p - 3*p^2 + p^3"),
        ("1/x + 1/y - 1/(x+y)", "(x^2 + x*y + y^2)/(x*y*(x+y))"),
        ("exp(-2*x - y)", "exp(-x)^2*exp(-y)"),
        ("(1 - exp(-(t/a)^b))^2", "1 - 2*exp(-t^b/a^b) + exp(-2*t^b*a^-b)"),
        ("(exp(-t/1000) + 1)*exp(-0.0023*t)", "exp(-0.0033*t) + exp(-23*t/10000)"),
        ("2^(-1/b)*(D*a_1 + (1-D)*a_2)*Gamma(1+1/b)", SELECTIVE),
        (
            "2^(-1/b)*(D^2*a_1 + 2*D*(1-D)*(2*a_1^b*a_2^b/(a_1^b+a_2^b))^(1/b) + (1-D)^2*a_2)*Gamma(1+1/b)",
            RANDOM,
        ),
        (
            "(D + (1-D)*a_2/a_1)/(D^2 + 2*D*(1-D)*(2/((a_1/a_2)^b + 1))^(1/b) + (1-D)^2*a_2/a_1)",
            f"({SELECTIVE})/({RANDOM})",
        ),
        ("(1/a_1^2 + 1/a_2^2)^(-1/2)", "a_1*a_2/sqrt(a_1^2 + a_2^2)"),
        ("(sqrt(1+a) - 1)/a", "1/(sqrt(1+a) + 1)"),
        ("b/a*(t/a)^(b-1)", "b*t^(b-1)/a^b"),
        ("(1 - p^2)^b", "(1-p)^b*(1+p)^b"),
        ("4^b", "2^(2*b)"),
        ("log(a^b/4)", "b*log(a) - 2*log(2)"),
        ("Phi(x) + Phi(-x)", "erf(y) + erfc(y)"),
        ("binomial(n, 2)", "n*(n-1)/2"),
        ("Gamma(5/3)", "2/3*Gamma(2/3)"),
    ],
)
def test_an_identity_is_proved_and_a_near_miss_is_not(left, right):
    assert prove_equal(program(left), program(right), CONDITIONS)
    assert not prove_equal(program(left), program(f"{right} + 1e-40"), CONDITIONS)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sqrt(x^2)", "x"),
        ("sqrt((1-a)^2)", "1 - a"),
        ("sqrt((p-1)^2)", "p - 1"),
        ("(x^2)^b", "x^(2*b)"),
        ("(x^n)^(1/n)", "x"),
        ("log(x^2)", "2*log(x)"),
        ("(a_1^b + a_2^b)^(1/b)", "a_1 + a_2"),
        ("((x+1)^2 - x^2 - 2*x - 1)/((y+1)^2 - y^2 - 2*y - 1)", "0"),
    ],
)
def test_what_is_false_for_some_values_is_not_proved(left, right):
    assert not prove_equal(program(left), program(right), CONDITIONS)


def test_held_numbers_are_numbers():
    t = sympy.Symbol("t")
    held = sympy.exp(-((t / Held(sympy.Integer(1000))) ** Held(sympy.Rational(3, 2))))
    assert prove_equal(Program((), held), program("exp(-t*sqrt(10*t)/10^5)"), CONDITIONS)


def test_shares_that_sum_to_one():
    shares = Condition(program("v + w").result, ONE, "the weights")
    assert prove_equal(program("v*a + w*a"), program("a"), [shares])
    assert not prove_equal(program("v*a + w*a"), program("a"), [])


def test_a_long_chain_of_definitions_whose_names_clash():
    p, u = sympy.Symbol("p"), sympy.symbols("u0:1200")
    chain = Program(((u[0], p), *((u[i], u[i - 1] * p) for i in range(1, 1200))), u[-1])
    assert prove_equal(chain, Program(((u[0], p**600),), u[0] ** 2), [])
    assert not prove_equal(Program(((u[0], p),), u[0]), Program(((u[0], 1 - p),), u[0]), [])


def test_a_long_product_is_compared_factor_by_factor():
    left = "*".join(f"(1 - (1-x{i})*(1-y{i}))" for i in range(30))
    right = "*".join(f"(x{i} + y{i} - x{i}*y{i})" for i in range(30))
    assert prove_equal(program(left), program(right), [])


@pytest.mark.parametrize(
    "text", ["(x + y + z + 1)^900", "Gamma(x + 10^9)", "2^(x + 10^12)", "(1+a)^0.123456789"]
)
def test_the_effort_is_bounded(text):
    assert not prove_equal(program(text), program("x"), CONDITIONS)


def test_whatever_is_proved_agrees_in_value():
    """Powers are regrouped at random, rightly or wrongly; x may be negative."""
    rng = random.Random(1)
    bases = ["x", "a", "(1-p)", "(p-1)", "(x-a)", "(a+1)", "2", "exp(x)", "x^2", "(a-1)^2"]
    exponents = ["2", "(1/2)", "b", "(1/b)", "(-1)", "(b+1)", "(3/2)"]
    point = {
        sympy.Symbol(k): sympy.Rational(v)
        for k, v in {"x": "-7/5", "a": "2/7", "p": "1/3", "b": "7/3"}.items()
    }
    proved = 0
    for _ in range(150):
        (u, v), (r, s) = rng.sample(bases, 2), rng.choices(exponents, k=2)
        sides = [program(f"(({u})^{r}*{v})^{s}"), program(f"({u})^({r}*{s})*({v})^{s}")]
        if prove_equal(*sides, CONDITIONS):
            proved += 1
            assert abs((sides[0].result - sides[1].result).subs(point).evalf(30)) < 1e-20
    assert proved > 50

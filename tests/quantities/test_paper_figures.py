"""The figures of Ivanov's and Aulin's papers, as computed apart from symrel with SymPy and mpmath."""

import pytest
import sympy
from brute import BRIDGE
from sympy import Rational

import symrel as sr

GROUPS = [sr.Weibull(scale=f"a_{i}", shape="b") for i in (1, 2, 3)]
TWO, THREE = sr.Mixture(GROUPS[:2], weights=["Delta"]), sr.Mixture(GROUPS, weights=["Delta_1", "Delta_2"])
PAIR, PARALLEL = sr.series("x", "y"), sr.parallel("x", "y")
D, D1, D2, A1, A2, A3, B = sympy.symbols("Delta Delta_1 Delta_2 a_1 a_2 a_3 b", positive=True)


def near(value):
    return pytest.approx(value, abs=5.1e-7)


@pytest.mark.parametrize(
    ("ratio", "share", "shape", "gain"),
    [
        (0.3, 0.8, 1, 1.075414),
        (0.3, 0.8, 2, 1.099690),
        (0.3, 0.3, 1, 1.183717),
        (0.3, 0.3, 2, 1.250994),
        (0.2, 0.2, 1, 1.310680),
        (0.2, 0.2, 2, 1.402131),
        (0.2, 0.2, 3, 1.449152),
    ],
)
def test_ivanov_7(ratio, share, shape, gain):
    assert float(sr.selection_gain(PAIR.given(TWO)).subs(Delta=share, a_1=1, a_2=ratio, b=shape)) == near(
        gain
    )


def test_a_share_of_0_4_also_rounds_to_the_printed_pair():
    gain = sr.selection_gain(PAIR.given(TWO)).lambdify()
    assert gain(0.4, 1, 0.3, [1, 2]).round(2).tolist() == [1.18, 1.25]


def test_ivanov_12():
    gain = sr.selection_gain(PAIR.given(THREE)).lambdify()
    assert gain(0.2, 0.2, 1, 0.5, 0.1, [2, 3]) == near([1.684990, 1.757448])


def test_the_two_examples_share_their_mean_life():
    two = sr.mttf(sr.series("x").given(TWO)).subs(Delta=0.2, a_1=1, a_2=0.2)
    three = sr.mttf(sr.series("x").given(THREE)).subs(Delta_1=0.2, Delta_2=0.2, a_1=1, a_2=0.5, a_3=0.1)
    assert two.expr == three.expr


def mixed(x, y):
    return (2 * x**B * y**B / (x**B + y**B)) ** (1 / B)


def test_ivanovs_formulas_equal_the_derived_ones_by_sympy_alone():
    front, d3 = 2 ** (-1 / B) * sympy.gamma(1 + 1 / B), 1 - D1 - D2
    two = D**2 * A1 + 2 * D * (1 - D) * mixed(A1, A2) + (1 - D) ** 2 * A2
    three = D1**2 * A1 + D2**2 * A2 + d3**2 * A3
    three += 2 * (D1 * D2 * mixed(A1, A2) + D1 * d3 * mixed(A1, A3) + D2 * d3 * mixed(A2, A3))

    def canonical(expr):
        """Each b-th root on its own is factored, which is all that the two forms differ in."""
        expr = expr.xreplace({sympy.Symbol(x.name): x for x in (D, D1, D2, A1, A2, A3, B)})
        return expr.replace(
            lambda x: x.is_Pow and x.exp.has(B), lambda x: sympy.powdenest(sympy.factor(x.base) ** x.exp)
        )

    for formula, printed in [
        (sr.mttf(PAIR.given(TWO).selective()), front * (D * A1 + (1 - D) * A2)),
        (sr.selection_gain(PAIR.given(TWO)), (D * A1 + (1 - D) * A2) / two),
        (sr.mttf(PAIR.given(THREE)), front * three),
        (sr.selection_gain(PAIR.given(THREE)), (D1 * A1 + D2 * A2 + d3 * A3) / three),
    ]:
        (a, b), (c, d) = (sympy.fraction(canonical(x)) for x in (formula.expr, printed))
        assert sympy.expand(a * d - b * c) == 0


@pytest.mark.parametrize(
    ("system", "gain"),
    [
        (sr.series(*sr.units("x", 4)), 1.566815),
        (sr.series(*sr.units("x", 100)), 1.616614),
        (sr.k_of_n(2, "a", "b", "c"), 1.276148),
        (BRIDGE, 1.312668),
        (PARALLEL, 0.864412),
    ],
    ids=["4", "100", "2-of-3", "bridge", "parallel"],
)
def test_selection_beyond_the_paper(system, gain):
    formula = sr.selection_gain(system.given(TWO))
    assert float(formula.subs(Delta=0.2, a_1=1, a_2=0.2, b=2)) == near(gain)
    assert float(formula.expr.subs({"Delta": 0.2, "a_1": 1, "a_2": 0.2, "b": 2})) == near(gain)


@pytest.mark.parametrize(("n", "gain"), [(4, 1.566815), (100, 1.616614)])
def test_selection_for_any_n(n, gain):
    assert sr.selection_gain(sr.identical("n").given(TWO)).lambdify()(0.2, 1, 0.2, 2, n) == near(gain)


def test_the_doubling_rule():
    assert float(sr.doubling_requirement(0.8, 0.95, n=1024)) == near(0.867388)
    assert float(sr.doubling_reliability(0.87, 0.95, n=2)) == near(0.864345)
    rounded_up = sr.doubling_requirement(0.8, 0.95, n=1000)
    assert float(rounded_up) == near(0.867388)
    assert any("1024" in str(condition) for condition in rounded_up.conditions)


def test_the_doubling_rule_at_both_ends():
    needed = sr.doubling_requirement(0.8, "r", n=8)
    assert needed.lambdify()([0, 1]) == pytest.approx([0.8 ** (1 / 8), 0.8])
    assert needed.expr.subs("r", 1) == Rational(4, 5)


def test_the_correlation_of_the_margins():
    assert sr.load_correlation(strength_sd=3, load_sd=4).expr == 1 / (Rational(3, 4) ** 2 + 1)


@pytest.mark.parametrize(
    ("element", "r", "n", "expected", "within"),
    [
        (0.87, 0.95, 2, 0.843343, 1e-6),
        (0.87, 0.95, 1000, 0.659370, 1e-6),
        (0.939159, 0.95, 1000, 0.8, 2e-6),
        (0.999777, 0, 1000, 0.8, 4e-4),
    ],
)
def test_the_exact_common_load(element, r, n, expected, within):
    system = sr.series(*sr.units("x", n)).given(element).common_load(r)
    assert float(sr.reliability(system)) == pytest.approx(expected, abs=within)


@pytest.mark.parametrize("m", [1, 2, 5])
def test_aulin_2_and_3(m):
    chain = sr.series(*sr.units("x", m)).given(0.5)
    assert sr.derivative(chain, "x_1").expr == Rational(2) ** (1 - m)
    assert sr.reliability(chain).expr == Rational(2) ** -m


@pytest.mark.parametrize(
    ("system", "coefficient"),
    [
        (sr.series(*"abcd"), 1),
        (sr.parallel(*"abc"), 1),
        (sr.parallel(*"abcd"), -1),
        (sr.k_of_n(2, *"abc"), -2),
        (BRIDGE, 2),
    ],
    ids=str,
)
def test_the_coefficient_that_aulin_6_and_10_lack(system, coefficient):
    assert sr.derivative(system, *system.components).expr == coefficient


def test_aulins_gains():
    assert sr.quality_gain(sr.series(*"abc").given(0.5), 0.4).expr == Rational("0.604")
    assert sr.quality_gain(PARALLEL.given(0.5), 0.4).expr == Rational("0.24")
    assert sr.quality_gain(sr.parse("a & (b | c)").given(0.8), 0.1).expr == Rational("0.123")
    assert sr.redundancy_gain(PARALLEL.given(0.5)).expr == Rational(3, 16)


def test_the_bridge_by_order():
    bridge = BRIDGE.given(0.8)
    orders = [sr.quality_gain(bridge, 0.1, order=order).expr for order in (None, 1, 2, 3, 4, 5)]
    assert orders == list(map(Rational, ["0.06712", "0.0896", "-0.0216", "-0.0012", "0.0003", "0.00002"]))
    assert float(sr.redundancy_gain(bridge)) == pytest.approx(0.0853245952, abs=1e-12)

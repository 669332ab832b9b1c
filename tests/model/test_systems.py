"""What a structure and its laws mean, and how bad input is refused."""

import pickle

import pytest
import sympy
from brute import BRIDGE

import symrel as sr

ONE, PAIR = sr.series("a"), sr.parallel("pump", "valve")
TIMED = PAIR.given(sr.Exponential(rate="r"))
LOT = sr.Mixture([0.9, 0.8], weights=[0.5])


def test_a_name_that_appears_twice_is_one_component():
    assert float(sr.reliability(sr.parse("(a & x & b) | (c & x & d)").given(0.9))) == pytest.approx(0.86751)


def test_one_component():
    assert sr.reliability(ONE.given("p")).expr == sympy.Symbol("p")
    assert (sr.derivative(ONE, "a").expr, sr.derivative(ONE, "a", "a").expr) == (1, 0)


def test_none_of_n_always_works():
    assert sr.reliability(sr.k_of_n(0, "a", "b")).expr == 1


def test_the_reduction_worth_of_a_parallel_part_is_infinite():
    assert float(sr.importance(PAIR.given(0.9), "rrw")["pump"]) == float("inf")


def test_paths_and_cuts_describe_one_bridge():
    cuts = sr.from_cuts([["a", "b"], ["d", "e"], ["a", "c", "e"], ["b", "c", "d"]])
    assert sympy.expand(sr.reliability(cuts).expr - sr.reliability(BRIDGE).expr) == 0


def test_the_forms_that_a_person_would_write():
    a, b, c = sympy.symbols("p_a p_b p_c")
    assert sr.reliability(sr.parse("a & (b | c)")).expr == a * (1 - (1 - b) * (1 - c))
    assert str(sr.reliability(BRIDGE.given("p"))) == "2*p^2 + 2*p^3 - 5*p^4 + 2*p^5"


def test_structure_text():
    assert sr.parse("a | b & c") == sr.parallel("a", sr.series("b", "c"))
    assert sr.parse("series(blade[1..80])") == sr.series(*sr.units("blade", 80))
    assert sr.parse("k_of_n(2, 'pump A', насос, 2nd-stage)") == sr.k_of_n(2, "pump A", "насос", "2nd-stage")


def test_a_later_law_overrides():
    system = PAIR.given(0.1).given({"pump": sr.FailsWith(0.25)})
    assert sr.unreliability(system).expr == sympy.Rational(9, 40)
    assert system.symbolic() == PAIR


def test_the_users_own_symbols_come_back():
    scale, shape, time = sympy.Symbol("a", positive=True), sympy.Symbol("b"), sympy.Symbol("t")
    formula = sr.reliability(ONE.given(sr.Weibull(scale=scale, shape=shape)))
    assert formula.expr == sympy.exp(-((time / scale) ** shape)) == sympy.sympify(formula)
    assert formula.subs({time: 2, scale: 2, shape: 3}).expr == sympy.exp(-1)
    assert formula.subs({sympy.Symbol("t", positive=True): 0}).expr == 1


def test_parameters_are_in_natural_order():
    laws = {"pump": sr.Exponential(rate="a_10"), "valve": sr.Exponential(rate="a_2")}
    assert sr.reliability(PAIR.given(laws)).parameters == ("t", "a_2", "a_10")


def test_values_never_change_and_survive_pickling():
    formula = sr.mttf(TIMED)
    with pytest.raises(AttributeError):
        formula.expr = 1
    with pytest.raises(TypeError):
        TIMED.laws["pump"] = 1
    assert pickle.loads(pickle.dumps(TIMED)) == TIMED
    assert pickle.loads(pickle.dumps(formula)).expr == 3 / (2 * sympy.Symbol("r"))


def test_text_is_never_run(tmp_path, capsys):
    for text in ("print(1)", f"open({str(tmp_path / 'x')!r}, 'w')", "__import__('os').getcwd()"):
        with pytest.raises(sr.SymrelError):
            sr.Exponential(rate=text)
    assert not capsys.readouterr().out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sr.k_of_n(4, "a", "b", "c"), "4"),
        (lambda: sr.from_paths([]), "path"),
        (lambda: sr.series(), "at least one"),
        (lambda: sr.parse("a & (b"), "column"),
        (lambda: PAIR.given({"pump": 1.5}), "pump.*1.5"),
        (lambda: PAIR.given(float("nan")), "nan"),
        (lambda: PAIR.given({"pmup": 0.5}), "did you mean 'pump'"),
        (lambda: sr.Weibull(scale=-1, shape=2), "scale"),
        (lambda: sr.Weibull(2, 1000), "keyword"),
        (lambda: sr.Mixture([0.9, 0.8], weights=[0.5, 0.6]), "weights"),
        (lambda: sr.Mixture([0.9, 0.8], weights=[1.5]), "weight"),
        (lambda: sr.mttf(PAIR.given(0.9)), "lifetimes"),
        (lambda: sr.mttf(TIMED).subs(rate=1), "unknown parameter 'rate'"),
        (lambda: sr.mttf(TIMED).subs(r=-1), "r.*positive"),
        (lambda: float(sr.mttf(TIMED)), "parameters r"),
        (lambda: sr.selection_gain(TIMED), "Mixture"),
        (lambda: sr.quality_gain(PAIR.given(0.9), 0.2), "between 0 and 1"),
        (lambda: sr.derivative(PAIR.given(LOT).selective(), "pump"), "independent"),
        (lambda: sr.importance(PAIR, "birnbam"), "did you mean 'birnbaum'"),
        (lambda: sr.life(TIMED, reliability=1.2), "1.2"),
        (lambda: PAIR.common_load(1.1), "correlation"),
        (lambda: sr.network([(1, 2)], terminals=[1, 3]), "3"),
        (lambda: sr.identical(3, k=4), "k"),
        (lambda: sr.reliability("a & b"), "sr.parse"),
    ],
)
def test_bad_input_is_refused_by_its_cause(call, words):
    with pytest.raises(sr.SymrelError, match=words):
        call()

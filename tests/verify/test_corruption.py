"""The verifier must refute a result with one wrong coefficient, sign or exponent, for every quantity."""

import math
from dataclasses import replace
from fractions import Fraction

import brute
import networkx as nx
import pytest
import sympy

import symrel as sr
from symrel.verify.counting import verify_minimal_sets, verify_survival_signature

VOTER = sr.k_of_n(2, "a", "b", "c")
UNEVEN = sr.parse("(a & b) | (c & d)")
WEIBULL = VOTER.given(sr.Weibull(scale="s", shape="k"))
RATES = sr.parse("a & (b | c)").given({name: sr.Exponential(rate=f"r_{name}") for name in "abc"})
LOT = sr.Mixture([sr.Exponential(rate="u"), sr.Exponential(rate="v")], weights=["w"])
UNIT = sr.Repairable(sr.Exponential(rate="l"), repair=sr.Exponential(rate="m"))
PAIR = sr.parallel("a", "b").given(UNIT)
SPARE = sr.standby("a", "b", dormancy="d", switch="c").given(sr.Exponential(rate="l"))
PUMP = sr.markov({(0, 1): "u", (1, 0): "v", (1, 2): "w"}, start=0, down=[2])
MEASURES = ("birnbaum", "improvement", "criticality", "diagnosis", "fussell_vesely", "raw", "rrw")
QUANTITIES = {
    "reliability": lambda: sr.reliability(VOTER),
    "unreliability": lambda: sr.unreliability(WEIBULL),
    "density": lambda: sr.density(WEIBULL),
    "hazard": lambda: sr.hazard(WEIBULL),
    "mttf": lambda: sr.mttf(WEIBULL),
    "moment": lambda: sr.moment(RATES, 3),
    "variance": lambda: sr.variance(RATES),
    "mean_residual_life": lambda: sr.mean_residual_life(RATES),
    "life": lambda: sr.life(sr.series("a", "b").given(sr.Weibull(scale="s", shape="k"))),
    "derivative": lambda: sr.derivative(VOTER, "a"),
    "quality_gain": lambda: sr.quality_gain(VOTER.given("p"), "d"),
    "quality_gain by order": lambda: sr.quality_gain(VOTER, order=2),
    "redundancy_gain": lambda: sr.redundancy_gain(VOTER),
    "selection_gain": lambda: sr.selection_gain(sr.series("a", "b").given(LOT)),
    "common_load": lambda: sr.reliability(sr.series("a", "b").given("p").common_load("r")),
    "doubling_reliability": lambda: sr.doubling_reliability("p", "r"),
    "doubling_requirement": lambda: sr.doubling_requirement("p", "r"),
    "load_correlation": lambda: sr.load_correlation(strength_sd="u", load_sd="v"),
    "any n": lambda: sr.reliability(sr.identical("n", k="k").given("p")),
    "barlow_proschan": lambda: sr.importance(RATES, "barlow_proschan")["a"],
    "structural": lambda: sr.importance(UNEVEN, "structural")["a"],
    "availability": lambda: sr.availability(PAIR),
    "unavailability": lambda: sr.unavailability(PAIR.crews(1), steady=True),
    "failure_frequency": lambda: sr.failure_frequency(PAIR),
    "mean_up_time": lambda: sr.mean_up_time(PAIR),
    "mean_down_time": lambda: sr.mean_down_time(VOTER.given(UNIT).crews(1)),
    "mtbf": lambda: sr.mtbf(PAIR.common_cause(["a", "b"], beta="beta")),
    "state_probability": lambda: sr.state_probability(PUMP, 1),
    "repaired reliability": lambda: sr.reliability(PAIR),
    "repaired hazard": lambda: sr.hazard(PAIR),
    "repaired variance": lambda: sr.variance(PAIR),
    "repaired residual life": lambda: sr.mean_residual_life(PAIR),
    "repaired conditional reliability": lambda: sr.conditional_reliability(PAIR, "age"),
    "spare": lambda: sr.mttf(SPARE),
    "any n with crews": lambda: sr.mttf(sr.identical("n", "k").given(UNIT).crews(2)),
    **{measure: lambda m=measure: sr.importance(UNEVEN, m)["a"] for measure in MEASURES},
}


def change_first(expr, wanted, change):
    """Inside the expression where it has such a part; or else the whole of it."""
    part = next((part for part in sympy.preorder_traversal(expr) if wanted(part)), None)
    return expr.xreplace({part: change(part)}) if part is not None else None


def coefficient(expr):
    more = sympy.Rational(1_000_001, 1_000_000)
    return change_first(expr, lambda x: x.is_Add, lambda x: x - x.args[-1] * (1 - more)) or more * expr


def sign(expr):
    return change_first(expr, lambda x: x.is_Add, lambda x: x - 2 * x.args[-1]) or -expr


def exponent(expr):
    return change_first(expr, lambda x: x.is_Pow and x.free_symbols, lambda x: x * x.base) or expr**2


def corrupted(formula, fault):
    program = formula._program
    wrong = replace(program, result=fault(program.result))
    kind = type("Corrupted", (type(formula._quantity),), {"program": lambda self: wrong})
    return sr.Formula(kind(formula._query))


@pytest.mark.parametrize("name", QUANTITIES)
def test_the_result_holds_and_each_corruption_is_refuted(name):
    formula = QUANTITIES[name]()
    assert formula.verify().holds
    for fault in (coefficient, sign, exponent):
        verdict = corrupted(formula, fault).verify()
        assert not verdict.holds, fault.__name__
        assert float(verdict.counterexample.correct) == pytest.approx(
            float(formula.subs(verdict.counterexample))
        )


def with_function(formula, change):
    """The formula with a floating-point function that is `change` of the right one."""
    kind = type(formula._quantity)
    wrong = type("Corrupted", (kind,), {"value": lambda self, translate: change(kind.value(self, translate))})
    return sr.Formula(wrong(formula._query))


FUNCTION_FAULTS = {
    "another number": lambda value: value * 0.8,
    "NaN": lambda value: value * math.nan,
    "root of a negative number": lambda value: (-abs(value)).apply("sqrt"),
    "infinity": lambda value: value + math.inf,
}


@pytest.mark.parametrize("fault", FUNCTION_FAULTS)
@pytest.mark.parametrize("system", [VOTER, WEIBULL, sr.k_of_n(100, *sr.units("x", 200)).given("p")])
def test_a_wrong_numeric_function_is_refuted(system, fault):
    verdict = with_function(sr.reliability(system), FUNCTION_FAULTS[fault]).verify()
    assert not verdict and "numeric function" in verdict.detail


def test_a_function_that_knows_it_has_lost_its_digits_is_not_refuted_but_named():
    def cancelled(value):
        return value.builder.may_cancel(value, value * 1e12)

    verdict = with_function(sr.reliability(VOTER), cancelled).verify()
    assert verdict and "fall back on the formula" in verdict.detail


@pytest.mark.parametrize("claimed", [0, sympy.Rational(11, 10**301)])
def test_a_wrong_value_far_in_a_tail_is_refuted(claimed):
    formula = sr.unreliability(sr.parallel("a", "b").given(sr.FailsWith(1e-150)))
    assert formula.verify() and not corrupted(formula, lambda _: sympy.S(claimed)).verify()


def test_a_case_that_no_random_point_falls_in_is_checked():
    formula = sr.mttf(sr.parallel("a", "b").given({"a": "p", "b": sr.Exponential(rate="r")}))
    wrong = corrupted(formula, lambda cases: cases.func(*cases.args[:2], 2 * cases.args[2])).verify()
    assert formula.verify() and not wrong and wrong.counterexample["p"] == 0


def test_a_function_that_is_wrong_only_in_a_tail_is_refuted():
    formula = sr.unreliability(sr.parallel("a", "b").given(sr.Exponential(rate="r")))
    verdict = with_function(formula, lambda value: value + 1e-17).verify()
    assert not verdict and float(verdict.counterexample.correct) < 1e-15


def test_a_closed_moment_that_forgets_where_it_diverges_is_refuted():
    formula = sr.mttf(sr.series("x").given(sr.LogLogistic(scale="a", shape="b")))
    verdict = corrupted(formula, lambda cases: cases.args[1]).verify()
    assert formula.verify() and not verdict and verdict.counterexample["b"] < 1


def test_a_large_system_is_sampled_and_still_refuted():
    formula = sr.reliability(sr.network(nx.grid_2d_graph(5, 5), [(0, 0), (4, 4)]).given("p"))
    verdict = formula.verify()
    assert (verdict.holds, verdict.method) == (True, "sampled")
    for fault in (coefficient, sign, exponent):
        assert not corrupted(formula, fault).verify().holds


def passed_off(other, formula):
    """The formula, with the written form and the function of another."""
    methods = {"program": lambda self: other._program, "value": lambda self, x: other._quantity.value(x)}
    return sr.Formula(type("PassedOff", (type(formula._quantity),), methods)(formula._query))


def any_number_of(part):
    return sr.reliability(sr.identical("n", 1, of=part).given(sr.Exponential(rate="l")))


CROWD = sr.k_of_n(12, *sr.units("x", 16)).given(UNIT)
MIX_UPS = {
    "availability for reliability": lambda: (sr.availability(PAIR), sr.reliability(PAIR)),
    "parallel for standby": lambda: (sr.mttf(PAIR), sr.mttf(sr.standby("a", "b").given(UNIT))),
    "the same in a sub-model": lambda: (
        any_number_of(sr.parallel("a", "b")),
        any_number_of(sr.standby("a", "b")),
    ),
    "a crew for each": lambda: (sr.mtbf(PAIR), sr.mtbf(PAIR.crews(1))),
    "a crew too many, simulated": lambda: (sr.mttf(CROWD.crews(3)), sr.mttf(CROWD.crews(2))),
    "the same for any n": lambda: [sr.mttf(sr.identical("n", "k").given(UNIT).crews(x)) for x in (7, 6)],
    "no common cause": lambda: (sr.mttf(PAIR), sr.mttf(PAIR.common_cause(["a", "b"], beta=0.01))),
}


@pytest.mark.parametrize("name", MIX_UPS)
def test_the_answer_to_a_like_question_is_refuted(name):
    assert not passed_off(*MIX_UPS[name]()).verify()


@pytest.mark.parametrize(
    "quantity", [sr.failure_frequency, lambda x: sr.unavailability(x.crews(1), steady=True)]
)
def test_a_function_that_is_wrong_only_at_stiff_rates_is_refuted(quantity):
    verdict = with_function(quantity(PAIR), lambda value: value + 1e-22).verify()
    assert not verdict and "numeric function" in verdict.detail and verdict.counterexample["l"] < 1e-8


def test_the_method_claims_no_more_than_was_done():
    assert sr.reliability(VOTER).verify().method == "proof"
    assert sr.mttf(WEIBULL).verify().method == "proof"
    assert sr.mttf(VOTER.given(sr.Lognormal(mu=0, sigma=1))).verify().method == "numeric"


@pytest.mark.parametrize("cuts", [False, True])
def test_wrong_minimal_sets_are_refuted(cuts):
    shape = (1, (2, "a", "b"), (2, "c", "d"))
    sets = list((brute.min_cuts if cuts else brute.min_paths)(shape, "abcd"))
    assert verify_minimal_sets(UNEVEN.structure, sets, len(sets), cuts)
    assert not verify_minimal_sets(UNEVEN.structure, sets[1:], len(sets) - 1, cuts)
    for wrong in ("a", "abc"):
        assert not verify_minimal_sets(UNEVEN.structure, [frozenset(wrong), *sets[1:]], len(sets), cuts)


@pytest.mark.parametrize("size", [5, 30])
def test_a_wrong_signature_is_refuted(size):
    names = sr.units("x", size)
    system = sr.series(names[0], sr.parallel(*names[1:]))
    table = {(up,): Fraction(up * (up > 1), size) for up in range(size + 1)}
    assert verify_survival_signature(system.structure, [names], table)
    assert not verify_survival_signature(system.structure, [names], table | {(size // 2,): Fraction(3, 5)})

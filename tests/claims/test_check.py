"""Verdicts and repairs, against formulas from any reliability textbook."""

import json
import random
import runpy
from pathlib import Path

import pytest
import sympy

import symrel as sr

VOTER = sr.reliability(sr.k_of_n(2, "a", "b", "c").given("p"))
EITHER = sr.reliability(sr.parse("a | b"))
RATES = sr.parallel("x", "y").given({"x": sr.Exponential(rate="r_1"), "y": sr.Exponential(rate="r_2")})
WEIBULL = sr.series("x").given(sr.Weibull(scale="a", shape="b"))
FAMILY = sr.reliability(sr.identical("n", k="k").given("p"))


def test_every_kind_of_claim():
    p = sympy.Symbol("p", positive=True)
    as_formula = sr.reliability(sr.from_paths([["a", "b"], ["a", "c"], ["b", "c"]]).given("p"))
    for claim in (
        p**2 * (3 - 2 * p),
        sympy.Eq(sympy.Symbol("R"), 3 * p**2 - 2 * p**3),
        as_formula,
        "3p²−2p³",
    ):
        assert sr.check(claim, VOTER).method == "proof"
    assert sr.check(3 * p**2 + 2 * p**3, VOTER).repairs
    assert sr.check(0.972, VOTER.subs(p=0.9))


def test_a_wholly_other_notation_gets_the_list_of_parameters():
    detail = sr.check("R_1 + R_2 - R_1*R_2*R_2", EITHER, time_limit=0).detail
    assert "no R_1, R_2 (its parameters are p_a, p_b; where=" in detail


def test_where_replaces_all_at_once():
    assert sr.check("1 - 3p^2 + 2p^3", VOTER, where={"p": "1 - p"})
    assert sr.check(r"\frac{1}{\mu}(1 + 1/k - 1/(1+k))", sr.mttf(RATES), where={r"\mu": "r1", "k": "r_2/r_1"})
    assert sr.check(1 - sympy.Symbol("Q") ** 2, EITHER.subs(p_b="p_a"), where={sympy.Symbol("Q"): "1 - p_a"})
    with pytest.raises(sr.ModelError, match="did you mean 'p_a'"):
        sr.check("q", EITHER, where={"q": "1 - p_aa"})


@pytest.mark.parametrize("error", ["1e-12", "1e-90", "1e-400"])
def test_a_tiny_error_is_caught_and_shown(error):
    verdict = sr.check(f"3p^2 - 2p^3 + {error}", VOTER, time_limit=0)
    shown = verdict.counterexample.as_dict()
    assert not verdict
    assert shown["claimed"] != shown["correct"]


@pytest.mark.parametrize(
    ("claim", "formula"),
    [
        ("min(a, 20)*Gamma(1 + 1/b)", sr.mttf(WEIBULL)),
        ("3p^2 - 2p^3 + max(0, p - 0.95)", VOTER),
        ("sqrt(-1 - p)", VOTER),
        ("exp(-t/1000000) + exp(-t)", sr.reliability(sr.series("x").given(sr.Exponential(rate=1e-6)))),
        (r"\sum_{j=k}^{n} \binom{n}{j} p^j (1-p)^{n-k}", FAMILY),
    ],
)
def test_a_claim_that_is_right_in_one_region_only(claim, formula):
    assert not sr.check(claim, formula, time_limit=0)


def test_agreement_without_proof_is_called_numeric():
    verdict = sr.check(r"1 - \sum_{i=0}^{k-1} C_n^i p^i (1-p)^{n-i}", FAMILY)
    assert (verdict.holds, verdict.method) == (True, "numeric")
    verdict = sr.check(r"\int_0^\infty e^{-(t/a)^b} dt", sr.mttf(WEIBULL))
    assert (verdict.holds, verdict.method) == (True, "numeric")


def test_a_right_form_that_cancels_badly_far_out_still_holds():
    claim = "1 - (1 - exp(-r_1*t))*(1 - exp(-r_2*t))*(sin(t)^2 + cos(t)^2)"
    verdict = sr.check(claim, sr.reliability(RATES))
    assert (verdict.holds, verdict.method) == (True, "numeric")


def test_the_counterexample_is_round_and_true():
    formula = sr.mttf(RATES)
    verdict = sr.check("3/(r_1 + r_2)", formula, time_limit=0)
    point = verdict.counterexample
    x, y = point["r_1"], point["r_2"]
    assert {x, y} <= {1, 2, 3}
    assert float(point.claimed) == pytest.approx(float(3 / (x + y)))
    assert (
        float(point.correct)
        == pytest.approx(float(1 / x + 1 / y - 1 / (x + y)))
        == float(formula.subs(point))
    )
    assert verdict.special_cases == ("r_1 = r_2",)


@pytest.mark.parametrize(
    ("claim", "formula", "words"),
    [
        ("p_a + p_b - p_a*p_a", EITHER, "write p_b for p_a"),
        ("p_a + p - p_a*p_b", EITHER, "write p_b for p"),
        ("p^3 + 3p^2 q", VOTER, "write (1 - p) for q"),
        ("3p - 2p^3", VOTER, "raise p to the power 2"),
        ("3p^2 - 47p^3", VOTER, "write 2 for 47"),
        ("p^2 - 2p^3", VOTER, "multiply p^2 by 3"),
        ("p^2*3 - 2p", VOTER, "raise p to the power 3"),
        ("1 - (1 - p_a)*1 - p_b", EITHER, "move the brackets"),
        ("1/r_1 + 1/r_2 - 1/r_1 + r_2", sr.mttf(RATES), "move the brackets"),
        ("exp(-(a/t)^b)", sr.reliability(WEIBULL), "write t/a for a/t"),
        ("a", sr.mttf(WEIBULL), "multiply a by gamma(1 + 1/b)"),
        ("a*Gamma(1 - 1/b)", sr.mttf(WEIBULL), "change the sign before 1/b to +"),
        (r"\sum_{j=k}^{n} \binom{n}{j} p^j (1-p)^{n-k}", FAMILY, "write j for k"),
        (r"\int_0^\infty e^{-(t/a)} dt", sr.mttf(WEIBULL), "to the power b"),
        ("1 - u*v where u = 1 - p_a, v = 1 + p_b", EITHER, "change the sign before p_b"),
    ],
)
def test_a_single_typo(claim, formula, words):
    repair = sr.check(claim, formula).repairs[0]
    assert len(repair.edits) == 1
    assert words in repair.description
    assert r"\boxed" in repair.marked
    assert sr.check(repair.text, formula)


def test_without_a_repair_the_terms_that_differ_are_shown():
    verdict = sr.check(
        "1/r_1 + 1/r_2 + erf(r_1)*sin(7) + tan(r_2) + cos(r_2) + 31", sr.mttf(RATES), time_limit=0
    )
    claimed, correct = verdict.differences
    assert "tan(r_2)" in claimed
    assert "1/r_1" not in claimed
    assert correct == "only in the formula: -1/(r_1 + r_2)"


def test_a_missing_term_is_named_and_not_explained_by_chance_edits():
    bridge = sr.reliability(sr.parse("a & d | b & e | a & c & e | b & c & d").given("p"))
    verdict = sr.check("2p^2 + 2p^3 - 5p^4", bridge)
    assert (verdict.repairs, verdict.differences) == ((), ("only in the formula: 2*p^5",))


def test_the_time_limit_is_reported():
    assert "no repair was found in 1e-09 s" in sr.check("p", VOTER, time_limit=1e-9).detail


def test_every_side_of_a_chain_counts():
    assert sr.check("R = p^3 + 3p^2(1-p) = 3p^2 - 2p^3", VOTER)
    assert not sr.check("R = p^3 + 2p^2(1-p) = 3p^2 - 2p^3", VOTER)
    assert not sr.check("3p^2 - 2p^3 = 3p^2 - 2x^3", VOTER)
    assert "side 1 of the equation has R" in sr.check("1 - R = 3p^2 - 2p^3", VOTER).detail
    assert "has x and was not checked" in sr.check("R = 3x^2 = 3p^2 - 2p^3", VOTER).detail


def test_display_keeps_names_as_text():
    formula = sr.reliability(sr.series("<b>$x$", "y"))
    verdict = sr.check("`p_<b>$x$` + p_y", formula)
    assert verdict.repairs
    assert "<b>" not in verdict._repr_html_()
    assert json.loads(json.dumps(verdict.as_dict()))["holds"] is False


@pytest.mark.parametrize(
    ("printed", "status"),
    [
        ("0.972", "right"),
        ("0,97", "right"),
        ("97.2%", "right"),
        (r"$9.7\cdot 10^{-1}$", "right"),
        ("9.7·10⁻¹", "right"),
        (0.97, "right"),
        ("0.973", "off in the last digit"),
        ("0.970", "wrong"),
        ("0.9730", "wrong"),
        ("-0.972", "wrong"),
    ],
)
def test_a_printed_number(printed, status):
    verdict = sr.check_value(printed, VOTER, {"p": "0,9"})
    assert (verdict.status, verdict.holds) == (status, status == "right")
    json.dumps(verdict.as_dict())


@pytest.mark.parametrize(
    "call",
    [
        lambda: sr.check(VOTER, "p"),
        lambda: sr.check(None, VOTER),
        lambda: sr.check("p", VOTER, where=["q"]),
        lambda: sr.check("p", VOTER, time_limit=-1),
        lambda: sr.check_value("about 1", VOTER, {"p": 0.9}),
        lambda: sr.check_value("1", VOTER),
        lambda: sr.check_value("1", VOTER, {"p": "x"}),
        lambda: sr.check_value("1", VOTER, {"p": 0.9, "z": 1}),
    ],
)
def test_bad_input(call):
    with pytest.raises(sr.SymrelError):
        call()


def test_any_claim_gives_a_verdict_or_our_own_error():
    rng = random.Random(0)
    atoms = ["p", "p", "x", "0", "1", "2", "0.5", "1e300", "e", "∞"]
    shapes = [
        "({})+({})",
        "({})-({})",
        "({})*({})",
        "({})/({})",
        "({})^({})",
        "exp({})",
        "log({})",
        "gamma({})",
    ]
    shapes += ["binomial({}, {})", "min({}, {})", "sqrt({})", "probit({})"]

    def text(depth):
        return rng.choice(shapes).format(text(depth - 1), text(depth - 1)) if depth else rng.choice(atoms)

    for _ in range(60):
        try:
            verdict = sr.check(text(rng.randint(1, 3)), VOTER, time_limit=0.02)
        except sr.SymrelError:
            continue
        assert not verdict
        assert repr(verdict) and verdict._repr_html_() and json.dumps(verdict.as_dict())


@pytest.mark.parametrize(("formulas", "typos"), [(10, 1), pytest.param(25, 3, marks=pytest.mark.long)])
def test_a_slice_of_the_benchmark(formulas, typos):
    path = Path(__file__).parents[2] / "benchmarks" / "typos.py"
    tally = runpy.run_path(str(path))["run"](formulas, seed=1, most_typos=typos)
    assert not tally.faults
    assert tally.won[1] >= 0.9 * tally.tried[1] > 0

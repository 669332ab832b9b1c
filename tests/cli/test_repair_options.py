"""Repair, spares and common causes on the command line, against the textbook's formulas."""

import json
from pathlib import Path

import pytest
import sympy

EXAMPLES = Path(__file__).parents[2] / "examples"
WEAR = EXAMPLES / "wear.toml"
EACH = ["--each", "repairable(exponential(rate=r), repair=exponential(rate=m))"]
PAIR = ["a | b", *EACH]
FAILS = ["a | b", "--each", "1 - q", "-q", "unreliability", "--common-cause"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([*PAIR, "-q", "unavailability", "--steady"], "(r/(r + m))**2"),
        ([*PAIR, "-q", "unavailability", "--steady", "--crews", 1], "2*r**2/(2*r**2 + 2*r*m + m**2)"),
        (["a", *EACH, "-q", "availability"], "(m + r*exp(-(r + m)*t))/(r + m)"),
        ([*PAIR, "-q", "failure-frequency"], "2*m*(r/(r + m))**2"),
        ([*PAIR, "-q", "mean-up-time"], "(m + 2*r)/(2*r**2)"),
        ([*PAIR, "-q", "mean-down-time"], "1/(2*m)"),
        (["a", *EACH, "-q", "mtbf"], "1/r + 1/m"),
        ([*PAIR, "-q", "birnbaum", "-c", "a", "--steady"], "r/(r + m)"),
        ([*PAIR, "-q", "derivative", "-c", "a", "--steady"], "r/(r + m)"),
        (["a", *EACH, "-q", "redundancy-gain", "--steady"], "r*m/(r + m)**2"),
        ([*PAIR, "-q", "quality-gain", "--increment", "a=d", "--steady"], "d*r/(r + m)"),
        (["standby(a, b, switch=c)", "--each", "exponential(rate=r)", "-q", "mttf"], "(1 + c)/r"),
        (
            [WEAR, "-q", "state-probability", "--state", "worn", "--steady", "--at", "nu=b"],
            "a/(2*a + b + mu)",
        ),
        (
            [
                "a | b",
                "--each",
                "1 - q",
                "--common-cause",
                "a,b: beta=b",
                "--cause-events",
                "-q",
                "birnbaum",
                "-c",
                "[a b]",
            ],
            "1 - ((1 - b)*q)**2",
        ),
        ([*FAILS, "a,b: beta=b"], "b*q + (1 - b*q)*((1 - b)*q)**2"),
        ([*FAILS, "a, b: alpha=[1 - b, b], staggered"], "b*q + (1 - b*q)*((1 - b)*q)**2"),
        ([*FAILS, "a,b: alpha=[2/3, 1/3], staggered=false, split=probability"], "q/2 + (1 - q/2)*q**2/4"),
    ],
)
def test_a_formula(symrel, words, expected):
    status, out, _ = symrel("derive", *words, "--to", "json", "--no-verify")
    assert status == 0
    assert sympy.simplify(sympy.sympify(json.loads(out)["formula"]) - sympy.sympify(expected)) == 0


@pytest.mark.parametrize("to", ["text", "json", "latex", "numpy"])
def test_a_table_of_states(symrel, to):
    status, out, _ = symrel(
        "derive", WEAR, "-q", "state-probabilities", "--steady", "--to", to, "--no-verify"
    )
    assert status == 0
    assert all(state in out for state in ("ok", "worn", "failed"))


def test_minimal_sets_are_verified_over_the_events(symrel):
    groups = ["--common-cause", "x[1..2]: beta=b", "--common-cause", "c,d: mgl=[g]"]
    status, out, err = symrel(
        "derive", "parallel(x[1..2]) & (c | d)", *groups, "-q", "min-cuts", "--to", "json"
    )
    assert status == 0 and err.startswith("holds")
    assert sorted(json.loads(out)["sets"]) == [["[c d]"], ["[x_1 x_2]"], ["c", "d"], ["x_1", "x_2"]]


@pytest.mark.parametrize("quantity", ["reliability", "min-cuts"])
def test_symbolic_says_that_it_drops_common_causes(symrel, quantity):
    assert (
        "leaves out the file's common causes"
        in symrel("derive", EXAMPLES / "diesels.xml", "--symbolic", "-q", quantity)[2]
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([*PAIR, "--steady"], "--steady does not apply to reliability"),
        ([*PAIR, "-q", "birnbaum", "--state", "x"], "--state does not apply to importance"),
        ([WEAR, "-q", "state-probability"], "needs --state"),
        ([WEAR, "-q", "state-probability", "--state", "warn"], "did you mean 'worn'"),
        ([*PAIR, "--crews", 0], "--crews: the number of crews"),
        ([*PAIR, "-q", "mttf", "--max-states", 2], "more than 2 states"),
        ([*FAILS, "a,b"], "a colon"),
        ([*FAILS, "a,b: alpha=0.9, 0.1"], "square brackets"),
        ([*FAILS, "a,b: betta=0.1"], "did you mean 'beta'"),
        ([*FAILS, "a,b: alpha=[0.9, 0.1], staggered=maybe"], "True or False"),
        ([*FAILS, "a,c: beta=0.1"], "--common-cause: unknown component 'c'"),
    ],
)
def test_bad_input(symrel, words, cause):
    status, out, err = symrel("derive", *words)
    assert (status, out) == (2, "")
    assert cause in err


def test_drawing_states(symrel, tmp_path):
    path = tmp_path / "states.svg"
    assert symrel("draw", *PAIR, "--states", "--to-first-failure", "-o", path)[0] == 0
    assert ">failed<" in path.read_text(encoding="utf-8")
    assert "--states" in symrel("draw", *PAIR, "--to-first-failure", "-o", path)[2]


def test_the_order_of_simultaneous_failures(symrel):
    words = "derive", "pand(a, b) & fdep(t, a, b)", "--each", "exponential(rate=1)", "-q", "unavailability"
    status, _, errors = symrel(*words, "--steady")
    assert status == 2 and "--failure-order" in errors
    assert symrel(*words, "--steady", "--failure-order", "b,a")[:2] == (0, "1/3 = 0.333333333333\n")


def test_a_static_model_is_compared_with_a_tree_that_needs_an_order(symrel):
    options = "--each", "exponential(rate=1)", "-q", "unavailability", "--steady", "--failure-order", "b,a"
    status, out, _ = symrel("compare", "pand(a, b) & fdep(t, a, b)", "a | b", *options)
    assert status == 0 and "second" in out
    assert "is static" in symrel("compare", "a & b", "a | b", *options)[2]

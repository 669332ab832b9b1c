import math
import pickle

import pytest
from scipy import stats

import symrel as sr


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "tree.dft").write_text(text, encoding="utf-8")
        return sr.load(tmp_path / "tree.dft", **options)

    return load


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ("prob=0.4 dorm=0", 0.4),
        ("lambda = 0.5 dorm=3 cov=1 res=0 repl=1", 1 - math.exp(-1)),
        ("lambda=0", 0),
        ("lambda=4 phases=3", stats.erlang(3, scale=0.25).cdf(2)),
        ("rate=4 shape=3", stats.weibull_min(3, scale=4).cdf(2)),
        ("mean=0.5 stddev=2", stats.lognorm(2, scale=math.exp(0.5)).cdf(2)),
    ],
)
def test_laws(load, attributes, expected):
    formula = sr.unreliability(load(f'toplevel "A"; "A" {attributes};'))
    assert float(formula.subs(t=2) if formula.parameters else formula) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("kind", "needed"), [("and", 1), ("or", 4), ("vot2", 3), ("3of4", 2), ("1of4", 4), ("AND", 1)]
)
def test_gates_count_failures(load, kind, needed):
    text = f"toplevel T;\nT {kind} a b /* two\nmore */ c d; // end\n" + "".join(
        f"{x} prob=0.1;" for x in "abcd"
    )
    assert load(text) == sr.k_of_n(needed, *"abcd").given(sr.FailsWith(0.1))


def test_parameters_quoted_names_and_top(load):
    text = 'param x; toplevel "T"; "T" or "a;b // c" "toplevel"; "a;b // c" lambda=2*x; "toplevel" prob=x;'
    assert load(text).laws["a;b // c"] == sr.Exponential(rate="2*x")
    assert load(text, top="toplevel").components == ("toplevel",)


def test_depth_costs_no_stack(load):
    chain = "".join(f"g{i} or a g{i + 1};\n" for i in range(3000))
    assert load(f"toplevel g0; {chain} g3000 prob=0.1; a prob=0.2;").components == ("a", "g3000")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("T rdep=2 a b;", "rdep is a gate that symrel does not support"),
        ("T 2insp4 a b;", "2insp4 is a gate that symrel does not support"),
        ("F pdep a b; T or a b;", "pdep needs its probability"),
        ("F pdep=1.5 a b; T or a b;", "between 0 and 1"),
        ("T pand a a;", "the pand gate 'T' has 'a' twice"),
        ("T or a b; F seq a;", "the seq gate 'F' needs at least two inputs"),
        ("T or a b; F fdep a T;", "the fdep gate 'F' can fail only basic events"),
        ("T or a b; F fdep a b; G fdep F a;", "gate 'G': its input 'F' has no output"),
        ("T or F; F fdep a b;", "gate 'T': none of its inputs has an output"),
        (
            "T and S U; S wsp a b; U wsp a c; c prob=0.1;",
            "'U' starts with the same part as the spare gate 'S'",
        ),
        ("T wsp a G; G or a b;", "the spare gate 'T' has an input that overlaps"),
        ("T wsp a b; G or a b; F fdep G c; c prob=0.1;", "neither 'b' nor 'a' can be woken by itself"),
        ("T wsp a c; c lambda=1 dorm=-1;", "basic event 'c': the dormancy"),
        ("T xor a b;", "unknown gate type 'xor'"),
        ("T or a c;", "unknown event 'c'"),
        ("T or a T;", "cycle: T -> T"),
        ("T 2of3 a b;", "needs 3 inputs"),
        ("T vot3 a b;", "has only 2"),
        ("T 2of2 a a;", "repeats 'a'"),
        ("T prob=0.1 repair=2;", "repair needs a time to failure"),
        ("T lambda=1 repair=-2;", "the repair rate"),
        ("T lambda=1 cov=0.9;", "coverage"),
        ("T lambda=1 prob=0.5;", "not lambda, prob"),
        ("T lambda=1 lambda=2;", "twice"),
        ("T lamda=1;", "did you mean 'lambda'"),
        ("T lambda=y;", "add `param y;`"),
        ("T lambda=-1;", "must be positive"),
        ("T lambda=1 phases=1.5;", "whole number"),
        ("T prob=print(1);", "unknown function"),
        ("param t; T lambda=t;", "cannot be called t"),
        ("a prob=0.3;", "defined twice"),
        ("T or a b\nc prob=0.1;", "semicolon"),
        ("T or a b", "semicolon"),
        ('T or "a b;', "not closed"),
    ],
)
def test_refusals(load, line, message):
    with pytest.raises(sr.ParseError, match=f"tree.dft, line 4: .*{message}"):
        load(f"toplevel T;\na prob=0.1;\nb prob=0.2;\n{line}")


EVENTS = "".join(f"{name} lambda=1 dorm=0;" for name in "abcs")


def test_each_event_has_its_own_dormancy(load):
    """With a hot h, a and h last 3/2 together, and then the cold s lasts 1. A dorm left out is 1."""
    system = load(f"toplevel T; T csp a h s; h lambda=1; {EVENTS}")
    assert float(sr.mttf(system)) == 2.5
    assert any("not as cold under csp" in note and note.endswith(": h") for note in system.notes)


@pytest.mark.parametrize(
    ("word", "chance"), [("pand", 1), ("PAND<=", 1), ("pand-incl", 1), ("pand<", 0.5), ("por-excl", 0.5)]
)
def test_a_tie_at_a_priority_gate(load, word, chance):
    system = load(f"toplevel T; T {word} G a; G or a b; {EVENTS}")
    assert float(sr.unavailability(system, steady=True)) == chance


def test_a_rule_is_no_input_of_the_gate_that_lists_it(load):
    system = load(f"param p; toplevel T; T and a F; F pdep=p b a; {EVENTS}")
    assert sr.mttf(system)(p=0.5) == pytest.approx(0.75)
    assert any("no output" in note for note in system.notes)


def test_gates_outside_the_top_still_take_spares(load):
    text = f"toplevel T; T or L R c; L wsp a s; R wsp b s; {EVENTS}"
    assert float(sr.mttf(load(text, top="L"))) == 1.5
    assert sr.min_cuts(load(text, top="c")).count() == 1


def test_phases_of_a_spare_are_noted(load):
    system = load(f"toplevel T; T wsp a e; e lambda=1 phases=2 dorm=0; {EVENTS}")
    assert any("every phase" in note for note in system.notes)


@pytest.mark.parametrize(
    "gates", ["T pand-excl A B; A or a b; B or a b;", "T or A B; M mutex A B; A or a b; B or a b;"]
)
def test_like_gates_stay_two_in_a_copy_and_in_a_larger_system(load, gates):
    """A and B can fail only together, which an exclusive gate does not count and a mutex forbids."""
    system = load(f"toplevel T; {gates} {EVENTS}")
    assert sr.unreliability(pickle.loads(pickle.dumps(system))).expr == 0
    assert sr.mttf(sr.series(system, "z").given({"z": sr.Exponential(rate=4)})).expr * 4 == 1

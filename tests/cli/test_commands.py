import io
import json
import sys
from pathlib import Path

import pytest
import sympy
from programs import pdflatex, run

import symrel as sr
from symrel.cli.quantities import QUANTITIES
from symrel.verify import tables

EXAMPLES = Path(__file__).parents[2] / "examples"
VOTER = "k_of_n(2, a, b, c)"
LOT = "mixture(weibull(scale=a_1, shape=b), weibull(scale=a_2, shape=b), weights=[Delta])"
RATE = ["--each", "exponential(rate=2)"]


def data(symrel, *words):
    status, out, err = symrel("derive", *words, "--to", "json")
    assert status == 0, err
    return json.loads(out)


def test_the_result_and_the_verdict_go_apart(symrel):
    status, out, err = symrel("derive", VOTER, "--each", "p")
    assert (status, out) == (0, "3*p^2 - 2*p^3\n")
    assert err.startswith("holds (proof)")


def test_json(symrel):
    found = data(symrel, VOTER, "--each", "p")
    assert sympy.sympify(found["formula"]) == sympy.sympify("3*p**2 - 2*p**3")
    assert (found["latex"], found["parameters"], found["value"]) == ("3 p^{2} - 2 p^{3}", ["p"], None)
    assert found["verdict"]["holds"] is True


@pytest.mark.parametrize(
    ("words", "value"),
    [
        (["a & b", "--each", "0.9", "--given", "b=0.5"], 0.45),
        (["series(x[1..3])", "--each", "1", "--given", "x[2..3]=0.5"], 0.25),
        (["'a=b' | c", "--each", "0", "--given", "a=b=0.3", "-q", "unreliability"], 0.7),
        (["a", *RATE, "-q", "density", "--at", "t=0"], 2),
        (["a & b", *RATE, "-q", "hazard"], 4),
        (["a | b", *RATE, "-q", "mttf"], 0.75),
        (["a", *RATE, "-q", "moment", "--order", "3"], 0.75),
        (["a", *RATE, "-q", "variance"], 0.25),
        (["a", *RATE, "-q", "life", "--reliability", "exp(-1)"], 0.5),
        ([VOTER, "-q", "derivative", "-c", "a,b", "-c", "c"], -2),
        (["a | b", "--each", "0.5", "-q", "quality-gain", "--increment", "0.4"], 0.24),
        (["a | b", "--each", "0.5", "-q", "quality_gain", "--increment", "a=0.4", "--order", "1"], 0.2),
        (["a | b", "--each", "0.5", "-q", "redundancy-gain"], 3 / 16),
        (["a & b", "--each", "0.5", "-q", "criticality", "-c", "a"], 1 / 3),
        (["a & b", "--each", "mixture(1, 0.5, weights=[0.2])", "--selective"], 0.4),
        (["a & b", "--each", "0.5", "--common-load", "0.5"], 1 / 3),
        (["identical(n)", "--each", "0.5", "--at", "n=3"], 0.125),
        (
            [
                "a & b",
                "--given",
                "a=p",
                "--given",
                "b=0.5",
                "-q",
                "best-duplication",
                "--budget=1",
                "--at=p=0.9",
            ],
            0.225,
        ),
        (["-q", "doubling-requirement", "--n", "1024", "--at", "R_c=0.8", "--at", "r=0.95"], 0.867388),
        (["-q", "doubling-reliability", "--at", "R_e=0.87", "--at", "r=0.95"], 0.864345),
        (["-q", "load-correlation", "--at", "sigma_R=3", "--at", "sigma_N=4"], 0.64),
        ([EXAMPLES / "bridge.csv", "--terminals", "s,t"], 0.97848),
    ],
)
def test_values(symrel, words, value):
    assert data(symrel, *words)["value"] == pytest.approx(value, abs=1e-6)


def test_selection_gain_as_latex(symrel):
    status, out, _ = symrel("derive", "x & y", "-q", "selection-gain", "--each", LOT, "--to", "latex")
    assert status == 0
    assert symrel("check", "x & y", out, "-q", "selection-gain", "--each", LOT)[0] == 0
    assert r"\Delta" in out


def test_a_table_of_laws(symrel):
    words = "valve & (pump_a | pump_b)", "--given", EXAMPLES / "pumps.csv", "--at", "t=5000"
    pumps = [1 - sympy.exp(-((5000 / scale) ** 1.8)) for scale in (12000, 15000)]
    assert data(symrel, *words)["value"] == pytest.approx(float(sympy.exp(-0.01) * (1 - pumps[0] * pumps[1])))


def test_collections(symrel):
    def values(*words):
        return {str(row["key"]): row["value"] for row in data(symrel, "a & (b | c)", *words)["rows"]}

    assert values("-q", "signature") == pytest.approx({"1": 1 / 3, "2": 2 / 3, "3": 0})
    assert values("-q", "importance", "--measure", "structural") == {"a": 0.75, "b": 0.25, "c": 0.25}
    assert values("-q", "survival-signature", "--type", "v=a", "--type", "p=b,c")["[1, 1]"] == 1
    assert values("-q", "derivatives", "--each", "p", "--at", "p=0.5")["['b', 'c']"] == -0.5
    assert data(symrel, "a & (b | c)", "-q", "min-cuts")["sets"] == [["a"], ["b", "c"]]
    many = data(symrel, "k_of_n(15, x[1..30])", "-q", "min-paths", "--first", "2")
    assert (many["count"], len(many["sets"]), many["verdict"]["method"]) == (155117520, 2, "sampled")


def test_a_table_as_one_module(symrel):
    module = {}
    exec(symrel("derive", "a & 'b c'", "-q", "importance", "--to", "numpy")[1], module)  # noqa: S102
    assert module["birnbaum_b_c"](0.3) == 0.3


@pytest.mark.parametrize("name", ["pompé", "насос"], ids=["latin", "cyrillic"])
def test_documents_compile(symrel, name, tmp_path):
    bodies = []
    for words in (["-q", "mttf", "--steps", *RATE], ["-q", "raw"], ["-q", "structural"], ["-q", "min-cuts"]):
        assert symrel("derive", f"{name} & ('50% [a]' | '[b]_#')", *words, "-o", tmp_path / "f.tex")[0] == 0
        head, body = (tmp_path / "f.tex").read_text(encoding="utf-8").split(r"\begin{document}")
        bodies.append(body.removesuffix("\\end{document}\n"))
    assert pdflatex(head + r"\begin{document}" + "\n".join(bodies) + r"\end{document}", tmp_path).exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["derive", "a & & b"], "column 5"),
        (["derive", "a", "&", "b"], "quotes"),
        (["derive"], "MODEL is missing"),
        (["derive", "plant.xlm"], "suffix"),
        (["derive", "missing.xml"], "missing.xml"),
        (["derive", "pump", "--given", "pmup=0.9"], "did you mean 'pump'"),
        (["derive", "a", "--given", "a"], "NAME=VALUE"),
        (["derive", "a", "--each", "1.5"], "between 0 and 1"),
        (["derive", "a", "--each", "print(1)"], "print"),
        (["derive", "a", "--each", "mixture(0.9, 0.8, weights=[0.5, 0.6])"], "weights"),
        (["derive", "a", "-q", "mttf"], "lifetimes"),
        (["derive", "a", "-q", "mtf"], "did you mean 'mttf'"),
        (["derive", "a", "--at", "x=1"], "unknown parameter"),
        (["derive", "a", "--order", "2"], "--order does not apply"),
        (["derive", "a", "--terminals", "s,t"], "applies to a file"),
        (["derive", "a", "--to", "pdf"], "unknown format"),
        (["derive", "a", "-q", "signature", "--to", "c"], "table"),
        (["derive", "a", "-o", "no/such/folder.txt"], "cannot write"),
        (["check", "a", r"\frac{p_a}{"], "column"),
        (["check", "a"], "MODEL and a CLAIM"),
        (["draw", "a", "-o", "a.bmp"], ".svg"),
    ],
)
def test_bad_input(symrel, words, cause):
    status, out, err = symrel(*words)
    assert (status, out) == (2, "")
    assert cause in err
    assert "Traceback" not in err


def test_a_failed_run_leaves_the_file(symrel, tmp_path):
    (tmp_path / "out.txt").write_text("kept")
    assert symrel("derive", "a", "-q", "mttf", "-o", tmp_path / "out.txt")[0] == 2
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.txt", "kept")]


def test_a_refuted_result_is_withheld(symrel, monkeypatch):
    monkeypatch.setattr(sr.Formula, "verify", lambda self: sr.Verdict(False, "numeric", "planted"))
    assert symrel("derive", "a")[:2] == (1, "")
    assert symrel("derive", "a", "-q", "birnbaum")[:2] == (1, "")


def test_what_cannot_be_verified_says_so(symrel, monkeypatch):
    def too_large(self):
        raise sr.TooLargeError("planted")

    monkeypatch.setattr(sr.Formula, "verify", too_large)
    assert symrel("derive", "a") == (0, "p_a\n", "NOT VERIFIED: planted\n")


def test_a_table_checked_in_part_says_so(symrel, monkeypatch):
    monkeypatch.setattr(tables, "_ENTRIES_IF_SMALL", 1)
    assert "sampled): 1 of the 3 entries" in symrel("derive", VOTER, "-q", "birnbaum")[2]


@pytest.mark.parametrize(
    ("words", "status", "shown"),
    [
        (["-2p^3 + 3p^2"], 0, "holds (proof)"),
        (["3p^2 + 2p^3"], 1, "repaired: 3*p^2 - 2*p^3"),
        (["1 - 3q^2 + 2q^3", "--where", "q=1-p"], 0, "holds"),
        (["1 - 3q^2 + 2q^3", "--where", "q=1-p", "--at", "p=0.9"], 0, "holds"),
        (["0.97", "--at", "p=0.9"], 0, "right"),
        (["0.98", "--at", "p=0.9", "--to", "json"], 1, '"off in the last digit"'),
    ],
)
def test_check(symrel, words, status, shown):
    found, out, _ = symrel("check", VOTER, *words, "--each", "p")
    assert found == status
    assert shown in out


def test_a_claim_on_standard_input(symrel, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("$$R = p_a p_b.$$\n"))
    assert symrel("check", "a & b", "-")[0] == 0


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<svg"), ("pdf", b"%PDF"), ("PNG", b"PNG")])
def test_draw(symrel, tmp_path, suffix, start):
    assert symrel("draw", VOTER, "-o", tmp_path / f"voter.{suffix}")[0] == 0
    assert start in (tmp_path / f"voter.{suffix}").read_bytes()[:400]


def test_help_lists_every_quantity_and_loads_nothing_heavy():
    script = (
        "import sys, atexit; atexit.register(lambda: print('loaded', *sys.modules));"
        "from symrel.cli.app import main; main(['derive', '--help'])"
    )
    text, loaded = run(sys.executable, "-c", script).split("loaded")
    assert set(QUANTITIES) <= set(text.split())
    assert not {"sympy", "numpy"} & set(loaded.split())


def test_a_series_takes_values_for_its_own_parameter_too(symrel):
    found = data(symrel, VOTER, *RATE, "-q", "unreliability", "--series", "t", "--below", 3, "--at", "t=0.01")
    assert found["value"] == pytest.approx(3 * 0.02**2)
    assert found["verdict"]["holds"] is True


def test_the_leading_term_at_infinity(symrel):
    assert symrel("derive", VOTER, *RATE, "--leading", "t", "--about", "oo")[:2] == (0, "3*exp(-4*t)\n")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--below", 3], "--below needs --series"),
        (["--series", "t", "--leading", "t"], "choose one"),
        (["--series", "x"], "parameter 'x'"),
        (["-q", "min-cuts", "--leading", "t"], "need a quantity that is a formula"),
    ],
)
def test_an_approximation_that_has_no_meaning_is_refused(symrel, words, cause):
    status, out, err = symrel("derive", VOTER, *RATE, *words)
    assert (status, out) == (2, "")
    assert cause in err


def test_compare(symrel):
    status, out, err = symrel("compare", VOTER, "a", *RATE, "--to", "json")
    found = json.loads(out)
    assert (status, found["relation"], found["method"]) == (0, "crosses", "proof")
    assert sympy.sympify(found["crossings"]) == [sympy.log(2) / 2]
    assert err.count("holds (proof)") == 2

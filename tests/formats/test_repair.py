"""Repair, spares, crews, common causes and chains in structure text, TOML, tables and Galileo."""

import math

import pytest

import symrel as sr
from symrel.model.describe import describe

UNIT_TEXT = "repairable(exponential(rate=lambda), repair=exponential(rate=mu))"
UNIT = sr.Repairable(sr.Exponential(rate="lambda"), repair=sr.Exponential(rate="mu"))
CHAIN = 'start = "up"\ndown = [0]\nrates = [["up", 0, "a"], [0, "up", 0.5]]\n'


def chain(name):
    return sr.markov({("up", 0): "a", (0, "up"): 0.5}, start="up", down=[0], name=name)


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("standby(a, b, dormancy=alpha, switch=0.99)", sr.standby("a", "b", dormancy="alpha", switch=0.99)),
        (
            "standby(x[1..2], c & d, dormancy=1e-3)",
            sr.standby("x_1", "x_2", sr.parse("c & d"), dormancy=1e-3),
        ),
        ("standby(a, b, switch=1/3, dormancy=.5e+0)", sr.standby("a", "b", dormancy=0.5, switch="1/3")),
        ("c | standby(a, b, switch='1 - q^2/3')", sr.parallel("c", sr.standby("a", "b", switch="1 - q^2/3"))),
        ("standby(1, '0.5', switch=1234567/7654321)", sr.standby("1", "0.5", switch="1234567/7654321")),
        (
            "standby(a, b) & c | standby(a, b)",
            sr.parallel(sr.series(sr.standby("a", "b"), "c"), sr.standby("a", "b")),
        ),
    ],
)
def test_a_standby_in_text_reads_back(text, expected):
    assert sr.parse(text) == expected
    assert sr.parse(describe(expected.structure)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("standby(a, b, 0.5)", "needs a keyword"),
        ("standby(a, b, dormant=1)", "did you mean 'dormancy'"),
        ("standby(a, b, switch=1, switch=c)", "given twice"),
        ("standby(a, b, switch=c & d)", "a formula in quotes"),
        ("standby(a, b, switch=2)", "between 0 and 1"),
        ("standby(a, b, dormancy=-1)", "the dormancy"),
        ("standby(switch=1)", "at least one part"),
    ],
)
def test_a_faulty_standby_in_text(text, cause):
    with pytest.raises(sr.SymrelError, match=cause):
        sr.parse(text)


ABC = sr.parse("a | b | c").given(UNIT)
HEAD = f'structure = "a | b | c"\neach = "{UNIT_TEXT}"\n'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            'structure = "x & (y | c)"\n[blocks]\nx = "standby(a, z, switch=s)"\n'
            'y = "standby(a, z, switch=s)"\nz = "b & d"\n[parameters]\ns = 0.9',
            sr.parse("standby(a, b & d, switch=0.9) & (standby(a, b & d, switch=0.9) | c)"),
        ),
        (HEAD + "crews = 2", ABC.crews(2)),
        (
            'structure = "x & y"\n[blocks]\nx = "a | b"\ny = "parallel(c[1..3])"\n'
            '[[crews]]\ncount = 1\nmembers = "x"\n[[crews]]\ncount = 2\nmembers = ["c[1..2]", "c_3"]',
            sr.series(sr.parse("a | b").crews(1), sr.parse("parallel(c[1..3])").crews(2)),
        ),
        (
            HEAD + '[common_cause]\nmembers = ["a", "b"]\nbeta = "b"\n[parameters]\nb = 0.1',
            ABC.common_cause(["a", "b"], beta=0.1),
        ),
        (
            HEAD + '[[common_cause]]\nmembers = ["a", "b"]\nalpha = [0.9, 0.1]\nstaggered = true',
            ABC.common_cause(["a", "b"], alpha=[0.9, 0.1], staggered=True),
        ),
        (
            'structure = "a | b | c | d"\n[[common_cause]]\nmembers = ["a", "b"]\nmgl = ["r"]\n'
            '[[common_cause]]\nmembers = ["c", "d"]\nphi = ["1 - f", "f"]\nsplit = "probability"',
            sr.parse("a | b | c | d")
            .common_cause(["a", "b"], mgl=["r"])
            .common_cause(["c", "d"], phi=["1 - f", "f"], split="probability"),
        ),
        (f"[chains.pump]\n{CHAIN}", chain("pump")),
        (
            f'structure = "series(p[1..2], v)"\neach = 0.9\n[chains."p[1..2]"]\n{CHAIN}',
            sr.series("p_1", "p_2", "v").given(chain("p").laws["p"]).given({"v": 0.9}),
        ),
    ],
)
def test_a_model_file(file, text, expected):
    assert sr.load(file("m.toml", f"version = 1\n{text}")) == expected


CREW = '[[crews]]\ncount = 1\nmembers = ["a", "b"]\n'
CAUSE = '[[common_cause]]\nmembers = ["a", "b"]\nbeta = 0.1\n'


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("crews = 0", 4, "1 or more"),
        ("crews = true", 4, "crews must be a whole number"),
        ("crews = [1]", 4, "must be a table"),
        (CREW + CREW, 9, "'a' is served by two sets"),
        (CREW + "[[crews]]\ncount = 1", 7, "members is missing"),
        (CREW.replace('"b"', '"d"'), 6, "unknown component 'd'"),
        ('[blocks]\nc = "d & e"\n' + CREW.replace('"b"', '"C"'), 8, "did you mean 'c'"),
        (CAUSE + CAUSE, 7, "two common-cause groups"),
        (CAUSE + "stagered = true", 7, "did you mean 'staggered'"),
        (CAUSE + "crews = 1", 7, "goes above every"),
        (CAUSE + "mgl = [0.1]", 4, "exactly one of"),
        (CAUSE.replace("0.1", '"x"') + "[parameters]\nx = 2", 8, "between 0 and 1"),
        ('[blocks]\nc = "d & e"\n' + CAUSE.replace('"b"', '"c"'), 7, "'c' is a block"),
        ('[blocks]\nb = "standby(d, e)"\nc = "standby(d, f)"', 4, "in two standbys"),
        (f"[chains.d]\n{CHAIN}", 4, "unknown component 'd'"),
        (f"[chains]\n{CHAIN}", 4, "each chain is a table"),
        (f"[chains.a]\n{CHAIN}[laws]\na = 0.9", 9, "two laws"),
        (f"[chains.a]\n{CHAIN.replace('[0]', '[1]')}", 4, "unknown state '1'"),
        ('[chains.a]\nstart = 1\ndown = [2]\nrates = [[1, 2, 3], ["1", 2, 4]]', 7, "given twice"),
        ("[chains.a]\nstart = 1\ndown = [2]\nrates = [[1, 2]]", 7, "two states and a rate"),
        ("[chains.a]\nstart = 1\nrates = [[1, 2, 3]]", 4, "down is missing"),
    ],
)
def test_a_fault_in_a_model_file_has_its_line(file, text, line, cause):
    with pytest.raises(sr.ParseError, match=f"line {line}: .*{cause}"):
        sr.load(file("m.toml", f"version = 1\n{HEAD}{text}"))


def long_run(law):
    return float(sr.availability(sr.series("x").given(law), steady=True))


def test_repair_in_a_table(file):
    text = "name;MTBF (h);law;MTTR (h);repair rate\na;90;;2,5;\nb;90;;;0,1\nc;90;;-;\nd;90;;;0\n"
    table = sr.read_table(file("t.csv", f"{text}e;;{UNIT_TEXT};;"))
    assert [long_run(table[x]) for x in "ab"] == pytest.approx([90 / 92.5, 0.9])
    assert [table[x] for x in "cde"] == [sr.Exponential(rate="1/90")] * 2 + [UNIT]
    assert all(words in " ".join(table.notes) for words in ("exponential", "mean time up", "not repaired"))


def test_an_empty_column_of_repair_changes_nothing(file):
    table = sr.read_table(file("t.csv", "name,rate (1/h),MTTR (min)\na,2,-"))
    assert (table, table.notes) == ({"a": sr.Exponential(rate=2)}, ())


def test_repair_in_an_edge_list(file):
    system = sr.load(file("n.csv", "source,target,rate,mttr\ns,t,0.25,1\ns,t,1,1"), terminals=["s", "t"])
    assert float(sr.unavailability(system, steady=True)) == pytest.approx(0.2 * 0.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,mttf (years),mttr (h)\na,5,8", "mixes years with hours"),
        ("name,mttf (h),mttr,mttr unit\na,5,8,min", "mixes hours with minutes"),
        ("MTTR in minutes\nname,mttf (h),mttr\na,5,8", "mixes hours with minutes"),
        ("name,mttf,mttr\na,5,8 h", "seems to have a unit"),
        ("name,mttf,mttr\na,5,0", "'mttr' must be"),
        ("name,mttf,mttr\na,,8", "needs the law of a life"),
        ("name,mttf,mttr,repair rate\na,5,8,1", "may give the repair"),
        (f"name;law;mttr\na;{UNIT_TEXT};8", "already says"),
    ],
)
def test_faulty_repair_in_a_table(file, text, cause):
    with pytest.raises(sr.ParseError, match=cause):
        sr.read_table(file("t.csv", text))


def test_repair_in_galileo(file):
    text = "toplevel T; T and A B; A lambda=1 repair=4; B lambda=1 repair=4;"
    system = sr.load(file("a.dft", text))
    assert float(sr.mttf(system)) == pytest.approx((3 * 1 + 4) / 2)
    assert float(sr.unavailability(system).subs(t=0.2)) == pytest.approx((0.2 * (1 - math.exp(-1))) ** 2)
    assert "first failure" in system.notes[0]
    erlang = sr.load(file("b.dft", "toplevel A; A lambda=2 phases=3 repair=2;"))
    assert float(sr.availability(erlang, steady=True)) == pytest.approx(1.5 / (1.5 + 0.5))
    plain = sr.load(file("c.dft", "toplevel A; A lambda=2 repair=0.0;"))
    assert (plain, plain.notes) == (sr.series("A").given(sr.Exponential(rate=2)), ())


def test_dynamic_gates_in_blocks(tmp_path):
    text = 'version = 1\nstructure = "left & right & RULE"\neach = "exponential(rate=1)"\n[blocks]\n'
    text += 'left = "spare(a, s)"\nright = "spare(b, s)"\nflood = "fdep(t, s)"\n'
    (path := tmp_path / "bays.toml").write_text(text.replace("RULE", "flood"))
    # After t, either of two events ends it. After a or b, any of three does.
    assert float(sr.mttf(sr.load(path))) == pytest.approx(1 / 3 + 1 / 3 * 1 / 2 + 2 / 3 * 1 / 3)
    path.write_text(text.replace("RULE", "(c | flood)"))
    with pytest.raises(sr.ParseError, match="has no output"):
        sr.load(path)

import math
from pathlib import Path

import pytest

import symrel as sr

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def load(tmp_path):
    def load(text, head="version = 1\n", **options):
        (tmp_path / "model.toml").write_text(head + text, encoding="utf-8")
        return sr.load(tmp_path / "model.toml", **options)

    return load


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('structure = "a & x"\n[blocks]\nx = "b | y"\ny = "c & a"', sr.parse("a & (b | c & a)")),
        ('paths = [["a", "b"], ["c"]]\neach = 0.9', sr.from_paths([["a", "b"], ["c"]]).given(0.9)),
        ('cuts = [["a", "b"], ["c"]]', sr.from_cuts([["a", "b"], ["c"]])),
        ('[network]\nlinks = [[1, 2], ["2", 3]]\nterminals = [1, 3]', sr.network([(1, 2), (2, 3)], [1, 3])),
        (
            'structure = "series(x[1..3])"\neach = "p"\n[laws]\n"x[2..3]" = "q"\n'
            '[parameters]\nq = "2*r"\nr = 0.1',
            sr.parse("series(x[1..3])").given(0.2).given({"x_1": "p"}),
        ),
        (
            'structure = "a"\neach = 0.9\ncommon_load = "r"\n[parameters]\nr = 0.5',
            sr.parse("a").given(0.9).common_load(0.5),
        ),
    ],
)
def test_models(load, text, expected):
    assert load(text) == expected


def test_lots_with_equal_values_stay_apart(load):
    laws = '[laws]\na = "mixture(p, 0.5, weights=[0.5])"\nb = "mixture(q, 0.5, weights=[0.5])"\n'
    system = load(f'structure = "a & b"\nselective = true\n{laws}[parameters]\np = 0.9\nq = 0.9')
    assert float(sr.reliability(system)) == pytest.approx(0.7**2)


def test_options_replace_those_of_the_network(load):
    text = '[network]\nlinks = {a = ["s", "m"], b = ["m", "t"]}\nterminals = "all"'
    assert load(text, terminals=["s", "t"], failing="nodes").components == ("m",)


@pytest.mark.parametrize(
    ("head", "message"), [("", "missing"), ("version = 2\n", "upgrade"), ("version = true\n", "version = 1")]
)
def test_version(load, head, message):
    with pytest.raises(sr.ParseError, match=message):
        load('structure = "a"\nnew_key = 1', head)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("selectve = true", "line 3: unknown key 'selectve'; did you mean 'selective'"),
        ('selective = "no"', "line 3: selective must be true or false"),
        ("selective = true", "line 3: .*Mixture"),
        ('paths = [["a"]]', "line 3: .*exactly one"),
        ("each = 0,9", "line 3.*decimal point"),
        ("each = nan", "line 3: .*finite"),
        ("[laws]\npmp = 0.9", "line 4: .*did you mean 'pump'"),
        ("[laws]\npump = 1.5", "line 4: laws.pump: .*not 1.5"),
        ('[laws]\npump = "weibul(scale=1, shape=2)"', "line 4: .*did you mean 'weibull'"),
        ("[laws]\neach = 0.9", "line 4: .*above every"),
        ('[blocks]\npumps = "a | b"', "line 4: the block 'pumps' is never used"),
        ('[blocks]\npump = "a | x"\nx = "pump"', "line 4: .*pump -> x -> pump"),
        ('each = "rho"\n[parameters]\nrh = 0.9', "line 5: .*did you mean 'rho'"),
        ('each = "p"\n[parameters]\np = 2', "line 5: parameters.p: .*not 2"),
        ('each = "p"\n[parameters]\np = "q"\nq = "p"', "line 5: .*cycle"),
        ("[parameters]\nt = 5", "line 4: t is time"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(sr.ParseError, match=message):
        load(f'structure = "pump & valve"\n{text}')


def test_the_cooling_plant_against_conditioning_on_its_buses():
    time = 8760
    strainer, controller, grid, transformer, diesel = (
        math.exp(-r * time) for r in (2e-6, 3e-6, 1e-5, 1e-6, 4e-5)
    )
    pump, fan, exchanger = (math.exp(-((time / scale) ** 2)) for scale in (30000, 45000, 90000))
    train = fan * exchanger
    both = grid * transformer**2
    one = grid * 2 * transformer * (1 - transformer) + (1 - grid) * diesel * transformer
    expected = both * (3 * pump**2 - 2 * pump**3) * (1 - (1 - train) ** 2) + one * pump**2 * train
    value = sr.reliability(sr.load(EXAMPLES / "cooling.toml")).subs(t=time)
    assert float(value) == pytest.approx(strainer * controller * expected, rel=1e-12)

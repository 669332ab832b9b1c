"""The laws in text, models, tables and on the command line."""

import json
import math
import pickle

import pytest
from laws.textbook import LIVES

import symrel as sr
from symrel.formats.table import read_table
from symrel.laws.registry import as_law

TABLE = """name,distribution,scale,shape,location,rate,growth,low,high,mean,sd
a,Lomax,3,4.5,,,,,,,
b,Gompertz,,,,0.1,0.25,,,,
c,Uniform,,,,,,0.5,20,,
d,Normal,,,,,,,,3,2
e,Weibull,3,1.5,0.5,,,,,,
f,Exponential,,,,,,,,0.7,
"""
IN_THE_TABLE = [
    sr.Lomax(scale=3, shape=4.5),
    sr.Gompertz(rate=0.1, growth=0.25),
    sr.Uniform(low=0.5, high=20),
    sr.Normal(mean=3, sd=2),
    sr.Weibull(scale=3, shape=1.5, location=0.5),
    sr.Exponential(mean=0.7),
]


@pytest.fixture
def file(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.mark.parametrize("name", LIVES)
def test_a_law_is_read_back_from_its_text_and_its_pickle(name):
    life = LIVES[name]
    for law in map(as_law, (life.text, life.in_numbers)):
        assert pickle.loads(pickle.dumps(law)) == law
        formula = sr.reliability(sr.series("x").given(repr(law)))
        values = {name: life.values[name] for name in formula.parameters[1:]}
        assert formula(2.3, **values) == pytest.approx(life.works(2.3), rel=1e-10)


@pytest.mark.parametrize("name", LIVES)
def test_a_model_file(name, file):
    life = LIVES[name]
    lines = ["version = 1", 'structure = "x"', f'each = "{life.text}"', "[parameters]"]
    lines += [f"{key} = {value}" for key, value in life.values.items()]
    system = sr.load(file("m.toml", "\n".join(lines)))
    assert sr.reliability(system)(2.3) == pytest.approx(life.works(2.3), rel=1e-10)


def test_a_table_of_every_law(file):
    assert list(read_table(file("t.csv", TABLE)).values()) == IN_THE_TABLE


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("name,eta,beta,gamma\na,10,2,5", sr.Weibull(scale=10, shape=2, location=5)),
        ("name,type,mu,sigma\na,normal,3,2", sr.Normal(mean=3, sd=2)),
        ("name,type,mu,sigma\na,lognormal,3,2", sr.Lognormal(mu=3, sigma=2)),
        ("name;distribution;Mean (h);Std dev (h)\na;Normal;3,5;2", sr.Normal(mean=3.5, sd=2)),
        ("name,distribution,min,max\na,uniform,0,2", sr.Uniform(low=0, high=2)),
        ("name,distribution,rate,growth rate\na,gompertz,1,2", sr.Gompertz(rate=1, growth=2)),
        ("name,rate,min,max\na,2,1,3", sr.Exponential(rate=2)),
        ("name,law\na,hazard(1 + t)", sr.Hazard("1 + t")),
    ],
)
def test_the_headings_of_a_table(text, law, file):
    assert read_table(file("t.csv", text)) == {"a": law}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,distribution,scale,shape\na,gompertz,1,2", "needs rate and growth"),
        ("name,distribution,scale,shape,gamma\na,lomax,1,2,3", "only a Weibull"),
        ("name,distribution,mean\na,normal,1", "needs mean and sd"),
        ("name,distribution,low,high\na,uniform,2,1", "high - low"),
        ("name,distribution,mean (h),sd (years)\na,normal,1,2", "unit"),
    ],
)
def test_a_row_that_is_no_such_law_is_refused(text, message, file):
    with pytest.raises(sr.ParseError, match=message):
        read_table(file("t.csv", text))


def test_a_shifted_weibull_law_in_open_psa_has_a_closed_mean(file):
    arguments = "".join(f'<float value="{x}"/>' for x in (10, 2, 5)) + "<system-mission-time/>"
    tree = (
        '<opsa-mef><define-fault-tree name="f"><define-gate name="g"><basic-event name="a"/></define-gate>'
        f'<define-basic-event name="a"><Weibull>{arguments}</Weibull></define-basic-event>'
        "</define-fault-tree></opsa-mef>"
    )
    mean = sr.mttf(sr.load(file("f.xml", tree)))
    assert "Integral" not in str(mean) and float(mean) == pytest.approx(5 + 5 * math.pi**0.5)


def test_the_age_on_the_command_line(symrel):
    asked = "derive", "x", "--each", "hazard(2*t)", "-q", "conditional-reliability"
    status, out, _ = symrel(*asked, "--age", 1, "--at", "t=0.5", "--to", "json")
    assert status == 0 and json.loads(out)["value"] == pytest.approx(math.exp(-1.25))
    assert symrel(*asked, "--age", "tau")[:2] == (0, "exp(tau^2 - (tau + t)^2)\n")
    for words, message in [(asked, "needs --age"), ((*asked[:4], "--age", 1), "--age")]:
        status, _, err = symrel(*words)
        assert status == 2 and message in err

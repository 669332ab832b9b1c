import pytest

import symrel as sr
from symrel.formats.table import read_table

WEIBULL = sr.Weibull(scale=12500, shape=1.8)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "t.csv", **options)

    return read


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("name,reliability\na,0.9", sr.Survival(0.9)),
        ("sep=;\nParts list\n\n NAME ; Reliability ;\n;;\n# checked\n a ; 90 % ;\n", sr.Survival(0.9)),
        ("Component\tReliability, %\na\t99,999", sr.Survival(0.99999)),
        ("name,reliability\na,０．９", sr.Survival(0.9)),
        ('id,name,note,Failure_Probability\n7,a,"two\nlines",q', sr.FailsWith("q")),
        ("name;rate (1/h)\na;2,5E-06", sr.Exponential(rate=2.5e-6)),
        ("name,rate\na,0", sr.FailsWith(0)),
        ("name;MTBF [hours]\na;12\xa0500", sr.Exponential(rate="1/12500")),
        ("name,mttf\na,m + 1", sr.Exponential(rate="1/(m + 1)")),
        ("name;shape;scale\na;1,8;12.500", WEIBULL),
        ('name,shape,scale\na,1.8,"12,500"', WEIBULL),
        ("name,distribution,eta,beta\na,Weibull,12500,1.8", WEIBULL),
        ("name,type,scale,shape\na,gamma,3,2", sr.Gamma(shape=2, scale=3)),
        ('name,law\na,"weibull(scale=12500, shape=1.8)"', WEIBULL),
    ],
)
def test_forms(read, text, law):
    assert read(text) == {"a": law}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,0.9", "no header"),
        ("name,probability\na,0.1", "line 1: .*working or of failing"),
        ("name,rate (FIT)\na,5", "line 1: the unit 'fit'"),
        ("name,rate,unit\na,5,FIT", "line 2: .*the unit 'fit'"),
        ("name,rate (1/h),mttf (years)\na,5,", "mixes hours with years"),
        ("name,mttf,mtbf\na,5,6", "line 1: both"),
        ("name,mtbf,mttr\na,5,1", "repair"),
        ("name;mtbf\na;12.500", "line 2: .*12500 or 12.500"),
        ('name,mtbf\na,"12,500"', "line 2: .*ambiguous"),
        ("name,mtbf\na,500h", "unit"),
        ("name,mtbf\na,0", "positive"),
        ("name,scale,shape\na,5,1/5/2024", "date"),
        ("name,scale,shape\na,5,", "cannot make one law"),
        ("name,type,mttf\na,lognormal,5", "lognormal law cannot"),
        ("name,reliability,rate\na,0.9,1", "cannot make one law"),
        ("name,reliability\na,n/a", "not a value"),
        ("name,reliability\na,", "no value"),
        ("name,reliability,note\na,0,9", "decimal comma"),
        ("name,reliability\na,0.9\n\na,0.8", "line 4: .*line 2"),
        ("name,reliability\n#a,0.9", "name or a comment"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(sr.ParseError, match=message):
        read(text)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(
            ("насос", e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251")
        ),
        *((name, "cp1252") for name in ("Größe", "échangeur", "válvula nº 2", "pump – 5 °C")),
    ],
)
def test_encodings(read, name, encoding, newline):
    assert list(read(f"name,p{newline}{name},0.9{newline}".encode(encoding))) == [name]


def test_an_ambiguous_code_page_needs_the_option(read):
    data = "name,p\nН1,0.9".encode("cp1251")
    with pytest.raises(sr.ParseError, match=r"line 2: .*Н1.*Í1.*encoding="):
        read(data)
    assert list(read(data, encoding="cp1251")) == ["Н1"]

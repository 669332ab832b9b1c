import re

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
        ("name,rate\na,0", sr.Exponential(rate=0)),
        ("name;MTBF [hours]\na;12\xa0500", sr.Exponential(rate="1/12500")),
        ("name,mttf\na,m + 1", sr.Exponential(rate="1/(m + 1)")),
        ("name;shape;scale\na;1,8;12.500", WEIBULL),
        ('name,shape,scale\na,1.8,"12,500"', WEIBULL),
        ("name,distribution,eta,beta\na,Weibull,12500,1.8", WEIBULL),
        ("name,type,scale,shape\na,gamma,3,2", sr.Gamma(shape=2, scale=3)),
        ("name,Life distribution,eta,beta\na,GAMMA,3,2", sr.Gamma(shape=2, scale=3)),
        ("name,model,μ,σ\na,Log-normal distribution,3,2", sr.Lognormal(mu=3, sigma=2)),
        ("name,law,scale (eta),shape\na,2P-Weibull,12500,1.8", WEIBULL),
        ("name,type,location,rate\na,pump,,2", sr.Exponential(rate=2)),
        ("name,type,reliability\na,normal,0.9", sr.Survival(0.9)),
        ('name,law\na,"weibull(scale=12500, shape=1.8)"', WEIBULL),
    ],
)
def test_forms(read, text, law):
    assert read(text) == {"a": law}


@pytest.mark.parametrize("column", ["type", "Distribution", "law", "Model", "failure distribution", "Dist."])
@pytest.mark.parametrize("name", ["Fréchet", "inverse Weibull", "Weibull 3P", "Burr XII", "mixture"])
def test_a_law_that_is_lacking_is_refused_by_name(read, column, name):
    for parameters, values in (("scale,shape", "10,2"), ("mttf", "10"), ("mu,sigma", "1,2")):
        with pytest.raises(sr.ParseError, match=f"line 2: .*unknown law '{name}'"):
            read(f"name,{column},{parameters}\na,{name},{values}")


@pytest.mark.parametrize("name", ["loglogistic", "log-logistic", "lomax"])
def test_a_law_with_a_scale_and_a_shape_is_never_taken_for_a_weibull(read, name):
    try:
        law = read(f"name,type,scale,shape\na,{name},10,2")["a"]
    except sr.ParseError as error:
        assert f"unknown law '{name}'" in str(error)
    else:
        assert type(law).__name__.lower() == name.replace("-", "")


@pytest.mark.parametrize(
    ("header", "idle", "value", "cause"),
    [
        *((word, "0", "5", "before which nothing fails") for word in ("offset", "Delay")),
        *((word, "1", "3", "number of units") for word in ("count", "Qty.", "quantity", "N", "No. of units")),
        ("Part count", "1", "n", "number of units"),
        *((word, "100%", "0.5", "time in use") for word in ("duty cycle", "Duty", "utilisation")),
        ("Duty cycle (%)", "100", "1", "time in use"),
    ],
)
def test_a_column_that_would_change_the_answer_is_refused(read, header, idle, value, cause):
    text = f"name;eta;beta;{header}\na;12500;1.8;{idle}\n"
    assert read(text) == {"a": WEIBULL}
    with pytest.raises(sr.ParseError, match=f"line 1: the column '{re.escape(header)}' .*{cause}"):
        read(f"{text}b;10;2;{value}")


@pytest.mark.parametrize(
    "header", ["gamma", "γ", "Location", "loc", "t0", "shift", "Failure-free time (h)", "location (gamma)"]
)
def test_a_location_gives_a_three_parameter_weibull(read, header):
    table = read(f"name;eta;beta;rate;{header}\na;12500;1.8;;0\nb;10;2;;5\nc;;;3;0\nd;;;3;-")
    constant = sr.Exponential(rate=3)
    assert table == {
        "a": WEIBULL,
        "b": sr.Weibull(scale=10, shape=2, location=5),
        "c": constant,
        "d": constant,
    }
    assert len(table.notes) == 1 and repr(header) in table.notes[0]
    with pytest.raises(sr.ParseError, match=r"line 2: .*only a Weibull law"):
        read(f"name;eta;beta;rate;{header}\na;;;3;5")
    with pytest.raises(sr.ParseError, match=r"line 2: .*only a Weibull law"):
        read(f"name;type;scale;shape;{header}\na;gamma;1;3;5")
    with pytest.raises(sr.ParseError, match=r"line 1: .*only a Weibull law"):
        read(f"name;rate;{header}\na;3;5")


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("name,eta,beta,gamma\na,10,2,t_0", sr.Weibull(scale=10, shape=2, location="t_0")),
        ("name,law,eta,beta,gamma\na,Weibull 3P,10,2,5", sr.Weibull(scale=10, shape=2, location=5)),
        ("name,type,eta,beta,location\na,Weibull,12500,1.8,north hall", WEIBULL),
        ("name,distribution,scale,shape\na,Lomax,10,2", sr.Lomax(scale=10, shape=2)),
        ("name,distribution,rate,growth\na,Gompertz,2,3", sr.Gompertz(rate=2, growth=3)),
        ("name,distribution,low,high\na,uniform,0,3", sr.Uniform(low=0, high=3)),
        ("name,type,Min (h),Max (h)\na,Uniform,1,3", sr.Uniform(low=1, high=3)),
        ("name,distribution,mean,sd\na,normal,10,2", sr.Normal(mean=10, sd=2)),
        ("name,type,μ,σ\na,Normal,10,2", sr.Normal(mean=10, sd=2)),
        ("name,distribution,mean\na,exponential,4", sr.Exponential(rate=0.25)),
        ("name,law\na,hazard(a + b*t)", sr.Hazard("a + b*t")),
        # Where no law needs them, these headings are passed over.
        ("name,rate,low,high,mean,sd,growth\na,2,1,3,2,1,5", sr.Exponential(rate=2)),
        ("name,distribution,rate,mean\na,exponential,2,0.5", sr.Exponential(rate=2)),
    ],
)
def test_the_columns_of_each_law(read, text, law):
    assert read(text) == {"a": law}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,rate,maker,type\na,2,Acme,pump", None),
        ("name,type,scale,shape\na,Weibull,10,2", None),
        ("Number,name,rate,maker,mass\n1,a,2,Acme,\n2,b,2,Acme,5 kg", "not read: 'Number', 'mass'$"),
        ("name,rate,location\na,2,north hall", "not read: 'location'$"),
        ("name,rate,\na,2,", None),
        ("name,,rate\na,7,2", "not read: 'column 2'$"),
        (
            "name,type,scale,shape\na,pump,10,2\nb,fan,10,2",
            "Weibull where the column 'type' says: 'pump', 'fan'",
        ),
        ("name,Verteilung,scale,shape\na,gamma,10,2", "Weibull where the column 'Verteilung' says: 'gamma'"),
        (
            "name,type,rate\na,exponential,1\nb,constant,1",
            "Exponential where the column 'type' says: 'constant'",
        ),
    ],
)
def test_notes(read, text, words):
    table = read(text)
    assert len(table.notes) == (1 if words else 0)
    for note in table.notes:
        assert re.search(words, note)
        assert note in sr.reliability(sr.series(*table).given(table)).conditions


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,0.9", "no header"),
        ("name,probability\na,0.1", "line 1: .*working or of failing"),
        ("name,rate (FIT)\na,5", "line 1: the unit 'fit'"),
        ("name,rate,unit\na,5,FIT", "line 2: .*the unit 'fit'"),
        ("name,rate (1/h),mttf (years)\na,5,", "mixes hours with years"),
        ("name,mttf,mtbf\na,5,6", "line 1: both"),
        ("name,reliability,mttr\na,0.5,1", "needs the law of a life"),
        ("name;mtbf\na;12.500", "line 2: .*12500 or 12.500"),
        ('name,mtbf\na,"12,500"', "line 2: .*ambiguous"),
        ("name,mtbf\na,500h", "unit"),
        *((f"name,rate\na,{cell}", "unit") for cell in ("5 FIT", "5 per 10^6 h", "5 x 10^-6")),
        *((f"name,{header}\na,5", "not converted") for header in ("FIT", "AFR", "rate x 10^-6")),
        ("name,mtbf\n,h\na,5", "line 2: a row of units"),
        ("name,rate,mttf\n[-],[FIT],years\na,5,", "line 2: a row of units"),
        ("name,rate\na,5\nb,6\nTotal,11", "line 4: a row of totals"),
        ("name,mtbf\na,0", "positive"),
        ("name,scale,shape\na,5,1/5/2024", "date"),
        ("name;scale;shape\na;5;01. Mai", "date"),
        ("name,scale,shape\na,5,", "cannot make one law"),
        ("name,distribution\na,gumbel", "unknown law 'gumbel'"),
        ("name,distribution,rate\na,our own,1", "unknown law 'our own'"),
        ("name,type,scale,shape\na,gama,1,2", "line 2: .*unknown law 'gama'"),
        ("name,model,scale,shape\na,log-logistc,1,2", "line 2: .*unknown law 'log-logistc'"),
        ("name,type,scale,shape\na,weibull,1,2\nb,our own,1,2", "line 3: .*unknown law 'our own'"),
        ("name,type,model,scale,shape\na,weibull,gamma,1,2", "several laws"),
        ("name,type,weibull scale,shape\na,gamma,1,2", "gamma law cannot"),
        ("name,mu,sigma\na,1,2", "under distribution"),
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

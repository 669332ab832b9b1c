"""A unit or a redundancy is never dropped in silence, and words that only look like one do no harm."""

import re

import pytest

import symrel as sr


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return sr.read_table(tmp_path / "t.csv")

    return read


@pytest.mark.parametrize("header", ["unit", "time unit", "MTBF_units", "Unit of time", "UoM", "basis", ""])
@pytest.mark.parametrize(("first", "second"), [("years", "hours"), ("y", "h"), ("[yr]", "Op. Hrs.")])
def test_a_column_that_mixes_units_of_time(read, header, first, second):
    text = f"name,{header},mtbf\na,{first},5\nb,{{}},1000"
    assert read(text.format(first))["b"] == sr.Exponential(rate="1/1000")
    with pytest.raises(sr.ParseError, match=r"line 3: .*in the column .*mixes years with hours"):
        read(text.format(second))


@pytest.mark.parametrize("header", ["rate unit", "UoM", "basis", "Einheit"])
@pytest.mark.parametrize(
    "unit", ["FIT", "FPMH", "per 10^6 h", "failures/million hours", "1E-6/h", "x 10^-6", "%/1000 h", "%"]
)
def test_a_column_with_a_unit_that_is_not_converted(read, header, unit):
    message = f"line 2: .*column '{header}', the unit '{re.escape(unit.lower())}' is not converted"
    with pytest.raises(sr.ParseError, match=message):
        read(f"name,failure rate,{header}\na,100,{unit}\nb,100,datasheet")


@pytest.mark.parametrize(
    "title",
    [
        "Failure rates in FIT",
        "# all rates in fit",
        '"Board 7, failure rates (FPMH)",',
        "FIT rates",
        "Units: FIT",
        ",FIT",
        "Failures per million hours",
        "Failures/10^6 h",
        "Rates x 10^-6",
    ],
)
def test_a_title_with_a_unit_that_is_not_converted(read, title):
    with pytest.raises(sr.ParseError, match=r"line 2: the text .*is not converted"):
        read(f"Parts list\n{title}\nname,failure rate\na,100")


@pytest.mark.parametrize(
    "header",
    ["AFR", "AFR (%)", "failure rate FIT", "FIT rate", "rate x 10^-6", "MTBF_hours", "rate per year"],
)
def test_a_header_with_a_unit_is_named(read, header):
    with pytest.raises(sr.ParseError, match=f"line 1: the unit in the header '{re.escape(header)}'"):
        read(f"name,{header}\na,2")


@pytest.mark.parametrize("row", ["text,years,", "Tag,hrs,free text", "text,h,", "string,float,", "x,[h],"])
def test_a_row_of_units(read, row):
    with pytest.raises(sr.ParseError, match="line 2: a row of units"):
        read(f"name,mtbf,remark\n{row}\na,5,")


@pytest.mark.parametrize("value", ["h", "a", "1/a", "life"])
def test_a_parameter_is_no_row_of_units(read, value):
    assert read(f"name,rate\npump,{value}") == {"pump": sr.Exponential(rate=value)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,q,UoM\na,0.5,%", "the unit '%'"),
        ("name,rate,UoM\na,5,FIT (1e-9/h)", "the unit 'fit'"),
        ("Values in %\nname,q\na,0.5", "line 1: .*the unit '%'"),
        ("name,rate\na,5\n# Rates are in FIT", "line 3: .*the unit 'fit'"),
        ("MTBF in years\nname,mtbf (h)\na,5", "line 1: .*mixes hours with years"),
        ("name,mtbf (h),time unit\na,5,years", "mixes hours with years"),
        ("name,mtbf,time unit\na,5,Jahre\nb,5,Stunden", "mixes jahre with stunden"),
        ("name,rate,redundancy\na,1,2oo3", "the column 'redundancy' gives the redundancy '2oo3'"),
        ("name,rate,Voting\na,1,2 out of 3", "the redundancy '2 out of 3'"),
        ("name,rate,architecture\na,1,1oo2D\nb,1,1oo1", "the redundancy '1oo2D'"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(sr.ParseError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("name,rate,unit cost\na,2,12", "'unit cost'"),
        ("name,rate,UoM\na,2,each\nb,2,pcs", None),
        ("name,rate,UoM\na,2,kg\nb,2,box", "'UoM'"),
        ("name,rate,business unit\na,2,north\nb,2,south", None),
        ("name,rate,time unit\na,2,weeks\nb,2,1/week", None),
        ("name,rate,time unit\na,2,per operating hour", None),
        ("name,rate,time unit\na,2,Stunden", "'stunden'"),
        ("name,rate (1/h),zone,critical\na,2,A,y\nb,2,D,y", None),
        ("name,rate (1/h),crew\na,2,day\nb,2,night", "'crew'"),
        ("name,rate (1/h),age,age unit\na,2,3,years\nb,2,3,months", "'age', 'age unit'"),
        ("name,rate,value,value unit\na,2,3,ohm\nb,2,3,uF", "'value'"),
        ("Model X1000, prices in thousands\nname,rate\na,2", "'Model X1000, prices in thousands'"),
        ("name,rate (1/h),inspection\na,2,month\nb,2,year", "'inspection'"),
        ("name,rate,origin\na,2,fit\nb,2,was 100 FIT", "'origin'"),
        ("Failure rates per hour\nname,rate (1/h)\na,2", None),
        ("Pumps in hall 1000, 12/10/2024, drawing 7/100\nname,rate\na,2", None),
        ("Converted from FIT\nname,rate\na,2", "'Converted from FIT'"),
        ("name,rate,redundancy\na,2,none\nb,2,1oo1", None),
        ("name,rate,redundancy\na,2,N+1", "'redundancy'"),
        ("name,rate,redundancy\na,2,2oo3\nb,2,2oo3\nc,2,2oo3", "'redundancy'"),
        ("name,rate,remark\na,2,part of a 2oo3 group", "'remark'"),
    ],
)
def test_what_stays_readable(read, text, note):
    table = read(text)
    assert table["a"] == sr.Exponential(rate=2)
    assert [sentence.rpartition(": ")[2] for sentence in table.notes] == ([note] if note else [])


def test_a_unit_of_time_has_no_bearing_on_a_fixed_probability(read):
    assert read("Made from rates in FIT\nname,p,basis\na,0.9,year\nb,0.9,FIT")["a"] == sr.Survival(0.9)

import random
from pathlib import Path

import pytest

import symrel as sr
from symrel.formats import source

EXAMPLES = Path(__file__).parents[2] / "examples"
MODELS = sorted(path for path in EXAMPLES.iterdir() if path.name != "pumps.csv")


def options(path):
    return {"terminals": "all"} if path.suffix in (".csv", ".gml", ".graphml") else {}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_files_as_windows_saves_them(tmp_path, path, encoding):
    saved = tmp_path / path.name.upper()
    saved.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert sr.load([str(saved)], **options(path)) == sr.load(path, **options(path))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_a_damaged_file_loads_or_names_itself(tmp_path, path):
    rng, data, damaged = random.Random(0), path.read_bytes(), tmp_path / path.name
    for _ in range(60):
        at = rng.randrange(len(data))
        damaged.write_bytes(
            data[:at] + bytes([rng.choice(b'"[],;=0 x\n\xff')]) + data[at + rng.randrange(9) :]
        )
        try:
            sr.load(damaged, **options(path))
        except sr.ParseError as error:
            assert error.file == str(damaged)


def test_a_declared_xml_encoding(tmp_path):
    text = (EXAMPLES / "tank.xml").read_text().replace("UTF-8", "KOI8-R").replace("operator", "оператор")
    (tmp_path / "tank.xml").write_text(text, encoding="koi8-r")
    assert "оператор" in sr.load(tmp_path / "tank.xml").components


@pytest.mark.parametrize(
    ("names", "given", "message"),
    [
        (["tank.xml"], {"terminals": "all"}, "terminals does not apply"),
        (["server.dft"], {"directed": False}, "directed does not apply"),
        (["bridge.csv"], {"top": "a"}, "top does not apply"),
        (["cooling.toml"], {"failing": "nodes"}, "only be given for a network"),
        (["bridge.csv"], {}, 'terminals=.*"all"'),
        (["tank.xml"], {"encoding": "nonsense"}, "unknown encoding"),
        (["tank.xml", "server.dft"], {}, "only in Open-PSA"),
        (["tank.xml", "campus.graphml"], {}, "expected an Open-PSA model"),
        (["absent.xml"], {}, "cannot read"),
        (["model.xlsx"], {}, "suffix"),
        ([], {}, "needs the path"),
    ],
)
def test_refusals(names, given, message):
    with pytest.raises(sr.SymrelError, match=message):
        sr.load(*(EXAMPLES / name for name in names), **given)


def test_the_limit_on_size(monkeypatch):
    monkeypatch.setattr(source, "MOST_BYTES", 100)
    with pytest.raises(sr.TooLargeError, match="limit"):
        sr.load(EXAMPLES / "tank.xml")


NEVER_FAILS = {
    "model.toml": 'version = 1\nstructure = "a"\neach = "exponential(rate=r)"\n[parameters]\nr = 0',
    "tree.dft": "toplevel a; a lambda=0;",
    "erlang.dft": "toplevel a; a lambda=0 phases=3;",
    "tree.xml": """<opsa-mef><define-gate name="top"><event name="a"/></define-gate>
        <define-basic-event name="a"><exponential><float value="0"/><system-mission-time/></exponential>
        </define-basic-event></opsa-mef>""",
    "net.csv": "name,from,to,rate\na,s,t,0",
    "net.gml": 'graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 name "a" failure_rate 0.0 ] ]',
}


@pytest.mark.parametrize("name", NEVER_FAILS)
def test_a_failure_rate_of_0_is_the_same_in_every_format(tmp_path, name):
    path = tmp_path / name
    path.write_text(NEVER_FAILS[name])
    assert sr.load(path, **options(path)).laws == {"a": sr.Exponential(rate=0)}

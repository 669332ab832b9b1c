"""Files and pipes carry UTF-8 whatever the locale says, and a terminal keeps its own encoding."""

import io
import json
import os
import subprocess
import sys

import pytest

from symrel.cli.app import main

MODEL = "pompé & насос"
CLAIM = "p_pompé · p_насос"
LOCALES = {
    "cp1252": {"PYTHONIOENCODING": "cp1252"},
    "ascii": {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
}


class Terminal(io.BytesIO):
    def isatty(self):
        return True


@pytest.fixture
def symrel(monkeypatch):
    """Runs a command on streams like those that Python opens for a locale, and returns their bytes."""

    def call(*words, encoding, device=io.BytesIO, typed=b""):
        devices = {"stdin": device(typed), "stdout": device(), "stderr": device()}
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
            streams = {name: io.TextIOWrapper(raw, encoding) for name, raw in devices.items()}
            for name, stream in streams.items():
                patch.setattr(sys, name, stream)
            main(list(words))
        streams["stdout"].flush()
        streams["stderr"].flush()
        return ended.value.code, devices["stdout"].getvalue(), devices["stderr"].getvalue()

    return call


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_code_json_and_errors_go_through_a_pipe_as_utf8(symrel, encoding):
    code = symrel("derive", MODEL, "--to", "numpy", "--name", "pair", encoding=encoding)[1]
    module = {}
    exec(compile(code, "exported.py", "exec"), module)  # noqa: S102
    assert module["pair"](0.5, 0.25) == 0.125
    found = json.loads(symrel("derive", MODEL, "--to", "json", encoding=encoding)[1])
    assert found["parameters"] == ["p_pompé", "p_насос"]
    assert "вал" in symrel("derive", MODEL, "--given", "вал=1", encoding=encoding)[2].decode()


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_claim_comes_through_a_pipe(symrel, saved_as):
    status, out, _ = symrel("check", MODEL, "-", encoding="cp1252", typed=f"{CLAIM}\r\n".encode(saved_as))
    assert (status, out[:13]) == (0, b"holds (proof)")


@pytest.mark.parametrize(
    ("typed", "cause"),
    [("p_pompé".encode("cp1252"), b"not UTF-8 text"), (b"1" + b" " * 500_000 + b"+ 1", b"longer than")],
    ids=["cp1252", "long"],
)
def test_input_that_cannot_be_read_is_refused(symrel, typed, cause):
    status, _, err = symrel("check", MODEL, "-", encoding="cp1252", typed=typed)
    assert status == 2
    assert cause in err


def test_a_terminal_keeps_its_encoding(symrel):
    status, out, _ = symrel("derive", "pompé & я", encoding="cp1252", device=Terminal)
    assert (status, out.decode("cp1252").strip()) == (0, r"p_pompé*p_\u044f")
    typed = "p_pompé · p_b".encode("cp1252")
    assert symrel("check", "pompé & b", "-", encoding="cp1252", device=Terminal, typed=typed)[0] == 0


@pytest.mark.long
@pytest.mark.parametrize("locale", LOCALES)
def test_both_programs_on_real_pipes(locale, tmp_path):
    def piped(module, *words, typed=b""):
        command = [sys.executable, "-c", f"from {module} import main; main()", *words]
        options = {"input": typed, "env": os.environ | LOCALES[locale], "cwd": tmp_path, "timeout": 600}
        return subprocess.run(command, capture_output=True, check=True, **options).stdout.decode("utf-8")

    (tmp_path / "pair.dft").write_text(
        'toplevel "top"; "top" or "pompé" "насос"; "pompé" prob=0.1; "насос" prob=0.2;', encoding="utf-8"
    )
    model = ["pair.dft", "--symbolic"]
    names = json.loads(piped("symrel.cli.app", "derive", *model, "--to", "json"))["parameters"]
    assert [name.partition("_")[2] for name in names] == ["pompé", "насос"]
    claim = piped("symrel.cli.app", "derive", *model).encode("utf-8-sig")
    assert piped("symrel.cli.app", "check", *model, "-", typed=claim).startswith("holds")
    assert "─" in piped("symrel.derivations.main")

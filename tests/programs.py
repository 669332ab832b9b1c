"""The outside programs that tests run."""

import re
import shutil
import subprocess

import pytest


def program(name):
    """Its path. Skips the test where it is not installed."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def run(*command, cwd=None, timeout=300, env=None):
    """What the command printed; it must succeed."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=env,
        capture_output=True,
        timeout=timeout,
        stdin=subprocess.DEVNULL,
    )
    output = done.stdout.decode(errors="replace")
    assert done.returncode == 0, output[-3000:] + done.stderr.decode(errors="replace")[-3000:]
    return output


def has_cyrillic(text):
    return bool(re.search("[\u0400-\u04ff]", text))


def _require_cyrillic_fonts():
    if subprocess.run([program("kpsewhich"), "t2aenc.def"], capture_output=True).returncode != 0:
        pytest.skip("this TeX has no Cyrillic fonts (t2aenc.def)")


def pdflatex(source, folder):
    """Compile a document, which must have no overfull box and no missing letter.

    Skips the test where there is no TeX, or where the document has Cyrillic letters and TeX has no fonts for
    them. Every other document must compile on a basic TeX.
    """
    compiler = program("pdflatex")
    if has_cyrillic(source):
        _require_cyrillic_fonts()
    (folder / "document.tex").write_text(source, encoding="utf-8")
    options = "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"
    run(compiler, *options, "document.tex", cwd=folder)
    log = (folder / "document.log").read_text(errors="replace")
    assert [line for line in log.splitlines() if line.startswith(("Overfull", "Missing character"))] == []
    return folder / "document.pdf"

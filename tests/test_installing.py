"""The package works in a clean environment outside the checkout, with no extras."""

import os
import sys
from pathlib import Path

import pytest
from programs import program, run

ROOT = Path(__file__).parents[1]
LOT = "mixture(weibull(scale=a_1, shape=b), weibull(scale=a_2, shape=b), weights=[Delta])"
WITHOUT_EXTRAS = """
import symrel as sr
assert sr.parse("a & b")._repr_svg_() is None
try:
    sr.plot.diagram(sr.parse("a & b"))
except sr.SymrelError as error:
    print(error)
"""


def test_importing_loads_nothing_heavy():
    assert run(sys.executable, "-c", "import sys, symrel; print('sympy' in sys.modules)") == "False\n"


@pytest.mark.long
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installing(way, tmp_path):
    run(program("git"), "clone", "--quiet", ROOT, tmp_path / "clone")
    source = f"git+{(tmp_path / 'clone').as_uri()}"
    if way == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, tmp_path / "clone")
        (source,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", tmp_path / "clean")
    clean = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def installed(name, *words):
        return run(tmp_path / "clean" / "bin" / name, *words, cwd=tmp_path, env=clean, timeout=900)

    installed("pip", "install", "--quiet", source)
    assert r"\Delta" in installed(
        "symrel", "derive", "x & y", "-q", "selection-gain", "--each", LOT, "--to", "latex"
    )
    assert "Ivanov, (12)" in installed("symrel-papers")
    assert (tmp_path / "symrel-papers" / "formulas.py").exists()
    assert "Test passed" in installed("python", "-m", "doctest", "-v", ROOT / "README.md")
    assert "plot" in installed("python", "-c", WITHOUT_EXTRAS)
    assert list((tmp_path / "clean").glob("lib/*/site-packages/symrel/py.typed"))

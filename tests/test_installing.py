"""The package works in a clean environment outside the checkout, with no extras."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from programs import program, run

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
CLEAN = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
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


@pytest.fixture
def clone(tmp_path):
    run(program("git"), "clone", "--quiet", ROOT, tmp_path / "clone")
    return tmp_path / "clone"


@pytest.fixture
def installed(tmp_path):
    """Runs a program of a new environment that has only pip."""
    run(sys.executable, "-m", "venv", tmp_path / "clean")

    def call(name, *words):
        return run(tmp_path / "clean" / "bin" / name, *words, cwd=tmp_path, env=CLEAN, timeout=900)

    return call


@pytest.mark.long
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installing(way, clone, installed, tmp_path):
    source = f"git+{clone.as_uri()}"
    if way == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, clone)
        (source,) = tmp_path.glob("*.whl")
    installed("pip", "install", "--quiet", source)
    assert r"\Delta" in installed(
        "symrel", "derive", "x & y", "-q", "selection-gain", "--each", LOT, "--to", "latex"
    )
    assert "Ivanov, (12)" in installed("symrel-papers")
    assert (tmp_path / "symrel-papers" / "formulas.py").exists()
    assert "Test passed" in installed("python", "-m", "doctest", "-v", ROOT / "README.md")
    assert "plot" in installed("python", "-c", WITHOUT_EXTRAS)
    assert list((tmp_path / "clean").glob("lib/*/site-packages/symrel/py.typed"))


def lowest_versions(project):
    """Each run-time dependency, pinned to its lower bound."""
    requirements = tomllib.loads((project / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    bounds = [re.match(r"([\w-]+)>=([0-9.]+)", requirement) for requirement in requirements]
    assert all(bounds), "every dependency needs a lower bound"
    return [f"{bound[1]}=={bound[2]}" for bound in bounds]


@pytest.mark.long
def test_the_lowest_versions_allowed_work(clone, installed, tmp_path):
    """What the dependencies need in turn, such as Click, comes at its newest, as it would for a user."""
    installed("pip", "install", "--quiet", "--no-compile", clone, *lowest_versions(clone))
    for command in ("symrel", "symrel derive", "symrel check", "symrel draw", "symrel-papers"):
        assert f"Usage: {command}" in installed(*command.split(), "--help")
    assert "Test passed" in installed("python", "-m", "doctest", "-v", ROOT / "README.md")
    pumps = "valve & (pump_a | pump_b)", "--each", "exponential(rate=r)", "-q", "mttf"
    assert installed("symrel", "derive", *pumps) == "2/(3*r)\n"
    assert installed("symrel", "check", *pumps, r"\frac{1}{r} - \frac{1}{3r}").startswith("holds (proof)")
    assert "def " in installed("symrel", "derive", EXAMPLES / "tank.xml", "--to", "numpy")
    assert installed(
        "symrel", "derive", EXAMPLES / "campus.graphml", "--terminals", "all", "-q", "importance"
    )

    # Typer before 0.18 lets a missing option through when it is paired with a newer Click.
    command = [tmp_path / "clean" / "bin" / "symrel", "draw", "a & b"]
    refused = subprocess.run(command, env=CLEAN, capture_output=True, text=True, timeout=300)
    assert (refused.returncode, "Missing option" in refused.stderr) == (2, True)

"""Every example in the README, the docs and the docstrings runs, and prints what it shows."""

import doctest
import importlib
import inspect
import re
import shlex
from pathlib import Path

import matplotlib
import pytest

import symrel as sr
from symrel.cli.app import main

matplotlib.use("Agg")
ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = [path for path in sorted((ROOT / "symrel").rglob("*.py")) if ">>> " in path.read_text("utf-8")]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def at_the_root(monkeypatch):
    monkeypatch.chdir(ROOT)


@each_page
def test_python_in_a_page(page):
    options = {"globs": {"sr": sr}, "optionflags": doctest.ELLIPSIS, "encoding": "utf-8"}
    assert not doctest.testfile(str(page), module_relative=False, **options).failed


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: str(path.relative_to(ROOT)))
def test_docstrings(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    outcome = doctest.testmod(importlib.import_module(name), globs={"sr": sr}, optionflags=doctest.ELLIPSIS)
    assert outcome.attempted
    assert not outcome.failed


def commands():
    for page in PAGES:
        for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            yield from (example.split("\n", 1) for example in re.split(r"(?m)^\$ ", block)[1:])


@pytest.mark.parametrize(("command", "output"), list(commands()))
def test_commands_in_a_page(command, output, capsys):
    with pytest.raises(SystemExit):
        main(shlex.split(command)[1:])
    assert capsys.readouterr().out == output


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [heading.replace(" ", "-") for heading in headings]


def test_every_public_name_has_an_example():
    named = [getattr(sr, name) for name in sr.__all__ if name not in ("t", "plot")]
    named += [getattr(sr.plot, name) for name in sr.plot.__all__]
    assert [item.__name__ for item in named if ">>> " not in (inspect.getdoc(item) or "")] == []

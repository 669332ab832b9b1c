import json
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
# What each notebook must arrive at: the papers' worked examples, and values computed apart from symrel.
RESULTS = {
    "1-tour": [
        "2*p^2 + 2*p^3 - 5*p^4 + 2*p^5",
        f"{2 / 1.2e-4 - 1 / 2.2e-4:.2f}",
        "holds (proof)",
        "they cross at t = log(2)/lambda",
    ],
    "2-selective-assembly": [
        "right: printed 1.45",
        "write Delta_2 for Delta",
        "at Δ = 0.309",
        "0.864412",
        "1.319788",
    ],
    "3-correlation": ["right: printed 0.87", "0.843343", "0.939159", f"{0.8 ** (1 / 1000):.6f}"],
    "4-gains": ["0.067120", "0.085325", "2 of 3: holds", "duplicate a, d"],
    "5-checking-a-formula": ["it does hold when b = 1", "only in the formula", "Delta = 0.2 for 2"],
    "6-cooling-plant": ["holds (proof)", "over one year:  0.9008", "0.90077"],
    "7-storage-and-safety": [
        "holds (proof)",
        f"{(146 * 1e-10 + 14 * 1e-5 / 24 + 1 / 24**2) / (336 * 1e-15) / 8760:.3g} years",
        "write 14 for 15",
        r"\mathrm{PFD}",
    ],
}
each_notebook = pytest.mark.parametrize("name", RESULTS)


def read(name):
    return nbformat.read(FOLDER / f"{name}.ipynb", as_version=4)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def assert_sound(name, notebook):
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert not [
        output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"
    ]
    texts = [output.get("text") or output.data["text/plain"] for output in outputs]
    assert max(text.count("\n") for text in texts) < 25
    for result in RESULTS[name]:
        assert result in "\n".join(texts)


def test_every_notebook_is_tested():
    assert sorted(path.stem for path in FOLDER.glob("*.ipynb")) == list(RESULTS)


@each_notebook
def test_the_committed_notebook_was_executed_from_top_to_bottom(name):
    notebook = read(name)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert all(cell.outputs for cell in cells)
    assert_sound(name, notebook)


@each_notebook
def test_the_committed_notebook_is_small_and_holds_nothing_of_one_run(name):
    notebook = read(name)
    assert len(json.dumps(notebook)) < 400_000
    for cell in code_cells(notebook):
        assert not cell.metadata
        for output in cell.outputs:
            output.get("data", {}).pop("image/png", None)
    assert not re.search(r"/(home|tmp|work|Users)/| at 0x|\d{4}-\d\d-\d\dT", json.dumps(notebook))


@each_notebook
def test_only_the_public_api_is_used(name):
    for cell in code_cells(read(name)):
        assert not re.search(r"from symrel|import symrel\.|\._[a-z]", cell.source)


@pytest.mark.long
@each_notebook
def test_the_notebook_runs(name, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = read(name)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": FOLDER}}).execute()
    assert_sound(name, notebook)

"""Public models with published answers. They are other people's, so they live outside the repository."""

from __future__ import annotations

import csv
import os
from pathlib import Path

import pytest

VARIABLE = "SYMREL_REFERENCE"


def reference(relative: str) -> Path:
    """The path of a reference file. Skips the test when the folder is not given."""
    folder = os.environ.get(VARIABLE)
    if not folder:
        pytest.skip(f"{VARIABLE} is not set, so the public reference models are not checked")
    return Path(folder) / relative


def rows(relative_csv: str) -> list[dict[str, str]]:
    """The rows of a reference table, or none: pytest reports a test with no parameters as skipped."""
    if not os.environ.get(VARIABLE):
        return []
    with reference(relative_csv).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))

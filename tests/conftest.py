import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from symrel.cli.app import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=HealthCheck,
)
settings.load_profile("seeded")

# SymPy makes millions of objects that are in no cycle, so Python need not search for cycles so often.
gc.set_threshold(100_000, 20, 100)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test of the Excel target starts LibreOffice, which takes seconds."""
    for item in items:
        if hasattr(item, "callspec") and item.callspec.params.get("target") == "excel":
            item.add_marker(pytest.mark.long)


@pytest.fixture
def symrel(capsys):
    """Runs the command line, and gives its exit status, its output and its errors."""

    def call(*words):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, words)))
        return ended.value.code, *capsys.readouterr()

    return call


def _refuse_skip(report):
    """CI installs every tool, so a skip there means that a check was lost."""
    if report.skipped and os.environ.get("SYMREL_NO_SKIP"):
        report.outcome, report.longrepr = (
            "failed",
            f"skipped although SYMREL_NO_SKIP is set: {report.longrepr}",
        )
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))

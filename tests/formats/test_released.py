"""Model files of released format versions keep their meaning. Never edit those files; add new ones."""

import math
from pathlib import Path

import pytest

import symrel as sr

RELIABILITIES = {
    "version-1-blocks": 0.972 * (0.25 * math.exp(-2) + 0.75 * math.exp(-0.5)),  # at t = 1
    "version-1-network": 1 / 4 + math.asin(0.5) / (2 * math.pi),  # two correlated normals are both positive
    "version-1-paths": 5 / 8,
    "version-1-cuts": 3 / 8,
}


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("released").iterdir()), ids=lambda p: p.stem)
def test_a_released_file(path):
    system = sr.load(path)
    formula = sr.reliability(system)
    assert float(formula.subs(t=1) if system.timed else formula) == pytest.approx(RELIABILITIES[path.stem])

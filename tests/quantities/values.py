"""Holding every way to a number against an expected one."""

import pytest


def exported(formula):
    namespace = {}
    exec(formula.code("numpy", "f"), namespace)  # noqa: S102
    return namespace["f"]


def assert_value(formula, point, expected):
    """Every way to a number gives the expected one, and the formula verifies there."""
    fixed = formula.subs(point)
    arguments = [point[name] for name in formula.parameters]
    found = [float(fixed), float(fixed.evalf()), formula.lambdify()(*arguments)]
    assert found == pytest.approx([expected] * 3, rel=1e-10, abs=0)
    assert fixed.verify()

"""Open-PSA's periodic test, against SCRAM and against a walk through the phases."""

import re

import numpy as np
import pytest
import sympy
from export.cases import Case
from export.runners import judged
from programs import program, run
from scipy.linalg import expm

import symrel as sr
from symrel.laws.recurrence import Recurrence, held

T = "<system-mission-time/>"
FORMS = {
    "mended at once": (7e-4, 120, 40),
    "repaired": (7e-4, 0.05, 120, 40),
    "equal rates": (0.01, 0.01, 120, 0),
    "no repair": (0.01, 0, 120, 30),
    "in full": (7e-4, 6e-4, 4e-3, 120, 40, 0.01, 20, 1, 0.9, 0.01),
    "out of service": (7e-4, 6e-4, 4e-3, 120, 0, 0.01, 20, 0, 0.9, 0),
    "complex eigenvalues": (1e-3, 0, 0.02, 120, 0, 0.9, 10, 1, 0.5, 0),
    "unit eigenvalue": (0.01, 0.02, 0, 120, 0, 0.1, 10, 1, 0, 0),
    "always in test": (0.01, 0.02, 0.003, 120, 0, 1, 120, 0, 0.5, 0.3),
}
TIMES = (0, 30, 40, 50, 60, 120, 160, 250.5, 8760)


def tag(name, *parts):
    inner = "".join(part if isinstance(part, str) else f'<float value="{part}"/>' for part in parts)
    return f"<{name}>{inner}</{name.split()[0]}>"


@pytest.fixture
def load(tmp_path):
    def load(value="", members=""):
        gate = tag('define-gate name="top"', tag("and", members) if members else '<basic-event name="a"/>')
        rest = value if members else tag('define-basic-event name="a"', value)
        (tmp_path / "model.xml").write_text(tag("opsa-mef", tag('define-fault-tree name="f"', gate, rest)))
        return sr.load(tmp_path / "model.xml")

    return load


def walked(args, time):
    """The states are: working, failed, under repair, and working or failed in a test."""
    if len(args) == 3:
        rate, interval, first = args
        return -np.expm1(-rate * (time if time <= first else (time - first) % interval or interval))
    if len(args) == 4:
        args = (args[0], 0, *args[1:], 0, 0, 1, 1, 0)
    rate, in_test, repair, interval, first, harm, duration, available, found, bad = args
    rates = np.zeros((5, 5))
    rates[0, 1], rates[2, 0], rates[2, 1], rates[3, 4] = rate, repair * (1 - bad), repair * bad, in_test
    rates -= np.diag(rates.sum(axis=1))
    state, left = expm(rates * min(time, first))[0], time - first
    while left >= 0 and time > first:
        up, failed, waiting = state[:3]
        state = np.array([0, 0, waiting, up * (1 - harm), failed + up * harm]) @ expm(
            rates * min(left, duration)
        )
        if left <= duration and left != interval:
            return 1 - state[0] - available * state[3]
        state[:3] += state[3], state[4] * (1 - found), state[4] * found
        state = np.append(state[:3], [0, 0]) @ expm(rates * (min(left, interval) - duration))
        left -= interval
    return 1 - state[0]


@pytest.mark.parametrize("args", FORMS.values(), ids=FORMS)
def test_each_form_against_a_walk(load, args):
    formula = sr.unreliability(load(tag("periodic-test", *args, T)))
    wanted = pytest.approx([walked(args, time) for time in TIMES], rel=1e-11, abs=1e-14)
    assert formula(TIMES) == wanted
    assert [formula._exact({"t": time}) for time in TIMES] == wanted
    assert formula.verify().holds


@pytest.mark.parametrize("args", FORMS.values(), ids=FORMS)
def test_each_form_against_scram(load, args, tmp_path):
    formula = sr.unavailability(load(tag("periodic-test", *args, T)))
    for time in (40, 60, 8760):
        report = run(
            program("scram"), "--probability", "true", "--mission-time", time, tmp_path / "model.xml"
        )
        wanted = re.search(r'<sum-of-products[^>]*probability="([^"]+)"', report)[1]
        assert formula(time) == pytest.approx(float(wanted), rel=1e-5)


@pytest.mark.parametrize("name", ["mended at once", "repaired", "out of service"])
def test_the_mean_in_the_long_run(load, name):
    nodes, weights = np.polynomial.legendre.leggauss(8)
    times = 6000 + 10 * (np.arange(6)[:, None] * 2 + nodes + 1)
    wanted = np.mean([[walked(FORMS[name], time) for time in row] @ weights for row in times]) / 2
    formula = sr.pfd(load(tag("periodic-test", *FORMS[name], T)))
    assert float(formula) == pytest.approx(wanted, rel=1e-10)
    assert formula.verify().holds


@pytest.mark.parametrize("name", ["mended at once", "repaired", "in full"])
@pytest.mark.long
def test_as_an_operand_and_at_other_times(load, name):
    args = FORMS[name]
    wanted = pytest.approx(walked(args, 500), rel=1e-11)
    assert 2 * sr.unreliability(load(tag("mul", 0.5, tag("periodic-test", *args, T))))(500) == wanted
    assert float(sr.unreliability(load(tag("periodic-test", *args, 500)))) == wanted
    assert sr.unreliability(load(tag("periodic-test", *args, tag("mul", 2, T))))(250) == wanted


def test_as_the_distribution_of_a_common_cause(load):
    members = '<basic-event name="a"/><basic-event name="b"/>'
    distribution = tag("distribution", tag("periodic-test", *FORMS["repaired"], T))
    group = tag(
        'define-CCF-group name="g" model="beta-factor"',
        tag("members", members),
        distribution,
        tag("factor", 0.1),
    )
    system, each = load(group, members), walked(FORMS["repaired"], 500)
    assert sr.unreliability(system)(500) == pytest.approx(1 - (1 - 0.1 * each) * (1 - (0.9 * each) ** 2))
    assert sr.pfd(system).verify().holds


def test_small_probabilities_keep_their_digits_in_code(load, tmp_path):
    formula = sr.unreliability(load(tag("periodic-test", 1e-12, 2e-12, 0.5, 100, 0, 0, 1, 1, 0.9, 0, T)))
    times = [1e-3, 0.5, 100.5, 103, 250, 1e6 + 50]
    case = Case("rare", formula, [(x,) for x in times], [float(formula.subs(t=x).evalf()) for x in times])
    assert judged("c", [case], tmp_path) == judged("numpy", [case], tmp_path) == []


@pytest.mark.parametrize(
    "quarters",
    [
        [[2, 2, 0], [0, 2, 2], [0, 0, 4]],  # The eigenvalues are equal.
        [[0, 4, 0], [0, 0, 4], [0, 0, 4]],  # Both are 0.
        [[1, 3, 0], [0, 1, 3], [3, 0, 1]],  # They are complex.
        [[2, 1, 1], [0, 4, 0], [0, 0, 4]],  # One is 1.
        [[4, 0, 0], [0, 4, 0], [0, 0, 4]],  # Both are 1.
        [[0, 1, 3], [3, 0, 1], [4, 0, 0]],
        [[1, 0, 3], [0, 3, 1], [3, 1, 0]],  # Their signs differ.
    ],
)
def test_the_recurrence_for_each_kind_of_eigenvalues(quarters):
    matrix, start = sympy.Matrix(quarters) / 4, sympy.Matrix([[4, 2, 1]]) / 7
    recurrence = Recurrence(tuple(start), tuple(map(tuple, matrix.tolist())))
    for steps in map(sympy.Integer, (0, 1, 2, 7)):
        found = [float(x) for x in recurrence.at(steps, held)]
        assert found == pytest.approx([float(x) for x in start * matrix**steps], abs=1e-14)


def test_a_bad_restart_is_noted(load):
    assert "bad restart" in str(load(tag("periodic-test", *FORMS["in full"], T)).notes)
    assert not load(tag("periodic-test", *FORMS["out of service"], T)).notes


@pytest.mark.parametrize(
    ("args", "words"),
    [
        ((1, 2, 3, 4, 5, T), "4, 5 or 11 arguments, not 6"),
        ((1, 0, 0, T), "time between tests must be positive"),
        ((T, 1, 0, T), "only its last argument"),
        ((1, 1, 0, -1), "time must not be negative"),
        ((1, 1, 1, 10, 0, 0, 11, 1, 1, 0, T), "less their duration"),
        ((1, 1, 1, 10, 0, 2, 1, 1, 1, 0, T), "between 0 and 1"),
    ],
)
def test_bad_arguments(load, args, words):
    with pytest.raises(sr.ParseError, match=words):
        load(tag("periodic-test", *args))


def test_it_has_no_life(load):
    with pytest.raises(sr.ModelError, match="not defined"):
        sr.mttf(load(tag("periodic-test", *FORMS["repaired"], T)))
    with pytest.raises(sr.ModelError, match="never tested or repaired"):
        sr.pfd(load(tag("periodic-test", *FORMS["no repair"], T)))

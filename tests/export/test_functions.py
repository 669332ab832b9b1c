"""Every row of the table of functions, in every place that reads the table, against mpmath."""

import mpmath as mp
import pytest
from export.assorted import one
from export.cases import Case, exact
from export.runners import RUNNERS, judged

import symrel as sr
from symrel.algebra.special import FUNCTIONS
from symrel.claims.floats import ClaimInFloats
from symrel.export.code import printer_for
from symrel.kernel.builder import Builder, schedule
from symrel.kernel.routine import Routine
from symrel.syntax.plain_text import read_plain

POINT = {"x": 0.625, "y": 0.25, "z": 0.75}
# The functions that mpmath has under another name, or not at all.
IN_MPMATH = {
    "uppergamma": mp.gammainc,
    "lowergamma": lambda shape, x: mp.gammainc(shape, 0, x),
    "Phi": mp.ncdf,
    "ndtri": lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1),
    "abs": abs,
    "ceiling": mp.ceil,
    "min": min,
    "max": max,
    "Heaviside": lambda x: (1 + mp.sign(x)) / 2,
}
# The functions whose arguments cannot be any three numbers.
OWN_CALLS = {
    "polygamma": ("1, x + 1", lambda x, y, z: mp.psi(1, x + 1)),
    "expint": ("x, y", lambda x, y, z: mp.expint(x, y)),
    "wright": (
        "x, y, -z",
        lambda x, y, z: mp.nsum(lambda j: mp.gamma(x + y * j) * (-z) ** j / mp.fac(j), [0, mp.inf]),
    ),
    "wright_slope": (
        "2, x + 2, 1, -z",
        lambda x, y, z: mp.diff(lambda v: mp.gamma(v) / (1 + z) ** v, x + 2, 2),
    ),
    "pcfd": ("-x, y", lambda x, y, z: mp.pcfd(-x, y)),
    "scaled_pcfd": ("-x, y", lambda x, y, z: mp.exp(y**2 / 4) * mp.pcfd(-x, y)),
    "meijerg": ("[x], [], [0, 1/2], [], y", lambda x, y, z: mp.meijerg([[x], []], [[0, 0.5], []], y)),
}


def calls():
    """For each name in text, a call of it that is scaled to be a probability, and its true value."""
    for name, row in FUNCTIONS.items():
        if name in OWN_CALLS:
            arguments, true = OWN_CALLS[name]
            yield f"1/2 + {name}({arguments})/8", float(0.5 + true(**POINT) / 8)
            continue
        names = list(POINT)[: row.arguments]
        true = IN_MPMATH.get(row.op) or getattr(mp, row.op)
        yield f"1/2 + {name}({', '.join(names)})/8", float(0.5 + true(*map(POINT.get, names)) / 8)


@pytest.fixture(scope="module")
def cases():
    formulas = [(text, sr.reliability(one(text)), value) for text, value in calls()]
    return [Case(text, f, [[POINT[name] for name in f.parameters]], [value]) for text, f, value in formulas]


@pytest.mark.parametrize("target", RUNNERS)
def test_in_every_target(target, cases, tmp_path):
    refused = judged(target, cases, tmp_path, tolerance=1e-13)
    integrals = (f"{name}({call[0]})" for name, call in OWN_CALLS.items() if name != "polygamma")
    beyond_excel = ["uppergamma(x, y)", *integrals]
    assert refused == ([f"1/2 + {call}/8" for call in beyond_excel] if target == "excel" else [])


def test_in_ball_arithmetic(cases):
    for case in cases:
        assert float(exact(case.formula, POINT)) == pytest.approx(case.values[0], rel=1e-14), case.title


def test_in_the_screening_of_repairs():
    for text, value in calls():
        assert ClaimInFloats(POINT, {})(read_plain(text)) == pytest.approx(value, rel=1e-14), text


@pytest.mark.parametrize("language", ["numpy", "c", "octave", "excel"])
def test_a_function_that_a_language_lacks_is_refused_by_name(language):
    """No language has a factorial, which formulas reach through the gamma function."""
    routine = Routine("A factorial", ("n",), schedule(Builder().input(0).apply("factorial")), ())
    with pytest.raises(sr.ModelError, match=r"lacks? the function factorial"):
        printer_for(language)(routine, "f").source()

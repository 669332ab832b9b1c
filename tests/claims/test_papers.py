"""Formulas and numbers from Ivanov's and Aulin's papers, as printed."""

import pytest

import symrel as sr

IVANOV = {
    3: (
        r"$$R_C(t) = R_3^2(t) = \Delta^2 \cdot e^{-2\left(\frac{t}{a_1}\right)^b} + 2\Delta(1 - \Delta) "
        r"e^{-\left(\frac{t}{a_1}\right)^b - \left(\frac{t}{a_2}\right)^b} + (1 - \Delta)^2 \cdot "
        r"e^{-2\left(\frac{t}{a_2}\right)^b}. \quad (3)$$"
    ),
    4: (
        r"$$T_C = 2^{-\frac{1}{b}} \left[ \Delta^2 \cdot a_1 + 2\Delta(1 - \Delta) \left( \frac{2a_1^b "
        r"\cdot a_2^b}{a_1^b + a_2^b} \right) + (1 - \Delta)^2 \cdot a_2 \right] \times \Gamma\left(1 + "
        r"\frac{1}{b}\right). \quad (4)$$"
    ),
    6: (
        r"$$\tilde{T}_C = 2^{-\frac{1}{b}} [\Delta \cdot a_1 + (1 - \Delta) a_2] \Gamma\left(1 + "
        r"\frac{1}{b}\right) = \frac{Te}{2^{1/b}}. \quad (6)$$"
    ),
    7: (
        r"$$\psi_2 = \frac{\Delta + (1-\Delta) \frac{a_2}{a_1}}{\left[ \Delta^2 + 2\Delta(1-\Delta) \left("
        r" \frac{2}{\left( \frac{a_1}{a_2} \right)^b + 1} \right)^{1/b} + (1-\Delta)^2 \frac{a_2}{a_1} "
        r"\right]} \quad (7)$$"
    ),
    10: (
        r"$$T_c = 2^{-\frac{1}{b}} \left[ \Delta_1^2 \cdot a_1 + 2\Delta_1 \cdot \Delta_2 \left( "
        r"\frac{2a_1^b \cdot a_2^b}{a_1^b + a_2^b} \right)^{\frac{1}{b}} + \Delta_2^2 \cdot a_2 + "
        r"2\Delta_1(1-\Delta_1-\Delta_2) \left( \frac{2a_1^b \cdot a_3^b}{a_1^b + a_3^b} "
        r"\right)^{\frac{1}{b}} + 2\Delta_2(1-\Delta_1-\Delta_2) \times \right. \\ \left. \times \left( "
        r"\frac{2a_2^b \cdot a_3^b}{a_2^b + a_3^b} \right)^{\frac{1}{b}} + (1-\Delta_1-\Delta_2)^2 a_3 "
        r"\right] \Gamma\left(1 + \frac{1}{b}\right). \quad (10)$$"
    ),
    12: (
        r"$$\psi_3 = \left[ \Delta_1 + \Delta \frac{a_2}{a_1} + (1 - \Delta_1 - \Delta_2) \frac{a_3}{a_1} "
        r"\right] \left\{ \Delta_1^2 + 2\Delta_1 \Delta_2 \cdot \left[ \frac{2}{\left( \frac{a_1}{a_2} "
        r"\right)^b + 1} \right]^{\frac{1}{b}} + \Delta_2^2 + \frac{a_2}{a_1} + 2\Delta_1 (1 - \Delta_1 - "
        r"\Delta_2) \times \right. \\ \left. \times \left[ \frac{2}{\left( \frac{a_1}{a_3} \right)^b + 1} "
        r"\right]^{\frac{1}{b}} + 2\Delta_2 (1 - \Delta_1 - \Delta_2) \left[ \frac{2}{\left( "
        r"\frac{a_3}{a_2} \right)^b + 1} \right]^{\frac{1}{b}} \frac{a_3}{a_1} + (1 - \Delta_1 - "
        r"\Delta_2)^2 \frac{a_3}{a_1} \right\}. \quad (12)$$"
    ),
}


def pair(*shares):
    laws = [sr.Weibull(scale=f"a_{i + 1}", shape="b") for i in range(len(shares) + 1)]
    return sr.series("x", "y").given(sr.Mixture(laws, weights=list(shares)))


TWO, THREE = pair("Delta"), pair("Delta_1", "Delta_2")


@pytest.mark.parametrize(
    ("number", "quantity", "system"),
    [(3, "reliability", TWO), (6, "mttf", TWO.selective()), (7, "selection_gain", TWO), (10, "mttf", THREE)],
)
def test_the_right_formulas_are_proved(number, quantity, system):
    verdict = sr.check(IVANOV[number], getattr(sr, quantity)(system))
    assert (verdict.holds, verdict.method) == (True, "proof")


def test_ivanov_4_lacks_an_exponent():
    verdict = sr.check(IVANOV[4], sr.mttf(TWO))
    assert not verdict
    assert verdict.special_cases == ("b = 1",)
    assert verdict.repairs[0].edits == ("raise 2*a_1^b*a_2^b/(a_1^b + a_2^b) to the power 1/b",)


def test_ivanov_12_has_three_typos():
    formula = sr.selection_gain(THREE)
    verdict = sr.check(IVANOV[12], formula)
    repair = verdict.repairs[0]
    assert "no Delta (did you mean Delta_2?)" in verdict.detail
    assert len(repair.edits) == 3
    for words in ("write Delta_2 for Delta", "write * for + in Delta_2^2 + a_2/a_1", "to the power -1"):
        assert words in repair.description
    assert r"\boxed{\Delta}" in repair.marked
    point = {"Delta_1": 0.2, "Delta_2": 0.2, "a_1": 1, "a_2": 0.5, "a_3": 0.1, "b": 2}
    assert float(repair.expr.subs(point)) == pytest.approx(1.684990, abs=1e-6)
    assert sr.check(repair.latex, formula).method == sr.check(repair.text, formula).method == "proof"


def test_aulin_5_has_1_for_i():
    gain = sr.quality_gain(sr.series("a", "b", "c").given(0.5), "dP")
    repair = sr.check(r"\sum_{i=1}^{3} \binom{3}{i} 2^{-3+1} (\Delta P)^i", gain).repairs[0]
    assert repair.description == "write i for 1 in -3 + 1"
    assert float(repair.expr.subs("dP", 0.4)) == pytest.approx(0.604)


@pytest.mark.parametrize(
    ("printed", "share", "ratio", "shape", "meant"),
    [
        ("1,18", 0.8, 0.3, 1, 0.3),
        ("1,25", 0.8, 0.3, 2, 0.3),
        ("1,31", 2, 0.2, 1, 0.2),
        ("1,45", 2, 0.2, 3, 0.2),
    ],
)
def test_the_worked_examples_of_ivanov_7(printed, share, ratio, shape, meant):
    verdict = sr.check_value(
        printed, sr.selection_gain(TWO), {"Δ": share, "a_1": 1, "a_2": ratio, "b": shape}
    )
    assert verdict.status == "wrong"
    assert (verdict.repairs[0].parameter, float(verdict.repairs[0].value)) == ("Delta", meant)


@pytest.mark.parametrize(("printed", "shape", "computed"), [("1.69", 2, 1.684990), ("1.75", 3, 1.757448)])
def test_the_worked_example_of_ivanov_12(printed, shape, computed):
    point = {"Delta_1": 0.2, "Delta_2": 0.2, "a_1": 1, "a_2": 0.5, "a_3": 0.1, "b": shape}
    verdict = sr.check_value(printed, sr.selection_gain(THREE), point)
    assert verdict.status == "off in the last digit"
    assert float(verdict.computed) == pytest.approx(computed, abs=1e-6)

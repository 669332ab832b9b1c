"""Ivanov on selective assembly: formulas (1) to (12), and their worked examples.

Every LaTeX string here is the formula as the paper prints it, faults included.
"""

from collections.abc import Sequence

import symrel as sr

from .record import BRIDGE, Example, Number, Paper, case, figure, prove

GROUPS = [sr.Weibull(scale=f"a_{i}", shape="b") for i in (1, 2, 3)]
TWO_GROUPS = sr.Mixture(GROUPS[:2], weights=["Delta"])
THREE_GROUPS = sr.Mixture(GROUPS, weights=["Delta_1", "Delta_2"])
ELEMENT, PAIR = sr.series("x"), sr.series("x", "y")

PRINTED = {
    "1": r"\Delta \cdot e^{-\left(\frac{t}{a_1}\right)^b}"
    r"+ (1 - \Delta) \cdot e^{-\left(\frac{t}{a_2}\right)^b}",
    "2": r"[\Delta \cdot a_1 + (1 - \Delta) a_2] \Gamma\left(1 + \frac{1}{b}\right)",
    "after 2, R": r"\Delta \cdot R_{1e} + (1 - \Delta) R_{2e}",
    "after 2, T": r"\Delta \cdot T_{1e} + (1 - \Delta) T_{2e}",
    "3": r"\Delta^2 \cdot e^{-2\left(\frac{t}{a_1}\right)^b}"
    r"+ 2\Delta(1 - \Delta) e^{-\left(\frac{t}{a_1}\right)^b - \left(\frac{t}{a_2}\right)^b}"
    r"+ (1 - \Delta)^2 \cdot e^{-2\left(\frac{t}{a_2}\right)^b}",
    "4": r"2^{-\frac{1}{b}} \left[ \Delta^2 \cdot a_1"
    r"+ 2\Delta(1 - \Delta) \left( \frac{2a_1^b \cdot a_2^b}{a_1^b + a_2^b} \right)"
    r"+ (1 - \Delta)^2 \cdot a_2 \right] \times \Gamma\left(1 + \frac{1}{b}\right)",
    "before 5": r"\Delta \cdot R_{1e}^2 + (1 - \Delta) R_{2e}^2",
    "5": r"\Delta \cdot e^{-2\left(\frac{t}{a_1}\right)^b} + (1 - \Delta) e^{-2\left(\frac{t}{a_2}\right)^b}",
    "6": r"2^{-\frac{1}{b}} [\Delta \cdot a_1 + (1 - \Delta) a_2] \Gamma\left(1 + \frac{1}{b}\right)",
    "7": r"\frac{\Delta + (1-\Delta) \frac{a_2}{a_1}}{\left[ \Delta^2"
    r"+ 2\Delta(1-\Delta) \left( \frac{2}{\left( \frac{a_1}{a_2} \right)^b + 1} \right)^{1/b}"
    r"+ (1-\Delta)^2 \frac{a_2}{a_1} \right]}",
    "8": r"\Delta_1 \cdot e^{-\left(\frac{t}{a_1}\right)^b}"
    r"+ \Delta_2 \cdot e^{-\left(\frac{t}{a_2}\right)^b}"
    r"+ (1-\Delta_1-\Delta_2) e^{-\left(\frac{t}{a_3}\right)^b}",
    "after 8": r"[\Delta_1 \cdot a_1 + \Delta_2 a_2 + (1-\Delta_1-\Delta_2) \cdot a_3]"
    r"\Gamma\left(1 + \frac{1}{b}\right)",
    "9": r"\Delta_1^2 e^{-2\left(\frac{t}{a_1}\right)^b}"
    r"+ 2\Delta_1 \cdot \Delta_2 e^{-\left(\frac{t}{a_1}\right)^b - \left(\frac{t}{a_2}\right)^b}"
    r"+ \Delta_2^2 e^{-2\left(\frac{t}{a_2}\right)^b}"
    r"+ 2\Delta_1(1-\Delta_1-\Delta_2) \cdot e^{-\left(\frac{t}{a_1}\right)^b - \left(\frac{t}{a_3}\right)^b}"
    r"+ 2\Delta_2(1-\Delta_1-\Delta_2) e^{-\left(\frac{t}{a_2}\right)^b - \left(\frac{t}{a_3}\right)^b}"
    r"+ (1-\Delta_1-\Delta_2)^2 \cdot e^{-2\left(\frac{t}{a_3}\right)^b}",
    "10": r"2^{-\frac{1}{b}} \left[ \Delta_1^2 \cdot a_1"
    r"+ 2\Delta_1 \cdot \Delta_2 \left( \frac{2a_1^b \cdot a_2^b}{a_1^b + a_2^b} \right)^{\frac{1}{b}}"
    r"+ \Delta_2^2 \cdot a_2"
    r"+ 2\Delta_1(1-\Delta_1-\Delta_2) \left( \frac{2a_1^b \cdot a_3^b}{a_1^b + a_3^b} \right)^{\frac{1}{b}}"
    r"+ 2\Delta_2(1-\Delta_1-\Delta_2) \left( \frac{2a_2^b \cdot a_3^b}{a_2^b + a_3^b} \right)^{\frac{1}{b}}"
    r"+ (1-\Delta_1-\Delta_2)^2 a_3 \right] \Gamma\left(1 + \frac{1}{b}\right)",
    "before 11": r"\Delta_1 \cdot e^{-2\left(\frac{t}{a_1}\right)^b}"
    r"+ \Delta_2 e^{-2\left(\frac{t}{a_2}\right)^b}"
    r"+ (1-\Delta_1-\Delta_2) e^{-2\left(\frac{t}{a_3}\right)^b}",
    "11": r"2^{-\frac{1}{b}} [\Delta_1 \cdot a_1 + \Delta_2 \cdot a_2 + (1 - \Delta_1 - \Delta_2) a_3]"
    r"\Gamma \left( 1 + \frac{1}{b} \right)",
    "12": r"\left[ \Delta_1 + \Delta \frac{a_2}{a_1} + (1 - \Delta_1 - \Delta_2) \frac{a_3}{a_1} \right]"
    r"\left\{ \Delta_1^2"
    r"+ 2\Delta_1 \Delta_2 \cdot \left[ \frac{2}{\left( \frac{a_1}{a_2} \right)^b + 1} \right]^{\frac{1}{b}}"
    r"+ \Delta_2^2 + \frac{a_2}{a_1} + 2\Delta_1 (1 - \Delta_1 - \Delta_2)"
    r"\left[ \frac{2}{\left( \frac{a_1}{a_3} \right)^b + 1} \right]^{\frac{1}{b}}"
    r"+ 2\Delta_2 (1 - \Delta_1 - \Delta_2)"
    r"\left[ \frac{2}{\left( \frac{a_3}{a_2} \right)^b + 1} \right]^{\frac{1}{b}} \frac{a_3}{a_1}"
    r"+ (1 - \Delta_1 - \Delta_2)^2 \frac{a_3}{a_1} \right\}",
}


def derive() -> Paper:
    paper = Paper(
        "Ivanov",
        "Ivanov: selective assembly",
        'V. Ivanov, V. Bantkovskiy and E. Sinitskiy, "The influence of correlation on increasing the '
        'reliability of a complex object". The worked numbers are also those of V. Ivanov, E. Kalinin, '
        'E. Deineka and A. Skitin, "Increase reliability of system by the method of selection its elements".',
        r"Parts are sorted into groups. Group $i$ has the share $\Delta_i$ and a Weibull life of scale $a_i$ "
        "and shape $b$. Two parts in series are taken at random, or both from one group.",
    )
    two_groups(paper)
    examples_of_7(paper)
    three_groups(paper)
    example_of_12(paper)
    beyond_the_paper(paper)
    return paper


def numbered(paper: Paper, number: int, title: str, formula: sr.Formula, lhs: str, remark: str = "") -> None:
    checked = case(formula, lhs, PRINTED[str(number)], function=f"ivanov_{number}")
    paper.finding(f"({number})", title, checked, remark=remark)


def two_groups(paper: Paper) -> None:
    element, pair = ELEMENT.given(TWO_GROUPS), PAIR.given(TWO_GROUPS)
    any_lot = sr.Mixture(["R_1e", "R_2e"], weights=["Delta"])
    group_lives = {f"T_{i + 1}e": sr.mttf(ELEMENT.given(GROUPS[i])).expr for i in (0, 1)}

    numbered(paper, 1, "element reliability", sr.reliability(element), "R_e(t)")
    numbered(paper, 2, "element mean life", sr.mttf(element), "T_e")
    by_groups = case(
        sr.reliability(ELEMENT.given(any_lot)), "R_e", PRINTED["after 2, R"], function="ivanov_1_by_groups"
    )
    paper.finding("after (2)", "element reliability, by groups", by_groups)
    paper.finding(
        "after (2)",
        "element mean life, by groups",
        case(sr.mttf(element), "T_e", PRINTED["after 2, T"], where=group_lives),
        remark=r"$T_{1e}$ and $T_{2e}$ are the mean lives of the two groups.",
    )
    remark = "The text we have also writes this as $R_3^2(t)$, where $R_e^2(t)$ is meant."
    numbered(paper, 3, "reliability, random assembly", sr.reliability(pair), "R_c(t)", remark)
    numbered(paper, 4, "mean life, random assembly", sr.mttf(pair), "T_c")
    selective = sr.reliability(PAIR.given(any_lot).selective())
    paper.finding(
        "before (5)",
        "selective reliability, by groups",
        case(selective, r"\tilde{R}_c", PRINTED["before 5"], function="ivanov_5_by_groups"),
    )
    numbered(paper, 5, "reliability, selective assembly", sr.reliability(pair.selective()), r"\tilde{R}_c(t)")
    short = r"\frac{T_e}{2^{1/b}}"
    prove(short, sr.mttf(pair.selective()), {"T_e": sr.mttf(element).expr})
    remark = f"The paper's short form, ${short}$, is proved equal to it too."
    numbered(paper, 6, "mean life, selective assembly", sr.mttf(pair.selective()), r"\tilde{T}_c", remark)
    numbered(paper, 7, "gain from selection, two groups", sr.selection_gain(pair), r"\psi_2")


def examples_of_7(paper: Paper) -> None:
    gain = sr.selection_gain(PAIR.given(TWO_GROUPS))
    for name, ratio, share, printed in (
        ("first", "0.3", "0.8", ["1.18", "1.25"]),
        ("second", "0.2", "2", ["1.31", "1.4", "1.45"]),
    ):
        numbers = [
            Number(
                rf"$a_2/a_1 = {ratio}$, $\Delta = {share}$, $b = {b}$",
                sr.check_value(value, gain, {"Delta": share, "a_1": 1, "a_2": ratio, "b": b}),
            )
            for b, value in enumerate(printed, 1)
        ]
        shares = shares_that_explain(numbers)
        values = (
            rf"$\Delta = {meant}$ gives "
            + ", ".join(figure(gain, Delta=meant, a_1=1, a_2=ratio, b=b + 1) for b in range(len(printed)))
            for meant in shares
        )
        remark = f"The formula is right, and the input is wrong: {'; '.join(values)}."
        correction = rf"$\Delta$ = {' or '.join(shares)} for {share}"
        paper.items.append(Example(f"{name} example of (7)", numbers, remark, correction))


def shares_that_explain(numbers: Sequence[Number]) -> list[str]:
    """The slips in Delta that account for every number of an example."""
    slips = [[f"{float(r.value):g}" for r in n.verdict.repairs if r.parameter == "Delta"] for n in numbers]
    return [share for share in slips[0] if all(share in others for others in slips)]


def three_groups(paper: Paper) -> None:
    element, pair = ELEMENT.given(THREE_GROUPS), PAIR.given(THREE_GROUPS)

    numbered(paper, 8, "element reliability, three groups", sr.reliability(element), "R_e(t)")
    mean = case(sr.mttf(element), "T_e", PRINTED["after 8"], function="ivanov_8_mean_life")
    paper.finding("after (8)", "element mean life", mean)
    numbered(paper, 9, "reliability, random assembly", sr.reliability(pair), "R_c(t)")
    numbered(paper, 10, "mean life, random assembly", sr.mttf(pair), "T_c")
    selective = sr.reliability(pair.selective())
    paper.finding(
        "before (11)",
        "reliability, selective assembly",
        case(selective, r"\tilde{R}_c(t)", PRINTED["before 11"], function="ivanov_11_reliability"),
    )
    numbered(paper, 11, "mean life, selective assembly", sr.mttf(pair.selective()), r"\tilde{T}_c")
    numbered(paper, 12, "gain from selection, three groups", sr.selection_gain(pair), r"\psi_3")


def example_of_12(paper: Paper) -> None:
    gain = sr.selection_gain(PAIR.given(THREE_GROUPS))
    inputs = {"Delta_1": "0.2", "Delta_2": "0.2", "a_1": "1", "a_2": "0.5", "a_3": "0.1"}
    numbers = [
        Number(
            rf"$a_2/a_1 = 0.5$, $a_3/a_1 = 0.1$, $\Delta_1 = \Delta_2 = 0.2$, $b = {b}$",
            sr.check_value(value, gain, inputs | {"b": str(b)}),
        )
        for b, value in ((2, "1.69"), (3, "1.75"))
    ]
    here = figure(sr.mttf(ELEMENT.given(THREE_GROUPS)), b=2, **inputs)
    there = figure(sr.mttf(ELEMENT.given(TWO_GROUPS)), b=2, Delta=0.2, a_1=1, a_2=0.2)
    remark = (
        "The paper takes the element's mean life here to be that of the second example of (7). At $b = 2$ it "
        rf"is ${here}\,a_1$ here, and ${there}\,a_1$ there with $\Delta = 0.2$."
    )
    right = ", ".join(f"{float(number.verdict.computed or 0):.2f}" for number in numbers)
    paper.items.append(Example("example of (12)", numbers, remark, right))


def beyond_the_paper(paper: Paper) -> None:
    gain = sr.selection_gain(sr.identical("n").given(TWO_GROUPS))
    prove(PRINTED["7"], gain.subs(n=2))
    paper.finding(
        "beyond the paper",
        "gain from selection, $n$ in series",
        case(gain, r"\psi_2(n)", function="ivanov_7_any_n"),
        remark="The paper stops at two elements. At $n = 2$ this is proved equal to (7).",
    )
    systems = {
        "2 in series": PAIR,
        "4 in series": sr.identical(4),
        "100 in series": sr.identical(100),
        "2-of-3": sr.identical(3, 2),
        "the bridge": BRIDGE,
        "2 in parallel": sr.parallel("x", "y"),
    }
    rows = [
        (name, figure(sr.selection_gain(system.given(TWO_GROUPS)), Delta=0.2, a_1=1, a_2=0.2, b=2))
        for name, system in systems.items()
    ]
    text = r"The gain at $\Delta = 0.2$, $a_2/a_1 = 0.2$ and $b = 2$. Below 1, selection does harm."
    paper.note("Beyond the paper: other structures", text, ("System", r"$\psi$"), rows)

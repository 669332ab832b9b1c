"""Ivanov on selective assembly: formulas (1) to (12), and their worked examples.

PRINTED has each formula as the paper prints it, faults included.
"""

from collections.abc import Sequence

import symrel as sr

from .blocks import Chart, Correction, Table, Text, display
from .charts import PROBABILITIES, Line, Panel, Points
from .erratum import Erratum
from .ivanov_selection_steps import write_derivation
from .record import BEYOND, BRIDGE, Example, Paper, case, prove, six_decimals

GROUPS = [sr.Weibull(scale=f"a_{i}", shape="b") for i in (1, 2, 3)]
TWO_GROUPS = sr.Mixture(GROUPS[:2], weights=["Delta"])
THREE_GROUPS = sr.Mixture(GROUPS, weights=["Delta_1", "Delta_2"])
ELEMENT, PAIR = sr.series("x"), sr.series("x", "y")

ERRATA = {
    "4": Erratum(
        "T_c",
        r"2^{-\frac{1}{b}} \left[ \Delta^2 a_1"
        r"+ 2\Delta(1 - \Delta) \left( \frac{2a_1^b a_2^b}{a_1^b + a_2^b} \right)^{«|1/b»}"
        r"+ (1 - \Delta)^2 a_2 \right] \Gamma\left(1 + \frac{1}{b}\right)",
    ),
    "12": Erratum(
        r"\psi_3",
        r"\left[ \Delta_1 + «\Delta|\Delta_2» \frac{a_2}{a_1}"
        r"+ (1 - \Delta_1 - \Delta_2) \frac{a_3}{a_1} \right] \Biggl\{ \Delta_1^2"
        r"+ 2\Delta_1 \Delta_2 \left[ \frac{2}{\left( \frac{a_1}{a_2} \right)^b + 1} \right]^{\frac{1}{b}} \\"
        r"+ \Delta_2^2 \, «+|\times» \, \frac{a_2}{a_1} + 2\Delta_1 (1 - \Delta_1 - \Delta_2)"
        r"\left[ \frac{2}{\left( \frac{a_1}{a_3} \right)^b + 1} \right]^{\frac{1}{b}} \\"
        r"+ 2\Delta_2 (1 - \Delta_1 - \Delta_2)"
        r"\left[ \frac{2}{\left( \frac{a_3}{a_2} \right)^b + 1} \right]^{\frac{1}{b}} \frac{a_3}{a_1}"
        r"+ (1 - \Delta_1 - \Delta_2)^2 \frac{a_3}{a_1} \Biggr\}^{«|-1»}",
    ),
}
CORRECTIONS = {
    "4": "the round bracket lacks its exponent $1/b$",
    "12": r"$\Delta_2$, not $\Delta$; a product, not a sum; the braces lack their exponent $-1$",
}
PRINTED = {
    "1": r"\Delta \cdot e^{-\left(\frac{t}{a_1}\right)^b}"
    r"+ (1 - \Delta) \cdot e^{-\left(\frac{t}{a_2}\right)^b}",
    "2": r"[\Delta \cdot a_1 + (1 - \Delta) a_2] \Gamma\left(1 + \frac{1}{b}\right)",
    "after 2, R": r"\Delta \cdot R_{1e} + (1 - \Delta) R_{2e}",
    "after 2, T": r"\Delta \cdot T_{1e} + (1 - \Delta) T_{2e}",
    "3": r"\Delta^2 \cdot e^{-2\left(\frac{t}{a_1}\right)^b}"
    r"+ 2\Delta(1 - \Delta) e^{-\left(\frac{t}{a_1}\right)^b - \left(\frac{t}{a_2}\right)^b}"
    r"+ (1 - \Delta)^2 \cdot e^{-2\left(\frac{t}{a_2}\right)^b}",
    "4": ERRATA["4"].printed,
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
    "12": ERRATA["12"].printed,
}
# Each worked example of (7): the ratio a_2/a_1, the share, and the gain at b = 1, 2, ..., all as printed.
EXAMPLES_OF_7 = {"first": ("0.3", "0.8", ["1.18", "1.25"]), "second": ("0.2", "2", ["1.31", "1.4", "1.45"])}
INPUTS_OF_12 = {"Delta_1": "0.2", "Delta_2": "0.2", "a_1": "1", "a_2": "0.5", "a_3": "0.1"}
GAINS_OF_12 = {2: "1.69", 3: "1.75"}


def derive() -> Paper:
    paper = Paper(
        "Ivanov",
        "Ivanov: selective assembly",
        'V. Ivanov, V. Bantkovskiy and E. Sinitskiy, "The influence of correlation on increasing the '
        'reliability of a complex object". The worked numbers are also those of V. Ivanov, E. Kalinin, '
        'E. Deineka and A. Skitin, "Increase reliability of system by the method of selection its elements".',
        r"Parts are sorted into groups. Group $i$ has the share $\Delta_i$ and a Weibull life of scale $a_i$ "
        "and shape $b$. Two parts in series are taken at random, or both from one group; a tilde marks the "
        r"latter. $R$ is a reliability and $T$ a mean life, of an element ($e$) or of the system ($c$). The "
        r"gain from selection is $\psi = \tilde{T}_c / T_c$. With two groups, the first has the share "
        r"$\Delta$.",
    )
    two_groups(paper)
    correct_4(paper)
    examples_of_7(paper)
    three_groups(paper)
    correct_12(paper)
    example_of_12(paper)
    write_derivation(paper)
    beyond_the_paper(paper)
    return paper


def numbered(paper: Paper, number: int, title: str, formula: sr.Formula, lhs: str) -> None:
    key = str(number)
    checked = case(formula, lhs, PRINTED[key], function=f"ivanov_{number}")
    if key in ERRATA:
        ERRATA[key].require_to_be_the_repair(checked.judgement, formula)
    paper.finding(f"({number})", title, checked, correction=CORRECTIONS.get(key, ""))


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
    by_groups = case(sr.mttf(element), "T_e", PRINTED["after 2, T"], where=group_lives)
    paper.finding("after (2)", "element mean life, by groups", by_groups)
    numbered(paper, 3, "reliability, random", sr.reliability(pair), "R_c(t)")
    numbered(paper, 4, "mean life, random", sr.mttf(pair), "T_c")
    selective = sr.reliability(PAIR.given(any_lot).selective())
    by_groups = case(selective, r"\tilde{R}_c", PRINTED["before 5"], function="ivanov_5_by_groups")
    paper.finding("before (5)", "reliability, selective, by groups", by_groups)
    numbered(paper, 5, "reliability, selective", sr.reliability(pair.selective()), r"\tilde{R}_c(t)")
    numbered(paper, 6, "mean life, selective", sr.mttf(pair.selective()), r"\tilde{T}_c")
    numbered(paper, 7, "gain, two groups", sr.selection_gain(pair), r"\psi_2")


def three_groups(paper: Paper) -> None:
    element, pair = ELEMENT.given(THREE_GROUPS), PAIR.given(THREE_GROUPS)

    numbered(paper, 8, "element reliability", sr.reliability(element), "R_e(t)")
    mean = case(sr.mttf(element), "T_e", PRINTED["after 8"], function="ivanov_8_mean_life")
    paper.finding("after (8)", "element mean life", mean)
    numbered(paper, 9, "reliability, random", sr.reliability(pair), "R_c(t)")
    numbered(paper, 10, "mean life, random", sr.mttf(pair), "T_c")
    selective = sr.reliability(pair.selective())
    paper.finding(
        "before (11)",
        "reliability, selective",
        case(selective, r"\tilde{R}_c(t)", PRINTED["before 11"], function="ivanov_11_reliability"),
    )
    numbered(paper, 11, "mean life, selective", sr.mttf(pair.selective()), r"\tilde{T}_c")
    numbered(paper, 12, "gain, three groups", sr.selection_gain(pair), r"\psi_3")


def correct_4(paper: Paper) -> None:
    (mean_life,) = paper.cases("(4)")
    fault = "In the mean life under random assembly, the round bracket lacks its exponent $1/b$."
    slip = "It is right, but the text we have also writes it as $R_3^2(t)$, where $R_e^2(t)$ is meant."
    paper.remarks.append(Text(slip, "Ivanov's (3)."))
    paper.write(
        "Corrections",
        Text(fault, "Formula (4)."),
        Correction(ERRATA["4"]),
        Text(f"{mean_life.refutation()} Formulas (7) and (10) have the exponent, and are right."),
    )


def correct_12(paper: Paper) -> None:
    (gain,) = paper.cases("(12)")
    faults = (
        r"The gain for three groups has three typos. The first bracket has $\Delta$ for $\Delta_2$; "
        r"$\Delta_2^2$ is added to $a_2/a_1$, and should multiply it; and the braces lack the exponent $-1$."
    )
    paper.write(
        "Corrections", Text(faults, "Formula (12)."), Correction(ERRATA["12"]), Text(gain.refutation())
    )


def examples_of_7(paper: Paper) -> None:
    gain = sr.selection_gain(PAIR.given(TWO_GROUPS))
    rows = [
        ("Example", "$a_2/a_1$", "$b$", r"Printed $\psi_2$", "With the printed share", "With the right share")
    ]
    panels, sentences = [], []
    for name, (ratio, share, printed) in EXAMPLES_OF_7.items():
        inputs = [{"a_1": 1, "a_2": ratio, "b": b + 1} for b in range(len(printed))]
        verdicts = [
            sr.check_value(x, gain, at | {"Delta": share}) for x, at in zip(printed, inputs, strict=True)
        ]
        shares = shares_that_explain(verdicts)
        for at, verdict in zip(inputs, verdicts, strict=True):
            computed = "no value" if verdict.computed is None else f"{float(verdict.computed):.6f}"
            meant = ", ".join(f"{six_decimals(gain, Delta=x, **at)} at {x}" for x in shares)
            rows.append((name, ratio, f"${at['b']}$", verdict.printed, f"{computed} at {share}", meant))
        either = " or ".join(shares)
        paper.items.append(Example(f"{name} example of (7)", verdicts, rf"$\Delta$ = {either}, not {share}"))
        sentences.append(rf"The {name} has $\Delta = {share}$, but its numbers are those of {either}.")
        panels.append(gain_panel(gain, name, float(shares[0])))
    text = (
        f"The formula is right, and the input of both examples is wrong. {' '.join(sentences)} A share "
        "cannot exceed 1. @examples-of-7 has the values, and @selection-gain shows where they lie."
    )
    caption = (
        "The gain (7) against the share of the longer-lived group. The dots are the printed gains at the "
        "corrected share. The rings are the same gains at the printed share, which misses the curves."
    )
    paper.write(
        "Corrections",
        Text(text, "The examples of (7)."),
        Table("examples-of-7", r"The worked examples of (7): the gain $\psi_2$ at a share $\Delta$.", rows),
        Chart("selection-gain", caption, panels),
    )


def shares_that_explain(verdicts: Sequence[sr.ValueVerdict]) -> list[str]:
    """The slips in Delta that account for every number of an example."""
    slips = [[f"{float(r.value):g}" for r in x.repairs if r.parameter == "Delta"] for x in verdicts]
    return [share for share in slips[0] if all(share in others for others in slips)]


def gain_panel(gain: sr.Formula, example: str, right_share: float) -> Panel:
    ratio, share, printed = EXAMPLES_OF_7[example]
    function, gains = gain.lambdify(), list(map(float, printed))
    lines = [
        Line(f"$b = {b}$", PROBABILITIES, function(Delta=PROBABILITIES, a_1=1, a_2=float(ratio), b=b))
        for b in range(1, len(gains) + 1)
    ]
    points = [Points("", [right_share] * len(gains), gains)]
    if float(share) <= 1:
        points.append(Points("", [float(share)] * len(gains), gains, filled=False))
    title = f"{example.capitalize()} example, $a_2/a_1 = {ratio}$"
    return Panel(r"Share $\Delta$", r"Gain $\psi_2$", lines, points, title, "upper right", (1, 1.55))


def example_of_12(paper: Paper) -> None:
    gain = sr.selection_gain(PAIR.given(THREE_GROUPS))
    verdicts = [sr.check_value(x, gain, INPUTS_OF_12 | {"b": str(b)}) for b, x in GAINS_OF_12.items()]
    computed = [float(verdict.computed or 0) for verdict in verdicts]
    right = " and ".join(f"{value:.2f}" for value in computed)
    printed = " and ".join(GAINS_OF_12.values())
    example = Example("example of (12)", verdicts, f"{right}, not {printed}")
    paper.items.append(example)
    here = six_decimals(sr.mttf(ELEMENT.given(THREE_GROUPS)), b=2, **INPUTS_OF_12)
    there = six_decimals(sr.mttf(ELEMENT.given(TWO_GROUPS)), b=2, Delta=0.2, a_1=1, a_2=0.2)
    text = (
        r"At $a_2/a_1 = 0.5$, $a_3/a_1 = 0.1$ and $\Delta_1 = \Delta_2 = 0.2$, the gains for $b = 2$ and "
        f"$b = 3$ are {computed[0]:.6f} and {computed[1]:.6f}. So the printed {printed} are "
        f"{example.status}, and should be {right}. The paper takes the element's mean life here to be that "
        rf"of the second example of (7). That bears out $\Delta = 0.2$: at $b = 2$ it is ${here}\,a_1$ here, "
        rf"and ${there}\,a_1$ there."
    )
    paper.write("Corrections", Text(text, "The example of (12)."))


def beyond_the_paper(paper: Paper) -> None:
    gain = sr.selection_gain(sr.identical("n").given(TWO_GROUPS))
    prove(PRINTED["7"], gain.subs(n=2))
    paper.finding(BEYOND, "gain, $n$ in series", case(gain, r"\psi_2(n)", function="ivanov_7_any_n"))
    systems = {
        "2 in series": PAIR,
        "4 in series": sr.identical(4),
        "100 in series": sr.identical(100),
        "2-of-3": sr.identical(3, 2),
        "the bridge": BRIDGE,
        "2 in parallel": sr.parallel("x", "y"),
    }
    gains = [
        six_decimals(sr.selection_gain(system.given(TWO_GROUPS)), Delta=0.2, a_1=1, a_2=0.2, b=2)
        for system in systems.values()
    ]
    any_size = (
        "The paper stops at two elements. For $n$ in series, $R_e^n$ is multiplied out by the binomial "
        "theorem, and the same integral gives"
    )
    others = (
        "At $n = 2$ this is proved equal to (7). @other-structures has the gain of other structures. Below "
        "1, as for two in parallel, selection does harm."
    )
    caption = r"The gain from selection at $\Delta = 0.2$, $a_2/a_1 = 0.2$ and $b = 2$."
    paper.write(
        "Beyond the paper",
        Text(any_size),
        display(paper.derived(BEYOND)),
        Text(others),
        Table("other-structures", caption, [("System", *systems), (r"$\psi$", *gains)]),
    )

"""Ivanov on correlation through a common load. The paper numbers none of these formulas.

The LaTeX given to `case` is the formula as the paper prints it.
"""

from scipy.optimize import brentq

import symrel as sr

from .record import Example, Number, Paper, case, figure, prove

TARGET, CORRELATION, COUNT, ELEMENT = 0.8, 0.95, 1000, 0.87  # the paper's worked example
SERIES = sr.identical("n").given("R_e")


def derive() -> Paper:
    paper = Paper(
        "Ivanov",
        "Ivanov: correlation through a common load",
        'V. Ivanov, V. Bantkovskiy and E. Sinitskiy, "The influence of correlation on increasing the '
        'reliability of a complex object".',
        "Equal elements of reliability $R_e$ are in series and bear one load, which gives them the "
        "correlation $r$. The system's reliability is $R_c$.",
    )
    formulas(paper)
    example(paper)
    caveat(paper)
    return paper


def formulas(paper: Paper) -> None:
    pair = sr.doubling_reliability("R_e", "r")
    paper.finding(
        "pair", "reliability of two", case(pair, "R_c", r"R_e^2 + r R_e (1 - R_e)", function="ivanov_pair")
    )

    inverse = sr.doubling_requirement("R_c", "r")
    printed = r"\frac{-r + \sqrt{r^2 + 4(1-r)R_c}}{2(1-r)}"
    prove("R_c", inverse.subs(r=1))
    paper.finding(
        "inverse",
        "reliability that each of two needs",
        case(inverse, "R_e", printed, function="ivanov_pair_inverse"),
        remark="The printed form is $0/0$ at $r = 1$. The derived one is valid there too, and gives $R_c$.",
    )
    paper.finding(
        "doubling rule",
        "reliability that each of 1024 needs",
        case(sr.doubling_requirement("R_c", "r", n=1024), "R_e", function="ivanov_doubling_1024"),
        remark="The paper gives the rule in words: the inverse is applied once for each doubling.",
    )

    independent = sr.reliability(SERIES)
    root = sr.check("R_c", independent.subs(R_e="R_c^(1/n)"))
    paper.finding(
        "independent",
        "reliability of $n$ without correlation",
        case(independent, "R_c", function="ivanov_independent"),
        remark=f"The paper's inverse, $R_e = R_c^{{1/n}}$, is {'right' if root.holds else 'wrong'}.",
    )

    correlation = sr.load_correlation(strength_sd="sigma_R", load_sd="sigma_N")
    paper.finding(
        "correlation",
        "$r$ from strength and load",
        case(correlation, "r", r"\frac{1}{(\sigma_R / \sigma_N)^2 + 1}", function="ivanov_correlation"),
    )


def needed(system: sr.Formula) -> str:
    """The element reliability at which a formula in R_e reaches the target."""
    function = system.lambdify()
    return f"{brentq(lambda element: function(element) - TARGET, 0.5, 1 - 1e-9, xtol=1e-10):.6f}"


def example(paper: Paper) -> None:
    rule = sr.doubling_requirement("R_c", "r", n=COUNT)
    number = Number(
        f"$R_c = {TARGET}$, $r = {CORRELATION}$, $n = {COUNT}$",
        sr.check_value(str(ELEMENT), rule, {"R_c": TARGET, "r": CORRELATION}),
    )
    remark = (
        "The rule works in powers of two, so $n$ is rounded up to 1024. Independent elements, for which the "
        rf"paper gives $R_e \approx 1$, need {needed(sr.reliability(SERIES).subs(n=COUNT))}."
    )
    paper.items.append(Example("example of the rule", [number], remark))

    sizes = (2, 8, 32, 128, 1024)
    rows = [
        (str(r), *(figure(sr.doubling_requirement(TARGET, r, n=n)) for n in sizes))
        for r in (0.2, 0.5, 0.8, 0.95)
    ]
    text = (
        f"The paper describes, and does not show, the $R_e$ that the rule asks for to reach $R_c = {TARGET}$."
    )
    paper.note("The chart", text, ("$r$", *(f"$n = {n}$" for n in sizes)), rows)


def caveat(paper: Paper) -> None:
    exact = sr.reliability(SERIES.common_load("r"))
    paper.finding(
        "beyond the paper",
        "exact reliability under a common load",
        case(exact, "R_c", function="ivanov_common_load"),
        remark=r"Strengths and load are normal, and $\Phi$ is the standard normal distribution function.",
    )
    rows = [
        (
            str(n),
            figure(sr.doubling_reliability(ELEMENT, CORRELATION, n=n)),
            figure(exact, R_e=ELEMENT, r=CORRELATION, n=n),
        )
        for n in (2, 32, COUNT)
    ]
    text = (
        "This is no typo. The formula for a pair is exact when $r$ is the correlation of the two events of "
        r"survival. But the $r$ that comes from $\sigma_R/\sigma_N$ is the correlation of the safety "
        "margins, which is larger, and the rule uses it again at each doubling. So here the rule errs on the "
        f"unsafe side: {COUNT} elements reach $R_c = {TARGET}$ only at "
        f"$R_e = {needed(exact.subs(r=CORRELATION, n=COUNT))}$. The table gives $R_c$ at $R_e = {ELEMENT}$ "
        f"and $r = {CORRELATION}$."
    )
    paper.note("A caveat on the doubling rule", text, ("$n$", "Doubling rule", "Exact"), rows)

"""Ivanov on correlation through a common load. The paper numbers none of these formulas.

The LaTeX given to `case` is the formula as the paper prints it.
"""

from scipy.optimize import brentq

import symrel as sr

from .blocks import Chart, Table, Text, display
from .charts import Line, Panel, Points
from .record import BEYOND, Example, Paper, case, prove, six_decimals

TARGET, CORRELATION, COUNT, ELEMENT = 0.8, 0.95, 1000, 0.87  # the paper's worked example
SERIES = sr.identical("n").given("R_e")
SIZES = [2**doublings for doublings in range(11)]
SIZE_LABEL = "Elements in series, $n$"


def derive() -> Paper:
    paper = Paper(
        "Ivanov",
        "Ivanov: correlation through a common load",
        'V. Ivanov, V. Bantkovskiy and E. Sinitskiy, "The influence of correlation on increasing the '
        'reliability of a complex object".',
        "Equal elements of reliability $R_e$ are in series and bear one load, which gives them the "
        "correlation $r$. The system's reliability is $R_c$. This part of the paper numbers no formula, and "
        "has no typo. But its doubling rule promises more than a common load gives.",
    )
    formulas(paper)
    derivation(paper)
    example(paper)
    chart(paper)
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
        "inverse", "what each of two needs", case(inverse, "R_e", printed, function="ivanov_pair_inverse")
    )
    rule = case(sr.doubling_requirement("R_c", "r", n=1024), "R_e", function="ivanov_doubling_1024")
    paper.finding("doubling rule", "what each of 1024 needs", rule)

    independent = sr.reliability(SERIES)
    if not sr.check("R_c", independent.subs(R_e="R_c^(1/n)")).holds:
        raise sr.SymrelError("the paper's inverse for independent elements does not hold")
    paper.finding(
        "independent", "reliability of $n$", case(independent, "R_c", function="ivanov_independent")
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


def both_forms(paper: Paper, name: str) -> str:
    """The derived form, and then the printed one that it is equal to."""
    (checked,) = paper.cases(name)
    return f"{paper.derived(name).latex} = {checked.printed}"


def derivation(paper: Paper) -> None:
    pair = (
        "Each of the two events of survival has the variance $R_e (1 - R_e)$. If their correlation is $r$, "
        "their covariance is $r$ times that, and both elements survive with the probability"
    )
    rule = (
        "The paper gives the rule in words. A system of $2^k$ elements is taken as a pair of halves with the "
        "same $r$, so the root is applied $k$ times, each time to the last result. Independent elements have "
        f"${paper.derived('independent').latex}$ instead, and the paper's inverse $R_e = R_c^{{1/n}}$ is "
        f"right."
    )
    margins = (
        "An element's safety margin is its own strength, of standard deviation $\\sigma_R$, less the one "
        r"load, of $\sigma_N$. Two margins share only the load, so their covariance is $\sigma_N^2$, and"
    )
    paper.write(
        "Derivation",
        Text(pair, "A pair."),
        display(paper.derived("pair")),
        Text("The positive root of this quadratic is the reliability that each of the two needs:"),
        display(both_forms(paper, "inverse")),
        Text(
            "The second form is the printed one, and is $0/0$ at $r = 1$. The first is valid there too, and "
            "gives $R_c$."
        ),
        Text(rule, "The rule."),
        Text(margins, "The correlation."),
        display(both_forms(paper, "correlation")),
    )


def example(paper: Paper) -> None:
    rule = sr.doubling_requirement("R_c", "r", n=COUNT)
    verdict = sr.check_value(str(ELEMENT), rule, {"R_c": TARGET, "r": CORRELATION})
    paper.items.append(Example("example of the rule", [verdict]))
    text = (
        f"For $R_c = {TARGET}$, $r = {CORRELATION}$ and $n = {COUNT}$ the rule asks for "
        f"$R_e = {float(verdict.computed or 0):.6f}$, so the printed {ELEMENT} is {verdict.status}. The rule "
        "works in powers of two, and $n$ is rounded up to 1024. Independent elements, for which the paper "
        rf"gives $R_e \approx 1$, need {needed(sr.reliability(SERIES).subs(n=COUNT))}."
    )
    paper.write("The example and the chart", Text(text))


def chart(paper: Paper) -> None:
    rules = [sr.doubling_requirement(TARGET, "r", n=n).lambdify() for n in SIZES[1:]]
    needs = {r: [TARGET, *(float(rule(r)) for rule in rules)] for r in (0.2, 0.5, 0.8, 0.95)}
    lines = [Line(f"$r = {r}$", SIZES, values) for r, values in needs.items()]
    lines.append(Line("independent", SIZES, [TARGET ** (1 / n) for n in SIZES]))
    printed = Points("the example", [COUNT], [ELEMENT])
    panel = Panel(SIZE_LABEL, "Needed reliability $R_e$", lines, [printed], legend="beside", doubling=True)

    sizes = (2, 8, 32, 128, 1024)
    rows = [(str(r), *(f"{values[SIZES.index(n)]:.6f}" for n in sizes)) for r, values in needs.items()]
    subject = f"The $R_e$ that the doubling rule asks for to reach $R_c = {TARGET}$"
    paper.write(
        "The example and the chart",
        Text(
            "The paper describes, and does not show, a chart of the needed $R_e$ against $n$. It is "
            "@doubling-rule, and @needed has some of its values."
        ),
        Chart("doubling-rule", f"{subject}, at each power of two.", [panel]),
        Table("needed", f"{subject}.", [("$r$", *(f"$n = {n}$" for n in sizes)), *rows]),
    )


def caveat(paper: Paper) -> None:
    exact = sr.reliability(SERIES.common_load("r"))
    paper.finding(BEYOND, "exact, under a common load", case(exact, "R_c", function="ivanov_common_load"))
    at = {"R_e": ELEMENT, "r": CORRELATION}
    by_rule = {n: float(sr.doubling_reliability(ELEMENT, CORRELATION, n=n)) for n in (*SIZES[1:], COUNT)}
    rows = [(str(n), f"{by_rule[n]:.6f}", six_decimals(exact, n=n, **at)) for n in (2, 32, COUNT)]
    lines = [
        Line("doubling rule", SIZES, [ELEMENT, *(by_rule[n] for n in SIZES[1:])]),
        Line("exact", SIZES, exact.lambdify()(n=SIZES, **at)),
    ]
    panel = Panel(SIZE_LABEL, "System reliability $R_c$", lines, legend="lower left", doubling=True)

    cause = (
        "The formula for a pair is exact when $r$ is the correlation of the two events of survival. But the "
        r"$r$ that comes from $\sigma_R/\sigma_N$ is the correlation of the safety margins, which is larger, "
        "and the rule uses it again at each doubling. With normal strengths and a normal load, the elements "
        r"are independent once the standardised load $z$ is known. If $\Phi$ is the standard normal "
        "distribution function, the mean over $z$ is"
    )
    effect = (
        f"{COUNT} elements of $R_e = {ELEMENT}$ with $r = {CORRELATION}$ have $R_c = {rows[-1][2]}$, where "
        f"the paper gives {TARGET}. They reach {TARGET} only at "
        f"$R_e = {needed(exact.subs(r=CORRELATION, n=COUNT))}$."
    )
    subject = f"$R_c$ at $R_e = {ELEMENT}$ and $r = {CORRELATION}$"
    paper.remarks.append(
        Text(
            f"It has no typo, but errs on the unsafe side. Under a common load, {effect}",
            "Ivanov's doubling rule.",
        )
    )
    paper.write(
        "A caveat on the doubling rule",
        Text(cause),
        display(paper.derived(BEYOND)),
        Text(
            f"So here the rule errs on the unsafe side (@rule-and-exact, @common-load). In the paper's "
            f"example, {effect}"
        ),
        Table("rule-and-exact", f"{subject}.", [("$n$", "Doubling rule", "Exact"), *rows]),
        Chart("common-load", f"{subject}, by the doubling rule and under a normal common load.", [panel]),
    )

"""What the report says of Aulin's paper. The checks behind it are in aulin_gains.py."""

from collections.abc import Sequence

import numpy as np
import sympy

import symrel as sr

from . import aulin_gains
from .aulin_gains import DP, FORMULA_5, GAIN, SYSTEMS, UNEVEN, P, chain, expansion, one_derivative_each
from .blocks import Chart, Correction, Table, Text, display
from .charts import PROBABILITIES, Line, Panel, Points
from .erratum import Erratum
from .markup import Equation
from .record import BRIDGE, Case, Paper, equation

_LAST_DERIVATIVE = r"«|\frac{\partial^m P_c}{\partial P_1 \cdots \partial P_m}»"
FORMULA_6 = Erratum(
    GAIN,
    r"\sum_{i \in C_m^1} \frac{\partial P_c}{\partial P_i} \Delta P_i"
    r"+ \sum_{i,j \in C_m^2} \frac{\partial^{«|2»} P_c}{\partial P_i \partial P_j} \Delta P_i \Delta P_j + "
    r"\dots \\"
    r"+ \sum_{i,\dots,k \in C_m^k} \frac{\partial^{«|k»} P_c}{\partial P_i \cdots \partial P_k}"
    r"\Delta P_i \cdots \Delta P_k"
    rf"+ {_LAST_DERIVATIVE} \, \Delta P_1 \cdots \Delta P_m",
)
FORMULA_7 = Erratum(
    GAIN,
    r"\sum_{j=1}^m «C_m^j|\sum_{i,\dots,k \in C_m^j}» \,"
    r"\frac{\partial^j P_c}{\partial P_i \cdots \partial P_k} (\Delta P)^j",
)
FORMULA_10 = Erratum(
    GAIN,
    r"\sum_{i \in C_m^1} P_i Q_i \frac{\partial P_c}{\partial P_i}"
    r"+ \sum_{i,j \in C_m^2} P_i P_j Q_i Q_j \frac{\partial^2 P_c}{\partial P_i \partial P_j} + \dots \\"
    r"+ \sum_{i,\dots,k \in C_m^k} P_i \cdots P_k Q_i \cdots Q_k"
    r"\frac{\partial^k P_c}{\partial P_i \cdots \partial P_k}"
    rf"+ P_1 \cdots P_m Q_1 \cdots Q_m \, {_LAST_DERIVATIVE}",
)


def derive() -> Paper:
    paper = Paper(
        "Aulin",
        "Aulin: the gain from better parts and from duplicates",
        "V. Aulin and A. Hrynkiv, on the qualitative and quantitative gain in reliability of the electronic "
        "systems of transport machines.",
        "$P_c$ is the reliability of a system of $m$ elements, $P_i$ that of element $i$, and "
        r"$Q_i = 1 - P_i$. $C_m^k$ counts the sets of $k$ elements, and a sum over it takes each of them "
        "once. Formulas that depend on the structure are checked on four systems: 3 in series, 2 in "
        "parallel, 2-of-3, and the bridge with the paths $ad$, $be$, $ace$ and $bcd$. Their elements "
        "$a, b, c, \\dots$ have the reliabilities "
        r"$p_a, p_b, p_c, \dots$, in small letters since $P_c$ is the system's.",
    )
    aulin_gains.check(paper)
    correct_5(paper)
    correct_6(paper)
    limit_7(paper)
    correct_10(paper)
    derive_the_expansion(paper)
    derive_the_special_cases(paper)
    derive_the_duplicates(paper)
    the_split(paper)
    return paper


def correct_5(paper: Paper) -> None:
    (checked,) = paper.cases("(5)")
    fault = "In the gain of a series with equal increments, the exponent has 1 for $i$."
    evidence = f"Take $m = 3$. {checked.refutation()} The error grows with the increment (@printed-gains)."
    paper.write("Corrections", Text(fault, "Formula (5)."), Correction(FORMULA_5), Text(evidence))


def _counterexample(checked: Case) -> tuple[str, ...]:
    return ("none: it is right", "", "") if checked.judgement.holds else checked.counterexample()


def counterexamples(paper: Paper, number: str) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("System", "Last derivative", "Counterexample", "Printed", "Right")]
    for checked, (name, system) in zip(paper.cases(number), SYSTEMS.values(), strict=True):
        last = sr.derivative(system, *system.components).latex()
        rows.append((name, f"${last}$", *_counterexample(checked)))
    return rows


def correct_6(paper: Paper) -> None:
    fault = (
        "In the quality gain of any system, the last term lacks its coefficient, the derivative in all $m$ "
        r"elements. The numerators also lack their orders: they have $\partial$ for $\partial^k$."
    )
    evidence = (
        "The printed formula holds only where that derivative is 1, as in a series (@last-term-of-6). The "
        "corrected one is proved equal to the derived gain of each of the four systems."
    )
    caption = "Formula (6), with the orders of its derivatives restored, against the derived gain."
    paper.write(
        "Corrections",
        Text(fault, "Formula (6)."),
        Correction(FORMULA_6),
        Text(evidence),
        Table("last-term-of-6", caption, counterexamples(paper, "(6)"), (0.14, 0.17, 0.49, 0.1, 0.1)),
        printed_gains(),
    )


def _gain_panel(title: str, printed: sympy.Expr, system: sr.System) -> Panel:
    increments = PROBABILITIES / 2
    lines = [
        Line("corrected", increments, sr.quality_gain(system, DP).lambdify()(increments)),
        Line("printed", increments, sympy.lambdify(DP, printed)(increments)),
    ]
    return Panel(r"Increment $\Delta P$", r"Gain $\Delta P_c$", lines, title=title, legend="upper left")


def printed_gains() -> Chart:
    """(5) and (6) as printed, beside the derived gains."""
    pair = SYSTEMS["parallel"][1].given(0.5)
    five = sympy.Add(*(sympy.binomial(3, i) * sympy.S(2) ** (-3 + 1) * DP**i for i in (1, 2, 3)))
    six = expansion(pair, dict.fromkeys(pair.components, DP), last=1)
    panels = [_gain_panel("(5), 3 in series", five, chain(3)), _gain_panel("(6), 2 in parallel", six, pair)]
    caption = (
        r"The printed and the corrected gain when every element improves from 0.5. At $\Delta P = 0.4$, (5) "
        f"gives {float(five.subs(DP, 0.4)):g} instead of {float(sr.quality_gain(chain(3), 0.4)):g}, and (6) "
        f"gives {float(six.subs(DP, 0.4)):g} instead of {float(sr.quality_gain(pair, 0.4)):g}."
    )
    return Chart("printed-gains", caption, panels)


def _by_choice(system: sr.System, start: float, orders: Sequence[str]) -> str:
    """The right gain from an increment of 0.1, and what (7) gives for each order of taking the elements."""
    subject = system.given(start)
    results = []
    for names in orders:
        sets = ", ".join(f"${''.join(sorted(names[:size]))}$" for size in range(1, len(names) + 1))
        printed = float(one_derivative_each(subject, names).subs(DP, 0.1))
        results.append(f"{printed:g} with the derivatives in {sets}")
    gain = float(sr.quality_gain(subject, 0.1))
    return f"gains {gain:g} from {start} to {start + 0.1:g}, and (7) gives {', but '.join(results)}."


def limit_7(paper: Paper) -> None:
    scope = (
        "This is no typo. The gain for identical elements holds where all derivatives of one order are "
        "equal, as in series, in parallel and in $k$-of-$n$. In general, $C_m^j$ times one derivative must "
        "be the sum over all sets of $j$ elements."
    )
    evidence = (
        "Where they differ, the printed formula depends on which of them are taken. An element $a$ in series "
        f"with the parallel pair $b$, $c$ {_by_choice(UNEVEN, 0.8, ['abc', 'bca'])} "
        f"The bridge {_by_choice(BRIDGE, 0.5, ['abcde', 'adbec'])}"
    )
    paper.write(
        "Corrections", Text(scope, "Formula (7)."), Correction(FORMULA_7, "In general"), Text(evidence)
    )


def correct_10(paper: Paper) -> None:
    fault = "In the gain from duplicating every element, the last term lacks the same derivative as in (6)."
    evidence = (
        "@last-term-of-10 has counterexamples. The corrected formula is proved equal to the derived gain of "
        "each of the four systems."
    )
    paper.write(
        "Corrections",
        Text(fault, "Formula (10)."),
        Correction(FORMULA_10),
        Text(evidence),
        Table("last-term-of-10", "Formula (10) against the derived gain.", counterexamples(paper, "(10)")),
    )


def _derivatives(system: sr.System) -> dict[str, str]:
    """Each derivative by the letters of its elements: the lower orders first, and each in the alphabet's."""
    found = {
        "".join(sorted(names)): f"${x.latex(width=1000)}$" for names, x in sr.derivatives(system).items()
    }
    return {names: found[names] for names in sorted(found, key=lambda names: (len(names), names))}


def small_derivatives() -> Table:
    systems = {name: _derivatives(system) for name, system in SYSTEMS.values() if system != BRIDGE}
    sets = systems["2-of-3"]
    rows = [(f"${names}$", *(found.get(names, "") for found in systems.values())) for names in sets]
    caption = r"The derivatives $\partial_S P_c$ of the three small systems."
    return Table("small-derivatives", caption, [("$S$", *systems), *rows])


def bridge_derivatives() -> Table:
    cells = [(f"${names}$", latex) for names, latex in _derivatives(BRIDGE).items() if len(names) > 1]
    half = len(cells) // 2
    rows = [left + right for left, right in zip(cells[:half], cells[half:], strict=True)]
    heading = ("$S$", r"$\partial_S P_c$") * 2
    return Table("bridge-derivatives", "The higher derivatives of the bridge.", [heading, *rows])


def derive_the_expansion(paper: Paper) -> None:
    linear = (
        "Element $i$ either works or has failed, so $P_c = P_i P_c(1_i) + Q_i P_c(0_i)$, where $1_i$ and "
        "$0_i$ stand for those two cases. That is linear in $P_i$, and so the gain from one element is "
        "exactly"
    )
    slope = r"\frac{\partial P_c}{\partial P_i} = P_c(1_i) - P_c(0_i)"
    many = (
        r"Let $\partial_S P_c$ be the mixed derivative in the elements of a set $S$. It is linear in each "
        "of the others, so (1) can be applied to one element after another. The result is a Taylor series "
        "that ends, and is the corrected (6):"
    )
    tables = (
        "@small-derivatives and @bridge-derivatives give the coefficients, which serve (6), (7) and (10) "
        "alike. The first derivatives of the bridge are these, and (1) and (9) are checked with $\\xi_c$:"
    )
    paper.write(
        "Derivation",
        Text(linear, "One element."),
        display(Equation(rf"{GAIN} = \xi_i\,\Delta P_i, \qquad \xi_i = {slope}", "(1)")),
        Text(many, "Many elements."),
        display(
            Equation(rf"{GAIN} = \sum_{{0 < |S| \le m}} \partial_S P_c \prod_{{i \in S}} \Delta P_i", "(6)")
        ),
        Text(tables),
        display(
            *(equation(sr.derivative(BRIDGE, name), rf"\xi_{name}") for name in sorted(BRIDGE.components))
        ),
        small_derivatives(),
        bridge_derivatives(),
    )


def derive_the_special_cases(paper: Paper) -> None:
    series = (
        r"Here $P_c$ is the product of the $P_i$, and $\partial_S P_c$ that of the $P_i$ outside $S$. At "
        "$P_i = 0.5$ a derivative of order $k$ is therefore $2^{-m+k}$. The orders 1 and 0 give"
    )
    gains = (
        "With these coefficients (6) is the printed (4). If the increments are equal, the $C_m^i$ sets of "
        "size $i$ give equal terms, which is the corrected (5). That and (2) are proved for each $m$ from 1 "
        "to 8. For $m = 3$ the sums come to"
    )
    alike = (
        "If every $P_i$ is $P$, then $P_c$ is a polynomial in $P$. By the chain rule its derivative of "
        r"order $j$ is $j!$ times the sum of $\partial_S P_c$ over the sets of size $j$. So for any structure"
    )
    taylor = r"\sum_{j=1}^{m} \frac{1}{j!} \frac{\mathrm{d}^j P_c}{\mathrm{d}P^j} (\Delta P)^j"
    paper.write(
        "Derivation",
        Text(series, "A series from 0.5."),
        display(*paper.printed("(2)"), *paper.printed("(3)")),
        Text(gains),
        display(paper.derived("(4)"), paper.derived("(5)")),
        Text(alike, "Identical elements."),
        display(Equation(f"{GAIN} = {taylor}", "(7)")),
        Text("This is proved equal to the derived gain of each of the four systems:"),
        display(*(equation(x.formula, GAIN, x.system) for x in paper.cases("(7)"))),
    )


def derive_the_duplicates(paper: Paper) -> None:
    swapped = "Both are right, but the prose has their numbers the wrong way round."
    paper.remarks.append(Text(swapped, "Aulin's (8) and (9)."))
    (link,) = paper.cases("(8)")
    (peak,) = map(float, sympy.solve(link.formula.expr.diff(P), P))
    gain = link.formula.lambdify()
    left, right = np.linspace(0, peak, 41), np.linspace(peak, 1, 41)
    lines = [Line("used in the paper", right, gain(right)), Line("the other branch", left, gain(left))]
    top = Points("", [peak], [gain(peak)])
    labels = "Reliability of the element, $P_i$", r"Gain of the link, $\Delta P_\lambda$"
    panel = Panel(*labels, lines, [top], legend="lower center", y_range=(0, 0.27))
    caption = (
        "Figure 1 of the paper, redrawn from (8) and from its description: the gain from duplicating one "
        f"element. The parabola is highest at $P_i = {peak:g}$, where it is {float(gain(peak)):g}."
    )
    paper.write(
        "Duplicates",
        Text(
            "A duplicate in parallel raises a reliability $P$ to $1 - Q^2 = 2P - P^2$, a gain of",
        ),
        display(paper.derived("(8)")),
        Text(
            rf"@duplicate-gain shows it. With $\Delta P_i = P_i Q_i$, (1) becomes (9), "
            rf"${GAIN} = \xi_i P_i Q_i$, "
            "and the corrected (6) becomes the corrected (10)."
        ),
        Chart("duplicate-gain", caption, [panel]),
    )


def the_split(paper: Paper) -> None:
    bridge = BRIDGE.given(0.8)
    orders = (1, 2, 3, 4, 5, None)
    gains = {
        "Improved to 0.9": [sr.quality_gain(bridge, 0.1, order) for order in orders],
        "All duplicated": [sr.redundancy_gain(bridge, order=order) for order in orders],
    }
    rows = [(name, *(f"${float(x):.10f}".rstrip("0") + "$" for x in row)) for name, row in gains.items()]
    heading = ("Order", *(str(order or "all") for order in orders))
    text = (
        "The paper ends by splitting a reliability into its initial value, a quality gain and a redundancy "
        "gain. The sum is exact if the redundancy gain is taken at the improved reliabilities; that is "
        "proved here for the bridge. @orders gives each of the two gains alone, order by order."
    )
    paper.write(
        "Duplicates",
        Text(text, "The split into two gains."),
        Table("orders", "The gains of the bridge from $P = 0.8$.", [heading, *rows]),
    )

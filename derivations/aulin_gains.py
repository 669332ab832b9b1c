"""Aulin on the gain from better parts and from duplicates: formulas (1) to (10).

(6), (7) and (10) hold derivatives that depend on the structure. So each is written out, as printed, for
several structures, and that is held against the derived gain.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import sympy
from sympy import Expr, Symbol

import symrel as sr

from .record import BRIDGE, Case, Paper, case, figure, prove

SYSTEMS = {  # Each key ends the names of that system's functions in formulas.py.
    "series": ("3 in series", sr.series("a", "b", "c")),
    "parallel": ("2 in parallel", sr.parallel("a", "b")),
    "2_of_3": ("2-of-3", sr.k_of_n(2, "a", "b", "c")),
    "bridge": ("the bridge", BRIDGE),
}
UNEVEN = sr.parse("a & (b | c)")
P, DP = Symbol("P"), Symbol("dP")
GAIN = r"\Delta P_c"
PARTIAL = r"\frac{\partial^{|S|} P_c}{\prod_{i \in S} \partial P_i}"


def derive() -> Paper:
    paper = Paper(
        "Aulin",
        "Aulin: the gain from better parts and from duplicates",
        "V. Aulin and A. Hrynkiv, on the qualitative and quantitative gain in reliability of the electronic "
        "systems of transport machines.",
        r"$P_c$ is the reliability of a system of $m$ elements, $Q_i = 1 - P_i$, "
        r"and $S$ is a set of elements. Derived formulas write $h$ for $P_c$ and $p_i$ for $P_i$. "
        "The bridge has the paths ad, be, ace, bcd.",
    )
    one_element(paper)
    series_from_one_half(paper)
    quality(paper)
    identical_elements(paper)
    one_duplicate(paper)
    many_duplicates(paper)
    the_split(paper)
    return paper


def one_element(paper: Paper) -> None:
    where = {"xi": sr.derivative(BRIDGE, "c").expr}
    gain = sr.quality_gain(BRIDGE, {"c": "dP"})
    paper.finding(
        "(1)",
        "gain from one element",
        case(gain, GAIN, r"\xi \cdot \Delta P", where=where, function="aulin_1_bridge", system="the bridge"),
        remark=r"The element is c, and $\xi$ is the derivative of $P_c$ in its reliability.",
    )


def series_from_one_half(paper: Paper) -> None:
    def chain(m: int) -> sr.System:
        return sr.series(*map(str, range(1, m + 1))).given(0.5)

    for m in range(1, 9):
        prove("2^{-m+1}", sr.derivative(chain(m), "1"), {"m": m})
    weight = case(sr.derivative(chain(3), "1"), r"\xi_i", "2^{-m+1}", where={"m": 3}, function="aulin_2")
    remark = "The derivation is for $m = 3$. The printed formula is also proved for each $m$ from 1 to 8."
    paper.finding("(2)", "derivative of a series at $P_i = 0.5$", weight, remark=remark)

    level = sr.reliability(sr.identical("m").given(0.5))
    paper.finding("(3)", "reliability of that series", case(level, "P_c", "2^{-m}", function="aulin_3"))

    printed = (
        r"2^{-m+1} (\Delta P_1 + \Delta P_2 + \Delta P_3)"
        r"+ 2^{-m+2} (\Delta P_1 \Delta P_2 + \Delta P_1 \Delta P_3 + \Delta P_2 \Delta P_3)"
        r"+ \Delta P_1 \Delta P_2 \Delta P_3"
    )
    gain = sr.quality_gain(chain(3), {name: f"dP_{name}" for name in "123"})
    each = case(gain, GAIN, printed, where={"m": 3}, function="aulin_4")
    paper.finding("(4)", "gain of that series", each, remark="The sums are written out for $m = 3$.")

    printed = r"\sum_{i=1}^m C_m^i 2^{-m+1} (\Delta P)^i"
    equal = case(sr.quality_gain(chain(3), "dP"), GAIN, printed, where={"m": 3}, function="aulin_5")
    assert equal.verdict is not None
    for m in range(1, 9):
        prove(equal.verdict.repairs[0].latex, sr.quality_gain(chain(m), "dP"), {"m": m})
    remark = "The derivation is for $m = 3$. The corrected formula is also proved for each $m$ from 1 to 8."
    paper.finding("(5)", "the same with equal increments", equal, remark=remark)


def expansion(system: sr.System, increments: Mapping[str, Expr], last: object = None) -> Expr:
    """The sum of derivatives times increments. `last` replaces the derivative in all the elements."""
    terms = {names: formula.expr for names, formula in sr.derivatives(system).items()}
    if last is not None:
        terms[system.components] = last
    return sum(factor * math.prod(increments[name] for name in names) for names, factor in terms.items())


def expanded(
    number: int, quantity: Callable[[sr.System], sr.Formula], increment: Callable[[str], Expr]
) -> Iterator[Case]:
    """(6) or (10) for each system. The whole expansion is the gain; in print the last coefficient is 1."""
    for key, (name, system) in SYSTEMS.items():
        gain, increments = quantity(system), {element: increment(element) for element in system.components}
        prove(expansion(system, increments), gain)
        printed, function = expansion(system, increments, last=1), f"aulin_{number}_{key}"
        # The search for a repair takes seconds among the bridge's 31 terms, and would add nothing.
        yield case(gain, GAIN, printed, function=function, system=name, repair=system != BRIDGE)


def last_coefficients() -> str:
    values = (f"${sr.derivative(s, *s.components).latex()}$ for {name}" for name, s in SYSTEMS.values())
    return f"The missing coefficient is the derivative in all $m$ elements: {', '.join(values)}."


def general_forms(increment: str) -> tuple[str, str]:
    """As printed, and as `expansion` builds it."""
    term = rf"{PARTIAL} \prod_{{i \in S}} {increment}"
    printed = rf"\sum_{{0 < |S| < m}} {term} + \prod_{{i=1}}^{{m}} {increment}"
    return f"{GAIN} = {printed}", rf"{GAIN} = \sum_{{0 < |S| \le m}} {term}"


def quality(paper: Paper) -> None:
    cases = expanded(6, sr.quality_gain, lambda name: Symbol(f"dp_{name}"))
    paper.finding(
        "(6)",
        "quality gain of any system",
        *cases,
        general=general_forms(r"\Delta P_i"),
        correction="the last term lacks its derivative",
        remark=last_coefficients()
        + r" In print the numerators also lack their orders: $\partial$ for $\partial^k$.",
    )


def one_derivative_each(system: sr.System, names: Sequence[str]) -> Expr:
    """(7) as printed, taking for order j the derivative in the first j of `names`."""
    m = len(names)
    return sum(math.comb(m, j) * sr.derivative(system, *names[:j]).expr * DP**j for j in range(1, m + 1))


def identical_elements(paper: Paper) -> None:
    cases = []
    for key, (name, structure) in SYSTEMS.items():
        system = structure.given(P)
        h, gain = sr.reliability(system).expr, sr.quality_gain(system, DP)
        orders = range(1, len(system.components) + 1)
        prove(sum(h.diff(P, j) / math.factorial(j) * DP**j for j in orders), gain)
        printed = one_derivative_each(system, system.components)
        cases.append(case(gain, GAIN, printed, function=f"aulin_7_{key}", system=name, repair=False))

    uneven = UNEVEN.given(0.8)
    first, second = (float(one_derivative_each(uneven, names).subs(DP, 0.1)) for names in ("abc", "bca"))
    paper.finding(
        "(7)",
        "quality gain, identical elements",
        *cases,
        general=(
            rf"{GAIN} = \sum_{{j=1}}^{{m}} C_m^j \, "
            rf"\frac{{\partial^j P_c}}{{\partial P_i \cdots \partial P_k}} (\Delta P)^j",
            rf"{GAIN} = \sum_{{j=1}}^{{m}} \frac{{1}}{{j!}} \frac{{\mathrm{{d}}^j P_c}}{{\mathrm{{d}}P^j}}"
            r" (\Delta P)^j",
        ),
        scope="symmetric structures",
        correction="in general, sum the derivatives of each order",
        remark="This is no typo. The printed formula holds where all derivatives of one order are equal, "
        "as in $k$-of-$n$. Elsewhere it depends on which derivative is taken: from 0.8 to 0.9, "
        f"`a & (b | c)` gains {figure(sr.quality_gain(uneven, 0.1))}, and the formula gives {first:.3f} "
        f"with a, ab, abc and {second:.3f} with b, bc, abc. "
        "In the general form, $P_c$ is a polynomial in the common $P$.",
    )


def one_duplicate(paper: Paper) -> None:
    link = sr.redundancy_gain(sr.series("x").given(P))
    prove("2P - P^2 - P", link)
    (peak,) = sympy.solve(link.expr.diff(P), P)
    paper.finding(
        "(8)",
        "gain of a duplicated element",
        case(link, r"\Delta P_\lambda", "P Q", where={"Q": "1 - P"}, function="aulin_8"),
        remark=f"The parabola of figure 1 is highest at $P = {float(peak)}$, "
        f"where it is {figure(link, P=peak)}.",
    )
    where = {"xi": sr.derivative(BRIDGE, "c").expr, "P": "p_c", "Q": "1 - p_c"}
    gain = sr.redundancy_gain(BRIDGE, ["c"])
    paper.finding(
        "(9)",
        "gain of the system from it",
        case(gain, GAIN, r"\xi P Q", where=where, function="aulin_9_bridge", system="the bridge"),
        remark="The element is c. The paper's prose has the numbers (8) and (9) the wrong way round.",
    )


def many_duplicates(paper: Paper) -> None:
    cases = expanded(10, sr.redundancy_gain, lambda name: sr.redundancy_gain(sr.series(name)).expr)
    paper.finding(
        "(10)",
        "gain from duplicating all",
        *cases,
        general=general_forms("P_i Q_i"),
        correction="the last term lacks its derivative",
        remark=last_coefficients(),
    )


def the_split(paper: Paper) -> None:
    before, improved = BRIDGE.given(P), BRIDGE.given(P + DP)
    after = sr.reliability(BRIDGE.given(sr.reliability(sr.parallel("x", "y").given(P + DP)).expr))
    parts = sr.reliability(before), sr.quality_gain(before, DP), sr.redundancy_gain(improved)
    prove(sum(part.expr for part in parts), after)

    bridge = BRIDGE.given(0.8)
    rows = []
    for order in (1, 2, 3, 4, 5, None):
        gains = sr.quality_gain(bridge, 0.1, order), sr.redundancy_gain(bridge, order=order)
        rows.append((str(order or "all"), *(f"{float(gain):.10g}" for gain in gains)))
    text = (
        "The paper ends by splitting a reliability into its initial value, a quality gain and a redundancy "
        "gain. The sum is exact if the redundancy gain is taken at the improved reliabilities; that is "
        "proved here for the bridge. The table gives the bridge's gains from $P = 0.8$, order by order."
    )
    paper.note("The split into two gains", text, ("Order", "Improved to 0.9", "All duplicated"), rows)

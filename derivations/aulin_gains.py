"""Aulin on the gain from better parts and from duplicates: formulas (1) to (10).

(6), (7) and (10) hold derivatives that depend on the structure. So each is written out, as printed, for
several structures, and that is held against the derived gain.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from sympy import Expr, Symbol

import symrel as sr

from .erratum import Erratum
from .record import BRIDGE, Case, Paper, case, prove

SYSTEMS = {  # Each key ends the names of that system's functions in formulas.py.
    "series": ("3 in series", sr.series("a", "b", "c")),
    "parallel": ("2 in parallel", sr.parallel("a", "b")),
    "2_of_3": ("2-of-3", sr.k_of_n(2, "a", "b", "c")),
    "bridge": ("the bridge", BRIDGE),
}
UNEVEN = sr.parse("a & (b | c)")
P, DP = Symbol("P"), Symbol("dP")
GAIN = r"\Delta P_c"
FORMULA_5 = Erratum(GAIN, r"\sum_{i=1}^m C_m^i \, 2^{-m+«1|i»} (\Delta P)^i")
LAST_TERM = "the last term lacks its derivative"


def check(paper: Paper) -> None:
    """Add the verdict on each formula."""
    one_element(paper)
    series_from_one_half(paper)
    quality(paper)
    identical_elements(paper)
    one_duplicate(paper)
    many_duplicates(paper)
    the_split()


def one_element(paper: Paper) -> None:
    where = {"xi": sr.derivative(BRIDGE, "c").expr}
    gain = sr.quality_gain(BRIDGE, {"c": "dP"})
    paper.finding(
        "(1)",
        "one element",
        case(gain, GAIN, r"\xi \cdot \Delta P", where=where, function="aulin_1_bridge", system="the bridge"),
    )


def chain(m: int) -> sr.System:
    return sr.series(*map(str, range(1, m + 1))).given(0.5)


def series_from_one_half(paper: Paper) -> None:
    for m in range(1, 9):
        prove("2^{-m+1}", sr.derivative(chain(m), "1"), {"m": m})
    weight = case(sr.derivative(chain(3), "1"), r"\xi_i", "2^{-m+1}", where={"m": 3}, function="aulin_2")
    paper.finding("(2)", "derivative of a series, $m = 3$", weight)

    level = sr.reliability(sr.identical("m").given(0.5))
    paper.finding("(3)", "reliability of that series", case(level, "P_c", "2^{-m}", function="aulin_3"))

    printed = (
        r"2^{-m+1} (\Delta P_1 + \Delta P_2 + \Delta P_3)"
        r"+ 2^{-m+2} (\Delta P_1 \Delta P_2 + \Delta P_1 \Delta P_3 + \Delta P_2 \Delta P_3)"
        r"+ \Delta P_1 \Delta P_2 \Delta P_3"
    )
    gain = sr.quality_gain(chain(3), {name: f"dP_{name}" for name in "123"})
    each = case(gain, GAIN, printed, where={"m": 3}, function="aulin_4")
    paper.finding("(4)", "its gain, $m = 3$", each)

    gain = sr.quality_gain(chain(3), "dP")
    equal = case(gain, GAIN, FORMULA_5.printed, where={"m": 3}, function="aulin_5")
    FORMULA_5.require_to_be_the_repair(equal.judgement, gain, m=3)
    for m in range(1, 9):
        prove(FORMULA_5.corrected, sr.quality_gain(chain(m), "dP"), {"m": m})
    paper.finding(
        "(5)", "equal increments, $m = 3$", equal, correction="the exponent is $-m + i$, not $-m + 1$"
    )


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
        yield case(gain, GAIN, printed, function=function, system=name, repair=False)


def quality(paper: Paper) -> None:
    cases = expanded(6, sr.quality_gain, lambda name: Symbol(f"dp_{name}"))
    paper.finding("(6)", "quality gain", *cases, correction=f"{LAST_TERM}, and the numerators their orders")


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
        printed = one_derivative_each(system, sorted(system.components))
        cases.append(case(gain, GAIN, printed, function=f"aulin_7_{key}", system=name, repair=False))
    correction = "in general, sum the derivatives of each order"
    paper.finding("(7)", "identical parts", *cases, correction=correction, scope="symmetric structures")


def one_duplicate(paper: Paper) -> None:
    link = sr.redundancy_gain(sr.series("x").given(P))
    prove("2P - P^2 - P", link)
    checked = case(link, r"\Delta P_\lambda", "P Q", where={"Q": "1 - P"}, function="aulin_8")
    paper.finding("(8)", "gain of a duplicated element", checked)
    where = {"xi": sr.derivative(BRIDGE, "c").expr, "P": "p_c", "Q": "1 - p_c"}
    gain = sr.redundancy_gain(BRIDGE, ["c"])
    checked = case(gain, GAIN, r"\xi P Q", where=where, function="aulin_9_bridge", system="the bridge")
    paper.finding("(9)", "one duplicate", checked)


def many_duplicates(paper: Paper) -> None:
    cases = expanded(10, sr.redundancy_gain, lambda name: sr.redundancy_gain(sr.series(name)).expr)
    paper.finding("(10)", "all duplicated", *cases, correction=LAST_TERM)


def the_split() -> None:
    """The initial reliability and the two gains add up to that of the improved and duplicated bridge."""
    before, improved = BRIDGE.given(P), BRIDGE.given(P + DP)
    after = sr.reliability(BRIDGE.given(sr.reliability(sr.parallel("x", "y").given(P + DP)).expr))
    parts = sr.reliability(before), sr.quality_gain(before, DP), sr.redundancy_gain(improved)
    prove(sum(part.expr for part in parts), after)

"""The derivation of Ivanov's formulas for selective assembly: each step once, for two and three groups."""

from .blocks import Text, display
from .markup import Equation
from .record import Paper, prove

# The area under the square of (8), without the factor that all its terms share.
_PAIRS = (
    r"\Delta_1^2 a_1 + \Delta_2^2 a_2 + \Delta_3^2 a_3"
    r" + 2 \Delta_1 \Delta_2 c_{12} + 2 \Delta_1 \Delta_3 c_{13} + 2 \Delta_2 \Delta_3 c_{23}"
)
_SHORTHAND = {f"c_{i}{j}": f"(2/(a_{i}^(-b) + a_{j}^(-b)))^(1/b)" for i, j in ("12", "13", "23")}
_SHORTHAND["Delta_3"] = "1 - Delta_1 - Delta_2"


def write_derivation(paper: Paper) -> None:
    one_element(paper)
    random_assembly(paper)
    selective_assembly(paper)
    the_gain(paper)


def in_shorthand(paper: Paper, number: str, latex: str) -> Equation:
    """A formula for three groups, which is proved equal to the derived one."""
    (checked,) = paper.cases(number)
    prove(latex, checked.formula, _SHORTHAND)
    return Equation(f"{checked.lhs} = {latex}", number)


def one_element(paper: Paper) -> None:
    mixture = (
        r"An element is of group $i$ with the probability $\Delta_i$, and then has the reliability "
        r"$R_{ie} = e^{-(t/a_i)^b}$. Its own reliability is the mean of these. For two groups, with the "
        r"shares $\Delta$ and $1 - \Delta$, and for three:"
    )
    area = "A mean life is the area under a reliability. All the areas here are sums of one integral:"
    paper.write(
        "Derivation",
        Text(mixture, "One element."),
        display(paper.derived("(1)"), paper.derived("(8)")),
        Text(area),
        display(r"\int_0^\infty e^{-c t^b}\,\mathrm{d}t = c^{-1/b}\,\Gamma(1 + 1/b)"),
        Text(r"With $c = a_i^{-b}$, group $i$ has the mean life $T_{ie} = a_i\,\Gamma(1 + 1/b)$, and so"),
        display(paper.derived("(2)"), paper.derived("after (8)")),
        Text("In terms of the groups, (1) and (2) read"),
        display(Equation(r", \qquad ".join(x.latex for x in paper.printed("after (2)")), "after (2)")),
    )


def random_assembly(paper: Paper) -> None:
    terms = (
        r"Multiplied out, the square has a term $\Delta_i \Delta_j e^{-c t^b}$ for each pair of groups, with "
        "$c = a_i^{-b} + a_j^{-b}$. Integrating each term and taking out $2^{-1/b}$ gives"
    )
    three = in_shorthand(paper, "(10)", rf"2^{{-1/b}} \bigl[{_PAIRS}\bigr] \, \Gamma(1 + 1/b)")
    shorthand = r"$\Delta_3 = 1 - \Delta_1 - \Delta_2$ and $c_{ij} = [2 / (a_i^{-b} + a_j^{-b})]^{1/b}$"
    paper.write(
        "Derivation",
        Text("The two elements are independent, so $R_c = R_e^2$:", "Random assembly."),
        display(paper.derived("(3)"), paper.derived("(9)")),
        Text(terms),
        display(paper.derived("(4)"), three),
        Text(f"Here {shorthand}."),
    )


def selective_assembly(paper: Paper) -> None:
    for system, element in (("(6)", "(2)"), ("(11)", "after (8)")):
        mean_life = paper.cases(element)[0].formula.expr
        prove(r"\frac{T_e}{2^{1/b}}", paper.cases(system)[0].formula, {"T_e": mean_life})
    one_group = (
        "Both elements are of one group, and are independent once that group is known. So the square is "
        "taken first, and the mean after it:"
    )
    paper.write(
        "Derivation",
        Text(one_group, "Selective assembly."),
        display(*paper.printed("before (5)"), paper.derived("(5)"), paper.derived("before (11)")),
        Text(r"Now $c = 2 a_i^{-b}$, which proves the paper's short form $\tilde{T}_c = T_e / 2^{1/b}$:"),
        display(paper.derived("(6)"), paper.derived("(11)")),
    )


def the_gain(paper: Paper) -> None:
    three = in_shorthand(paper, "(12)", rf"\frac{{\Delta_1 a_1 + \Delta_2 a_2 + \Delta_3 a_3}}{{{_PAIRS}}}")
    ratio = r"In (6) over (4), and in (11) over (10), the factor $2^{-1/b}\,\Gamma(1 + 1/b)$ cancels:"
    paper.write(
        "Derivation",
        Text(ratio, "The gain."),
        display(paper.derived("(7)"), three),
        Text("Dividing above and below by $a_1$ gives the printed (7) and the corrected (12)."),
    )

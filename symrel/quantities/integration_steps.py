"""The steps that state the rules by which a moment was closed, and define the functions in it."""

from collections.abc import Iterator

from sympy import Expr

from symrel.algebra.program import Step
from symrel.domains import unequal_shapes
from symrel.domains.integration_rules import mixed_terms
from symrel.domains.sums_of_terms import Expansion

_ONE_SHAPE = "Multiplied out, R(t) is a sum of exponentials, each of which has a known integral."
_MEAN_RULE = Step(
    _ONE_SHAPE,
    "integral of exp(-c*t^b) = gamma(1 + 1/b)*c^(-1/b)",
    r"\int_0^\infty e^{-c t^b}\,\mathrm{d}t = \Gamma(1 + 1/b)\,c^{-1/b}",
)
_MOMENT_RULE = Step(
    _ONE_SHAPE,
    "integral of k*t^(k - 1)*exp(-c*t^b) = gamma(1 + k/b)*c^(-k/b)",
    r"\int_0^\infty k\,t^{k-1} e^{-c t^b}\,\mathrm{d}t = \Gamma(1 + k/b)\,c^{-k/b}",
)


def _rows(*rows: str) -> str:
    return r"\begin{aligned} " + r" \\ ".join(rows) + r" \end{aligned}"


_DOUBLED = r"\int_0^\infty t^{k-1} e^{-A t^b - B t^{2b}}\,\mathrm{d}t"
_TWO_SHAPES = r"\int_0^\infty t^{k-1} e^{-A t^{b_1} - B t^{b_2}}\,\mathrm{d}t"
_ERROR_FUNCTION = (
    Step(
        "Where one shape is twice the other, a change of variable leaves a Gaussian integral.",
        "integral of t^(k - 1)*exp(-A*t^b - B*t^(2*b)) = B^(-k/(2*b))*J(k/b)/b,\n"
        "J(m) = integral of v^(m - 1)*exp(-x*v - v^2), x = A/sqrt(B)",
        _rows(
            rf"&{_DOUBLED} = \frac{{J_{{k/b}}}}{{b\,B^{{k/(2b)}}}},",
            r"&J_m = \int_0^\infty v^{m-1} e^{-x v - v^2}\,\mathrm{d}v, \quad x = A/\sqrt{B}",
        ),
    ),
    Step(
        "Completing the square gives the complementary error function, and the rest follows by parts.",
        "J(1) = sqrt(pi)*exp(x^2/4)*erfc(x/2)/2, 2*J(2) = 1 - x*J(1), 2*J(m + 2) = m*J(m) - x*J(m + 1)",
        _rows(
            r"&J_1 = \tfrac{1}{2} \sqrt{\pi}\,e^{x^2/4} \operatorname{erfc}(x/2),",
            r"&2 J_2 = 1 - x J_1, \quad 2 J_{m+2} = m J_m - x J_{m+1}",
        ),
    ),
)
_PARABOLIC_CYLINDER = (
    Step(
        "Where one shape is twice the other, the integral is in the tables.",
        "integral of t^(k - 1)*exp(-A*t^b - B*t^(2*b))\n"
        "  = gamma(m)*(2*B)^(-m/2)*exp(A^2/(8*B))*pcfd(-m, A/sqrt(2*B))/b, m = k/b",
        _rows(
            f"&{_DOUBLED}",
            r"&\quad = \frac{\Gamma(m)}{b\,(2B)^{m/2}}\,e^{A^2/(8B)} D_{-m}\left(\frac{A}{\sqrt{2B}}\right),"
            r"\quad m = \frac{k}{b}",
        ),
    ),
    Step(
        "That is the parabolic cylinder function.",
        "pcfd(-m, z) = exp(-z^2/4)*(integral of v^(m - 1)*exp(-z*v - v^2/2) over v > 0)/gamma(m)",
        r"D_{-m}(z) = \frac{e^{-z^2/4}}{\Gamma(m)} \int_0^\infty v^{m-1} e^{-z v - v^2/2}\,\mathrm{d}v",
    ),
)
_MEIJER_G = (
    Step(
        "Where the shapes are as p to q, Gauss's multiplication formula gives Meijer's G.",
        "integral of t^(k - 1)*exp(-A*t^b_1 - B*t^b_2)\n"
        "  = sqrt(q)*p^(nu - 1/2)*(2*pi)^(1 - (p + q)/2)*G((A/q)^q*(p/B)^p)/(b_2*B^nu), nu = k/b_2",
        _rows(
            rf"&{_TWO_SHAPES} = \frac{{\sqrt{{q}}\,p^{{\nu - 1/2}}}}{{b_2 B^\nu (2\pi)^{{(p + q)/2 - 1}}}}",
            r"&\quad \times G^{q,p}_{p,q}\left(\frac{p^p A^q}{q^q B^p} \,\middle|\, \begin{matrix} "
            r"c_0, \dots, c_{p-1} \\ d_0, \dots, d_{q-1} \end{matrix}\right), \quad \nu = \frac{k}{b_2}",
        ),
    ),
    Step(
        "G is an integral along a line that parts the poles of the first product from those of the second.",
        "G(z) = meijerg([c_i for i < p], [], [d_j for j < q], [], z)\n"
        "  = (integral of prod(gamma(1 - c_i + s))*prod(gamma(d_j - s))*z^s over s)/(2*pi*I),\n"
        "c_i = 1 - (nu + i)/p, d_j = j/q, with i and j from 0",
        _rows(
            r"&G^{q,p}_{p,q}(z) = \frac{1}{2\pi\mathrm{i}} \int \prod_{j=0}^{p-1} \Gamma(1 - c_j + s) "
            r"\prod_{j=0}^{q-1} \Gamma(d_j - s)\,z^s\,\mathrm{d}s,",
            r"&c_j = 1 - (\nu + j)/p, \quad d_j = j/q",
        ),
    ),
)
_WRIGHT = (
    Step(
        "Where two shapes meet, the second term of the exponent becomes the variable.",
        "integral of t^(k - 1)*exp(-A*t^b_1 - B*t^b_2)\n"
        "  = B^(-k/b_2)*wright(k/b_2, b_1/b_2, -A*B^(-b_1/b_2))/b_2",
        _rows(
            f"&{_TWO_SHAPES}",
            r"&\quad = \frac{B^{-k/b_2}}{b_2}\,{}_1\Psi_0\bigl(k/b_2, b_1/b_2; -A B^{-b_1/b_2}\bigr)",
        ),
    ),
    Step(
        "That is Wright's function. Its series converges if the first shape is the smaller. The integral "
        "defines it whichever is the larger, and if they are equal.",
        "wright(nu, rho, z) = integral of u^(nu - 1)*exp(-u + z*u^rho) over u > 0\n"
        "  = sum of gamma(nu + rho*j)*z^j/j! over j >= 0",
        _rows(
            r"{}_1\Psi_0(\nu, \rho; z) &= \int_0^\infty u^{\nu-1} e^{-u + z u^\rho}\,\mathrm{d}u",
            r"&= \sum_{j=0}^\infty \Gamma(\nu + \rho j)\,\frac{z^j}{j!}",
        ),
    ),
)
_MULTIPLE_WRIGHT = (
    Step(
        "Where three or more shapes meet, the last term of the exponent becomes the variable.",
        "integral of t^(k - 1)*exp(-A_1*t^b_1 - ... - A_n*t^b_n - B*t^b)\n"
        "  = B^(-k/b)*wright(k/b, rho_1, ..., rho_n, z_1, ..., z_n)/b,\n"
        "rho_i = b_i/b, z_i = -A_i*B^(-rho_i)",
        _rows(
            r"&\int_0^\infty t^{k-1} e^{-\sum_i A_i t^{b_i} - B t^b}\,\mathrm{d}t",
            r"&\quad = \frac{B^{-k/b}}{b}\,{}_1\Psi_0^{(n)}(k/b, \rho_1, \dots, \rho_n; z_1, \dots, z_n),",
            r"&\rho_i = b_i/b, \quad z_i = -A_i B^{-\rho_i}",
        ),
    ),
    Step(
        "That is Wright's function of n variables. Its multiple series converges if b is the largest shape; "
        "the integral defines it in every case.",
        "wright(nu, rho_1, ..., z_n) = integral of u^(nu - 1)*exp(-u + sum of z_i*u^rho_i) over u > 0\n"
        "  = sum of gamma(nu + sum of rho_i*j_i)*prod(z_i^j_i/j_i!) over all j_i >= 0",
        _rows(
            r"{}_1\Psi_0^{(n)} &= \int_0^\infty u^{\nu-1} e^{-u + \sum_i z_i u^{\rho_i}}\,\mathrm{d}u",
            r"&= \sum_{j_1, \dots, j_n \ge 0} \Gamma\Bigl(\nu + \sum_i \rho_i j_i\Bigr) "
            r"\prod_i \frac{z_i^{j_i}}{j_i!}",
        ),
    ),
)
_STEPS_OF_RULES = {
    unequal_shapes.by_error_function: _ERROR_FUNCTION,
    unequal_shapes.by_parabolic_cylinder: _PARABOLIC_CYLINDER,
    unequal_shapes.by_meijer_g: _MEIJER_G,
    unequal_shapes.by_wright: _WRIGHT,
    unequal_shapes.by_multiple_wright: _MULTIPLE_WRIGHT,
}


def one_shape_step(order: Expr) -> Step:
    return _MEAN_RULE if order == 1 else _MOMENT_RULE


def unequal_shape_steps(expansion: Expansion, order: Expr) -> Iterator[Step]:
    used = set(map(unequal_shapes.simplest_rule, mixed_terms(expansion, order)))
    for rule, steps in _STEPS_OF_RULES.items():
        if rule in used:
            yield from steps

"""What pasted text means. Each expected reading is written in Python, for SymPy to build."""

import random

import pytest
import sympy
from sympy import Rational, exp, gamma, log, sqrt

from symrel.claims.claim import ClaimContext
from symrel.claims.printing import as_latex, as_text
from symrel.claims.reading import read_claim
from symrel.errors import ParseError, SymrelError

NAMES = "p q t b n Q Delta a_1 a_2 a_12 lambda dP dp_a p_valve R_e".split()  # noqa: SIM905
p, q, t, b, n, Q, D, a1, a2, a12, rate, dP, dp_a, valve, Re = map(sympy.Symbol, NAMES)
j = sympy.Symbol("j")


def tree_of(text, names=NAMES):
    context = ClaimContext(text, frozenset(names))
    return context, read_claim(context).sides[-1]


def read(text, names=NAMES):
    context, tree = tree_of(text, names)
    return context.program(tree).inline(10_000)


READINGS = [
    (r"2\Delta(1-\Delta)", 2 * D * (1 - D)),
    ("2Δ(1−Δ)·a₁²", 2 * D * (1 - D) * a1**2),
    ("a1 + a_1 + a₁", 3 * a1),
    (r"a1 + a_1 + a_{1} + a_{12} + a_12", 3 * a1 + 2 * a12),
    ("pq^2 + p(1-p)^2", p * q**2 + p * (1 - p) ** 2),
    (r"$pq^2 + p(1-p)^2$", p * q**2 + p * (1 - p) ** 2),
    ("λexp(-λt) + exp[-t] + e^(-t)", rate * exp(-rate * t) + 2 * exp(-t)),
    (r"\lambda e^{-\lambda t} + \mathrm{e}^{-t} + e", rate * exp(-rate * t) + exp(-t) + sympy.E),
    (r"\exp\{-t\} \exp\left[-b\right] \exp{(-n)}", exp(-t) * exp(-b) * exp(-n)),
    (r"\frac12 + \dfrac p q + {1 \over b} + \tfrac{1}{n}", Rational(1, 2) + p / q + 1 / b + 1 / n),
    (r"\sqrt{p} \sqrt[b]{2} \sqrt q", sqrt(p) * 2 ** (1 / b) * sqrt(q)),
    (r"a^b_1 + a^{2}_{2}", a1**b + a2**2),
    (r"\ln 2 + \ln^2(p) + \log_2 q", log(2) + log(p) ** 2 + log(q) / log(2)),
    (r"\Gamma\left(1+\frac{1}{b}\right)^2 \Gamma(b, t)", gamma(1 + 1 / b) ** 2 * sympy.uppergamma(b, t)),
    (r"\gamma(b, t) + \operatorname{erfc}(t)", sympy.lowergamma(b, t) + sympy.erfc(t)),
    (r"\max(0,1-p) + |p - q| + \left|b\right|", sympy.Max(0, 1 - p) + abs(p - q) + abs(b)),
    (r"\Bigl[p + \bigl(q\bigr)\Bigr] \left\{b\right\}", (p + q) * b),
    (r"\binom{3}{2} + C_4^2 + {5 \choose 2} + 3!", sympy.Integer(25)),
    (r"\sum_{i=1}^2 a_i p^i + q", a1 * p + a2 * p**2 + q),
    (r"\sum^{2}_{i=1} a_i", a1 + a2),
    (r"\prod_{i=1}^{2} (1 - a_i) \prod_{i=1}^{2} a_i", (1 - a1) * (1 - a2) * a1 * a2),
    (r"\sum_{j=1}^{n} p^{j}", sympy.Sum(p**j, (j, 1, n))),
    (r"\int_0^\infty e^{-bt}\,\mathrm{d}t", sympy.Integral(exp(-b * t), (t, 0, sympy.oo))),
    (r"(\Delta P)^2 + \Delta p_{a} + \Delta p", dP**2 + dp_a + D * p),
    (r"p_{\text{valve}} + p_{valve} + Re + Q", 2 * valve + Re + Q),
    (r"0,8 p + 0{,}1 p + 2.5\cdot 10^{-7} + 50\%", Rational(9, 10) * p + Rational(2000001, 4000000)),
    ("R(t) = 0,8p + binomial(3,2),", Rational(4, 5) * p + 3),
    (r"$$\tilde{\psi}_3^{як} = p + \\ + q. \quad (12)$$", p + q),
    (r"\left(p - \right. \\ \left. - q\right) \times \\ \times b \tag{3}", (p - q) * b),
    (r"p - \\ + q", p - q),
    (r"\begin{equation}P(T > t) = p \label{eq:a}\end{equation}", p),
    ("R = p -\n - q.  (3a)", p - q),
    ("p (3)", 3 * p),
    ("1 - u^2 where u = 1 - v, v = pq", 1 - (1 - p * q) ** 2),
    (r"u^2, \quad \text{where } u = 1 - p \text{ and } v = 2", (1 - p) ** 2),
    (
        r"\begin{aligned} R &= u_{1} \\ &\quad {}- q, \\ \text{where}\quad u_{1} &= 2 u_{2}, \\ u_{2} &= p"
        r" \end{aligned}",
        2 * p - q,
    ),
]


@pytest.mark.parametrize(("text", "meaning"), READINGS)
def test_a_reading(text, meaning):
    assert read(text) == meaning


@pytest.mark.parametrize(("text", "meaning"), READINGS)
def test_a_tree_prints_as_what_it_means(text, meaning):
    tree = tree_of(text)[1]
    assert read(as_text(tree)) == read(f"${as_latex(tree)}$") == meaning


def test_e_is_a_parameter_where_the_formula_has_one():
    assert read("e^2", ["e"]) == read("e^{2}", ["e"]) == sympy.Symbol("e") ** 2


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1/2p", 4),
        (r"$1/pq$", 5),
        ("e^-λt", 4),
        (r"$p^10$", 4),
        (r"\ln 2 p", 7),
        (r"\prod_{i=1}^2 a_i q", 19),
        (r"{p+q}^{2}", 2),
        (r"\left(p\right]", 14),
        (r"p + \dots + q", 5),
        (r"\ln^{-1}(p)", 1),
        (r"\exp_2(p)", 6),
        (r"\min\{t \ge 1 : t \le p\}", 5),
        ("u where u = p, u = q", 15),
        ("1,000 p", 1),
        (r"1\,000", 4),
        (r"R = \frac{p}", 13),
        ("p + 9^9^9^9", 7),
        ("foo(p)", 1),
        ("u where u = 1 + u", 8),
        (r"\sum_{i=1}^{\infty} p^i", 1),
    ],
)
def test_what_is_ambiguous_or_unsupported_is_refused_at_its_place(text, column):
    with pytest.raises(ParseError) as caught:
        read(text)
    assert caught.value.column == column


@pytest.mark.parametrize("text", ["pq", "$pq$"])
def test_a_name_that_is_also_a_product(text):
    with pytest.raises(ParseError, match="may be"):
        read(text.replace("pq", "pa"), ["p", "a", "p_a"])


@pytest.mark.parametrize(
    "text",
    [
        "(" * 5_000 + "p" + ")" * 5_000,
        r"\frac{1}{" * 1_500 + "p" + "}" * 1_500,
        "p+" * 20_000 + "p",
        "-" * 10_000 + "p",
        r"\sum_{i=1}^{999}\sum_{j=1}^{999} p",
        r"\sum_{i=1}^{n^{n}} p",
        r"9^{9^{9^{9}}}",
        "1e999999999",
        "=" * 10_000,
        "$" + " " * 19_000,
        "p where " + "u," * 9_000,
    ],
    ids=range(11),
)
def test_limits(text):
    with pytest.raises(ParseError):
        read(text)


def test_nothing_is_executed(tmp_path):
    for text in (f"open('{tmp_path}/x', 'w')", rf"\input{{{tmp_path}/x}}", "__import__('os').getcwd()"):
        with pytest.raises(ParseError):
            read(text)
    assert not list(tmp_path.iterdir())


PLAIN = "p q a_1 Δ 2 0 0,5 9 1e9 + - * / ^ ** ( ) ( ) [ ] , = ! ² √ exp( gamma( min( Sum( where e ` . oo _ \n"
LATEX = (
    r"p q a_1 \Delta 2 0 9 + - / ^ ^ _ { } { } ( ) \left( \right) \right. | , = ! \frac \sqrt "
    r"\sum_{i=1}^{3} i "
    r"\int_0^1 dt \Gamma \ln \binom \cdot \\ & \text{where} \mathrm{ \infty C_2^1 \min \over \ ²"
)


@pytest.mark.parametrize("pieces", [PLAIN, LATEX], ids=["plain", "latex"])
def test_any_text_gives_a_result_or_our_own_error(pieces):
    rng, words, results = random.Random(0), pieces.split(" "), 0
    for _ in range(2_500):
        text = rng.choice(("", " ")).join(rng.choices(words, k=rng.randint(1, 7)))
        if rng.random() < 0.4:
            text = rng.choice(READINGS)[0]
            cut = rng.randrange(len(text))
            text = (
                text[:cut]
                + rng.choice([*words, chr(rng.randrange(0x3000))])
                + text[cut + rng.randint(0, 2) :]
            )
        try:
            read(text)
            results += 1
        except SymrelError:
            pass
    assert results > 200

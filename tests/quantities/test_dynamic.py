"""Dynamic fault trees, against values that are worked out by hand or integrated by SciPy."""

import math
import pickle
from fractions import Fraction

import pytest
import sympy
from scipy import integrate, stats

import symrel as sr

ONE = sr.Exponential(rate=1)
WEIBULL, EARLY, LATE = sr.Weibull(scale=1, shape=2), stats.weibull_min(2), stats.weibull_min(1.5, scale=2)


def tree(text, **laws):
    return sr.parse(text).given(ONE).given(laws)


def at_last(system):
    """The chance that the top fails sooner or later."""
    return sr.unavailability(system, steady=True).expr


# Every rate is 1, so each stage lasts 1 over the number of events that can end it.
MEAN_LIVES = {
    "spare(a, b, c)": "3",
    "spare(a, b, dormancy=1/2)": "5/3",
    "spare(a, b, dormancy=1)": "3/2",
    "spare(a, s) & spare(b, s)": "1",
    "spare(a, s) | spare(b, s)": "2",
    "spare(a & b, c | d)": "2",
    "spare(a, spare(b, c))": "3",
    "spare(a, s) & aside(spare(b, s))": "3/2",
    "spare(a, b) & dormant(b, dormancy=1)": "3/2",
    "spare(c, b) & (a | b)": "7/6",  # b runs from the start, since a gate outside uses it.
    "spare(a, b) & fdep(t, b)": "5/4",
    "(a | b) & fdep(t, a, b)": "2/3",
    "(a | b) & fdep(a, b) & fdep(b, a)": "1/2",
    "a & pdep(t, a, probability=1/2)": "3/4",
    "spare(a, b) & pdep(a, b, probability=1/4)": "7/4",
    "c & seq(a, b, c)": "3",
    "b & seq(a, b) & fdep(t, b)": "5/4",  # If t fails first, b stays due until a has failed.
    "a & b & mutex(a, b)": "1/2",
    "spare(m, n) & pand(s, m)": "3/2",
    "pand(a & b, a)": "1",
}


@pytest.mark.parametrize("text", MEAN_LIVES)
def test_mean_lives(text):
    life = sr.mttf(tree(text))
    assert life.expr == sympy.Rational(MEAN_LIVES[text])
    assert life.verify().method == "proof"


CHANCES = {
    "pand(a, b, c)": "1/6",
    "por(a, b, c)": "1/3",
    "pand(a & b, a, exclusive=true)": "1/2",
    "por(a & b, a)": "1",
    "por(a & b, a, exclusive=true)": "1/2",
    "pand(a, b, exclusive=true) & fdep(a, b)": "1/2",  # A dependent follows its trigger.
    "pand(a, b) & fdep(b, a)": "1/2",
    "a & mutex(a, b, c)": "1/3",
    "(a | b) & mutex(a, b)": "0",
    "pand(a, b) & fdep(t, a, b) & order(a, b)": "2/3",
    "pand(a, b) & fdep(t, a, b) & order(b, a)": "1/3",
}


@pytest.mark.parametrize("text", CHANCES)
def test_chances_of_ever_failing(text):
    assert at_last(tree(text)) == sympy.Rational(CHANCES[text])
    assert math.isinf(sr.mttf(tree(text))) == (CHANCES[text] != "1")


def test_phases_and_fixed_probabilities():
    assert sr.mttf(tree("spare(a, b)", b=sr.Gamma(shape=3, scale=1))).expr == 4
    assert sr.mttf(tree("spare(a & x, b)", x=sr.FailsWith("1/4"))).expr == sympy.Rational(7, 4)
    fixed = sr.parse("(a | b) & seq(a, b)").given({"a": sr.FailsWith(0.2), "b": sr.FailsWith(0.4)})
    assert float(sr.unreliability(fixed)) == float(sr.unreliability(fixed).subs(t=1)) == pytest.approx(0.08)


def test_python_and_text_build_the_same():
    spares = sr.spare("a", sr.series("b", "c"), dormancy="alpha")
    built = sr.series(spares, sr.por("a", "d", exclusive=True), sr.pdep("t", "a", probability="p"))
    text = "spare(a, b & c, dormancy=alpha) & por(a, d, exclusive=true) & pdep(t, a, probability=p)"
    assert built == sr.parse(text) == pickle.loads(pickle.dumps(built))
    assert repr(built) == f"System: {text}"
    assert sr.series(sr.spare("a", "b"), sr.spare("a", "b")) == sr.parse("spare(a, b) & spare(a, b)")


def test_a_dormancy_for_each_component():
    """With a hot b, a and b last 3/2 together, and then the cold c lasts 1."""
    assert sr.mttf(sr.spare("a", "b", "c", dormancy={"b": 1}).given(ONE)).expr == sympy.Rational(5, 2)


def test_symbols_hold_at_the_ends_of_their_ranges():
    system = sr.parse("spare(a, b, dormancy=alpha) & pdep(a, b, probability=p)")
    system = system.given({"a": sr.Exponential(rate="x"), "b": sr.Exponential(rate="y")})
    x, y, alpha, p = sympy.symbols("x y alpha p")
    assert sympy.cancel(sr.mttf(system).expr - 1 / x - (1 - p) * x / (x + alpha * y) / y) == 0
    assert sr.reliability(system)(t=1, x=1, y=1, alpha=0, p=0) == pytest.approx(2 / math.e)
    assert float(sr.reliability(system).subs(t=1, x=1, y=1, alpha=0, p=0)) == pytest.approx(2 / math.e)
    assert sr.reliability(system).verify()


@pytest.mark.parametrize("text", ["pand(a, b)", "spare(a, b)", "b & seq(a, b)", "pand(a, b) | c"])
def test_the_long_run_where_a_part_never_fails(text):
    risk = sr.unavailability(tree(text, a=sr.Exponential(rate="x"), b=sr.Exponential(rate="y")), steady=True)
    assert risk(x=1, y=0) == 0
    assert risk(x=1, y=1) == (0.5 if "pand" in text else 1)


def test_a_rare_failure_keeps_its_digits():
    risk = sr.unreliability(sr.parse("pand(a, b, c)").given(sr.Exponential(rate="r")))
    assert risk(r=1e-9, t=1) == pytest.approx((-math.expm1(-1e-9)) ** 3 / 6, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("text", "gates"),
    [
        ("pand(a, b) & fdep(t, a, b)", r"pand\(a, b\)"),
        ("spare(a, s) & aside(spare(b, s)) & fdep(t, a, b)", r"spare\(a, s\), spare\(b, s\)"),
        ("a & mutex(a, b) & fdep(t, a, b)", r"mutex\(a, b\)"),
    ],
)
def test_an_order_that_matters_is_asked_for(text, gates):
    with pytest.raises(sr.ModelError, match=rf"same moment.* matters to {gates}; .*order\('a', 'b'\)"):
        sr.reliability(tree(text))
    one, other = (sr.reliability(tree(text).order(*names))(t=1) for names in ("ab", "ba"))
    assert abs(one - other) > 0.01


def test_an_order_that_does_not_matter_is_not_asked_for():
    """Whichever gate gets the spare, the other has failed, and the spare's life is what remains."""
    race = tree("(spare(a, s) | spare(b, s)) & fdep(t, a, b)", b=sr.Exponential(rate=2))
    assert sr.mttf(race).expr == sr.mttf(race.order("a", "b")).expr == sr.mttf(race.order("b", "a")).expr
    assert sr.mttf(race).verify()


def test_like_parts_are_counted():
    """While spares last, all n run. Each failure after that takes one of them away."""
    spares = sr.units("s", 5)
    bays = sr.k_of_n(20, *(sr.spare(name, *spares) for name in sr.units("x", 30))).given(ONE)
    with sr.limits(states=17):
        assert sr.mttf(bays).expr == Fraction(5, 30) + sum(Fraction(1, n) for n in range(20, 31))


def test_independent_parts_are_solved_apart():
    """Each pair has the reliability (1 + r t) exp(-r t)."""
    pairs = [sr.spare(f"a{r}", f"b{r}").given(sr.Exponential(rate=r)) for r in range(1, 41)]
    with sr.limits(states=3):
        risk = sr.unreliability(sr.parallel(*pairs))(t=1)
    assert risk == pytest.approx(math.prod(1 - (1 + r) * math.exp(-r) for r in range(1, 41)), rel=1e-12)


def test_a_long_chain_is_still_a_formula():
    """Sixty cold spares of the rates 1, 2, ..., 60 last as long as sixty parts of the rate 1 in parallel."""
    names = sr.units("x", 60)
    spares = sr.spare(*names).given({name: sr.Exponential(rate=r) for r, name in enumerate(names, 1)})
    assert sympy.expand(sr.unreliability(spares).expr - (1 - sympy.exp(-sr.t)) ** 60) == 0
    like = sr.unreliability(sr.spare(*names).given(ONE)).expr
    assert float(like.evalf(30, subs={sr.t: 50})) == pytest.approx(stats.gamma(60).cdf(50))


def test_too_many_states_are_refused():
    names = sr.units("x", 12)
    bays = sr.parallel(*(sr.spare(name, "s") for name in names))
    unlike = bays.given({name: sr.Exponential(rate=r) for r, name in enumerate([*names, "s"], 1)})
    with sr.limits(states=100), pytest.raises(sr.TooLargeError, match="more than 100 states"):
        sr.mttf(unlike)


def test_a_large_chain_gives_way_to_an_integral():
    names = sr.units("x", 12)
    bank = sr.parallel(*names).given({name: sr.Exponential(rate=r) for r, name in enumerate(names, 1)})
    expected = quad(lambda s: math.exp(-s) * math.prod(-math.expm1(-r * s) for r in range(1, 13)), 1)
    with sr.limits(states=50):
        assert sr.unreliability(sr.pand(bank, "y").given({"y": ONE}))(t=1) == pytest.approx(expected)


def quad(f, end):
    return integrate.quad(f, 0, end, epsabs=0, epsrel=1e-11)[0]


INTEGRANDS = {
    "pand(a, z)": lambda s: LATE.pdf(s) * EARLY.cdf(s),
    "pand(a, b, z)": lambda s: LATE.pdf(s) * EARLY.cdf(s) ** 2 / 2,
    "por(z, a, b | c)": lambda s: LATE.pdf(s) * EARLY.sf(s) * (1 - EARLY.cdf(s) ** 2),
    "pand(z, k_of_n(2, a, b, c))": lambda s: 6 * EARLY.pdf(s) * EARLY.cdf(s) * EARLY.sf(s) * LATE.cdf(s),
    "spare(spare(z, x), y)": lambda s: LATE.pdf(s) * stats.gamma(2).cdf(1.5 - s),
    "spare(z, a & q)": lambda s: LATE.pdf(s) * (1 - 0.9 * EARLY.sf(1.5 - s)),
    "spare(z, q)": lambda s: LATE.pdf(s) * 0.1,
    "spare(a & q, z)": lambda s: LATE.pdf(s) * (1 - 0.9 * EARLY.sf(1.5 - s)),
    "spare(z, a & b)": lambda s: LATE.pdf(s) * (1 - EARLY.sf(1.5 - s) ** 2),
}


@pytest.mark.parametrize("text", INTEGRANDS)
def test_any_laws_as_integrals(text):
    laws, system = {"z": LATE, "q": 0.9, "x": ONE, "y": ONE}, sr.parse(text)
    risk = sr.unreliability(system.given({name: laws.get(name, WEIBULL) for name in system.components}))
    expected = quad(INTEGRANDS[text], 1.5)
    assert [risk(t=1.5), float(risk.subs(t=1.5).evalf(12))] == pytest.approx([expected] * 2, rel=1e-9)


def test_static_parts_keep_any_law():
    system = sr.parse("spare(a, b) & spare(c, d, dormancy=1) & pdep(t, c, probability=0.5)").given(WEIBULL)
    works = EARLY.sf(1)
    expected = 2 / math.e * (1 - (1 - works * (1 + works) / 2) * (1 - works))
    assert sr.reliability(system.given({"a": ONE, "b": ONE}))(t=1) == pytest.approx(expected)


def test_lives_that_cannot_be_out_of_order():
    late = sr.Uniform(low=2, high=3)
    assert float(sr.mttf(tree("pand(a, b)", a=sr.Uniform(low=0, high=1), b=late))) == 2.5
    assert math.isinf(sr.mttf(tree("pand(a, b)", a=sr.Uniform(low=0, high=2.01), b=late)))
    assert sr.mttf(tree("por(a, b)", a=WEIBULL, b=sr.Exponential(rate="r")))(r=0) == pytest.approx(
        EARLY.mean()
    )


def test_a_cold_spare_that_may_never_fail():
    assert math.isinf(sr.mttf(tree("spare(a, q)", a=WEIBULL, q=0.9)))
    life = sr.mttf(tree("spare(a, b & q)", a=WEIBULL, b=WEIBULL, q=0.9))
    assert float(life) == pytest.approx(1.9 * EARLY.mean())


def test_heavy_tails_under_a_priority_gate():
    """The gate may last for ever, and then leaves the mean to the part in series with it."""
    heavy = sr.parse("pand(a, b) & c").given(sr.Lomax(scale=1, shape=1))
    assert math.isinf(sr.mttf(heavy))
    expected = quad(lambda s: math.exp(-s) * (1 - (s / (1 + s)) ** 2 / 2), math.inf)
    assert float(sr.mttf(heavy.given({"c": ONE}))) == pytest.approx(expected)


REPAIRED = sr.Repairable(ONE, repair=sr.Exponential(rate=5))


def test_other_ties_beside_a_dynamic_part():
    available = 1 - (1 - math.exp(-6)) / 6 * (1 - 2 / math.e)
    assert sr.availability(tree("spare(a, b) | c", c=REPAIRED))(t=1) == pytest.approx(available)
    life = sr.mttf(tree("spare(a, b) & standby(c, d)"))
    assert life.expr == sympy.Rational(5, 4) and life.verify()
    copies = sr.reliability(sr.identical("n", of=tree("spare(a, b) & fdep(t, b)")))
    assert copies(t=1, n=3) == pytest.approx(sr.reliability(tree("spare(a, b) & fdep(t, b)"))(t=1) ** 3)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: sr.min_cuts(tree("pand(a, b)")), r"minimal cut set has no meaning .* pand\(a, b\)"),
        (lambda: sr.signature(tree("spare(a, b)")), "the signature has no meaning"),
        (lambda: sr.importance(tree("spare(a, b)")), "under dynamic gates"),
        (lambda: sr.mttf(tree("pand(a, b)", a=REPAIRED)), r"'a' lies under pand\(a, b\).* Repair"),
        (lambda: sr.mttf(tree("pand(a, b) & (a | c)", c=REPAIRED)), r"'c' is tied to pand\(a, b\)"),
        (lambda: sr.mttf(tree("standby(a, b) & fdep(t, b)")), "is in a standby too"),
        (lambda: sr.mttf(tree("spare(a, b)").common_cause(["a", "b"], beta=0.1)), "common cause"),
        (lambda: sr.mttf(tree("spare(a, b, dormancy=0.5)", b=WEIBULL)), "needs exponential or Erlang"),
        (lambda: sr.mttf(tree("pand(a, b) & (a | c)", b=WEIBULL)), "needs exponential or Erlang"),
        (lambda: float(sr.mttf(tree("spare(a & b, c)", a=sr.Lomax(scale=1, shape=1)))), "heavy tail"),
        (lambda: sr.mttf(tree("pand(a, b)", a=sr.Uniform(low=0, high="h"))), "cannot tell"),
        (lambda: sr.reliability(tree("pand(a & x, b & y)", a=WEIBULL, x=0.9, y=0.9)), "in no order"),
        (lambda: sr.mttf(tree("spare(a, s) & spare(b, s, dormancy=1)")), "several dormancies"),
        (lambda: sr.mttf(tree("seq(a, b)")), "is a rule, and never fails"),
        (lambda: sr.parse("a | fdep(t, a)"), "has no output"),
        (lambda: sr.parse("spare(a, b) | spare(a, c)"), "starts with the same part"),
        (lambda: sr.parse("a & order(a, b) & order(b, c)"), "'b' is in two orders"),
        (lambda: sr.parse("a & pdep(t, a)"), "needs probability="),
        (lambda: sr.parse("a & pdep(t, a, 0.5)"), "write probability=0.5"),
        (lambda: sr.parse("pand(a, b, exclusive=1)"), "true or false"),
        (lambda: sr.parse("a & b").order("a", "b"), "needs a dynamic fault tree"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(sr.SymrelError, match=message):
        ask()


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("spare(a, b) & (b | c)", "run from the start, since a gate outside uses them too: b."),
        ("a & fdep(t, typo)", "nothing ties them to the top event: t, typo."),
        ("a & fdep(pand(c, d) & spare(d, e), a)", "the gate that would wake it: c, d, e."),
    ],
)
def test_what_may_surprise_is_noted(text, note):
    assert any(str(condition).endswith(note) for condition in sr.reliability(tree(text)).conditions)


@pytest.mark.parametrize(
    ("system", "density"),
    [
        (tree("por(a, b)", a=WEIBULL), EARLY.pdf(0.5) * math.exp(-0.5)),
        (tree("pand(a, b)", a=0.7, b=WEIBULL), 0.3 * EARLY.pdf(0.5)),
    ],
)
def test_the_written_density_of_a_priority_gate(system, density):
    assert float(sr.density(system).subs(t=0.5).evalf()) == pytest.approx(density)

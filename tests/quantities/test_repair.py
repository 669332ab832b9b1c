"""Repair, spares and common causes against the formulas of the textbooks."""

import math
import pickle

import pytest
import sympy

import symrel as sr

LAMBDA, MU = sympy.symbols("lambda mu")
LIFE = sr.Exponential(rate="lambda")
UNIT = sr.Repairable(LIFE, repair=sr.Exponential(rate="mu"))
WEIBULL = sr.Weibull(scale="a", shape="b")
ONE, PAIR, THREE = (sr.parallel(*names).given(UNIT) for names in ("x", "xy", "xyz"))


def repaired(rate, repair):
    return sr.Repairable(sr.Exponential(rate=rate), repair=sr.Exponential(rate=repair))


def steady(system):
    return sr.availability(system, steady=True)


def read(text):
    names = {name: sympy.Symbol(name) for name in ("alpha", "beta", "c", "mu", "t")}
    return sympy.sympify(text.replace("lambda", "L").replace("^", "**"), names | {"L": LAMBDA})


TEXTBOOK = {
    "mu/(lambda + mu) + lambda/(lambda + mu)*exp(-(lambda + mu)*t)": lambda: sr.availability(ONE),
    "mu*(mu + 2*lambda)/(lambda + mu)^2": lambda: steady(PAIR),
    "mu*(mu + 2*lambda)/(mu^2 + 2*lambda*mu + 2*lambda^2)": lambda: steady(PAIR.crews(1)),
    "2*lambda^2*mu/(lambda + mu)^2": lambda: sr.failure_frequency(PAIR),
    "(2*lambda + mu)/(2*lambda^2)": lambda: sr.mean_up_time(PAIR),
    "(3*lambda + mu)/(2*lambda^2)": lambda: sr.mttf(PAIR),
    "(5*lambda + mu)/(6*lambda^2)": lambda: sr.mttf(sr.k_of_n(2, *"xyz").given(UNIT)),
    "(11*lambda^2 + 7*lambda*mu + 2*mu^2)/(6*lambda^3)": lambda: sr.mttf(THREE),
    "(11*lambda^2 + 4*lambda*mu + mu^2)/(6*lambda^3)": lambda: sr.mttf(THREE.crews(1)),
    "mu^2/(60*lambda^3)": lambda: sr.mttf(sr.identical(5, 3).given(UNIT).crews(1)).leading("lambda"),
    "1/lambda + c/((1 + alpha)*lambda)": lambda: sr.mttf(
        sr.standby("x", "y", dormancy="alpha", switch="c").given(LIFE)
    ),
    "(2*lambda + mu)/lambda^2": lambda: sr.mttf(sr.standby("x", "y").given(UNIT)),
    "((2 + alpha)*lambda + mu)/((1 + alpha)*lambda^2)": lambda: sr.mttf(
        sr.standby("x", "y", dormancy="alpha").given(UNIT)
    ),
    "(3 - 2*beta)/((2 - beta)*lambda)": lambda: sr.mttf(
        sr.parallel("x", "y").given(LIFE).common_cause(["x", "y"], beta="beta")
    ),
}


@pytest.mark.parametrize("printed", TEXTBOOK)
def test_textbook_formula_is_derived_verified_and_no_longer(printed):
    formula = TEXTBOOK[printed]()
    assert sympy.simplify(formula.expr - read(printed)) == 0
    assert len(str(formula)) <= len(printed)
    assert sr.check(printed, formula).method == "proof"
    assert formula.verify().holds


def test_reliability_of_a_pair_is_the_textbook_sum_of_two_exponentials():
    formula = sr.reliability(PAIR)
    root = sympy.sqrt(LAMBDA**2 + 6 * LAMBDA * MU + MU**2)
    s_1, s_2 = (-(3 * LAMBDA + MU) + root) / 2, (-(3 * LAMBDA + MU) - root) / 2
    textbook = (s_1 * sympy.exp(s_2 * sr.t) - s_2 * sympy.exp(s_1 * sr.t)) / (s_1 - s_2)
    assert str(formula).splitlines()[0] == "(s_1*exp(s_2*t) - s_2*exp(s_1*t))/(s_1 - s_2)"
    assert sr.check(textbook, formula)
    assert sr.check(str(formula), formula)
    assert formula.verify().holds


def test_reliability_is_not_the_availability():
    at = {"t": 10, "lambda": 0.5, "mu": 1}
    assert float(sr.availability(PAIR).subs(at)) == pytest.approx(8 / 9, rel=1e-6)
    assert float(sr.reliability(PAIR).subs(at)) < 0.13


def test_a_misprint_in_a_repair_formula_is_repaired():
    verdict = sr.check("(3*lambda + mu)/(2*lambda)", sr.mttf(PAIR))
    assert not verdict
    assert sympy.simplify(verdict.repairs[0].expr - read("(3*lambda + mu)/(2*lambda^2)")) == 0


def test_long_run_takes_any_laws_with_a_mean():
    unit = sr.Repairable(sr.Weibull(scale=100, shape=2), repair=sr.Lognormal(mu=1, sigma=0.5))
    pair, up, down = sr.parallel("x", "y").given(unit), 50 * math.sqrt(math.pi), math.exp(1.125)
    assert float(sr.unavailability(pair, steady=True)) == pytest.approx((down / (up + down)) ** 2, rel=1e-12)
    assert float(sr.mean_down_time(pair)) == pytest.approx(down / 2, rel=1e-12)
    assert float(sr.mtbf(pair)) == pytest.approx(float(sr.mean_up_time(pair)) + down / 2, rel=1e-12)


def test_a_mean_with_no_closed_form_is_integrated():
    unit = sr.Repairable(sr.Survival("1/(1 + t^2)"), repair=sr.Uniform(low=1, high=3))
    assert float(sr.mtbf(sr.series("x").given(unit))) == pytest.approx(math.pi / 2 + 2, rel=1e-10)


def test_a_large_network_needs_no_chain():
    """With a crew each, the availability is the reliability at the components' availabilities."""
    links = {
        f"{a}{i}_{j}": ((i, j), (i + (a == "v"), j + (a == "h")))
        for a in "hv"
        for i in range(6)
        for j in range(6)
    }
    grid = sr.network(links, [(0, 0), (5, 5)])
    with sr.limits(states=1):
        found = float(steady(grid.given(repaired(1, 4))))
    assert found == pytest.approx(float(sr.reliability(grid.given(0.8))), rel=1e-12)


def test_repair_in_series_comes_too_late_whatever_the_laws():
    valve = sr.series("v").given(sr.Repairable(WEIBULL, repair=sr.Lognormal(mu=0, sigma=1)))
    at = {"t": 2, "a": 3, "b": 2, "lambda": 0.5, "mu": 4}
    both = sr.reliability(sr.series(valve, PAIR).crews(1))(**at)
    assert both == pytest.approx(math.exp(-4 / 9) * sr.reliability(PAIR)(2, 0.5, 4), rel=1e-12)


def test_like_components_are_counted():
    system = sr.k_of_n(90, *sr.units("x", 100)).given(UNIT).crews(2)
    with sr.limits(states=12):
        formula = sr.mttf(system)
    # The time from j failed units to j + 1 is one stay, and as often as not a way back from j - 1.
    passage = total = 0
    for j in range(11):
        passage = (1 + min(j, 2) * 3 * passage) / ((100 - j) * 0.01)
        total += passage
    assert formula(0.01, 3) == pytest.approx(total, rel=1e-12)


@pytest.mark.long
def test_like_subsystems_are_counted():
    with sr.limits(states=60):
        mirrors = sr.mttf(sr.identical(50, of=PAIR).crews(1))
    assert mirrors.leading("lambda").expr == MU / (100 * LAMBDA**2)


@pytest.mark.parametrize("crews", [None, 1, 2, 3])
@pytest.mark.parametrize("quantity", [sr.mttf, steady, sr.failure_frequency, sr.mean_down_time])
@pytest.mark.long
def test_sums_for_any_n_agree_with_the_chain_of_named_units(quantity, crews):
    def shared(system):
        return system.given(UNIT).crews(crews) if crews else system.given(UNIT)

    general = quantity(shared(sr.identical("n", "k")))
    for k, n in ((1, 1), (1, 4), (3, 5), (4, 4)):
        wanted = quantity(shared(sr.k_of_n(k, *sr.units("x", n))))(lambda_=0.3, mu=2)
        assert general(k=k, n=n, lambda_=0.3, mu=2) == pytest.approx(wanted, rel=1e-11)
        point = {sympy.Symbol("k"): k, sympy.Symbol("n"): n, LAMBDA: sympy.Rational(3, 10), MU: 2}
        assert float(general.expr.subs(point).doit()) == pytest.approx(wanted, rel=1e-11)


def test_each_part_keeps_its_own_crews():
    other = sr.parallel("u", "v").given(UNIT)
    apart = steady(sr.series(PAIR.crews(1), other.crews(1)))
    assert sympy.simplify(apart.expr - steady(PAIR.crews(1)).expr ** 2) == 0
    assert steady(sr.series(PAIR.crews(1), other).crews(1))(1, 2) < apart(1, 2)


def test_cold_spares_take_any_laws():
    spares = sr.standby("x", "y", "z", switch="c").given(WEIBULL)
    assert sr.mttf(spares)(a=2, b=2, c=0.5) == pytest.approx(1.75 * math.sqrt(math.pi), rel=1e-12)


def test_a_standby_can_be_a_part_of_any_structure():
    spare, works = sr.standby("x", "y").given(LIFE), 1.5 * math.exp(-0.5)
    copies = sr.reliability(sr.identical("n", 1, of=spare))
    assert copies(t=1, lambda_=0.5, n=3) == pytest.approx(1 - (1 - works) ** 3, rel=1e-12)
    # A standby that is written twice is one standby.
    twice = sr.from_paths([[spare, "p"], [sr.standby("x", "y").given(LIFE), "q"]]).given({"p": 0.5, "q": 0.5})
    assert sr.reliability(twice)(1, 0.5) == pytest.approx(0.75 * works, rel=1e-12)


def test_a_whole_train_waits_as_one():
    trains = sr.standby(sr.series("p", "v"), sr.series("q", "w"), dormancy="alpha").given(LIFE)
    assert sr.check("1/(2*lambda) + 1/(2*(1 + alpha)*lambda)", sr.mttf(trains))


def test_equal_roots_give_the_limit():
    warm = sr.reliability(sr.standby("x", "y", dormancy="alpha").given(LIFE))
    assert sympy.Ne(sympy.Symbol("alpha"), 0) in warm.conditions
    for dormancy in (0, 1e-13):
        assert warm(t=2, alpha=dormancy, lambda_=1) == pytest.approx(3 * math.exp(-2), rel=1e-11)
    assert sympy.simplify(warm.subs(alpha=0).expr - (1 + LAMBDA * sr.t) * sympy.exp(-LAMBDA * sr.t)) == 0


MODELS = {
    "beta": ({"beta": 0.1}, (0.9, 0, 0.1)),
    "mgl": ({"mgl": [0.2, 0.25]}, (0.8, 0.075, 0.05)),
    "alpha": ({"alpha": [0.8, 0.15, 0.05]}, (0.64, 0.12, 0.12)),
    "staggered": ({"alpha": [0.8, 0.15, 0.05], "staggered": True}, (0.8, 0.075, 0.05)),
    "phi": ({"phi": [0.7, 0.2, 0.1]}, (0.7, 0.1, 0.1)),
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("law", [sr.Exponential(rate=0.25), sr.Weibull(scale=2, shape=2)])
def test_common_causes_split_the_hazard(model, law):
    """The shares of one, two and three members are worked out by hand from NUREG/CR-5485."""
    factors, (single, double, triple) = MODELS[model]
    some = [math.exp(-0.25 * (k * single + pairs * double + triple)) for k, pairs in ((1, 2), (2, 3), (3, 3))]
    system = sr.parallel(*"xyz").given(law).common_cause(list("xyz"), **factors)
    assert some[0] == pytest.approx(math.exp(-0.25))
    assert sr.reliability(system)(1) == pytest.approx(3 * some[0] - 3 * some[1] + some[2], rel=1e-12)


def test_common_causes_in_a_network_are_those_of_its_gates():
    bridge = sr.network(
        dict(zip("abcde", map(tuple, ["su", "sv", "uv", "ut", "vt"]), strict=True)), ["s", "t"]
    )
    gates = sr.from_paths([["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]])
    first, second = (
        x.given(sr.FailsWith("q")).common_cause(["a", "e"], beta="beta") for x in (bridge, gates)
    )
    assert sr.unreliability(first)(0.3, 0.2) == pytest.approx(sr.unreliability(second)(0.3, 0.2), rel=1e-12)
    assert set(sr.min_cuts(first)) == set(sr.min_cuts(second)) >= {frozenset(["[a e]", "c"])}


def test_a_common_cause_among_repaired_parts():
    """Both fail at the rate beta*lambda from the first state, and the one that is left at lambda."""
    formula = sr.mttf(PAIR.common_cause(["x", "y"], beta="beta"))
    assert sr.check("((3 - 2*beta)*lambda + mu)/(lambda*((2 - beta)*lambda + beta*mu))", formula)
    assert not any(isinstance(condition, sympy.Ne) for condition in formula.conditions)


def test_importance_and_gains_are_of_the_availability():
    system = sr.parse("x & (y | z)").given(repaired(1, 3))
    fixed = system.given(0.75)
    for measure in ("birnbaum", "criticality", "raw", "fussell_vesely"):
        found, wanted = sr.importance(system, measure, steady=True), sr.importance(fixed, measure)
        assert [x.expr for x in found.values()] == [x.expr for x in wanted.values()]
    assert sr.redundancy_gain(system, ["x"], steady=True).expr == sr.redundancy_gain(fixed, ["x"]).expr
    assert sr.importance(system)["x"](0.5) == pytest.approx(1 - ((1 - math.exp(-2)) / 4) ** 2, rel=1e-12)


def test_approximations_of_a_sum_over_roots():
    risk = sr.unreliability(THREE)
    assert sympy.expand(risk.series("t", 4).expr) == LAMBDA**3 * sr.t**3
    rare = risk.leading("lambda")
    assert rare(2, 1e-7, 3) == pytest.approx(risk(2, 1e-7, 3), rel=1e-6)
    assert sr.reliability(PAIR).limit("t", sympy.oo).expr == 0


def test_derivatives_of_a_sum_over_roots():
    works, step = sr.reliability(THREE), 1e-5
    assert works.diff("t")(1, 2, 3) == pytest.approx(-sr.density(THREE)(1, 2, 3), rel=1e-10)
    difference = (works(1, 2, 3 + step) - works(1, 2, 3 - step)) / (2 * step)
    assert works.diff("mu")(1, 2, 3) == pytest.approx(difference, rel=1e-8)


def test_steps_show_states_equations_and_solution():
    text = " ".join(repr(sr.mttf(PAIR).steps).split())
    for part in (
        "1, x under repair",
        "T_1 = (1 + mu*T_0)/(lambda + mu)",
        "T_1 = (2*lambda + mu)/(2*lambda^2)",
    ):
        assert part in text
    assert "dP_0/dt = mu*P_1 - 2*lambda*P_0" in repr(sr.reliability(PAIR).steps)
    assert "P_0 = mu^2/(2*lambda^2 + 2*lambda*mu + mu^2)" in repr(steady(PAIR.crews(1)).steps)


def test_a_sum_over_roots_is_typeset_with_its_polynomial_stated():
    latex = sr.reliability(THREE).latex()
    assert r"\sum_{P(s) = 0} \frac{N(s)}{P'(s)}\,e^{s t}" in latex
    assert r"P(s) &= s^{3} + a_{2} s^{2} + a_{1} s + 6 \lambda^{3}" in latex


def test_formulas_pickle():
    system = sr.standby("x", "y", dormancy="alpha").given(UNIT).crews(1).common_cause(["x", "y"], beta=0.1)
    formula = sr.mttf(system)
    assert pickle.loads(pickle.dumps(formula)) == formula


AGEING = sr.Repairable(WEIBULL, repair=sr.Exponential(rate=1))
REFUSED = {
    "needs exponential or Erlang laws": lambda: sr.availability(sr.series("x").given(AGEING)),
    "Markov chain, which needs exponential": lambda: sr.mttf(sr.parallel("x", "y").given(AGEING)),
    "no single meaning under shared repair": lambda: sr.importance(PAIR.crews(1)),
    "no single meaning under standby": lambda: sr.redundancy_gain(sr.standby("x", "y").given(LIFE)),
    "common_cause_events": lambda: sr.quality_gain(PAIR.common_cause(["x", "y"], beta=0.1)),
    "system that is not repaired": lambda: sr.importance(PAIR, "barlow_proschan"),
    "nothing here is repaired": lambda: sr.mtbf(sr.series("x").given(LIFE)),
    "stays down for good": lambda: sr.mean_up_time(sr.series(PAIR, sr.series("v").given(LIFE))),
    "chance decides how 'v' ends up": lambda: sr.mean_down_time(sr.series(PAIR, "v")),
    "nothing to repair": lambda: sr.mttf(sr.parallel("x", "y").given(LIFE).crews(1)),
    "number of crews must be a whole number": lambda: PAIR.crews(0),
    "two sets of crews": lambda: sr.series(PAIR.crews(1), THREE.crews(1)),
    "needs numbers for the n and k": lambda: sr.reliability(sr.identical("n", 1).given(UNIT)),
    "needs the law of a time": lambda: sr.Repairable(LIFE, repair=0.1),
    "takes plain lives": lambda: sr.Mixture([UNIT, LIFE], weights=[0.5]),
    "tail index less 1": lambda: steady(
        sr.series("x").given(sr.Repairable(LIFE, repair=sr.Lomax(scale=1, shape=0.5)))
    ),
    "needs the law of a life": lambda: sr.reliability(sr.standby("x", "y").given(0.9)),
    "same unit twice": lambda: sr.standby("x", "x"),
    "in two standbys": lambda: sr.series(sr.standby("x", "s"), sr.standby("y", "s")),
    "switch-over succeeds must lie between": lambda: sr.standby("x", "y", switch=2),
    "switch-over that fails": lambda: sr.min_cuts(sr.standby("x", "y", switch=0.9)),
    "which a standby rules out": lambda: sr.signature(sr.standby("x", "y")),
    "must fail by the same law": lambda: sr.reliability(sr.parse("x | y").common_cause(["x", "y"], beta=0.1)),
    "exactly one of": lambda: PAIR.common_cause(["x", "y"], beta=0.1, mgl=[0.1]),
    "takes 2 factors": lambda: THREE.common_cause(["x", "y", "z"], mgl=[0.1]),
    "sum of the common-cause factors": lambda: PAIR.common_cause(["x", "y"], alpha=[0.9, 0.2]),
    "cannot be combined": lambda: steady(PAIR.common_load(0.5)),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_what_has_no_meaning_is_refused_with_the_reason(reason):
    with pytest.raises(sr.ModelError, match=reason):
        REFUSED[reason]()


def test_the_limit_on_states_can_be_raised():
    system = sr.parallel(*"abcdef").given({name: repaired(1, rate) for rate, name in enumerate("abcdef", 1)})
    with sr.limits(states=50), pytest.raises(sr.TooLargeError, match=r"more than 50 states.*states=\.\.\."):
        sr.mttf(system)
    with sr.limits(states=64):
        assert float(sr.mttf(system)) > float(sr.mean_up_time(system))


def test_a_component_that_is_shared_with_a_tied_part_counts_once():
    """With one crew, both of two parts with equal rates are down 2/5 of the time."""
    system = sr.parse("p | (p | a) | b").given(repaired(1, 1)).given({"p": 0.5}).crews(1)
    assert sr.unavailability(system, steady=True).expr == sympy.Rational(1, 5)


def test_a_factor_of_zero_that_cuts_states_off():
    """A switch that never works leaves the first part alone; a cold spare waits for ever to be needed."""
    unlike = steady(sr.standby("x", "y", switch="c").given({"x": repaired(1, 1), "y": repaired(2, 1)}))
    assert (sympy.Symbol("c") > 0) in unlike.conditions
    assert unlike(0) == 0.5
    mixed = sr.standby("x", "y", dormancy="d", switch="c").given(
        {"x": sr.Exponential(rate=1), "y": repaired(1, 1)}
    )
    assert steady(mixed)(c=0.5, d=0) == pytest.approx(0.25)
    assert (sympy.Symbol("c") > 0) not in sr.mttf(sr.standby("x", "y", switch="c").given(UNIT)).conditions

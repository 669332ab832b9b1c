"""Moments that the laws close themselves, where R(t) is no sum of Weibull terms.

Multiplied out, R(t) is a sum over sets of components in series, as in inclusion and exclusion. The moment is
the same sum of the moments of those series, and for each of them a law may know a closed form.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.pair import Pair
from symrel.algebra.program import Step
from symrel.algebra.rewriting import common_factors
from symrel.algebra.special import Phi
from symrel.algebra.wright import SpecialFunction
from symrel.domains.integration_rules import closed_moment
from symrel.domains.polynomial_forms import as_rational
from symrel.domains.sums_of_terms import ExpandedTerm, Expansion
from symrel.domains.symbols import SymbolicDomain
from symrel.engine.fold import Fold
from symrel.engine.modules import tree_of
from symrel.engine.polynomials import Polynomial, Polynomials, monomials
from symrel.errors import TooLargeError
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.delay import binomial_weights
from symrel.laws.law import Law
from symrel.model.system import System
from symrel.quantities.corners import split_off_delay

_MOST_TERMS = 200  # A longer sum is clearer as an integral.
_MOST_LAWS = 60
_MOST_IN_GAMMA = 100  # The gamma function of a larger count of components may overflow.
_DELICATE = (sympy.expint, Phi, sympy.erfc, SpecialFunction)  # A factor beside these may overflow or cancel.


@dataclass(frozen=True)
class _Series:
    """One term of R(t): a whole coefficient, shares and fixed probabilities, and components in series."""

    coefficient: Expr
    weight: Expr
    members: Mapping[Law, Expr]


def moment_by_laws(system: System, order: Expr, symbols: SymbolicDomain) -> Expr | None:
    """The closed form to print, if the laws know one."""
    if (of_sole_law := moment_of_sole_law(system, order)) is not None:
        return of_sole_law
    if system.submodel:
        return _moment_of_repetition(system, order, symbols)
    terms = _closed_terms(system, order)
    if terms is None:
        return None
    return common_factors(sympy.Add(*(x.coefficient * x.weight * moment for x, moment in terms)))


def moment_of_sole_law(system: System, order: Expr) -> Expr | None:
    """The law's own moment, if the system is just one component and that moment is safe in floats.

    A Weibull law goes by the general rule.
    """
    if system.submodel or len(system.components) > 1 or system.distinct_laws[0].decay:
        return None
    works_when_it_does = SymbolicDomain(()).probability(system.symbolic(), sympy.S.Zero).is_Symbol
    moment = system.distinct_laws[0].moment(order) if works_when_it_does else None
    is_delicate = moment is not None and moment.has(*_DELICATE) and not system.integral_depth
    return None if is_delicate else moment


def terms_by_laws_in_floats(
    system: System, order: Expr, translate: Translator, most_cancellation: float
) -> list[KernelValue] | None:
    """The terms of that closed form, if they are safer than the integral, or a spreadsheet needs them."""
    if (of_sole_law := moment_of_sole_law(system, order)) is not None:
        return [translate(of_sole_law)]
    terms = None if system.submodel else _closed_terms(system, order)
    if not terms or (len(terms) > 1 and sum(abs(x.coefficient) for x, _ in terms) > most_cancellation):
        return None
    builder = translate.builder
    with_corners = len({corner for law in system.distinct_laws for corner in law.corners()}) > 1
    if (with_corners or any(_is_delicate(*term) for term in terms)) and not builder.for_spreadsheet:
        return None
    # A group whose share is 0 adds nothing, even where its own moment is infinite.
    weights = [translate(series.weight) for series, _ in terms]
    return [
        builder.choose(0, abs(weight), translate(series.coefficient) * weight * translate(moment), 0)
        for weight, (series, moment) in zip(weights, terms, strict=True)
    ]


def _is_delicate(series: _Series, moment: Expr) -> bool:
    """Whether the closed form may overflow or cancel, so that the integral gives the better numbers."""
    risks = {risk for law in series.members for risk in law.competing_risks()}
    # A term of a hazard may have the coefficient 0, by which the closed form divides.
    of_several_terms = len(risks) > len(series.members)
    many = sympy.Add(*series.members.values()) > _MOST_IN_GAMMA and moment.has(sympy.gamma)
    return bool(of_several_terms or many or moment.has(*_DELICATE))


def steps_by_laws(system: System, order: Expr, symbols: SymbolicDomain) -> Iterator[Step]:
    """How the laws closed the moment, if it was they that did."""
    if split_off_delay(system)[0] != 0 and binomial_weights(sympy.S.One, order):
        yield Step(
            "Nothing fails before a delay that all the lives share. The system's life is that delay, and "
            "then the life that it would have without it."
        )
    elif moment_of_sole_law(system, order) is None and (found := moment_by_laws(system, order, symbols)):
        yield Step(
            "Multiplied out, R(t) is a sum over components in series, each term with a known integral."
        )
        if found.has(sympy.expint):
            yield Step(
                "The exponential integral.",
                "expint(n, x) = integral of exp(-x*u)/u^n over u > 1",
                r"E_n(x) = \int_1^\infty e^{-x u} u^{-n}\,\mathrm{d}u",
            )


def _closed_terms(system: System, order: Expr) -> list[tuple[_Series, Expr]] | None:
    """Each term of R(t) with the moment of its components in series."""

    def compute() -> list[tuple[_Series, Expr]] | None:
        terms = []
        for series in _in_series(system) or ():
            if (moment := moment_in_series(series.members, order)) is None:
                return None
            terms.append((series, moment))
        return terms or None

    return system.recall(("moment by laws", order), compute)


def moment_in_series(members: Mapping[Law, Expr], order: Expr) -> Expr | None:
    """The moment of independent components in series, given each law with its count."""
    risks: Counter[Law] = Counter()
    for law, count in members.items():
        for risk in law.competing_risks():
            risks[risk] += count
    decays = tuple((risk.decay, count) for risk, count in risks.items() if risk.decay)
    if len(decays) < len(risks):
        moments = (risk.moment_in_series(risks, order) for risk in risks)
        return next((moment for moment in moments if moment is not None), None)
    if not all(sympy.S(count).is_Integer for _, count in decays):
        return None
    term = ExpandedTerm(Fraction(1), (), 0, tuple((decay, int(count)) for decay, count in decays))
    factors = closed_moment(Expansion((term,), signed=False), order)
    return None if factors is None else sympy.Mul(*factors)


def _moment_of_repetition(system: System, order: Expr, symbols: SymbolicDomain) -> Expr | None:
    """That of any number of like components: in series, in parallel, or as parallel strings."""
    *inner, outer = system.submodels
    law, is_one_unit = system.distinct_laws[0], isinstance(system.core.structure, str)
    if not is_one_unit or system.unlike_parts or system.causes_of_dependence or law.groups or law.decay:
        return None
    if not inner and (of_vote := law.moment_of_vote(outer.n, outer.k, order)) is not None:
        return of_vote
    repetition = outer.repetition()
    if repetition is None or any(string.k != string.n for string in inner):
        return None
    length = sympy.Mul(*(string.n for string in inner))
    if repetition.in_series:
        return moment_in_series({law: length * repetition.count}, order)
    j = symbols.variable("jlm")
    if (of_series := moment_in_series({law: length * j}, order)) is None:
        return None
    constant, varying = of_series.as_independent(j, as_Add=False)
    ways = safe.apply(sympy.binomial, [repetition.count, j])
    return constant * sympy.Sum((-1) ** (j - 1) * ways * varying, (j, 1, repetition.count))


def _groups(law: Law, share: Expr = sympy.S.One) -> Iterator[tuple[Expr, Law]]:
    """The laws that a component may come from, each with its share. A fixed probability has no time in it."""
    if not law.groups:
        yield share, law
    for own_share, group in law.groups:
        if own_share != 0:
            yield from _groups(group, share * own_share)


def _in_series(system: System) -> list[_Series] | None:
    """The terms of R(t) that fall with time; None under a common load, or where they are too many."""
    if not system.independent_in_each_scenario or len(system.distinct_laws) > _MOST_LAWS:
        return None
    tree, scenarios = tree_of(system), system.scenarios()
    needed = dict.fromkeys(scenario.laws[name] for scenario in scenarios for name in tree.components)
    groups = {law: list(_groups(law)) for law in needed}
    every_group = [group for found in groups.values() for group in found]
    lives = list(dict.fromkeys(law for _, law in every_group if law.timed))
    if all(law.terms() is not None and not law.parts for law in lives):
        return None  # The general rule for sums of Weibull terms is the better one.

    def weight(share: Expr, law: Law) -> Expr:
        return share if law.timed else share * law.survival(sympy.S.Zero)

    weights = [weight(*group) for group in every_group] + [sympy.Mul(*x.shares) for x in scenarios]
    factors = list(dict.fromkeys(x for x in weights if x != 1))
    algebra = Polynomials(len(factors) + len(lives), _MOST_TERMS)
    variable: dict[Expr | Law, Polynomial] = dict(zip([*factors, *lives], algebra.variables, strict=True))
    one = algebra.number(1)

    def works(law: Law) -> Polynomial:
        terms = ((weight(share, group), group) for share, group in groups[law])
        return algebra.total(algebra.product(variable.get(x, one) for x in term) for term in terms)

    total = algebra.number(0)
    try:
        for shares, laws in scenarios:
            pairs = {name: Pair.from_works(works(laws[name])) for name in tree.components}
            outcome = Fold(algebra, tree, pairs.__getitem__).outcome(True)
            total = algebra.bounded(total + variable.get(sympy.Mul(*shares), one) * outcome)
    except TooLargeError:
        return None
    found = []
    for powers, coefficient in monomials(total):
        front = sympy.Mul(*(safe.power(x, sympy.Integer(n)) for x, n in zip(factors, powers, strict=False)))
        counts = zip(lives, powers[len(factors) :], strict=True)
        if front != 0 and (members := {law: sympy.Integer(n) for law, n in counts if n}):
            found.append(_Series(as_rational(coefficient), front, members))
    return found

"""A chain's reward at the time t as a sum of exponentials, from the partial fractions of its transform.

The Laplace transform is the total reward of the same stay with one more way out, at the rate s, from every
state. See Rausand and Høyland, "System Reliability Theory", on time-dependent solutions of Markov models.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.chain import OUT, Stay, Transition
from symrel.algebra.program import Define
from symrel.algebra.root_sum import Residues, SumOverRoots
from symrel.algebra.special import IfPositive
from symrel.calculus.chain_totals import WrittenSolver
from symrel.calculus.partial_fractions import PartialFraction, divided, partial_fractions, raised
from symrel.calculus.rational import Ratio, RationalFunctions, factors_of
from symrel.calculus.tidying import compact, length
from symrel.errors import TooLargeError
from symrel.settings import current_limits

S = sympy.Dummy("s")
_LARGEST = 40  # states
_SHARE_OF_THE_LIMIT = 10  # A transform may have this part of the limit on terms.
_LONG_PRODUCTS = 60  # It may take as much work as so many products of that length.
_LONGEST_UNNAMED = 4  # A longer coefficient of a polynomial gets a name.


class Exponent(NamedTuple):
    """coefficient * t^power * exp(-rate*t)."""

    coefficient: Expr
    power: int
    rate: Expr

    def at(self, time: Expr, define: Define) -> Expr:
        return self.coefficient * time**self.power * safe.apply(sympy.exp, [-(self.rate * time)])


class RootPair(NamedTuple):
    """The inverse transform of front * (a s + b)/(s^2 + p s + q). `b_less_ap` is b - a p.

    Attributes:
        real: Whether the discriminant p^2 - 4q is positive; None if that turns on the parameters.
    """

    front: Expr
    a: Expr
    b: Expr
    b_less_ap: Expr
    p: Expr
    discriminant: Expr
    real: bool | None

    def at(self, time: Expr, define: Define) -> Expr:
        if self.real is None:
            cases = self._decaying(time, define), self._swinging(time, define)
            return self.front * IfPositive(self.discriminant, *cases)
        return self.front * (self._decaying(time, define) if self.real else self._swinging(time, define))

    def _decaying(self, time: Expr, define: Define) -> Expr:
        root = safe.apply(sympy.sqrt, [self.discriminant])
        slow, fast = define("srz", _half(root - self.p, 1)), define("srz", _half(root + self.p, -1))
        # The roots add up to -p, so each coefficient can be written with either of them.
        if self.a != 0 and (length(self.b_less_ap) <= length(self.b) or self.b_less_ap == 0):
            terms = [
                (self.a * x - self.b_less_ap) * sympy.exp(y * time) for x, y in ((slow, fast), (fast, slow))
            ]
        else:
            terms = [(self.a * x + self.b) * sympy.exp(x * time) for x in (slow, fast)]
        return (terms[0] - terms[1]) / (slow - fast)

    def _swinging(self, time: Expr, define: Define) -> Expr:
        pace = define("uvk", safe.apply(sympy.sqrt, [-self.discriminant]) / 2)
        sine = (self.b + self.b_less_ap) / (2 * pace) * sympy.sin(pace * time)
        return (self.a * sympy.cos(pace * time) + sine) * safe.apply(sympy.exp, [-self.p * time / 2])


class OverRoots(NamedTuple):
    """The inverse transform of one polynomial over another, whose leading 1 is left out."""

    numerator: tuple[Expr, ...]
    denominator: tuple[Expr, ...]
    simple: bool

    def at(self, time: Expr, define: Define) -> Expr:
        below, above = (
            [x if length(x) <= _LONGEST_UNNAMED else define(letters, x) for x in coefficients]
            for letters, coefficients in (("acg", self.denominator), ("bdn", self.numerator))
        )
        return (SumOverRoots if self.simple else Residues)(*above, *below, time)


Mode = Exponent | RootPair | OverRoots


@dataclass(frozen=True)
class Modes:
    """A function of time: its limit, and the terms that die away.

    Attributes:
        rest: 1 less the limit.
        transform: Its Laplace transform, in S; None if it was found without one.
        divisors: What the terms divide by. Where one is 0, two roots coincide and the terms are others.
    """

    limit: Expr
    rest: Expr
    terms: tuple[Mode, ...]
    transform: Expr | None
    divisors: tuple[Expr, ...]

    def passing(self, time: Expr, define: Define) -> list[Expr]:
        return [term.at(time, define) for term in self.terms]


def modes_of(stay: Stay, real_roots: bool) -> Modes | None:
    """None if they are too long to write. `real_roots` says that the chain is known not to oscillate."""
    if stay.size > _LARGEST:
        return None
    most_terms = max(1, current_limits().terms // _SHARE_OF_THE_LIMIT)
    field = RationalFunctions(most_terms, most_in_all=_LONG_PRODUCTS * most_terms)
    discounted = (*stay.transitions, *(Transition(state, OUT, S) for state in range(stay.size)))
    with suppress(TooLargeError):
        field.of(S)  # This makes it the first atom.
        for value in (*(x.rate for x in stay.transitions), *(x for _, x in (*stay.start, *stay.rewards))):
            field.of(value)
        transform = WrittenSolver(field.of).total(stay._replace(transitions=discounted))
        return _inverted(transform, real_roots)
    return None


def _inverted(transform: Ratio, real_roots: bool) -> Modes:
    field, limit = transform.field, transform.field.number(0)
    terms: list[Mode] = []
    divisors: dict[Expr, None] = {}
    for fraction in partial_fractions(transform, 0):
        if len(fraction.factor) == 2 and not fraction.factor[0]:
            (limit,) = fraction.numerator
        else:
            terms += modes_of_fraction(fraction, real_roots)
        for coefficient in fraction.numerator:
            divisors |= dict.fromkeys(divisors_of(coefficient))
    divisors |= {term.discriminant: None for term in terms if isinstance(term, RootPair)}
    rest = field.number(1) - limit
    return Modes(compact(limit), compact(rest), tuple(terms), compact(transform), tuple(divisors))


def divisors_of(coefficient: Ratio) -> list[Expr]:
    """The factors of its denominator."""
    field, (_, factors) = coefficient.field, factors_of(coefficient.bottom)
    return [field.factored(field.polynomial(factor)) for factor, _ in factors]


def modes_of_fraction(fraction: PartialFraction, real_roots: bool) -> list[Mode]:
    if len(fraction.factor) == 2:
        return list(_exponents(fraction))
    is_quadratic = len(fraction.factor) == 3 and fraction.power == 1
    return [_root_pair(fraction, real_roots) if is_quadratic else _over_roots(fraction)]


def _exponents(fraction: PartialFraction) -> Iterator[Exponent]:
    """c/(s + r)^(k + 1) is the transform of c t^k exp(-r t)/k!."""
    numerator, rate = fraction.numerator, fraction.factor[0]
    for power in reversed(range(fraction.power)):
        numerator, rest = divided(numerator, fraction.factor)
        if rest:
            yield Exponent(compact(rest[0] / rate.field.number(math.factorial(power))), power, compact(rate))


def _root_pair(fraction: PartialFraction, real_roots: bool) -> RootPair:
    q, p, _ = fraction.factor
    b, a = (*fraction.numerator, p.field.number(0))[:2]
    discriminant = p * p - p.field.number(4) * q
    signs = {bool(x > 0) for x in (discriminant.top * discriminant.bottom).coeffs()}
    real = True if real_roots or signs == {True} else None
    if not p.field.atoms_in(discriminant):
        real = signs.pop()
    front = Ratio(p.field, a.top.gcd(b.top), a.bottom * b.bottom / a.bottom.gcd(b.bottom))
    front *= p.field.number(((a or b) / front).top.leading_coefficient())
    a, b = a / front, b / front
    coefficients = compact(a), compact(b), compact(b - a * p)
    return RootPair(compact(front), *coefficients, compact(p), compact(discriminant), real)


def _over_roots(fraction: PartialFraction) -> OverRoots:
    denominator = raised(fraction.factor, fraction.power)[:-1]
    padding = (sympy.S.Zero,) * (len(denominator) - len(fraction.numerator))
    numerator = (*map(compact, fraction.numerator), *padding)
    return OverRoots(numerator, tuple(map(compact, denominator)), simple=fraction.power == 1)


def _half(total: Expr, sign: int) -> Expr:
    """SymPy would halve each term by itself."""
    half = sympy.Rational(sign, 2)
    return sympy.Mul(half, total, evaluate=False) if total.is_Add else half * total

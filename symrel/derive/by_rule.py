"""Integration by rule: R(t) as a polynomial in the decays, each monomial of which has a known integral."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.rewriting import common_factors
from symrel.derive.domain import scenarios
from symrel.engine.fold import Fold
from symrel.engine.modules import tree_of
from symrel.engine.polynomials import Polynomial, Polynomials, monomials
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import Translator
from symrel.laws.law import Law
from symrel.laws.terms import Decay, SurvivalTerm
from symrel.model.system import System

Decays = tuple[tuple[Decay, int], ...]


@dataclass(frozen=True)
class Monomial:
    """coefficient * the factors to their powers * t^power * the decays to their powers."""

    coefficient: Fraction
    factors: tuple[tuple[Expr, int], ...]
    power: int
    decays: Decays

    @property
    def shapes(self) -> set[Expr]:
        return {decay.shape for decay, _ in self.decays}

    def front(self) -> list[Expr]:
        return [
            sympy.Rational(*self.coefficient.as_integer_ratio()),
            *(_power(x, n) for x, n in self.factors),
        ]


@dataclass(frozen=True)
class Expansion:
    monomials: tuple[Monomial, ...]
    signed: bool  # whether a factor may be negative

    @property
    def cancellation(self) -> float:
        """A bound on the sum of the terms' sizes over their sum.

        In a coherent system each monomial's components hold a path, so no monomial exceeds R(t).
        """
        if self.signed:
            return math.inf
        coefficients = [monomial.coefficient for monomial in self.monomials]
        return 1.0 if min(coefficients, default=0) >= 0 else float(min(sum(map(abs, coefficients)), 10**18))

    @property
    def shapes(self) -> set[Expr]:
        return set().union(*(monomial.shapes for monomial in self.monomials))


@cache
def _power(base: Expr, exponent: int) -> Expr:
    return safe.power(base, sympy.Integer(exponent))


def expand(
    system: System, terms: int, compute: Callable[[Fold], Polynomial] = lambda fold: fold.outcome(True)
) -> Expansion | None:
    """The reliability, or another quantity of a fold, term by term; None if some law has no such terms."""
    tree, cases = tree_of(system), list(scenarios(system))
    needed = dict.fromkeys(laws[name] for _, laws in cases for name in tree.components)
    known = {law: found for law in needed if (found := law.terms()) is not None}
    if system.load not in (None, 0) or len(known) < len(needed):
        return None
    flat = [term for found in known.values() for term in found]
    every_factor = [*(x for shares, _ in cases for x in shares), *(x for term in flat for x in term.factors)]
    signed = any(term.signed for term in flat)
    factors = list(dict.fromkeys(x for x in every_factor if x != 1 and not (x.is_Rational and signed)))
    decays = list(dict.fromkeys(term.decay for term in flat if term.decay))
    algebra = Polynomials(1 + len(factors) + len(decays), terms)
    time, *others = algebra.variables
    variable = dict(zip([*factors, *decays], others, strict=True))

    def product(values: Iterable[Expr]) -> Polynomial:
        return algebra.product(
            variable[x] if x in variable else algebra.number(fmpq(x.p, x.q)) for x in values
        )

    def survival(found: list[SurvivalTerm]) -> Polynomial:
        return algebra.total(
            product(x.factors) * time**x.power * (variable[x.decay] if x.decay else 1) for x in found
        )

    pairs: dict[Law, Polynomial] = {law: algebra.complete(survival(found)) for law, found in known.items()}
    total = algebra.number(0)
    for shares, laws in cases:
        fold = Fold(algebra, tree, lambda name, laws=laws: pairs[laws[name]])  # type: ignore[misc]
        total = algebra.bounded(total + product(shares) * compute(fold))
    found_monomials = tuple(
        Monomial(
            Fraction(int(c.p), int(c.q)),
            tuple((x, n) for x, n in zip(factors, powers[1:], strict=False) if n),
            powers[0],
            tuple((x, n) for x, n in zip(decays, powers[1 + len(factors) :], strict=True) if n),
        )
        for powers, c in monomials(total)
    )
    return Expansion(tuple(m for m in found_monomials if all(x != 0 for x, _ in m.factors)), signed)


def closed_moment(expansion: Expansion, k: Expr) -> tuple[Expr, Expr] | None:
    """The integral of k t^(k-1) R(t) as a common factor and a sum; None if a term has no known integral."""
    terms = expansion.monomials
    if not all(
        m.decays and (len(m.shapes) == 1 or (m.shapes == {1, 2} and k.is_Integer and k + m.power < 12))
        for m in terms
    ):
        return None
    sizes = {sum(n for _, n in m.decays) for m in terms}
    shared = len(expansion.shapes) == 1
    # In a series system every term has the same number of factors, whose root then stands in front.
    size = sizes.pop() if shared and len(sizes) == 1 and expansion.shapes != {1} else 1
    integrals: dict[tuple[int, Decays], Expr] = {}
    for m in terms:
        if (m.power, m.decays) not in integrals:
            integral = (
                _one_shape(m, k, size) if len(m.shapes) == 1 else k * _two_shapes(m, int(k) - 1 + m.power)
            )
            integrals[m.power, m.decays] = (
                integral if shared or len(m.shapes) > 1 else integral * _gamma(m, k)
            )
    groups: dict[object, list[Expr]] = {}
    for m in terms:
        # What one group of a mixture contributes stays together, so that its share is written once.
        alone = m.factors and len(m.decays) == 1
        key = (m.factors, m.decays[0][0]) if alone else m
        groups.setdefault(key, []).append(sympy.Mul(*m.front(), integrals[m.power, m.decays]))
    total = sympy.Add(*(common_factors(sympy.Add(*group)) for group in groups.values()))
    if not shared:
        return sympy.S.One, total
    return _gamma(terms[0], k) * safe.power(
        sympy.Integer(size), -k / terms[0].decays[0][0].exponent
    ), common_factors(total)


def _gamma(monomial: Monomial, k: Expr) -> Expr:
    return safe.apply(sympy.gamma, [1 + k / monomial.decays[0][0].exponent])


@cache
def _intensity(decay: Decay, count: int) -> Expr:
    return count * decay.intensity


def intensity(decays: Iterable[tuple[Decay, int]]) -> Expr:
    return sympy.Add(*(_intensity(decay, count) for decay, count in decays))


def _one_shape(monomial: Monomial, k: Expr, size: int) -> Expr:
    """The integral without its factor Gamma(1 + k/b) * size^(-k/b). Powers of t come with shape 1 only."""
    (decay, count), *others = monomial.decays
    if decay.shape == 1:
        rising = sympy.Mul(*(k + i for i in range(monomial.power)))
        return rising * safe.power(intensity(monomial.decays), -k - monomial.power)
    root = k / decay.exponent
    if not others:
        return safe.power(decay.scale, k) * safe.power(sympy.Integer(count // size), -root)
    common = math.gcd(size, *(n for _, n in monomial.decays))
    total = intensity((decay, n // common) for decay, n in monomial.decays)
    return safe.power(total, -root) if size == 1 else safe.power(size // common / total, root)


def _two_shapes(monomial: Monomial, power: int) -> Expr:
    """The integral of t^power exp(-a t - b t^2), by parts from the one with erfc."""
    a, b = (intensity(item for item in monomial.decays if item[0].shape == shape) for shape in (1, 2))
    (decay, count), *others = (item for item in monomial.decays if item[0].shape == 2)
    root = safe.power(b, sympy.S.Half) if others else sympy.sqrt(count) / decay.scale
    first = sympy.sqrt(sympy.pi) / (2 * root) * sympy.exp(a**2 / (4 * b)) * sympy.erfc(a / (2 * root))
    # Each integral is u * first + v.
    rows = [(sympy.S.One, sympy.S.Zero), (-a / (2 * b), 1 / (2 * b))]
    for m in range(1, power):
        rows.append(
            tuple(
                sympy.expand_mul((m * x - a * y) / (2 * b), deep=False)
                for x, y in zip(rows[m - 1], rows[m], strict=True)
            )
        )
    return rows[power][0] * first + rows[power][1]


def moment_terms(expansion: Expansion, order: KernelValue, translate: Translator) -> list[KernelValue]:
    """The terms of a closed form in floating point, if each has one shape."""
    k, values = translate.builder, []
    for m in expansion.monomials:
        shape = translate(m.decays[0][0].shape)
        if shape.is_exactly(1):
            rate = k.total(n * translate(1 / decay.scale) for decay, n in m.decays)
            value = math.prod((order + i for i in range(m.power)), start=1 / rate ** (order + m.power))
        else:  # relative to the least scale, so that no power overflows
            scales = Counter({translate(decay.scale): 0 for decay, _ in m.decays})
            for decay, n in m.decays:
                scales[translate(decay.scale)] += n
            least = k.extreme("min", scales)
            total = k.total(
                n * (k.number(1) if scale is least else (least / scale) ** shape)
                for scale, n in scales.items()
            )
            value = least**order * (k.number(1) if total.is_exactly(1) else total ** (-order / shape))
        front = math.prod((translate(x) ** n for x, n in m.factors), start=k.number(m.coefficient))
        values.append(front * value * _gamma_value(1 + order / shape))
    return values


def _gamma_value(x: KernelValue) -> KernelValue:
    whole = isinstance(x.constant, Fraction) and x.constant.denominator == 1 and x.constant < 20
    return x.builder.number(math.factorial(int(x.constant or 0) - 1)) if whole else x.apply("gamma")

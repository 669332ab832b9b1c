"""Sums of scales with a bound on the rest, and arithmetic on them that keeps a set number of terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

import sympy
from flint import fmpq
from sympy import Expr

from symrel.algebra import safe
from symrel.calculus.asymptotics.scales import Scale, Scales
from symrel.calculus.rational import HIGHEST_DEGREE, Ratio
from symrel.errors import ModelError


class TooFewTerms(Exception):
    """All the terms that were kept have cancelled. More must be kept."""


class NotReal(ModelError):
    """The formula has no real value on this side of the point."""


@dataclass(frozen=True)
class ScaleSum:
    """Coefficients times scales, plus something that is at most a constant times the sum of `rest`."""

    terms: Mapping[Scale, Ratio]
    rest: tuple[Scale, ...] = ()

    @property
    def is_zero(self) -> bool:
        return not self.terms and not self.rest


class ScaleSums:
    """The arithmetic. Each result keeps the `depth` largest of its terms."""

    def __init__(self, scales: Scales, depth: int) -> None:
        self.scales, self.field, self.depth = scales, scales.field, depth

    def term(self, coefficient: Ratio, scale: Scale | None = None) -> ScaleSum:
        return ScaleSum({scale or self.scales.one: coefficient} if coefficient else {})

    def constant(self, value: Expr | int) -> ScaleSum:
        return self.term(self.field.of(sympy.S(value)))

    def truncated(self, terms: Mapping[Scale, Ratio], rest: Collection[Scale]) -> ScaleSum:
        bounds = self.scales.largest(rest)
        left = [scale for scale, coefficient in terms.items() if coefficient and self._shows(scale, bounds)]
        if len(left) <= self.depth:
            return ScaleSum({scale: terms[scale] for scale in left}, tuple(bounds))
        kept: list[Scale] = []
        for _ in range(self.depth):
            layer = self.scales.largest(left)
            kept, left = kept + layer, [scale for scale in left if scale not in layer]
        return ScaleSum({scale: terms[scale] for scale in kept}, tuple(self.scales.largest([*bounds, *left])))

    def _shows(self, scale: Scale, rest: Iterable[Scale]) -> bool:
        """Whether a term may stand out from the rest."""
        return not any(scale is bound or self.scales.is_below(scale, bound) for bound in rest)

    def size(self, x: ScaleSum) -> list[Scale]:
        """Scales that bound the whole of it."""
        return self.scales.largest([*x.terms, *x.rest])

    def total(self, summands: Iterable[ScaleSum]) -> ScaleSum:
        terms: dict[Scale, Ratio] = {}
        rest: list[Scale] = []
        for summand in summands:
            rest += summand.rest
            for scale, coefficient in summand.terms.items():
                terms[scale] = terms[scale] + coefficient if scale in terms else coefficient
        return self.truncated(terms, rest)

    def difference(self, x: ScaleSum, y: ScaleSum) -> ScaleSum:
        return self.total([x, self.scaled(y, self.field.number(-1))])

    def scaled(self, x: ScaleSum, coefficient: Ratio, scale: Scale | None = None) -> ScaleSum:
        """x times one term."""
        if not coefficient:
            return ScaleSum({})
        times, scale = self.scales.product, scale or self.scales.one
        terms = {times(own, scale): c * coefficient for own, c in x.terms.items()}
        return ScaleSum(terms, tuple(times(bound, scale) for bound in x.rest))

    def product(self, x: ScaleSum, y: ScaleSum) -> ScaleSum:
        times = self.scales.product
        rest = [times(a, b) for own, other in ((x, y), (y, x)) for a in own.rest for b in self.size(other)]
        bounds = self.scales.largest(rest)
        terms: dict[Scale, Ratio] = {}
        for a, first in x.terms.items():
            for b, second in y.terms.items():
                if (scale := times(a, b)) in terms:
                    terms[scale] += first * second
                elif self._shows(scale, bounds):
                    terms[scale] = first * second
        return self.truncated(terms, bounds)

    def leading(self, x: ScaleSum) -> ScaleSum:
        """Its largest terms, with a bound on all the others. Several, of one sign, may share that place."""
        terms = dict(x.terms)
        while True:
            largest = self.scales.largest([*terms, *x.rest])
            if not (zeros := [s for s in largest if s in terms and self.scales.signs.is_zero(terms[s])]):
                break
            terms = {scale: c for scale, c in terms.items() if scale not in zeros}
        if any(scale not in terms for scale in largest):
            raise TooFewTerms
        signs = {self.scales.signs.of(terms[scale]) for scale in largest} if len(largest) > 1 else {1}
        if signs not in ({1}, {-1}):
            self.scales.decide_between(largest)
        others = [*(scale for scale in terms if scale not in largest), *x.rest]
        return ScaleSum({scale: terms[scale] for scale in largest}, tuple(self.scales.largest(others)))

    def sign(self, x: ScaleSum) -> int:
        """Its sign once the variable is small enough."""
        return next((self.scales.sign(c) for c in self.leading(x).terms.values()), 0)

    def factored(self, x: ScaleSum) -> tuple[Ratio, Scale, ScaleSum]:
        """(c, s, u) with x = c s (1 + u), where u tends to 0."""
        if len(leading := self.leading(x).terms) > 1:
            self.scales.decide_between(list(leading))
        if not leading:
            raise NotReal("the formula has no value: it divides by zero, or takes its logarithm")
        ((scale, coefficient),) = leading.items()
        self.scales.rely_on(coefficient)
        smaller = {own: c for own, c in x.terms.items() if self.scales.is_below(own, scale)}
        return (
            coefficient,
            scale,
            self.scaled(ScaleSum(smaller, x.rest), coefficient**-1, self.scales.raised(scale, -1)),
        )

    def parts(self, x: ScaleSum) -> tuple[dict[Scale, Ratio], Ratio, ScaleSum]:
        """The terms that tend to infinity, the constant, and the part that tends to 0."""
        terms = {
            s: c
            for s, c in x.terms.items()
            if self.scales.is_below(s, self.scales.one) or not self.scales.signs.is_zero(c)
        }
        trends = {scale: self.scales.trend(scale) for scale in terms}
        if any(not self.scales.is_below(bound, self.scales.one) for bound in x.rest):
            raise TooFewTerms
        constant = sum((c for scale, c in terms.items() if trends[scale] == 0), self.field.number(0))
        large, small = ({s: c for s, c in terms.items() if trends[s] == trend} for trend in (1, -1))
        return large, constant, ScaleSum(small, x.rest)

    def taylor(self, small: ScaleSum, coefficient: Callable[[int], Ratio]) -> ScaleSum:
        """The sum of coefficient(k) small^k. It is asked for k = 0, 1, 2 and so on, in turn."""
        power, summands = self.constant(1), []
        for k in range(self.depth + 1 if not small.is_zero else 1):
            summands.append(self.scaled(power, coefficient(k)))
            power = self.product(power, small)
        return self.total([*summands, ScaleSum({}, tuple(self.size(power)))])

    def power(self, x: ScaleSum, exponent: Expr) -> ScaleSum:
        """x to a constant power."""
        if exponent.is_Integer and 0 <= exponent <= HIGHEST_DEGREE:
            result = self.constant(1)
            for bit in f"{int(exponent):b}":
                result = self.product(result, result)
                result = self.product(result, x) if bit == "1" else result
            return result
        own = self.field.of(exponent)
        if x.is_zero and self.scales.sign(own) > 0:
            return x
        coefficient, scale, small = self.factored(x)
        if not exponent.is_Integer and self.scales.sign(coefficient) < 0:
            raise NotReal("the formula takes a power of a negative number")

        def binomial(k: int) -> Ratio:
            factors = ((own - self.field.number(j)) * self.field.number(fmpq(1, j + 1)) for j in range(k))
            return math.prod(factors, start=self.field.number(1))

        front = self._power_of_coefficient(coefficient, exponent)
        return self.scaled(self.taylor(small, binomial), front, self.scales.raised(scale, exponent))

    def _power_of_coefficient(self, coefficient: Ratio, exponent: Expr) -> Ratio:
        """(1/a)^b is written as a^-b, so that it cancels against a^b."""
        if exponent.is_Integer and abs(exponent) <= HIGHEST_DEGREE:
            return coefficient ** int(exponent)
        number, *factors = self.field.factors(coefficient)
        powers = [(abs(number), 1) if number.p != 1 else (1 / abs(number), -1)]
        powers += [factor.args if factor.is_Pow else (factor, 1) for factor in factors]
        if number < 0 or any(self.scales.signs.of_expression(base) != 1 for base, _ in powers):
            powers = [(self.field.factored(coefficient), 1)]
        return self.field.of(
            sympy.Mul(*(safe.power(safe.hold(base), own * exponent) for base, own in powers))
        )

    def exp(self, x: ScaleSum) -> ScaleSum:
        large, constant, small = self.parts(x)
        exponents = {scale: self.field.expanded(c) for scale, c in large.items()}
        power = -exponents.pop(self.scales.log, sympy.S.Zero)
        series = self.taylor(small, lambda k: self.field.number(fmpq(1, math.factorial(k))))
        front = self.field.of(safe.apply(sympy.exp, [self.field.expanded(constant)]))
        return self.scaled(series, front, self.scales.scale(power, growth=exponents.items()))

    def log(self, x: ScaleSum) -> ScaleSum:
        coefficient, scale, small = self.factored(x)
        if self.scales.sign(coefficient) < 0:
            raise NotReal("the formula takes the logarithm of a negative number")
        if scale.log_power != 0:
            raise ModelError("it would need the logarithm of a logarithm")
        large = {self.scales.log: -scale.power, **dict(scale.growth)}
        summands = [self.term(self.field.of(c), inner) for inner, c in large.items()]
        summands.append(self.constant(sympy.log(self.field.factored(coefficient))))
        series = self.taylor(small, lambda k: self.field.number(fmpq((-1) ** (k + 1), k) if k else 0))
        return self.total([*summands, series])

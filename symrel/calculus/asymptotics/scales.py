"""The scales of an expansion, and which of two is the larger as x falls to 0."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import Condition
from symrel.calculus.rational import Ratio
from symrel.calculus.signs import Signs

_ZERO = sympy.S.Zero


class Undecided(Exception):
    """The result depends on the sign of an expression, which the conditions leave open."""

    def __init__(self, expr: Expr) -> None:
        self.expr = expr


@dataclass(frozen=True, eq=False)
class Scale:
    """x^power L^log_power exp(the sum of c s), where L = log(1/x). Each scale is made once, by `Scales`.

    Attributes:
        growth: The pairs (s, c). Each s is a scale that tends to infinity, and is not L.
    """

    power: Expr
    log_power: Expr
    growth: tuple[tuple[Scale, Expr], ...]
    number: int

    @property
    def is_plain(self) -> bool:
        """Whether it is a numeric power of x."""
        return bool(self.power.is_Rational and self.log_power == 0 and not self.growth)

    def holds(self, symbol: Expr) -> bool:
        inner = any(scale.holds(symbol) or c.has(symbol) for scale, c in self.growth)
        return bool(inner or self.power.has(symbol) or self.log_power.has(symbol))

    @property
    def has_logarithm(self) -> bool:
        return self.log_power != 0 or any(scale.has_logarithm for scale, _ in self.growth)

    def written(self, x: Expr) -> Expr:
        power = safe.power(1 / x, -self.power) if x.is_Pow else safe.power(x, self.power)
        logarithm = sympy.log(1 / x) if x.is_Pow else -sympy.log(x)
        exponent = sympy.Add(*(c * scale.written(x) for scale, c in self.growth))
        return power * logarithm**self.log_power * sympy.exp(exponent)


class Scales:
    """Makes, multiplies and compares scales.

    Attributes:
        assumed: That the expressions whose signs were used are not 0, where the conditions do not say so.
    """

    def __init__(self, signs: Signs) -> None:
        self.signs, self.field = signs, signs.field
        self.assumed: dict[Condition, None] = {}
        self._made: dict[object, Scale] = {}
        self._products: dict[tuple[Scale, Scale], Scale] = {}
        self._trends: dict[Scale, int | Undecided] = {}
        self.one, self.x, self.log = (
            self.scale(_ZERO),
            self.scale(sympy.S.One),
            self.scale(_ZERO, sympy.S.One),
        )

    def _canonical(self, expr: Expr) -> Expr:
        return expr if expr.is_Rational else self.field.expanded(self.field.of(expr))

    def scale(self, power: Expr, log_power: Expr = _ZERO, growth: Iterable[tuple[Scale, Expr]] = ()) -> Scale:
        collected: dict[Scale, Expr] = {}
        for inner, coefficient in growth:
            collected[inner] = self._canonical(collected.get(inner, _ZERO) + coefficient)
        pairs = sorted(((s, c) for s, c in collected.items() if c != 0), key=lambda pair: pair[0].number)
        key = self._canonical(power), self._canonical(log_power), tuple(pairs)
        return self._made.setdefault(key, Scale(*key, len(self._made)))

    def product(self, a: Scale, b: Scale) -> Scale:
        if (a, b) not in self._products:
            self._products[a, b] = self.scale(
                a.power + b.power, a.log_power + b.log_power, a.growth + b.growth
            )
        return self._products[a, b]

    def raised(self, a: Scale, exponent: Expr | int) -> Scale:
        return self.scale(
            a.power * exponent, a.log_power * exponent, ((s, c * exponent) for s, c in a.growth)
        )

    def quotient(self, a: Scale, b: Scale) -> Scale:
        return self.product(a, self.raised(b, -1))

    def rely_on(self, coefficient: Ratio) -> None:
        """Note that the result holds only where this is not 0."""
        self.assumed |= dict.fromkeys(self.signs.unless_zero(coefficient))

    def sign(self, coefficient: Ratio) -> int:
        """Its sign, or Undecided."""
        if self.signs.is_zero(coefficient):
            return 0
        if (sign := self.signs.of(coefficient)) is None:
            _, doubtful = self.signs.split(coefficient)
            raise Undecided(sympy.Add(*self.field.terms(doubtful[0])))
        self.rely_on(coefficient)
        return sign

    def _sign_of(self, expr: Expr) -> int:
        return int(sympy.sign(expr)) if expr.is_Rational else self.sign(self.field.of(expr))

    def trend(self, scale: Scale) -> int:
        """1 if it tends to infinity, -1 if to 0, and 0 if it is 1; or Undecided."""
        if scale not in self._trends:
            try:
                self._trends[scale] = self._trend(scale)
            except Undecided as undecided:
                self._trends[scale] = undecided
        if isinstance(trend := self._trends[scale], Undecided):
            raise Undecided(trend.expr)
        return trend

    def _trend(self, scale: Scale) -> int:
        """It goes by the largest terms of the scale's logarithm."""
        logarithm = dict(scale.growth) | ({self.log: -scale.power} if scale.power != 0 else {})
        while logarithm:
            largest = self.largest(logarithm)
            signs = {self._sign_of(logarithm[inner]) for inner in largest}
            if signs >= {1, -1}:
                self.decide_between(largest)
            if signs != {0}:
                return max(signs, key=abs)
            logarithm = {inner: c for inner, c in logarithm.items() if inner not in largest}
        return self._sign_of(scale.log_power)

    def is_below(self, a: Scale, b: Scale) -> bool:
        """Whether a/b is known to tend to 0."""
        if a.is_plain and b.is_plain:
            return bool(a.power.p * b.power.q > b.power.p * a.power.q)
        try:
            return a is not b and self.trend(self.quotient(a, b)) < 0
        except Undecided:
            return False

    def largest(self, scales: Collection[Scale]) -> list[Scale]:
        """Those that are not known to be below another. With symbols for exponents there may be several."""
        found: list[Scale] = []
        for scale in scales:
            if not any(scale is other or self.is_below(scale, other) for other in found):
                found = [*(other for other in found if not self.is_below(other, scale)), scale]
        return found

    def decide_between(self, scales: list[Scale]) -> None:
        """Raise Undecided with what would order two of the `largest`."""
        self.trend(self.quotient(scales[0], scales[1]))
        raise Undecided(self._canonical(scales[0].power - scales[1].power))

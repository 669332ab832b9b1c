"""The laws in floating point, right in both tails."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr

from symrel.algebra.names import t
from symrel.derive import law_forms
from symrel.engine.fold import Pair
from symrel.export.builder import Value
from symrel.export.lower import Lowering, integral_between, normal_below
from symrel.model.laws import ColdStandby, FailsWith, Gamma, Law, Lognormal, Mixture, Repairable, Survival

_HUGE = 1e300


@dataclass(frozen=True)
class Scaled:
    """mantissa * exp(-depth): a number that may lie far below the range of a double."""

    mantissa: Value
    depth: Value

    @classmethod
    def of(cls, value: Value) -> Scaled:
        return cls(value, value.builder.number(0))

    def __mul__(self, other: Scaled) -> Scaled:
        return Scaled(self.mantissa * other.mantissa, self.depth + other.depth)

    def __add__(self, other: Scaled) -> Scaled:
        if self.mantissa.is_exactly(0) or other.mantissa.is_exactly(0):
            return other if self.mantissa.is_exactly(0) else self
        depth = self.depth.builder.call("min", self.depth, other.depth)
        return Scaled(self.at_depth(depth) + other.at_depth(depth), depth)

    def at_depth(self, depth: Value) -> Value:
        return self.mantissa * (depth - self.depth).then("exp")

    def plain(self) -> Value:
        half = (-self.depth / 2).then("exp")  # in two steps, since a large mantissa can make up for the depth
        return self.mantissa * half * half


def pair(law: Law, time: Value, lower: Lowering) -> Pair:
    law, k = law_forms.simplest(law), lower.builder
    if isinstance(law, Survival | FailsWith):
        inner = lower.where(t, time) if law.timed else lower
        given = law.probability if isinstance(law, FailsWith) else law.reliability
        both = Pair(inner(given), inner.complement(given))
        return both.swapped() if isinstance(law, FailsWith) else both
    if decay := law_forms.decay_of(law):
        depth = _scaled_time(time, decay.scale, lower) ** lower(decay.shape)
        return Pair((-depth).then("exp"), -(-depth).then("expm1"))
    if isinstance(law, Mixture):
        groups = [
            (lower(share), pair(part, time, lower))
            for share, part in zip(law.weights, law.parts, strict=True)
        ]
        return Pair(*(k.total(share * group[side] for share, group in groups) for side in (0, 1)))
    if isinstance(law, Gamma):
        x = _scaled_time(time, law.scale, lower)
        return Pair(_gamma_tail(law.shape, x, lower), k.call("gammainc", lower(law.shape), x))
    if isinstance(law, Lognormal):
        u = _standardised(law, time, lower)
        return Pair(normal_below(-u), normal_below(u))
    if isinstance(law, Repairable):
        total = lower(law.rate) + lower(law.repair_rate)
        fresh, settled = (-total * time).then("exp"), -(-total * time).then("expm1") / total
        works = lower.complement(law.on_demand) * fresh + lower(law.repair_rate) * settled
        return Pair(works, lower(law.on_demand) * fresh + lower(law.rate) * settled)
    assert isinstance(law, ColdStandby)
    rates = law_forms.stages(law)
    return _stage_pair(rates, time, lower) if rates else _standby_pair(law, time, lower)


def tail(law: Law, time: Value, lower: Lowering) -> tuple[Scaled, Scaled]:
    """The survival function and the density, at one depth, so that their ratio survives any underflow."""
    law, k = law_forms.simplest(law), lower.builder
    if not law.timed:
        return Scaled.of(pair(law, time, lower).works), Scaled.of(k.number(0))
    if decay := law_forms.decay_of(law):
        x, shape = _scaled_time(time, decay.scale, lower), lower(decay.shape)
        depth = x if decay.shape == 1 else k.call("min", x**shape, _HUGE)
        return Scaled(k.number(1), depth), Scaled(
            _scaled_time(shape, decay.scale, lower) * _power(x, shape - 1), depth
        )
    if isinstance(law, Mixture):
        groups = [
            (Scaled.of(lower(w)), tail(part, time, lower))
            for w, part in zip(law.weights, law.parts, strict=True)
        ]
        works, density = (
            sum((w * group[side] for w, group in groups), Scaled.of(k.number(0))) for side in (0, 1)
        )
        return works, density
    if isinstance(law, Survival | FailsWith):
        return _survival_tail(law.reliability, lower.where(t, time))
    if isinstance(law, Gamma):
        return _gamma_scaled(law, time, lower)
    if isinstance(law, Lognormal):
        return _lognormal_scaled(law, time, lower)
    assert isinstance(law, ColdStandby)
    rates = law_forms.stages(law)
    plain = _stage_density(rates, time, lower) if rates else _standby_density(law, time, lower)
    return Scaled.of(pair(law, time, lower).works), Scaled.of(plain)


def sharpness(law: Law, lower: Lowering) -> Value:
    """About how many of the law's spreads fit in one unit of log t."""
    k = lower.builder
    if decay := law_forms.decay_of(law):
        return lower(decay.shape)
    if isinstance(law, Gamma | Lognormal):
        return lower(law.shape).then("sqrt") if isinstance(law, Gamma) else 1 / lower(law.sigma)
    return k.total(sharpness(part, lower) for part in law.parts) if law.parts else k.number(20 * law.timed)


def _scaled_time(time: Value, scale: Expr, lower: Lowering) -> Value:
    return time * lower(1 / scale) if scale.is_Pow and scale.exp == -1 else time / lower(scale)


def _power(x: Value, exponent: Value) -> Value:
    """x^exponent below overflow, with 0^0 = 1 even in a spreadsheet."""
    k = x.builder
    if exponent.constant is not None:
        return x**exponent if exponent.constant <= 1 else k.call("min", x**exponent, _HUGE)
    return k.choose(
        0, abs(exponent), k.choose(0, exponent, k.call("min", x**exponent, _HUGE), x**exponent), 1
    )


def _survival_tail(works: Expr, lower: Lowering) -> tuple[Scaled, Scaled]:
    exponentials = [factor for factor in sympy.Mul.make_args(works) if isinstance(factor, sympy.exp)]
    depth = -sympy.Add(*(factor.args[0] for factor in exponentials))
    mantissa = sympy.Mul(*(factor for factor in sympy.Mul.make_args(works) if factor not in exponentials))
    density = mantissa * law_forms.slope_in_time(depth) - law_forms.slope_in_time(mantissa)
    bounded = lower.builder.call("min", lower(depth), _HUGE)
    return Scaled(lower(mantissa), bounded), Scaled(lower(sympy.expand_mul(density, deep=False)), bounded)


def _gamma_tail(shape: Expr, x: Value, lower: Lowering) -> Value:
    if not (shape.is_Integer and shape <= 8):
        return lower.builder.call("gammaincc", lower(shape), x)
    capped, total = lower.builder.call("min", x, 1e4), lower.builder.number(1)
    for i in range(int(shape) - 1, 0, -1):
        total = 1 + capped / i * total
    return Scaled(total, x).plain()


def _gamma_scaled(law: Gamma, time: Value, lower: Lowering) -> tuple[Scaled, Scaled]:
    k, shape, x = lower.builder, lower(law.shape), _scaled_time(time, law.scale, lower)
    logarithm = (shape - 1) * k.call("max", x.then("log"), -_HUGE) - x - shape.then("lgamma")
    rest = k.number(0)
    for n in range(10, 0, -1):  # Legendre's continued fraction, which converges fast this far out
        rest = n * (shape - n) / (x + (2 * n + 1) - shape + rest)
    works = _gamma_tail(law.shape, x, lower)
    depth = k.choose(works, 1e-200, -logarithm, 0)
    density = _scaled_time(k.choose(works, 1e-200, 1, logarithm.then("exp")), law.scale, lower)
    return Scaled(k.choose(works, 1e-200, x / (x + 1 - shape + rest), works), depth), Scaled(density, depth)


def _standardised(law: Lognormal, time: Value, lower: Lowering) -> Value:
    k = lower.builder
    return (k.choose(0, time, time.then("log"), -1e100) - lower(law.mu)) / lower(law.sigma)


def _lognormal_scaled(law: Lognormal, time: Value, lower: Lowering) -> tuple[Scaled, Scaled]:
    k, u, root = lower.builder, _standardised(law, time, lower), math.sqrt(2 * math.pi)
    mills = u
    for n in range(10, 0, -1):
        mills = u + n / mills
    depth = k.choose(30, u, u * u / 2, 0)
    height = k.choose(30, u, 1, (-u * u / 2).then("exp")) / (
        root * lower(law.sigma) * k.call("max", time, 1e-290)
    )
    return Scaled(k.choose(30, u, 1 / (root * mills), normal_below(-u)), depth), Scaled(height, depth)


def _doubted_sum(terms: list[Value]) -> Value:
    k = terms[0].builder
    return k.doubt(k.total(terms), k.total(map(abs, terms)))


def _early(rates: Counter[Expr], time: Value, lower: Lowering, order: int, otherwise: Value) -> Value:
    """The distribution function of a sum of stages (order 0) or its density (order 1).

    Early on, the partial fractions cancel and the Taylor series serves.
    """
    k, count = lower.builder, rates.total()
    sums, fastest, front = [k.number(1)] + [k.number(0)] * 24, k.number(0), k.number(1)
    for index, rate in enumerate(map(lower, rates.elements())):
        x = rate * time
        fastest, front = k.call("max", fastest, x), front * (rate if index < order else x)
        for m in range(1, len(sums)):
            sums[m] = sums[m] + x * sums[m - 1]
    series = k.total(h * Fraction((-1) ** m, math.factorial(count + m - order)) for m, h in enumerate(sums))
    return k.choose(fastest, 2, front * series, otherwise)


def _stage_pair(rates: Counter[Expr], time: Value, lower: Lowering) -> Pair:
    works, fails = [], []
    for c, r, rate in law_forms.stage_density(rates):
        mass, x = lower(c * math.factorial(r) / rate ** (r + 1)), lower(rate) * time
        works.append(mass * _gamma_tail(sympy.Integer(r + 1), x, lower))
        fails.append(mass * (lower.builder.call("gammainc", r + 1, x) if r else -(-x).then("expm1")))
    return Pair(_doubted_sum(works), _early(rates, time, lower, 0, _doubted_sum(fails)))


def _stage_density(rates: Counter[Expr], time: Value, lower: Lowering) -> Value:
    terms = law_forms.stage_density(rates)
    later = _doubted_sum(
        [
            lower(c) * _power(time, lower.builder.number(r)) * (-lower(rate) * time).then("exp")
            for c, r, rate in terms
        ]
    )
    return _early(rates, time, lower, 1, later)


def _convolution(law: ColdStandby, time: Value, lower: Lowering, side: int | None) -> Value:
    """The first unit's density against the rest's survival (side 0), failure (side 1) or density (None)."""
    first, rest = law_forms.split_standby(law)

    def integrand(before: Value, after: Value) -> Value:
        other = tail(rest, after, lower)[1].plain() if side is None else pair(rest, after, lower)[side]
        return tail(first, before, lower)[1].plain() * other

    k = lower.builder
    return k.choose(0, time, integral_between(k, integrand, time, 16 + 2 * sharpness(law, lower)), 0)


def _standby_pair(law: ColdStandby, time: Value, lower: Lowering) -> Pair:
    first, rest = law_forms.split_standby(law)
    at_once, later = pair(first, lower.builder.number(0), lower).fails, pair(rest, time, lower)
    works = pair(first, time, lower).works + _convolution(law, time, lower, 0) + at_once * later.works
    return Pair(works, _convolution(law, time, lower, 1) + at_once * later.fails)


def _standby_density(law: ColdStandby, time: Value, lower: Lowering) -> Value:
    first, rest = law_forms.split_standby(law)
    k = lower.builder
    at_once = (
        pair(a, k.number(0), lower).fails * tail(b, time, lower)[1].plain()
        for a, b in ((first, rest), (rest, first))
    )
    return _convolution(law, time, lower, None) + k.total(at_once)

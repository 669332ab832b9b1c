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
from symrel.export.lower import HUGE, Lowering, integral_between, normal_below, split_exponential
from symrel.model.laws import ColdStandby, FailsWith, Gamma, Law, Lognormal, Mixture, Repairable, Survival

_EARLY = 2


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
        return Pair(_gamma_tail(law.shape, x, lower), k.call("gammainc", _gamma_shape(law.shape, lower), x))
    if isinstance(law, Lognormal):
        u = _standardised(law, time, lower)
        return Pair(normal_below(-u), normal_below(u))
    if isinstance(law, Repairable):
        total = lower(law.rate) + lower(law.repair_rate)
        fresh, settled = (-total * time).then("exp"), -(-total * time).then("expm1") / total
        works = lower.complement(law.on_demand) * fresh + lower(law.repair_rate) * settled
        return Pair(works, lower(law.on_demand) * fresh + lower(law.rate) * settled)
    assert isinstance(law, ColdStandby)
    return (_stage_pair if law_forms.stages(law) else _standby_pair)(law, time, lower)


def tail(law: Law, time: Value, lower: Lowering) -> tuple[Scaled, Scaled]:
    """The survival function and the density, at one depth, so that their ratio survives any underflow."""
    law, k = law_forms.simplest(law), lower.builder
    if not law.timed:
        return Scaled.of(pair(law, time, lower).works), Scaled.of(k.number(0))
    if decay := law_forms.decay_of(law):
        x, shape = _scaled_time(time, decay.scale, lower), lower(decay.shape)
        depth = x if decay.shape == 1 else k.call("min", x**shape, HUGE)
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
    if law_forms.stages(law):
        return _stage_tail(law, time, lower)
    return Scaled.of(pair(law, time, lower).works), Scaled.of(_standby_density(law, time, lower))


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
        return x**exponent if exponent.constant <= 1 else k.call("min", x**exponent, HUGE)
    return k.choose(0, abs(exponent), k.choose(0, exponent, k.call("min", x**exponent, HUGE), x**exponent), 1)


def _survival_tail(works: Expr, lower: Lowering) -> tuple[Scaled, Scaled]:
    """For a sum of terms c * exp(-d), at the depth of the term that lasts longest."""
    k, terms = lower.builder, sympy.Add.make_args(works)
    split = [split_exponential(term) for term in terms]
    if any(d == 0 for _, d in split):  # such as 1 - (1 - exp(-t))^2, which has a better form as a whole
        return Scaled.of(lower(works)), Scaled.of(lower(law_forms.slope_in_time(-works)))
    depth = k.extreme("min", (k.call("min", lower(d), HUGE) for _, d in split))
    slopes = [
        part * sympy.exp(-d)
        for c, d in split
        for part in sympy.Add.make_args(
            sympy.expand_mul(c * law_forms.slope_in_time(d) - law_forms.slope_in_time(c), deep=False)
        )
    ]
    return Scaled(lower.exponential_sum(terms, depth), depth), Scaled(
        lower.exponential_sum(slopes, depth), depth
    )


def _gamma_shape(shape: Expr, lower: Lowering) -> Value:
    """NaN for a shape so large that x^shape / Gamma(shape) loses its digits in logarithms."""
    return lower.builder.choose(1e4, lower(shape), math.nan, lower(shape))


def _gamma_tail(shape: Expr, x: Value, lower: Lowering) -> Value:
    if not (shape.is_Integer and shape <= 8):
        return lower.builder.call("gammaincc", _gamma_shape(shape, lower), x)
    capped, total = lower.builder.call("min", x, 1e4), lower.builder.number(1)
    for i in range(int(shape) - 1, 0, -1):
        total = 1 + capped / i * total
    return Scaled(total, x).plain()


def _gamma_scaled(law: Gamma, time: Value, lower: Lowering) -> tuple[Scaled, Scaled]:
    k, shape, x = lower.builder, _gamma_shape(law.shape, lower), _scaled_time(time, law.scale, lower)
    logarithm = (shape - 1) * k.call("max", x.then("log"), -HUGE) - x - shape.then("lgamma")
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


def _early(rates: Counter[Expr], time: Value, lower: Lowering, order: int) -> tuple[Value, Value]:
    """The distribution function of a sum of stages (order 0) or its density (order 1), as a Taylor series.

    It serves early on, where partial fractions cancel. With it comes the time in units of the fastest stage.
    """
    k, count = lower.builder, rates.total()
    sums, fastest, front = [k.number(1)] + [k.number(0)] * 24, k.number(0), k.number(1)
    for index, rate in enumerate(map(lower, rates.elements())):
        x = rate * time
        fastest, front = k.call("max", fastest, x), front * (rate if index < order else x)
        for m in range(1, len(sums)):
            sums[m] = sums[m] + x * sums[m - 1]
    series = k.total(h * Fraction((-1) ** m, math.factorial(count + m - order)) for m, h in enumerate(sums))
    return front * series, fastest


def _stage_tail(law: Law, time: Value, lower: Lowering) -> tuple[Scaled, Scaled]:
    k, rates, inner = lower.builder, law_forms.stages(law) or Counter(), lower.where(t, time)
    depth = k.extreme("min", (k.call("min", inner(rate * t), HUGE) for rate in rates))
    works = inner.exponential_sum([term.at(t) for term in law_forms.terms_of(law) or ()], depth)
    terms = [c * t**r * sympy.exp(-rate * t) for c, r, rate in law_forms.stage_density(rates)]
    (fails, fastest), (density, _) = (_early(rates, time, lower, order) for order in (0, 1))
    lift, later = depth.then("exp"), inner.exponential_sum(terms, depth)
    return (
        Scaled(k.choose(fastest, _EARLY, (1 - fails) * lift, works), depth),
        Scaled(k.choose(fastest, _EARLY, density * lift, later), depth),
    )


def _stage_pair(law: Law, time: Value, lower: Lowering) -> Pair:
    k, rates, terms = lower.builder, law_forms.stages(law) or Counter(), []
    for c, r, rate in law_forms.stage_density(rates):
        mass, x = lower(c * math.factorial(r) / rate ** (r + 1)), lower(rate) * time
        terms.append(mass * (k.call("gammainc", r + 1, x) if r else -(-x).then("expm1")))
    early, fastest = _early(rates, time, lower, 0)
    later = k.doubt(k.total(terms), k.total(map(abs, terms)))
    return Pair(_stage_tail(law, time, lower)[0].plain(), k.choose(fastest, _EARLY, early, later))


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

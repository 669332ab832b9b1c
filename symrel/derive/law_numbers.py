"""The laws in floating point, right in both tails."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr

from symrel.algebra.names import t
from symrel.algebra.pair import Pair
from symrel.derive import law_forms
from symrel.kernel.builder import KernelValue
from symrel.kernel.translator import HUGE, Translator, integral_between, normal_below, split_exponential
from symrel.model.laws import ColdStandby, FailsWith, Gamma, Law, Lognormal, Mixture, Repairable, Survival

_EARLY = 2


@dataclass(frozen=True)
class Scaled:
    """mantissa * exp(-depth): a number that may lie far below the range of a double."""

    mantissa: KernelValue
    depth: KernelValue

    @classmethod
    def of(cls, value: KernelValue) -> Scaled:
        return cls(value, value.builder.number(0))

    def __mul__(self, other: Scaled) -> Scaled:
        return Scaled(self.mantissa * other.mantissa, self.depth + other.depth)

    def __add__(self, other: Scaled) -> Scaled:
        if self.mantissa.is_exactly(0) or other.mantissa.is_exactly(0):
            return other if self.mantissa.is_exactly(0) else self
        depth = self.depth.builder.call("min", self.depth, other.depth)
        return Scaled(self.at_depth(depth) + other.at_depth(depth), depth)

    def at_depth(self, depth: KernelValue) -> KernelValue:
        return self.mantissa * (depth - self.depth).apply("exp")

    def plain(self) -> KernelValue:
        half = (-self.depth / 2).apply(
            "exp"
        )  # in two steps, since a large mantissa can make up for the depth
        return self.mantissa * half * half


def pair(law: Law, time: KernelValue, translate: Translator) -> Pair:
    law, k = law_forms.simplest(law), translate.builder
    if isinstance(law, Survival | FailsWith):
        inner = translate.where(t, time) if law.timed else translate
        given = law.probability if isinstance(law, FailsWith) else law.reliability
        both = Pair(inner(given), inner.complement(given))
        return both.swapped() if isinstance(law, FailsWith) else both
    if decay := law_forms.decay_of(law):
        depth = _scaled_time(time, decay.scale, translate) ** translate(decay.shape)
        return Pair((-depth).apply("exp"), -(-depth).apply("expm1"))
    if isinstance(law, Mixture):
        groups = [
            (translate(share), pair(part, time, translate))
            for share, part in zip(law.weights, law.parts, strict=True)
        ]
        return Pair(*(k.total(share * group[side] for share, group in groups) for side in (0, 1)))
    if isinstance(law, Gamma):
        x = _scaled_time(time, law.scale, translate)
        return Pair(
            _gamma_tail(law.shape, x, translate), k.call("gammainc", _gamma_shape(law.shape, translate), x)
        )
    if isinstance(law, Lognormal):
        u = _standardised(law, time, translate)
        return Pair(normal_below(-u), normal_below(u))
    if isinstance(law, Repairable):
        total = translate(law.rate) + translate(law.repair_rate)
        fresh, settled = (-total * time).apply("exp"), -(-total * time).apply("expm1") / total
        works = translate.complement(law.on_demand) * fresh + translate(law.repair_rate) * settled
        return Pair(works, translate(law.on_demand) * fresh + translate(law.rate) * settled)
    assert isinstance(law, ColdStandby)
    return (_stage_pair if law_forms.stages(law) else _standby_pair)(law, time, translate)


def tail(law: Law, time: KernelValue, translate: Translator) -> tuple[Scaled, Scaled]:
    """The survival function and the density, at one depth, so that their ratio survives any underflow."""
    law, k = law_forms.simplest(law), translate.builder
    if not law.timed:
        return Scaled.of(pair(law, time, translate).works), Scaled.of(k.number(0))
    if decay := law_forms.decay_of(law):
        x, shape = _scaled_time(time, decay.scale, translate), translate(decay.shape)
        depth = x if decay.shape == 1 else k.call("min", x**shape, HUGE)
        return Scaled(k.number(1), depth), Scaled(
            _scaled_time(shape, decay.scale, translate) * _power(x, shape - 1), depth
        )
    if isinstance(law, Mixture):
        groups = [
            (Scaled.of(translate(w)), tail(part, time, translate))
            for w, part in zip(law.weights, law.parts, strict=True)
        ]
        works, density = (
            sum((w * group[side] for w, group in groups), Scaled.of(k.number(0))) for side in (0, 1)
        )
        return works, density
    if isinstance(law, Survival | FailsWith):
        return _survival_tail(law.reliability, translate.where(t, time))
    if isinstance(law, Gamma):
        return _gamma_scaled(law, time, translate)
    if isinstance(law, Lognormal):
        return _lognormal_scaled(law, time, translate)
    assert isinstance(law, ColdStandby)
    if law_forms.stages(law):
        return _stage_tail(law, time, translate)
    return Scaled.of(pair(law, time, translate).works), Scaled.of(_standby_density(law, time, translate))


def sharpness(law: Law, translate: Translator) -> KernelValue:
    """About how many of the law's spreads fit in one unit of log t."""
    k = translate.builder
    if decay := law_forms.decay_of(law):
        return translate(decay.shape)
    if isinstance(law, Gamma | Lognormal):
        return translate(law.shape).apply("sqrt") if isinstance(law, Gamma) else 1 / translate(law.sigma)
    return (
        k.total(sharpness(part, translate) for part in law.parts) if law.parts else k.number(20 * law.timed)
    )


def _scaled_time(time: KernelValue, scale: Expr, translate: Translator) -> KernelValue:
    return time * translate(1 / scale) if scale.is_Pow and scale.exp == -1 else time / translate(scale)


def _power(x: KernelValue, exponent: KernelValue) -> KernelValue:
    """x^exponent below overflow, with 0^0 = 1 even in a spreadsheet."""
    k = x.builder
    if exponent.constant is not None:
        return x**exponent if exponent.constant <= 1 else k.call("min", x**exponent, HUGE)
    return k.choose(0, abs(exponent), k.choose(0, exponent, k.call("min", x**exponent, HUGE), x**exponent), 1)


def _survival_tail(works: Expr, translate: Translator) -> tuple[Scaled, Scaled]:
    """For a sum of terms c * exp(-d), at the depth of the term that lasts longest."""
    k, terms = translate.builder, sympy.Add.make_args(works)
    split = [split_exponential(term) for term in terms]
    if any(d == 0 for _, d in split):  # such as 1 - (1 - exp(-t))^2, which has a better form as a whole
        return Scaled.of(translate(works)), Scaled.of(translate(law_forms.slope_in_time(-works)))
    depth = k.extreme("min", (k.call("min", translate(d), HUGE) for _, d in split))
    slopes = [
        part * sympy.exp(-d)
        for c, d in split
        for part in sympy.Add.make_args(
            sympy.expand_mul(c * law_forms.slope_in_time(d) - law_forms.slope_in_time(c), deep=False)
        )
    ]
    return Scaled(translate.exponential_sum(terms, depth), depth), Scaled(
        translate.exponential_sum(slopes, depth), depth
    )


def _gamma_shape(shape: Expr, translate: Translator) -> KernelValue:
    """NaN for a shape so large that x^shape / Gamma(shape) loses its digits in logarithms."""
    return translate.builder.choose(1e4, translate(shape), math.nan, translate(shape))


def _gamma_tail(shape: Expr, x: KernelValue, translate: Translator) -> KernelValue:
    if not (shape.is_Integer and shape <= 8):
        return translate.builder.call("gammaincc", _gamma_shape(shape, translate), x)
    capped, total = translate.builder.call("min", x, 1e4), translate.builder.number(1)
    for i in range(int(shape) - 1, 0, -1):
        total = 1 + capped / i * total
    return Scaled(total, x).plain()


def _gamma_scaled(law: Gamma, time: KernelValue, translate: Translator) -> tuple[Scaled, Scaled]:
    k, shape, x = (
        translate.builder,
        _gamma_shape(law.shape, translate),
        _scaled_time(time, law.scale, translate),
    )
    logarithm = (shape - 1) * k.call("max", x.apply("log"), -HUGE) - x - shape.apply("lgamma")
    rest = k.number(0)
    for n in range(10, 0, -1):  # Legendre's continued fraction, which converges fast this far out
        rest = n * (shape - n) / (x + (2 * n + 1) - shape + rest)
    works = _gamma_tail(law.shape, x, translate)
    depth = k.choose(works, 1e-200, -logarithm, 0)
    density = _scaled_time(k.choose(works, 1e-200, 1, logarithm.apply("exp")), law.scale, translate)
    return Scaled(k.choose(works, 1e-200, x / (x + 1 - shape + rest), works), depth), Scaled(density, depth)


def _standardised(law: Lognormal, time: KernelValue, translate: Translator) -> KernelValue:
    k = translate.builder
    return (k.choose(0, time, time.apply("log"), -1e100) - translate(law.mu)) / translate(law.sigma)


def _lognormal_scaled(law: Lognormal, time: KernelValue, translate: Translator) -> tuple[Scaled, Scaled]:
    k, u, root = translate.builder, _standardised(law, time, translate), math.sqrt(2 * math.pi)
    mills = u
    for n in range(10, 0, -1):
        mills = u + n / mills
    depth = k.choose(30, u, u * u / 2, 0)
    height = k.choose(30, u, 1, (-u * u / 2).apply("exp")) / (
        root * translate(law.sigma) * k.call("max", time, 1e-290)
    )
    return Scaled(k.choose(30, u, 1 / (root * mills), normal_below(-u)), depth), Scaled(height, depth)


def _early(
    rates: Counter[Expr], time: KernelValue, translate: Translator, order: int
) -> tuple[KernelValue, KernelValue]:
    """The distribution function of a sum of stages (order 0) or its density (order 1), as a Taylor series.

    It serves early on, where partial fractions cancel. With it comes the time in units of the fastest stage.
    """
    k, count = translate.builder, rates.total()
    sums, fastest, front = [k.number(1)] + [k.number(0)] * 24, k.number(0), k.number(1)
    for index, rate in enumerate(map(translate, rates.elements())):
        x = rate * time
        fastest, front = k.call("max", fastest, x), front * (rate if index < order else x)
        for m in range(1, len(sums)):
            sums[m] = sums[m] + x * sums[m - 1]
    series = k.total(h * Fraction((-1) ** m, math.factorial(count + m - order)) for m, h in enumerate(sums))
    return front * series, fastest


def _stage_tail(law: Law, time: KernelValue, translate: Translator) -> tuple[Scaled, Scaled]:
    k, rates, inner = translate.builder, law_forms.stages(law) or Counter(), translate.where(t, time)
    depth = k.extreme("min", (k.call("min", inner(rate * t), HUGE) for rate in rates))
    works = inner.exponential_sum([term.at(t) for term in law_forms.terms_of(law) or ()], depth)
    terms = [c * t**r * sympy.exp(-rate * t) for c, r, rate in law_forms.stage_density(rates)]
    (fails, fastest), (density, _) = (_early(rates, time, translate, order) for order in (0, 1))
    lift, later = depth.apply("exp"), inner.exponential_sum(terms, depth)
    return (
        Scaled(k.choose(fastest, _EARLY, (1 - fails) * lift, works), depth),
        Scaled(k.choose(fastest, _EARLY, density * lift, later), depth),
    )


def _stage_pair(law: Law, time: KernelValue, translate: Translator) -> Pair:
    k, rates, terms = translate.builder, law_forms.stages(law) or Counter(), []
    for c, r, rate in law_forms.stage_density(rates):
        mass, x = translate(c * math.factorial(r) / rate ** (r + 1)), translate(rate) * time
        terms.append(mass * (k.call("gammainc", r + 1, x) if r else -(-x).apply("expm1")))
    early, fastest = _early(rates, time, translate, 0)
    later = k.may_cancel(k.total(terms), k.total(map(abs, terms)))
    return Pair(_stage_tail(law, time, translate)[0].plain(), k.choose(fastest, _EARLY, early, later))


def _convolution(law: ColdStandby, time: KernelValue, translate: Translator, side: int | None) -> KernelValue:
    """The first unit's density against the rest's survival (side 0), failure (side 1) or density (None)."""
    first, rest = law_forms.split_standby(law)

    def integrand(before: KernelValue, after: KernelValue) -> KernelValue:
        other = (
            tail(rest, after, translate)[1].plain() if side is None else pair(rest, after, translate)[side]
        )
        return tail(first, before, translate)[1].plain() * other

    k = translate.builder
    return k.choose(0, time, integral_between(k, integrand, time, 16 + 2 * sharpness(law, translate)), 0)


def _standby_pair(law: ColdStandby, time: KernelValue, translate: Translator) -> Pair:
    first, rest = law_forms.split_standby(law)
    at_once, later = pair(first, translate.builder.number(0), translate).fails, pair(rest, time, translate)
    works = pair(first, time, translate).works + _convolution(law, time, translate, 0) + at_once * later.works
    return Pair(works, _convolution(law, time, translate, 1) + at_once * later.fails)


def _standby_density(law: ColdStandby, time: KernelValue, translate: Translator) -> KernelValue:
    first, rest = law_forms.split_standby(law)
    k = translate.builder
    at_once = (
        pair(a, k.number(0), translate).fails * tail(b, time, translate)[1].plain()
        for a, b in ((first, rest), (rest, first))
    )
    return _convolution(law, time, translate, None) + k.total(at_once)

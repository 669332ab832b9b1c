"""The laws in symbols: survival functions, densities, and their terms for integration by rule."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import sympy
from sympy import Expr

from symrel.algebra import safe
from symrel.algebra.conditions import NON_ZERO, Condition
from symrel.algebra.names import t
from symrel.algebra.special import Held, Phi
from symrel.model.laws import (
    ColdStandby,
    Exponential,
    FailsWith,
    Gamma,
    Law,
    Lognormal,
    Mixture,
    Repairable,
    Survival,
    Weibull,
)

ONE, ZERO = sympy.S.One, sympy.S.Zero
ROOT_TWO_PI = sympy.sqrt(Held(2 * sympy.pi))
MOST_STAGES = 60
Fresh = Callable[[], Expr]  # gives a new variable of integration


@dataclass(frozen=True)
class Decay:
    """The factor exp(-(t/scale)^shape)."""

    scale: Expr
    shape: Expr = ONE

    @property
    def exponent(self) -> Expr:
        """The shape, for use as an exponent."""
        return self.shape if self.shape.is_Integer and self.shape <= 50 else safe.hold(self.shape)

    @property
    def intensity(self) -> Expr:
        """scale^-shape, which adds up over components in series."""
        return safe.power(self.scale if self.shape in (1, 2) else safe.hold(self.scale), -self.exponent)

    def hazard(self, time: Expr) -> Expr:
        if self.shape == 1:
            return 1 / self.scale
        return (
            self.shape
            / self.scale
            * safe.power(time / safe.hold(self.scale), Decay(ONE, self.shape - 1).exponent)
        )

    def at(self, time: Expr) -> Expr:
        if self.shape == 1 or time == 0:
            return safe.apply(sympy.exp, [-time / self.scale])
        return sympy.exp(-safe.power(time / safe.hold(self.scale), self.exponent))


@dataclass(frozen=True)
class Term:
    """The product of `factors`, t^power and a decay. `signed` terms may cancel one another."""

    factors: tuple[Expr, ...]
    power: int = 0
    decay: Decay | None = None
    signed: bool = False

    def at(self, time: Expr) -> Expr:
        return sympy.Mul(*self.factors, time**self.power, self.decay.at(time) if self.decay else 1)


def decay_of(law: Law) -> Decay | None:
    if isinstance(law, Exponential):
        return Decay(1 / law.rate)
    if isinstance(law, Weibull) or (isinstance(law, Gamma) and law.shape == 1):
        return Decay(law.scale, law.shape)
    return None


def _as_gamma(law: Law) -> tuple[Expr, Expr] | None:
    """(shape, scale), for a law of the gamma family."""
    if isinstance(law, Gamma):
        return law.shape, law.scale
    return (ONE, decay.scale) if (decay := decay_of(law)) and decay.shape == 1 else None


def simplest(law: Law) -> Law:
    """Standby units of the gamma family with one scale add up to one gamma law."""
    if isinstance(law, ColdStandby):
        units = [unit for part in law.parts if (unit := _as_gamma(part))]
        if len(units) == len(law.parts) and len({scale for _, scale in units}) == 1:
            return Gamma(shape=sum(shape for shape, _ in units), scale=units[0][1])
    return law


def stages(law: Law) -> Counter[Expr] | None:
    """The rates of a life that is a sum of exponential stages, each with its count."""
    rates: Counter[Expr] = Counter()
    for part in law.parts if isinstance(law, ColdStandby) else [law]:
        unit = _as_gamma(part)
        if unit is None or not unit[0].is_Integer:
            return None
        rates[1 / unit[1]] += int(unit[0])
    return rates if rates.total() <= MOST_STAGES else None


def stage_density(rates: Counter[Expr]) -> list[tuple[Expr, int, Expr]]:
    """The density of a sum of stages as terms (c, r, rate) of c t^r exp(-rate t), by partial fractions."""
    found = []
    for rate, count in rates.items():
        series = [rate**count] + [ZERO] * (count - 1)
        for other, times in rates.items():
            if other != rate:
                gap = other - rate
                factor = [
                    (-1) ** n * math.comb(times + n - 1, n) * other**times / gap ** (times + n)
                    for n in range(count)
                ]
                series = [sympy.Add(*(series[i] * factor[n - i] for i in range(n + 1))) for n in range(count)]
        found += [(series[count - 1 - r] / math.factorial(r), r, rate) for r in range(count)]
    return found


def terms_of(law: Law) -> list[Term] | None:
    """The survival function as a sum of terms, if it is one."""
    if not law.timed and isinstance(law, Survival | FailsWith):
        return [Term((law.reliability,))]
    if decay := decay_of(law):
        return [Term((), 0, decay)]
    if isinstance(law, Mixture):
        groups = [terms for part in law.parts if (terms := terms_of(part)) is not None]
        if len(groups) < len(law.parts):
            return None
        shares = zip(law.weights, groups, strict=True)
        return [
            Term((share, *x.factors), x.power, x.decay, x.signed) for share, terms in shares for x in terms
        ]
    if rates := stages(law):
        merged: dict[tuple[int, Expr], Expr] = {}
        for c, r, rate in stage_density(rates):
            for i in range(r + 1):
                merged[i, rate] = merged.get((i, rate), ZERO) + c * math.perm(r, r - i) / rate ** (r + 1 - i)
        return [Term((c,), i, Decay(1 / rate), len(rates) > 1) for (i, rate), c in merged.items()]
    return None


def form_conditions(law: Law) -> list[Condition]:
    """What the written form of a law assumes beyond the law: partial fractions need distinct rates."""
    rates = list(stages(law) or ()) if isinstance(law, ColdStandby) else []
    role = "the difference of two standby rates"
    own = [Condition(b - a, NON_ZERO, role) for index, a in enumerate(rates) for b in rates[index + 1 :]]
    return own + [condition for part in law.parts for condition in form_conditions(part)]


def split_standby(law: ColdStandby) -> tuple[Law, Law]:
    """The first unit, and all the others as one."""
    return law.parts[0], law.parts[1] if len(law.parts) == 2 else simplest(ColdStandby(law.parts[1:]))


def integral_depth(law: Law) -> int:
    """How many integrals lie inside one another in the survival function."""
    law = simplest(law)
    if isinstance(law, ColdStandby) and not stages(law):
        return 1 + max(map(integral_depth, split_standby(law)))
    return max(map(integral_depth, law.parts), default=0)


def survival(law: Law, time: Expr, fresh: Fresh) -> Expr:
    law = simplest(law)
    if isinstance(law, Survival | FailsWith):
        return safe.substitute(law.reliability, {t: time}) if law.timed else law.reliability
    if isinstance(law, Mixture):
        return sympy.Add(
            *(w * survival(part, time, fresh) for w, part in zip(law.weights, law.parts, strict=True))
        )
    if isinstance(law, Repairable):
        total = law.rate + law.repair_rate
        return law.repair_rate / total + (law.rate / total - law.on_demand) * sympy.exp(-total * time)
    if terms := terms_of(law):
        return common_factors(sympy.Add(*(term.at(time) for term in terms)))
    if isinstance(law, Gamma):
        shape = safe.hold(law.shape)
        return sympy.uppergamma(shape, time / law.scale) / sympy.gamma(shape)
    if isinstance(law, Lognormal):
        return ONE if time == 0 else Phi((law.mu - sympy.log(time)) / safe.hold(law.sigma))
    assert isinstance(law, ColdStandby)
    first, rest = split_standby(law)
    if time == 0:
        return 1 - (1 - survival(first, time, fresh)) * (1 - survival(rest, time, fresh))
    s = fresh()
    later = sympy.Integral(density(first, s, fresh) * survival(rest, time - s, fresh), (s, 0, time))
    dead_on_arrival = 1 - survival(first, ZERO, fresh)
    return survival(first, time, fresh) + later + dead_on_arrival * survival(rest, time, fresh)


def density(law: Law, time: Expr, fresh: Fresh) -> Expr:
    law = simplest(law)
    if isinstance(law, Survival | FailsWith):
        return safe.substitute(slope_in_time(-law.reliability), {t: time})
    if isinstance(law, Mixture):
        return sympy.Add(
            *(w * density(part, time, fresh) for w, part in zip(law.weights, law.parts, strict=True))
        )
    if decay := decay_of(law):
        return decay.hazard(time) * decay.at(time)
    if rates := stages(law):
        return common_factors(
            sympy.Add(*(c * time**r * sympy.exp(-x * time) for c, r, x in stage_density(rates)))
        )
    if isinstance(law, Gamma):
        x = time / law.scale
        return (
            safe.power(x, safe.hold(law.shape - 1))
            * sympy.exp(-x)
            / (law.scale * sympy.gamma(safe.hold(law.shape)))
        )
    if isinstance(law, Lognormal):
        spread = -((sympy.log(time) - law.mu) ** 2) / (2 * law.sigma**2)
        return ZERO if time == 0 else safe.apply(sympy.exp, [spread]) / (law.sigma * time * ROOT_TWO_PI)
    assert isinstance(law, ColdStandby)
    first, rest = split_standby(law)
    s = fresh()
    both = sympy.Integral(density(first, s, fresh) * density(rest, time - s, fresh), (s, 0, time))
    at_once = (
        (1 - survival(a, ZERO, fresh)) * density(b, time, fresh) for a, b in ((first, rest), (rest, first))
    )
    return sympy.Add(both, *at_once)


def slope_in_time(expr: Expr) -> Expr:
    """d/dt, written so that it has a value at t = 0: SymPy gives x^b/x for the derivative of x^b."""
    if not expr.has(t):
        return ZERO
    if expr.is_Symbol:
        return ONE
    if expr.is_Pow and not expr.exp.has(t):
        return expr.exp * safe.power(expr.base, expr.exp - 1) * slope_in_time(expr.base)
    if isinstance(expr, sympy.Integral | sympy.Sum):
        return expr.diff(t)
    slots = [sympy.Dummy(real=True) if arg.has(t) else arg for arg in expr.args]
    back = dict(zip(slots, expr.args, strict=True))
    outer = expr.func(*slots)
    return sympy.Add(
        *(safe.substitute(outer.diff(x), back) * slope_in_time(back[x]) for x in slots if back[x].has(t))
    )


def survival_at_infinity(law: Law) -> Expr:
    """The share of components that never fail. Where that cannot be told it is 0, and the integral shows."""
    if isinstance(law, Mixture):
        return sympy.Add(
            *(w * survival_at_infinity(part) for w, part in zip(law.weights, law.parts, strict=True))
        )
    if not isinstance(law, Survival | FailsWith):
        return ZERO
    limit = law.reliability.xreplace({t: sympy.oo})
    return limit if not law.timed or (limit.is_Rational and limit > 0) else ZERO


def law_moment(law: Law, k: Expr) -> Expr | None:
    """The k-th moment of one component's life, where a table has it."""
    law = simplest(law)
    if decay := decay_of(law):
        return safe.power(decay.scale, k) * safe.apply(sympy.gamma, [1 + k / decay.exponent])
    if isinstance(law, Gamma):
        if k.is_Integer and k <= 20:
            return law.scale**k * sympy.Mul(*(law.shape + i for i in range(k)))
        top, bottom = (safe.apply(sympy.gamma, [x]) for x in (law.shape + k, law.shape))
        return safe.power(law.scale, k) * top / bottom
    if isinstance(law, Lognormal):
        return safe.apply(sympy.exp, [k * law.mu + k**2 * law.sigma**2 / 2])
    if isinstance(law, Mixture):
        means = [law_moment(part, k) for part in law.parts]
        return (
            None
            if None in means
            else sympy.Add(*(w * mean for w, mean in zip(law.weights, means, strict=True)))
        )
    if isinstance(law, ColdStandby) and k.is_Integer and k <= 4:
        first, rest = split_standby(law)
        orders = [(law_moment(first, sympy.Integer(i)), law_moment(rest, k - i)) for i in range(k + 1)]
        if all(a is not None and b is not None for a, b in orders):
            return sympy.Add(*(math.comb(k, i) * a * b for i, (a, b) in enumerate(orders)))  # type: ignore[operator]
    return None


def common_factors(total: Expr) -> Expr:
    """A sum with the factors that all its terms share pulled out."""
    if not total.is_Add:
        return total
    factors = [set(sympy.Mul.make_args(term.as_coeff_Mul()[1])) for term in total.args]
    shared = set.intersection(*factors) - {ONE}
    if not shared:
        return total
    rest = (sympy.Mul(*(f for f in sympy.Mul.make_args(term) if f not in shared)) for term in total.args)
    return sympy.Mul(*shared, sympy.Add(*rest))

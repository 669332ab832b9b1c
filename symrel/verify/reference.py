"""The laws as they are defined."""

from mpmath import mp

from symrel.laws.cold_standby import ColdStandby
from symrel.laws.exponential import Exponential
from symrel.laws.formulas import FailsWith, Survival
from symrel.laws.gamma import Gamma
from symrel.laws.glm import GLM
from symrel.laws.law import Law
from symrel.laws.lognormal import Lognormal
from symrel.laws.mixture import Mixture
from symrel.laws.weibull import Weibull
from symrel.verify.numerics import Real, exp, integrate, normal, real, slope


def survival(law: Law, time: Real) -> Real:
    """The probability that a component works at a time."""
    if isinstance(law, Survival):
        return real(law.reliability, time)
    if isinstance(law, FailsWith):
        return 1 - real(law.probability, time)
    if isinstance(law, Exponential):
        return exp(-real(law.rate) * time)
    if isinstance(law, Weibull):
        return exp(-((time / real(law.scale)) ** real(law.shape)))
    if isinstance(law, Gamma):
        x, shape = time / real(law.scale), real(law.shape)
        if x < shape:
            return 1 - mp.gammainc(shape, 0, x, regularized=True)
        return mp.gammainc(shape, x, regularized=True) if x < 1e12 else mp.zero
    if isinstance(law, Lognormal):
        return normal((real(law.mu) - mp.log(time)) / real(law.sigma))
    if isinstance(law, Mixture):
        return mp.fsum(real(w) * survival(part, time) for w, part in zip(law.weights, law.parts, strict=True))
    if isinstance(law, GLM):  # relaxing from the first availability to the steady one
        total = real(law.rate) + real(law.repair_rate)
        steady = real(law.repair_rate) / total
        return steady + (1 - real(law.on_demand) - steady) * exp(-total * time)
    return _standby(law.parts, time)


def density(law: Law, time: Real) -> Real:
    return -slope(lambda x: survival(law, x), time)


def exponential_rates(units: tuple[Law, ...]) -> list[Real] | None:
    """The rates of the stages, if every unit's life is a sum of exponential ones."""
    rates: list[Real] = []
    for unit in units:
        if isinstance(unit, Exponential):
            rates.append(real(unit.rate))
        elif isinstance(unit, Gamma | Weibull) and unit.shape in range(
            1, 13 if isinstance(unit, Gamma) else 2
        ):
            rates += [1 / real(unit.scale)] * int(unit.shape)
        else:
            return None
    return rates


def _standby(units: tuple[Law, ...], time: Real) -> Real:
    if len(units) == 1:
        return survival(units[0], time)
    if rates := exponential_rates(units):
        nudge = +mp.eps  # the formula for distinct rates serves for equal ones, once they differ unseen
        with mp.workdps(mp.dps * (len(rates) + 1)):
            rates = [rate * (1 + index * nudge) for index, rate in enumerate(rates)]
            return mp.fsum(exp(-a * time) * mp.fprod(b / (b - a) for b in rates if b is not a) for a in rates)
    first, rest = units[0], units[1:]

    def handover(s: Real) -> Real:  # the first unit fails at time / (1 + e^-s)
        before, after = time / (1 + mp.exp(-s)), time / (1 + mp.exp(s))
        return density(first, before) * _standby(rest, after) * before * after / time

    at_once = 1 - survival(first, mp.zero)
    return (
        survival(first, time)
        + (at_once and at_once * _standby(rest, time))
        + (time and integrate(handover, 3, 5))
    )


def integrals_in(law: Law) -> int:
    """How many integrals lie inside one another in `survival`."""
    inner = max(map(integrals_in, law.parts), default=0)
    return inner + (
        len(law.parts) - 1 if isinstance(law, ColdStandby) and not exponential_rates(law.parts) else 0
    )

"""Each law as SciPy or a textbook has it, and a pair of such lives in series or in parallel."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize, stats


@dataclass(frozen=True)
class Life:
    """Law text in symbols, values for the symbols, and the functions of time that go with those values."""

    text: str
    values: dict[str, float]
    works: Callable
    fails: Callable
    density: Callable
    corners: tuple[float, ...] = ()

    @property
    def in_numbers(self):
        words = "".join(f" {x} " if not (x.isalnum() or x == "_") else x for x in self.text).split()
        return "".join(str(self.values.get(word, word)) for word in words)


def of_scipy(text, values, frozen, corners=()):
    return Life(text, values, frozen.sf, frozen.cdf, frozen.pdf, corners)


def of_hazard(text, values, hazard, cumulative, corners=()):
    def works(t):
        return math.exp(-cumulative(t))

    def fails(t):
        return -math.expm1(-cumulative(t))

    return Life(f"hazard({text})", values, works, fails, lambda t: hazard(t) * works(t), corners)


def _normal():
    """SciPy's truncnorm subtracts near 0, so there the density is integrated."""
    frozen = stats.truncnorm(-1.5, np.inf, loc=3, scale=2)

    def works(t):
        return math.erfc((t - 3) / 8**0.5) / math.erfc(-3 / 8**0.5)

    def fails(t):
        return 1 - works(t) if t > 1 else integrate.fixed_quad(frozen.pdf, 0, t, n=12)[0]

    return Life("normal(mean=m, sd=s)", {"m": 3, "s": 2}, works, fails, frozen.pdf)


LIVES = {
    "lomax": of_scipy("lomax(scale=a, shape=b)", {"a": 3, "b": 4.5}, stats.lomax(4.5, scale=3)),
    "gompertz": of_scipy("gompertz(rate=a, growth=b)", {"a": 0.1, "b": 0.25}, stats.gompertz(0.4, scale=4)),
    "uniform": of_scipy("uniform(low=a, high=b)", {"a": 0.5, "b": 20}, stats.uniform(0.5, 19.5), (0.5, 20)),
    "normal": _normal(),
    "location": of_scipy(
        "weibull(scale=a, shape=b, location=c)",
        {"a": 3, "b": 1.5, "c": 0.5},
        stats.weibull_min(1.5, loc=0.5, scale=3),
        (0.5,),
    ),
    "mean": of_scipy("exponential(mean=m)", {"m": 0.7}, stats.expon(scale=0.7)),
    "line": of_hazard(
        "a + b*t", {"a": 0.2, "b": 0.3}, lambda t: 0.2 + 0.3 * t, lambda t: 0.2 * t + 0.15 * t * t
    ),
    "step": of_hazard(
        "a*(1 - Heaviside(t - c)) + b*Heaviside(t - c)",
        {"a": 2, "b": 0.5, "c": 1},
        lambda t: 2 if t < 1 else 0.5,
        lambda t: 2 * t if t < 1 else 1.5 + t / 2,
        (1,),
    ),
    "ramp": of_hazard(
        "a + b*max(0, t - c)",
        {"a": 0.1, "b": 0.4, "c": 2},
        lambda t: 0.1 + 0.4 * max(0, t - 2),
        lambda t: 0.1 * t + 0.2 * max(0, t - 2) ** 2,
        (2,),
    ),
    "cap": of_hazard(
        "a*min(t, c)",
        {"a": 0.5, "c": 2},
        lambda t: min(t / 2, 1),
        lambda t: t * t / 4 if t < 2 else t - 1,
        (2,),
    ),
    "bathtub": of_hazard(  # This is Hjorth's law.
        "a/(c + t) + b*t",
        {"a": 0.6, "b": 0.2, "c": 0.5},
        lambda t: 0.6 / (0.5 + t) + 0.2 * t,
        lambda t: 0.6 * math.log1p(2 * t) + 0.1 * t * t,
    ),
}


@dataclass(frozen=True)
class Couple:
    """Two independent lives, joined by "&" or "|"."""

    first: Life
    joint: str
    second: Life

    def works(self, t):
        a, b = self.first, self.second
        return a.works(t) * b.works(t) if self.joint == "&" else a.works(t) + a.fails(t) * b.works(t)

    def fails(self, t):
        a, b = self.first, self.second
        return a.fails(t) + a.works(t) * b.fails(t) if self.joint == "&" else a.fails(t) * b.fails(t)

    def density(self, t):
        a, b = self.first, self.second
        if self.joint == "&":
            return a.density(t) * b.works(t) + b.density(t) * a.works(t)
        return a.density(t) * b.fails(t) + b.density(t) * a.fails(t)

    def hazard(self, t):
        return self.density(t) / self.works(t)

    def moment(self, order):
        cuts = sorted({0, *self.first.corners, *self.second.corners, 10, 100, 2000})
        pieces = zip(cuts, [*cuts[1:], np.inf], strict=True)
        options = {"epsabs": 1e-13, "epsrel": 1e-11}
        with np.errstate(over="ignore"):
            return sum(
                integrate.quad(lambda t: order * t ** (order - 1) * self.works(t), *ends, **options)[0]
                for ends in pieces
            )

    def life(self, level):
        def excess(log_t):
            t = math.exp(log_t)
            return self.works(t) - level if level < 0.5 else (1 - level) - self.fails(t)

        with np.errstate(over="ignore"):
            return math.exp(optimize.brentq(excess, -60, 20, xtol=1e-13))

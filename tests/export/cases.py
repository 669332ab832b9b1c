"""Seeded random formulas, each with points across the promised range and its true values there."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction

import brute
import mpmath as mp

import symrel as sr

LAWS = {
    "reliability": lambda x, y: x,
    "fails": lambda x, y: sr.FailsWith(x),
    "exponential": lambda x, y: sr.Exponential(rate=x),
    "weibull": lambda x, y: sr.Weibull(scale=x, shape=y),
    "gamma": lambda x, y: sr.Gamma(scale=x, shape=y),
    "lognormal": lambda x, y: sr.Lognormal(mu=x, sigma=y),
    "survival": lambda x, y: sr.Survival(f"exp(-(t/{x})^{y})"),
    "blend": lambda x, y: sr.Survival(f"0.3*exp(-{x}*t) + 0.7*exp(-{y}*t)"),
    "standby": lambda x, y: sr.cold_standby(sr.Exponential(rate=x), sr.Exponential(rate=y)),
    "mixture": lambda x, y: sr.Mixture(
        [sr.Weibull(scale=x, shape=y), sr.Weibull(scale=f"3*{x}", shape=y)], weights=[0.3]
    ),
}
FIXED, TIMED = list(LAWS)[:2], list(LAWS)[2:]
MEASURES = ["birnbaum", "improvement", "criticality", "diagnosis", "fussell_vesely", "raw", "rrw"]
SMALLEST, LARGEST = 2.3e-308, 1.7e308
DIGITS = 450  # enough for any cancellation that leaves a normal double


def law(kind, x, y, t):
    """(reliability, unreliability, density) of a law with the parameters x and y."""
    if kind in ("reliability", "fails"):
        return (x, 1 - x, 0) if kind == "reliability" else (1 - x, x, 0)
    if kind in ("exponential", "weibull", "survival"):
        scale, shape = (1 / x, 1) if kind == "exponential" else (x, y)
        depth = (t / scale) ** shape
        return mp.exp(-depth), -mp.expm1(-depth), shape * depth / t * mp.exp(-depth)
    if kind == "gamma":
        density = (t / x) ** y * mp.exp(-t / x) / (t * mp.gamma(y))
        with mp.workdps(80):
            upper = mp.gammainc(y, t / x, regularized=True)
            return upper, mp.gammainc(y, 0, t / x, regularized=True), density
    if kind == "lognormal":
        u = (mp.log(t) - x) / y
        return mp.ncdf(-u), mp.ncdf(u), mp.npdf(u) / (y * t)
    if kind == "standby":
        left = (y * mp.exp(-x * t) - x * mp.exp(-y * t)) / (y - x)
        return left, 1 - left, x * y * (mp.exp(-x * t) - mp.exp(-y * t)) / (y - x)
    assert kind in ("mixture", "blend")  # of two Weibulls, or of two exponentials given as a formula
    first, second = (
        (law("weibull", x, y, t), law("weibull", 3 * x, y, t))
        if kind == "mixture"
        else (law("exponential", x, 1, t), law("exponential", y, 1, t))
    )
    return tuple((3 * a + 7 * b) / 10 for a, b in zip(first, second, strict=True))


@dataclass
class Case:
    title: str
    formula: sr.Formula
    points: list  # of values in the order of the formula's parameters
    values: list


def case(title, formula, points, values):
    """Only the points at which the true value is zero or a normal double."""
    kept = [(p, v) for p, v in zip(points, values, strict=True) if v == 0 or SMALLEST < abs(v) < LARGEST]
    return Case(
        title, formula, [[p[n] for n in formula.parameters] for p, _ in kept], [float(v) for _, v in kept]
    )


def between(rng, low, high):
    """Log-uniform, with the ends themselves now and then."""
    return rng.choices([math.exp(rng.uniform(math.log(low), math.log(high))), low, high], [10, 1, 1])[0]


def structure(rng, names):
    """Components may appear twice, which gives bridges and the like."""
    if len(names) == 1:
        return names[0]
    if len(names) > 3 and rng.random() < 0.3:
        return 1, *[(size, *rng.sample(names, size)) for size in rng.choices([2, 3], k=4)]
    if rng.random() < 0.3:
        return rng.randint(1, len(names)), *names
    cut = rng.randint(1, len(names) - 1)
    return rng.choice([1, 2]), structure(rng, names[:cut]), structure(rng, names[cut:])


def parameters(rng, kind, scale):
    """x and y for a law whose life is of about this scale."""
    shape, own = between(rng, 0.3, 20), min(1e9, max(1e-6, scale * between(rng, 0.05, 20)))
    if kind in FIXED:
        return between(rng, 1e-15, 0.5) if kind == "fails" else 1 - between(rng, 1e-15, 0.5), 0.0
    if kind in ("exponential", "standby", "blend"):
        return 1 / own, rng.choice([1.001, 1.5, 40]) / own
    return (math.log(own), 1 / shape) if kind == "lognormal" else (own, shape)


class Model:
    def __init__(self, rng, kinds, most, count):
        self.rng, self.shape = rng, structure(rng, list("abcdef"[: rng.randint(2, most)]))
        names = brute.names_in(self.shape)
        laws = [(rng.choice(kinds), f"x_{name}", f"y_{name}") for name in names]
        self.laws = dict(zip(names, [laws[0]] * len(names) if rng.random() < 0.25 else laws, strict=True))
        self.system = brute.build(self.shape).given(
            {n: LAWS[kind](x, y) for n, (kind, x, y) in self.laws.items()}
        )
        self.points = [self._point() for _ in range(count)]

    def _point(self):
        scale = between(self.rng, 1e-6, 1e9)
        point = {"t": scale * between(self.rng, *self.rng.choice([(1e-15, 1), (0.01, 3), (1, 1000)]))}
        for kind, x, y in self.laws.values():
            point[x], point[y] = parameters(self.rng, kind, scale)
        return point | {"level": self.rng.choice([1 - between(self.rng, 1e-15, 0.5), 1e-6])}

    def at(self, point):
        """Each component's (p, q), and its density."""
        found = {
            name: law(kind, *(mp.mpf(point[key]) for key in (x, y, "t")))
            for name, (kind, x, y) in self.laws.items()
        }
        return {name: row[:2] for name, row in found.items()}, {name: row[2] for name, row in found.items()}


def _quantities(model):
    """(title, formula, definition), where the definition takes the pairs, the densities and the point."""
    s, shape, rng, names = model.system, model.shape, model.rng, list(model.laws)

    def density(pairs, densities, _):
        return mp.fsum(f * brute.derivative(shape, pairs, {name}) for name, f in densities.items())

    yield "reliability", sr.reliability(s), lambda pairs, *_: brute.reliability(shape, pairs)
    yield "unreliability", sr.unreliability(s), lambda pairs, *_: brute.unreliability(shape, pairs)
    if s.timed:
        yield "density", sr.density(s), density
        yield "hazard", sr.hazard(s), lambda *at: density(*at) / brute.reliability(shape, at[0])
    some = rng.sample(names, rng.randint(1, min(3, len(names))))
    yield "derivative", sr.derivative(s, *some), lambda pairs, *_: brute.derivative(shape, pairs, some)
    order = rng.choice([None, None, 1, 2])
    yield (
        f"redundancy gain of order {order}",
        sr.redundancy_gain(s, some, order=order),
        lambda pairs, *_: brute.gain(shape, pairs, {n: mp.fprod(pairs[n]) for n in some}, order),
    )
    yield (
        f"quality gain of order {order}",
        sr.quality_gain(s, {n: f"d_{n}" for n in some}, order=order),
        lambda pairs, _, point: brute.gain(shape, pairs, {n: mp.mpf(point[f"d_{n}"]) for n in some}, order),
    )
    for measure in rng.sample(MEASURES, 2):
        yield (
            measure,
            sr.importance(s, measure)[some[0]],
            lambda pairs, *_, measure=measure: brute.importance(shape, pairs, some[0], measure),
        )


def at_a_time(seed, count=6):
    """Probabilities, densities, derivatives, gains and importances, against their definitions."""
    rng = random.Random(seed)
    model = Model(rng, [FIXED, TIMED, TIMED, list(LAWS)][seed % 4], 5, count)
    with mp.workdps(DIGITS):
        states = [(*model.at(point), point) for point in model.points]
        for pairs, _, point in states:
            point |= {f"d_{n}": float(q) * rng.choice([0.999, 0.3, 1e-9]) for n, (_, q) in pairs.items()}
        return [
            case(f"{title}, seed {seed}", formula, model.points, [true(*state) for state in states])
            for title, formula, true in _quantities(model)
        ]


def exact(formula, point):
    """The written formula in ball arithmetic, which shares no step with the floating-point form."""
    return formula.subs({name: Fraction(point[name]) for name in formula.parameters}).evalf(50)


def over_all_time(seed, count=2):
    """Integrals and roots, against the 50-digit value."""
    rng = random.Random(seed)
    model = Model(rng, [["weibull"], ["exponential", "standby"], ["mixture"], TIMED][seed % 4], 4, count)
    s = model.system
    formulas = {"mttf": sr.mttf(s), "variance": sr.variance(s), "life": sr.life(s, reliability="level")}
    formulas["moment"] = sr.moment(s, rng.choice([0.5, 2, 3]))
    formulas["Barlow-Proschan"] = sr.importance(s, "barlow_proschan")[s.components[0]]
    if seed % 4 == 2:
        formulas["selection gain"] = sr.selection_gain(s)
    return [
        case(f"{title}, seed {seed}", f, model.points, [exact(f, point) for point in model.points])
        for title, f in formulas.items()
    ]

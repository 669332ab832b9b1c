"""Quantities straight from their definitions, in mpmath, with digits to spare for any cancellation.

A structure is a name, or (k, parts): it works when at least k of its parts do.
"""

import itertools

import mpmath as mp

DIGITS = 450


def works(structure, up):
    if isinstance(structure, str):
        return structure in up
    needed, parts = structure
    return sum(works(part, up) for part in parts) >= needed


def names_in(structure):
    if isinstance(structure, str):
        return [structure]
    return list(dict.fromkeys(name for part in structure[1] for name in names_in(part)))


def subsets(names, sizes=None):
    for size in sizes or range(len(names) + 1):
        yield from map(set, itertools.combinations(names, size))


def chance(pairs, event):
    """The probability of the states for which `event(working names)` holds. `pairs` has (p, q) by name."""
    return mp.fsum(
        mp.fprod(pair[name not in up] for name, pair in pairs.items()) for up in subsets(pairs) if event(up)
    )


def reliability(structure, pairs):
    return chance(pairs, lambda up: works(structure, up))


def unreliability(structure, pairs):
    return chance(pairs, lambda up: not works(structure, up))


def derivative(structure, pairs, names):
    """The states of the other components, each weighted by the structure's difference in `names`."""
    others = {name: pair for name, pair in pairs.items() if name not in names}
    return mp.fsum(
        sum((-1) ** (len(names) - len(on)) * works(structure, up | on) for on in subsets(names))
        * mp.fprod(pair[name not in up] for name, pair in others.items())
        for up in subsets(others)
    )


def gain(structure, pairs, increments, order=None):
    return mp.fsum(
        derivative(structure, pairs, names) * mp.fprod(increments[name] for name in names)
        for names in subsets(increments, [order] if order else range(1, len(increments) + 1))
    )


def importance(structure, pairs, name, measure):
    risk, own, slope = unreliability(structure, pairs), pairs[name][1], derivative(structure, pairs, {name})
    failed, perfect = (unreliability(structure, pairs | {name: pair}) for pair in ((0, 1), (1, 0)))
    every = set(pairs)
    cuts = [down for down in subsets(pairs) if not works(structure, every - down)]
    minimal = [cut for cut in cuts if name in cut and not any(other < cut for other in cuts)]
    return {
        "birnbaum": slope,
        "improvement": own * slope,
        "criticality": own * slope / risk,
        "diagnosis": own * failed / risk,
        "fussell_vesely": chance(pairs, lambda up: any(not cut & up for cut in minimal)) / risk,
        "raw": failed / risk,
        "rrw": risk / perfect if perfect else mp.inf,
    }[measure]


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

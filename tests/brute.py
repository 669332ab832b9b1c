"""Random structures, and their quantities by listing every state. Nothing here uses symrel's own methods.

A shape is a name, or (k, shape, shape, ...), which works when at least k of its parts do. `p` gives each
component its reliability, as a number of any type, or the pair (works, fails) where 1 - p would lose digits.
"""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

import symrel as sr

BRIDGE = sr.from_paths([["a", "d"], ["b", "e"], ["a", "c", "e"], ["b", "c", "d"]])


def _gates(parts):
    return st.lists(parts, min_size=2, max_size=4).flatmap(
        lambda inputs: st.integers(1, len(inputs)).map(lambda k: (k, *inputs))
    )


# There are few names, so that components repeat.
SHAPES = _gates(st.recursive(st.sampled_from("abcdef"), _gates, max_leaves=5))
CHANCES = st.fixed_dictionaries({x: st.integers(1, 19).map(lambda n: Fraction(n, 20)) for x in "abcdef"})


def build(shape):
    return shape if isinstance(shape, str) else sr.k_of_n(shape[0], *map(build, shape[1:]))


def works(shape, up):
    return shape in up if isinstance(shape, str) else sum(works(part, up) for part in shape[1:]) >= shape[0]


def names_in(shape):
    if isinstance(shape, str):
        return [shape]
    return list(dict.fromkeys(name for part in shape[1:] for name in names_in(part)))


def subsets(names):
    names = list(names)
    return (frozenset(s) for size in range(len(names) + 1) for s in itertools.combinations(names, size))


def _pair(value):
    return value if isinstance(value, tuple) else (value, 1 - value)


def _mean(score, p):
    """The mean of `score` over the states, each of which is a set of working components."""
    pairs = {name: _pair(value) for name, value in p.items()}
    return sum(
        weight * math.prod(good if name in up else bad for name, (good, bad) in pairs.items())
        for up in subsets(p)
        if (weight := int(score(up)))
    )


def chance(event, p):
    """The probability of the states, each a set of working components, for which `event` is true."""
    return _mean(lambda up: bool(event(up)), p)


def reliability(shape, p):
    return chance(lambda up: works(shape, up), p)


def unreliability(shape, p):
    return chance(lambda up: not works(shape, up), p)


def derivative(shape, p, names):
    """The mean, over the states of the other components, of the structure's difference in `names`."""

    def difference(up):
        return sum((-1) ** (len(names) - len(on)) * works(shape, up | on) for on in subsets(names))

    return _mean(difference, {name: value for name, value in p.items() if name not in names})


def gain(shape, p, increments, order=None):
    """The rise in reliability from these increments, or only its terms of one order."""
    return sum(
        derivative(shape, p, names) * math.prod(increments[name] for name in names)
        for names in subsets(increments)
        if names and order in (None, len(names))
    )


def importance(shape, p, name, measure):
    risk, own_risk, slope = unreliability(shape, p), _pair(p[name])[1], derivative(shape, p, {name})
    failed, perfect = unreliability(shape, p | {name: 0}), unreliability(shape, p | {name: 1})
    cuts = [cut for cut in min_cuts(shape, p) if name in cut]
    return {
        "birnbaum": slope,
        "improvement": own_risk * slope,
        "criticality": own_risk * slope / risk,
        "diagnosis": own_risk * failed / risk,
        "fussell_vesely": chance(lambda up: any(not cut & up for cut in cuts), p) / risk,
        "raw": failed / risk,
        "rrw": risk / perfect if perfect else math.inf,
    }[measure]


def min_paths(shape, names):
    return {s for s in subsets(names) if works(shape, s) and not any(works(shape, s - {x}) for x in s)}


def min_cuts(shape, names):
    def fails(down):
        return not works(shape, set(names) - down)

    return {s for s in subsets(names) if fails(s) and not any(fails(s - {x}) for x in s)}


def exponential_mttf(shape, rates):
    """By the Markov chain of failures: the mean stay in a state, and then the next state."""
    means = {}
    for up in subsets(rates):
        later = sum(rates[name] * means[up - {name}] for name in up)
        means[up] = (1 + later) / sum(rates[name] for name in up) if works(shape, up) else 0
    return means[frozenset(rates)]


def own(system, values, prefix=""):
    """The values for this system's components."""
    return {prefix + name: values[name] for name in system.components}


def exact(formula, values):
    """The written formula's value, by SymPy's own substitution."""
    return formula.expr.subs(values)

"""Random structures, and their reliability by listing every state. Nothing here uses symrel's own methods."""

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


# A shape is a name or (k, shape, shape, ...). Few names, so that components repeat.
SHAPES = _gates(st.recursive(st.sampled_from("abcdef"), _gates, max_leaves=5))
CHANCES = st.fixed_dictionaries({x: st.integers(1, 19).map(lambda n: Fraction(n, 20)) for x in "abcdef"})


def build(shape):
    return shape if isinstance(shape, str) else sr.k_of_n(shape[0], *map(build, shape[1:]))


def works(shape, up):
    return shape in up if isinstance(shape, str) else sum(works(part, up) for part in shape[1:]) >= shape[0]


def subsets(names):
    names = list(names)
    return (frozenset(s) for size in range(len(names) + 1) for s in itertools.combinations(names, size))


def chance(event, p):
    """The probability of the states, each a set of working components, for which `event` is true."""
    return sum(
        math.prod(x if name in up else 1 - x for name, x in p.items()) for up in subsets(p) if event(up)
    )


def reliability(shape, p):
    return chance(lambda up: works(shape, up), p)


def derivative(shape, p, names):
    return sum(
        (-1) ** (len(names) - len(up)) * reliability(shape, p | {name: int(name in up) for name in names})
        for up in subsets(names)
    )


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

"""Merging the states of a chain that behave alike.

Two states are one if both work or both do not, and they lead to each other set of merged states at the same
rate. This is ordinary lumpability: Kemeny and Snell, "Finite Markov Chains", chapter 6.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cache

import sympy
from sympy import Expr

from symrel.algebra.chain import Chain

_LARGEST = 2_000  # states. A larger chain is not written out, so that merging would gain little.


def lumped(chain: Chain) -> Chain:
    if len(chain) > _LARGEST:
        return chain
    terms_of = cache(_terms)
    blocks = _numbered(zip((x in chain.up for x in range(len(chain))), _distances(chain), strict=True))
    while max(blocks) + 1 < len(chain):
        outlooks = []
        for state, leaving in enumerate(chain.leaving):
            rates: Counter[tuple[int, Expr]] = Counter()
            for _, target, rate in leaving:
                for term, multiple in terms_of(rate) if blocks[target] != blocks[state] else ():
                    rates[blocks[target], term] += multiple
            outlooks.append((blocks[state], frozenset(item for item in rates.items() if item[1])))
        if (finer := _numbered(outlooks)) == blocks:
            names = dict(zip(blocks[::-1], chain.names[::-1], strict=True))
            return chain.merged(dict(enumerate(blocks)), [names[block] for block in range(len(names))])
        blocks = finer
    return chain


def _terms(rate: Expr) -> list[tuple[Expr, Expr]]:
    """A rate as a sum of multiples, so that c*a + (1 - c)*a is seen to be a."""
    return [term.as_coeff_Mul()[::-1] for term in sympy.Add.make_args(sympy.expand_mul(rate))]


def _numbered(kinds: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(kind, len(numbers)) for kind in kinds]


def _distances(chain: Chain) -> list[int]:
    """The fewest steps from each state to a change of outcome. States that differ in it cannot be merged."""
    sources: list[list[int]] = [[] for _ in chain.names]
    distances = [0] * len(chain)
    for source, target, _ in chain.transitions:
        sources[target].append(source)
        if (source in chain.up) != (target in chain.up):
            distances[source] = 1
    reached = [state for state, distance in enumerate(distances) if distance]
    for state in reached:
        for source in sources[state]:
            if not distances[source]:
                distances[source] = distances[state] + 1
                reached.append(source)
    return distances

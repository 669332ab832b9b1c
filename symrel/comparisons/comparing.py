"""Comparing two formulas: by a proof where one is found in time, and otherwise by sampling."""

from contextlib import suppress

import sympy

from symrel.algebra import safe
from symrel.algebra.program import Program
from symrel.comparisons.proving import prove
from symrel.comparisons.result import Comparison, Finding
from symrel.comparisons.sampling import Sampling
from symrel.errors import ModelError, TooLargeError
from symrel.formula import Formula
from symrel.syntax.values import ValueReader
from symrel.time_limit import SECONDS, checked_seconds, within


def compare(first: object, second: object, *, time_limit: float = SECONDS) -> Comparison:
    """Which of two formulas is the larger, for all the values that their conditions allow.

    Args:
        first: A Formula; or a number, formula text or SymPy expression, if the other is a Formula.
        second: The same.
        time_limit: The seconds that the search for a proof may take, and then as many for sampling.

    >>> each = sr.parse("(a | a2) & (b | b2)").given({"a": "p", "a2": "p", "b": "q", "b2": "q"})
    >>> whole = sr.parse("(a & b) | (a2 & b2)").given({"a": "p", "a2": "p", "b": "q", "b2": "q"})
    >>> found = sr.compare(sr.reliability(each), sr.reliability(whole))
    >>> found.relation, found.method, found.difference
    ('>=', 'proof', 2*p*(1 - p)*q*(1 - q))
    """
    seconds = checked_seconds(time_limit)
    if not isinstance(first, Formula) and not isinstance(second, Formula):
        raise ModelError(
            f"compare takes formulas such as sr.reliability(system), not {type(first).__name__} and "
            f"{type(second).__name__}"
        )
    sides = [
        x if isinstance(x, Formula) else ValueReader().read(x, "what is compared") for x in (first, second)
    ]
    difference: Formula = sides[0] - sides[1]
    difference._query.require_one_size("a comparison")
    derivation, found = difference._derivation, None
    with suppress(TooLargeError):
        found = within(seconds, "the proof", lambda: prove(derivation))
    if found is None:
        one, other = (x._program if isinstance(x, Formula) else Program((), x) for x in sides)
        sampling = Sampling(one, other, derivation, seconds)
        found = within(seconds, "comparing the two by sampling", sampling.finding)
    if difference._quantity.is_approximate:
        found = found._replace(
            detail=f"{found.detail}; that is about an approximation, and not what it stands for"
        )
    return Comparison(*_in_plain_sympy(found, difference), difference)


def _in_plain_sympy(found: Finding, difference: Formula) -> Finding:
    crossings = (difference._notation.restore(safe.plain(sympy.S(x))) for x in found.crossings)
    return found._replace(crossings=tuple(crossings))
